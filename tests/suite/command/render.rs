use std::fs;

use crate::common::command::{Desk, midi_file, read_wav};
use crate::common::measure::{cents, db};
use crate::common::{assert_near, hz};

const SINE: &str = "--set osc1.wave=sine";

fn desk_with(messages: &[(f64, &[u8])]) -> Desk {
    let desk = Desk::new();
    desk.write("in.mid", midi_file(messages));
    desk
}

fn one_note() -> Desk {
    desk_with(&[(0.25, &[0x90, 69, 100]), (0.75, &[0x80, 69, 0])])
}

/// Makes `out.wav`, unlike any that a test goes on to ask for.
fn earlier_render(desk: &Desk) -> Vec<u8> {
    desk.run("render in.mid -o out.wav --rate 8000").ok();
    fs::read(desk.path("out.wav")).unwrap()
}

#[test]
fn note_69_is_440_hz_at_each_rate() {
    for rate in [44_100, 48_000, 96_000] {
        let tone = Desk::new().tone(69, &format!("--rate {rate}"));
        assert_eq!(tone.rate, f64::from(rate));
        assert_near(cents(tone.hz(), 440.0), 0.0, 0.5);
    }
}

#[test]
fn notes_start_on_their_frame_and_the_file_ends_with_the_sound() {
    let desk = one_note();
    assert_eq!(desk.run("render in.mid -o out.wav").ok().err, "");
    let spec = hound::WavReader::open(desk.path("out.wav")).unwrap().spec();
    assert_eq!((spec.sample_rate, spec.bits_per_sample, spec.sample_format), (48_000, 32, hound::SampleFormat::Float));
    let signal = read_wav(&desk.path("out.wav"));
    assert_eq!(signal.bursts(1e-7, 500)[0].0, 12_001);
    assert!((0.8..0.86).contains(&signal.seconds()) && signal.samples.last() == Some(&0.0));
}

#[test]
fn the_tail_is_as_long_as_asked_and_otherwise_30_seconds_at_most() {
    let desk = one_note();
    for (options, seconds) in [("--tail 0", 0.75), ("--tail 2", 2.75), ("--set amp.release=60 --rate 8000", 30.75)] {
        desk.run(&format!("render in.mid -o out.wav {options}")).ok();
        assert_near(read_wav(&desk.path("out.wav")).seconds(), seconds, 1e-9);
    }
}

#[test]
fn the_file_is_identical_at_any_block_size() {
    let desk = one_note();
    let render = |block: usize| {
        desk.run(&format!("render in.mid -o out.wav --preset aurora --block {block}")).ok();
        fs::read(desk.path("out.wav")).unwrap()
    };
    assert!(render(1) == render(100_000) && render(61) == render(64));
}

#[test]
fn sixteen_bits_are_dithered_and_24_are_plain() {
    let desk = Desk::new();
    let quiet = format!("{SINE} --set output.level=-60 --set voice.level=0.2");
    let spectrum = desk.tone(69, &format!("{quiet} --bits 16")).spectrum();
    assert_near(spectrum.level(440.0), db(0.15 * 0.2 * 0.001), 0.2);
    // Rounding alone would give a third harmonic about 20 dB down.
    assert!(spectrum.level(1320.0) < spectrum.level(440.0) - 33.0);
    assert!(desk.tone(69, "--bits 24").minus(&desk.tone(69, "")).peak() < 1.2e-7);
}

#[test]
fn program_changes_do_not_override_the_preset_and_drums_are_skipped_aloud() {
    let desk = desk_with(&[(0.0, &[0xc0, 5]), (0.0, &[0x90, 69, 100]), (0.0, &[0x99, 60, 100]), (1.0, &[0x80, 69, 0])]);
    let notes = || read_wav(&desk.path("out.wav")).between(0.1, 0.9).notes();
    assert!(desk.run(&format!("render in.mid -o out.wav {SINE}")).ok().err.contains("skipped 1 note on channel 10"));
    assert_eq!(notes(), [69]);
    assert_eq!(desk.run(&format!("render in.mid -o out.wav {SINE} --drums")).ok().err, "");
    assert_eq!(notes(), [60, 69]);
}

#[test]
fn registered_parameters_set_bend_range_and_tuning() {
    let rpn = |number: u8, value: u8| [vec![0xb0, 101, 0], vec![0xb0, 100, number], vec![0xb0, 6, value]];
    let bend = vec![vec![0xe0, 127, 127]];
    for (setup, expected) in [
        ([rpn(0, 12).to_vec(), bend.clone()].concat(), 1200.0),
        (rpn(1, 96).to_vec(), 50.0),
        (rpn(2, 61).to_vec(), -300.0),
        ([bend, vec![vec![0xb0, 121, 0]]].concat(), 0.0),
    ] {
        let mut messages: Vec<_> = setup.iter().map(|bytes| (0.0, &bytes[..])).collect();
        messages.extend([(0.0, &[0x90, 69, 100][..]), (1.0, &[0x80, 69, 0])]);
        let desk = desk_with(&messages);
        desk.run(&format!("render in.mid -o out.wav {SINE}")).ok();
        assert_near(cents(read_wav(&desk.path("out.wav")).between(0.1, 0.9).hz(), 440.0), expected, 0.1);
    }
}

#[test]
fn tunings_are_exact_to_a_tenth_of_a_cent() {
    let desk = Desk::new();
    desk.write("just.scl", "! just\n\n3\n5/4\n701.955\n2\n");
    desk.write("map.kbm", "2\n0\n127\n60\n60\n300\n1\n0\nx\n");
    for (note, options, expected) in [
        (61, "--tuning just.scl", hz(60) * 1.25),
        (56, "--tuning just.scl", hz(60) * 0.375),
        (62, "--tuning just.scl --keymap map.kbm", 375.0),
        (69, "--a4 432", 432.0),
    ] {
        assert_near(cents(desk.tone(note, &format!("{SINE} {options}")).hz(), expected), 0.0, 0.1);
    }
    assert!(desk.run("render tone.mid -o out.wav --keymap map.kbm").ok().err.contains("leaves 1 note silent"));
}

#[test]
fn a_failure_is_one_clear_line_and_leaves_the_old_file() {
    let desk = one_note();
    let precious = earlier_render(&desk);
    desk.write("text.mid", "hello");
    desk.write("long.mid", midi_file(&[(40_000.0, &[0x90, 60, 1])]));
    for (arguments, cause) in [
        ("gone.mid", "cannot read gone.mid"),
        ("text.mid", "text.mid: not a MIDI file"),
        ("long.mid", "a WAV file at this rate and depth holds at most"),
        ("in.mid --preset aurorra", "did you mean \"Aurora\""),
        ("in.mid --set filter.cutof=1", "did you mean \"filter.cutoff\""),
        ("in.mid --set osc1.wave=nothing", "\"nothing\" is missing"),
        ("in.mid --tuning text.mid", "text.mid: the file ends"),
    ] {
        desk.run(&format!("render -o out.wav {arguments}")).refused(cause);
    }
    desk.run("render in.mid -o in.mid").refused("would replace the MIDI file");
    desk.run("render in.mid -o nowhere/out.wav").refused("there is no folder");
    assert!(fs::read(desk.path("out.wav")).unwrap() == precious);
}

#[test]
#[cfg(unix)]
fn a_full_disk_leaves_the_old_file_and_no_litter() {
    let desk = one_note();
    let precious = earlier_render(&desk);
    let script = format!("ulimit -f 64; exec '{}' render in.mid -o out.wav", crate::common::command::BINARY);
    let output = std::process::Command::new("sh")
        .args(["-c", &script])
        .current_dir(desk.path(""))
        .env("KEYWAVE_HOME", desk.path("home"))
        .output()
        .unwrap();
    assert!(
        output.status.code() == Some(1) && String::from_utf8_lossy(&output.stderr).contains("cannot write out.wav"),
        "{output:?}"
    );
    assert!(fs::read(desk.path("out.wav")).unwrap() == precious);
    assert_eq!(fs::read_dir(desk.path("")).unwrap().count(), 2);
}

#[test]
fn wrong_usage_exits_with_2() {
    for arguments in [
        "render",
        "render in.mid -o x --bits 12",
        "render in.mid -o x --rate 5",
        "--channel 17",
        "--layout klingon",
        "import",
    ] {
        assert_eq!(Desk::new().run(arguments).code, Some(2), "{arguments}");
    }
}

#[test]
fn with_no_terminal_it_points_to_render_and_headless() {
    let outcome = Desk::new().run("");
    outcome.refused("keywave render");
    outcome.refused("--headless");
}

#[test]
fn completions_know_the_commands_and_flags() {
    for shell in ["bash", "zsh", "fish", "powershell"] {
        let script = Desk::new().run(&format!("completions {shell}")).ok().out;
        assert!(script.contains("render") && script.contains("frame-size"), "{shell}");
    }
}
