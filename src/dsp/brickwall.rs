//! Removes all that lies above hearing, with a twelfth-order Chebyshev filter of the second kind.
//!
//! Oscillators may fold harmonics into that band, and distortion would mix those down.

use std::f64::consts::PI;

use realfft::num_complex::Complex64;

use super::lanes::*;
use super::{Stereo, TICK};

const SECTIONS: usize = 6;
const STOP_HZ: f64 = 20_500.0;
const HIGHEST_STOP: f64 = 0.46;
const STOP_DB: f64 = 72.0;
/// From this rate on, nothing folds.
const ROOMY_RATE: f32 = 64_000.0;

/// Its sections stand side by side, as partial fractions, each in a lane. One more lane passes the input.
#[derive(Clone, Copy)]
pub struct Brickwall {
    /// b0, b1, a1 and a2.
    sections: Option<[Lanes; 4]>,
    states: [[Lanes; 2]; 2],
}

/// b0 (which is also b2), b1, a1 and a2 of each section, as they would be one after the other.
fn cascade(rate: f32) -> [[f64; 4]; SECTIONS] {
    let stop = (PI * (STOP_HZ / f64::from(rate)).min(HIGHEST_STOP)).tan();
    let spread = 10f64.powf(STOP_DB / 20.0).asinh() / (2 * SECTIONS) as f64;
    std::array::from_fn(|index| {
        let (sin, cos) = (PI * (2 * index + 1) as f64 / (4 * SECTIONS) as f64).sin_cos();
        // (1 + zero·s²) / (1 + damping·s + pole·s²), under the bilinear transform.
        let (real, imaginary) = (spread.sinh() * sin / stop, spread.cosh() * cos / stop);
        let (zero, damping, pole) = ((cos / stop).powi(2), 2.0 * real, real * real + imaginary * imaginary);
        [1.0 + zero, 2.0 - 2.0 * zero, 2.0 - 2.0 * pole, 1.0 - damping + pole].map(|x| x / (1.0 + damping + pole))
    })
}

fn partial_fractions(cascade: &[[f64; 4]; SECTIONS]) -> [Lanes; 4] {
    let mut lanes = [[0.0; LANES]; 4];
    for (lane, &[.., a1, a2]) in cascade.iter().enumerate() {
        let pole = Complex64::new(-0.5 * a1, (a2 - 0.25 * a1 * a1).sqrt());
        let factor = |(other, &[b0, b1, a1, a2]): (usize, &[f64; 4])| {
            let delay = pole.inv();
            let below = if other == lane { 1.0 - pole.conj() * delay } else { 1.0 + (a1 + a2 * delay) * delay };
            (b0 + (b1 + b0 * delay) * delay) / below
        };
        let residue = 2.0 * cascade.iter().enumerate().map(factor).product::<Complex64>();
        for (lanes, value) in lanes.iter_mut().zip([residue.re, -(residue * pole.conj()).re, a1, a2]) {
            lanes[lane] = value as f32;
        }
    }
    lanes[0][SECTIONS] = cascade.iter().map(|[b0, .., a2]| b0 / a2).product::<f64>() as f32;
    lanes
}

impl Brickwall {
    pub fn new(rate: f32) -> Self {
        Self { sections: (rate < ROOMY_RATE).then(|| partial_fractions(&cascade(rate))), states: Default::default() }
    }

    pub fn clear(&mut self) {
        self.states = Default::default();
    }

    #[inline(always)]
    pub fn process<S: Simd>(&mut self, simd: S, signal: &mut Stereo) {
        let Some([b0, b1, a1, a2]) = &self.sections else { return };
        let (b0, b1, a1, a2) = (load(simd, b0), load(simd, b1), -load(simd, a1), -load(simd, a2));
        let [[a, b], [c, d]] = &self.states;
        let mut states = [[load(simd, a), load(simd, b)], [load(simd, c), load(simd, d)]];
        let mut parts = Aligned([[[0.0; LANES]; TICK]; 2]);
        #[allow(clippy::needless_range_loop, reason = "the two sides go in step, so that neither waits")]
        for i in 0..TICK {
            for (side, [first, second]) in states.iter_mut().enumerate() {
                let output = b0.mul_add(signal[side][i], *first);
                (*first, *second) = (a1.mul_add(output, b1.mul_add(signal[side][i], *second)), a2 * output);
                parts.0[side][i] = output.into();
            }
        }
        for side in 0..2 {
            self.states[side] = [states[side][0].into(), states[side][1].into()];
            sum_lanes(simd, &parts.0[side], &mut signal[side]);
        }
    }
}

#[cfg(test)]
mod tests {
    use fearless_simd::{Level, dispatch};

    use super::*;
    use crate::dsp::QUIET;

    #[test]
    fn it_answers_an_impulse_as_its_sections_in_a_row_would() {
        for rate in [8000.0, 44_100.0, 48_000.0, 63_000.0] {
            let (mut signal, mut exact) = (QUIET, [0.0; TICK]);
            (signal[1][0], exact[0]) = (1.0, 1.0);
            dispatch!(Level::new(), simd => Brickwall::new(rate).process(simd, &mut signal));
            for [b0, b1, a1, a2] in cascade(rate) {
                let (mut first, mut second) = (0.0, 0.0);
                for sample in &mut exact {
                    let input = std::mem::replace(sample, b0 * *sample + first);
                    (first, second) = (b1 * input + second - a1 * *sample, b0 * input - a2 * *sample);
                }
            }
            assert!(signal[1].iter().zip(exact).all(|(&ours, exact)| (f64::from(ours) - exact).abs() < 1e-5), "{rate}");
        }
    }
}
