//! Browsing for a file, within the picker.

use std::fs;
use std::path::{Component, Path, PathBuf, is_separator};

use anyhow::{Context, Result};

use super::{Item, Pick, Subject};
use crate::app::App;
use crate::app::field::Field;
use crate::app::setup::Setting;
use crate::library::{files, fonts, tunings, waves};
use crate::patch::{Kind, Text};

/// More would make each key press slow. A name typed in full is taken all the same.
const MOST_ENTRIES: usize = 20_000;

#[derive(Clone, Copy)]
pub enum FileKind {
    Wavetable,
    Sample,
    /// A preset or a set list.
    Toml,
    Scale,
    Keymap,
}

impl FileKind {
    pub fn of(subject: &Subject) -> Option<Self> {
        match subject {
            Subject::Param(param) if matches!(param.kind(), Kind::Text(Text::Wave)) => Some(Self::Wavetable),
            Subject::Param(param) if matches!(param.kind(), Kind::Text(Text::Preset)) => Some(Self::Toml),
            Subject::Param(param) if matches!(param.kind(), Kind::Text(Text::SampleFile)) => Some(Self::Sample),
            Subject::ZonePreset | Subject::SetList => Some(Self::Toml),
            Subject::Setting(Setting::Tuning) => Some(Self::Scale),
            Subject::Setting(Setting::Keymap) => Some(Self::Keymap),
            _ => None,
        }
    }

    fn includes(self, path: &Path) -> bool {
        match self {
            Self::Wavetable => waves::has_table_extension(path),
            Self::Sample => fonts::has_sample_extension(path),
            Self::Toml => files::has_extension(path, &["toml"]),
            Self::Scale => files::has_extension(path, &tunings::SCALES),
            Self::Keymap => files::has_extension(path, &tunings::KEYMAPS),
        }
    }
}

/// The way up, then the folders, then the files of one kind.
fn list(folder: &Path, kind: FileKind) -> Result<Vec<Item>> {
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
fn resolve(base: &Path, typed: &str) -> PathBuf {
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

impl App {
    pub(super) fn browse(&mut self, folder: &Path) {
        let Some((picker, field)) = self.picker_and_field() else { return };
        let Some(kind) = FileKind::of(&picker.subject) else { return };
        match list(folder, kind) {
            Ok(items) => {
                // Going up lands on the folder that was left.
                let left = picker.folder.replace(folder.to_owned()).filter(|left| left.parent() == Some(folder));
                (picker.items, picker.query, *field) = (items, String::new(), Field::default());
                picker.filter(left.map(Pick::Folder).as_ref());
                folder.clone_into(&mut self.browsed);
                self.preview();
            }
            Err(error) => self.dialog.iter_mut().for_each(|dialog| dialog.refuse(&error)),
        }
    }

    /// Goes into the folder that the text names, and leaves the rest of it as the filter.
    pub(super) fn walk_typed_path(&mut self) {
        let Some((picker, field)) = self.picker_and_field() else { return };
        // Terminals quote a file that is dropped on them.
        let text = field.text().trim().trim_matches(['"', '\'']).to_owned();
        let Some(cut) = text.rfind(is_separator).filter(|_| FileKind::of(&picker.subject).is_some()) else { return };
        let base = picker.folder.clone().or_else(|| std::env::current_dir().ok()).unwrap_or_default();
        let folder = resolve(&base, &text[..=cut]);
        if folder.is_dir() {
            self.browse(&folder);
            if let Some((_, field)) = self.picker_and_field().filter(|(_, field)| field.text().is_empty()) {
                field.insert(&text[cut + 1..]);
            }
        }
    }
}
