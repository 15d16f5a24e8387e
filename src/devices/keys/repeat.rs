//! Tells repeats from presses where a terminal sends both alike, so that a held Ctrl+R acts once.

use std::time::{Duration, Instant};

use crossterm::event::KeyCode;

use super::release::{FIRST_REPEAT, JITTER, REPEAT_GAP, ms};
use super::stroke::Stroke;

/// Windows can be set to wait a second before it repeats.
const SLOWEST_REPEAT: Duration = ms(1100);

#[derive(Clone, Copy, PartialEq)]
enum State {
    Struck,
    /// A second press came when the first repeat might, and is kept back until a third can tell.
    Unsure,
    Repeating,
}

/// Only the key that was pressed last repeats.
#[derive(Default)]
pub struct Repeats(Option<(Stroke, Instant, State)>);

impl Repeats {
    /// For a terminal that reports releases: a press of a key that is down is a repeat.
    pub fn by_releases(&mut self, stroke: Stroke, now: Instant) -> Stroke {
        let last = self.0.replace((stroke, now, State::Struck));
        let repeat = last.is_some_and(|(last, time, _)| last.is_same_key(stroke) && now - time < SLOWEST_REPEAT);
        Stroke { repeat, ..stroke }
    }

    pub fn release(&mut self, stroke: Stroke) {
        self.0.take_if(|(last, _, state)| last.is_same_key(stroke) && *state != State::Unsure);
    }

    /// For one that does not. Text and arrows pass at once, since a wait would be felt there.
    pub fn by_rhythm(&mut self, stroke: Stroke, now: Instant) -> Vec<Stroke> {
        let is_command = matches!((stroke.code, stroke.ctrl), (KeyCode::Char(_), true) | (KeyCode::F(_), _));
        let repeat = Stroke { repeat: true, ..stroke };
        let (state, strokes) =
            match self.0.filter(|(last, ..)| is_command && *last == stroke).map(|(_, time, state)| (state, now - time))
            {
                Some((State::Unsure, gap)) if gap < REPEAT_GAP => (State::Repeating, vec![repeat; 2]),
                Some((State::Repeating, gap)) if gap < REPEAT_GAP + JITTER => (State::Repeating, vec![repeat]),
                Some((State::Struck, gap)) if (FIRST_REPEAT[0]..SLOWEST_REPEAT).contains(&gap) => {
                    (State::Unsure, Vec::new())
                }
                _ => (State::Struck, self.flush().into_iter().chain([stroke]).collect()),
            };
        self.0 = is_command.then_some((stroke, now, state));
        strokes
    }

    /// When `check` will give up the press that is kept back.
    pub fn due(&self) -> Option<Instant> {
        self.0.filter(|(.., state)| *state == State::Unsure).map(|(_, time, _)| time + REPEAT_GAP)
    }

    pub fn check(&mut self, now: Instant) -> Option<Stroke> {
        self.due().filter(|&due| now >= due).and_then(|_| self.flush())
    }

    /// Gives up the press that is kept back, for when another key shows that it was one.
    pub fn flush(&mut self) -> Option<Stroke> {
        let (stroke, _, state) = self.0.as_mut().filter(|(.., state)| *state == State::Unsure)?;
        *state = State::Struck;
        Some(*stroke)
    }
}
