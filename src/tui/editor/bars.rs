//! Charts of bars: harmonics, the points of LFOs, the arpeggiator's pattern.

use ratatui::layout::Constraint::Fill;
use ratatui::layout::{Layout, Margin, Rect};

use super::cards::Picture;
use super::pictures;
use crate::app::bars::{BARS, Bar, Chart};
use crate::choice::Choice;
use crate::formats::theme::Role;
use crate::patch::{LFOS, OSCILLATORS};
use crate::tui::context::Context;
use crate::tui::page::Page;
use crate::tui::widgets::hotspots::Target;
use crate::tui::widgets::pen::{Bold, Pen, below, scroll, split};

const LEAST_PICTURE: u16 = 12;
const LEAST_CHART: u16 = 7;

pub fn charts(page: Page) -> Vec<Chart> {
    match page {
        Page::Harmonics => (0..OSCILLATORS).map(Chart::Harmonics).collect(),
        Page::Shapes => (0..LFOS).map(Chart::Points).collect(),
        Page::Pattern => vec![Chart::Rhythm],
        _ => Vec::new(),
    }
}

/// A bar's row on its page.
pub fn place_of(bar: Bar) -> usize {
    bar.chart.param().instance() * BARS + bar.index
}

fn picture(chart: Chart) -> Picture {
    match chart {
        Chart::Harmonics(osc) => Picture::Wave(osc),
        Chart::Points(lfo) => Picture::Lfo(lfo),
        Chart::Rhythm => Picture::Arpeggio,
    }
}

pub fn draw(cx: &Context, pen: &mut Pen, area: Rect) {
    let charts = charts(cx.at.page);
    let shown = (area.height / LEAST_CHART).clamp(1, charts.len() as u16);
    let first = scroll(cx.at.place / BARS, charts.len(), shown);
    let rows = usize::from(area.height / shown);
    pen.scrollbar(Rect { x: area.right(), ..area }, first * rows, charts.len() * rows);
    let areas = Layout::vertical(vec![Fill(1); shown.into()]).split(area.inner(Margin::new(1, 0)));
    areas.iter().zip(&charts[first..]).for_each(|(&area, &chart)| one(cx, pen, area, chart));
}

fn one(cx: &Context, pen: &mut Pen, area: Rect, chart: Chart) {
    let (patch, idle) = (cx.app.patch(), cx.app.idle(chart.switch()));
    let plays = chart.is_chosen(patch);
    let note = match idle {
        Some(why) => format!(" {why}"),
        None if !plays => format!(" plays {} until a bar is moved", patch.display(chart.switch())),
        None => String::new(),
    };
    let title = chart.param().section().title();
    pen.heading(area, &title, Bold(Role::Dim));
    pen.right(split(area, title.len() as u16 + 1).1, &note, Role::Dim);

    let pitch = (area.width / BARS as u16).clamp(1, 3);
    let (room, rest) = split(Rect { height: area.height.saturating_sub(2), ..below(area, 1) }, pitch * BARS as u16);
    pen.hotspots.add(room, Target::Bars(chart));
    bars(cx, pen, room, chart, if plays && idle.is_none() { Role::Scope } else { Role::Dim });
    if plays && rest.width >= LEAST_PICTURE && rest.height > 1 {
        pictures::draw(cx, pen, Rect { height: rest.height + 1, ..split(rest, 1).1 }, picture(chart));
    }
}

fn bars(cx: &Context, pen: &mut Pen, area: Rect, chart: Chart, role: Role) {
    let (heights, cursor, pitch) = (chart.heights(cx.app.patch()), cx.selected(), area.width / BARS as u16);
    let rhythm = cx.app.patch().patterns().rhythm;
    for (index, x) in (0..BARS).zip((area.x..).step_by(pitch.max(1).into())) {
        let place = place_of(Bar { chart, index });
        let (is_selected, bar) = (cursor == Some(place), Rect { x, width: pitch.max(2) - 1, ..area });
        if is_selected {
            pen.buffer.set_style(bar, pen.palette.selection());
        }
        for x in bar.left()..bar.right() {
            pen.put(x, bar.bottom() - 1, if index < heights.len() { '_' } else { '·' }, Role::Border);
            let eighths = heights.get(index).map_or(0.0, |height| (height * 8.0 * f32::from(bar.height)).ceil());
            pen.column(Rect { x, ..bar }, eighths as usize, if is_selected { Role::Modulation } else { role });
        }
        // A number needs room, and gives way to the selected bar's.
        let is_crowded = cursor.is_some_and(|cursor| cursor.abs_diff(place) * usize::from(pitch) < 3);
        let label = match rhythm.beats().get(index) {
            beat if chart == Chart::Rhythm => beat.map_or("", |beat| beat.name()).to_owned(),
            _ if is_selected || (!is_crowded && (index == 0 || index % 4 == 3)) => (index + 1).to_string(),
            _ => continue,
        };
        let spot = Rect::new(x, area.bottom(), 2, 1);
        _ = if is_selected {
            pen.text(spot, &label, Bold(Role::Modulation))
        } else {
            pen.text(spot, &label, Role::Dim)
        };
    }
}
