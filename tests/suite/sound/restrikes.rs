//! A voice that is struck again while it still sounds.

use keywave::Control::Sustain;
use keywave::Sound;
use proptest::prelude::*;
use proptest::strategy::ValueTree;
use proptest::test_runner::{Config, RngSeed, TestRunner};
use toml_edit::{DocumentMut, Item};

use super::factory::{Preset, bank};
use crate::common::measure::{Signal, cents, db};
use crate::common::{RATE, Take, assert_near, hz};

fn sine(settings: &str) -> Take {
    Take::new(&format!("osc1.wave=sine {settings}"))
}

fn midi(velocity: u8) -> f32 {
    f32::from(velocity) / 127.0
}

#[test]
fn a_note_on_a_dying_voice_starts_as_loud_as_it_would_alone() {
    for (mode, note) in [("poly", 72), ("mono", 72), ("mono", 76), ("legato", 76)] {
        for (first, second) in [(127, 10), (10, 127), (100, 60)] {
            let take = || sine(&format!("amp.release=1 amp.decay=30ms amp.sustain=0.5 voice.mode={mode}"));
            let start = |take: &mut Take| db(take.strike(note, midi(second)).listen(0.02).peak());
            let after = start(take().strike(72, midi(first)).wait(0.2).off(&[72]).wait(0.7));
            // The tail of the first is still there, 19 dB below the softest note.
            assert_near(after, start(&mut take()), 1.0);
        }
    }
}

#[test]
fn a_soft_note_on_a_dying_voice_starts_as_dull_as_it_would_alone() {
    let take = || Take::new("amp.release=1 filter.mode=lp24 filter.cutoff=8000 filter.velocity=60");
    let treble = |take: &mut Take| take.strike(60, 0.1).wait(0.003).listen(0.02).spectrum().band(3000.0, 20_000.0);
    assert_near(treble(take().on(&[60]).wait(0.2).off(&[60]).wait(1.2)), treble(&mut take()), 3.0);
}

#[test]
fn a_softer_repeat_never_makes_what_rings_quieter() {
    for settings in [
        "",
        "amp.sustain=0 amp.decay=4",
        "amp.sustain=0.3 amp.decay=0.3",
        "amp.attack=0.25 amp.sustain=0.5 amp.curve=0",
        "voice.mode=mono",
        "voice.vibrato=50",
        "voice.velocity=0 filter.mode=lp24 filter.cutoff=600 filter.velocity=48",
    ] {
        let ringing = || {
            let mut take = sine(settings);
            take.control(Sustain(true)).on(&[72]).wait(0.2).off(&[72]).wait(0.1);
            take
        };
        let (mut alone, mut repeated) = (ringing(), ringing());
        for velocity in [20, 90, 50, 126, 1] {
            repeated.strike(72, midi(velocity));
            for _ in 0..8 {
                let [alone, repeated] = [&mut alone, &mut repeated].map(|take| db(take.listen(0.02).peak()));
                assert!(
                    repeated > alone - 0.3 && repeated < -16.4,
                    "{settings}, {velocity}: {alone} became {repeated}"
                );
            }
            repeated.off(&[72]);
        }
        assert!(repeated.control(Sustain(false)).wait(0.3).synth.is_silent(), "{settings}");
    }
}

#[test]
fn a_soft_repeat_is_heard_on_top_of_a_note_that_is_dying_away() {
    let mut take = sine("amp.sustain=0 amp.decay=3 voice.velocity=1");
    let ringing = take.control(Sustain(true)).on(&[72]).wait(1.0).off(&[72]).listen(0.004).peak();
    assert_near(take.strike(72, 0.5).listen(0.01).peak(), 0.75 * ringing + 0.25 * 0.15, 0.001);
}

#[test]
fn a_tail_that_was_let_go_is_not_held_by_the_next_strike() {
    let level = |take: &mut Take| take.strike(72, 0.2).wait(0.01).strike(72, 0.1).wait(1.5).listen(0.1).rms_db();
    let after_tail = level(sine("amp.release=1").on(&[72]).wait(0.1).off(&[72]).wait(0.02));
    assert!(after_tail < level(&mut sine("amp.release=1")) + 0.1);
}

#[test]
fn a_single_voice_leaves_a_loud_note_for_a_soft_one_quickly_and_without_a_click() {
    let mut take = sine("voice.mode=mono amp.attack=0.1");
    let change = take.on(&[45]).wait(0.2).strike(45, 0.5).wait(0.0507).strike(46, 0.1).listen(0.03);
    assert!(change.roughness() < 5e-4, "{}", change.roughness());
    assert!(take.listen(0.02).peak() < 0.012);
}

#[test]
fn a_glide_goes_on_from_where_it_stood_when_its_voice_died() {
    let mut take = sine("voice.mode=mono voice.glide=1 amp.release=1ms");
    take.on(&[60]).wait(0.1).on(&[84]).off(&[60]).wait(0.25).off(&[84]).wait(0.5);
    assert_near(cents(take.on(&[66]).wait(0.01).listen(0.05).hz(), hz(66)), 0.0, 10.0);
}

/// A key, its velocity, and the slots of a tenth of a second that it is held for and that follow it.
type Note = (u8, u8, u8, u8);

/// The loudest that a phrase is in each slot, with only some of its notes played.
fn slots(sound: &Sound, phrase: &[Note], pedal: bool, played: impl Fn(usize) -> bool) -> Vec<f64> {
    let mut take = Take::of(sound.clone(), RATE / 2);
    take.control(Sustain(pedal));
    for (index, &(note, velocity, held, rest)) in phrase.iter().enumerate() {
        if played(index) {
            take.strike(note, midi(velocity));
        }
        take.wait(f64::from(held) / 10.0).off(&[note]).wait(f64::from(rest) / 10.0);
    }
    let power = |slot: &[[f32; 2]]| Signal::new(slot.as_flattened().iter().copied(), RATE).rms_db();
    take.frames.chunks(RATE as usize / 20).map(|slot| 10f64.powf(power(slot) / 20.0)).collect()
}

/// A preset without what is left to chance or runs on by itself, and so differs from one playing to the next.
fn without_chance(mut file: DocumentMut) -> Sound {
    let sways = |text: &str| {
        ["chorus", "ensemble", "phaser", "flanger", "tremolo", "rotary", "reverb", "arp", "second", "random"]
            .iter()
            .any(|word| text.starts_with(word))
    };
    let says = |table: &Item, key: &str| table.get(key).and_then(Item::as_str).is_some_and(sways);
    file.retain(|section, table| !sways(section) && !["source", "via", "target"].iter().any(|key| says(table, key)));
    let mut sound = Sound::from_toml(&file.to_string()).unwrap();
    for section in ["1", "2", "3"] {
        for (id, value) in [("lfo#.mode", "voice"), ("lfo#.shape", "sine"), ("osc#.phase", "reset"), ("mix.drift", "0")]
        {
            sound.set(&id.replace('#', section), value).unwrap();
        }
    }
    sound
}

#[test]
fn no_phrase_on_any_preset_is_much_louder_than_its_notes_played_alone() {
    let mut runner = TestRunner::new(Config { rng_seed: RngSeed::Fixed(1), ..Config::default() });
    let pair = (55..58u8, 100..128u8, 1..40u8, 1..4u8, 1..6u8, 0..2u8)
        .prop_map(|(note, loud, soft, held, rest, step)| [(note, loud, held, rest), (note + step, soft, 2, 1)]);
    let mut faults = Vec::new();
    for Preset { name, file, .. } in bank() {
        let sound = without_chance(file);
        for pedal in [false, true] {
            let phrase = prop::array::uniform2(pair.clone()).new_tree(&mut runner).unwrap().current().concat();
            let together = slots(&sound, &phrase, pedal, |_| true);
            let alone: Vec<_> =
                (0..phrase.len()).map(|note| slots(&sound, &phrase, pedal, |other| other == note)).collect();
            let excess = |slot: usize| db(together[slot] / (alone.iter().map(|note| note[slot]).sum::<f64>() + 1e-3));
            let (slot, worst) =
                (0..together.len()).map(|slot| (slot, excess(slot))).max_by(|a, b| a.1.total_cmp(&b.1)).unwrap();
            if worst > 3.0 {
                faults.push(format!("{name}: {worst:.1} dB in slot {slot} of {phrase:?}, pedal {pedal}"));
            }
        }
    }
    assert!(faults.is_empty(), "{faults:#?}");
}
