//! The oscilloscope and the spectrum, and the analysis of the sound that they show.

mod scope;
mod spectrum;

use std::time::Instant;

use crate::app::App;
use crate::dsp::analysis::Analyser;
use crate::dsp::{Frame, gain_to_db, peak};

pub const BANDS: usize = 480;
const LOWEST_HZ: f32 = 20.0;
const HIGHEST_HZ: f32 = 20_000.0;
const FLOOR_DB: f32 = -110.0;
const FALL_DB_PER_SECOND: f32 = 90.0;

const STEREO_FRAMES: usize = 1024;

pub struct Scopes {
    rate: u32,
    /// The latest sound in mono, oldest first.
    samples: Vec<f32>,
    stereo: Vec<Frame>,
    /// In dB, spaced evenly in pitch.
    bands: [f32; BANDS],
    /// The highest that each band has been, while peak hold is on.
    peaks: Option<Box<[f32; BANDS]>>,
    strongest_hz: Option<f32>,
    /// What the scope locks to.
    fundamental_hz: Option<f32>,
    /// What fills the scope's height. It follows the sound down slowly, so decays can be seen.
    full_scale: f32,
    levels_db: [f32; 2],
    frozen: bool,
    analyser: Analyser,
    last_update: Instant,
}

/// About a sixth of a second: fine enough to part low harmonics, and still lively.
fn window(rate: u32) -> usize {
    (rate as usize / 6).next_power_of_two()
}

/// The frequency at a position from 0 to 1 along the spectrum.
pub fn band_hz(position: f32) -> f32 {
    LOWEST_HZ * (HIGHEST_HZ / LOWEST_HZ).powf(position)
}

fn band_position(hz: f32) -> f32 {
    (hz / LOWEST_HZ).ln() / (HIGHEST_HZ / LOWEST_HZ).ln()
}

impl Scopes {
    pub fn new(now: Instant) -> Self {
        let rate = 48_000;
        Self {
            rate,
            samples: vec![0.0; window(rate)],
            stereo: Vec::new(),
            bands: [FLOOR_DB; BANDS],
            peaks: None,
            strongest_hz: None,
            fundamental_hz: None,
            full_scale: 0.0,
            levels_db: [FLOOR_DB; 2],
            frozen: false,
            analyser: Analyser::new(window(rate)),
            last_update: now,
        }
    }

    /// The latest frames, for a picture of the stereo field.
    pub fn stereo(&self) -> &[Frame] {
        &self.stereo
    }

    /// The left and the right level, falling slowly.
    pub fn levels_db(&self) -> [f32; 2] {
        self.levels_db
    }

    pub fn toggle_freeze(&mut self) {
        self.frozen = !self.frozen;
    }

    pub fn thaw_unless(&mut self, is_shown_large: bool) {
        self.frozen &= is_shown_large;
    }

    pub fn toggle_peak_hold(&mut self) {
        self.peaks = self.peaks.is_none().then(|| Box::new(self.bands));
    }

    #[cfg(test)]
    pub fn set_bands(&mut self, bands: &[f32; BANDS]) {
        self.bands = *bands;
    }

    fn set_rate(&mut self, rate: u32) {
        if rate != self.rate {
            (self.rate, self.samples, self.analyser) = (rate, vec![0.0; window(rate)], Analyser::new(window(rate)));
        }
    }

    /// Whether anything on screen is still moving.
    pub fn is_lively(&self) -> bool {
        self.levels_db.iter().chain(self.bands.iter().filter(|_| !self.frozen)).any(|&level| level > FLOOR_DB)
    }

    /// Returns whether the screen should be drawn again.
    pub fn update(&mut self, app: &App, frames: &[Frame]) -> bool {
        self.set_rate(app.devices().audio().rate());
        let seconds = (app.now() - std::mem::replace(&mut self.last_update, app.now())).as_secs_f32().min(0.1);
        let loudest = [0, 1].map(|side| frames.iter().fold(0.0, |peak: f32, frame| peak.max(frame[side].abs())));
        if loudest == [0.0; 2] && !self.is_lively() && (self.frozen || peak(&self.samples) == 0.0) {
            return false;
        }
        let fall =
            |level: &mut f32, now_db: f32| *level = now_db.max(*level - FALL_DB_PER_SECOND * seconds).max(FLOOR_DB);
        for (level, loudest) in self.levels_db.iter_mut().zip(loudest) {
            fall(level, gain_to_db(loudest));
        }
        if self.frozen {
            return true;
        }

        let (length, fresh) = (self.samples.len(), &frames[frames.len().saturating_sub(self.samples.len())..]);
        self.samples.drain(..fresh.len());
        self.samples.extend(fresh.iter().map(|[left, right]| 0.5 * (left + right)));
        // With no new sound for a long while the engine has stopped, and so should the picture.
        if frames.is_empty() && self.levels_db == [FLOOR_DB; 2] {
            self.samples.fill(0.0);
        }
        self.stereo.extend(fresh);
        self.stereo.drain(..self.stereo.len().saturating_sub(STEREO_FRAMES));
        self.full_scale = peak(&self.samples[length / 2..]).max(self.full_scale * 0.4f32.powf(seconds));

        self.analyser.analyse(&self.samples);
        let (mut low, ratio) = (LOWEST_HZ / self.rate as f32, band_hz(1.0 / BANDS as f32) / LOWEST_HZ);
        for band in &mut self.bands {
            fall(band, self.analyser.level_between(low, low * ratio));
            low *= ratio;
        }
        for (peak, band) in self.peaks.iter_mut().flat_map(|peaks| peaks.iter_mut()).zip(self.bands) {
            *peak = peak.max(band);
        }
        self.strongest_hz = self.analyser.strongest().map(|frequency| frequency * self.rate as f32);
        self.fundamental_hz = app.devices().status().fundamental_hz.filter(|hz| *hz > 0.0).or(self.strongest_hz);
        true
    }
}
