use keywave::Control;

use crate::common::measure::{Spectrum, cents, db};
use crate::common::{SINE, Take, assert_near, hz, sound};

fn spectrum(settings: &str, note: u8) -> Spectrum {
    Take::new(settings).on(&[note]).wait(0.3).listen(1.0).spectrum()
}

/// Each harmonic of note 57 from the first, in dB relative to the first.
fn harmonics(settings: &str, count: u8) -> Vec<f64> {
    let spectrum = spectrum(settings, 57);
    (1..=count).map(|harmonic| spectrum.level(220.0 * f64::from(harmonic)) - spectrum.level(220.0)).collect()
}

#[test]
fn note_69_is_440_hz_at_every_rate() {
    for rate in [8000, 44_100, 48_000, 96_000, 192_000] {
        assert_near(cents(Take::of(sound(""), rate).on(&[69]).wait(0.1).listen(1.0).hz(), 440.0), 0.0, 0.01);
    }
}

#[test]
fn a_saw_has_no_audible_alias_and_lacks_no_harmonic_under_18_khz() {
    for rate in [44_100, 48_000] {
        for note in 24..=108 {
            let spectrum =
                Take::of(sound(""), rate).on(&[note]).wait(0.02).listen(if note < 48 { 1.3 } else { 0.34 }).spectrum();
            let alias = spectrum.worst_alias(hz(note));
            assert!(alias <= -140.0, "note {note} at {rate}: {alias} dB");
            for harmonic in (1..=(18_000.0 / hz(note)) as u32).map(f64::from) {
                assert_near(spectrum.level(harmonic * hz(note)) - spectrum.level(hz(note)), -db(harmonic), 0.2);
            }
        }
    }
}

#[test]
fn raw_lets_aliases_through() {
    assert!(spectrum("mix.raw=on", 84).worst_alias(hz(84)) > -40.0);
}

#[test]
fn a_slow_glide_crosses_table_levels_without_a_step() {
    // A step would splash into the empty band below the fundamental.
    let mut take = Take::new("voice.mode=legato voice.glide=4");
    let glide = take.on(&[84]).wait(0.1).on(&[96]).wait(0.05).listen(3.9);
    for (start, splash) in glide.splashes(380, [20.0, 750.0], [1000.0, 2200.0]) {
        assert!(splash < -90.0, "{splash} dB at {start} s");
    }
}

#[test]
fn a_slow_glide_goes_from_steps_to_the_table_and_back_without_a_splash() {
    for (settings, notes) in [("", [79, 86]), ("", [86, 79]), ("osc1.wave=square osc1.unison=3", [79, 86])] {
        let mut take = Take::new(&format!("voice.mode=legato voice.glide=1 {settings}"));
        let glide = take.on(&notes[..1]).wait(0.1).on(&notes[1..]).wait(0.05).listen(0.9);
        for (start, splash) in glide.splashes(85, [20.0, 500.0], [700.0, 2600.0]) {
            assert!(splash < -80.0, "{settings} {notes:?}: {splash} dB at {start} s");
        }
    }
}

#[test]
fn saws_and_pulses_made_of_steps_are_those_of_the_table() {
    // The filters leave out the band where the two may differ. `raw` always reads the table,
    // and on notes this low its aliases stay in that band too.
    let dull = "filter.mode=lp24 filter.cutoff=2k filter2.mode=lp24 filter2.cutoff=2k";
    let widening = "osc1.wave=square mod1.source=lfo1 mod1.target=osc1.width mod1.amount=0.1";
    for settings in
        ["", "osc1.unison=11", "voice.vibrato=100", "osc1.wave=square osc1.width=0.2 osc1.unison=2", widening]
    {
        for rate in [44_100, 48_000, 384_000] {
            let [made, read] = ["off", "on"].map(|raw| {
                Take::of(sound(&format!("{dull} {settings} mix.raw={raw}")), rate).on(&[22, 24]).wait(0.05).side(1, 0.2)
            });
            let difference = made.minus(&read).rms_db() - read.rms_db();
            assert!((-140.0..-80.0).contains(&difference), "{settings} at {rate}: {difference} dB");
        }
    }
}

#[test]
fn sync_keeps_the_masters_pitch_and_moves_the_weight_to_the_slaves() {
    let levels = harmonics("mix.combine=sync osc1.level=0 osc2.level=1 osc2.tune=26", 6);
    assert!(levels[3] > 8.0 && levels[4] > 8.0 && levels[0] == 0.0, "{levels:?}");
}

#[test]
fn phase_modulation_gives_bessel_sidebands() {
    // An index of one radian: J1(1)/J0(1) is -4.81 dB and J2(1)/J0(1) is -16.47 dB.
    let spectrum = spectrum(&format!("{SINE} mix.combine=pm mix.amount=0.35682 osc2.tune=-36"), 93);
    for (sideband, level) in [(1.0, -4.81), (-1.0, -4.81), (2.0, -16.47)] {
        assert_near(spectrum.level(1760.0 + 220.0 * sideband) - spectrum.level(1760.0), level, 0.1);
    }
}

#[test]
fn ring_modulation_gives_the_sum_and_the_difference() {
    assert_eq!(Take::sine("mix.combine=ring mix.amount=1 osc2.tune=-19.02").on(&[76]).notes(), [69, 81]);
}

#[test]
fn the_basic_waves_have_their_textbook_spectra() {
    let (square, triangle) = (harmonics("osc1.wave=square", 5), harmonics("osc1.wave=triangle", 5));
    assert!(square[1] < -100.0 && triangle[1] < -100.0 && harmonics("osc1.wave=sine", 3)[2] < -120.0);
    assert_near(square[4], -db(5.0), 0.05);
    assert_near(triangle[4], -db(25.0), 0.05);
}

#[test]
fn pulse_width_moves_the_gaps_in_the_spectrum_and_leaves_no_dc() {
    let levels = harmonics("osc1.wave=square osc1.width=0.25", 4);
    assert_near(levels[1], -3.01, 0.05);
    assert!(levels[3] < -90.0);
    assert_near(Take::new("osc1.wave=square osc1.width=0.1").on(&[57]).wait(0.1).listen(1.0).mean(), 0.0, 1e-4);
}

#[test]
fn a_list_of_harmonics_is_a_wave() {
    let levels = harmonics("osc1.harmonics=1:1,3:0.5,4:-0.25", 4);
    assert!(levels[1] < -100.0);
    assert_near(levels[2], -6.02, 0.05);
    assert_near(levels[3], -12.04, 0.05);
}

#[test]
fn position_blends_neighbouring_frames() {
    let wave = |position: f64| Take::new(&format!("osc1.wave=analog osc1.position={position}")).on(&[57]).listen(0.05);
    let (square, halfway, saw) = (wave(2.0 / 3.0), wave(5.0 / 6.0), wave(1.0));
    assert!(saw.minus(&square).peak() > 0.05);
    assert!(halfway.minus(&square).minus(&saw.minus(&halfway)).peak() < 1e-5);
}

#[test]
fn every_built_in_table_is_clean_and_changes_as_it_is_swept() {
    for name in crate::common::command::builtin_waves().iter().skip(4) {
        let at = |position: f64| {
            Take::new(&format!("osc1.wave={name} osc1.position={position}")).on(&[72]).wait(0.05).listen(0.3)
        };
        let (first, last) = (at(0.0), at(0.97));
        assert!(last.spectrum().worst_alias(hz(72)) < -100.0, "{name}");
        assert!(last.minus(&first).rms_db() > first.rms_db() - 15.0, "{name}");
    }
}

#[test]
fn unison_spreads_copies_in_pitch_and_across_the_stereo_field() {
    let mut take = Take::sine("osc1.unison=3 osc1.detune=100 osc1.spread=0");
    assert_eq!(take.on(&[81]).notes(), [80, 81, 82]);
    assert!(take.frames.iter().all(|[left, right]| left == right));
    assert_eq!(take.edit("osc1.spread=1").notes(), [80, 81]);
    assert_eq!(take.side(1, 0.5).notes(), [81, 82]);
}

#[test]
fn unison_is_about_as_loud_as_one_copy() {
    let level = |copies: u8| Take::new(&format!("osc1.unison={copies} osc1.spread=0")).on(&[60]).listen(4.0).rms_db();
    assert_near(level(16), level(1), 1.5);
}

#[test]
fn every_tuning_control_moves_the_pitch_by_its_amount() {
    for (settings, semitones) in [
        ("osc1.tune=7", 7.0),
        ("osc1.fine=-30", -0.3),
        ("voice.octave=-2 voice.pitch=1 voice.tuning=10", -22.9),
        ("osc1.level=0 osc2.level=1 osc2.tune=-12 osc2.fine=7", -11.93),
        ("osc1.level=0 mix.sub=1 mix.sub_octave=-2 mix.sub_wave=square", -24.0),
    ] {
        assert_near(cents(Take::sine(settings).on(&[69]).wait(0.05).listen(1.0).hz(), 440.0), 100.0 * semitones, 0.05);
    }
}

#[test]
fn bend_reaches_its_range_each_way() {
    for (settings, bend, expected) in [("", 1.0, 200.0), ("", -1.0, -200.0), ("voice.bend_range=12", 0.5, 600.0)] {
        assert_near(
            cents(Take::sine(settings).on(&[69]).control(Control::Bend(bend)).wait(0.2).listen(0.5).hz(), 440.0),
            expected,
            0.05,
        );
    }
}

#[test]
fn a_note_too_high_to_play_is_silent_and_does_not_fold_down() {
    assert_eq!(Take::new("voice.octave=3").on(&[120]).listen(0.1).peak(), 0.0);
}

#[test]
fn reset_phase_repeats_and_free_phase_does_not() {
    let difference = |settings: &str| {
        let mut take = Take::new(settings);
        let first = take.on(&[60]).listen(0.05);
        take.off(&[60]).wait(0.3003).on(&[60]).listen(0.05).minus(&first).peak()
    };
    assert!(difference("osc1.unison=4") < 2e-3);
    assert!(difference("osc1.phase=free") > 0.02);
}

#[test]
fn two_oscillators_at_one_pitch_add_and_never_cancel() {
    let one = Take::sine("").on(&[60]).wait(0.1).listen(0.2).peak();
    assert_near(
        Take::sine("osc2.level=1 osc1.phase=free osc2.phase=free").on(&[60]).wait(0.1).listen(0.2).peak(),
        2.0 * one,
        1e-3,
    );
    assert_near(
        Take::sine("").on(&[60]).wait(0.1017).edit("osc2.level=1").wait(0.2).listen(0.2).peak(),
        2.0 * one,
        1e-3,
    );
}

#[test]
fn noise_is_white_and_equally_loud_at_any_rate() {
    let noise = |rate| Take::of(sound("osc1.level=0 mix.noise=1"), rate).on(&[60]).listen(2.0).spectrum();
    let (usual, fast) = (noise(48_000), noise(96_000));
    assert_near(usual.band(1000.0, 5000.0), usual.band(12_000.0, 16_000.0), 0.5);
    assert_near(usual.band(1000.0, 16_000.0), fast.band(1000.0, 16_000.0), 0.5);
}

#[test]
fn drift_wanders_within_its_reach() {
    let (low, high) = Take::sine("mix.drift=1").on(&[69]).wait(0.1).listen(20.0).pitch_range(69);
    assert!(low > -20.1 && high < 20.1 && high - low > 15.0, "{low} to {high}");
}

#[test]
fn the_third_oscillator_is_like_the_second() {
    for settings in ["wave=square N.width=0.2 N.tune=7", "wave=vowels N.position=0.4 N.warp=bend", "tune=-5 N.fine=30"]
    {
        let [second, third] = ["osc2", "osc3"]
            .map(|osc| Take::new(&format!("N.level=0.7 N.{settings}").replace('N', osc)).on(&[57]).listen(0.3));
        assert!(third.minus(&second).peak() < 1e-6 && third.minus(&Take::new("").on(&[57]).listen(0.3)).peak() > 0.05);
    }
}

#[test]
fn noise_has_the_slope_of_its_colour_and_is_stereo_on_request() {
    let noise = |settings: &str| {
        let mut take = Take::new(&format!("osc1.level=0 mix.noise=1 {settings}"));
        take.on(&[60]).wait(0.1).frames.clear();
        take.wait(4.0);
        take
    };
    let white = noise("").all();
    for (colour, db_an_octave) in [(-1.0, -6.0), (-0.5, -3.0), (0.0, 0.0), (0.5, 3.0)] {
        let signal = noise(&format!("mix.noise_colour={colour}")).all();
        let spectrum = signal.spectrum();
        // An octave band of white noise has 3 dB more than the one below.
        assert_near((spectrum.band(3200.0, 6400.0) - spectrum.band(200.0, 400.0)) / 4.0 - 3.0, db_an_octave, 0.5);
        assert_near(signal.rms_db(), white.rms_db(), 6.0);
    }
    let is_mono = |take: Take| take.frames.iter().all(|[left, right]| left == right);
    assert!(is_mono(noise("")) && !is_mono(noise("mix.noise_stereo=on")));
}
