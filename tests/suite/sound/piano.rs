//! The grand piano.

use keywave::Control::{Soft, Sustain};

use crate::common::measure::{Signal, cents};
use crate::common::{Take, assert_near, hz};

fn piano(settings: &str) -> Take {
    Take::new(&format!("instrument.kind=piano {settings}"))
}

#[test]
fn the_partials_are_those_of_a_stiff_string_and_the_octaves_are_stretched() {
    for (note, stiffness, partial) in [(36, 8e-5, 20.0), (60, 2.9e-4, 10.0), (84, 2.4e-3, 4.0f64)] {
        let spectrum = piano("piano.stretch=0 piano.detune=0").on(&[note]).wait(0.2).listen(1.0).spectrum();
        let wanted = hz(note) * partial * ((1.0 + stiffness * partial * partial) / (1.0 + stiffness)).sqrt();
        assert_near(cents(spectrum.strongest(0.995 * wanted, 1.02 * wanted).0, wanted), 0.0, 1.5);
    }
    let off = |note: u8| {
        cents(piano("").on(&[note]).listen(1.0).spectrum().strongest(0.96 * hz(note), 1.04 * hz(note)).0, hz(note))
    };
    assert!(off(36) < -3.0 && off(69).abs() < 1.0 && off(96) > 12.0);
}

#[test]
fn a_note_falls_quickly_at_first_and_then_slowly() {
    for note in [48, 60, 72] {
        let signal = piano("").on(&[note]).listen(7.0);
        let level = |at: f64, span: f64| signal.between(at, at + span).rms_db();
        let (early, late) = (level(0.0, 0.2) - level(1.0, 0.2), (level(3.0, 2.0) - level(5.0, 2.0)) / 2.0);
        assert!(early > 10.0 && early > 2.0 * late && late > 0.5, "{note}: {early}, {late}");
    }
}

#[test]
fn a_harder_strike_is_louder_and_brighter_and_the_soft_pedal_is_neither() {
    for note in [30, 60, 90] {
        let measure = |signal: Signal| (signal.rms_db(), signal.between(0.05, 0.3).spectrum().centroid());
        let steps = [0.1, 0.3, 0.5, 0.7, 1.0]
            .map(|velocity| measure(piano("piano.key_noise=0").strike(note, velocity).listen(0.3)));
        assert!(steps.is_sorted_by(|a, b| a.0 + 2.0 < b.0 && a.1 < b.1), "{note}: {steps:?}");
        let soft = measure(piano("piano.key_noise=0").control(Soft(true)).on(&[note]).listen(0.3));
        assert!(soft.0 < steps[4].0 - 3.0 && soft.1 < steps[3].1);
    }
}

#[test]
fn only_the_top_keys_ring_on_when_they_are_let_go() {
    let loss = |note: u8| {
        let after = |let_go: &[u8]| {
            piano("")
                .on(&[note])
                .wait(0.1)
                .off(let_go)
                .wait(0.4)
                .listen(0.2)
                .spectrum()
                .band(0.9 * hz(note), 1.1 * hz(note))
        };
        after(&[]) - after(&[note])
    };
    assert!(loss(88) > 25.0 && loss(91).abs() < 1.0, "{}, {}", loss(88), loss(91));
}

#[test]
fn a_key_that_is_held_silently_rings_along_with_its_octave() {
    let left = |held: &[u8], settings: &str| {
        let mut take = piano(settings);
        held.iter().for_each(|&note| _ = take.strike(note, 0.001));
        take.on(&[60]).wait(0.4).off(&[60]).wait(0.6).listen(0.4).spectrum().level(hz(60))
    };
    assert!(left(&[48], "") > -65.0 && left(&[48], "") > left(&[49], "").max(left(&[48], "piano.resonance=0")) + 25.0);
}

#[test]
fn the_pedal_and_the_keys_make_their_noises_unless_told_not_to() {
    let pedal = |settings| piano(settings).control(Sustain(true)).listen(0.3).rms_db();
    assert!((-70.0..-50.0).contains(&pedal("")) && pedal("piano.pedal_noise=0") < -200.0, "{}", pedal(""));
    let knock = |settings| piano(settings).on(&[96]).listen(0.1).spectrum().band(60.0, 1000.0);
    assert!(knock("") > knock("piano.key_noise=0") + 30.0);
}

#[test]
fn low_keys_lie_to_the_left_and_detuned_strings_beat() {
    let lean = |note| piano("").on(&[note]).side(1, 0.5).rms_db() - piano("").on(&[note]).side(0, 0.5).rms_db();
    assert!(lean(36) < -0.5 && lean(96) > 3.0, "{}, {}", lean(36), lean(96));
    let strings = |settings| {
        let spectrum = piano(settings).on(&[69]).wait(0.5).listen(4.0).spectrum();
        spectrum.tones(spectrum.strongest(430.0, 450.0).1 - 15.0).filter(|(hz, _)| (hz - 440.0).abs() < 10.0).count()
    };
    assert!(strings("piano.detune=0") == 1 && strings("piano.detune=20") > 1);
}
