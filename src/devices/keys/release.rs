//! Works out when a key is let go: the terminal says so, or the system does, or time has to tell.

mod source;

use std::time::{Duration, Instant};

pub use source::{Change, ReleaseSource, ReleaseSupport};

use super::layout::Position;

pub const fn ms(millis: u64) -> Duration {
    Duration::from_millis(millis)
}

/// How often held keys are looked at.
const CHECK: Duration = ms(2);
/// A terminal that promised releases, but has sent none yet, gets this long.
const BENEFIT_OF_DOUBT: Duration = ms(2000);
/// A tap that was over before the system could be asked still lasts this long.
const SHORTEST_TAP: Duration = ms(30);
/// The system is no longer believed after missing this many presses in a row.
const MOST_MISSES: u8 = 2;
/// Until it has been measured, a key's first repeat is expected between these.
pub const FIRST_REPEAT: [Duration; 2] = [ms(180), ms(700)];
pub const JITTER: Duration = ms(50);
/// Repeats follow one another faster than this, and fingers do not.
pub const REPEAT_GAP: Duration = ms(110);
/// Keys that go down this close together are a chord, and are held as long as the last.
const CHORD: Duration = ms(80);

struct Held {
    position: Position,
    source: ReleaseSource,
    since: Instant,
    last_seen: Instant,
    /// When it ends unless more is heard; for a key that the system watches, the earliest end.
    until: Instant,
    rhythm: RepeatState,
}

impl Held {
    /// Whether it goes by the key that went down at `last`.
    fn is_in_chord(&self, last: Instant) -> bool {
        self.source == ReleaseSource::Timing
            && self.rhythm == RepeatState::Struck
            && self.since <= last
            && last - self.since < CHORD
    }
}

#[derive(Clone, Copy, PartialEq)]
enum RepeatState {
    Struck,
    /// A second press came when the first repeat might. Only a third, hard behind it, can tell.
    Unsure,
    Repeating,
    /// The last key of a chord has stopped repeating, and will go on if it was another that was lifted.
    Paused,
}

#[derive(Default)]
pub struct Tracker {
    held: Vec<Held>,
    support: ReleaseSupport,
    /// `Some` once the system has confirmed a press that the terminal delivered.
    system_misses: Option<u8>,
    first_repeat: Option<Duration>,
    /// A repeat of this key may still be on its way.
    just_released: Option<(Position, Instant)>,
    /// Whether lifting any key makes the repeating one wait out its first delay again.
    repeats_pause: bool,
}

impl Tracker {
    /// On Wayland each program makes its own repeats, and GTK's pause.
    pub fn new(repeats_pause: bool) -> Self {
        Self { repeats_pause, ..Self::default() }
    }

    pub fn expect(&mut self, support: ReleaseSupport) {
        self.support = support;
    }

    pub fn source(&self) -> ReleaseSource {
        match (self.support, self.system_misses) {
            (ReleaseSupport::Made | ReleaseSupport::Kept, _) => ReleaseSource::Terminal,
            (ReleaseSupport::None, Some(_)) => ReleaseSource::System,
            (ReleaseSupport::None, None) => ReleaseSource::Timing,
        }
    }

    /// How soon `check` should be called, if at all.
    pub fn next_check(&self) -> Option<Duration> {
        (self.support != ReleaseSupport::Kept && !self.held.is_empty()).then_some(CHECK)
    }

    /// `is_down` asks the system, and gives `None` if it cannot say.
    pub fn press(
        &mut self,
        position: Position,
        now: Instant,
        is_down: impl Fn(Position) -> Option<bool>,
    ) -> Vec<Change> {
        let mut changes = self.end_pause(position, now);
        if let Some(index) = self.held.iter().position(|held| held.position == position) {
            changes.extend(self.press_again(index, now));
            return changes;
        }
        let is_down = self.support != ReleaseSupport::Kept && is_down(position) == Some(true);
        if !is_down && self.just_released.is_some_and(|(key, time)| key == position && now - time < JITTER) {
            return changes;
        }
        let (source, lasts) = self.choose_source(is_down);
        let rhythm = RepeatState::Struck;
        self.held.push(Held { position, source, since: now, last_seen: now, until: now + lasts, rhythm });
        self.hold_chord(self.held.len() - 1);
        changes.push(Change::Down { position, guessed: source == ReleaseSource::Timing });
        changes
    }

    /// For a new press, with how long it lasts if no more is heard.
    fn choose_source(&mut self, system_confirms: bool) -> (ReleaseSource, Duration) {
        if self.support == ReleaseSupport::Kept {
            return (ReleaseSource::Terminal, Duration::ZERO);
        }
        if system_confirms {
            self.system_misses = Some(0);
            return (ReleaseSource::System, Duration::ZERO);
        }
        self.system_misses = self.system_misses.map(|misses| misses + 1).filter(|&misses| misses <= MOST_MISSES);
        match self.source() {
            ReleaseSource::Terminal => (ReleaseSource::Terminal, BENEFIT_OF_DOUBT),
            ReleaseSource::System => (ReleaseSource::System, SHORTEST_TAP),
            source => (source, self.first_repeat_window()[1]),
        }
    }

    /// A press during a pause is the repeat going on, if it is that key and on time. Any other
    /// shows that the chord is over.
    fn end_pause(&mut self, pressed: Position, now: Instant) -> Vec<Change> {
        let earliest = self.first_repeat_window()[0];
        let Some(last) = self.held.iter_mut().find(|held| held.rhythm == RepeatState::Paused) else {
            return Vec::new();
        };
        let (goes_on, since) = (last.position == pressed && now - last.last_seen >= earliest, last.since);
        if goes_on {
            last.rhythm = RepeatState::Repeating;
        }
        // Of two keys, it can only be the other that was lifted.
        let was_pair = self.held.iter().filter(|held| held.is_in_chord(since)).count() == 1;
        let ends =
            |held: &mut Held| held.rhythm == RepeatState::Paused || (held.is_in_chord(since) && (was_pair || !goes_on));
        self.held.extract_if(.., ends).map(|held| Change::Up(held.position)).collect()
    }

    fn press_again(&mut self, index: usize, now: Instant) -> Vec<Change> {
        if self.support == ReleaseSupport::Made {
            // Twice down and never up: the promise was empty.
            self.support = ReleaseSupport::None;
            for held in self.held.iter_mut().filter(|held| held.source == ReleaseSource::Terminal) {
                (held.source, held.until) = (ReleaseSource::Timing, held.since + FIRST_REPEAT[1]);
            }
        }
        let [earliest, latest] = self.first_repeat_window();
        let held = &mut self.held[index];
        if held.source != ReleaseSource::Timing {
            // Windows, and terminals with no releases, send repeats as presses.
            held.rhythm = RepeatState::Repeating;
            return Vec::new();
        }
        let mut changes = Vec::new();
        let gap = now - held.last_seen;
        if gap < REPEAT_GAP || held.rhythm == RepeatState::Repeating {
            if held.rhythm == RepeatState::Unsure {
                self.first_repeat = Some(held.last_seen - held.since);
            }
            (held.rhythm, held.until) = (RepeatState::Repeating, now + REPEAT_GAP + JITTER);
        } else if held.rhythm == RepeatState::Struck && gap >= earliest {
            (held.rhythm, held.until) = (RepeatState::Unsure, now + REPEAT_GAP);
        } else {
            (held.rhythm, held.since, held.until) = (RepeatState::Struck, now, now + latest);
            changes = strike_again(held.position);
        }
        held.last_seen = now;
        self.hold_chord(index);
        changes
    }

    /// A repeat that the terminal marks as one: the keys are still down.
    pub fn repeat(&mut self, now: Instant) {
        self.held
            .iter_mut()
            .filter(|held| held.source == ReleaseSource::Terminal)
            .for_each(|held| held.until = now + BENEFIT_OF_DOUBT);
    }

    /// A release of any key shows that the terminal reports them.
    pub fn release(&mut self, position: Option<Position>) -> Vec<Change> {
        self.support = ReleaseSupport::Kept;
        self.held.iter_mut().for_each(|held| held.source = ReleaseSource::Terminal);
        self.held.extract_if(.., |held| Some(held.position) == position).map(|held| Change::Up(held.position)).collect()
    }

    /// The terminal has made up a release, so the keys that wait for its word go by another source.
    pub fn distrust(&mut self, is_down: impl Fn(Position) -> Option<bool>) {
        self.support = ReleaseSupport::None;
        for index in 0..self.held.len() {
            if self.held[index].source == ReleaseSource::Terminal {
                let (source, lasts) = self.choose_source(is_down(self.held[index].position) == Some(true));
                let held = &mut self.held[index];
                (held.source, held.until) = (source, held.since + lasts);
            }
        }
    }

    pub fn release_all(&mut self) -> Vec<Change> {
        self.held.drain(..).map(|held| Change::Up(held.position)).collect()
    }

    pub fn check(&mut self, now: Instant, is_down: impl Fn(Position) -> Option<bool>) -> Vec<Change> {
        let mut changes = Vec::new();
        if self.support == ReleaseSupport::Kept {
            return changes;
        }
        let latest = self.first_repeat_window()[1];
        if self.repeats_pause {
            self.begin_pause(now, latest);
        }
        self.held.retain_mut(|held| {
            if now < held.until || (held.source == ReleaseSource::System && is_down(held.position) == Some(true)) {
                return true;
            }
            if held.rhythm == RepeatState::Unsure {
                (held.rhythm, held.since, held.until) = (RepeatState::Struck, held.last_seen, held.last_seen + latest);
                changes.extend(strike_again(held.position));
                return true;
            }
            match held.source {
                ReleaseSource::Terminal => self.support = ReleaseSupport::None,
                ReleaseSource::System if held.rhythm == RepeatState::Repeating => {
                    self.just_released = Some((held.position, now));
                }
                _ => {}
            }
            changes.push(Change::Up(held.position));
            false
        });
        changes
    }

    fn begin_pause(&mut self, now: Instant, lasts: Duration) {
        let has_stopped = |held: &Held| {
            held.source == ReleaseSource::Timing && held.rhythm == RepeatState::Repeating && now >= held.until
        };
        // After a newer key, this one never repeats again.
        let Some(last) = self.held.last().filter(|held| has_stopped(held)) else { return };
        if self.held.iter().any(|held| held.is_in_chord(last.since)) {
            let index = self.held.len() - 1;
            let last = &mut self.held[index];
            (last.rhythm, last.until) = (RepeatState::Paused, last.last_seen + lasts);
            self.hold_chord(index);
        }
    }

    fn first_repeat_window(&self) -> [Duration; 2] {
        self.first_repeat.map_or([FIRST_REPEAT[0], FIRST_REPEAT[1] + JITTER], |delay| {
            [delay.saturating_sub(JITTER), delay + 2 * JITTER]
        })
    }

    /// Only the last key of a chord repeats, so the others go by that one.
    fn hold_chord(&mut self, last: usize) {
        let Held { since, until, source: ReleaseSource::Timing, .. } = self.held[last] else { return };
        self.held.iter_mut().filter(|held| held.is_in_chord(since)).for_each(|held| held.until = until);
    }
}

fn strike_again(position: Position) -> Vec<Change> {
    vec![Change::Up(position), Change::Down { position, guessed: true }]
}

#[cfg(test)]
mod tests;
