//! The stage view: where the set stands, in letters for two metres away.

use ratatui::layout::Constraint::{Fill, Length};
use ratatui::layout::{Layout, Margin, Rect};
use ratatui::style::Modifier;

use super::context::Context;
use super::keyboard::bindings::Action;
use super::widgets::big_text;
use super::widgets::pen::{Bold, Pen, edge, wrap};
use super::{header, status_line};
use crate::app::OpenSetList;
use crate::formats::set_list::Scene;
use crate::formats::theme::Role;
use crate::patch::MasterSetting;

pub fn draw(cx: &Context, pen: &mut Pen, area: Rect) {
    let app = cx.app;
    let title = app.set_list().map_or("Stage".into(), |open| match app.scene_index() {
        Some(scene) => format!("{}  {} of {}", open.title(), scene + 1, open.list().scenes.len()),
        None => open.title(),
    });
    let inside = pen.panel(area, &title, true).inner(Margin::new(1, 0));
    pen.right(edge(area, area.y), if app.stage().is_locked { " LOCKED " } else { "" }, Bold(Role::Warning));
    status_line::draw(cx, pen, edge(area, area.bottom() - 1));

    let (song, name, notes) = match app.scene() {
        Some(scene) if scene.song.is_empty() || scene.name.is_empty() => {
            (scene.title(), String::new(), scene.notes.as_str())
        }
        Some(scene) => (scene.song.clone(), scene.name.clone(), scene.notes.as_str()),
        None => (app.entry().name.clone(), String::new(), ""),
    };
    let notes =
        Vec::from_iter(notes.lines().flat_map(|line| wrap(line, inside.width)).take(usize::from(inside.height / 6)));
    let alarms = app.alarms();
    let rows = [
        Length(alarms.len() as u16),
        Fill(1),
        Fill((!name.is_empty()).into()),
        Length(notes.len() as u16 + 1),
        Length(1),
        Length(1),
    ];
    let [top, first, second, words, next, state] = Layout::vertical(rows).areas(inside);
    for (alarm, row) in alarms.iter().zip(top.rows()) {
        pen.centre(row, alarm, Bold(Role::Warning));
        pen.buffer.set_style(row, pen.palette.style(Role::Warning).add_modifier(Modifier::REVERSED));
    }
    big_text::draw(pen, first, &song, Role::Text);
    big_text::draw(pen, second, &name, Role::Accent);
    notes.iter().zip(words.rows()).for_each(|(line, row)| pen.centre(row, line, Bold(Role::Text)));
    if let Some(open) = app.set_list() {
        let following = open.next_scene();
        let rest = pen.right(next, &backing(cx), Bold(Role::Accent));
        let rest = pen.text(rest, "Next  ", Role::Dim);
        let rest = pen.text(rest, if app.problems_of(following).is_empty() { "" } else { "! " }, Bold(Role::Warning));
        pen.text(
            rest,
            &open.list().scenes.get(following).map_or("the end".into(), Scene::title),
            Bold(Role::Modulation),
        );
    }
    standing(cx, pen, state);
}

fn backing(cx: &Context) -> String {
    let app = cx.app;
    match (app.devices().readings().file_seconds, app.scene().filter(|scene| !scene.backing.is_empty())) {
        (Some(seconds), _) => format!(" ▸ backing {}", header::clock(seconds as u64)),
        (None, Some(_)) if app.set_list().and_then(OpenSetList::missing_backing).is_some() => {
            " the backing is missing".into()
        }
        (None, Some(_)) => format!(" {} starts the backing", cx.key_name(Action::Backing)),
        (None, None) => String::new(),
    }
}

/// Tempo and beat, transposition, volume and level.
fn standing(cx: &Context, pen: &mut Pen, row: Rect) {
    let (app, [left_db, right_db]) = (cx.app, cx.scopes.levels_db());
    let (status, master) = (app.devices().status(), &app.settings().master);
    let mut rest = pen.text(row, &format!("{:.0} bpm  ", status.bpm), Bold(Role::Text));
    let (beat, beats) = status.count;
    for number in 0..beats {
        let role = if number == 0 { Role::Warning } else { Role::Accent };
        rest = if number == beat { pen.text(rest, "██ ", role) } else { pen.text(rest, "── ", Role::Border) };
    }
    rest = header::meter(pen, rest, row.width / 6, left_db.max(right_db));
    rest = pen.right(rest, &format!("  volume {}  ", master.display(MasterSetting::Volume)), Role::Text);
    let semitones = master[MasterSetting::Transpose] + app.scene().map_or(0.0, |scene| scene.transpose);
    let transposition = format!("transpose {}", MasterSetting::Transpose.spec().kind.display(semitones));
    _ = if semitones == 0.0 {
        pen.right(rest, &transposition, Role::Dim)
    } else {
        pen.right(rest, &transposition, Bold(Role::Warning))
    };
}
