//! One sample with all that decides when it plays, and how.

use std::ops::RangeInclusive;
use std::sync::Arc;

use super::clip::Clip;
use super::flex::Flex;
use super::settings::{Curve, FilterKind, Input, Modulator, Setting, Settings};

pub const SUSTAIN_PEDAL: u8 = 64;

#[derive(Clone, Debug, PartialEq)]
#[allow(clippy::struct_excessive_bools, reason = "independent switches, not states")]
pub struct Region {
    /// Its place among the instrument's clips.
    pub clip: usize,
    pub twin: Option<Twin>,
    pub keys: RangeInclusive<u8>,
    pub trigger: Trigger,
    /// It plays when one of these controllers comes into its range.
    pub cues: Vec<(u8, RangeInclusive<f32>)>,
    /// The controller that holds it, and whether the sostenuto pedal does.
    pub sustain: Option<u8>,
    pub hears_sostenuto: bool,
    /// The value from which that controller holds it.
    pub sustain_from: f32,
    /// Whether controllers can change a release that has begun.
    pub is_dynamic: bool,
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
    /// Whether a soft repeat leaves a louder note of its key alone.
    pub masks_itself: bool,
    /// Whether it plays as a release even after the note has died.
    pub outlives_note: bool,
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
    /// The gain of each velocity, which counts as far as `Setting::Touch` says.
    pub touch: Option<Curve>,
    pub flex: Option<Box<Flex>>,
}

/// The right side of a region whose two sides are separate clips, and how far its pan is from the left's.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Twin {
    pub clip: usize,
    pub pan: f32,
}

/// The left side and any right one, each as a clip and one of its tracks.
pub type Sides<'a> = ((&'a Clip, usize), Option<(&'a Clip, usize)>);

impl Region {
    /// On every key, at once and as it is.
    pub fn new(clip: usize) -> Self {
        Self {
            clip,
            twin: None,
            keys: 0..=127,
            trigger: Trigger::Attack,
            cues: Vec::new(),
            sustain: Some(SUSTAIN_PEDAL),
            hears_sostenuto: true,
            sustain_from: 64.0,
            is_dynamic: false,
            conditions: Vec::new(),
            turn: (0, 1),
            switches: Switches::default(),
            group: 0,
            choked_by: None,
            choke_seconds: Some(0.0),
            polyphony: [None; 2],
            masks_itself: true,
            outlives_note: false,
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
            touch: None,
            flex: None,
        }
    }

    #[inline(always)]
    pub(super) fn sides<'a>(&self, clips: &'a [Option<Arc<Clip>>]) -> Option<Sides<'a>> {
        let clip = clips.get(self.clip)?.as_deref()?;
        let twin = self.twin.and_then(|twin| Some((clips.get(twin.clip)?.as_deref()?, 0)));
        Some(((clip, 0), twin.or((clip.tracks.len() > 1).then_some((clip, 1)))))
    }

    pub fn looping_of(&self, clip: &Clip) -> Looping {
        self.looping.unwrap_or(if clip.looped.is_some() || self.loop_end.is_some() {
            Looping::Always
        } else {
            Looping::Never
        })
    }

    /// `settings` are its own, as its modulators have them.
    pub fn span(&self, clip: &Clip, settings: &Settings, looping: Looping) -> Span {
        let (frames, moved) = (clip.frames() as i64, |setting| settings[setting].clamp(-4e9, 4e9) as i64);
        let end = (self.end.unwrap_or(frames) + moved(Setting::End)).clamp(0, frames);
        let own = clip.looped.as_ref().map_or([0, end], |own| [own.start as i64, own.end as i64]);
        let points = [
            self.loop_start.unwrap_or(own[0]) + moved(Setting::LoopStart),
            self.loop_end.unwrap_or(own[1]) + moved(Setting::LoopEnd),
        ];
        let looped =
            matches!(looping, Looping::Always | Looping::WhileHeld).then(|| points.map(|point| point.clamp(0, end)));
        Span { end, looped: looped.filter(|[from, to]| from < to) }
    }

    pub fn inputs(&self) -> impl Iterator<Item = Input> {
        let moving = self.modulators.iter().flat_map(|modulator| &modulator.factors).chain(&self.fades);
        let flexing = self.flex.iter().flat_map(|flex| &flex.modulators).map(|modulator| &modulator.factor);
        moving.chain(flexing).map(|(input, _)| *input).chain(self.conditions.iter().map(|(input, _)| *input))
    }
}

/// The frames of a clip that are played. A loop is laid out as if it had been recorded again and again.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Span {
    pub end: i64,
    pub looped: Option<[i64; 2]>,
}

impl Span {
    /// The frame of the clip that a frame of that layout has.
    #[inline(always)]
    pub fn fold(&self, at: i64) -> i64 {
        self.looped.filter(|&[_, to]| at >= to).map_or(at, |[from, to]| from + (at - from) % (to - from))
    }

    /// Fills a window from a frame of the layout on. `read` fills a part of it from the clip.
    #[inline(always)]
    pub fn fill(&self, mut at: i64, mut window: &mut [f32], read: impl Fn(usize, &mut [f32])) {
        while !window.is_empty() {
            at = self.fold(at);
            let (is_sound, end) = match self.looped {
                _ if at < 0 => (false, 0),
                Some([_, to]) => (true, to),
                None if at < self.end => (true, self.end),
                None => (false, i64::MAX),
            };
            let (run, rest) = window.split_at_mut((end - at).min(window.len() as i64) as usize);
            if is_sound {
                read(at as usize, run);
            } else {
                run.fill(0.0);
            }
            (at, window) = (at + run.len() as i64, rest);
        }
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
