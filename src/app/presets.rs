//! All that can be played: presets with their unsaved edits and their histories, fonts and waves.

mod files;
mod listing;
mod playing;
mod renaming;

use std::collections::{BTreeSet, HashMap};
use std::path::PathBuf;

pub use self::files::Details;
pub use self::listing::Listing;
pub use self::playing::PresetRequest;
use super::outbox::Outbox;
use super::sound::Histories;
use super::task::DiskTask;
use crate::library::Folder;
use crate::library::catalog::Catalog;
use crate::library::entry::{self, Entry};
use crate::library::fonts::Fonts;
use crate::library::programs::Programs;
use crate::patch::Patch;

pub struct Presets {
    catalog: Catalog,
    /// The instruments of the fonts, which come after all presets.
    sampled: Vec<Entry>,
    programs: Programs,
    waves: Vec<String>,
    sample_files: Vec<String>,
    favourites_only: bool,
    listing: Listing,
    /// Unsaved edits, by the address of their preset.
    drafts: HashMap<String, Patch>,
    histories: Histories,
    /// Deleted presets, latest last: where each is, and where it was.
    trashed: Vec<(PathBuf, PathBuf)>,
    changes: u64,
}

impl Presets {
    /// Starts with the factory's presets; the user's own follow once they have been read.
    pub(super) fn new(playing: &Entry, drafts: HashMap<String, Patch>) -> Self {
        let catalog = Catalog::new(std::iter::empty(), Vec::new());
        let (sampled, programs, waves, sample_files, favourites_only, listing, histories, trashed, changes) =
            Default::default();
        let mut presets = Self {
            catalog,
            sampled,
            programs,
            waves,
            sample_files,
            favourites_only,
            listing,
            drafts,
            histories,
            trashed,
            changes,
        };
        presets.put(playing.clone());
        presets.relist(playing, &BTreeSet::new());
        presets
    }

    pub fn catalog(&self) -> &Catalog {
        &self.catalog
    }

    /// The presets, and then the instruments of the fonts.
    pub fn entries(&self) -> impl Iterator<Item = &Entry> {
        self.catalog.entries.iter().chain(&self.sampled)
    }

    /// The order in which the next and the previous preset are found.
    pub fn listing(&self) -> &Listing {
        &self.listing
    }

    pub fn lists_favourites_only(&self) -> bool {
        self.favourites_only
    }

    pub fn programs(&self) -> &Programs {
        &self.programs
    }

    pub fn has_draft(&self, entry: &Entry, folder: &Folder) -> bool {
        !self.drafts.is_empty() && self.drafts.contains_key(&entry.address(folder))
    }

    /// The preset that one with this name would replace.
    pub fn namesake(&self, name: &str) -> Option<&Entry> {
        self.named(name).or_else(|| self.catalog.namesakes(name).next())
    }

    pub(super) fn waves(&self) -> &[String] {
        &self.waves
    }

    /// What `sample.file` can be.
    pub(super) fn sample_files(&self) -> &[String] {
        &self.sample_files
    }

    /// Counts our own changes to the presets on disk, to tell stale scans from fresh ones.
    pub(super) fn changes(&self) -> u64 {
        self.changes
    }

    pub(super) fn set_programs(&mut self, programs: Programs) {
        self.programs = programs;
    }

    pub(super) fn set_waves(&mut self, waves: Vec<String>) {
        self.waves = waves;
    }

    /// The playing instrument stays listed, whatever became of its font.
    pub(super) fn set_fonts(&mut self, Fonts { names, entries }: Fonts, playing: &Entry) {
        (self.sample_files, self.sampled) = (names, entries);
        if playing.is_sampled() {
            self.put(playing.clone());
        }
    }

    /// Takes the catalog that a set list was opened with.
    pub(super) fn start_with(&mut self, catalog: Catalog, playing: &Entry) {
        self.catalog = catalog;
        self.put(playing.clone());
    }

    pub(super) fn set_draft(&mut self, address: String, draft: Option<Patch>, out: &mut Outbox) {
        if self.drafts.get(&address) != draft.as_ref() {
            match &draft {
                Some(patch) => self.drafts.insert(address.clone(), patch.clone()),
                None => self.drafts.remove(&address),
            };
            out.store(DiskTask::Draft { address, patch: draft.map(Box::new) });
        }
    }

    fn named(&self, name: &str) -> Option<&Entry> {
        self.catalog.entries.iter().find(|entry| entry.name == name)
    }

    fn entry(&self, index: usize) -> Option<&Entry> {
        self.catalog.entries.get(index).or_else(|| self.sampled.get(index - self.catalog.entries.len()))
    }

    /// Adds an entry, in place of any with its name or its file. `relist` must follow.
    fn put(&mut self, entry: Entry) {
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

    /// Takes out one of the user's, which may uncover a factory preset. `relist` must follow.
    fn remove(&mut self, gone: &Entry) {
        let Catalog { entries, problems } = std::mem::take(&mut self.catalog);
        self.catalog =
            Catalog::new(entries.into_iter().filter(|entry| entry.path.is_some() && entry.path != gone.path), problems);
    }

    fn relist(&mut self, playing: &Entry, favourites: &BTreeSet<String>) {
        self.listing = Listing::new(self, "", favourites, playing);
    }

    pub(super) fn select(&mut self, playing: &Entry) {
        let mut listing = std::mem::take(&mut self.listing);
        listing.select(self, playing);
        self.listing = listing;
    }
}
