//! The picker: a line to type in, and the items that match.

use ratatui::layout::{Margin, Rect};

use super::Picker;
use crate::app::App;
use crate::formats::theme::Role;
use crate::tui::next::Pick;
use crate::tui::widgets::hotspots::Target;
use crate::tui::widgets::list::list_and_picture;
use crate::tui::widgets::pen::{Bold, Pen, below, centred, edge, scroll, split, width, wrap};

const WIDTH: u16 = 60;
const LEAST_HEIGHT: u16 = 16;

impl Picker {
    pub fn draw(&self, app: &App, pen: &mut Pen, body: Rect, editor: Rect) {
        let frame = if self.menu.covers_rows() {
            // The picture beside the rows can then show each choice.
            let (rows, _) = list_and_picture(editor.inner(Margin::new(1, 1)));
            let height = rows.height.max(LEAST_HEIGHT).min(body.height - 1);
            Rect::new(rows.x, rows.bottom() - height, rows.width + 1, height)
        } else {
            centred(body, WIDTH, 22)
        };
        let inside = pen.overlay(frame, &self.menu.title(app));
        let place = if self.shown.is_empty() { 0 } else { self.selected + 1 };
        pen.right(edge(frame, frame.bottom() - 1), &format!(" {place}/{} ", self.shown.len()), Role::Dim);

        let margin = inside.inner(Margin::new(1, 0));
        let typing = pen.text(margin, "› ", Bold(Role::Accent));
        self.field.draw(pen, typing);
        let rule = below(margin, 1);
        match self.folder() {
            Some(folder) => _ = pen.text(rule, &tail(&folder.to_string_lossy(), rule.width), Role::Dim),
            None => (rule.left()..rule.right()).for_each(|x| pen.put(x, rule.y, '─', Role::Border)),
        }
        let mut rest = below(inside, 2);
        if let Some(error) = &self.error {
            let rows = (wrap(error, margin.width).len() as u16).min(rest.height - 3);
            rest.height -= rows;
            pen.wrapped(Rect { y: rest.bottom(), height: rows, ..margin }, error, Role::Warning);
        }
        self.draw_items(pen, rest);
    }

    fn draw_items(&self, pen: &mut Pen, area: Rect) {
        if self.shown.is_empty() {
            let text = if self.menu.takes_any_text() { "Enter takes what you typed" } else { "Nothing matches" };
            pen.text(split(area, 2).1, text, Role::Dim);
        }
        let first = scroll(self.selected, self.shown.len(), area.height);
        pen.scrollbar(Rect { x: area.right(), ..area }, first, self.shown.len());
        for (place, row) in (first..).zip(area.rows()) {
            let Some(item) = self.get(place) else { break };
            pen.hotspots.add(row, Target::Item(place));
            let (mark, words) = split(split(row, row.width - 1).0, 2);
            let (name, detail) = split(words, (width(&item.name) + 2).min(words.width - width(&item.detail).min(10)));
            pen.right(detail, &item.detail, Role::Dim);
            let name = split(name, name.width.saturating_sub(1)).0;
            if place == self.selected {
                pen.text(mark, "▸", Role::Accent);
                pen.text(name, &item.name, Bold(Role::Accent));
                pen.buffer.set_style(row, pen.palette.selection());
            } else {
                let is_current = self.current.as_ref() == Some(&item.pick);
                pen.text(mark, if is_current { "●" } else { "" }, Role::Dim);
                pen.text(
                    name,
                    &item.name,
                    if matches!(item.pick, Pick::Folder(_)) { Role::Modulation } else { Role::Text },
                );
            }
        }
    }
}

/// The end of a path, which is the part that tells.
fn tail(path: &str, columns: u16) -> String {
    let start = path.char_indices().map(|(index, _)| index).find(|&index| width(&path[index..]) < columns);
    if width(path) <= columns { path.into() } else { format!("…{}", &path[start.unwrap_or(path.len())..]) }
}
