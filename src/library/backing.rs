//! A MIDI file to play along with, and the sound that plays it.

use std::path::Path;
use std::sync::Arc;

use anyhow::Result;

use super::files;
use super::sounds::Sounds;
use crate::choice::Choice;
use crate::engine::samples::Samples;
use crate::engine::{Score, Sound};
use crate::formats::midi_file::{self, Options};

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

    fn backing_sound(&mut self, samples: Samples) -> Sound {
        let mut sound = self.load(&Patch::default(), None, &mut Vec::new());
        (sound.patch.values[Instrument::Kind], sound.tables.samples) =
            (InstrumentKind::Sample.index() as f32, Arc::new(samples));
        sound
    }
}
