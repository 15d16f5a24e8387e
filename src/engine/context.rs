//! What a part may know of the synth around it.

use super::input::{Channels, Clock, Tuning};

/// How things stand at one frame of the coming tick.
#[derive(Clone, Copy)]
pub struct ProcessContext<'a> {
    pub at: usize,
    pub channels: &'a Channels,
    pub clock: &'a Clock,
    pub tuning: &'a Tuning,
}
