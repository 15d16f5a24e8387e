//! Loads a sampled instrument: only the samples that it needs, and none that is in memory already.

mod clips;
mod preloader;
pub mod sfz;
mod source;
mod streamer;
#[cfg(test)]
mod tests;

use std::collections::{BTreeSet, HashMap};
use std::path::{Path, PathBuf};
use std::sync::{Arc, Weak};

use anyhow::{Context, Result, anyhow};

use self::clips::{Clips, Origin};
pub use self::clips::{Progress, Superseded};
pub use self::preloader::{Budget, Report, Residence};
use self::streamer::Streamer;
use super::files::{self, Stamp};
use super::fonts;
use crate::engine::samples::{Clip, DRUM_BANK, Mapping, Multisample, Samples};
use crate::formats::sample;
use crate::formats::soundfont::{self, Preset, SoundFont};
use crate::text::{count, excerpt, suggestion};

/// Shares the instruments that are in use, and keeps none that are not.
#[derive(Default)]
pub struct SampleStore {
    /// By their file, and their place in it. Only those that loaded whole.
    known: HashMap<(PathBuf, Stamp, usize), Weak<Multisample>>,
    clips: Clips,
    /// What was worth a word, but kept nothing from loading.
    pub warnings: Vec<String>,
}

impl SampleStore {
    pub fn report_to(&mut self, progress: Progress) {
        self.clips.progress = Some(progress);
    }

    /// From now on, big instruments keep only the start of each sample in memory. With `waits`, whoever plays them
    /// reads the rest as it is needed; without, `start_threads` must follow.
    pub fn stream(&mut self, waits: bool) {
        self.clips.streamer = Some(Streamer::new(waits));
    }

    pub fn start_threads(&self, budget: Budget, spare: preloader::Spare, tell: impl Fn(Report) + Send + 'static) {
        if let Some(streamer) = &self.clips.streamer {
            preloader::start(streamer.shared(), budget, spare, tell);
        }
    }

    /// What could not be read while it was playing.
    pub fn take_trouble(&self) -> Option<String> {
        self.clips.streamer.as_ref()?.shared().take_trouble()
    }

    /// A sample that is missing is added to `failures`, and the rest play.
    pub fn load(&mut self, path: &Path, preset: &str, failures: &mut Vec<String>) -> Result<Samples> {
        let (program, siblings) =
            if soundfont::is_soundfont(&files::head(path)) || files::has_extension(path, &soundfont::EXTENSIONS) {
                let font = fonts::open(path)?;
                let (place, siblings) =
                    (find(&font, preset).with_context(|| path.display().to_string())?, fonts::spellings(&font));
                (self.preset(path, &font, place, failures)?, siblings)
            } else if files::has_extension(path, &["sfz"]) {
                let text = sfz::Text::open(path)?;
                let (program, siblings) = text.program(preset)?;
                (
                    self.shared(path, program.unwrap_or(0).into(), failures, |store, failures| {
                        store.sfz(&text, program, failures)
                    })?,
                    siblings,
                )
            } else {
                (self.shared(path, 0, failures, |store, _| store.single(path, sample::across_the_keys))?, Vec::new())
            };
        Ok(Samples::new(vec![(0, program)], false, siblings))
    }

    /// Some programs of a General MIDI font. One that it lacks is stood in for by the nearest.
    pub fn general_midi(
        &mut self,
        path: &Path,
        numbers: &BTreeSet<u16>,
        failures: &mut Vec<String>,
    ) -> Result<Samples> {
        let (font, mut programs) = (fonts::open(path)?, Vec::new());
        for &number in numbers {
            let (bank, program) = (number / 128, number % 128);
            let usual = if bank == DRUM_BANK { bank } else { 0 };
            let choices = [(bank, program), (usual, program), (usual, 0)];
            match choices
                .iter()
                .find_map(|&wanted| font.presets.iter().position(|preset| (preset.bank, preset.program) == wanted))
            {
                None if bank == DRUM_BANK => self.warnings.push(format!("{}: it has no drum kit", path.display())),
                place => programs.push((number, self.preset(path, &font, place.unwrap_or(0), failures)?)),
            }
        }
        Ok(Samples::new(programs, true, Vec::new()))
    }

    /// One sound file, mapped by `map`.
    pub fn single(&mut self, path: &Path, map: impl FnOnce(&Clip) -> Mapping) -> Result<Multisample> {
        let mut failures = Vec::new();
        let clips = self.clips.load(&files::stem(path), &[Origin::File(path)], None, &mut failures)?;
        let mapping = clips[0].as_deref().map(map).ok_or_else(|| anyhow!(failures.concat()))?;
        Ok(Multisample::new(mapping, clips))
    }

    fn preset(
        &mut self,
        path: &Path,
        font: &SoundFont,
        place: usize,
        failures: &mut Vec<String>,
    ) -> Result<Arc<Multisample>> {
        self.shared(path, place, failures, |store, failures| {
            let preset = &font.presets[place];
            let (mapping, samples) =
                font.mapping(preset).map_err(|problem| anyhow!(files::describe(path, &problem)))?;
            let origins = Vec::from_iter(samples.into_iter().map(|sample| Origin::Font(path, font, sample)));
            let clips =
                store.clips.load(&preset.name, &origins, Some(&mapping.latest_starts(origins.len())), failures)?;
            Ok(Multisample::new(mapping, clips))
        })
    }

    fn sfz(&mut self, text: &sfz::Text, program: Option<u8>, failures: &mut Vec<String>) -> Result<Multisample> {
        let sfz::Instrument { mapping, samples } = text.instrument(program, &mut self.warnings)?;
        let origins = Vec::from_iter(
            samples
                .iter()
                .map(|(name, path)| if name.starts_with('*') { Origin::Wave(name) } else { Origin::File(path) }),
        );
        let clips = self.clips.load(
            &files::stem(text.path),
            &origins,
            Some(&mapping.latest_starts(origins.len())),
            failures,
        )?;
        Ok(Multisample::new(mapping, clips))
    }

    fn shared(
        &mut self,
        path: &Path,
        place: usize,
        failures: &mut Vec<String>,
        build: impl FnOnce(&mut Self, &mut Vec<String>) -> Result<Multisample>,
    ) -> Result<Arc<Multisample>> {
        let (key, mut own) = ((path.to_owned(), files::stamp(path), place), Vec::new());
        if let Some(known) = self.known.get(&key).and_then(Weak::upgrade) {
            return Ok(known);
        }
        let program = Arc::new(build(self, &mut own)?);
        self.known.retain(|_, known| known.strong_count() > 0);
        match &own[..] {
            [] => _ = self.known.insert(key, Arc::downgrade(&program)),
            [one] => failures.push(one.clone()),
            [first, more @ ..] => failures.push(format!("{first} (and {})", count(more.len(), "more sample"))),
        }
        Ok(program)
    }
}

/// By `bank:program`, a program alone, or a name. With none of them it is the first.
fn find(font: &SoundFont, wanted: &str) -> Result<usize> {
    let (bank, program) = wanted.split_once(':').unwrap_or(("0", wanted));
    let numbers = bank.trim().parse::<u16>().ok().zip(program.trim().parse::<u16>().ok());
    let is_it = |preset: &Preset| {
        numbers.map_or(wanted.is_empty() || preset.name.to_lowercase() == wanted.to_lowercase(), |numbers| {
            numbers == (preset.bank, preset.program)
        })
    };
    let hint = || suggestion(wanted, font.presets.iter().map(|preset| &preset.name));
    font.presets.iter().position(is_it).ok_or_else(|| anyhow!("it has no preset \"{}\"{}", excerpt(wanted), hint()))
}
