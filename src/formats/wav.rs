//! Writing WAV: a header, and samples in bulk. Going a sample at a time, as hound does, takes a
//! tenth of a whole render.

use super::riff;
use crate::choice::choices;
use crate::dsp::random::Random;

choices! { Depth { Float = "32", Int24 = "24", Int16 = "16" } }

/// Judges by the first twelve bytes of a file.
pub fn is_wav(start: &[u8]) -> bool {
    [b"RIFF", b"RIFX", b"RF64", b"BW64"].iter().any(|id| start.starts_with(*id)) && start.get(8..12) == Some(b"WAVE")
}

impl Depth {
    pub fn bytes(self) -> u16 {
        [4, 3, 2][self as usize]
    }

    /// Of stereo. A WAV file counts its bytes in 32 bits.
    pub fn most_frames(self) -> u64 {
        (u64::from(u32::MAX) - 1024) / u64::from(2 * self.bytes())
    }

    /// The body of a format chunk.
    pub fn format(self, channels: u16, rate: u32) -> Vec<u8> {
        let (tag, block, extension): (u16, _, &[u8]) =
            if self == Self::Float { (3, channels * 4, &[0, 0]) } else { (1, channels * self.bytes(), &[]) };
        let [tag, channels, block_bytes, bits] = [tag, channels, block, 8 * self.bytes()].map(u16::to_le_bytes);
        [
            &tag[..],
            &channels,
            &rate.to_le_bytes(),
            &(rate * u32::from(block)).to_le_bytes(),
            &block_bytes,
            &bits,
            extension,
        ]
        .concat()
    }

    /// All that comes before the samples of a stereo file. A stream of unknown length has all ones for sizes.
    pub fn header(self, rate: u32, frames: Option<u32>) -> Vec<u8> {
        let (format, count) = (self.format(2, rate), frames.unwrap_or(u32::MAX).to_le_bytes());
        let chunks: [(&[u8; 4], &[u8]); 3] = [(b"fmt ", &format), (b"fact", &count), (b"data", &[])];
        // Only float needs the count of frames, and simple readers of integers trip over it.
        let mut header = riff::write(
            *b"WAVE",
            &chunks.into_iter().filter(|(id, _)| self == Self::Float || *id != b"fact").collect::<Vec<_>>(),
        );
        let (length, data) = (header.len(), frames.map_or(u32::MAX, |frames| frames * u32::from(2 * self.bytes())));
        header[4..8].copy_from_slice(&data.saturating_add(length as u32 - 8).to_le_bytes());
        header[length - 4..].copy_from_slice(&data.to_le_bytes());
        header
    }

    /// Replaces the contents of `bytes`.
    pub fn encode(self, samples: &[f32], dither: &mut Random, bytes: &mut Vec<u8>) {
        fn each<const N: usize>(samples: &[f32], bytes: &mut [u8], mut encode: impl FnMut(f32) -> [u8; N]) {
            bytes.as_chunks_mut().0.iter_mut().zip(samples).for_each(|(bytes, &sample)| *bytes = encode(sample));
        }
        bytes.resize(samples.len() * usize::from(self.bytes()), 0);
        match self {
            Self::Float => each(samples, bytes, f32::to_le_bytes),
            Self::Int24 => each(samples, bytes, |sample| {
                let [low, middle, high, _] = ((sample * 8_388_608.0).round() as i32).to_le_bytes();
                [low, middle, high]
            }),
            // Triangular dither. True silence stays silent.
            Self::Int16 => each(samples, bytes, |sample| {
                let noise = if sample == 0.0 { 0.0 } else { 0.5 * (dither.bipolar() + dither.bipolar()) };
                ((sample * 32_768.0 + noise).round() as i16).to_le_bytes()
            }),
        }
    }
}
