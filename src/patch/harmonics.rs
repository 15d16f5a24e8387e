//! A wave given as a list of harmonics and their weights.

use std::collections::BTreeMap;
use std::fmt;
use std::str::FromStr;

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

    /// An empty list plays a sine.
    pub fn table(&self) -> Wavetable {
        let loudest = self.0.values().fold(0.0, |loudest, weight| weight.abs().max(loudest));
        let weight = |harmonic| match self.0.get(&harmonic) {
            Some(weight) => weight / loudest,
            None => f32::from(self.is_empty() && harmonic == 1),
        };
        Wavetable::new(&[sines(MAX_HARMONICS, weight)])
    }
}

impl FromStr for Harmonics {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let mut weights = BTreeMap::new();
        let mut harmonic = 0;
        for item in text.split(|c: char| c.is_whitespace() || c == ',').filter(|item| !item.is_empty()) {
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
