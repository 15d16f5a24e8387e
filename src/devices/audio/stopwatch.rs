//! Times a callback, and tells its own work from the time that the system gave to others.

use std::time::{Duration, Instant};

pub struct Stopwatch {
    started: Instant,
    worked: Option<Duration>,
}

impl Stopwatch {
    pub fn start(now: Instant) -> Self {
        Self { started: now, worked: processor_time() }
    }

    /// All of this thread's processor time before the start, where the system can tell.
    pub fn earlier_work(&self) -> Option<Duration> {
        self.worked
    }

    /// Spares the system call where the clock shows that the work was `slight`.
    pub fn work_unless_under(&self, slight: Duration) -> Duration {
        Some(self.started.elapsed()).filter(|&elapsed| elapsed < slight).unwrap_or_else(|| self.work())
    }

    /// This thread's processor time since the start, or the clock's where the system cannot tell.
    pub fn work(&self) -> Duration {
        let own = self.worked.and_then(|before| processor_time()?.checked_sub(before));
        own.unwrap_or_else(|| self.started.elapsed())
    }
}

#[cfg(any(target_os = "linux", target_os = "macos"))]
fn processor_time() -> Option<Duration> {
    rustix::time::clock_gettime(rustix::time::ClockId::ThreadCPUTime).try_into().ok()
}

/// Windows counts it only in steps longer than a callback.
#[cfg(not(any(target_os = "linux", target_os = "macos")))]
fn processor_time() -> Option<Duration> {
    None
}

#[cfg(all(test, any(target_os = "linux", target_os = "macos")))]
mod tests {
    use super::*;

    #[test]
    fn computing_is_work_and_being_held_up_is_not() {
        let stopwatch = Stopwatch::start(Instant::now().checked_sub(Duration::from_secs(1)).unwrap());
        let held_up = stopwatch.work_unless_under(Duration::from_millis(1));
        std::hint::black_box((0..1_000_000u64).map(std::hint::black_box).sum::<u64>());
        assert!(held_up < Duration::from_secs(1) && stopwatch.work() > held_up);
    }
}
