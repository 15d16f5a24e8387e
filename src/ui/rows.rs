//! One row of the editor: a label, then a slider or a choice, then the value.

use ratatui::layout::Rect;

use super::pen::{Bold, Pen, split, width};
use crate::app::pointer::Target;
use crate::app::{App, Focus};
use crate::formats::theme::Role;
use crate::patch::{Kind, Macro, Param, Scale};

const LABEL: u16 = 14;
const VALUE: u16 = 10;

/// Draws the marker and the label, and returns the room after them.
fn label(app: &App, pen: &mut Pen, row: Rect, place: usize, text: &str) -> (Rect, bool) {
    let selected = app.focus == Focus::Editor && place == app.cursor();
    let (label, rest) = split(row, LABEL);
    let words = Rect { x: label.x + 2, width: LABEL - 3, ..label };
    pen.hotspots.add(row, Target::Label(place));
    if selected {
        pen.buffer.set_style(row, pen.palette.selection());
        pen.put(row.x, row.y, '▸', Role::Accent);
        pen.text(words, text, Bold(Role::Accent));
    } else {
        pen.text(words, text, Role::Text);
    }
    (split(rest, rest.width.saturating_sub(1)).0, selected)
}

/// A row whose value is one of a list.
pub fn stepper(app: &App, pen: &mut Pen, row: Rect, place: usize, name: &str, value: &str) {
    let (room, selected) = label(app, pen, row, place, name);
    let (field, _) = split(room, (width(value) + 4).max(14));
    let arrows = if selected { Role::Accent } else { Role::Dim };
    pen.hotspots.add(field, Target::Stepper(place));
    let inner = pen.text(field, "‹ ", arrows);
    let inner = pen.right(inner, " ›", arrows);
    pen.centre(inner, value, if selected { Role::Accent } else { Role::Text });
}

pub fn param(app: &App, pen: &mut Pen, row: Rect, place: usize, param: Param) {
    let patch = app.patch();
    let macro_name =
        (0..4).find(|&index| param == Macro::Value.of(index)).map(|index| (index, patch.text(Macro::Name.of(index))));
    let name = match (macro_name, app.page.label(param)) {
        (Some((index, "")), _) => format!("Macro {}", index + 1),
        (Some((_, name)), _) | (None, name) => name.to_owned(),
    };
    let value = patch.display(param);
    let (Kind::Number(scale) | Kind::Whole(scale)) = param.kind() else {
        return stepper(app, pen, row, place, &name, if value.is_empty() { "none" } else { &value });
    };
    let (room, selected) = label(app, pen, row, place, &name);
    let (track, number) = split(room, room.width.saturating_sub(VALUE));
    pen.hotspots.add(track, Target::Slider(place));
    let resting = patch.is_default(param) && !selected;
    slider(
        pen,
        track,
        scale,
        patch.values[param],
        app.monitor.status.modulated(param),
        if resting { Role::Dim } else { Role::Accent },
    );
    match (app.learning == Some(param), selected) {
        (true, _) => pen.right(number, "learning", Bold(Role::Modulation)),
        (_, true) => pen.right(number, &value, Bold(Role::Accent)),
        _ => pen.right(number, &value, if resting { Role::Dim } else { Role::Text }),
    };
}

/// Fills from zero to the value. A diamond shows where modulation has it now.
pub fn slider(pen: &mut Pen, track: Rect, scale: &Scale, value: f32, modulated: Option<f32>, role: Role) {
    let cell = |value: f32| {
        track.x + (scale.position(value).clamp(0.0, 1.0) * f32::from(track.width.saturating_sub(1))).round() as u16
    };
    let (origin, knob) = (if scale.min == -scale.max { cell(0.0) } else { track.x }, cell(value));
    let moved = modulated.map_or(knob, cell);
    let between = |x: u16, a: u16, b: u16| (a.min(b)..=a.max(b)).contains(&x);
    for x in track.left()..track.right() {
        let (symbol, role) = match x {
            _ if x == knob => ('●', role),
            _ if x == moved => ('◆', Role::Modulation),
            _ if between(x, knob, moved) => ('━', Role::Modulation),
            _ if between(x, origin, knob) => ('━', role),
            _ => ('─', Role::Border),
        };
        pen.put(x, track.y, symbol, role);
    }
}
