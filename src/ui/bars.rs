//! Charts of bars: harmonics, the points of LFOs, the arpeggiator's pattern.

use ratatui::layout::Constraint::Fill;
use ratatui::layout::{Layout, Margin, Rect};

use super::pen::{Bold, Pen, below, scroll, split};
use super::{list, pictures};
use crate::app::App;
use crate::app::bars::{BARS, Bar, Chart};
use crate::app::pointer::Target;
use crate::choice::Choice;
use crate::formats::theme::Role;

const LEAST_PICTURE: u16 = 12;
const LEAST_CHART: u16 = 7;

pub fn draw(app: &App, pen: &mut Pen, area: Rect) {
    let charts = Chart::on(app.page);
    let shown = (area.height / LEAST_CHART).clamp(1, charts.len() as u16);
    let first = scroll(app.cursor() / BARS, charts.len(), shown);
    let rows = usize::from(area.height / shown);
    pen.scrollbar(Rect { x: area.right(), ..area }, first * rows, charts.len() * rows);
    let areas = Layout::vertical(vec![Fill(1); shown.into()]).split(area.inner(Margin::new(1, 0)));
    areas.iter().zip(&charts[first..]).for_each(|(&area, &chart)| one(app, pen, area, chart));
}

fn one(app: &App, pen: &mut Pen, area: Rect, chart: Chart) {
    let (patch, idle) = (app.patch(), app.idle(chart.switch()));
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
    bars(app, pen, room, chart, if plays && idle.is_none() { Role::Scope } else { Role::Dim });
    if plays && rest.width >= LEAST_PICTURE && rest.height > 1 {
        pictures::draw(app, pen, Rect { height: rest.height + 1, ..split(rest, 1).1 }, chart.picture());
    }
}

fn bars(app: &App, pen: &mut Pen, area: Rect, chart: Chart, role: Role) {
    let (heights, cursor, pitch) = (chart.heights(app.patch()), list::cursor(app), area.width / BARS as u16);
    let rhythm = app.patch().patterns().rhythm;
    for (index, x) in (0..BARS).zip((area.x..).step_by(pitch.max(1).into())) {
        let place = Bar { chart, index }.place();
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
