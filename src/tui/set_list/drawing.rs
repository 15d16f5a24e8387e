//! The rows of the set list's pages, and beside them a picture of the playing scene.

use ratatui::layout::Rect;

use super::{Row, SetListPages};
use crate::app::App;
use crate::formats::theme::Role;
use crate::library::scenes::Missing;
use crate::patch::ZoneSetting;
use crate::tui::context::Context;
use crate::tui::slider::Slider;
use crate::tui::widgets::list::{self, Line, Place, list_and_picture};
use crate::tui::widgets::palette::ZONE_ROLES;
use crate::tui::widgets::pen::{Bold, Pen, below, split};
use crate::tui::widgets::rows;

impl SetListPages {
    pub(super) fn draw_page(&self, cx: &Context, pen: &mut Pen, area: Rect) {
        let (all, (left, right)) = (Row::all(cx.app, cx.at.page), list_and_picture(area));
        let lines = Vec::from_iter((0..all.len()).map(Line::Row));
        list::draw(cx.selected(), pen, left, &lines, |pen, area, place| {
            self.draw_row(cx.app, pen, area, place, all[place.index])
        });
        scene(cx.app, pen, right);
    }

    fn draw_row(&self, app: &App, pen: &mut Pen, area: Rect, place: Place, row: Row) {
        let (label, value) = row.words(app);
        match row {
            Row::Setting(end) if self.awaited_key == Some(end) => {
                let room = rows::label(pen, area, place, &label, false);
                pen.text(room, "play the key", Bold(Role::Modulation));
            }
            Row::Setting(setting) => Slider::Zone(setting).draw(app, pen, area, place),
            Row::Scene(index) => {
                let (number, title) = split(rows::begin(pen, area, place), 5);
                pen.right(split(number, 4).0, &label, if place.selected { Role::Accent } else { Role::Dim });
                let title =
                    pen.right(title, if app.scene_index() == Some(index) { " ●" } else { "" }, Role::Modulation);
                let title =
                    pen.right(title, if app.problems_of(index).is_empty() { "" } else { " !" }, Bold(Role::Warning));
                pen.text(title, &value, if place.selected { Role::Accent } else { Role::Text });
            }

            _ => rows::stepper(pen, area, place, &label, &value, false),
        }
    }
}

/// Each zone on an 88-key keyboard, and what the set list lacks.
fn scene(app: &App, pen: &mut Pen, area: Rect) {
    let (Some(open), mut rest) = (app.set_list(), area) else { return };
    if let Some(scene) = app.scene() {
        pen.heading(rest, &scene.title(), Bold(Role::Dim));
        rest = below(rest, 1);
        let is_tight = usize::from(rest.height) < 2 * scene.zones.len();
        for (index, (zone, role)) in scene.zones.iter().zip(ZONE_ROLES).enumerate() {
            let settings = &zone.settings;
            let (words, keys) = if is_tight { split(rest, rest.width / 2) } else { (rest, below(rest, 1)) };
            let range =
                format!(" {}..{}", settings.display(ZoneSetting::LowKey), settings.display(ZoneSetting::HighKey));
            let words = if is_tight { words } else { pen.right(words, &range, Role::Dim) };
            let mark = [(ZoneSetting::Mute, " (mute)"), (ZoneSetting::Solo, " (solo)")]
                .into_iter()
                .find(|(switch, _)| settings.is_on(*switch));
            let text = format!("{} {}{}", index + 1, zone.title(), mark.map_or("", |(_, mark)| mark));
            _ = if index == open.place().zone {
                pen.text(words, &text, Bold(Role::Accent))
            } else {
                pen.text(words, &text, Role::Text)
            };
            for (column, x) in (keys.left()..keys.right()).enumerate().filter(|_| keys.height > 0) {
                let [from, to] = [column, column + 1].map(|column| 21 + (88 * column / usize::from(keys.width)) as i32);
                let plays = (from..to.max(from + 1)).any(|note| settings.has_key(note));
                pen.put(x, keys.y, if plays { '━' } else { '·' }, if plays { role } else { Role::Border });
            }
            rest = below(rest, if is_tight { 1 } else { 2 });
        }
        rest = pen.wrapped(below(rest, 1), &scene.notes.replace('\n', " "), Role::Dim);
    }
    let here = app.scene_index().map(|scene| app.problems_of(scene)).unwrap_or_default();
    let elsewhere = Missing::distinct(open.problems()).filter(|missing| !here.contains(&missing.why));
    for problem in here.iter().cloned().chain(elsewhere.map(Missing::to_string)) {
        rest = pen.wrapped(rest, &format!("! {problem}"), Role::Warning);
    }
}
