//! The voice filters, one in each lane.
//!
//! Both kinds integrate by the trapezoidal rule (Simper's state-variable filter, Zavalishin's
//! ladder), and solve their coefficients anew for every sample, so no sweep can upset them.

use std::f32::consts::SQRT_2;

use realfft::num_complex::Complex32;

use super::lanes::*;
use super::svf::{Output, prewarp, two_poles};
use super::vowel::{self, Formants};
use crate::choice::choices;

choices! {
    FilterMode {
        Off = "off", Lp12 = "lp12", Lp24 = "lp24", Hp12 = "hp12", Hp24 = "hp24",
        Bp = "bp", Notch = "notch", Ladder = "ladder", Comb = "comb", Vowel = "vowel",
    }
}

/// Full resonance multiplies Q by 2 to this power: from 0.71 to 20.
const RESONANCE_OCTAVES: f32 = 4.822;
/// Damping of the two halves of a four-pole Butterworth filter.
const BUTTERWORTH: [f32; 2] = [1.847_759, 0.765_367];
/// The ladder oscillates above 4.
const MOST_FEEDBACK: f32 = 4.4;
/// Over these values of tan(π·cutoff), 6.6 to 12 kHz at 96 kHz, the ladder's own harmonics would begin to alias.
const CALMING: [f32; 2] = [0.22, 0.42];

/// The settings of eight filters over one tick.
#[derive(Clone, Copy, Default)]
pub struct Coefficients {
    /// tan(π·cutoff), or the comb's delay in samples.
    pub gain: LaneRamp,
    /// 1/Q, the ladder's feedback, or the comb's resonance.
    pub damping: LaneRamp,
    inputs: [Steady; 2],
    formants: Formants,
}

impl Coefficients {
    /// `resonance` goes from 0 to 1.
    #[inline(always)]
    pub fn advance<S: Simd>(
        &mut self,
        mode: FilterMode,
        [hz, resonance]: [V<S>; 2],
        sample_seconds: f32,
        jump: Mask<S>,
    ) {
        if self.inputs[0].holds(hz, jump) & self.inputs[1].holds(resonance, jump) {
            return;
        }
        let cutoff = hz * sample_seconds;
        let damping = match mode {
            FilterMode::Vowel => return self.formants.advance(&hz.into(), resonance, sample_seconds, jump),
            FilterMode::Comb => resonance,
            FilterMode::Ladder => resonance * MOST_FEEDBACK,
            FilterMode::Lp24 | FilterMode::Hp24 => exp2(resonance * -RESONANCE_OCTAVES) * BUTTERWORTH[1],
            _ => exp2(resonance * -RESONANCE_OCTAVES) * SQRT_2,
        };
        self.gain.advance(if mode == FilterMode::Comb { 1.0 / cutoff } else { prewarp(cutoff) }, jump);
        self.damping.advance(damping, jump);
    }
}

/// The memory of one channel.
#[derive(Clone, Copy, Default)]
pub struct Filter {
    state: [Lanes; 6],
}

impl Filter {
    pub fn clear(&mut self, lane: usize) {
        self.state.iter_mut().for_each(|state| state[lane] = 0.0);
    }

    /// Nudges a ladder that is past the point of oscillation, so that it sings with no input.
    pub fn excite(&mut self, lane: usize, coefficients: &Coefficients) {
        if coefficients.damping.lane(lane).to > 4.0 {
            self.state[0][lane] += 1.0;
        }
    }

    /// The comb has no memory here, and is left to its own lines.
    #[inline(always)]
    pub fn process<S: Simd>(&mut self, simd: S, mode: FilterMode, with: &Coefficients, block: &mut LaneBlock) {
        let [first, second, _] = self.state.as_chunks_mut().0 else { return };
        let (gain, damping) = (&with.gain, &with.damping);
        match mode {
            FilterMode::Off | FilterMode::Comb => {}
            FilterMode::Vowel => with.formants.process(simd, self.state.as_chunks_mut().0, block),
            FilterMode::Lp12 => two_poles(simd, Output::Low, gain, damping, first, block),
            FilterMode::Hp12 => two_poles(simd, Output::High, gain, damping, first, block),
            FilterMode::Bp => two_poles(simd, Output::Band, gain, damping, first, block),
            FilterMode::Notch => two_poles(simd, Output::Notch, gain, damping, first, block),
            FilterMode::Lp24 | FilterMode::Hp24 => {
                let output = if mode == FilterMode::Lp24 { Output::Low } else { Output::High };
                two_poles(simd, output, gain, &LaneRamp::steady(BUTTERWORTH[0]), second, block);
                two_poles(simd, output, gain, damping, first, block);
            }
            FilterMode::Ladder => self.ladder(simd, with, block),
        }
    }

    #[inline(always)]
    fn ladder<S: Simd>(&mut self, simd: S, with: &Coefficients, block: &mut LaneBlock) {
        let (mut state, gain, feedback) = ([splat(simd, 0.0); 4], with.gain.line(simd), with.damping.line(simd));
        for (state, stored) in state.iter_mut().zip(&self.state) {
            *state = load(simd, stored);
        }
        let (mut power, is_high) =
            (load(simd, &self.state[4]), load(simd, with.gain.goals()).simd_gt(CALMING[0]).any_true());
        for (i, sample) in block.iter_mut().enumerate() {
            let (g, feedback) = (gain.at(i), feedback.at(i));
            let pole = g / (g + 1.0);
            let (square, keep) = (pole * pole, 1.0 - pole);
            let through = square * square;
            // Giving back half of the bass that feedback takes keeps resonant sounds full.
            let input = load(simd, sample) * feedback.mul_add(0.5, 1.0);
            let stored = state[0].mul_add(pole, state[1]).mul_add(square, state[2].mul_add(pole, state[3])) * keep;

            // Feedback weakens with the output, as (1 + y²/8) / (1 + 3y²/8). That changes no
            // phase, so oscillation stays in tune.
            let expected = through.mul_add(input, stored) * feedback.mul_add(through, 1.0).recip();
            power = if is_high {
                // Then it follows the output's envelope instead. At the cutoff, the second pole is a quarter cycle ahead.
                let calm = ((g - CALMING[0]) * (1.0 / (CALMING[1] - CALMING[0]))).max(0.0).min(1.0);
                let second = (input - feedback * expected).mul_add(square, state[0].mul_add(pole, state[1]) * keep);
                let now = (expected * expected).mul_add(calm.mul_add(-0.25, 1.0), second * second * calm * 0.1875);
                (power - now).mul_add(calm * 0.8, now)
            } else {
                expected * expected
            };
            let (above, below) = (power.mul_add(feedback * 0.125, feedback), power.mul_add(0.375, 1.0));
            let signal = input.mul_sub(below, above * stored) / above.mul_add(through, below);
            // What each pole would give with no input is known before the division, so all four follow it at once.
            let (mut own, mut share) = (splat(simd, 0.0), splat(simd, 2.0));
            for state in &mut state {
                (own, share) = (own.mul_add(pole, *state * keep), share * pole);
                *state = signal.mul_add(share, own.mul_sub(2.0, *state));
            }
            *sample = signal.mul_add(through, stored).into();
        }
        for (state, stored) in state.iter().zip(&mut self.state) {
            *stored = (*state).into();
        }
        self.state[4] = power.into();
    }
}

/// The gain of the analog prototype for quiet signals, with its phase.
pub fn response(mode: FilterMode, cutoff_hz: f32, resonance: f32, hz: f32) -> Complex32 {
    let s = Complex32::new(0.0, hz / cutoff_hz);
    let sharpness = (resonance * -RESONANCE_OCTAVES).exp2();
    let poles = |damping: f32| s * s + s * damping + 1.0;
    let two = poles(SQRT_2 * sharpness);
    let four = poles(BUTTERWORTH[0]) * poles(BUTTERWORTH[1] * sharpness);
    let feedback = (resonance * MOST_FEEDBACK).min(3.99);
    match mode {
        FilterMode::Comb => super::comb::response(resonance, s.im),
        FilterMode::Vowel => vowel::response(cutoff_hz, resonance, hz),
        FilterMode::Off => Complex32::ONE,
        FilterMode::Lp12 => two.inv(),
        FilterMode::Lp24 => four.inv(),
        FilterMode::Hp12 => s * s / two,
        FilterMode::Hp24 => s.powi(4) / four,
        FilterMode::Bp => s * SQRT_2 * sharpness / two,
        FilterMode::Notch => (s * s + 1.0) / two,
        FilterMode::Ladder => (1.0 + 0.5 * feedback) / ((s + 1.0).powi(4) + feedback),
    }
}
