//! The row of one parameter.

use ratatui::layout::Rect;

use crate::app::{App, routes};
use crate::engine::description::Appearance;
use crate::formats::mappings;
use crate::formats::theme::Role;
use crate::patch::{Kind, Param, Route, Scale};
use crate::tui::widgets::hotspots::Target;
use crate::tui::widgets::list::Place;
use crate::tui::widgets::pen::{Bold, Pen, split, width};
use crate::tui::widgets::rows::{LABEL, State, VALUE, gauge, label, slider, stepper};

/// `route` is one that was just made on the selected slider, and stands in for that.
pub fn param(app: &App, pen: &mut Pen, row: Rect, place: Place, (param, name): (Param, &str), route: Option<usize>) {
    let (patch, idle) = (app.patch(), app.idle(param).is_some());
    let (value, appearance) = (patch.display(param), app.appearance(param));
    let name = if let Appearance::Named(name, _) = &appearance { name } else { name };
    match (param.kind(), route.filter(|_| place.selected)) {
        (_, None) if let Appearance::OneOf(names, held) = &appearance => {
            stepper(pen, row, place, name, held.map_or("none", |held| &names[held]), idle);
        }
        (Kind::Number(scale) | Kind::Whole(scale), Some(route)) => {
            let room = label(pen, row, place, name, idle);
            routing(app, pen, room, (param, scale), route);
        }
        (_, Some(route)) => {
            let room = label(pen, row, place, name, idle);
            let room = pen.right(room, &patch.display(Route::Amount.of(route)), Bold(Role::Modulation));
            pen.text(
                room,
                &format!("{value} to {}", param.kind().display(routes::reach(patch, route, param))),
                Role::Dim,
            );
        }
        (Kind::Number(_) | Kind::Whole(_), _) => {
            let room = label(pen, row, place, name, idle);
            if patch.values.is_routed(param) && width(name) + 5 <= LABEL {
                pen.put(row.x + 3 + width(name), row.y, '~', Role::Modulation);
            }
            number(app, pen, room, place, param);
        }
        (Kind::Text(text), _) if text.is_typed() => {
            let room = label(pen, row, place, name, idle);
            pen.hotspots.add(room, Target::Cell(place.index, param));
            let role = if place.selected {
                Role::Accent
            } else if idle || value.is_empty() {
                Role::Dim
            } else {
                Role::Text
            };
            pen.text(room, if value.is_empty() { "none" } else { &value }, role);
        }
        _ => stepper(pen, row, place, name, if value.is_empty() { "none" } else { &value }, idle),
    }
}

/// A slider and its value.
pub fn number(app: &App, pen: &mut Pen, room: Rect, place: Place, param: Param) {
    let (patch, appearance) = (app.patch(), app.appearance(param));
    let state = State {
        shown: if let Appearance::Named(_, value) = &appearance { Some(value) } else { None },
        modulated: app.devices().status().modulated(param),
        idle: app.idle(param).is_some(),
        is_default: patch.is_default(param),
        learning: app.learning().and_then(mappings::Target::param) == Some(param),
    };
    gauge(pen, room, place, param.kind(), patch.values[param], state);
}

/// A slider whose new route the arrows are setting: how far that reaches, and its amount.
fn routing(app: &App, pen: &mut Pen, room: Rect, (param, scale): (Param, &Scale), route: usize) {
    let (patch, amount) = (app.patch(), Route::Amount.of(route));
    let (track, number) = split(room, room.width.saturating_sub(VALUE));
    slider(pen, track, scale, patch.values[param], Some(routes::reach(patch, route, param)), Role::Dim);
    pen.right(number, &patch.display(amount), Bold(Role::Modulation));
}
