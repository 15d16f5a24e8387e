//! Finding, opening and saving set lists, and keeping their unsaved edits.

use std::fs;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, anyhow};

use super::names::unique_stem;
use super::{Folder, catalog, files, presets, tunings};
use crate::engine::Tuning;
use crate::formats::TEXT_LIMIT;
use crate::formats::set_list::{self, SetList};
use crate::formats::stage::{self, Bookmark};
use crate::text::{excerpt, suggestion};

pub const DEMO: &str = "Demo";
/// Ends the name of a folder with the presets and tables of an imported list.
pub const FILES: &str = "files";

/// A set list as it is stored.
#[derive(Clone, Debug, PartialEq)]
pub struct Stored {
    pub list: SetList,
    /// `None` for the built-in one.
    pub path: Option<PathBuf>,
}

impl Stored {
    fn demo() -> Self {
        let list = set_list::parse(include_bytes!("../../set-lists/demo.toml")).expect("the demonstration is tested");
        Self { list: list.value, path: None }
    }

    pub fn open(path: &Path, warnings: &mut Vec<String>) -> Result<Self> {
        let list = files::load_noting(path, TEXT_LIMIT, warnings, set_list::parse)?;
        Ok(Self { list, path: Some(std::path::absolute(path)?) })
    }

    /// What the paths inside it are relative to.
    pub fn base(&self) -> Option<&Path> {
        self.path.as_deref()?.parent()
    }

    /// What `find` takes to come back to it.
    pub fn address(&self) -> String {
        self.path.as_ref().map_or(DEMO.into(), |path| path.to_string_lossy().into_owned())
    }

    /// The list's own tuning and map, as the settings would name them.
    pub fn tuning_names(&self, list: &SetList) -> [Option<String>; 2] {
        [&list.tuning, &list.keymap].map(|name| {
            let beside = self.base().map(|base| base.join(name)).filter(|path| path.is_file());
            (!name.is_empty()).then(|| beside.map_or(name.clone(), |path| path.to_string_lossy().into_owned()))
        })
    }

    /// `None` if the list leaves the tuning to the settings.
    pub fn tuning(&self, folder: &Folder, list: &SetList) -> Option<Result<Tuning>> {
        let [tuning, keymap] = self.tuning_names(list);
        (tuning.is_some() || keymap.is_some()).then(|| tunings::named(folder, tuning.as_deref(), keymap.as_deref()))
    }

    /// One with no name of its own is called after its file.
    pub fn title(&self, list: &SetList) -> String {
        if list.name.is_empty() { self.path.as_deref().map(files::stem).unwrap_or_default() } else { list.name.clone() }
    }
}

pub fn paths(folder: &Folder) -> impl Iterator<Item = PathBuf> + use<> {
    let is_list = |path: &PathBuf| !path.parent().is_some_and(|parent| files::has_extension(parent, &[FILES]));
    files::list(&folder.set_lists(), &["toml"]).into_iter().filter(is_list)
}

/// The title and the address of each: the user's, also those that do not open, and then the demonstration.
pub fn all(folder: &Folder) -> Vec<(String, String)> {
    let describe = |path: PathBuf| {
        let title = Stored::open(&path, &mut Vec::new())
            .map_or_else(|_| files::stem(&path), |stored| stored.title(&stored.list));
        (title, path.to_string_lossy().into_owned())
    };
    paths(folder).map(describe).chain([(DEMO.into(), DEMO.into())]).collect()
}

/// By the path of its file, by its name, or by the name of its file.
pub fn find(folder: &Folder, wanted: &str, warnings: &mut Vec<String>) -> Result<Stored> {
    let (path, lower) = (Path::new(wanted), wanted.to_lowercase());
    if path.is_absolute() || (catalog::looks_like_file(wanted) && path.is_file()) {
        return Stored::open(path, warnings);
    }
    let all = all(folder);
    let file_is_called = |address: &Path| {
        files::stem(address).to_lowercase() == lower
            || address.file_name().is_some_and(|name| name.eq_ignore_ascii_case(wanted))
    };
    match all.iter().find(|(title, address)| title.to_lowercase() == lower || file_is_called(address.as_ref())) {
        Some((_, address)) if address == DEMO => Ok(Stored::demo()),
        Some((_, address)) => Stored::open(address.as_ref(), warnings),
        None if catalog::looks_like_file(wanted) || path.is_file() => Stored::open(path, warnings),
        None => {
            let hint = suggestion(wanted, all.iter().map(|(title, _)| title));
            Err(anyhow!("no set list in {} is called \"{}\"{hint}", folder.set_lists().display(), excerpt(wanted)))
        }
    }
}

/// The name, with a number after it if another list has it.
pub fn free_name(folder: &Folder, name: String) -> String {
    let taken = Vec::from_iter(all(folder).into_iter().map(|(title, _)| title.to_lowercase()));
    let numbered = (2..taken.len() + 3).map(|number| format!("{name} {number}"));
    std::iter::once(name.clone()).chain(numbered).find(|name| !taken.contains(&name.to_lowercase())).unwrap_or(name)
}

/// Over its file, whose old version goes to the trash, or else as a new one.
pub fn save(folder: &Folder, list: &SetList, over: Option<&Path>) -> Result<Stored> {
    let text = set_list::write(list);
    let Some(path) = over else {
        let path = files::create(&folder.set_lists(), &list.name, "toml", text.as_bytes())?;
        return Ok(Stored { list: list.clone(), path: Some(path) });
    };
    if path.exists() {
        Stored::open(path, &mut Vec::new()).context("will not replace a file that does not open")?;
        presets::copy_to_trash(folder, path)?;
    }
    files::replace(path, text.as_bytes())?;
    Ok(Stored { list: list.clone(), path: Some(path.to_owned()) })
}

/// Not `.toml`, which is for the drafts of presets.
fn draft_path(folder: &Folder, address: &str) -> PathBuf {
    folder.drafts().join(format!("{}.set-list", unique_stem(address)))
}

/// Keeps unsaved edits, or with `None` drops them.
pub fn store_draft(folder: &Folder, address: &str, list: Option<&SetList>) -> Result<()> {
    let path = draft_path(folder, address);
    match list {
        Some(list) => files::replace(&path, set_list::write(list).as_bytes()),
        None if path.exists() => fs::remove_file(&path).with_context(|| format!("cannot remove {}", path.display())),
        None => Ok(()),
    }
}

/// The list with any unsaved edits. Those go to the trash if the file has been changed since.
pub fn with_draft(folder: &Folder, stored: &Stored, warnings: &mut Vec<String>) -> SetList {
    let path = draft_path(folder, &stored.address());
    let is_stale = stored.path.as_deref().and_then(files::stamp) > files::stamp(&path);
    let why = match Stored::open(&path, &mut Vec::new()) {
        Ok(draft) if !is_stale || draft.list == stored.list => {
            return if is_stale { stored.list.clone() } else { draft.list };
        }
        _ if !path.exists() => return stored.list.clone(),
        Ok(_) => "the set list's file is newer than your unsaved edits".into(),
        Err(error) => format!("{error:#}"),
    };
    warnings.push(match presets::delete(folder, &path) {
        Ok(trashed) => format!("{why}; they are now in {}", trashed.display()),
        Err(error) => format!("{why}; {error:#}"),
    });
    stored.list.clone()
}

pub fn bookmark(folder: &Folder) -> Bookmark {
    files::load(&folder.bookmark(), TEXT_LIMIT, stage::parse).unwrap_or_default()
}

/// A user who has never opened a set list gets no file.
pub fn store_bookmark(folder: &Folder, new: &Bookmark) -> Result<()> {
    let is_needed = if folder.bookmark().exists() { bookmark(folder) != *new } else { !new.set_list.is_empty() };
    if is_needed { files::replace(&folder.bookmark(), stage::write(new).as_bytes()) } else { Ok(()) }
}
