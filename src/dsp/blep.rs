//! A band-limited step (BLEP): the integral of a windowed sinc, to be placed at any fraction of a sample.

use std::f64::consts::PI;
use std::sync::{Arc, Mutex, PoisonError, Weak};

use fearless_simd::f32x16;

use super::lanes::*;
use super::{TICK, bessel};

/// Each sample is cut into this many pieces, over each of which the step is a quartic.
const PIECES: usize = 8;
const TERMS: usize = 5;
/// The points in a sample through which those pass.
const GRID: usize = PIECES * (TERMS - 1);
/// Enough for 384 kHz.
const WIDEST_WINDOW: usize = 512;
/// The stop band is down by 130 dB.
const KAISER_BETA: f64 = 14.0;
/// The width of the transition, times the reach.
const TRANSITION: f64 = 4.5;
/// The reach, in cycles of the highest frequency. That leaves it flat to 0.765 of that, as a wavetable is.
const REACH_CYCLES: f32 = 14.3;

/// One tick of consecutive samples, in registers.
pub type Span<S> = [f32x16<S>; TICK / 16];

type Piece = [[f32; WIDEST_WINDOW + TICK]; TERMS];

pub struct Blep {
    bandwidth: f32,
    /// How far from the middle of a tick a step can lie, in samples, and still move within it.
    horizon: usize,
    pieces: Box<[Piece; PIECES]>,
}

/// Where eight steps lie.
#[derive(Clone, Copy, Default)]
pub struct Places {
    /// Counted in pieces, and in points of the grid from a piece's middle.
    wholes: [i32; LANES],
    parts: Lanes,
    /// Those within the horizon.
    pub near: LaneSet,
}

impl Blep {
    /// With nothing above `bandwidth`. This locks and may allocate.
    pub fn shared(bandwidth: f32) -> Arc<Self> {
        static IN_USE: Mutex<Vec<Weak<Blep>>> = Mutex::new(Vec::new());
        let mut in_use = IN_USE.lock().unwrap_or_else(PoisonError::into_inner);
        in_use.retain(|blep| blep.strong_count() > 0);
        in_use.iter().filter_map(Weak::upgrade).find(|blep| blep.bandwidth == bandwidth).unwrap_or_else(|| {
            let blep = Arc::new(Self::new(bandwidth));
            in_use.push(Arc::downgrade(&blep));
            blep
        })
    }

    fn new(bandwidth: f32) -> Self {
        let reach = ((REACH_CYCLES / bandwidth).ceil() as usize).min((WIDEST_WINDOW - TICK) / 2 - 1);
        let cutoff = f64::from(bandwidth) - 0.5 * TRANSITION / reach as f64;
        let mut rising = vec![0.0];
        for point in 0..2 * reach * GRID {
            let t = (point as f64 + 0.5) / GRID as f64 - reach as f64;
            let window = bessel(KAISER_BETA * (1.0 - (t / reach as f64).powi(2)).sqrt()) - 1.0;
            rising.push(rising[point] + window * (2.0 * PI * cutoff * t).sin() / t);
        }
        let last = rising.len() - 1;
        let level = |point: usize| rising[point.saturating_sub(TICK * GRID + 2).min(last)] / rising[last];

        let mut pieces = vec![[[0.0; _]; TERMS]; PIECES];
        for (index, piece) in pieces.iter_mut().enumerate() {
            for sample in 0..2 * (reach + TICK) {
                let terms = quartic(std::array::from_fn(|point| level(sample * GRID + index * (TERMS - 1) + point)));
                piece.iter_mut().zip(terms).for_each(|(row, term)| row[sample] = term as f32);
            }
        }
        Self { bandwidth, horizon: reach + TICK / 2, pieces: pieces.try_into().expect("there are that many") }
    }

    #[inline(always)]
    pub fn horizon(&self) -> f32 {
        self.horizon as f32
    }

    /// For steps that lie `earlier` than some whole `samples` from the middle of the tick.
    #[inline(always)]
    pub fn place<S: Simd>(&self, samples: V<S>, earlier: V<S>) -> Places {
        let (pieces, horizon) = (earlier * PIECES as f32, self.horizon());
        let whole = pieces.round_ties_even();
        let wholes = (horizon - samples).mul_add(PIECES as f32, whole).max(0.0).min(horizon * (2 * PIECES) as f32);
        Places {
            wholes: truncate(wholes),
            parts: ((pieces - whole) * (TERMS - 1) as f32).into(),
            near: set_of(samples.abs().simd_le(horizon)),
        }
    }

    /// A tick of one of those steps, which goes from 0 to 1.
    #[inline(always)]
    pub fn step<S: Simd>(&self, simd: S, places: &Places, lane: usize) -> Span<S> {
        let (whole, mut step) = (places.wholes[lane] as usize, [f32x16::splat(simd, 0.0); TICK / 16]);
        for (term, row) in self.pieces[whole % PIECES].iter().enumerate().rev() {
            for (sum, terms) in step.iter_mut().zip(row[whole / PIECES % WIDEST_WINDOW..][..TICK].as_chunks().0) {
                let terms = f32x16::load_array_ref(simd, terms);
                *sum = if term == TERMS - 1 { terms } else { sum.mul_add(places.parts[lane], terms) };
            }
        }
        step
    }
}

/// The coefficients, lowest first, of the polynomial through five levels at -2 to 2.
fn quartic([a, b, middle, c, d]: [f64; TERMS]) -> [f64; TERMS] {
    let (odd, even) = ([c - b, d - a], [c + b - 2.0 * middle, d + a - 2.0 * middle]);
    [
        middle,
        (8.0 * odd[0] - odd[1]) / 12.0,
        (16.0 * even[0] - even[1]) / 24.0,
        (odd[1] - 2.0 * odd[0]) / 12.0,
        (even[1] - 4.0 * even[0]) / 24.0,
    ]
}
