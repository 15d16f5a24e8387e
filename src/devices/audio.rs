//! Sound out. The engine runs in the device's callback, or on a clock while there is no device.

mod callback;
mod conductor;
mod feed;
mod file_player;
mod handover;
mod host;
mod link;
mod meters;

mod output;
mod pace;
#[cfg(target_os = "linux")]
mod pipewire;
mod priority;
mod recorder;
mod state;
mod stopwatch;
mod stream;
mod supervisor;
mod threads;
mod timeline;
mod watchdog;

pub use conductor::{Conductor, ConductorEvent, Cue, Motion, TransportStatus};
pub use host::{check, hosts, outputs};
pub use link::{Edit, Entered, Link, Slider, Ticket};
pub use meters::{Meters, Readings};
pub use recorder::{Recorder, RecorderEvent};
pub use state::AudioState;
pub use stopwatch::Stopwatch;
#[cfg(test)]
pub use stream::Stream;
pub use stream::{DEFAULT_BUFFER, Output};
pub use supervisor::Audio;

#[cfg(test)]
pub mod tests;
