//! Makes a patch playable by loading what it refers to.

use std::path::Path;
use std::sync::Arc;

use super::catalog;
use super::entry::Entry;
use super::output::Input;
use super::samples::{SampleStore, Superseded, sfz};
use super::waves::{self, Waves};
use super::{Folder, factory, files, fonts};
use crate::engine::samples::Samples;
use crate::engine::{Sound, Tables};
use crate::patch::{InstrumentKind, OSCILLATORS, Osc, Patch, Sample, Second};

pub struct Sounds {
    pub(super) folder: Folder,
    waves: Waves,
    pub samples: SampleStore,
}

impl Sounds {
    pub fn new(folder: &Folder) -> Self {
        Self { folder: folder.clone(), waves: Waves::default(), samples: SampleStore::default() }
    }

    /// Paths are relative to `base`, which factory presets lack.
    ///
    /// Whatever is missing is added to `failures`: a saw stands in for a table, and nothing for a
    /// sample or a second preset. The patch keeps the reference either way.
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

    /// A table that fails to load leaves the one in `current`, whose samples stay too.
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
        let samples =
            current.map_or_else(|| Arc::new(self.load_samples(patch, base, failures)), |tables| tables.samples.clone());
        Tables { waves, patterns: patch.patterns().into(), samples }
    }

    fn load_samples(&mut self, patch: &Patch, base: Option<&Path>, failures: &mut Vec<String>) -> Samples {
        let name = patch.text(Sample::File);
        if patch.values.instrument() != InstrumentKind::Sample {
            return Samples::default();
        } else if name.is_empty() {
            self.samples.warnings.push("the sampler is silent until sample.file names an instrument".into());
            return Samples::default();
        }
        let path = fonts::locate(&self.folder, name, base);
        path.and_then(|path| self.samples.load(&path, patch.text(Sample::Preset), failures)).unwrap_or_else(|error| {
            failures.extend((!error.is::<Superseded>()).then(|| format!("{error:#}")));
            Samples::default()
        })
    }

    /// The files that a patch refers to, and those of its second preset.
    pub fn inputs(&self, patch: &Patch, base: Option<&Path>) -> Vec<Input> {
        let tables = |patch: &Patch, base: Option<&Path>| {
            let files =
                (0..OSCILLATORS).filter_map(|osc| waves::file(&self.folder, patch.text(Osc::Wave.of(osc)), base));
            let name = Some(patch.text(Sample::File)).filter(|name| !name.is_empty());
            let font = name.and_then(|name| fonts::locate(&self.folder, name, base).ok());
            let sfz = font
                .as_ref()
                .filter(|path| files::has_extension(path, &["sfz"]))
                .and_then(|path| sfz::Text::open(path).and_then(|text| text.instrument(None, &mut Vec::new())).ok());
            let samples = sfz.into_iter().flat_map(|sfz| sfz.samples).map(|(_, path)| path).chain(font);
            let samples = samples.map(|path| Input { role: "sample", path });
            Vec::from_iter(files.map(|path| Input { role: "wavetable", path }).chain(samples))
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
