//! Makes the scenes of a set list playable: first their patches, then the sounds of those.

use std::collections::HashMap;
use std::ops::Range;
use std::path::{Path, PathBuf};

use anyhow::{Result, anyhow};

use super::catalog::{self, Catalog};
use super::entry::Entry;
use super::missing::{Missing, Owner};
use super::output::Input;
use super::songs::{Context, LoadedSong, SongStore};
use super::sounds::Sounds;
use super::{Folder, files, fonts, waves};
use crate::engine::{Arrangement, Sound, ZoneSound};
use crate::formats::set_list::{SetList, Zone};
use crate::patch::{Kind, Param, Patch, Second, SongSetting, Text, ZoneSetting};
use crate::text::{excerpt, suggestion};

/// What the names and paths in one set list mean.
#[derive(Clone, Copy)]
pub struct Resolver<'a> {
    pub folder: &'a Folder,
    pub catalog: &'a Catalog,
    pub base: Option<&'a Path>,
}

/// A set list with its zones' presets looked up.
#[derive(Debug, Default, PartialEq)]
pub struct Plan {
    pub list: SetList,
    /// By scene and zone; `None` where the preset is missing.
    pub sources: Vec<Vec<Option<Source>>>,
    /// What the list's own paths are from.
    pub base: Option<PathBuf>,
    pub missing: Vec<Missing>,
    /// To a bar, for the songs that do not say.
    pub beats: Option<f32>,
}

impl Plan {
    /// The files of all its sounds.
    pub fn inputs(&self, sounds: &Sounds) -> Vec<Input> {
        let sources = self.sources.iter().flatten().flatten();
        let of_songs = self.song_files().into_iter().map(|path| Input { role: "backing file or chart", path });
        sources.flat_map(|source| sounds.inputs(&source.patch, source.entry.base())).chain(of_songs).collect()
    }

    /// The backing files and the charts.
    pub fn song_files(&self) -> Vec<PathBuf> {
        self.list.clone().files_mut().map(|(_, file)| files::beside(self.base.as_deref(), file)).collect()
    }
}

/// A zone's preset, and its patch with the zone's own changes.
#[derive(Debug, PartialEq)]
pub struct Source {
    pub entry: Entry,
    pub patch: Patch,
}

impl Resolver<'_> {
    pub fn entry(&self, reference: &str) -> Result<Entry> {
        // A set list from Windows has backslashes in its paths.
        let paths = [reference.to_owned(), reference.replace('\\', "/")]
            .map(|path| self.base.unwrap_or("".as_ref()).join(path));
        let is_path = catalog::looks_like_file(reference);
        match (paths.iter().find(|path| is_path && path.is_file()), self.catalog.get(reference)) {
            (Some(path), _) => Entry::open(path, &mut Vec::new()),
            (_, Some(entry)) => Ok(entry.clone()),
            _ => match fonts::entry(self.folder, reference) {
                Some(entry) => Ok(entry),
                None if is_path => Entry::open(&paths[0], &mut Vec::new()),
                None => {
                    let hint = suggestion(reference, self.catalog.entries.iter().map(|entry| &entry.name));
                    Err(anyhow!("no preset is called \"{}\"{hint}", excerpt(reference)))
                }
            },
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
                (Kind::Text(Text::Preset | Text::SampleFile), Some(base)) if base.join(typed).is_file() => {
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

    /// Whether a zone plays a preset, alone or as the second preset of another.
    pub fn uses(&self, list: &SetList, preset: &Entry) -> bool {
        let is_it = |entry: &Entry| entry.path == preset.path;
        list.scenes().flat_map(|scene| &scene.zones).any(|zone| {
            self.entry(&zone.preset).is_ok_and(|entry| {
                let (patch, beside) = (self.patch(zone, &entry), Resolver { base: entry.base(), ..*self });
                let second = Some(patch.text(Second::Preset)).filter(|name| !name.is_empty());
                is_it(&entry) || second.is_some_and(|name| beside.entry(name).is_ok_and(|second| is_it(&second)))
            })
        })
    }

    pub fn plan(&self, list: &SetList) -> Plan {
        let (mut entries, mut missing, mut sources) = (HashMap::new(), Vec::new(), Vec::new());
        for (index, scene) in list.scenes().enumerate() {
            let zones = scene.zones.iter().map(|zone| {
                let entry = entries.entry(&zone.preset).or_insert_with(|| self.entry(&zone.preset)).as_ref();
                let entry = entry.map_err(|error| missing.push(Missing::in_scene(index, format!("{error:#}")))).ok()?;
                Some(Source { patch: self.patch(zone, entry), entry: entry.clone() })
            });
            sources.push(zones.collect());
        }
        Plan { list: list.clone(), sources, base: self.base.map(PathBuf::from), missing, beats: None }
    }
}

/// What a zone is edited as while its preset is missing. It is never heard.
pub fn stand_in(zone: &Zone) -> Patch {
    let mut patch = Patch::default();
    zone.set.iter().rev().for_each(|(&param, typed)| _ = patch.set(param, typed));
    patch
}

/// The sounds of the last plan, so that an edit loads only what it has changed.
#[derive(Default)]
pub struct Loaded {
    sounds: Vec<Known>,
    songs: SongStore,
    /// In place of the set list's own.
    pub soundfont: Option<PathBuf>,
}

#[derive(Clone)]
struct Known {
    base: Option<PathBuf>,
    sound: Sound,
    missing: Vec<String>,
}

impl Loaded {
    /// A zone whose preset is missing stays silent. All that is missing is added to `failures`.
    pub fn arrange(&mut self, sounds: &mut Sounds, plan: &Plan, failures: &mut Vec<Missing>) -> Vec<Arrangement> {
        let earlier = std::mem::take(&mut self.sounds);
        failures.extend_from_slice(&plan.missing);
        let mut arrangements = Vec::new();
        for ((scene, sources), index) in plan.list.scenes().zip(&plan.sources).zip(0..) {
            let mut zones = Vec::new();
            for (zone, source) in scene.zones.iter().zip(sources) {
                let (patch, base) = match source {
                    Some(source) => (&source.patch, source.entry.base()),
                    None => (&stand_in(zone), None),
                };
                let is_it = |known: &&Known| known.sound.patch == *patch && known.base.as_deref() == base;
                let known = self.sounds.iter().find(is_it).cloned().unwrap_or_else(|| {
                    let known = earlier.iter().find(is_it).cloned().unwrap_or_else(|| {
                        let mut missing = Vec::new();
                        Known { base: base.map(PathBuf::from), sound: sounds.load(patch, base, &mut missing), missing }
                    });
                    self.sounds.push(known.clone());
                    known
                });
                failures.extend(known.missing.into_iter().map(|why| Missing::in_scene(index, why)));
                let mut settings = zone.settings;
                if source.is_none() {
                    (settings[ZoneSetting::Mute], settings[ZoneSetting::Solo]) = (1.0, 0.0);
                }
                zones.push(ZoneSound { sound: known.sound, settings, device: zone.device.clone() });
            }
            let song = plan.list.song_of(index);
            arrangements.push(Arrangement {
                zones,
                tempo: plan.list.tempo_of(index),
                beats: scene.beats.or(song.and_then(|song| song.beats)),
                click_db: song.map_or(0.0, |song| song.settings[SongSetting::ClickLevel]),
                semitones: plan.list.semitones_of(index),
                song: None,
            });
        }
        arrangements
    }

    /// Loads some songs' files, and gives their scenes what the transport is to play there.
    pub fn add_songs(
        &mut self,
        sounds: &mut Sounds,
        plan: &Plan,
        songs: Range<usize>,
        scenes: &mut [Arrangement],
        failures: &mut Vec<Missing>,
    ) -> Vec<LoadedSong> {
        let named = Some(plan.list.soundfont.as_str()).filter(|name| !name.is_empty() && self.soundfont.is_none());
        let named = named.map(|name| fonts::locate(&sounds.folder, name, plan.base.as_deref())).transpose();
        let font = named.unwrap_or_else(|error| {
            failures.push(Missing { owner: Owner::List, is_backing: true, why: format!("soundfont: {error:#}") });
            None
        });
        let context = Context {
            list: &plan.list,
            base: plan.base.as_deref(),
            font: font.or(self.soundfont.clone()),
            beats: plan.beats,
        };
        self.songs.load(sounds, &context, songs, scenes, failures)
    }

    /// The scenes, and all the songs.
    pub fn arrange_live(
        &mut self,
        sounds: &mut Sounds,
        plan: &Plan,
        failures: &mut Vec<Missing>,
    ) -> (Vec<Arrangement>, Vec<LoadedSong>) {
        let mut scenes = self.arrange(sounds, plan, failures);
        let songs = self.add_songs(sounds, plan, 0..plan.list.songs.len(), &mut scenes, failures);
        (scenes, songs)
    }

    /// So that every preset is read again. The old sounds are returned, to live until the new can share their parts.
    pub fn forget(&mut self) -> Self {
        Self { sounds: std::mem::take(&mut self.sounds), ..Self::default() }
    }
}
