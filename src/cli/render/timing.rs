//! `--timing`: what each block would cost the audio thread.

use std::cell::Cell;
use std::time::{Duration, Instant};

use crate::devices::audio::{Meters, Stopwatch};

pub struct Timing {
    /// `None` unless it was asked for.
    meters: Option<Meters>,
    rate: u32,
    excused: Cell<Duration>,
}

impl Timing {
    pub fn new(wanted: bool, rate: u32) -> Self {
        Self { meters: wanted.then(Meters::default), rate, excused: Cell::default() }
    }

    pub fn count(&self, frames: usize, render: impl FnOnce()) {
        let Some(meters) = &self.meters else { return render() };
        self.excused.take();
        let stopwatch = Stopwatch::start(Instant::now());
        render();
        let busy = stopwatch.work().saturating_sub(self.excused.take());
        meters.count_callback(frames, busy, Duration::from_secs(frames as u64) / self.rate);
    }

    /// For what another thread does in live play.
    pub fn excuse<T>(&self, work: impl FnOnce() -> T) -> T {
        let stopwatch = Stopwatch::start(Instant::now());
        let outcome = work();
        self.excused.set(self.excused.get() + stopwatch.work());
        outcome
    }

    pub fn report(&self) -> Option<String> {
        let meters = self.meters.as_ref()?;
        let (readings, worst) = (meters.read(), meters.usual_worst());
        let mean = 100.0 * readings.busy.as_secs_f64() * f64::from(self.rate) / readings.frames.max(1) as f64;
        Some(format!("blocks took {mean:.1} % of their duration on average, and 99.9 % of them under {worst} %"))
    }
}
