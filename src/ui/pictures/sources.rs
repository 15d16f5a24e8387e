//! Pictures of the oscillators and the filter.

use ratatui::layout::Rect;

use super::{lit, live};
use crate::app::App;
use crate::app::monitor::band_hz;
use crate::dsp::wavetable::Wavetable;
use crate::dsp::{filter, gain_to_db, peak, tilt};
use crate::formats::theme::Role;
use crate::patch::{Combine, Filter, FilterMode, Mix, Osc, Param, Tone, Unit};
use crate::ui::canvas::{Canvas, sketch};
use crate::ui::pen::Pen;

const MIDDLE_C_HZ: f32 = 261.6;

pub fn wave(app: &App, pen: &mut Pen, area: Rect, osc: usize) -> String {
    let (table, position) = (&app.tables.0[osc], live(app, Osc::Position.of(osc)));
    let role = lit(app.idle(Osc::Wave.of(osc)).is_none());
    if table.frames() > 1 {
        stack(pen, area, table, position, role);
    } else {
        let outline = table.outline(position, live(app, Osc::Width.of(osc)));
        let scale = 0.5 / peak(&outline).max(0.5);
        sketch(pen, area, Role::Border, |canvas| canvas.level(0.5, 0.0, 1.0, 4));
        sketch(pen, area, role, |canvas| canvas.plot_values(&outline, |y| 0.5 + y * scale));
    }
    let wave = app.patch().text(Osc::Wave.of(osc));
    let name = wave.rsplit(std::path::is_separator).next().unwrap_or(wave);
    match table.frames() {
        1 => name.to_owned(),
        frames => format!("{name} {:.1}/{frames}", 1.0 + position * (frames - 1) as f32),
    }
}

/// Frames one behind another, the first in front, and the playing one lit at its own depth.
fn stack(pen: &mut Pen, area: Rect, table: &Wavetable, position: f32, role: Role) {
    const SLANT: f32 = 0.25;
    const SWING: f32 = 0.2;
    let layers = table.frames().min(usize::from(area.height) / 2).max(3);
    let outlines = Vec::from_iter(
        (0..layers).map(|layer| layer as f32 / (layers - 1) as f32).map(|depth| (depth, table.outline(depth, 0.5))),
    );
    let playing = table.outline(position, 0.5);
    let scale = SWING / outlines.iter().map(|(_, outline)| peak(outline)).fold(peak(&playing), f32::max).max(0.1);
    let trace = |canvas: &mut Canvas, horizon: &mut [f32], depth: f32, outline: &[f32]| {
        let (span, mut last) = ((1.0 - SLANT) * horizon.len() as f32, None);
        let start = (depth * SLANT * horizon.len() as f32) as usize;
        for (column, horizon) in horizon.iter_mut().enumerate().skip(start).take(span as usize) {
            let sample = outline[((column - start) as f32 / span * outline.len() as f32) as usize];
            let y = SWING + depth * (1.0 - 2.0 * SWING) + sample * scale;
            let from = last.replace(y).unwrap_or(y);
            // What lies behind a nearer frame is hidden.
            if y.max(from) >= *horizon {
                canvas.span(column, from.max(*horizon), y.max(*horizon));
                *horizon = y.max(from);
            }
        }
    };
    let mut horizon = vec![0.0; 2 * usize::from(area.width)];
    sketch(pen, area, Role::Dim, |canvas| {
        outlines.iter().for_each(|(depth, outline)| trace(canvas, &mut horizon, *depth, outline));
    });
    horizon.fill(0.0);
    sketch(pen, area, role, |canvas| trace(canvas, &mut horizon, position, &playing));
}

/// The four sources as faders.
pub fn levels(app: &App, pen: &mut Pen, area: Rect) -> String {
    let sources: [(&str, Param); 4] = [
        ("osc1", Osc::Level.of(0)),
        ("osc2", Osc::Level.of(1)),
        ("sub", Mix::Sub.into()),
        ("noise", Mix::Noise.into()),
    ];
    let slot = (area.width + 1) / 4;
    for ((name, param), x) in sources.into_iter().zip((area.x..).step_by(slot.into())) {
        let (level, width) = (live(app, param), (slot - 2).min(5));
        let bar = Rect::new(x + (slot - 1 - width) / 2, area.y, width, area.height - 1);
        sketch(pen, bar, Role::Border, |canvas| {
            (0..canvas.width()).step_by(2).for_each(|column| canvas.span(column, 1.0, 1.0));
        });
        sketch(pen, bar, lit(level > 0.0), |canvas| {
            (0..canvas.width()).for_each(|column| canvas.span(column, 0.0, level));
        });
        pen.centre(Rect::new(x, bar.bottom(), slot, 1), name, Role::Text);
    }
    match app.patch().values.choice(Mix::Combine) {
        Combine::Mix => "osc 1 + osc 2",
        Combine::Ring => "osc 1 × osc 2",
        Combine::Phase => "osc 2 bends osc 1",
        Combine::Sync => "osc 1 resets osc 2",
    }
    .into()
}

/// The curve as it is set, and behind it where the playing note has it.
pub fn filter(app: &App, pen: &mut Pen, area: Rect) -> String {
    let mode = app.patch().values.choice(Filter::Mode);
    let height = |db: f32| (db + 42.0) / 66.0;
    let brightness = live(app, Tone::Brightness);
    let tilt = move |x| tilt::response(brightness, band_hz(x) / MIDDLE_C_HZ);
    let curve = |cutoff_hz: f32, resonance: f32| {
        move |x| height(gain_to_db(tilt(x) * filter::response(mode, resonance, band_hz(x) / cutoff_hz)))
    };
    sketch(pen, area, Role::Border, |canvas| canvas.level(height(0.0), 0.0, 1.0, 4));
    if let Some(cutoff_hz) = app.monitor.status.cutoff_hz {
        sketch(pen, area, Role::Modulation, |canvas| canvas.plot(curve(cutoff_hz, live(app, Filter::Resonance))));
    }
    let (cutoff_hz, resonance) = (app.patch().values[Filter::Cutoff], app.patch().values[Filter::Resonance]);
    sketch(pen, area, lit(mode != FilterMode::Off || brightness != 0.0), |canvas| {
        canvas.plot(curve(cutoff_hz, resonance));
    });
    match mode {
        FilterMode::Off if brightness != 0.0 => "tone of middle C".into(),
        FilterMode::Off => "filter off".into(),
        _ => format!("{} at {}", app.patch().display(Filter::Mode.into()), Unit::Hertz.display(cutoff_hz, false)),
    }
}
