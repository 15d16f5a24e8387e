//! Ways to bend an oscillator's cycle out of shape. At an amount of zero each leaves it as it is.

use std::f32::consts::{FRAC_PI_2, PI, TAU};

use super::lanes::*;
use super::spline::Phases;
use super::{Block, Ramp, TICK};
use crate::choice::choices;

choices! { Warp { Off = "off", Bend = "bend", Squeeze = "squeeze", Formant = "formant", Fold = "fold" } }

/// Samples over which a restart fades from the old cycle to the new one.
const FADE: f32 = 5.0;
/// At 1 the slow half of a bend would stand still.
const DEEPEST_BEND: f32 = 0.9;

impl Warp {
    /// What an amount from 0 to 1 comes to: a bend's depth, a fold's gain, or how much faster the wave runs.
    #[inline(always)]
    pub fn depth<S: Simd>(self, amount: V<S>) -> V<S> {
        match self {
            Self::Off | Self::Bend => amount * DEEPEST_BEND,
            Self::Squeeze => exp2(amount * 3.0),
            Self::Formant => exp2(amount * 4.0),
            Self::Fold => amount.mul_add(5.0, 1.0),
        }
    }

    /// Whether the wave runs `depth` times as fast, and so has room for fewer harmonics.
    pub fn hurries(self) -> bool {
        matches!(self, Self::Squeeze | Self::Formant)
    }

    /// The highest frequency that matters afterwards, in a wave that reached to `top`.
    #[inline(always)]
    pub fn reach<S: Simd>(self, depth: V<S>, top: V<S>, fundamental: V<S>) -> V<S> {
        match self {
            Self::Off => top,
            Self::Bend => top.mul_add((depth + 1.0) * (depth + 1.0), fundamental * depth.sqrt() * 24.0),
            Self::Squeeze | Self::Formant => restart_reach(top * depth, fundamental * depth),
            Self::Fold => top * (depth - 1.0).mul_add(FRAC_PI_2, ((depth - 1.0) * 20.0).sqrt().min(5.0) + 1.0),
        }
    }

    /// One cycle of it, for drawing. `wave` takes a phase from 0 to 1.
    pub fn outline(self, amount: f32, wave: impl Fn(f32) -> f32, phase: f32) -> f32 {
        if self == Self::Off {
            return wave(phase);
        }
        let depth = baseline!(simd => self.depth(splat(simd, amount))[0]);
        let bend = |phase: f32| phase + depth * (1.0 - (TAU * phase).cos()) / TAU;
        match self {
            Self::Off | Self::Bend => wave(bend(bend(phase)).fract()),
            Self::Squeeze if phase * depth > 1.0 => 0.0,
            Self::Squeeze => wave((phase * depth).fract()),
            Self::Formant => {
                wave((phase * depth).fract()) * (1.0 + window_depth(depth) * ((PI * phase).sin().powi(4) - 1.0))
            }
            Self::Fold => wave(phase) + ((FRAC_PI_2 * depth * wave(phase)).sin() - wave(phase)) * fold_share(depth),
        }
    }
}

/// The same as `Warp::reach`, for a wave that restarts. What its fades leave falls by 24 dB an octave.
#[inline(always)]
pub fn restart_reach<S: Simd>(top: V<S>, restarts: V<S>) -> V<S> {
    restarts.sqrt().sqrt().mul_add(2.4, top)
}

/// Hurries through the first half of the cycle and lingers over the second; twice, to go further than one sine can.
#[inline(always)]
pub fn bend<S: Simd>(simd: S, phases: &Phases, depth: Ramp) -> Phases {
    let mut bent = *phases;
    for (chunk, phases) in chunks_mut(&mut bent).iter_mut().enumerate() {
        let (mut phase, depth) = (Bits::load_array_ref(simd, phases), ramp_chunk(simd, depth, chunk) * (1.0 / TAU));
        for _ in 0..2 {
            phase += to_phase((1.0 - quarter_sine(triangle(phase + 0x4000_0000))) * depth);
        }
        *phases = phase.into();
    }
    bent
}

/// Adds `wave`, folded and times `gain`, to `out`.
#[inline(always)]
pub fn fold<S: Simd>(simd: S, wave: &Block, depth: Ramp, gain: Ramp, out: &mut Block) {
    for (chunk, (wave, out)) in chunks(wave).iter().zip(chunks_mut(out)).enumerate() {
        let (wave, share) = (load(simd, wave), ramp_chunk(simd, depth.map(fold_share), chunk));
        let folded = (sine(wave * ramp_chunk(simd, depth, chunk) * 0.25) - wave).mul_add(share, wave);
        *out = folded.mul_add(ramp_chunk(simd, gain, chunk), load(simd, out)).into();
    }
}

#[inline(always)]
fn fold_share(depth: f32) -> f32 {
    (2.0 * (depth - 1.0)).min(1.0)
}

#[inline(always)]
fn window_depth(ratio: f32) -> f32 {
    (ratio - 1.0).min(1.0)
}

/// One run of a wave that starts anew with each cycle of a master.
pub struct Run {
    pub phases: Phases,
    pub gains: Block,
}

/// The run that is ending and the one that begins, with a short, smooth fade between them.
///
/// The wave goes `ratio` times as fast as the master, whose frequency is `step`. With `Warp::Off` this is hard sync.
#[inline(always)]
pub fn restart<S: Simd>(simd: S, warp: Warp, master: &Phases, step: f32, ratio: Ramp) -> [Run; 2] {
    #[inline(always)]
    fn ease<S: Simd>(x: V<S>) -> V<S> {
        let x = x.max(-1.0).min(1.0);
        let square = x * x;
        square.mul_add(3.0 / 16.0, -10.0 / 16.0).mul_add(square, 15.0 / 16.0).mul_add(x, 0.5)
    }
    let mut runs = [const { Run { phases: [0; TICK], gains: [0.0; TICK] } }; 2];
    let steepness = (2.0 / (FADE * step.max(1e-9))).max(2.0);
    // Both shapes lose power as they narrow; this gives half of it back.
    let makeup = match warp {
        Warp::Squeeze => ratio.map(|ratio| ratio.sqrt().sqrt()),
        Warp::Formant => ratio.map(|ratio| 1.0 + 0.4 * window_depth(ratio)),
        _ => Ramp::steady(1.0),
    };
    for (chunk, master) in chunks(master).iter().enumerate() {
        let since_restart = signed_fraction(Bits::load_array_ref(simd, master)) * 0.5;
        let (speed, mut level) = (ramp_chunk(simd, ratio, chunk), ramp_chunk(simd, makeup, chunk));
        let length = if warp == Warp::Squeeze { 1.0 / speed } else { splat(simd, 1.0) };
        if warp == Warp::Formant {
            let hann = quarter_sine(since_restart * 2.0) * quarter_sine(since_restart * 2.0);
            level *= hann.mul_sub(hann, 1.0).mul_add(ramp_chunk(simd, ratio.map(window_depth), chunk), 1.0);
        }
        for (run, age) in runs.iter_mut().zip([since_restart + 1.0, since_restart]) {
            chunks_mut(&mut run.phases)[chunk] = to_phase(age * speed).into();
            chunks_mut(&mut run.gains)[chunk] =
                (ease(age * steepness) * ease((length - age) * steepness) * level).into();
        }
    }
    runs
}
