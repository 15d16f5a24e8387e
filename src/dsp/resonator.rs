//! Two-pole resonators, thirty-two at a time.
//!
//! Each keeps its place and its last step, rather than two places, which holds the pitch of a low
//! mode in single precision. Four vectors run side by side, since each waits on its last sample.

use super::TICK;
use super::lanes::*;

pub const VECTORS: usize = 4;
/// A mode that is pushed higher stays here, and dies at once.
pub const HIGHEST: f32 = 0.48;

/// How thirty-two modes move.
#[derive(Clone, Copy, Default)]
pub struct Modes {
    /// The pull of the place on the step.
    pull: [Lanes; VECTORS],
    /// What is left of a step after a sample.
    keep: [Lanes; VECTORS],
}

/// Where they are.
#[derive(Clone, Copy, Default)]
pub struct Motion {
    pub place: [Lanes; VECTORS],
    pub step: [Lanes; VECTORS],
}

impl Modes {
    /// `decay` is in nepers per sample.
    #[inline(always)]
    pub fn tune<S: Simd>(&mut self, vector: usize, frequency: V<S>, decay: V<S>) {
        let loss = frequency.simd_lt(HIGHEST).select(decay.min(0.2), splat(decay.simd, 0.2));
        let (loss, sine) = (loss * loss.mul_add(-0.5, 1.0), quarter_sine(frequency.min(HIGHEST) * 2.0));
        self.pull[vector] = loss.mul_add(loss, (1.0 - loss) * sine * sine * 4.0).into();
        self.keep[vector] = ((1.0 - loss) * (1.0 - loss)).into();
    }

    /// The step that a mode has for each unit of its cosine, which is also the force that gives it that.
    #[inline(always)]
    pub fn slope<S: Simd>(&self, simd: S, vector: usize) -> V<S> {
        let pull = load(simd, &self.pull[vector]);
        (pull * pull.mul_add(-0.25, 1.0)).max(1e-12).sqrt()
    }

    /// The sine and the cosine of each mode's phase, times its amplitude.
    #[inline(always)]
    pub fn phasor<S: Simd>(&self, simd: S, vector: usize, motion: &Motion) -> [V<S>; 2] {
        let (place, pull) = (load(simd, &motion.place[vector]), load(simd, &self.pull[vector]));
        [place, (load(simd, &motion.step[vector]) - place * pull * 0.5) / self.slope(simd, vector)]
    }

    #[inline(always)]
    pub fn set_phasor<S: Simd>(&self, vector: usize, motion: &mut Motion, [sine, cosine]: [V<S>; 2]) {
        let pull = load(sine.simd, &self.pull[vector]);
        motion.place[vector] = sine.into();
        motion.step[vector] = cosine.mul_add(self.slope(sine.simd, vector), sine * pull * 0.5).into();
    }

    /// Whether every mode's amplitude is under `level`, within a factor of two or so.
    #[inline(always)]
    pub fn is_quiet<S: Simd>(&self, simd: S, motion: &Motion, level: f32) -> bool {
        let mut excess = splat(simd, -1.0);
        for vector in 0..VECTORS {
            let (place, step) = (load(simd, &motion.place[vector]), load(simd, &motion.step[vector]));
            excess =
                excess.max(place.mul_sub(place, level * level).mul_add(load(simd, &self.pull[vector]), step * step));
        }
        excess.simd_le(0.0).all_true()
    }

    /// Runs for one tick. `each` gets every sample's places, and may push on the steps.
    #[inline(always)]
    pub fn ring<S: Simd>(
        &self,
        simd: S,
        motion: &mut Motion,
        mut each: impl FnMut(usize, [V<S>; VECTORS], &mut [V<S>; VECTORS]),
    ) {
        let (pull, keep) = (load_all(simd, &self.pull), load_all(simd, &self.keep));
        let (mut place, mut step) = (load_all(simd, &motion.place), load_all(simd, &motion.step));
        for i in 0..TICK {
            each(i, place, &mut step);
            for vector in 0..VECTORS {
                step[vector] = (-pull[vector]).mul_add(place[vector], step[vector] * keep[vector]);
                place[vector] += step[vector];
            }
        }
        for vector in 0..VECTORS {
            (motion.place[vector], motion.step[vector]) = (place[vector].into(), step[vector].into());
        }
    }
}

impl Motion {
    #[inline(always)]
    pub fn add(&mut self, other: &Self, share: f32) {
        for (own, other) in [(&mut self.place, &other.place), (&mut self.step, &other.step)] {
            own.as_flattened_mut().iter_mut().zip(other.as_flattened()).for_each(|(own, other)| *own += other * share);
        }
    }
}

#[inline(always)]
pub fn load_all<S: Simd>(simd: S, [a, b, c, d]: &[Lanes; VECTORS]) -> [V<S>; VECTORS] {
    [load(simd, a), load(simd, b), load(simd, c), load(simd, d)]
}
