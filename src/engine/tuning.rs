//! The pitch of every key.

use crate::dsp::hz_to_pitch;

pub const STANDARD_A4_HZ: f32 = 440.0;

/// Pitches are MIDI note numbers with fractions. A key with none is silent.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Tuning([Option<f32>; 128]);

impl Default for Tuning {
    fn default() -> Self {
        Self(std::array::from_fn(|note| Some(note as f32)))
    }
}

impl Tuning {
    pub fn from_hz(hz: impl Fn(u8) -> Option<f64>) -> Self {
        Self(std::array::from_fn(|note| hz(note as u8).map(|hz| hz_to_pitch(hz).clamp(-200.0, 300.0) as f32)))
    }

    /// Moves every key by the interval from 440 Hz to `a4_hz`.
    pub fn with_a4(self, a4_hz: Option<f32>) -> Self {
        let shift = (hz_to_pitch(a4_hz.unwrap_or(STANDARD_A4_HZ).into()) - 69.0) as f32;
        Self(self.0.map(|pitch| pitch.map(|pitch| pitch + shift)))
    }

    pub fn pitch(&self, note: u8) -> Option<f32> {
        *self.0.get(usize::from(note))?
    }

    /// The key that sounds nearest to a frequency, and how many cents above it that is.
    pub fn nearest(&self, hz: f32) -> Option<(u8, f32)> {
        let pitch = hz_to_pitch(hz.into()) as f32;
        let distances = (0..128).filter_map(|note| Some((note, 100.0 * (pitch - self.pitch(note)?))));
        distances.min_by(|a, b| a.1.abs().total_cmp(&b.1.abs()))
    }
}
