//! Reading WAV. Libraries drop the tags that wavetables need, or stop at the samples.

use super::{Audio, Tags};
use crate::formats::Problem;
use crate::formats::riff::{self, Chunk, u16_at, u32_at};

#[derive(Clone, Copy)]
pub struct Encoding {
    pub float: bool,
    pub bytes: usize,
}

impl Encoding {
    pub fn decode(self, data: &[u8]) -> Vec<f32> {
        data.chunks_exact(self.bytes).map(|sample| self.read(sample)).collect()
    }

    pub fn read(self, sample: &[u8]) -> f32 {
        match (self.float, sample) {
            (true, &[a, b, c, d]) => f32::from_le_bytes([a, b, c, d]),
            (true, _) => sample.first_chunk().map_or(0.0, |bytes| f64::from_le_bytes(*bytes) as f32),
            (false, &[byte]) => (f32::from(byte) - 128.0) / 128.0,
            (false, _) => {
                sample.iter().fold(0u32, |word, &byte| word >> 8 | u32::from(byte) << 24) as i32 as f32
                    / 2_147_483_648.0
            }
        }
    }
}

pub(super) fn decode(bytes: &[u8], limit: u64) -> Result<Audio, Problem> {
    let chunks: Vec<_> = riff::chunks(bytes, b"WAVE").into_iter().flatten().take(10_000).collect();
    let format = find(&chunks, *b"fmt ").ok_or_else(|| Problem::new("the WAV file has no format chunk"))?;
    let (encoding, channels, rate) = read_format(format.body)?;
    let data = find(&chunks, *b"data").ok_or_else(|| Problem::new("too short: the WAV file has no data chunk"))?;
    let size = match data.claimed {
        // A program that writes to a pipe cannot go back to fill in the size. RF64 keeps it elsewhere.
        0x7fff_0000..=0x7fff_ffff | 0xffff_0000.. => find(&chunks, *b"ds64")
            .and_then(|sizes| u32_at(sizes.body, 8))
            .filter(|&size| size > 0)
            .map_or(data.onward.len(), |size| size as usize),
        // Nor did one that was interrupted, if the size of the whole file is missing too.
        0 if u32_at(bytes, 4)
            .is_some_and(|size| size == u32::MAX || size as usize <= bytes.len() - data.onward.len()) =>
        {
            data.onward.len()
        }
        claimed => claimed,
    };
    let samples = encoding.decode(complete(data.onward, size, limit)?);
    Ok(Audio { samples, channels, rate, bits: 8 * encoding.bytes, tags: tags(&chunks) })
}

pub(super) fn find<'a, 'b>(chunks: &'a [Chunk<'b>], id: [u8; 4]) -> Option<&'a Chunk<'b>> {
    chunks.iter().find(|chunk| chunk.id == id)
}

/// The bytes of samples that a header claims.
pub fn complete(data: &[u8], claimed: usize, limit: u64) -> Result<&[u8], Problem> {
    if claimed as u64 > limit {
        return Err(Problem::new(format!(
            "its header claims {} MB of samples; the limit is {} MB",
            claimed >> 20,
            limit >> 20
        )));
    }
    data.get(..claimed).ok_or_else(|| {
        Problem::new(format!(
            "the file is cut short: its header promises {claimed} bytes of samples, and {} are there",
            data.len()
        ))
    })
}

/// The encoding, the number of channels and the rate.
pub(super) fn read_format(format: &[u8]) -> Result<(Encoding, usize, u32), Problem> {
    const EXTENSIBLE: u16 = 0xfffe;
    let fields = || {
        let tag = u16_at(format, 0).and_then(|tag| if tag == EXTENSIBLE { u16_at(format, 24) } else { Some(tag) })?;
        let number = |offset| u16_at(format, offset).map(usize::from);
        Some((tag, number(2)?, u32_at(format, 4)?, number(12)?, number(14)?))
    };
    let (tag, channels, rate, block, bits) = fields().ok_or_else(|| Problem::new("its format chunk is cut short"))?;
    let bytes = block.checked_div(channels).unwrap_or(0).max(bits.div_ceil(8));
    let name = match (tag, bytes, channels) {
        (_, _, 0) => return Err(Problem::new("its header says that it has no channels")),
        (1, 1..=4, _) | (3, 4 | 8, _) => return Ok((Encoding { float: tag == 3, bytes }, channels, rate)),
        (2 | 0x11, ..) => " (ADPCM)",
        (6, ..) => " (A-law)",
        (7, ..) => " (mu-law)",
        (0x55, ..) => " (MP3)",
        (0x674f..=0x6771, ..) => " (Ogg Vorbis)",
        _ => "",
    };
    Err(Problem::new(format!("it is in WAV encoding {tag}{name} with {bits} bits; expected 8 to 32-bit PCM, or float")))
}

pub(super) fn tags(chunks: &[Chunk]) -> Tags {
    let body = |id| find(chunks, id).map(|chunk| chunk.body);
    let clm = || {
        let digits = body(*b"clm ")?.strip_prefix(b"<!>")?.split(|byte| !byte.is_ascii_digit()).next()?;
        Some((str::from_utf8(digits).ok()?.parse().ok()?, "clm"))
    };
    let srge = || Some((u32_at(body(*b"srge").or(body(*b"srgo"))?, 4)? as usize, "srge"));
    let first_loop = |smpl| {
        let (loops, first, last) = (u32_at(smpl, 28)?, u32_at(smpl, 44)? as usize, u32_at(smpl, 48)? as usize);
        (loops > 0).then_some(first..last.saturating_add(1))
    };
    let root = |smpl| {
        let note = u32_at(smpl, 12).filter(|note| (1..128).contains(note))?;
        Some(note as f32 + u32_at(smpl, 16)? as f32 / 4_294_967_296.0)
    };
    let inst = || match body(*b"inst")? {
        &[note @ 1..128, cents, ..] => Some(f32::from(note) - f32::from(cents as i8) / 100.0),
        _ => None,
    };
    Tags {
        root: body(*b"smpl").and_then(root).or_else(inst),
        sustain_loop: body(*b"smpl").and_then(first_loop),
        frame_size: clm().or_else(srge).or(body(*b"uhWT").map(|_| (2048, "uhWT"))),
    }
}
