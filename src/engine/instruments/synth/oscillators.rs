//! The sound sources of eight voices: three oscillators, a sub oscillator and noise.

mod coupling;
mod rendering;
mod saws;
mod settings;

use self::settings::Settings;
use super::wiring::Wiring;
use crate::dsp::lanes::*;
use crate::dsp::lfo::Lfo;
use crate::dsp::noise::Noise;
use crate::dsp::oscillator::{Oscillator, Unison};
use crate::dsp::oversampling::{Factor, Tail};
use crate::dsp::random::Random;
use crate::engine::modulation::{Modulators, VoiceContext};
use crate::engine::sound::Tables;
use crate::patch::{Combine, Mix, OSCILLATORS, Osc, PhaseMode, Values, Warp};

/// The one that is never coupled to another, and so need not be worked out while it is silent.
const THIRD: usize = 2;
const SUB: usize = OSCILLATORS;
/// A plain copy of oscillator 2 that drives ring and phase modulation.
const MODULATOR: usize = SUB + 1;
const DRIFT_CENTS: f32 = 20.0;
const DRIFT_HZ: [f32; OSCILLATORS] = [0.43, 0.61, 0.52];

#[derive(Clone, Copy, Default)]
pub struct Oscillators {
    settings: [Settings; SUB + 1],
    /// Of ring modulation from 0 to 1, of phase modulation in cycles, or sync's frequency ratio.
    depth: LaneRamp,
    modulator_harmonics: [i32; LANES],
    drift: [Lfo; OSCILLATORS],
    noise: [Noise; 2],
    noise_level: LaneRamp,
    noise_colour: Option<Lanes>,
    states: [[Oscillator; LANES]; MODULATOR + 1],
    /// The lanes of each that were last made as saws, and not read from its table.
    as_saws: [LaneSet; SUB + 1],
    /// How many times the voices' rate each oscillator needs, and has.
    demands: [Lanes; OSCILLATORS],
    oversampling: [[(Factor, [Tail; 2]); LANES]; OSCILLATORS],
}

impl Oscillators {
    pub fn reset(&mut self, lane: usize, values: &Values, random: &mut Random) {
        // Free oscillators share one phase, since two at the same pitch could otherwise cancel.
        let free_phase = random.bits();
        // Stored presets depend on which numbers a note draws, so the third oscillator has its own.
        let mut spare = Random::new(free_phase.into());
        for (seed, (index, leader)) in (11..).zip([(0, 0), (1, 1), (SUB, 0), (MODULATOR, 1), (THIRD, THIRD)]) {
            let (state, random) =
                (&mut self.states[index][lane], if index == THIRD { &mut spare } else { &mut *random });
            match values.choice(Osc::Phase.of(leader)) {
                PhaseMode::Reset => state.reset(0, Random::new(seed)),
                PhaseMode::Free => state.reset(free_phase, Random::new(random.bits().into())),
            }
        }
        for (drift, seed) in self.drift.iter_mut().zip([random.bits(), random.bits(), spare.bits()]) {
            drift.restart(lane, seed);
        }
        self.noise.iter_mut().for_each(|noise| noise.seed(lane, random.bits()));
        self.oversampling.iter_mut().for_each(|lanes| lanes[lane] = Default::default());
    }

    pub fn rewire(&mut self, old: &Wiring) {
        for (osc, lanes) in self.oversampling.iter_mut().enumerate() {
            for (_, tails) in lanes {
                *tails = if old.oversamples(osc) { [tails[0], tails[old.sides() - 1]] } else { Default::default() };
            }
        }
    }

    /// The lowest frequency that a voice makes.
    pub fn fundamental(&self, lane: usize, combine: Combine) -> f32 {
        let sounds = |index: usize| match (index, combine) {
            (0, Combine::Sync) | (1, Combine::Ring | Combine::Phase) => true,
            _ => self.settings[index].heard & (1 << lane) != 0,
        };
        let frequency = |index: usize| self.settings[index].frequency.lane(lane).to;
        (0..=SUB).filter(|&index| sounds(index)).map(frequency).reduce(f32::min).unwrap_or(frequency(0))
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
        let were_heard = [self.settings[0].heard, self.settings[1].heard, self.settings[THIRD].heard];
        let (mut frequencies, mut harmonics) = ([pitch; OSCILLATORS], [pitch; OSCILLATORS]);
        for index in 0..OSCILLATORS {
            self.settings[index].set_level(from.get(simd, context, Osc::Level.of(index)), jump);
            if index == THIRD && self.settings[THIRD].heard == 0 {
                break;
            }
            let jump = if index == THIRD { jump | mask(simd, !were_heard[THIRD]) } else { jump };
            let (pitch, settings) = (self.detuned(context, from, index, pitch), &mut self.settings[index]);
            if !(settings.pitch.holds(pitch, jump) && wiring.is_plain) {
                frequencies[index] = context.frequency(pitch);
                harmonics[index] = settings.set_frequency(context, wiring.raw, frequencies[index], jump);
            }
            // A change of table, of unison or of warp counts as a jump, so these may rest meanwhile.
            if !tables.waves[index].is_plain() {
                settings.position.advance(from.get(simd, context, Osc::Position.of(index)), jump);
                settings.width.advance(from.get(simd, context, Osc::Width.of(index)), jump);
            }
            if wiring.unison[index] > 1 {
                settings.spread.advance(from.get(simd, context, Osc::Spread.of(index)), jump);
                harmonics[index] =
                    settings.set_detune(from.get(simd, context, Osc::Detune.of(index)), harmonics[index]);
            }
            if wiring.warps[index] != Warp::Off {
                let amount = from.get(simd, context, Osc::WarpAmount.of(index));
                harmonics[index] = settings.set_warp(wiring.warps[index], amount, harmonics[index], jump);
            }
        }
        self.advance_sub(context, wiring, from.get(simd, context, Mix::Sub), pitch, jump);
        self.noise_level.advance(from.get(simd, context, Mix::Noise) * context.timing.noise_gain, jump);
        let colour = from.get(simd, context, Mix::NoiseColour);
        self.noise_colour = colour.simd_ne(0.0).any_true().then_some(colour.into());
        if wiring.is_nonlinear {
            let (amount, coupled) = (from.get(simd, context, Mix::Amount), [frequencies[0], frequencies[1]]);
            let depth = self.couple(wiring.combine, amount, coupled, jump);
            if wiring.combine == Combine::Phase && !wiring.raw {
                self.limit_sidebands(context, &tables.waves[1], depth, coupled, [harmonics[0], harmonics[1]]);
            }
            self.reckon_demands(simd, wiring, tables);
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
            self.drift[index].advance(splat(simd, DRIFT_HZ[index] * context.timing.pass_seconds), false);
            cents += self.drift[index].wander(simd) * drift;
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

    /// An oscillator that was silent has not kept time, so it takes up another's.
    #[inline(always)]
    fn rejoin(&mut self, were_heard: [LaneSet; OSCILLATORS], jump: LaneSet) {
        for (index, other) in [(0, 1), (1, 0), (THIRD, 0)] {
            for lane in members(self.settings[index].heard & !were_heard[index] & were_heard[other] & !jump) {
                let leader = self.states[other][lane];
                self.states[index][lane].join(&leader);
            }
        }
    }

    /// Winds a new voice's phases back, so that they are at their start `samples` into the pass.
    pub fn delay_start(&mut self, lane: usize, samples: usize, wiring: &Wiring) {
        let second = usize::from(wiring.combine != Combine::Sync);
        for (index, follows) in [0, second, THIRD, SUB, 1].into_iter().enumerate() {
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

    /// Adds noise to one side of all voices.
    #[inline(always)]
    pub fn add_noise<S: Simd>(&mut self, simd: S, context: &VoiceContext, side: usize, block: &mut LaneBlock) {
        let (noise, level) = (&mut self.noise[side], &self.noise_level);
        match &self.noise_colour {
            _ if level.nonzero(simd) == 0 => {}
            None => noise.add_white(simd, level, block),
            Some(colour) => apart(
                simd,
                #[inline(always)]
                || noise.add_coloured(load(simd, colour), &context.timing.noise_bands, level, block),
            ),
        }
    }
}
