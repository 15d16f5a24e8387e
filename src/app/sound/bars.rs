//! Lists that are edited as bars: an oscillator's harmonics, an LFO's points, the arpeggiator's pattern.

use crate::choice::Choice;
use crate::dsp::lfo::{MOST_POINTS, Points};
use crate::patch::{Arp, Beat, HARMONICS_WAVE, Harmonics, Lfo, LfoShape, MOST_STEPS, Osc, Param, Patch, Rhythm, Step};

/// The number of bars in each chart. Higher harmonics can be typed, and are kept.
pub const BARS: usize = 32;
const _: () = assert!(BARS == MOST_POINTS && BARS == MOST_STEPS);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Chart {
    Harmonics(usize),
    Points(usize),
    Rhythm,
}

impl Chart {
    pub fn param(self) -> Param {
        match self {
            Self::Harmonics(osc) => Osc::Harmonics.of(osc),
            Self::Points(lfo) => Lfo::Points.of(lfo),
            Self::Rhythm => Arp::Pattern.into(),
        }
    }

    /// The parameter that says most of whether it is heard.
    pub fn switch(self) -> Param {
        match self {
            Self::Harmonics(osc) => Osc::Wave.of(osc),
            Self::Points(lfo) => Lfo::Shape.of(lfo),
            Self::Rhythm => Arp::Rate.into(),
        }
    }

    pub fn is_chosen(self, patch: &Patch) -> bool {
        match self {
            Self::Harmonics(_) => patch.text(self.switch()).eq_ignore_ascii_case(HARMONICS_WAVE),
            Self::Points(_) => patch.values.choice::<LfoShape>(self.switch()).has_points(),
            Self::Rhythm => true,
        }
    }

    /// Each from 0 to 1, as far as the list goes. A harmonic's is the root of its weight, so that quiet ones can be seen and set.
    pub fn heights(self, patch: &Patch) -> Vec<f32> {
        match self {
            Self::Harmonics(osc) => {
                let harmonics = patch.harmonics(osc);
                (1..=BARS).map(|harmonic| (harmonics.weight(harmonic).abs() / full_weight(&harmonics)).sqrt()).collect()
            }
            Self::Points(lfo) => patch.patterns().points[lfo].levels().iter().map(|level| 0.5 + 0.5 * level).collect(),
            Self::Rhythm => patch.patterns().rhythm.beats().iter().map(|beat| beat.index() as f32 / 3.0).collect(),
        }
    }

    /// The height of the bars that a longer list is filled with.
    fn filling(self) -> f32 {
        if self == Self::Rhythm { 2.0 / 3.0 } else { 0.5 }
    }
}

fn full_weight(harmonics: &Harmonics) -> f32 {
    harmonics.loudest().max(1.0)
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Bar {
    pub chart: Chart,
    pub index: usize,
}

impl Bar {
    pub fn describe(self, patch: &Patch) -> String {
        let (number, patterns) = (self.index + 1, patch.patterns());
        let said = match self.chart {
            Chart::Harmonics(osc) => {
                Some(format!("Harmonic {number} has the weight {}", patch.harmonics(osc).weight(number)))
            }
            Chart::Points(lfo) => {
                patterns.points[lfo].levels().get(self.index).map(|level| format!("Point {number} is at {level}"))
            }
            Chart::Rhythm => patterns.rhythm.beats().get(self.index).map(|beat| {
                format!(
                    "Step {number} is {}",
                    ["a rest", "tied to the one before", "a note", "an accent"][beat.index()]
                )
            }),
        };
        said.unwrap_or_else(|| format!("Move this bar to make the list {number} long"))
    }

    pub(super) fn step(self, patch: &mut Patch, direction: i32, step: Step) {
        let steps = match (self.chart, step) {
            (Chart::Rhythm, _) => 3.0,
            (_, Step::Coarse) => 20.0,
            (_, Step::Fine) => 100.0,
        };
        let now = self.chart.heights(patch).get(self.index).copied().unwrap_or(self.chart.filling());
        self.set(patch, ((now * steps).round() + direction as f32) / steps);
    }

    /// Also chooses its chart as what is heard.
    pub(super) fn set(self, patch: &mut Patch, height: f32) {
        let (Self { chart, index }, height) = (self, height.clamp(0.0, 1.0));
        let text = match chart {
            Chart::Harmonics(osc) => {
                let mut harmonics = patch.harmonics(osc);
                let weight = (height.powi(2) * 1e4).round() / 1e4 * full_weight(&harmonics);
                harmonics.set(index + 1, weight.copysign(harmonics.weight(index + 1)));
                patch.set_text(chart.switch(), HARMONICS_WAVE);
                harmonics.to_string()
            }
            Chart::Points(lfo) => {
                if !chart.is_chosen(patch) {
                    patch.values[chart.switch()] = LfoShape::Steps.index() as f32;
                }
                let level = (200.0 * height - 100.0).round() / 100.0 + 0.0;
                Points::new(&with_item(patch.patterns().points[lfo].levels(), index, level, 0.0)).to_string()
            }
            Chart::Rhythm => {
                let beat = Beat::ALL[(3.0 * height).round() as usize];
                Rhythm::new(&with_item(patch.patterns().rhythm.beats(), index, beat, Beat::Note)).to_string()
            }
        };
        patch.set_text(chart.param(), &text);
    }

    /// Silences a harmonic, or ends a list before this bar.
    pub(super) fn remove(self, patch: &mut Patch) {
        let patterns = patch.patterns();
        let text = match self.chart {
            Chart::Harmonics(_) => return self.set(patch, 0.0),
            _ if self.index == 0 => String::new(),
            _ if self.index >= self.chart.heights(patch).len() => return,
            Chart::Points(lfo) => Points::new(&patterns.points[lfo].levels()[..self.index]).to_string(),
            Chart::Rhythm => Rhythm::new(&patterns.rhythm.beats()[..self.index]).to_string(),
        };
        patch.set_text(self.chart.param(), &text);
    }
}

fn with_item<T: Copy>(items: &[T], index: usize, item: T, filling: T) -> Vec<T> {
    let mut items = items.to_vec();
    items.resize(items.len().max(index + 1), filling);
    items[index] = item;
    items
}
