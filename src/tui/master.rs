//! The Master page: volume, transposition, the room's EQ and the click.

use anyhow::Result;
use ratatui::layout::Rect;

use super::context::Context;
use super::editor::pictures;
use super::next::{Act, Item, Next, Rows};
use super::page::{Cursor, Page};
use super::slider::Slider;
use super::widgets::list::{self, list_and_picture};
use super::widgets::pen::{Pen, below};
use crate::app::App;
use crate::dsp::equalizer::Bands;
use crate::formats::mappings::Target;
use crate::formats::theme::Role;
use crate::patch::MasterSetting;

pub struct MasterPage;

fn slider(place: usize) -> Slider {
    Slider::Master(MasterSetting::ALL[place])
}

fn heading(setting: MasterSetting) -> &'static str {
    use MasterSetting::*;
    match setting {
        Volume | Transpose | Backing => "Master",
        Low | Mid | High => "Room EQ",
        Click | ClickLevel | Beats | ClickOutput => "Click",
    }
}

impl Rows for MasterPage {
    fn count(&self, _: &App, _: Page) -> usize {
        MasterSetting::ALL.len()
    }

    fn act(&mut self, app: &mut App, at: Cursor, act: Act) -> Result<Next> {
        slider(at.place).act(app, &act)
    }

    fn target(&self, app: &App, at: Cursor) -> Option<Target> {
        slider(at.place).target(app)
    }

    fn describe(&self, cx: &Context, at: Cursor) -> Item {
        slider(at.place).describe(cx.app, heading(MasterSetting::ALL[at.place]))
    }

    fn draw(&self, cx: &Context, pen: &mut Pen, area: Rect) {
        let ((left, right), lines) =
            (list_and_picture(area), list::under_headings(MasterSetting::ALL.into_iter().map(heading)));
        list::draw(cx.selected(), pen, left, &lines, |pen, row, place| {
            slider(place.index).draw(cx.app, pen, row, place);
        });
        let (art, bands_db) = (Rect { height: right.height - 1, ..right }, cx.app.settings().master.bands_db());
        pictures::equalizer(pen, art, Bands::broad(bands_db), pictures::lit(bands_db != [0.0; 3]));
        pen.centre(below(right, art.height), "20 Hz to 20 kHz", Role::Dim);
    }
}
