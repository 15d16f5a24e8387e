//! Seeded randomness, so that a performance renders the same every time.

use super::lanes::{Bits, Simd};

/// Steele, Lea and Flood's `SplitMix64`.
#[derive(Clone, Copy, Debug)]
pub struct Random(u64);

impl Random {
    pub const fn new(seed: u64) -> Self {
        Self(seed)
    }

    /// From 0 to 1, and always the same for the same two numbers.
    pub fn scattered(seed: u32, index: u32) -> f32 {
        let mut random = Self::new((u64::from(seed) << 32 | u64::from(index)).wrapping_mul(0x9e37_79b9_7f4a_7c15));
        random.bits();
        (random.bits() >> 8) as f32 / 16_777_216.0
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
