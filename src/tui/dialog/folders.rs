//! The files and folders that a picker can browse.

use std::fs;
use std::path::{Component, Path, PathBuf};

use anyhow::{Context, Result};

use crate::app::FileKind;
use crate::tui::next::{Item, Pick};

/// More would make each key press slow. A name typed in full is taken all the same.
const MOST_ENTRIES: usize = 20_000;

/// The way up, then the folders, then the files of one kind.
pub fn list(folder: &Path, kind: FileKind) -> Result<Vec<Item>> {
    let entries = fs::read_dir(folder).with_context(|| format!("cannot read {}", folder.display()))?;
    let item = |entry: fs::DirEntry| match (entry.file_name().to_string_lossy(), entry.path()) {
        (name, _) if name.starts_with('.') => None,
        (name, path) if kind.includes(&path) && !path.is_dir() => Some(Item::new(name, Pick::File(path))),
        (name, path) => path.is_dir().then(|| Item::new(format!("{name}/"), Pick::Folder(path))),
    };
    let mut items: Vec<_> = entries.flatten().filter_map(item).take(MOST_ENTRIES).collect();
    items.sort_by_cached_key(|item| (matches!(item.pick, Pick::File(_)), item.name.to_lowercase()));
    let up = folder.parent().map(|parent| Item::new("../", Pick::Folder(parent.to_owned())));
    Ok(up.into_iter().chain(items).collect())
}

/// Where a typed path leads from `base`, with `~` as the home folder.
pub fn resolve(base: &Path, typed: &str) -> PathBuf {
    let home = directories::BaseDirs::new().map(|dirs| dirs.home_dir().to_owned());
    let from_home = Path::new(typed).strip_prefix("~").ok().zip(home).map(|(rest, home)| home.join(rest));
    let mut path = PathBuf::new();
    for part in from_home.unwrap_or_else(|| base.join(typed)).components() {
        if part == Component::ParentDir {
            path.pop();
        } else {
            path.push(part);
        }
    }
    path
}
