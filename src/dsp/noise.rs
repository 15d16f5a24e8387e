//! Independent noise in each lane, from brown through white to violet.
//!
//! White noise passes a row of shelves two octaves apart, each as high as the slope is over that span.

use super::lanes::*;
use super::one_pole;
use super::random::scramble;

const CORNERS_HZ: [f32; 5] = [40.0, 160.0, 640.0, 2560.0, 10_240.0];

/// The coefficients of the shelves.
#[derive(Clone, Copy)]
pub struct Bands([f32; CORNERS_HZ.len()]);

impl Bands {
    pub fn new(rate: f32) -> Self {
        Self(CORNERS_HZ.map(|hz| one_pole(hz, rate)))
    }
}

#[derive(Clone, Copy, Default)]
pub struct Noise {
    counters: [u32; LANES],
    lows: [Lanes; CORNERS_HZ.len()],
}

impl Noise {
    pub fn seed(&mut self, lane: usize, seed: u32) {
        self.counters[lane] = seed;
        self.lows.iter_mut().for_each(|low| low[lane] = 0.0);
    }

    #[inline(always)]
    pub fn add_white<S: Simd>(&mut self, simd: S, level: &LaneRamp, block: &mut LaneBlock) {
        let mut counters = Bits::load_array(simd, self.counters);
        let level = level.line(simd);
        for (i, sample) in block.iter_mut().enumerate() {
            counters += 0x9e37_79b9;
            *sample = signed_fraction(scramble(counters)).mul_add(level.at(i), load(simd, sample)).into();
        }
        self.counters = counters.into();
    }

    /// `colour` is the slope, from -1 to 1 for -6 to 6 dB an octave.
    #[inline(always)]
    pub fn add_coloured<S: Simd>(&mut self, colour: V<S>, bands: &Bands, level: &LaneRamp, block: &mut LaneBlock) {
        let (simd, mut white) = (colour.simd, [[0.0; LANES]; super::TICK]);
        self.add_white(simd, &LaneRamp::steady(1.0), &mut white);
        // The slope turns about the frequency, in octaves above the shelves' foot, that keeps the loudness.
        let pivot = colour.simd_lt(0.0).select(colour.mul_add(-2.4, -6.6), splat(simd, -9.4));
        let (gain, shelf, mut lows) = (exp2(pivot * colour), exp2(colour * 2.0), [colour; CORNERS_HZ.len()]);
        for (low, stored) in lows.iter_mut().zip(&self.lows) {
            *low = load(simd, stored);
        }
        let level = level.line(simd);
        for (i, (sample, white)) in block.iter_mut().zip(&white).enumerate() {
            let mut noise = load(simd, white) * gain;
            for (low, coefficient) in lows.iter_mut().zip(bands.0) {
                // Halfway through the step, the pole does not lead the input.
                let step = (noise - *low) * coefficient;
                noise = (noise - step.mul_add(0.5, *low)).mul_add(shelf, step.mul_add(0.5, *low));
                *low += step;
            }
            *sample = noise.mul_add(level.at(i), load(simd, sample)).into();
        }
        for (stored, low) in self.lows.iter_mut().zip(lows) {
            *stored = low.into();
        }
    }
}
