//! The box for a question or a line of text.

use ratatui::layout::{Margin, Rect};
use ratatui::style::Modifier;

use super::pen::{Pen, below, centred, width, wrap};
use crate::app::App;
use crate::app::dialog::Purpose;
use crate::formats::theme::Role;
use crate::patch::Kind;
use crate::text::excerpt;

const WIDTH: u16 = 62;

pub fn draw(app: &App, pen: &mut Pen, area: Rect) {
    let Some(dialog) = &app.dialog else { return };
    let (title, about) = match &dialog.purpose {
        Purpose::Search(_) => return,
        Purpose::Value(param) => match param.kind() {
            Kind::Number(scale) | Kind::Whole(scale) => match scale.unit.symbol(app.editor.edited().values[*param]) {
                "" => (param.id(), format!("From {}", scale.range())),
                symbol => (param.id(), format!("From {}; a bare number is in {symbol}", scale.range())),
            },
            Kind::Choice(names) => (param.id(), names.join(", ")),
            Kind::Target => (param.id(), "A parameter's id, such as filter.cutoff, or none".into()),
            Kind::Text(_) => (param.id(), param.help().into()),
        },
        Purpose::SaveAs => ("Save as".into(), "Type a name for the new preset".into()),
        Purpose::Rename => ("Rename".into(), "Type a new name".into()),
        Purpose::Overwrite(entry) if entry.path.is_none() => (
            "Overwrite".into(),
            format!("Overwrite \"{}\"? Deleting yours brings the factory preset back. (y/n)", entry.name),
        ),
        Purpose::Overwrite(entry) => (
            "Overwrite".into(),
            format!("Overwrite \"{}\"? The old version goes to the trash. (y/n)", excerpt(&entry.name)),
        ),
        Purpose::Delete => ("Delete".into(), format!("Move \"{}\" to the trash? (y/n)", excerpt(&dialog.text))),
    };
    let (note, role) = match &dialog.error {
        Some(error) => (format!("! {error}"), Role::Warning),
        None => (about, if dialog.is_question() { Role::Text } else { Role::Dim }),
    };
    let field_rows = if dialog.is_question() { 0 } else { 2 };
    let frame = centred(area, WIDTH, 4 + field_rows + wrap(&note, WIDTH - 6).len() as u16);
    // A wide character just outside would spill over the frame.
    pen.clear(frame.outer(Margin::new(1, 0)).intersection(area));
    let inside = pen.panel(frame, &title, true).inner(Margin::new(2, 1));
    if !dialog.is_question() {
        field(pen, inside, &dialog.text, dialog.suggested);
    }
    pen.wrapped(below(inside, field_rows), &note, role);
}

/// The end of a text, and a cursor.
pub fn field(pen: &mut Pen, row: Rect, text: &str, selected: bool) {
    let fits = |(start, _): &(usize, char)| width(&text[*start..]) < row.width;
    let start = text.char_indices().rev().take_while(fits).last().map_or(text.len(), |(start, _)| start);
    let style = pen.palette.style(Role::Text).add_modifier(if selected { Modifier::REVERSED } else { Modifier::BOLD });
    let rest = pen.text(row, &text[start..], style);
    pen.text(rest, "_", Role::Accent);
}
