//! The spectrum: level in dB against frequency on a logarithmic scale.

use ratatui::layout::Rect;
use ratatui::style::Style;

use super::{BANDS, Scopes, band_position};
use crate::app::App;
use crate::formats::theme::Role;
use crate::patch::note_name;
use crate::tui::widgets::pen::{EIGHTHS, Pen, edge, split};

const TOP_DB: f32 = -10.0;
const MARKS: [(f32, &str, u16); 8] = [
    (50.0, "50", 50),
    (100.0, "100", 0),
    (200.0, "200", 70),
    (500.0, "500", 50),
    (1000.0, "1k", 0),
    (2000.0, "2k", 70),
    (5000.0, "5k", 50),
    (10_000.0, "10k", 0),
];

impl Scopes {
    pub fn draw_spectrum(&self, app: &App, pen: &mut Pen, area: Rect, is_large: bool) {
        let inside = pen.panel(area, if self.peaks.is_some() { "Peak hold" } else { "Spectrum" }, false);
        if let Some((note, cents)) = self.strongest_hz.and_then(|hz| app.config().tuning().nearest(hz)) {
            pen.right(
                edge(area, area.y),
                &format!(" {} {:+} ct ", note_name(note.into()), cents.round() as i32),
                Role::Dim,
            );
        }
        let (labels, bars) = split(inside, 4);
        let range_db = if inside.height >= 10 || is_large { 90.0 } else { 70.0 };
        let row_db = range_db / f32::from(inside.height.max(1));
        let label_step = if row_db > 8.0 { 30 } else { 20 };
        for db in (20..range_db as usize + 10).step_by(label_step) {
            let y = labels.y + ((TOP_DB + db as f32) / row_db) as u16;
            pen.right(Rect { y, height: 1, ..labels }.intersection(labels), &format!("-{db} "), Role::Dim);
        }
        for (hz, label, _) in MARKS.iter().filter(|(.., least_width)| bars.width >= *least_width) {
            let x = bars.x + (band_position(*hz) * f32::from(bars.width)) as u16 - label.len() as u16 / 2;
            pen.text(Rect::new(x, area.bottom() - 1, inside.right() - x, 1), label, Role::Dim);
        }
        pen.text(edge(area, area.bottom() - 1), " dB ", Role::Dim);

        let shade = |row| {
            Style::new().fg(pen.palette.blend(
                Role::SpectrumLow,
                Role::SpectrumHigh,
                (f32::from(row) * 1.3 / f32::from(bars.height)).min(1.0),
            ))
        };
        let shades: Vec<_> = (0..bars.height).map(shade).collect();
        let halves = 2 * usize::from(bars.width);
        for (column, x) in (bars.left()..bars.right()).enumerate() {
            let eighths = |levels: &[f32; BANDS]| {
                [2 * column, 2 * column + 1].map(|half| {
                    let first = half * BANDS / halves;
                    let db = levels[first..((half + 1) * BANDS / halves).max(first + 1)]
                        .iter()
                        .copied()
                        .fold(f32::MIN, f32::max);
                    (8.0 * (db - TOP_DB + range_db) / row_db) as usize
                })
            };
            let peak = self.peaks.as_deref().map(eighths).map(|[left, right]| left.max(right));
            if let Some(peak) = peak.filter(|&peak| peak > 0) {
                pen.put(x, bars.bottom() - 1 - ((peak / 8) as u16).min(bars.height - 1), '─', Role::Modulation);
            }
            let heights = eighths(&self.bands);
            for (row, &shade) in shades.iter().enumerate() {
                let Some(symbol) = block(heights.map(|height| height as isize - 8 * row as isize)) else { break };
                pen.put(x, bars.bottom() - 1 - row as u16, symbol, shade);
            }
        }
    }
}

/// The cell for two bars side by side, each some eighths above the cell's floor.
///
/// Bars that are about level share a finely stepped top; others get half a cell each, in coarser steps.
fn block([left, right]: [isize; 2]) -> Option<char> {
    const QUADRANTS: [[char; 3]; 3] = [[' ', '▗', '▐'], ['▖', '▄', '▟'], ['▌', '▙', '█']];
    if left.min(right) >= 0 && left.abs_diff(right) <= 3 {
        return (left.max(right).min(8) as usize).checked_sub(1).map(|index| EIGHTHS[index]);
    }
    let [left, right] = [left, right].map(|height| (height.clamp(0, 8) as usize + 2) / 4);
    (left + right > 0).then(|| QUADRANTS[left][right])
}
