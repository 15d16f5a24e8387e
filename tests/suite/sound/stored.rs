//! A stored preset keeps its sound: the bank of format 1, against its levels by band and time.

use std::fmt::Write;
use std::fs;

use realfft::RealFftPlanner;

use crate::common::command::{Desk, midi_file};

const FIXTURES: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/fixtures");
const WINDOW: usize = 16_384;
const WINDOWS: usize = 12;
const BAND_EDGES_HZ: [f64; 8] = [20.0, 150.0, 350.0, 800.0, 1800.0, 4000.0, 9000.0, 20_000.0];
/// Levels are in tenths of a decibel below full scale.
const FLOOR: i32 = 800;
const TOLERANCE: i32 = 3;

/// A soft note that is cut off, a repeated one, and a chord under the wheel and pressure; then the tail.
fn phrase() -> Vec<u8> {
    midi_file(&[
        (0.0, &[0x90, 43, 50]),
        (0.45, &[0x80, 43, 0]),
        (0.48, &[0xb0, 120, 0]),
        (0.5, &[0x90, 72, 100]),
        (0.8, &[0x80, 72, 0]),
        (0.85, &[0x90, 72, 100]),
        (1.3, &[0x80, 72, 0]),
        (1.35, &[0x90, 48, 100]),
        (1.35, &[0x90, 55, 100]),
        (1.35, &[0x90, 64, 100]),
        (2.1, &[0xb0, 1, 100]),
        (2.4, &[0xd0, 90]),
        (2.9, &[0xb0, 123, 0]),
    ])
}

/// For each stretch of time: the level of the middle in each band, then that of the side as a whole.
fn fingerprint(frames: &[[f32; 2]]) -> Vec<i32> {
    let fft = RealFftPlanner::new().plan_fft_forward(WINDOW);
    let level = |power: f64| ((-100.0 * power.log10()).round() as i32).min(FLOOR);
    let hann = |index: usize| 1.0 - (std::f64::consts::TAU * index as f64 / WINDOW as f64).cos();
    let mut levels = Vec::new();
    for window in frames.chunks_exact(WINDOW).take(WINDOWS) {
        let mut middle: Vec<_> =
            window.iter().enumerate().map(|(i, [left, right])| hann(i) * f64::from(left + right) / 2.0).collect();
        let mut bins = fft.make_output_vec();
        fft.process(&mut middle, &mut bins).unwrap();
        let edges = BAND_EDGES_HZ.map(|hz| (hz / 48_000.0 * WINDOW as f64) as usize);
        let power = |band: &[usize]| bins[band[0]..band[1]].iter().map(|bin| (bin / WINDOW as f64).norm_sqr()).sum();
        levels.extend(edges.windows(2).map(power).map(level));
        let side = window.iter().map(|[left, right]| f64::from(left - right).powi(2) / 4.0);
        levels.push(level(side.sum::<f64>() / WINDOW as f64));
    }
    levels
}

fn measure_bank() -> Vec<(String, Vec<i32>)> {
    let desk = Desk::new();
    desk.write("phrase.mid", phrase());
    let mut names = Vec::new();
    for file in fs::read_dir(format!("{FIXTURES}/bank-format-1")).unwrap().map(Result::unwrap) {
        let name = file.file_name().into_string().unwrap();
        // As the user's own, so that splits find their stored partners.
        desk.write(&format!("home/presets/{name}"), fs::read(file.path()).unwrap());
        names.push(name);
    }
    names.sort();
    let measure = |name: String| {
        assert_eq!(
            desk.run(&format!("render phrase.mid -o out.wav --tail 1.2 --preset home/presets/{name}")).ok().err,
            ""
        );
        let samples: Vec<f32> =
            hound::WavReader::open(desk.path("out.wav")).unwrap().into_samples().map(Result::unwrap).collect();
        (name, fingerprint(samples.as_chunks().0))
    };
    names.into_iter().map(measure).collect()
}

/// The stored levels change only when a fault is corrected: delete the preset's line, and this test
/// prints the new one.
#[test]
fn every_preset_of_format_1_sounds_as_it_did() {
    let (stored, bank) = (fs::read_to_string(format!("{FIXTURES}/bank-format-1.levels")).unwrap(), measure_bank());
    assert_eq!(bank.len(), 84);
    let mut faults = String::new();
    for (name, levels) in bank {
        let Some(line) = stored.lines().find_map(|line| line.strip_prefix(&format!("{name} "))) else {
            _ = writeln!(faults, "{name} {}", levels.iter().map(i32::to_string).collect::<Vec<_>>().join(" "));
            continue;
        };
        let expected: Vec<i32> = line.split(' ').map(|level| level.parse().unwrap()).collect();
        assert_eq!(expected.len(), levels.len(), "{name}");
        let changes = expected.iter().zip(&levels).map(|(before, now)| before - now).enumerate();
        if let Some((cell, change)) =
            changes.max_by_key(|(_, change)| change.abs()).filter(|(_, c)| c.abs() > TOLERANCE)
        {
            let (window, band) = (cell / BAND_EDGES_HZ.len(), cell % BAND_EDGES_HZ.len());
            _ = writeln!(faults, "{name}: {:+.1} dB in window {window}, band {band}", f64::from(change) / 10.0);
        }
    }
    assert!(faults.is_empty(), "\n{faults}");
}
