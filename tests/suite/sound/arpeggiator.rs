use keywave::Event;

use crate::common::measure::Signal;
use crate::common::{Take, assert_near};

fn arp(settings: &str) -> Take {
    Take::sine(&format!("amp.attack=0 amp.release=0 arp.mode=up {settings}"))
}

/// The first steps at the default rate, eight to the second.
fn steps(take: &mut Take, count: u32) -> Vec<u8> {
    let signal = take.listen(f64::from(count) / 8.0);
    (0..count)
        .flat_map(|step| signal.between(f64::from(step) / 8.0 + 0.005, f64::from(step) / 8.0 + 0.06).notes())
        .collect()
}

fn onsets(signal: &Signal) -> Vec<usize> {
    signal.bursts(0.0, 20).iter().map(|(start, _)| *start).collect()
}

#[test]
fn each_mode_plays_its_order() {
    for (settings, expected) in [
        ("arp.mode=up", [72, 76, 79, 72, 76, 79, 72]),
        ("arp.mode=down", [79, 76, 72, 79, 76, 72, 79]),
        ("arp.mode=up-down", [72, 76, 79, 76, 72, 76, 79]),
        ("arp.mode=played", [76, 72, 79, 76, 72, 79, 76]),
        ("arp.octaves=2", [72, 76, 79, 84, 88, 91, 72]),
    ] {
        assert_eq!(steps(arp(settings).on(&[76, 72, 79]), 7), expected);
    }
    let random = steps(arp("arp.mode=random").on(&[76, 72, 79]), 24);
    assert!(
        random.len() == 24 && [72, 76, 79].iter().all(|note| random.contains(note)) && random[..12] != random[12..]
    );
}

#[test]
fn steps_fall_on_their_exact_frames_and_never_drift() {
    let onsets = onsets(&arp("tempo.bpm=133 arp.rate=1/8t").wait(0.0001).on(&[72]).listen(30.0));
    let step = 48_000.0 * 60.0 / 133.0 / 3.0;
    assert_eq!(onsets.len(), 200);
    onsets
        .iter()
        .zip(0..)
        .for_each(|(&onset, number)| assert_near((onset - onsets[0]) as f64, f64::from(number) * step, 1.0));
}

#[test]
fn gate_and_swing_shape_the_steps() {
    let bursts = arp("arp.gate=0.25 arp.swing=0.5").on(&[72]).listen(0.45).bursts(1.5e-4, 20);
    assert_eq!(bursts.iter().map(|(start, _)| start - bursts[0].0).collect::<Vec<_>>(), [0, 7500, 12_000, 19_500]);
    // The shortest release takes 48 frames to fall by 60 dB.
    assert_near((bursts[0].1 - bursts[0].0) as f64, 1875.0 + 48.0, 20.0);
    assert_near((bursts[1].1 - bursts[1].0) as f64, 1125.0 + 48.0, 20.0);
}

#[test]
fn it_stops_with_the_keys_unless_latched() {
    let mut take = arp("arp.gate=1");
    assert!(take.on(&[72, 76]).wait(0.3).off(&[72, 76]).wait(0.01).synth.is_silent());
    assert_eq!(
        steps(take.edit("arp.gate=0.5").send(Event::Latch(true)).on(&[72, 76]).off(&[72, 76]), 4),
        [72, 76, 72, 76]
    );
    assert_eq!(steps(take.on(&[81]).off(&[81]), 2), [81, 81]);
    assert!(take.send(Event::Silence).wait(0.3).synth.is_silent());
}

#[test]
fn it_locks_to_a_jittery_midi_clock_and_goes_back_when_that_stops() {
    // 100 beats a minute: 1200 frames to a pulse, and 7200 to a step.
    let mut take = arp("");
    for pulse in 0..24 * 40 {
        if pulse == 48 {
            take.send(Event::ClockStart).on(&[72]);
        }
        let jitter = [20.0, -30.0, 10.0, 35.0, -35.0][pulse % 5];
        take.send(Event::ClockPulse).wait((1200.0 + jitter) / 48_000.0);
    }
    let locked = onsets(&take.all());
    assert_eq!(locked.len(), 38 * 4);
    locked.iter().zip(8..).for_each(|(&onset, step)| assert_near(onset as f64 - 48.0, f64::from(step) * 7200.0, 60.0));
    let free = onsets(&take.wait(1.0).listen(1.0));
    assert_eq!(free[2] - free[1], 6000);
}
