use crate::common::{Take, assert_near, sound};

/// The envelope of a note that is held for a time, sample by sample: the note, divided by one that
/// is at full level throughout. Samples near a zero crossing are left out.
fn envelope(settings: &str, rate: u32, held: f64, after: f64) -> Vec<(f64, f64)> {
    let take = |settings: &str| Take::of(sound(&format!("osc1.wave=square {settings}")), rate);
    let mut shaped = take(settings);
    let shaped = shaped.on(&[57]).wait(held).off(&[57]).wait(after).all();
    let mut flat = take("amp.attack=0");
    let (latency, flat) = (flat.synth.latency(), flat.on(&[57]).wait(held + after).all());
    let pairs = shaped.samples.iter().zip(&flat.samples).skip(latency).enumerate();
    pairs
        .filter(|(_, (_, flat))| flat.abs() > 0.002)
        .map(|(index, (shaped, flat))| ((index + 1) as f64 / f64::from(rate), shaped / flat))
        .collect()
}

/// When the envelope first meets a condition after a time.
fn time_until(envelope: &[(f64, f64)], from: f64, reached: impl Fn(f64) -> bool) -> f64 {
    envelope.iter().find(|(time, level)| *time > from && reached(*level)).unwrap().0 - from
}

#[test]
fn stages_take_their_time_within_2_percent_at_every_rate_and_curve() {
    for rate in [8000, 44_100, 48_000, 96_000, 192_000] {
        for (seconds, curve) in [(0.02, 1.0), (0.02, 0.0), (0.3, 0.5), (2.0, 1.0)] {
            let settings = format!(
                "amp.attack={seconds} amp.decay={seconds} amp.sustain=0.5 amp.release={seconds} amp.curve={curve}"
            );
            let levels = envelope(&settings, rate, 4.0 * seconds, 1.5 * seconds);
            let peak = levels.iter().filter(|(time, _)| *time > 0.002).max_by(|a, b| a.1.total_cmp(&b.1)).unwrap();
            assert_near(peak.0, seconds, 0.02 * seconds);
            assert_near(time_until(&levels, seconds, |level| level <= 0.5005), seconds, 0.02 * seconds);
            assert_near(time_until(&levels, 4.0 * seconds, |level| level <= 0.0005), seconds, 0.02 * seconds);
        }
    }
}

#[test]
fn the_default_attack_takes_2_ms() {
    assert_near(time_until(&envelope("", 192_000, 0.01, 0.0), 0.0005, |level| level >= 0.9999), 0.0015, 0.00004);
}

#[test]
fn curve_goes_from_a_straight_line_to_an_exponential() {
    let halfway = |curve: f64| {
        envelope(&format!("amp.release=1 amp.curve={curve}"), 48_000, 0.1, 0.51)
            .iter()
            .find(|(time, _)| *time >= 0.6)
            .unwrap()
            .1
    };
    assert_near(halfway(0.0), 0.5, 0.01);
    assert_near(halfway(1.0), 0.001f64.sqrt(), 0.0005);
}

#[test]
fn the_slowest_release_keeps_time_and_ends() {
    let mut take = Take::of(sound("osc1.wave=sine amp.release=60"), 8000);
    let full = take.on(&[57]).wait(0.1).listen(0.1).rms_db();
    assert_near(take.off(&[57]).wait(59.95).listen(0.1).rms_db() - full, -60.0, 0.5);
    assert!(take.wait(45.0).synth.is_silent());
}

#[test]
fn edits_reach_a_held_note() {
    let mut take = Take::sine("amp.decay=10ms amp.release=30");
    let full = take.on(&[57]).wait(0.1).listen(0.1).rms_db();
    assert_near(take.edit("amp.sustain=0.5").wait(0.2).listen(0.1).rms_db() - full, -6.02, 0.05);
    assert!(take.off(&[57]).wait(0.1).edit("amp.release=20ms").wait(0.3).synth.is_silent());
}

#[test]
fn velocity_changes_loudness_as_much_as_it_is_set_to() {
    let level =
        |settings: &str, velocity: f32| Take::sine(settings).strike(57, velocity).wait(0.1).listen(0.1).rms_db();
    assert_near(level("voice.velocity=1", 0.5) - level("", 1.0), -12.04, 0.05);
    assert_near(level("voice.velocity=0", 0.1) - level("", 1.0), 0.0, 0.01);
}

#[test]
fn a_note_of_no_length_is_still_heard() {
    assert!(Take::new("").on(&[72]).off(&[72]).listen(0.1).peak() > 0.03);
}
