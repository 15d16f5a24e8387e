//! Streams stereo sound to a WAV file.

use std::fs::File;
use std::io::{self, Seek, SeekFrom, Write};

use crate::dsp::Frame;
use crate::dsp::random::Random;
use crate::formats::wav::Depth;

pub struct WavWriter {
    file: File,
    /// A pipe, for one, cannot go back to its header.
    rewinds: bool,
    rate: u32,
    depth: Depth,
    frames: u32,
    dither: Random,
    bytes: Vec<u8>,
}

impl WavWriter {
    /// `length` is in frames, if it is known. Only a stream has need of it.
    pub fn new(mut file: File, rate: u32, depth: Depth, length: Option<u32>) -> io::Result<Self> {
        let rewinds =
            file.metadata().is_ok_and(|metadata| metadata.is_file() && metadata.len() == 0) && !appends(&file);
        file.write_all(&depth.header(rate, if rewinds { Some(0) } else { length }))?;
        Ok(Self { file, rewinds, rate, depth, frames: 0, dither: Random::new(16), bytes: Vec::new() })
    }

    pub fn rate(&self) -> u32 {
        self.rate
    }

    pub fn frames(&self) -> u64 {
        self.frames.into()
    }

    /// Each call goes straight to the file, so it should carry thousands of frames.
    pub fn write(&mut self, frames: &[Frame]) -> io::Result<()> {
        if self.frames() + frames.len() as u64 > self.depth.most_frames() {
            return Err(io::Error::other("a WAV file cannot hold more than 4 GB"));
        }
        self.depth.encode(frames.as_flattened(), &mut self.dither, &mut self.bytes);
        self.file.write_all(&self.bytes)?;
        self.frames += frames.len() as u32;
        Ok(())
    }

    /// Brings the header up to date, so that the file plays even if nothing more is written.
    pub fn flush(&mut self) -> io::Result<()> {
        if !self.rewinds {
            return Ok(());
        }
        self.file.rewind()?;
        self.file.write_all(&self.depth.header(self.rate, Some(self.frames)))?;
        self.file.seek(SeekFrom::End(0)).map(drop)
    }
}

/// As after a shell's `>>`.
#[cfg(unix)]
fn appends(file: &File) -> bool {
    rustix::fs::fcntl_getfl(file).is_ok_and(|flags| flags.contains(rustix::fs::OFlags::APPEND))
}

#[cfg(not(unix))]
fn appends(_file: &File) -> bool {
    false
}
