//! The rows at the foot of the stage view.

use ratatui::layout::Rect;

use crate::app::{App, OpenSetList};
use crate::choice::Choice;
use crate::devices::audio::Motion;
use crate::formats::set_list::Scene;
use crate::formats::theme::Role;
use crate::patch::{MasterSetting, ZoneSetting};
use crate::text::count;
use crate::tui::context::Context;
use crate::tui::widgets::palette::ZONE_ROLES;
use crate::tui::widgets::pen::{Bold, Pen, split, width};
use crate::tui::{header, timeline};

/// Each zone's sound with its level as it is heard, and then the rotary speaker.
fn zone_labels(app: &App) -> Vec<(String, String, Role)> {
    let mut labels = Vec::new();
    if let Some((open, scene)) = app.set_list().zip(app.scene()) {
        let has_solo = scene.zones.iter().any(|zone| zone.settings.is_on(ZoneSetting::Solo));
        for (index, (zone, role)) in scene.zones.iter().zip(ZONE_ROLES).enumerate() {
            let moved = open.moved_levels().find(|&(moved, _)| moved == index);
            let level = ZoneSetting::Level
                .spec()
                .kind
                .display(moved.map_or(zone.settings[ZoneSetting::Level], |(_, db)| db).round());
            let is_muted =
                zone.settings.is_on(ZoneSetting::Mute) || (has_solo && !zone.settings.is_on(ZoneSetting::Solo));
            labels.push(if is_muted { (zone.title(), "mute".into(), Role::Dim) } else { (zone.title(), level, role) });
        }
    }
    labels.extend(
        app.devices().status().rotary.map(|speed| ("rotary".into(), speed.name().to_uppercase(), Role::Modulation)),
    );
    labels
}

/// The width that one label is given, and how many rows they all take.
pub fn zone_grid(app: &App, columns: u16) -> (u16, u16) {
    let labels = zone_labels(app);
    let widest = labels.iter().map(|(name, value, _)| width(name) + width(value) + 5).max().unwrap_or(1);
    let across = (columns / widest).max((labels.len() as u16).div_ceil(2)).max(1);
    ((columns / across).min(widest), (labels.len() as u16).div_ceil(across))
}

pub fn zones(app: &App, pen: &mut Pen, area: Rect) {
    let cell = zone_grid(app, area.width).0;
    let cells = area
        .rows()
        .flat_map(|row| (0..area.width / cell).map(move |place| split(split(row, place * cell).1, cell - 1).0));
    for ((name, value, role), cell) in zone_labels(app).into_iter().zip(cells) {
        let rest = pen.text(cell, "■ ", role);
        let end = pen.text(split(rest, rest.width.saturating_sub(width(&value) + 1)).0, &name, Role::Text);
        pen.text(split(rest, end.x - rest.x + 1).1, &value, Bold(role));
    }
}

/// What comes next, and at the right where the song stands.
pub fn next(app: &App, open: &OpenSetList, pen: &mut Pen, row: Rect) {
    let (status, list) = (app.transport(), open.list());
    let rest = match open.missing_backing() {
        Some(_) if !timeline::has_length(app) && status.motion == Motion::Stopped => {
            pen.right(row, "  the backing is missing", Bold(Role::Warning))
        }
        _ if timeline::has_length(app) || status.motion != Motion::Stopped => {
            pen.right(row, &format!("  {}", timeline::position(app)), Bold(Role::Accent))
        }
        _ => row,
    };
    let due = status.song.as_ref().filter(|_| status.motion == Motion::Running).and_then(|song| {
        let section = song.sections.get(song.section_at(status.seconds)? + 1)?;
        let is_reached = status.looped.is_none_or(|[_, end]| section.seconds < end);
        is_reached.then_some((section.scene, song.grid.bar_at(section.seconds) as i32 - status.bar()?))
    });
    let following = due.map_or(open.next_scene(), |(scene, _)| scene);
    let is_same_song = list.locate(following).map(|(song, _)| song) == open.song_index();
    let title = if is_same_song { list.scene(following).map(Scene::title) } else { list.title_of(following) };
    let rest = pen.text(rest, if is_same_song || title.is_none() { "Next  " } else { "Next song  " }, Role::Dim);
    let rest = pen.text(rest, if app.problems_of(following).is_empty() { "" } else { "! " }, Bold(Role::Warning));
    let rest = pen.text(rest, &title.unwrap_or("the end".into()), Bold(Role::Modulation));
    if let Some((_, bars)) = due {
        pen.text(rest, &format!(" in {}", count(bars.max(1) as usize, "bar")), Role::Text);
    }
}

/// Tempo and beat, transposition, volume and level.
pub fn standing(cx: &Context, pen: &mut Pen, row: Rect) {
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
    let semitones = master[MasterSetting::Transpose]
        + app.set_list().zip(app.scene_index()).map_or(0.0, |(open, scene)| open.list().semitones_of(scene));
    let transposition = format!("transpose {}", MasterSetting::Transpose.spec().kind.display(semitones));
    _ = if semitones == 0.0 {
        pen.right(rest, &transposition, Role::Dim)
    } else {
        pen.right(rest, &transposition, Bold(Role::Warning))
    };
}
