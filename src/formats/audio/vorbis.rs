//! Reading Ogg Vorbis.

use std::io::Cursor;

use symphonia::core::audio::{AudioBufferRef, Signal};
use symphonia::core::codecs::{Decoder, DecoderOptions};
use symphonia::core::errors::Error;
use symphonia::core::formats::{FormatOptions, FormatReader};
use symphonia::core::io::{MediaSourceStream, MediaSourceStreamOptions, ReadOnlySource};
use symphonia::default::codecs::VorbisDecoder;
use symphonia::default::formats::OggReader;

use super::{Audio, Tags, check_size};
use crate::formats::Problem;

pub fn is_ogg(bytes: &[u8]) -> bool {
    bytes.starts_with(b"OggS")
}

pub fn decode(bytes: &[u8], limit: u64) -> Result<Audio, Problem> {
    let frames = length(bytes).ok_or_else(|| Problem::new("the Ogg file is cut short"))?;
    let source = Box::new(ReadOnlySource::new(Cursor::new(bytes.to_vec())));
    let stream = MediaSourceStream::new(source, MediaSourceStreamOptions::default());
    let mut reader = OggReader::try_new(stream, &FormatOptions::default()).map_err(explain)?;
    let track = reader.default_track().ok_or_else(|| Problem::new("the Ogg file holds no sound"))?;
    let (id, format) = (track.id, track.codec_params.clone());
    let mut decoder = VorbisDecoder::try_new(&format, &DecoderOptions::default()).map_err(explain)?;
    let channels = format.channels.map_or(1, |channels| channels.count().max(1));
    let wanted = frames.saturating_mul(channels as u64);
    check_size(wanted, limit)?;

    let mut samples = Vec::with_capacity((wanted as usize).min(64 * bytes.len()) + 8192 * channels);
    while (samples.len() as u64) < wanted {
        let packet = match reader.next_packet() {
            Ok(packet) if packet.track_id() != id => continue,
            // A stream that was cut out of a longer one counts its frames from there.
            Err(Error::IoError(_) | Error::ResetRequired) if !samples.is_empty() => break,
            packet => packet.map_err(explain)?,
        };
        let AudioBufferRef::F32(block) = decoder.decode(&packet).map_err(explain)? else { break };
        let start = samples.len();
        samples.resize(start + block.frames() * channels, 0.0);
        for channel in 0..channels.min(block.spec().channels.count()) {
            let places = samples[start..].chunks_exact_mut(channels);
            places.zip(block.chan(channel)).for_each(|(frame, sample)| frame[channel] = *sample);
        }
    }
    samples.truncate(wanted as usize);
    Ok(Audio { samples, channels, rate: format.sample_rate.unwrap_or(0), bits: 16, tags: Tags::default() })
}

/// The frames that the last page counts; `None` if there is no last page.
fn length(mut bytes: &[u8]) -> Option<u64> {
    const LAST: u8 = 4;
    loop {
        let (header, rest) = bytes.split_first_chunk::<27>().filter(|(header, _)| is_ogg(&header[..]))?;
        let (sizes, rest) = rest.split_at_checked(header[26].into())?;
        bytes = rest.get(sizes.iter().map(|&size| usize::from(size)).sum()..)?;
        if header[5] & LAST != 0 {
            return Some(u64::from_le_bytes(*header[6..].first_chunk()?));
        }
    }
}

#[expect(clippy::needless_pass_by_value, reason = "it is given to map_err")]
fn explain(error: Error) -> Problem {
    Problem::new(match error {
        Error::Unsupported(_) => "the Ogg file is not Vorbis, or uses a rare feature of it",
        _ => "the Ogg file is damaged",
    })
}
