//! Chorus: two slowly swaying copies on each side.

use std::f32::consts::FRAC_1_SQRT_2;

use super::line::Line;
use super::{Effect, Sway};
use crate::dsp::spline::hermite;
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
    phase: Sway,
    /// In samples; zero until the first tick.
    delays: [[Ramp; 2]; 2],
}

impl Chorus {
    pub fn new(rate: f32) -> Self {
        let lines = [(); 2].map(|()| Line::new((LONGEST_SECONDS * rate) as usize + WINDOW));
        Self { rate, lines, phase: Sway::default(), delays: Default::default() }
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
                for (i, wet) in wet[side].iter_mut().enumerate() {
                    *wet += FRAC_1_SQRT_2 * read(&window, (oldest + i) as f32 - delay.at(i));
                }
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

#[inline]
fn read(window: &[f32; WINDOW], position: f32) -> f32 {
    let index = (position as i32).clamp(1, WINDOW as i32 - 3);
    let at = |offset: usize| window[index as usize + offset - 1];
    hermite([at(0), at(1), at(2), at(3)], position - index as f32)
}
