//! Judges a stream by its callbacks alone, since drivers report errors that pass and die with none.

use std::time::{Duration, Instant};

/// How often a stream is looked at.
pub const ROUND: Duration = Duration::from_millis(100);
/// A stream is dead when it has not called back for this long; a new one gets longer.
pub const STALL: Duration = Duration::from_millis(800);
pub const SLOW_START: Duration = Duration::from_millis(2500);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Health {
    /// Too young to tell, or between two callbacks.
    Unsure,
    Steady,
    /// It takes sound as fast as it is made, or has stopped taking it. Its thread may be spinning.
    Erratic,
    Dead,
}

pub struct Watchdog {
    rate: u32,
    buffer: Duration,
    since: Instant,
    last_look: Instant,
    frames: u64,
    /// How long it has been watched without a callback.
    quiet: Duration,
}

impl Watchdog {
    pub fn new(rate: u32, buffer_frames: u32, now: Instant) -> Self {
        let buffer = Duration::from_secs(buffer_frames.into()) / rate.max(1);
        Self { rate, buffer, since: now, last_look: now, frames: 0, quiet: Duration::ZERO }
    }

    /// `frames` is how many the stream has asked for in all.
    pub fn look(&mut self, frames: u64, now: Instant) -> Health {
        let moved = std::mem::replace(&mut self.frames, frames) != frames;
        // A late look means that the whole program was held up, which is not the device's fault.
        let watched = (now - std::mem::replace(&mut self.last_look, now)).min(ROUND);
        self.quiet = if moved { Duration::ZERO } else { self.quiet + watched };
        let (age, overdue) = (now - self.since, self.quiet.saturating_sub(2 * self.buffer));
        let racing = frames as f64 > f64::from(self.rate) * (2.0 * age.as_secs_f64() + 2.0);
        if overdue > if age < SLOW_START { SLOW_START } else { STALL } {
            Health::Dead
        } else if racing || !overdue.is_zero() {
            Health::Erratic
        } else if moved && age > 2 * ROUND {
            Health::Steady
        } else {
            Health::Unsure
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The verdict on each look at a 48 kHz stream, given the milliseconds and frames since the last.
    fn verdicts(buffer_frames: u32, looks: impl IntoIterator<Item = (u64, u64)>) -> Vec<Health> {
        let (mut now, mut total) = (Instant::now(), 0);
        let mut watchdog = Watchdog::new(48_000, buffer_frames, now);
        let look = |(millis, frames)| {
            (now, total) = (now + Duration::from_millis(millis), total + frames);
            watchdog.look(total, now)
        };
        looks.into_iter().map(look).collect()
    }

    const FLOWING: [(u64, u64); 30] = [(100, 4800); 30];

    #[test]
    fn a_stream_that_stops_is_suspect_at_once_and_dead_within_a_second() {
        let health = verdicts(128, FLOWING.into_iter().chain([(100, 0); 9]));
        assert_eq!([0, 29, 30, 37, 38].map(|look| health[look]), {
            use Health::*;
            [Unsure, Steady, Erratic, Erratic, Dead]
        });
    }

    #[test]
    fn a_suspended_program_does_not_blame_the_stream() {
        let health = verdicts(128, FLOWING.into_iter().chain([(60_000, 0), (100, 4800)]));
        assert!(!health.contains(&Health::Dead) && health.last() == Some(&Health::Steady));
    }

    #[test]
    fn a_long_buffer_may_skip_a_look() {
        assert!(!verdicts(8192, [(100, 8192), (100, 0)].repeat(20)).contains(&Health::Erratic));
    }

    #[test]
    fn a_device_that_never_waits_is_never_steady() {
        assert_eq!(verdicts(128, [(100, 500_000); 10]), [Health::Erratic; 10]);
    }
}
