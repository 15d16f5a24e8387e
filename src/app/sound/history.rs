//! The steps that can be undone, kept for each preset until the program ends.

use std::collections::VecDeque;
use std::path::{Path, PathBuf};

use crate::library::entry::Entry;
use crate::patch::Patch;

const MOST_UNDOS: usize = 500;
/// Over all presets that are not playing. A step takes a kilobyte or two.
const MOST_SHELVED_STEPS: usize = 5000;

#[derive(Default)]
pub struct History {
    undo: Vec<Patch>,
    redo: Vec<Patch>,
}

impl History {
    /// Notes the patch from before an edit.
    pub fn push(&mut self, before: Patch) {
        self.undo.drain(..self.undo.len().saturating_sub(MOST_UNDOS - 1));
        self.undo.push(before);
        self.redo.clear();
    }

    /// Returns whether there was anything to undo, or with `again` to redo.
    pub fn step_back(&mut self, patch: &mut Patch, again: bool) -> bool {
        let (from, to) = if again { (&mut self.redo, &mut self.undo) } else { (&mut self.undo, &mut self.redo) };
        from.pop().map(|other| to.push(std::mem::replace(patch, other))).is_some()
    }

    pub fn patches(&mut self) -> impl Iterator<Item = &mut Patch> {
        self.undo.iter_mut().chain(&mut self.redo)
    }

    fn len(&self) -> usize {
        self.undo.len() + self.redo.len()
    }
}

/// Whose history it is. A name alone would not tell, since a user's preset can have that of a factory one.
#[derive(PartialEq)]
enum Owner {
    Factory(String),
    File(PathBuf),
}

impl Owner {
    fn of(entry: &Entry) -> Self {
        entry.path.clone().map_or_else(|| Self::Factory(entry.name.clone()), Self::File)
    }
}

/// The histories of presets that are not playing. The one left longest ago is forgotten first.
#[derive(Default)]
pub struct Histories(VecDeque<(Owner, History)>);

impl Histories {
    pub fn shelve(&mut self, entry: &Entry, history: History) {
        self.take(entry);
        self.0.extend((history.len() > 0).then(|| (Owner::of(entry), history)));
        while self.0.iter().map(|(_, history)| history.len()).sum::<usize>() > MOST_SHELVED_STEPS {
            self.0.pop_front();
        }
    }

    pub fn take(&mut self, entry: &Entry) -> History {
        let owner = Owner::of(entry);
        let place = self.0.iter().position(|(other, _)| *other == owner);
        place.and_then(|place| self.0.remove(place)).map(|(_, history)| history).unwrap_or_default()
    }

    /// Each with the folder that its paths are relative to.
    pub fn patches(&mut self) -> impl Iterator<Item = (&mut Patch, Option<&Path>)> {
        self.0.iter_mut().flat_map(|(owner, history)| {
            let base = if let Owner::File(path) = &*owner { path.parent() } else { None };
            history.patches().map(move |patch| (patch, base))
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::library::factory;

    #[test]
    fn the_oldest_histories_give_way_to_the_newest() {
        let (mut histories, presets) = (Histories::default(), &factory::presets()[..12]);
        for entry in presets {
            let mut history = History::default();
            (0..MOST_UNDOS + 9).for_each(|_| history.push(Patch::default()));
            histories.shelve(entry, history);
        }
        let lengths: Vec<_> = presets.iter().map(|entry| histories.take(entry).len()).collect();
        assert_eq!(lengths, [&[0; 2][..], &[MOST_UNDOS; 10]].concat());
    }
}
