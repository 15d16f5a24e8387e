//! A picture of a keyboard's touch, and the latest messages with what became of each.

use midly::MidiMessage;
use ratatui::layout::Rect;

use super::MidiPage;
use crate::app::App;
use crate::devices::midi::{Handling, Seen};
use crate::formats::theme::Role;
use crate::patch::{DeviceSetting, note_name};
use crate::tui::widgets::canvas::sketch;
use crate::tui::widgets::pen::{Bold, Pen, below, split};

impl MidiPage {
    /// The velocity curve with the latest strikes on it, and under it the latest messages.
    pub(super) fn draw_touch_and_monitor(&self, app: &App, pen: &mut Pen, area: Rect) {
        let mut rest = area;
        if let Some(input) = self.input(app) {
            let (mut settings, art) = (app.settings().midi.device(input), Rect { height: area.height * 2 / 5, ..area });
            if let Some([softest, hardest]) = self.calibrated() {
                (settings[DeviceSetting::Softest], settings[DeviceSetting::Hardest]) = (softest, hardest);
            }
            let curve = |x: f32| f32::from(settings.velocity((1.0 + 126.0 * x).round() as u8)) / 127.0;
            let struck = self.seen.iter().filter(|seen| seen.device == input).filter_map(|seen| match seen.message {
                MidiMessage::NoteOn { vel, .. } if vel > 0 => Some(vel.as_int()),
                _ => None,
            });
            let struck = self.calibration.clone().unwrap_or_else(|| struck.take(6).collect());
            sketch(pen, art, Role::Border, |canvas| canvas.level(0.0, 0.0, 1.0, 4));
            sketch(pen, art, Role::Modulation, |canvas| {
                struck
                    .iter()
                    .map(|&velocity| f32::from(velocity - 1) / 126.0)
                    .for_each(|x| canvas.upright(x, 0.0, curve(x)));
            });
            sketch(pen, art, Role::Scope, |canvas| canvas.plot(curve));
            pen.centre(below(area, art.height), "velocity, from soft to hard", Role::Dim);
            rest = below(area, art.height + 1);
        }
        pen.heading(rest, "Monitor", Bold(Role::Dim));
        if self.seen.is_empty() {
            pen.text(below(rest, 1), "Nothing has arrived yet", Role::Dim);
        }
        for (seen, row) in self.seen.iter().zip(below(rest, 1).rows()) {
            let row = pen.text(row, &format!("{:>2} ", seen.channel + 1), Role::Dim);
            let row = pen.text(row, &describe(seen.message), Role::Text);
            let row = pen.text(row, &handling(seen), Role::Modulation);
            pen.right(split(row, 2).1, if row.width > 20 { &seen.device } else { "" }, Role::Dim);
        }
    }
}

fn describe(message: MidiMessage) -> String {
    match message {
        MidiMessage::NoteOn { key, vel } if vel > 0 => format!("{} at {vel}", note_name(key.as_int().into())),
        MidiMessage::NoteOn { key, .. } | MidiMessage::NoteOff { key, .. } => {
            format!("{} up", note_name(key.as_int().into()))
        }
        MidiMessage::Aftertouch { key, vel } => format!("{} pressure {vel}", note_name(key.as_int().into())),
        MidiMessage::Controller { controller, value } => format!("cc{controller} {value}"),
        MidiMessage::ProgramChange { program } => format!("program {program}"),
        MidiMessage::ChannelAftertouch { vel } => format!("pressure {vel}"),
        MidiMessage::PitchBend { bend } => format!("bend {:+}", bend.as_int()),
    }
}

fn handling(seen: &Seen) -> String {
    let job = match (seen.handling, seen.message) {
        (Handling::OtherChannel, _) => "other channel".into(),
        (Handling::Echo, _) => "our own, sent back".into(),
        (Handling::Mapped(target), _) => target.to_string(),
        (Handling::Played(played), arrived) if played != arrived => describe(played),
        (_, MidiMessage::Controller { controller, .. }) => match controller.as_int() {
            0 | 32 => "bank",
            1 => "wheel",
            6 | 38 | 96..=101 => "parameter",
            7 => "volume",
            10 => "pan",
            11 => "expression",
            64 => "sustain",
            66 => "sostenuto",
            67 => "soft",
            71 => "resonance",
            74 => "brightness",
            120 | 121 | 123.. => "channel mode",
            _ => "nothing",
        }
        .into(),
        _ => return String::new(),
    };
    format!(" → {job}")
}
