//! The effects that shape tone and level, each against its formula, and their order.

use std::f64::consts::{FRAC_1_SQRT_2, PI, TAU};

use realfft::num_complex::Complex64;

use crate::common::measure::{Signal, db};
use crate::common::{Take, assert_near};

/// The peak of one sine at full velocity.
const VOICE: f64 = 0.15;

/// Holds the gain at each harmonic of a saw to `formula`, wherever that is above -25 dB.
#[track_caller]
fn assert_response(settings: &str, tolerance: f64, formula: impl Fn(f64) -> Complex64) {
    let play = |settings: &str| Take::new(settings).on(&[45]).wait(0.5).listen(0.3).spectrum();
    let (dry, wet) = (play(""), play(settings));
    for hz in (1..70).map(|harmonic| 110.0 * f64::from(harmonic)) {
        let (measured, expected) = (wet.level(hz) - dry.level(hz), db(formula(hz).norm()));
        assert!(
            expected < -25.0 || (measured - expected).abs() < tolerance,
            "{settings} at {hz}: {measured} for {expected}"
        );
    }
}

/// s = jf/corner, under the bilinear transform.
fn warped(hz: f64, corner_hz: f64) -> Complex64 {
    Complex64::new(0.0, (PI * hz / 48e3).tan() / (PI * corner_hz / 48e3).tan())
}

fn levels(signal: &Signal, window: f64) -> Vec<f64> {
    let starts = (0..(signal.seconds() / window) as u32).map(|index| f64::from(index) * window);
    starts.map(|start| signal.between(start, start + window).peak() / VOICE).collect()
}

#[test]
fn the_eq_has_two_shelves_and_a_bell() {
    let shelf =
        |s: Complex64, a: f64| a * (s * s + s * (2.0 * a).sqrt() + a) / (s * s * a + s * (2.0 * a).sqrt() + 1.0);
    let root = |db: f64| 10f64.powf(db / 40.0);
    assert_response("eq.low=9 eq.low_frequency=400", 0.05, |hz| shelf(warped(hz, 400.0), root(9.0)));
    assert_response("eq.high=-12 eq.high_frequency=2k", 0.05, |hz| shelf(warped(hz, 2000.0).inv(), root(-12.0)));
    assert_response("eq.mid=12 eq.mid_frequency=1500 eq.mid_width=12", 0.05, |hz| {
        let (s, a) = (warped(hz, 1500.0), root(12.0));
        (s * s + s * a * FRAC_1_SQRT_2 + 1.0) / (s * s + s / a * FRAC_1_SQRT_2 + 1.0)
    });
}

#[test]
fn the_phaser_and_the_flanger_add_a_turned_or_delayed_copy() {
    let beside = |copy: Complex64, feedback: f64| {
        FRAC_1_SQRT_2 * (1.0 + (1.0 - feedback * feedback).sqrt() * copy / (1.0 - feedback * copy))
    };
    for feedback in [0.0, 0.7, -0.6] {
        assert_response(
            &format!("phaser.mix=1 phaser.depth=0 phaser.frequency=1k phaser.feedback={feedback}"),
            0.1,
            |hz| beside(((1.0 - warped(hz, 1000.0)) / (1.0 + warped(hz, 1000.0))).powi(6), feedback),
        );
        assert_response(
            &format!("flanger.mix=1 flanger.depth=0 flanger.time=1ms flanger.feedback={feedback}"),
            0.1,
            |hz| beside(Complex64::from_polar(1.0, -TAU * hz / 1000.0), feedback),
        );
    }
}

#[test]
fn their_notches_sweep_at_the_set_rate_and_as_far_as_the_depth_says() {
    // Each has a notch on the note when its sweep is halfway up: a twelfth and five twelfths into the cycle.
    for effect in ["phaser N.frequency=1244.5 N.depth=0.5", "flanger N.time=0.6572ms N.depth=0.5"] {
        let (name, settings) = effect.split_once(' ').unwrap();
        let mut take = Take::sine(&format!("N.mix=1 N.feedback=0 N.rate=1 {settings}").replace('N', name));
        let levels = levels(&take.on(&[93]).listen(0.5), 0.002);
        let deepest = |range: std::ops::Range<usize>| {
            range.min_by(|&a, &b| levels[a].total_cmp(&levels[b])).unwrap() as f64 * 0.002
        };
        assert_near(deepest(10..125), 1.0 / 12.0, 0.004);
        assert_near(deepest(125..250), 5.0 / 12.0, 0.004);
    }
}

#[test]
fn the_wah_rests_at_its_frequency_and_follows_the_level() {
    assert_response("wah.mix=1 wah.sweep=0 wah.frequency=800 wah.resonance=1", 0.05, |hz| {
        let s = warped(hz, 800.0);
        (s / 12f64.sqrt() + 0.5) / (s * s + s / 12.0 + 1.0)
    });
    // One full voice opens it halfway, and a third of that a quarter.
    for (level, note) in [(1.0, 81), (1.0 / 3.0, 69)] {
        let mut take = Take::sine(&format!(
            "wah.mix=1 wah.sweep=48 wah.frequency=220 wah.resonance=1 osc1.level={level} output.level=-20"
        ));
        assert_near(
            take.on(&[note]).wait(0.5).listen(0.1).peak() / (0.1 * VOICE * level),
            12.0 * 0.5f64.hypot(12f64.sqrt().recip()),
            0.07,
        );
    }
}

#[test]
fn the_compressor_keeps_its_ratio_and_its_times() {
    let compress =
        |settings: &str| Take::sine(&format!("amp.attack=0 compressor.mix=1 compressor.makeup=0 {settings}"));
    for (threshold, ratio, reduction) in
        [(-10.0, 4, 0.0), (db(VOICE), 4, 0.5625), (db(VOICE) - 12.0, 4, 9.0), (db(VOICE) - 30.0, 2, 15.0)]
    {
        let signal = compress(&format!("compressor.threshold={threshold} compressor.ratio={ratio}"))
            .on(&[33])
            .wait(0.5)
            .listen(0.5);
        assert_near(db(VOICE / signal.peak()), reduction, 0.02);
        assert!(signal.spectrum().worst_stray(|_| 55.0) < -80.0, "it distorts a steady bass note");
    }
    let mut take =
        compress("compressor.threshold=-36.5 compressor.ratio=2 compressor.attack=0.1 compressor.release=0.4");
    assert_near(db(VOICE / take.on(&[93]).wait(0.1).listen(0.002).peak()), 6.32, 0.1);
    take.wait(1.0).edit("osc1.level=0.01").wait(0.45);
    assert_near(db(0.01 * VOICE / take.listen(0.002).peak()), 3.68, 0.3);
}

#[test]
fn the_tremolo_dips_by_its_depth_and_pans_by_its_phase() {
    for (settings, hz, lag) in [("tremolo.rate=3", 3.0, 0.0), ("tremolo.sync=1/4 tremolo.pan=1", 2.0, 0.5)] {
        let mut take = Take::sine(&format!("amp.attack=0 tremolo.depth=0.8 {settings}"));
        take.on(&[105]).wait(1.0);
        for (side, lag) in [0.0, lag].into_iter().enumerate() {
            let signal = Signal::new(take.frames.iter().map(|frame| frame[side]), 48_000);
            for (index, level) in levels(&signal, 0.001).into_iter().enumerate().skip(3) {
                assert_near(level, 0.6 + 0.4 * (TAU * (hz * (index as f64 - 0.5) / 1000.0 - lag)).sin(), 0.02);
            }
        }
    }
}

#[test]
fn the_ensemble_is_three_copies_that_sway_by_two_sines() {
    let mut take = Take::sine("amp.attack=0 ensemble.mix=1 ensemble.rate=0.5 ensemble.depth=1");
    let latency = take.synth.latency();
    for (index, sample) in take.on(&[57]).listen(1.0).samples[latency..].iter().enumerate().skip(1000) {
        let time = index as f64 / 48e3;
        let copy = |third: f64| {
            let sway = 0.003 * (TAU * (0.5 * time + third)).sin() + 0.000_35 * (TAU * (4.85 * time + third)).sin();
            (TAU * 220.0 * (time - 0.007 - sway)).sin()
        };
        assert_near(sample / VOICE, [0.0, 1.0 / 3.0, 2.0 / 3.0].map(copy).iter().sum::<f64>() * 3f64.powf(-0.65), 0.01);
    }
}

#[test]
fn each_character_of_drive_has_the_harmonics_of_its_curve() {
    fn soft(x: f64) -> f64 {
        x / x.hypot(1.0)
    }
    let tube = |x: f64| (soft(x + 0.7) - soft(0.7)) * 1.49f64.powf(1.5);
    let crush = |x: f64| (x * 64.0).round() / 64.0;
    let curves: [(_, f64, &dyn Fn(f64) -> f64); 4] =
        [("soft", 6.0, &soft), ("tube", 5.0, &tube), ("fold", 5.0, &f64::sin), ("crush", 0.0, &crush)];
    for (character, octaves, curve) in curves {
        let settings = format!("drive.amount=0.625 drive.character={character} drive.rate=48k");
        let (spectrum, gain) =
            (Take::sine(&settings).on(&[45]).wait(0.3).listen(0.5).spectrum(), (0.625 * octaves).exp2());
        let makeup = if character == "crush" { 1.0 } else { gain.recip().hypot(0.16) };
        for harmonic in (1..12).map(f64::from) {
            let term = |phase: f64| Complex64::from_polar(curve(gain * VOICE * phase.sin()) * makeup, harmonic * phase);
            let expected =
                db((0..20_000).map(|point| term(TAU * f64::from(point) / 2e4)).sum::<Complex64>().norm() / 1e4);
            let measured = spectrum.level(110.0 * harmonic);
            assert!(
                expected.max(measured) < -65.0 || (measured - expected).abs() < 0.3,
                "{character} {harmonic}: {measured} for {expected}"
            );
        }
    }
    let held =
        Take::sine("drive.amount=0.01 drive.character=crush drive.rate=6k").on(&[69]).wait(0.1).listen(0.2).spectrum();
    assert_near(held.level(5560.0) - held.level(440.0), db(440.0 / 5560.0), 0.3);
}

#[test]
fn the_order_decides_what_acts_on_what() {
    let third = |order: &str| {
        let mut take = Take::sine(&format!("drive.amount=0.8 eq.high=-18 eq.high_frequency=1k {order}"));
        take.on(&[69]).wait(0.3).listen(0.2).spectrum().level(3080.0)
    };
    assert!(third("effects.order=eq,drive") > third("") + 14.0);
}
