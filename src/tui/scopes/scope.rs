//! The oscilloscope, locked to the note so that a held wave stands still.

use ratatui::layout::Rect;

use super::Scopes;
use crate::app::App;
use crate::dsp::analysis::trigger;
use crate::formats::theme::Role;
use crate::patch::{Unit, note_name};
use crate::tui::widgets::canvas::sketch;
use crate::tui::widgets::pen::{Pen, edge};

/// The quietest sound that is still blown up to fill the height.
const LEAST_FULL_SCALE: f32 = 0.02;
const DOTS_PER_CYCLE: usize = 30;
/// Each column looks at no more samples than this.
const MOST_READS: usize = 8;

impl Scopes {
    pub fn draw_scope(&self, app: &App, pen: &mut Pen, area: Rect) {
        let inside = pen.panel(area, if self.frozen { "Frozen" } else { "Scope" }, false);
        sketch(pen, inside, Role::Border, |canvas| canvas.level(0.5, 0.0, 1.0, 4));
        let (Some(hz), true) = (self.fundamental_hz, self.strongest_hz.is_some()) else {
            return sketch(pen, inside, Role::Scope, |canvas| canvas.level(0.5, 0.0, 1.0, 1));
        };
        let name = app.config().tuning().nearest(hz).map(|(note, _)| note_name(note.into())).unwrap_or_default();
        pen.right(edge(area, area.y), &format!(" {name} {} ", Unit::Hertz.display(hz, false)), Role::Dim);

        let samples = &self.samples;
        sketch(pen, inside, Role::Scope, |canvas| {
            let period = (self.rate as f32 / hz).clamp(2.0, samples.len() as f32 / 4.0);
            let span = (period * (canvas.width() / DOTS_PER_CYCLE).clamp(2, 5) as f32).min(samples.len() as f32 / 2.0);
            let (start, step) = (trigger(samples, period, span), span / canvas.width() as f32);
            let height = |position: f32| {
                let index = (position as usize).min(samples.len() - 2);
                let sample = samples[index] + (samples[index + 1] - samples[index]) * (position - index as f32);
                0.5 + 0.49 * sample / self.full_scale.max(LEAST_FULL_SCALE)
            };
            let reads = (step.ceil() as usize).clamp(1, MOST_READS);
            for column in 0..canvas.width() {
                let heights =
                    (0..=reads).map(|read| height(start + step * (column as f32 + read as f32 / reads as f32)));
                let (low, high) = heights.fold((1.0, 0.0), |(low, high), y| (y.min(low), y.max(high)));
                canvas.span(column, low, high);
            }
        });
    }
}
