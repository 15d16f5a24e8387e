//! Every key, from the table of bindings.

use ratatui::layout::{Margin, Rect};

use super::context::Context;
use super::keyboard::Keyboard;
use super::keyboard::bindings::GROUPS;
use super::widgets::hotspots::Target;
use super::widgets::pen::{Bold, Pen, centred, edge, split, width};
use crate::formats::theme::Role;
use crate::patch::note_name;

const COLUMN: u16 = 37;
const KEYS: u16 = 11;
/// As many semitones as fit on a line.
const LONGEST_ROW: usize = 29;
/// The page must fit in three screenfuls; the piano shows any others.
const MOST_ROWS: usize = 8;

/// Runs of rising note keys, with a dot for a note left out, and the semitones of the first.
fn note_rows(keyboard: &Keyboard) -> Vec<(String, i32)> {
    let mut rows = Vec::new();
    for run in keyboard.bindings().notes().chunk_by(|low, high| (1..=5).contains(&(high.1 - low.1))) {
        let notes: Vec<_> = (run[0].1..=run[run.len() - 1].1).collect();
        let key =
            |note: &i32| run.iter().find(|(_, played)| played == note).map_or('·', |&(key, _)| keyboard.legend(key));
        let text = |notes: &[i32]| notes.iter().flat_map(|note| [key(note), ' ']).collect();
        rows.extend(notes.chunks(LONGEST_ROW).map(|notes| (text(notes), notes[0])));
    }
    rows.truncate(MOST_ROWS);
    rows
}

pub fn draw(cx: &Context, pen: &mut Pen, area: Rect, part: usize) {
    let inside = pen.panel(area, "Keys", true).inner(Margin::new(1, 0));
    pen.hotspots.add(inside, Target::Help);
    pen.right(edge(area, area.y), " ^ is Ctrl, Sh is Shift ", Role::Dim);

    // A line is a key and its help, or with no key a heading.
    let groups = GROUPS.map(|(title, bindings)| {
        let listed = bindings.iter().filter(|binding| binding.is_listed);
        let lines =
            listed.map(|binding| (Some(cx.keyboard.bindings().label(binding, cx.keyboard.keymap())), binding.help));
        std::iter::once((None, title)).chain(lines).chain([(None, "")]).collect::<Vec<_>>()
    });
    let columns =
        [[&groups[0][..], &groups[3], &groups[4]].concat(), [&groups[1][..], &groups[2], &groups[5]].concat()];
    let (notes, tallest) = (note_rows(cx.keyboard), columns.iter().map(Vec::len).max().unwrap_or(1) - 1);
    let total = notes.len() + 1 + tallest;
    let gap = (inside.width - 2 * COLUMN).min(8);
    let page = centred(inside, 2 * COLUMN + gap, total as u16);
    let first = (total - usize::from(page.height)) * part / 2;
    pen.scrollbar(Rect { x: area.right() - 1, ..inside }, first, total);
    if total > page.height.into() {
        pen.right(edge(area, area.bottom() - 1), if part == 2 { " ↑ more " } else { " ↓ more " }, Role::Accent);
    }

    for (line, row) in (first..).zip(page.rows()) {
        if let Some((keys, lowest)) = notes.get(line) {
            let rest =
                pen.text(row, &format!("Notes from {:<5}", note_name(cx.keyboard.base_note() + lowest)), Role::Text);
            pen.text(rest, keys, Bold(Role::Accent));
        }
        let cells = [split(row, COLUMN).0, split(row, COLUMN + gap).1];
        for (column, cell) in columns.iter().zip(cells) {
            match line.checked_sub(notes.len() + 1).and_then(|index| column.get(index)) {
                Some((Some(keys), help)) => {
                    pen.text(cell, keys, Bold(Role::Accent));
                    pen.text(split(cell, width(keys).clamp(KEYS, COLUMN - 1) + 1).1, help, Role::Text);
                }
                Some((None, title)) if !title.is_empty() => pen.heading(cell, title, Bold(Role::Text)),
                _ => {}
            }
        }
    }
}
