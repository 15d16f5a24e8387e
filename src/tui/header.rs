//! The top row: the preset, and how the engine is doing.

use ratatui::layout::Rect;

use super::context::Context;
use super::widgets::pen::{Bold, Pen, split};
use crate::app::App;
use crate::devices::audio::{AudioState, Motion};
use crate::formats::theme::Role;
use crate::patch::MasterSetting;
use crate::text::clock;

const METER_RANGE_DB: f32 = 48.0;

pub fn draw(cx: &Context, pen: &mut Pen, area: Rect) {
    let (app, devices, wide) = (cx.app, cx.app.devices(), area.width >= 110);
    let mut rest = split(area, area.width - 1).0;
    for (side, name) in [(1, " R "), (0, "  L ")] {
        rest = meter(pen, rest, if wide { 12 } else { 5 }, cx.scopes.levels_db()[side]);
        rest = pen.right(rest, name, Role::Dim);
    }
    rest = match app.devices().audio() {
        _ if devices.status().limiting => pen.right(rest, "  LIMIT", Bold(Role::Warning)),
        AudioState::Opening => rest,
        AudioState::Silent { .. } => pen.right(rest, "  silent", Role::Warning),
        AudioState::Playing { .. } => pen.right(rest, &format!("  {:4.1} ms", devices.latency_ms()), Role::Dim),
    };
    // On a narrow screen the master section takes the place of the figures.
    let master = master(app);
    if wide || master.is_empty() {
        rest = pen.right(
            rest,
            &format!("  cpu {:.0}%", 100.0 * devices.load()),
            if devices.load() > 0.7 { Role::Warning } else { Role::Dim },
        );
        rest = pen.right(
            rest,
            &format!("  voices {}/{}", devices.status().voices, app.patch().values.most_voices()),
            Role::Dim,
        );
    }
    rest = pen.right(rest, &master, Bold(Role::Modulation));
    let running = (app.transport().motion == Motion::Running).then_some(app.transport().seconds);
    if let Some(seconds) = running.or(devices.readings().file_seconds) {
        rest = pen.right(rest, &format!(" ▸ {}", clock(seconds)), Bold(Role::Accent));
    }
    if let Some(seconds) = app.performance().recorded_seconds(app.now()) {
        rest = pen.right(rest, &format!(" ● REC {}", clock(seconds as f64)), Bold(Role::Warning));
    }

    let (title, is_modified) = match app.set_list().zip(app.zone()) {
        Some((open, zone)) => {
            // A preset that is missing has another standing in for it.
            let name = if open.has_preset() { app.entry().name.clone() } else { zone.title() };
            (format!("{}.{} {name}", open.place().scene + 1, open.place().zone + 1), open.is_modified())
        }
        None => (app.entry().name.clone(), app.editor().is_modified()),
    };
    let mark = match (app.editor().is_comparing(), is_modified) {
        (true, _) => " (as saved)",
        (_, true) => " *",
        _ => "",
    };
    rest = pen.text(rest, " keywave  ", Bold(Role::Accent));
    let name = pen.text(split(rest, rest.width.saturating_sub(mark.len() as u16)).0, &title, Bold(Role::Text));
    pen.text(split(rest, name.x - rest.x).1, mark, Bold(Role::Modulation));
}

/// Whatever of the master section is not neutral.
fn master(app: &App) -> String {
    let (master, (beat, beats)) = (&app.settings().master, app.devices().status().count);
    let items = [
        (!master.is_default(MasterSetting::Volume), master.display(MasterSetting::Volume)),
        (!master.is_default(MasterSetting::Transpose), master.display(MasterSetting::Transpose)),
        (master.bands_db() != [0.0; 3], "EQ".into()),
        (!master.is_default(MasterSetting::Backing), format!("backing {}", master.display(MasterSetting::Backing))),
        (!master.is_default(MasterSetting::Click), format!("click {}/{beats}", beat + 1)),
    ];
    items.into_iter().filter(|(shown, _)| *shown).flat_map(|(_, text)| ["  ".into(), text]).collect()
}

/// Draws at the right end of the row, and returns what is left of it.
pub fn meter(pen: &mut Pen, row: Rect, cells: u16, level_db: f32) -> Rect {
    let (rest, meter) = split(row, row.width.saturating_sub(cells));
    for (cell, x) in (meter.left()..meter.right()).enumerate() {
        let share = cell as f32 / f32::from(cells);
        if level_db > (share - 1.0) * METER_RANGE_DB {
            pen.put(
                x,
                row.y,
                '■',
                ratatui::style::Style::new().fg(pen.palette.blend(Role::SpectrumLow, Role::SpectrumHigh, share)),
            );
        } else {
            pen.put(x, row.y, '·', Role::Border);
        }
    }
    rest
}
