//! The threads that keep an engine running: one that holds a device open, or a clock in its place.

use std::sync::mpsc::{self, Receiver, RecvTimeoutError, Sender};
use std::thread::JoinHandle;
use std::time::{Duration, Instant};

use super::callback::Callback;
use crate::devices::spawn;

const CLOCK_PERIOD: Duration = Duration::from_millis(16);

/// A thread that runs until this is dropped.
pub struct ThreadGuard {
    _stop: Sender<()>,
    /// Disconnects when the thread has let go of its device.
    ended: Receiver<()>,
}

impl ThreadGuard {
    pub fn new() -> (Self, Receiver<()>, Sender<()>) {
        let ((stop, stopped), (ending, ended)) = (mpsc::channel(), mpsc::channel());
        (Self { _stop: stop, ended }, stopped, ending)
    }

    pub fn stop(self) -> Receiver<()> {
        self.ended
    }
}

/// Runs the engine in real time with nothing to play on.
pub struct Clock(ThreadGuard, JoinHandle<Box<Callback>>);

impl Clock {
    pub fn start(mut callback: Box<Callback>, rate: u32) -> Self {
        let (guard, stopped, _) = ThreadGuard::new();
        let thread = spawn("audio clock", move || {
            let (started, mut done) = (Instant::now(), 0);
            let mut discarded = vec![0.0f32; rate as usize];
            while stopped.recv_timeout(CLOCK_PERIOD) == Err(RecvTimeoutError::Timeout) {
                let due = (started.elapsed().as_secs_f64() * f64::from(rate)) as usize;
                let frames = (due - std::mem::replace(&mut done, due)).min(discarded.len());
                callback.fill(&mut discarded[..frames], 1, Instant::now());
            }
            callback
        });
        Self(guard, thread)
    }

    /// Returns the engine.
    pub fn stop(self) -> Option<Box<Callback>> {
        self.0.stop();
        self.1.join().ok()
    }
}
