//! Choosing the preset that plays alone.

use std::path::PathBuf;

use anyhow::{Context, Result};

use super::files::Details;
use crate::app::sound::{Editor, History};
use crate::app::task::{DiskTask, SoundChange};
use crate::app::update::Update;
use crate::app::{App, OpenSetList};
use crate::engine::scene_of;
use crate::library::entry::Entry;
use crate::library::programs;
use crate::text::excerpt;

/// All but the first three are about the playing preset.
#[derive(Clone, Debug, PartialEq)]
pub enum PresetRequest {
    /// By its name, with any edits that were left unsaved on it.
    Load(String),
    StepCategory(i32),
    ToggleFavouritesOnly,
    ToggleFavourite,
    /// As a new preset, or over the file of an old one.
    Save {
        details: Details,
        over: Option<PathBuf>,
    },
    /// Renames it and the like, and leaves its unsaved edits unsaved.
    Describe(Details),
    /// Gives it a MIDI program.
    Number(usize),
    Delete,
    /// Brings back the one that was deleted last.
    Restore,
}

impl App {
    pub(in crate::app) fn request_of_presets(&mut self, request: PresetRequest) -> Result<()> {
        match request {
            PresetRequest::Load(name) => {
                let found = self.presets.entries().find(|entry| entry.name == name).or(self.presets.catalog.get(&name));
                self.load(Some(found.with_context(|| format!("no preset is called \"{}\"", excerpt(&name)))?.clone()));
            }
            PresetRequest::StepCategory(steps) => {
                self.load(self.presets.listing.neighbour_category(&self.presets, steps).cloned());
            }
            PresetRequest::ToggleFavouritesOnly => {
                self.presets.favourites_only = !self.presets.favourites_only;
                self.relist();
            }
            PresetRequest::ToggleFavourite => {
                let name = &self.editor.entry().name;
                self.config.change(&mut self.out, |settings| {
                    if !settings.favourites.remove(name) {
                        settings.favourites.insert(name.clone());
                    }
                });
                self.relist();
            }
            PresetRequest::Save { details, over } => self.save_preset(&details, over.as_deref())?,
            PresetRequest::Describe(details) => self.describe_preset(&details)?,
            PresetRequest::Number(number) => {
                self.presets.programs =
                    programs::renumber(&self.folder, &self.presets.catalog.entries, &self.entry().name, number)?;
            }
            PresetRequest::Delete => self.delete_preset()?,
            PresetRequest::Restore => self.restore_preset()?,
        }
        Ok(())
    }

    pub(in crate::app) fn step_preset(&mut self, steps: i32) {
        self.load(self.presets.listing.neighbour(&self.presets, steps).cloned());
    }

    /// Keyboards send the bank numbers of their own sounds, so a bank that does not exist means the first.
    pub(in crate::app) fn change_program(&mut self, number: usize) {
        // The engine does not have a set list until its sounds are loaded.
        if let Some(scenes @ 1..) = self.set_list.as_ref().map(|open| open.list().scene_count()) {
            return self.enter_scene(scene_of(number, scenes));
        }
        let programs = &self.presets.programs;
        let (bank, program) = (Some(number / 128).filter(|&bank| programs.has_bank(bank)).unwrap_or(0), number % 128);
        match programs.name(128 * bank + program).and_then(|name| self.presets.named(name)).cloned() {
            None => self.out.inform(format!("There is no preset for program {program} of bank {bank}")),
            entry => self.load(entry),
        }
    }

    /// Does nothing if that preset is playing alone already.
    pub(super) fn load(&mut self, entry: Option<Entry>) {
        if let Some(entry) = entry.filter(|entry| entry != self.entry() || self.scene().is_some()) {
            self.play_alone(entry);
        }
    }

    pub(in crate::app) fn play_alone(&mut self, entry: Entry) {
        let patch = self.presets.drafts.get(&entry.address(&self.folder)).unwrap_or(&entry.preset.patch).clone();
        self.leave_sound();
        if self.set_list.as_mut().is_some_and(OpenSetList::leave_scene) {
            self.store_bookmark();
        } else {
            self.shelve_history();
        }
        self.presets.select(&entry);
        self.out.sound(SoundChange::Load(Box::new(patch.clone()), entry.base().map(PathBuf::from)));
        let history = self.presets.histories.take(&entry);
        self.editor = Editor::new(entry, patch);
        self.editor.swap_history(history);
        self.watch_preset();
    }

    /// Ends whatever was meant for the sound that is being left. Returns whether a choice was being tried on it.
    pub(in crate::app) fn leave_sound(&mut self) -> bool {
        self.learn(self.learning.filter(|target| !target.is_of_a_zone()));
        self.out.update(Update::SoundLeft);
        self.stop_trying_sounds()
    }

    /// Keeps the lone preset's steps of undo for when it plays again.
    pub(in crate::app) fn shelve_history(&mut self) {
        let history = self.editor.swap_history(History::default());
        self.presets.histories.shelve(self.editor.entry(), history);
    }

    /// Has the disk worker remember the playing preset for the next start, and watch its file.
    pub(in crate::app) fn watch_preset(&mut self) {
        let (address, path) = (self.entry().address(&self.folder), self.entry().path.clone());
        self.out.store(DiskTask::Follow { address, path, changes: self.presets.changes });
    }

    pub(in crate::app) fn relist(&mut self) {
        self.presets.relist(self.editor.entry(), &self.config.settings().favourites);
        self.out.update(Update::ChoicesChanged);
    }
}
