//! Makes a patch playable by loading what it refers to.

use std::path::Path;

use super::catalog;
use super::entry::Entry;
use super::output::Input;
use super::waves::{self, Waves};
use super::{Folder, factory};
use crate::engine::{Sound, Tables};
use crate::patch::{OSCILLATORS, Osc, Patch, Second};

pub struct Sounds {
    folder: Folder,
    waves: Waves,
}

impl Sounds {
    pub fn new(folder: &Folder) -> Self {
        Self { folder: folder.clone(), waves: Waves::default() }
    }

    /// Paths are relative to `base`, which factory presets lack.
    ///
    /// Whatever is missing is added to `failures`: a saw stands in for a table, and nothing for a
    /// second preset. The patch keeps the reference either way.
    pub fn load(&mut self, patch: &Patch, base: Option<&Path>, failures: &mut Vec<String>) -> Sound {
        let name = patch.text(Second::Preset);
        let second = (!name.is_empty()).then(|| self.find_second(name, base)).transpose().unwrap_or_else(|error| {
            failures.push(format!("second.preset: {error:#}"));
            None
        });
        // The second preset's own split or layer is not played, so presets cannot nest for ever.
        let second = second.map(|entry| Box::new(self.single(&entry.preset.patch, entry.base(), failures)));
        Sound { second, ..self.single(patch, base, failures) }
    }

    /// A table that fails to load leaves the one in `current`.
    pub fn tables(
        &mut self,
        patch: &Patch,
        base: Option<&Path>,
        current: Option<&Tables>,
        failures: &mut Vec<String>,
    ) -> Tables {
        let waves = std::array::from_fn(|osc| {
            self.waves.load(&self.folder, patch, osc, base).unwrap_or_else(|error| {
                failures.push(format!("{error:#}"));
                current.map_or_else(|| self.waves.fallback(&self.folder), |tables| tables.waves[osc].clone())
            })
        });
        Tables { waves, patterns: patch.patterns().into() }
    }

    /// The files that a patch refers to, and those of its second preset.
    pub fn inputs(&self, patch: &Patch, base: Option<&Path>) -> Vec<Input> {
        let tables = |patch: &Patch, base: Option<&Path>| {
            let files =
                (0..OSCILLATORS).filter_map(|osc| waves::file(&self.folder, patch.text(Osc::Wave.of(osc)), base));
            Vec::from_iter(files.map(|path| Input { role: "wavetable", path }))
        };
        let (mut inputs, name) = (tables(patch, base), patch.text(Second::Preset));
        if let Some(Ok(second)) = (!name.is_empty()).then(|| self.find_second(name, base)) {
            inputs.extend(tables(&second.preset.patch, second.base()));
            inputs.extend(second.path.map(|path| Input { role: "second preset", path }));
        }
        inputs
    }

    fn single(&mut self, patch: &Patch, base: Option<&Path>, failures: &mut Vec<String>) -> Sound {
        Sound { patch: patch.clone(), tables: self.tables(patch, base, None, failures), second: None }
    }

    pub fn find_second(&self, name: &str, base: Option<&Path>) -> anyhow::Result<Entry> {
        match (base.map(|base| base.join(name)), factory::preset(name)) {
            // A factory preset sounds the same whatever the user has saved under its partner's name.
            (None, Some(entry)) => Ok(entry),
            (Some(path), _) if path.is_file() => Entry::open(&path, &mut Vec::new()),
            _ => catalog::find(&self.folder, name, &mut Vec::new()),
        }
    }
}
