//! Takes one stage to up to eight times the rate, for only as long as it needs that.
//!
//! The fast signal is never interleaved: each point within the sample has a block of its own. The
//! delay is the same at every factor, so the factor can change from one tick to the next.

use std::f64::consts::PI;
use std::sync::LazyLock;

use fearless_simd::f32x16;

use super::lanes::*;
use super::{Block, Ramp, TICK, bessel};

pub const TAPS: usize = 16;
/// In samples, of the way up and of the way down.
pub const DELAY: usize = TAPS / 2;
pub const HIGHEST_FACTOR: usize = 8;
/// Flat to 0.21 of the rate, and 85 dB down from 0.55.
const CUTOFF: f64 = 0.38;
const KAISER_BETA: f64 = 8.5;

pub type Kernel = [f32; TAPS];
/// What a decimator owes to the next tick.
pub type Tail = [f32; TAPS];

/// The filters of one factor.
pub struct Kernels {
    /// For each point within the sample.
    pub flat: [Kernel; HIGHEST_FACTOR],
    /// The same, and for the bounds between points, with the slight dullness that `Saturator` has at
    /// a factor of 1. So its tone is the same at any factor.
    pub dull: [Kernel; HIGHEST_FACTOR],
    pub bounds: [Kernel; HIGHEST_FACTOR + 1],
}

/// The first call works them out, and so must not be on the audio thread.
pub fn kernels(factor: usize) -> &'static Kernels {
    static KERNELS: LazyLock<[Kernels; 3]> = LazyLock::new(|| [2, 4, 8].map(design));
    &KERNELS[(factor / 4).min(2)]
}

fn design(factor: usize) -> Kernels {
    let (dullness, delay) = (1.0 - (factor as f64).powi(-2), DELAY as f64);
    let down = |droop| std::array::from_fn(|point| kernel(delay + f64::from(offset(point, factor)), droop));
    let bound = |point| kernel(delay - 1.0 + point as f64 / factor as f64, dullness / 12.0);
    Kernels { flat: down(0.0), dull: down(dullness / 24.0), bounds: std::array::from_fn(bound) }
}

/// A windowed sinc around `centre`, with `droop` of it moved a sample to each side.
fn kernel(centre: f64, droop: f64) -> Kernel {
    let pulse = |t: f64| {
        let (angle, inside) = (2.0 * PI * CUTOFF * t, 1.0 - (t / (DELAY as f64 - 0.5)).powi(2));
        let sinc = if t == 0.0 { 1.0 } else { angle.sin() / angle };
        if inside > 0.0 { sinc * (bessel(KAISER_BETA * inside.sqrt()) - 1.0) } else { 0.0 }
    };
    let taps: [f64; TAPS] = std::array::from_fn(|tap| {
        let t = tap as f64 - centre;
        (1.0 - 2.0 * droop) * pulse(t) + droop * (pulse(t - 1.0) + pulse(t + 1.0))
    });
    taps.map(|tap| (tap / taps.iter().sum::<f64>()) as f32)
}

/// How far a point lies from its sample, from -0.5 to 0.5.
#[inline(always)]
pub fn offset(point: usize, factor: usize) -> f32 {
    (point as f32 + 0.5) / factor as f32 - 0.5
}

/// How many points each sample has; zero before the first tick.
#[derive(Clone, Copy, Default)]
pub struct Factor(u8);

impl Factor {
    pub fn get(self) -> usize {
        self.0.into()
    }

    /// The factors to work at over this tick, each with its weight. A change fades across.
    #[inline(always)]
    pub fn change(&mut self, wanted: usize) -> impl Iterator<Item = (usize, Ramp)> + use<> {
        let before = usize::from(std::mem::replace(&mut self.0, wanted as u8));
        let fades = before != wanted && before != 0;
        let new = (wanted, Ramp::new(f32::from(!fades), 1.0));
        std::iter::once(new).chain(fades.then_some((before, Ramp::new(1.0, 0.0))))
    }
}

/// Gathers one tick at the ordinary rate from its points.
pub struct Decimator([f32; TICK + TAPS]);

impl Decimator {
    #[inline(always)]
    pub fn new(tail: &Tail) -> Self {
        let mut sum = [0.0; TICK + TAPS];
        sum[..TAPS].copy_from_slice(tail);
        Self(sum)
    }

    /// Adds the block of one point. `kernel` is `None` at a factor of 1, which is only delayed.
    #[inline(always)]
    pub fn add<S: Simd>(&mut self, simd: S, block: &Block, weight: Ramp, kernel: Option<&Kernel>) {
        let Some(kernel) = kernel else {
            for (i, sum) in self.0[DELAY..][..TICK].iter_mut().enumerate() {
                *sum += block[i] * weight.at(i);
            }
            return;
        };
        let Aligned(padded) = &mut Aligned([0.0; TAPS + TICK + TAPS]);
        for (i, sample) in padded[TAPS..][..TICK].iter_mut().enumerate() {
            *sample = block[i] * weight.at(i);
        }
        let mut sums = [f32x16::splat(simd, 0.0); (TICK + TAPS) / 16];
        for (tap, &coefficient) in kernel.iter().enumerate() {
            for (sum, samples) in sums.iter_mut().zip(padded[TAPS - tap..].as_chunks().0) {
                *sum = f32x16::load_array_ref(simd, samples).mul_add(coefficient, *sum);
            }
        }
        for (out, sum) in self.0.as_chunks_mut().0.iter_mut().zip(sums) {
            *out = (f32x16::load_array_ref(simd, out) + sum).into();
        }
    }

    /// Adds the tick to `out`.
    #[inline(always)]
    pub fn finish(&self, tail: &mut Tail, out: &mut Block) {
        tail.copy_from_slice(&self.0[TICK..]);
        for (out, sum) in out.iter_mut().zip(&self.0) {
            *out += sum;
        }
    }
}

/// A tick between its samples. `samples` is that tick after the `TAPS` before it.
#[inline(always)]
pub fn interpolate<S: Simd>(simd: S, samples: &[f32; TAPS + TICK], kernel: &Kernel) -> [V<S>; TICK / LANES] {
    let mut sums = [splat(simd, 0.0); TICK / LANES];
    for (tap, &coefficient) in kernel.iter().enumerate() {
        for (sum, samples) in sums.iter_mut().zip(samples[tap..].as_chunks().0) {
            *sum = load(simd, samples).mul_add(coefficient, *sum);
        }
    }
    sums
}
