//! Saving, deleting and reloading presets.

use std::path::Path;

use anyhow::{Context, Result, ensure};

use super::App;
use super::bindings::Action;
use super::dialog::Purpose;
use crate::formats::preset::Preset;
use crate::library::catalog::Catalog;
use crate::library::entry::Entry;
use crate::library::presets;
use crate::text::count;

const LONGEST_NAME: usize = 200;

pub(super) fn check_name(name: &str) -> Result<()> {
    ensure!(!name.is_empty(), "a preset needs a name");
    ensure!(name.chars().count() <= LONGEST_NAME, "a name can have at most {LONGEST_NAME} characters");
    Ok(())
}

impl App {
    pub(super) fn refilter(&mut self) {
        self.browser.refilter(&self.editor.entry, &self.settings.favourites);
    }

    pub(super) fn ask_to_save(&mut self, under_new_name: bool) {
        let entry = self.editor.entry.clone();
        if entry.path.is_some() && !under_new_name {
            return self.open(Purpose::Overwrite(entry), "");
        }
        let stem = entry.name.trim_end_matches(|c: char| c.is_ascii_digit()).trim_end();
        let free = (2..usize::MAX)
            .map(|number| format!("{stem} {number}"))
            .find(|name| self.browser.catalog.get(name).is_none());
        self.open(Purpose::SaveAs, &free.unwrap_or_default());
    }

    /// Opens a dialog about the playing preset, if it is the user's own.
    pub(super) fn ask_about_own(&mut self, purpose: Purpose) {
        let name = self.editor.entry.name.clone();
        if self.editor.entry.is_in(&self.folder) {
            self.open(purpose, &name);
        } else {
            self.inform(format!("\"{name}\" is not one of your own presets; save it first"));
        }
    }

    fn named(&self, name: &str) -> Option<&Entry> {
        self.browser.catalog.entries.iter().find(|entry| entry.name == name)
    }

    pub(super) fn save_as(&mut self, name: &str) -> Result<()> {
        check_name(name)?;
        match self.named(name).or_else(|| self.browser.catalog.namesakes(name).next()).cloned() {
            Some(taken) => self.open(Purpose::Overwrite(taken), ""),
            None => self.save(name, None)?,
        }
        Ok(())
    }

    pub(super) fn save(&mut self, name: &str, over: Option<&Path>) -> Result<()> {
        let source = self.editor.entry.clone();
        let preset = Preset { name: name.to_owned(), patch: self.editor.edited().clone(), ..(*source.preset).clone() };
        let saved = presets::save(&self.folder, &preset, source.path.as_deref(), over).context("not saved")?;
        self.inform(format!("Saved {}", saved.path.clone().unwrap_or_default().display()));
        self.set_draft(source.address(&self.folder), None);
        let patch = saved.preset.patch.clone();
        self.adopt(saved);
        self.with_editor(|editor| editor.edit(patch, None));
        Ok(())
    }

    pub(super) fn delete(&mut self) -> Result<()> {
        let (gone, place) = (self.editor.entry.clone(), self.browser.selected.unwrap_or(0));
        let Some(path) = gone.path.clone() else { return Ok(()) };
        let trashed = presets::delete(&self.folder, &path).context("not deleted")?;
        self.set_draft(gone.address(&self.folder), None);
        self.changes += 1;
        self.browser.remove(&gone);
        self.refilter();
        let next = self.browser.get(place).or(self.browser.get(0)).or(self.browser.catalog.entries.first());
        self.choose(next.cloned());
        self.follow();
        self.inform(format!("Moved to {}; {} brings it back", trashed.display(), self.key_name(Action::Restore)));
        self.trashed.push((trashed, path));
        Ok(())
    }

    pub(super) fn restore(&mut self) {
        let Some((trashed, original)) = self.trashed.last() else {
            return self.inform(format!(
                "Nothing was deleted since the start; older files are in {}",
                self.folder.trash().display()
            ));
        };
        match presets::restore(trashed, original) {
            Ok(entry) => {
                self.trashed.pop();
                self.changes += 1;
                self.inform(format!("\"{}\" is back", entry.name));
                self.browser.put(entry.clone());
                self.refilter();
                self.choose(Some(entry));
                self.follow();
            }
            Err(error) => self.warn(format!("{error:#}")),
        }
    }

    /// Makes an entry the playing one without changing the sound.
    pub(super) fn adopt(&mut self, entry: Entry) {
        self.changes += 1;
        self.editor.entry = entry.clone();
        self.browser.put(entry);
        self.refilter();
        self.follow();
    }

    pub(super) fn take_catalog(&mut self, catalog: Catalog) {
        let new: Vec<_> = catalog
            .problems
            .iter()
            .filter(|problem| !self.browser.catalog.problems.contains(problem))
            .cloned()
            .collect();
        new.iter().take(20).rev().for_each(|problem| self.warn(problem));
        if new.len() > 1 {
            self.warn(format!(
                "{} (and {} more: `keywave presets` lists them)",
                new[0],
                count(new.len() - 1, "problem")
            ));
        }
        // Presets from outside the folder stay listed, and so does the playing one, whatever became of its file.
        let outside = |entry: &Entry| entry.path.is_some() && !entry.is_in(&self.folder);
        let guests: Vec<_> =
            std::mem::replace(&mut self.browser.catalog, catalog).entries.into_iter().filter(outside).collect();
        guests.into_iter().for_each(|guest| self.browser.put(guest));
        let playing = self.editor.entry.clone();
        match self.browser.catalog.entries.iter().find(|entry| entry.path.is_some() && entry.path == playing.path) {
            Some(listed) if listed.preset == playing.preset => self.editor.entry.name = listed.name.clone(),
            None if self.named(&playing.name).is_none() => self.browser.put(playing),
            _ => {}
        }
        if !self.search() {
            self.refilter();
        }
    }

    /// The playing preset's file has been read again.
    pub(super) fn take_reopened(&mut self, entry: Entry, warnings: &[String]) {
        if entry.path != self.editor.entry.path || entry.preset == self.editor.entry.preset {
            return;
        }
        let (had_edits, patch) = (self.editor.is_modified(), entry.preset.patch.clone());
        let way_back = format!("; {} brings back your unsaved edits", self.key_name(Action::Undo));
        self.inform(format!("Reloaded \"{}\"{}", entry.name, if had_edits { &way_back } else { "" }));
        warnings.iter().for_each(|warning| self.warn(warning));
        self.set_draft(self.editor.entry.address(&self.folder), None);
        self.adopt(entry);
        self.with_editor(|editor| editor.edit(patch, None));
    }
}
