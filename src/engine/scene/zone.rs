//! A zone: a part, with the keys that it answers to and its place in the mix.

use super::arrangement::Placement;
use crate::dsp::{QUIET, Ramp, Stereo, TICK, add, db_to_gain, scale};
use crate::engine::context::ProcessContext;
use crate::engine::event::{Key, Port};
use crate::engine::input::{Keys, Release, Strike};
use crate::engine::instruments::Scratch;
use crate::engine::part::Part;
use crate::patch::{Source, ZoneSetting};

const LEVEL_SECONDS: f32 = 0.012;

pub struct Zone {
    pub part: Part,
    placement: Placement,
    /// The gain, then the balance of the left and of the right.
    targets: [f32; 3],
    gains: [Ramp; 3],
    smoothing: f32,
}

impl Zone {
    pub fn new(part: Part, placement: Placement, rate: f32) -> Self {
        let smoothing = TICK as f32 / (LEVEL_SECONDS * rate);
        Self { part, placement, targets: [1.0; 3], gains: [Ramp::steady(1.0); 3], smoothing }
    }

    /// Level and pan follow under held notes; the rest applies to new ones.
    pub fn place(&mut self, placement: Placement) {
        let (level_db, pan) = (placement.settings[ZoneSetting::Level], placement.settings[ZoneSetting::Pan]);
        let gain = if placement.silenced { 0.0 } else { db_to_gain(level_db) };
        (self.placement, self.targets) = (placement, [gain, (1.0 - pan).min(1.0), (1.0 + pan).min(1.0)]);
        if !self.part.is_sounding() {
            self.gains = self.targets.map(Ramp::steady);
        }
    }

    /// The context as this zone hears it.
    pub fn context<'a>(&self, context: ProcessContext<'a>) -> ProcessContext<'a> {
        let [hears_bend, hears_wheel, hears_expression] =
            [ZoneSetting::Bend, ZoneSetting::Wheel, ZoneSetting::Expression]
                .map(|setting| self.placement.settings.is_on(setting));
        ProcessContext { hears_bend, hears_wheel, hears_expression, hears_pedal: self.hears_pedal(), ..context }
    }

    pub fn with_part(&mut self, context: ProcessContext, act: impl FnOnce(&mut Part, ProcessContext)) {
        let context = self.context(context);
        act(&mut self.part, context);
    }

    /// A preset that routes the expression pedal gives it another job than loudness.
    pub fn follows_expression(&self) -> bool {
        let values = self.part.values();
        let is_routed = values.routes().any(|(route, _)| values.listens(route, Source::Expression));
        self.placement.settings.is_on(ZoneSetting::Expression) && !self.placement.silenced && !is_routed
    }

    fn hears_pedal(&self) -> bool {
        self.placement.settings.is_on(ZoneSetting::Sustain) && !self.part.has_rotary_on_pedal()
    }

    pub fn strike(&mut self, strike: Strike, context: ProcessContext) {
        let (Placement { settings, ports, semitones, silenced }, Key { channel, note }) = (&self.placement, strike.key);
        let velocities = settings[ZoneSetting::LowVelocity]..=settings[ZoneSetting::HighVelocity];
        let on_channel = [0.0, f32::from(channel.number + 1)].contains(&settings[ZoneSetting::Channel]);
        if !silenced
            && settings.has_key(note.into())
            && velocities.contains(&(127.0 * strike.velocity).round().max(1.0))
            && (on_channel || channel.port == Port::KEYS)
            && ports.contains(channel.port)
        {
            let plain = f32::from(note) + 12.0 * settings[ZoneSetting::Octave];
            self.part.strike(Strike { pitch: strike.pitch + semitones, ..strike }, plain, self.context(context));
        }
    }

    /// A zone with no pedal ends a note with its finger, unless the note is `latched`.
    pub fn release(&mut self, key: Key, how: Release, latched: bool, context: ProcessContext) {
        let ends_now = how == Release::Lift && !latched && !self.hears_pedal();
        self.part.release(Keys::One(key), if ends_now { Release::Damp } else { how }, self.context(context));
    }

    /// Overwrites `out` with one tick.
    #[inline]
    pub fn render(&mut self, context: ProcessContext, scratch: &mut Scratch, out: &mut Stereo) {
        match self.play(context, scratch, out) {
            None => *out = QUIET,
            Some(gain) if gain != Ramp::steady(1.0) => scale(out, gain),
            Some(_) => {}
        }
    }

    /// Adds one tick to `out`.
    pub fn add(&mut self, context: ProcessContext, scratch: &mut Scratch, out: &mut Stereo) {
        let mut signal = QUIET;
        if let Some(gain) = self.play(context, scratch, &mut signal) {
            add(out, &signal, gain);
        }
    }

    /// Renders and pans the part, if it sounds, and returns the gain that is still to be applied.
    #[inline]
    fn play(&mut self, context: ProcessContext, scratch: &mut Scratch, signal: &mut Stereo) -> Option<Ramp> {
        if !self.part.render(self.context(context), scratch, signal) {
            self.gains = self.targets.map(Ramp::steady);
            return None;
        }
        let [gain, balance @ ..] = [0, 1, 2].map(|index| self.gains[index].glide(self.targets[index], self.smoothing));
        for (side, balance) in signal.iter_mut().zip(balance).filter(|(_, balance)| *balance != Ramp::steady(1.0)) {
            side.iter_mut().enumerate().for_each(|(i, sample)| *sample *= balance.at(i));
        }
        Some(gain)
    }
}
