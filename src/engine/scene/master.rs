//! The master section: the player's own tone and volume, after every scene.

use crate::dsp::equalizer::{Bands, Equalizer};
use crate::dsp::{Ramp, Stereo, add, db_to_gain, scale, smoothing};
use crate::patch::{Master, MasterSetting};

pub struct MasterSection {
    pub settings: Master,
    equalizer: Equalizer,
    volume: Fader,
    backing: Fader,
    smoothing: f32,
}

#[derive(Clone, Copy)]
struct Fader {
    target: f32,
    gain: Ramp,
}

impl Fader {
    fn set(&mut self, db: f32, at_once: bool) {
        self.target = db_to_gain(db);
        if at_once {
            self.gain = Ramp::steady(self.target);
        }
    }

    #[inline]
    fn advance(&mut self, smoothing: f32) -> Ramp {
        self.gain.glide(self.target, smoothing)
    }
}

impl MasterSection {
    pub fn new(rate: f32) -> Self {
        let (equalizer, smoothing) = (Equalizer::new(rate), smoothing(0.012, rate));
        let unity = Fader { target: 1.0, gain: Ramp::steady(1.0) };
        Self { settings: Master::default(), equalizer, volume: unity, backing: unity, smoothing }
    }

    /// It glides there, but for whatever is silent.
    pub fn set(&mut self, settings: Master, silent: bool, backing_is_silent: bool) {
        self.settings = settings;
        self.volume.set(settings[MasterSetting::Volume], silent);
        self.backing.set(settings[MasterSetting::Backing], backing_is_silent);
        if silent {
            self.equalizer.settle(Bands::broad(self.settings.bands_db()));
        }
    }

    #[inline]
    pub fn add_backing(&mut self, mix: &mut Stereo, backing: &Stereo) {
        add(mix, backing, self.backing.advance(self.smoothing));
    }

    #[inline]
    pub fn process(&mut self, signal: &mut Stereo) {
        if !self.equalizer.is_flat() || self.settings.bands_db() != [0.0; 3] {
            self.equalizer.process(Bands::broad(self.settings.bands_db()), signal);
        }
        let gain = self.volume.advance(self.smoothing);
        if gain != Ramp::steady(1.0) {
            scale(signal, gain);
        }
    }
}
