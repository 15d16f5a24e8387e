//! The level of something that is struck and dies away, in eight lanes.

use crate::dsp::lanes::*;

/// How much of the weaker of two strikes adds to the power of the stronger.
const ADDING: f32 = 0.3;

#[derive(Clone, Copy, Default)]
pub struct Decay {
    goal: Lanes,
    /// Two smoothers in a row, so that a strike has no corner.
    levels: [Lanes; 2],
}

impl Decay {
    pub fn clear(&mut self, lane: usize) {
        self.levels.iter_mut().chain([&mut self.goal]).for_each(|level| level[lane] = 0.0);
    }

    #[inline(always)]
    pub fn level<S: Simd>(&self, simd: S) -> V<S> {
        load(simd, &self.goal)
    }

    #[inline(always)]
    pub fn above<S: Simd>(&self, simd: S, level: f32) -> LaneSet {
        set_of(self.level(simd).simd_gt(level))
    }

    /// Strikes each lane at the frame `at`. The rates are per sample, and the level never passes 1.
    #[inline(always)]
    pub fn run<S: Simd>(&mut self, at: V<S>, force: V<S>, [rise, decay]: [V<S>; 2], out: &mut LaneBlock) {
        let (simd, rise, keep) = (at.simd, rise / (rise + 1.0), 1.0 - decay.min(0.5));
        let (mut goal, mut halfway, mut level) =
            (self.level(simd), load(simd, &self.levels[0]), load(simd, &self.levels[1]));
        let (stronger, weaker) = (goal.max(force), goal.min(force));
        let struck = (weaker * weaker).mul_add(ADDING, stronger * stronger).sqrt().min(1.0);
        for (i, out) in out.iter_mut().enumerate() {
            goal = at.simd_eq(i as f32).select(struck, goal * keep);
            halfway = (goal - halfway).mul_add(rise, halfway);
            level = (halfway - level).mul_add(rise, level);
            *out = level.into();
        }
        (self.goal, self.levels) = (goal.into(), [halfway.into(), level.into()]);
    }
}
