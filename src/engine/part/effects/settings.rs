//! Each effect's settings, from its parameters. The pictures are drawn from the same.

use crate::dsp::effects::chorus::ChorusSettings;
use crate::dsp::effects::compressor::CompressorSettings;
use crate::dsp::effects::delay::{DelaySettings, LONGEST_SECONDS};
use crate::dsp::effects::drive::DriveSettings;
use crate::dsp::effects::ensemble::EnsembleSettings;
use crate::dsp::effects::flanger::FlangerSettings;
use crate::dsp::effects::phaser::PhaserSettings;
use crate::dsp::effects::reverb::ReverbSettings;
use crate::dsp::effects::rotary::{RotarySettings, Rotors};
use crate::dsp::effects::tremolo::TremoloSettings;
use crate::dsp::effects::wah::WahSettings;
use crate::dsp::equalizer::Bands;
use crate::patch::{
    Chorus, Compressor, Delay, Division, Drive, Ensemble, Eq, Flanger, Param, Phaser, Reverb, Rotary, Tremolo, Values,
    Wah,
};

pub struct EffectSettings<'a, F> {
    /// A slider where modulation has it.
    pub get: F,
    pub values: &'a Values,
    pub bpm: f32,
    pub beat: f64,
    pub rotors: Rotors,
}

impl<F: Fn(Param) -> f32> EffectSettings<'_, F> {
    #[inline(always)]
    pub fn get(&self, param: impl Into<Param>) -> f32 {
        (self.get)(param.into())
    }

    pub fn wah(&self) -> WahSettings {
        WahSettings {
            rest_hz: self.get(Wah::Frequency),
            sweep_semitones: self.get(Wah::Sweep),
            resonance: self.get(Wah::Resonance),
            release_seconds: self.get(Wah::Release),
        }
    }

    pub fn compressor(&self) -> CompressorSettings {
        CompressorSettings {
            threshold_db: self.get(Compressor::Threshold),
            ratio: self.get(Compressor::Ratio),
            attack_seconds: self.get(Compressor::Attack),
            release_seconds: self.get(Compressor::Release),
            makeup_db: self.get(Compressor::Makeup),
        }
    }

    pub fn drive(&self) -> DriveSettings {
        let character = self.values.choice(Drive::Character);
        DriveSettings { amount: self.get(Drive::Amount), character, crush_hz: self.get(Drive::Rate) }
    }

    pub fn equalizer(&self) -> Bands {
        let edge = (self.get(Eq::MidWidth) / 24.0).exp2();
        Bands {
            gains_db: [Eq::Low, Eq::Mid, Eq::High].map(|band| self.get(band)),
            hz: [Eq::LowFrequency, Eq::MidFrequency, Eq::HighFrequency].map(|band| self.get(band)),
            damping: edge - edge.recip(),
        }
    }

    pub fn phaser(&self) -> PhaserSettings {
        PhaserSettings {
            rate_hz: self.get(Phaser::Rate),
            depth: self.get(Phaser::Depth),
            centre_hz: self.get(Phaser::Frequency),
            feedback: self.get(Phaser::Feedback),
        }
    }

    pub fn flanger(&self) -> FlangerSettings {
        FlangerSettings {
            rate_hz: self.get(Flanger::Rate),
            depth: self.get(Flanger::Depth),
            seconds: self.get(Flanger::Time),
            feedback: self.get(Flanger::Feedback),
        }
    }

    pub fn chorus(&self) -> ChorusSettings {
        ChorusSettings { rate_hz: self.get(Chorus::Rate), depth: self.get(Chorus::Depth) }
    }

    pub fn ensemble(&self) -> EnsembleSettings {
        EnsembleSettings { rate_hz: self.get(Ensemble::Rate), depth: self.get(Ensemble::Depth) }
    }

    pub fn tremolo(&self) -> TremoloSettings {
        let sync: Division = self.values.choice(Tremolo::Sync);
        TremoloSettings {
            rate_hz: sync.seconds(self.bpm).map_or(self.get(Tremolo::Rate), f32::recip),
            phase: sync.beats().map(|beats| (self.beat / beats).fract() as f32),
            edge: self.get(Tremolo::Edge),
            pan: self.get(Tremolo::Pan),
        }
    }

    pub fn rotary(&self) -> RotarySettings {
        RotarySettings {
            rotors: self.rotors,
            balance: self.get(Rotary::Balance),
            depth: self.get(Rotary::Depth),
            spread: self.get(Rotary::Spread),
            cabinet: self.get(Rotary::Cabinet),
        }
    }

    pub fn delay(&self) -> DelaySettings {
        // A synced time that is too long is halved until it fits.
        let fit = |seconds: f32| seconds / (seconds / LONGEST_SECONDS).log2().ceil().max(0.0).exp2();
        DelaySettings {
            seconds: self.values.choice::<Division>(Delay::Sync).seconds(self.bpm).map_or(self.get(Delay::Time), fit),
            feedback: self.get(Delay::Feedback),
            tone_hz: self.get(Delay::Tone),
            bounce: self.get(Delay::Bounce),
        }
    }

    pub fn reverb(&self) -> ReverbSettings {
        ReverbSettings {
            decay_seconds: self.get(Reverb::Decay),
            size: self.get(Reverb::Size),
            damping: self.get(Reverb::Damping),
            predelay_seconds: self.get(Reverb::Predelay),
        }
    }
}
