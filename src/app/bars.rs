//! An oscillator's harmonics, edited as bars.

use super::App;
use crate::patch::{HARMONICS_WAVE, Harmonics, OSCILLATORS, Osc, Step};

/// Of each oscillator. Higher harmonics can be typed, and are kept.
pub const BARS: usize = 32;
const STEPS: f32 = 20.0;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Bar {
    pub osc: usize,
    /// From 1.
    pub harmonic: usize,
}

impl Bar {
    pub fn all() -> impl Iterator<Item = Self> {
        (0..OSCILLATORS).flat_map(|osc| (1..=BARS).map(move |harmonic| Self { osc, harmonic }))
    }

    /// Its row on the page.
    pub fn place(self) -> usize {
        self.osc * BARS + self.harmonic - 1
    }
}

/// From 0 to 1. It is the root of the weight, so that quiet harmonics can be seen and set.
pub fn height(harmonics: &Harmonics, harmonic: usize) -> f32 {
    (harmonics.weight(harmonic).abs() / full_weight(harmonics)).sqrt()
}

fn full_weight(harmonics: &Harmonics) -> f32 {
    harmonics.loudest().max(1.0)
}

impl App {
    pub(super) fn adjust_bar(&mut self, bar: Bar, direction: i32, step: Step) {
        let steps = if step == Step::Fine { 5.0 * STEPS } else { STEPS };
        let now = height(&self.editor.edited().harmonics(bar.osc), bar.harmonic);
        self.set_bar(bar, ((now * steps).round() + direction as f32) / steps);
    }

    /// Also makes the harmonics the oscillator's wave.
    pub(super) fn set_bar(&mut self, Bar { osc, harmonic }: Bar, height: f32) {
        self.edit(Osc::Harmonics.of(osc), |patch| {
            let mut harmonics = patch.harmonics(osc);
            let weight = (height.clamp(0.0, 1.0).powi(2) * 1e4).round() / 1e4 * full_weight(&harmonics);
            harmonics.set(harmonic, weight.copysign(harmonics.weight(harmonic)));
            patch.set_text(Osc::Harmonics.of(osc), &harmonics.to_string());
            patch.set_text(Osc::Wave.of(osc), HARMONICS_WAVE);
        });
    }
}
