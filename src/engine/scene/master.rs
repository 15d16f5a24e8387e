//! The master section: the player's own tone and volume, after every scene.

use crate::dsp::equalizer::{Bands, Equalizer};
use crate::dsp::{Ramp, Stereo, db_to_gain, scale, smoothing};
use crate::patch::{Master, MasterDial};

pub struct MasterSection {
    pub settings: Master,
    equalizer: Equalizer,
    target_gain: f32,
    gain: Ramp,
    smoothing: f32,
}

impl MasterSection {
    pub fn new(rate: f32) -> Self {
        let (equalizer, smoothing) = (Equalizer::new(rate), smoothing(0.012, rate));
        Self { settings: Master::default(), equalizer, target_gain: 1.0, gain: Ramp::steady(1.0), smoothing }
    }

    /// It glides there, unless all is `silent`.
    pub fn set(&mut self, settings: Master, silent: bool) {
        (self.settings, self.target_gain) = (settings, db_to_gain(settings[MasterDial::Volume]));
        if silent {
            self.equalizer.settle(Bands::broad(self.settings.bands_db()));
            self.gain = Ramp::steady(self.target_gain);
        }
    }

    #[inline]
    pub fn process(&mut self, signal: &mut Stereo) {
        if !self.equalizer.is_flat() || self.settings.bands_db() != [0.0; 3] {
            self.equalizer.process(Bands::broad(self.settings.bands_db()), signal);
        }
        let gap = self.target_gain - self.gain.to;
        let gain =
            self.gain.advance(if gap.abs() < 1e-5 { self.target_gain } else { self.gain.to + gap * self.smoothing });
        if gain != Ramp::steady(1.0) {
            scale(signal, gain);
        }
    }
}
