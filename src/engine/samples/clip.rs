//! One recording, in memory.

use std::ops::Range;

#[derive(Debug, PartialEq)]
pub struct Clip {
    /// One, or left and right.
    pub tracks: Vec<Track>,
    pub rate: u32,
    /// The pitch that it was recorded at, if its file says.
    pub root: Option<f32>,
    pub looped: Option<Range<usize>>,
}

/// Sixteen bits are kept as they are, which halves the memory.
#[derive(Debug, PartialEq)]
pub enum Track {
    Short(Vec<i16>),
    Float(Vec<f32>),
}

impl Clip {
    pub fn frames(&self) -> usize {
        match self.tracks.first() {
            Some(Track::Short(samples)) => samples.len(),
            Some(Track::Float(samples)) => samples.len(),
            None => 0,
        }
    }

    pub fn bytes(&self) -> usize {
        self.frames()
            * self.tracks.iter().map(|track| if matches!(track, Track::Short(_)) { 2 } else { 4 }).sum::<usize>()
    }
}

impl Track {
    /// Fills as much of `out` as there are samples from `start` on.
    #[inline(always)]
    pub fn copy(&self, start: usize, out: &mut [f32]) {
        match self {
            Self::Short(samples) => {
                for (out, &sample) in out.iter_mut().zip(samples.get(start..).unwrap_or_default()) {
                    *out = f32::from(sample) * (1.0 / 32_768.0);
                }
            }
            Self::Float(samples) => {
                out.iter_mut().zip(samples.get(start..).unwrap_or_default()).for_each(|(out, sample)| *out = *sample);
            }
        }
    }
}
