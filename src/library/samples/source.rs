//! Reads any part of a long sample from its file.

use std::fs::File;
use std::io::{Read, Seek, SeekFrom};
use std::path::PathBuf;

use anyhow::{Result, anyhow, bail, ensure};

use crate::dsp::Frame;
use crate::engine::samples::{PAGE, Track};
use crate::formats::audio::Layout;
use crate::formats::track::TrackReader;
use crate::library::files::{self, Stamp};

pub struct Source {
    pub path: PathBuf,
    /// Of the file that the layout is true of.
    pub stamp: Stamp,
    pub layout: Layout,
}

pub enum Reader {
    Plain(File),
    Packed(Box<TrackReader>),
}

impl Source {
    pub fn open(&self) -> Result<Reader> {
        let file = File::open(&self.path)?;
        ensure!(files::stamp(&self.path) == self.stamp, "it has changed since it was loaded");
        Ok(match self.layout.plain {
            Some(_) => Reader::Plain(file),
            None => Reader::Packed(Box::new(TrackReader::open(file).map_err(|problem| anyhow!(problem.message))?)),
        })
    }

    /// Reads as much of a page as the sample has. A reader that fails is replaced once, since a disk may have come
    /// back, and the FLAC library can lose its place when it seeks backwards.
    pub fn page(&self, reader: &mut Reader, page: usize) -> Result<Vec<Frame>> {
        self.read(reader, page).or_else(|_| {
            *reader = self.open()?;
            self.read(reader, page)
        })
    }

    fn read(&self, reader: &mut Reader, page: usize) -> Result<Vec<Frame>> {
        let (at, Layout { frames, channels, plain, .. }) = (page * PAGE, &self.layout);
        let mut out = vec![[0.0; 2]; PAGE.min(frames.saturating_sub(at))];
        match (reader, plain) {
            (Reader::Plain(file), Some((start, encoding))) => {
                let size = channels * encoding.bytes;
                let mut bytes = vec![0; out.len() * size];
                file.seek(SeekFrom::Start(start + (at * size) as u64))?;
                file.read_exact(&mut bytes)?;
                for (out, frame) in out.iter_mut().zip(bytes.chunks_exact(size)) {
                    *out = [0, 1.min(channels - 1)]
                        .map(|side| Track::tame(encoding.read(&frame[side * encoding.bytes..][..encoding.bytes])));
                }
            }
            (Reader::Packed(reader), _) => {
                reader.read(at as i64, &mut out);
                reader.take_trouble().map_or(Ok(()), |trouble| Err(anyhow!(trouble)))?;
            }
            _ => bail!("it was opened as another kind of file"),
        }
        Ok(out)
    }

    /// The first so many pages.
    pub fn start(&self, pages: usize) -> Result<Vec<Track>> {
        let (mut reader, mut frames) = (self.open()?, Vec::new());
        for page in 0..pages.min(self.layout.frames.div_ceil(PAGE)) {
            frames.extend(self.page(&mut reader, page)?);
        }
        Ok((0..self.layout.channels.min(2))
            .map(|side| Track::new(frames.iter().map(|frame| frame[side]), self.layout.bits))
            .collect())
    }
}
