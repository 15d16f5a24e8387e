//! Pictures of the envelopes, the LFOs and the macros.

use ratatui::layout::Rect;

use super::{bpm, live};
use crate::app::{App, routes};
use crate::dsp::{envelope, lfo};
use crate::formats::theme::Role;
use crate::patch::{Division, Env, Kind, Lfo, Polarity, Repeat, Source, Unit};
use crate::text::count;
use crate::tui::widgets::canvas::sketch;
use crate::tui::widgets::pen::{Pen, below};
use crate::tui::widgets::rows::slider;

pub fn envelope(app: &App, pen: &mut Pen, area: Rect, index: usize) -> String {
    let [attack, decay, sustain, release, curve] =
        [Env::Attack, Env::Decay, Env::Sustain, Env::Release, Env::Curve].map(|field| live(app, field.of(index)));
    // Each stage is as wide as the root of its time, so that short ones can still be seen.
    let [a, d, r] = [attack, decay, release].map(|seconds| seconds.sqrt() + 0.02);
    let (held, points) = (1.15 * (a + d) + 0.15 * r, 2 * usize::from(area.width));
    let step = (held + r) / points as f32;
    let levels = envelope::outline([a, d, sustain, r, curve], step, (held / step) as usize, points);
    sketch(pen, area, Role::Border, |canvas| {
        canvas.level(0.0, 0.0, 1.0, 4);
        (0..8).for_each(|dot| canvas.dot(held / (held + r), dot as f32 / 7.0));
    });
    if let Some(level) = app.devices().status().envelopes.map(|levels| levels[index]) {
        sketch(pen, area, Role::Modulation, |canvas| canvas.level(level, 0.0, 1.0, 2));
    }
    sketch(pen, area, Role::Scope, |canvas| canvas.plot_values(&levels, |level| level));
    ["loudness", "moves the cutoff", "free for routes"][index].into()
}

pub fn lfo(app: &App, pen: &mut Pen, area: Rect, index: usize) -> String {
    let values = &app.patch().values;
    let synced = values.choice::<Division>(Lfo::Sync.of(index)).seconds(bpm(app));
    let hz = synced.map_or(live(app, Lfo::Rate.of(index)), f32::recip);
    let (points, once) =
        (app.patch().patterns().points[index], values.choice::<Repeat>(Lfo::Repeat.of(index)) == Repeat::Once);
    let waveform = lfo::Waveform { shape: values.choice(Lfo::Shape.of(index)), points: &points, once };
    let cycles = match (once, waveform.shape.has_points()) {
        (true, _) => 1.25,
        (_, true) => 1.0,
        _ => (2.0 * hz.sqrt()).clamp(1.0, f32::from(area.width) / 7.0).round().max(2.0),
    };
    let (unipolar, fade) =
        (values.choice::<Polarity>(Lfo::Polarity.of(index)) == Polarity::Unipolar, live(app, Lfo::Fade.of(index)));
    let mut wave = lfo::outline(waveform, cycles, 2 * usize::from(area.width));
    let step_seconds = cycles / hz / wave.len() as f32;
    for (point, y) in wave.iter_mut().enumerate() {
        // A fade that is longer than the picture is squeezed into it.
        let depth = ((point + 1) as f32 * step_seconds / fade.min(cycles / hz)).min(1.0);
        *y = depth * if unipolar { 0.5 + 0.5 * *y } else { *y };
    }
    sketch(pen, area, Role::Border, |canvas| canvas.level(0.5, 0.0, 1.0, 4));
    if let Some(level) = app.devices().status().lfos.map(|levels| levels[index]).filter(|&level| level != 0.0) {
        sketch(pen, area, Role::Modulation, |canvas| canvas.level(0.5 + 0.5 * level, 0.0, 1.0, 2));
    }
    sketch(pen, area, Role::Scope, |canvas| canvas.plot_values(&wave, |y| 0.5 + 0.5 * y));
    format!("LFO {}, {}", index + 1, Unit::Hertz.display(hz, false))
}

/// Whatever a macro moves, each with its slider.
pub fn macro_routes(app: &App, pen: &mut Pen, area: Rect, index: usize) -> String {
    let values = &app.patch().values;
    let moved = Vec::from_iter(values.routes().filter(|(route, _)| values.listens(*route, Source::MACROS[index])));
    for (&(route, target), row) in moved.iter().zip(area.rows().step_by(2)) {
        let room = Rect { height: area.bottom() - row.y, ..row };
        pen.text(room, &target.title(), Role::Text);
        if let (Kind::Number(scale), Some(track)) = (target.kind(), below(room, 1).rows().next()) {
            let now =
                app.devices().status().modulated(target).unwrap_or_else(|| routes::reach(app.patch(), route, target));
            slider(pen, track, scale, values[target], Some(now), Role::Dim);
        }
    }
    format!("{} moves {}", app.patch().macro_name(index), count(moved.len(), "slider"))
}
