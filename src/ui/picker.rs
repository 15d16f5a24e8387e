//! The picker: a line to type in, and the items that match.

use ratatui::layout::{Margin, Rect};

use super::dialog::field;
use super::list::list_and_picture;
use super::pen::{Bold, Pen, below, centred, edge, scroll, split, width, wrap};
use crate::app::App;
use crate::app::picker::{Pick, Picker, Subject};
use crate::app::pointer::Target;
use crate::formats::theme::Role;

const WIDTH: u16 = 60;
const LEAST_HEIGHT: u16 = 16;

pub fn draw(app: &App, pen: &mut Pen, body: Rect, editor: Rect) {
    let (Some(dialog), Some(picker)) = (&app.dialog, app.picker()) else { return };
    let frame = if picker.subject == Subject::Anything {
        centred(body, WIDTH, 22)
    } else {
        // Over the rows, so that the picture beside them can show each choice.
        let (rows, _) = list_and_picture(editor.inner(Margin::new(1, 1)));
        let height = rows.height.max(LEAST_HEIGHT).min(body.height - 1);
        Rect::new(rows.x, rows.bottom() - height, rows.width + 1, height)
    };
    let inside = pen.overlay(frame, &title(app, picker));
    let place = if picker.len() == 0 { 0 } else { picker.selected + 1 };
    pen.right(edge(frame, frame.bottom() - 1), &format!(" {place}/{} ", picker.len()), Role::Dim);

    let margin = inside.inner(Margin::new(1, 0));
    let typing = pen.text(margin, "› ", Bold(Role::Accent));
    field(pen, typing, &dialog.fields[0]);
    let rule = below(margin, 1);
    match &picker.folder {
        Some(folder) => _ = pen.text(rule, &tail(&folder.to_string_lossy(), rule.width), Role::Dim),
        None => (rule.left()..rule.right()).for_each(|x| pen.put(x, rule.y, '─', Role::Border)),
    }
    let mut rest = below(inside, 2);
    if let Some(error) = dialog.error.as_ref().map(|error| format!("! {error}")) {
        let rows = (wrap(&error, margin.width).len() as u16).min(rest.height - 3);
        rest.height -= rows;
        pen.wrapped(Rect { y: rest.bottom(), height: rows, ..margin }, &error, Role::Warning);
    }
    items(pen, rest, picker);
}

fn title(app: &App, picker: &Picker) -> String {
    match &picker.subject {
        Subject::Param(param) => param.title(),
        Subject::Source(target) => format!("What moves {}?", target.title()),
        Subject::Route(route) => format!("Route {}", route + 1),
        Subject::Setting(setting) => app.describe_setting(setting).0,
        Subject::SetList => "Set list".into(),
        Subject::ZonePreset => "The zone's preset".into(),
        Subject::ZoneDevice | Subject::Input => "MIDI input".into(),
        Subject::Command => "What is it to do?".into(),
        Subject::Anything => "Find a slider, a setting or a command".into(),
    }
}

fn items(pen: &mut Pen, area: Rect, picker: &Picker) {
    if picker.len() == 0 {
        pen.text(split(area, 2).1, "Nothing matches", Role::Dim);
    }
    let first = scroll(picker.selected, picker.len(), area.height);
    pen.scrollbar(Rect { x: area.right(), ..area }, first, picker.len());
    for (place, row) in (first..).zip(area.rows()) {
        let Some(item) = picker.get(place) else { break };
        pen.hotspots.add(row, Target::Item(place));
        let (mark, words) = split(split(row, row.width - 1).0, 2);
        let (name, detail) = split(words, (width(&item.name) + 2).min(words.width - width(&item.detail).min(10)));
        pen.right(detail, &item.detail, Role::Dim);
        let name = split(name, name.width.saturating_sub(1)).0;
        if place == picker.selected {
            pen.text(mark, "▸", Role::Accent);
            pen.text(name, &item.name, Bold(Role::Accent));
            pen.buffer.set_style(row, pen.palette.selection());
        } else {
            let is_current = picker.current.as_ref() == Some(&item.pick);
            pen.text(mark, if is_current { "●" } else { "" }, Role::Dim);
            pen.text(
                name,
                &item.name,
                if matches!(item.pick, Pick::Folder(_)) { Role::Modulation } else { Role::Text },
            );
        }
    }
}

/// The end of a path, which is the part that tells.
fn tail(path: &str, columns: u16) -> String {
    let start = path.char_indices().map(|(index, _)| index).find(|&index| width(&path[index..]) < columns);
    if width(path) <= columns { path.into() } else { format!("…{}", &path[start.unwrap_or(path.len())..]) }
}
