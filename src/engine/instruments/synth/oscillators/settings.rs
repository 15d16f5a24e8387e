//! One oscillator's settings over a pass, in eight voices.

use std::f32::consts::LN_2;

use crate::dsp::lanes::*;
use crate::dsp::oscillator::{Coupling, Sweeps, Tone};
use crate::dsp::wavetable::{MAX_HARMONICS, Wavetable};
use crate::engine::modulation::VoiceContext;
use crate::patch::Warp;

/// Under the Nyquist frequency even with unison's detuning.
const HIGHEST: f32 = 0.47;

#[derive(Clone, Copy, Default)]
pub struct Settings {
    pub pitch: Steady,
    pub frequency: LaneRamp,
    pub level: LaneRamp,
    pub sweeps: Sweeps,
    pub harmonics: [i32; LANES],
    pub position: LaneRamp,
    pub width: LaneRamp,
    pub spread: LaneRamp,
    pub detune: Lanes,
    pub warp_depth: LaneRamp,
    /// The lanes in which it is heard.
    pub heard: LaneSet,
}

impl Settings {
    #[inline(always)]
    pub fn set_level<S: Simd>(&mut self, level: V<S>, jump: Mask<S>) {
        self.level.advance(level, jump);
        self.heard = self.level.nonzero(level.simd);
    }

    /// Also returns how many harmonics fit.
    #[inline(always)]
    pub fn set_frequency<S: Simd>(
        &mut self,
        context: &VoiceContext,
        raw: bool,
        frequency: V<S>,
        jump: Mask<S>,
    ) -> V<S> {
        let simd = frequency.simd;
        self.frequency.advance(frequency.min(HIGHEST), jump);
        self.sweeps = Sweeps::new(simd, &self.frequency);
        let fitting = frequency.simd_lt(HIGHEST).select(context.timing.bandwidth / frequency, splat(simd, 0.0));
        let harmonics = if raw { splat(simd, MAX_HARMONICS as f32) } else { fitting };
        self.harmonics = whole_harmonics(harmonics);
        harmonics
    }

    /// Takes unison's detuning, and returns how many `harmonics` still fit in its highest copy.
    #[inline(always)]
    pub fn set_detune<S: Simd>(&mut self, cents: V<S>, harmonics: V<S>) -> V<S> {
        let detune = cents * (LN_2 / 1200.0);
        let harmonics = harmonics * (1.0 - detune);
        (self.detune, self.harmonics) = (detune.into(), whole_harmonics(harmonics));
        harmonics
    }

    /// Takes a warp's amount, and returns how many `harmonics` still fit.
    #[inline(always)]
    pub fn set_warp<S: Simd>(&mut self, warp: Warp, amount: V<S>, mut harmonics: V<S>, jump: Mask<S>) -> V<S> {
        let mut depth = warp.depth(amount);
        if warp.hurries() {
            // The fundamental itself must stay in the audible band.
            depth = depth.min((harmonics * 0.7).max(1.0));
            harmonics /= depth;
            self.harmonics = whole_harmonics(harmonics);
        }
        self.warp_depth.advance(depth, jump);
        harmonics
    }

    #[inline(always)]
    pub fn tone<'a>(&self, lane: usize, table: &'a Wavetable, warp: Warp) -> Tone<'a> {
        Tone {
            table,
            sweep: self.sweeps.lane(lane),
            harmonics: self.harmonics[lane] as u32,
            gain: self.level.lane(lane),
            position: self.position.lane(lane),
            width: self.width.lane(lane),
            coupling: Coupling::Free,
            warp,
            warp_depth: self.warp_depth.lane(lane),
        }
    }
}

#[inline(always)]
pub fn whole_harmonics<S: Simd>(harmonics: V<S>) -> [i32; LANES] {
    truncate(harmonics.min(MAX_HARMONICS as f32))
}
