//! Where a long sample is in its file, so that any part of it can be read alone.

use std::fs::File;
use std::io::{BufReader, Read, Seek, SeekFrom};

use super::wav::{self, Encoding};
use super::{Tags, flac};
use crate::formats::riff::{self, u32_at};

const MOST_CHUNKS: usize = 100;
/// A longer chunk says nothing about the sound.
const LONGEST_TAG: u64 = 1 << 16;

pub struct Layout {
    pub frames: usize,
    pub channels: usize,
    pub rate: u32,
    pub bits: usize,
    pub tags: Tags,
    /// Where plain samples begin. `None` for FLAC.
    pub plain: Option<(u64, Encoding)>,
}

impl Layout {
    /// Of a WAV or FLAC file that is as it should be. Any other must be read whole, which says what is wrong with it.
    pub fn of(file: &mut File) -> Option<Self> {
        let mut head = [0; 12];
        file.read_exact(&mut head).ok()?;
        let layout = match (&head[..4], &head[8..]) {
            (b"RIFF", b"WAVE") => of_wav(file),
            (b"fLaC", _) => file.seek(SeekFrom::Start(4)).ok().and_then(|_| flac::layout(BufReader::new(file))),
            _ => None,
        };
        layout.filter(|layout| layout.rate > 0)
    }
}

fn of_wav(file: &mut File) -> Option<Layout> {
    let (length, mut at, mut kept, mut data) = (file.metadata().ok()?.len(), 12, Vec::new(), None);
    for _ in 0..MOST_CHUNKS {
        let mut head = [0; 8];
        if file.seek(SeekFrom::Start(at)).and_then(|_| file.read_exact(&mut head)).is_err() {
            break;
        }
        let size = u64::from(u32_at(&head, 4)?);
        // Writers disagree on what follows an odd chunk.
        let is_padded = size % 2 == 1 && byte_at(file, at + 8 + size).is_some_and(|byte| !byte.is_ascii_alphabetic());
        if head.starts_with(b"data") {
            data = data.or(Some((at + 8, size)));
        } else if size <= LONGEST_TAG {
            kept.extend(head);
            file.seek(SeekFrom::Start(at + 8)).and_then(|_| file.take(size).read_to_end(&mut kept)).ok()?;
            kept.extend(&[0][..size as usize % 2]);
        }
        at += 8 + size + u64::from(is_padded);
    }
    let (chunks, (start, size)) =
        (Vec::from_iter(riff::sequence(&kept)), data.filter(|(start, size)| start + size <= length)?);
    let (encoding, channels, rate) = wav::read_format(wav::find(&chunks, *b"fmt ")?.body).ok()?;
    let (frames, bits) = (size as usize / (channels * encoding.bytes), 8 * encoding.bytes);
    Some(Layout { frames, channels, rate, bits, tags: wav::tags(&chunks), plain: Some((start, encoding)) })
}

fn byte_at(file: &mut File, at: u64) -> Option<u8> {
    let mut byte = [0];
    file.seek(SeekFrom::Start(at)).and_then(|_| file.read_exact(&mut byte)).ok().map(|()| byte[0])
}
