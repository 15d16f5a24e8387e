//! Copies a wavetable file into the user's folder.

use std::path::Path;

use anyhow::Result;

use super::{Folder, files, waves};
use crate::formats::wavetable::{self, FILE_LIMIT, Frames};

pub struct Imported {
    /// What a preset calls it.
    pub name: String,
    pub frames: Frames,
    pub was_there: bool,
}

/// The copy is exact, unless a frame size is given: then it is a WAV file that states that size.
pub fn import(folder: &Folder, source: &Path, frame_size: Option<usize>) -> Result<Imported> {
    let (frames, original) =
        files::load(source, FILE_LIMIT, |bytes| Ok((wavetable::parse(bytes, frame_size)?, bytes.to_vec())))?;
    let bytes = if frame_size.is_some() { frames.to_wav() } else { original };
    let is_copy = |path: &Path| {
        files::stamp(path).is_some_and(|(_, size)| size == bytes.len() as u64)
            && files::read(path, FILE_LIMIT).is_ok_and(|other| other == bytes)
    };
    let stem = files::stem(source);
    let similar = |name: &str| name.to_lowercase().starts_with(&super::names::file_stem(&stem).to_lowercase());
    if let Some((name, _)) = waves::own(folder).into_iter().find(|(name, path)| similar(name) && is_copy(path)) {
        return Ok(Imported { name, frames, was_there: true });
    }
    // A name that is in use stays with the table that has it.
    let taken: Vec<_> = waves::names(folder).iter().map(|name| name.to_lowercase()).collect();
    let (tables, extension) = (folder.wavetables(), if bytes.starts_with(b"RIFF") { "wav" } else { "wt" });
    let name = files::vacant_paths(&tables, &stem, extension)
        .map(|path| files::stem(&path))
        .find(|name| !taken.contains(&name.to_lowercase()));
    let path = files::create(&tables, name.as_ref().unwrap_or(&stem), extension, &bytes)?;
    Ok(Imported { name: files::stem(&path), frames, was_there: false })
}
