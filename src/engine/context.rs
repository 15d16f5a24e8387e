//! What a part may know of the synth around it.

use super::event::Channel;
use super::input::{Channels, Clock, Controllers, Tuning};

/// How things stand at one frame of the coming tick.
#[derive(Clone, Copy)]
#[allow(clippy::struct_excessive_bools, reason = "independent switches, not states")]
pub struct ProcessContext<'a> {
    pub at: usize,
    pub channels: &'a Channels,
    pub clock: &'a Clock,
    pub tuning: &'a Tuning,
    /// A zone can be deaf to either wheel, to the sustain pedal and to the expression pedal.
    pub hears_bend: bool,
    pub hears_wheel: bool,
    pub hears_pedal: bool,
    pub hears_expression: bool,
}

impl<'a> ProcessContext<'a> {
    pub fn new(at: usize, channels: &'a Channels, clock: &'a Clock, tuning: &'a Tuning) -> Self {
        Self {
            at,
            channels,
            clock,
            tuning,
            hears_bend: true,
            hears_wheel: true,
            hears_pedal: true,
            hears_expression: true,
        }
    }

    pub fn controllers(&self, channel: Channel) -> Controllers {
        self.heard(*self.channels.get(channel))
    }

    /// With those that this zone is deaf to at rest.
    pub fn heard(&self, controllers: Controllers) -> Controllers {
        let controllers =
            if self.hears_expression { controllers } else { Controllers { expression: 1.0, ..controllers } };
        if self.hears_bend { controllers } else { Controllers { bend: 0.0, bend_semitones: 0.0, ..controllers } }
    }

    /// How hard the dampers press on strings that no key holds free, from 0 to 1.
    pub fn damping(&self, channel: Channel) -> f32 {
        if self.hears_pedal { self.channels.pedals.damping(channel) } else { 1.0 }
    }

    pub fn wheel(&self) -> f32 {
        if self.hears_wheel { self.channels.wheel } else { 0.0 }
    }
}
