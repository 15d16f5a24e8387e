//! Copies wavetables, sampled notes, SoundFonts and SFZ libraries into the user's folder.

mod pack;
mod sampled;
mod sfz_library;

use std::collections::HashSet;
use std::path::{Path, PathBuf};

use anyhow::{Result, anyhow};
pub use pack::Pack;

use super::names::file_stem;
use super::{Folder, files, waves};
use crate::formats::wavetable::{self, FILE_LIMIT, Format, Frames};

pub struct Imported {
    /// What a preset calls it.
    pub name: String,
    pub contents: Contents,
    pub was_there: bool,
}

pub enum Contents {
    Table(Frames),
    /// With its pitch, if it has one.
    Sample(Option<f32>),
    /// Of so many presets.
    Font(usize),
    /// With the names of its SFZ instruments.
    Library(Vec<String>),
}

/// Looks at the library once, however many tables come.
pub struct Importer {
    root: PathBuf,
    samples: PathBuf,
    frame_size: Option<usize>,
    /// Each table's name and file, and its stem as an import would spell it, in lower case.
    own: Vec<(String, PathBuf, String)>,
    /// In lower case.
    taken: HashSet<String>,
}

impl Importer {
    /// Copies are exact, unless a frame size is given: then they are WAV files that state that size.
    pub fn new(folder: &Folder, frame_size: Option<usize>) -> Self {
        let spelled = |(name, path): (String, PathBuf)| {
            let stem = file_stem(&files::stem(&path)).to_lowercase();
            (name, path, stem)
        };
        Self {
            root: folder.wavetables(),
            samples: folder.samples(),
            frame_size,
            own: waves::own(folder).into_iter().map(spelled).collect(),
            taken: waves::names(folder).iter().map(|name| name.to_lowercase()).collect(),
        }
    }

    pub fn file(&mut self, source: &Path) -> Result<Imported> {
        sampled::instrument(source, &self.samples)
            .unwrap_or_else(|| self.add(source, pack::read_file(source)?, &self.root.clone()))
    }

    /// `None` unless it is a folder or a zip archive with an SFZ file in it.
    pub fn library(&self, source: &Path) -> Option<Result<Imported>> {
        self.frame_size.is_none().then(|| sfz_library::import(source, &self.samples))?
    }

    /// Refuses anything else.
    pub fn table(&mut self, source: &Path) -> Result<Imported> {
        self.add_table(source, pack::read_file(source)?, &self.root.clone())
    }

    /// The tables of a pack go into one subfolder that is called after it.
    pub fn pack<'a>(&'a mut self, pack: &'a mut Pack) -> impl Iterator<Item = (PathBuf, Result<Imported>)> + 'a {
        let subfolder = self.root.join(file_stem(&pack.name));
        pack.tables().map(move |(source, bytes)| {
            let outcome = bytes.and_then(|bytes| self.add(&source, bytes, &subfolder));
            (source, outcome)
        })
    }

    fn add(&mut self, source: &Path, bytes: Vec<u8>, destination: &Path) -> Result<Imported> {
        let note = self.frame_size.is_none().then(|| sampled::note(source, &bytes, &self.samples)).flatten();
        note.unwrap_or_else(|| self.add_table(source, bytes, destination))
    }

    fn add_table(&mut self, source: &Path, original: Vec<u8>, destination: &Path) -> Result<Imported> {
        let frames = wavetable::parse(&original, self.frame_size)
            .map_err(|problem| anyhow!(files::describe(source, &problem)))?;
        let bytes = if self.frame_size.is_some() { frames.to_wav() } else { original };
        let is_copy = |path: &Path| {
            files::stamp(path).is_some_and(|(_, size)| size == bytes.len() as u64)
                && files::read(path, FILE_LIMIT).is_ok_and(|other| other == bytes)
        };
        let stem = file_stem(&files::stem(source));
        // A long stem makes room for a number.
        let short: String = stem.char_indices().take_while(|(index, _)| *index < 68).map(|(_, c)| c).collect();
        let similar = short.to_lowercase();
        if let Some((name, ..)) = self.own.iter().find(|(_, path, stem)| stem.starts_with(&similar) && is_copy(path)) {
            return Ok(Imported { name: name.clone(), contents: Contents::Table(frames), was_there: true });
        }
        // A name that is in use stays with the table that has it.
        let (mut name, mut number) = (stem, 1);
        while self.taken.contains(&name.to_lowercase()) {
            number += 1;
            name = format!("{short} {number}");
        }
        let path = files::create(destination, &name, Format::of(&bytes).map_or("wav", Format::extension), &bytes)?;
        let name = files::stem(&path);
        self.taken.insert(name.to_lowercase());
        self.own.push((name.clone(), path, name.to_lowercase()));
        Ok(Imported { name, contents: Contents::Table(frames), was_there: false })
    }
}
