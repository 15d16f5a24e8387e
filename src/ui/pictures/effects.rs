//! Pictures of the effects and the stereo field.

use std::f32::consts::TAU;

use ratatui::layout::Rect;

use super::{bpm, lit, live};
use crate::app::App;
use crate::dsp::effects::{drive, reverb};
use crate::dsp::peak;
use crate::engine::delay_seconds;
use crate::formats::theme::Role;
use crate::patch::{Chorus, Delay, Drive, Reverb, Unit};
use crate::ui::canvas::sketch;
use crate::ui::pen::{Pen, centred};

pub fn drive(app: &App, pen: &mut Pen, area: Rect) -> String {
    let amount = live(app, Drive::Amount);
    let through = |amount: f32| move |x: f32| 0.5 + 0.5 * drive::curve(amount, (TAU * x).sin());
    sketch(pen, area, Role::Border, |canvas| canvas.plot(through(0.0)));
    sketch(pen, area, lit(amount > 0.0), |canvas| canvas.plot(through(amount)));
    "a sine, driven".into()
}

pub fn chorus(app: &App, pen: &mut Pen, area: Rect) -> String {
    let (cycles, depth) = (1.0 + live(app, Chorus::Rate).sqrt(), live(app, Chorus::Depth));
    sketch(pen, area, lit(live(app, Chorus::Mix) > 0.0), |canvas| {
        for side in [-0.5, 0.5] {
            canvas.plot(|x| 0.5 + side * depth * (TAU * cycles * x).sin());
        }
    });
    "left and right sway".into()
}

/// Left echoes point up, and right ones down.
pub fn delay(app: &App, pen: &mut Pen, area: Rect) -> String {
    let seconds = delay_seconds(app.patch().values.choice(Delay::Sync), bpm(app), live(app, Delay::Time));
    let (feedback, bounce) = (live(app, Delay::Feedback), live(app, Delay::Bounce));
    let spacing = (seconds / 2.5).clamp(0.04, 0.3);
    sketch(pen, area, Role::Border, |canvas| canvas.level(0.5, 0.0, 1.0, 4));
    sketch(pen, area, lit(live(app, Delay::Mix) > 0.0), |canvas| {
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
pub fn reverb(app: &App, pen: &mut Pen, area: Rect) -> String {
    let (decay, gap) = (live(app, Reverb::Decay), live(app, Reverb::Predelay));
    let span = 2.0 * decay.sqrt().max(0.5 * decay) + gap;
    let tail =
        |speed: f32| move |x: f32| if x * span < gap { 0.0 } else { (1.0 - (x * span - gap) * speed / decay).max(0.0) };
    let treble = tail(reverb::treble_speed(live(app, Reverb::Damping)));
    sketch(pen, area, Role::Dim, |canvas| {
        (0..=30).for_each(|stroke| canvas.upright(stroke as f32 / 30.0, 0.0, treble(stroke as f32 / 30.0)));
    });
    sketch(pen, area, lit(live(app, Reverb::Mix) > 0.0), |canvas| canvas.plot(tail(1.0)));
    format!("{} tail", Unit::Seconds.display(decay, false))
}

/// Mono stands upright; the wider the sound, the wider the cloud.
pub fn stereo(app: &App, pen: &mut Pen, area: Rect) -> String {
    let area = centred(area, 3 * area.height, area.height);
    sketch(pen, area, Role::Border, |canvas| {
        (0..48)
            .map(|dot| (TAU * dot as f32 / 48.0).sin_cos())
            .for_each(|(x, y)| canvas.dot(0.5 + 0.5 * x, 0.5 + 0.5 * y));
    });
    let frames = &app.monitor.stereo;
    let scale = 0.25 / peak(frames.as_flattened()).max(0.02);
    sketch(pen, area, Role::Scope, |canvas| {
        frames
            .iter()
            .step_by(2)
            .for_each(|[left, right]| canvas.dot(0.5 + (right - left) * scale, 0.5 + (right + left) * scale));
    });
    "stereo field".into()
}
