//! SoundFont 2 and 3. Only the font's tables are read at first, and each sample when it is wanted.

mod generators;
mod modulators;
#[cfg(test)]
pub mod tests;
mod zones;

use std::io::{Read, Seek, SeekFrom};
use std::ops::Range;

use self::zones::Level;
use super::audio::{Layout, Tags, wav::Encoding};
use super::riff::{self, u16_at, u32_at};
use super::{Problem, decode, sample};
use crate::engine::samples::{Clip, Mapping, Track};
use crate::text::printable;

pub const EXTENSIONS: [&str; 2] = ["sf2", "sf3"];
const TABLES_LIMIT: u64 = 64 << 20;
const ROM: u16 = 0x8000;
const VORBIS: u16 = 0x10;

pub struct SoundFont {
    /// By bank and program.
    pub presets: Vec<Preset>,
    preset_zones: Level,
    instrument_zones: Level,
    /// The zones of each instrument.
    instruments: Vec<Range<usize>>,
    samples: Vec<Header>,
    /// Where in the file the upper sixteen bits of the samples are, and any lower eight.
    upper: Range<u64>,
    lower: Option<u64>,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Preset {
    pub name: String,
    pub bank: u16,
    pub program: u16,
    zones: Range<usize>,
}

struct Header {
    name: String,
    /// Among all the samples; of a compressed one, in bytes.
    span: Range<u64>,
    looped: Range<u64>,
    rate: u32,
    root: u8,
    cents: i8,
    kind: u16,
}

pub fn is_soundfont(head: &[u8]) -> bool {
    riff::chunks(head, b"sfbk").is_some()
}

fn damaged(what: &str) -> Problem {
    Problem::new(format!("the SoundFont is damaged: {what}"))
}

fn read_at(file: &mut (impl Read + Seek), span: Range<u64>) -> Result<Vec<u8>, Problem> {
    let mut bytes = vec![0; span.end.saturating_sub(span.start) as usize];
    let read = file.seek(SeekFrom::Start(span.start)).and_then(|_| file.read_exact(&mut bytes));
    read.map(|()| bytes).map_err(|error| match error.kind() {
        std::io::ErrorKind::UnexpectedEof => Problem::new("the SoundFont is cut short"),
        _ => Problem::new(error.to_string()),
    })
}

/// Its id, or a list's kind, and where its body is in the file.
type Chunk = ([u8; 4], Range<u64>);

fn chunks(file: &mut (impl Read + Seek), within: Range<u64>) -> Result<Vec<Chunk>, Problem> {
    let (mut found, mut at) = (Vec::new(), within.start);
    while at + 12 <= within.end && found.len() < 16 && found.last().is_none_or(|(id, _)| id != b"pdta") {
        let head = read_at(file, at..at + 12)?;
        let end = at + 8 + u64::from(u32_at(&head, 4).unwrap_or(0));
        if end > within.end {
            return Err(Problem::new(format!(
                "the SoundFont is cut short: it lacks its last {} bytes or more",
                end - within.end
            )));
        }
        let skip = if head.starts_with(b"LIST") { 8 } else { 0 };
        found.push((*head[skip..].first_chunk().unwrap_or(b"    "), at + 8 + skip as u64 / 2..end));
        // Compressed fonts leave out the byte that pads an odd chunk.
        at = end + u64::from(end % 2 == 1 && read_at(file, end..end + 1).is_ok_and(|byte| byte == [0]));
    }
    Ok(found)
}

fn name(record: &[u8]) -> String {
    printable(decode(record[..20].split(|&byte| byte == 0).next().unwrap_or_default()).trim())
}

/// From each record's index to the next one's. The last record only ends the table.
fn spans(records: &[u8], size: usize, offset: usize) -> Vec<Range<usize>> {
    let starts =
        Vec::from_iter(records.chunks_exact(size).filter_map(|record| u16_at(record, offset).map(usize::from)));
    starts.windows(2).map(|pair| pair[0]..pair[1]).collect()
}

impl SoundFont {
    pub fn open(file: &mut (impl Read + Seek)) -> Result<Self, Problem> {
        let length = file.seek(SeekFrom::End(0)).map_err(|error| Problem::new(error.to_string()))?;
        if !is_soundfont(&read_at(file, 0..length.min(12))?) {
            return Err(Problem::new("not a SoundFont"));
        }
        let find =
            |chunks: &[Chunk], id: &[u8; 4]| chunks.iter().find(|chunk| &chunk.0 == id).map(|chunk| chunk.1.clone());
        let lists = chunks(file, 12..length)?;
        let tables =
            find(&lists, b"pdta").ok_or_else(|| Problem::new("the SoundFont is cut short: it has no presets"))?;
        if tables.end.saturating_sub(tables.start) > TABLES_LIMIT {
            return Err(Problem::new(format!("its tables are larger than the limit of {} MB", TABLES_LIMIT >> 20)));
        }
        let (tables, sound) = (read_at(file, tables)?, chunks(file, find(&lists, b"sdta").unwrap_or_default())?);
        let table = |id: &str| {
            let found = riff::sequence(&tables).find(|chunk| chunk.id == id.as_bytes());
            found.map(|chunk| chunk.body).ok_or_else(|| damaged(&format!("it has no {id} table")))
        };
        let preset = |(record, zones): (&[u8], _)| {
            Some(Preset { name: name(record), program: u16_at(record, 20)?, bank: u16_at(record, 22)?, zones })
        };
        let mut presets =
            Vec::from_iter(table("phdr")?.chunks_exact(38).zip(spans(table("phdr")?, 38, 24)).filter_map(preset));
        presets.sort_by_key(|preset| (preset.bank, preset.program));
        if presets.is_empty() {
            return Err(Problem::new("the SoundFont has no presets"));
        }
        let upper = find(&sound, b"smpl").unwrap_or_default();
        let is_whole = |lower: &Range<u64>| lower.end - lower.start >= (upper.end - upper.start) / 2;
        Ok(Self {
            presets,
            preset_zones: Level::new(table("pbag")?, table("pgen")?, table("pmod")?),
            instrument_zones: Level::new(table("ibag")?, table("igen")?, table("imod")?),
            instruments: spans(table("inst")?, 22, 20),
            samples: table("shdr")?.chunks_exact(46).filter_map(Header::read).collect(),
            lower: find(&sound, b"sm24").filter(is_whole).map(|lower| lower.start),
            upper,
        })
    }

    /// A preset's regions, and the font's sample for each of their clips.
    pub fn mapping(&self, preset: &Preset) -> Result<(Mapping, Vec<usize>), Problem> {
        zones::flatten(self, preset)
    }

    /// In the file.
    pub fn bytes_of(&self, sample: usize) -> u64 {
        self.samples.get(sample).map_or(0, |header| header.bytes().end.saturating_sub(header.bytes().start))
    }

    pub fn clip(&self, file: &mut (impl Read + Seek), sample: usize) -> Result<Clip, Problem> {
        let header = self.samples.get(sample).ok_or_else(|| damaged("a sample is missing"))?;
        let named = |why: &str| Problem::new(format!("the sample \"{}\": {why}", header.name));
        let Range { start, end } = header.bytes();
        if start >= end || self.upper.start + end > self.upper.end || header.rate == 0 {
            return Err(named("it lies outside the font's sound, or has no length or rate"));
        }
        let bytes = read_at(file, self.upper.start + start..self.upper.start + end)?;
        let (tracks, origin) = if header.kind & VORBIS == 0 {
            let upper = bytes.as_chunks().0.iter().map(|word| i16::from_le_bytes(*word));
            let track = match self.lower {
                Some(lower) => {
                    let lower = read_at(file, lower + header.span.start..lower + header.span.end)?;
                    let join = |(upper, lower): (i16, u8)| (f32::from(upper) + f32::from(lower) / 256.0) / 32_768.0;
                    Track::Float(upper.zip(lower).map(join).collect())
                }
                None => Track::Short(upper.collect()),
            };
            (vec![track], header.span.start)
        } else {
            // Its loop counts from its own start.
            (sample::parse(&bytes).map_err(|problem| named(&problem.message))?.tracks, 0)
        };

        Ok(Clip { tracks, rate: header.rate, root: None, looped: header.loop_from(origin), rest: None })
    }

    /// Of a sample of sixteen bits that is not compressed.
    pub fn layout(&self, sample: usize) -> Option<Layout> {
        let header = self
            .samples
            .get(sample)
            .filter(|header| header.kind & VORBIS == 0 && self.lower.is_none() && header.rate > 0)?;
        let Range { start, end } =
            Some(header.bytes()).filter(|bytes| !bytes.is_empty() && self.upper.start + bytes.end <= self.upper.end)?;
        let tags = Tags { sustain_loop: header.loop_from(header.span.start), ..Tags::default() };
        let plain = Some((self.upper.start + start, Encoding { float: false, bytes: 2 }));
        Some(Layout { frames: (end - start) as usize / 2, channels: 1, rate: header.rate, bits: 16, tags, plain })
    }
}

impl Header {
    fn read(record: &[u8]) -> Option<Self> {
        let [start, end, from, to] = [20, 24, 28, 32].map(|offset| u32_at(record, offset).map(u64::from));
        let (rate, root, cents, kind) = (u32_at(record, 36)?, record[40], record[41] as i8, u16_at(record, 44)?);
        Some(Self { name: name(record), span: start?..end?, looped: from?..to?, rate, root, cents, kind })
    }

    fn loop_from(&self, origin: u64) -> Option<Range<usize>> {
        let [from, to] = [self.looped.start, self.looped.end].map(|point| point.saturating_sub(origin) as usize);
        (from < to).then_some(from..to)
    }

    /// Within the chunk of samples.
    fn bytes(&self) -> Range<u64> {
        let size = if self.kind & VORBIS == 0 { 2 } else { 1 };
        size * self.span.start..size * self.span.end
    }
}
