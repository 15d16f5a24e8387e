//! The setup page: settings on the left, and on the right how things really stand.

use ratatui::layout::Rect;

use super::list::{self, Line, list_and_picture};
use super::pen::{Bold, Pen, below, split};
use super::rows;
use crate::app::App;
use crate::devices::audio::AudioState;
use crate::formats::theme::Role;
use crate::text::count;

pub fn latency_ms(app: &App) -> f32 {
    app.devices.audio.latency_ms(app.monitor.status.latency, app.monitor.readings.latency)
}

pub fn draw(app: &App, pen: &mut Pen, area: Rect) {
    let settings = app.settings_rows();
    let mut lines = Vec::new();
    for (place, setting) in settings.iter().enumerate() {
        if place == 0 || settings[place - 1].heading() != setting.heading() {
            lines.push(Line::Heading(setting.heading(), None));
        }
        lines.push(Line::Row(place));
    }
    let (left, right) = list_and_picture(area);
    list::draw(app, pen, left, &lines, |pen, row, place| {
        let (label, value) = app.describe_setting(&settings[place.index]);
        rows::stepper(pen, row, place, &label, &value, false);
    });
    status(app, pen, right);
}

fn status(app: &App, pen: &mut Pen, area: Rect) {
    let (monitor, mut facts) = (&app.monitor, Vec::new());
    if let AudioState::Playing { stream, .. } = &app.devices.audio {
        let detail = format!(", {}, {}", count(stream.channels.into(), "channel"), stream.format);
        let detail = if area.width >= 36 { detail.as_str() } else { "" };
        facts.extend([
            ("Output", stream.output.name.clone()),
            ("Format", format!("{} Hz{detail}", stream.rate)),
            ("Buffer", format!("{} frames", stream.buffer)),
            ("Latency", format!("{:.1} ms", latency_ms(app))),
            ("Priority", if stream.real_time { "real-time" } else { "normal" }.into()),
        ]);
    }
    let (dropouts, late) = (monitor.readings.dropouts, monitor.readings.late_callbacks);
    facts.extend([
        ("Load", format!("{:.1} %", 100.0 * monitor.load)),
        ("Dropouts", dropouts.to_string()),
        ("Too slow", late.to_string()),
    ]);
    pen.heading(area, "Now", Bold(Role::Dim));
    let mut rest = below(area, 1);
    for (label, value) in facts {
        pen.text(rest, label, Role::Dim);
        pen.text(split(rest, 9).1, &value, Role::Text);
        rest = below(rest, 1);
    }

    let audio = match &app.devices.audio {
        AudioState::Silent { why, .. } => Some(why),
        AudioState::Playing { compromise, .. } => compromise.as_ref(),
        AudioState::Opening => None,
    };
    let earlier = app.messages.warnings.iter().filter(|&warning| Some(warning) != audio);
    for problem in audio.into_iter().chain(app.devices.inputs.as_ref().err()).chain(earlier) {
        rest = pen.wrapped(below(rest, u16::from(area.height > 12)), &format!("! {problem}"), Role::Warning);
    }
    pen.wrapped(below(rest, 1), &format!("Your files are in {}", app.folder.root().display()), Role::Dim);
}
