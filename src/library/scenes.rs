//! Makes the scenes of a set list playable: first their patches, then the sounds of those.

use std::collections::HashMap;
use std::path::{Path, PathBuf};

use anyhow::{Result, anyhow};

use super::catalog::{self, Catalog};
use super::entry::Entry;
use super::output::Input;
use super::sounds::Sounds;
use super::{Folder, waves};
use crate::engine::{Arrangement, Sound, ZoneSound};
use crate::formats::set_list::{SetList, Zone};
use crate::patch::{Kind, Param, Patch, Text, ZoneDial};
use crate::text::{excerpt, suggestion};

/// What the names and paths in one set list mean.
#[derive(Clone, Copy)]
pub struct Resolver<'a> {
    pub folder: &'a Folder,
    pub catalog: &'a Catalog,
    pub base: Option<&'a Path>,
}

/// A set list with each zone's patch and the folder that its paths are from; `None` where the preset is missing.
#[derive(Debug, PartialEq)]
pub struct Plan {
    pub list: SetList,
    pub patches: Vec<Vec<Option<Source>>>,
    pub failures: Vec<String>,
}

impl Plan {
    /// The files of all its sounds.
    pub fn inputs(&self, sounds: &Sounds) -> Vec<Input> {
        self.patches
            .iter()
            .flatten()
            .flatten()
            .flat_map(|(patch, base)| sounds.inputs(patch, base.as_deref()))
            .collect()
    }
}

pub type Source = (Patch, Option<PathBuf>);

impl Resolver<'_> {
    pub fn entry(&self, reference: &str) -> Result<Entry> {
        // A set list from Windows has backslashes in its paths.
        let paths = [reference.to_owned(), reference.replace('\\', "/")]
            .map(|path| self.base.unwrap_or("".as_ref()).join(path));
        let is_path = catalog::looks_like_file(reference);
        match (paths.iter().find(|path| is_path && path.is_file()), self.catalog.get(reference)) {
            (Some(path), _) => Entry::open(path, &mut Vec::new()),
            (_, Some(entry)) => Ok(entry.clone()),
            _ if is_path => Entry::open(&paths[0], &mut Vec::new()),
            _ => {
                let hint = suggestion(reference, self.catalog.entries.iter().map(|entry| &entry.name));
                Err(anyhow!("no preset is called \"{}\"{hint}", excerpt(reference)))
            }
        }
    }

    /// The preset with the zone's own changes.
    pub fn patch(&self, zone: &Zone, entry: &Entry) -> Patch {
        let mut patch = entry.preset.patch.clone();
        // Backwards, since harmonics choose their own wave unless one is named too.
        for (&param, typed) in zone.set.iter().rev() {
            let anchored = match (param.kind(), self.base) {
                (Kind::Text(Text::Wave), Some(base)) if base.join(typed).is_file() => {
                    waves::anchor(self.folder, typed, base)
                }
                (Kind::Text(Text::Preset), Some(base)) if base.join(typed).is_file() => {
                    base.join(typed).to_string_lossy().into_owned()
                }
                _ => typed.clone(),
            };
            // Each was checked when it was read or typed.
            _ = patch.set(param, &anchored);
        }
        patch
    }

    /// Makes a zone's changes lead to `wanted`. Those that do already keep their spelling.
    pub fn record(&self, zone: &mut Zone, entry: &Entry, wanted: &Patch) {
        zone.set.retain(|&param, _| !wanted.agrees(&entry.preset.patch, param));
        // New harmonics choose their own wave, which a second pass may have to put back.
        for _ in 0..2 {
            let reached = self.patch(zone, entry);
            zone.set.extend(
                Param::all().filter(|&param| !wanted.agrees(&reached, param)).map(|param| (param, wanted.spell(param))),
            );
        }
    }

    pub fn plan(&self, list: &SetList) -> Plan {
        let (mut entries, mut failures, mut patches) = (HashMap::new(), Vec::new(), Vec::new());
        for (number, scene) in (1..).zip(&list.scenes) {
            let sources = scene.zones.iter().map(|zone| {
                let entry = entries.entry(&zone.preset).or_insert_with(|| {
                    self.entry(&zone.preset).map_err(|error| failures.push(format!("scene {number}: {error:#}"))).ok()
                });
                entry.as_ref().map(|entry| (self.patch(zone, entry), entry.base().map(PathBuf::from)))
            });
            patches.push(sources.collect());
        }
        Plan { list: list.clone(), patches, failures }
    }
}

/// The sounds of the last plan, so that an edit loads only what it has changed.
#[derive(Default)]
pub struct Loaded(Vec<Known>);

#[derive(Clone)]
struct Known {
    base: Option<PathBuf>,
    sound: Sound,
    missing: Vec<String>,
}

impl Loaded {
    /// A zone whose preset is missing stays silent. All that is missing is added to `failures`.
    pub fn arrange(&mut self, sounds: &mut Sounds, plan: &Plan, failures: &mut Vec<String>) -> Vec<Arrangement> {
        let (earlier, stand_in) = (std::mem::take(&mut self.0), (Patch::default(), None));
        failures.extend_from_slice(&plan.failures);
        let mut arrangements = Vec::new();
        for ((scene, sources), number) in plan.list.scenes.iter().zip(&plan.patches).zip(1..) {
            let mut zones = Vec::new();
            for (zone, source) in scene.zones.iter().zip(sources) {
                let (patch, base) = source.as_ref().unwrap_or(&stand_in);
                let is_it = |known: &&Known| known.sound.patch == *patch && known.base == *base;
                let known = self.0.iter().find(is_it).cloned().unwrap_or_else(|| {
                    let known = earlier.iter().find(is_it).cloned().unwrap_or_else(|| {
                        let mut missing = Vec::new();
                        Known { base: base.clone(), sound: sounds.load(patch, base.as_deref(), &mut missing), missing }
                    });
                    failures.extend(known.missing.iter().map(|failure| format!("scene {number}: {failure}")));
                    self.0.push(known.clone());
                    known
                });
                let mut settings = zone.settings;
                if source.is_none() {
                    (settings[ZoneDial::Mute], settings[ZoneDial::Solo]) = (1.0, 0.0);
                }
                zones.push(ZoneSound { sound: known.sound, settings, device: zone.device.clone() });
            }
            arrangements.push(Arrangement {
                zones,
                tempo: scene.tempo,
                beats: scene.beats,
                semitones: scene.transpose,
            });
        }
        arrangements
    }
}
