//! A tonewheel organ's vibrato: a pickup that scans back and forth along a short, dull delay line.

use fearless_simd::Level;

use super::line::Line;
use super::{Effect, Sway};
use crate::dsp::lanes::dispatch;
use crate::dsp::{Ramp, Stereo, TICK, one_pole, smoothing};

pub const HZ: f32 = 6.87;
const LINE_SECONDS: f32 = 0.001;
const LINE_TOP_HZ: f32 = 7000.0;

pub struct Scanner {
    rate: f32,
    simd: Level,
    lines: [Line; 2],
    lows: [f32; 2],
    low_pass: f32,
    sway: Sway,
    depth: f32,
    depth_smoothing: f32,
    delay: Ramp,
}

impl Scanner {
    pub fn new(rate: f32) -> Self {
        Self {
            rate,
            simd: Level::new(),
            lines: [(); 2].map(|()| Line::new((LINE_SECONDS * rate) as usize + 8)),
            lows: [0.0; 2],
            low_pass: one_pole(LINE_TOP_HZ, rate),
            sway: Sway::default(),
            depth: 0.0,
            depth_smoothing: smoothing(0.02, rate),
            delay: Ramp::steady(2.0),
        }
    }
}

impl Effect for Scanner {
    /// The share of the line that is scanned.
    type Settings = f32;
    const IS_COPY: bool = false;

    fn process(&mut self, depth: &f32, dry: &Stereo, wet: &mut Stereo) {
        self.sway.advance(HZ, self.rate);
        self.depth += (depth - self.depth) * self.depth_smoothing;
        // The pickup moves evenly, so the sweep is a triangle with rounded corners.
        let triangle = (0.95 * self.sway.sine(0.0)).asin() / 0.95f32.asin();
        let delay = self.delay.advance(2.0 + self.depth * (0.5 + 0.5 * triangle) * LINE_SECONDS * self.rate);
        let mut dull = *dry;
        for i in 0..TICK {
            for (side, low) in dull.iter_mut().zip(&mut self.lows) {
                *low += (side[i] - *low) * self.low_pass;
                side[i] = *low;
            }
        }
        for ((line, dull), wet) in self.lines.iter_mut().zip(&dull).zip(wet) {
            line.write(dull);
            dispatch!(self.simd, simd => line.sweep(simd, delay, Ramp::steady(1.0), wet));
        }
    }

    fn memory(&self) -> usize {
        (LINE_SECONDS * self.rate) as usize
    }

    fn clear(&mut self) {
        self.lines.iter_mut().for_each(Line::clear);
        self.lows = [0.0; 2];
    }
}
