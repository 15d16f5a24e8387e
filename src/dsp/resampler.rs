//! Reads a recording at any speed, through a windowed sinc that leaves out both the images of
//! the recording's rate and whatever the speed would push past the Nyquist frequency.

use std::f64::consts::PI;
use std::sync::LazyLock;

use super::lanes::*;
use super::{Block, TICK, bessel};

/// Samples of the recording for each of the output. Beyond half of this, some aliases remain.
pub const FASTEST: f32 = 32.0;
/// The most that one tick reads.
const LONGEST_WINDOW: usize = 2048;
/// Where the stop band begins, as a share of the recording's rate and of the output's.
const STOPS: [f64; 2] = [0.62, 0.52];
/// There is a kernel for each semitone of speed from where the second of those takes over.
const KERNELS: usize = 52;
const MOST_ROWS: usize = 64;
const MOST_VECTORS: usize = 64;
const KAISER_BETA: f64 = 9.0;
/// The width of the transition, times the number of taps.
const TRANSITION: f64 = 5.75;

/// A place in a recording, or a step, in 2³² parts of a sample.
pub type Place = i64;
pub const ONE: Place = 1 << 32;

/// The samples that one tick reads.
pub type Window = [f32; LONGEST_WINDOW + MOST_VECTORS * LANES];

pub struct Kernel {
    /// A multiple of `LANES`. The place that is read lies just after the first half of them.
    pub taps: usize,
    /// There are 2 to this power rows between two samples.
    phase_bits: u32,
    rows: Vec<Taps>,
}

/// Some taps of a row, and how they differ in the next.
#[derive(Clone, Copy, Default)]
#[repr(align(64))]
struct Taps {
    here: Lanes,
    onward: Lanes,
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
        let pairs = rows.as_chunks::<LANES>().0.iter().zip(rows[taps..].as_chunks::<LANES>().0);
        let mut rows = Vec::from_iter(
            pairs.map(|(&here, next)| Taps { here, onward: std::array::from_fn(|lane| next[lane] - here[lane]) }),
        );
        rows.resize(MOST_ROWS * taps / LANES, Taps::default());
        Self { taps, phase_bits, rows }
    }

    /// Reads one tick of each side, from the `place` within its window's first sample. The step changes by `bend` with each.
    #[inline(always)]
    pub fn read<S: Simd, const SIDES: usize>(
        &self,
        simd: S,
        windows: [&Window; SIDES],
        [place, step, bend]: [Place; 3],
        sums: &mut [LaneBlock; 2],
        outs: [&mut Block; SIDES],
    ) {
        if (place, step, bend) == (0, ONE, 0) {
            return outs
                .into_iter()
                .zip(windows)
                .for_each(|(out, window)| out.copy_from_slice(&window[self.taps / 2 - 1..][..TICK]));
        }
        let stops = self.stops(simd, [place, step, bend]);
        // With a known length, the usual kernels are unrolled and need no checks.
        match self.taps / LANES {
            3 => self.convolve(simd, 3, windows, &stops, sums),
            4 => self.convolve(simd, 4, windows, &stops, sums),
            5 => self.convolve(simd, 5, windows, &stops, sums),
            6 => self.convolve(simd, 6, windows, &stops, sums),
            7 => self.convolve(simd, 7, windows, &stops, sums),
            vectors => self.convolve(simd, vectors.min(MOST_VECTORS), windows, &stops, sums),
        }
        for (sums, out) in sums.iter().zip(outs) {
            sum_lanes(simd, sums, out);
        }
    }

    /// The fractions are exact in wrapping arithmetic, and a rough place less its fraction gives the whole part.
    #[inline(always)]
    fn stops<S: Simd>(&self, simd: S, motion: [Place; 3]) -> Stops {
        let ([place, step, bend], rough) =
            (motion.map(|part| part as u32), motion.map(|part| part as f32 / ONE as f32));
        let mut stops = Stops { wholes: [0; TICK], rows: [0; TICK], betweens: [0.0; TICK] };
        for chunk in 0..TICK / LANES {
            let steps = Bits::from_fn(simd, |lane| (chunk * LANES + lane) as u32);
            let bends = (steps * (steps - 1)) >> 1u32;
            let fraction = steps * step + bends * bend + place;
            let there = unsigned(steps).mul_add(rough[1], unsigned(bends).mul_add(rough[2], rough[0] + 0.5));
            chunks_mut(&mut stops.wholes)[chunk] = truncate(there - unsigned(fraction >> 8u32) * (1.0 / 16_777_216.0));
            chunks_mut(&mut stops.rows)[chunk] = (fraction >> (32 - self.phase_bits)).into();
            chunks_mut(&mut stops.betweens)[chunk] =
                (unsigned((fraction << self.phase_bits) >> 8u32) * (1.0 / 16_777_216.0)).into();
        }
        stops
    }

    #[inline(always)]
    fn convolve<S: Simd, const SIDES: usize>(
        &self,
        simd: S,
        vectors: usize,
        windows: [&Window; SIDES],
        stops: &Stops,
        sums: &mut [LaneBlock; 2],
    ) {
        let all = &self.rows[..MOST_ROWS * vectors];
        for i in 0..TICK {
            let (first, between) = (stops.wholes[i] as usize % LONGEST_WINDOW, splat(simd, stops.betweens[i]));
            let row = &all[stops.rows[i] as usize % MOST_ROWS * vectors..][..vectors];
            let mut totals = [splat(simd, 0.0); SIDES];
            for (vector, Taps { here, onward }) in row.iter().enumerate() {
                let taps = load(simd, onward).mul_add(between, load(simd, here));
                for side in 0..SIDES {
                    let samples = load(simd, &windows[side][first..][..vectors * LANES].as_chunks().0[vector]);
                    totals[side] = if vector == 0 { samples * taps } else { samples.mul_add(taps, totals[side]) };
                }
            }
            for side in 0..SIDES {
                sums[side][i] = totals[side].into();
            }
        }
    }
}

/// Where each frame of a tick is read: its first sample, its row of the kernel, and its way to the next row.
#[repr(align(32))]
struct Stops {
    wholes: [i32; TICK],
    rows: [u32; TICK],
    betweens: Block,
}

/// For numbers under 2³¹.
#[inline(always)]
fn unsigned<S: Simd>(bits: Bits<S>) -> V<S> {
    bits.bitcast::<fearless_simd::i32x8<S>>().to_float()
}

/// How far a place moves in one tick.
#[inline(always)]
pub fn travel(step: Place, bend: Place) -> Place {
    TICK as Place * step + (TICK * (TICK - 1) / 2) as Place * bend
}
