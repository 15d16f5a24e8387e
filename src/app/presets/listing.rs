//! The presets in the order of their categories, or of a search.

use std::collections::BTreeSet;

use super::Presets;
use crate::choice::wrap;
use crate::library::entry::Entry;
use crate::search::{self, Terms};

/// It holds for the presets as they were when it was made.
#[derive(Debug, Default)]
pub struct Listing {
    is_ranked: bool,
    /// Indices of the entries that pass the filters, best first in a search.
    passed: Vec<usize>,
    /// Those that are shown: of each font that is not playing, only its first instrument.
    shown: Vec<usize>,
    selected: Option<usize>,
}

impl Listing {
    /// With an empty query it goes by category.
    pub fn new(presets: &Presets, query: &str, favourites: &BTreeSet<String>, playing: &Entry) -> Self {
        let entries = Vec::from_iter(presets.entries());
        let passes = |&index: &usize| !presets.favourites_only || favourites.contains(&entries[index].name);
        let passed = Vec::from_iter((0..entries.len()).filter(passes));
        let terms = passed.iter().map(|&index| entries[index]).map(|entry| Terms {
            name: &entry.name,
            group: entry.category(),
            tags: &entry.preset.tags,
            description: &entry.preset.description,
        });
        let program = query.trim().parse().ok().and_then(|number| presets.programs.name(number));
        let numbered = passed.iter().copied().find(|&index| Some(entries[index].name.as_str()) == program);
        let found = search::rank(query, terms).into_iter().map(|place| passed[place]);
        let mut passed = Vec::from_iter(numbered.into_iter().chain(found.filter(|&index| Some(index) != numbered)));
        passed.sort_by_key(|&index| index >= presets.catalog.entries.len());
        let mut listing = Self { is_ranked: !query.trim().is_empty(), passed, ..Self::default() };
        listing.select(presets, playing);
        listing
    }

    pub fn select(&mut self, presets: &Presets, playing: &Entry) {
        let folds = !self.is_ranked && !presets.favourites_only;
        let folded = |index: usize| {
            let entry = presets.entry(index).filter(|entry| folds && entry.is_sampled())?;
            Some(entry.category()).filter(|font| !playing.is_sampled() || *font != playing.category())
        };
        self.shown.clone_from(&self.passed);
        self.shown.dedup_by(|index, before| folded(*index).is_some() && folded(*index) == folded(*before));
        self.selected =
            self.shown.iter().position(|&index| presets.entry(index).is_some_and(|entry| entry.name == playing.name));
    }

    /// The place of the playing preset.
    pub fn selected(&self) -> Option<usize> {
        self.selected
    }

    /// Whether it is in the order of a search, and not by category.
    pub fn is_ranked(&self) -> bool {
        self.is_ranked
    }

    pub fn len(&self) -> usize {
        self.shown.len()
    }

    pub fn get<'a>(&self, presets: &'a Presets, place: usize) -> Option<&'a Entry> {
        presets.entry(*self.shown.get(place)?)
    }

    /// Whether the entry at a place is the first of its category.
    pub fn opens_category(&self, presets: &Presets, place: usize) -> bool {
        place == 0 || self.get(presets, place).map(Entry::category) != self.get(presets, place - 1).map(Entry::category)
    }

    pub fn neighbour<'a>(&self, presets: &'a Presets, steps: i32) -> Option<&'a Entry> {
        self.get(presets, self.selected.map_or(0, |place| wrap(place, steps as isize, self.len())))
    }

    /// The first preset of a neighbouring category.
    pub fn neighbour_category<'a>(&self, presets: &'a Presets, steps: i32) -> Option<&'a Entry> {
        let firsts = Vec::from_iter((0..self.len()).filter(|&place| self.opens_category(presets, place)));
        let current = firsts.iter().rposition(|&first| Some(first) <= self.selected).unwrap_or(0);
        self.get(presets, *firsts.get(wrap(current, steps as isize, firsts.len()))?)
    }
}
