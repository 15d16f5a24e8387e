//! The harmonics of each oscillator, as bars.

use ratatui::layout::Constraint::Fill;
use ratatui::layout::{Layout, Margin, Rect};

use super::list;
use super::pen::{Bold, Pen, below, split};
use super::pictures;
use crate::app::App;
use crate::app::bars::{BARS, Bar, height};
use crate::app::pages::Picture;
use crate::app::pointer::Target;
use crate::formats::theme::Role;
use crate::patch::{HARMONICS_WAVE, OSCILLATORS, Osc};

const LEAST_PICTURE: u16 = 12;

pub fn draw(app: &App, pen: &mut Pen, area: Rect) {
    let areas = Layout::vertical([Fill(1); OSCILLATORS]).split(area.inner(Margin::new(1, 0)));
    areas.iter().enumerate().for_each(|(osc, &area)| oscillator(app, pen, area, osc));
}

fn oscillator(app: &App, pen: &mut Pen, area: Rect, osc: usize) {
    let (patch, cursor) = (app.patch(), list::cursor(app));
    let (harmonics, wave) = (patch.harmonics(osc), patch.text(Osc::Wave.of(osc)));
    let plays = wave.eq_ignore_ascii_case(HARMONICS_WAVE);
    let note = match app.idle(Osc::Wave.of(osc)) {
        Some(why) => format!(" {why}"),
        None if !plays => format!(" plays {wave} until a bar is moved"),
        None => String::new(),
    };
    let title = Osc::Wave.of(osc).section().title();
    pen.heading(area, &title, Bold(Role::Dim));
    pen.right(split(area, title.len() as u16 + 1).1, &note, Role::Dim);

    let pitch = (area.width / BARS as u16).clamp(1, 3);
    let (chart, rest) = split(Rect { height: area.height.saturating_sub(2), ..below(area, 1) }, pitch * BARS as u16);
    pen.hotspots.add(chart, Target::Bars(osc));
    for (harmonic, x) in (1..=BARS).zip((chart.x..).step_by(pitch.into())) {
        let is_selected = cursor == Some(Bar { osc, harmonic }.place());
        let bar = Rect { x, width: (pitch - 1).max(1), ..chart };
        let role = match (is_selected, plays) {
            (true, _) => Role::Modulation,
            (_, true) => Role::Scope,
            _ => Role::Dim,
        };
        if is_selected {
            pen.buffer.set_style(bar, pen.palette.selection());
        }
        let eighths = (height(&harmonics, harmonic) * 8.0 * f32::from(bar.height)).ceil() as usize;
        for x in bar.left()..bar.right() {
            pen.put(x, bar.bottom() - 1, '_', Role::Border);
            pen.column(Rect { x, ..bar }, eighths, role);
        }
        // A number needs room, and gives way to the selected bar's.
        let is_crowded =
            cursor.is_some_and(|place| place.abs_diff(Bar { osc, harmonic }.place()) * usize::from(pitch) < 3);
        let label = Rect::new(x, chart.bottom(), 2, 1);
        if is_selected {
            pen.text(label, &harmonic.to_string(), Bold(Role::Modulation));
        } else if !is_crowded && (harmonic == 1 || harmonic % 4 == 0) {
            pen.text(label, &harmonic.to_string(), Role::Dim);
        }
    }
    if plays && rest.width >= LEAST_PICTURE && rest.height > 1 {
        pictures::draw(app, pen, Rect { height: rest.height + 1, ..split(rest, 1).1 }, Picture::Wave(osc));
    }
}
