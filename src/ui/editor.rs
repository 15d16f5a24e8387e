//! The editor: tabs above, the page's sliders and pictures, and the state of the keys below.

use ratatui::layout::Constraint::Fill;
use ratatui::layout::{Layout, Margin, Rect};

use super::list::{self, LEAST_COLUMN, Line, list_and_picture};
use super::pen::{Pen, below, edge};
use super::{bars, order, panel, performance, pictures, routes, rows, scope, setup, spectrum, tabs};
use crate::app::pages::{Card, Page};
use crate::app::{App, Focus};

const LEAST_PICTURE: u16 = 5;
const INSET_ROWS: u16 = 7;

/// An editor that is `alone` on the screen finds room for a scope where it can.
pub fn draw(app: &App, pen: &mut Pen, area: Rect, alone: bool) {
    let inside = pen.panel(area, "", app.focus == Focus::Editor);
    tabs::draw(app, pen, edge(area, area.y));
    performance::draw(app, pen, edge(area, area.bottom() - 1));
    match app.page {
        Page::Setup => setup::draw(app, pen, inside),
        Page::Scenes | Page::Zones | Page::Master | Page::Midi => panel::draw(app, pen, inside),
        Page::Routes => routes::draw(app, pen, inside),
        Page::Harmonics | Page::Shapes | Page::Pattern => bars::draw(app, pen, inside),
        Page::Order => order::draw(app, pen, inside),
        _ => cards(app, pen, inside, alone),
    }
}

fn cards(app: &App, pen: &mut Pen, area: Rect, alone: bool) {
    let cards = app.cards();
    let columns: Vec<_> = cards.chunk_by(|a, b| a.column == b.column).collect();
    let height = |column: &&[Card]| column.iter().map(|card| card.params.len() as u16 + 1).sum::<u16>();
    let tallest = columns.iter().map(height).max().unwrap_or(0);
    let fits = area.width >= LEAST_COLUMN * columns.len() as u16 && area.height > tallest + LEAST_PICTURE;
    // A picker lies over the rows, and their picture must stay in sight.
    let is_picking = app.picker().is_some_and(|picker| picker.subject.concerns_preset());
    if columns.len() > 1 && fits && !is_picking {
        let (areas, mut first) = (Layout::horizontal(vec![Fill(1); columns.len()]).spacing(1).split(area), 0);
        for (column, &area) in columns.iter().zip(areas.iter()) {
            let card = sliders(app, pen, area, column, first);
            pictures::draw(app, pen, below(area, tallest + 1).inner(Margin::new(2, 0)), card.picture);
            first += column.iter().map(|card| card.params.len()).sum::<usize>();
        }
        return;
    }
    let (list, mut picture) = list_and_picture(area);
    // Drawbars need their whole length.
    if alone && app.page != Page::Organ {
        picture.height -= INSET_ROWS;
        let inset = Rect { y: picture.bottom(), height: INSET_ROWS, ..picture };
        if matches!(app.page, Page::Space | Page::Motion | Page::Colour) {
            spectrum::draw(app, pen, inset);
        } else {
            scope::draw(app, pen, inset);
        }
    }
    let card = sliders(app, pen, list, &cards, 0);
    pictures::draw(app, pen, picture, card.picture);
}

/// Returns the card with the selected row, or else the first.
fn sliders<'a>(app: &App, pen: &mut Pen, area: Rect, cards: &'a [Card], first: usize) -> &'a Card {
    let params: Vec<_> = cards.iter().flat_map(|card| card.params.iter().map(move |&param| (card, param))).collect();
    let (mut lines, mut places) = (Vec::new(), first..);
    for card in cards {
        lines.push(Line::Heading(&card.title, shared_reason(app, card)));
        lines.extend(places.by_ref().take(card.params.len()).map(Line::Row));
    }
    list::draw(app, pen, area, &lines, |pen, row, place| {
        rows::param(app, pen, row, place, params[place.index - first].1);
    });
    app.cursor().checked_sub(first).and_then(|index| params.get(index)).map_or(&cards[0], |(card, _)| card)
}

/// Why a whole card is idle, but for the one row that wakes it.
fn shared_reason(app: &App, card: &Card) -> Option<&'static str> {
    let reasons: Vec<_> = card.params.iter().filter_map(|&param| app.idle(param)).collect();
    let last = *reasons.last()?;
    (reasons.iter().filter(|&&reason| reason == last).count() + 1 >= card.params.len()).then_some(last)
}
