//! How a note begins, and the ways in which it can end.

use super::channels::Controllers;
use crate::engine::event::{Channel, Control, Key};

/// A key as it was played.
#[derive(Clone, Copy)]
pub struct Strike {
    pub key: Key,
    pub pitch: f32,
    pub velocity: f32,
    /// Those of this note alone. It keeps them for whenever it next gets a voice.
    pub controllers: Controllers,
}

impl Strike {
    pub fn new(key: Key, pitch: f32, velocity: f32) -> Self {
        Self { key, pitch, velocity, controllers: Controllers::AT_REST }
    }

    /// Takes up a controller if it is meant for this note alone.
    pub fn control(&mut self, keys: Keys, control: Control) {
        if keys == Keys::One(self.key) {
            self.controllers.apply(control);
        }
    }
}

/// The keys that something applies to.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Keys {
    One(Key),
    Channel(Channel),
    All,
}

impl Keys {
    pub fn contains(self, key: Key) -> bool {
        match self {
            Self::One(one) => key == one,
            Self::Channel(channel) => key.channel == channel,
            Self::All => true,
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Release {
    /// The finger is off, but a pedal or the latch may still hold the note.
    Lift,
    /// Nothing holds it, and it dies in its own time.
    Damp,
    /// It fades out at once.
    Cut,
}
