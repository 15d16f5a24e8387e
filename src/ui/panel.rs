//! The gig's pages: their rows, and a picture beside them.

use ratatui::layout::Rect;

use super::list::{self, Line, Place, list_and_picture};
use super::pen::{Bold, Pen, split};
use super::pictures::gig;
use super::rows::{self, State};
use crate::app::App;
use crate::app::pages::Page;
use crate::app::panel::{Dial, PanelRow};
use crate::formats::theme::Role;
use crate::patch::Kind;

pub fn draw(app: &App, pen: &mut Pen, area: Rect) {
    let (rows, mut lines) = (app.panel_rows(app.page), Vec::new());
    for (index, row) in rows.iter().enumerate() {
        if !row.heading().is_empty() && (index == 0 || rows[index - 1].heading() != row.heading()) {
            lines.push(Line::Heading(row.heading(), None));
        }
        lines.push(Line::Row(index));
    }
    let (left, right) = list_and_picture(area);
    list::draw(app, pen, left, &lines, |pen, area, place| row(app, pen, area, place, rows[place.index]));
    match app.page {
        Page::Master => gig::equalizer(app, pen, right),
        Page::Midi => gig::touch_and_monitor(app, pen, right),
        _ => gig::scene(app, pen, right),
    }
}

fn row(app: &App, pen: &mut Pen, area: Rect, place: Place, row: PanelRow) {
    let (label, value) = app.describe_panel_row(row);
    let role = if place.selected { Role::Accent } else { Role::Text };
    match row {
        PanelRow::Dial(Dial::Zone(end)) if app.awaited_key == Some(end) => {
            let room = rows::label(pen, area, place, &label, false);
            pen.text(room, "play the key", Bold(Role::Modulation));
        }
        PanelRow::Dial(dial) => {
            let (spec, learning) = (dial.spec(), app.learning.is_some() && app.learning == app.dial_target(dial));
            if matches!(spec.kind, Kind::Choice(_)) {
                return rows::stepper(pen, area, place, &label, if learning { "learning" } else { &value }, false);
            }
            let state = State { is_default: app.dial(dial) == spec.default, learning, ..State::default() };
            let room = rows::label(pen, area, place, &label, false);
            rows::gauge(pen, room, place, &spec.kind, app.dial(dial), state);
        }
        PanelRow::Scene(index) => {
            let (number, title) = split(rows::begin(pen, area, place), 5);
            pen.right(split(number, 4).0, &label, if place.selected { Role::Accent } else { Role::Dim });
            let title = pen.right(title, if app.scene_index() == Some(index) { " ●" } else { "" }, Role::Modulation);
            let title =
                pen.right(title, if app.problems_of(index).is_empty() { "" } else { " !" }, Bold(Role::Warning));
            pen.text(title, &value, role);
        }
        PanelRow::Mapping { .. } => {
            let room = rows::label(pen, area, place, &label, false);
            pen.text(room, &value, role);
        }
        _ => rows::stepper(pen, area, place, &label, &value, false),
    }
}
