//! The line of messages and help, the key hints, and the banner for when there is no sound.

use ratatui::layout::Rect;

use super::pen::{Bold, Pen, split, width, wrap};
use crate::app::bars::{Bar, Chart};
use crate::app::bindings::{Action, Scope};
use crate::app::dialog::Dialog;
use crate::app::panel::PanelRow;
use crate::app::{App, Row};
use crate::devices::audio::AudioState;
use crate::formats::theme::Role;
use crate::patch::{Effects, Kind, Param, Route, Step};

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
    if let Some(target) = app.learning {
        let how = if target.kind().is_some() { "Turn a knob" } else { "Press a pedal, a button or a pad" };
        let text = format!("{how} to give it {target}, or press {}", app.key_name(Action::Silence));
        pen.text(area, &text, Bold(Role::Modulation));
        return;
    }
    let (text, id) = match (app.picker(), app.edited_row()) {
        (Some(picker), _) => {
            picker.get(picker.selected).map(|item| (item.about.clone(), item.group.clone())).unwrap_or_default()
        }
        _ if app.scope() == Scope::Stage => Default::default(),
        _ if app.scope() != Scope::Editor => (app.editor.entry.preset.description.clone(), String::new()),
        (_, Row::Param(param)) => (param.help().into(), param.id()),
        (_, Row::Route(route)) => {
            let how = || {
                format!(
                    "{} makes a route here, and so does {} on any slider",
                    app.key_name(Action::Type),
                    app.key_name(Action::Route)
                )
            };
            (app.describe_route(route).unwrap_or_else(how), Route::Amount.of(route).id())
        }
        (_, Row::Bar(bar)) => (bar.describe(app.patch()), bar.chart.param().id()),
        (_, Row::Effect(_)) => {
            ("The sound goes through the effects from the top down".into(), Param::from(Effects::Order).id())
        }
        (_, Row::Setting(setting)) => (setting.help().into(), String::new()),
        (_, Row::Panel(row)) => (app.panel_help(row), String::new()),
    };
    let rest = pen.text(area, &text, if app.routing().is_some() { Role::Modulation } else { Role::Text });
    if rest.width > width(&id) + 1 {
        pen.right(rest, &id, Role::Dim);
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

    let mut hints = app.dialog.as_ref().map_or_else(|| view_hints(app), |dialog| dialog_hints(app, dialog));
    // The way to help and the way out are shown however little room there is.
    let last = [(keys(app, &[Action::Help]), "help"), (keys(app, &[Action::Quit]), "quit")];
    let last = &Vec::from_iter(
        last.into_iter()
            .skip(if app.locked { 2 } else { app.dialog.is_some().into() })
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

/// Keys and what they do, the most needed first.
type Hints = Vec<(String, &'static str)>;

fn keys(app: &App, actions: &[Action]) -> String {
    let keys: Vec<_> = actions.iter().filter_map(|&action| app.key_for(action)).collect();
    keys.join(if keys.iter().all(|key| width(key) == 1) { "" } else { " " })
}

fn dialog_hints(app: &App, dialog: &Dialog) -> Hints {
    let listen = if app.audition.is_on { "hush" } else { "listen" };
    let hints = match app.picker() {
        Some(picker) if picker.subject.is_audible() => {
            vec![("↑↓", "choose"), ("Enter", "take"), ("Tab", listen), ("Esc", "go back")]
        }
        Some(_) => vec![("↑↓", "choose"), ("Enter", "go"), ("Esc", "cancel")],
        None if dialog.is_search() => vec![("↑↓", "choose"), ("Enter", "keep"), ("Esc", "go back")],
        None => vec![("Enter", "confirm"), ("Esc", "cancel")],
    };
    hints.into_iter().map(|(key, what)| (key.into(), what)).collect()
}

fn view_hints(app: &App) -> Hints {
    use Action::*;
    let (presets, select) = ([Preset(-1), Preset(1)], [Select(-1), Select(1)]);
    let adjust = [Adjust(-1, Step::Coarse), Adjust(1, Step::Coarse)];
    let everywhere: [(&[Action], _); 5] =
        [(&[Find], "find"), (&[Save], "save"), (&[Undo], "undo"), (&[Browse], "presets"), (&[Learn], "learn")];
    let hints: Vec<(&[Action], _)> = match (app.scope(), app.row()) {
        (Scope::Editor, _) if app.routing().is_some() => {
            vec![(&adjust, "amount"), (&[Type], "done"), (&[Reset], "remove")]
        }
        (Scope::Editor, row) => {
            let own: Vec<(&[Action], _)> = match row {
                Row::Bar(Bar { chart: Chart::Harmonics(_), .. }) => {
                    vec![(&adjust, "choose"), (&select, "height"), (&[Type], "type")]
                }
                Row::Bar(_) => {
                    vec![(&adjust, "choose"), (&select, "height"), (&[Reset], "end here"), (&[Type], "type")]
                }
                Row::Effect(_) => vec![(&adjust, "earlier, later"), (&[Type], "open"), (&[Reset], "usual order")],
                Row::Route(_) => vec![(&adjust, "amount"), (&[Type], "change"), (&[Reset], "remove")],
                Row::Param(param) => match (param.reach(), param.kind()) {
                    (Some(_), _) => vec![(&adjust, "adjust"), (&[Route], "modulate")],
                    (_, Kind::Number(_) | Kind::Whole(_)) => vec![(&adjust, "adjust"), (&[Type], "type")],
                    (_, Kind::Text(text)) if text.is_typed() => vec![(&[Type], "type")],
                    _ => vec![(&adjust, "adjust"), (&[Type], "list")],
                },
                Row::Panel(PanelRow::Scene(_)) => vec![(&select, "play"), (&adjust, "move"), (&[Stage], "stage")],
                Row::Panel(_) => vec![(&adjust, "adjust"), (&[Type], "open")],
                Row::Setting(setting) if setting.is_list() => vec![(&adjust, "adjust"), (&[Type], "list")],
                Row::Setting(_) => vec![(&adjust, "adjust")],
            };
            [&own[..], &[(&[Page(1)], "page")], &everywhere].concat()
        }
        (Scope::Scopes, _) => {
            vec![(&[Freeze], "freeze"), (&[PeakHold], "peaks"), (&[Scopes], "back"), (&presets, "preset")]
        }
        (Scope::Stage, _) => vec![
            (&presets, if app.gig.is_some() { "scene" } else { "preset" }),
            (&[Lock], if app.locked { "unlock" } else { "lock" }),
            (&[Volume(-1), Volume(1)], "volume"),
            (&[Stage], "back"),
            (&[Click], "click"),
        ],
        (Scope::Help, _) => vec![(&[Scroll(-1), Scroll(1)], "scroll"), (&[Silence], "back")],
        _ => vec![
            (&presets, "preset"),
            (&[Page(1)], "edit"),
            (&[Pedal], "sustain"),
            (&[Octave(-1), Octave(1)], "octave"),
            (&[Search], "search"),
            (&[Find], "find"),
            (&[Favourite], "favourite"),
            (&[Record], "record"),
            (&[Scopes], "scopes"),
        ],
    };
    hints.into_iter().map(|(actions, what)| (keys(app, actions), what)).collect()
}
