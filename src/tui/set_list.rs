//! The Scenes page and the Zones page.

mod drawing;
pub mod forms;
mod menus;

use anyhow::Result;
use ratatui::layout::Rect;

use self::menus::{SetLists, ZoneDevices, ZonePresets};
use super::context::Context;
use super::keyboard::bindings::Action;
use super::next::{self, ADJUST, Act, Hints, Item, Next, Rows, SELECT};
use super::page::{Cursor, Page};
use super::slider::Slider;
use super::widgets::pen::Pen;
use crate::app::{App, ListRequest, OpenSetList};
use crate::choice::wrap;
use crate::formats::mappings::Target;
use crate::formats::set_list::Zone;
use crate::patch::ZoneSetting;

#[derive(Clone, Copy, PartialEq)]
enum Row {
    SetList,
    Scene(usize),
    Zone,
    ZonePreset,
    Setting(ZoneSetting),
    ZoneDevice,
}

impl Row {
    fn all(app: &App, page: Page) -> Vec<Self> {
        let scenes = app.set_list().map_or(0, |open| open.list().scenes.len());
        match page {
            Page::Scenes => std::iter::once(Self::SetList).chain((0..scenes).map(Self::Scene)).collect(),
            _ if app.zone().is_none() => vec![Self::Zone],
            _ => [Self::Zone, Self::ZonePreset]
                .into_iter()
                .chain(ZoneSetting::ALL.map(Self::Setting))
                .chain([Self::ZoneDevice])
                .collect(),
        }
    }

    fn at(app: &App, at: Cursor) -> Self {
        Self::all(app, at.page)[at.place]
    }

    /// Its label and its value.
    fn words(self, app: &App) -> (String, String) {
        let (open, zone) = (app.set_list(), app.zone());
        let (label, value) = match self {
            Self::SetList => (
                "Set list",
                open.map_or("none".into(), |open| open.title() + if open.is_modified() { " *" } else { "" }),
            ),
            Self::Scene(index) => {
                return (
                    (index + 1).to_string(),
                    open.map(|open| open.list().scenes[index].title()).unwrap_or_default(),
                );
            }
            Self::Zone => match open.zip(app.scene()) {
                Some((open, scene)) => ("Zone", format!("{} of {}", open.place().zone + 1, scene.zones.len())),
                None => ("Zone", "no scene".into()),
            },
            Self::ZonePreset => ("Preset", zone.map(Zone::title).unwrap_or_default()),
            Self::Setting(setting) => {
                (setting.spec().label, setting.spec().kind.display(Slider::Zone(setting).value(app)))
            }
            Self::ZoneDevice => {
                ("Device", zone.map(|zone| zone.device.clone()).filter(|name| !name.is_empty()).unwrap_or("any".into()))
            }
        };
        (label.into(), value)
    }
}

/// On the Zones page it adds a zone, and elsewhere a scene.
pub fn add(app: &mut App, is_on_zones: bool) -> Next {
    if !is_on_zones || app.scene().is_some() {
        return Next::Request(if is_on_zones { ListRequest::AddZone } else { ListRequest::AddScene }.into());
    }
    // With no scene to add a zone to, the playing sound becomes one.
    match app.request(ListRequest::AddScene) {
        Ok(()) => {
            app.set_list().map_or(Next::Stay, |open| Next::Request(ListRequest::Enter(open.place().scene).into()))
        }
        Err(error) => Next::Warn(vec![format!("{error:#}")]),
    }
}

#[derive(Default)]
pub struct SetListPages {
    /// The end of the zone that the next key played will set.
    awaited_key: Option<ZoneSetting>,
}

impl SetListPages {
    /// A scene's row on the Scenes page.
    pub fn place_of(scene: usize) -> usize {
        scene + 1
    }

    pub fn stop_awaiting(&mut self) {
        self.awaited_key = None;
    }

    pub fn take_played_key(&mut self, app: &mut App, note: u8) {
        if let Some(end) = self.awaited_key.take() {
            _ = app.request(ListRequest::SetZone(end, note.into()));
        }
    }
}

impl Rows for SetListPages {
    fn count(&self, app: &App, page: Page) -> usize {
        Row::all(app, page).len()
    }

    fn act(&mut self, app: &mut App, at: Cursor, act: Act) -> Result<Next> {
        let (place, zones) = (
            app.set_list().map(OpenSetList::place).unwrap_or_default(),
            app.scene().map_or(0, |scene| scene.zones.len()),
        );
        let request = match (Row::at(app, at), act) {
            (Row::SetList, Act::Open | Act::Adjust(..)) => return Ok(Next::menu(SetLists)),
            (Row::SetList, Act::Reset) => ListRequest::Close,
            // As in the browser, what is selected is what plays.
            (Row::Scene(scene), Act::Select) if app.scene_index() != Some(scene) => ListRequest::Enter(scene),
            (Row::Scene(scene), Act::Open) => {
                self.act(app, at, Act::Select)?;
                return Ok(if app.scene_index() == Some(scene) { Next::form(forms::SceneForm) } else { Next::Stay });
            }
            (Row::Scene(scene), Act::Adjust(steps, _)) => {
                app.request(ListRequest::MoveScene(scene, steps))?;
                return Ok(app.set_list().map_or(Next::Stay, |open| Next::Follow(Self::place_of(open.place().scene))));
            }
            (Row::Scene(scene), Act::Reset) => ListRequest::RemoveScene(scene),
            (Row::Zone, Act::Adjust(steps, _)) => ListRequest::SelectZone(wrap(place.zone, steps as isize, zones)),
            (Row::Zone, Act::Open) => ListRequest::SelectZone(wrap(place.zone, 1, zones)),
            (Row::Zone, Act::Reset) => ListRequest::RemoveZone,
            (Row::ZonePreset, Act::Adjust(steps, _)) => return next::step_through(app, &ZonePresets, steps),
            (Row::ZonePreset, Act::Open) => return Ok(Next::menu(ZonePresets)),
            (Row::Setting(end @ (ZoneSetting::LowKey | ZoneSetting::HighKey)), Act::Open)
                if self.awaited_key.take().is_none() =>
            {
                self.awaited_key = Some(end);
                return Ok(Next::Stay);
            }
            (Row::Setting(setting), act) => return Slider::Zone(setting).act(app, &act),
            (Row::ZoneDevice, Act::Adjust(steps, _)) => return next::step_through(app, &ZoneDevices, steps),
            (Row::ZoneDevice, Act::Open) => return Ok(Next::menu(ZoneDevices)),
            (Row::ZoneDevice, Act::Reset) => ListRequest::SetZoneDevice(String::new()),
            _ => return Ok(Next::Stay),
        };
        Next::after(app, request)
    }

    fn target(&self, app: &App, at: Cursor) -> Option<Target> {
        if let Row::Setting(setting) = Row::at(app, at) { Slider::Zone(setting).target(app) } else { None }
    }

    fn describe(&self, cx: &Context, at: Cursor) -> Item {
        let [enter, add, delete, save] =
            [Action::Type, Action::Add, Action::Reset, Action::Save].map(|action| cx.key_name(action));
        let (app, row) = (cx.app, Row::at(cx.app, at));
        let about = match row {
            Row::SetList if app.set_list().is_none() => {
                format!("{enter} opens a set list; {add} begins one with the sound that is playing")
            }
            Row::SetList => format!("{add} adds the sound that is playing, or copies its scene; {save} saves the list"),
            Row::Scene(_) => format!("{enter} names it and sets its tempo; {add} copies it; {delete} removes it"),
            Row::Zone if app.scene().is_none() => format!("{add} makes a scene of the sound that is playing"),
            Row::Zone => format!("The other pages edit this zone's sound; {add} adds a zone, and {delete} removes it"),
            Row::ZonePreset => "The preset that this zone plays; its own changes go when another is taken".into(),
            Row::Setting(setting) if self.awaited_key == Some(setting) => {
                format!("Play the key, or press {enter} to type it")
            }
            Row::Setting(setting) => setting.spec().help.into(),
            Row::ZoneDevice => "The MIDI input that plays this zone; the computer's keys play all".into(),
        };
        let item = match (row, row.words(app)) {
            (Row::SetList, (label, value)) => Item::value(label).detail(value),
            (Row::Scene(_), (number, title)) => Item::value(title).detail(format!("scene {number}")),
            (_, (label, value)) => Item::under("Zone", &label).detail(value),
        };
        item.about(about)
    }

    fn hints(&self, cx: &Context) -> Hints {
        match Row::at(cx.app, cx.at) {
            Row::Scene(_) => vec![(SELECT, "play"), (ADJUST, "move"), (&[Action::Stage], "stage")],
            _ => vec![(ADJUST, "adjust"), (&[Action::Type], "open")],
        }
    }

    fn draw(&self, cx: &Context, pen: &mut Pen, area: Rect) {
        self.draw_page(cx, pen, area);
    }
}
