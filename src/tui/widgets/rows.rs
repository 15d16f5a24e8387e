//! One row of the editor: a label, then a slider or a choice, then the value.

use ratatui::layout::Rect;

use super::hotspots::Target;
use super::list::Place;
use super::pen::{Bold, Pen, split, width};
use crate::formats::theme::Role;
use crate::patch::{Kind, Scale};

pub const LABEL: u16 = 14;
pub const VALUE: u16 = 10;

/// Marks a row if it is selected, lets the mouse select it, and returns the room after the mark.
pub fn begin(pen: &mut Pen, row: Rect, place: Place) -> Rect {
    pen.hotspots.add(row, Target::Label(place.index));
    if place.selected {
        pen.buffer.set_style(row, pen.palette.selection());
        pen.put(row.x, row.y, '▸', Role::Accent);
    }
    split(split(row, row.width.saturating_sub(1)).0, 2).1
}

/// Returns the room after the label.
pub fn label(pen: &mut Pen, row: Rect, place: Place, text: &str, idle: bool) -> Rect {
    let (label, rest) = split(begin(pen, row, place), LABEL - 2);
    let words = split(label, LABEL - 3).0;
    match (place.selected, idle) {
        (true, _) => pen.text(words, text, Bold(Role::Accent)),
        (_, idle) => pen.text(words, text, if idle { Role::Dim } else { Role::Text }),
    };
    rest
}

/// A row whose value is one of a list.
pub fn stepper(pen: &mut Pen, row: Rect, place: Place, name: &str, value: &str, idle: bool) {
    let (field, _) = split(label(pen, row, place, name, idle), (width(value) + 4).max(14));
    let arrows = if place.selected { Role::Accent } else { Role::Dim };
    pen.hotspots.add(field, Target::Stepper(place.index));
    let inner = pen.text(field, "‹ ", arrows);
    let inner = pen.right(inner, " ›", arrows);
    pen.centre(inner, value, if place.selected || idle { arrows } else { Role::Text });
}

#[derive(Clone, Copy, Default)]
pub struct State<'a> {
    /// In place of the value's own words.
    pub shown: Option<&'a str>,
    pub modulated: Option<f32>,
    pub idle: bool,
    pub is_default: bool,
    pub learning: bool,
}

pub fn gauge(pen: &mut Pen, room: Rect, place: Place, kind: &Kind, value: f32, state: State) {
    let (Kind::Number(scale) | Kind::Whole(scale)) = kind else { return };
    let (track, number) = split(room, room.width.saturating_sub(VALUE));
    let (idle, resting) = (state.idle, (state.idle || state.is_default) && !place.selected);
    let role = if resting { Role::Dim } else { Role::Accent };
    pen.hotspots.add(track, Target::Slider(place.index));
    if idle {
        (track.left()..track.right()).for_each(|x| pen.put(x, track.y, '·', Role::Border));
        pen.put(cell(track, scale, value), track.y, '○', role);
    } else {
        slider(pen, track, scale, value, state.modulated, role);
    }
    let shown = state.shown.map_or_else(|| kind.display(value), String::from);
    match (state.learning, place.selected) {
        (true, _) => pen.right(number, "learning", Bold(Role::Modulation)),
        (_, true) => pen.right(number, &shown, Bold(Role::Accent)),
        _ => pen.right(number, &shown, if resting { Role::Dim } else { Role::Text }),
    };
}

fn cell(track: Rect, scale: &Scale, value: f32) -> u16 {
    track.x + (scale.position(value).clamp(0.0, 1.0) * f32::from(track.width.saturating_sub(1))).round() as u16
}

/// Fills from zero to the value. A diamond shows where modulation has it.
pub fn slider(pen: &mut Pen, track: Rect, scale: &Scale, value: f32, modulated: Option<f32>, role: Role) {
    let cell = |value: f32| cell(track, scale, value);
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
