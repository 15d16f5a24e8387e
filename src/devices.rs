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

pub fn spawn<T: Send + 'static>(name: &str, work: impl FnOnce() -> T + Send + 'static) -> std::thread::JoinHandle<T> {
    std::thread::Builder::new().name(name.into()).spawn(work).expect("the system should have a thread to spare")
}
