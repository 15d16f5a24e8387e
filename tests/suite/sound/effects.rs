use keywave::Event;

use crate::common::measure::{Signal, db};
use crate::common::{Take, assert_near, sound};

const BLIP: &str = "amp.attack=0 amp.release=0";

fn blip(settings: &str) -> Take {
    let mut take = Take::new(&format!("{BLIP} {settings}"));
    take.on(&[84]).wait(0.004).off(&[84]);
    take
}

fn onsets(signal: &Signal) -> Vec<usize> {
    let bursts = signal.bursts(1e-3, 500);
    bursts.iter().map(|(start, _)| start - bursts[0].0).collect()
}

#[test]
fn the_delay_repeats_on_time_and_by_its_feedback() {
    let signal = blip("delay.mix=0.5 delay.time=0.1 delay.feedback=0.5 delay.tone=20k").wait(0.35).all();
    assert!(onsets(&signal).iter().zip([0, 4800, 9600, 14_400]).all(|(onset, due)| onset.abs_diff(due) <= 1));
    assert_near(signal.between(0.2, 0.3).rms_db() - signal.between(0.1, 0.2).rms_db(), -6.02, 0.3);
}

#[test]
fn a_synced_delay_follows_the_sounds_tempo_or_the_hosts() {
    let settings = "delay.mix=0.5 delay.sync=1/8d delay.feedback=0 tempo.bpm=90";
    assert!(onsets(&blip(settings).wait(1.0).all())[1].abs_diff(24_000) <= 2);
    assert!(onsets(&blip(settings).send(Event::Tempo(180.0)).wait(1.0).all())[1].abs_diff(12_000) <= 2);
}

#[test]
fn ping_pong_echoes_change_sides() {
    let mut take = blip("delay.mix=1 delay.time=0.1 delay.feedback=0.9 delay.bounce=1");
    take.wait(0.05);
    assert_eq!([0, 0, 0, 1].map(|side| take.side(side, 0.1).peak() > 0.01), [true, false, true, true]);
}

/// Noise through the reverb alone, after the noise has stopped.
fn tail(settings: &str, rate: u32, seconds: f64) -> Take {
    let mut take = Take::of(sound(&format!("{BLIP} osc1.level=0 mix.noise=1 reverb.mix=1 {settings}")), rate);
    take.on(&[60]).wait(0.3).off(&[60]).wait(0.2).frames.clear();
    take.wait(seconds);
    take
}

/// The time to fall by 60 dB in a band, from the fall between two windows.
fn decay_seconds(signal: &Signal, low_hz: f64, high_hz: f64) -> f64 {
    let third = signal.seconds() / 3.0;
    let level = |start: f64| signal.between(start, start + third).spectrum().band(low_hz, high_hz);
    60.0 * 2.0 * third / (level(0.0) - level(2.0 * third))
}

#[test]
fn the_reverb_decays_in_the_time_it_is_set_to() {
    for (decay, size, rate) in
        [(0.5, 0.1, 48_000), (1.0, 1.0, 44_100), (2.5, 0.6, 48_000), (2.5, 0.6, 8000), (10.0, 0.3, 96_000)]
    {
        let signal = tail(&format!("reverb.decay={decay} reverb.size={size}"), rate, 0.6 * decay).all();
        assert_near(decay_seconds(&signal, 200.0, 1200.0), decay, 0.2 * decay);
    }
}

#[test]
fn damping_shortens_the_treble_and_without_it_all_decays_alike() {
    let treble = |damping: f64| {
        decay_seconds(&tail(&format!("reverb.decay=3 reverb.damping={damping}"), 48_000, 0.9).all(), 8000.0, 12_000.0)
    };
    assert_near(treble(0.0), 3.0, 0.3);
    assert!(treble(0.7) < 1.2);
}

#[test]
fn the_reverbs_tail_is_as_smooth_as_noise() {
    let mut take = blip("osc1.level=0 mix.noise=1 reverb.mix=1 reverb.decay=8 reverb.damping=0");
    let tail = take.wait(0.3).listen(2.0);
    // Gaussian noise has a kurtosis of 3; separate echoes give far more.
    let early = tail.between(0.0, 0.1);
    let moment = |power: i32| early.samples.iter().map(|x| x.powi(power)).sum::<f64>() / early.samples.len() as f64;
    assert_near(moment(4) / moment(2).powi(2), 3.0, 0.4);
    let noise = Take::new("osc1.level=0 mix.noise=1").on(&[60]).listen(2.0);
    assert!(ringing(&tail) < ringing(&noise) + 2.0, "{} dB against {}", ringing(&tail), ringing(&noise));
}

/// How far the most prominent resonance stands above its neighbours, in dB.
fn ringing(signal: &Signal) -> f64 {
    let spectrum = signal.spectrum();
    let peaks: Vec<_> = spectrum.tones(-200.0).filter(|(hz, _)| (500.0..8000.0).contains(hz)).collect();
    let prominence = |&(hz, level): &(f64, f64)| {
        let near: Vec<_> = peaks
            .iter()
            .filter(|(other, _)| (other - hz).abs() < 60.0)
            .map(|(_, level)| 10f64.powf(level / 10.0))
            .collect();
        level - db((near.iter().sum::<f64>() / near.len() as f64).sqrt())
    };
    peaks.iter().map(prominence).fold(0.0, f64::max)
}

#[test]
fn the_reverb_is_wide_balanced_and_about_as_loud_as_the_dry_sound() {
    let noise = |settings: &str| {
        let mut take = Take::new(&format!("osc1.level=0 mix.noise=1 reverb.damping=0 {settings}"));
        take.on(&[60]).wait(3.0).frames.clear();
        take.wait(1.0).frames.clone()
    };
    let mean = |frames: &[[f32; 2]], a: usize, b: usize| {
        frames.iter().map(|frame| f64::from(frame[a] * frame[b])).sum::<f64>()
    };
    let dry = mean(&noise(""), 0, 0);
    for settings in ["reverb.mix=1 reverb.decay=0.6", "reverb.mix=1 reverb.decay=8"] {
        let wet = noise(settings);
        assert_near(db((mean(&wet, 0, 0) / dry).sqrt()), 0.0, 3.0);
        assert_near(db((mean(&wet, 0, 0) / mean(&wet, 1, 1)).sqrt()), 0.0, 1.5);
        assert_near(mean(&wet, 0, 1) / mean(&wet, 0, 0), 0.0, 0.2);
    }
}

#[test]
fn predelay_holds_the_reverb_back() {
    let first = |predelay: f64| {
        blip(&format!("reverb.mix=1 reverb.predelay={predelay}")).wait(0.5).all().bursts(1e-5, 500)[0].0
    };
    assert!((first(0.2) - first(0.1)).abs_diff(4800) <= 1);
}

#[test]
fn the_chorus_sways_the_pitch_differently_on_each_side() {
    let mut take = Take::sine("chorus.mix=1 chorus.depth=1 chorus.rate=1");
    let spectrum = take.on(&[93]).wait(0.2).listen(4.0).spectrum();
    assert!(spectrum.band(1770.0, 1810.0) > spectrum.band(1755.0, 1765.0));
    assert!(spectrum.band(2200.0, 20_000.0) < spectrum.band(1700.0, 1820.0) - 70.0);
    assert!(take.frames.iter().any(|[left, right]| (left - right).abs() > 0.1));
}

#[test]
fn drive_adds_harmonics_at_about_the_same_loudness() {
    let play = |amount: f64| Take::sine(&format!("drive.amount={amount}")).on(&[57]).wait(0.2).listen(0.5);
    let spectrum = play(1.0).spectrum();
    assert!(spectrum.level(660.0) - spectrum.level(220.0) > -13.0);
    assert_near(play(1.0).rms_db(), play(0.0).rms_db(), 3.5);
}

#[test]
fn every_tail_ends_in_exact_zeros() {
    for settings in [
        "",
        "filter.mode=ladder filter.resonance=1",
        "drive.amount=1",
        "chorus.mix=0.5",
        "delay.mix=0.5 delay.time=1 delay.feedback=0.1",
        "reverb.mix=0.5",
        "filter.mode=comb filter.resonance=1",
        "drive.amount=1 drive.character=tube",
        "wah.mix=1 compressor.mix=1 eq.low=18 tremolo.depth=1",
        "phaser.mix=1 phaser.feedback=0.9 flanger.mix=1 flanger.feedback=0.95 ensemble.mix=1",
    ] {
        let mut take = Take::new(settings);
        assert!(take.on(&[48, 60]).wait(0.5).off(&[48, 60]).wait(7.0).synth.is_silent(), "{settings}");
        assert_eq!(take.listen(0.1).peak(), 0.0);
        let (all, end) = (take.all(), take.all().bursts(0.0, 100_000)[0].1 as f64 / 48_000.0);
        assert!(all.between(end - 0.002, end).peak() < 1e-4, "{settings} is cut off");
    }
}

#[test]
fn an_effect_at_zero_comes_in_when_a_route_to_it_is_given_an_amount_under_a_note() {
    let mut take = Take::sine("mod1.source=wheel mod1.target=delay.mix");
    take.control(keywave::Control::Wheel(1.0)).on(&[69]).wait(0.1).edit("mod1.amount=0.5").wait(1.0).off(&[69]);
    let echo = take.wait(0.15).listen(0.1);
    assert!(echo.rms_db() > -40.0, "{}", echo.rms_db());
}
