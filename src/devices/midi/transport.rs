//! Follows one device's clock, and the place in its song.

use std::time::{Duration, Instant};

use crate::engine::{Event, Port};

/// Another device's clock is followed once this one has been quiet this long.
const HANDOVER: Duration = Duration::from_millis(500);
/// Song positions count sixteenth notes.
const PULSES_PER_POSITION: u32 = 6;

#[derive(Clone, Copy)]
pub enum TransportEvent {
    Pulse,
    Start,
    Stop,
    Continue,
    Position(u16),
}

#[derive(Default)]
pub struct Transport {
    leader: Option<(Port, Instant)>,
    running: bool,
    /// Pulses from the start of the song to the next one that counts.
    position: u32,
}

impl Transport {
    pub fn follow(&mut self, port: Port, time: Instant, cue: TransportEvent) -> Option<Event> {
        if self.leader.is_some_and(|(leader, heard)| leader != port && time - heard < HANDOVER) {
            return None;
        }
        self.leader = Some((port, time));
        match cue {
            TransportEvent::Pulse => {
                self.position = self.position.wrapping_add(self.running.into());
                return Some(Event::ClockPulse);
            }
            TransportEvent::Start => (self.running, self.position) = (true, 0),
            TransportEvent::Stop => self.running = false,
            TransportEvent::Continue => self.running = true,
            TransportEvent::Position(position) => self.position = PULSES_PER_POSITION * u32::from(position),
        }
        self.running.then_some(Event::ClockPosition(self.position))
    }
}
