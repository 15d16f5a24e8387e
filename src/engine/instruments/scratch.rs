//! Buffers for one group of voices at a time, shared by all so that they stay in the cache.

use crate::dsp::lanes::{LANES, LaneBlock};
use crate::dsp::oscillator::MAX_UNISON;
use crate::dsp::spline::Phases;
use crate::dsp::{Block, TICK};

#[repr(align(64))]
pub struct Scratch {
    pub(super) buffers: VoiceBuffers,
    /// The left and the right of a group, a voice to a lane.
    pub(super) signal: [LaneBlock; 2],
    /// Its amplitude envelopes.
    pub(super) loudness: LaneBlock,
    /// The left and right sums of all groups so far.
    pub(super) mix: [LaneBlock; 2],
}

impl Scratch {
    pub fn new() -> Self {
        let silent = [[0.0; LANES]; TICK];
        Self { buffers: VoiceBuffers::default(), signal: [silent; 2], loudness: silent, mix: [silent; 2] }
    }
}

/// Where voices are rendered one at a time, before they go into lanes.
#[derive(Default)]
#[repr(align(64))]
pub struct VoiceBuffers {
    /// The left and the right block of each voice.
    pub voices: [[Block; LANES]; 2],
    /// Of each voice, or of each unison copy of one voice.
    pub phases: [Phases; MAX_UNISON],
}
