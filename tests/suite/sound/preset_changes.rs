use keywave::Control::{Bend, Sustain};

use crate::common::{NOTHING, SINE, Take};

const OCTAVE_UP: &str = "osc1.wave=sine voice.octave=1";

#[test]
fn held_notes_and_tails_go_on_exactly_as_if_nothing_had_changed() {
    let play = |change: bool| {
        let mut take = Take::new("reverb.mix=0.4 delay.mix=0.3 osc1.unison=3 amp.release=1");
        take.on(&[48, 55]).wait(0.2);
        // An arrow key held down through the bank.
        for _ in 0..100 {
            if change {
                take.load("osc1.wave=square filter.mode=ladder reverb.mix=1");
            }
            take.wait(0.01);
        }
        take.off(&[48, 55]).wait(1.0).all()
    };
    assert!(play(true) == play(false));
}

#[test]
fn new_notes_take_the_new_sound_and_pedal_and_bend_stay() {
    let mut take = Take::sine("");
    take.control(Sustain(true)).control(Bend(1.0)).on(&[60]).off(&[60]).wait(0.1).load(OCTAVE_UP);
    assert_eq!(take.on(&[64]).off(&[64]).notes(), [62, 78]);
    assert_eq!(take.control(Sustain(false)).notes(), NOTHING);
}

#[test]
fn the_first_note_of_a_preset_sounds_like_the_second() {
    let settings = "filter.mode=lp24 filter.cutoff=300 filter.envelope=40 filter.resonance=0.5 output.level=-6 voice.pan=0.5 drive.amount=0.5";
    let mut take = Take::new("");
    let first = take.load(settings).on(&[60]).listen(0.2);
    let second = take.off(&[60]).wait(1.0).on(&[60]).listen(0.2);
    assert!(first.minus(&second).peak() < 1e-6);
}

#[test]
fn playing_through_many_presets_keeps_few_tails_and_does_not_click() {
    let mut take = Take::sine("");
    take.on(&[28]);
    for note in 40..60 {
        take.load(&format!("{SINE} amp.release=60 output.level=-6")).on(&[note]).wait(0.033).off(&[note]);
    }
    assert_eq!(take.wait(0.1).listen(2.0).notes(), [28, 56, 57, 58, 59]);
    assert!(take.all().roughness() < 5e-4);
}

#[test]
fn a_split_and_a_layer_play_the_second_preset_at_its_own_level_and_octave() {
    let second = "second.preset=init second.octave=-1 second.level=-6";
    let saw = |note| Take::new("output.level=-6").on(&[note]).listen(0.1);
    let sine = |note| Take::sine("").on(&[note]).listen(0.1);
    let play = |mode: &str, note| Take::sine(&format!("{second} second.mode={mode}")).on(&[note]).listen(0.1);
    assert!(play("split", 59).minus(&saw(47)).peak() < 1e-6);
    assert!(play("split", 60) == sine(60) && play("off", 59) == sine(59));
    assert!(play("layer", 72).minus(&sine(72)).minus(&saw(60)).peak() < 1e-6);
}
