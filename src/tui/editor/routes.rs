//! The table of routes, and below it a picture of the selected route's target.

use ratatui::layout::Rect;

use super::{cards, pictures, sliders};
use crate::app::App;
use crate::formats::theme::Role;
use crate::patch::{Kind, ROUTES, Route};
use crate::tui::context::Context;
use crate::tui::widgets::hotspots::Target;
use crate::tui::widgets::list::{self, Line, Place};
use crate::tui::widgets::pen::{Bold, Pen, below, centred, split};
use crate::tui::widgets::rows;

const LEAST_ROWS: u16 = 8;
const LEAST_PICTURE: u16 = 5;

/// The cells of one line.
struct Columns {
    number: Rect,
    /// Source, via and target.
    choices: [Rect; 3],
    amount: Rect,
    /// The target's own slider, moving. It is empty on a narrow screen.
    now: Rect,
}

fn columns(row: Rect) -> Columns {
    let (number, rest) = split(row, 3);
    let words = (row.width / 6).min(14);
    let (source, rest) = split(rest, words + 1);
    let (via, rest) = split(rest, words);
    let (target, rest) = split(rest, (row.width / 3).min(26));
    let (amount, now) = split(rest, if rest.width >= 46 { rest.width * 3 / 5 } else { rest.width });
    Columns { number, choices: [source, via, target], amount, now: split(now, 3).1 }
}

pub fn draw(cx: &Context, pen: &mut Pen, area: Rect) {
    let app = cx.app;
    let heads = columns(split(split(area, area.width - 1).0, 2).1);
    for (cell, title) in
        heads.choices.into_iter().zip(["Source", "Via", "Target"]).chain([(heads.amount, "Amount"), (heads.now, "Now")])
    {
        pen.text(cell, title, Bold(Role::Dim));
    }
    let lines = Vec::from_iter((0..ROUTES).map(Line::Row));
    // The table has room for the routes in use and one more, and the picture gets what is left.
    let wanted = app.patch().values.routes().last().map_or(0, |(last, _)| last as u16 + 2).max(LEAST_ROWS);
    let has_picture = area.height >= wanted + 2 + LEAST_PICTURE;
    let table = Rect { height: if has_picture { wanted } else { area.height - 1 }, ..below(area, 1) };
    list::draw(cx.selected(), pen, table, &lines, |pen, row, place| route(app, pen, row, place));

    let rest = below(area, wanted + 2);
    let home = app
        .patch()
        .values
        .target(cx.at.place)
        .and_then(|target| cards::home_of(target, app.patch().values.instrument()));
    if let Some((_, card)) = home.filter(|_| has_picture) {
        pictures::draw(cx, pen, centred(rest, 6 * rest.height, rest.height), card.picture);
    }
}

fn route(app: &App, pen: &mut Pen, row: Rect, place: Place) {
    let (patch, route) = (app.patch(), place.index);
    let cells = columns(rows::begin(pen, row, place));
    let (target, amount) = (patch.values.target(route), Route::Amount.of(route));
    let role = match (place.selected, app.idle(amount)) {
        (true, _) => Role::Accent,
        (_, Some(_)) => Role::Dim,
        (_, None) => Role::Text,
    };
    pen.text(cells.number, &(route + 1).to_string(), if place.selected { Role::Accent } else { Role::Dim });
    // A little picture of the curve stands after the number.
    match patch.values[Route::Curve.of(route)] {
        0.0 => {}
        curve => pen.put(cells.number.right() - 1, row.y, if curve > 0.0 { '⣠' } else { '⡞' }, Role::Modulation),
    }
    for (field, cell) in [Route::Source, Route::Via, Route::Target].into_iter().zip(cells.choices) {
        let (param, words) = (field.of(route), split(cell, cell.width - 1).0);
        pen.hotspots.add(cell, Target::Cell(route, param));
        match target.filter(|_| field == Route::Target) {
            _ if patch.is_default(param) => pen.text(words, "·", Role::Border),
            Some(target) => pen.text(words, &target.title(), role),
            None => pen.text(words, &patch.display(param), role),
        };
    }
    if target.is_some() || !patch.is_default(amount) {
        sliders::number(app, pen, cells.amount, place, amount);
    }
    if let Some((target, Kind::Number(scale))) = target.map(|target| (target, target.kind())) {
        rows::slider(pen, cells.now, scale, patch.values[target], app.devices().status().modulated(target), Role::Dim);
    }
}
