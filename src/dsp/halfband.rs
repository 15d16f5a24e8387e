//! Doubles and halves the sample rate with a polyphase allpass filter, which delays by only a
//! few samples. The elliptic design is Valenzuela and Constantinides'.

use std::f64::consts::PI;

use fearless_simd::f32x4;

use super::lanes::*;
use super::{Stereo, TICK};

const SECTIONS: usize = 5;
/// Width of the transition band at the doubled rate: 20 to 24.1 kHz at 2 × 44.1 kHz.
const TRANSITION: f64 = 0.046;

/// Both allpass paths of both channels: left even, left odd, right even, right odd.
type Paths = [f32; 4];

/// Serves one direction; a round trip takes two.
#[derive(Clone, Copy)]
pub struct Halfband {
    coefficients: [Paths; SECTIONS],
    memory: [Paths; SECTIONS + 1],
}

impl Default for Halfband {
    fn default() -> Self {
        let section = |i| {
            let (even, odd) = (coefficient(2 * i), coefficient(2 * i + 1));
            [even, odd, even, odd]
        };
        Self { coefficients: std::array::from_fn(section), memory: Default::default() }
    }
}

impl Halfband {
    pub fn clear(&mut self) {
        self.memory = Default::default();
    }

    /// Turns two ticks at the doubled rate into one.
    #[inline(always)]
    pub fn halve<S: Simd>(&mut self, simd: S, fast: &[Stereo; 2], out: &mut Stereo) {
        let mut paths = Aligned([[0.0; 4]; TICK]);
        for (i, paths) in paths.0.iter_mut().enumerate() {
            let ([left, right], at) = (&fast[2 * i / TICK], 2 * i % TICK);
            *paths = [left[at + 1], left[at], right[at + 1], right[at]];
        }
        self.run(simd, &mut paths.0);
        for (i, paths) in paths.0.iter().enumerate() {
            (out[0][i], out[1][i]) = (0.5 * (paths[0] + paths[1]), 0.5 * (paths[2] + paths[3]));
        }
    }

    /// Turns one tick into two at the doubled rate.
    #[inline(always)]
    pub fn double<S: Simd>(&mut self, simd: S, [left, right]: &Stereo, out: &mut [Stereo; 2]) {
        let mut paths = Aligned([[0.0; 4]; TICK]);
        for (i, paths) in paths.0.iter_mut().enumerate() {
            *paths = [left[i], left[i], right[i], right[i]];
        }
        self.run(simd, &mut paths.0);
        for (i, paths) in paths.0.iter().enumerate() {
            let ([left, right], at) = (&mut out[2 * i / TICK], 2 * i % TICK);
            [left[at], left[at + 1], right[at], right[at + 1]] = *paths;
        }
    }

    #[inline(always)]
    fn run<S: Simd>(&mut self, simd: S, block: &mut [Paths; TICK]) {
        let mut memory = [f32x4::splat(simd, 0.0); SECTIONS + 1];
        for (register, stored) in memory.iter_mut().zip(&self.memory) {
            *register = f32x4::load_array_ref(simd, stored);
        }
        for paths in block {
            let mut signal = f32x4::load_array_ref(simd, paths);
            for (section, coefficients) in self.coefficients.iter().enumerate() {
                let last_in = std::mem::replace(&mut memory[section], signal);
                signal = (signal - memory[section + 1]).mul_add(f32x4::load_array_ref(simd, coefficients), last_in);
            }
            (memory[SECTIONS], *paths) = (signal, signal.into());
        }
        for (register, stored) in memory.iter().zip(&mut self.memory) {
            *stored = (*register).into();
        }
    }
}

fn coefficient(index: usize) -> f32 {
    let selectivity = ((1.0 - 2.0 * TRANSITION) * PI / 4.0).tan().powi(2);
    let root = (1.0 - selectivity * selectivity).powf(0.25);
    let e = 0.5 * (1.0 - root) / (1.0 + root);
    let nome = e + 2.0 * e.powi(5) + 15.0 * e.powi(9) + 150.0 * e.powi(13);

    let angle = (index + 1) as f64 * PI / (4 * SECTIONS + 1) as f64;
    let sign = |m: i32| f64::from(1 - 2 * (m % 2));
    let above: f64 = (0..6).map(|m| sign(m) * nome.powi(m * (m + 1)) * (f64::from(2 * m + 1) * angle).sin()).sum();
    let below: f64 = (1..6).map(|m| sign(m) * nome.powi(m * m) * (f64::from(2 * m) * angle).cos()).sum();
    let pole = (nome.powf(0.25) * above / (0.5 + below)).powi(2);
    let x = ((1.0 - pole * selectivity) * (1.0 - pole / selectivity)).sqrt() / (1.0 + pole);
    ((1.0 - x) / (1.0 + x)) as f32
}
