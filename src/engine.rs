//! The synthesizer: events in, frames out.
//!
//! Only constructors allocate. Everything else here may run on the audio thread.
//!
//! ```text
//! Event ─> input ─> scene ─┬─ zone ─> part: arpeggiator ─> instrument ─> effects ─┬─> master ─> limiter
//!                          ├─ zone ─> part …                                      │
//!                          └─ earlier scenes, ringing out ────────────────────────┘
//! ```
//!
//! Each module imports only from those after it: `transport`, `processor`, `scene`, `part`, `instruments`,
//! `modulation`, `context`, `input`, `samples`, `event`.

mod backing;
mod context;
mod event;
mod grid;
pub mod idle;
mod input;
mod instruments;
mod modulation;
mod part;
mod player;
mod processor;
pub mod samples;
mod scene;
mod score;
mod song;
mod sound;
mod status;
pub mod transport;

pub use backing::Backing;
pub use event::{Channel, Control, Event, Port};
pub use grid::{Grid, Metre};
pub use input::midi::{Decoded, Decoder, Message, Registered, Rpn, SystemMessage, gs_channel, rest_of};
pub use input::{Chase, STANDARD_A4_HZ, Tuning};
pub use instruments::{EditBuffers, describe, description, owner_of};
pub use part::{EffectSettings, pattern};
pub use player::Player;
pub use processor::{Engine, RATES};
pub use scene::{Arrangement, Placement, Scene, ZoneSound, scene_of};
pub use score::{ChannelSet, ProgramChange, Score, TimeChange};
pub use song::{Course, OUTPUTS, Section, Sequence, Song, Stem};
pub use sound::{Sound, Tables};
pub use status::Status;
