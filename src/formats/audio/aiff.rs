//! Reading AIFF and AIFF-C.

use std::io::Cursor;

use aifc::{AifcError, AifcReader, AifcResult, ChunkId, ChunkRef, Instrument, Markers, Sample, SampleFormat};

use super::{Audio, Tags, check_size, full_scale};
use crate::formats::Problem;
use crate::text::printable;

pub fn decode(bytes: &[u8], limit: u64) -> Result<Audio, Problem> {
    let mut reader = AifcReader::new(Cursor::new(bytes)).map_err(explain)?;
    let info = reader.info();
    if let SampleFormat::Custom(name) = info.sample_format {
        let name = printable(&String::from_utf8_lossy(&name));
        return Err(Problem::new(format!("it is in AIFF-C encoding \"{name}\"; expected PCM or float")));
    }
    let channels = usize::from(info.channels.unsigned_abs()).max(1);
    // The sound chunk may be padded, and a writer that streams leaves the count at zero.
    let counted = u64::from(info.comm_num_sample_frames) * channels as u64;
    let in_packets = info.sample_format == SampleFormat::CompressedIma4;
    let length = info.sample_len.unwrap_or(0).min(if counted == 0 || in_packets { u64::MAX } else { counted });
    check_size(length, limit)?;
    let samples = reader.samples().map_err(explain)?.take(length as usize).map(|sample| sample.map(level));
    let samples = samples.collect::<AifcResult<_>>().map_err(explain)?;
    let chunks: Vec<_> = reader.chunks().into_iter().flatten().take(10_000).flatten().collect();
    let tags = tags(bytes, &chunks).unwrap_or_default();
    let bits = 8 * info.sample_format.decoded_size();
    Ok(Audio { samples, channels, rate: info.sample_rate.round() as u32, bits, tags })
}

fn level(sample: Sample) -> f32 {
    match sample {
        Sample::U8(value) => f32::from(value) / full_scale(8) - 1.0,
        Sample::I8(value) => f32::from(value) / full_scale(8),
        Sample::I16(value) => f32::from(value) / full_scale(16),
        Sample::I24(value) => value as f32 / full_scale(24),
        Sample::I32(value) => value as f32 / full_scale(32),
        Sample::F32(value) => value,
        Sample::F64(value) => value as f32,
    }
}

#[expect(clippy::needless_pass_by_value, reason = "it is given to map_err")]
fn explain(error: AifcError) -> Problem {
    Problem::new(match error {
        AifcError::StdIoError(_) => "the AIFF file is cut short",
        _ => "the AIFF file's header is damaged",
    })
}

fn tags(bytes: &[u8], chunks: &[ChunkRef]) -> Option<Tags> {
    let body = |id: ChunkId| {
        let chunk = chunks.iter().find(|chunk| chunk.id == id)?;
        bytes.get(chunk.pos as usize + 8..)?.get(..chunk.size as usize)
    };
    let Instrument { sustain_loop: sustain, base_note, detune, .. } =
        Instrument::from_bytes(body(aifc::CHUNKID_INST)?).ok()?;
    let place = |id| {
        let mut markers = Markers::new(body(aifc::CHUNKID_MARK)?).ok()?.map_while(Result::ok);
        Some(markers.find(|marker| marker.id == id)?.position as usize)
    };
    let points = place(sustain.begin_loop).zip(place(sustain.end_loop)).filter(|_| sustain.play_mode != 0);
    let root = (base_note > 0).then(|| f32::from(base_note) - f32::from(detune) / 100.0);
    Some(Tags { sustain_loop: points.map(|(start, end)| start..end), root, frame_size: None })
}
