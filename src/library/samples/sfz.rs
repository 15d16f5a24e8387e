//! An SFZ file with its includes, and where its samples are. Libraries come from systems that ignore letter case.

use std::collections::{HashMap, HashSet};
use std::fs;
use std::path::{Path, PathBuf};

use anyhow::{Result, bail};

use crate::engine::samples::{Label, Mapping};
use crate::formats::sfz::{Sfz, TEXT_LIMIT};
use crate::library::files;
use crate::text::{excerpt, suggestion};

pub struct Text<'a> {
    pub path: &'a Path,
    pub sfz: Sfz,
}

pub struct Instrument {
    pub mapping: Mapping,
    /// For each clip, its path as it is written, and its file.
    pub samples: Vec<(String, PathBuf)>,
}

impl<'a> Text<'a> {
    pub fn open(path: &'a Path) -> Result<Self> {
        let (home, mut finder) = (path.parent().unwrap_or(path), Finder::default());
        let mut include =
            |name: &str| files::read(&finder.find(home, name), TEXT_LIMIT).map_err(|error| format!("{error:#}"));
        let bytes = files::read(path, TEXT_LIMIT)?;
        Ok(Self { path, sfz: files::parsed(path, || Sfz::read(&bytes, &mut include))? })
    }

    /// The program that a name or a number from 0 stands for, if the file has several, and what they are all called.
    pub fn program(&self, wanted: &str) -> Result<(Option<u8>, Vec<String>)> {
        let (programs, mut seen) = (files::parsed(self.path, || self.sfz.programs())?, HashSet::new());
        let spell = |Label { number, name }: &Label| {
            if seen.insert(name.to_lowercase()) && name.contains(char::is_alphabetic) {
                name.clone()
            } else {
                number.to_string()
            }
        };
        let names = Vec::from_iter(programs.iter().map(spell));
        let named = programs
            .iter()
            .zip(&names)
            .find(|(_, name)| wanted.is_empty() || name.to_lowercase() == wanted.to_lowercase());
        let number = wanted.trim_start_matches("0:").parse().ok().filter(|&number| number < 128);
        match named.map(|(program, _)| program.number).or(number) {
            _ if programs.is_empty() => Ok((None, names)),
            None => bail!(
                "{}: it has no program \"{}\"{}",
                self.path.display(),
                excerpt(wanted),
                suggestion(wanted, &names)
            ),
            program => Ok((program, names)),
        }
    }

    /// With no program, it is all of them at once.
    pub fn instrument(&self, program: Option<u8>, warnings: &mut Vec<String>) -> Result<Instrument> {
        let (parsed, mut finder) = (files::parsed(self.path, || self.sfz.mapping(program))?, Finder::default());
        warnings.extend(parsed.warnings.iter().map(|warning| files::describe(self.path, warning)));
        let ((mapping, names), home) = (parsed.value, self.path.parent().unwrap_or(self.path));
        Ok(Instrument { mapping, samples: names.iter().map(|name| (name.clone(), finder.find(home, name))).collect() })
    }
}

/// Those of these files that are only a part of another. The instruments of a bank are whole by themselves.
pub fn fragments<'a>(paths: impl Iterator<Item = &'a PathBuf>) -> HashSet<PathBuf> {
    let mut fragments = HashSet::new();
    for path in paths.filter(|path| files::has_extension(path, &["sfz"])) {
        let (Some(home), Ok(bytes)) = (path.parent(), files::read(path, TEXT_LIMIT)) else { continue };
        let (mut finder, mut included) = (Finder::default(), Vec::new());
        let mut include = |name: &str| {
            included.push(finder.find(home, name));
            files::read(&included[included.len() - 1], TEXT_LIMIT).map_err(|error| error.to_string())
        };
        let has_includes = bytes.windows(8).any(|word| word == b"#include");
        if has_includes && files::parsed(path, || Sfz::read(&bytes, &mut include)).is_ok_and(|sfz| !sfz.has_programs())
        {
            fragments.extend(included.iter().filter_map(|path| fs::canonicalize(path).ok()));
        }
    }
    fragments
}

/// What each folder that was looked into holds, by its name in lower case.
#[derive(Default)]
struct Finder(HashMap<PathBuf, HashMap<String, PathBuf>>);

impl Finder {
    /// The path as it is written, if nothing is found.
    fn find(&mut self, home: &Path, relative: &str) -> PathBuf {
        let plain = home.join(relative);
        if plain.exists() {
            return plain;
        }
        let step = |folder: PathBuf, part: &str| {
            if folder.join(part).exists() {
                return Some(folder.join(part));
            }
            let listing = self.0.entry(folder).or_insert_with_key(|folder| {
                let entries = fs::read_dir(Path::new(".").join(folder)).into_iter().flatten().flatten();
                entries
                    .map(|entry| (entry.file_name().to_string_lossy().to_lowercase(), folder.join(entry.file_name())))
                    .collect()
            });
            listing.get(&part.to_lowercase()).cloned()
        };
        relative.split('/').filter(|part| !part.is_empty()).try_fold(home.to_owned(), step).unwrap_or(plain)
    }
}
