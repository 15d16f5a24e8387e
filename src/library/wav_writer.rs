//! Streams stereo sound to a WAV file.

use std::fs::File;
use std::io::{self, BufWriter};

use hound::{SampleFormat, WavSpec};

use crate::choice::choices;
use crate::dsp::Frame;
use crate::dsp::random::Random;

choices! { Depth { Float = "32", Int24 = "24", Int16 = "16" } }

impl Depth {
    fn bits(self) -> u16 {
        [32, 24, 16][self as usize]
    }

    /// A WAV file counts its bytes in 32 bits.
    pub fn most_frames(self) -> u64 {
        (u64::from(u32::MAX) - 1024) / u64::from(self.bits() / 4)
    }
}

pub struct WavWriter {
    writer: hound::WavWriter<BufWriter<File>>,
    depth: Depth,
    dither: Random,
}

impl WavWriter {
    pub fn new(file: File, rate: u32, depth: Depth) -> io::Result<Self> {
        let sample_format = if depth == Depth::Float { SampleFormat::Float } else { SampleFormat::Int };
        let spec = WavSpec { channels: 2, sample_rate: rate, bits_per_sample: depth.bits(), sample_format };
        let writer = hound::WavWriter::new(BufWriter::with_capacity(1 << 17, file), spec).map_err(to_io)?;
        Ok(Self { writer, depth, dither: Random::new(16) })
    }

    pub fn frames(&self) -> u64 {
        self.writer.duration().into()
    }

    pub fn write(&mut self, frames: &[Frame]) -> io::Result<()> {
        if self.frames() + frames.len() as u64 > self.depth.most_frames() {
            return Err(io::Error::other("a WAV file cannot hold more than 4 GB"));
        }
        let mut samples = frames.as_flattened().iter();
        match self.depth {
            Depth::Float => samples.try_for_each(|&sample| self.writer.write_sample(sample)),
            Depth::Int24 => {
                samples.try_for_each(|&sample| self.writer.write_sample((sample * 8_388_608.0).round() as i32))
            }
            Depth::Int16 => samples.try_for_each(|&sample| self.writer.write_sample(dither(sample, &mut self.dither))),
        }
        .map_err(to_io)
    }

    /// Brings the header up to date, so that the file plays even if nothing more is written.
    pub fn flush(&mut self) -> io::Result<()> {
        self.writer.flush().map_err(to_io)
    }
}

/// Triangular dither. True silence stays silent.
fn dither(sample: f32, random: &mut Random) -> i16 {
    let noise = if sample == 0.0 { 0.0 } else { 0.5 * (random.bipolar() + random.bipolar()) };
    (sample * 32_768.0 + noise).round() as i16
}

fn to_io(error: hound::Error) -> io::Error {
    match error {
        hound::Error::IoError(error) => error,
        other => io::Error::other(other),
    }
}
