//! The box for a question or for lines of text.

use ratatui::layout::{Margin, Rect};
use ratatui::style::Modifier;

use super::pen::{Bold, Pen, below, centred, split, width, wrap};
use crate::app::App;
use crate::app::dialog::{Dialog, Purpose};
use crate::app::field::Field;
use crate::app::preset_files::Details;
use crate::formats::theme::Role;
use crate::patch::Kind;
use crate::text::excerpt;

const WIDTH: u16 = 62;
const LABEL: u16 = 13;
/// Of the set lists that use a preset.
const MOST_NAMED: usize = 8;

pub fn draw(app: &App, pen: &mut Pen, area: Rect) {
    let Some((dialog, (title, about))) = app.dialog.as_ref().and_then(|dialog| Some((dialog, words(app, dialog)?)))
    else {
        return;
    };
    let (note, role) = match &dialog.error {
        Some(error) => (format!("! {error}"), Role::Warning),
        None => (about, if dialog.is_question() { Role::Text } else { Role::Dim }),
    };
    let field_rows = if dialog.is_question() { 0 } else { dialog.fields.len() as u16 + 1 };
    let frame = centred(area, WIDTH, 4 + field_rows + wrap(&note, WIDTH - 6).len() as u16);
    pen.clear(frame.outer(Margin::new(1, 0)).intersection(area));
    let inside = pen.overlay(frame, &title).inner(Margin::new(2, 1));
    for (index, (typed, row)) in dialog.fields.iter().zip(inside.rows()).enumerate() {
        let (label, row) = split(row, if dialog.fields.len() > 1 { LABEL } else { 0 });
        let name = if let Purpose::Form(form) = dialog.purpose { form.label(index) } else { Details::LABELS[index] };
        if index == dialog.focus {
            pen.text(label, name, Bold(Role::Accent));
            field(pen, row, typed);
        } else {
            pen.text(label, name, Role::Dim);
            pen.text(row, typed.text(), Role::Text);
        }
    }
    pen.wrapped(below(inside, field_rows), &note, role);
}

/// The title, and a note.
fn words(app: &App, dialog: &Dialog) -> Option<(String, String)> {
    let about_detail = || match dialog.focus {
        0 => "Tab goes on to the category and the description".into(),
        1 => {
            let mut known = Vec::from_iter(app.browser.catalog.entries.iter().map(|entry| excerpt(entry.category())));
            known.dedup();
            known.truncate(24);
            format!("{}, or a new one", known.join(", "))
        }
        2 => "Shown under the browser, and found by a search".into(),
        _ => "The MIDI program that picks this preset: 128 to a bank".into(),
    };
    let overwrite =
        |name: &str, what: &str| ("Overwrite".into(), format!("Overwrite \"{}\"? {what} (y/n)", excerpt(name)));
    Some(match &dialog.purpose {
        Purpose::Search(..) | Purpose::Pick(_) => return None,
        Purpose::Value(param) => match param.kind() {
            Kind::Number(scale) | Kind::Whole(scale) => match scale.unit.symbol(app.editor.edited().values[*param]) {
                "" => (param.id(), format!("From {}", scale.range())),
                symbol => (param.id(), format!("From {}; a bare number is in {symbol}", scale.range())),
            },
            _ => (param.id(), param.help().into()),
        },
        Purpose::Form(form) => (form.title(), form.note(dialog.focus)),
        Purpose::DeleteList => ("Delete".into(), "Move this set list to the trash? (y/n)".into()),
        Purpose::SaveAs => ("Save as".into(), about_detail()),
        Purpose::Rename => ("Rename".into(), about_detail()),
        Purpose::Overwrite(entry, _) if entry.path.is_none() => {
            overwrite(&entry.name, "Deleting yours brings the factory preset back.")
        }
        Purpose::Overwrite(entry, _) => overwrite(&entry.name, "The old version goes to the trash."),
        Purpose::Delete(lists) => {
            let titles = Vec::from_iter(lists.iter().take(MOST_NAMED).map(|title| format!("\"{}\"", excerpt(title))));
            let users = match lists.len() {
                0 => String::new(),
                1 => format!(" The set list {} uses it.", titles[0]),
                2..=MOST_NAMED => format!(" These set lists use it: {}.", titles.join(", ")),
                all => format!(" {all} set lists use it, among them {}.", titles.join(", ")),
            };
            ("Delete".into(), format!("Move \"{}\" to the trash?{users} (y/n)", excerpt(&app.editor.entry.name)))
        }
    })
}

/// As much of a text as fits around its cursor.
pub fn field(pen: &mut Pen, row: Rect, field: &Field) {
    let (before, after) = field.parts();
    let ahead = width(after).clamp(1, 4);
    let fits = |(start, _): &(usize, char)| width(&before[*start..]) + ahead <= row.width;
    let start = before.char_indices().rev().take_while(fits).last().map_or(before.len(), |(start, _)| start);
    let style = |modifier| pen.palette.style(Role::Text).add_modifier(modifier);
    let (text, cursor) =
        (style(if field.suggested { Modifier::REVERSED } else { Modifier::BOLD }), style(Modifier::REVERSED));
    let rest = pen.text(row, &before[start..], text);
    if after.is_empty() {
        pen.text(rest, "_", Role::Accent);
    } else {
        pen.text(rest, after, text);
        pen.buffer.set_style(split(rest, 1).0, cursor);
    }
}
