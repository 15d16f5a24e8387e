//! A song as the transport plays it, and the way that one run takes through it.

use std::path::PathBuf;
use std::sync::Arc;

use super::grid::Grid;
use super::score::Score;
use super::sound::Sound;

/// The pairs of a sound card's channels that a track or the click can have.
pub const OUTPUTS: usize = 4;

/// All its times are seconds into its files.
#[derive(Clone, Debug, PartialEq)]
pub struct Song {
    /// Its place in the set list, and its name there.
    pub number: usize,
    pub name: String,
    pub grid: Grid,
    /// In bars.
    pub count_in: u8,
    /// Where the longest file ends. With no file it runs until it is stopped.
    pub end: Option<f64>,
    pub speed: f64,
    pub semitones: f32,

    /// In the order of time.
    pub sections: Vec<Section>,
    /// Those that are not muted.
    pub stems: Vec<Stem>,
    pub sequence: Option<Sequence>,
    /// Whether its file is a scene's own. That plays on in other songs.
    pub is_scenes_own: bool,
}

/// Where the track enters a scene, which is counted through the whole list.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Section {
    pub seconds: f64,
    pub scene: usize,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Stem {
    pub path: PathBuf,
    pub gain: f32,
    /// The pair of channels, from 0.
    pub output: usize,
}

/// A MIDI file.
#[derive(Clone, Debug)]
pub struct Sequence {
    pub score: Arc<Score>,
    /// With no font, the sounds of the scene in which it was started play it.
    pub sound: Option<Sound>,
    pub gain: f32,
}

/// Scores are long and are read only once, so two are equal only if they are the very same.
impl PartialEq for Sequence {
    fn eq(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.score, &other.score) && self.sound == other.sound && self.gain == other.gain
    }
}

impl Song {
    /// Whether the other is this song, perhaps with edits.
    pub fn is_version_of(&self, other: &Self) -> bool {
        (self.number, &self.name, self.is_scenes_own) == (other.number, &other.name, other.is_scenes_own)
    }

    /// Where a section begins and ends. The first begins with bar 1, and the last ends with the last whole bar.
    pub fn bounds(&self, section: usize) -> (f64, Option<f64>) {
        let last_line = self.end.map(|end| self.grid.seconds_of_bar((self.grid.bar_at(end) + 0.02).floor()));
        let start = self
            .sections
            .get(section)
            .filter(|_| section > 0)
            .map_or(self.grid.first().seconds, |section| section.seconds);
        (start, self.sections.get(section + 1).map(|next| next.seconds).or(last_line))
    }
    pub fn count_in_start(&self) -> f64 {
        self.grid.seconds_of_bar(1.0 - f64::from(self.count_in))
    }

    /// With the count-in, or with the files if their lead-in is longer.
    pub fn start(&self) -> f64 {
        self.count_in_start().min(0.0)
    }

    /// The place of the section that a time lies in. The first also has all before it.
    pub fn section_at(&self, seconds: f64) -> Option<usize> {
        let begun = self.sections.partition_point(|section| section.seconds <= seconds + 1e-4);
        (!self.sections.is_empty()).then(|| begun.max(1) - 1)
    }

    /// The first frame from `frame` on at which a course enters a scene, and that scene.
    pub fn next_entry(&self, course: &Course, frame: u64) -> Option<(u64, usize)> {
        let pass = course.pass_at(frame);
        let at_start_of = |pass: Pass| Some((pass.first_frame, self.sections[self.section_at(pass.from)?].scene));
        if frame == pass.first_frame {
            return at_start_of(pass);
        }
        let entries = self.sections.iter().map(|section| (pass.frame_of(section.seconds), section.scene));
        let within = entries.take_while(|(at, _)| *at < pass.end_frame).find(|(at, _)| *at >= frame);
        within.or_else(|| at_start_of(course.looped.map(|_| course.pass_at(pass.end_frame))?))
    }
}

/// Says where in the files each frame of a run is. The audio thread and the reader of the files both go by it.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Course {
    pub from: f64,
    /// The seconds of the files that one frame takes.
    pub step: f64,
    /// Its end lies after `from`.
    pub looped: Option<[f64; 2]>,
}

/// The frames of a run up to the end of its loop, or once round that.
#[derive(Clone, Copy, Debug)]
pub struct Pass {
    pub from: f64,
    pub first_frame: u64,
    pub end_frame: u64,
    step: f64,
}

impl Course {
    pub fn new(song: &Song, rate: u32, from: f64, looped: Option<[f64; 2]>) -> Self {
        let step = song.speed / f64::from(rate);
        Self { from: looped.filter(|[_, end]| from + step >= *end).map_or(from, |[start, _]| start), step, looped }
    }

    pub fn pass_at(&self, frame: u64) -> Pass {
        let first = Pass { from: self.from, first_frame: 0, end_frame: u64::MAX, step: self.step };
        let Some([start, end]) = self.looped else { return first };
        // Each end is rounded by itself, so the loop does not drift.
        let end_of = |round: f64| ((end - self.from + round * (end - start)) / self.step).round() as u64;
        if frame < end_of(0.0) {
            return Pass { end_frame: end_of(0.0), ..first };
        }
        let guess = (((frame as f64 + 1.0) * self.step - (end - self.from)) / (end - start)).floor().max(0.0);
        let round = if end_of(guess) > frame { guess - 1.0 } else { guess };
        Pass { from: start, first_frame: end_of(round), end_frame: end_of(round + 1.0), ..first }
    }

    pub fn seconds_at(&self, frame: u64) -> f64 {
        self.pass_at(frame).seconds_at(frame)
    }
}

impl Pass {
    pub fn seconds_at(&self, frame: u64) -> f64 {
        self.from + (frame as f64 - self.first_frame as f64) * self.step
    }

    /// The nearest. An earlier time gives the pass's first frame.
    pub fn frame_of(&self, seconds: f64) -> u64 {
        self.first_frame.saturating_add(((seconds - self.from) / self.step).round() as u64)
    }
}
