//! The sound sources of eight voices: two oscillators, a sub oscillator and noise.

use std::f32::consts::{LN_2, TAU};

use super::group::Context;
use super::modulators::Modulators;
use crate::dsp::lanes::*;
use crate::dsp::lfo::Lfo;
use crate::dsp::oscillator::{Coupling, Oscillator, Tone, Unison};
use crate::dsp::random::{Noise, Random};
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

/// One oscillator's settings over a pass, in every voice.
#[derive(Clone, Copy, Default)]
struct Settings {
    frequency: LaneRamp,
    level: LaneRamp,
    position: LaneRamp,
    width: LaneRamp,
    spread: LaneRamp,
    detune: Lanes,
    harmonics: Lanes,
    /// The lanes in which it is heard.
    heard: LaneSet,
}

impl Settings {
    #[inline(always)]
    fn set_level<S: Simd>(&mut self, level: V<S>, jump: Mask<S>) {
        self.level.advance(level, jump);
        self.heard = self.level.nonzero(level.simd);
    }

    #[inline(always)]
    fn set_frequency<S: Simd>(&mut self, context: &Context, frequency: V<S>, jump: Mask<S>) {
        self.frequency.advance(frequency.min(HIGHEST), jump);
        self.harmonics = if context.wiring.raw {
            [MAX_HARMONICS as f32; LANES]
        } else {
            frequency.simd_lt(HIGHEST).select(context.timing.bandwidth / frequency, splat(frequency.simd, 0.0)).into()
        };
    }

    #[inline(always)]
    fn tone<'a>(&self, lane: usize, table: &'a Wavetable) -> Tone<'a> {
        Tone {
            table,
            frequency: self.frequency.lane(lane),
            harmonics: self.harmonics[lane],
            gain: self.level.lane(lane),
            position: self.position.lane(lane),
            width: self.width.lane(lane),
            coupling: Coupling::Free,
        }
    }
}

#[derive(Clone, Copy, Default)]
pub struct Generator {
    oscillators: [[Oscillator; 4]; LANES],
    settings: [Settings; 3],
    /// Of ring modulation from 0 to 1, of phase modulation in cycles, or sync's frequency ratio.
    depth: LaneRamp,
    modulator_harmonics: Lanes,
    drift: [Lfo; OSCILLATORS],
    noise: [Noise; 2],
    noise_level: LaneRamp,
}

impl Generator {
    pub fn reset(&mut self, lane: usize, values: &Values, random: &mut Random) {
        // Free oscillators share one phase, since two at the same pitch could otherwise cancel.
        let free_phase = random.bits();
        for (index, oscillator) in self.oscillators[lane].iter_mut().enumerate() {
            let follows = [0, 1, 0, 1][index];
            match values.choice(Osc::Phase.of(follows)) {
                PhaseMode::Reset => oscillator.reset(0, Random::new(11 + index as u64)),
                PhaseMode::Free => oscillator.reset(free_phase, Random::new(random.bits().into())),
            }
        }
        self.drift.iter_mut().for_each(|drift| drift.restart(lane, random.bits()));
        self.noise.iter_mut().for_each(|noise| noise.seed(lane, random.bits()));
    }

    pub fn change_tables(&mut self) {
        self.oscillators.as_flattened_mut().iter_mut().for_each(Oscillator::change_table);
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
        let mut frequencies = [pitch; OSCILLATORS];
        for (index, settings) in self.settings.iter_mut().take(OSCILLATORS).enumerate() {
            let mut cents = modulators.get(simd, context, Osc::Fine.of(index));
            if drifting {
                self.drift[index].advance(splat(simd, DRIFT_HZ[index] * context.timing.pass_seconds));
                cents += self.drift[index].value(simd, LfoShape::Wander) * drift;
            }
            let pitch = cents.mul_add(0.01, pitch + modulators.get(simd, context, Osc::Tune.of(index)));
            frequencies[index] = context.frequency(pitch);
            settings.set_frequency(context, frequencies[index], jump);
            settings.set_level(modulators.get(simd, context, Osc::Level.of(index)), jump);
            settings.position.advance(modulators.get(simd, context, Osc::Position.of(index)), jump);
            settings.width.advance(modulators.get(simd, context, Osc::Width.of(index)), jump);
            if context.wiring.unison[index] > 1 {
                settings.spread.advance(modulators.get(simd, context, Osc::Spread.of(index)), jump);
                let detune = modulators.get(simd, context, Osc::Detune.of(index)) * (LN_2 / 1200.0);
                settings.detune = detune.into();
                settings.harmonics = (load(simd, &settings.harmonics) * (1.0 - detune)).into();
            }
        }
        let sub = &mut self.settings[SUB];
        let was_heard = sub.heard;
        sub.set_level(modulators.get(simd, context, Mix::Sub), jump);
        if sub.heard != 0 {
            let frequency = context.frequency(pitch + 12.0 * context.values[Mix::SubOctave]);
            sub.set_frequency(context, frequency, jump | mask(simd, !was_heard));
            sub.width = LaneRamp::steady(0.5);
        }
        self.noise_level.advance(modulators.get(simd, context, Mix::Noise) * context.timing.noise_gain, jump);
        self.couple(context, modulators.get(simd, context, Mix::Amount), frequencies, jump);
    }

    #[inline(always)]
    fn couple<S: Simd>(&mut self, context: &Context, amount: V<S>, [first, second]: [V<S>; 2], jump: Mask<S>) {
        let simd = amount.simd;
        self.modulator_harmonics = self.settings[1].harmonics;
        match context.wiring.combine {
            Combine::Mix => {}
            Combine::Ring => self.depth.advance(amount, jump),
            Combine::Sync => self.depth.advance(second / first, jump),
            Combine::Phase => {
                let cycles = amount * amount * DEEPEST_PHASE;
                self.depth.advance(cycles, jump);
                if !context.wiring.raw {
                    // Modulation speeds the carrier up for moments, so both leave room for that.
                    let swing = (cycles * TAU).mul_add(second, 1e-9);
                    let modulator = (context.timing.bandwidth * 0.25 / swing).max(1.0);
                    let carrier = (context.timing.headroom / swing.mul_add(2.0, first)).max(1.0);
                    self.modulator_harmonics = load(simd, &self.modulator_harmonics).min(modulator).into();
                    self.settings[0].harmonics = load(simd, &self.settings[0].harmonics).min(carrier).into();
                }
            }
        }
    }

    /// Winds a new voice's phases back, so that they are at their start `samples` into the pass.
    pub fn delay_start(&mut self, lane: usize, samples: usize, combine: Combine) {
        let second = usize::from(combine != Combine::Sync);
        for (oscillator, follows) in self.oscillators[lane].iter_mut().zip([0, second, SUB, 1]) {
            oscillator.rewind(self.settings[follows].frequency.lane(lane).to * samples as f32);
        }
    }

    /// Renders one voice into silent blocks. `right` is used only if the wiring is stereo.
    #[inline(always)]
    pub fn render<S: Simd>(&mut self, simd: S, context: &Context, lane: usize, left: &mut Block, right: &mut Block) {
        let heard = self.settings.each_ref().map(|settings| settings.heard & (1 << lane) != 0);
        let (combine, tables) = (context.wiring.combine, &context.tables.0);
        let oscillators = &mut self.oscillators[lane];
        let stereo = context.wiring.is_stereo();

        let mut modulation = [0.0; TICK];
        if heard[0] && matches!(combine, Combine::Ring | Combine::Phase) {
            let tone = Tone {
                gain: self.depth.lane(lane),
                harmonics: self.modulator_harmonics[lane],
                ..self.settings[1].tone(lane, &tables[1])
            };
            oscillators[MODULATOR].add(simd, &tone, &mut modulation);
        }
        for index in 0..OSCILLATORS {
            // One that was silent has not kept time.
            if heard[index] && heard[1 - index] && self.settings[index].level.lane(lane).from == 0.0 {
                let other = oscillators[1 - index];
                oscillators[index].join(&other);
            }
        }
        for index in (0..3).filter(|&index| heard[index]) {
            let settings = &self.settings[index];
            let mut tone = settings.tone(lane, tables.get(index).map_or(context.sub_table, |table| table));
            match (index, combine) {
                (0, Combine::Phase) => tone.coupling = Coupling::Phase(&modulation),
                (1, Combine::Sync) => {
                    tone.frequency = self.settings[0].frequency.lane(lane);
                    tone.coupling = Coupling::Sync(self.depth.lane(lane));
                }
                _ => {}
            }
            if stereo {
                let copies = context.wiring.unison.get(index).map_or(1, |&copies| copies);
                let unison = Unison { copies, detune: settings.detune[lane], spread: settings.spread.lane(lane) };
                oscillators[index].add_unison(simd, &tone, unison, [left, right]);
            } else {
                oscillators[index].add(simd, &tone, left);
            }
            if index == 0 && combine == Combine::Ring {
                ring(self.depth.lane(lane), &modulation, left, right);
            }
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
