//! The line under the editor: how the keys, pedals and controllers stand.

use ratatui::layout::Rect;

use super::context::Context;
use super::widgets::pen::{Bold, Pen, width};
use crate::dsp::gain_to_db;
use crate::formats::theme::Role;
use crate::library::tunings;

pub fn draw(cx: &Context, pen: &mut Pen, row: Rect) {
    let (app, keyboard, status) = (cx.app, cx.keyboard, cx.app.devices().status());
    let plain = |text: String| Some((text, Role::Dim));
    let lit = |shown: bool, text: String| shown.then_some((text, Role::Modulation));
    let tuning = app.config().tuning_name();
    // Whatever can make a player think that the instrument is broken comes first.
    let items = [
        level("CC7", status.volume_cut),
        level("CC11", status.expression_cut),
        plain(format!("oct {}", keyboard.octave())),
        plain(format!("vel {}", keyboard.velocity())),
        lit(status.sustain, "ped ●".into()).or(plain("ped ○".into())),
        lit(app.performance().is_latched(), "latch".into()),
        tuning.map(|name| (tunings::title(name), Role::Modulation)),
        lit(status.wheel > 0.0, format!("wheel {:.0}%", 100.0 * status.wheel)),
        lit(status.bend != 0.0, format!("bend {:+.0}%", 100.0 * status.bend)),
        lit(status.follows_clock, format!("clock {:.0}", status.bpm)),
    ];
    let idle = cx.param.and_then(|param| app.idle(param));
    let row = idle.map_or(row, |why| pen.right(row, &format!(" idle: {why} "), Bold(Role::Text)));
    let rest = items.iter().flatten().fold(row, |rest, (text, role)| pen.text(rest, &format!(" {text} "), *role));
    let release = format!(" key release: {} ", keyboard.releases().name());
    if idle.is_none() && rest.width >= width(&release) {
        pen.right(rest, &release, Role::Dim);
    }
}

/// Volume and expression both act by their square.
fn level(name: &str, cut: f32) -> Option<(String, Role)> {
    match 2.0 * gain_to_db(1.0 - cut) {
        _ if cut >= 1.0 => Some((format!("{name} mutes"), Role::Warning)),
        db @ ..-0.5 => Some((format!("{name} {db:.0} dB"), if db < -20.0 { Role::Warning } else { Role::Modulation })),
        _ => None,
    }
}
