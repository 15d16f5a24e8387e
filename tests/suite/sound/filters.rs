use std::f64::consts::{PI, SQRT_2};

use keywave::Control;
use realfft::num_complex::Complex64;

use crate::common::measure::{cents, db};
use crate::common::{Take, assert_near, hz, sound};

const MODES: [&str; 7] = ["lp12", "lp24", "hp12", "hp24", "bp", "notch", "ladder"];

/// The formulas of the manual, under the bilinear transform.
fn formula(mode: &str, resonance: f64, frequency: f64, cutoff: f64, rate: f64) -> f64 {
    let rate = if mode == "ladder" && rate < 88_000.0 { 2.0 * rate } else { rate };
    let s = Complex64::new(0.0, (PI * frequency / rate).tan() / (PI * cutoff / rate).tan());
    let poles = |q: f64| s * s + s / q + 1.0;
    let boost = (20.0 * SQRT_2).powf(resonance);
    let (two, four) = (poles(boost / SQRT_2), poles(0.5412) * poles(1.3066 * boost));
    let gain = match mode {
        "lp12" => 1.0 / two,
        "lp24" => 1.0 / four,
        "hp12" => s * s / two,
        "hp24" => s.powi(4) / four,
        "bp" => s * SQRT_2 / boost / two,
        "notch" => (s * s + 1.0) / two,
        _ => (1.0 + 2.2 * resonance) / ((s + 1.0).powi(4) + 4.4 * resonance),
    };
    db(gain.norm())
}

#[test]
fn every_mode_follows_its_formula_within_half_a_db() {
    for rate in [44_100, 96_000] {
        let play = |settings: &str| {
            Take::of(sound(&format!("osc1.level=0.05 {settings}")), rate).on(&[45]).wait(0.4).listen(0.3).spectrum()
        };
        let dry = play("");
        for mode in MODES {
            for (cutoff, resonance) in [(300.0, 0.0), (2000.0, 0.5), (9000.0, 0.8)] {
                let wet = play(&format!("filter.mode={mode} filter.cutoff={cutoff} filter.resonance={resonance}"));
                for frequency in (1..160).map(|harmonic| 110.0 * f64::from(harmonic)) {
                    let (measured, expected) = (
                        wet.level(frequency) - dry.level(frequency),
                        formula(mode, resonance, frequency, cutoff, rate.into()),
                    );
                    assert!(
                        expected < -70.0 || (measured - expected).abs() < 0.5,
                        "{mode} {cutoff} at {frequency}: {measured} for {expected}"
                    );
                }
            }
        }
    }
}

/// The ladder sings at its cutoff, which makes the cutoff easy to measure.
const SINGING: &str = "osc1.level=0 filter.mode=ladder filter.resonance=1";

#[test]
fn the_ladder_oscillates_in_tune_and_tracks_the_keys() {
    for rate in [44_100, 96_000] {
        for note in [36, 60, 84, 105] {
            let tone = Take::of(sound(&format!("{SINGING} filter.cutoff=261.626 filter.keytrack=1")), rate)
                .on(&[note])
                .wait(0.7)
                .listen(1.0);
            assert_near(cents(tone.hz(), hz(note)), 0.0, 3.0);
            assert!(tone.peak() > 0.05);
        }
    }
}

#[test]
fn velocity_the_envelope_and_cc74_move_the_cutoff_by_their_amounts() {
    let cutoff = |settings: &str, velocity: f32, brightness: f32| {
        let mut take = Take::new(&format!("{SINGING} filter.cutoff=1000 {settings}"));
        cents(take.control(Control::Brightness(brightness)).strike(60, velocity).wait(1.0).listen(0.5).hz(), 1000.0)
    };
    assert_near(cutoff("filter.velocity=24", 0.5, 0.0), -1200.0, 3.0);
    assert_near(cutoff("filter.envelope=24 filter_env.sustain=0.5", 1.0, 0.0), 1200.0, 3.0);
    assert_near(cutoff("filter.envelope=-12 filter_env.sustain=1", 1.0, 0.0), -1200.0, 3.0);
    assert_near(cutoff("", 1.0, 0.5), 1800.0, 3.0);
}

#[test]
fn cc71_adds_resonance() {
    let level = |amount: f32| {
        Take::sine("filter.mode=lp12 filter.cutoff=440")
            .control(Control::Resonance(amount))
            .on(&[69])
            .wait(0.2)
            .listen(0.1)
            .rms_db()
    };
    assert_near(level(0.5) - level(0.0), 14.5, 0.1);
}

#[test]
fn ladder_drive_adds_harmonics() {
    let third = |drive: f64| {
        let spectrum = Take::sine(&format!("filter.mode=ladder filter.cutoff=20000 filter.drive={drive}"))
            .on(&[57])
            .wait(0.1)
            .listen(0.3)
            .spectrum();
        spectrum.level(660.0) - spectrum.level(220.0)
    };
    assert!(third(0.0) < -100.0 && third(0.8) > -15.0);
}

#[test]
fn no_modulation_makes_a_filter_unstable_at_any_rate() {
    let wild = "filter.resonance=1 filter.drive=1 filter.envelope=108 filter_env.decay=5ms mix.noise=1 output.level=-60 \
                lfo1.rate=50 lfo1.shape=square lfo2.rate=37 lfo2.shape=sample-hold \
                mod1.source=lfo1 mod1.target=filter.cutoff mod1.amount=1 mod2.source=lfo2 mod2.target=filter.resonance mod2.amount=1";
    for rate in [8000, 22_050, 48_000, 192_000] {
        for mode in MODES {
            let signal = Take::of(sound(&format!("filter.mode={mode} {wild}")), rate).on(&[30, 70, 100]).listen(1.0);
            // 60 dB down, so that the limiter hides nothing; a filter that blew up would be muted.
            assert!(
                signal.peak() < 0.05 && signal.between(0.9, 1.0).peak() > 0.0,
                "{mode} at {rate}: {}",
                signal.peak()
            );
        }
    }
}

#[test]
fn the_second_filter_follows_the_first_or_stands_beside_it() {
    let play =
        |settings: &str| Take::new(&format!("osc1.level=0.05 {settings}")).on(&[45]).wait(0.4).listen(0.3).spectrum();
    let (dry, both) = (play(""), "filter.mode=lp24 filter.cutoff=400 filter2.mode=hp24 filter2.cutoff=4000");
    let [low, high] =
        [("lp24", 400.0), ("hp24", 4000.0)].map(|(mode, cutoff)| move |hz| formula(mode, 0.0, hz, cutoff, 48e3));
    let series = play(&both.replace("=400 ", "=8000 "));
    let beside = play(&format!("{both} filters.routing=parallel filters.balance=0.5"));
    for hz in [110.0, 330.0, 550.0, 3300.0, 5500.0, 9900.0] {
        let expected = high(hz) + formula("lp24", 0.0, hz, 8000.0, 48e3);
        assert!(expected < -70.0 || (series.level(hz) - dry.level(hz) - expected).abs() < 0.1, "{hz}");
        assert_near(beside.level(hz) - dry.level(hz), (low(hz) - 6.02).max(high(hz)), 0.1);
    }
}

#[test]
fn drive_on_one_of_two_parallel_filters_keeps_them_in_step() {
    let both = "osc1.level=0.02 filter.mode=lp12 filter.cutoff=20k filter2.mode=lp12 filter2.cutoff=20k filters.routing=parallel";
    let [clean, driven] = [0.0, 0.01]
        .map(|drive| Take::new(&format!("{both} filter2.drive={drive}")).on(&[57]).wait(0.2).listen(0.2).spectrum());
    for hz in (1..40).map(|harmonic| 220.0 * f64::from(harmonic)) {
        assert_near(driven.level(hz), clean.level(hz), 0.3);
    }
}

#[test]
fn the_comb_rings_at_its_cutoff_and_the_vowel_filter_has_three_formants() {
    let play =
        |settings: &str| Take::new(&format!("osc1.level=0.05 {settings}")).on(&[33]).wait(0.5).listen(0.5).spectrum();
    let dry = play("");
    let (comb, vowel) =
        (play("filter.mode=comb filter.cutoff=437 filter.resonance=0.4"), play("filter2.mode=vowel filter2.cutoff=1k"));
    let feedback = 1.0 - 0.6 / 60f64.powf(0.4);
    for hz in (2..70).map(|harmonic| 55.0 * f64::from(harmonic)) {
        let ringing = (1.0 - feedback).sqrt() / (1.0 - Complex64::from_polar(feedback, 2.0 * PI * hz / 437.0));
        assert_near(comb.level(hz) - dry.level(hz), db(ringing.norm()), 0.2);
        let formants = [(720.0, 0.3, 2.0), (1120.0, 0.2, -2.0), (2500.0, 0.14, 1.4)].map(|(centre, damping, gain)| {
            let s = Complex64::new(0.0, (PI * hz / 48e3).tan() / (PI * centre / 48e3).tan());
            gain * s * damping / (s * s + s * damping + 1.0)
        });
        assert_near(vowel.level(hz) - dry.level(hz), db(formants.iter().sum::<Complex64>().norm()), 0.2);
    }
}

#[test]
fn a_comb_forgets_the_note_that_had_its_voice_before() {
    let mut take = Take::new("filter.mode=comb filter.cutoff=100 filter.resonance=1 amp.release=0");
    let first = take.on(&[60]).listen(0.1);
    let second = take.off(&[60]).wait(0.9).on(&[60]).listen(0.1);
    assert!(first.minus(&second).peak() < 1e-5 && first.peak() > 0.01);
}

#[test]
fn drive_acts_on_every_mode_unless_a_stored_preset_says_otherwise() {
    let third = |sound| {
        let spectrum = Take::of(sound, 48_000).on(&[57]).wait(0.2).listen(0.2).spectrum();
        spectrum.level(660.0) - spectrum.level(220.0)
    };
    for mode in MODES.into_iter().chain(["comb", "vowel"]) {
        assert!(third(sound(&format!("osc1.wave=sine filter.mode={mode} filter.drive=0.7"))) > -25.0, "{mode}");
    }
    let stored = |format| format!("format = {format}\nosc1.wave = 'sine'\nfilter = {{ mode = 'lp12', drive = 0.7 }}");
    let [old, new] = [1, 2].map(|format| third(keywave::Sound::from_toml(&stored(format)).unwrap()));
    assert!(old < -100.0 && new > -25.0);
}
