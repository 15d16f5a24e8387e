//! What only some SFZ regions have: numbered LFOs and envelopes, an EQ, and more filters.

use std::ops::{Index, IndexMut};

use super::settings::{Curve, FilterKind, Input};

/// The most of each that one region plays.
pub const FLEX_LFOS: usize = 4;
pub const FLEX_ENVELOPES: usize = 4;
pub const POINTS: usize = 8;
pub const FLEX_ROUTES: usize = 16;
pub const BANDS: usize = 3;

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Flex {
    pub settings: FlexSettings,
    pub modulators: Vec<FlexModulator>,
    /// One for each LFO.
    pub waves: Vec<Wave>,
    pub envelopes: Vec<Contour>,
    /// The envelope that takes the place of the region's own.
    pub level_envelope: Option<usize>,
    /// Each has the `FlexSetting::Depth` of its place.
    pub routes: Vec<(Mover, Moved)>,
    pub bands: [BandKind; BANDS],
    pub second_filter: Option<FilterKind>,
    /// How many more times the sound goes through the first filter, for four or six poles.
    pub repeats: usize,
}

#[derive(Clone, Debug, PartialEq)]
pub struct FlexModulator {
    pub target: FlexSetting,
    pub amount: f32,
    pub factor: (Input, Curve),
}

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub enum Wave {
    #[default]
    Triangle,
    Sine,
    /// High for this share of a cycle.
    Pulse(f32),
    Rising,
    Falling,
    Steps,
}

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Contour {
    pub points: usize,
    /// The point at which it waits while the note is held.
    pub sustain: usize,
    /// Of the way to each point: zero is straight, and above that it begins slowly.
    pub shapes: [f32; POINTS],
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum BandKind {
    #[default]
    Peak,
    LowShelf,
    HighShelf,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Mover {
    Lfo(usize),
    Envelope(usize),
}

/// In the units of the setting of that name. The last two are in per cent.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Moved {
    Pitch,
    Volume,
    Cutoff,
    Flex(FlexSetting),
    Amplitude,
    Pan,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum FlexSetting {
    /// Of an LFO: in hertz, in seconds, in seconds and in cycles.
    Rate(usize),
    Delay(usize),
    Fade(usize),
    Phase(usize),
    /// Of a point of an envelope. The time is that from the point before.
    Time(usize, usize),
    Level(usize, usize),
    Depth(usize),
    /// Of a band: in hertz, in octaves and in decibels.
    Frequency(usize),
    Width(usize),
    Gain(usize),
    /// Of the second filter: in cents above note 0, and in decibels.
    Cutoff,
    Resonance,
}

const FIRST_POINT: usize = 4 * FLEX_LFOS;
const FIRST_DEPTH: usize = FIRST_POINT + 2 * FLEX_ENVELOPES * POINTS;
const FIRST_BAND: usize = FIRST_DEPTH + FLEX_ROUTES;
const COUNT: usize = FIRST_BAND + 3 * BANDS + 2;

impl FlexSetting {
    fn index(self) -> usize {
        match self {
            Self::Rate(lfo) => 4 * lfo,
            Self::Delay(lfo) => 4 * lfo + 1,
            Self::Fade(lfo) => 4 * lfo + 2,
            Self::Phase(lfo) => 4 * lfo + 3,
            Self::Time(envelope, point) => FIRST_POINT + 2 * (envelope * POINTS + point),
            Self::Level(envelope, point) => FIRST_POINT + 2 * (envelope * POINTS + point) + 1,
            Self::Depth(route) => FIRST_DEPTH + route,
            Self::Frequency(band) => FIRST_BAND + 3 * band,
            Self::Width(band) => FIRST_BAND + 3 * band + 1,
            Self::Gain(band) => FIRST_BAND + 3 * band + 2,
            Self::Cutoff => COUNT - 2,
            Self::Resonance => COUNT - 1,
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct FlexSettings([f32; COUNT]);

impl Default for FlexSettings {
    fn default() -> Self {
        let mut settings = Self([0.0; COUNT]);
        for (band, hz) in [50.0, 500.0, 5000.0].into_iter().enumerate() {
            (settings[FlexSetting::Frequency(band)], settings[FlexSetting::Width(band)]) = (hz, 1.0);
        }
        settings
    }
}

impl Index<FlexSetting> for FlexSettings {
    type Output = f32;

    fn index(&self, setting: FlexSetting) -> &f32 {
        &self.0[setting.index()]
    }
}

impl IndexMut<FlexSetting> for FlexSettings {
    fn index_mut(&mut self, setting: FlexSetting) -> &mut f32 {
        &mut self.0[setting.index()]
    }
}
