use std::ops::Range;
use std::sync::Mutex;
use std::sync::atomic::AtomicU64;

use KeyEventKind::{Press, Release};

use super::*;
use crate::devices::keys::KeyConfig;

/// A millisecond and a key; a capital stands for Ctrl and the letter.
type Step = (u64, char, KeyEventKind);

/// Sees z down for a span of milliseconds, and must be asked about no other key.
struct Finger(Range<u64>, Arc<AtomicU64>);

impl SystemKeyboard for Finger {
    fn is_down(&self, position: Position) -> Option<bool> {
        assert_eq!(position, Position('z'));
        Some(self.0.contains(&self.1.load(Ordering::Relaxed)))
    }

    fn new_keymap(&self, _: bool) -> Option<Keymap> {
        None
    }
}

/// Tells when z went down and up, when a command was given by a press, and when guessing began.
fn play(desktop: Desktop, script: &[Step], finger: Range<u64>) -> String {
    let (clock, log) = (Arc::new(AtomicU64::new(0)), Arc::new(Mutex::new(Vec::<String>::new())));
    let (time, lines) = (clock.clone(), log.clone());
    let tell = move |input| {
        let what = match input {
            Input::Held(Change::Down { .. }, _) => "down".into(),
            Input::Held(Change::Up(_), _) => "up".into(),
            Input::Stroke(Stroke { code: KeyCode::Char(key), ctrl: true, repeat: false, .. }) => format!("^{key}"),
            Input::Guessing(_) if !lock(&lines).concat().contains("guess") => "guess".into(),
            _ => return,
        };
        lock(&lines).push(format!("{what}@{}", time.load(Ordering::Relaxed)));
    };
    let requests = Requests::new(KeyConfig { layout: Layout::Auto, playable: vec![Position('z')] });
    let mut reader = Reader::new(requests, Environment { desktop, remote: false, multiplexed: false }, Arc::new(tell));
    reader.consult(Box::new(Finger(finger, clock.clone())), Keymap::default());
    reader.expect(if desktop == Desktop::Windows { ReleaseSupport::Kept } else { ReleaseSupport::None });
    let start = Instant::now();
    for time in 0..5000 {
        clock.store(time, Ordering::Relaxed);
        for &(_, key, kind) in script.iter().filter(|(at, ..)| *at == time) {
            let modifiers = if key.is_uppercase() { KeyModifiers::CONTROL } else { KeyModifiers::NONE };
            let key = KeyEvent::new_with_kind(KeyCode::Char(key.to_ascii_lowercase()), modifiers, kind);
            reader.handle(Event::Key(key), start + ms(time));
        }
        reader.check(start + ms(time));
    }
    lock(&log).join(" ")
}

/// A press, and from 500 ms on a repeat every 30; each as these events.
fn held(key: char, span: Range<u64>, kinds: &[KeyEventKind]) -> Vec<Step> {
    let times = std::iter::once(span.start).chain((span.start + 500..span.end).step_by(30));
    times.flat_map(|time| kinds.iter().map(move |&kind| (time, key, kind))).collect()
}

#[test]
fn on_windows_an_instant_release_gives_way_to_the_system_or_else_to_timing() {
    let script = held('z', 0..2000, &[Press, Release]);
    assert_eq!(play(Desktop::Windows, &script, 0..2000), "down@0 up@2000");
    assert_eq!(play(Desktop::Windows, &script, 0..0), "down@0 guess@0 up@2130");
}

#[test]
fn on_windows_a_made_up_release_that_comes_late_ends_nothing() {
    let script = [held('z', 0..1000, &[Press, Release]), vec![(1010, 'z', Press), (1030, 'z', Release)]].concat();
    assert_eq!(play(Desktop::Windows, &script, 0..1100), "down@0 up@1100");
}

#[test]
fn on_windows_true_releases_are_believed_even_when_one_is_read_with_its_press() {
    let last = vec![(1000, 'z', Release), (2000, 'z', Press), (2000, 'z', Release)];
    let script = [held('z', 0..1000, &[Press]), last].concat();
    assert_eq!(play(Desktop::Windows, &script, 0..0), "down@0 up@1000 down@2000 up@2000");
}

#[test]
fn a_held_command_key_acts_once_in_every_kind_of_terminal() {
    let twice = |kinds| [held('R', 0..2000, kinds), held('R', 2300..4000, kinds)].concat();
    let with_releases = [twice(&[Press]), vec![(2000, 'R', Release)]].concat();
    assert_eq!(play(Desktop::Windows, &with_releases, 0..0), "^r@0 ^r@2300");
    assert_eq!(play(Desktop::Windows, &twice(&[Press, Release]), 0..0), "^r@0 ^r@2300");
    assert_eq!(play(Desktop::X11, &twice(&[Press]), 0..0), "^r@0 ^r@2300");
}

#[test]
fn a_second_press_that_might_have_been_a_repeat_is_late_but_neither_lost_nor_out_of_order() {
    let script = [(0, 'L'), (400, 'L'), (800, 'L'), (820, 'z'), (3000, 'T'), (3000, 'T'), (3400, 'T'), (3410, 'R')];
    assert_eq!(
        play(Desktop::X11, &script.map(|(time, key)| (time, key, Press)), 820..900),
        "^l@0 ^l@510 ^l@820 down@820 up@900 ^t@3000 ^t@3000 ^t@3410 ^r@3410"
    );
}
