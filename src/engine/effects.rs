//! A part's chain of effects, and the modulation that reaches it.

use fearless_simd::{Level, dispatch};

use super::modulators::SOURCES;
use super::wiring::{Matrix, displace};
use crate::dsp::effects::Insert;
use crate::dsp::effects::chorus::{self, ChorusSettings};
use crate::dsp::effects::delay::{self, DelaySettings};
use crate::dsp::effects::drive;
use crate::dsp::effects::reverb::{self, ReverbSettings};
use crate::dsp::lanes::splat;
use crate::dsp::{Ramp, Stereo, TICK, db_to_gain, smoothing};
use crate::patch::{Chorus, Delay, Division, Drive, Output, Param, ROUTES, Reach, Reverb, Values};

pub struct Effects {
    drive: drive::Drive,
    chorus: Insert<chorus::Chorus>,
    delay: Insert<delay::Delay>,
    reverb: Insert<reverb::Reverb>,
    pub matrix: Matrix,
    /// How far modulation has moved each parameter's slider, smoothed.
    travel: [f32; Param::COUNT],
    /// The parameters that have any travel.
    moved: Vec<Param>,
    smoothing: f32,
    level_db: f32,
    gain: Ramp,
    width: Ramp,
}

impl Effects {
    pub fn new(values: &Values, rate: f32) -> Self {
        Self {
            drive: drive::Drive::new(rate),
            chorus: Insert::new(chorus::Chorus::new(rate), rate),
            delay: Insert::new(delay::Delay::new(rate), rate),
            reverb: Insert::new(reverb::Reverb::new(rate), rate),
            matrix: Matrix::new(values, Reach::Effects),
            travel: [0.0; Param::COUNT],
            moved: Vec::with_capacity(Param::COUNT),
            smoothing: smoothing(0.005, rate),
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

    /// Whether `modulate` has anything to do.
    pub fn is_modulated(&self) -> bool {
        !self.matrix.is_empty() || !self.moved.is_empty()
    }

    /// Follows the sources; at once if the part is just `waking`.
    pub fn modulate(&mut self, values: &Values, sources: &[f32; SOURCES], waking: bool) {
        let mut wanted = [0.0; ROUTES];
        for route in self.matrix.connections() {
            wanted[route.slot] += sources[route.source as usize] * sources[route.via as usize] * values[route.amount];
        }
        for target in self.matrix.targets() {
            if !self.moved.contains(&target) {
                self.moved.push(target);
            }
        }
        let share = if waking { 1.0 } else { self.smoothing };
        self.moved.retain(|&param| {
            let (travel, slot) = (&mut self.travel[param.index()], self.matrix.slot(param));
            let goal = slot.map_or(0.0, |slot| wanted[slot]);
            *travel = if (goal - *travel).abs() < 1e-5 { goal } else { *travel + (goal - *travel) * share };
            slot.is_some() || *travel != 0.0
        });
    }

    /// A parameter with its modulation.
    #[inline]
    pub fn get(&self, values: &Values, param: impl Into<Param>) -> f32 {
        modulated(&self.travel, values, param.into())
    }

    /// `waking` says that nothing sounded before this tick, so no setting needs to glide.
    #[inline]
    pub fn process(&mut self, values: &Values, bpm: f32, waking: bool, signal: &mut Stereo) {
        let travel = &self.travel;
        let get = |param: Param| modulated(travel, values, param);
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
            seconds: delay_seconds(values.choice(Delay::Sync), bpm, get(Delay::Time.into())),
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

#[inline]
fn modulated(travel: &[f32; Param::COUNT], values: &Values, param: Param) -> f32 {
    fn displaced(param: Param, value: f32, travel: f32) -> f32 {
        dispatch!(Level::baseline(), simd => displace(param, value, splat(simd, travel))[0])
    }
    match travel[param.index()] {
        0.0 => values[param],
        travel => displaced(param, values[param], travel),
    }
}

/// The time between echoes. A synced time that is too long is halved until it fits.
pub fn delay_seconds(sync: Division, bpm: f32, free_seconds: f32) -> f32 {
    sync.seconds(bpm)
        .map_or(free_seconds, |seconds| seconds / (seconds / delay::LONGEST_SECONDS).log2().ceil().max(0.0).exp2())
}
