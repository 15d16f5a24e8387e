//! Renames a preset, and keeps whatever refers to it leading there.

use std::fs;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result};

use super::catalog::{self, Catalog};
use super::entry::Entry;
use super::set_lists::{self, Stored};
use super::{Folder, factory, files, presets, programs};
use crate::formats::set_list::SetList;
use crate::formats::{TEXT_LIMIT, preset};
use crate::patch::{Patch, Second};

/// A rename that has been made.
pub struct Rename {
    /// The preset under its new name.
    pub entry: Entry,
    /// The other presets of the user's that were changed to follow.
    pub followers: Vec<Entry>,
    /// About those that could not be.
    pub failures: Vec<String>,
    folder: Folder,
    old_path: PathBuf,
    /// What names meant before.
    before: Catalog,
}

pub fn rename(folder: &Folder, path: &Path, name: &str) -> Result<Rename> {
    // The list on screen can lag behind the disk.
    let (before, entry) = (catalog::scan(folder), presets::rename(folder, path, name)?);
    let (mut followers, mut failures) = (Vec::new(), Vec::new());
    let (folder, old_path) = (folder.clone(), path.to_owned());
    let mut rename = Rename { entry, followers: Vec::new(), failures: Vec::new(), folder, old_path, before };

    // A preset can be layered with itself.
    let others = rename.before.entries.iter().filter(|other| other.path.as_deref() != Some(path));
    for user in others.chain([&rename.entry]).filter(|user| rename.concerns(user)) {
        let Some(path) = &user.path else { continue };
        match rename.follow_in_file(path, user.base()).and_then(|()| Entry::open(path, &mut Vec::new())) {
            Ok(follower) => followers.push(follower),
            Err(error) => failures.push(format!("\"{}\" still uses the old name: {error:#}", user.name)),
        }
    }
    if let Some(itself) = followers.pop_if(|last| last.path == rename.entry.path) {
        rename.entry = itself;
    }
    let old_name =
        rename.before.entries.iter().find(|entry| entry.path.as_deref() == Some(path)).map(|entry| &entry.name);
    let renumbered = old_name.map(|old| programs::follow_rename(&rename.folder, old, &rename.entry.name));
    failures.extend(renumbered.and_then(Result::err).map(|error| format!("its program number may move: {error:#}")));
    for path in set_lists::paths(&rename.folder) {
        if let Err(error) = rename.follow_in_stored_list(&path) {
            failures.push(format!("a set list may still use the old name: {error:#}"));
        }
    }
    Ok(Rename { followers, failures, ..rename })
}

impl Rename {
    /// What a reference must become, if it led to this preset. Paths are relative to `base`.
    ///
    /// It tries the meanings of a reference in the order that loading does.
    pub fn reference(&self, reference: &str, base: Option<&Path>) -> Option<String> {
        if reference.is_empty() || (base.is_none() && factory::preset(reference).is_some()) {
            return None;
        }
        let new_path = self.entry.path.as_deref()?;
        let from_here = catalog::looks_like_file(reference).then(|| PathBuf::from(reference));
        for path in base.map(|base| base.join(reference)).into_iter().chain(from_here) {
            if path.is_file() {
                return None;
            } else if is_same_place(&path, &self.old_path) {
                return Some(Path::new(reference).with_file_name(new_path.file_name()?).to_string_lossy().into_owned());
            } else if fs::read_link(&path).is_ok_and(|to| is_same_place(&path.with_file_name(to), &self.old_path)) {
                return Some(new_path.to_string_lossy().into_owned());
            }
        }
        let meant_it = self.before.get(reference)?.path.as_ref() == Some(&self.old_path);
        (meant_it && reference != self.entry.name).then(|| self.entry.name.clone())
    }

    pub fn concerns(&self, entry: &Entry) -> bool {
        self.reference(entry.preset.patch.text(Second::Preset), entry.base()).is_some()
    }

    /// Returns whether the patch changed.
    pub fn follow(&self, patch: &mut Patch, base: Option<&Path>) -> bool {
        self.reference(patch.text(Second::Preset), base).map(|new| patch.set_text(Second::Preset, &new)).is_some()
    }

    /// Returns whether the list changed.
    pub fn follow_in_list(&self, list: &mut SetList, base: Option<&Path>) -> bool {
        let zones = list.scenes_mut().flat_map(|scene| &mut scene.zones);
        let references =
            zones.flat_map(|zone| zone.set.get_mut(&Second::Preset.into()).into_iter().chain([&mut zone.preset]));
        references.filter_map(|old| self.reference(old, base).map(|new| *old = new)).count() > 0
    }

    /// Its draft is written after it, or that would count as stale.
    fn follow_in_stored_list(&self, path: &Path) -> Result<()> {
        let mut stored = Stored::open(path, &mut Vec::new())?;
        let mut draft = set_lists::with_draft(&self.folder, &stored, &mut Vec::new());
        let draft_changed = self.follow_in_list(&mut draft, path.parent());
        if self.follow_in_list(&mut stored.list, path.parent()) {
            set_lists::save(&self.folder, &stored.list, Some(path))?;
        } else if !draft_changed {
            return Ok(());
        }
        set_lists::store_draft(&self.folder, &stored.address(), Some(&draft).filter(|draft| **draft != stored.list))
    }

    /// Changes only the reference, so comments stay.
    pub fn follow_in_file(&self, path: &Path, base: Option<&Path>) -> Result<()> {
        let revised = files::load(path, TEXT_LIMIT, |bytes| {
            let mut preset = preset::parse(bytes)?.value;
            self.follow(&mut preset.patch, base).then(|| preset::revise(bytes, &preset)).transpose()
        })?;
        revised.map_or(Ok(()), |text| presets::overwrite(&self.folder, path, &text).context("not updated"))
    }
}

/// For a file that is gone. Some systems take its name in any letter case.
fn is_same_place(one: &Path, other: &Path) -> bool {
    let name = |path: &Path| path.file_name().map(|name| name.to_string_lossy().to_lowercase());
    let folder = |path: &Path| fs::canonicalize(std::path::absolute(path).ok()?.parent()?).ok();
    name(one) == name(other) && folder(one).is_some_and(|found| Some(found) == folder(other))
}
