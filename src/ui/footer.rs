//! The line of messages and help, the key hints, and the banner for when there is no sound.

use ratatui::layout::Rect;

use super::pen::{Bold, Pen, split, width, wrap};
use crate::app::bindings::{Action, Scope};
use crate::app::{App, Row};
use crate::devices::audio::AudioState;
use crate::formats::theme::Role;
use crate::patch::Step;

/// A long message covers the hints, and then rises over the piano.
const MOST_MESSAGE_LINES: usize = 5;

pub fn banner(app: &App) -> Option<String> {
    match &app.devices.audio {
        AudioState::Silent { why, .. } => Some(format!(" No sound: {why}")),
        _ => None,
    }
}

pub fn draw_banner(app: &App, pen: &mut Pen, area: Rect) {
    if let Some(text) = banner(app) {
        pen.text(area, &text, Role::Warning);
    }
}

pub fn draw(app: &App, pen: &mut Pen, area: Rect) {
    let area = Rect { x: area.x + 1, width: area.width - 2, ..area };
    hints(app, pen, Rect { y: area.y + 1, height: 1, ..area });
    let Some(message) = &app.messages.current else { return explain(app, pen, area) };
    let mut lines = wrap(&format!("{}{}", if message.is_warning { "! " } else { "" }, message.text), area.width);
    lines.truncate(MOST_MESSAGE_LINES);
    let height = lines.len() as u16;
    let covered = Rect { y: area.y.min(area.bottom() - height), height, ..area };
    pen.clear(Rect { x: 0, width: area.width + 2, ..covered });
    for (line, row) in lines.iter().zip(covered.rows()) {
        pen.text(row, line, if message.is_warning { Role::Warning } else { Role::Accent });
    }
}

/// What the selected thing is.
fn explain(app: &App, pen: &mut Pen, area: Rect) {
    if let Some(param) = app.learning {
        let text = format!("Turn a knob to give it {}, or press {}", param.id(), app.key_name(Action::Silence));
        pen.text(area, &text, Bold(Role::Modulation));
        return;
    }
    match (app.scope(), app.row()) {
        (Scope::Editor, Row::Param(param)) => {
            let rest = pen.text(area, param.help(), Role::Text);
            if rest.width > width(&param.id()) + 1 {
                pen.right(rest, &param.id(), Role::Dim);
            }
        }
        (Scope::Editor, Row::Setting(setting)) => _ = pen.text(area, &setting.help(app), Role::Text),
        _ => _ = pen.text(area, &app.editor.entry.preset.description, Role::Text),
    }
}

fn hints(app: &App, pen: &mut Pen, row: Rect) {
    let midi = match (&app.devices.inputs, app.devices.connected().collect::<Vec<_>>().as_slice()) {
        (Err(_), _) => "no MIDI system".into(),
        (_, []) => "no MIDI input".into(),
        (_, [name]) => format!("MIDI: {name}"),
        (_, names) => format!("MIDI: {} inputs", names.len()),
    };
    let (rest, status) = split(row, row.width - width(&midi).min(row.width / 4));
    pen.text(status, &midi, Role::Dim);

    let keys = |actions: &[Action]| -> String {
        let keys: Vec<_> = actions.iter().filter_map(|&action| app.key_for(action)).collect();
        keys.join(if keys.iter().all(|key| width(key) == 1) { "" } else { " " })
    };
    let presets = (keys(&[Action::Preset(-1), Action::Preset(1)]), "preset");
    let adjust = |step| keys(&[Action::Adjust(-1, step), Action::Adjust(1, step)]);
    let mut hints = match (&app.dialog, app.scope()) {
        (Some(dialog), _) if dialog.is_search() => {
            vec![("↑↓".into(), "choose"), ("Enter".into(), "keep"), ("Esc".into(), "go back")]
        }
        (Some(_), _) => vec![("Enter".into(), "confirm"), ("Esc".into(), "cancel")],
        (_, Scope::Editor) => vec![
            (keys(&[Action::Select(-1), Action::Select(1)]), "choose"),
            (adjust(Step::Coarse), "adjust"),
            (keys(&[Action::Page(1)]), "page"),
            (keys(&[Action::Save]), "save"),
            (keys(&[Action::Type]), "type"),
            (keys(&[Action::Undo]), "undo"),
            (keys(&[Action::Browse]), "presets"),
            (keys(&[Action::Learn]), "learn"),
        ],
        (_, Scope::Scopes) => {
            vec![
                (keys(&[Action::Freeze]), "freeze"),
                (keys(&[Action::PeakHold]), "peaks"),
                (keys(&[Action::Scopes]), "back"),
                presets,
            ]
        }
        (_, Scope::Help) => {
            vec![(keys(&[Action::Scroll(-1), Action::Scroll(1)]), "scroll"), (keys(&[Action::Silence]), "back")]
        }
        _ => vec![
            presets,
            (keys(&[Action::Page(1)]), "edit"),
            (keys(&[Action::Pedal]), "sustain"),
            (keys(&[Action::Octave(-1), Action::Octave(1)]), "octave"),
            (keys(&[Action::Search]), "search"),
            (keys(&[Action::Favourite]), "favourite"),
            (keys(&[Action::Scopes]), "scopes"),
            (keys(&[Action::Record]), "record"),
        ],
    };
    // The way to help and the way out are shown however little room there is.
    let last = [(keys(&[Action::Help]), "help"), (keys(&[Action::Quit]), "quit")];
    let last = &Vec::from_iter(last.into_iter().skip(app.dialog.is_some().into()).filter(|(key, _)| !key.is_empty()));
    hints.retain(|(key, _)| !key.is_empty());
    let needed = |hints: &[(String, &str)]| hints.iter().map(|(key, what)| width(key) + width(what) + 3).sum::<u16>();
    while needed(&hints) + needed(last) > rest.width && hints.pop().is_some() {}
    hints.iter().chain(last).fold(rest, |rest, (key, what)| {
        let rest = pen.text(rest, key, Bold(Role::Accent));
        pen.text(rest, &format!(" {what}  "), Role::Dim)
    });
}
