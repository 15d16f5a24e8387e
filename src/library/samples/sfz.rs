//! An SFZ file with its includes, and where its samples are. Libraries come from systems that ignore letter case.

use std::collections::HashMap;
use std::fs;
use std::path::{Path, PathBuf};

use anyhow::{Result, anyhow};

use crate::engine::samples::Mapping;
use crate::formats::sfz::{Sfz, TEXT_LIMIT};
use crate::library::files;

pub struct Opened {
    pub text: Sfz,
    pub mapping: Mapping,
    /// For each clip, its path as it is written, and its file.
    pub samples: Vec<(String, PathBuf)>,
}

pub fn open(path: &Path, warnings: &mut Vec<String>) -> Result<Opened> {
    let (home, mut finder) = (path.parent().unwrap_or(path), Finder::default());
    let named = |problem| anyhow!(files::describe(path, &problem));
    let mut include =
        |name: &str| files::read(&finder.find(home, name), TEXT_LIMIT).map_err(|error| format!("{error:#}"));
    let text = Sfz::read(&files::read(path, TEXT_LIMIT)?, &mut include).map_err(named)?;
    let parsed = text.mapping().map_err(named)?;
    warnings.extend(parsed.warnings.iter().map(|warning| files::describe(path, warning)));
    let (mapping, names) = parsed.value;
    let samples = names.iter().map(|name| (name.clone(), finder.find(home, name))).collect();
    Ok(Opened { text, mapping, samples })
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
