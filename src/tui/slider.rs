//! The row of a setting that belongs to no preset: the master section's, a song's, a track's, a zone's or a MIDI input's.

use anyhow::Result;
use ratatui::layout::Rect;

use super::next::{Act, Form, Item, Next};
use super::widgets::field::Field;
use super::widgets::list::Place;
use super::widgets::pen::Pen;
use super::widgets::rows::{self, State};
use crate::app::{App, ListRequest, Request, SongRequest};
use crate::formats::mappings::Target;
use crate::patch::{DeviceSetting, Kind, MasterSetting, SongSetting, Spec, Step, TrackSetting, Unit, ZoneSetting};

#[derive(Clone)]
pub enum Slider {
    Master(MasterSetting),
    /// Of the playing song, and of one of its tracks.
    Song(SongSetting),
    Track(usize, TrackSetting),
    /// Of the selected zone.
    Zone(ZoneSetting),
    /// Of the input with this name.
    Input(String, DeviceSetting),
}

/// Where a slider goes when the mouse puts it at a position. A level rises by one step at most, however far that is.
pub fn gently(kind: &Kind, now: f32, position: f32) -> f32 {
    match kind {
        Kind::Number(scale) if scale.unit == Unit::Decibels => position.min(scale.position(now + 1.0)),
        _ => position,
    }
}

impl Slider {
    pub fn spec(&self) -> &'static Spec {
        match self {
            Self::Master(setting) => setting.spec(),
            Self::Song(setting) => setting.spec(),
            Self::Track(_, setting) => setting.spec(),
            Self::Zone(setting) => setting.spec(),
            Self::Input(_, setting) => setting.spec(),
        }
    }

    pub fn value(&self, app: &App) -> f32 {
        match *self {
            Self::Master(setting) => app.settings().master[setting],
            Self::Zone(setting) => {
                app.set_list().and_then(|open| open.zone_setting(setting)).unwrap_or(self.spec().default)
            }
            Self::Song(setting) => app.song().map_or(self.spec().default, |song| song.settings[setting]),
            Self::Track(track, setting) => app
                .song()
                .and_then(|song| song.tracks.get(track))
                .map_or(self.spec().default, |track| track.settings[setting]),
            Self::Input(ref name, setting) => app.settings().midi.device(name)[setting],
        }
    }

    /// Its range is minutes long, and yet it is nudged by milliseconds.
    fn is_first_beat(&self) -> bool {
        matches!(self, Self::Song(SongSetting::FirstBeat))
    }

    fn shown(&self, app: &App) -> String {
        if self.is_first_beat() {
            format!("{:.3} s", self.value(app))
        } else {
            self.spec().kind.display(self.value(app))
        }
    }

    pub fn set(&self, app: &mut App, value: f32) -> Result<Next> {
        Next::after(
            app,
            match self.clone() {
                Self::Master(setting) => Request::SetMaster(setting, value),
                Self::Zone(setting) => ListRequest::SetZone(setting, value).into(),
                Self::Song(setting) => SongRequest::Set(setting, value).into(),
                Self::Track(track, setting) => SongRequest::SetTrack(track, setting, value).into(),
                Self::Input(name, setting) => Request::SetInput(name, setting, value),
            },
        )
    }

    /// What a knob that is learned on it would move.
    pub fn target(&self, app: &App) -> Option<Target> {
        match *self {
            Self::Master(setting) => Some(Target::Master(setting)),
            Self::Zone(ZoneSetting::Level) => Some(Target::ZoneLevel(app.set_list()?.place().zone)),
            Self::Song(_) | Self::Track(..) | Self::Zone(_) | Self::Input(..) => None,
        }
    }

    pub fn act(self, app: &mut App, act: &Act) -> Result<Next> {
        let (Spec { kind, default, .. }, now) = (self.spec(), self.value(app));
        match *act {
            Act::Adjust(steps, step) if self.is_first_beat() => {
                let milliseconds = (1000.0 * now).round() + (steps * if step == Step::Fine { 1 } else { 10 }) as f32;
                self.set(app, (milliseconds / 1000.0).clamp(kind.at(0.0), kind.at(1.0)))
            }
            Act::Adjust(steps, step) => self.set(app, kind.step(now, steps, step)),
            Act::Slide(position) => self.set(app, kind.at(gently(kind, now, position))),
            Act::Reset => self.set(app, *default),
            Act::Open => Ok(Next::form(self)),
            Act::Select | Act::Take(_) => Ok(Next::Stay),
        }
    }

    pub fn describe(&self, app: &App, heading: &str) -> Item {
        Item::under(heading, self.spec().label).detail(self.shown(app)).about(self.spec().help)
    }

    pub fn draw(&self, app: &App, pen: &mut Pen, row: Rect, place: Place) {
        let (spec, value) = (self.spec(), self.value(app));
        let learning = app.learning().is_some() && app.learning() == self.target(app);
        if matches!(spec.kind, Kind::Choice(_)) || self.is_first_beat() {
            let shown = if learning { "learning".into() } else { self.shown(app) };
            return rows::stepper(pen, row, place, spec.label, &shown, false);
        }
        let room = rows::label(pen, row, place, spec.label, false);
        rows::gauge(
            pen,
            room,
            place,
            &spec.kind,
            value,
            State { is_default: value == spec.default, learning, ..State::default() },
        );
    }
}

impl Form for Slider {
    fn title(&self, _: &App) -> String {
        self.spec().label.into()
    }

    fn texts(&self, app: &App) -> Vec<String> {
        vec![self.shown(app)]
    }

    fn note(&self, _: &App, _: usize) -> String {
        match &self.spec().kind {
            _ if self.is_first_beat() => "Seconds into the files".into(),
            Kind::Number(scale) | Kind::Whole(scale) => format!("From {}", scale.range()),
            Kind::Choice(names) => names.join(", "),
            _ => String::new(),
        }
    }

    fn submit(&self, app: &mut App, fields: &[Field]) -> Result<Next> {
        let (kind, text) = (&self.spec().kind, fields[0].text().trim());
        let typed = match kind {
            // What is shown is rounded, so taking it untouched would change the value.
            _ if fields[0].is_untouched() => return Ok(Next::Stay),
            Kind::Number(scale) if !self.is_first_beat() => scale.with_shown_unit(text, self.value(app)),
            _ => text.into(),
        };
        let (value, warning) = kind.parse(&typed).map_err(anyhow::Error::msg)?;
        self.set(app, value).map(|_| Next::Warn(Vec::from_iter(warning)))
    }
}
