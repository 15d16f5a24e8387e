//! The chorus of a string machine: three copies, a third of a cycle apart under a slow and a fast sine.

use fearless_simd::Level;

use super::line::Line;
use super::{Effect, Sway, follow};
use crate::dsp::lanes::dispatch;
use crate::dsp::{Ramp, Stereo};

pub const COPIES: usize = 3;
const CENTRE_SECONDS: f32 = 0.007;
/// How much faster the second sine is. No whole number, so that the pattern does not repeat.
const SHIMMER: f32 = 9.7;
/// The sway of the slow and of the fast sine at full depth.
const DEEPEST_SECONDS: [f32; 2] = [0.003, 0.000_35];

pub struct EnsembleSettings {
    pub rate_hz: f32,
    pub depth: f32,
}

/// How far a copy is from the centre, as a share of the furthest, after some slow cycles; for drawing.
pub fn sway(copy: usize, cycles: f32) -> f32 {
    seconds([Sway(cycles), Sway(cycles * SHIMMER)], copy as f32 / COPIES as f32) / DEEPEST_SECONDS.iter().sum::<f32>()
}

fn seconds([slow, fast]: [Sway; 2], offset: f32) -> f32 {
    DEEPEST_SECONDS[0] * slow.sine(offset) + DEEPEST_SECONDS[1] * fast.sine(offset)
}

pub struct Ensemble {
    rate: f32,
    simd: Level,
    lines: [Line; 2],
    sways: [Sway; 2],
    delays: [[Ramp; COPIES]; 2],
}

impl Ensemble {
    pub fn new(rate: f32) -> Self {
        let (lines, (sways, delays)) = ([(); 2].map(|()| Line::new(longest(rate) + 3)), Default::default());
        Self { rate, simd: Level::new(), lines, sways, delays }
    }
}

fn longest(rate: f32) -> usize {
    ((CENTRE_SECONDS + DEEPEST_SECONDS.iter().sum::<f32>()) * rate) as usize + 1
}

impl Effect for Ensemble {
    type Settings = EnsembleSettings;
    const IS_COPY: bool = true;

    fn process(&mut self, settings: &EnsembleSettings, dry: &Stereo, wet: &mut Stereo) {
        self.sways[0].advance(settings.rate_hz, self.rate);
        self.sways[1].advance(settings.rate_hz * SHIMMER, self.rate);
        // In the bass the copies add up in step, and above it in power; this lies between the two.
        let share = (COPIES as f32).powf(-0.65);
        for (side, (line, delays)) in self.lines.iter_mut().zip(&mut self.delays).enumerate() {
            line.write(&dry[side]);
            for (copy, delay) in delays.iter_mut().enumerate() {
                // The right side's copies fall between the left's.
                let sway = seconds(self.sways, (copy as f32 + 0.5 * side as f32) / COPIES as f32);
                let delay = follow(delay, (CENTRE_SECONDS + settings.depth * sway) * self.rate);
                dispatch!(self.simd, simd => line.sweep(simd, delay, Ramp::steady(share), &mut wet[side]));
            }
        }
    }

    fn memory(&self) -> usize {
        longest(self.rate)
    }

    fn clear(&mut self) {
        self.lines.iter_mut().for_each(Line::clear);
        (self.sways, self.delays) = Default::default();
    }
}
