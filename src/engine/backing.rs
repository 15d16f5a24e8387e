//! A file to play along with.

use std::sync::Arc;

use super::event::{Event, Port};
use super::samples::{Mapping, Multisample, Samples, Setting};
use super::score::Score;
use super::sound::Sound;

#[derive(Clone, Debug, PartialEq)]
pub struct Backing {
    pub score: Arc<Score>,
    /// What plays it, in place of the player's own sound.
    pub sound: Option<Sound>,
    /// Whether it is a sound file, which its sound plays as one long note.
    pub is_recording: bool,
}

impl Backing {
    pub fn of_notes(score: Score, sound: Option<Sound>) -> Self {
        Self { score: Arc::new(score), sound, is_recording: false }
    }

    /// The sound's sample begins at `from`, and ends at `seconds`.
    pub fn of_recording(sound: Sound, from: f64, seconds: f64) -> Self {
        let (channel, note) = (Port::FILE.channel(0), 60);
        let events =
            vec![(from, Event::NoteOn { channel, note, velocity: 1.0 }), (seconds, Event::NoteOff { channel, note })];
        Self { is_recording: true, ..Self::of_notes(Score { events, programs: Vec::new(), seconds }, Some(sound)) }
    }

    /// To be played from the middle. Notes that began earlier stay silent, so a recording's must begin again.
    pub fn resumed(&self, from: f64) -> Self {
        let Some(mut sound) = self.sound.as_ref().filter(|_| self.is_recording && from > 0.0).cloned() else {
            return self.clone();
        };
        let cut = |(number, whole): &(u16, Arc<Multisample>)| {
            let mut regions = whole.mapping.regions.clone();
            for region in &mut regions {
                region.settings[Setting::Start] = whole.clip(region).map_or(0.0, |clip| clip.rate as f32 * from as f32);
            }
            let mapping = Mapping { regions, controllers: Vec::new(), ..whole.mapping };
            (*number, Arc::new(Multisample::new(mapping, whole.clips.clone())))
        };
        let programs = sound.tables.samples.programs.iter().map(cut).collect();
        sound.tables.samples = Arc::new(Samples { programs, is_backing: true, siblings: Vec::new() });
        Self::of_recording(sound, from.min(self.score.seconds), self.score.seconds)
    }
}
