//! What the MIDI threads tell the app.

use std::time::Instant;

use midly::MidiMessage;

use super::knob::Motion;
use crate::devices::audio::{Entered, Ticket};
use crate::engine::Message;
use crate::formats::mappings::{Command, Controller, Mapping, Target};
use crate::patch::Param;

#[derive(Clone, Debug, PartialEq)]
pub enum MidiEvent {
    /// The inputs, or why there can be none.
    Inputs(Result<Vec<Input>, String>),
    Outputs(Vec<String>),
    Played {
        time: Instant,
        message: Message,
    },
    /// Only while the monitor is on.
    Seen(Seen),
    /// With no set list.
    Program(usize),
    /// The engine is in this scene already; or else the list has none at this place.
    Scene(Result<Entered, usize>),
    Command(Command),
    /// Learning has gone on to this by itself.
    Learning(Target),
    /// It comes again as more is found out about the controller.
    Learned {
        controller: Controller,
        mapping: Mapping,
        /// The scene that it is for, if it is not for all.
        scene: Option<usize>,
    },
    /// A mapped knob has set a value, and the engine has it already.
    Turned {
        ticket: Ticket,
        target: Target,
        value: f32,
    },
    /// A mapped knob has yet to reach its slider.
    Approaching {
        target: Target,
        current: f32,
        from_below: bool,
    },
    /// A controller that is mapped to a wave has moved.
    Browsed {
        ticket: Ticket,
        zone: usize,
        param: Param,
        motion: Motion,
    },
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Input {
    pub name: String,
    pub state: InputState,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum InputState {
    Connected,
    Ignored,
    Failed(String),
}

impl InputState {
    pub fn failure(&self) -> Option<&str> {
        if let Self::Failed(why) = self { Some(why) } else { None }
    }
}

/// A message as it arrived, and what became of it.
#[derive(Clone, Debug, PartialEq)]
pub struct Seen {
    pub device: String,
    /// From 0.
    pub channel: u8,
    pub message: MidiMessage,
    pub handling: Handling,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Handling {
    OtherChannel,
    /// We had just sent it.
    Echo,
    Mapped(Target),
    /// As this, after the device's own settings.
    Played(MidiMessage),
}
