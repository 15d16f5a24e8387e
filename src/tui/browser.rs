//! The list of presets, with its search and the forms that save, rename and delete one.

pub mod saving;
mod search;

use ratatui::layout::Rect;

use self::search::Search;
use super::context::Context;
use super::keyboard::bindings::{Action, Scope};
use super::next::Next;
use super::widgets::hotspots::Target;
use super::widgets::pen::{Bold, Pen, below, edge, scroll, split};
use crate::app::{App, Listing, PresetRequest};
use crate::devices::keys::{KeyCode, Stroke};
use crate::formats::theme::Role;

#[derive(Default)]
pub struct Browser {
    search: Option<Search>,
}

impl Browser {
    pub fn is_searching(&self) -> bool {
        self.search.is_some()
    }

    pub fn listing<'a>(&'a self, app: &'a App) -> &'a Listing {
        self.search.as_ref().map_or(app.presets().listing(), Search::listing)
    }

    pub fn open_search(&mut self, app: &App) {
        self.search = Some(Search::new(app));
    }

    pub fn type_in_search(&mut self, app: &mut App, stroke: Stroke) {
        match stroke.code {
            KeyCode::Enter if !stroke.repeat => self.search = None,
            _ => self.search.iter_mut().for_each(|search| search.press(app, stroke)),
        }
    }

    pub fn paste(&mut self, app: &mut App, text: &str) {
        self.search.iter_mut().for_each(|search| search.paste(app, text));
    }

    pub fn search_again(&mut self, app: &mut App) {
        self.search.iter_mut().for_each(|search| search.run(app));
    }

    pub fn follow_sound(&mut self, app: &App) {
        self.search.iter_mut().for_each(|search| search.select_playing(app));
    }

    pub fn cancel_search(&mut self, app: &mut App) {
        self.search.take().into_iter().for_each(|search| search.go_back(app));
    }

    pub fn click(&self, app: &App, place: usize) -> Next {
        let entry = self.listing(app).get(app.presets(), place);
        entry.map_or(Next::Stay, |entry| Next::Request(PresetRequest::Load(entry.name.clone()).into()))
    }

    /// The keys of an open search.
    pub fn hints(&self) -> Option<Vec<(&'static str, &'static str)>> {
        self.is_searching().then(|| vec![("↑↓", "choose"), ("Enter", "keep"), ("Esc", "go back")])
    }

    pub fn draw(&self, cx: &Context, pen: &mut Pen, area: Rect) {
        let (app, presets, listing) = (cx.app, cx.app.presets(), self.listing(cx.app));
        let searching = self.is_searching();
        let focused = cx.scope == Scope::Browser || searching;
        let mut inside =
            pen.panel(area, if presets.lists_favourites_only() { "★ Favourites" } else { "Presets" }, focused);
        let place = listing.selected().map_or_else(|| "-".into(), |place| (place + 1).to_string());
        pen.right(edge(area, area.bottom() - 1), &format!(" {place}/{} ", listing.len()), Role::Dim);
        pen.hotspots.add(inside, Target::Browser);
        if let Some(search) = &self.search {
            let rest = pen.text(inside, " / ", Bold(Role::Accent));
            search.field().draw(pen, rest);
            inside = below(inside, 1);
        }
        if listing.len() == 0 {
            let [all, mark] = [Action::FavouritesOnly, Action::Favourite].map(|action| cx.key_name(action));
            let none_yet = format!("No favourites yet. {all} shows all; {mark} marks one.");
            pen.wrapped(split(inside, 1).1, if searching { "Nothing matches" } else { &none_yet }, Role::Dim);
        }

        // Each line is the place of a preset, and whether it is the heading above that preset.
        let mut lines = Vec::with_capacity(listing.len() + 16);
        for place in 0..listing.len() {
            lines.extend((!listing.is_ranked() && listing.opens_category(presets, place)).then_some((place, true)));
            lines.push((place, false));
        }
        let selected = lines.iter().rposition(|(place, _)| Some(*place) == listing.selected()).unwrap_or(0);
        let first = scroll(selected, lines.len(), inside.height);
        pen.scrollbar(Rect { x: inside.right(), ..inside }, first, lines.len());
        for (&(place, is_heading), row) in lines[first..].iter().zip(inside.rows()) {
            let Some(entry) = listing.get(presets, place) else { continue };
            if is_heading {
                pen.heading(
                    Rect { x: row.x + 1, width: row.width - 2, ..row },
                    &entry.category().to_uppercase(),
                    Role::Dim,
                );
                continue;
            }
            pen.hotspots.add(row, Target::Preset(place));
            let star = if app.settings().favourites.contains(&entry.name) { "★" } else { "" };
            let edited = if presets.has_draft(entry, app.folder()) { "*" } else { "" };
            let number = presets.programs().number(&entry.name).map_or(" ".into(), |number| format!(" {number} "));
            let room = pen.right(row, &number, Role::Dim);
            let name = split(pen.right(room, &format!("{edited}{star}"), Role::Modulation), 2).1;
            let title = if listing.is_ranked() { &entry.name } else { entry.title() };
            if Some(place) == listing.selected() {
                pen.put(row.x, row.y, '▸', Role::Accent);
                pen.text(name, title, Bold(Role::Accent));
                pen.buffer.set_style(row, pen.palette.selection());
            } else {
                pen.text(name, title, Role::Text);
            }
        }
    }
}
