//! Saving, deleting and reloading presets.

use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};

use crate::app::App;
use crate::app::set_list::Refresh;
use crate::app::update::{Advice, Level};
use crate::formats::preset::Preset;
use crate::formats::set_list::SetList;
use crate::library::catalog::Catalog;
use crate::library::entry::Entry;
use crate::library::presets;
use crate::library::scenes::Resolver;
use crate::library::set_lists::{self, Stored};
use crate::patch::Patch;
use crate::text::count;

const LONGEST_NAME: usize = 200;
/// The most problems of a scan that get a warning each.
const MOST_TOLD: usize = 20;

/// What a preset says of itself.
#[derive(Clone, Debug, PartialEq)]
pub struct Details {
    pub name: String,
    pub category: String,
    pub description: String,
    pub tags: String,
}

impl Details {
    pub fn of(entry: &Entry) -> Self {
        let Preset { category, description, tags, .. } = Preset::clone(&entry.preset);
        Self { name: entry.name.clone(), category, description, tags }
    }

    pub fn check(&self) -> Result<()> {
        ensure!(!self.name.is_empty(), "a preset needs a name");
        ensure!(self.name.chars().count() <= LONGEST_NAME, "a name can have at most {LONGEST_NAME} characters");
        Ok(())
    }

    fn with(&self, patch: &Patch) -> Preset {
        let Self { name, category, description, tags } = self.clone();
        Preset { name, category, description, tags, patch: patch.clone() }
    }
}

impl App {
    /// What to offer for a copy of the playing preset, with a name that is free.
    pub fn details_for_a_copy(&self) -> Details {
        let entry = self.entry();
        let stem = entry.title().trim_end_matches(|c: char| c.is_ascii_digit()).trim_end();
        let numbered = (2..usize::MAX).map(|number| format!("{stem} {number}"));
        let mut names = entry.is_sampled().then(|| entry.title().to_owned()).into_iter().chain(numbered);
        let name = names.find(|name| self.presets.catalog.get(name).is_none()).unwrap_or_default();
        let mut details = Details { name, ..Details::of(entry) };
        // What the blank preset says of itself is true of no sound that is made from it.
        if entry.path.is_none() && entry.preset.patch == Patch::default() {
            (details.category, details.description, details.tags) = Default::default();
        }
        if entry.is_sampled() {
            details.category = "sampled".into();
        }
        details
    }

    /// The titles of the set lists that would lack the playing preset, with their unsaved edits.
    pub fn lists_using_preset(&self) -> Vec<String> {
        let open = self.set_list().map(|open| (open.stored().clone(), open.list().clone()));
        let is_open = |path: &PathBuf| open.as_ref().is_some_and(|(stored, _)| stored.path.as_ref() == Some(path));
        let others = set_lists::paths(&self.folder).filter(|path| !is_open(path));
        let others = others.filter_map(|path| Stored::open(&path, &mut Vec::new()).ok()).map(|stored| {
            let list = set_lists::with_draft(&self.folder, &stored, &mut Vec::new());
            (stored, list)
        });
        let uses_it = |(stored, list): &(Stored, SetList)| {
            Resolver { base: stored.base(), ..self.resolver() }.uses(list, self.entry())
        };
        open.clone().into_iter().chain(others).filter(uses_it).map(|(stored, list)| stored.title(&list)).collect()
    }

    pub(super) fn describe_preset(&mut self, details: &Details) -> Result<()> {
        details.check()?;
        ensure!(self.entry().is_in(&self.folder), "\"{}\" is not one of your own presets", self.entry().name);
        self.rename_preset(&details.name)?;
        let entry = self.entry().clone();
        let preset = Preset { name: entry.preset.name.clone(), ..details.with(&entry.preset.patch) };
        if preset != *entry.preset {
            let path = entry.path.as_deref();
            let saved = presets::save(&self.folder, &preset, path, path).context("not changed")?;
            self.adopt(Entry { name: entry.name, ..saved });
        }
        Ok(())
    }

    pub(super) fn save_preset(&mut self, details: &Details, over: Option<&Path>) -> Result<()> {
        let (source, preset) = (self.entry().clone(), details.with(self.editor.edited()));
        let saved = presets::save(&self.folder, &preset, source.path.as_deref(), over).context("not saved")?;
        self.out.inform(format!("Saved {}", saved.path.clone().unwrap_or_default().display()));
        if self.scene().is_some() {
            let address = saved.address(&self.folder);
            self.adopt(saved);
            self.edit_zone(Refresh::Rebuild, |zone| (zone.preset, zone.set) = (address, [].into()));
            return Ok(());
        }
        self.presets.set_draft(source.address(&self.folder), None, &mut self.out);
        let patch = saved.preset.patch.clone();
        self.adopt(saved);
        self.replace_patch(patch);
        Ok(())
    }

    pub(super) fn delete_preset(&mut self) -> Result<()> {
        let (gone, place) = (self.entry().clone(), self.presets.listing.selected().unwrap_or(0));
        let Some(path) = gone.path.clone().filter(|_| gone.is_in(&self.folder)) else { return Ok(()) };
        let trashed = presets::delete(&self.folder, &path).context("not deleted")?;
        self.presets.set_draft(gone.address(&self.folder), None, &mut self.out);
        self.presets.changes += 1;
        self.presets.remove(&gone);
        self.relist();
        let listed = |place| self.presets.listing.get(&self.presets, place);
        self.load(listed(place).or(listed(0)).or(self.presets.catalog.entries.first()).cloned());
        self.watch_preset();
        self.out.say(Level::Info, format!("Moved to {}", trashed.display()), Advice::RestorePreset);
        self.presets.trashed.push((trashed, path));
        Ok(())
    }

    pub(super) fn restore_preset(&mut self) -> Result<()> {
        let Some((trashed, original)) = self.presets.trashed.last() else {
            self.out.inform(format!(
                "Nothing was deleted since the start; older files are in {}",
                self.folder.trash().display()
            ));
            return Ok(());
        };
        let entry = presets::restore(trashed, original)?;
        self.presets.trashed.pop();
        self.presets.changes += 1;
        self.out.inform(format!("\"{}\" is back", entry.name));
        self.presets.put(entry.clone());
        self.relist();
        self.load(Some(entry));
        self.watch_preset();
        Ok(())
    }

    /// Makes an entry the playing one without changing the sound.
    pub(super) fn adopt(&mut self, entry: Entry) {
        self.presets.changes += 1;
        self.editor.set_entry(entry.clone());
        self.presets.put(entry);
        self.relist();
        self.watch_preset();
        self.plan_again();
    }

    pub(in crate::app) fn take_catalog(&mut self, catalog: Catalog) {
        let new =
            Vec::from_iter(catalog.problems.iter().filter(|problem| !self.presets.catalog.problems.contains(problem)));
        self.out.warn_of_all(new.iter().take(MOST_TOLD).rev().copied());
        if new.len() > 1 {
            self.out.warn(format!(
                "{} (and {} more: `keywave presets` lists them)",
                new[0],
                count(new.len() - 1, "problem")
            ));
        }
        // Presets from outside the folder stay listed, and so does the playing one, whatever became of its file.
        let earlier = std::mem::replace(&mut self.presets.catalog, catalog).entries;
        for outsider in earlier.into_iter().filter(|entry| entry.path.is_some() && !entry.is_in(&self.folder)) {
            self.presets.put(outsider);
        }
        let playing = self.entry().clone();
        match self.presets.catalog.entries.iter().find(|entry| entry.path.is_some() && entry.path == playing.path) {
            Some(listed) if listed.preset == playing.preset => self.editor.set_entry(listed.clone()),
            None if self.presets.named(&playing.name).is_none() => self.presets.put(playing),
            _ => {}
        }
        self.relist();
    }

    /// The playing preset's file has been read again.
    pub(in crate::app) fn take_reopened_preset(&mut self, entry: Entry, warnings: &[String]) {
        if entry.path != self.entry().path || entry.preset == self.entry().preset {
            return;
        }
        let advice = self.editor.is_modified().then_some(Advice::UndoReload);
        self.out.say(Level::Info, format!("Reloaded \"{}\"", entry.name), advice);
        self.out.warn_of_all(warnings);
        self.presets.set_draft(self.editor.entry().address(&self.folder), None, &mut self.out);
        let patch = entry.preset.patch.clone();
        self.adopt(entry);
        self.replace_patch(patch);
    }
}
