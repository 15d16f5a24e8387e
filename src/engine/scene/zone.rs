//! A zone: a part, with the keys that it answers to and its place in the mix.

use std::ops::Range;

use crate::dsp::{QUIET, Ramp, Stereo, TICK, add, db_to_gain, scale};
use crate::engine::context::ProcessContext;
use crate::engine::input::Strike;
use crate::engine::instruments::Scratch;
use crate::engine::part::Part;

const LEVEL_SECONDS: f32 = 0.012;

pub struct Placement {
    pub keys: Range<u8>,
    pub semitones: f32,
    pub level_db: f32,
}

impl Placement {
    pub const WHOLE: Self = Self { keys: 0..128, semitones: 0.0, level_db: 0.0 };
}

pub struct Zone {
    pub part: Part,
    placement: Placement,
    target_gain: f32,
    gain: Ramp,
    smoothing: f32,
}

impl Zone {
    pub fn new(part: Part, rate: f32) -> Self {
        let smoothing = TICK as f32 / (LEVEL_SECONDS * rate);
        Self { part, placement: Placement::WHOLE, target_gain: 1.0, gain: Ramp::steady(1.0), smoothing }
    }

    /// The level follows under held notes; the rest applies to new ones.
    pub fn place(&mut self, placement: Placement) {
        self.target_gain = db_to_gain(placement.level_db);
        self.placement = placement;
        if !self.part.is_sounding() {
            self.gain = Ramp::steady(self.target_gain);
        }
    }

    pub fn strike(&mut self, strike: Strike, context: ProcessContext) {
        if self.placement.keys.contains(&strike.key.note) {
            self.part.strike(Strike { pitch: strike.pitch + self.placement.semitones, ..strike }, context);
        }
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

    /// Renders the part, if it sounds, and returns the gain that is still to be applied.
    #[inline]
    fn play(&mut self, context: ProcessContext, scratch: &mut Scratch, signal: &mut Stereo) -> Option<Ramp> {
        if !self.part.render(context, scratch, signal) {
            self.gain = Ramp::steady(self.target_gain);
            return None;
        }
        Some(self.gain.advance(self.gain.to + (self.target_gain - self.gain.to) * self.smoothing))
    }
}
