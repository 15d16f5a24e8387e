//! The sound sources of eight voices: two oscillators, a sub oscillator and noise.

use std::f32::consts::{LN_2, TAU};

use super::context::Context;
use super::modulators::Modulators;
use super::wiring::Wiring;
use crate::dsp::lanes::*;
use crate::dsp::lfo::Lfo;
use crate::dsp::oscillator::{Coupling, MAX_UNISON, Oscillator, Sweeps, Tone, Unison};
use crate::dsp::random::{Noise, Random};
use crate::dsp::spline::Phases;
use crate::dsp::wavetable::{MAX_HARMONICS, Wavetable};
use crate::dsp::{Block, Ramp, TICK};
use crate::patch::{Combine, LfoShape, Mix, OSCILLATORS, Osc, PhaseMode, Values};

const SUB: usize = 2;
/// A plain copy of oscillator 2 that drives ring and phase modulation.
const MODULATOR: usize = 3;
const DRIFT_CENTS: f32 = 20.0;
const DRIFT_HZ: [f32; OSCILLATORS] = [0.43, 0.61];
/// Phase modulation at full amount, in cycles.
const DEEPEST_PHASE: f32 = 1.25;
/// Under the Nyquist frequency even with unison's detuning.
const HIGHEST: f32 = 0.47;

/// Where a generator works.
#[derive(Default)]
#[repr(align(64))]
pub struct Room {
    /// The left and the right block of each voice.
    pub voices: [[Block; LANES]; 2],
    /// Of each voice, or of each unison copy of one voice.
    phases: [Phases; MAX_UNISON],
}

/// One oscillator's settings over a pass, in every voice.
#[derive(Clone, Copy, Default)]
struct Settings {
    pitch: Steady,
    frequency: LaneRamp,
    level: LaneRamp,
    sweeps: Sweeps,
    harmonics: [i32; LANES],
    position: LaneRamp,
    width: LaneRamp,
    spread: LaneRamp,
    detune: Lanes,
    /// The lanes in which it is heard.
    heard: LaneSet,
}

impl Settings {
    #[inline(always)]
    fn set_level<S: Simd>(&mut self, level: V<S>, jump: Mask<S>) {
        self.level.advance(level, jump);
        self.heard = self.level.nonzero(level.simd);
    }

    /// Also returns how many harmonics fit.
    #[inline(always)]
    fn set_frequency<S: Simd>(&mut self, context: &Context, frequency: V<S>, jump: Mask<S>) -> V<S> {
        let simd = frequency.simd;
        self.frequency.advance(frequency.min(HIGHEST), jump);
        self.sweeps = Sweeps::new(simd, &self.frequency);
        let fitting = frequency.simd_lt(HIGHEST).select(context.timing.bandwidth / frequency, splat(simd, 0.0));
        let harmonics = if context.wiring.raw { splat(simd, MAX_HARMONICS as f32) } else { fitting };
        self.harmonics = whole_harmonics(harmonics);
        harmonics
    }

    #[inline(always)]
    fn tone<'a>(&self, lane: usize, table: &'a Wavetable) -> Tone<'a> {
        Tone {
            table,
            sweep: self.sweeps.lane(lane),
            harmonics: self.harmonics[lane] as u32,
            gain: self.level.lane(lane),
            position: self.position.lane(lane),
            width: self.width.lane(lane),
            coupling: Coupling::Free,
        }
    }
}

#[inline(always)]
fn whole_harmonics<S: Simd>(harmonics: V<S>) -> [i32; LANES] {
    truncate(harmonics.min(MAX_HARMONICS as f32))
}

#[derive(Clone, Copy, Default)]
pub struct Generator {
    settings: [Settings; 3],
    /// Of ring modulation from 0 to 1, of phase modulation in cycles, or sync's frequency ratio.
    depth: LaneRamp,
    modulator_harmonics: [i32; LANES],
    drift: [Lfo; OSCILLATORS],
    noise: [Noise; 2],
    noise_level: LaneRamp,
    oscillators: [[Oscillator; LANES]; 4],
}

impl Generator {
    pub fn reset(&mut self, lane: usize, values: &Values, random: &mut Random) {
        // Free oscillators share one phase, since two at the same pitch could otherwise cancel.
        let free_phase = random.bits();
        for (index, oscillators) in self.oscillators.iter_mut().enumerate() {
            match values.choice(Osc::Phase.of(index % OSCILLATORS)) {
                PhaseMode::Reset => oscillators[lane].reset(0, Random::new(11 + index as u64)),
                PhaseMode::Free => oscillators[lane].reset(free_phase, Random::new(random.bits().into())),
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
    pub fn advance<S: Simd>(&mut self, context: &Context, modulators: &Modulators, pitch: V<S>, jump: Mask<S>) {
        let simd = pitch.simd;
        let drift = modulators.get(simd, context, Mix::Drift) * DRIFT_CENTS;
        let drifting = drift.simd_gt(0.0).any_true();
        let (mut frequencies, mut harmonics) = ([pitch; OSCILLATORS], [pitch; OSCILLATORS]);
        let were_heard = [self.settings[0].heard, self.settings[1].heard, self.settings[SUB].heard];
        for (index, settings) in self.settings.iter_mut().take(OSCILLATORS).enumerate() {
            let mut cents = modulators.get(simd, context, Osc::Fine.of(index));
            if drifting {
                self.drift[index].advance(splat(simd, DRIFT_HZ[index] * context.timing.pass_seconds));
                cents += self.drift[index].value(simd, LfoShape::Wander) * drift;
            }
            let pitch = cents.mul_add(0.01, pitch + modulators.get(simd, context, Osc::Tune.of(index)));
            if !(settings.pitch.holds(pitch, jump) && context.wiring.is_plain()) {
                frequencies[index] = context.frequency(pitch);
                harmonics[index] = settings.set_frequency(context, frequencies[index], jump);
            }
            settings.set_level(modulators.get(simd, context, Osc::Level.of(index)), jump);
            // A change of table or of unison counts as a jump, so these may rest meanwhile.
            if !context.tables.0[index].is_plain() {
                settings.position.advance(modulators.get(simd, context, Osc::Position.of(index)), jump);
                settings.width.advance(modulators.get(simd, context, Osc::Width.of(index)), jump);
            }
            if context.wiring.unison[index] > 1 {
                settings.spread.advance(modulators.get(simd, context, Osc::Spread.of(index)), jump);
                let detune = modulators.get(simd, context, Osc::Detune.of(index)) * (LN_2 / 1200.0);
                settings.detune = detune.into();
                harmonics[index] *= 1.0 - detune;
                settings.harmonics = whole_harmonics(harmonics[index]);
            }
        }
        let sub = &mut self.settings[SUB];
        sub.set_level(modulators.get(simd, context, Mix::Sub), jump);
        if sub.heard != 0 {
            let frequency = context.frequency(pitch + 12.0 * context.values[Mix::SubOctave]);
            sub.set_frequency(context, frequency, jump | mask(simd, !were_heard[SUB]));
            sub.width = LaneRamp::steady(0.5);
        }
        self.noise_level.advance(modulators.get(simd, context, Mix::Noise) * context.timing.noise_gain, jump);
        if context.wiring.combine != Combine::Mix {
            self.couple(context, modulators.get(simd, context, Mix::Amount), frequencies, harmonics, jump);
        }
        // One that was silent has not kept time.
        for (index, other) in [(0, 1), (1, 0)] {
            for lane in members(self.settings[index].heard & !were_heard[index] & were_heard[other] & !set_of(jump)) {
                let leader = self.oscillators[other][lane];
                self.oscillators[index][lane].join(&leader);
            }
        }
    }

    #[inline(always)]
    fn couple<S: Simd>(
        &mut self,
        context: &Context,
        amount: V<S>,
        [first, second]: [V<S>; 2],
        harmonics: [V<S>; 2],
        jump: Mask<S>,
    ) {
        let cycles = amount * amount * DEEPEST_PHASE;
        self.modulator_harmonics = self.settings[1].harmonics;
        let depth = match context.wiring.combine {
            Combine::Mix | Combine::Ring => amount,
            Combine::Sync => second / first,
            Combine::Phase => cycles,
        };
        self.depth.advance(depth, jump);
        if context.wiring.combine == Combine::Phase && !context.wiring.raw {
            // Modulation speeds the carrier up for moments, the more so at a modulator's sharp edges.
            let swing = (cycles * TAU).mul_add(second, 1e-9);
            let modulator = (context.timing.bandwidth * 0.25 / swing).max(1.0).min(harmonics[1]);
            let steepness = (modulator * context.tables.0[1].edge()).max(2.0);
            let carrier = (context.timing.headroom / swing.mul_add(steepness, first)).max(1.0).min(harmonics[0]);
            (self.modulator_harmonics, self.settings[0].harmonics) =
                (whole_harmonics(modulator), whole_harmonics(carrier));
        }
    }

    /// Winds a new voice's phases back, so that they are at their start `samples` into the pass.
    pub fn delay_start(&mut self, lane: usize, samples: usize, wiring: &Wiring) {
        let second = usize::from(wiring.combine != Combine::Sync);
        for (index, follows) in [0, second, SUB, 1].into_iter().enumerate() {
            let unison = self.unison(index, lane, wiring);
            self.oscillators[index][lane].rewind(self.settings[follows].sweeps.lane(lane), unison, samples);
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
    pub fn render<S: Simd>(&mut self, simd: S, context: &Context, voices: LaneSet, room: &mut Room) {
        let (stereo, combine) = (context.wiring.is_stereo(), context.wiring.combine);
        for index in 0..3 {
            let (table, settings) =
                (context.tables.0.get(index).map_or(context.sub_table, |table| table), &self.settings[index]);
            let mut remaining = voices & settings.heard;
            let sweeps = &self.settings[if (index, combine) == (1, Combine::Sync) { 0 } else { index }].sweeps;
            for lane in members(if stereo { 0 } else { remaining }) {
                self.oscillators[index][lane].advance(simd, sweeps.lane(lane), &mut room.phases[lane]);
            }
            for lane in members(if context.wiring.is_plain() { remaining } else { 0 }) {
                if let Some(cycle) = self.oscillators[index][lane].plain_cycle(table, settings.harmonics[lane] as u32) {
                    cycle.add(simd, &room.phases[lane], settings.level.lane(lane), &mut room.voices[0][lane]);
                    remaining &= !(1 << lane);
                }
            }
            if remaining != 0 {
                apart(
                    simd,
                    #[inline(always)]
                    || {
                        for lane in members(remaining) {
                            self.render_one(simd, context, (index, table), lane, room);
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
        context: &Context,
        (index, table): (usize, &Wavetable),
        lane: usize,
        room: &mut Room,
    ) {
        let (settings, combine, depth) = (&self.settings[index], context.wiring.combine, self.depth.lane(lane));
        let [left, right] = room.voices.each_mut().map(|side| &mut side[lane]);
        let mut tone = settings.tone(lane, table);
        let mut modulation;
        let mut ringing = None;
        match (index, combine) {
            (0, Combine::Ring | Combine::Phase) => {
                let (modulator, harmonics) =
                    (&mut self.oscillators[MODULATOR][lane], self.modulator_harmonics[lane] as u32);
                let (driving, mut phases) =
                    (Tone { gain: depth, harmonics, ..self.settings[1].tone(lane, &context.tables.0[1]) }, [0; TICK]);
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
        if context.wiring.is_stereo() {
            let unison = self.unison(index, lane, context.wiring);
            self.oscillators[index][lane].add_unison(simd, &tone, unison, &mut room.phases, [left, right]);
        } else {
            self.oscillators[index][lane].add(simd, &tone, &room.phases[lane], left);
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
