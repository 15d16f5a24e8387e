//! The picture beside the set list's rows.

use ratatui::layout::Rect;

use crate::app::App;
use crate::formats::theme::Role;
use crate::library::missing::Missing;
use crate::patch::ZoneSetting;
use crate::tui::widgets::palette::ZONE_ROLES;
use crate::tui::widgets::pen::{Bold, Pen, below, split};

/// Each zone on an 88-key keyboard, and what the set list lacks.
pub fn draw(app: &App, pen: &mut Pen, area: Rect) {
    let (Some(open), mut rest) = (app.set_list(), area) else { return };
    if let Some(scene) = app.scene() {
        pen.heading(rest, &open.list().title_of(open.place().scene).unwrap_or_default(), Bold(Role::Dim));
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
