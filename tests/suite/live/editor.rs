//! How few keys the editor needs, from the first screen of the real binary.

use std::f32::consts::TAU;

use super::screen::{open, written};
use crate::common::command::Desk;
use crate::common::pty::Terminal;

const FIND: &str = "\x01";
const ROUTE: &str = "\x02";
const ENTER: &str = "\r";
const UP: &str = "\x1b[A";
const RIGHT: &str = "\x1b[C";

enum Step<'a> {
    Key(&'a str),
    /// A name or a value, which does not count.
    Text(&'a str),
    See(&'a str),
}

use Step::{Key, See, Text};

#[track_caller]
fn in_eight_keys(terminal: &Terminal, steps: &[Step]) {
    assert!(steps.iter().filter(|step| matches!(step, Key(_))).count() <= 8);
    for step in steps {
        match step {
            Key(keys) | Text(keys) => terminal.send(keys),
            See(text) => terminal.expect(text),
        };
    }
}

#[test]
fn the_wheel_is_routed_to_the_cutoff() {
    let desk = Desk::new();
    desk.write("home/presets/mine.toml", "filter = { mode = 'lp24', cutoff = 500 }");
    let terminal = open(&desk, "--preset mine");
    let steps = [Key(FIND), Text("cutoff"), Key(ENTER), Key(ROUTE), Text("wheel"), Key(ENTER), Key(RIGHT), Key(RIGHT)];
    in_eight_keys(&terminal, &steps);
    terminal.expect("wheel takes Filter cutoff from 500 Hz to 2.62 kHz").send("\x13y");
    ["\"wheel\"", "\"filter.cutoff\"", "0.24"]
        .into_iter()
        .for_each(|text| written(&desk, "home/presets/mine.toml", text));
}

#[test]
fn a_wavetable_is_taken_from_a_folder() {
    let desk = Desk::new();
    std::fs::create_dir(desk.path("stick")).unwrap();
    let spec = hound::WavSpec {
        channels: 1,
        sample_rate: 48_000,
        bits_per_sample: 32,
        sample_format: hound::SampleFormat::Float,
    };
    let mut file = hound::WavWriter::create(desk.path("stick/third.wav"), spec).unwrap();
    (0..2048).for_each(|index| file.write_sample((3.0 * TAU * index as f32 / 2048.0).sin()).unwrap());
    file.finalize().unwrap();

    let terminal = open(&desk, "--preset init");
    let to_browser = [Key(FIND), Text("osc1.wave"), Key(ENTER), Key(ENTER), Text("browse"), Key(ENTER), See("stick/")];
    let to_file = [Text("stick"), Key(ENTER), See("third.wav"), Key(UP), Key(ENTER), See("Kept as \"third\"")];
    in_eight_keys(&terminal, &Vec::from_iter(to_browser.into_iter().chain(to_file)));
    std::fs::remove_dir_all(desk.path("stick")).unwrap();
    // The third harmonic of C3 is the strongest, and two cents above G4.
    terminal.press("z").send("\x1b[H").expect("G4 +2 ct");
}

#[test]
fn a_scala_tuning_is_loaded_named_and_remembered() {
    let desk = Desk::new();
    desk.write("scales/five.scl", "!\nfive\n5\n240.0\n480.0\n720.0\n960.0\n2/1\n");
    let mut terminal = open(&desk, "--preset init");
    let to_browser = [Key(FIND), Text("tuning"), Key(ENTER), Key(ENTER), See("meantone"), Key(UP), Key(ENTER)];
    let to_file = [Text("scales"), Key(ENTER), Text("five"), Key(ENTER), See("Kept as")];
    in_eight_keys(&terminal, &Vec::from_iter(to_browser.into_iter().chain(to_file)));
    terminal.quit();
    // Five keys above middle C make its octave.
    open(&desk, "").expect(" five ").press("r").expect("523 Hz");
    open(&desk, "--tuning equal").press("r").expect("349 Hz");

    std::fs::remove_file(desk.path("home/tunings/five.scl")).unwrap();
    open(&desk, "").expect("the tuning is equal for now").press("r").expect("349 Hz");
    assert!(desk.read("home/settings.toml").contains("tuning = \"five.scl\""));
}

#[test]
fn any_parameter_is_reached_by_its_name() {
    let desk = Desk::new();
    for (name, value, shown) in [
        ("reverb pre-delay", "80", "80 ms"),
        ("osc 2 fine", "7", "+7 ct"),
        ("lfo 2 shape", "wan", "wander"),
        ("split point", "F#3", "F#3"),
    ] {
        let steps = [Key(FIND), Text(name), Key(ENTER), Key(ENTER), Text(value), Key(ENTER), See("init *"), See(shown)];
        in_eight_keys(&open(&desk, "--preset init"), &steps);
    }
}
