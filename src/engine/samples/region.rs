//! One sample with all that decides when it plays, and how.

use std::ops::RangeInclusive;

use super::settings::{Curve, Input, Modulator, Settings};

#[derive(Clone, Debug, PartialEq)]
pub struct Region {
    /// Its place among the instrument's clips.
    pub clip: usize,
    pub keys: RangeInclusive<u8>,
    pub trigger: Trigger,
    /// Each input must be in its range.
    pub conditions: Vec<(Input, RangeInclusive<f32>)>,
    /// It plays at this turn, from 0, of so many.
    pub turn: (u16, u16),
    pub switches: Switches,
    /// Its own group, and the group whose notes end it.
    pub group: i64,
    pub choked_by: Option<i64>,
    /// How quickly that is; `None` for its own release.
    pub choke_seconds: Option<f32>,
    /// The most notes of its group at once: in all, and on one key.
    pub polyphony: [Option<u16>; 2],
    /// What it loses for each second that the key was held, as a release.
    pub release_decay_db: f32,

    /// Each of these is the sample's own, if it is `None`.
    pub root: Option<f32>,
    pub looping: Option<Looping>,
    pub loop_start: Option<i64>,
    pub loop_end: Option<i64>,
    pub end: Option<i64>,
    /// In place of those that were played.
    pub key: Option<u8>,
    pub velocity: Option<u8>,
    pub filter: Option<FilterKind>,
    pub settings: Settings,
    pub modulators: Vec<Modulator>,
    /// Each multiplies the level.
    pub gain: f32,
    pub fades: Vec<(Input, Curve)>,
}

impl Region {
    /// On every key, at once and as it is.
    pub fn new(clip: usize) -> Self {
        Self {
            clip,
            keys: 0..=127,
            trigger: Trigger::Attack,
            conditions: Vec::new(),
            turn: (0, 1),
            switches: Switches::default(),
            group: 0,
            choked_by: None,
            choke_seconds: Some(0.0),
            polyphony: [None; 2],
            release_decay_db: 0.0,
            root: None,
            looping: None,
            loop_start: None,
            loop_end: None,
            end: None,
            key: None,
            velocity: None,
            filter: None,
            settings: Settings::default(),
            modulators: Vec::new(),
            gain: 1.0,
            fades: Vec::new(),
        }
    }

    pub fn inputs(&self) -> impl Iterator<Item = Input> {
        let moving = self.modulators.iter().flat_map(|modulator| &modulator.factors).chain(&self.fades);
        moving.map(|(input, _)| *input).chain(self.conditions.iter().map(|(input, _)| *input))
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Trigger {
    Attack,
    /// With no other note held, and with one.
    First,
    Legato,
    /// When nothing holds the note any more, and when the finger leaves it.
    Release,
    KeyUp,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Looping {
    #[default]
    Never,
    /// To its end, whatever the key does.
    OneShot,
    Always,
    WhileHeld,
}

/// Keys that choose between regions.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Switches {
    /// The switch that was pressed last must be one of these.
    pub last: Option<RangeInclusive<u8>>,
    pub down: Option<u8>,
    pub up: Option<u8>,
    /// The note before must have been this.
    pub previous: Option<u8>,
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
