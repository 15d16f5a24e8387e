//! What every panel draws with. Nothing here writes outside the area that it is given.

use ratatui::buffer::{Buffer, Cell};
use ratatui::layout::{Margin, Rect};
use ratatui::style::{Modifier, Style};
use ratatui::widgets::{Block, BorderType, Widget};
use unicode_width::{UnicodeWidthChar, UnicodeWidthStr};

use super::hotspots::Hotspots;
use super::palette::Palette;
use crate::formats::theme::Role;
use crate::text::printable;

pub const EIGHTHS: [char; 8] = ['▁', '▂', '▃', '▄', '▅', '▆', '▇', '█'];

pub struct Pen<'a> {
    pub buffer: &'a mut Buffer,
    pub hotspots: &'a mut Hotspots,
    pub palette: Palette,
}

/// A role's colour, or any style.
pub trait Ink: Copy {
    fn style(self, palette: &Palette) -> Style;
}

impl Ink for Role {
    fn style(self, palette: &Palette) -> Style {
        palette.style(self)
    }
}

impl Ink for Style {
    fn style(self, _: &Palette) -> Style {
        self
    }
}

#[derive(Clone, Copy)]
pub struct Bold(pub Role);

impl Ink for Bold {
    fn style(self, palette: &Palette) -> Style {
        palette.style(self.0).add_modifier(Modifier::BOLD)
    }
}

impl Pen<'_> {
    pub fn clear(&mut self, area: Rect) {
        let mut blank = Cell::EMPTY;
        blank.set_fg(self.palette.colour(Role::Text)).set_bg(self.palette.colour(Role::Background));
        for y in area.top()..area.bottom() {
            let start = usize::from(y) * usize::from(self.buffer.area.width) + usize::from(area.x);
            self.buffer.content[start..][..usize::from(area.width)].fill(blank.clone());
        }
    }

    pub fn put(&mut self, x: u16, y: u16, symbol: char, ink: impl Ink) {
        let style = ink.style(&self.palette);
        if let Some(cell) = self.buffer.cell_mut((x, y)) {
            cell.modifier = Modifier::empty();
            cell.set_char(symbol).set_style(style);
        }
    }

    /// Writes on the area's first row, and returns the rest of that row. What does not fit ends in "…".
    pub fn text(&mut self, area: Rect, text: &str, ink: impl Ink) -> Rect {
        if area.is_empty() {
            return Rect { width: 0, ..area };
        }
        let end = if text.bytes().all(|byte| (b' '..=b'~').contains(&byte)) {
            text.chars().zip(area.left()..area.right()).for_each(|(symbol, x)| self.put(x, area.y, symbol, ink));
            area.x + width(text).min(area.width)
        } else {
            let style = ink.style(&self.palette);
            self.buffer.set_stringn(area.x, area.y, printable(text), area.width.into(), style).0
        };
        if width(text) > area.width {
            // A wide character that is cut in half must go whole.
            let last = area.right() - 1;
            let cut =
                if last > area.x && self.buffer[(last - 1, area.y)].symbol().width() > 1 { last - 1 } else { last };
            self.put(cut, area.y, '…', ink);
        }
        Rect::new(end, area.y, area.right() - end, 1)
    }

    /// Writes at the right end of the area's first row, and returns what is left of it.
    pub fn right(&mut self, area: Rect, text: &str, ink: impl Ink) -> Rect {
        let (left, right) = split(area, area.width.saturating_sub(width(text)));
        self.text(right, text, ink);
        left
    }

    pub fn centre(&mut self, area: Rect, text: &str, ink: impl Ink) {
        self.text(split(area, area.width.saturating_sub(width(text)) / 2).1, text, ink);
    }

    /// Returns the rows below the text.
    pub fn wrapped(&mut self, area: Rect, text: &str, ink: impl Ink) -> Rect {
        let lines = wrap(text, area.width);
        lines.iter().zip(area.rows()).for_each(|(line, row)| _ = self.text(row, line, ink));
        below(area, lines.len() as u16)
    }

    /// Draws a frame and returns its inside. The one with the focus has a heavier title as well as colour.
    pub fn panel(&mut self, area: Rect, title: &str, focused: bool) -> Rect {
        let role = if focused { Role::Accent } else { Role::Border };
        Block::bordered()
            .border_type(BorderType::Rounded)
            .border_style(self.palette.style(role))
            .render(area, self.buffer);
        if !title.is_empty() {
            let ink = if focused { Bold(Role::Accent).style(&self.palette) } else { self.palette.style(Role::Text) };
            self.text(edge(area, area.y), &format!(" {title} "), ink);
        }
        area.inner(Margin::new(1, 1))
    }

    /// A title, and a rule to the end of the row.
    pub fn heading(&mut self, row: Rect, title: &str, ink: impl Ink) {
        let rest = self.text(row, title, ink);
        (rest.x + 1..rest.right()).for_each(|x| self.put(x, row.y, '─', Role::Border));
    }

    /// A bar one cell wide that stands on the area's floor, as high as some eighths of a row.
    pub fn column(&mut self, area: Rect, eighths: usize, ink: impl Ink) {
        for (row, y) in (area.top()..area.bottom()).rev().take(eighths.div_ceil(8)).enumerate() {
            self.put(area.x, y, EIGHTHS[(eighths - 8 * row).min(8) - 1], ink);
        }
    }

    /// Clears a frame for a dialog and returns its inside.
    pub fn overlay(&mut self, frame: Rect, title: &str) -> Rect {
        // A wide character just outside would spill over the frame.
        for y in frame.top()..frame.bottom() {
            if frame.x > 0 && self.buffer[(frame.x - 1, y)].symbol().width() > 1 {
                self.put(frame.x - 1, y, ' ', Role::Text);
            }
        }
        self.clear(frame);
        self.panel(frame, title, true)
    }

    /// Marks on a frame's right side which part of a long list is showing.
    pub fn scrollbar(&mut self, track: Rect, first: usize, total: usize) {
        let height = usize::from(track.height);
        if total > height {
            let length = (height * height / total).max(1);
            let top = first * (height - length) / (total - height);
            (top..top + length).for_each(|row| self.put(track.x, track.y + row as u16, '┃', Role::Dim));
        }
    }
}

pub fn width(text: &str) -> u16 {
    text.width().min(usize::from(u16::MAX)) as u16
}

/// The first `width` columns, and the rest.
pub fn split(area: Rect, width: u16) -> (Rect, Rect) {
    let width = width.min(area.width);
    (Rect { width, ..area }, Rect { x: area.x + width, width: area.width - width, ..area })
}

/// All but the first `rows`.
pub fn below(area: Rect, rows: u16) -> Rect {
    let rows = rows.min(area.height);
    Rect { y: area.y + rows, height: area.height - rows, ..area }
}

/// A frame's top or bottom row, without the corners.
pub fn edge(frame: Rect, y: u16) -> Rect {
    Rect::new(frame.x + 1, y, frame.width.saturating_sub(2), 1)
}

pub fn centred(area: Rect, width: u16, height: u16) -> Rect {
    let (width, height) = (width.min(area.width), height.min(area.height));
    Rect::new(area.x + (area.width - width) / 2, area.y + (area.height - height) / 2, width, height)
}

/// The first line to show of a list, so that the selected one is near the middle.
pub fn scroll(selected: usize, total: usize, height: u16) -> usize {
    selected.saturating_sub(usize::from(height) / 2).min(total.saturating_sub(height.into()))
}

/// Breaks at spaces, or anywhere in a word that is too long, such as a path.
pub fn wrap(text: &str, columns: u16) -> Vec<String> {
    let columns = usize::from(columns.max(2));
    let (mut lines, mut line) = (Vec::new(), String::new());
    for word in text.split(' ') {
        if !line.is_empty() && line.width() + 1 + word.width() > columns {
            lines.push(std::mem::take(&mut line));
        } else if !line.is_empty() {
            line.push(' ');
        }
        for character in word.chars() {
            if word.len() > columns && line.width() + character.width().unwrap_or(0) > columns {
                lines.push(std::mem::take(&mut line));
            }
            line.push(character);
        }
    }
    lines.push(line);
    lines
}
