//! The tine and the reed piano.

use crate::common::{Take, hz, sound};

const KINDS: [&str; 2] = ["tine", "reed"];

fn take(kind: &str, settings: &str) -> Take {
    Take::new(&format!("instrument.kind={kind} {settings}"))
}

#[test]
fn level_and_brightness_rise_with_every_step_of_velocity() {
    for (kind, note) in KINDS.into_iter().flat_map(|kind| [33, 60, 88].map(|note| (kind, note))) {
        let measure = |velocity: u8| {
            let signal = take(kind, "").strike(note, f32::from(velocity) / 127.0).listen(0.15);
            (signal.rms_db(), signal.spectrum().centroid())
        };
        let steps = Vec::from_iter((1..128).map(measure));
        assert!(steps.is_sorted_by(|a, b| a.0 < b.0 && a.1 < b.1), "{kind} {note}: {steps:?}");
    }
}

#[test]
fn a_hard_note_barks_and_mellows_as_it_dies() {
    for kind in KINDS {
        let mut take = take(kind, "");
        let barking = take.on(&[52]).wait(0.1).listen(0.2).spectrum().centroid();
        assert!(barking > 3.0 * hz(52) && take.wait(5.0).listen(0.2).spectrum().centroid() < 1.6 * hz(52), "{kind}");
    }
}

#[test]
fn no_key_aliases_at_full_velocity_and_bark() {
    for (kind, voicing) in KINDS.into_iter().flat_map(|kind| [(kind, 0), (kind, 1)]) {
        let sound = sound(&format!(
            "instrument.kind={kind} electric.bark=1 electric.voicing={voicing} electric.hammer=0 electric.thump=0"
        ));
        for note in 21..109 {
            let alias = Take::of(sound.clone(), 44_100).on(&[note]).listen(0.6).spectrum().worst_alias(hz(note));
            assert!(alias < -80.0, "{kind} {note}: {alias}");
        }
    }
}

#[test]
fn voicing_trades_a_tines_fundamental_for_its_octave_and_hollows_a_reed() {
    let octave = |kind, voicing| {
        let spectrum = take(kind, &format!("electric.voicing={voicing}")).strike(57, 0.7).listen(0.3).spectrum();
        spectrum.level(440.0) - spectrum.level(220.0)
    };
    assert!(octave("tine", 1) > 0.0 && octave("tine", 0) < -10.0);
    assert!(octave("reed", 0) > -10.0 && octave("reed", 1) < -60.0);
}

#[test]
fn the_hammer_rings_the_bell_and_decay_and_release_noise_can_be_set() {
    let bell = |hammer| {
        take("tine", &format!("electric.hammer={hammer}")).strike(57, 0.5).listen(0.15).spectrum().level(6.267 * 220.0)
    };
    assert!(bell(1.0) > bell(0.2) + 15.0);
    for kind in KINDS {
        let late = |settings| take(kind, settings).strike(57, 0.3).wait(2.0).listen(0.1).rms_db();
        assert!(late("electric.decay=0.5") < late("") - 8.0);
        let hiss = |settings| {
            take(kind, settings).strike(81, 0.3).wait(0.5).off(&[81]).listen(0.04).spectrum().band(50.0, 400.0)
        };
        assert!(hiss("electric.release_noise=1") > hiss("electric.release_noise=0") + 15.0);
    }
}
