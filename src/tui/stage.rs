//! The stage view: where the set stands, in letters for two metres away.

mod chart;
mod rows;
mod songs;

use ratatui::layout::Constraint::{Fill, Length};
use ratatui::layout::{Layout, Margin, Rect};
use ratatui::style::Modifier;

use self::chart::ChartView;
pub use self::songs::Songs;
use super::context::Context;
use super::widgets::big_text;
use super::widgets::pen::{Bold, Pen, edge, split, wrap};
use super::{status_line, timeline};
use crate::app::App;
use crate::formats::theme::Role;
use crate::text::clock;

/// From this width on, a chart stands beside the names and not under them.
const WIDE: u16 = 110;
/// What the smallest of the big letters take.
const BIG_ROWS: u16 = 4;

#[derive(Default)]
pub struct StageView {
    chart: ChartView,
}

/// Whether a small screen should give it the piano's rows too.
pub fn is_crowded(app: &App) -> bool {
    chart::of(app).is_some() || timeline::has_length(app)
}

impl StageView {
    pub fn follow_scene(&mut self, app: &App, scene: usize) {
        self.chart.follow_scene(app, scene);
    }

    pub fn turn_chart(&mut self, app: &App, pages: i32) {
        self.chart.turn(app, pages);
    }

    pub fn draw(&self, cx: &Context, pen: &mut Pen, area: Rect) {
        let app = cx.app;
        let title = app.set_list().map_or("Stage".into(), |open| match open.song_index() {
            Some(song) => format!("{}  song {} of {}", open.title(), song + 1, open.list().songs.len()),
            None => open.title(),
        });
        let inside = pen.panel(area, &title, true).inner(Margin::new(1, 0));
        let rest =
            pen.right(edge(area, area.y), if app.stage().is_locked { " LOCKED " } else { "" }, Bold(Role::Warning));
        let residence = app.devices().residence();
        match residence.per_cent {
            _ if residence.megabytes == 0 => rest,
            100 => pen.right(rest, " in memory ", Role::Dim),
            per_cent => pen.right(rest, &format!(" {per_cent} % in memory "), Role::Text),
        };
        status_line::draw(cx, pen, edge(area, area.bottom() - 1));

        let (alarms, has_chart) = (app.alarms(), chart::of(app).is_some());
        let timeline_rows =
            if timeline::has_length(app) { (inside.height / 7 + u16::from(!has_chart)).clamp(2, 5) } else { 0 };
        let heights = [
            Length(alarms.len() as u16),
            Fill(1),
            Length(rows::zone_grid(app, inside.width).1),
            Length(timeline_rows),
            Length(1),
            Length(1),
        ];
        let [top, middle, zones, line, next, state] = Layout::vertical(heights).areas(inside);
        for (alarm, row) in alarms.iter().zip(top.rows()) {
            pen.centre(row, alarm, Bold(Role::Warning));
            pen.buffer.set_style(row, pen.palette.style(Role::Warning).add_modifier(Modifier::REVERSED));
        }
        let notes = notes(app, middle, has_chart);
        let [names, chart] = match (has_chart, middle.width) {
            (false, _) => [middle, Rect::default()],
            (_, WIDE..) => Layout::horizontal([Fill(1); 2]).spacing(3).areas(middle),
            _ => Layout::vertical([Length(BIG_ROWS + 1 + notes.len() as u16), Fill(1)]).areas(middle),
        };
        draw_names(app, pen, names, &notes);
        self.chart.draw(cx, pen, chart);
        rows::zones(app, pen, zones);
        timeline::draw(app, pen, line);
        app.set_list().into_iter().for_each(|open| rows::next(app, open, pen, next));
        rows::standing(cx, pen, state);
    }
}

/// As many lines as there is room for. If that is not all, the last says so.
fn notes(app: &App, middle: Rect, has_chart: bool) -> Vec<String> {
    let columns = if has_chart && middle.width >= WIDE { middle.width / 2 - 2 } else { middle.width };
    let most =
        if has_chart && middle.width < WIDE { middle.height / 8 } else { middle.height.saturating_sub(2 * BIG_ROWS) };
    let text = app.scene().map_or("", |scene| &scene.notes);
    let mut lines = Vec::from_iter(text.lines().flat_map(|line| wrap(line, columns - 2)));
    if lines.len() > usize::from(most.max(1)) {
        lines.truncate(most.max(1).into());
        lines.last_mut().into_iter().for_each(|last| last.push_str(" …"));
    }
    lines
}

/// The song, its scene and the notes. With room to spare, the bar and the time left are large too.
fn draw_names(app: &App, pen: &mut Pen, area: Rect, notes: &[String]) {
    let (song, scene) = match app.song().zip(app.scene()) {
        Some((song, scene)) if song.name.is_empty() || (scene.name.is_empty() && song.scenes.len() == 1) => {
            (if song.name.is_empty() { scene.title() } else { song.name.clone() }, String::new())
        }
        Some((song, scene)) => (song.name.clone(), scene.title()),
        None => (app.entry().name.clone(), String::new()),
    };
    let spare = area.height.saturating_sub(notes.len() as u16);
    let scene_rows = match spare {
        _ if scene.is_empty() => Length(0),
        ..8 => Length(1),
        8..12 => Length(BIG_ROWS),
        _ => Fill(2),
    };
    let count_rows = if spare > 4 * BIG_ROWS && timeline::has_length(app) { BIG_ROWS + 1 } else { 0 };
    let [first, second, words, count] =
        Layout::vertical([Fill(3), scene_rows, Length(notes.len() as u16), Length(count_rows)]).areas(area);
    big_text::draw(pen, first, &song, Role::Text);
    big_text::draw(pen, second, &scene, Role::Accent);
    notes.iter().zip(words.rows()).for_each(|(line, row)| pen.centre(row, line, Bold(Role::Text)));
    if count_rows > 0 {
        let (bar, left) = split(count, count.width * 11 / 20);
        big_text::draw(pen, bar, &timeline::bar(app.transport()), Role::Modulation);
        big_text::draw(
            pen,
            left,
            &app.transport().seconds_left().map(|seconds| clock(seconds.ceil())).unwrap_or_default(),
            Role::Dim,
        );
    }
}
