//! Renaming the playing preset, and following that in all that the app holds.

use std::path::{Path, PathBuf};

use anyhow::{Context, Result, bail};

use crate::app::App;
use crate::library::entry::Entry;
use crate::library::renames::{self, Rename};
use crate::text::{count, excerpt};

impl App {
    pub(super) fn rename_preset(&mut self, name: &str) -> Result<()> {
        let old = self.entry().clone();
        let Some(path) = old.path.as_deref().filter(|_| name != old.name) else { return Ok(()) };
        if let Some(taken) = self.presets.catalog.namesakes(name).find(|other| other.path != old.path) {
            bail!("there is already a preset called \"{}\"", taken.name);
        }
        let mut rename = renames::rename(&self.folder, path, name).context("not renamed")?;
        self.config.change(&mut self.out, |settings| {
            if settings.favourites.remove(&old.name) {
                settings.favourites.insert(rename.entry.name.clone());
            }
        });
        // In a scene the preset's own unsaved edits are not in the editor.
        let draft = self.presets.drafts.get(&old.address(&self.folder)).cloned();
        self.presets.set_draft(old.address(&self.folder), None, &mut self.out);
        self.presets.set_draft(rename.entry.address(&self.folder), draft, &mut self.out);
        self.presets.remove(&old);
        let updated = self.follow_rename(&rename);
        // Whatever can still be brought back must work when it is.
        let in_trash =
            self.presets.trashed.iter().map(|(trashed, original)| rename.follow_in_file(trashed, original.parent()));
        rename.failures.extend(Vec::from_iter(in_trash.filter_map(Result::err).map(|error| format!("{error:#}"))));
        self.set_list.iter_mut().for_each(|open| open.follow_rename(&rename, &mut self.out));
        self.adopt(rename.entry.clone());
        self.keep_edits();
        self.out.inform(match &updated[..] {
            [] => format!("Renamed to \"{name}\""),
            [one] => format!("Renamed to \"{name}\"; updated {one}"),
            many => format!("Renamed to \"{name}\"; updated {}: {}", count(many.len(), "preset"), many.join(", ")),
        });
        self.warn_of_strays(&rename);
        Ok(())
    }

    /// Returns the names of the presets whose files or unsaved edits have changed.
    fn follow_rename(&mut self, rename: &Rename) -> Vec<String> {
        let mut updated: Vec<_> = rename.followers.iter().map(|follower| follower.name.clone()).collect();
        for follower in &rename.followers {
            let listed = self.presets.catalog.entries.iter_mut().filter(|entry| entry.path == follower.path);
            listed.for_each(|entry| entry.preset = follower.preset.clone());
        }
        for (address, mut draft) in self.presets.drafts.clone() {
            if rename.follow(&mut draft, self.base_of(&address).as_deref()) {
                updated.push(address.clone());
                self.presets.set_draft(address, Some(draft), &mut self.out);
            }
        }
        // The engine has loaded the sound already, and it stays the same.
        self.editor.patches().for_each(|patch| _ = rename.follow(patch, rename.entry.base()));
        self.presets.histories.patches().for_each(|(patch, base)| _ = rename.follow(patch, base));
        updated.sort();
        updated.dedup();
        updated.iter().map(|name| format!("\"{}\"", excerpt(name))).collect()
    }

    fn base_of(&self, address: &str) -> Option<PathBuf> {
        match self.presets.catalog.entries.iter().find(|entry| entry.name == address) {
            Some(entry) => entry.base().map(PathBuf::from),
            None if Path::new(address).is_absolute() => Path::new(address).parent().map(PathBuf::from),
            None => Some(self.folder.presets()),
        }
    }

    /// Files outside the user's folder are not changed unasked.
    fn warn_of_strays(&mut self, rename: &Rename) {
        let is_stray = |entry: &&Entry| !entry.is_in(&self.folder) && rename.concerns(entry);
        let strays = self.presets.catalog.entries.iter().filter(is_stray).filter_map(|entry| entry.path.as_deref());
        let mut warnings: Vec<_> = strays
            .map(|path| format!("{} is outside your folder, and still uses the old name", path.display()))
            .collect();
        warnings.extend_from_slice(&rename.failures);
        self.out.warn_of_all(warnings);
    }
}
