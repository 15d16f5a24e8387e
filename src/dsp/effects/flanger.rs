//! A flanger: one very short, swaying echo with feedback, beside the dry signal.

use std::f32::consts::{FRAC_1_SQRT_2, TAU};

use realfft::num_complex::Complex32;

use super::phaser::trim;
use super::{Effect, Sway, follow};
use crate::dsp::comb::ShortLine;
use crate::dsp::{Ramp, Stereo, TICK};

pub const LONGEST_SECONDS: f32 = 0.007;
const DEEPEST_OCTAVES: f32 = 1.5;
const SPREAD: f32 = 0.25;

pub struct FlangerSettings {
    pub rate_hz: f32,
    pub depth: f32,
    pub seconds: f32,
    pub feedback: f32,
}

impl FlangerSettings {
    /// The delay, with the sweep from -1 to 1.
    pub fn swept_seconds(&self, sweep: f32) -> f32 {
        self.seconds * (DEEPEST_OCTAVES * self.depth * sweep).exp2()
    }

    /// The gain at a frequency of which this many cycles fit in the delay.
    pub fn response(&self, cycles: f32) -> f32 {
        let delayed = Complex32::from_polar(1.0, -TAU * cycles);
        FRAC_1_SQRT_2 * (1.0 + trim(self.feedback) * delayed / (1.0 - self.feedback * delayed)).norm()
    }
}

pub struct Flanger {
    rate: f32,
    lines: [ShortLine; 2],
    sway: Sway,
    delays: [Ramp; 2],
    feedback: Ramp,
}

impl Flanger {
    pub fn new(rate: f32) -> Self {
        let (sway, delays, feedback) = Default::default();
        Self { rate, lines: [(); 2].map(|()| ShortLine::new(longest(rate) + 3)), sway, delays, feedback }
    }
}

fn longest(rate: f32) -> usize {
    (LONGEST_SECONDS * DEEPEST_OCTAVES.exp2() * rate) as usize + 1
}

impl Effect for Flanger {
    type Settings = FlangerSettings;
    const IS_COPY: bool = false;

    fn process(&mut self, settings: &FlangerSettings, dry: &Stereo, wet: &mut Stereo) {
        self.sway.advance(settings.rate_hz, self.rate);
        let feedback = self.feedback.advance(settings.feedback);
        let trim = feedback.map(trim);
        for (side, line) in self.lines.iter_mut().enumerate() {
            let seconds = settings.swept_seconds(self.sway.sine(SPREAD * side as f32));
            let delay = follow(&mut self.delays[side], seconds * self.rate);
            for i in 0..TICK {
                let delayed = line.read(delay.at(i));
                line.write(dry[side][i] + feedback.at(i) * delayed);
                wet[side][i] = FRAC_1_SQRT_2 * (dry[side][i] + trim.at(i) * delayed);
            }
        }
    }

    fn memory(&self) -> usize {
        longest(self.rate)
    }

    fn clear(&mut self) {
        self.lines.iter_mut().for_each(ShortLine::clear);
        (self.sway, self.delays) = Default::default();
    }
}
