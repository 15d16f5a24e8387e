//! The user's own presets and wavetables.

use std::f64::consts::TAU;
use std::fs;

use crate::common::command::Desk;
use crate::common::measure::cents;
use crate::common::{assert_near, hz};

/// A mono float file, written by another library than ours.
fn write_table(desk: &Desk, name: &str, samples: impl Iterator<Item = f64>) {
    desk.write(name, "");
    let spec = hound::WavSpec {
        channels: 1,
        sample_rate: 44_100,
        bits_per_sample: 32,
        sample_format: hound::SampleFormat::Float,
    };
    let mut writer = hound::WavWriter::create(desk.path(name), spec).unwrap();
    samples.for_each(|sample| writer.write_sample(sample as f32).unwrap());
}

/// A frame for each of some harmonics.
fn sines(size: u32, harmonics: &[f64]) -> impl Iterator<Item = f64> {
    harmonics
        .iter()
        .flat_map(move |harmonic| (0..size).map(move |i| (TAU * harmonic * f64::from(i) / f64::from(size)).sin()))
}

#[test]
fn an_imported_saw_is_in_tune_as_clean_as_the_built_in_one_and_without_dc() {
    let desk = Desk::new();
    write_table(&desk, "My-Saw.WAV", (0..600).map(|i| 0.3 + f64::from(i) / 6000.0));
    let said = desk.run("import My-Saw.WAV").ok().out;
    assert!(said.contains("1 frame of 600 samples (assumed") && said.contains("imported as \"My-Saw\""), "{said}");
    let tone = desk.tone(69, "--set osc1.wave=my-saw");
    assert_near(cents(tone.hz(), 440.0), 0.0, 0.1);
    assert!(tone.spectrum().worst_alias(440.0) < -125.0 && tone.mean().abs() < 1e-5);
    assert_near(tone.peak(), 0.15, 0.02);
}

#[test]
fn level_is_normalised_over_the_whole_table() {
    let desk = Desk::new();
    write_table(
        &desk,
        "fade.wav",
        sines(2048, &[1.0, 1.0]).enumerate().map(|(i, x)| if i < 2048 { 0.2 * x } else { 0.05 * x }),
    );
    assert_near(desk.tone(69, "--set osc1.wave=fade.wav").peak(), 0.15, 1e-4);
    assert_near(desk.tone(69, "--set osc1.wave=fade.wav --set osc1.position=1").peak(), 0.0375, 1e-4);
}

#[test]
fn import_keeps_a_given_frame_size_and_replaces_nothing() {
    let desk = Desk::new();
    write_table(&desk, "saw.wav", sines(512, &[1.0, 2.0, 2.0, 4.0]));
    assert!(
        desk.run("import saw.wav --frame-size 512")
            .ok()
            .out
            .contains("4 frames of 512 samples (as asked); imported as \"saw 2\"")
    );
    assert!(desk.run("import saw.wav --frame-size 512").ok().out.contains("already there as \"saw 2\""));
    assert!(desk.run("import saw.wav").ok().out.contains("imported as \"saw 3\""));
    desk.write("p.toml", "[osc1]\nwave = 'saw 2'\nposition = 1");
    assert_eq!(desk.tone(57, "--preset p.toml").notes(), [81]);
}

#[test]
fn one_bad_file_does_not_stop_an_import() {
    let desk = Desk::new();
    write_table(&desk, "good.wav", sines(64, &[1.0]));
    desk.write("bad.wav", "RIFF");
    let outcome = desk.run("import bad.wav good.wav");
    assert!(
        outcome.code == Some(1)
            && outcome.err.contains("bad.wav: not a wavetable")
            && desk.path("home/wavetables/good.wav").exists()
    );
}

#[test]
fn a_huge_file_is_refused_by_its_size() {
    let desk = Desk::new();
    fs::File::create(desk.path("huge")).unwrap().set_len(2 << 30).unwrap();
    desk.run("import huge").refused("the limit for this kind of file is 32 MB");
    desk.run("render huge -o out.wav").refused("the limit for this kind of file is 16 MB");
    desk.run("render huge -o out.wav --preset ./huge").refused("the limit for this kind of file is 1 MB");
}

#[test]
fn dropped_tables_appear_and_paths_are_relative_to_their_preset() {
    let desk = Desk::new();
    write_table(&desk, "home/wavetables/pack/Fifth.wav", sines(64, &[3.0]));
    write_table(&desk, "songs/waves/octave.wav", sines(64, &[2.0]));
    desk.write("songs/lead.toml", "[osc1]\nwave = 'waves\\octave.wav'\n[osc2]\nwave = 'fifth'\nlevel = 1");
    assert_eq!(desk.tone(57, "--preset songs/lead.toml").notes(), [69, 76]);
}

#[test]
fn a_broken_preset_hides_no_other_and_is_told_with_its_line() {
    let desk = Desk::new();
    desk.write("home/presets/broken.toml", "format = 1\n[filter]\ncutof = 1\n");
    desk.write("home/presets/future.toml", "format = 9\n");
    desk.write("home/presets/sub/Fine.TOML", "format = 1\n");
    desk.write("home/presets/evil.toml", "name = \"a\\u001b[2J\\nb\"\n");
    let listed = desk.run("presets").ok();
    assert!(
        ["Fine", "init", "a\u{fffd}[2J\u{fffd}b"].iter().all(|name| listed.out.lines().any(|line| line == *name)),
        "{listed:?}"
    );
    assert!(
        listed.err.contains("broken.toml: line 3: unknown key")
            && listed.err.contains("future.toml: line 1: this is format 9")
    );
    desk.run("render x.mid -o x.wav --preset broken").refused("broken.toml: line 3");
}

#[test]
fn a_value_out_of_range_plays_clamped_with_a_warning() {
    let desk = Desk::new();
    desk.write("p.toml", "[osc1]\nwave = 'sine'\nfine = 500\n");
    assert_near(cents(desk.tone(69, "--preset p.toml").hz(), hz(70)), 0.0, 0.1);
    assert!(
        desk.run("render tone.mid -o out.wav --preset p.toml")
            .ok()
            .err
            .contains("p.toml: line 3: osc1.fine: 500 is outside")
    );
}

#[test]
fn presets_that_layer_each_other_play_one_level_deep() {
    let desk = Desk::new();
    for (name, other, tune) in [("a", "b", 0), ("b", "a", 7)] {
        desk.write(
            &format!("home/presets/{name}.toml"),
            format!("[osc1]\nwave = 'sine'\ntune = {tune}\n[second]\nmode = 'layer'\npreset = '{other}'"),
        );
    }
    assert_eq!(desk.tone(60, "--preset a").notes(), [60, 67]);
}
