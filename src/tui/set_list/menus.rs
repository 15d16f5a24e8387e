//! The menus of set lists, and of what a zone plays and listens to.

use anyhow::Result;

use super::forms::Name;
use crate::app::{App, FileKind, ListRequest, Subject};
use crate::library::set_lists;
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
