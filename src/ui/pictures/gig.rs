//! Pictures of a scene's zones, the room's EQ, a keyboard's touch, and what MIDI brings.

use midly::MidiMessage;
use ratatui::layout::Rect;

use crate::app::App;
use crate::devices::midi::{Handling, Seen};
use crate::dsp::equalizer::Bands;
use crate::formats::theme::Role;
use crate::library::scenes::Missing;
use crate::patch::{DeviceSetting, ZoneSetting, note_name};
use crate::ui::canvas::sketch;
use crate::ui::pen::{Bold, Pen, below, split};

/// The colour of each zone, here and on the piano.
pub const ZONE_ROLES: [Role; 8] = [
    Role::Scope,
    Role::Warning,
    Role::SpectrumLow,
    Role::SpectrumHigh,
    Role::Accent,
    Role::Modulation,
    Role::Dim,
    Role::Border,
];

/// Each zone on an 88-key keyboard, and what the set list lacks.
pub fn scene(app: &App, pen: &mut Pen, area: Rect) {
    let (Some(gig), mut rest) = (&app.gig, area) else { return };
    if let Some(scene) = app.scene() {
        pen.heading(rest, &scene.title(), Bold(Role::Dim));
        rest = below(rest, 1);
        let is_tight = usize::from(rest.height) < 2 * scene.zones.len();
        for (index, (zone, role)) in scene.zones.iter().zip(ZONE_ROLES).enumerate() {
            let settings = &zone.settings;
            let (words, keys) = if is_tight { split(rest, rest.width / 2) } else { (rest, below(rest, 1)) };
            let range = format!(" {}..{}", settings.display(ZoneSetting::LowKey), settings.display(ZoneSetting::HighKey));
            let words = if is_tight { words } else { pen.right(words, &range, Role::Dim) };
            let mark = [(ZoneSetting::Mute, " (mute)"), (ZoneSetting::Solo, " (solo)")]
                .into_iter()
                .find(|(dial, _)| settings.is_on(*dial));
            let text = format!("{} {}{}", index + 1, zone.title(), mark.map_or("", |(_, mark)| mark));
            _ = if index == gig.place.zone {
                pen.text(words, &text, Bold(Role::Accent))
            } else {
                pen.text(words, &text, Role::Text)
            };
            for (column, x) in (keys.left()..keys.right()).enumerate().filter(|_| keys.height > 0) {
                let [from, to] = [column, column + 1].map(|column| 21 + (88 * column / usize::from(keys.width)) as i32);
                let plays = (from..to.max(from + 1)).any(|note| settings.has_key(note));
                pen.put(x, keys.y, if plays { '━' } else { '·' }, if plays { role } else { Role::Border });
            }
            rest = below(rest, if is_tight { 1 } else { 2 });
        }
        rest = pen.wrapped(below(rest, 1), &scene.notes.replace('\n', " "), Role::Dim);
    }
    let here = app.scene_index().map(|scene| app.problems_of(scene)).unwrap_or_default();
    let elsewhere = Missing::distinct(&gig.problems).filter(|missing| !here.contains(&missing.why));
    for problem in here.iter().cloned().chain(elsewhere.map(Missing::to_string)) {
        rest = pen.wrapped(rest, &format!("! {problem}"), Role::Warning);
    }
}

pub fn equalizer(app: &App, pen: &mut Pen, area: Rect) {
    let (art, bands_db) = (Rect { height: area.height - 1, ..area }, app.settings.master.bands_db());
    super::effects::equalizer(pen, art, Bands::broad(bands_db), super::lit(bands_db != [0.0; 3]));
    pen.centre(below(area, art.height), "20 Hz to 20 kHz", Role::Dim);
}

/// The velocity curve with the latest strikes on it, and under it the latest messages.
pub fn touch_and_monitor(app: &App, pen: &mut Pen, area: Rect) {
    let mut rest = area;
    if let Some(input) = app.midi_input() {
        let (mut settings, art) = (app.settings.midi.device(input), Rect { height: area.height * 2 / 5, ..area });
        if let Some([softest, hardest]) = app.calibrated() {
            (settings[DeviceSetting::Softest], settings[DeviceSetting::Hardest]) = (softest, hardest);
        }
        let curve = |x: f32| f32::from(settings.velocity((1.0 + 126.0 * x).round() as u8)) / 127.0;
        let struck = app.midi.seen.iter().filter(|seen| seen.device == input).filter_map(|seen| match seen.message {
            MidiMessage::NoteOn { vel, .. } if vel > 0 => Some(vel.as_int()),
            _ => None,
        });
        let struck = app.midi.calibration.clone().unwrap_or_else(|| struck.take(6).collect());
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
    if app.midi.seen.is_empty() {
        pen.text(below(rest, 1), "Nothing has arrived yet", Role::Dim);
    }
    for (seen, row) in app.midi.seen.iter().zip(below(rest, 1).rows()) {
        let row = pen.text(row, &format!("{:>2} ", seen.channel + 1), Role::Dim);
        let row = pen.text(row, &describe(seen.message), Role::Text);
        let row = pen.text(row, &handling(seen), Role::Modulation);
        pen.right(split(row, 2).1, if row.width > 20 { &seen.device } else { "" }, Role::Dim);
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
