//! Reads a recording at any speed, through a windowed sinc that leaves out both the images of
//! the recording's rate and whatever the speed would push past the Nyquist frequency.

use std::f64::consts::PI;
use std::sync::LazyLock;

use super::lanes::*;
use super::{Block, TICK, bessel};

/// Samples of the recording for each of the output. Beyond half of this, some aliases remain.
pub const FASTEST: f32 = 32.0;
/// The most that one tick reads.
pub const LONGEST_WINDOW: usize = 2048;
/// Where the stop band begins, as a share of the recording's rate and of the output's.
const STOPS: [f64; 2] = [0.62, 0.52];
/// There is a kernel for each semitone of speed from where the second of those takes over.
const KERNELS: usize = 52;
const KAISER_BETA: f64 = 9.0;
/// The width of the transition, times the number of taps.
const TRANSITION: f64 = 5.75;

/// A place in a recording, or a step, in 2³² parts of a sample.
pub type Place = i64;
pub const ONE: Place = 1 << 32;

pub struct Kernel {
    /// A multiple of `LANES`. The place that is read lies just after the first half of them.
    pub taps: usize,
    /// There are 2 to this power rows between two samples, and one more.
    phase_bits: u32,
    rows: Vec<Lanes>,
}

/// The first call works them all out, and so must not be on the audio thread.
#[inline]
pub fn kernel(speed_octaves: f32) -> &'static Kernel {
    static ALL: LazyLock<Vec<Kernel>> = LazyLock::new(|| (0..KERNELS).map(Kernel::new).collect());
    /// The binary logarithm of `STOPS[1] / STOPS[0]`.
    const FIRST_OCTAVES: f32 = -0.2538;
    &ALL[((12.0 * (speed_octaves - FIRST_OCTAVES) + 0.999) as usize).min(KERNELS - 1)]
}

impl Kernel {
    fn new(semitones: usize) -> Self {
        let stop = STOPS[0] * (-(semitones as f64) / 12.0).exp2();
        let taps = ((14.8 / stop) as usize).next_multiple_of(LANES);
        let (cutoff, half) = (stop - 0.5 * TRANSITION / taps as f64, taps as f64 / 2.0);
        // A duller kernel is smoother, and needs fewer rows.
        let phase_bits = 6 - (semitones.saturating_sub(3) / 12) as u32;
        let pulse = |t: f64| {
            let angle = 2.0 * PI * cutoff * t;
            let sinc = if t == 0.0 { 1.0 } else { angle.sin() / angle };
            sinc * (bessel(KAISER_BETA * (1.0 - (t / half).powi(2)).max(0.0).sqrt()) - 1.0)
        };
        let row = |phase: usize| {
            let centre = half - 1.0 + phase as f64 / f64::from(1 << phase_bits);
            let row = Vec::from_iter((0..taps).map(|tap| pulse(tap as f64 - centre)));
            let sum: f64 = row.iter().sum();
            row.into_iter().map(move |tap| (tap / sum) as f32)
        };
        let rows = Vec::from_iter((0..=1 << phase_bits).flat_map(row));
        Self { taps, phase_bits, rows: rows.as_chunks().0.to_vec() }
    }

    /// Reads one tick from the `place` within the window's first sample. The step changes by `bend` with each.
    #[inline(always)]
    pub fn read<S: Simd>(&self, simd: S, window: &[f32], [place, step, bend]: [Place; 3], out: &mut Block) {
        if (place, step, bend) == (0, ONE, 0) {
            return out.copy_from_slice(&window[self.taps / 2 - 1..][..TICK]);
        }
        // With a known length, the usual kernels are unrolled.
        match self.taps / LANES {
            3 => self.convolve(simd, 3, window, [place, step, bend], out),
            4 => self.convolve(simd, 4, window, [place, step, bend], out),
            5 => self.convolve(simd, 5, window, [place, step, bend], out),
            vectors => self.convolve(simd, vectors, window, [place, step, bend], out),
        }
    }

    #[inline(always)]
    fn convolve<S: Simd>(
        &self,
        simd: S,
        vectors: usize,
        window: &[f32],
        [mut place, mut step, bend]: [Place; 3],
        out: &mut Block,
    ) {
        let mut sums = [[0.0; LANES]; TICK];
        for sum in &mut sums {
            let (whole, fraction) = ((place >> 32) as usize, place as u32);
            let row = (fraction >> (32 - self.phase_bits)) as usize * vectors;
            let (samples, rows) =
                (window[whole..whole + vectors * LANES].as_chunks().0, &self.rows[row..row + 2 * vectors]);
            let (mut before, mut after) = (splat(simd, 0.0), splat(simd, 0.0));
            for vector in 0..vectors {
                let samples = load(simd, &samples[vector]);
                before = samples.mul_add(load(simd, &rows[vector]), before);
                after = samples.mul_add(load(simd, &rows[vectors + vector]), after);
            }
            let between = ((fraction << self.phase_bits) >> 1) as i32 as f32 * (1.0 / 2_147_483_648.0);
            *sum = (after - before).mul_add(between, before).into();
            (place, step) = (place + step, step + bend);
        }
        sum_lanes(simd, &sums, out);
    }
}

/// How far a place moves in one tick.
#[inline(always)]
pub fn travel(step: Place, bend: Place) -> Place {
    TICK as Place * step + (TICK * (TICK - 1) / 2) as Place * bend
}
