//! Reads one cycle of a wave at any phases, with a 4-point B-spline.
//!
//! The spline dulls a wave by sinc⁴, which the tables make up for in advance. In return its
//! images fall by 24 dB an octave, far faster than those of an interpolating cubic.

use super::lanes::*;
use super::{Block, Ramp, TICK};

/// Points that a cycle repeats at its end, so that no read has to wrap.
pub const OVERLAP: usize = 3;

/// A phase for each sample of a tick, where 2³² is one cycle.
pub type Phases = [u32; TICK];

/// The points of one cycle.
#[derive(Clone, Copy)]
pub struct Points<'a> {
    /// Always `2^bits + OVERLAP` long.
    points: &'a [f32],
    /// Always from 1 to 16.
    bits: u32,
}

impl<'a> Points<'a> {
    /// Takes the first `2^bits + OVERLAP` points, if there are that many.
    #[inline(always)]
    pub fn new(points: &'a [f32], bits: u32) -> Option<Self> {
        let bits = bits.clamp(1, 16);
        Some(Self { points: points.get(..(1 << bits) + OVERLAP)?, bits })
    }

    #[inline(always)]
    #[allow(unsafe_code, reason = "this runs for every sample of every oscillator")]
    fn around(self, phase: &u32) -> &'a [f32; 4] {
        // SAFETY: a reference is valid to read. Being volatile keeps the compiler from working out
        // the indices in a vector, from which they are slow to extract.
        let index = (unsafe { std::ptr::read_volatile(phase) } >> (32 - self.bits)) as usize;
        // SAFETY: the shift leaves `index` below 2^bits, and `new` made sure of three more points.
        unsafe { &*self.points.as_ptr().add(index).cast() }
    }

    /// The wave at eight phases.
    #[inline(always)]
    fn read<S: Simd>(self, simd: S, phases: &[u32; LANES]) -> V<S> {
        let mut rows = [splat(simd, 0.0); 4];
        for (i, row) in rows.iter_mut().enumerate() {
            *row = join(simd, self.around(&phases[i]), self.around(&phases[i + 4]));
        }
        let [y0, y1, y2, y3] = transpose_halves(rows);
        let t = signed_fraction((Bits::load_array_ref(simd, phases) << self.bits) >> 1u32);

        // Six times the spline; the tables hold a sixth of the wave.
        let outer = y0 + y2;
        let cubic = (y3 - y0).mul_add(1.0 / 3.0, y1 - y2);
        let t3 = t * 3.0;
        cubic.mul_add(t, y1.mul_add(-2.0, outer)).mul_add(t * t3, (y2 - y0).mul_add(t3, y1.mul_add(4.0, outer)))
    }
}

/// One cycle of a wave.
#[derive(Clone, Copy)]
pub enum Cycle<'a> {
    Points(Points<'a>),
    /// Three times quicker to work out than to look up.
    Sine,
}

impl Cycle<'_> {
    /// Calls `take` with the index and the values of each chunk of a tick.
    #[inline(always)]
    pub fn read<S: Simd>(self, simd: S, phases: &Phases, mut take: impl FnMut(usize, V<S>)) {
        match self {
            Self::Points(points) => {
                for (chunk, phases) in chunks(phases).iter().enumerate() {
                    take(chunk, points.read(simd, phases));
                }
            }
            Self::Sine => {
                for (chunk, phases) in chunks(phases).iter().enumerate() {
                    take(chunk, quarter_sine(triangle(Bits::load_array_ref(simd, phases))));
                }
            }
        }
    }

    /// Adds the wave at `phases`, times `weight`, to `out`.
    #[inline(always)]
    pub fn add<S: Simd>(self, simd: S, phases: &Phases, weight: Ramp, out: &mut Block) {
        self.read(
            simd,
            phases,
            #[inline(always)]
            |chunk, wave| {
                let out = &mut chunks_mut(out)[chunk];
                *out = wave.mul_add(ramp_chunk(simd, weight, chunk), load(simd, out)).into();
            },
        );
    }
}

/// The value a share `t` of the way from the second of four samples to the third.
#[inline(always)]
pub fn hermite([y0, y1, y2, y3]: [f32; 4], t: f32) -> f32 {
    let cubic = 0.5 * (y3 - y0) + 1.5 * (y1 - y2);
    let square = y0 - 2.5 * y1 + 2.0 * y2 - 0.5 * y3;
    ((cubic * t + square) * t + 0.5 * (y2 - y0)) * t + y1
}

/// The same in every lane.
#[inline(always)]
pub fn hermite_lanes<S: Simd>([y0, y1, y2, y3]: [V<S>; 4], t: V<S>) -> V<S> {
    let cubic = (y3 - y0).mul_add(0.5, (y1 - y2) * 1.5);
    let square = y1.mul_add(-2.5, y0) + y3.mul_add(-0.5, y2 + y2);
    cubic.mul_add(t, square).mul_add(t, (y2 - y0) * 0.5).mul_add(t, y1)
}
