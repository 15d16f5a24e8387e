//! Remembers what was just played, so that it can be kept after all.

use std::collections::{BTreeSet, VecDeque};
use std::time::{Duration, Instant};

use midly::MidiMessage;

use crate::formats::midi_file::Timed;

const MEMORY: Duration = Duration::from_secs(600);
/// Ten minutes at more than a MIDI cable can carry.
const MOST_MESSAGES: usize = 1_000_000;

#[derive(Default)]
pub struct Capture(VecDeque<(Instant, u8, MidiMessage)>);

impl Capture {
    pub fn add(&mut self, time: Instant, channel: u8, message: MidiMessage) {
        self.forget(time);
        self.0.push_back((time, channel, message));
    }

    fn forget(&mut self, now: Instant) {
        while self.0.len() >= MOST_MESSAGES || self.0.front().is_some_and(|(time, ..)| now - *time > MEMORY) {
            self.0.pop_front();
        }
    }

    /// From the first note on, with every note ended. `None` if no note was played.
    pub fn take(&mut self, now: Instant) -> Option<Vec<Timed>> {
        self.forget(now);
        let is_strike = |message: &MidiMessage| matches!(message, MidiMessage::NoteOn { vel, .. } if *vel > 0);
        let start = self.0.iter().find(|(.., message)| is_strike(message))?.0;
        let mut held = BTreeSet::new();
        for (_, channel, message) in &self.0 {
            if let MidiMessage::NoteOn { key, .. } | MidiMessage::NoteOff { key, .. } = message {
                _ = if is_strike(message) { held.insert((*channel, *key)) } else { held.remove(&(*channel, *key)) };
            }
        }
        let endings =
            held.into_iter().map(|(channel, key)| (now, channel, MidiMessage::NoteOff { key, vel: 0.into() }));
        Some(
            self.0
                .iter()
                .copied()
                .chain(endings)
                .map(|(time, channel, message)| ((time - start).as_secs_f64(), channel, message))
                .collect(),
        )
    }
}
