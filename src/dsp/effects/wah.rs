//! Auto-wah: a resonant filter that opens with the loudness of what is played.

use std::f32::consts::PI;

use realfft::num_complex::Complex32;

use super::follower::PeakHold;
use super::{Effect, follow};
use crate::dsp::{Ramp, Stereo, TICK, smoothing};

/// The level that opens it halfway: one voice, played hard.
const HALFWAY: f32 = 0.15;
const ATTACK_SECONDS: f32 = 0.008;
/// Some of the low-pass keeps the bass, as in a pedal.
const BODY: f32 = 0.5;

pub struct WahSettings {
    pub rest_hz: f32,
    pub sweep_semitones: f32,
    pub resonance: f32,
    pub release_seconds: f32,
}

impl WahSettings {
    pub fn centre_hz(&self, level: f32) -> f32 {
        self.rest_hz * (self.sweep_semitones / 12.0 * level / (level + HALFWAY)).exp2()
    }

    /// 1/Q, for a Q from 1.5 to 12.
    fn damping(&self) -> f32 {
        (-3.0 * self.resonance).exp2() / 1.5
    }

    /// The gain at `ratio` times the centre.
    pub fn response(&self, ratio: f32) -> f32 {
        let s = Complex32::new(0.0, ratio);
        ((s * self.damping().sqrt() + BODY) / (s * s + s * self.damping() + 1.0)).norm()
    }
}

pub struct Wah {
    rate: f32,
    peaks: PeakHold,
    level: f32,
    /// tan(π·centre).
    gain: Ramp,
    damping: Ramp,
    states: [[f32; 2]; 2],
}

impl Wah {
    pub fn new(rate: f32) -> Self {
        let (level, gain, damping, states) = Default::default();
        Self { rate, peaks: PeakHold::new(rate), level, gain, damping, states }
    }

    pub fn level(&self) -> f32 {
        self.level
    }
}

impl Effect for Wah {
    type Settings = WahSettings;
    const IS_COPY: bool = false;

    fn process(&mut self, settings: &WahSettings, dry: &Stereo, wet: &mut Stereo) {
        let gap = self.peaks.level(dry) - self.level;
        self.level += gap * smoothing(if gap > 0.0 { ATTACK_SECONDS } else { settings.release_seconds }, self.rate);
        let gain = follow(&mut self.gain, (PI * (settings.centre_hz(self.level) / self.rate).min(0.45)).tan());
        let damping = follow(&mut self.damping, settings.damping());
        let peak = damping.map(f32::sqrt);
        for i in 0..TICK {
            let g = gain.at(i);
            let norm = (1.0 + g * (g + damping.at(i))).recip();
            for (side, [first, second]) in self.states.iter_mut().enumerate() {
                let band = norm * (*first + g * (dry[side][i] - *second));
                let low = *second + g * band;
                (*first, *second) = (2.0 * band - *first, 2.0 * low - *second);
                wet[side][i] = band * peak.at(i) + BODY * low;
            }
        }
    }

    fn memory(&self) -> usize {
        (0.01 * self.rate) as usize
    }

    fn clear(&mut self) {
        self.peaks.clear();
        (self.level, self.gain, self.damping, self.states) = Default::default();
    }
}
