//! What every instrument beside the synth must do.

use keywave::{Control, Event};

use crate::common::command::Desk;
use crate::common::measure::{Signal, cents};
use crate::common::{CHANNEL, Take, assert_near, hz, sound};

const KINDS: [&str; 4] = ["piano", "tine", "reed", "organ"];

fn take(kind: &str, settings: &str) -> Take {
    Take::new(&format!("instrument.kind={kind} organ.drawbars=008400000 {settings}"))
}

fn cents_off(signal: &Signal, pitch: f64) -> f64 {
    cents(signal.spectrum().strongest(0.96 * hz(pitch), 1.04 * hz(pitch)).0, hz(pitch))
}

#[test]
fn each_is_in_tune_at_any_rate_and_follows_bends_of_the_channel_and_of_one_note() {
    for (kind, rate) in KINDS.into_iter().flat_map(|kind| [22_050, 44_100, 192_000].map(|rate| (kind, rate))) {
        let mut take = Take::of(sound(&format!("instrument.kind={kind}")), rate);
        assert_near(cents_off(&take.on(&[69]).listen(0.3), 69.0), 0.0, 1.5);
        assert_near(cents_off(&take.control(Control::Bend(1.0)).wait(0.08).listen(0.3), 71.0), 0.0, 1.5);
        take.send(Event::NoteControl { channel: CHANNEL, note: 69, control: Control::Detune(-7.0) });
        assert_near(cents_off(&take.wait(0.08).listen(0.3), 64.0), 0.0, 2.0);
    }
}

#[test]
fn each_takes_a_tuning_and_the_piano_is_then_not_stretched() {
    let desk = Desk::new();
    desk.write("wide.scl", "wide\n1\n125.0\n");
    for kind in KINDS {
        let tone = desk.tone(86, &format!("--tuning wide.scl --set instrument.kind={kind}"));
        assert_near(cents_off(&tone, 92.5), 0.0, 1.5);
    }
}

#[test]
fn a_note_begins_on_its_frame_and_blocks_make_no_difference() {
    for kind in KINDS {
        let mut whole = take(kind, "rotary.mix=1");
        whole.wait(0.0101).on(&[50]).wait(0.1).off(&[50]).wait(0.1);
        let mut cut = take(kind, "rotary.mix=1");
        (0..100).fold(cut.wait(0.0101).on(&[50]), |take, _| take.wait(0.001)).off(&[50]).wait(0.1);
        assert!(whole.frames == cut.frames, "{kind}");
        let first = whole.all().bursts(1e-6, 1)[0].0 - whole.synth.latency();
        assert!((485..520).contains(&first), "{kind}: {first}");
    }
}

#[test]
fn each_obeys_brightness_volume_pan_macros_and_the_arpeggiator() {
    for kind in KINDS {
        let play = |settings: &str| take(kind, settings).on(&[57]).listen(0.3);
        let plain = play("");
        assert!(play("tone.brightness=-1").spectrum().centroid() < 0.97 * plain.spectrum().centroid(), "{kind}");
        let swelled = take(kind, "").control(Control::Expression(0.5)).on(&[57]).listen(0.3);
        assert_near(swelled.rms_db() - plain.rms_db(), -12.0, 0.1);
        assert!(play("voice.pan=1").rms_db() < plain.rms_db() - 15.0, "{kind}");
        let moved = play("macro1.value=1 mod1.source=macro1 mod1.target=voice.pitch mod1.amount=0.125");
        assert_near(cents_off(&moved, 69.0), 0.0, 4.0);
        let second_step = take(kind, "arp.mode=up arp.rate=1/4 arp.gate=0.5").on(&[57, 62]).wait(0.55).listen(0.2);
        assert!(second_step.spectrum().level(hz(62)) > second_step.spectrum().level(hz(57)) + 30.0, "{kind}");
    }
}

#[test]
fn all_88_keys_sound_under_the_pedal_and_a_panic_ends_them_at_once() {
    for kind in KINDS {
        let mut take = take(kind, "output.level=-30");
        let keys = Vec::from_iter(21..109);
        take.control(Control::Sustain(true)).on(&[64]).off(&[64]);
        let alone = take.wait(0.1).listen(0.3).spectrum().level(hz(64));
        assert!(take.on(&keys).off(&keys).wait(0.1).listen(0.3).spectrum().level(hz(64)) > alone - 10.0, "{kind}");
        assert!(take.send(Event::Silence).wait(0.03).synth.is_silent(), "{kind}");
    }
}

#[test]
fn a_soft_repeat_under_the_pedal_does_not_duck_and_hard_ones_do_not_pile_up() {
    for (kind, note) in KINDS[..3].iter().flat_map(|kind| [36, 55, 64, 77].map(|note| (kind, note))) {
        let ringing = || {
            let mut take = take(kind, "piano.pedal_noise=0");
            let first = take.control(Control::Sustain(true)).on(&[note]).listen(0.12).rms_db();
            take.off(&[note]);
            (take, first)
        };
        let ((mut left, first), (mut repeated, _)) = (ringing(), ringing());
        assert!(repeated.strike(note, 0.15).listen(0.1).rms_db() > left.listen(0.1).rms_db() - 0.7, "{kind} {note}");
        for _ in 0..20 {
            assert_near(repeated.off(&[note]).on(&[note]).listen(0.12).rms_db(), first + 1.5, 4.5);
        }
    }
}

#[test]
fn the_dampers_of_every_piano_follow_the_depth_of_the_pedal() {
    for kind in &KINDS[..3] {
        let [rest, half, down] = [13u8, 64, 127].map(|value| {
            let mut take = take(kind, "piano.resonance=0");
            take.control(Control::Sustain(value >= 64)).control(Control::HalfPedal(f32::from(value) / 127.0));
            take.on(&[60]).wait(0.2).off(&[60]).wait(0.6).listen(0.2).rms_db()
        });
        assert!(rest < half - 30.0 && half < down - 8.0, "{kind}: {rest}, {half}, {down}");
        let mut caught = take(kind, "piano.resonance=0");
        caught.on(&[60]).control(Control::Sostenuto(true)).wait(0.2).off(&[60]).control(Control::HalfPedal(0.4));
        assert_near(caught.wait(0.6).listen(0.2).rms_db(), down, 0.5);
    }
}
