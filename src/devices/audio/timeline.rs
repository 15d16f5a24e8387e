//! Places live events in the stream, each one buffer after it happened.

use std::time::{Duration, Instant};

/// A callback further than this from its expected time means that the stream has skipped.
const SKIP_SECONDS: f64 = 0.03;
/// How much of each callback's lateness is believed to be drift rather than jitter.
const TRUST: f64 = 0.02;

/// Keeps the time at which callbacks would come if they came evenly.
pub struct Timeline {
    rate: f64,
    origin: Instant,
    /// The span of time whose events belong in the present buffer, in seconds from `origin`.
    start: f64,
    end: Option<f64>,
    dropouts: u32,
}

impl Timeline {
    pub fn new(rate: u32) -> Self {
        Self { rate: rate.into(), origin: Instant::now(), start: 0.0, end: None, dropouts: 0 }
    }

    pub fn duration(&self, frames: usize) -> Duration {
        Duration::from_nanos((frames as f64 * 1e9 / self.rate) as u64)
    }

    /// `dropouts` is how many the device has reported so far.
    pub fn begin_buffer(&mut self, now: Instant, frames: usize, dropouts: u32) {
        // That time is gone for good. Taken for jitter, it would delay notes until it wore off.
        if std::mem::replace(&mut self.dropouts, dropouts) != dropouts {
            self.end = None;
        }
        let (now, length) = (self.seconds(now), frames as f64 / self.rate);
        let expected =
            self.end.map(|end| end + length).filter(|expected| (now - expected).abs() < SKIP_SECONDS + length);
        let end = expected.map_or(now, |expected| expected + TRUST * (now - expected));
        (self.start, self.end) = (end - length, Some(end));
    }

    /// The frame of the present buffer; past its end for an event that belongs in the next.
    pub fn place(&self, time: Instant) -> usize {
        ((self.seconds(time) - self.start) * self.rate) as usize
    }

    fn seconds(&self, time: Instant) -> f64 {
        time.saturating_duration_since(self.origin).as_secs_f64()
    }
}
