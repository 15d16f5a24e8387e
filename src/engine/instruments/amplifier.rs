//! The last stage of eight voices: level, pan, the envelope, and the fade of a stolen voice.

use std::f32::consts::SQRT_2;

use crate::dsp::TICK;
use crate::dsp::envelope::Curve;
use crate::dsp::lanes::*;
use crate::engine::instruments::Scratch;
use crate::engine::modulation::{Modulators, VoiceContext};
use crate::patch::Voice;

/// Six sines at full velocity stay under the limiter's ceiling.
pub const VOICE_GAIN: f32 = 0.15;
const STEAL_SECONDS: f32 = 0.008;

#[derive(Clone, Copy, Default)]
pub struct Amplifier {
    /// From 1 to 0 once a voice is stolen.
    fade: Lanes,
    gains: [LaneRamp; 2],
    inputs: [Steady; 2],
    pub stolen: LaneSet,
}

impl Amplifier {
    pub fn reset(&mut self, lane: usize) {
        self.fade[lane] = 1.0;
        self.stolen &= !(1 << lane);
    }

    /// Makes a voice's gain jump.
    pub fn scale(&mut self, lane: usize, factor: f32) {
        self.gains.iter_mut().for_each(|gain| gain.scale(lane, factor));
    }

    /// How loud a voice is meant to be, on the two sides together.
    pub fn gain(&self, lane: usize) -> f32 {
        self.gains[0].goals()[lane].hypot(self.gains[1].goals()[lane]) / SQRT_2
    }

    /// The stolen voices that have gone.
    #[inline(always)]
    pub fn faded<S: Simd>(&self, simd: S) -> LaneSet {
        set_of(load(simd, &self.fade).simd_le(0.0))
    }

    /// Works out this pass's gains. The `key` of each voice and its channel's `pan` place it, and `force` is the gain of its velocity.
    #[inline(always)]
    pub fn advance<S: Simd>(
        &mut self,
        context: &VoiceContext,
        from: &Modulators,
        [key, force, pan]: [V<S>; 3],
        alive: LaneSet,
        jump: Mask<S>,
    ) {
        let simd = key.simd;
        let fade = load(simd, &self.fade);
        let fade = mask(simd, self.stolen).select((fade - context.timing.pass_seconds / STEAL_SECONDS).max(0.0), fade);
        self.fade = fade.into();

        let level = from.get(simd, context, Voice::Level) * from.channel_gain(simd, context) * force;
        let gain = level * fade * fade * fade.mul_add(-2.0, 3.0) * (VOICE_GAIN * SQRT_2);
        let gain = mask(simd, alive).select(gain, splat(simd, 0.0));

        let by_key = ((key - 60.0) * (1.0 / 24.0)) * from.get(simd, context, Voice::KeyPan);
        let pan = (from.get(simd, context, Voice::Pan) + pan + by_key).max(-1.0).min(1.0);
        if self.inputs[0].holds(gain, jump) & self.inputs[1].holds(pan, jump) {
            return;
        }
        let jump = jump | mask(simd, !alive);
        self.gains[0].advance(gain * quarter_sine(pan.mul_add(-0.5, 0.5)), jump);
        self.gains[1].advance(gain * quarter_sine(pan.mul_add(0.5, 0.5)), jump);
    }

    /// Adds the scratch's signal to its mix, or replaces the mix if this is the `first` group.
    ///
    /// The envelope is the `curve`, or else the scratch's loudness.
    #[inline(always)]
    pub fn mix<S: Simd>(&self, simd: S, curve: Option<Curve<S>>, sides: usize, scratch: &mut Scratch, first: bool) {
        let Scratch { signal, loudness, mix, .. } = scratch;
        let signal = [&signal[0], &signal[sides - 1]];
        match curve {
            Some(mut curve) => self.amplify(
                simd,
                signal,
                mix,
                first,
                #[inline(always)]
                |_| curve.step(),
            ),
            None => self.amplify(
                simd,
                signal,
                mix,
                first,
                #[inline(always)]
                |i| load(simd, &loudness[i]),
            ),
        }
    }

    /// The same, with any envelope.
    #[inline(always)]
    pub fn amplify<S: Simd>(
        &self,
        simd: S,
        signal: [&LaneBlock; 2],
        mix: &mut [LaneBlock; 2],
        first: bool,
        mut envelope: impl FnMut(usize) -> V<S>,
    ) {
        let gains = [self.gains[0].line(simd), self.gains[1].line(simd)];
        for i in 0..TICK {
            let level = envelope(i);
            for side in 0..2 {
                let (voice, gain) = (load(simd, &signal[side][i]) * level, gains[side].at(i));
                mix[side][i] = if first { voice * gain } else { voice.mul_add(gain, load(simd, &mix[side][i])) }.into();
            }
        }
    }
}
