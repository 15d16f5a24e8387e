//! The Zones page: the selected zone of the playing scene.

use anyhow::Result;
use ratatui::layout::Rect;

use super::menus::{ZoneDevices, ZonePresets};
use super::picture;
use crate::app::{App, ListRequest};
use crate::choice::wrap;
use crate::formats::mappings::Target;
use crate::formats::set_list::Zone;
use crate::formats::theme::Role;
use crate::patch::ZoneSetting;
use crate::tui::context::Context;
use crate::tui::keyboard::bindings::Action;
use crate::tui::next::{self, Act, Item, Next, Rows};
use crate::tui::page::{Cursor, Page};
use crate::tui::slider::Slider;
use crate::tui::widgets::list::{self, Line, list_and_picture};
use crate::tui::widgets::pen::{Bold, Pen};
use crate::tui::widgets::rows;

#[derive(Clone, Copy, PartialEq)]
enum Row {
    Zone,
    Preset,
    Setting(ZoneSetting),
    Device,
}

impl Row {
    fn all(app: &App) -> Vec<Self> {
        let of_zone = [Self::Preset].into_iter().chain(ZoneSetting::ALL.map(Self::Setting)).chain([Self::Device]);
        std::iter::once(Self::Zone).chain(of_zone.filter(|_| app.zone().is_some())).collect()
    }

    /// Its label and its value.
    fn words(self, app: &App) -> (&'static str, String) {
        match self {
            Self::Zone => match app.set_list().zip(app.scene()) {
                Some((open, scene)) => ("Zone", format!("{} of {}", open.place().zone + 1, scene.zones.len())),
                None => ("Zone", "no scene".into()),
            },
            Self::Preset => ("Preset", app.zone().map(Zone::title).unwrap_or_default()),
            Self::Setting(setting) => {
                (setting.spec().label, setting.spec().kind.display(Slider::Zone(setting).value(app)))
            }
            Self::Device => (
                "Device",
                app.zone().map(|zone| zone.device.clone()).filter(|name| !name.is_empty()).unwrap_or("any".into()),
            ),
        }
    }
}

#[derive(Default)]
pub struct ZonesPage {
    /// The row that the next key played is for: an end of the zone, or `Row::Zone` for a split.
    awaiting: Option<Row>,
    /// What follows a split.
    sequel: Option<Result<Next>>,
}

impl ZonesPage {
    pub fn await_split(&mut self) {
        self.awaiting = Some(Row::Zone);
    }

    pub fn stop_awaiting(&mut self) {
        self.awaiting = None;
    }

    pub fn take_played_key(&mut self, app: &mut App, note: u8) {
        match self.awaiting.take() {
            Some(Row::Setting(end)) => _ = app.request(ListRequest::SetZone(end, note.into())),
            Some(_) => self.sequel = Some(app.request(ListRequest::SplitZone(note)).map(|()| Next::menu(ZonePresets))),
            None => {}
        }
    }

    pub fn take_sequel(&mut self) -> Option<Result<Next>> {
        self.sequel.take()
    }
}

impl Rows for ZonesPage {
    fn count(&self, app: &App, _: Page) -> usize {
        Row::all(app).len()
    }

    fn act(&mut self, app: &mut App, at: Cursor, act: Act) -> Result<Next> {
        let (zone, zones) =
            app.set_list().zip(app.scene()).map_or((0, 0), |(open, scene)| (open.place().zone, scene.zones.len()));
        let request = match (Row::all(app)[at.place], act) {
            (Row::Zone, Act::Adjust(steps, _)) => ListRequest::SelectZone(wrap(zone, steps as isize, zones)),
            (Row::Zone, Act::Open) => ListRequest::SelectZone(wrap(zone, 1, zones)),
            (Row::Zone, Act::Reset) => ListRequest::RemoveZone,
            (Row::Preset, Act::Adjust(steps, _)) => return next::step_through(app, &ZonePresets, steps),
            (Row::Preset, Act::Open) => return Ok(Next::menu(ZonePresets)),
            (row @ Row::Setting(ZoneSetting::LowKey | ZoneSetting::HighKey), Act::Open)
                if self.awaiting.take().is_none() =>
            {
                self.awaiting = Some(row);
                return Ok(Next::Stay);
            }
            (Row::Setting(setting), act) => return Slider::Zone(setting).act(app, &act),
            (Row::Device, Act::Adjust(steps, _)) => return next::step_through(app, &ZoneDevices, steps),
            (Row::Device, Act::Open) => return Ok(Next::menu(ZoneDevices)),
            (Row::Device, Act::Reset) => ListRequest::SetZoneDevice(String::new()),
            _ => return Ok(Next::Stay),
        };
        Next::after(app, request)
    }

    fn target(&self, app: &App, at: Cursor) -> Option<Target> {
        if let Row::Setting(setting) = Row::all(app)[at.place] { Slider::Zone(setting).target(app) } else { None }
    }

    fn describe(&self, cx: &Context, at: Cursor) -> Item {
        let [enter, add, split, delete] =
            [Action::Type, Action::Add, Action::Split, Action::Reset].map(|action| cx.key_name(action));
        let row = Row::all(cx.app)[at.place];
        let about = match row {
            Row::Zone if self.awaiting == Some(row) => "Play the lowest key of the upper sound".into(),
            Row::Zone if cx.app.scene().is_none() => format!("{add} makes a scene of the sound that is playing"),
            Row::Zone => {
                format!("The other pages edit this zone; {add} adds one, {split} splits, and {delete} removes it")
            }
            Row::Preset => "The preset that this zone plays; its own changes go when another is taken".into(),
            Row::Setting(_) if self.awaiting == Some(row) => format!("Play the key, or press {enter} to type it"),
            Row::Setting(setting) => setting.spec().help.into(),
            Row::Device => "The MIDI keyboard that plays this zone; the computer's keys play all".into(),
        };
        let (label, value) = row.words(cx.app);
        Item::under("Zone", label).detail(value).about(about)
    }

    fn draw(&self, cx: &Context, pen: &mut Pen, area: Rect) {
        let (all, (left, right)) = (Row::all(cx.app), list_and_picture(area));
        list::draw(cx.selected(), pen, left, &Vec::from_iter((0..all.len()).map(Line::Row)), |pen, area, place| {
            let (row, (label, value)) = (all[place.index], all[place.index].words(cx.app));
            match row {
                _ if self.awaiting == Some(row) => {
                    let room = rows::label(pen, area, place, if row == Row::Zone { "Split at" } else { label }, false);
                    pen.text(room, "play the key", Bold(Role::Modulation));
                }
                Row::Setting(setting) => Slider::Zone(setting).draw(cx.app, pen, area, place),
                _ => rows::stepper(pen, area, place, label, &value, false),
            }
        });
        picture::draw(cx.app, pen, right);
    }
}
