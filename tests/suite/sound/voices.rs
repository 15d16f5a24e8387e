use keywave::Control::{LiftKeys, Pan, Silence, Soft, Sostenuto, Sustain};
use keywave::{Channel, Control, Event};

use crate::common::measure::cents;
use crate::common::{CHANNEL, NOTHING, Take, assert_near, hz};

#[test]
fn the_sustain_pedal_holds_notes_until_it_comes_up() {
    let mut take = Take::sine("");
    assert_eq!(take.control(Sustain(true)).on(&[60, 64]).wait(0.1).off(&[60, 64]).notes(), [60, 64]);
    assert_eq!(take.control(Sustain(false)).notes(), NOTHING);
}

#[test]
fn pedal_up_keeps_a_restruck_key_sounding() {
    for mode in ["poly", "mono"] {
        let mut take = Take::sine(&format!("voice.mode={mode}"));
        assert_eq!(
            take.control(Sustain(true))
                .on(&[60])
                .wait(0.1)
                .off(&[60])
                .wait(0.1)
                .on(&[60])
                .control(Sustain(false))
                .notes(),
            [60]
        );
    }
}

#[test]
fn repeats_of_a_note_neither_pile_up_nor_click() {
    let mut take = Take::sine("amp.release=5");
    take.control(Sustain(true));
    for velocity in [1.0, 0.2, 0.9, 1.0, 0.5] {
        take.strike(45, velocity).wait(0.0531).off(&[45]).wait(0.02);
    }
    assert!(take.all().peak() < 0.151 && take.all().roughness() < 5e-4, "{}", take.all().roughness());
}

#[test]
fn sostenuto_holds_only_what_was_down() {
    let mut take = Take::sine("");
    take.on(&[48]).control(Sostenuto(true)).on(&[64]).control(Sostenuto(true)).wait(0.1);
    assert_eq!(take.off(&[48, 64]).notes(), [48]);
    assert_eq!(take.control(Sostenuto(false)).notes(), NOTHING);
}

#[test]
fn the_soft_pedal_volume_and_expression_lower_the_level() {
    let level = |control| Take::sine("voice.velocity=1").control(control).on(&[57]).wait(0.1).listen(0.1).rms_db();
    assert_near(level(Soft(true)) - level(Soft(false)), -6.2, 0.05);
    assert_near(level(Control::Volume(0.5)) - level(Soft(false)), -12.04, 0.05);
    assert_near(level(Control::Expression(0.5)) - level(Soft(false)), -12.04, 0.05);
}

#[test]
fn all_notes_off_respects_the_pedal_and_all_sound_off_does_not() {
    let mut take = Take::sine("amp.release=10 reverb.mix=0.3 delay.mix=0.3");
    assert!(take.control(Sustain(true)).on(&[60]).control(LiftKeys).wait(1.0).listen(0.1).peak() > 0.02);
    assert!(take.control(Silence).listen(0.03).roughness() < 5e-4);
    assert!(take.synth.is_silent());
}

#[test]
fn channels_keep_their_notes_pedals_and_bends_apart() {
    let (mut take, other) = (Take::sine(""), Channel::new(1));
    take.on(&[60]).send(Event::NoteOn { channel: other, note: 60, velocity: 1.0 });
    assert_eq!(take.send(Event::Control { channel: other, control: Control::Bend(1.0) }).notes(), [60, 62]);
    assert_eq!(take.send(Event::Control { channel: other, control: Sustain(true) }).off(&[60]).notes(), [62]);
}

#[test]
fn all_128_voices_sound_at_once() {
    let mut take = Take::sine("voice.count=128 voice.pitch=-12 output.level=-20");
    let spectrum = take.on(&Vec::from_iter(0..128)).wait(0.1).listen(8.0).spectrum();
    (30..128).for_each(|note| assert_near(spectrum.level(hz(note - 12)), -36.5, 0.2));
}

#[test]
fn stealing_takes_released_then_quiet_then_old_voices_and_spares_the_bass() {
    let mut take = Take::sine("voice.count=4 amp.release=20");
    take.strike(40, 0.2).wait(0.05).on(&[60]).wait(0.05).strike(64, 0.5).wait(0.05).on(&[67]).wait(0.05).off(&[67]);
    assert_eq!(take.on(&[72]).notes(), [40, 60, 64, 72]);
    assert_eq!(take.on(&[74]).notes(), [40, 60, 72, 74]);
    assert_eq!(take.on(&[76]).notes(), [40, 72, 74, 76]);
}

#[test]
fn a_stolen_voice_does_not_click() {
    let mut take = Take::sine("voice.count=1");
    (40..52).for_each(|note| _ = take.on(&[note]).wait(0.0313));
    assert!(take.all().roughness() < 5e-4, "{}", take.all().roughness());
    assert_eq!(take.notes(), [51]);
}

#[test]
fn mono_follows_its_priority_and_returns_to_held_keys() {
    for (priority, order) in [("last", [64, 72, 60]), ("low", [60, 64, 72]), ("high", [72, 64, 60])] {
        let mut take = Take::sine(&format!("voice.mode=mono voice.priority={priority}"));
        take.on(&[60, 72, 64]);
        for note in order {
            assert_eq!(take.notes(), [note]);
            take.off(&[note]);
        }
        assert_eq!(take.notes(), NOTHING);
    }
}

#[test]
fn mono_returns_only_to_keys_under_a_finger_and_with_their_velocity() {
    let mut take = Take::sine("voice.mode=mono");
    assert_eq!(take.control(Sustain(true)).on(&[60, 64]).off(&[60]).wait(0.1).off(&[64]).notes(), [64]);
    let soft = take.strike(57, 0.3).wait(0.1).listen(0.2).rms_db();
    assert_near(take.on(&[72]).wait(0.1).off(&[72]).wait(0.1).listen(0.2).rms_db(), soft, 0.01);
}

#[test]
fn legato_does_not_strike_an_overlapping_note_and_mono_does() {
    let second = |mode: &str| {
        Take::sine(&format!("voice.mode={mode} amp.sustain=0.1 amp.decay=0.1"))
            .on(&[60])
            .wait(0.5)
            .on(&[64])
            .listen(0.1)
            .peak()
    };
    assert!(second("legato") < 0.016 && second("mono") > 0.12);
}

#[test]
fn a_channel_in_mono_mode_sounds_one_note_at_a_time() {
    let mut take = Take::sine("");
    assert_eq!(take.control(Control::Mono(true)).on(&[60, 64, 67]).notes(), [67]);
    assert_eq!(take.off(&[67]).notes(), [64]);
    assert_eq!(take.control(Control::Mono(false)).on(&[72]).notes(), [64, 72]);
}

#[test]
fn glide_slides_evenly_in_pitch_when_its_mode_allows() {
    for (settings, overlap, slides) in [
        ("voice.mode=legato", true, true),
        ("voice.mode=poly", false, true),
        ("voice.mode=mono voice.glide_mode=legato", true, true),
        ("voice.mode=mono voice.glide_mode=legato", false, false),
        ("voice.mode=poly voice.glide_mode=legato", true, true),
        ("voice.mode=mono voice.glide_mode=off", true, false),
    ] {
        let mut take = Take::sine(&format!("voice.glide=1 {settings}"));
        take.on(&[69]).wait(0.1).off(if overlap { &[] } else { &[69] }).wait(0.2).on(&[81]).off(&[69]);
        assert_near(cents(take.wait(0.49).listen(0.02).hz(), 440.0), if slides { 600.0 } else { 1200.0 }, 6.0);
        assert_near(cents(take.wait(0.5).listen(0.2).hz(), 880.0), 0.0, 0.1);
    }
}

#[test]
fn glide_bend_starts_even_the_first_note_off_pitch() {
    let mut take = Take::sine("voice.glide=1 voice.glide_bend=-12 voice.glide_mode=off");
    assert_near(cents(take.on(&[81]).wait(0.24).listen(0.02).hz(), 880.0), -900.0, 6.0);
}

#[test]
fn changing_mode_or_count_with_keys_down_strands_nothing() {
    for (from, to, left) in [
        ("", "voice.mode=mono", &[67][..]),
        ("", "voice.count=2", &[60, 67]),
        ("voice.mode=legato", "voice.mode=poly", &[67]),
        ("arp.mode=up", "arp.mode=off", &[60, 64, 67]),
    ] {
        let mut take = Take::sine(from);
        assert_eq!(take.on(&[60, 64, 67]).wait(0.1).edit(to).notes(), left, "{to}");
        assert!(take.off(&[67, 60, 64]).wait(0.2).synth.is_silent(), "{to}");
    }
}

#[test]
fn pan_key_pan_and_width_place_the_sound() {
    let sides = |settings: &str, note: u8, pan: f32| {
        let mut take = Take::sine(settings);
        take.control(Pan(pan)).on(&[note]).wait(0.1);
        [0, 1].map(|side| (take.side(side, 0.1).peak() * 1000.0).round())
    };
    assert_eq!(sides("", 84, 0.0), [150.0, 150.0]);
    assert_eq!(sides("voice.pan=-1", 60, 0.0), [212.0, 0.0]);
    assert_eq!(sides("", 60, 1.0), [0.0, 212.0]);
    assert_eq!(sides("voice.key_pan=1", 84, 0.0), [0.0, 212.0]);
    assert_eq!(sides("voice.key_pan=1 output.width=0", 84, 0.0), [106.0, 106.0]);
}

#[test]
fn latch_holds_a_chord_until_the_next_begins() {
    let mut take = Take::sine("");
    assert_eq!(take.send(Event::Latch(true)).on(&[60, 64]).off(&[60]).on(&[67]).off(&[64, 67]).notes(), [60, 64, 67]);
    assert_eq!(take.on(&[62]).off(&[62]).notes(), [62]);
    assert_eq!(take.send(Event::Latch(false)).notes(), NOTHING);
}

#[test]
fn a_single_voice_returns_to_a_key_with_that_keys_own_bend() {
    for mode in ["mono", "legato"] {
        let mut take = Take::sine(&format!("voice.mode={mode}"));
        let bend = |semitones| Event::NoteControl { channel: CHANNEL, note: 60, control: Control::Detune(semitones) };
        assert_eq!(take.on(&[60]).send(bend(4.0)).notes(), [64]);
        assert_eq!(take.on(&[72]).notes(), [72]);
        assert_eq!(take.off(&[72]).notes(), [64]);
        assert_eq!(take.on(&[72]).send(bend(7.0)).notes(), [72]);
        assert_eq!(take.off(&[72]).notes(), [67]);
    }
}
