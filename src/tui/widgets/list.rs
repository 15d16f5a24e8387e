//! A page's rows under their headings, scrolled to the selected one.

use ratatui::layout::{Margin, Rect};

use super::pen::{Bold, Pen, scroll, split, width};

use crate::formats::theme::Role;

pub const LEAST_COLUMN: u16 = 36;

pub enum Line<'a> {
    /// With the reason, if the rows under it are idle.
    Heading(&'a str, Option<&'a str>),
    /// By its place on the page.
    Row(usize),
}

/// Rows with a heading wherever that changes. An empty heading takes no line.
pub fn under_headings(headings: impl Iterator<Item = &'static str>) -> Vec<Line<'static>> {
    let (mut lines, mut last) = (Vec::new(), "");
    for (place, heading) in headings.enumerate() {
        if std::mem::replace(&mut last, heading) != heading && !heading.is_empty() {
            lines.push(Line::Heading(heading, None));
        }
        lines.push(Line::Row(place));
    }
    lines
}

pub fn list_and_picture(area: Rect) -> (Rect, Rect) {
    let (list, rest) = split(area, (area.width * 11 / 20).clamp(LEAST_COLUMN, 56));
    (list, Rect { x: rest.x + 2, width: rest.width - 3, ..rest })
}

/// Draws as many lines as fit.
pub fn draw(
    cursor: Option<usize>,
    pen: &mut Pen,
    area: Rect,
    lines: &[Line],
    mut draw_row: impl FnMut(&mut Pen, Rect, Place),
) {
    let selected =
        lines.iter().position(|line| matches!(line, Line::Row(index) if Some(*index) == cursor)).unwrap_or(0);
    let first = scroll(selected, lines.len(), area.height);
    pen.scrollbar(Rect { x: area.right(), ..area }, first, lines.len());
    for (line, row) in lines[first..].iter().zip(area.rows()) {
        match *line {
            Line::Heading(title, idle) => {
                let row = row.inner(Margin::new(1, 0));
                pen.heading(row, title, Bold(Role::Dim));
                if let Some(note) =
                    idle.map(|why| format!(" {why}")).filter(|note| width(title) + width(note) + 2 <= row.width)
                {
                    pen.right(row, &note, Role::Dim);
                }
            }
            Line::Row(index) => draw_row(pen, row, Place { index, selected: Some(index) == cursor }),
        }
    }
}

/// Of a row on its page.
#[derive(Clone, Copy)]
pub struct Place {
    pub index: usize,
    pub selected: bool,
}
