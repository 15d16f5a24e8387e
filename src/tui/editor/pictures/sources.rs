//! Pictures of the oscillators and the filter.

use ratatui::layout::Rect;

use super::{lit, live};
use crate::app::App;
use crate::dsp::wavetable::Wavetable;
use crate::dsp::{filter, gain_to_db, peak, tilt, vowel};
use crate::formats::theme::Role;
use crate::patch::{
    Combine, Filter, FilterMode, FilterRouting, Filters, InstrumentKind, Mix, Osc, Param, Tone, Unit, Warp,
};
use crate::tui::scopes::band_hz;
use crate::tui::widgets::canvas::{Canvas, sketch};
use crate::tui::widgets::pen::Pen;

const MIDDLE_C_HZ: f32 = 261.6;

pub fn wave(app: &App, pen: &mut Pen, area: Rect, osc: usize) -> String {
    let (table, position) = (&app.tables().waves[osc], live(app, Osc::Position.of(osc)));
    let role = lit(app.idle(Osc::Wave.of(osc)).is_none());
    let (warp, amount): (Warp, _) = (app.patch().values.choice(Osc::Warp.of(osc)), live(app, Osc::WarpAmount.of(osc)));
    if table.frames() > 1 && warp == Warp::Off {
        stack(pen, area, table, position, role);
    } else {
        let plain = table.outline(position, live(app, Osc::Width.of(osc)));
        let at = |phase: f32| plain[(phase * plain.len() as f32) as usize % plain.len()];
        let outline =
            Vec::from_iter((0..plain.len()).map(|point| warp.outline(amount, at, point as f32 / plain.len() as f32)));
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

/// The five sources as faders.
pub fn levels(app: &App, pen: &mut Pen, area: Rect) -> String {
    let sources: [(&str, Param); 5] = [
        ("osc1", Osc::Level.of(0)),
        ("osc2", Osc::Level.of(1)),
        ("osc3", Osc::Level.of(2)),
        ("sub", Mix::Sub.into()),
        ("noise", Mix::Noise.into()),
    ];
    let slot = (area.width + 1) / 5;
    for ((name, param), x) in sources.into_iter().zip((area.x..).step_by(slot.into())) {
        let (level, width) = (live(app, param), slot.saturating_sub(2).clamp(1, 5));
        let bar = Rect::new(x + slot.saturating_sub(1 + width) / 2, area.y, width, area.height - 1);
        sketch(pen, bar, Role::Border, |canvas| {
            (0..canvas.width()).step_by(2).for_each(|column| canvas.span(column, 1.0, 1.0));
        });
        sketch(pen, bar, lit(level > 0.0), |canvas| {
            (0..canvas.width()).for_each(|column| canvas.span(column, 0.0, level));
        });
        pen.centre(Rect::new(x, bar.bottom(), slot, 1), name, Role::Text);
    }
    match app.patch().values.choice(Mix::Combine) {
        Combine::Mix => "all add up",
        Combine::Ring => "osc 1 × osc 2",
        Combine::Phase => "osc 2 bends osc 1",
        Combine::Sync => "osc 1 resets osc 2",
    }
    .into()
}

/// The curve as it is set, and behind it where the playing note has it.
pub fn filter(app: &App, pen: &mut Pen, area: Rect, index: usize) -> String {
    let (values, brightness) = (&app.patch().values, live(app, Tone::Brightness));
    let modes: [FilterMode; 2] = [0, 1].map(|filter| match values.instrument() {
        InstrumentKind::Synth => values.choice(Filter::Mode.of(filter)),
        _ => FilterMode::Off,
    });
    let parallel = values.choice::<FilterRouting>(Filters::Routing) == FilterRouting::Parallel
        && !modes.contains(&FilterMode::Off);
    let (height, balance) = (|db: f32| (db + 42.0) / 66.0, live(app, Filters::Balance));
    let curve = |cutoffs_hz: [f32; 2], resonances: [f32; 2]| {
        move |x| {
            let [first, second] = [0, 1].map(|i| filter::response(modes[i], cutoffs_hz[i], resonances[i], band_hz(x)));
            let both = if parallel {
                first * (1.0 - balance).min(1.0) + second * (1.0 + balance).min(1.0)
            } else {
                first * second
            };
            height(gain_to_db(both.norm() * tilt::response(brightness, band_hz(x) / MIDDLE_C_HZ)))
        }
    };
    let [cutoffs_hz, resonances] =
        [Filter::Cutoff, Filter::Resonance].map(|field| [0, 1].map(|filter| values[field.of(filter)]));
    sketch(pen, area, Role::Border, |canvas| canvas.level(height(0.0), 0.0, 1.0, 4));
    let playing = app.devices().status().cutoffs_hz;
    if playing != [None; 2] {
        let now = curve(
            [0, 1].map(|i| playing[i].unwrap_or(cutoffs_hz[i])),
            [0, 1].map(|i| live(app, Filter::Resonance.of(i))),
        );
        sketch(pen, area, Role::Modulation, |canvas| canvas.plot(now));
    }
    let is_heard = modes[index] != FilterMode::Off || (index == 0 && brightness != 0.0);
    sketch(pen, area, lit(is_heard), |canvas| canvas.plot(curve(cutoffs_hz, resonances)));
    match modes[index] {
        FilterMode::Off if is_heard || values.instrument() != InstrumentKind::Synth => "tone of middle C".into(),
        FilterMode::Off => ["filter off", "filter 2 off"][index].into(),
        FilterMode::Vowel => format!(
            "the vowel \"{}\"",
            vowel::NAMES[vowel::place(playing[index].unwrap_or(cutoffs_hz[index])).round() as usize]
        ),
        _ => format!(
            "{} at {}",
            app.patch().display(Filter::Mode.of(index)),
            Unit::Hertz.display(cutoffs_hz[index], false)
        ),
    }
}
