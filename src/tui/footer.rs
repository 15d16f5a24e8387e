//! The line of messages and help, the key hints, and the banner for when there is no sound.

use ratatui::layout::Rect;

use super::context::Context;
use super::keyboard::bindings::{Action, Scope};
use super::next::Hints;
use super::widgets::pen::{Bold, Pen, split, width, wrap};
use crate::app::App;
use crate::devices::audio::AudioState;
use crate::formats::mappings::Command;
use crate::formats::theme::Role;

/// A long message covers the hints, and then rises over the piano.
const MOST_MESSAGE_LINES: usize = 5;

pub fn banner(app: &App) -> Option<String> {
    match app.devices().audio() {
        AudioState::Silent { why, .. } => Some(format!(" No sound: {why}")),
        // The stage view has its own line for this.
        _ => app.output_alarm().filter(|_| !app.stage().is_on).map(|alarm| format!(" {alarm}")),
    }
}

pub fn draw_banner(app: &App, pen: &mut Pen, area: Rect) {
    if let Some(text) = banner(app) {
        pen.text(area, &text, Role::Warning);
    }
}

/// What the selected thing is.
#[derive(Default)]
pub struct Explanation {
    pub text: String,
    /// Shown at the right, if there is room.
    pub id: String,
    pub is_routing: bool,
}

/// With no message to show, it explains the selected thing.
pub fn draw_message(cx: &Context, pen: &mut Pen, area: Rect, explain: impl FnOnce() -> Explanation) {
    let area = Rect { x: area.x + 1, width: area.width - 2, ..area };
    let Some(message) = cx.messages.current() else { return draw_explanation(cx, pen, area, explain) };
    let mut lines = wrap(&format!("{}{}", if message.is_warning { "! " } else { "" }, message.text), area.width);
    lines.truncate(MOST_MESSAGE_LINES);
    let height = lines.len() as u16;
    let covered = Rect { y: area.y.min(area.bottom() - height), height, ..area };
    pen.clear(Rect { x: 0, width: area.width + 2, ..covered });
    for (line, row) in lines.iter().zip(covered.rows()) {
        pen.text(row, line, if message.is_warning { Role::Warning } else { Role::Accent });
    }
}

fn draw_explanation(cx: &Context, pen: &mut Pen, area: Rect, explain: impl FnOnce() -> Explanation) {
    if let Some(target) = cx.app.learning() {
        let how = if target.kind().is_some() { "Turn a knob" } else { "Press a pedal, a button or a pad" };
        let text = format!("{how} to give it {target}, or press {}", cx.key_name(Action::Silence));
        pen.text(area, &text, Bold(Role::Modulation));
        return;
    }
    let Explanation { text, id, is_routing } = explain();
    let rest = pen.text(area, &text, if is_routing { Role::Modulation } else { Role::Text });
    if rest.width > width(&id) + 1 {
        pen.right(rest, &id, Role::Dim);
    }
}

/// A dialog has `own_keys`, which no setting changes.
pub fn draw_hints(
    cx: &Context,
    pen: &mut Pen,
    area: Rect,
    own_keys: Option<Vec<(&str, &'static str)>>,
    of_row: impl FnOnce() -> Hints,
) {
    let (app, row) = (cx.app, Rect::new(area.x + 1, area.y + 1, area.width - 2, 1));
    let midi = match (app.devices().inputs(), app.devices().connected().collect::<Vec<_>>().as_slice()) {
        (Err(_), _) => "no MIDI system".into(),
        (_, []) => "no MIDI input".into(),
        (_, [name]) => format!("MIDI: {name}"),
        (_, names) => format!("MIDI: {} inputs", names.len()),
    };
    let (rest, status) = split(row, row.width - width(&midi).min(row.width / 4));
    pen.text(status, &midi, Role::Dim);

    let is_typing = own_keys.is_some();
    let mut hints: Vec<(String, &str)> = match own_keys {
        Some(own) => own.into_iter().map(|(key, what)| (key.into(), what)).collect(),
        None => view_hints(cx, of_row).into_iter().map(|(actions, what)| (keys(cx, actions), what)).collect(),
    };
    // The way to help and the way out are shown however little room there is.
    let last = [(keys(cx, &[Action::Help]), "help"), (keys(cx, &[Action::Quit]), "quit")];
    let last = &Vec::from_iter(
        last.into_iter()
            .skip(if app.stage().is_locked { 2 } else { is_typing.into() })
            .filter(|(key, _)| !key.is_empty()),
    );
    hints.retain(|(key, _)| !key.is_empty());
    let needed = |hints: &[(String, &str)]| hints.iter().map(|(key, what)| width(key) + width(what) + 3).sum::<u16>();
    while needed(&hints) + needed(last) > rest.width && hints.pop().is_some() {}
    hints.iter().chain(last).fold(rest, |rest, (key, what)| {
        let rest = pen.text(rest, key, Bold(Role::Accent));
        pen.text(rest, &format!(" {what}  "), Role::Dim)
    });
}

fn keys(cx: &Context, actions: &[Action]) -> String {
    let keys = Vec::from_iter(actions.iter().filter_map(|&action| cx.key_for(action)));
    keys.join(if keys.iter().all(|key| width(key) == 1) { "" } else { " " })
}

fn view_hints(cx: &Context, of_row: impl FnOnce() -> Hints) -> Hints {
    use Action::*;
    const PRESETS: &[Action] = &[Preset(-1), Preset(1)];
    match cx.scope {
        Scope::Editor => {
            let mut hints = of_row();
            // A row that must be finished first offers no way to another.
            if hints.iter().all(|(_, what)| *what != "done") {
                let everywhere: Hints = vec![
                    (&[Page(1)], "page"),
                    (&[Find], "find"),
                    (&[Save], "save"),
                    (&[Undo], "undo"),
                    (&[Browse], "presets"),
                    (&[Learn], "learn"),
                ];
                hints.extend(everywhere);
            }
            hints
        }
        Scope::Scopes => {
            vec![(&[Freeze], "freeze"), (&[PeakHold], "peaks"), (&[Scopes], "back"), (PRESETS, "preset")]
        }
        Scope::Stage => {
            let lock: (&[Action], _) = (&[Lock], if cx.app.stage().is_locked { "unlock" } else { "lock" });
            let mut hints: Hints = match cx.app.set_list() {
                Some(_) => vec![
                    (&[Search], "songs"),
                    lock,
                    (PRESETS, "scene"),
                    (&[Backing], "start"),
                    (&[Transport(Command::PlayPause)], "pause"),
                    (&[Song(-1), Song(1)], "song"),
                ],
                None => vec![(PRESETS, "preset"), lock],
            };
            hints.extend::<Hints>(vec![(&[Volume(-1), Volume(1)], "volume"), (&[Click], "click")]);
            if !cx.app.stage().is_locked {
                hints.insert(2, (&[Stage], "back"));
            }
            hints
        }
        Scope::Help => vec![(&[Scroll(-1), Scroll(1)], "scroll"), (&[Silence], "back")],
        _ => vec![
            (PRESETS, "preset"),
            (&[Page(1)], "edit"),
            (&[Pedal], "sustain"),
            (&[Octave(-1), Octave(1)], "octave"),
            (&[Search], "search"),
            (&[Find], "find"),
            (&[Favourite], "favourite"),
            (&[Record], "record"),
            (&[Scopes], "scopes"),
        ],
    }
}
