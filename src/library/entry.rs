//! A preset as the browser lists it, and the order of that list.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use anyhow::Result;

use super::{Folder, files};
use crate::formats::TEXT_LIMIT;
use crate::formats::preset::{self, Preset};
use crate::patch::InstrumentKind;
use crate::text::printable;

/// The factory's categories, in the browser's order. Any others follow by name.
pub const CATEGORIES: [&str; 12] =
    ["piano", "pad", "keys", "pluck", "bass", "lead", "strings", "brass", "organ", "bell", "arp", "fx"];

#[derive(Clone, Debug, PartialEq)]
pub struct Entry {
    /// Unique in a catalog, and safe to show.
    pub name: String,
    pub preset: Arc<Preset>,
    /// `None` for a factory preset, and for an instrument in a font.
    pub path: Option<PathBuf>,
}

impl Entry {
    pub fn open(path: &Path, warnings: &mut Vec<String>) -> Result<Self> {
        let preset = files::load_noting(path, TEXT_LIMIT, warnings, preset::parse)?;
        let name = printable(&if preset.name.is_empty() { files::stem(path) } else { preset.name.clone() });
        Ok(Self { name, preset: Arc::new(preset), path: Some(std::path::absolute(path)?) })
    }

    pub fn category(&self) -> &str {
        if self.preset.category.is_empty() { "user" } else { &self.preset.category }
    }

    /// Whether it stands for an instrument in a font. The factory has no samples.
    pub fn is_sampled(&self) -> bool {
        self.path.is_none() && self.preset.patch.values.instrument() == InstrumentKind::Sample
    }

    /// Its name, without that of its font.
    pub fn title(&self) -> &str {
        let suffix = format!(" ({})", self.category());
        let cut = self.name.char_indices().nth_back(suffix.chars().count() - 1).filter(|_| self.is_sampled());
        cut.map_or(&self.name, |(end, _)| &self.name[..end])
    }

    /// What the paths inside the preset are relative to.
    pub fn base(&self) -> Option<&Path> {
        self.path.as_deref()?.parent()
    }

    /// Whether its file is among the user's presets, which keywave may change.
    pub fn is_in(&self, folder: &Folder) -> bool {
        self.path.as_ref().is_some_and(|path| path.starts_with(folder.presets()))
    }

    /// What `find` takes to come back to this preset.
    pub fn address(&self, folder: &Folder) -> String {
        match &self.path {
            Some(path) if !self.is_in(folder) => path.to_string_lossy().into_owned(),
            _ => self.name.clone(),
        }
    }
}

pub fn sort(entries: &mut [Entry]) {
    entries.sort_by_cached_key(|entry| {
        let rank = CATEGORIES.iter().position(|&category| category == entry.category()).unwrap_or(CATEGORIES.len());
        (rank, entry.category().to_owned(), entry.name.to_lowercase(), entry.name.clone())
    });
}
