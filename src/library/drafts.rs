//! Unsaved edits, and which preset was playing, kept for the next start.

use std::collections::HashMap;
use std::fs;
use std::path::PathBuf;

use anyhow::{Context, Result};

use super::names::unique_stem;
use super::{Folder, files, presets};
use crate::formats::preset::{self, Preset};
use crate::formats::{TEXT_LIMIT, resume};
use crate::patch::Patch;

/// A draft is an ordinary preset file whose name is the address of the preset that it edits.
pub struct Drafts {
    folder: Folder,
    /// What this keywave last read or wrote, to notice the work of another.
    seen: HashMap<PathBuf, Vec<u8>>,
}

impl Drafts {
    pub fn new(folder: &Folder) -> Self {
        Self { folder: folder.clone(), seen: HashMap::new() }
    }

    /// Every draft, by the address of its preset.
    pub fn load(&mut self, warnings: &mut Vec<String>) -> HashMap<String, Patch> {
        let mut drafts = HashMap::new();
        for path in files::list(&self.folder.drafts(), &["toml"]) {
            match files::load(&path, TEXT_LIMIT, |bytes| Ok((preset::parse(bytes)?.value, bytes.to_vec()))) {
                Ok((draft, bytes)) => {
                    drafts.insert(draft.name, draft.patch);
                    self.seen.insert(path, bytes);
                }
                Err(error) => warnings.push(format!("{error:#}")),
            }
        }
        drafts
    }

    /// Keeps a draft, or with `None` drops it.
    pub fn store(&mut self, address: &str, patch: Option<&Patch>) -> Result<()> {
        let path = self.folder.drafts().join(format!("{}.toml", unique_stem(address)));
        let on_disk = fs::read(&path).ok();
        let foreign = on_disk.is_some() && on_disk.as_ref() != self.seen.get(&path);
        let Some(patch) = patch else {
            if on_disk.is_some() && !foreign {
                fs::remove_file(&path).with_context(|| format!("cannot remove {}", path.display()))?;
            }
            return Ok(());
        };
        if foreign {
            presets::copy_to_trash(&self.folder, &path)?;
        }
        let text = preset::write(&Preset { name: address.to_owned(), patch: patch.clone(), ..Preset::default() });
        files::replace(&path, text.as_bytes())?;
        self.seen.insert(path, text.into_bytes());
        Ok(())
    }

    /// The address of the preset that was playing last.
    pub fn last_played(&self) -> Option<String> {
        files::load(&self.folder.resume(), TEXT_LIMIT, resume::parse).ok()
    }

    pub fn set_last_played(&self, address: &str) -> Result<()> {
        files::replace(&self.folder.resume(), resume::write(address).as_bytes())
    }
}
