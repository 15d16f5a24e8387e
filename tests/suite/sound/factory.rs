//! Holds every factory preset to the standard of the bank.

use std::collections::HashSet;
use std::fs;

use ebur128::{EbuR128, Mode};
use keywave::{Control, Sound};
use toml_edit::DocumentMut;

use crate::common::measure::{Signal, cents};
use crate::common::{RATE, Take, hz};

const CATEGORIES: [&str; 12] =
    ["piano", "bass", "lead", "pad", "keys", "pluck", "organ", "brass", "strings", "bell", "arp", "fx"];

pub struct Preset {
    pub name: String,
    category: String,
    pub file: DocumentMut,
}

/// All but `init`, which is a blank page and no sound of its own.
pub fn bank() -> Vec<Preset> {
    let files = CATEGORIES
        .iter()
        .flat_map(|category| fs::read_dir(format!("{}/presets/{category}", env!("CARGO_MANIFEST_DIR"))).unwrap());
    let read = |file: std::io::Result<fs::DirEntry>| {
        let file: DocumentMut = fs::read_to_string(file.unwrap().path()).unwrap().parse().unwrap();
        let text = |key: &str| file[key].as_str().unwrap().to_owned();
        Preset { name: text("name"), category: text("category"), file }
    };
    let mut bank = Vec::from_iter(files.map(read));
    bank.sort_by_key(|preset| preset.name.clone());
    bank
}

impl Preset {
    fn take(&self) -> Take {
        Take::of(Sound::factory(&self.name).unwrap(), RATE)
    }

    /// A phrase that suits the category.
    fn play(&self, take: &mut Take, velocity: u8) {
        let (line, step, chord, held): (&[u8], _, &[u8], _) = match self.category.as_str() {
            "piano" | "keys" | "pluck" | "bell" => (&[60, 64, 67, 72, 67, 64], 0.4, &[48, 60, 64, 67], 1.5),
            "bass" => (&[36, 36, 43, 39, 41, 36], 0.5, &[], 0.0),
            "lead" => (&[67, 70, 72, 75, 72, 67], 0.5, &[], 0.0),
            "fx" => (&[], 0.0, &[60], 4.0),
            _ => (&[], 0.0, &[48, 55, 60, 64], 4.0),
        };
        let velocity = f32::from(velocity) / 127.0;
        for &note in line {
            take.strike(note, velocity).wait(step - 0.05).off(&[note]).wait(0.05);
        }
        chord.iter().fold(take, |take, &note| take.strike(note, velocity)).wait(held).off(chord).wait(1.0);
    }

    fn phrase(&self, velocity: u8, prepare: impl FnOnce(&mut Take)) -> Signal {
        let mut take = self.take();
        prepare(&mut take);
        self.play(&mut take, velocity);
        take.all()
    }
}

#[test]
fn the_bank_is_large_varied_and_described() {
    let bank = bank();
    assert!(bank.len() >= 145 && bank.len() + 1 == Sound::factory_names().count());
    assert_eq!(bank.iter().map(|preset| preset.name.to_lowercase()).collect::<HashSet<_>>().len(), bank.len());
    for category in CATEGORIES {
        assert!(bank.iter().filter(|preset| preset.category == category).count() >= 4, "{category}");
    }
    for preset in bank {
        assert!(preset.file["tags"].as_str().unwrap().contains(", "), "{} lacks search words", preset.name);
        assert!(
            (20..=78).contains(&preset.file["description"].as_str().unwrap().len()) && preset.name.len() <= 14,
            "{}",
            preset.name
        );
    }
}

#[test]
fn all_are_equally_loud_with_no_dc_and_a_tail_that_ends() {
    let mut levels = Vec::new();
    for preset in bank() {
        let mut take = preset.take();
        preset.play(&mut take, 100);
        let mut meter = EbuR128::new(2, RATE, Mode::I).unwrap();
        meter.add_frames_f32(take.frames.as_flattened()).unwrap();
        assert!((0..29).any(|_| take.wait(1.0).synth.is_silent()), "{} rings on", preset.name);
        assert!(take.all().mean().abs() < 1e-3, "{} has DC", preset.name);
        levels.push((meter.loudness_global().unwrap(), preset.name));
    }
    let mean = levels.iter().map(|(level, _)| level).sum::<f64>() / levels.len() as f64;
    for (level, name) in levels {
        assert!((level - mean).abs() <= 3.0, "{name} is at {level:.1} LUFS, and the bank at {mean:.1}");
    }
}

#[test]
fn none_is_limited_on_a_four_note_chord_at_full_velocity() {
    for preset in bank() {
        let mut take = preset.take();
        take.on(if preset.category == "bass" { &[36, 43, 48, 52] } else { &[48, 55, 60, 64] }).wait(3.0);
        assert!(take.frames.as_flattened().iter().all(|sample| sample.abs() < 0.95), "{}", preset.name);
    }
}

#[test]
fn all_but_effects_and_bells_are_in_tune() {
    for preset in bank().iter().filter(|preset| !["fx", "bell"].contains(&preset.category.as_str())) {
        let note = if preset.category == "bass" { 36 } else { 60 };
        // The rhythm of an arpeggio would put sidebands round every partial.
        let spectrum = preset.take().edit("arp.mode=off").on(&[note]).listen(1.0).spectrum();
        let (lowest, _) = spectrum.tones(spectrum.strongest(20.0, 20_000.0).1 - 20.0).next().unwrap();
        // The strongest tone near the lowest: unison and chorus split a partial into several.
        let error = (cents(spectrum.strongest(lowest, 1.1 * lowest).0, hz(note)) + 600.0).rem_euclid(1200.0) - 600.0;
        assert!(error.abs() <= 25.0, "{} is {error:.0} cents off", preset.name);
    }
}

#[test]
fn all_answer_the_touch_the_wheel_and_their_macros() {
    for preset in bank() {
        let plain = preset.phrase(120, |_| {});
        let differs = |other: Signal| other.minus(&plain).rms_db() > plain.rms_db() - 25.0;
        let softer_by = plain.rms_db() - preset.phrase(40, |_| {}).rms_db();
        assert!(preset.category == "organ" || softer_by > 2.5, "{} ignores velocity", preset.name);
        assert!(
            differs(preset.phrase(120, |take| _ = take.control(Control::Wheel(1.0)))),
            "{} ignores the wheel",
            preset.name
        );

        let named: Vec<_> =
            (1..=8).filter_map(|number| Some((number, preset.file.get(&format!("macro{number}"))?))).collect();
        assert!(
            named.len() >= 2 && named.iter().all(|(_, table)| table.get("name").is_some()),
            "{} lacks named macros",
            preset.name
        );
        for (number, table) in named {
            let value = table.get("value").map_or(0.0, |value| value.as_float().unwrap_or(1.0));
            let moved = format!("macro{number}.value={}", u8::from(value <= 0.5));
            assert!(
                differs(preset.phrase(120, |take| _ = take.edit(&moved))),
                "{}: macro {number} does nothing",
                preset.name
            );
        }
    }
}
