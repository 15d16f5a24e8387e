//! A part's chain of effects.

use crate::dsp::effects::Insert;
use crate::dsp::effects::chorus::{self, ChorusSettings};
use crate::dsp::effects::delay::{self, DelaySettings};
use crate::dsp::effects::drive;
use crate::dsp::effects::reverb::{self, ReverbSettings};
use crate::dsp::{Ramp, Stereo, TICK, db_to_gain};
use crate::engine::modulation::SharedModulation;
use crate::patch::{Chorus, Delay, Division, Drive, Output, Param, Reverb, Values};

pub struct Effects {
    drive: drive::Drive,
    chorus: Insert<chorus::Chorus>,
    delay: Insert<delay::Delay>,
    reverb: Insert<reverb::Reverb>,
    level_db: f32,
    gain: Ramp,
    width: Ramp,
}

impl Effects {
    pub fn new(rate: f32) -> Self {
        Self {
            drive: drive::Drive::new(rate),
            chorus: Insert::new(chorus::Chorus::new(rate), rate),
            delay: Insert::new(delay::Delay::new(rate), rate),
            reverb: Insert::new(reverb::Reverb::new(rate), rate),
            level_db: 0.0,
            gain: Ramp::steady(1.0),
            width: Ramp::steady(1.0),
        }
    }

    pub fn is_ringing(&self) -> bool {
        self.drive.is_ringing() || self.chorus.is_ringing() || self.delay.is_ringing() || self.reverb.is_ringing()
    }

    pub fn silence(&mut self) {
        self.drive.silence();
        self.chorus.silence();
        self.delay.silence();
        self.reverb.silence();
    }

    /// `waking` says that nothing sounded before this tick, so no setting needs to glide.
    #[inline]
    pub fn process(&mut self, values: &Values, modulation: &SharedModulation, waking: bool, signal: &mut Stereo) {
        let get = |param: Param| modulation.get(values, param);
        let drive = get(Drive::Amount.into());
        let [chorus, delay, reverb] = [Chorus::Mix.into(), Delay::Mix.into(), Reverb::Mix.into()].map(get);
        let (level_db, width) = (get(Output::Level.into()), get(Output::Width.into()));
        let gain = if level_db == self.level_db { self.gain.to } else { db_to_gain(level_db) };
        self.level_db = level_db;
        if waking {
            self.drive.settle(drive);
            self.chorus.settle(chorus);
            self.delay.settle(delay);
            self.reverb.settle(reverb);
            (self.gain, self.width) = (Ramp::steady(gain), Ramp::steady(width));
        }

        self.drive.process(drive, signal);
        let settings = || ChorusSettings { rate_hz: get(Chorus::Rate.into()), depth: get(Chorus::Depth.into()) };
        self.chorus.process(chorus, settings, signal);
        let settings = || DelaySettings {
            seconds: delay_seconds(values.choice(Delay::Sync), modulation.bpm, get(Delay::Time.into())),
            feedback: get(Delay::Feedback.into()),
            tone_hz: get(Delay::Tone.into()),
            bounce: get(Delay::Bounce.into()),
        };
        self.delay.process(delay, settings, signal);
        let settings = || ReverbSettings {
            decay_seconds: get(Reverb::Decay.into()),
            size: get(Reverb::Size.into()),
            damping: get(Reverb::Damping.into()),
            predelay_seconds: get(Reverb::Predelay.into()),
        };
        self.reverb.process(reverb, settings, signal);

        let (gain, width) = (self.gain.advance(gain), self.width.advance(width));
        if gain != Ramp::steady(1.0) || width != Ramp::steady(1.0) {
            let [left, right] = signal;
            for i in 0..TICK {
                let (mid, side) = (0.5 * (left[i] + right[i]), 0.5 * (left[i] - right[i]) * width.at(i));
                (left[i], right[i]) = ((mid + side) * gain.at(i), (mid - side) * gain.at(i));
            }
        }
    }
}

/// The time between echoes. A synced time that is too long is halved until it fits.
pub fn delay_seconds(sync: Division, bpm: f32, free_seconds: f32) -> f32 {
    sync.seconds(bpm)
        .map_or(free_seconds, |seconds| seconds / (seconds / delay::LONGEST_SECONDS).log2().ceil().max(0.0).exp2())
}
