//! Chorus: two slowly swaying copies on each side.

use std::f32::consts::FRAC_1_SQRT_2;

use fearless_simd::Level;

use super::line::Line;
use super::{Effect, Sway};
use crate::dsp::lanes::*;
use crate::dsp::spline::hermite_lanes;
use crate::dsp::{Block, Ramp, Stereo, TICK};

/// Unequal delays keep the copies' comb patterns from lining up.
const CENTRES_SECONDS: [[f32; 2]; 2] = [[0.0093, 0.0161], [0.0107, 0.0143]];
const PHASES: [[f32; 2]; 2] = [[0.0, 0.33], [0.5, 0.83]];
const DEEPEST_SECONDS: f32 = 0.004;
const LONGEST_SECONDS: f32 = 0.025;
/// Samples that one tick can touch: its own, the furthest sway, and the interpolator's reach.
const WINDOW: usize = TICK + 20;

pub struct ChorusSettings {
    pub rate_hz: f32,
    pub depth: f32,
}

pub struct Chorus {
    rate: f32,
    simd: Level,
    lines: [Line; 2],
    phase: Sway,
    /// In samples; zero until the first tick.
    delays: [[Ramp; 2]; 2],
}

impl Chorus {
    pub fn new(rate: f32) -> Self {
        let lines = [(); 2].map(|()| Line::new((LONGEST_SECONDS * rate) as usize + WINDOW));
        Self { rate, simd: Level::new(), lines, phase: Sway::default(), delays: Default::default() }
    }
}

impl Effect for Chorus {
    type Settings = ChorusSettings;
    const IS_COPY: bool = true;

    fn process(&mut self, settings: &ChorusSettings, dry: &Stereo, wet: &mut Stereo) {
        self.phase.advance(settings.rate_hz, self.rate);
        // Fast rates sway less, or they would be far out of tune.
        let sway = settings.depth * DEEPEST_SECONDS / settings.rate_hz.max(1.0);
        for (side, line) in self.lines.iter_mut().enumerate() {
            line.write(&dry[side]);
            for (copy, delay) in self.delays[side].iter_mut().enumerate() {
                let seconds = CENTRES_SECONDS[side][copy] + sway * self.phase.sine(PHASES[side][copy]);
                if delay.is_zero() {
                    *delay = Ramp::steady(seconds * self.rate);
                }
                let delay = delay.approach(seconds * self.rate, 4.0);
                let oldest = delay.from as usize + 8;
                let mut window = [0.0; WINDOW];
                line.read(oldest + TICK, &mut window);
                let places = Ramp::new(oldest as f32 - 1.0 - delay.from, (oldest + TICK) as f32 - 1.0 - delay.to);
                dispatch!(self.simd, simd => add_copy(simd, &window, places, &mut wet[side]));
            }
        }
    }

    fn memory(&self) -> usize {
        (LONGEST_SECONDS * self.rate) as usize
    }

    fn clear(&mut self) {
        self.lines.iter_mut().for_each(Line::clear);
        self.phase = Sway::default();
        self.delays = Default::default();
    }
}

/// Hermite's cubic through the four samples around each place.
#[inline(always)]
fn add_copy<S: Simd>(simd: S, window: &[f32; WINDOW], places: Ramp, out: &mut Block) {
    for (chunk, out) in chunks_mut(out).iter_mut().enumerate() {
        let places = ramp_chunk(simd, places, chunk);
        let (firsts, t) = (truncate(places - 1.0), places - places.floor());
        let around = |lane: usize| &window[(firsts[lane] as usize).min(WINDOW - 4)..].as_chunks().0[0];
        let mut rows = [t; 4];
        for (lane, row) in rows.iter_mut().enumerate() {
            *row = join(simd, around(lane), around(lane + 4));
        }
        let sample = hermite_lanes(transpose_halves(rows), t);
        *out = sample.mul_add(FRAC_1_SQRT_2, load(simd, out)).into();
    }
}
