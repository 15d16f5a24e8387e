//! A page of sliders: its cards, and the picture of the selected one.

use ratatui::layout::Constraint::Fill;
use ratatui::layout::{Layout, Margin, Rect};

use super::cards::{self, Card};
use super::{SoundPages, pictures, sliders};
use crate::app::App;
use crate::patch::InstrumentKind;
use crate::tui::context::Context;
use crate::tui::page::Page;
use crate::tui::widgets::list::{self, LEAST_COLUMN, Line, list_and_picture};
use crate::tui::widgets::pen::{Pen, below};

const LEAST_PICTURE: u16 = 5;
const INSET_ROWS: u16 = 7;

impl SoundPages {
    /// A page that is `alone` on the screen finds room for a scope where it can.
    pub fn draw_cards(&self, cx: &Context, pen: &mut Pen, area: Rect, alone: bool) {
        let cards = cards::on(cx.app, cx.at.page);
        let columns: Vec<_> = cards.chunk_by(|a, b| a.column == b.column).collect();
        let height = |column: &&[Card]| column.iter().map(|card| card.params.len() as u16 + 1).sum::<u16>();
        let tallest = columns.iter().map(height).max().unwrap_or(0);
        let fits = area.width >= LEAST_COLUMN * columns.len() as u16 && area.height > tallest + LEAST_PICTURE;
        // A picker lies over the rows, and their picture must stay in sight.

        if columns.len() > 1 && fits && !cx.is_picking {
            let (areas, mut first) = (Layout::horizontal(vec![Fill(1); columns.len()]).spacing(1).split(area), 0);
            for (column, &area) in columns.iter().zip(areas.iter()) {
                let card = self.draw_sliders(cx, pen, area, column, first);
                pictures::draw(cx, pen, below(area, tallest + 1).inner(Margin::new(2, 0)), card.picture);
                first += column.iter().map(|card| card.params.len()).sum::<usize>();
            }
            return;
        }
        let (list, mut picture) = list_and_picture(area);
        // Drawbars need their whole length.
        if alone && cx.at.page != Page::Own(InstrumentKind::Organ) {
            picture.height -= INSET_ROWS;
            let inset = Rect { y: picture.bottom(), height: INSET_ROWS, ..picture };
            if matches!(cx.at.page, Page::Space | Page::Motion | Page::Colour) {
                cx.scopes.draw_spectrum(cx.app, pen, inset, false);
            } else {
                cx.scopes.draw_scope(cx.app, pen, inset);
            }
        }
        let card = self.draw_sliders(cx, pen, list, &cards, 0);
        pictures::draw(cx, pen, picture, card.picture);
    }

    /// Returns the card with the selected row, or else the first.
    fn draw_sliders<'a>(&self, cx: &Context, pen: &mut Pen, area: Rect, cards: &'a [Card], first: usize) -> &'a Card {
        let params: Vec<_> =
            cards.iter().flat_map(|card| card.params.iter().map(move |&param| (card, param))).collect();
        let (mut lines, mut places) = (Vec::new(), first..);
        for card in cards {
            lines.push(Line::Heading(&card.title, shared_reason(cx.app, card)));
            lines.extend(places.by_ref().take(card.params.len()).map(Line::Row));
        }
        let route = self.routing(cx.app, cx.at);
        list::draw(cx.selected(), pen, area, &lines, |pen, row, place| {
            let param = params[place.index - first].1;
            sliders::param(cx.app, pen, row, place, (param, &cards::label(cx.at.page, cx.app.patch(), param)), route);
        });
        cx.at.place.checked_sub(first).and_then(|index| params.get(index)).map_or(&cards[0], |(card, _)| card)
    }
}

/// Why a whole card is idle, but for the one row that wakes it.
fn shared_reason(app: &App, card: &Card) -> Option<&'static str> {
    let reasons: Vec<_> = card.params.iter().filter_map(|&param| app.idle(param)).collect();
    let last = *reasons.last()?;
    (reasons.iter().filter(|&&reason| reason == last).count() + 1 >= card.params.len()).then_some(last)
}
