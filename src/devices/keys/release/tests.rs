use std::ops::Range;

use super::*;

#[derive(Clone, Copy)]
enum Act {
    Press(char),
    Release(char),
}
use Act::{Press, Release};

/// Plays a script, with the system seeing each key of `physical` down for a span of milliseconds.
/// Gives each change as its millisecond and its key: a capital for down, a small letter for up.
fn play(
    support: ReleaseSupport,
    script: &[(u64, Act)],
    physical: &[(char, Range<u64>)],
) -> (Vec<(u64, char)>, ReleaseSource) {
    let mut tracker = Tracker::default();
    tracker.expect(support);
    play_on(tracker, script, physical)
}

fn play_on(
    mut tracker: Tracker,
    script: &[(u64, Act)],
    physical: &[(char, Range<u64>)],
) -> (Vec<(u64, char)>, ReleaseSource) {
    let (start, mut log) = (Instant::now(), Vec::new());
    for time in 0..6000 {
        let now = start + ms(time);
        let is_down = |key: Position| Some(physical.iter().any(|(down, span)| *down == key.0 && span.contains(&time)));
        let mut changes = Vec::new();
        for (_, act) in script.iter().filter(|(at, _)| *at == time) {
            changes.extend(match *act {
                Press(key) => tracker.press(Position(key), now, is_down),
                Release(key) => tracker.release(Some(Position(key))),
            });
        }
        changes.extend(tracker.check(now, is_down));
        log.extend(changes.into_iter().map(|change| match change {
            Change::Down { position, .. } => (time, position.0.to_ascii_uppercase()),
            Change::Up(position) => (time, position.0),
        }));
    }
    (log, tracker.source())
}

/// What X sends for a key that is held: a press, and from 660 ms on a repeat every 40.
fn held(key: char, span: Range<u64>) -> Vec<(u64, Act)> {
    std::iter::once(span.start).chain((span.start + 660..span.end).step_by(40)).map(|time| (time, Press(key))).collect()
}

#[test]
fn reported_releases_end_notes_exactly_and_repeats_sent_as_presses_do_nothing() {
    let script = [held('z', 0..4000), vec![(5, Press('c')), (100, Release('c')), (4000, Release('z'))]].concat();
    assert_eq!(
        play(ReleaseSupport::Made, &script, &[]),
        (vec![(0, 'Z'), (5, 'C'), (100, 'c'), (4000, 'z')], ReleaseSource::Terminal)
    );
}

#[test]
fn the_system_holds_a_chord_for_as_long_as_the_fingers_do() {
    let script = [vec![(0, Press('z'))], held('c', 300..2000)].concat();
    let expected = vec![(0, 'Z'), (300, 'C'), (2000, 'c'), (3000, 'z')];
    assert_eq!(
        play(ReleaseSupport::None, &script, &[('z', 0..3000), ('c', 300..2000)]),
        (expected, ReleaseSource::System)
    );
}

#[test]
fn a_repeat_that_arrives_after_the_release_is_no_new_note() {
    let script = [held('z', 0..1000), vec![(1004, Press('z'))]].concat();
    assert_eq!(play(ReleaseSupport::None, &script, &[('z', 0..1000)]).0, [(0, 'Z'), (1000, 'z')]);
}

#[test]
fn a_display_that_knows_nothing_of_the_keys_is_not_believed() {
    assert_eq!(
        play(ReleaseSupport::None, &[(0, Press('z'))], &[('x', 0..9000)]),
        (vec![(0, 'Z'), (750, 'z')], ReleaseSource::Timing)
    );
}

#[test]
fn a_display_that_stops_seeing_the_keys_loses_its_trust() {
    let script = [0, 1000, 2000, 3000].map(|time| (time, Press('z')));
    let (log, source) = play(ReleaseSupport::None, &script, &[('z', 0..100)]);
    assert_eq!((&log[6..], source), (&[(3000, 'Z'), (3750, 'z')][..], ReleaseSource::Timing));
}

#[test]
fn by_timing_a_held_key_gives_one_attack_and_ends() {
    assert_eq!(play(ReleaseSupport::None, &held('z', 0..2000), &[]).0, [(0, 'Z'), (2140, 'z')]);
}

#[test]
fn by_timing_a_chord_lasts_as_long_as_its_last_key_repeats() {
    let script = [vec![(0, Press('z'))], held('c', 20..2000)].concat();
    assert_eq!(play(ReleaseSupport::None, &script, &[]).0, [(0, 'Z'), (20, 'C'), (2120, 'z'), (2120, 'c')]);
}

#[test]
fn by_timing_a_second_tap_strikes_again_and_at_once_when_the_repeat_delay_is_known() {
    let taps = |start: u64| vec![(start, Press('x')), (start + 300, Press('x'))];
    assert_eq!(play(ReleaseSupport::None, &taps(0), &[]).0[..3], [(0, 'X'), (410, 'x'), (410, 'X')]);
    let script = [held('z', 0..1000), taps(2000)].concat();
    assert_eq!(play(ReleaseSupport::None, &script, &[]).0[2..5], [(2000, 'X'), (2300, 'x'), (2300, 'X')]);
}

#[test]
fn a_terminal_that_promises_releases_and_sends_none_sticks_no_note() {
    assert_eq!(
        play(ReleaseSupport::Made, &[(0, Press('z'))], &[]),
        (vec![(0, 'Z'), (2000, 'z')], ReleaseSource::Timing)
    );
    assert_eq!(
        play(ReleaseSupport::Made, &held('z', 0..1000), &[]),
        (vec![(0, 'Z'), (1140, 'z')], ReleaseSource::Timing)
    );
}

/// A chord in a GTK terminal on Wayland, whose last key is c. Other keys are lifted at 1500 ms.
fn paused_chord(others: &str, after: &[(u64, Act)]) -> Vec<(u64, char)> {
    let script = [others.chars().map(|key| (0, Press(key))).collect(), held('c', 20..1500), after.to_vec()].concat();
    play_on(Tracker::new(true), &script, &[]).0.split_off(others.len() + 1)
}

#[test]
fn by_timing_lifting_one_key_leaves_the_rest_of_a_chord_where_repeats_pause() {
    let resumed = &held('c', 1500..3000)[1..];
    assert_eq!(paused_chord("z", resumed), [(2160, 'z'), (3120, 'c')]);
    assert_eq!(paused_chord("zx", resumed), [(3720, 'z'), (3720, 'x'), (3720, 'c')]);
}

#[test]
fn by_timing_a_paused_chord_ends_at_the_next_note_or_when_no_repeat_comes() {
    assert_eq!(paused_chord("z", &[]), [(2240, 'z'), (2240, 'c')]);
    assert_eq!(paused_chord("z", &[(1700, Press('b'))])[..3], [(1700, 'z'), (1700, 'c'), (1700, 'B')]);
    assert_eq!(paused_chord("z", &[(1700, Press('c'))])[..3], [(1700, 'z'), (1700, 'c'), (1700, 'C')]);
}
