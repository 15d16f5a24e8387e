//! A file to play along with, and the sound that plays it.

use std::path::Path;
use std::sync::Arc;

use anyhow::Result;

use super::sounds::Sounds;
use super::{files, fonts};
use crate::choice::Choice;
use crate::engine::samples::Samples;
use crate::engine::{Backing, Score, Sound, VOICE_GAIN};
use crate::formats::midi_file::{self, Options};
use crate::formats::sample;
use crate::patch::{Instrument, InstrumentKind, Patch};

impl Sounds {
    /// A MIDI file, played as General MIDI by a `font` or else by the player's own sound.
    pub fn midi_backing(
        &mut self,
        path: &Path,
        font: Option<&Path>,
        options: Options,
        warnings: &mut Vec<String>,
    ) -> Result<(Score, Option<Sound>)> {
        let options = Options { general_midi: font.is_some(), ..options };
        let score =
            files::load_noting(path, midi_file::FILE_LIMIT, warnings, |bytes| midi_file::parse(bytes, options))?;
        let samples =
            font.map(|font| self.samples.general_midi(font, &score.programs_played(), warnings)).transpose()?;
        Ok((score, samples.map(|samples| self.backing_sound(samples))))
    }

    /// A scene's: a sound file, or a MIDI file for the `font`, or else for any General MIDI font that there is.
    pub fn scene_backing(&mut self, path: &Path, font: Option<&Path>) -> Result<Backing> {
        if sample::extension(&files::head(path)).is_some() || files::has_extension(path, &sample::EXTENSIONS) {
            return self.audio_backing(path);
        }
        let (font, mut warnings) = (font.map(Path::to_owned).or_else(|| fonts::general_midi(&self.folder)), Vec::new());
        let (score, sound) = self.midi_backing(path, font.as_deref(), Options::default(), &mut warnings)?;
        self.samples.warnings.append(&mut warnings);
        // Its program changes are for its own instruments, and not for the set list.
        Ok(Backing::of_notes(Score { programs: Vec::new(), ..score }, sound))
    }

    /// At the level of the file.
    fn audio_backing(&mut self, path: &Path) -> Result<Backing> {
        let mut seconds = 0.0;
        let program = self.samples.single(path, |clip| {
            seconds = clip.frames() as f64 / f64::from(clip.rate);
            sample::as_a_track(VOICE_GAIN.recip())
        })?;
        let sound = self.backing_sound(Samples {
            programs: vec![(0, Arc::new(program))],
            is_backing: true,
            siblings: Vec::new(),
        });
        Ok(Backing::of_recording(sound, 0.0, seconds))
    }

    fn backing_sound(&mut self, samples: Samples) -> Sound {
        let mut sound = self.load(&Patch::default(), None, &mut Vec::new());
        (sound.patch.values[Instrument::Kind], sound.tables.samples) =
            (InstrumentKind::Sample.index() as f32, Arc::new(samples));
        sound
    }
}
