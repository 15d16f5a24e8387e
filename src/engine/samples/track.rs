//! One side of a recording, in memory.

/// Sixteen bits are kept as they are, which halves the memory.
#[derive(Debug, PartialEq)]
pub enum Track {
    Short(Vec<i16>),
    Float(Vec<f32>),
}

impl Track {
    /// Of samples that had so many bits in their file.
    pub fn new(samples: impl Iterator<Item = f32>, bits: usize) -> Self {
        if bits <= 16 {
            // Adding and taking away 1.5·2²³ rounds, in a way that vectorises.
            Self::Short(samples.map(|sample| (sample * 32_768.0 + 12_582_912.0 - 12_582_912.0) as i16).collect())
        } else {
            Self::Float(samples.map(Self::tame).collect())
        }
    }

    /// A damaged file can hold any number.
    pub fn tame(sample: f32) -> f32 {
        if sample.is_finite() { sample.clamp(-16.0, 16.0) } else { 0.0 }
    }

    #[inline(always)]
    pub fn frames(&self) -> usize {
        match self {
            Self::Short(samples) => samples.len(),
            Self::Float(samples) => samples.len(),
        }
    }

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
