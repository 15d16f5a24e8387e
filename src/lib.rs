//! A synthesizer, pianos, an organ and a sampler. The `keywave` command plays them live in a terminal;
//! this library embeds the same engine.
//!
//! ```
//! use keywave::{Channel, Event, Sound, Synth};
//!
//! let mut sound = Sound::factory("init")?;
//! sound.set("filter.mode", "ladder")?;
//! sound.set("filter.cutoff", "1.2kHz")?;
//!
//! let mut synth = Synth::new(&sound, 48_000)?;
//! synth.send(Event::NoteOn { channel: Channel::new(0), note: 57, velocity: 0.8 });
//! let mut frames = [[0.0; 2]; 512];
//! synth.render(&mut frames);
//! assert!(frames.iter().any(|[left, _]| left.abs() > 0.01));
//! # Ok::<(), keywave::Error>(())
//! ```

// Each module imports only from those below it.
mod cli;

mod embed;

mod tui;

mod app;

mod devices;

mod library;

mod formats;

mod engine;

mod patch;

mod dsp;

mod choice;
mod panics;
mod search;
mod text;

pub use cli::run;
pub use embed::Error;
pub use engine::{Channel, Control, Engine as Synth, Event, Sound};
