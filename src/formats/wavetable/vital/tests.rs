use std::f32::consts::TAU;

use serde_json::json;

use super::*;
use crate::dsp::wavetable::analyse;
use crate::formats::wavetable::parse;

/// Each component is a group of its own.
pub fn table(components: &[Value]) -> Vec<u8> {
    let groups: Vec<_> = components.iter().map(|component| json!({ "components": [component] })).collect();
    json!({ "groups": groups, "name": "Test", "version": "1.0.7" }).to_string().into_bytes()
}

fn sine(size: usize, harmonic: f32) -> impl Iterator<Item = f32> {
    (0..size).map(move |i| 0.5 * (TAU * harmonic * i as f32 / size as f32).sin())
}

fn waves(interpolation: u8, style: u8, keyframes: &[(u16, f32)]) -> Value {
    let keyframe = |&(position, harmonic): &(u16, f32)| {
        let data: Vec<_> = sine(2048, harmonic).flat_map(f32::to_le_bytes).collect();
        json!({ "position": position, "wave_data": STANDARD.encode(data) })
    };
    let keyframes: Vec<_> = keyframes.iter().map(keyframe).collect();
    json!({ "type": "Wave Source", "interpolation": interpolation, "interpolation_style": style, "keyframes": keyframes })
}

/// Slides over one cycle of each harmonic, two positions to a cycle.
fn clip(fade_style: u8, window: usize, harmonics: &[f32]) -> Value {
    let samples = harmonics.iter().flat_map(|&harmonic| sine(window, harmonic));
    let data: Vec<_> = samples.flat_map(|x| ((x * 32_767.0) as i16).to_le_bytes()).collect();
    let keyframe =
        |cycle: usize| json!({ "position": 2 * cycle, "start_position": cycle * window, "window_fade": 0.5 });
    json!({
        "type": "Audio File Source", "audio_file": STANDARD.encode(data), "window_size": window,
        "fade_style": fade_style, "phase_style": 0, "keyframes": [keyframe(0), keyframe(1)],
    })
}

/// From a triangle to a falling saw.
fn lines() -> Value {
    let keyframe = |position: u8, top: f32| json!({ "position": position, "line": { "points": [0, 1, top, 0, 1, 1], "powers": [0, 0, 0], "smooth": false } });
    json!({ "type": "Line Source", "keyframes": [keyframe(0, 0.5), keyframe(2, 0.0)] })
}

pub fn small_components() -> [Value; 4] {
    [waves(1, 1, &[(1, 1.0)]), clip(0, 16, &[1.0, 2.0]), clip(3, 16, &[1.0, 2.0]), lines()]
}

/// The first three harmonics of each frame, in hundredths of the first frame's strongest.
fn levels(components: &[Value]) -> Vec<[u8; 3]> {
    let spectra = analyse(&parse(&table(components), None).unwrap().samples, 2048);
    let full = spectra[0].iter().map(|bin| bin.norm()).fold(0.0, f32::max);
    spectra.iter().map(|bins| [0, 1, 2].map(|index| (100.0 * bins[index].norm() / full).round() as u8)).collect()
}

#[test]
fn wave_keyframes_blend_by_samples_by_harmonics_or_not_at_all() {
    for (interpolation, style, middle) in [(0, 1, [50, 50, 0]), (1, 1, [25, 25, 0]), (1, 0, [100, 0, 0])] {
        let frames = levels(&[waves(interpolation, style, &[(3, 2.0), (1, 1.0)])]);
        assert_eq!(frames, [[100, 0, 0], [100, 0, 0], middle, [0, 100, 0]]);
    }
    assert_eq!(levels(&[waves(1, 1, &[(0, 1.0), (256, 2.0)])]).len(), 257);
}

#[test]
fn groups_are_summed() {
    assert_eq!(levels(&[waves(1, 1, &[(0, 1.0)]), waves(1, 1, &[(0, 3.0)])]), [[100, 0, 100]]);
}

#[test]
fn an_audio_source_is_cut_at_its_window_size() {
    for (fade_style, middle) in [(1, [100, 0, 0]), (2, [50, 0, 50]), (3, [25, 0, 25])] {
        assert_eq!(levels(&[clip(fade_style, 600, &[1.0, 3.0])]), [[100, 0, 0], middle, [0, 0, 100]]);
    }
}

#[test]
fn a_sliding_window_over_a_steady_tone_gives_frames_that_are_in_phase() {
    let frames = parse(&table(&[clip(0, 600, &[1.0; 4])]), None).unwrap().samples;
    assert!(frames.iter().zip(&frames[2048..]).all(|(a, b)| (a - b).abs() < 0.01));
}

#[test]
fn a_drawn_line_moves_from_one_shape_to_the_next() {
    let frames = levels(&[lines()]);
    assert_eq!((frames[0], frames[2]), ([100, 0, 11], [79, 39, 26]));
}

#[test]
fn what_cannot_be_played_is_refused_by_name() {
    let mut short = waves(1, 1, &[(0, 1.0)]);
    short["keyframes"][0]["wave_data"] = json!("AAAA");
    for (bytes, expected) in [
        (table(&[lines(), json!({ "type": "Wave Folder" })]), "Vital's \"Wave Folder\", which is not supported"),
        (table(&[short]), "\"wave_data\" is missing or cannot be read"),
        (table(&[lines()])[..50].to_vec(), "its JSON is damaged"),
        (table(&vec![lines(); 17]), "the limit is 16"),
        (table(&[json!(vec![0; 200_000])]), "JSON values"),
        (table(&[]), "silent"),
    ] {
        let error = parse(&bytes, None).unwrap_err().message;
        assert!(error.contains(expected), "{error}");
    }
}
