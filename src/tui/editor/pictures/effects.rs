//! Pictures of the effects and the stereo field.

use std::f32::consts::TAU;

use ratatui::layout::Rect;

use super::{bpm, lit, live};
use crate::app::App;
use crate::dsp::effects::chorus::ChorusSettings;
use crate::dsp::effects::compressor::CompressorSettings;
use crate::dsp::effects::delay::DelaySettings;
use crate::dsp::effects::reverb::{self, ReverbSettings};
use crate::dsp::effects::rotary::RotarySettings;
use crate::dsp::effects::tremolo::TremoloSettings;
use crate::dsp::effects::{drive, ensemble};
use crate::dsp::equalizer::{Bands, Equalizer};
use crate::dsp::{Frame, gain_to_db, peak};
use crate::engine::EffectSettings;
use crate::formats::theme::Role;
use crate::patch::{EffectKind, Param, Unit};
use crate::tui::scopes::band_hz;
use crate::tui::widgets::canvas::{Canvas, sketch};
use crate::tui::widgets::pen::{Pen, centred};

pub fn draw(app: &App, pen: &mut Pen, area: Rect, effect: EffectKind) -> String {
    let (get, rotors) = (|param: Param| live(app, param), app.devices().status().rotors);
    let with = EffectSettings { get, values: &app.patch().values, bpm: bpm(app), beat: 0.0, rotors };
    let role = lit(effect.levels().any(|level| live(app, level) != 0.0));
    let hertz = |hz: f32| Unit::Hertz.display(hz, false);
    match effect {
        EffectKind::Wah => {
            let (wah, level) = (with.wah(), app.devices().status().wah_level);
            response(pen, area, Role::Dim, |hz| wah.response(hz / wah.centre_hz(1.0)));
            response(pen, area, role, |hz| wah.response(hz / wah.centre_hz(level)));
            format!("{} to {}", hertz(wah.centre_hz(0.0)), hertz(wah.centre_hz(1.0)))
        }
        EffectKind::Compressor => compressor(pen, area, &with.compressor(), app.devices().status().reduction_db, role),
        EffectKind::Drive => {
            sketch(pen, area, Role::Border, |canvas| canvas.plot(|x| 0.5 + 0.5 * (TAU * x).sin()));
            sketch(pen, area, role, |canvas| canvas.plot(|x| 0.5 + 0.5 * drive::curve(with.drive(), (TAU * x).sin())));
            "a sine, driven".into()
        }
        EffectKind::Eq => {
            equalizer(pen, area, with.equalizer(), role);
            "20 Hz to 20 kHz".into()
        }
        EffectKind::Phaser => {
            let phaser = with.phaser();
            response(pen, area, Role::Dim, |hz| phaser.response(hz / phaser.notch_hz(1.0)));
            response(pen, area, role, |hz| phaser.response(hz / phaser.notch_hz(-1.0)));
            format!("{} to {}", hertz(phaser.notch_hz(-1.0)), hertz(phaser.notch_hz(1.0)))
        }
        EffectKind::Flanger => {
            // On an even scale up to 2 kHz, where the teeth are few enough to draw.
            let flanger = with.flanger();
            for (sweep, role) in [(-1.0, Role::Dim), (0.0, role)] {
                let gain = |x: f32| flanger.response(2000.0 * x * flanger.swept_seconds(sweep));
                sketch(pen, area, role, |canvas| canvas.plot(|x| height(gain(x))));
            }
            "0 to 2 kHz".into()
        }
        EffectKind::Chorus => chorus(pen, area, &with.chorus(), role),
        EffectKind::Ensemble => {
            let depth = with.ensemble().depth;
            sketch(pen, area, role, |canvas| {
                (0..ensemble::COPIES).for_each(|copy| canvas.plot(|x| 0.5 + 0.5 * depth * ensemble::sway(copy, x)));
            });
            "three copies sway".into()
        }
        EffectKind::Tremolo => tremolo(pen, area, &with.tremolo(), live(app, crate::patch::Tremolo::Depth), role),
        EffectKind::Rotary => rotary(pen, area, &with.rotary(), role),
        EffectKind::Delay => delay(pen, area, &with.delay(), role),
        EffectKind::Reverb => reverb(pen, area, &with.reverb(), role),
    }
}

/// From above: the horn inside the drum, and the two microphones.
fn rotary(pen: &mut Pen, area: Rect, settings: &RotarySettings, role: Role) -> String {
    let area = centred(area, area.width.min(2 * area.height), area.height.min(area.width / 2));
    let dot = |canvas: &mut Canvas, turns: f32, radius: f32| {
        canvas.dot(0.5 + radius * (TAU * turns).sin(), 0.5 - radius * (TAU * turns).cos());
    };
    let ([horn, drum], steps) = (settings.rotors.turns, || (0..=100).map(|step| step as f32 / 100.0));
    sketch(pen, area, Role::Dim, |canvas| steps().for_each(|way| dot(canvas, drum + 0.1 + 0.8 * way, 0.38)));
    sketch(pen, area, role, |canvas| {
        for way in steps() {
            [-1.0, 1.0].into_iter().for_each(|side| dot(canvas, horn + side * (0.02 + 0.05 * way * way), 0.28 * way));
            dot(canvas, horn + 0.14 * (way - 0.5), 0.28);
        }
    });
    sketch(pen, area, Role::Modulation, |canvas| {
        for side in [-0.25, 0.25] {
            steps().for_each(|way| dot(canvas, side * settings.spread, 0.45 + 0.05 * way));
        }
    });
    format!("{:.0} and {:.0} rpm", settings.rotors.rpm[0], settings.rotors.rpm[1])
}

fn height(gain: f32) -> f32 {
    (gain_to_db(gain) + 30.0) / 48.0
}

/// A gain for each audible frequency.
fn response(pen: &mut Pen, area: Rect, role: Role, gain: impl Fn(f32) -> f32) {
    sketch(pen, area, role, |canvas| canvas.plot(|x| height(gain(band_hz(x)))));
}

pub fn equalizer(pen: &mut Pen, area: Rect, bands: Bands, role: Role) {
    let mut equalizer = Equalizer::new(48_000.0);
    equalizer.settle(bands);
    sketch(pen, area, Role::Border, |canvas| canvas.level(0.5, 0.0, 1.0, 4));
    sketch(pen, area, role, |canvas| {
        canvas.plot(|x| 0.5 + gain_to_db(equalizer.response(band_hz(x) / 48_000.0)) / 40.0);
    });
}

/// The level that comes out for the level that goes in, and the present reduction hanging from the top.
fn compressor(pen: &mut Pen, area: Rect, settings: &CompressorSettings, reduction_db: f32, role: Role) -> String {
    const RANGE_DB: f32 = 60.0;
    sketch(pen, area, Role::Border, |canvas| (0..=20).for_each(|dot| canvas.dot(dot as f32 / 20.0, dot as f32 / 20.0)));
    sketch(pen, area, role, |canvas| {
        canvas.plot(|x| x + (settings.makeup_db - settings.reduction_db(RANGE_DB * (x - 1.0))) / RANGE_DB);
    });
    if reduction_db < 0.05 {
        return "level out by level in".into();
    }
    sketch(pen, area, Role::Modulation, |canvas| {
        (0..2).for_each(|column| canvas.span(column, 1.0, 1.0 - reduction_db / RANGE_DB));
    });
    format!("{} down", Unit::Decibels.display(reduction_db, false))
}

fn chorus(pen: &mut Pen, area: Rect, &ChorusSettings { rate_hz, depth }: &ChorusSettings, role: Role) -> String {
    sketch(pen, area, role, |canvas| {
        for side in [-0.5, 0.5] {
            canvas.plot(|x| 0.5 + side * depth * (TAU * (1.0 + rate_hz.sqrt()) * x).sin());
        }
    });
    "left and right sway".into()
}

/// The left side's level points up, and the right's down.
fn tremolo(pen: &mut Pen, area: Rect, settings: &TremoloSettings, depth: f32, role: Role) -> String {
    sketch(pen, area, Role::Border, |canvas| canvas.level(0.5, 0.0, 1.0, 4));
    sketch(pen, area, role, |canvas| {
        for (side, sign) in [0.5, -0.5].into_iter().enumerate() {
            canvas.plot(|x| 0.5 + sign * (1.0 + depth * (settings.gain(side, 3.0 * x) - 1.0)));
        }
    });
    format!("left and right, {}", Unit::Hertz.display(settings.rate_hz, false))
}

/// Left echoes point up, and right ones down.
fn delay(
    pen: &mut Pen,
    area: Rect,
    &DelaySettings { seconds, feedback, bounce, .. }: &DelaySettings,
    role: Role,
) -> String {
    let spacing = (seconds / 2.5).clamp(0.04, 0.3);
    sketch(pen, area, Role::Border, |canvas| canvas.level(0.5, 0.0, 1.0, 4));
    sketch(pen, area, role, |canvas| {
        let mut echo = [1.0, 1.0 - bounce];
        canvas.upright(0.0, 0.0, 1.0);
        for number in 1..=(1.0 / spacing) as usize {
            canvas.upright(number as f32 * spacing, 0.5 - 0.4 * echo[1].sqrt(), 0.5 + 0.4 * echo[0].sqrt());
            echo = [0, 1].map(|side| feedback * (echo[side] + (echo[1 - side] - echo[side]) * bounce));
        }
    });
    format!("every {}", Unit::Seconds.display(seconds, false))
}

/// Level in dB against time: the whole tail, and inside it the treble.
fn reverb(pen: &mut Pen, area: Rect, settings: &ReverbSettings, role: Role) -> String {
    let (decay, gap) = (settings.decay_seconds, settings.predelay_seconds);
    let span = 2.0 * decay.sqrt().max(0.5 * decay) + gap;
    let tail =
        |speed: f32| move |x: f32| if x * span < gap { 0.0 } else { (1.0 - (x * span - gap) * speed / decay).max(0.0) };
    let treble = tail(reverb::treble_speed(settings.damping));
    sketch(pen, area, Role::Dim, |canvas| {
        (0..=30).for_each(|stroke| canvas.upright(stroke as f32 / 30.0, 0.0, treble(stroke as f32 / 30.0)));
    });
    sketch(pen, area, role, |canvas| canvas.plot(tail(1.0)));
    format!("{} tail", Unit::Seconds.display(decay, false))
}

/// Mono stands upright; the wider the sound, the wider the cloud.
pub fn stereo(frames: &[Frame], pen: &mut Pen, area: Rect) -> String {
    let area = centred(area, 3 * area.height, area.height);
    sketch(pen, area, Role::Border, |canvas| {
        (0..48)
            .map(|dot| (TAU * dot as f32 / 48.0).sin_cos())
            .for_each(|(x, y)| canvas.dot(0.5 + 0.5 * x, 0.5 + 0.5 * y));
    });

    let scale = 0.25 / peak(frames.as_flattened()).max(0.02);
    sketch(pen, area, Role::Scope, |canvas| {
        frames
            .iter()
            .step_by(2)
            .for_each(|[left, right]| canvas.dot(0.5 + (right - left) * scale, 0.5 + (right + left) * scale));
    });
    "stereo field".into()
}
