//! Low-frequency oscillators, one in each lane, stepped once a tick.

use super::lanes::*;
use super::random::scramble;
use crate::choice::choices;

choices! {
    LfoShape { Sine = "sine", Triangle = "triangle", Saw = "saw", Square = "square", SampleHold = "sample-hold", Wander = "wander",
    Drawn = "drawn", Steps = "steps" }
}

impl LfoShape {
    pub fn jumps(self) -> bool {
        matches!(self, Self::Saw | Self::Square | Self::SampleHold | Self::Steps)
    }

    pub fn has_points(self) -> bool {
        matches!(self, Self::Drawn | Self::Steps)
    }
}

pub const MOST_POINTS: usize = 32;

/// The levels of a shape of one's own, each from -1 to 1.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Points {
    levels: [f32; MOST_POINTS],
    count: usize,
}

impl Points {
    /// Without any, it is a stair of eight that goes down.
    pub fn new(given: &[f32]) -> Self {
        if given.is_empty() {
            return Self::new(&[1.0, 0.75, 0.5, 0.25, 0.0, -0.25, -0.5, -0.75]);
        }
        let levels = std::array::from_fn(|index| given.get(index).copied().unwrap_or(0.0));
        Self { levels, count: given.len().min(MOST_POINTS) }
    }

    pub fn levels(&self) -> &[f32] {
        &self.levels[..self.count]
    }

    /// Drawn points are joined by lines. A loop has one more line, from the last point back to the first.
    fn at(&self, phase: u32, Waveform { shape, once, .. }: Waveform) -> f32 {
        let is_drawn = shape == LfoShape::Drawn;
        let place = u64::from(phase) * (self.count - usize::from(is_drawn && once)) as u64;
        let (index, share) = ((place >> 32) as usize, place as u32 as f32 / 4_294_967_296.0);
        let [from, to] =
            [index, if index + 1 < self.count { index + 1 } else { 0 }].map(|index| self.levels[index % MOST_POINTS]);
        if is_drawn { from + (to - from) * share } else { from }
    }
}

#[derive(Clone, Copy)]
pub struct Waveform<'a> {
    pub shape: LfoShape,
    pub points: &'a Points,
    /// Whether it stays where its first cycle ends.
    pub once: bool,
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
    pub fn advance<S: Simd>(&mut self, cycles: V<S>, once: bool) {
        let simd = cycles.simd;
        let before = Bits::load_array(simd, self.phase);
        let after = before + to_phase(cycles.min(0.49));
        if once {
            self.phase = after.simd_lt(before).select(Bits::splat(simd, u32::MAX), after).into();
            return;
        }
        let cycle = Bits::load_array(simd, self.cycle);
        self.cycle = after.simd_lt(before).select(cycle + 1, cycle).into();
        self.phase = after.into();
    }

    /// From -1 to 1.
    #[inline(always)]
    pub fn value<S: Simd>(&self, simd: S, waveform: Waveform) -> V<S> {
        let phase = Bits::load_array(simd, self.phase);
        let cycle = Bits::load_array(simd, self.cycle);
        let falling = -signed_fraction(phase + 0x8000_0000);
        match waveform.shape {
            LfoShape::Drawn | LfoShape::Steps => load(simd, &self.read(waveform)),
            LfoShape::Sine => quarter_sine(triangle(phase)),
            LfoShape::Triangle => triangle(phase),
            LfoShape::Saw => falling,
            LfoShape::Square => splat(simd, 1.0).copysign(falling),
            LfoShape::SampleHold => signed_fraction(scramble(cycle)),
            LfoShape::Wander => self.wander(simd),
        }
    }

    #[inline(always)]
    pub fn wander<S: Simd>(&self, simd: S) -> V<S> {
        let (phase, cycle) = (Bits::load_array(simd, self.phase), Bits::load_array(simd, self.cycle));
        let (from, to) = (signed_fraction(scramble(cycle)), signed_fraction(scramble(cycle + 1)));
        (to - from).mul_add(quarter_sine(-signed_fraction(phase + 0x8000_0000)).mul_add(-0.5, 0.5), from)
    }

    #[inline(never)]
    fn read(&self, waveform: Waveform) -> Lanes {
        self.phase.map(|phase| waveform.points.at(phase, waveform))
    }
}

/// `points` values over a number of cycles, for drawing.
pub fn outline(waveform: Waveform, cycles: f32, points: usize) -> Vec<f32> {
    baseline!(simd => {
        let mut lfo = Lfo::after(0.0, 2);
        let step = |_| {
            let value = lfo.value(simd, waveform)[0];
            lfo.advance(splat(simd, cycles / points as f32), waveform.once);
            value
        };
        (0..points).map(step).collect()
    })
}
