//! Pictures of the piano, the electric pianos, the organ and the sampler.

use ratatui::layout::Rect;

use super::{lit, live};
use std::collections::BTreeSet;

use crate::app::pointer::Target;
use crate::app::{App, Focus, Row};
use crate::dsp::{gain_to_db, peak};
use crate::engine::samples::{Input, Trigger};
use crate::engine::{piano_partials, pickup_wave};
use crate::formats::theme::Role;
use crate::patch::{DRAWBARS, Electric, InstrumentKind, Organ, Piano};
use crate::text::count;
use crate::ui::canvas::sketch;
use crate::ui::pen::{Pen, centred};

/// Of middle C, as a hard strike makes them and in front as a soft one does.
pub fn partials(app: &App, pen: &mut Pen, area: Rect) -> String {
    const TOP_HZ: f32 = 6000.0;
    let is_on = app.idle(Piano::Hardness.into()).is_none();
    for (velocity, role) in [(1.0, Role::Dim), (0.45, lit(is_on))] {
        sketch(pen, area, role, |canvas| {
            for (hz, amplitude) in piano_partials(velocity, |param| live(app, param)) {
                let height = 1.0 + (gain_to_db(amplitude) + 4.0) / 72.0;
                if hz < TOP_HZ && height > 0.0 {
                    canvas.upright(hz / TOP_HZ, 0.0, height);
                }
            }
        });
    }
    "middle C, soft and hard".into()
}

/// Two cycles of middle C, hard behind soft.
pub fn pickup(app: &App, pen: &mut Pen, area: Rect) -> String {
    let is_reed = app.patch().values.instrument() == InstrumentKind::Reed;
    let (bark, voicing) = (live(app, Electric::Bark), live(app, Electric::Voicing));
    let wave = |swing| Vec::from_iter((0..256).map(|i| pickup_wave(is_reed, swing, bark, voicing, i as f32 / 128.0)));
    let (hard, soft) = (wave(1.0), wave(0.25));
    let scale = 0.5 / peak(&hard).max(0.1);
    sketch(pen, area, Role::Dim, |canvas| canvas.plot_values(&soft, |y| 0.5 + y * scale));
    sketch(pen, area, lit(app.idle(Electric::Bark.into()).is_none()), |canvas| {
        canvas.plot_values(&hard, |y| 0.5 + y * scale);
    });
    format!("a {}, soft and hard", if is_reed { "reed" } else { "tine" })
}

/// Pulled down towards the player, with a console's three colours of knob.
pub fn drawbars(app: &App, pen: &mut Pen, area: Rect) -> String {
    use Role::{Dim, Modulation, Text};
    const KNOBS: [Role; DRAWBARS] = [Modulation, Modulation, Text, Text, Dim, Text, Dim, Dim, Text];
    let levels: [f32; DRAWBARS] = std::array::from_fn(|index| live(app, Organ::drawbar(index)));
    let pitch = (area.width / DRAWBARS as u16).clamp(1, 5);
    let room = centred(area, pitch * DRAWBARS as u16, area.height.min(if area.height < 17 { 9 } else { 17 }));
    pen.hotspots.add(room, Target::Drawbars);
    let selected =
        if let (Focus::Editor, Row::Param(param)) = (app.focus, app.row()) { Organ::place_of(param) } else { None };
    let rows_a_step = f32::from(room.height.saturating_sub(1)) / 8.0;
    for (index, (level, x)) in levels.into_iter().zip((room.x..room.right()).step_by(pitch.into())).enumerate() {
        let (knob, width) = (room.y + (level * rows_a_step).round() as u16, pitch.clamp(2, 4) - 1);
        let role = if selected == Some(index) { Role::Accent } else { KNOBS[index] };
        for y in room.y..knob {
            // The numbers are on the shaft, and the one at the panel is the setting.
            let number = f32::from(knob - y) / rows_a_step;
            let mark = char::from_digit(number as u32, 10).filter(|_| number.fract() == 0.0);
            pen.put(x + (width - 1) / 2, y, mark.unwrap_or('│'), if selected == Some(index) { role } else { Dim });
        }
        (x..x + width).filter(|_| !room.is_empty()).for_each(|x| pen.put(x, knob, '█', role));
    }
    let digits = |range: std::ops::Range<usize>| String::from_iter(levels[range].iter().map(f32::to_string));
    format!("{} {} {}", digits(0..2), digits(2..6), digits(6..9))
}

/// The keys across and the velocities upwards, with a box for each sample.
pub fn regions(app: &App, pen: &mut Pen, area: Rect) -> String {
    const MOST_DRAWN: usize = 4000;
    let Some((_, program)) = app.tables.samples.programs.first() else { return "no samples are loaded".into() };
    let struck =
        program.mapping.regions.iter().filter(|region| !matches!(region.trigger, Trigger::Release | Trigger::KeyUp));
    let boxes =
        BTreeSet::from_iter(struck.take(MOST_DRAWN).filter(|region| program.clip(region).is_some()).map(|region| {
            let velocities = region.conditions.iter().find(|(input, _)| *input == Input::Velocity);
            let [soft, hard] = velocities.map_or([0, 127], |(_, range)| [*range.start() as u8, *range.end() as u8]);
            [*region.keys.start(), region.keys.end().saturating_add(1), soft, hard.saturating_add(1)]
        }));
    sketch(pen, area, Role::Scope, |canvas| {
        for [low, high, soft, hard] in
            boxes.into_iter().map(|edges| edges.map(|edge| (f32::from(edge) / 128.0).min(1.0)))
        {
            [low, high].into_iter().for_each(|x| canvas.upright(x, soft, hard));
            [soft, hard].into_iter().for_each(|y| canvas.level(y, low, high, 1));
        }
    });
    format!("{}, {:.1} MB", count(program.clips.iter().flatten().count(), "sample"), program.bytes() as f32 / 1e6)
}
