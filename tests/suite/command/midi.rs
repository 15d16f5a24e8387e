//! What the messages of a MIDI file do to the sound.

use crate::common::command::{Desk, midi_file, read_wav};
use crate::common::measure::{Signal, cents};
use crate::common::{assert_near, hz};

const BEND_RANGE: &str = "b0 65 00, b0 64 00";
const MPE: &str = "b0 65 00, b0 64 06, b0 06 0f";

/// Messages in hex, separated by commas, all at the start. SysEx has its length after F0.
fn render(desk: &Desk, messages: &str, options: &str) -> Signal {
    let parse = |message: &str| message.split_whitespace().map(|byte| u8::from_str_radix(byte, 16).unwrap()).collect();
    let messages: Vec<Vec<u8>> = messages.split(',').map(parse).collect();
    let timed: Vec<_> = messages.iter().map(|bytes| (0.0, &bytes[..])).chain([(1.0, &[0xb0, 123, 0][..])]).collect();
    desk.write("in.mid", midi_file(&timed));
    desk.run(&format!("render in.mid -o out.wav --set osc1.wave=sine {options}")).ok();
    read_wav(&desk.path("out.wav"))
}

#[track_caller]
fn assert_cents(messages: &str, expected: f64) {
    assert_near(cents(render(&Desk::new(), messages, "").between(0.1, 0.9).hz(), 440.0), expected, 0.1);
}

#[test]
fn gm_gs_and_xg_resets_undo_tuning_bends_volume_and_notes() {
    let before = "f0 07 7f 7f 04 04 00 43 f7, b0 65 00, b0 64 02, b0 06 42, e0 7f 7f, b0 07 10, b0 01 7f, 90 30 64";
    for reset in [
        "f0 05 7e 7f 09 01 f7",
        "f0 05 7e 10 09 03 f7",
        "f0 0a 41 10 42 12 40 00 7f 00 41 f7",
        "f0 08 43 10 4c 00 00 7e 00 f7",
    ] {
        let sound = render(&Desk::new(), &format!("{before}, {reset}, 90 45 7f"), "").between(0.3, 0.9);
        assert_eq!(sound.notes(), [69], "{reset}");
        assert!(sound.pitch_range(69).1.abs() < 0.5 && sound.peak() > 0.149, "{reset}");
    }
}

#[test]
fn master_tuning_moves_every_channel_and_adds_to_its_own() {
    assert_cents("f0 07 7f 7f 04 03 00 60 f7, 93 45 64", 50.0);
    assert_cents("93 45 64, f0 07 7f 7f 04 04 00 3e f7, f0 07 7f 7f 04 03 00 30 f7", -225.0);
    assert_cents("f0 07 7f 7f 04 04 00 41 f7, b0 65 00, b0 64 02, b0 06 42, 90 45 64", 300.0);
    assert_cents("f0 0d 41 10 42 12 40 00 00 00 04 04 0f 29 f7, 90 45 64", 7.9);
    assert_cents(&format!("{MPE}, f0 07 7f 7f 04 04 00 41 f7, 92 45 64"), 100.0);
}

#[test]
fn data_increment_and_decrement_step_the_selected_parameter() {
    assert_cents("b0 65 00, b0 64 02, b0 60 00, b0 60 7f, b0 60 00, b0 61 00, 90 45 64", 200.0);
    assert_cents(&format!("{BEND_RANGE}, b0 06 03, b0 61 00, e0 7f 7f, 90 45 64"), 299.0);
    assert_cents(&format!("{BEND_RANGE}, b0 06 03, b0 26 63, b0 60 00, e0 7f 7f, 90 45 64"), 400.0);
    assert_cents("b0 65 00, b0 64 02, b0 63 01, b0 62 01, b0 60 00, 90 45 64", 0.0);
}

#[test]
fn each_registered_parameter_keeps_its_own_data() {
    assert_cents(&format!("{BEND_RANGE}, b0 06 0c, b0 64 01, b0 26 00, 90 45 64"), 0.0);
}

#[test]
fn channels_that_leave_an_mpe_zone_keep_nothing_of_it() {
    assert_cents(&format!("{MPE}, e0 7f 7f, b0 06 00, 92 45 64"), 0.0);
    assert_cents(&format!("{MPE}, e0 7f 7f, e2 00 50, 92 45 64, b0 06 00"), 0.0);
    assert_cents(&format!("{MPE}, e0 7f 7f, b0 06 03, 92 45 64"), 200.0);
    let pedalled = render(&Desk::new(), &format!("{MPE}, b0 40 7f, b0 06 00, 92 45 64, 82 45 00"), "");
    assert_eq!(pedalled.between(0.5, 0.9).peak(), 0.0);
}

#[test]
fn an_arpeggio_takes_a_bend_that_came_before_its_note() {
    let sound = render(&Desk::new(), &format!("{MPE}, e1 00 50, 91 45 64"), "--set arp.mode=up");
    for step in [0.0, 0.125, 0.25] {
        assert_eq!(sound.between(step + 0.005, step + 0.06).notes(), [81]);
    }
}

#[test]
fn an_arpeggios_octave_is_the_period_of_the_tuning() {
    let desk = Desk::new();
    for (scale, ratio) in [("2\n5/3\n3/1", 3.0), ("1\n88.0", (14.0 * 88.0 / 1200.0f64).exp2())] {
        desk.write("scale.scl", format!("\n{scale}\n"));
        let sound = render(&desk, "90 3c 64", "--tuning scale.scl --set arp.mode=up --set arp.octaves=2");
        assert_near(cents(sound.between(0.135, 0.185).hz(), hz(60) * ratio), 0.0, 1.0);
    }
}
