//! The line under the editor: how the keys, pedals and controllers stand.

use ratatui::layout::Rect;

use super::pen::{Bold, Pen, width};
use crate::app::App;
use crate::app::bindings::Scope;
use crate::dsp::gain_to_db;
use crate::formats::theme::Role;
use crate::library::tunings;

pub fn draw(app: &App, pen: &mut Pen, row: Rect) {
    let (performer, status) = (&app.performer, &app.monitor.status);
    let plain = |text: String| Some((text, Role::Dim));
    let lit = |shown: bool, text: String| shown.then_some((text, Role::Modulation));
    let tuning = app
        .gig
        .as_ref()
        .and_then(|gig| gig.tuning.as_deref())
        .or(app.settings.tuning.as_deref())
        .or(app.settings.keymap.as_deref());
    // Whatever can make a player think that the instrument is broken comes first.
    let items = [
        level("CC7", status.volume_cut),
        level("CC11", status.expression_cut),
        plain(format!("oct {}", performer.octave)),
        plain(format!("vel {}", performer.velocity)),
        lit(status.sustain, "ped ●".into()).or(plain("ped ○".into())),
        lit(performer.latch, "latch".into()),
        tuning.map(|name| (tunings::title(name), Role::Modulation)),
        lit(status.wheel > 0.0, format!("wheel {:.0}%", 100.0 * status.wheel)),
        lit(status.bend != 0.0, format!("bend {:+.0}%", 100.0 * status.bend)),
        lit(status.follows_clock, format!("clock {:.0}", status.bpm)),
    ];
    let selected = app.row().param().filter(|_| app.scope() == Scope::Editor);
    let idle = selected.and_then(|param| app.idle(param));
    let row = idle.map_or(row, |why| pen.right(row, &format!(" idle: {why} "), Bold(Role::Text)));
    let rest = items.iter().flatten().fold(row, |rest, (text, role)| pen.text(rest, &format!(" {text} "), *role));
    let release = format!(" key release: {} ", app.devices.releases.name());
    if idle.is_none() && rest.width >= width(&release) {
        pen.right(rest, &release, Role::Dim);
    }
}

/// Both controllers act by their square.
fn level(name: &str, cut: f32) -> Option<(String, Role)> {
    match 2.0 * gain_to_db(1.0 - cut) {
        _ if cut >= 1.0 => Some((format!("{name} mutes"), Role::Warning)),
        db @ ..-0.5 => Some((format!("{name} {db:.0} dB"), if db < -20.0 { Role::Warning } else { Role::Modulation })),
        _ => None,
    }
}
