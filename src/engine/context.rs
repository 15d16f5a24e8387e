//! What a part may know of the synth around it.

use super::event::Channel;
use super::input::{Channels, Clock, Controllers, Tuning};

/// How things stand at one frame of the coming tick.
#[derive(Clone, Copy)]
pub struct ProcessContext<'a> {
    pub at: usize,
    pub channels: &'a Channels,
    pub clock: &'a Clock,
    pub tuning: &'a Tuning,
    /// A zone can be deaf to either wheel.
    pub hears_bend: bool,
    pub hears_wheel: bool,
}

impl<'a> ProcessContext<'a> {
    pub fn new(at: usize, channels: &'a Channels, clock: &'a Clock, tuning: &'a Tuning) -> Self {
        Self { at, channels, clock, tuning, hears_bend: true, hears_wheel: true }
    }

    pub fn controllers(&self, channel: Channel) -> Controllers {
        let controllers = *self.channels.get(channel);
        if self.hears_bend { controllers } else { Controllers { bend: 0.0, bend_semitones: 0.0, ..controllers } }
    }

    pub fn wheel(&self) -> f32 {
        if self.hears_wheel { self.channels.wheel } else { 0.0 }
    }
}
