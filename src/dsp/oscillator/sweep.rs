//! How a phase moves across a tick.

use fearless_simd::i32x8;

use super::CYCLE;
use crate::dsp::TICK;
use crate::dsp::lanes::*;
use crate::dsp::spline::Phases;

/// How many growths a whole tick adds up.
const TICKS_GROWTHS: u32 = (TICK * (TICK + 1) / 2) as u32;

/// A step of phase for each sample, which itself grows evenly across a tick. 2³² is one cycle.
#[derive(Clone, Copy)]
pub struct Sweep {
    pub(super) step: i32,
    pub(super) growth: i32,
}

impl Sweep {
    #[inline(always)]
    pub(super) fn scaled(self, excess: f32) -> Self {
        let scale =
            |value: i32| value.wrapping_add(((i64::from(value) * i64::from((excess * CYCLE) as i32)) >> 32) as i32);
        Self { step: scale(self.step), growth: scale(self.growth) }
    }

    /// The same for eight excesses.
    #[inline(always)]
    pub(super) fn fanned<S: Simd>(self, excess: V<S>) -> Sweeps {
        let (steps, growths): (i32x8<S>, i32x8<S>) =
            ((excess * self.step as f32).floor().to_int(), (excess * self.growth as f32).floor().to_int());
        Sweeps { steps: (steps + self.step).into(), growths: (growths + self.growth).into() }
    }

    /// Moves a phase on by one tick.
    #[inline(always)]
    pub(super) fn skip(self, phase: &mut u32) {
        let growths = (self.growth as u32).wrapping_mul(TICKS_GROWTHS);
        *phase = phase.wrapping_add((self.step as u32).wrapping_mul(TICK as u32)).wrapping_add(growths);
    }

    /// Writes the phases of one tick, and leaves `phase` at the start of the next.
    ///
    /// Phases that were only just written are slow to read one by one, so callers run all their
    /// sweeps before they read any table.
    #[inline(always)]
    pub(super) fn run<S: Simd>(self, simd: S, phase: &mut u32, out: &mut Phases) {
        const STEPS: [u32; LANES] = [0, 1, 2, 3, 4, 5, 6, 7];
        const GROWTHS: [u32; LANES] = [0, 1, 3, 6, 10, 15, 21, 28];
        let (step, growth, steps) = (self.step as u32, self.growth as u32, Bits::load_array(simd, STEPS));
        let mut phases = steps * step + Bits::load_array(simd, GROWTHS) * growth + *phase;
        let mut stride = (steps * 8 + 36) * growth + step.wrapping_mul(8);
        for chunk in chunks_mut(out) {
            *chunk = phases.into();
            phases += stride;
            stride += growth.wrapping_mul(64);
        }
        *phase = phases[0];
    }
}

/// The sweeps of eight voices.
#[derive(Clone, Copy, Default)]
pub struct Sweeps {
    steps: [i32; LANES],
    growths: [i32; LANES],
}

impl Sweeps {
    /// Frequencies must be below one half.
    #[inline(always)]
    pub fn new<S: Simd>(simd: S, frequency: &LaneRamp) -> Self {
        let (from, to) = frequency.ends(simd);
        Self { steps: truncate(from * CYCLE), growths: truncate((to - from) * (CYCLE / TICK as f32)) }
    }

    /// The steps and the growths.
    #[inline(always)]
    pub(super) fn bits<S: Simd>(&self, simd: S) -> (Bits<S>, Bits<S>) {
        (i32x8::load_array_ref(simd, &self.steps).bitcast(), i32x8::load_array_ref(simd, &self.growths).bitcast())
    }

    /// Where phases will be in a tick.
    #[inline(always)]
    pub(super) fn after<S: Simd>(&self, phases: Bits<S>) -> Bits<S> {
        let (steps, growths) = self.bits(phases.simd);
        phases + steps * TICK as u32 + growths * TICKS_GROWTHS
    }

    #[inline(always)]
    pub fn lane(&self, lane: usize) -> Sweep {
        Sweep { step: self.steps[lane], growth: self.growths[lane] }
    }
}
