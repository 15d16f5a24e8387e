//! Waveshaping that does not alias: each curve is averaged between points (after Parker, Zavalishin
//! and Le Bivic), and there are as many points in a sample as the signal's steepest slope asks for.

use std::f32::consts::TAU;

use super::lanes::*;
use super::oversampling::{DELAY, Decimator, Factor, HIGHEST_FACTOR, TAPS, Tail, interpolate, kernels};
use super::{Block, Ramp, TICK};

/// Where the tube rests on its curve, which is what makes the even harmonics.
const BIAS: f32 = 0.7;
/// The top of the audible band at 96 kHz.
const AUDIBLE: f32 = 0.21;
/// The natural logarithm of the strongest alias to allow: -96 dB.
const ALLOWED: f32 = -11.0;
/// A factor is kept for this many ticks after it was last needed: longer than the lowest note's cycle.
const HOLD: u8 = 200;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Curve {
    /// x/√(1+x²).
    Soft,
    /// The same around `BIAS`.
    Tube,
    /// sin x.
    Fold,
}

impl Curve {
    /// Every curve passes through zero with a slope of 1.
    pub fn at(self, x: f32) -> f32 {
        match self {
            Self::Soft => x / x.hypot(1.0),
            Self::Tube => (Self::Soft.at(x + BIAS) - Self::Soft.at(BIAS)) * BIAS.hypot(1.0).powi(3),
            Self::Fold => x.sin(),
        }
    }

    /// Its mean over the line from one input to another. The fold is smooth enough to be read halfway.
    #[inline(always)]
    fn between<S: Simd>(self, from: V<S>, to: V<S>) -> V<S> {
        #[inline(always)]
        fn soft<S: Simd>(from: V<S>, to: V<S>) -> V<S> {
            (from + to) / (from.mul_add(from, 1.0).sqrt() + to.mul_add(to, 1.0).sqrt())
        }
        match self {
            Self::Soft => soft(from, to),
            Self::Tube => {
                let rest = splat(from.simd, BIAS);
                (soft(from + BIAS, to + BIAS) - soft(rest, rest)) * ((1.0 + BIAS * BIAS) * (1.0 + BIAS * BIAS).sqrt())
            }
            Self::Fold => sine((from + to) * (0.5 / TAU)),
        }
    }

    /// Whether a factor will do for edges of this slope per sample, at this many edges per sample.
    #[inline(always)]
    fn is_clean(self, factor: usize, slope: f32, edges: f32) -> bool {
        // The first frequency that folds into the audible band.
        let folding = factor as f32 - AUDIBLE;
        match self {
            Self::Fold => slope / TAU + 0.5 * slope.cbrt() < folding,
            // Partials fall by 1/f and by exp(-2πf/slope), and averaging takes off another 1/f.
            Self::Soft | Self::Tube => {
                (edges * AUDIBLE / (folding * folding)).ln() * slope - TAU * folding < ALLOWED * slope
            }
        }
    }
}

/// The settings over one tick.
#[derive(Clone, Copy)]
pub struct Saturation {
    pub curve: Curve,
    pub gain: Ramp,
    /// How much is heard of the curve's output, and of the input.
    pub wet: Ramp,
    pub dry: Ramp,
    /// The pitch, in cycles per sample; more than that where aliases will be brought out later.
    pub edges: f32,
}

/// One channel. Its output is `TAPS` samples late.
#[derive(Clone, Copy, Default)]
pub struct Saturator {
    history: [f32; TAPS],
    tail: Tail,
    factor: Factor,
    hold: u8,
}

impl Saturator {
    #[inline(never)]
    pub fn process<S: Simd>(&mut self, simd: S, with: &Saturation, block: &mut Block) {
        simd.vectorize(
            #[inline(always)]
            || {
                let mut samples = [0.0; TAPS + TICK];
                samples[..TAPS].copy_from_slice(&self.history);
                samples[TAPS..].copy_from_slice(block);
                self.history.copy_from_slice(&block[TICK - TAPS..]);
                for (i, out) in block.iter_mut().enumerate() {
                    *out = samples[i] * with.dry.at(i);
                }
                let (mut sum, wanted) = (Decimator::new(&self.tail), self.choose_factor(simd, with, &samples));
                for (factor, weight) in self.factor.change(wanted) {
                    let weight = Ramp::new(weight.from * with.wet.from, weight.to * with.wet.to);
                    shape(simd, with, &samples, factor, weight.map(|weight| weight / factor as f32), &mut sum);
                }
                sum.finish(&mut self.tail, block);
            },
        );
    }

    #[inline(always)]
    fn choose_factor<S: Simd>(&mut self, simd: S, with: &Saturation, samples: &[f32; TAPS + TICK]) -> usize {
        let mut steepest = splat(simd, 0.0);
        for (before, now) in samples[TAPS - 1..].as_chunks().0.iter().zip(samples[TAPS..].as_chunks().0) {
            steepest = steepest.max((load(simd, now) - load(simd, before)).abs());
        }
        let slope = super::peak(&Lanes::from(steepest)) * with.gain.to;
        let mut needed = 1;
        while needed < HIGHEST_FACTOR && !with.wet.is_zero() && !with.curve.is_clean(needed, slope, with.edges) {
            needed *= 2;
        }
        self.hold = if needed >= self.factor.get() { HOLD } else { self.hold.saturating_sub(1) };
        if self.hold > 0 {
            needed.max(self.factor.get())
        } else {
            self.hold = HOLD;
            self.factor.get() / 2
        }
    }
}

#[inline(always)]
fn shape<S: Simd>(
    simd: S,
    with: &Saturation,
    samples: &[f32; TAPS + TICK],
    factor: usize,
    weight: Ramp,
    sum: &mut Decimator,
) {
    let (kernels, mut from) = ((factor > 1).then(|| kernels(factor)), [splat(simd, 0.0); TICK / LANES]);
    for bound in 0..=factor {
        let mut to = from;
        match kernels {
            Some(kernels) => to = interpolate(simd, samples, &kernels.bounds[bound]),
            None => {
                for (to, samples) in to.iter_mut().zip(samples[DELAY - 1 + bound..].as_chunks().0) {
                    *to = load(simd, samples);
                }
            }
        }
        if let Some(point) = bound.checked_sub(1) {
            let mut shaped = [0.0; TICK];
            for (chunk, shaped) in chunks_mut(&mut shaped).iter_mut().enumerate() {
                let gain = ramp_chunk(simd, with.gain, chunk);
                *shaped = with.curve.between(from[chunk] * gain, to[chunk] * gain).into();
            }
            sum.add(simd, &shaped, weight, kernels.map(|kernels| &kernels.dull[point]));
        }
        from = to;
    }
}
