//! Wavetable files: WAV as the wavetable synths write it, and Surge's `.wt`.

use std::ops::{Range, RangeInclusive};

use super::Problem;
use super::riff::{self, Chunk, u16_at, u32_at};
use super::wav::Depth;
use crate::dsp::peak;
use crate::dsp::wavetable::{Wavetable, analyse};
use crate::text::count;

pub const FILE_LIMIT: u64 = 32 << 20;
pub const MOST_FRAMES: usize = 512;
pub const FRAME_SIZES: RangeInclusive<usize> = 4..=65_536;
const FEWEST_SAMPLES: usize = 8;
const SERUM_SIZE: usize = 2048;

/// Whole frames of mono samples.
#[derive(Debug, PartialEq)]
pub struct Frames {
    samples: Vec<f32>,
    pub size: usize,
    /// How the frame size was known, and anything that had to be put right.
    pub notes: Vec<String>,
}

impl Frames {
    pub fn count(&self) -> usize {
        self.samples.len() / self.size
    }

    pub fn into_table(self) -> Wavetable {
        let spectra = analyse(&self.samples, self.size);
        drop(self);
        Wavetable::new(&spectra)
    }

    /// A float WAV file that states its frame size.
    pub fn to_wav(&self) -> Vec<u8> {
        let format = Depth::Float.format(1, 48_000);
        let tag = format!("<!>{:04} 00000000 keywave", self.size);
        let data: Vec<_> = self.samples.iter().flat_map(|sample| sample.to_le_bytes()).collect();
        riff::write(*b"WAVE", &[(b"fmt ", &format), (b"clm ", tag.as_bytes()), (b"data", &data)])
    }
}

/// `frame_size` overrides whatever the file says.
pub fn parse(bytes: &[u8], frame_size: Option<usize>) -> Result<Frames, Problem> {
    let chunks: Option<Vec<_>> = riff::chunks(bytes, b"WAVE").map(|chunks| chunks.take(10_000).collect());
    let (samples, size, how) = match &chunks {
        Some(chunks) => wav(chunks, frame_size)?,
        None if bytes.starts_with(b"vawt") => surge(bytes)?,
        None => return Err(Problem::new("not a wavetable: expected a WAV or a Surge .wt file")),
    };
    match frame_size {
        Some(size) => cut(samples, size, "as asked"),
        None => cut(samples, size, how),
    }
}

fn cut(mut samples: Vec<f32>, size: usize, how: &str) -> Result<Frames, Problem> {
    let (shortest, longest) = FRAME_SIZES.into_inner();
    let held = count(samples.len(), "sample");
    if samples.len() < FEWEST_SAMPLES {
        return Err(Problem::new(format!("too short: it holds {held}, and a table needs at least {FEWEST_SAMPLES}")));
    }
    if !FRAME_SIZES.contains(&size) {
        return Err(Problem::new(format!("its frame size is {size} ({how}); expected {shortest} to {longest}")));
    }
    let (mut notes, spare) = (vec![how.to_owned()], samples.len() % size);
    if spare > 0 && size - spare <= size / 32 {
        notes.push(format!("the last frame lacked {}, which were filled in", count(size - spare, "sample")));
        let (from, to) = (samples[samples.len() - 1], samples[samples.len() - spare]);
        samples.extend((1..=size - spare).map(|i| from + (to - from) * i as f32 / (size - spare + 1) as f32));
    } else if spare == samples.len() {
        return Err(Problem::new(format!("too short: it holds {held}, less than one frame of {size} ({how})")));
    } else if spare > 0 {
        notes.push(format!("{} after the last whole frame left out", count(spare, "sample")));
        samples.truncate(samples.len() - spare);
    }
    if samples.len() / size > MOST_FRAMES {
        return Err(Problem::new(format!(
            "{} frames of {size} samples; the limit is {MOST_FRAMES} frames",
            samples.len() / size
        )));
    }
    let loudest = peak(&samples);
    if !loudest.is_finite() {
        return Err(Problem::new("some of its samples are not finite numbers"));
    }
    if samples.chunks(size).all(|frame| frame.iter().all(|sample| *sample == frame[0])) {
        return Err(Problem::new("it is silent"));
    }
    samples.iter_mut().for_each(|sample| *sample /= loudest);
    Ok(Frames { samples, size, notes })
}

type Found = (Vec<f32>, usize, &'static str);

fn surge(bytes: &[u8]) -> Result<Found, Problem> {
    let header = || Some((u32_at(bytes, 4)? as usize, usize::from(u16_at(bytes, 8)?), u16_at(bytes, 10)?));
    let (size, frames, flags) = header().ok_or_else(|| Problem::new("the file ends inside its header"))?;
    // The two 16-bit scales differ only in level, which is normalised anyway.
    let encoding =
        if flags & 4 == 0 { Encoding { float: true, bytes: 4 } } else { Encoding { float: false, bytes: 2 } };
    let claimed = size.saturating_mul(frames).saturating_mul(encoding.bytes);
    let data = complete(&Chunk { id: *b"vawt", body: &bytes[12..], claimed })?;
    Ok((data.chunks_exact(encoding.bytes).map(|sample| encoding.read(sample)).collect(), size, "from the Surge header"))
}

fn complete<'a>(data: &Chunk<'a>) -> Result<&'a [u8], Problem> {
    if data.claimed as u64 > FILE_LIMIT {
        return Err(Problem::new(format!(
            "its header claims {} MB of samples; the limit is {} MB",
            data.claimed >> 20,
            FILE_LIMIT >> 20
        )));
    }
    let cut_short = || {
        format!(
            "the file is cut short: its header promises {} bytes of samples, and {} are there",
            data.claimed,
            data.body.len()
        )
    };
    data.body.get(..data.claimed).ok_or_else(|| Problem::new(cut_short()))
}

#[derive(Clone, Copy)]
struct Encoding {
    float: bool,
    bytes: usize,
}

impl Encoding {
    fn read(self, sample: &[u8]) -> f32 {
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

/// The encoding and the number of channels.
fn wav_format(format: &[u8]) -> Result<(Encoding, usize), Problem> {
    const EXTENSIBLE: u16 = 0xfffe;
    let fields = || {
        let tag = u16_at(format, 0).and_then(|tag| if tag == EXTENSIBLE { u16_at(format, 24) } else { Some(tag) })?;
        Some((tag, usize::from(u16_at(format, 2)?), usize::from(u16_at(format, 12)?), usize::from(u16_at(format, 14)?)))
    };
    let (tag, channels, block, bits) = fields().ok_or_else(|| Problem::new("its format chunk is cut short"))?;
    let bytes = block.checked_div(channels).unwrap_or(0).max(bits.div_ceil(8));
    match (tag, bytes, channels) {
        (_, _, 0) => Err(Problem::new("its header says that it has no channels")),
        (1, 1..=4, _) | (3, 4 | 8, _) => Ok((Encoding { float: tag == 3, bytes }, channels)),
        _ => Err(Problem::new(format!(
            "it is in WAV encoding {tag} with {bits} bits; expected 8 to 32-bit PCM, or float"
        ))),
    }
}

fn wav(chunks: &[Chunk], frame_size: Option<usize>) -> Result<Found, Problem> {
    let find = |id: &[u8; 4]| chunks.iter().find(|chunk| &chunk.id == id);
    let (encoding, channels) =
        wav_format(find(b"fmt ").ok_or_else(|| Problem::new("the WAV file has no format chunk"))?.body)?;
    let data = complete(find(b"data").ok_or_else(|| Problem::new("too short: the WAV file has no data chunk"))?)?;
    let mix = |used: usize| -> Vec<f32> {
        let sum = |block: &[u8]| block.chunks(encoding.bytes).take(used).map(|sample| encoding.read(sample)).sum();
        data.chunks_exact(channels * encoding.bytes).map(sum).collect()
    };
    let mut samples = mix(channels);
    if channels > 1 {
        // Channels in opposite phase would cancel.
        let first = mix(1);
        if peak(&samples) < 0.25 * peak(&first) {
            samples = first;
        }
    }

    let total = samples.len();
    let clm = find(b"clm ").and_then(|chunk| {
        let digits = chunk.body.strip_prefix(b"<!>")?.split(|byte| !byte.is_ascii_digit()).next()?;
        str::from_utf8(digits).ok()?.parse().ok()
    });
    let srge = find(b"srge").or(find(b"srgo")).and_then(|chunk| u32_at(chunk.body, 4));
    let (size, how) = if let Some(size) = frame_size.or(clm) {
        (size, "from its clm tag")
    } else if let Some(size) = srge {
        (size as usize, "from its srge tag")
    } else if find(b"uhWT").is_some() {
        (SERUM_SIZE, "from its uhWT tag")
    } else if let Some(cycle) = find(b"smpl").and_then(|chunk| sample_loop(chunk.body, total)) {
        if total % cycle.len() != 0 {
            samples = samples[cycle.clone()].to_vec();
        }
        (cycle.len(), "from its loop points")
    } else if total == 16_384 && encoding.bytes == 2 {
        (256, "assumed: untagged, and the size of a WaveEdit bank")
    } else if total > SERUM_SIZE && total % SERUM_SIZE == 0 {
        (SERUM_SIZE, "assumed: untagged, and a multiple of Serum's frame size")
    } else if total <= *FRAME_SIZES.end() {
        (total, "assumed: untagged, and short enough to be one cycle")
    } else {
        return Err(Problem::new(format!(
            "nothing says how its {total} samples divide into frames; import it with --frame-size"
        )));
    };
    Ok((samples, size, how))
}

/// The first loop of a `smpl` chunk, if it could be a cycle.
fn sample_loop(chunk: &[u8], total: usize) -> Option<Range<usize>> {
    let (loops, first, last) = (u32_at(chunk, 28)?, u32_at(chunk, 44)? as usize, u32_at(chunk, 48)? as usize);
    // The end is meant to be inclusive, but some writers give the sample after it.
    let exclusive = last >= total || (last > first && total.is_multiple_of(last - first));
    let cycle = first..if exclusive { last.min(total) } else { last + 1 };
    (loops > 0 && FRAME_SIZES.contains(&cycle.len())).then_some(cycle)
}

#[cfg(test)]
pub(super) mod tests;
