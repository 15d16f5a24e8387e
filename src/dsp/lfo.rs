//! Low-frequency oscillators, one in each lane, stepped once a tick.

use super::lanes::*;
use super::random::scramble;
use crate::choice::choices;

choices! {
    LfoShape { Sine = "sine", Triangle = "triangle", Saw = "saw", Square = "square", SampleHold = "sample-hold", Wander = "wander" }
}

impl LfoShape {
    pub fn jumps(self) -> bool {
        matches!(self, Self::Saw | Self::Square | Self::SampleHold)
    }
}

#[derive(Clone, Copy, Default)]
pub struct Lfo {
    /// 2³² is one cycle.
    phase: [u32; LANES],
    /// Counts cycles from a seed; the random shapes are a function of it.
    cycle: [u32; LANES],
}

impl Lfo {
    /// All lanes at the same point, a number of cycles from the start.
    pub fn after(cycles: f64, seed: u32) -> Self {
        let position = (cycles * 4_294_967_296.0) as u64;
        Self { phase: [position as u32; LANES], cycle: [seed.wrapping_add((position >> 32) as u32); LANES] }
    }

    pub fn restart(&mut self, lane: usize, seed: u32) {
        self.phase[lane] = 0;
        self.cycle[lane] = seed;
    }

    /// Moves on by less than one cycle.
    #[inline(always)]
    pub fn advance<S: Simd>(&mut self, cycles: V<S>) {
        let simd = cycles.simd;
        let before = Bits::load_array(simd, self.phase);
        let after = before + to_phase(cycles.min(0.49));
        let cycle = Bits::load_array(simd, self.cycle);
        self.cycle = after.simd_lt(before).select(cycle + 1, cycle).into();
        self.phase = after.into();
    }

    /// From -1 to 1.
    #[inline(always)]
    pub fn value<S: Simd>(&self, simd: S, shape: LfoShape) -> V<S> {
        let phase = Bits::load_array(simd, self.phase);
        let cycle = Bits::load_array(simd, self.cycle);
        let falling = -signed_fraction(phase + 0x8000_0000);
        match shape {
            LfoShape::Sine => quarter_sine(triangle(phase)),
            LfoShape::Triangle => triangle(phase),
            LfoShape::Saw => falling,
            LfoShape::Square => splat(simd, 1.0).copysign(falling),
            LfoShape::SampleHold => signed_fraction(scramble(cycle)),
            LfoShape::Wander => {
                let (from, to) = (signed_fraction(scramble(cycle)), signed_fraction(scramble(cycle + 1)));
                (to - from).mul_add(quarter_sine(falling).mul_add(-0.5, 0.5), from)
            }
        }
    }
}

/// `points` values over a number of cycles, for drawing.
pub fn outline(shape: LfoShape, cycles: f32, points: usize) -> Vec<f32> {
    fearless_simd::dispatch!(fearless_simd::Level::baseline(), simd => {
        let mut lfo = Lfo::after(0.0, 2);
        let step = |_| {
            let value = lfo.value(simd, shape)[0];
            lfo.advance(splat(simd, cycles / points as f32));
            value
        };
        (0..points).map(step).collect()
    })
}
