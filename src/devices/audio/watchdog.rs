//! Judges a stream by its callbacks alone, since drivers report errors that pass and die with none.

use std::time::{Duration, Instant};

/// How often a stream is looked at.
pub const ROUND: Duration = Duration::from_millis(100);
/// A stream is dead when it has not called back for this long; a new one gets longer.
pub const STALL: Duration = Duration::from_millis(800);
pub const SLOW_START: Duration = Duration::from_millis(2500);
/// The driver's share of a core is measured over this long, and may be this much.
const SPAN: Duration = Duration::from_secs(1);
const MOST_OVERHEAD: f64 = 0.5;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Health {
    /// Too young to tell, or between two callbacks.
    Unsure,
    Steady,
    /// It takes sound as fast as it is made, or has stopped taking it. Its thread may be spinning.
    Erratic,
    /// It plays, but its driver takes most of a core between callbacks.
    Spinning,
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
    /// When the present span began, and the overhead then.
    span: Option<(Instant, u64)>,
    spinning: bool,
}

impl Watchdog {
    pub fn new(rate: u32, buffer_frames: u32, now: Instant) -> Self {
        let buffer = Duration::from_secs(buffer_frames.into()) / rate.max(1);
        Self { rate, buffer, since: now, last_look: now, frames: 0, quiet: Duration::ZERO, span: None, spinning: false }
    }

    /// `frames` is how many the stream has asked for in all; `overhead` counts the driver's nanoseconds.
    pub fn look(&mut self, frames: u64, overhead: u64, now: Instant) -> Health {
        let moved = std::mem::replace(&mut self.frames, frames) != frames;
        // A late look means that the whole program was held up, which is not the device's fault.
        let watched = (now - std::mem::replace(&mut self.last_look, now)).min(ROUND);
        self.quiet = if moved { Duration::ZERO } else { self.quiet + watched };
        let (age, overdue) = (now - self.since, self.quiet.saturating_sub(2 * self.buffer));
        let racing = frames as f64 > f64::from(self.rate) * (2.0 * age.as_secs_f64() + 2.0);
        // Until the engine has run on this stream's thread, the count is that of another.
        let (since, before) = if age > 2 * ROUND { *self.span.get_or_insert((now, overhead)) } else { (now, overhead) };
        if now - since >= SPAN {
            let taken = overhead.wrapping_sub(before).cast_signed() as f64 / 1e9;
            (self.spinning, self.span) = (taken > MOST_OVERHEAD * (now - since).as_secs_f64(), Some((now, overhead)));
        }
        if overdue > if age < SLOW_START { SLOW_START } else { STALL } {
            Health::Dead
        } else if racing || !overdue.is_zero() {
            Health::Erratic
        } else if self.spinning {
            Health::Spinning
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
            watchdog.look(total, 0, now)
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
    fn a_driver_that_plays_but_takes_most_of_a_core_is_spinning() {
        for (share, health) in [(0.2, Health::Steady), (0.9, Health::Spinning)] {
            let (start, first_count) = (Instant::now(), u64::MAX - 5);
            let mut watchdog = Watchdog::new(48_000, 128, start);
            let look = |round: u32| {
                let overhead = first_count.wrapping_add((share * 1e8 * f64::from(round)) as u64);
                watchdog.look(4800 * u64::from(round), overhead, start + ROUND * round)
            };
            assert_eq!((1..=14).map(look).collect::<Vec<_>>()[13], health);
        }
    }

    #[test]
    fn a_device_that_never_waits_is_never_steady() {
        assert_eq!(verdicts(128, [(100, 500_000); 10]), [Health::Erratic; 10]);
    }
}
