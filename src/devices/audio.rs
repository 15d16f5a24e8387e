//! Sound out. The engine runs in the device's callback, or on a clock while there is no device.

mod callback;
mod link;
mod meters;
mod output;
mod priority;
mod recorder;
mod stance;
mod stopwatch;
mod supervisor;
mod timeline;
mod watchdog;

pub use link::Link;
pub use meters::Readings;
pub use output::{DEFAULT_BUFFER, Output, check, hosts, outputs};
pub use recorder::{Recorder, RecorderNews};
#[cfg(test)]
pub use supervisor::Stream;
pub use supervisor::{Audio, AudioState};

#[cfg(test)]
pub mod tests;
