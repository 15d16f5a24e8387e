//! The figures that instruments draw of themselves.

use ratatui::layout::Rect;

use super::{lit, live};
use crate::engine::describe;
use crate::engine::description::{Drawing, Figure, Stroke};
use crate::formats::theme::Role;
use crate::patch::{DRAWBARS, InstrumentKind, Organ};
use crate::tui::context::Context;
use crate::tui::widgets::canvas::{Canvas, sketch};
use crate::tui::widgets::hotspots::Target;
use crate::tui::widgets::pen::{Pen, centred};

pub fn draw(cx: &Context, pen: &mut Pen, area: Rect, kind: InstrumentKind) -> String {
    let (app, Some(page)) = (cx.app, &describe(kind).page) else { return String::new() };
    let Figure { drawing, caption } = (page.figure)(app.patch(), app.tables(), &|param| live(app, param));
    match drawing {
        Drawing::Drawbars => drawbars(cx, pen, area),
        Drawing::Strokes { behind, front } => {
            let plays = describe(kind).family == describe(app.patch().values.instrument()).family;
            sketch(pen, area, Role::Dim, |canvas| trace(canvas, &behind));
            sketch(pen, area, lit(plays), |canvas| trace(canvas, &front));
        }
    }
    caption
}

fn trace(canvas: &mut Canvas, strokes: &[Stroke]) {
    for stroke in strokes {
        match *stroke {
            Stroke::Upright { x, from, to } => canvas.upright(x, from, to),
            Stroke::Level { y, from, to } => canvas.level(y, from, to, 1),
            Stroke::Curve(ref heights) => canvas.plot_values(heights, |y| y),
        }
    }
}

/// The drawbars are pulled down towards the player, with a console's three colours of knob.
fn drawbars(cx: &Context, pen: &mut Pen, area: Rect) {
    use Role::{Dim, Modulation, Text};
    const KNOBS: [Role; DRAWBARS] = [Modulation, Modulation, Text, Text, Dim, Text, Dim, Dim, Text];
    let levels: [f32; DRAWBARS] = std::array::from_fn(|index| live(cx.app, Organ::drawbar(index)));
    let pitch = (area.width / DRAWBARS as u16).clamp(1, 5);
    let room = centred(area, pitch * DRAWBARS as u16, area.height.min(if area.height < 17 { 9 } else { 17 }));
    pen.hotspots.add(room, Target::Drawbars);
    let selected = cx.param.and_then(Organ::place_of);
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
}
