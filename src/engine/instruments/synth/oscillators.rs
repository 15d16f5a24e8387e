//! The sound sources of eight voices: two oscillators, a sub oscillator and noise.

mod settings;

use std::f32::consts::TAU;

use self::settings::{Settings, whole_harmonics};
use super::wiring::Wiring;
use crate::dsp::lanes::*;
use crate::dsp::lfo::Lfo;
use crate::dsp::oscillator::{Coupling, Oscillator, Tone, Unison};
use crate::dsp::random::{Noise, Random};
use crate::dsp::wavetable::Wavetable;
use crate::dsp::{Block, Ramp, TICK};
use crate::engine::instruments::scratch::VoiceBuffers;
use crate::engine::modulation::{Modulators, VoiceContext};
use crate::engine::sound::{Tables, sub_table};
use crate::patch::{Combine, LfoShape, Mix, OSCILLATORS, Osc, PhaseMode, Values};

const SUB: usize = 2;
/// A plain copy of oscillator 2 that drives ring and phase modulation.
const MODULATOR: usize = 3;
const DRIFT_CENTS: f32 = 20.0;
const DRIFT_HZ: [f32; OSCILLATORS] = [0.43, 0.61];
/// Phase modulation at full amount, in cycles.
const DEEPEST_PHASE: f32 = 1.25;

#[derive(Clone, Copy, Default)]
pub struct Oscillators {
    settings: [Settings; 3],
    /// Of ring modulation from 0 to 1, of phase modulation in cycles, or sync's frequency ratio.
    depth: LaneRamp,
    modulator_harmonics: [i32; LANES],
    drift: [Lfo; OSCILLATORS],
    noise: [Noise; 2],
    noise_level: LaneRamp,
    states: [[Oscillator; LANES]; 4],
}

impl Oscillators {
    pub fn reset(&mut self, lane: usize, values: &Values, random: &mut Random) {
        // Free oscillators share one phase, since two at the same pitch could otherwise cancel.
        let free_phase = random.bits();
        for (index, states) in self.states.iter_mut().enumerate() {
            match values.choice(Osc::Phase.of(index % OSCILLATORS)) {
                PhaseMode::Reset => states[lane].reset(0, Random::new(11 + index as u64)),
                PhaseMode::Free => states[lane].reset(free_phase, Random::new(random.bits().into())),
            }
        }
        self.drift.iter_mut().for_each(|drift| drift.restart(lane, random.bits()));
        self.noise.iter_mut().for_each(|noise| noise.seed(lane, random.bits()));
    }

    /// The lowest frequency that a voice makes.
    pub fn fundamental(&self, lane: usize, combine: Combine) -> f32 {
        let sounds = |index: usize| match (index, combine) {
            (0, Combine::Sync) | (1, Combine::Ring | Combine::Phase) => true,
            _ => self.settings[index].heard & (1 << lane) != 0,
        };
        let frequency = |index: usize| self.settings[index].frequency.lane(lane).to;
        (0..3).filter(|&index| sounds(index)).map(frequency).reduce(f32::min).unwrap_or(frequency(0))
    }

    /// Works out this pass's settings from the pitch of each voice.
    #[inline(always)]
    pub fn advance<S: Simd>(
        &mut self,
        context: &VoiceContext,
        wiring: &Wiring,
        tables: &Tables,
        from: &Modulators,
        pitch: V<S>,
        jump: Mask<S>,
    ) {
        let simd = pitch.simd;
        let were_heard = [self.settings[0].heard, self.settings[1].heard];
        let (mut frequencies, mut harmonics) = ([pitch; OSCILLATORS], [pitch; OSCILLATORS]);
        for index in 0..OSCILLATORS {
            let (pitch, settings) = (self.detuned(context, from, index, pitch), &mut self.settings[index]);
            if !(settings.pitch.holds(pitch, jump) && wiring.is_plain()) {
                frequencies[index] = context.frequency(pitch);
                harmonics[index] = settings.set_frequency(context, wiring.raw, frequencies[index], jump);
            }
            settings.set_level(from.get(simd, context, Osc::Level.of(index)), jump);
            // A change of table or of unison counts as a jump, so these may rest meanwhile.
            if !tables.0[index].is_plain() {
                settings.position.advance(from.get(simd, context, Osc::Position.of(index)), jump);
                settings.width.advance(from.get(simd, context, Osc::Width.of(index)), jump);
            }
            if wiring.unison[index] > 1 {
                settings.spread.advance(from.get(simd, context, Osc::Spread.of(index)), jump);
                harmonics[index] =
                    settings.set_detune(from.get(simd, context, Osc::Detune.of(index)), harmonics[index]);
            }
        }
        self.advance_sub(context, wiring, from.get(simd, context, Mix::Sub), pitch, jump);
        self.noise_level.advance(from.get(simd, context, Mix::Noise) * context.timing.noise_gain, jump);
        if wiring.combine != Combine::Mix {
            let depth = self.couple(wiring.combine, from.get(simd, context, Mix::Amount), frequencies, jump);
            if wiring.combine == Combine::Phase && !wiring.raw {
                self.limit_sidebands(context, &tables.0[1], depth, frequencies, harmonics);
            }
        }
        self.rejoin(were_heard, set_of(jump));
    }

    /// The voices' pitch with one oscillator's tuning and drift.
    #[inline(always)]
    fn detuned<S: Simd>(&mut self, context: &VoiceContext, from: &Modulators, index: usize, pitch: V<S>) -> V<S> {
        let simd = pitch.simd;
        let mut cents = from.get(simd, context, Osc::Fine.of(index));
        let drift = from.get(simd, context, Mix::Drift) * DRIFT_CENTS;
        if drift.simd_gt(0.0).any_true() {
            self.drift[index].advance(splat(simd, DRIFT_HZ[index] * context.timing.pass_seconds));
            cents += self.drift[index].value(simd, LfoShape::Wander) * drift;
        }
        cents.mul_add(0.01, pitch + from.get(simd, context, Osc::Tune.of(index)))
    }

    #[inline(always)]
    fn advance_sub<S: Simd>(
        &mut self,
        context: &VoiceContext,
        wiring: &Wiring,
        level: V<S>,
        pitch: V<S>,
        jump: Mask<S>,
    ) {
        let sub = &mut self.settings[SUB];
        let were_silent = !sub.heard;
        sub.set_level(level, jump);
        if sub.heard != 0 {
            let frequency = context.frequency(pitch + 12.0 * context.values[Mix::SubOctave]);
            sub.set_frequency(context, wiring.raw, frequency, jump | mask(pitch.simd, were_silent));
            sub.width = LaneRamp::steady(0.5);
        }
    }

    /// Sets how deeply oscillator 2 acts on oscillator 1, and returns that.
    #[inline(always)]
    fn couple<S: Simd>(&mut self, combine: Combine, amount: V<S>, [first, second]: [V<S>; 2], jump: Mask<S>) -> V<S> {
        self.modulator_harmonics = self.settings[1].harmonics;
        let depth = match combine {
            Combine::Mix | Combine::Ring => amount,
            Combine::Sync => second / first,
            Combine::Phase => amount * amount * DEEPEST_PHASE,
        };
        self.depth.advance(depth, jump);
        depth
    }

    /// Phase modulation speeds the carrier up for moments, the more so at a modulator's sharp edges.
    /// So both give up the harmonics that would then fold back.
    #[inline(always)]
    fn limit_sidebands<S: Simd>(
        &mut self,
        context: &VoiceContext,
        modulating: &Wavetable,
        cycles: V<S>,
        [first, second]: [V<S>; 2],
        harmonics: [V<S>; 2],
    ) {
        let swing = (cycles * TAU).mul_add(second, 1e-9);
        let modulator = (context.timing.bandwidth * 0.25 / swing).max(1.0).min(harmonics[1]);
        let steepness = (modulator * modulating.edge()).max(2.0);
        let carrier = (context.timing.headroom / swing.mul_add(steepness, first)).max(1.0).min(harmonics[0]);
        (self.modulator_harmonics, self.settings[0].harmonics) = (whole_harmonics(modulator), whole_harmonics(carrier));
    }

    /// An oscillator that was silent has not kept time, so it takes up the other's.
    #[inline(always)]
    fn rejoin(&mut self, were_heard: [LaneSet; 2], jump: LaneSet) {
        for (index, other) in [(0, 1), (1, 0)] {
            for lane in members(self.settings[index].heard & !were_heard[index] & were_heard[other] & !jump) {
                let leader = self.states[other][lane];
                self.states[index][lane].join(&leader);
            }
        }
    }

    /// Winds a new voice's phases back, so that they are at their start `samples` into the pass.
    pub fn delay_start(&mut self, lane: usize, samples: usize, wiring: &Wiring) {
        let second = usize::from(wiring.combine != Combine::Sync);
        for (index, follows) in [0, second, SUB, 1].into_iter().enumerate() {
            let unison = self.unison(index, lane, wiring);
            self.states[index][lane].rewind(self.settings[follows].sweeps.lane(lane), unison, samples);
        }
    }

    #[inline(always)]
    fn unison(&self, index: usize, lane: usize, wiring: &Wiring) -> Unison {
        let settings = &self.settings[index.min(SUB)];
        let copies = wiring.unison.get(index).map_or(1, |&copies| copies);
        Unison { copies, detune: settings.detune[lane], spread: settings.spread.lane(lane) }
    }

    /// Renders some voices into silent blocks. The right ones are used only if the wiring is stereo.
    #[inline(always)]
    pub fn render<S: Simd>(
        &mut self,
        simd: S,
        wiring: &Wiring,
        tables: &Tables,
        voices: LaneSet,
        buffers: &mut VoiceBuffers,
    ) {
        let (stereo, combine) = (wiring.is_stereo(), wiring.combine);
        for index in 0..3 {
            let settings = &self.settings[index];
            let mut remaining = voices & settings.heard;
            if remaining == 0 {
                continue;
            }
            let table = if index == SUB { sub_table(wiring.sub_wave) } else { &*tables.0[index] };
            let sweeps = &self.settings[if (index, combine) == (1, Combine::Sync) { 0 } else { index }].sweeps;
            for lane in members(if stereo { 0 } else { remaining }) {
                self.states[index][lane].advance(simd, sweeps.lane(lane), &mut buffers.phases[lane]);
            }
            for lane in members(if wiring.is_plain() { remaining } else { 0 }) {
                if let Some(cycle) = self.states[index][lane].plain_cycle(table, settings.harmonics[lane] as u32) {
                    cycle.add(simd, &buffers.phases[lane], settings.level.lane(lane), &mut buffers.voices[0][lane]);
                    remaining &= !(1 << lane);
                }
            }
            if remaining != 0 {
                apart(
                    simd,
                    #[inline(always)]
                    || {
                        for lane in members(remaining) {
                            self.render_one(simd, wiring, tables, (index, table), lane, buffers);
                        }
                    },
                );
            }
        }
    }

    #[inline(always)]
    fn render_one<S: Simd>(
        &mut self,
        simd: S,
        wiring: &Wiring,
        tables: &Tables,
        (index, table): (usize, &Wavetable),
        lane: usize,
        buffers: &mut VoiceBuffers,
    ) {
        let (settings, combine, depth) = (&self.settings[index], wiring.combine, self.depth.lane(lane));
        let [left, right] = buffers.voices.each_mut().map(|side| &mut side[lane]);
        let mut tone = settings.tone(lane, table);
        let mut modulation;
        let mut ringing = None;
        match (index, combine) {
            (0, Combine::Ring | Combine::Phase) => {
                let (modulator, harmonics) = (&mut self.states[MODULATOR][lane], self.modulator_harmonics[lane] as u32);
                let (driving, mut phases) =
                    (Tone { gain: depth, harmonics, ..self.settings[1].tone(lane, &tables.0[1]) }, [0; TICK]);
                modulation = [0.0; TICK];
                modulator.advance(simd, driving.sweep, &mut phases);
                modulator.add(simd, &driving, &phases, &mut modulation);
                if combine == Combine::Phase {
                    tone.coupling = Coupling::Phase(&modulation);
                } else {
                    ringing = Some(&modulation);
                }
            }
            (1, Combine::Sync) => {
                (tone.sweep, tone.coupling) = (self.settings[0].sweeps.lane(lane), Coupling::Sync(depth));
            }
            _ => {}
        }
        if wiring.is_stereo() {
            let unison = self.unison(index, lane, wiring);
            self.states[index][lane].add_unison(simd, &tone, unison, &mut buffers.phases, [left, right]);
        } else {
            self.states[index][lane].add(simd, &tone, &buffers.phases[lane], left);
        }
        if let Some(modulation) = ringing {
            ring(depth, modulation, left, right);
        }
    }

    /// Adds noise to one side of all voices.
    #[inline(always)]
    pub fn add_noise<S: Simd>(&mut self, simd: S, side: usize, block: &mut LaneBlock) {
        if self.noise_level.nonzero(simd) != 0 {
            self.noise[side].add(simd, &self.noise_level, block);
        }
    }
}

/// `modulation` is already scaled by `depth`.
#[inline(always)]
fn ring(depth: Ramp, modulation: &Block, left: &mut Block, right: &mut Block) {
    for i in 0..TICK {
        let gain = 1.0 - depth.at(i) + modulation[i];
        left[i] *= gain;
        right[i] *= gain;
    }
}
