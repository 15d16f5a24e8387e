//! Brightness: a first-order shelf above each voice's own pitch, which leaves the fundamental alone.
//!
//! H(s) = (1 + a·s) / (1 + s/a), where s = jf / (4 f₀), and a is 2 at the brightest and 1/4 at the darkest.

use super::lanes::*;

/// Nearer to zero than this (0.001 dB), brightness is not worth filtering for.
pub const NEUTRAL: f32 = 1e-4;
const PIVOT_HARMONIC: f32 = 4.0;
const HIGHEST_POLE: f32 = 0.45;

#[derive(Clone, Copy, Default)]
pub struct Tilt {
    /// Of a trapezoidal one-pole low-pass.
    pole: LaneRamp,
    /// What is added of the signal below and above that pole.
    low: LaneRamp,
    high: LaneRamp,
    states: [Lanes; 2],
    running: bool,
}

impl Tilt {
    pub fn clear(&mut self, lane: usize) {
        self.states.iter_mut().for_each(|state| state[lane] = 0.0);
    }

    /// For when mono voices become stereo.
    pub fn widen(&mut self) {
        self.states[1] = self.states[0];
    }

    /// Skips a tick. The next one that runs fades in from neutral.
    #[inline(always)]
    pub fn rest(&mut self) {
        if self.running {
            *self = Self::default();
        }
    }

    /// `brightness` goes from -1 to 1.
    #[inline(always)]
    pub fn advance<S: Simd>(&mut self, brightness: V<S>, fundamental: V<S>, jump: Mask<S>) {
        let slope = exp2(brightness + brightness.min(0.0));
        let angle = (fundamental * slope * PIVOT_HARMONIC).min(HIGHEST_POLE) * 2.0;
        let (sine, square) = (quarter_sine(angle), slope * slope);
        let pivot = PIVOT_HARMONIC * PIVOT_HARMONIC;
        let trim = ((1.0 / square + pivot) / (square + pivot)).sqrt();
        let starting = if self.running { jump } else { mask(brightness.simd, LaneSet::MAX) };
        self.pole.advance(sine / (sine + quarter_sine(1.0 - angle)), starting);
        self.low.advance(trim - 1.0, jump);
        self.high.advance(trim.mul_sub(square, 1.0), jump);
        self.running = true;
    }

    #[inline(always)]
    pub fn process<S: Simd>(&mut self, simd: S, side: usize, block: &mut LaneBlock) {
        let (pole, low, high) = (self.pole.line(simd), self.low.line(simd), self.high.line(simd));
        let mut state = load(simd, &self.states[side]);
        for (i, sample) in block.iter_mut().enumerate() {
            let input = load(simd, sample);
            let below = (input - state).mul_add(pole.at(i), state);
            state = below.mul_sub(2.0, state);
            *sample = below.mul_add(low.at(i), (input - below).mul_add(high.at(i), input)).into();
        }
        self.states[side] = state.into();
    }
}

/// The gain of the analog prototype at a multiple of the fundamental.
pub fn response(brightness: f32, harmonic: f32) -> f32 {
    let slope = (brightness + brightness.min(0.0)).exp2();
    let gain = |harmonic: f32| (harmonic * slope).hypot(PIVOT_HARMONIC) / (harmonic / slope).hypot(PIVOT_HARMONIC);
    gain(harmonic) / gain(1.0)
}
