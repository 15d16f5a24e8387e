//! Seeded randomness, so that a performance renders the same every time.

use super::lanes::{Bits, LANES, LaneBlock, LaneRamp, Simd, SimdBase, SimdFloat, load, signed_fraction};

/// Steele, Lea and Flood's `SplitMix64`.
#[derive(Clone, Copy, Debug)]
pub struct Random(u64);

impl Random {
    pub const fn new(seed: u64) -> Self {
        Self(seed)
    }

    pub const fn bits(&mut self) -> u32 {
        self.0 = self.0.wrapping_add(0x9e37_79b9_7f4a_7c15);
        let mixed = (self.0 ^ (self.0 >> 30)).wrapping_mul(0xbf58_476d_1ce4_e5b9);
        let mixed = (mixed ^ (mixed >> 27)).wrapping_mul(0x94d0_49bb_1331_11eb);
        (mixed >> 32) as u32
    }

    /// Uniform from -1 to 1.
    pub fn bipolar(&mut self) -> f32 {
        self.bits() as i32 as f32 / 2_147_483_648.0
    }

    pub fn below(&mut self, limit: usize) -> usize {
        ((u64::from(self.bits()) * limit as u64) >> 32) as usize
    }
}

/// Bits that look unrelated for neighbouring inputs.
#[inline(always)]
pub fn scramble<S: Simd>(x: Bits<S>) -> Bits<S> {
    let x = (x ^ (x >> 16u32)) * 0x85eb_ca6b;
    let x = (x ^ (x >> 13u32)) * 0xc2b2_ae35;
    x ^ (x >> 16u32)
}

/// Independent white noise in each lane.
#[derive(Clone, Copy, Default)]
pub struct Noise {
    counters: [u32; LANES],
}

impl Noise {
    pub fn seed(&mut self, lane: usize, seed: u32) {
        self.counters[lane] = seed;
    }

    #[inline(always)]
    pub fn add<S: Simd>(&mut self, simd: S, level: &LaneRamp, block: &mut LaneBlock) {
        let mut counters = Bits::load_array(simd, self.counters);
        let level = level.line(simd);
        for (i, sample) in block.iter_mut().enumerate() {
            counters += 0x9e37_79b9;
            *sample = signed_fraction(scramble(counters)).mul_add(level.at(i), load(simd, sample)).into();
        }
        self.counters = counters.into();
    }
}
