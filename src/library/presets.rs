//! Saving, renaming and deleting the user's presets. Whatever is replaced goes to the trash.

use std::fs;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result};

use super::entry::Entry;
use super::names::file_stem;
use super::{Folder, files, fonts, waves};
use crate::formats::TEXT_LIMIT;
use crate::formats::preset::{self, Preset};
use crate::patch::{OSCILLATORS, Osc, Sample, Second};

/// Writes a preset over a file or as a new one. It keeps the comments and spelling of the file that
/// it came from, `source`, and its paths are relative to that.
pub fn save(folder: &Folder, preset: &Preset, source: Option<&Path>, over: Option<&Path>) -> Result<Entry> {
    let home = over.and_then(Path::parent).map_or_else(|| folder.presets(), Path::to_owned);
    let mut preset = preset.clone();
    if let Some(base) = source.and_then(Path::parent).filter(|base| *base != home) {
        for wave in (0..OSCILLATORS).map(|osc| Osc::Wave.of(osc)) {
            let anchored = waves::anchor(folder, preset.patch.text(wave), base);
            preset.patch.set_text(wave, &anchored);
        }
        preset.patch.set_text(Sample::File, &fonts::anchor(preset.patch.text(Sample::File), base));
        let second = base.join(preset.patch.text(Second::Preset));
        if second.is_file() {
            preset.patch.set_text(Second::Preset, &second.to_string_lossy());
        }
    }
    let revised = source.and_then(|path| files::load(path, TEXT_LIMIT, |bytes| preset::revise(bytes, &preset)).ok());
    let text = revised.unwrap_or_else(|| preset::write(&preset));
    let path = match over {
        Some(path) => {
            overwrite(folder, path, &text)?;
            path.to_owned()
        }
        None => files::create(&home, &preset.name, "toml", text.as_bytes())?,
    };
    Entry::open(&path, &mut Vec::new())
}

pub(super) fn overwrite(folder: &Folder, path: &Path, text: &str) -> Result<()> {
    if path.exists() {
        Entry::open(path, &mut Vec::new()).context("will not replace a file that does not open")?;
        copy_to_trash(folder, path)?;
    }
    files::replace(path, text.as_bytes())
}

/// Only the preset itself; `renames` sees to what refers to it.
pub(super) fn rename(folder: &Folder, path: &Path, name: &str) -> Result<Entry> {
    let text = files::load(path, TEXT_LIMIT, |bytes| {
        preset::revise(bytes, &Preset { name: name.to_owned(), ..preset::parse(bytes)?.value })
    })?;
    if file_stem(name).to_lowercase() == files::stem(path).to_lowercase() {
        overwrite(folder, path, &text)?;
        return Entry::open(path, &mut Vec::new());
    }
    let renamed = files::create(path.parent().unwrap_or(path), name, "toml", text.as_bytes())?;
    if let Err(error) = delete(folder, path) {
        _ = fs::remove_file(&renamed);
        return Err(error);
    }
    Entry::open(&renamed, &mut Vec::new())
}

/// Returns where the file is now.
pub fn delete(folder: &Folder, path: &Path) -> Result<PathBuf> {
    let trashed = copy_to_trash(folder, path)?;
    fs::remove_file(path).with_context(|| format!("cannot remove {}", path.display()))?;
    Ok(trashed)
}

/// Brings a file back from the trash to where it was, or beside it if that is taken.
pub fn restore(trashed: &Path, original: &Path) -> Result<Entry> {
    let bytes = files::read(trashed, TEXT_LIMIT)?;
    let path = files::create(original.parent().unwrap_or(original), &files::stem(original), "toml", &bytes)?;
    _ = fs::remove_file(trashed);
    Entry::open(&path, &mut Vec::new())
}

pub(super) fn copy_to_trash(folder: &Folder, path: &Path) -> Result<PathBuf> {
    files::create(&folder.trash(), &files::stem(path), "toml", &files::read(path, TEXT_LIMIT)?)
}
