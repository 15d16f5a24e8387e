//! What still rings of a louder strike when its voice is struck again more softly.
//!
//! A voice of gain G at envelope level E, struck again with gain P, becomes P·E + (G − P)·E. The
//! first term attacks anew, and the second goes on as it was. So the voice is never quieter than
//! what rang, nor louder than the two notes together or than the louder one at its peak. Both terms
//! share the voice's oscillators, since two voices at one pitch could cancel.

use crate::dsp::envelope::{Adsr, Envelope};
use crate::dsp::lanes::*;
use crate::dsp::{TICK, smoothstep};
use crate::patch::ENVELOPES;

/// How long a note that a single voice has left for another key takes to go.
const FADE_SECONDS: f32 = 0.008;

pub type Envelopes = [Envelope; ENVELOPES];

#[derive(Clone, Copy, Default)]
pub struct Tail {
    /// The lanes that have one.
    pub lanes: LaneSet,
    envelopes: Envelopes,
    velocity: Lanes,
    /// (G − P) / P.
    weight: Lanes,
    fading: LaneSet,
    /// From 1 to 0.
    fade: Lanes,
}

/// How a voice and its tail sound together.
pub struct Blend {
    pub levels: [f32; ENVELOPES],
    pub velocity: f32,
}

impl Tail {
    pub fn clear(&mut self, lane: usize) {
        self.envelopes.iter_mut().for_each(|envelope| envelope.clear(lane));
        self.weight[lane] = 0.0;
        self.lanes &= !(1 << lane);
    }

    /// Leaves a lane's envelopes ringing on behind a strike that is softer by `ratio`.
    pub fn split_off(&mut self, lane: usize, voice: &Envelopes, velocity: f32, ratio: f32, fades: bool) {
        self.envelopes.iter_mut().zip(voice).for_each(|(ours, theirs)| ours.copy_lane(theirs, lane));
        (self.velocity[lane], self.weight[lane], self.fade[lane]) = (velocity, ratio - 1.0, 1.0);
        self.lanes |= 1 << lane;
        self.fading = self.fading & !(1 << lane) | u8::from(fades) << lane;
    }

    pub fn fade_out(&mut self, lane: usize) {
        self.fading |= 1 << lane;
    }

    /// Joins a lane's tail and its voice into one note again, at the level that they have together.
    ///
    /// If that note is the louder strike, returns its velocity and its gain against the voice's.
    pub fn merge_into(&mut self, lane: usize, voice: &mut Envelopes, velocity: f32) -> Option<(f32, f32)> {
        if self.lanes & (1 << lane) == 0 {
            return None;
        }
        let (own, ringing) = (voice[0].level[lane], self.weight(lane) * self.envelopes[0].level[lane]);
        // A tail that was let go must not be held again with the voice's key, nor the other way round.
        let alike = self.envelopes[0].is_gated(lane) == voice[0].is_gated(lane) && self.fading & (1 << lane) == 0;
        let louder = (alike || ringing > own).then(|| (self.velocity[lane], 1.0 + self.weight(lane)));
        let mut levels = self.blend(lane, voice, velocity).levels;
        levels[0] = (own + ringing) / louder.map_or(1.0, |(_, gain)| gain);
        for ((voice, tail), level) in voice.iter_mut().zip(&self.envelopes).zip(levels) {
            if louder.is_some() {
                voice.copy_lane(tail, lane);
            }
            voice.continue_from(lane, level);
        }
        self.clear(lane);
        louder
    }

    fn weight(&self, lane: usize) -> f32 {
        self.weight[lane] * smoothstep(self.fade[lane])
    }

    /// How loud it is, roughly.
    pub fn loudness(&self, lane: usize) -> f32 {
        self.envelopes[0].level[lane] * self.velocity[lane]
    }

    /// Moves on by one pass, and adds itself to the voices' `loudness`.
    #[inline(always)]
    pub fn advance<S: Simd>(
        &mut self,
        adsrs: &[Adsr<S>; ENVELOPES],
        stopping: LaneSet,
        sample_seconds: f32,
        loudness: &mut LaneBlock,
    ) {
        let simd = adsrs[0].curve.simd;
        for lane in members(self.lanes & stopping) {
            let gated = self.envelopes.iter_mut().filter(|envelope| envelope.is_gated(lane));
            gated.for_each(|envelope| envelope.release(lane));
        }
        for (envelope, adsr) in self.envelopes.iter_mut().zip(adsrs).skip(1) {
            envelope.advance_if_moving(adsr, sample_seconds * TICK as f32);
        }
        let mut curve = self.envelopes[0].trace(&adsrs[0], sample_seconds);
        let step = mask(simd, self.fading).select(splat(simd, sample_seconds / FADE_SECONDS), splat(simd, 0.0));
        let (weight, mut fade) = (load(simd, &self.weight), load(simd, &self.fade));
        for loudness in loudness {
            fade = (fade - step).max(0.0);
            let weight = weight * fade * fade * fade.mul_add(-2.0, 3.0);
            *loudness = curve.step().mul_add(weight, load(simd, loudness)).into();
        }
        self.fade = fade.into();
        let over = |&lane: &usize| {
            self.fade[lane] == 0.0 || (self.envelopes[0].level[lane] <= 0.0 && !self.envelopes[0].is_attacking(lane))
        };
        let over = members(self.lanes).filter(over).fold(0, |set, lane| set | 1 << lane);
        members(over).for_each(|lane| self.clear(lane));
    }

    /// The stronger of the two terms shapes the tone.
    pub fn blend(&self, lane: usize, voice: &Envelopes, velocity: f32) -> Blend {
        let (own, level) = (voice[0].level[lane], self.envelopes[0].level[lane]);
        let ringing = self.weight(lane) * level;
        let power = ringing * ringing / (ringing * ringing + own * own).max(1e-20);
        // All of G·E keeps its velocity, even where velocity changes only the tone.
        let kept = ((ringing + level * self.fade[lane]) / (ringing + own).max(1e-10)).min(1.0);
        let between = |from: f32, to: f32, share: f32| from + (to - from) * share;
        Blend {
            levels: std::array::from_fn(|i| between(voice[i].level[lane], self.envelopes[i].level[lane], power)),
            velocity: between(velocity, self.velocity[lane], kept),
        }
    }
}
