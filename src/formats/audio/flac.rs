//! Reading FLAC.

use std::io::Read;

use claxon::metadata::{MetadataBlock, MetadataBlockReader};
use claxon::{Error, FlacReader, FlacReaderOptions};

use super::{Audio, Layout, Tags, check_size, full_scale, wav};
use crate::formats::{Problem, riff};

/// The file from its signature on. Some taggers put an ID3 tag before that.
pub fn stream(bytes: &[u8]) -> Option<&[u8]> {
    let start = match bytes {
        [b'I', b'D', b'3', _, _, _, rest @ ..] => {
            10 + rest.get(..4)?.iter().fold(0, |size, byte| size << 7 | usize::from(byte & 0x7f))
        }
        _ => 0,
    };
    bytes.get(start..).filter(|stream| stream.starts_with(b"fLaC"))
}

pub fn decode(bytes: &[u8], limit: u64) -> Result<Audio, Problem> {
    let stream = stream(bytes).unwrap_or(bytes);
    let options = FlacReaderOptions { metadata_only: false, read_vorbis_comment: false };
    let mut reader = FlacReader::new_ext(stream, options).map_err(explain)?;
    let info = reader.streaminfo();
    let bits = info.bits_per_sample as usize;
    if bits > 24 {
        return Err(Problem::new(format!("it is a FLAC file with {bits} bits; expected 24 at most")));
    }
    let stated = info.samples.map(|length| length * u64::from(info.channels));
    check_size(stated.unwrap_or(0), limit)?;

    let (mut blocks, mut samples, mut buffer, scale) = (reader.blocks(), Vec::new(), Vec::new(), full_scale(bits));
    // Stopping at the stated length passes over a tag at the end.
    while stated.is_none_or(|stated| (samples.len() as u64) < stated) {
        let Some(block) = blocks.read_next_or_eof(buffer).map_err(explain)? else { break };
        if block.channels() != info.channels {
            return Err(explain(Error::FormatError("its number of channels changes")));
        }
        check_size(samples.len() as u64 + u64::from(block.len()), limit)?;
        for time in 0..block.duration() {
            samples.extend((0..info.channels).map(|channel| block.sample(channel, time) as f32 / scale));
        }
        buffer = block.into_buffer();
    }
    if stated.is_some_and(|stated| (samples.len() as u64) < stated) {
        return Err(Problem::new(CUT_SHORT));
    }
    Ok(Audio {
        samples,
        channels: info.channels as usize,
        rate: info.sample_rate,
        bits,
        tags: kept_tags(&metadata(&stream[4..])),
    })
}

/// From the file after its signature.
pub fn layout(file: impl Read) -> Option<Layout> {
    let blocks = metadata(file);
    let MetadataBlock::StreamInfo(info) = blocks.first()? else { return None };
    let (frames, bits) =
        (info.samples?.try_into().ok()?, Some(info.bits_per_sample as usize).filter(|&bits| bits <= 24)?);
    Some(Layout {
        frames,
        channels: info.channels as usize,
        rate: info.sample_rate,
        bits,
        tags: kept_tags(&blocks),
        plain: None,
    })
}

const CUT_SHORT: &str = "the FLAC file is cut short";

#[expect(clippy::needless_pass_by_value, reason = "it is given to map_err")]
fn explain(error: Error) -> Problem {
    Problem::new(match error {
        Error::IoError(_) => CUT_SHORT.into(),
        Error::FormatError(what) => format!("the FLAC file is damaged: {what}"),
        Error::Unsupported(what) => format!("it uses a rare feature of FLAC that is not supported ({what})"),
    })
}

fn metadata(file: impl Read) -> Vec<MetadataBlock> {
    MetadataBlockReader::new(claxon::input::BufferedReader::new(file)).take(1000).map_while(Result::ok).collect()
}

/// `flac --keep-foreign-metadata` keeps each chunk of the WAV file that it packed.
fn kept_tags(blocks: &[MetadataBlock]) -> Tags {
    let kept = blocks.iter().filter_map(|block| match block {
        MetadataBlock::Application { id, data } if id.to_be_bytes() == *b"riff" => Some(data),
        _ => None,
    });
    wav::tags(&kept.filter_map(|chunk| riff::sequence(chunk).next()).collect::<Vec<_>>())
}
