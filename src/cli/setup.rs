//! From the options that playing and rendering share to a patch, a set list, a tuning and a score.

use std::path::{Path, PathBuf};

use anyhow::{Context, Result, bail, ensure};

use super::arguments::SoundOptions;
use crate::engine::{Backing, Event, Tuning};
use crate::formats::midi_file;
use crate::formats::set_list::{SetList, Song};
use crate::library::entry::Entry;
use crate::library::output::Input;
use crate::library::sounds::Sounds;
use crate::library::tunings::{self, Source};
use crate::library::{Folder, fonts, waves};
use crate::patch::{Instrument, Master, MasterSetting, OSCILLATORS, Osc, Param, Patch, Sample, Tempo};
use crate::text::{count, excerpt, suggestion};

impl SoundOptions {
    /// Applies `--set`. Paths given there are relative to the current folder.
    pub fn edit(&self, folder: &Folder, patch: &mut Patch, warnings: &mut Vec<String>) -> Result<()> {
        let before = patch.clone();
        for assignment in &self.set {
            warnings.extend(patch.assign(assignment).context("--set")?);
        }
        for wave in (0..OSCILLATORS).map(|osc| Osc::Wave.of(osc)).filter(|&wave| self.sets(wave)) {
            let here = std::env::current_dir()?;
            waves::vet(folder, patch.text(wave), &here)?;
            let anchored = waves::anchor(folder, patch.text(wave), &here);
            patch.set_text(wave, &anchored);
        }
        if self.sets(Sample::File.into()) {
            patch.set_text(Sample::File, &fonts::anchor(patch.text(Sample::File), &std::env::current_dir()?));
            let asked = patch.clone();
            patch.follow_sample_file(&before);
            for param in [Instrument::Kind.into(), Sample::Preset.into()].into_iter().filter(|&param| self.sets(param))
            {
                patch.set(param, &asked.spell(param))?;
            }
        }
        Ok(())
    }

    /// Applies `--set` to every zone.
    pub fn edit_zones(&self, folder: &Folder, list: &mut SetList, warnings: &mut Vec<String>) -> Result<()> {
        let mut patch = Patch::default();
        self.edit(folder, &mut patch, warnings)?;
        for zone in list.scenes_mut().flat_map(|scene| &mut scene.zones) {
            zone.set.extend(
                Param::all()
                    .filter(|&param| self.sets(param) || !patch.is_default(param))
                    .map(|param| (param, patch.spell(param))),
            );
        }
        Ok(())
    }

    /// The place of the scene that `--scene` or `--song` asks for.
    pub fn first_scene(&self, list: &SetList) -> Result<Option<usize>> {
        if let Some(wanted) = &self.song {
            return Ok(Some(list.scenes_of(find_song(list, wanted).context("--song")?).start));
        }
        let scenes = list.scene_count();
        ensure!(
            self.scene.is_none_or(|number| number <= scenes),
            "--scene: the set list has only {}",
            count(scenes, "scene")
        );
        Ok(self.scene.map(|number| number - 1))
    }

    pub fn master(&self, mut master: Master) -> Master {
        for (setting, value) in [(MasterSetting::Volume, self.volume), (MasterSetting::Transpose, self.transpose)] {
            master[setting] = value.unwrap_or(master[setting]);
        }
        master
    }

    /// Every file that no output may replace. What the preset needs as it was saved counts too.
    pub fn inputs(&self, sounds: &Sounds, entry: &Entry, patch: &Patch, midi_file: Option<&Path>) -> Vec<Input> {
        let named = [
            ("MIDI file", midi_file),
            ("preset", entry.path.as_deref()),
            ("tuning", self.tuning.as_deref()),
            ("keyboard map", self.keymap.as_deref()),
        ];
        let named = named.into_iter().filter_map(|(role, path)| Some(Input { role, path: path?.to_owned() }));
        let saved = Some(&entry.preset.patch).filter(|saved| !saved.has_sources_of(patch));
        named.chain(saved.into_iter().chain([patch]).flat_map(|patch| sounds.inputs(patch, entry.base()))).collect()
    }

    pub fn sets(&self, param: Param) -> bool {
        self.set.iter().any(|assignment| assignment.split('=').next().and_then(Param::from_id) == Some(param))
    }

    pub fn sets_tuning(&self) -> bool {
        self.tuning.is_some() || self.keymap.is_some()
    }

    /// The tuning before the A4 reference is applied.
    pub fn scale(&self, folder: &Folder) -> Result<Tuning> {
        tunings::load(self.tuning.as_deref().map(|path| Source::given(folder, path)), self.keymap.as_deref())
    }

    pub fn font(&self, folder: &Folder) -> Result<Option<PathBuf>> {
        let located = self.soundfont.as_deref().map(|name| fonts::locate(folder, name, Some(".".as_ref())));
        located.map(|path| path.and_then(|path| fonts::open(&path).map(|_| path))).transpose().context("--soundfont")
    }

    /// `own_tempo` says that the file's tempo is to be passed over.
    pub fn backing(
        &self,
        sounds: &mut Sounds,
        (path, font): (&Path, Option<&Path>),
        tuning: &Tuning,
        own_tempo: bool,
        warnings: &mut Vec<String>,
    ) -> Result<Backing> {
        let options = midi_file::Options {
            drums: self.drums,
            own_tempo: own_tempo || self.sets(Tempo::Bpm.into()),
            general_midi: false,
        };
        let (score, sound) = sounds.midi_backing(path, font, options, warnings)?;
        let unmapped =
            |(_, event): &&(f64, Event)| matches!(event, Event::NoteOn { note, .. } if tuning.pitch(*note).is_none());
        if let silent @ 1.. = score.events.iter().filter(|_| sound.is_none()).filter(unmapped).count() {
            warnings.push(format!("{}: the keyboard map leaves {} silent", path.display(), count(silent, "note")));
        }
        Ok(Backing::of_notes(score, sound))
    }
}

/// A song that is called by a number is found too, unless the list has a song at that place.
fn find_song(list: &SetList, wanted: &str) -> Result<usize> {
    let (titles, number) = (Vec::from_iter(list.songs.iter().map(Song::title)), wanted.parse::<usize>());
    let named = titles.iter().position(|title| title.to_lowercase() == wanted.to_lowercase());
    match (number, named) {
        (Ok(number), _) if (1..=titles.len()).contains(&number) => Ok(number - 1),
        (_, Some(song)) => Ok(song),
        (Ok(_), None) => bail!("the set list has {}, counted from 1", count(titles.len(), "song")),
        (Err(_), None) => bail!("no song is called \"{}\"{}", excerpt(wanted), suggestion(wanted, &titles)),
    }
}
