//! A feed-forward compressor with a soft knee. Both sides get the same gain, from the louder one's peaks.

use super::follower::PeakHold;
use super::{Effect, follow};
use crate::dsp::{Ramp, Stereo, add, db_to_gain, gain_to_db, smoothing};

const KNEE_DB: f32 = 6.0;

pub struct CompressorSettings {
    pub threshold_db: f32,
    pub ratio: f32,
    /// Times to go 63 % of the way to more reduction, and to less.
    pub attack_seconds: f32,
    pub release_seconds: f32,
    pub makeup_db: f32,
}

impl CompressorSettings {
    /// How far a steady level is turned down.
    pub fn reduction_db(&self, level_db: f32) -> f32 {
        let over = level_db - self.threshold_db;
        let in_knee = (over + KNEE_DB / 2.0).clamp(0.0, KNEE_DB);
        (1.0 - self.ratio.recip()) * (in_knee * in_knee / (2.0 * KNEE_DB)).min(KNEE_DB / 2.0).max(over)
    }
}

pub struct Compressor {
    rate: f32,
    peaks: PeakHold,
    reduction_db: f32,
    gain: Ramp,
}

impl Compressor {
    pub fn new(rate: f32) -> Self {
        Self { rate, peaks: PeakHold::new(rate), reduction_db: 0.0, gain: Ramp::default() }
    }

    pub fn reduction_db(&self) -> f32 {
        self.reduction_db
    }
}

impl Effect for Compressor {
    type Settings = CompressorSettings;
    const IS_COPY: bool = false;

    fn process(&mut self, settings: &CompressorSettings, dry: &Stereo, wet: &mut Stereo) {
        let gap = settings.reduction_db(gain_to_db(self.peaks.level(dry))) - self.reduction_db;
        let seconds = if gap > 0.0 { settings.attack_seconds } else { settings.release_seconds };
        self.reduction_db += gap * smoothing(seconds, self.rate);
        add(wet, dry, follow(&mut self.gain, db_to_gain(settings.makeup_db - self.reduction_db)));
    }

    fn memory(&self) -> usize {
        0
    }

    fn clear(&mut self) {
        self.peaks.clear();
        (self.reduction_db, self.gain) = Default::default();
    }
}
