//! The one picker for every list. It filters as you type, and what is selected is heard.

mod choosing;
mod folders;
mod lists;

use std::path::PathBuf;

use super::bindings::Action;
use super::dialog::{Dialog, Purpose};
use super::field::Field;
use super::pages::Page;
use super::panel::PanelRow;
use super::setup::Setting;
use super::{App, View};
use crate::choice::wrap;
use crate::devices::keys::{KeyCode, Stroke};
use crate::engine::Tuning;
use crate::formats::mappings::Target;
use crate::formats::settings::Settings;
use crate::patch::Param;
use crate::search::{self, Terms};

const PAGE_ROWS: usize = 10;

/// What is being chosen.
#[derive(Clone, Debug, PartialEq)]
pub enum Subject {
    Param(Param),
    /// What is to move this parameter.
    Source(Param),
    /// Which part of a route to change.
    Route(usize),
    Setting(Setting),
    SetList,
    ZonePreset,
    ZoneDevice,
    /// The MIDI input whose touch is shown.
    Input,
    /// What a pedal or a pad is to do.
    Command,
    /// Any parameter, setting, page or command.
    Anything,
}

impl Subject {
    pub fn concerns_preset(&self) -> bool {
        matches!(self, Self::Param(_) | Self::Source(_) | Self::Route(_) | Self::ZonePreset | Self::ZoneDevice)
    }

    pub fn is_audible(&self) -> bool {
        use Setting::{Buffer, Host, Keymap, Output, Tuning};
        matches!(
            self,
            Self::Param(_)
                | Self::Source(_)
                | Self::ZonePreset
                | Self::Setting(Host | Output | Buffer | Tuning | Keymap)
        )
    }
}

/// What choosing an item does.
#[derive(Clone, Debug, PartialEq)]
pub enum Pick {
    /// These three give the subject a value. The first is as a person would type it.
    Value(String),
    Default,
    File(PathBuf),
    Folder(PathBuf),
    Ask(Param),
    Param(Param),
    Setting(Setting),
    Page(Page),
    Panel(Page, PanelRow),
    NewList,
    Learn(Target),
    /// One of the preset's details, by its field.
    Detail(usize),
    Command(Action),
}

impl Pick {
    pub fn value(&self) -> Option<String> {
        match self {
            Self::Value(value) => Some(value.clone()),
            Self::File(path) => Some(path.to_string_lossy().into_owned()),
            _ => None,
        }
    }
}

#[derive(Clone, Debug)]
pub struct Item {
    pub name: String,
    /// Shown beside the name.
    pub detail: String,
    /// Another name to be found by, such as an id.
    pub group: String,
    pub about: String,
    /// More words that find it.
    pub tags: String,
    pub pick: Pick,
}

impl Item {
    pub fn new(name: impl AsRef<str>, pick: Pick) -> Self {
        Self {
            name: name.as_ref().into(),
            detail: String::new(),
            group: String::new(),
            about: String::new(),
            tags: String::new(),
            pick,
        }
    }

    pub fn value(name: impl AsRef<str>) -> Self {
        Self::new(&name, Pick::Value(name.as_ref().into()))
    }

    pub fn detail(self, detail: impl Into<String>) -> Self {
        Self { detail: detail.into(), ..self }
    }

    pub fn group(self, group: impl Into<String>) -> Self {
        Self { group: group.into(), ..self }
    }

    pub fn about(self, about: impl Into<String>) -> Self {
        Self { about: about.into(), ..self }
    }
}

#[derive(Debug)]
pub struct Picker {
    pub subject: Subject,
    /// The folder on show, while files are browsed.
    pub folder: Option<PathBuf>,
    items: Vec<Item>,
    /// What the subject had when the picker opened.
    pub current: Option<Pick>,
    query: String,
    /// Indices of the items that match, best first.
    shown: Vec<usize>,
    pub selected: usize,
    /// What to go back to from a preview.
    settings: Settings,
    scale: Tuning,
}

impl Picker {
    pub fn len(&self) -> usize {
        self.shown.len()
    }

    pub fn get(&self, place: usize) -> Option<&Item> {
        self.items.get(*self.shown.get(place)?)
    }

    fn pick(&self) -> Option<Pick> {
        self.get(self.selected).map(|item| item.pick.clone())
    }

    /// Selects `wanted` if it is shown, and else the best match.
    fn filter(&mut self, wanted: Option<&Pick>) {
        let terms = self.items.iter().map(|item| Terms {
            name: &item.name,
            group: &item.group,
            tags: &item.tags,
            description: &item.about,
        });
        self.shown = search::rank(&self.query, terms);
        self.selected = self.shown.iter().position(|&index| Some(&self.items[index].pick) == wanted).unwrap_or(0);
    }
}

impl App {
    pub fn picker(&self) -> Option<&Picker> {
        if let Some(Dialog { purpose: Purpose::Pick(picker), .. }) = &self.dialog { Some(picker) } else { None }
    }

    fn picker_and_field(&mut self) -> Option<(&mut Picker, &mut Field)> {
        let Some(Dialog { purpose: Purpose::Pick(picker), fields, .. }) = &mut self.dialog else { return None };
        Some((picker, fields.first_mut()?))
    }

    /// Keys that are down go on sounding, so that the choices can be heard on them.
    pub(super) fn open_picker(&mut self, subject: Subject) {
        self.set_learning(None);
        self.view = View::Panels;
        let (items, current) = self.items(&subject);
        let (query, shown) = Default::default();
        let (settings, scale) = (self.settings.clone(), self.scale);
        let mut picker = Picker {
            subject,
            folder: None,
            items,
            current: current.clone(),
            query,
            shown,
            selected: 0,
            settings,
            scale,
        };
        picker.filter(current.as_ref());
        self.dialog = Some(Dialog::new(Purpose::Pick(Box::new(picker)), &[""]));
    }

    /// Lists anew what may have come or gone: devices, waves and presets.
    pub(super) fn refresh_picker(&mut self) {
        let Some(subject) = self.picker().filter(|picker| picker.folder.is_none()).map(|picker| &picker.subject) else {
            return;
        };
        let (items, _) = self.items(subject);
        if let Some((picker, _)) = self.picker_and_field() {
            let wanted = picker.pick();
            picker.items = items;
            picker.filter(wanted.as_ref());
        }
    }

    pub(super) fn filter_picker(&mut self) {
        self.walk_typed_path();
        let Some((picker, field)) = self.picker_and_field().filter(|(picker, field)| picker.query != field.text())
        else {
            return;
        };
        field.text().clone_into(&mut picker.query);
        let wanted = picker.current.clone().filter(|_| picker.query.trim().is_empty());
        picker.filter(wanted.as_ref());
        self.preview();
    }

    /// Returns whether a picker took the key.
    pub(super) fn steer_picker(&mut self, stroke: Stroke) -> bool {
        let Some((picker, field)) = self.picker_and_field() else { return false };
        let (selected, last) = (picker.selected, picker.len().saturating_sub(1));
        match (stroke.code, picker.folder.clone()) {
            (KeyCode::Up, _) => self.select_item(wrap(selected, -1, last + 1)),
            (KeyCode::Down, _) => self.select_item(wrap(selected, 1, last + 1)),
            (KeyCode::PageUp, _) => self.select_item(selected.saturating_sub(PAGE_ROWS)),
            (KeyCode::PageDown, _) => self.select_item(selected + PAGE_ROWS),
            (KeyCode::Enter | KeyCode::Tab, _) if stroke.repeat => {}
            (KeyCode::Enter, _) => self.take_selected(),
            (KeyCode::Tab, _) => self.toggle_audition(),
            (KeyCode::Backspace, Some(folder)) if field.text().is_empty() && !stroke.repeat => {
                self.browse(folder.parent().unwrap_or(&folder));
            }
            _ => return false,
        }
        true
    }

    pub(super) fn select_item(&mut self, place: usize) {
        if let Some((picker, _)) = self.picker_and_field() {
            picker.selected = place.min(picker.len().saturating_sub(1));
            self.preview();
        }
    }
}
