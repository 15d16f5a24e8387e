//! The sampler, whatever its file: how cleanly it plays, and what it shares with the other instruments.

use keywave::Control;

use crate::common::command::Desk;
use crate::common::fonts::{looped_wav, sine, tone, wav, wav_with};
use crate::common::measure::cents;
use crate::common::{NOTHING, Take, assert_near, hz};

/// A looped sine whose root is A4.
fn looped(sine_hz: u32, settings: &str) -> Take {
    let desk = Desk::new();
    desk.write("a.wav", looped_wav(&tone(sine_hz), 69, [0, 44_099]));
    desk.sampler("a.wav", settings)
}

#[test]
fn a_sine_near_its_root_has_nothing_beside_it_even_across_its_loop() {
    for (sine_hz, limit_db) in [(5000, -85.0), (10_000, -85.0), (15_000, -80.0)] {
        for note in 65..=73 {
            let heard = looped(sine_hz, "").on(&[note]).wait(0.3).listen(1.4);
            let wanted = f64::from(sine_hz) * hz(note) / 440.0;
            let stray = heard.spectrum().worst_stray(|_| wanted);
            assert!(stray < limit_db && cents(heard.hz(), wanted).abs() < 0.1, "{sine_hz} Hz on {note}: {stray}");
        }
    }
}

#[test]
fn what_is_pushed_past_the_nyquist_frequency_vanishes() {
    let level = |note| looped(10_000, "").on(&[note]).wait(0.1).listen(0.2).rms_db();
    for note in [85, 88, 93, 105, 117] {
        assert!(level(note) < level(69) - 80.0, "{note}: {}", level(note) - level(69));
    }
}

#[test]
fn a_loop_shorter_than_the_kernel_is_clean() {
    let desk = Desk::new();
    desk.write("a.wav", looped_wav(&sine(100, 10.0), 69, [40, 49]));
    let heard = desk.sampler("a.wav", "").on(&[62]).wait(0.1).listen(1.0);
    assert!(heard.spectrum().worst_stray(|_| 4410.0 * hz(62) / 440.0) < -85.0);
}

#[test]
fn a_file_that_states_nothing_plays_in_tune_once_and_in_stereo() {
    let desk = Desk::new();
    desk.write("mono.wav", wav(&tone(301)));
    let mut take = desk.sampler("mono.wav", "");
    assert_near(cents(take.on(&[57]).wait(0.1).listen(1.0).hz(), 220.0), 0.0, 0.5);
    assert_eq!(take.wait(0.4).notes(), NOTHING);
    desk.write("left.wav", wav_with(&Vec::from_iter(tone(440).into_iter().flat_map(|left| [left, 0])), 2, Vec::new()));
    let mut take = desk.sampler("left.wav", "");
    assert!(take.on(&[69]).side(1, 0.2).peak() < 1e-4 && take.side(0, 0.2).peak() > 0.05);
}

#[test]
fn attack_release_and_brightness_are_offsets() {
    let [own, slow] = ["", "sample.attack=50%"].map(|settings| looped(440, settings).on(&[69]).listen(0.1).rms_db());
    assert!(slow < own - 15.0, "{slow} {own}");
    let tail = |settings| looped(440, settings).on(&[69]).wait(0.1).off(&[69]).wait(0.05).listen(0.05).rms_db();
    assert!(tail("sample.release=-50%") + 20.0 < tail("") && tail("") + 10.0 < tail("sample.release=50%"));
    let treble = |settings| looped(8000, settings).on(&[69]).wait(0.1).listen(0.1).rms_db();
    assert!(treble("tone.brightness=-1") < treble("") - 6.0);
}

#[test]
fn one_note_bends_by_itself_and_the_pedal_holds() {
    let mut take = looped(440, "");
    let control = Control::Detune(3.0);
    take.on(&[60, 72]).send(keywave::Event::NoteControl { channel: crate::common::CHANNEL, note: 72, control });
    assert_eq!(take.control(Control::Sustain(true)).off(&[60, 72]).wait(0.5).notes(), [60, 75]);
    assert!(take.control(Control::Sustain(false)).wait(0.5).synth.is_silent());
}
