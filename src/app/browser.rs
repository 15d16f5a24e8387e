//! The list of presets, as filtered.

use std::collections::BTreeSet;

use crate::choice::wrap;
use crate::library::catalog::Catalog;
use crate::library::entry::{self, Entry};
use crate::library::programs::Programs;
use crate::search::{self, Terms};

pub struct Browser {
    pub catalog: Catalog,
    /// The instruments of the fonts, which come after all presets.
    pub sampled: Vec<Entry>,
    pub query: String,
    pub favourites_only: bool,
    /// Indices of the entries that pass the filters, best first during a search.
    passed: Vec<usize>,
    /// Those, but of each font that is not playing only the first.
    shown: Vec<usize>,
    /// The place of the playing preset among those.
    pub selected: Option<usize>,
}

impl Browser {
    /// Starts with the factory's presets; the user's own follow once they have been read.
    pub fn new(playing: &Entry) -> Self {
        let catalog = Catalog::new(std::iter::empty(), Vec::new());
        let (sampled, query, passed, shown) = Default::default();
        let mut browser = Self { catalog, sampled, query, favourites_only: false, passed, shown, selected: None };
        browser.put(playing.clone());
        browser.refilter(playing, &BTreeSet::new(), &Programs::default());
        browser
    }

    /// Adds an entry, in place of any with its name or its file. `refilter` must follow.
    pub fn put(&mut self, entry: Entry) {
        if entry.is_sampled() {
            let is_new = self.sampled.iter().all(|other| other.name != entry.name);
            return self.sampled.extend(is_new.then_some(entry));
        }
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

    pub fn refilter(&mut self, playing: &Entry, favourites: &BTreeSet<String>, programs: &Programs) {
        let entries = Vec::from_iter(self.entries());
        let passes = |&index: &usize| !self.favourites_only || favourites.contains(&entries[index].name);
        let passed: Vec<_> = (0..entries.len()).filter(passes).collect();
        let terms = passed.iter().map(|&index| entries[index]).map(|entry| Terms {
            name: &entry.name,
            group: entry.category(),
            tags: &entry.preset.tags,
            description: &entry.preset.description,
        });
        let program = self.query.trim().parse().ok().and_then(|number| programs.name(number));
        let numbered = passed.iter().copied().find(|&index| Some(entries[index].name.as_str()) == program);
        let found = search::rank(&self.query, terms).into_iter().map(|place| passed[place]);
        self.passed = numbered.into_iter().chain(found.filter(|&index| Some(index) != numbered)).collect();
        let presets = self.catalog.entries.len();
        self.passed.sort_by_key(|&index| index >= presets);
        self.select(playing);
    }

    pub fn select(&mut self, playing: &Entry) {
        let (mut shown, folds) = (self.passed.clone(), !self.is_ranked() && !self.favourites_only);
        let folded = |index: usize| {
            let entry = self.entry(index).filter(|entry| folds && entry.is_sampled())?;
            Some(entry.category()).filter(|font| !playing.is_sampled() || *font != playing.category())
        };
        shown.dedup_by(|index, before| folded(*index).is_some() && folded(*index) == folded(*before));
        self.selected =
            shown.iter().position(|&index| self.entry(index).is_some_and(|entry| entry.name == playing.name));
        self.shown = shown;
    }

    pub fn entries(&self) -> impl Iterator<Item = &Entry> {
        self.catalog.entries.iter().chain(&self.sampled)
    }

    fn entry(&self, index: usize) -> Option<&Entry> {
        self.catalog.entries.get(index).or_else(|| self.sampled.get(index - self.catalog.entries.len()))
    }

    /// Whether the list is in the order of a search, and not by category.
    pub fn is_ranked(&self) -> bool {
        !self.query.trim().is_empty()
    }

    pub fn len(&self) -> usize {
        self.shown.len()
    }

    pub fn get(&self, place: usize) -> Option<&Entry> {
        self.entry(*self.shown.get(place)?)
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
