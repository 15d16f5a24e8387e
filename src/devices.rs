//! The outside world: sound cards, MIDI ports, the terminal and its keys.
//!
//! This is the only place that knows one operating system from another.

pub mod audio;
pub mod bug_reports;
pub mod keys;
pub mod midi;
pub mod signals;
pub mod stderr;
pub mod terminal;

use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

/// How a device's thread tells the rest of the program what has happened.
pub type Notifier<T> = Arc<dyn Fn(T) + Send + Sync>;

/// The show goes on after a panic, with whatever state the panic left behind the lock.
pub fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

/// In bytes, leaving some for other programs. Only Linux says.
pub fn spare_memory() -> Option<u64> {
    const LEAST_FREE_BYTES: u64 = 512 << 20;
    let facts = std::fs::read_to_string("/proc/meminfo").ok()?;
    let kilobytes: u64 =
        facts.lines().find_map(|line| line.strip_prefix("MemAvailable:"))?.split_whitespace().next()?.parse().ok()?;
    Some((1024 * kilobytes).saturating_sub(LEAST_FREE_BYTES))
}

pub fn spawn<T: Send + 'static>(name: &str, work: impl FnOnce() -> T + Send + 'static) -> std::thread::JoinHandle<T> {
    std::thread::Builder::new().name(name.into()).spawn(work).expect("the system should have a thread to spare")
}
