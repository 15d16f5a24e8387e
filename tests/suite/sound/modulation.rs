use keywave::{Control, Event};

use crate::common::measure::cents;
use crate::common::{CHANNEL, Take, assert_near};

/// A route to the tuning, scaled so that the source's value can be read as cents from -100 to 100.
fn probe(source: &str, settings: &str) -> Take {
    Take::sine(&format!(
        "voice.wheel_vibrato=0 mod1.source={source} mod1.target=voice.tuning mod1.amount=0.5 {settings}"
    ))
}

/// The source's value over the next twentieth of a second, on note 93.
fn reading(take: &mut Take) -> f64 {
    cents(take.listen(0.05).hz(), 1760.0) / 100.0
}

#[test]
fn every_steady_source_reaches_its_target() {
    let control = |control| Some(Event::Control { channel: CHANNEL, control });
    let poly = Event::NoteControl { channel: CHANNEL, note: 93, control: Control::Pressure(0.6) };
    for (source, settings, event, expected) in [
        ("velocity", "", None, 0.75),
        ("key", "", None, 0.55),
        ("amp-env", "amp.sustain=0.5 amp.decay=0", None, 0.5),
        ("filter-env", "filter_env.sustain=0.3 filter_env.decay=0", None, 0.3),
        ("mod-env", "mod_env.sustain=0.2 mod_env.decay=0", None, 0.2),
        ("wheel", "", control(Control::Wheel(0.4)), 0.4),
        ("pressure", "", control(Control::Pressure(0.9)), 0.9),
        ("poly-pressure", "", Some(poly), 0.6),
        ("poly-pressure", "", control(Control::Pressure(0.9)), 0.0),
        ("cc74", "", control(Control::Brightness(-0.5)), -0.5),
        ("macro1", "macro1.value=0.1", None, 0.1),
        ("macro4", "macro4.value=0.8 mod1.via=velocity", None, 0.6),
        ("macro2", "macro2.value=0.5 mod24.source=macro2 mod24.target=voice.tuning mod24.amount=-0.25", None, 0.25),
    ] {
        let mut take = probe(source, settings);
        take.strike(93, 0.75);
        if let Some(event) = event {
            take.send(event);
        }
        assert_near(reading(take.wait(0.2)), expected, 0.005);
    }
}

#[test]
fn random_differs_from_note_to_note_but_not_from_run_to_run() {
    let run = || {
        let mut take = probe("random", "");
        [(); 3].map(|()| reading(take.off(&[93]).wait(0.2).on(&[93]).wait(0.05)))
    };
    let values = run();
    assert_eq!(values, run());
    assert!((values[0] - values[1]).abs() > 0.02 && (values[1] - values[2]).abs() > 0.02, "{values:?}");
}

#[test]
fn lfo_shapes_have_their_values_at_each_eighth_of_a_cycle() {
    let half = 0.5f64.sqrt();
    for (settings, expected) in [
        ("lfo2.shape=sine", [half, half, -half, -half]),
        ("lfo2.shape=triangle", [0.5, 0.5, -0.5, -0.5]),
        ("lfo2.shape=saw", [0.75, 0.25, -0.25, -0.75]),
        ("lfo2.shape=square", [1.0, 1.0, -1.0, -1.0]),
        ("lfo2.shape=square lfo2.polarity=unipolar", [1.0, 1.0, 0.0, 0.0]),
        ("lfo2.shape=square lfo2.fade=1", [0.25, 0.75, -1.0, -1.0]),
        ("lfo2.shape=triangle lfo2.rate=9 lfo2.sync=1/2 tempo.bpm=60", [0.5, 0.5, -0.5, -0.5]),
    ] {
        let mut take = probe("lfo2", settings);
        take.on(&[93]).wait(0.225);
        for value in expected {
            assert_near(reading(&mut take), value, 0.02);
            take.wait(0.45);
        }
    }
}

#[test]
fn sample_and_hold_stays_for_a_cycle_and_then_jumps() {
    let mut take = probe("lfo2", "lfo2.shape=sample-hold lfo2.rate=2");
    let [early, late, next] =
        [0.1, 0.2, 0.2].map(|pause| reading(take.on(if take.frames.is_empty() { &[93] } else { &[] }).wait(pause)));
    assert_near(early, late, 0.002);
    assert!((next - late).abs() > 0.02);
}

#[test]
fn a_shared_lfo_runs_on_while_a_voices_own_restarts() {
    for (mode, expected) in [("voice", 1.0), ("shared", -1.0)] {
        let mut take = probe("lfo2", &format!("lfo2.shape=square lfo2.mode={mode}"));
        assert_near(reading(take.strike(30, 0.0).wait(1.2).on(&[93]).wait(0.05)), expected, 0.01);
    }
}

#[test]
fn the_wheel_brings_in_an_even_vibrato() {
    let mut take = Take::sine("");
    let (low, high) = take.on(&[81]).wait(0.1).listen(0.5).pitch_range(81);
    assert!(high - low < 0.1);
    let (low, high) = take.control(Control::Wheel(1.0)).wait(0.2).listen(1.0).pitch_range(81);
    assert_near(low, -40.0, 0.5);
    assert_near(high, 40.0, 0.5);
}

#[test]
fn velocity_can_shorten_the_attack_from_the_first_sample() {
    let early = |velocity| {
        let settings = "voice.velocity=0 amp.attack=1 mod1.source=velocity mod1.target=amp.attack mod1.amount=-1";
        Take::sine(settings).strike(93, velocity).listen(0.002).peak()
    };
    assert!(early(1.0) > 0.14 && early(0.0) < 0.001);
}

#[test]
fn macros_and_the_wheel_reach_the_effects() {
    let mut take = Take::sine(
        "voice.wheel_vibrato=0 mod1.source=macro1 mod1.target=output.level mod1.amount=-0.25 mod2.source=wheel mod2.target=reverb.mix mod2.amount=0.5",
    );
    let full = take.on(&[69]).wait(0.1).listen(0.1).rms_db();
    assert_near(take.edit("macro1.value=1").wait(0.3).listen(0.1).rms_db() - full, -21.0, 0.1);
    assert!(take.control(Control::Wheel(1.0)).wait(0.5).off(&[69]).wait(0.3).listen(0.1).peak() > 1e-4);
}

#[test]
fn no_edit_clicks_on_a_held_note_and_each_is_heard() {
    let base = "osc2.level=0.5 osc2.tune=7 filter.mode=lp12 filter.cutoff=400 amp.decay=0 lfo1.rate=3 \
                mod1.source=lfo1 mod1.target=voice.level mod1.amount=0.3 voice.level=0.6 chorus.mix=0.2 delay.mix=0.2 delay.time=0.05";
    for edit in [
        "osc1.level=0",
        "osc1.wave=triangle",
        "osc1.tune=5",
        "osc2.fine=90",
        "osc1.unison=5",
        "osc2.harmonics=1,1",
        "mix.sub=1",
        "mix.combine=ring",
        "mix.combine=pm",
        "mix.combine=sync",
        "mix.drift=1",
        "filter.cutoff=100",
        "filter.resonance=0.6",
        "filter.mode=off",
        "filter.mode=hp24",
        "filter.mode=ladder",
        "filter.keytrack=1",
        "amp.sustain=0.1",
        "lfo1.shape=square",
        "lfo1.polarity=unipolar",
        "lfo1.sync=1/1",
        "mod1.source=velocity",
        "mod1.target=voice.pan",
        "mod1.amount=-0.5",
        "voice.octave=1",
        "voice.pan=1",
        "voice.level=0.1",
        "drive.amount=0.3",
        "chorus.mix=1",
        "chorus.depth=1",
        "delay.mix=0",
        "delay.time=0.2",
        "delay.sync=1/16",
        "delay.feedback=0.9",
        "reverb.mix=0.5",
        "output.level=6",
        "output.width=0",
    ] {
        let play = |edit: &str| Take::sine(base).on(&[45]).wait(0.3037).edit(edit).listen(0.4);
        let (edited, untouched) = (play(edit), play(""));
        assert!(edited.roughness() < 5e-4, "{edit}: {}", edited.roughness());
        assert!(edited.minus(&untouched).peak() > 1e-3, "{edit} is not heard");
    }
}

#[test]
fn the_measure_of_clicks_does_catch_a_small_one() {
    let mut signal = Take::sine("").on(&[45]).wait(0.1).listen(0.1);
    signal.samples[2000..].iter_mut().for_each(|sample| *sample += 2e-4);
    assert!(signal.roughness() > 5e-4);
}
