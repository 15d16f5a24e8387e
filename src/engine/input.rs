//! What the players do, before any sound: MIDI, controllers, keys and pedals, the clock and the tuning.

mod channels;
mod chase;
mod clock;
mod keyboard;
mod knobs;
pub mod midi;
mod pedals;
mod strike;
mod tuning;

pub use channels::{Channels, Controllers};
pub use chase::{Chase, ControllerChase};
pub use clock::{Clock, PULSES_PER_BEAT};
pub use keyboard::{Action, Keyboard, SOFT_VELOCITY};
pub use knobs::Knobs;
pub use strike::{Keys, Release, Strike};
pub use tuning::{STANDARD_A4_HZ, Tuning};
