//! The numbers of a region, and what moves them.

use std::ops::{Index, IndexMut};
use std::sync::Arc;

/// The first envelope is the level's. Each of the others, and each LFO, can move several things.
pub const ENVELOPES: usize = 3;
pub const LFOS: usize = 3;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Setting {
    /// In cents, and in cents for each key from the root.
    Pitch,
    KeyTrack,
    /// In decibels.
    Volume,
    /// From -1 to 1. The last two place the sides of a stereo sample.
    Pan,
    Width,
    Position,
    /// In cents above note 0, and in decibels.
    Cutoff,
    Resonance,
    /// In frames from where they would be.
    Start,
    End,
    LoopStart,
    LoopEnd,
    /// In seconds.
    Delay,
    /// How far velocity sets the level, from -1 to 1.
    Touch,
    Envelope(usize, Stage),
    Lfo(usize, Swing),
}

/// Times and the sustain are in the units of the dialect; depths are as those of their targets.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Stage {
    Delay,
    /// The level that the attack begins at, in per cent.
    Start,
    Attack,
    Hold,
    Decay,
    Sustain,
    Release,
    ToPitch,
    ToCutoff,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Swing {
    Delay,
    Fade,
    Rate,
    ToPitch,
    ToCutoff,
    ToVolume,
}

const FIRST_STAGE: usize = 14;
const STAGES: usize = Stage::ToCutoff as usize + 1;
const FIRST_SWING: usize = FIRST_STAGE + ENVELOPES * STAGES;
const SWINGS: usize = Swing::ToVolume as usize + 1;

impl Setting {
    #[inline(always)]
    fn index(self) -> usize {
        match self {
            Self::Pitch => 0,
            Self::KeyTrack => 1,
            Self::Volume => 2,
            Self::Pan => 3,
            Self::Width => 4,
            Self::Position => 5,
            Self::Cutoff => 6,
            Self::Resonance => 7,
            Self::Start => 8,
            Self::End => 9,
            Self::LoopStart => 10,
            Self::LoopEnd => 11,
            Self::Delay => 12,
            Self::Touch => 13,
            Self::Envelope(envelope, stage) => FIRST_STAGE + envelope * STAGES + stage as usize,
            Self::Lfo(lfo, swing) => FIRST_SWING + lfo * SWINGS + swing as usize,
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Settings([f32; FIRST_SWING + LFOS * SWINGS]);

impl Default for Settings {
    fn default() -> Self {
        Self([0.0; FIRST_SWING + LFOS * SWINGS])
    }
}

impl Index<Setting> for Settings {
    type Output = f32;

    #[inline(always)]
    fn index(&self, setting: Setting) -> &f32 {
        &self.0[setting.index()]
    }
}

impl IndexMut<Setting> for Settings {
    #[inline(always)]
    fn index_mut(&mut self, setting: Setting) -> &mut f32 {
        &mut self.0[setting.index()]
    }
}

/// Each goes from 0 to 127.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Input {
    Key,
    Velocity,
    Controller(u8),
    Pressure,
    PolyPressure,
    /// At rest at 64.
    Bend,
    /// One for all the regions of a strike.
    Random,
    /// Another for each sample, and for each of these numbers.
    Scatter(u8),
    /// At its two ends in turn, from one strike to the next.
    Alternate,
    /// The interval from the note before, with none at 64.
    Interval,
    ReleaseVelocity,
    /// From 0 to 15.
    Channel,
}

/// A value for each whole step of an input.
#[derive(Clone, Debug, PartialEq)]
pub struct Curve(Arc<[f32; 128]>);

impl Curve {
    pub fn new(value: impl Fn(f32) -> f32) -> Self {
        Self(Arc::new(std::array::from_fn(|step| value(step as f32))))
    }

    pub fn at(&self, input: f32) -> f32 {
        let step = (input as usize).min(126);
        self.0[step] + (self.0[step + 1] - self.0[step]) * (input - step as f32)
    }
}

/// Adds its amount, times each of its factors, to a setting.
#[derive(Clone, Debug, PartialEq)]
pub struct Modulator {
    pub target: Setting,
    pub amount: f32,
    pub factors: Vec<(Input, Curve)>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum FilterKind {
    Low,
    High,
    Band,
    Notch,
    GentleLow,
    GentleHigh,
}

impl FilterKind {
    /// For a state-variable filter: its damping, and its mix of the input, the band and the low output.
    #[inline(always)]
    pub fn mix(self, damping: f32) -> (f32, [f32; 3]) {
        match self {
            Self::Low => (damping, [0.0, 0.0, 1.0]),
            Self::High => (damping, [1.0, -damping, -1.0]),
            Self::Band => (damping, [0.0, damping, 0.0]),
            Self::Notch => (damping, [1.0, -damping, 0.0]),
            // With two equal poles, one cancels against a zero and leaves a first order.
            Self::GentleLow => (2.0, [0.0, 1.0, 1.0]),
            Self::GentleHigh => (2.0, [1.0, -1.0, -1.0]),
        }
    }
}
