//! The sound that is playing, with its history of edits.

use std::time::{Duration, Instant};

use super::history::History;
use crate::library::entry::Entry;
use crate::patch::{Param, Patch, Tempo};

/// Moves of one slider that follow this closely are undone as one.
const GESTURE: Duration = Duration::from_millis(700);

pub struct Editor {
    entry: Entry,
    /// What is heard.
    patch: Patch,
    /// The edited patch, while the saved one is heard for comparison or another is tried.
    set_aside: Option<Patch>,
    previewing: bool,
    /// In a zone the tempo is the scene's, and so no change to the preset.
    is_zone: bool,
    history: History,
    gesture: Option<(Param, Instant)>,
}

impl Editor {
    pub(in crate::app) fn new(entry: Entry, patch: Patch) -> Self {
        Self {
            entry,
            patch,
            set_aside: None,
            previewing: false,
            is_zone: false,
            history: History::default(),
            gesture: None,
        }
    }

    pub(in crate::app) fn of_zone(entry: Entry, patch: Patch) -> Self {
        Self { is_zone: true, ..Self::new(entry, patch) }
    }

    pub(in crate::app) fn swap_history(&mut self, history: History) -> History {
        std::mem::replace(&mut self.history, history)
    }

    pub fn entry(&self) -> &Entry {
        &self.entry
    }

    /// Makes the sound another preset's, without changing it.
    pub(in crate::app) fn set_entry(&mut self, entry: Entry) {
        self.entry = entry;
    }

    pub fn heard(&self) -> &Patch {
        &self.patch
    }

    /// What is heard with no edits.
    pub fn unedited(&self) -> Patch {
        let mut patch = self.saved().clone();
        if self.is_zone {
            patch.copy(Tempo::Bpm.into(), self.edited());
        }
        patch
    }

    pub fn saved(&self) -> &Patch {
        &self.entry.preset.patch
    }

    pub fn edited(&self) -> &Patch {
        self.set_aside.as_ref().unwrap_or(&self.patch)
    }

    pub fn is_modified(&self) -> bool {
        *self.edited() != self.unedited()
    }

    pub fn is_comparing(&self) -> bool {
        self.set_aside.is_some() && !self.previewing
    }

    /// Plays a patch that is no edit yet, or with `None` the edited one again.
    pub fn preview(&mut self, patch: Option<Patch>) {
        self.stop_comparing();
        self.previewing = patch.is_some();
        self.set_aside = patch.map(|patch| std::mem::replace(&mut self.patch, patch));
    }

    /// The slider that the last edit moved.
    pub fn gesture(&self) -> Option<Param> {
        self.gesture.map(|(param, _)| param)
    }

    pub fn previewed(&self) -> Option<&Patch> {
        self.previewing.then_some(&self.patch)
    }

    /// Makes an edit that can be undone. `gesture` names the slider that moved, if one did.
    pub fn edit(&mut self, patch: Patch, gesture: Option<(Param, Instant)>) {
        self.stop_comparing();
        if patch == self.patch {
            return;
        }
        let continues =
            self.gesture.zip(gesture).is_some_and(|((last, then), (param, now))| last == param && now - then < GESTURE);
        let before = std::mem::replace(&mut self.patch, patch);
        if !continues {
            self.history.push(before);
        }
        self.gesture = gesture;
    }

    /// Returns whether there was anything to undo, or with `again` to redo.
    pub fn step_back(&mut self, again: bool) -> bool {
        self.stop_comparing();
        self.gesture = None;
        self.history.step_back(&mut self.patch, again)
    }

    /// Every patch that it holds, those of undo too, for a change that is no edit.
    pub fn patches(&mut self) -> impl Iterator<Item = &mut Patch> {
        self.history.patches().chain(&mut self.set_aside).chain([&mut self.patch])
    }

    pub fn toggle_compare(&mut self) {
        if self.is_comparing() {
            self.stop_comparing();
        } else {
            let unedited = self.unedited();
            self.set_aside = Some(std::mem::replace(&mut self.patch, unedited));
        }
    }

    fn stop_comparing(&mut self) {
        self.previewing = false;
        if let Some(edited) = self.set_aside.take() {
            self.patch = edited;
        }
    }
}
