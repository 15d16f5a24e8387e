//! The synthesizer: events in, frames out.
//!
//! Only constructors allocate. Everything else here may run on the audio thread.
//!
//! ```text
//! Synth ─ Keyboard (pedals, latch), Channels (controllers), Clock, Limiter
//!   └ Stack: the current Program, and old ones that still ring
//!       └ Program: a Part, and a second for a split or layer
//!           └ Part: Arpeggiator → Voices (allocation) → Bank → Effects
//!               └ Bank: Groups of eight voices: Modulators → Generator → filter → amplifier
//! ```

mod arpeggiator;
mod bank;
mod channels;
mod clock;
mod context;
mod crossfade;
mod effects;
mod event;
mod gates;
mod generator;
mod group;
mod keyboard;
mod midi;
mod modulators;
mod part;
mod player;
mod program;
mod remnant;
mod smoother;
mod sound;
mod stack;
mod status;
mod synth;
mod touch;
mod tuning;
mod voices;
mod wiring;

pub use arpeggiator::pattern;
pub use effects::delay_seconds;
pub use event::{Channel, Control, Event, Port};
pub use midi::{Decoded, Decoder, Message, Registered, Rpn, SystemMessage};
pub use player::{Player, Score};
pub use program::Program;
pub use sound::{Sound, Tables};
pub use status::Status;
pub use synth::{RATES, Synth};
pub use tuning::{STANDARD_A4_HZ, Tuning};
