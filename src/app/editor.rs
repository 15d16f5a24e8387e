//! The sound that is playing, with its history of edits.

use std::time::{Duration, Instant};

use crate::library::catalog::Entry;
use crate::patch::{Param, Patch};

const MOST_UNDOS: usize = 500;
/// Moves of one slider that follow this closely are undone as one.
const GESTURE: Duration = Duration::from_millis(700);

pub struct Editor {
    pub entry: Entry,
    /// What is heard.
    pub patch: Patch,
    /// The edited patch, while the saved one is heard for comparison.
    set_aside: Option<Patch>,
    undo: Vec<Patch>,
    redo: Vec<Patch>,
    gesture: Option<(Param, Instant)>,
}

impl Editor {
    pub fn new(entry: Entry, patch: Patch) -> Self {
        Self { entry, patch, set_aside: None, undo: Vec::new(), redo: Vec::new(), gesture: None }
    }

    pub fn saved(&self) -> &Patch {
        &self.entry.preset.patch
    }

    pub fn edited(&self) -> &Patch {
        self.set_aside.as_ref().unwrap_or(&self.patch)
    }

    pub fn is_modified(&self) -> bool {
        self.edited() != self.saved()
    }

    pub fn is_comparing(&self) -> bool {
        self.set_aside.is_some()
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
            self.undo.drain(..self.undo.len().saturating_sub(MOST_UNDOS - 1));
            self.undo.push(before);
        }
        self.redo.clear();
        self.gesture = gesture;
    }

    /// Returns whether there was anything to undo, or with `again` to redo.
    pub fn step_back(&mut self, again: bool) -> bool {
        self.stop_comparing();
        self.gesture = None;
        let (from, to) = if again { (&mut self.redo, &mut self.undo) } else { (&mut self.undo, &mut self.redo) };
        from.pop().map(|patch| to.push(std::mem::replace(&mut self.patch, patch))).is_some()
    }

    pub fn toggle_compare(&mut self) {
        if self.is_comparing() {
            self.stop_comparing();
        } else {
            self.set_aside = Some(std::mem::replace(&mut self.patch, self.entry.preset.patch.clone()));
        }
    }

    fn stop_comparing(&mut self) {
        if let Some(edited) = self.set_aside.take() {
            self.patch = edited;
        }
    }
}
