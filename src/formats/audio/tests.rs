use std::io::Cursor;

use aifc::{AifcWriteInfo, AifcWriter, FileFormat, Instrument, Loop, Marker, SampleFormat};

use super::*;

/// Of a ramp that is another in each channel.
fn level(time: usize, channel: usize) -> i16 {
    (time % 32) as i16 * 1024 - 16_384 + 256 * channel as i16
}

fn ramp(channels: usize, length: usize) -> Vec<f32> {
    (0..channels * length).map(|i| f32::from(level(i / channels, i % channels)) / 32_768.0).collect()
}

fn decode(bytes: &[u8]) -> Result<Audio, Problem> {
    Container::of(bytes).unwrap().decode(bytes, 1 << 20)
}

/// 32 samples in each channel, at 22,050 Hz.
pub fn aiff(sample_format: SampleFormat, channels: usize, looped: Option<(u32, u32)>) -> Vec<u8> {
    let file_format = if sample_format == SampleFormat::I16 { FileFormat::Aiff } else { FileFormat::Aifc };
    let info = AifcWriteInfo { file_format, channels: channels as i16, sample_rate: 22_050.0, sample_format };
    let mut bytes = Cursor::new(Vec::new());
    let mut writer = AifcWriter::new(&mut bytes, &info).unwrap();
    if let Some((start, end)) = looped {
        let markers = [(1, start), (2, end)].map(|(id, position)| Marker { id, position, name: b"" });
        writer.write_chunk_markers(&markers).unwrap();
        let mut chunk = [0; 20];
        let sustain_loop = Loop { play_mode: 1, begin_loop: 1, end_loop: 2 };
        Instrument { sustain_loop, ..Instrument::from_bytes(&chunk).unwrap() }.copy_to_slice(&mut chunk);
        writer.write_chunk(&aifc::CHUNKID_INST, &chunk).unwrap();
    }
    let levels = ramp(channels, 32);
    let scaled = |bits| levels.iter().map(move |level| level * full_scale(bits));
    match sample_format {
        SampleFormat::F32 => writer.write_samples_f32(&levels),
        SampleFormat::I8 => writer.write_samples_i8(&scaled(8).map(|x| x as i8).collect::<Vec<_>>()),
        SampleFormat::I24 => writer.write_samples_i24(&scaled(24).map(|x| x as i32).collect::<Vec<_>>()),
        _ => writer.write_samples_i16(&scaled(16).map(|x| x as i16).collect::<Vec<_>>()),
    }
    .unwrap();
    writer.finalize().unwrap();
    bytes.into_inner()
}

fn crc(bytes: &[u8], bits: u32, polynomial: u32) -> u32 {
    let shift = |crc: u32, _| ((crc << 1) ^ ((crc >> (bits - 1)) * polynomial)) & ((1 << bits) - 1);
    bytes.iter().fold(0, |crc, &byte| (0..8).fold(crc ^ u32::from(byte) << (bits - 8), shift))
}

/// The signature and the stream's header.
const FLAC_HEADER: usize = 42;

/// Puts right the checksum of a FLAC file's only frame.
pub fn with_checksum(bytes: &[u8]) -> Vec<u8> {
    let Some(frame) = bytes.get(FLAC_HEADER..bytes.len().saturating_sub(2)) else { return bytes.to_vec() };
    [&bytes[..FLAC_HEADER], frame, &(crc(frame, 16, 0x8005) as u16).to_be_bytes()].concat()
}

/// 16 bits at 22,050 Hz, with no stated length. Blocks of over 32 samples are constant, and so tiny.
pub fn flac(channels: usize, block: u16, blocks: u8) -> Vec<u8> {
    let layout = 22_050u64 << 44 | (channels as u64 - 1) << 41 | 15 << 36;
    let mut bytes =
        [&b"fLaC\x80\0\0\x22"[..], &block.to_be_bytes().repeat(2), &[0; 6], &layout.to_be_bytes(), &[0; 16]].concat();
    for number in 0..blocks {
        let mut frame = vec![0xff, 0xf8, 0x70, (channels as u8 - 1) << 4 | 8, number];
        frame.extend((block - 1).to_be_bytes());
        frame.push(crc(&frame, 8, 7) as u8);
        for channel in 0..channels {
            let (kind, stored) = if block > 32 { (0, 1) } else { (2, block.into()) };
            frame.push(kind);
            frame.extend((0..stored).flat_map(|time| level(time, channel).to_be_bytes()));
        }
        frame.extend((crc(&frame, 16, 0x8005) as u16).to_be_bytes());
        bytes.extend(frame);
    }
    bytes
}

/// In stereo, with its length stated: 100 blocks of 1000 frames, each block at a level of its own.
pub fn long_flac() -> Vec<u8> {
    let mut bytes = flac(2, 1000, 100);
    bytes[22..26].copy_from_slice(&100_000u32.to_be_bytes());
    for (number, frame) in (0..).zip(bytes[FLAC_HEADER..].chunks_mut(16)) {
        frame[13] = number;
        let checksum = crc(&frame[..14], 16, 0x8005) as u16;
        frame[14..].copy_from_slice(&checksum.to_be_bytes());
    }
    bytes
}

#[test]
fn flac_gives_its_samples_rate_and_channels_even_behind_an_id3_tag() {
    let expected = Audio { samples: ramp(2, 96), channels: 2, rate: 22_050, bits: 16, tags: Tags::default() };
    assert_eq!(decode(&flac(2, 32, 3)).unwrap(), expected);
    assert_eq!(decode(&[&b"ID3\x04\0\0\0\0\x01\x02"[..], &[0; 130], &flac(2, 32, 3)].concat()).unwrap(), expected);
}

#[test]
fn flac_keeps_the_frame_size_of_the_wav_file_that_it_packed() {
    let mut bytes = flac(1, 32, 1);
    bytes[4] = 0;
    bytes.splice(FLAC_HEADER..FLAC_HEADER, *b"\x82\0\0\x14riffclm \x08\0\0\0<!>0016 ");
    assert_eq!(decode(&bytes).unwrap().tags.frame_size, Some((16, "clm")));
}

#[test]
fn aiff_gives_its_samples_rate_channels_and_loop_in_every_encoding() {
    use SampleFormat::{F32, I8, I16, I16LE, I24};
    for (format, bits) in [(I8, 8), (I16, 16), (I16LE, 16), (I24, 24), (F32, 32)] {
        let tags = Tags { sustain_loop: Some(4..20), ..Tags::default() };
        let expected = Audio { samples: ramp(2, 32), channels: 2, rate: 22_050, bits, tags };
        assert_eq!(decode(&aiff(format, 2, Some((4, 20)))).unwrap(), expected);
    }
}

#[test]
fn damage_and_files_that_unpack_hugely_are_refused() {
    let (good, bomb) = (flac(1, 32, 2), flac(8, 65_535, 100));
    assert!(bomb.len() < 4000);
    let changed = |place: usize, byte| [&good[..place], &[byte], &good[place + 1..]].concat();
    let mut packed = aiff(SampleFormat::F32, 1, None);
    let encoding = packed.windows(4).position(|window| window == b"fl32").unwrap();
    packed[encoding..][..4].copy_from_slice(b"MAC3");
    for (bytes, expected) in [
        (bomb, "more than the limit of 1 MB"),
        (changed(22, 1), "more than the limit of 1 MB"),
        (changed(25, 65), "cut short"),
        (good[..good.len() - 9].to_vec(), "cut short"),
        (changed(60, 1), "damaged"),
        (aiff(SampleFormat::I16, 1, None)[..90].to_vec(), "cut short"),
        (packed, "encoding \"MAC3\""),
    ] {
        let error = decode(&bytes).unwrap_err().message;
        assert!(error.contains(expected), "{error}");
    }
}
