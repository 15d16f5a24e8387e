//! A phaser: six first-order allpass filters beside the dry signal, which make three moving notches.

use std::f32::consts::{FRAC_1_SQRT_2, PI};

use realfft::num_complex::Complex32;

use super::{Effect, Sway, follow};
use crate::dsp::{Frame, Ramp, Stereo, TICK};

const STAGES: usize = 6;
const DEEPEST_OCTAVES: f32 = 2.0;
/// How far the right side's sweep is ahead, in cycles.
const SPREAD: f32 = 0.25;

pub struct PhaserSettings {
    pub rate_hz: f32,
    pub depth: f32,
    pub centre_hz: f32,
    pub feedback: f32,
}

impl PhaserSettings {
    /// Where the middle notch is, with the sweep from -1 to 1.
    pub fn notch_hz(&self, sweep: f32) -> f32 {
        self.centre_hz * (DEEPEST_OCTAVES * self.depth * sweep).exp2()
    }

    /// The gain at `ratio` times the middle notch.
    pub fn response(&self, ratio: f32) -> f32 {
        let turned = Complex32::from_polar(1.0, -2.0 * STAGES as f32 * ratio.atan());
        FRAC_1_SQRT_2 * (1.0 + trim(self.feedback) * turned / (1.0 - self.feedback * turned)).norm()
    }
}

/// Keeps the power of a loop with this feedback at 1.
pub(super) fn trim(feedback: f32) -> f32 {
    (1.0 - feedback * feedback).sqrt()
}

#[derive(Default)]
pub struct Phaser {
    rate: f32,
    sway: Sway,
    coefficients: [Ramp; 2],
    feedback: Ramp,
    states: [Frame; STAGES],
}

impl Phaser {
    pub fn new(rate: f32) -> Self {
        Self { rate, ..Self::default() }
    }
}

impl Effect for Phaser {
    type Settings = PhaserSettings;
    const IS_COPY: bool = false;

    fn process(&mut self, settings: &PhaserSettings, dry: &Stereo, wet: &mut Stereo) {
        self.sway.advance(settings.rate_hz, self.rate);
        for (coefficient, offset) in self.coefficients.iter_mut().zip([0.0, SPREAD]) {
            let corner = (PI * (settings.notch_hz(self.sway.sine(offset)) / self.rate).min(0.45)).tan();
            follow(coefficient, (corner - 1.0) / (corner + 1.0));
        }
        let (feedback, mut states) = (self.feedback.advance(settings.feedback), self.states);
        let trim = feedback.map(trim);
        for i in 0..TICK {
            for side in 0..2 {
                // The loop is solved for this very sample, so that feedback does not move the notches.
                let (a, feedback) = (self.coefficients[side].at(i), feedback.at(i));
                let stored = states.iter().fold(0.0, |sum, state| sum * a + state[side]);
                let mut signal = (dry[side][i] + feedback * stored) / (1.0 - feedback * a.powi(STAGES as i32));
                for state in &mut states {
                    let input = signal;
                    signal = a * input + state[side];
                    state[side] = input - a * signal;
                }
                wet[side][i] = FRAC_1_SQRT_2 * (dry[side][i] + trim.at(i) * signal);
            }
        }
        self.states = states;
    }

    fn memory(&self) -> usize {
        (0.02 * self.rate) as usize
    }

    fn clear(&mut self) {
        *self = Self::new(self.rate);
    }
}
