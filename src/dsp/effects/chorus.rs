//! Chorus: two slowly swaying copies on each side.

use std::f32::consts::{FRAC_1_SQRT_2, TAU};

use super::Effect;
use super::line::Line;
use crate::dsp::{Ramp, Stereo, TICK};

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
    lines: [Line; 2],
    phase: f32,
    /// In samples; zero until the first tick.
    delays: [[Ramp; 2]; 2],
}

impl Chorus {
    pub fn new(rate: f32) -> Self {
        let lines = [(); 2].map(|()| Line::new((LONGEST_SECONDS * rate) as usize + WINDOW));
        Self { rate, lines, phase: 0.0, delays: Default::default() }
    }
}

impl Effect for Chorus {
    type Settings = ChorusSettings;

    fn process(&mut self, settings: &ChorusSettings, dry: &Stereo, wet: &mut Stereo) {
        self.phase = (self.phase + settings.rate_hz * TICK as f32 / self.rate).fract();
        // Fast rates sway less, or they would be far out of tune.
        let sway = settings.depth * DEEPEST_SECONDS / settings.rate_hz.max(1.0);
        for (side, line) in self.lines.iter_mut().enumerate() {
            line.write(&dry[side]);
            for (copy, delay) in self.delays[side].iter_mut().enumerate() {
                let seconds = CENTRES_SECONDS[side][copy] + sway * (TAU * (self.phase + PHASES[side][copy])).sin();
                if delay.is_zero() {
                    *delay = Ramp::steady(seconds * self.rate);
                }
                let delay = delay.approach(seconds * self.rate, 4.0);
                let oldest = delay.from as usize + 8;
                let mut window = [0.0; WINDOW];
                line.read(oldest + TICK, &mut window);
                for (i, wet) in wet[side].iter_mut().enumerate() {
                    *wet += FRAC_1_SQRT_2 * hermite(&window, (oldest + i) as f32 - delay.at(i));
                }
            }
        }
    }

    fn memory(&self) -> usize {
        (LONGEST_SECONDS * self.rate) as usize
    }

    fn clear(&mut self) {
        self.lines.iter_mut().for_each(Line::clear);
        self.phase = 0.0;
        self.delays = Default::default();
    }
}

#[inline]
fn hermite(window: &[f32; WINDOW], position: f32) -> f32 {
    let index = (position as i32).clamp(1, WINDOW as i32 - 3);
    let t = position - index as f32;
    let [y0, y1, y2, y3] = [0, 1, 2, 3].map(|offset| window[index as usize + offset - 1]);
    let cubic = 0.5 * (y3 - y0) + 1.5 * (y1 - y2);
    let square = y0 - 2.5 * y1 + 2.0 * y2 - 0.5 * y3;
    ((cubic * t + square) * t + 0.5 * (y2 - y0)) * t + y1
}
