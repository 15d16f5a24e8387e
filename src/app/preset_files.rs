//! Saving, deleting and reloading presets.

use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};

use super::App;
use super::bindings::Action;
use super::dialog::{Dialog, Purpose};
use super::field::Field;
use super::gig::Upshot;
use crate::formats::preset::Preset;
use crate::formats::set_list::SetList;
use crate::library::catalog::Catalog;
use crate::library::entry::Entry;
use crate::library::scenes::Resolver;
use crate::library::set_lists::{self, Stored};
use crate::library::{presets, programs};
use crate::patch::Patch;
use crate::text::{count, printable};

const LONGEST_NAME: usize = 200;

/// What a preset says of itself.
#[derive(Clone, Debug, PartialEq)]
pub struct Details {
    pub name: String,
    pub category: String,
    pub description: String,
    /// No dialog shows them; they go with the sound.
    pub tags: String,
}

impl Details {
    /// Only a preset that is saved already has the last.
    pub const LABELS: [&str; 4] = ["Name", "Category", "Description", "Program"];

    fn of(entry: &Entry) -> Self {
        let Preset { category, description, tags, .. } = &*entry.preset;
        Self {
            name: entry.name.clone(),
            category: category.clone(),
            description: description.clone(),
            tags: tags.clone(),
        }
    }

    fn texts(&self) -> [&str; 3] {
        [&self.name, &self.category, &self.description]
    }

    fn with(&self, patch: &Patch) -> Preset {
        let Self { name, category, description, tags } = self.clone();
        Preset { name, category, description, tags, patch: patch.clone() }
    }
}

pub(super) fn check_name(name: &str) -> Result<()> {
    ensure!(!name.is_empty(), "a preset needs a name");
    ensure!(name.chars().count() <= LONGEST_NAME, "a name can have at most {LONGEST_NAME} characters");
    Ok(())
}

impl App {
    pub(super) fn refilter(&mut self) {
        self.browser.refilter(&self.editor.entry, &self.settings.favourites, &self.programs);
    }

    pub(super) fn ask_to_save(&mut self, under_new_name: bool) {
        let entry = self.editor.entry.clone();
        if entry.path.is_some() && !under_new_name {
            return self.open(Purpose::Overwrite(entry.clone(), Details::of(&entry)), &[]);
        }
        let stem = entry.title().trim_end_matches(|c: char| c.is_ascii_digit()).trim_end();
        let numbered = (2..usize::MAX).map(|number| format!("{stem} {number}"));
        let free = entry
            .is_sampled()
            .then(|| entry.title().to_owned())
            .into_iter()
            .chain(numbered)
            .find(|name| self.browser.catalog.get(name).is_none());
        let mut details = Details { name: free.unwrap_or_default(), ..Details::of(&entry) };
        // What the blank preset says of itself is true of no sound that is made from it.
        if entry.path.is_none() && entry.preset.patch == Patch::default() {
            (details.category, details.description, details.tags) = Default::default();
        }
        if entry.is_sampled() {
            details.category = "sampled".into();
        }
        self.open(Purpose::SaveAs, &details.texts());
    }

    /// Opens a dialog about the playing preset, if it is the user's own.
    pub(super) fn ask_about_own(&mut self, purpose: Purpose) {
        let details = Details::of(&self.editor.entry);
        match purpose {
            _ if !self.editor.entry.is_in(&self.folder) => {
                self.inform(format!("\"{}\" is not one of your own presets; save it first", details.name));
            }
            Purpose::Delete(_) => self.open(Purpose::Delete(self.lists_using_preset()), &[]),
            _ => {
                let number = self.programs.number(&details.name).map(|number| number.to_string()).unwrap_or_default();
                self.open(purpose, &[&details.texts()[..], &[&number]].concat());
            }
        }
    }

    /// The titles of the set lists that would lack the playing preset, with their unsaved edits.
    fn lists_using_preset(&self) -> Vec<String> {
        let open = self.gig.as_ref().map(|gig| (gig.stored.clone(), gig.list.clone()));
        let is_open = |path: &PathBuf| open.as_ref().is_some_and(|(stored, _)| stored.path.as_ref() == Some(path));
        let others = set_lists::paths(&self.folder).filter(|path| !is_open(path));
        let others = others.filter_map(|path| Stored::open(&path, &mut Vec::new()).ok()).map(|stored| {
            let list = set_lists::with_draft(&self.folder, &stored, &mut Vec::new());
            (stored, list)
        });
        let uses_it = |(stored, list): &(Stored, SetList)| {
            Resolver { base: stored.base(), ..self.resolver() }.uses(list, &self.editor.entry)
        };
        open.clone().into_iter().chain(others).filter(uses_it).map(|(stored, list)| stored.title(&list)).collect()
    }

    /// Opens whichever dialog can change a detail of the playing preset, on that field.
    pub(super) fn ask_for_detail(&mut self, field: usize) {
        if self.editor.entry.is_in(&self.folder) {
            self.ask_about_own(Purpose::Rename);
        } else {
            self.ask_to_save(true);
        }
        self.dialog.iter_mut().for_each(|dialog| dialog.focus = if field < dialog.fields.len() { field } else { 0 });
    }

    /// A field shows line breaks and the like as stand-ins, so one that was left alone keeps its text.
    pub(super) fn typed_details(&self, dialog: &Dialog) -> Details {
        let stored = Details::of(&self.editor.entry);
        let [name, category, description] = [0, 1, 2].map(|field| {
            let (typed, stored) = (dialog.fields[field].text(), stored.texts()[field]);
            if typed == printable(stored) { stored } else { typed.trim() }.to_owned()
        });
        Details { name, category: category.to_lowercase(), description, tags: stored.tags }
    }

    pub(super) fn change_number(&mut self, field: &Field) -> Result<()> {
        if !field.suggested && !field.text().trim().is_empty() {
            let number = field.text().trim().parse().ok().context("the program is a whole number")?;
            self.programs =
                programs::renumber(&self.folder, &self.browser.catalog.entries, &self.editor.entry.name, number)?;
        }
        Ok(())
    }

    /// Rewrites the playing preset's file, and leaves its unsaved edits unsaved.
    pub(super) fn change_details(&mut self, details: &Details) -> Result<()> {
        self.rename(&details.name)?;
        let entry = self.editor.entry.clone();
        let preset = Preset { name: entry.preset.name.clone(), ..details.with(&entry.preset.patch) };
        if preset != *entry.preset {
            let path = entry.path.as_deref();
            let saved = presets::save(&self.folder, &preset, path, path).context("not changed")?;
            self.adopt(Entry { name: entry.name, ..saved });
        }
        Ok(())
    }

    fn named(&self, name: &str) -> Option<&Entry> {
        self.browser.catalog.entries.iter().find(|entry| entry.name == name)
    }

    pub(super) fn save_as(&mut self, details: Details) -> Result<()> {
        let name = &details.name;
        check_name(name)?;
        match self.named(name).or_else(|| self.browser.catalog.namesakes(name).next()).cloned() {
            Some(taken) => self.open(Purpose::Overwrite(taken.clone(), Details { name: taken.name, ..details }), &[]),
            None => self.save(&details, None)?,
        }
        Ok(())
    }

    pub(super) fn save(&mut self, details: &Details, over: Option<&Path>) -> Result<()> {
        let (source, preset) = (self.editor.entry.clone(), details.with(self.editor.edited()));
        let saved = presets::save(&self.folder, &preset, source.path.as_deref(), over).context("not saved")?;
        self.inform(format!("Saved {}", saved.path.clone().unwrap_or_default().display()));
        if self.scene().is_some() {
            let address = saved.address(&self.folder);
            self.adopt(saved);
            self.edit_zone(Upshot::Rebuild, |zone| (zone.preset, zone.set) = (address, [].into()));
            return Ok(());
        }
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
