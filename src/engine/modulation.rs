//! What moves parameters: envelopes, LFOs and touch in lanes of eight voices, and the matrix.

mod context;
mod gates;
mod matrix;
mod modulators;
mod shared;
mod tail;
mod touch;

pub use context::{Timing, VoiceContext};
pub use gates::{Pass, Schedule};
pub use matrix::{Routing, SOURCES};
pub use modulators::Modulators;
pub use shared::SharedModulation;
pub use touch::Touch;
