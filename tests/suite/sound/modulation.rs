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
        ("breath", "", control(Control::Breath(0.7)), 0.7),
        ("expression", "", control(Control::Expression(0.3)), 0.3),
        ("lfo3", "lfo3.shape=square", None, 1.0),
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
fn a_curve_bends_a_source_and_keeps_its_ends() {
    for (curve, value, expected) in [(0.5, 0.5, 0.2), (-0.5, 0.5, 0.8), (1.0, 1.0, 1.0), (-1.0, 0.0, 0.0)] {
        let mut take = probe("macro8", &format!("macro8.value={value} mod1.curve={curve}"));
        assert_near(reading(take.on(&[93]).wait(0.1)), expected, 0.005);
    }
    let mut take = Take::sine("mod1.source=wheel mod1.target=output.level mod1.amount=-0.5 mod1.curve=0.5");
    assert_near(
        take.control(Control::Wheel(0.5)).on(&[69]).wait(0.3).listen(0.1).peak(),
        0.15 * 10f64.powf(-0.42),
        1e-3,
    );
}

#[test]
fn an_lfo_plays_its_own_points_round_and_round_or_once() {
    for (settings, expected) in [
        ("shape=steps", [0.8, -0.4, 0.2, 0.8, -0.4]),
        ("shape=steps lfo4.repeat=once", [0.8, -0.4, 0.2, 0.2, 0.2]),
        ("shape=drawn", [0.2, -0.1, 0.5, 0.2, -0.1]),
        ("shape=drawn lfo4.repeat=once lfo4.mode=shared", [0.4, -0.4, 0.0, 0.2, 0.2]),
    ] {
        let mut take = probe("lfo4", &format!("lfo4.rate=0.1 lfo4.points=0.8,-0.4,0.2 lfo4.{settings}"));
        take.on(&[93]).wait(10.0 / 6.0 - 0.025);
        for expected in expected {
            assert_near(reading(&mut take), expected, 0.01);
            take.wait(10.0 / 3.0 - 0.05);
        }
    }
}

#[test]
fn a_routed_expression_pedal_leaves_the_loudness_alone() {
    let peak = |mut take: Take| take.control(Control::Expression(0.5)).on(&[93]).wait(0.1).listen(0.1).peak();
    assert_near(peak(probe("expression", "")), 0.15, 1e-3);
    assert_near(peak(probe("breath", "")), 0.0375, 1e-3);
}

#[test]
fn a_fast_release_can_shorten_the_tail_of_its_own_note_alone() {
    let mut take = Take::sine("amp.release=3 mod1.source=release-velocity mod1.target=amp.release mod1.amount=-0.3");
    take.on(&[60, 67]).wait(0.1).send(Event::NoteControl {
        channel: CHANNEL,
        note: 67,
        control: Control::ReleaseVelocity(1.0),
    });
    assert_eq!(take.off(&[60, 67]).notes(), [60]);
    assert_eq!(take.on(&[67]).wait(0.1).off(&[67]).notes().last(), Some(&67));
}
