//! How the sound really stands, and the warnings that have gone by.

use ratatui::layout::Rect;

use crate::devices::audio::AudioState;
use crate::formats::theme::Role;
use crate::text::count;
use crate::tui::context::Context;
use crate::tui::widgets::pen::{Bold, Pen, below, split};

pub fn draw(cx: &Context, pen: &mut Pen, area: Rect) {
    let (app, devices, mut facts) = (cx.app, cx.app.devices(), Vec::new());
    if let AudioState::Playing { stream, .. } = devices.audio() {
        let detail = format!(", {}, {}", count(stream.channels.into(), "channel"), stream.format);
        let detail = if area.width >= 36 { detail.as_str() } else { "" };
        facts.extend([
            ("Output", stream.output.name.clone()),
            ("Format", format!("{} Hz{detail}", stream.rate)),
            ("Buffer", format!("{} frames", stream.buffer)),
            ("Latency", format!("{:.1} ms", devices.latency_ms())),
            ("Priority", if stream.real_time { "real-time" } else { "normal" }.into()),
        ]);
    }
    let (dropouts, late) = (devices.readings().dropouts, devices.readings().late_callbacks);
    facts.extend([
        ("Load", format!("{:.1} %", 100.0 * devices.load())),
        ("Dropouts", dropouts.to_string()),
        ("Too slow", late.to_string()),
    ]);
    let residence = devices.residence();
    if residence.megabytes > 0 {
        facts.extend([
            ("Samples", format!("{} % of {} MB in memory", residence.per_cent, residence.megabytes)),
            ("Late", count(residence.late_notes as usize, "note")),
        ]);
    }
    pen.heading(area, "Now", Bold(Role::Dim));
    let mut rest = below(area, 1);
    for (label, value) in facts {
        pen.text(rest, label, Role::Dim);
        pen.text(split(rest, 9).1, &value, Role::Text);
        rest = below(rest, 1);
    }

    let audio = match devices.audio() {
        AudioState::Silent { why, .. } => Some(why.as_str()),
        AudioState::Playing { compromise, .. } => compromise.as_deref(),
        AudioState::Opening => None,
    };
    let earlier = cx.messages.warnings().filter(|&warning| Some(warning) != audio);
    for problem in audio.into_iter().chain(devices.inputs().err().map(String::as_str)).chain(earlier) {
        rest = pen.wrapped(below(rest, u16::from(area.height > 12)), &format!("! {problem}"), Role::Warning);
    }
    pen.wrapped(below(rest, 1), &format!("Your files are in {}", app.folder().root().display()), Role::Dim);
}
