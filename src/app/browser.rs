//! The list of presets, as filtered.

use std::collections::BTreeSet;

use crate::choice::wrap;
use crate::library::catalog::Catalog;
use crate::library::entry::{self, Entry};
use crate::search::{self, Terms};

pub struct Browser {
    pub catalog: Catalog,
    pub query: String,
    pub favourites_only: bool,
    /// Indices of the entries that pass the filters, best first during a search.
    shown: Vec<usize>,
    /// The place of the playing preset among those.
    pub selected: Option<usize>,
}

impl Browser {
    /// Starts with the factory's presets; the user's own follow once they have been read.
    pub fn new(playing: &Entry) -> Self {
        let catalog = Catalog::new(std::iter::empty(), Vec::new());
        let mut browser =
            Self { catalog, query: String::new(), favourites_only: false, shown: Vec::new(), selected: None };
        browser.put(playing.clone());
        browser.refilter(playing, &BTreeSet::new());
        browser
    }

    /// Adds an entry, in place of any with its name or its file. `refilter` must follow.
    pub fn put(&mut self, entry: Entry) {
        self.catalog
            .entries
            .retain(|other| other.name != entry.name && (entry.path.is_none() || other.path != entry.path));
        self.catalog.entries.push(entry);
        entry::sort(&mut self.catalog.entries);
    }

    /// Takes out one of the user's, which may uncover a factory preset. `refilter` must follow.
    pub fn remove(&mut self, gone: &Entry) {
        let Catalog { entries, problems } = std::mem::take(&mut self.catalog);
        self.catalog =
            Catalog::new(entries.into_iter().filter(|entry| entry.path.is_some() && entry.path != gone.path), problems);
    }

    pub fn refilter(&mut self, playing: &Entry, favourites: &BTreeSet<String>) {
        let entries = &self.catalog.entries;
        let passes = |&index: &usize| !self.favourites_only || favourites.contains(&entries[index].name);
        let passed: Vec<_> = (0..entries.len()).filter(passes).collect();
        let terms = passed.iter().map(|&index| &entries[index]).map(|entry| Terms {
            name: &entry.name,
            group: entry.category(),
            tags: &entry.preset.tags,
            description: &entry.preset.description,
        });
        self.shown = search::rank(&self.query, terms).into_iter().map(|place| passed[place]).collect();
        self.select(playing);
    }

    pub fn select(&mut self, playing: &Entry) {
        self.selected = self.shown.iter().position(|&index| self.catalog.entries[index].name == playing.name);
    }

    /// Whether the list is in the order of a search, and not by category.
    pub fn is_ranked(&self) -> bool {
        !self.query.trim().is_empty()
    }

    pub fn len(&self) -> usize {
        self.shown.len()
    }

    pub fn get(&self, place: usize) -> Option<&Entry> {
        self.catalog.entries.get(*self.shown.get(place)?)
    }

    /// Whether the entry at a place is the first of its category.
    pub fn opens_category(&self, place: usize) -> bool {
        place == 0 || self.get(place).map(Entry::category) != self.get(place - 1).map(Entry::category)
    }

    pub fn neighbour(&self, steps: i32) -> Option<&Entry> {
        self.get(self.selected.map_or(0, |place| wrap(place, steps as isize, self.len())))
    }

    /// The first preset of a neighbouring category.
    pub fn neighbour_category(&self, steps: i32) -> Option<&Entry> {
        let firsts: Vec<_> = (0..self.len()).filter(|&place| self.opens_category(place)).collect();
        let current = firsts.iter().rposition(|&first| Some(first) <= self.selected).unwrap_or(0);
        self.get(*firsts.get(wrap(current, steps as isize, firsts.len()))?)
    }
}
