//! The list of presets.

use ratatui::layout::Rect;

use super::pen::{Bold, Pen, below, edge, scroll, split};
use crate::app::bindings::Action;
use crate::app::pointer::Target;
use crate::app::{App, Focus};
use crate::formats::theme::Role;

pub fn draw(app: &App, pen: &mut Pen, area: Rect) {
    let browser = &app.browser;
    let search = app.dialog.as_ref().filter(|dialog| dialog.is_search());
    let searching = search.is_some();
    let focused = app.focus == Focus::Browser || searching;
    let mut inside = pen.panel(area, if browser.favourites_only { "★ Favourites" } else { "Presets" }, focused);
    let place = browser.selected.map_or_else(|| "-".into(), |place| (place + 1).to_string());
    pen.right(edge(area, area.bottom() - 1), &format!(" {place}/{} ", browser.len()), Role::Dim);
    pen.hotspots.add(inside, Target::Browser);
    if let Some(search) = search {
        let rest = pen.text(inside, " / ", Bold(Role::Accent));
        super::dialog::field(pen, rest, &search.fields[0]);
        inside = below(inside, 1);
    }
    if browser.len() == 0 {
        let [all, mark] = [Action::FavouritesOnly, Action::Favourite].map(|action| app.key_name(action));
        let none_yet = format!("No favourites yet. {all} shows all; {mark} marks one.");
        pen.wrapped(split(inside, 1).1, if searching { "Nothing matches" } else { &none_yet }, Role::Dim);
    }

    // Each line is the place of a preset, and whether it is the heading above that preset.
    let mut lines = Vec::with_capacity(browser.len() + 16);
    for place in 0..browser.len() {
        lines.extend((!browser.is_ranked() && browser.opens_category(place)).then_some((place, true)));
        lines.push((place, false));
    }
    let selected = lines.iter().rposition(|(place, _)| Some(*place) == browser.selected).unwrap_or(0);
    let first = scroll(selected, lines.len(), inside.height);
    pen.scrollbar(Rect { x: inside.right(), ..inside }, first, lines.len());
    for (&(place, is_heading), row) in lines[first..].iter().zip(inside.rows()) {
        let Some(entry) = browser.get(place) else { continue };
        if is_heading {
            pen.heading(
                Rect { x: row.x + 1, width: row.width - 2, ..row },
                &entry.category().to_uppercase(),
                Role::Dim,
            );
            continue;
        }
        pen.hotspots.add(row, Target::Preset(place));
        let star = if app.settings.favourites.contains(&entry.name) { "★" } else { "" };
        let edited =
            if !app.drafts.is_empty() && app.drafts.contains_key(&entry.address(&app.folder)) { "*" } else { "" };
        let number = app.programs.number(&entry.name).map_or(" ".into(), |number| format!(" {number} "));
        let room = pen.right(row, &number, Role::Dim);
        let name = split(pen.right(room, &format!("{edited}{star}"), Role::Modulation), 2).1;
        let title = if browser.is_ranked() { &entry.name } else { entry.title() };
        if Some(place) == browser.selected {
            pen.put(row.x, row.y, '▸', Role::Accent);
            pen.text(name, title, Bold(Role::Accent));
            pen.buffer.set_style(row, pen.palette.selection());
        } else {
            pen.text(name, title, Role::Text);
        }
    }
}
