//! The song from left to right: its waveform, its scenes, any loop, and where it stands.

use ratatui::layout::Rect;

use super::widgets::pen::{Bold, Pen, below, split};
use crate::app::App;
use crate::devices::audio::{Motion, TransportStatus};
use crate::engine::Song;
use crate::formats::set_list::Scene;
use crate::formats::theme::Role;
use crate::text::clock;

/// A song with no file is drawn this far past its last scene.
const OPEN_BARS: f64 = 8.0;

fn end(song: &Song) -> Option<f64> {
    let past_sections = || Some(song.grid.seconds_of_bar(song.grid.bar_at(song.sections.last()?.seconds) + OPEN_BARS));
    song.end.or_else(past_sections).filter(|&end| end > song.start())
}

pub fn has_length(app: &App) -> bool {
    app.transport().song.as_deref().and_then(end).is_some()
}

/// Such as "bar 12". Before bar 1 it counts down.
pub fn bar(status: &TransportStatus) -> String {
    match status.bar() {
        Some(bar @ 1..) => format!("bar {bar}"),
        Some(bar) if status.motion == Motion::Running => format!("in {}", 1 - bar),
        _ => "bar 1".into(),
    }
}

/// Such as "▸ bar 12  2:31 left  loop".
pub fn position(app: &App) -> String {
    let status = app.transport();
    let motion = match status.motion {
        Motion::Running => "▸",
        Motion::Paused => "paused",
        Motion::Stopped => "stopped",
    };
    let left = status.seconds_left().map(|seconds| format!("  {} left", clock(seconds.ceil()))).unwrap_or_default();
    let looping = status.looped.map(|_| "  loop").or(status.mark.map(|_| "  mark")).unwrap_or_default();
    format!("{motion} {}{left}{looping}", bar(status))
}

/// With more than one row, the first has the scenes' names.
pub fn draw(app: &App, pen: &mut Pen, area: Rect) {
    let status = app.transport();
    let Some((song, end)) =
        status.song.as_deref().and_then(|song| Some((song, end(song)?))).filter(|_| !area.is_empty())
    else {
        return;
    };
    let step = (end - song.start()) / f64::from(area.width);
    let column = |seconds: f64| (((seconds - song.start()) / step) as u16).min(area.width - 1);
    let (wave, here) = (below(area, (area.height > 1).into()), column(status.seconds));
    for offset in 0..area.width {
        let levels = status.waveform.as_deref().unwrap_or_default();
        let [from, to] = [offset, offset + 1].map(|edge| {
            (((song.start() + f64::from(edge) * step) / end * levels.len() as f64) as usize).min(levels.len())
        });
        let to = to.max(from + usize::from(song.start() + f64::from(offset) * step >= 0.0)).min(levels.len());
        let level = levels[from..to].iter().map(|level| level * level).sum::<f32>() / (to - from).max(1) as f32;
        let role = match status.looped.or(status.mark.map(|mark| [mark, status.seconds])) {
            Some([start, end]) if (column(start)..=column(end)).contains(&offset) => Role::Modulation,
            _ if offset < here => Role::Accent,
            _ => Role::Dim,
        };
        pen.column(
            Rect { x: wave.x + offset, ..wave },
            ((level.sqrt() * f32::from(8 * wave.height)).round() as usize).max(1),
            role,
        );
    }
    for (index, section) in song.sections.iter().enumerate().filter(|_| area.height > 1) {
        let room = split(area, song.sections.get(index + 1).map_or(area.width, |next| column(next.seconds))).0;
        let title =
            app.set_list().and_then(|open| open.list().scene(section.scene)).map(Scene::title).unwrap_or_default();
        let rest = pen.text(split(room, column(section.seconds)).1, "▏", Role::Dim);
        _ = if app.scene_index() == Some(section.scene) {
            pen.text(rest, &title, Bold(Role::Accent))
        } else {
            pen.text(rest, &title, Role::Dim)
        };
    }
    (wave.top()..wave.bottom()).for_each(|y| pen.put(wave.x + here, y, '┃', Bold(Role::Text)));
}
