use std::f64::consts::TAU;

use super::*;

fn format(tag: u16, channels: u16, bits: u16) -> Vec<u8> {
    [tag, channels, 44_100, 0, 0, 0, channels * bits / 8, bits].iter().flat_map(|field| field.to_le_bytes()).collect()
}

fn wave(samples: usize) -> impl Iterator<Item = f64> {
    (0..samples).map(|i| 0.75 * (TAU * i as f64 / 64.0).sin())
}

fn pcm16(samples: usize) -> Vec<u8> {
    wave(samples).flat_map(|x| ((x * 32_767.0) as i16).to_le_bytes()).collect()
}

/// A 16-bit file with one more chunk after its data.
pub fn tagged(samples: usize, id: &[u8], body: &[u8]) -> Vec<u8> {
    riff::write(
        *b"WAVE",
        &[(b"JUNK", b"odd"), (b"data", &pcm16(samples)), (b"fmt ", &format(1, 1, 16)), (id.try_into().unwrap(), body)],
    )
}

pub fn surge_file(size: u32, frames: u16, flags: u16, data: &[u8]) -> Vec<u8> {
    [b"vawt", &size.to_le_bytes()[..], &frames.to_le_bytes(), &flags.to_le_bytes(), data].concat()
}

fn shape(bytes: &[u8]) -> (usize, usize) {
    let frames = parse(bytes, None).unwrap();
    (frames.count(), frames.size)
}

fn assert_holds_the_wave(bytes: &[u8], tolerance: f64) {
    let frames = parse(bytes, None).unwrap();
    assert_eq!(frames.samples.len(), 64);
    assert!(frames.samples.iter().zip(wave(64)).all(|(&read, x)| (f64::from(read) - x / 0.75).abs() < tolerance));
}

#[test]
fn every_sample_format_gives_the_same_wave() {
    let integer = |bytes: usize| {
        wave(64).flat_map(|x| ((x * 2_147_483_647.0) as i32).to_le_bytes()[4 - bytes..].to_vec()).collect()
    };
    let extensible = [format(0xfffe, 1, 24), vec![22, 0, 24, 0, 4, 0, 0, 0, 1, 0], vec![0; 14]].concat();
    let stereo = |sign: f32| wave(64).flat_map(|x| [x as f32, sign * x as f32]).flat_map(f32::to_le_bytes).collect();
    let cases: [(Vec<u8>, Vec<u8>, f64); 8] = [
        (format(1, 1, 8), wave(64).map(|x| (x * 128.0 + 128.5) as u8).collect(), 0.01),
        (format(1, 1, 16), integer(2), 1e-4),
        (format(1, 1, 24), integer(3), 1e-6),
        (format(1, 1, 32), integer(4), 1e-6),
        (extensible, integer(3), 1e-6),
        (format(3, 1, 64), wave(64).flat_map(f64::to_le_bytes).collect(), 1e-6),
        (format(3, 2, 32), stereo(1.0), 1e-6),
        (format(3, 2, 32), stereo(-1.0), 1e-6),
    ];
    for (format, data, tolerance) in cases {
        assert_holds_the_wave(&riff::write(*b"WAVE", &[(b"fmt ", &format), (b"data", &data)]), tolerance);
    }
}

#[test]
fn surge_tables_come_as_floats_or_as_either_kind_of_integer() {
    let floats: Vec<_> = wave(64).flat_map(|x| (x as f32).to_le_bytes()).collect();
    for (flags, data) in [(0, floats), (4, pcm16(64)), (12, pcm16(64))] {
        assert_holds_the_wave(&surge_file(32, 2, flags, &data), 1e-4);
        assert_eq!(shape(&surge_file(32, 2, flags, &data)), (2, 32));
    }
}

#[test]
fn tags_give_the_frame_size_wherever_they_stand() {
    let looped =
        |first: u32, last: u32| [0, 0, 0, 0, 0, 0, 0, 1, 0, 0, 0, first, last, 0, 0].map(u32::to_le_bytes).concat();
    assert_eq!(shape(&tagged(4096, b"clm ", b"<!>0256 10000000 vendor")), (16, 256));
    assert_eq!(shape(&tagged(4096, b"srge", &[1, 0, 0, 0, 0, 2, 0, 0])), (8, 512));
    assert_eq!(shape(&tagged(16_384, b"uhWT", &[0; 8])), (8, 2048));
    assert_eq!(shape(&tagged(4096, b"smpl", &looped(0, 1023))), (4, 1024));
    assert_eq!(shape(&tagged(600, b"smpl", &looped(0, 600))), (1, 600));
    assert_eq!(shape(&tagged(1000, b"smpl", &looped(100, 163))), (1, 64));
}

#[test]
fn an_untagged_file_is_judged_by_its_length_and_says_so() {
    for (samples, expected) in [(16_384, (64, 256)), (6144, (3, 2048)), (601, (1, 601))] {
        let bytes = tagged(samples, b"LIST", b"");
        assert_eq!(shape(&bytes), expected);
        assert!(parse(&bytes, None).unwrap().notes[0].starts_with("assumed"));
    }
}

#[test]
fn a_given_frame_size_wins_and_is_kept_in_the_copy() {
    let frames = parse(&tagged(4096, b"clm ", b"<!>2048"), Some(128)).unwrap();
    assert_eq!(shape(&frames.to_wav()), (32, 128));
}

#[test]
fn a_nearly_whole_last_frame_is_completed() {
    let frames = parse(&tagged(510, b"clm ", b"<!>0256"), None).unwrap();
    assert_eq!(frames.count(), 2);
    assert!(frames.notes[1].contains("lacked 2 samples"));
}

#[test]
fn refusals_name_their_cause() {
    let with = |format: &[u8], data: &[u8]| riff::write(*b"WAVE", &[(b"fmt ", format), (b"data", data)]);
    let mut boastful = with(&format(1, 1, 16), &pcm16(64));
    boastful[40..44].copy_from_slice(&(2u32 << 30).to_le_bytes());
    for (bytes, expected) in [
        (b"text".to_vec(), "not a wavetable: expected WAV"),
        (b"OggS".to_vec(), "not a wavetable: it is an Ogg file"),
        (b"ID3\x03\0\0\0\0\0\0\xff\xfb".to_vec(), "an MP3 file"),
        (b"\xff\xfb\x90\0".to_vec(), "an MP3 file"),
        (b"Rar!\x1a\x07".to_vec(), "a RAR archive"),
        (b"RIFF\0\0\0\0sfbk".to_vec(), "a SoundFont"),
        (b"\n<!DOCTYPE html>".to_vec(), "a web page"),
        (br#"{"settings": {"wavetables": []}}"#.to_vec(), "a Vital preset"),
        (with(&format(1, 1, 16), &pcm16(2)), "too short"),
        (with(&format(2, 1, 4), &pcm16(64)), "WAV encoding 2"),
        (with(&format(1, 1, 16), &[0; 128]), "silent"),
        (with(&format(3, 1, 32), &[0xff; 128]), "not finite"),
        (with(&format(1, 1, 16), &pcm16(64))[..100].to_vec(), "cut short"),
        (boastful, "claims 2048 MB"),
        (surge_file(u32::MAX, u16::MAX, 0, &[]), "the limit is 32 MB"),
        (tagged(8192, b"clm ", b"<!>0008"), "the limit is 512 frames"),
        (tagged(70_001, b"LIST", b""), "--frame-size"),
    ] {
        let error = parse(&bytes, None).unwrap_err().to_string();
        assert!(error.contains(expected), "{error}");
    }
}

fn untagged(samples: usize, level: impl FnMut(usize) -> f64) -> Vec<u8> {
    let data: Vec<_> = (0..samples).map(level).flat_map(|x| ((x * 12_000.0) as i16).to_le_bytes()).collect();
    riff::write(*b"WAVE", &[(b"fmt ", &format(1, 1, 16)), (b"data", &data)])
}

/// A decaying tone whose second harmonic is the strongest.
fn note(hz: f64) -> impl Fn(usize) -> f64 {
    move |i| {
        let (angle, decay) = (TAU * hz * i as f64 / 44_100.0, (i as f64 / -20_000.0).exp());
        decay * (0.6 * angle.sin() + (2.0 * angle).sin() + 0.3 * (5.0 * angle).cos())
    }
}

#[test]
fn a_sampled_note_is_refused_with_its_length_and_pitch() {
    for (samples, hz, expected) in [
        (22_050, 440.0, "a sampled note, 0.50 s of A4 (440 Hz)"),
        (4410, 261.63, "0.10 s of C4 (262 Hz)"),
        (22_050, 55.0, "of A1 (55 Hz)"),
        (88_200, 110.0, "2.00 s of A2 (110 Hz)"),
        (16_384, 440.0, "0.37 s of A4"),
        (10 * 2048, 261.63, "0.46 s of C4"),
        (32 * 2048, 880.0, "1.49 s of A5"),
    ] {
        let bytes = untagged(samples, note(hz));
        let error = parse(&bytes, None).unwrap_err().message;
        assert!(error.contains(expected) && error.contains("--frame-size"), "{error}");
        assert_eq!(parse(&bytes, Some(2048)).unwrap().count(), samples / 2048);
    }
}

#[test]
fn noise_and_a_note_with_a_long_loop_are_refused_too() {
    let mut random = crate::dsp::random::Random::new(1);
    let error = parse(&untagged(22_050, |_| random.bipolar().into()), None).unwrap_err().message;
    assert!(error.contains("0.50 s of noise"), "{error}");
    let looped = [0, 0, 0, 0, 0, 0, 0, 1, 0, 0, 0, 6400, 19_199, 0, 0].map(u32::to_le_bytes).concat();
    assert!(parse(&tagged(22_050, b"smpl", &looped), None).unwrap_err().message.contains("F5 (689 Hz)"));
}

#[test]
fn a_stored_wav_file_loads_even_if_it_is_a_recording() {
    assert_eq!(parse_stored(&untagged(22_050, note(440.0))).unwrap().size, 22_050);
    assert_eq!(parse_stored(&untagged(10 * 2048, note(440.0))).unwrap().count(), 10);
}

#[test]
fn untagged_tables_are_not_taken_for_recordings() {
    let mut random = crate::dsp::random::Random::new(1);
    for (frames, size) in [(64, 256), (16, 2048), (5, 2048)] {
        let shapes: [&mut dyn FnMut(f64, f64) -> f64; 5] = [
            &mut |phase, frame| (TAU * phase * (3.3 + 0.7 * frame)).sin(),
            &mut |phase, frame| (phase * (1.0 + 0.37 * frame)).fract() - 0.5,
            &mut |phase, frame| (TAU * phase * (1.0 + frame) + frame * frame).sin(),
            &mut |phase, frame| (TAU * phase + (frame + phase) * (TAU * 3.0 * phase).cos()).sin(),
            &mut |_, _| random.bipolar().into(),
        ];
        for level in shapes {
            let bytes = untagged(frames * size, |i| level((i % size) as f64 / size as f64, (i / size) as f64));
            assert_eq!(shape(&bytes), (frames, size));
        }
    }
    assert_eq!(shape(&untagged(9000, |i| i as f64 / 9000.0)), (1, 9000));
    assert_eq!(shape(&untagged(600, |_| random.bipolar().into())), (1, 600));
}

#[test]
fn a_wav_file_whose_size_was_left_open_is_read_to_its_end() {
    for (whole, data) in [(u32::MAX, u32::MAX), (0x7fff_f024, 0x7fff_f000), (36, 0), (0, 0)] {
        let mut bytes = riff::write(*b"WAVE", &[(b"fmt ", &format(1, 1, 16)), (b"data", &pcm16(64))]);
        bytes[4..8].copy_from_slice(&u32::to_le_bytes(whole));
        bytes[40..44].copy_from_slice(&u32::to_le_bytes(data));
        assert_holds_the_wave(&bytes, 1e-4);
    }
    let sizes = [0, 0, 128, 0, 64, 0, 0].map(u32::to_le_bytes).concat();
    let mut bytes = riff::write(
        *b"WAVE",
        &[(b"ds64", &sizes), (b"fmt ", &format(1, 1, 16)), (b"data", &pcm16(64)), (b"LIST", b"")],
    );
    bytes[..4].copy_from_slice(b"RF64");
    bytes[76..80].fill(0xff);
    assert_holds_the_wave(&bytes, 1e-4);
}
