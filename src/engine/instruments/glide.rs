//! The pitch of eight voices: each on its way to its key, then bent and shifted.

use crate::dsp::lanes::*;
use crate::engine::instruments::allocator::{Attack, Onset};
use crate::engine::modulation::{Modulators, Touch, VoiceContext};
use crate::patch::Voice;

#[derive(Clone, Copy, Default)]
pub struct Glide {
    /// The pitch of each key, and where each voice is on its way there.
    pub key: Lanes,
    pub pitch: Lanes,
    interval: Lanes,
    /// 1 where the voice also starts off by the glide bend.
    scoop: Lanes,
    /// From 1 to 0.
    left: Lanes,
}

impl Glide {
    pub fn start(&mut self, lane: usize, onset: Onset) {
        self.key[lane] = onset.pitch;
        self.pitch[lane] = onset.glide_from.unwrap_or(onset.pitch);
        self.interval[lane] = self.pitch[lane] - onset.pitch;
        self.scoop[lane] = f32::from(onset.attack != Attack::Legato);
        self.left[lane] = 1.0;
    }

    /// Moves on by one pass, and returns the pitch of each voice before vibrato.
    #[inline(always)]
    pub fn advance<S: Simd>(&mut self, simd: S, context: &VoiceContext, from: &Modulators, alive: LaneSet) -> V<S> {
        let seconds = from.get(simd, context, Voice::Glide).max(1e-6);
        let left = (load(simd, &self.left) - context.timing.pass_seconds / seconds).max(0.0);
        let scoop = from.get(simd, context, Voice::GlideBend) * load(simd, &self.scoop);
        let gliding = (load(simd, &self.interval) + scoop).mul_add(left, load(simd, &self.key));
        // A voice that has died stays where its glide stood, for the next note to start from.
        let stood = mask(simd, alive).select(gliding, load(simd, &self.pitch));
        (self.left, self.pitch) = (left.into(), stood.into());

        let bend = from
            .touch(simd, Touch::Bend)
            .mul_add(from.get(simd, context, Voice::BendRange), from.touch(simd, Touch::Detune));
        let shift = from.get(simd, context, Voice::Tuning).mul_add(0.01, from.get(simd, context, Voice::Pitch));
        gliding + bend + shift + 12.0 * context.values[Voice::Octave]
    }
}
