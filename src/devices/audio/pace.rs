//! Finds the dropouts that a host does not report, from the stream's own timing.
//!
//! A late callback is followed by early ones that catch up. Time in which the device played
//! something else is never made up, so from then on even the earliest callbacks are late.

use std::time::Instant;

const SHORTEST_WINDOW_SECONDS: f64 = 0.1;
/// More than two clocks drift apart in a window.
const LEAST_SLIP_SECONDS: f64 = 0.0012;
/// Buffers are still filling at the start.
const SETTLING_WINDOWS: u32 = 5;
/// How long it takes for a slip to show.
const LAG_WINDOWS: u32 = 3;

pub struct Pace {
    rate: u32,
    origin: Option<Instant>,
    played_seconds: f64,
    window_end: f64,
    /// How late the earliest callback was, in this window and the two before it.
    lateness: [f64; 3],
    known_dropouts: u32,
    /// Windows for which a slip is no news.
    excused: u32,
}

impl Pace {
    pub fn new(rate: u32) -> Self {
        let (lateness, excused) = ([f64::INFINITY; 3], SETTLING_WINDOWS);
        Self { rate, origin: None, played_seconds: 0.0, window_end: 0.0, lateness, known_dropouts: 0, excused }
    }

    /// `dropouts` is how many have been counted so far, by whatever means. At most one is found in a window.
    pub fn has_slipped(&mut self, now: Instant, frames: usize, dropouts: u32) -> bool {
        if std::mem::replace(&mut self.known_dropouts, dropouts) != dropouts {
            self.excused = self.excused.max(LAG_WINDOWS);
        }
        let elapsed = now.saturating_duration_since(*self.origin.get_or_insert(now)).as_secs_f64();
        let length = frames as f64 / f64::from(self.rate);
        self.lateness[0] = self.lateness[0].min(elapsed - self.played_seconds);
        self.played_seconds += length;
        if self.played_seconds < self.window_end {
            return false;
        }
        self.window_end = self.played_seconds + SHORTEST_WINDOW_SECONDS.max(4.0 * length);
        let [latest, last, before] = self.lateness;
        self.lateness = [f64::INFINITY, latest, latest.min(last)];
        // It must last for two windows, since some servers ask for sound in bursts.
        let slipped = self.excused == 0 && latest.min(last) - before > LEAST_SLIP_SECONDS.max(length / 2.0);
        self.excused = self.excused.saturating_sub(1);
        self.known_dropouts += u32::from(slipped);
        slipped
    }
}

#[cfg(test)]
mod tests {
    use std::time::Duration;

    use super::*;

    /// Dropouts in ten seconds of 2 ms callbacks, given how late each one is in milliseconds.
    fn counted(late_ms: impl Fn(u32) -> f64, reported_at: Option<u32>) -> u32 {
        let (mut pace, start) = (Pace::new(48_000), Instant::now());
        (0..5000).fold(0, |dropouts, index| {
            let now = start + Duration::from_secs_f64((2.0 * f64::from(index) + late_ms(index)) / 1000.0);
            let dropouts = dropouts + u32::from(reported_at == Some(index));
            dropouts + u32::from(pace.has_slipped(now, 96, dropouts))
        })
    }

    #[test]
    fn each_loss_of_time_is_one_dropout_whether_or_not_the_host_reports_it() {
        assert_eq!(counted(|index| 2.0 * f64::from(index / 661), None), 7);
        for reported_at in [None, Some(1234)] {
            assert_eq!(counted(|index| if index < 1234 { 0.0 } else { 300.0 }, reported_at), 1);
        }
    }

    #[test]
    fn jitter_bursts_drift_and_a_stall_that_is_made_up_are_no_dropouts() {
        assert_eq!(counted(|index| f64::from(index * 7919 % 19) / 10.0, None), 0);
        assert_eq!(counted(|index| 2.0 * f64::from(69 - index % 70), None), 0);
        assert_eq!(counted(|index| 0.002 * f64::from(index), None), 0);
        assert_eq!(
            counted(|index| if (2000..2020).contains(&index) { 2.0 * f64::from(2020 - index) } else { 0.0 }, None),
            0
        );
    }
}
