//! Eight values side by side: the vector type, and the maths that kernels share.
//!
//! Functions here are `inline(always)` so that they compile to the caller's instruction set.

mod dispatch;
mod shuffles;

use std::f32::consts::LN_2;

pub use fearless_simd::prelude::*;
use fearless_simd::{f32x8, i32x8, mask32x8, u32x8};

pub(crate) use self::dispatch::{baseline, dispatch};
pub use self::shuffles::*;
use super::{PROGRESS, Ramp, TICK};

pub const LANES: usize = 8;

/// Eight values in registers.
pub type V<S> = f32x8<S>;
pub type Bits<S> = u32x8<S>;
pub type Mask<S> = mask32x8<S>;
/// Eight values at rest.
pub type Lanes = [f32; LANES];
/// One tick of eight voices.
pub type LaneBlock = [Lanes; TICK];
/// One bit for each lane.
pub type LaneSet = u8;

/// A load or a store that straddles two lines of the cache costs twice as much.
#[derive(Clone, Copy, Default)]
#[repr(align(64))]
pub struct Aligned<T>(pub T);

#[inline(always)]
pub fn load<S: Simd>(simd: S, lanes: &Lanes) -> V<S> {
    V::load_array_ref(simd, lanes)
}

#[inline(always)]
pub fn splat<S: Simd>(simd: S, value: f32) -> V<S> {
    V::splat(simd, value)
}

#[inline(always)]
pub fn mask<S: Simd>(simd: S, set: LaneSet) -> Mask<S> {
    Mask::from_bitmask(simd, set.into())
}

#[inline(always)]
pub fn set_of<S: Simd>(mask: Mask<S>) -> LaneSet {
    mask.to_bitmask() as LaneSet
}

/// The lanes in a set, lowest first.
pub fn members(mut set: LaneSet) -> impl Iterator<Item = usize> + Clone {
    std::iter::from_fn(move || {
        let lane = (set != 0).then(|| set.trailing_zeros() as usize % LANES)?;
        set &= set - 1;
        Some(lane)
    })
}

/// A block as vectors of consecutive samples.
#[inline(always)]
pub fn chunks<T>(block: &[T; TICK]) -> &[[T; LANES]] {
    block.as_chunks().0
}

#[inline(always)]
pub fn chunks_mut<T>(block: &mut [T; TICK]) -> &mut [[T; LANES]] {
    block.as_chunks_mut().0
}

/// The values of a ramp over the samples of one chunk.
#[inline(always)]
pub fn ramp_chunk<S: Simd>(simd: S, ramp: Ramp, chunk: usize) -> V<S> {
    load(simd, &chunks(&PROGRESS)[chunk]).mul_add(ramp.to - ramp.from, ramp.from)
}

/// A ramp in every lane.
#[derive(Clone, Copy, Default)]
pub struct LaneRamp {
    from: Lanes,
    to: Lanes,
}

impl LaneRamp {
    pub const fn steady(value: f32) -> Self {
        Self { from: [value; LANES], to: [value; LANES] }
    }

    /// Heads for new values. Lanes in `jump` have no past worth starting from.
    #[inline(always)]
    pub fn advance<S: Simd>(&mut self, to: V<S>, jump: Mask<S>) {
        self.from = jump.select(to, load(to.simd, &self.to)).into();
        self.to = to.into();
    }

    #[inline(always)]
    pub fn line<S: Simd>(&self, simd: S) -> Line<S> {
        let (from, to) = self.ends(simd);
        Line { from, rise: to - from }
    }

    #[inline(always)]
    pub fn ends<S: Simd>(&self, simd: S) -> (V<S>, V<S>) {
        (load(simd, &self.from), load(simd, &self.to))
    }

    #[inline(always)]
    pub fn lane(&self, lane: usize) -> Ramp {
        Ramp::new(self.from[lane], self.to[lane])
    }

    /// Moves the value that one lane will start its next tick from.
    pub fn scale(&mut self, lane: usize, factor: f32) {
        self.to[lane] *= factor;
    }

    /// Where each lane is heading.
    #[inline(always)]
    pub fn goals(&self) -> &Lanes {
        &self.to
    }

    #[inline(always)]
    pub fn is_steady<S: Simd>(&self, simd: S) -> bool {
        load(simd, &self.from).simd_eq(load(simd, &self.to)).all_true()
    }

    /// The lanes that are not zero throughout.
    #[inline(always)]
    pub fn nonzero<S: Simd>(&self, simd: S) -> LaneSet {
        set_of(load(simd, &self.from).simd_ne(0.0) | load(simd, &self.to).simd_ne(0.0))
    }
}

/// Notices when an input has stopped changing, so that what follows from it need not be worked out.
#[derive(Clone, Copy, Default)]
pub struct Steady {
    last: Lanes,
    unchanged: bool,
}

impl Steady {
    /// True from the second repeat on, by when any ramp has arrived.
    #[inline(always)]
    pub fn holds<S: Simd>(&mut self, value: V<S>, jump: Mask<S>) -> bool {
        let same = (value.simd_eq(load(value.simd, &self.last)) & !jump).all_true();
        self.last = value.into();
        std::mem::replace(&mut self.unchanged, same) && same
    }
}

/// A `LaneRamp` in registers.
#[derive(Clone, Copy)]
pub struct Line<S: Simd> {
    from: V<S>,
    rise: V<S>,
}

impl<S: Simd> Line<S> {
    #[inline(always)]
    pub fn at(self, index: usize) -> V<S> {
        self.rise.mul_add(PROGRESS[index], self.from)
    }
}

/// 2 to the power `x`, to a relative error of 3e-7 (0.0005 cent).
#[inline(always)]
pub fn exp2<S: Simd>(x: V<S>) -> V<S> {
    let x = x.max(-100.0).min(100.0);
    let whole = x.round_ties_even();
    let f = (x - whole) * LN_2;
    let mut series = splat(x.simd, 1.0 / 720.0);
    for term in [1.0 / 120.0, 1.0 / 24.0, 1.0 / 6.0, 0.5, 1.0, 1.0] {
        series = series.mul_add(f, term);
    }
    let power: V<S> = ((whole.to_int::<i32x8<S>>() + 127) << 23u32).bitcast();
    series * power
}

/// The binary logarithm of a positive number, to an error of 2e-4.
#[inline(always)]
pub fn log2<S: Simd>(x: V<S>) -> V<S> {
    let bits: i32x8<S> = x.bitcast();
    let mantissa: V<S> = ((bits & 0x007f_ffff) | 0x3f80_0000).bitcast();
    let t = (mantissa - 1.0) / (mantissa + 1.0);
    let series = (t * t).mul_add(0.2, 1.0 / 3.0).mul_add(t * t, 1.0) * t;
    series.mul_add(2.0 / LN_2, ((bits >> 23u32) - 127).to_float::<V<S>>())
}

/// sin(x·π/2) for `x` from -1 to 1, to an error of 2e-7.
#[inline(always)]
pub fn quarter_sine<S: Simd>(x: V<S>) -> V<S> {
    // The least-squares fit at Chebyshev nodes.
    #[allow(clippy::approx_constant, reason = "the first term is fitted too")]
    const TERMS: [f32; 5] = [1.570_796_3, -0.645_963_4, 0.079_688_475, -0.004_672_220_4, 0.000_150_817_16];
    let square = x * x;
    let high = (square * square).mul_add(TERMS[4], square.mul_add(TERMS[3], TERMS[2]));
    high.mul_add(square * square, square.mul_add(TERMS[1], TERMS[0])) * x
}

/// Reads 32 bits as a signed fraction from -1 to 1.
#[inline(always)]
pub fn signed_fraction<S: Simd>(bits: Bits<S>) -> V<S> {
    bits.bitcast::<i32x8<S>>().to_float::<V<S>>() * (1.0 / 2_147_483_648.0)
}

/// A triangle wave that starts at zero and rises. `quarter_sine` of it is a sine.
#[inline(always)]
pub fn triangle<S: Simd>(phase: Bits<S>) -> V<S> {
    (phase + 0x4000_0000).bitcast::<i32x8<S>>().to_float::<V<S>>().abs().mul_add(1.0 / 1_073_741_824.0, -1.0)
}

#[inline(always)]
pub fn truncate<S: Simd>(x: V<S>) -> [i32; LANES] {
    x.to_int::<i32x8<S>>().into()
}

/// Turns any number of cycles into a phase, where 2³² is one cycle.
#[inline(always)]
pub fn to_phase<S: Simd>(cycles: V<S>) -> Bits<S> {
    let fraction = cycles - cycles.round_ties_even();
    ((fraction * 2_147_483_648.0).to_int::<i32x8<S>>() << 1u32).bitcast()
}

/// The sine of any number of cycles.
#[inline(always)]
pub fn sine<S: Simd>(cycles: V<S>) -> V<S> {
    quarter_sine(triangle(to_phase(cycles)))
}

/// Compiles `work`, which must be `inline(always)`, as a function of its own. That keeps rare paths
/// out of the hot ones.
#[inline(never)]
pub fn apart<S: Simd>(simd: S, work: impl FnOnce()) {
    simd.vectorize(work);
}
