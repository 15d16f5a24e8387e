//! The menus of set lists, of a song's files, and of what a zone plays and listens to.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};

use anyhow::Result;

use super::forms::Name;
use crate::app::{App, FileKind, ListRequest, SongRequest, Subject};
use crate::formats::{chart, track};
use crate::library::{files, set_lists, tracks};
use crate::tui::editor::menus::presets;
use crate::tui::next::{Item, Menu, Next, Pick};

pub struct SetLists;

impl Menu for SetLists {
    fn title(&self, _: &App) -> String {
        "Set list".into()
    }

    fn items(&self, app: &App) -> (Vec<Item>, Option<Pick>) {
        let lists =
            set_lists::all(app.folder()).into_iter().map(|(title, address)| Item::new(title, Pick::Value(address)));
        let new = Item::value("New…").about("An empty set list").leading_to(Next::form(Name::OfNewList));
        let current = app.set_list().map_or(Pick::Default, |open| Pick::Value(open.stored().address()));
        (std::iter::once(Item::new("none", Pick::Default)).chain(lists).chain([new]).collect(), Some(current))
    }

    fn files(&self) -> Option<FileKind> {
        Some(FileKind::Toml)
    }

    fn take(&self, app: &mut App, pick: &Pick) -> Result<Next> {
        Next::after(app, pick.value().map_or(ListRequest::Close, ListRequest::Open))
    }
}

/// The songs of every list but the open one.
pub struct OtherSongs;

impl Menu for OtherSongs {
    fn title(&self, _: &App) -> String {
        "Copy a song".into()
    }

    fn items(&self, app: &App) -> (Vec<Item>, Option<Pick>) {
        let mut items = Vec::new();
        for (title, address) in set_lists::all(app.folder()) {
            let is_open = app.set_list().is_some_and(|open| open.stored().address() == address);
            let Some(stored) = set_lists::find(app.folder(), &address, &mut Vec::new()).ok().filter(|_| !is_open)
            else {
                continue;
            };
            items.extend(stored.list.songs.iter().enumerate().map(|(index, song)| {
                let request = SongRequest::CopyFrom(address.clone(), index);
                Item::new(song.title(), Pick::Value(format!("{address} {index}")))
                    .detail(&title)
                    .group(&title)
                    .leading_to(Next::Request(request.into()))
            }));
        }
        (items, None)
    }
}

/// A file for the playing song: its chart, one of its tracks, or with `None` a new track.
pub enum SongFile {
    Chart,
    Track(Option<usize>),
}

impl Menu for SongFile {
    fn title(&self, _: &App) -> String {
        if let Self::Chart = self { "Chart" } else { "Backing" }.into()
    }

    /// Those near the set list, and near the files that it has already.
    fn items(&self, app: &App) -> (Vec<Item>, Option<Pick>) {
        let Some(open) = app.set_list() else { return (Vec::new(), None) };
        let (base, mut list) = (open.stored().base(), open.list().clone());
        let extensions = if let Self::Chart = self {
            chart::EXTENSIONS.into()
        } else {
            [&track::EXTENSIONS[..], &tracks::MIDI_EXTENSIONS].concat()
        };
        let used = list.files_mut().filter_map(|(_, file)| files::beside(base, file).parent().map(PathBuf::from));
        let folders = BTreeSet::from_iter(used.chain(base.map(PathBuf::from)));
        let beside = folders
            .iter()
            .flat_map(|folder| std::fs::read_dir(folder).into_iter().flatten().flatten())
            .map(|entry| entry.path());
        let beside =
            beside.filter(|path| files::has_extension(path, &extensions) && !files::stem(path).starts_with('.'));
        let name =
            |path: Option<&Path>| path.and_then(Path::file_name).unwrap_or_default().to_string_lossy().into_owned();
        let item = |path: PathBuf| {
            Item::new(name(Some(&path)), Pick::File(path.clone()))
                .detail(name(path.parent()))
                .group(name(path.parent()))
        };
        let all = BTreeSet::from_iter(beside.chain(files::list(&app.folder().set_lists(), &extensions)));
        let current = app.song().and_then(|song| match *self {
            Self::Chart => Some(&song.chart),
            Self::Track(track) => song.tracks.get(track?).map(|track| &track.file),
        });
        (all.into_iter().map(item).collect(), current.map(|file| Pick::File(files::beside(base, file))))
    }

    fn files(&self) -> Option<FileKind> {
        Some(if let Self::Chart = self { FileKind::Chart } else { FileKind::Backing })
    }

    fn take(&self, app: &mut App, pick: &Pick) -> Result<Next> {
        Next::after(
            app,
            match *self {
                Self::Chart => SongRequest::SetChart(pick.value()),
                Self::Track(track) => SongRequest::SetTrackFile(track, pick.value().unwrap_or_default()),
            },
        )
    }

    fn concerns_sound(&self) -> bool {
        true
    }
}

pub struct ZonePresets;

impl Menu for ZonePresets {
    fn title(&self, _: &App) -> String {
        "The zone's preset".into()
    }

    fn items(&self, app: &App) -> (Vec<Item>, Option<Pick>) {
        (presets(app).collect(), app.zone().map(|zone| Pick::Value(zone.preset.clone())))
    }

    fn subject(&self) -> Option<Subject> {
        Some(Subject::ZonePreset)
    }

    fn concerns_sound(&self) -> bool {
        true
    }
}

pub struct ZoneDevices;

impl Menu for ZoneDevices {
    fn title(&self, _: &App) -> String {
        "MIDI input".into()
    }

    fn items(&self, app: &App) -> (Vec<Item>, Option<Pick>) {
        let (any, inputs) = (Item::new("any", Pick::Value(String::new())), app.devices().connected().map(Item::value));
        (std::iter::once(any).chain(inputs).collect(), app.zone().map(|zone| Pick::Value(zone.device.clone())))
    }

    fn take(&self, app: &mut App, pick: &Pick) -> Result<Next> {
        Next::after(app, ListRequest::SetZoneDevice(pick.value().unwrap_or_default()))
    }

    fn takes_any_text(&self) -> bool {
        true
    }

    fn concerns_sound(&self) -> bool {
        true
    }
}
