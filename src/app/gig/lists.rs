//! Opening, making, saving and deleting set lists.

use anyhow::{Context, Result};

use super::{Gig, Upshot};
use crate::app::App;
use crate::app::bindings::Action;
use crate::formats::set_list::SetList;
use crate::library::set_lists::{self, Stored};
use crate::library::{presets, tunings};

impl App {
    pub(in crate::app) fn open_list(&mut self, wanted: &str) -> Result<()> {
        let mut warnings = Vec::new();
        let stored = set_lists::find(&self.folder, wanted, &mut warnings)?;
        // Its latest edits may not have reached the disk yet.
        if self.gig.as_ref().is_none_or(|gig| gig.stored.path != stored.path) {
            let list = set_lists::with_draft(&self.folder, &stored, &mut warnings);
            self.change_list(Some(Gig::new(stored, list)));
            self.enter_scene(0);
        }
        warnings.iter().for_each(|warning| self.warn(warning));
        Ok(())
    }

    pub(in crate::app) fn create_list(&mut self, name: &str) -> Result<()> {
        let list = SetList { name: set_lists::free_name(&self.folder, name.into()), ..SetList::default() };
        let stored = set_lists::save(&self.folder, &list, None).context("no set list was made")?;
        self.change_list(Some(Gig::new(stored, list)));
        Ok(())
    }

    /// The unsaved edits of the last one stay in its draft.
    pub(in crate::app) fn change_list(&mut self, gig: Option<Gig>) {
        if self.scene().is_some() {
            self.play_alone(self.editor.entry.clone());
        }
        if std::mem::replace(&mut self.gig, gig).is_some_and(|old| old.tuning.is_some()) {
            let (tuning, keymap) = (self.settings.tuning.as_deref(), self.settings.keymap.as_deref());
            self.scale = tunings::named(&self.folder, tuning, keymap).unwrap_or_default();
            self.apply_settings(self.settings.clone());
        }
        self.take_list_tuning();
        self.send_list(false, true);
        self.mark_place();
    }

    pub(super) fn take_list_tuning(&mut self) {
        let Some(gig) = &mut self.gig else { return };
        match gig.stored.tuning(&self.folder, &gig.list) {
            Some(Ok(scale)) => {
                gig.tuning = [&gig.list.tuning, &gig.list.keymap].into_iter().find(|name| !name.is_empty()).cloned();
                self.scale = scale;
                self.apply_settings(self.settings.clone());
            }
            Some(Err(error)) => self.warn(format!("the set list's tuning is not in use: {error:#}")),
            None => {}
        }
    }

    /// The demonstration becomes a list of the user's own.
    pub(in crate::app) fn save_list(&mut self) -> Result<()> {
        let Some(gig) = &mut self.gig else { return Ok(()) };
        let saved = set_lists::save(&self.folder, &gig.list, gig.stored.path.as_deref()).context("not saved")?;
        let path = saved.path.clone().unwrap_or_default();
        // The old address has no edits left, and what the file gives back is what later readings are held against.
        gig.stored.list = gig.list.clone();
        self.keep_list_draft();
        let stored = Stored::open(&path, &mut Vec::new()).unwrap_or(saved);
        self.gig.iter_mut().for_each(|gig| (gig.list, gig.stored) = (stored.list.clone(), stored.clone()));
        self.mark_place();
        self.inform(format!("Saved {}", path.display()));
        Ok(())
    }

    /// Its unsaved edits go with it.
    pub(in crate::app) fn delete_list(&mut self) -> Result<()> {
        if self.gig.as_ref().is_some_and(Gig::is_modified) {
            self.save_list()?;
        }
        let Some(path) = self.gig.as_ref().and_then(|gig| gig.stored.path.clone()) else { return Ok(()) };
        let trashed = presets::delete(&self.folder, &path).context("not deleted")?;
        self.change_list(None);
        self.inform(format!("Moved to {}", trashed.display()));
        Ok(())
    }

    /// The open list's file has been read again.
    pub(in crate::app) fn take_reopened_list(&mut self, stored: Stored) {
        let Some(gig) =
            self.gig.as_mut().filter(|gig| gig.stored.path == stored.path && gig.stored.list != stored.list)
        else {
            return;
        };
        let (had_edits, list) = (gig.is_modified(), stored.list.clone());
        gig.stored = stored;
        self.withdraw_dialog();
        self.edit_list(None, Upshot::Rebuild, |old, _| *old = list);
        self.keep_list_draft();
        self.take_list_tuning();
        let way_back = format!("; {} brings back your unsaved edits", self.key_name(Action::Undo));
        self.inform(format!("Reloaded the set list{}", if had_edits { &way_back } else { "" }));
    }
}
