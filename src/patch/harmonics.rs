//! A wave given as a list of harmonics and their weights.

use std::collections::BTreeMap;
use std::fmt;
use std::str::FromStr;

use super::patterns::items;
use crate::dsp::wavetable::{MAX_HARMONICS, Wavetable, sines};
use crate::text::excerpt;

/// Written as `1:1 3:0.5`, or as bare weights from the fundamental up: `1 0 0.5`.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Harmonics(BTreeMap<usize, f32>);

impl Harmonics {
    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    pub fn iter(&self) -> impl Iterator<Item = (usize, f32)> {
        self.0.iter().map(|(&harmonic, &weight)| (harmonic, weight))
    }

    /// As it sounds: an empty list has a fundamental.
    pub fn weight(&self, harmonic: usize) -> f32 {
        self.0.get(&harmonic).copied().unwrap_or(f32::from(self.is_empty() && harmonic == 1))
    }

    pub fn loudest(&self) -> f32 {
        self.0.values().map(|weight| weight.abs()).reduce(f32::max).unwrap_or(1.0)
    }

    /// The last weight cannot be made zero, since a wave needs one.
    pub fn set(&mut self, harmonic: usize, weight: f32) {
        self.0.extend(self.is_empty().then_some((1, 1.0)));
        if weight != 0.0 {
            self.0.insert(harmonic, weight);
        } else if self.0.len() > 1 {
            self.0.remove(&harmonic);
        }
    }

    pub fn table(&self) -> Wavetable {
        let loudest = self.loudest();
        Wavetable::new(&[sines(MAX_HARMONICS, |harmonic| self.weight(harmonic) / loudest)])
    }
}

impl FromStr for Harmonics {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let mut weights = BTreeMap::new();
        let mut harmonic = 0;
        for item in items(text) {
            let (number, weight) =
                item.split_once(':').map_or((Some(harmonic + 1), item), |(n, w)| (n.parse().ok(), w));
            harmonic = number
                .filter(|number| (1..=MAX_HARMONICS).contains(number))
                .ok_or_else(|| format!("expected a harmonic from 1 to {MAX_HARMONICS}, found \"{}\"", excerpt(item)))?;
            let weight = weight
                .parse::<f32>()
                .ok()
                .filter(|weight| weight.is_finite())
                .ok_or_else(|| format!("expected HARMONIC:WEIGHT such as 3:0.5, found \"{}\"", excerpt(item)))?;
            if weight != 0.0 && weights.insert(harmonic, weight).is_some() {
                return Err(format!("harmonic {harmonic} is given twice"));
            }
        }
        if weights.is_empty() && harmonic > 0 {
            return Err("every weight is zero".into());
        }
        Ok(Self(weights))
    }
}

impl fmt::Display for Harmonics {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let items: Vec<_> = self.iter().map(|(harmonic, weight)| format!("{harmonic}:{weight}")).collect();
        f.write_str(&items.join(" "))
    }
}
