//! Removes all that lies above hearing, with a twelfth-order Chebyshev filter of the second kind.
//!
//! Oscillators may fold harmonics into that band, and distortion would mix those down.

use std::f64::consts::PI;

use super::{Frame, Stereo};

const SECTIONS: usize = 6;
const STOP_HZ: f64 = 20_500.0;
const HIGHEST_STOP: f64 = 0.46;
const STOP_DB: f64 = 72.0;
/// From this rate on, nothing folds.
const ROOMY_RATE: f32 = 64_000.0;

#[derive(Clone, Copy)]
pub struct Brickwall {
    /// b0 (which is also b2), b1, a1 and a2 of each section.
    sections: Option<[[f32; 4]; SECTIONS]>,
    states: [[Frame; 2]; SECTIONS],
}

impl Brickwall {
    pub fn new(rate: f32) -> Self {
        let stop = (PI * (STOP_HZ / f64::from(rate)).min(HIGHEST_STOP)).tan();
        let spread = 10f64.powf(STOP_DB / 20.0).asinh() / (2 * SECTIONS) as f64;
        let section = |index: usize| {
            let (sin, cos) = (PI * (2 * index + 1) as f64 / (4 * SECTIONS) as f64).sin_cos();
            // (1 + zero·s²) / (1 + damping·s + pole·s²), under the bilinear transform.
            let (real, imaginary) = (spread.sinh() * sin / stop, spread.cosh() * cos / stop);
            let (zero, damping, pole) = ((cos / stop).powi(2), 2.0 * real, real * real + imaginary * imaginary);
            [1.0 + zero, 2.0 - 2.0 * zero, 2.0 - 2.0 * pole, 1.0 - damping + pole]
                .map(|x| (x / (1.0 + damping + pole)) as f32)
        };
        Self { sections: (rate < ROOMY_RATE).then(|| std::array::from_fn(section)), states: Default::default() }
    }

    pub fn clear(&mut self) {
        self.states = Default::default();
    }

    pub fn process(&mut self, [left, right]: &mut Stereo) {
        let (Some(sections), mut states) = (&self.sections, self.states) else { return };
        for (left, right) in left.iter_mut().zip(right) {
            let mut frame = [*left, *right];
            for (&[b0, b1, a1, a2], [first, second]) in sections.iter().zip(&mut states) {
                for (side, sample) in frame.iter_mut().enumerate() {
                    let input = std::mem::replace(sample, b0 * *sample + first[side]);
                    first[side] = b1 * input + second[side] - a1 * *sample;
                    second[side] = b0 * input - a2 * *sample;
                }
            }
            [*left, *right] = frame;
        }
        self.states = states;
    }
}
