//! Pictures of how the keys are played: glide, touch, the arpeggio and the split.

use ratatui::layout::Rect;

use super::{bpm, lit, live};
use crate::app::App;
use crate::dsp::random::Random;
use crate::engine::pattern;
use crate::formats::theme::Role;
use crate::patch::{Arp, ArpMode, Beat, GlideMode, Second, SecondMode, Voice};
use crate::tui::widgets::canvas::sketch;
use crate::tui::widgets::pen::{Pen, below, centred, split};

/// The pitch of three notes, half a second each.
pub fn glide(app: &App, pen: &mut Pen, area: Rect) -> String {
    const NOTES: [f32; 4] = [0.0, 0.0, 12.0, 5.0];
    let slides = app.patch().values.choice::<GlideMode>(Voice::GlideMode) != GlideMode::Off;
    let (seconds, bend) = (live(app, Voice::Glide), live(app, Voice::GlideBend));
    let (low, high) = (bend.min(0.0) - 1.0, bend.max(0.0) + 13.0);
    sketch(pen, area, Role::Scope, |canvas| {
        canvas.plot(|x| {
            let note = ((3.0 * x) as usize).min(2);
            let left = (1.0 - 0.5 * (3.0 * x - note as f32 + 1e-3) / seconds.min(0.5)).max(0.0);
            let offset = bend + if slides { NOTES[note] - NOTES[note + 1] } else { 0.0 };
            (NOTES[note + 1] + offset * left - low) / (high - low)
        });
    });
    "pitch of 3 notes".into()
}

pub fn touch(app: &App, velocity: u8, pen: &mut Pen, area: Rect) -> String {
    let (sensitivity, level) = (live(app, Voice::Velocity), live(app, Voice::Level));
    let gain = |velocity: f32| level * (1.0 + sensitivity * (velocity - 1.0)).powi(2);
    let typed = f32::from(velocity) / 127.0;
    sketch(pen, area, Role::Border, |canvas| {
        canvas.level(0.0, 0.0, 1.0, 4);
        canvas.upright(typed, 0.0, gain(typed));
    });
    sketch(pen, area, Role::Scope, |canvas| canvas.plot(gain));
    "loudness by touch".into()
}

/// A piano roll of the pattern on the keys that are held, or else on a triad.
pub fn arpeggio(app: &App, pen: &mut Pen, area: Rect) -> String {
    let values = &app.patch().values;
    let mode: ArpMode = values.choice(Arp::Mode);
    let keys = match app.devices().status().keys_held.count_ones() {
        0 => 3,
        held => held as usize,
    };
    let (rhythm, octaves) = (app.patch().patterns().rhythm, live(app, Arp::Octaves) as usize);
    let (total, steps) = (keys * octaves, rhythm.beats().len().max(if area.width < 32 { 8 } else { 16 }));
    let start = |step: usize| (step as f32 + (step % 2) as f32 * live(app, Arp::Swing) / 2.0) / steps as f32;
    let mut random = Random::new(5);
    sketch(pen, area, Role::Border, |canvas| {
        (0..steps).step_by(4).for_each(|step| (0..8).for_each(|dot| canvas.dot(start(step), dot as f32 / 7.0)));
    });
    sketch(pen, area, lit(mode != ArpMode::Off), |canvas| {
        for (count, step) in (0..steps).filter(|&step| matches!(rhythm.at(step), Beat::Note | Beat::Accent)).enumerate()
        {
            let (lowest, together) = match mode {
                ArpMode::Chord => (count % octaves * keys, keys),
                _ => (pattern(mode, count, total, &mut random), 1),
            };
            let last = step + rhythm.ties(step);
            let end = start(last) + (start(last + 1) - start(last)) * live(app, Arp::Gate);
            for note in lowest..lowest + together {
                // An accent is twice as thick.
                for dot in if rhythm.at(step) == Beat::Accent { -1..3i8 } else { 0..2 } {
                    let y = (note as f32 + 0.5) / total as f32 - f32::from(dot) * 0.25 / f32::from(area.height);
                    canvas.level(y, start(step), end, 1);
                }
            }
        }
    });
    format!("{} at {:.0} bpm", app.patch().display(Arp::Rate.into()), bpm(app))
}

/// Which preset plays where on an 88-key keyboard.
pub fn zones(app: &App, pen: &mut Pen, area: Rect) -> String {
    let (patch, mode) = (app.patch(), app.patch().values.choice(Second::Mode));
    let area = centred(area, area.width, 5);
    let point = ((patch.values[Second::Split] - 21.0) / 88.0 * f32::from(area.width)) as u16;
    let (first, second) = match mode {
        _ if patch.is_default(Second::Preset.into()) => (area, None),
        SecondMode::Off => (area, None),
        SecondMode::Split => (split(area, point).1, Some(split(area, point).0)),
        SecondMode::Layer => (area, Some(area)),
    };
    let mut zone = |keys: Rect, top: u16, name: &str, role: Role| {
        pen.text(below(keys, top), &"━".repeat(keys.width.into()), role);
        let room = below(area, top + 1);
        _ = if keys.x > area.x { pen.right(room, name, role) } else { pen.text(room, name, role) };
    };
    zone(first, 0, &app.entry().name, Role::Scope);
    if let Some(keys) = second {
        zone(keys, 2, patch.text(Second::Preset), Role::Modulation);
    }
    "from A0 to C8".into()
}
