//! Wavetable files: audio that is cut into frames, Surge's `.wt` and Vital's `.vitaltable`.

pub(super) mod recording;
pub(super) mod vital;

use std::ops::{Range, RangeInclusive};

use super::Problem;
use super::audio::wav::{Encoding, complete};
use super::audio::{Audio, Container};
use super::riff::{self, u16_at, u32_at};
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

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Format {
    Audio(Container),
    Surge,
    Vital,
}

impl Format {
    /// Goes by the contents, whatever the file is called.
    pub fn of(bytes: &[u8]) -> Option<Self> {
        let surge = bytes.starts_with(b"vawt").then_some(Self::Surge);
        Container::of(bytes).map(Self::Audio).or(surge).or(vital::json(bytes).map(|_| Self::Vital))
    }

    pub fn extension(self) -> &'static str {
        match self {
            Self::Audio(container) => container.extension(),
            Self::Surge => "wt",
            Self::Vital => "vitaltable",
        }
    }
}

/// `frame_size` overrides whatever the file says. Without it, a recording is refused.
pub fn parse(bytes: &[u8], frame_size: Option<usize>) -> Result<Frames, Problem> {
    read(bytes, frame_size, true)
}

/// Stored presets may play any WAV file as a table, so one that is a recording loads too.
pub fn parse_stored(bytes: &[u8]) -> Result<Frames, Problem> {
    read(bytes, None, Container::of(bytes) != Some(Container::Wav))
}

/// Whether `parse` refuses it for being a recording.
pub fn is_recording(bytes: &[u8]) -> bool {
    let audio = Container::of(bytes).and_then(|container| container.decode(bytes, FILE_LIMIT).ok());
    audio.is_some_and(|audio| divide(&audio, true).is_err())
}

/// The refusal of a file that its first bytes show to be something else.
pub fn foreign(head: &[u8]) -> Option<Problem> {
    super::foreign::describe(head).map(|kind| refusal(Some(kind)))
}

fn refusal(kind: Option<&str>) -> Problem {
    let kind = kind.map(|kind| format!("it is {kind}; ")).unwrap_or_default();
    Problem::new(format!("not a wavetable: {kind}expected WAV, FLAC, AIFF, Surge's .wt or Vital's .vitaltable"))
}

fn read(bytes: &[u8], frame_size: Option<usize>, refuse_recordings: bool) -> Result<Frames, Problem> {
    let (samples, size, how) = match Format::of(bytes) {
        Some(Format::Audio(container)) => {
            let audio = container.decode(bytes, FILE_LIMIT)?;
            match frame_size {
                Some(size) => (mono(&audio), size, String::new()),
                None => divide(&audio, refuse_recordings)?,
            }
        }
        Some(Format::Surge) => surge(bytes)?,
        Some(Format::Vital) => {
            let (samples, how) = vital::render(vital::json(bytes).unwrap_or(bytes))?;
            (samples, SERUM_SIZE, how.into())
        }
        None => return Err(foreign(bytes).unwrap_or_else(|| refusal(None))),
    };
    match frame_size {
        Some(size) => cut(samples, size, "as asked"),
        None => cut(samples, size, &how),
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

/// Samples, their frame size, and how that was known.
type Found = (Vec<f32>, usize, String);

fn surge(bytes: &[u8]) -> Result<Found, Problem> {
    let header = || Some((u32_at(bytes, 4)? as usize, usize::from(u16_at(bytes, 8)?), u16_at(bytes, 10)?));
    let (size, frames, flags) = header().ok_or_else(|| Problem::new("the file ends inside its header"))?;
    // The two 16-bit scales differ only in level, which is normalised anyway.
    let encoding =
        if flags & 4 == 0 { Encoding { float: true, bytes: 4 } } else { Encoding { float: false, bytes: 2 } };
    let claimed = size.saturating_mul(frames).saturating_mul(encoding.bytes);
    Ok((encoding.decode(complete(&bytes[12..], claimed, FILE_LIMIT)?), size, "from the Surge header".into()))
}

fn mono(audio: &Audio) -> Vec<f32> {
    let mix = |used: usize| -> Vec<f32> {
        audio.samples.chunks_exact(audio.channels).map(|instant| instant[..used].iter().sum()).collect()
    };
    let all = mix(audio.channels);
    // Channels in opposite phase would cancel.
    (audio.channels > 1).then(|| mix(1)).filter(|first| peak(&all) < 0.25 * peak(first)).unwrap_or(all)
}

/// Finds the frame size of an audio file.
fn divide(audio: &Audio, refuse_recordings: bool) -> Result<Found, Problem> {
    let mut samples = mono(audio);
    let total = samples.len();
    if let Some((size, tag)) = audio.tags.frame_size {
        return Ok((samples, size, format!("from its {tag} tag")));
    }
    let looped = audio.tags.sustain_loop.clone().and_then(|range| cycle_of(range, total));
    let (size, how) = if let Some(cycle) = &looped {
        (cycle.len(), "from its loop points")
    } else if total == 16_384 && audio.bits == 16 {
        (256, "assumed: untagged, and the size of a WaveEdit bank")
    } else if total > SERUM_SIZE && total.is_multiple_of(SERUM_SIZE) {
        (SERUM_SIZE, "assumed: untagged, and a multiple of Serum's frame size")
    } else if total <= *FRAME_SIZES.end() {
        (total, "assumed: untagged, and short enough to be one cycle")
    } else {
        return Err(recording::refusal(&samples, audio.rate));
    };
    let is_recording = || match &looped {
        Some(cycle) => recording::holds_many_cycles(&samples[cycle.clone()]),
        None if size == total => recording::holds_many_cycles(&samples),
        None => recording::runs_across_frames(&samples, size),
    };
    if refuse_recordings && is_recording() {
        return Err(recording::refusal(&samples, audio.rate));
    }
    if let Some(cycle) = looped.filter(|_| !total.is_multiple_of(size)) {
        samples = samples[cycle].to_vec();
    }
    Ok((samples, size, how.into()))
}

/// A loop, if it could be a cycle.
fn cycle_of(Range { start, end }: Range<usize>, total: usize) -> Option<Range<usize>> {
    // Some writers put the end one sample late.
    let earlier = end.checked_sub(1)?;
    let late = earlier >= total || (earlier > start && total.is_multiple_of(earlier - start));
    Some(start..if late { earlier.min(total) } else { end }).filter(|cycle| FRAME_SIZES.contains(&cycle.len()))
}

#[cfg(test)]
pub(super) mod tests;
