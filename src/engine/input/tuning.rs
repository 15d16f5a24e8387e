//! The pitch of every key.

use crate::dsp::hz_to_pitch;

pub const STANDARD_A4_HZ: f32 = 440.0;

const OCTAVE: f32 = 12.0;

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Tuning {
    /// MIDI note numbers with fractions. A key with none is silent.
    pitches: [Option<f32>; 128],
    /// The semitones after which the scale repeats, and so what an arpeggio's octave is.
    pub period: f32,
    /// Whether it is the player's choice, which an instrument must not stretch.
    pub is_loaded: bool,
}

impl Default for Tuning {
    fn default() -> Self {
        Self { pitches: std::array::from_fn(|note| Some(note as f32)), period: OCTAVE, is_loaded: false }
    }
}

impl Tuning {
    pub fn from_hz(hz: impl Fn(u8) -> Option<f64>) -> Self {
        let pitch = |note| hz(note as u8).map(|hz| hz_to_pitch(hz).clamp(-200.0, 300.0) as f32);
        Self { pitches: std::array::from_fn(pitch), period: OCTAVE, is_loaded: true }
    }

    /// Equal scales are often written as one step, so a small period counts as often as comes nearest to an octave.
    pub fn with_period(self, semitones: f64) -> Self {
        let period = (semitones.abs() as f32).clamp(0.01, 128.0);
        Self { period: if period < OCTAVE / 2.0 { period * (OCTAVE / period).round() } else { period }, ..self }
    }

    /// Moves every key by the interval from 440 Hz to `a4_hz`.
    pub fn with_a4(self, a4_hz: Option<f32>) -> Self {
        let shift = (hz_to_pitch(a4_hz.unwrap_or(STANDARD_A4_HZ).into()) - 69.0) as f32;
        Self { pitches: self.pitches.map(|pitch| pitch.map(|pitch| pitch + shift)), ..self }
    }

    pub fn pitch(&self, note: u8) -> Option<f32> {
        *self.pitches.get(usize::from(note))?
    }

    /// The key that sounds nearest to a frequency, and how many cents above it that is.
    pub fn nearest(&self, hz: f32) -> Option<(u8, f32)> {
        let pitch = hz_to_pitch(hz.into()) as f32;
        let distances = (0..128).filter_map(|note| Some((note, 100.0 * (pitch - self.pitch(note)?))));
        distances.min_by(|a, b| a.1.abs().total_cmp(&b.1.abs()))
    }
}
