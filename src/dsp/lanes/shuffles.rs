//! Moves values between lanes: from a block for each voice to a lane for each, and back.

#[cfg(target_arch = "x86_64")]
use std::arch::x86_64::__m256;

use fearless_simd::f32x4;

use super::*;
use crate::dsp::Block;

/// Transposes the 4×4 matrix in the low halves of four vectors, and that in the high halves.
#[inline(always)]
pub fn transpose_halves<S: Simd>(rows: [V<S>; 4]) -> [V<S>; 4] {
    let simd = rows[0].simd;
    // The portable shuffles cross the halves, which costs three times as much.
    #[cfg(target_arch = "x86_64")]
    if let Some(avx2) = simd.level().as_avx2() {
        let [a, b, c, d] = transpose_avx2(avx2, [rows[0].into(), rows[1].into(), rows[2].into(), rows[3].into()]);
        return [a.simd_into(simd), b.simd_into(simd), c.simd_into(simd), d.simd_into(simd)];
    }
    let [(a0, a1), (b0, b1), (c0, c1), (d0, d1)] = [rows[0].split(), rows[1].split(), rows[2].split(), rows[3].split()];
    let (low, high) = (transpose([a0, b0, c0, d0]), transpose([a1, b1, c1, d1]));
    let combine = S::combine_f32x4;
    [
        combine(simd, low[0], high[0]),
        combine(simd, low[1], high[1]),
        combine(simd, low[2], high[2]),
        combine(simd, low[3], high[3]),
    ]
}

#[inline(always)]
fn transpose<S: Simd>([a, b, c, d]: [f32x4<S>; 4]) -> [f32x4<S>; 4] {
    let ((front_ac, back_ac), (front_bd, back_bd)) = (a.interleave(c), b.interleave(d));
    let ((first, second), (third, fourth)) = (front_ac.interleave(front_bd), back_ac.interleave(back_bd));
    [first, second, third, fourth]
}

#[cfg(target_arch = "x86_64")]
fearless_simd::kernel!(
    #[inline(always)]
    fn transpose_avx2(avx2: Avx2, rows: [__m256; 4]) -> [__m256; 4] {
        use std::arch::x86_64::{_mm256_shuffle_ps, _mm256_unpackhi_ps, _mm256_unpacklo_ps};
        let (a, b) = (_mm256_unpacklo_ps(rows[0], rows[1]), _mm256_unpackhi_ps(rows[0], rows[1]));
        let (c, d) = (_mm256_unpacklo_ps(rows[2], rows[3]), _mm256_unpackhi_ps(rows[2], rows[3]));
        [
            _mm256_shuffle_ps::<0x44>(a, c),
            _mm256_shuffle_ps::<0xee>(a, c),
            _mm256_shuffle_ps::<0x44>(b, d),
            _mm256_shuffle_ps::<0xee>(b, d),
        ]
    }
);

/// One vector from two runs of four values.
#[inline(always)]
pub fn join<S: Simd>(simd: S, low: &[f32; 4], high: &[f32; 4]) -> V<S> {
    f32x4::load_array_ref(simd, low).combine(f32x4::load_array_ref(simd, high))
}

/// Turns a block for each voice into a lane for each voice.
#[inline(always)]
pub fn to_lanes<S: Simd>(simd: S, voices: &[Block; LANES], out: &mut LaneBlock) {
    for (quad, out) in out.as_chunks_mut::<4>().0.iter_mut().enumerate() {
        let mut rows = [splat(simd, 0.0); 4];
        for (voice, row) in rows.iter_mut().enumerate() {
            *row = join(simd, &voices[voice].as_chunks().0[quad], &voices[voice + 4].as_chunks().0[quad]);
        }
        let [a, b, c, d] = transpose_halves(rows);
        *out = [a.into(), b.into(), c.into(), d.into()];
    }
}

/// The reverse of `to_lanes`.
#[inline(always)]
pub fn from_lanes<S: Simd>(simd: S, lanes: &LaneBlock, voices: &mut [Block; LANES]) {
    for (chunk, samples) in chunks(lanes).iter().enumerate() {
        for (half, voices) in voices.as_chunks_mut::<4>().0.iter_mut().enumerate() {
            let mut rows = [splat(simd, 0.0); 4];
            for (i, row) in rows.iter_mut().enumerate() {
                *row = join(simd, &samples[i].as_chunks().0[half], &samples[i + 4].as_chunks().0[half]);
            }
            for (voice, column) in voices.iter_mut().zip(transpose_halves(rows)) {
                chunks_mut(voice)[chunk] = column.into();
            }
        }
    }
}

/// Adds up the lanes of every sample.
#[inline(always)]
pub fn sum_lanes<S: Simd>(simd: S, block: &LaneBlock, out: &mut Block) {
    for (samples, out) in chunks(block).iter().zip(chunks_mut(out)) {
        let mut rows = [splat(simd, 0.0); 4];
        for (i, row) in rows.iter_mut().enumerate() {
            let (early, late) = (samples[i].as_chunks().0, samples[i + 4].as_chunks().0);
            *row = join(simd, &early[0], &late[0]) + join(simd, &early[1], &late[1]);
        }
        let [a, b, c, d] = transpose_halves(rows);
        *out = ((a + b) + (c + d)).into();
    }
}

/// Adds up the lanes of each of four vectors.
#[inline(always)]
pub fn sum_each<S: Simd>(vectors: [V<S>; 4]) -> [f32; 4] {
    let [a, b, c, d] = transpose_halves(vectors);
    let (low, high) = ((a + b) + (c + d)).split();
    (low + high).into()
}
