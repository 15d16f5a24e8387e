//! The rotary speaker, on a sine that only the horn or only the drum carries.

use std::f64::consts::TAU;

use keywave::{Control, Event};

use crate::common::measure::Signal;
use crate::common::{Take, assert_near, hz};

const HORN: u8 = 100;
const DRUM: u8 = 52;

fn speaker(settings: &str) -> Take {
    Take::sine(&format!("voice.wheel_vibrato=0 rotary.mix=1 rotary.cabinet=0 rotary.depth=0 {settings}"))
}

/// The fastest that the mouth comes nearer tells the turns a minute.
fn rpm(signal: &Signal, note: u8) -> f64 {
    let (low, high) = signal.pitch_range(note);
    let speed = 343.0 * (((high - low) / 2400.0).exp2() - 1.0);
    60.0 * speed / TAU / if note == HORN { 0.17 } else { 0.07 }
}

#[test]
fn each_rotor_turns_at_its_speed_with_the_doppler_shift_of_its_radius() {
    for (speed, note, wanted) in
        [("slow", HORN, 48.0), ("fast", HORN, 400.0), ("slow", DRUM, 40.0), ("fast", DRUM, 340.0)]
    {
        let balance = if note == HORN { 1 } else { -1 };
        let signal =
            speaker(&format!("rotary.speed={speed} rotary.balance={balance}")).on(&[note]).wait(0.2).listen(12.0);
        let spectrum = signal.spectrum();
        let sideband = spectrum.strongest(hz(note) + 0.7 * wanted / 60.0, hz(note) + 1.3 * wanted / 60.0).0;
        assert_near(60.0 * (sideband - hz(note)), wanted, 0.5);
        assert_near(rpm(&signal, note) / wanted, 1.0, if (speed, note) == ("slow", HORN) { 0.25 } else { 0.04 });
    }
}

#[test]
fn the_horn_takes_a_second_and_the_drum_five_even_in_silence() {
    for (note, seconds, slow, fast) in [(HORN, 1.0, 48.0, 400.0), (DRUM, 5.0, 40.0, 340.0)] {
        for share in [0.35, 1.0f64] {
            let mut take = speaker(if note == HORN { "rotary.balance=1" } else { "rotary.balance=-1" });
            take.wait(0.1).control(Control::Wheel(1.0)).wait(share * seconds - 0.15);
            let measured = rpm(&take.on(&[note]).wait(0.04).listen(0.22), note);
            assert_near(measured, fast - (fast - slow) * (-3.0 * share).exp(), 25.0);
        }
    }
}

#[test]
fn a_key_the_wheel_or_the_pedal_changes_the_speed() {
    let after = |take: &mut Take| (rpm(&take.wait(3.0).listen(1.3), HORN) / 100.0).round() as u8;
    let mut take = speaker("rotary.balance=1");
    assert_eq!(after(take.on(&[HORN]).send(Event::SwapRotary)), 4);
    assert!(take.send(Event::StopRotary).wait(3.0).listen(1.0).pitch_range(HORN).1 < 0.5);
    assert_eq!(after(take.send(Event::SwapRotary)), 4, "it starts again at the speed that it had");
    assert!(after(take.control(Control::Wheel(0.6))) <= 1);

    let mut take = speaker("rotary.balance=1 rotary.control=pedal");
    take.on(&[HORN]).control(Control::Wheel(1.0)).control(Control::Sustain(true)).control(Control::Sustain(true));
    assert_eq!(after(&mut take), 4);
    assert!(take.off(&[HORN]).wait(0.5).synth.is_silent(), "that pedal holds no notes");
}

#[test]
fn the_level_throbs_with_the_depth_and_the_microphones_differ_with_their_spread() {
    let play = |settings: &str| {
        let mut take = speaker(&format!("rotary.speed=fast {settings}"));
        take.on(&[HORN]).wait(0.5);
        take
    };
    let throb = |settings| {
        let signal = play(settings).listen(0.2);
        let levels =
            Vec::from_iter((0..39).map(|i| signal.between(f64::from(i) / 200.0, f64::from(i + 1) / 200.0).rms_db()));
        levels.iter().copied().fold(f64::MIN, f64::max) - levels.iter().copied().fold(f64::MAX, f64::min)
    };
    assert!(throb("") < 1.0 && throb("rotary.depth=1") > 10.0);
    let is_mono = |settings| play(settings).frames.iter().all(|[left, right]| (left - right).abs() < 1e-5);
    assert!(is_mono("rotary.spread=0") && !is_mono(""));
}
