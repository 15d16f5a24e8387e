use keywave::{Control, Event};

use crate::common::measure::Signal;
use crate::common::{CHANNEL, Take, assert_near};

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

#[test]
fn the_pattern_keeps_its_place_when_keys_come_and_go() {
    for (mode, added, lifted, expected) in [
        ("up", &[84][..], &[][..], [76, 79, 84, 72]),
        ("up", &[], &[72], [76, 79, 76, 79]),
        ("up", &[], &[76], [79, 72, 79, 72]),
        ("down", &[67], &[], [76, 72, 67, 79]),
        ("up-down", &[74], &[], [74, 72, 74, 76]),
        ("up-down", &[], &[72], [79, 76, 79, 76]),
        ("played", &[67], &[72], [76, 79, 67, 76]),
    ] {
        let mut take = arp(&format!("arp.mode={mode}"));
        assert_eq!(steps(take.on(&[72, 76, 79]), 4).len(), 4);
        assert_eq!(steps(take.on(added).off(lifted), 4), expected, "{mode} +{added:?} -{lifted:?}");
    }
}

#[test]
fn a_chord_that_lands_unevenly_starts_its_pattern_from_the_beginning() {
    for (mode, early, expected) in
        [("up", 79, [72, 76, 79, 72]), ("up-down", 79, [72, 76, 79, 76]), ("down", 72, [79, 76, 72, 79])]
    {
        let mut take = arp(&format!("arp.mode={mode}"));
        take.on(&[early]).wait(0.005).on(&[76]).wait(0.002).on(&[72 + 79 - early]);
        assert_eq!(steps(&mut take, 4), expected, "{mode}");
        assert_eq!(onsets(&take.all())[1], 6049);
    }
}

#[test]
fn every_step_has_its_keys_own_bend_and_pressure() {
    let of_note = |note, control| Event::NoteControl { channel: CHANNEL, note, control };
    assert_eq!(steps(arp("").on(&[72, 79]).send(of_note(72, Control::Detune(2.0))), 4), [74, 79, 74, 79]);
    let mut take = arp("mod1.source=poly-pressure mod1.target=voice.pitch mod1.amount=0.125");
    assert_eq!(steps(take.on(&[72]), 1), [72]);
    assert_eq!(steps(take.send(of_note(72, Control::Pressure(1.0))), 3), [84, 84, 84]);
    assert_eq!(take.edit("arp.mode=off").notes(), [84]);
}

#[test]
fn it_resumes_on_the_beat_and_the_swing_of_a_song_that_goes_on_after_a_pause() {
    // 100 beats a minute: 1200 frames to a pulse, and six pulses to a step.
    for (pause, position, wait) in [(0.2, 100, 2), (1.0, 100, 2), (1.0, 96, 0)] {
        let mut take = arp("arp.swing=0.5");
        let pulses = |take: &mut Take, count| (0..count).for_each(|_| _ = take.send(Event::ClockPulse).wait(0.025));
        pulses(take.send(Event::ClockStart).on(&[72]), 50);
        let resumed = take.wait(pause).frames.len() as f64 + 49.0;
        pulses(take.send(Event::ClockPosition(position)), 48);
        let heard: Vec<_> =
            onsets(&take.all()).into_iter().map(|onset| onset as f64 - resumed).filter(|&t| t > 4000.0).collect();
        let due = (0..8).map(|step| {
            let offbeat = ((position + wait) / 6 + step) % 2;
            f64::from(1200 * (wait + 6 * step) + 1800 * offbeat)
        });
        assert!(heard.len() >= 6);
        heard.iter().zip(due.filter(|&due| due > 4000.0)).for_each(|(&heard, due)| assert_near(heard, due, 250.0));
    }
}

#[test]
fn chord_mode_plays_all_keys_on_every_step_even_those_that_come_a_little_late() {
    let mut take = arp("arp.mode=chord arp.octaves=2");
    take.on(&[72]).wait(0.002).on(&[79]);
    assert_eq!(steps(&mut take, 3), [72, 79, 84, 91, 72, 79]);
    assert_eq!(steps(take.off(&[72]).wait(0.125), 1), [79]);
    assert!(take.off(&[79]).wait(0.1).synth.is_silent());
}

#[test]
fn a_pattern_has_rests_ties_and_accents() {
    let signal = arp("arp.pattern=X.x--x arp.accent=1 voice.velocity=1").strike(96, 0.5).listen(1.0);
    let bursts = signal.bursts(1e-4, 200);
    let in_steps = |frames: usize| (frames as f64 / 600.0).round() / 10.0;
    let notes = bursts.iter().map(|&(start, end)| {
        let velocity = (signal.between(start as f64 / 48e3, end as f64 / 48e3).peak() / 0.15).sqrt();
        (in_steps(start - bursts[0].0), in_steps(end - start), (100.0 * velocity).round())
    });
    assert_eq!(Vec::from_iter(notes), [(0.0, 0.5, 75.0), (2.0, 2.5, 20.0), (5.0, 0.5, 20.0), (6.0, 0.5, 75.0)]);
    assert_eq!(steps(arp("arp.pattern=x.").on(&[72, 76, 79]), 6), [72, 76, 79]);
    assert!(arp("arp.pattern=.-").on(&[72]).wait(0.5).off(&[72]).wait(0.01).synth.is_silent());
}

#[test]
fn routes_reach_its_settings_from_the_first_step_and_between_notes() {
    let routed = |target: &str, amount: f64| {
        arp(&format!("voice.wheel_vibrato=0 mod1.source=wheel mod1.target=arp.{target} mod1.amount={amount}"))
    };
    let wheel_up = |mut take: Take| {
        take.control(Control::Wheel(1.0)).wait(0.2).on(&[72, 76]);
        take
    };
    assert_eq!(steps(&mut wheel_up(routed("octaves", 0.34)), 4), [72, 76, 84, 88]);
    assert_eq!(steps(&mut wheel_up(routed("mode", 0.17)), 2), [76, 72]);
    assert_eq!(steps(&mut wheel_up(routed("mode", -1.0)), 2), [72, 76]);
    let (start, end) = wheel_up(routed("gate", -0.26)).listen(0.1).bursts(1e-4, 200)[0];
    assert_near((end - start) as f64, 1500.0, 60.0);

    let mut take = routed("rate", -0.23);
    take.on(&[96]).wait(0.07).control(Control::Wheel(1.0));
    let onsets = onsets(&take.listen(0.6));
    assert!((onsets[1] - onsets[0]).abs_diff(12_000) <= 1, "{onsets:?}");
}
