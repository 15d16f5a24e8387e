//! All presets by name: the factory's, and the user's own.

use std::collections::{BTreeMap, HashSet};
use std::path::{Path, PathBuf};

use anyhow::{Result, anyhow};

use super::entry::{Entry, sort};
use super::files::{self, Stamp};
use super::{Folder, factory, fonts};
use crate::formats::{TEXT_LIMIT, decode};
use crate::text::{excerpt, printable, suggestion};

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Catalog {
    pub entries: Vec<Entry>,
    /// Files that did not open, and values that were clamped.
    pub problems: Vec<String>,
}

impl Catalog {
    /// A user's preset takes the place of a factory one with the same name.
    pub fn new(own: impl Iterator<Item = Entry>, problems: Vec<String>) -> Self {
        Self::merge(own, factory::presets(), problems)
    }

    fn merge(own: impl Iterator<Item = Entry>, factory: &[Entry], problems: Vec<String>) -> Self {
        let mut names = HashSet::new();
        let mut entries: Vec<_> = own.collect();
        // Of two files with one name, the one with the shorter path is the original.
        entries.sort_by_key(|entry| entry.path.as_ref().map(|path| path.as_os_str().len()));
        for entry in &mut entries {
            while !names.insert(entry.name.clone()) {
                entry.name = format!(
                    "{} ({})",
                    entry.name,
                    printable(&entry.path.as_deref().map(files::stem).unwrap_or_default())
                );
            }
        }
        entries.extend(factory.iter().filter(|entry| !names.contains(&entry.name)).cloned());
        sort(&mut entries);
        Self { entries, problems }
    }

    /// Those with this name in any letter case.
    pub fn namesakes(&self, name: &str) -> impl Iterator<Item = &Entry> {
        let lower = name.to_lowercase();
        self.entries.iter().filter(move |entry| entry.name.to_lowercase() == lower)
    }

    /// By exact name, or else in any letter case, or else by the name of its file.
    pub fn get(&self, name: &str) -> Option<&Entry> {
        let lower = name.to_lowercase();
        let exact = self.entries.iter().find(|entry| entry.name == name);
        exact.or_else(|| self.namesakes(name).next()).or_else(|| {
            self.entries
                .iter()
                .find(|entry| entry.path.as_deref().is_some_and(|path| files::stem(path).to_lowercase() == lower))
        })
    }
}

/// Every preset that there is now.
pub fn scan(folder: &Folder) -> Catalog {
    let mut scanner = Scanner::new(folder);
    scanner.scan();
    scanner.catalog()
}

/// Reads the user's presets, and on later scans only the files that changed.
pub struct Scanner {
    folder: PathBuf,
    known: BTreeMap<PathBuf, ScannedFile>,
}

struct ScannedFile {
    stamp: Stamp,
    entry: Option<Entry>,
    problems: Vec<String>,
}

impl Scanner {
    pub fn new(folder: &Folder) -> Self {
        Self { folder: folder.presets(), known: BTreeMap::new() }
    }

    /// Returns whether anything changed.
    pub fn scan(&mut self) -> bool {
        self.scan_where(|_| true)
    }

    fn scan_where(&mut self, wanted: impl Fn(&Path) -> bool) -> bool {
        let mut before = std::mem::take(&mut self.known);
        let mut changed = false;
        for path in files::list(&self.folder, &["toml"]).into_iter().filter(|path| wanted(path)) {
            let stamp = files::stamp(&path);
            let known = before.remove(&path).filter(|known| known.stamp == stamp).unwrap_or_else(|| {
                changed = true;
                let mut problems = Vec::new();
                let entry = Entry::open(&path, &mut problems).map_err(|error| problems.push(format!("{error:#}"))).ok();
                ScannedFile { stamp, entry, problems }
            });
            self.known.insert(path, known);
        }
        changed || !before.is_empty()
    }

    pub fn catalog(&self) -> Catalog {
        let problems = self.known.values().flat_map(|known| known.problems.clone()).collect();
        Catalog::new(self.entries(), problems)
    }

    fn entries(&self) -> impl Iterator<Item = Entry> {
        self.known.values().filter_map(|known| known.entry.clone())
    }
}

pub fn looks_like_file(wanted: &str) -> bool {
    files::has_extension(wanted.as_ref(), &["toml"]) || Path::new(wanted).components().count() > 1
}

/// A preset by its name, or by the path of its file.
pub fn find(folder: &Folder, wanted: &str, warnings: &mut Vec<String>) -> Result<Entry> {
    let path = Path::new(wanted);
    let looks_like_file = looks_like_file(wanted);
    if looks_like_file && path.is_file() {
        return Entry::open(path, warnings);
    }
    // Parsing only the files that mention the name keeps this quick among thousands.
    let lower = wanted.to_lowercase();
    let mentions = |path: &Path| {
        let text = || files::read(path, TEXT_LIMIT).map(|bytes| decode(&bytes).to_lowercase()).unwrap_or_default();
        files::stem(path).to_lowercase() == lower || text().contains(&lower)
    };
    let mut scanner = Scanner::new(folder);
    scanner.scan_where(mentions);
    let suspects = scanner
        .known
        .values()
        .filter(|known| known.entry.is_none())
        .flat_map(|known| known.problems.clone())
        .collect::<Vec<_>>();
    let mut catalog = Catalog::merge(scanner.entries(), factory::preset(wanted).as_slice(), Vec::new());
    if catalog.get(wanted).is_none() {
        scanner.scan();
        catalog = scanner.catalog();
    }
    if let Some(sampled) = catalog.get(wanted).is_none().then(|| fonts::entry(folder, wanted)).flatten() {
        return Ok(sampled);
    }
    match catalog.get(wanted) {
        Some(entry) => {
            let known = entry.path.as_ref().and_then(|path| scanner.known.get(path));
            warnings.extend(known.into_iter().flat_map(|known| known.problems.clone()));
            Ok(entry.clone())
        }
        None if looks_like_file || path.is_file() => Entry::open(path, warnings),
        None if !suspects.is_empty() => {
            Err(anyhow!("no preset \"{}\" could be opened: {}", excerpt(wanted), suspects[0]))
        }
        None => {
            let hint = suggestion(wanted, catalog.entries.iter().map(|entry| &entry.name));
            let hint = if hint.is_empty() { "; `keywave presets` lists them".into() } else { hint };
            Err(anyhow!("no preset is called \"{}\"{hint}", excerpt(wanted)))
        }
    }
}
