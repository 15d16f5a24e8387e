//! One line of text being typed.

use ratatui::layout::Rect;
use ratatui::style::Modifier;
use tui_input::{Input, InputRequest};

use super::pen::{Pen, split, width};
use crate::devices::keys::{KeyCode, Stroke};
use crate::formats::theme::Role;
use crate::text::printable;

const LONGEST: usize = 4096;

#[derive(Clone, Debug, Default)]
pub struct Field {
    input: Input,
    /// The text is a suggestion, which the first character typed replaces.
    suggested: bool,
    /// Until the cursor has been moved, Delete clears the line.
    moved: bool,
}

impl Field {
    pub fn new(text: &str) -> Self {
        Self { input: Input::new(printable(text)), suggested: !text.is_empty(), moved: false }
    }

    pub fn text(&self) -> &str {
        self.input.value()
    }

    /// Whether it still has the text that it was opened with.
    pub fn is_untouched(&self) -> bool {
        self.suggested
    }

    /// What was typed, or else the `stored` text that it was opened with, whose line breaks it shows as stand-ins.
    pub fn or_stored(&self, stored: &str) -> String {
        if self.text() == printable(stored) { stored } else { self.text().trim() }.into()
    }

    /// The text before the cursor, and from it on.
    fn parts(&self) -> (&str, &str) {
        let cursor = self.text().char_indices().nth(self.input.cursor());
        self.text().split_at(cursor.map_or(self.text().len(), |(index, _)| index))
    }

    pub fn insert(&mut self, text: &str) {
        if std::mem::take(&mut self.suggested) {
            self.input.reset();
        }
        let (before, after) = self.parts();
        let room = LONGEST.saturating_sub(self.text().chars().count());
        let before: String = before.chars().chain(printable(text).chars().take(room)).collect();
        self.input = Input::new(format!("{before}{after}")).with_cursor(before.chars().count());
    }

    pub fn take(&mut self, stroke: Stroke) {
        use InputRequest::*;
        let request = match (stroke.code, stroke.ctrl) {
            (KeyCode::Char(character), false) => return self.insert(&character.to_string()),
            (KeyCode::Left, false) | (KeyCode::Char('b'), true) => GoToPrevChar,
            (KeyCode::Right, false) | (KeyCode::Char('f'), true) => GoToNextChar,
            (KeyCode::Left, true) => GoToPrevWord,
            (KeyCode::Right, true) => GoToNextWord,
            (KeyCode::Home, _) | (KeyCode::Char('a'), true) => GoToStart,
            (KeyCode::End, _) | (KeyCode::Char('e'), true) => GoToEnd,
            (KeyCode::Backspace, false) | (KeyCode::Char('h'), true) => DeletePrevChar,
            (KeyCode::Backspace | KeyCode::Char('w'), true) => DeletePrevWord,
            (KeyCode::Delete, _) if self.moved => DeleteNextChar,
            (KeyCode::Delete, _) | (KeyCode::Char('u'), true) => DeleteLine,
            (KeyCode::Char('k'), true) => DeleteTillEnd,
            _ => return,
        };
        self.suggested = false;
        self.moved |= matches!(request, GoToPrevChar | GoToPrevWord | GoToStart);
        self.input.handle(request);
    }

    /// As much of a text as fits around its cursor.
    pub fn draw(&self, pen: &mut Pen, row: Rect) {
        let (before, after) = self.parts();
        let ahead = width(after).clamp(1, 4);
        let fits = |(start, _): &(usize, char)| width(&before[*start..]) + ahead <= row.width;
        let start = before.char_indices().rev().take_while(fits).last().map_or(before.len(), |(start, _)| start);
        let style = |modifier| pen.palette.style(Role::Text).add_modifier(modifier);
        let (text, cursor) =
            (style(if self.suggested { Modifier::REVERSED } else { Modifier::BOLD }), style(Modifier::REVERSED));
        let rest = pen.text(row, &before[start..], text);
        if after.is_empty() {
            pen.text(rest, "_", Role::Accent);
        } else {
            pen.text(rest, after, text);
            pen.buffer.set_style(split(rest, 1).0, cursor);
        }
    }
}
