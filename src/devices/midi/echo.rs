//! Knows our own messages when an instrument with its MIDI thru on sends them back.

use std::time::{Duration, Instant};

use midly::MidiMessage;

/// Longer than the way there and back, and shorter than a player needs to choose the same program.
const ROUND_TRIP: Duration = Duration::from_millis(150);

#[derive(Default)]
pub struct Echoes {
    sent: Vec<(Instant, u8, MidiMessage)>,
    /// The instrument that gets our clock. To follow its clock would be to follow our own.
    pub clocked: Option<String>,
}

impl Echoes {
    pub fn expect(&mut self, time: Instant, channel: u8, message: MidiMessage) {
        self.forget(time);
        self.sent.push((time, channel, message));
    }

    /// True once for each message that was just sent.
    pub fn take(&mut self, time: Instant, channel: u8, message: MidiMessage) -> bool {
        self.forget(time);
        let found = self.sent.iter().position(|&(_, on, sent)| (on, sent) == (channel, message));
        found.map(|index| self.sent.remove(index)).is_some()
    }

    fn forget(&mut self, now: Instant) {
        self.sent.retain(|&(sent, ..)| now.saturating_duration_since(sent) < ROUND_TRIP);
    }
}
