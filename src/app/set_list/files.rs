//! Opening, making, saving and deleting set lists.

use anyhow::{Context, Result, ensure};

use super::{OpenSetList, Refresh};
use crate::app::App;
use crate::app::task::Task;
use crate::app::update::{Advice, Level};
use crate::devices::audio::Cue;
use crate::formats::set_list::SetList;
use crate::library::presets;
use crate::library::set_lists::{self, Stored};

impl App {
    pub(super) fn open_list(&mut self, wanted: &str) -> Result<()> {
        let mut warnings = Vec::new();
        let stored = set_lists::find(&self.folder, wanted, &mut warnings)?;
        // The open list's latest edits may not have reached the disk yet.
        if self.set_list().is_none_or(|open| open.stored.path != stored.path) {
            let list = set_lists::with_draft(&self.folder, &stored, &mut warnings);
            self.change_list(Some(OpenSetList::new(stored, list)));
            self.enter_scene(0);
        }
        self.out.warn_of_all(warnings);
        Ok(())
    }

    pub(super) fn create_list(&mut self, name: &str) -> Result<()> {
        ensure!(!name.is_empty(), "a set list needs a name");
        let list = SetList { name: set_lists::free_name(&self.folder, name.into()), ..SetList::default() };
        let stored = set_lists::save(&self.folder, &list, None).context("no set list was made")?;
        self.change_list(Some(OpenSetList::new(stored, list)));
        Ok(())
    }

    /// The unsaved edits of the last list stay in its draft.
    pub(super) fn change_list(&mut self, open: Option<OpenSetList>) {
        if self.scene().is_some() {
            self.play_alone(self.entry().clone());
        }
        if std::mem::replace(&mut self.set_list, open).is_some() {
            self.out.task(Task::Transport(Cue::Stop));
        }
        self.config.set_list_tuning(None, &mut self.out);
        self.take_list_tuning();
        self.send_list(false, true);
        self.store_bookmark();
    }

    pub(super) fn take_list_tuning(&mut self) {
        let Some(OpenSetList { stored, list, .. }) = &self.set_list else { return };
        let name = if list.tuning.is_empty() { &list.keymap } else { &list.tuning };
        match stored.tuning(&self.folder, list) {
            Some(Ok(scale)) => self.config.set_list_tuning(Some((name.clone(), scale)), &mut self.out),
            Some(Err(error)) => self.out.warn(format!("the set list's tuning is not in use: {error:#}")),
            None => {}
        }
    }

    /// The demonstration becomes a list of the user's own.
    pub(super) fn save_list(&mut self) -> Result<()> {
        let Some(open) = &mut self.set_list else { return Ok(()) };
        let saved = set_lists::save(&self.folder, &open.list, open.stored.path.as_deref()).context("not saved")?;
        let path = saved.path.clone().unwrap_or_default();
        // This drops the draft under the list's old address.
        open.stored.list = open.list.clone();
        open.store_draft(&mut self.out);
        // Later readings of the file are compared with this one.
        open.stored = Stored::open(&path, &mut Vec::new()).unwrap_or(saved);
        open.list = open.stored.list.clone();
        self.store_bookmark();
        self.out.inform(format!("Saved {}", path.display()));
        Ok(())
    }

    /// Its unsaved edits go with it.
    pub(super) fn delete_list(&mut self) -> Result<()> {
        if self.set_list().is_some_and(OpenSetList::is_modified) {
            self.save_list()?;
        }
        let Some(path) = self.set_list().and_then(|open| open.stored.path.clone()) else { return Ok(()) };
        let trashed = presets::delete(&self.folder, &path).context("not deleted")?;
        self.change_list(None);
        self.out.inform(format!("Moved to {}", trashed.display()));
        Ok(())
    }

    /// The open list's file has been read again.
    pub(in crate::app) fn take_reopened_set_list(&mut self, stored: Stored) {
        let is_changed = |open: &&mut OpenSetList| open.stored.path == stored.path && open.stored.list != stored.list;
        let Some(open) = self.set_list.as_mut().filter(is_changed) else { return };
        let (advice, list) = (open.is_modified().then_some(Advice::UndoReload), stored.list.clone());
        open.stored = stored;
        self.leave_sound();
        self.edit_list(None, Refresh::Rebuild, |old, _| *old = list);
        self.set_list.iter().for_each(|open| open.store_draft(&mut self.out));
        self.take_list_tuning();
        self.out.say(Level::Info, "Reloaded the set list", advice);
    }
}
