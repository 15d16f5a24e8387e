//! The editor: tabs above, the page's sliders and pictures, and the state of the keys below.

use ratatui::layout::Constraint::Fill;
use ratatui::layout::{Layout, Margin, Rect};

use super::pen::{Bold, Pen, below, edge, scroll, split, width};
use super::{pictures, rows, setup};
use crate::app::pages::{Card, Page};
use crate::app::pointer::Target;
use crate::app::{App, Focus};
use crate::choice::Choice;
use crate::formats::theme::Role;

const LEAST_COLUMN: u16 = 36;
const LEAST_PICTURE: u16 = 4;

/// A line of a page's list.
pub enum Line<'a> {
    Heading(&'a str),
    /// By its place on the page.
    Row(usize),
}

pub fn draw(app: &App, pen: &mut Pen, area: Rect) {
    let inside = pen.panel(area, "", app.focus == Focus::Editor);
    tabs(app, pen, edge(area, area.y));
    performance(app, pen, edge(area, area.bottom() - 1));
    if app.page == Page::Setup {
        return setup::draw(app, pen, inside);
    }

    let cards = app.page.cards(app.patch());
    let columns: Vec<_> = cards.chunk_by(|a, b| a.column == b.column).collect();
    let tallest = columns.iter().map(|column| lines(column, 0).len() as u16).max().unwrap_or(0);
    if inside.width >= LEAST_COLUMN * columns.len() as u16 && inside.height > tallest + LEAST_PICTURE {
        let mut first = 0;
        for (column, &area) in
            columns.iter().zip(Layout::horizontal(vec![Fill(1); columns.len()]).spacing(1).split(inside).iter())
        {
            let card = sliders(app, pen, area, column, first);
            pictures::draw(app, pen, below(area, tallest + 1).inner(Margin::new(2, 0)), card.picture);
            first += column.iter().map(|card| card.params.len()).sum::<usize>();
        }
    } else {
        let (list, picture) = list_and_picture(inside);
        let card = sliders(app, pen, list, cards, 0);
        pictures::draw(app, pen, picture, card.picture);
    }
}

pub fn list_and_picture(area: Rect) -> (Rect, Rect) {
    let (list, rest) = split(area, (area.width * 9 / 20).clamp(LEAST_COLUMN, 56));
    (list, Rect { x: rest.x + 2, width: rest.width - 3, ..rest })
}

fn lines(cards: &[Card], first: usize) -> Vec<Line<'_>> {
    let (mut lines, mut places) = (Vec::new(), first..);
    for card in cards {
        lines.push(Line::Heading(&card.title));
        lines.extend(places.by_ref().take(card.params.len()).map(Line::Row));
    }
    lines
}

/// Returns the card with the selected row, or else the first.
fn sliders<'a>(app: &App, pen: &mut Pen, area: Rect, cards: &'a [Card], first: usize) -> &'a Card {
    let params: Vec<_> = cards.iter().flat_map(|card| card.params.iter().map(move |&param| (card, param))).collect();
    list(app, pen, area, &lines(cards, first), |pen, row, place| {
        rows::param(app, pen, row, place, params[place - first].1);
    });
    app.cursor().checked_sub(first).and_then(|index| params.get(index)).map_or(&cards[0], |(card, _)| card)
}

/// Draws as many lines as fit around the selected one.
pub fn list(app: &App, pen: &mut Pen, area: Rect, lines: &[Line], mut draw_row: impl FnMut(&mut Pen, Rect, usize)) {
    let cursor = if app.focus == Focus::Editor { app.cursor() } else { 0 };
    let selected = lines.iter().position(|line| matches!(line, Line::Row(place) if *place == cursor)).unwrap_or(0);
    let first = scroll(selected, lines.len(), area.height);
    pen.scrollbar(Rect { x: area.right(), ..area }, first, lines.len());
    for (line, row) in lines[first..].iter().zip(area.rows()) {
        match *line {
            Line::Heading(title) => pen.heading(row.inner(Margin::new(1, 0)), title, Bold(Role::Dim)),
            Line::Row(place) => draw_row(pen, row, place),
        }
    }
}

fn tabs(app: &App, pen: &mut Pen, row: Rect) {
    let names = Page::NAMES.iter().map(|name| width(name)).sum::<u16>();
    let gap = ((row.width - 1 - names) / Page::ALL.len() as u16).min(3);
    let mut x = row.x;
    for &page in Page::ALL {
        let tab = Rect { x, width: width(page.name()) + 2, ..row };
        pen.hotspots.add(tab, Target::Tab(page));
        pen.text(tab, &format!(" {} ", page.name()), Role::Dim);
        x += width(page.name()) + gap;
    }
    // Last, since with no gap its brackets lie on its neighbours' margins.
    let x = row.x + Page::NAMES[..app.page.index()].iter().map(|name| width(name) + gap).sum::<u16>();
    let role = if app.focus == Focus::Editor { Role::Accent } else { Role::Text };
    pen.text(split(row, x - row.x).1, &format!("[{}]", app.page.name()), Bold(role));
}

fn performance(app: &App, pen: &mut Pen, row: Rect) {
    let (performer, status) = (&app.performer, &app.monitor.status);
    let items = [
        (true, format!("oct {}", performer.octave), false),
        (performer.transpose != 0, format!("{:+} st", performer.transpose), true),
        (true, format!("vel {}", performer.velocity), false),
        (true, format!("ped {}", if status.sustain { '●' } else { '○' }), status.sustain),
        (performer.latch, "latch".into(), true),
        (status.wheel > 0.0, format!("wheel {:.0}%", 100.0 * status.wheel), true),
        (status.bend != 0.0, format!("bend {:+.0}%", 100.0 * status.bend), true),
        (status.follows_clock, format!("clock {:.0}", status.bpm), true),
    ];
    let rest = items.iter().filter(|(shown, ..)| *shown).fold(row, |rest, (_, text, lit)| {
        pen.text(rest, &format!(" {text} "), if *lit { Role::Modulation } else { Role::Dim })
    });
    let release = format!(" key release: {} ", app.devices.releases.name());
    if rest.width >= width(&release) {
        pen.right(rest, &release, Role::Dim);
    }
}
