//! Making sounds and synths from outside the crate. None of this belongs in an audio callback.

use std::path::Path;

use crate::engine::{EditBuffers, Engine, RATES, Scene, Sound};
use crate::formats::preset;
use crate::library::sounds::Sounds;
use crate::library::{Folder, factory};
use crate::patch::{self, Param, Patch};
use crate::text::{excerpt, suggestion};

/// Why a sound or a synth could not be made, in words for a person.
#[derive(Clone, Debug, thiserror::Error)]
#[error("{0}")]
pub struct Error(String);

fn error(cause: impl std::fmt::Display) -> Error {
    Error(cause.to_string())
}

impl Sound {
    /// A built-in preset by its name, in any letter case. `init` is all defaults.
    ///
    /// # Errors
    /// If there is no such preset.
    pub fn factory(name: &str) -> Result<Self, Error> {
        let entry = factory::preset(name);
        let unknown = || {
            error(format!(
                "no factory preset is called \"{}\"{}",
                excerpt(name),
                suggestion(name, Self::factory_names())
            ))
        };
        Self::resolve(&entry.ok_or_else(unknown)?.preset.patch, None)
    }

    /// The names of the built-in presets.
    pub fn factory_names() -> impl Iterator<Item = &'static str> {
        factory::presets().iter().map(|entry| entry.name.as_str())
    }

    /// Reads the text of a preset file. Paths in it are relative to the current folder, and
    /// values out of range are clamped.
    ///
    /// # Errors
    /// If the text has a mistake, or names a wavetable, a sample or a preset that does not load.
    pub fn from_toml(text: &str) -> Result<Self, Error> {
        Self::resolve(&preset::parse(text.as_bytes()).map_err(error)?.value.patch, Some(Path::new(".")))
    }

    /// Sets a parameter as `--set` does: `set("amp.attack", "250ms")`. A value out of range is clamped.
    ///
    /// # Errors
    /// If the id or the value is wrong, or a file does not load. The sound is then unchanged.
    pub fn set(&mut self, id: &str, value: &str) -> Result<(), Error> {
        let mut patch = self.patch.clone();
        patch.set(patch::find(id).map_err(error)?, value).map_err(error)?;
        if patch.has_sources_of(&self.patch) && patch.has_build_of(&self.patch) {
            self.patch = patch;
        } else {
            *self = Self::resolve(&patch, Some(Path::new(".")))?;
        }
        Ok(())
    }

    fn resolve(patch: &Patch, base: Option<&Path>) -> Result<Self, Error> {
        let (mut failures, folder) = (Vec::new(), Folder::locate().unwrap_or_else(|_| Folder::at(Path::new("."))));
        let sound = Sounds::new(&folder).load(patch, base, &mut failures);
        failures.into_iter().next().map_or(Ok(sound), |failure| Err(Error(failure)))
    }
}

impl Engine {
    /// A silent synth at a sample rate in Hz.
    ///
    /// # Errors
    /// If the rate is not from 8,000 to 384,000.
    pub fn new(sound: &Sound, rate: u32) -> Result<Self, Error> {
        if !RATES.contains(&rate) {
            return Err(error(format!("a sample rate of {rate} Hz is outside {} to {}", RATES.start(), RATES.end())));
        }
        Ok(Self::from_scene(Scene::new(&sound.into(), &[], rate), rate))
    }

    /// Gives new notes to another sound. Held notes and tails finish with the old one.
    ///
    /// This allocates and frees.
    pub fn load(&mut self, sound: &Sound) {
        self.switch(Scene::new(&sound.into(), &[], self.rate()));
        while self.take_finished().is_some() {}
    }

    /// Glides to another sound's settings under the held notes. A change of `second.preset` takes
    /// [`load`](Self::load) instead, and a change of instrument is one.
    ///
    /// This may free memory, and allocates for another instrument or if a filter becomes a comb.
    pub fn edit(&mut self, sound: &Sound) {
        if !self.has_instrument_of(sound) {
            return self.load(sound);
        }
        for param in Param::all() {
            if self.value(param) != sound.patch.values[param] {
                EditBuffers::for_edit(param, sound.patch.values[param])
                    .iter_mut()
                    .for_each(|buffers| self.install(buffers));
                self.set(param, sound.patch.values[param]);
            }
        }
        self.set_tables(sound.tables.clone());
    }
}
