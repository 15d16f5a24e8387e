//! Where unison's copies stand, in pitch and between the sides.

use super::{Sweep, Sweeps};
use crate::dsp::Ramp;
use crate::dsp::lanes::*;

pub const MAX_UNISON: usize = 16;

/// Detuned copies of a tone.
#[derive(Clone, Copy)]
pub struct Unison {
    pub copies: usize,
    /// Natural logarithm of the outermost copy's frequency ratio.
    pub detune: f32,
    pub spread: Ramp,
}

/// Of some number of copies, each from -1 to 1.
#[derive(Clone, Copy)]
struct Layout {
    pitches: [f32; MAX_UNISON],
    pans: [f32; MAX_UNISON],
}

/// For one copy, for two, and so on.
static LAYOUTS: [Layout; MAX_UNISON] = {
    let mut layouts = [Layout { pitches: [0.0; MAX_UNISON], pans: [0.0; MAX_UNISON] }; MAX_UNISON];
    let mut last = 1;
    while last < MAX_UNISON {
        let mut copy = 0;
        while copy <= last {
            let place = (2.0 * copy as f32 - last as f32) / last as f32;
            // Uneven gaps keep the copies from beating all at one rate.
            layouts[last].pitches[copy] = place * (0.7 + 0.3 * place.abs());
            // Neighbours in pitch go to opposite sides, so that neither side is sharp.
            let from_outside = if place < 0.0 { copy } else { last - copy };
            layouts[last].pans[copy] = if from_outside % 2 == 0 { place } else { -place };
            copy += 1;
        }
        last += 1;
    }
    layouts
};

impl Unison {
    pub const SINGLE: Self = Self { copies: 1, detune: 0.0, spread: Ramp::steady(0.0) };

    #[inline(always)]
    fn layout(self) -> &'static Layout {
        &LAYOUTS[self.copies.wrapping_sub(1) % MAX_UNISON]
    }

    #[inline(always)]
    pub(super) fn sweep(self, copy: usize, centre: Sweep) -> Sweep {
        let detune = self.detune * self.layout().pitches[copy];
        centre.scaled(detune * (1.0 + 0.5 * detune))
    }

    #[inline(always)]
    pub(super) fn pan(self, copy: usize) -> f32 {
        self.layout().pans[copy]
    }

    /// The first or the second eight copies, if there are any: their lanes, sweeps and pans.
    #[inline(always)]
    pub(super) fn eight<S: Simd>(
        self,
        simd: S,
        index: usize,
        centre: Sweep,
    ) -> Option<(LaneSet, Sweeps, &'static Lanes)> {
        let (lanes, Layout { pitches, pans }) =
            ((((1u32 << self.copies) - 1) >> (index * LANES)) as LaneSet, self.layout());
        if lanes == 0 {
            return None;
        }
        let detune = load(simd, &pitches.as_chunks().0[index]) * self.detune;
        Some((lanes, centre.fanned(detune * detune.mul_add(0.5, 1.0)), &pans.as_chunks().0[index]))
    }

    /// The gain at which all together have the power of one.
    #[inline(always)]
    pub(super) fn share(self) -> f32 {
        (self.copies as f32).sqrt().recip()
    }
}
