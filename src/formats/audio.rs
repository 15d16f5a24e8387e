//! Audio files to samples: WAV, FLAC and AIFF, and for the sampler Ogg Vorbis.

mod aiff;
mod flac;
mod layout;
pub(super) mod vorbis;
pub(super) mod wav;

use std::ops::Range;

pub use self::layout::Layout;
use super::Problem;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Container {
    Wav,
    Flac,
    Aiff,
}

#[derive(Debug, PartialEq)]
pub struct Audio {
    /// The channels are interleaved, and full scale is 1.
    pub samples: Vec<f32>,
    /// At least one.
    pub channels: usize,
    /// In Hz, as the file states it, so it may be zero.
    pub rate: u32,
    /// What a sample took in the file.
    pub bits: usize,
    pub tags: Tags,
}

#[derive(Debug, Default, PartialEq)]
pub struct Tags {
    /// The first loop, in samples of one channel. It may reach past the end.
    pub sustain_loop: Option<Range<usize>>,
    /// The pitch that it was recorded at, as a MIDI note with a fraction.
    pub root: Option<f32>,
    /// A wavetable's frame size, and the name of the tag that gives it.
    pub frame_size: Option<(usize, &'static str)>,
}

impl Container {
    pub fn of(bytes: &[u8]) -> Option<Self> {
        match (bytes.get(..4)?, bytes.get(8..12)) {
            (b"RIFF" | b"RF64", Some(b"WAVE")) => Some(Self::Wav),
            (b"FORM", Some(b"AIFF" | b"AIFC")) => Some(Self::Aiff),
            _ => flac::stream(bytes).map(|_| Self::Flac),
        }
    }

    pub fn extension(self) -> &'static str {
        match self {
            Self::Wav => "wav",
            Self::Flac => "flac",
            Self::Aiff => "aiff",
        }
    }

    /// `limit` is in bytes of samples, counting two for a compressed one. Decoding stops there.
    pub fn decode(self, bytes: &[u8], limit: u64) -> Result<Audio, Problem> {
        let mut audio = match self {
            Self::Wav => wav::decode(bytes, limit),
            Self::Flac => flac::decode(bytes, limit),
            Self::Aiff => aiff::decode(bytes, limit),
        }?;
        audio.samples.truncate(audio.samples.len() - audio.samples.len() % audio.channels);
        Ok(audio)
    }
}

fn check_size(samples: u64, limit: u64) -> Result<(), Problem> {
    if samples > limit / 2 {
        return Err(Problem::new(format!("it unpacks to more than the limit of {} MB of samples", limit >> 20)));
    }
    Ok(())
}

fn full_scale(bits: usize) -> f32 {
    (bits as f32 - 1.0).exp2()
}

#[cfg(test)]
pub mod tests;
