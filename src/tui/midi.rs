//! The MIDI page: a keyboard's touch, the mappings, and a monitor of what arrives.

mod dialogs;
mod monitor;

use std::collections::VecDeque;

use anyhow::Result;
use midly::MidiMessage;
use ratatui::layout::Rect;

use self::dialogs::{Commands, Inputs, MappingForm};
use super::context::Context;
use super::keyboard::bindings::Action;
use super::next::{self, Act, Item, Next, Rows};
use super::page::{Cursor, Page};
use super::slider::Slider;
use super::widgets::list::{self, list_and_picture};
use super::widgets::pen::Pen;
use super::widgets::rows;
use crate::app::{App, Request, Slot};
use crate::devices::midi::Seen;
use crate::formats::theme::Role;
use crate::patch::DeviceSetting;

const MOST_SEEN: usize = 64;

#[derive(Clone, Copy, PartialEq)]
enum Row {
    Input,
    Calibrate,
    Setting(DeviceSetting),
    LearnCommand,
    Mapping(Slot),
}

impl Row {
    fn heading(self) -> &'static str {
        if matches!(self, Self::LearnCommand | Self::Mapping(_)) { "Mappings" } else { "Keyboard" }
    }
}

#[derive(Default)]
pub struct MidiPage {
    chosen: Option<String>,
    /// Newest first.
    seen: VecDeque<Seen>,
    /// The velocities that have been struck while the touch is being set.
    calibration: Option<Vec<u8>>,
}

impl MidiPage {
    pub fn watch(&mut self, app: &App, seen: Seen) {
        if let (MidiMessage::NoteOn { vel, .. }, true) = (seen.message, self.input(app) == Some(&seen.device)) {
            self.calibration.iter_mut().filter(|_| vel > 0).for_each(|struck| struck.push(vel.as_int()));
        }
        self.seen.truncate(MOST_SEEN - 1);
        self.seen.push_front(seen);
    }

    pub fn stop_calibrating(&mut self) {
        self.calibration = None;
    }

    /// The input that the page is about.
    fn input<'a>(&'a self, app: &'a App) -> Option<&'a str> {
        self.chosen.as_deref().or_else(|| app.devices().connected().next())
    }

    fn rows(&self, app: &App) -> Vec<Row> {
        let of_input = std::iter::once(Row::Calibrate)
            .chain(DeviceSetting::ALL.map(Row::Setting))
            .filter(|_| self.input(app).is_some());
        std::iter::once(Row::Input)
            .chain(of_input)
            .chain([Row::LearnCommand])
            .chain(app.slots().map(Row::Mapping))
            .collect()
    }

    fn slider(&self, app: &App, setting: DeviceSetting) -> Slider {
        Slider::Input(self.input(app).unwrap_or_default().into(), setting)
    }

    /// The label and the value of a row that is no slider.
    fn words(&self, app: &App, row: Row) -> (String, String) {
        let (label, value) = match row {
            Row::Input => ("Input", self.input(app).unwrap_or("none")),
            Row::Calibrate => ("Set touch", if self.calibration.is_some() { "listening" } else { "by playing" }),
            Row::LearnCommand | Row::Setting(_) => ("Learn", "a command"),
            Row::Mapping(slot) => {
                let mapping = app.mapping(slot).map(|mapping| mapping.to_string()).unwrap_or_default();
                return (
                    slot.controller.to_string(),
                    if slot.of_scene { format!("scene: {mapping}") } else { mapping },
                );
            }
        };
        (label.into(), value.into())
    }

    /// The softest and the hardest velocity that the strikes so far call for.
    fn calibrated(&self) -> Option<[f32; 2]> {
        let struck = self.calibration.as_ref()?;
        let [softest, hardest] = [struck.iter().min()?, struck.iter().max()?].map(|&velocity| f32::from(velocity));
        // The softest strike must still be heard, so the scale begins a little below it.
        (hardest - softest >= 20.0).then(|| [(softest - 0.1 * (hardest - softest)).round().max(1.0), hardest])
    }

    fn toggle_calibration(&mut self, app: &mut App) -> Result<Next> {
        match (self.calibrated(), self.calibration.take()) {
            (_, None) => self.calibration = Some(Vec::new()),
            (None, _) => {
                return Ok(Next::Inform("The touch is as it was: that needs both soft and hard strikes".into()));
            }
            (Some([softest, hardest]), _) => {
                self.slider(app, DeviceSetting::Softest).set(app, softest)?;
                self.slider(app, DeviceSetting::Hardest).set(app, hardest)?;
            }
        }
        Ok(Next::Stay)
    }

    /// Gives a mapping of the playing scene to all, or one of all to that scene.
    fn move_mapping(&self, app: &mut App, from: Slot) -> Result<Next> {
        let to = Slot { of_scene: !from.of_scene, ..from };
        match (app.scene(), app.mapping(to)) {
            (None, _) => Ok(Next::Inform("Only a scene of a set list can have mappings of its own".into())),
            (_, Some(other)) => {
                Ok(Next::Inform(format!("There {} is {other} already; remove that first", to.controller)))
            }
            _ => {
                app.request(Request::Map(to, app.mapping(from)))?;
                app.request(Request::Map(from, None))?;
                Ok(self.rows(app).iter().position(|&row| row == Row::Mapping(to)).map_or(Next::Stay, Next::Follow))
            }
        }
    }
}

impl Rows for MidiPage {
    fn count(&self, app: &App, _: Page) -> usize {
        self.rows(app).len()
    }

    fn act(&mut self, app: &mut App, at: Cursor, act: Act) -> Result<Next> {
        let inputs = Inputs(self.input(app).map(String::from));
        match (self.rows(app)[at.place], act) {
            (Row::Setting(setting), act) => self.slider(app, setting).act(app, &act),
            (Row::Input, Act::Adjust(steps, _)) => next::step_through(app, &inputs, steps),
            (Row::Input, Act::Open) => Ok(Next::menu(inputs)),
            (Row::Input, Act::Take(name)) => {
                (self.chosen, self.calibration) = (Some(name), None);
                Ok(Next::Stay)
            }
            (Row::Calibrate, Act::Open | Act::Adjust(..)) => self.toggle_calibration(app),
            (Row::LearnCommand, Act::Open | Act::Adjust(..)) => Ok(Next::menu(Commands)),
            (Row::Mapping(slot), Act::Adjust(..)) => self.move_mapping(app, slot),
            (Row::Mapping(slot), Act::Reset) => Next::after(app, Request::Map(slot, None)),
            (Row::Mapping(slot), Act::Open) => Ok(Next::form(MappingForm(slot))),
            _ => Ok(Next::Stay),
        }
    }

    fn describe(&self, cx: &Context, at: Cursor) -> Item {
        let (row, enter) = (self.rows(cx.app)[at.place], cx.key_name(Action::Type));
        let about = match row {
            Row::Setting(setting) => return self.slider(cx.app, setting).describe(cx.app, row.heading()),
            Row::Input => "The keyboard that the rows below are about".into(),
            Row::Calibrate if self.calibration.is_some() => {
                format!("Play as softly and as hard as you ever do, then press {enter}")
            }
            Row::Calibrate => format!("{enter} finds Softest and Hardest from your playing"),
            Row::LearnCommand => "Gives a pedal, a button or a pad a command, such as the next scene".into(),
            Row::Mapping(_) => format!("{enter} sets range and kind; the arrows give it to this scene or to all"),
        };
        let (label, value) = self.words(cx.app, row);
        Item::under(row.heading(), &label).detail(value).about(about)
    }

    fn draw(&self, cx: &Context, pen: &mut Pen, area: Rect) {
        let (all, (left, right)) = (self.rows(cx.app), list_and_picture(area));
        list::draw(
            cx.selected(),
            pen,
            left,
            &list::under_headings(all.iter().map(|row| row.heading())),
            |pen, area, place| {
                let (label, value) = self.words(cx.app, all[place.index]);
                match all[place.index] {
                    Row::Setting(setting) => self.slider(cx.app, setting).draw(cx.app, pen, area, place),
                    Row::Mapping(_) => {
                        let room = rows::label(pen, area, place, &label, false);
                        pen.text(room, &value, if place.selected { Role::Accent } else { Role::Text });
                    }
                    _ => rows::stepper(pen, area, place, &label, &value, false),
                }
            },
        );
        self.draw_touch_and_monitor(cx.app, pen, right);
    }
}
