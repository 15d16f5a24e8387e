//! Saws and pulses without a table. A saw is a line, less a band-limited step where an edge is
//! near, and the lines of unison's copies add up to one. So only edges cost anything.

use fearless_simd::{f32x16, i32x8};

use super::{CYCLE, Oscillator, Sweeps, Tone, Unison};
use crate::dsp::blep::{Blep, Places};
use crate::dsp::lanes::*;
use crate::dsp::wavetable::{MAX_HARMONICS, Wavetable};
use crate::dsp::{Block, PROGRESS, Ramp, TICK};

/// With fewer, more than two edges could be near.
const FEWEST_HARMONICS: i32 = 28;
/// The share by which an edge may come sooner or later than its pitch alone would have it.
const MOST_DRIFT: f32 = 0.125;
const HALF_CYCLE: u32 = 1 << 31;
/// Those of a phase that a float has no room for. They repeat every few ticks, so rounding them off would leave a tone.
const FINE_BITS: u32 = 0x3ff;
const MIDDLE: u32 = TICK as u32 / 2;

/// Eight saws over one tick.
struct Outlines {
    /// Of each line, as a polynomial in the samples from the middle of the tick.
    terms: [Lanes; 3],
    /// The last before the middle, and the first after.
    edges: [Places; 2],
    height: f32,
}

impl Outlines {
    /// Their edges are at the ends of their cycles.
    #[inline(always)]
    fn new<S: Simd>(blep: &Blep, phases: Bits<S>, steps: Bits<S>, growths: Bits<S>, height: f32) -> Self {
        let middle = phases + steps * MIDDLE + growths * (MIDDLE * (MIDDLE + 1) / 2);
        let growth = cycles(growths);
        let speed = growth.mul_add(MIDDLE as f32 + 0.5, cycles(steps));
        let (level, period, mut edges) =
            (cycles((middle + HALF_CYCLE) & !FINE_BITS), 1.0 / speed, [Places::default(); 2]);
        for (edges, end) in edges.iter_mut().zip([-0.5, 0.5]) {
            // A float cannot place an edge finely enough, but the exact phase at the nearest sample can.
            let samples = ((end - level) * period).round_ties_even();
            let whole: Bits<S> = samples.to_int::<i32x8<S>>().bitcast::<Bits<S>>() + MIDDLE;
            let there = phases + steps * whole + growths * ((whole * (whole + 1)) >> 1u32);
            *edges = blep.place(samples, cycles(there) / growth.mul_add(samples, speed));
        }
        // The line must start from before a step that is still to be taken away.
        let level = mask(phases.simd, edges[0].near).select(level + 1.0, level);
        let level = level.mul_add(height, cycles(middle & FINE_BITS) * height);
        Self { terms: [level.into(), (speed * height).into(), (growth * (0.5 * height)).into()], edges, height }
    }

    /// Each edge that is near, of some lanes, with its lane.
    #[inline(always)]
    fn near(&self, lanes: LaneSet) -> impl Iterator<Item = (&Places, usize)> {
        // One loop for both, since the end of each is hard to predict.
        let mut all = u16::from_le_bytes([self.edges[0].near & lanes, self.edges[1].near & lanes]);
        std::iter::from_fn(move || {
            let index = (all != 0).then(|| all.trailing_zeros() as usize)?;
            all &= all - 1;
            Some((&self.edges[index / LANES % 2], index % LANES))
        })
    }
}

/// A saw, or the pulse that is the difference of two.
#[derive(Clone, Copy)]
pub struct Saws<'a> {
    blep: &'a Blep,
    height: f32,
    is_pulse: bool,
}

impl<'a> Saws<'a> {
    /// `None` for any other wave.
    #[inline(always)]
    pub fn of(table: &Wavetable, blep: &'a Blep) -> Option<Self> {
        table.saw_height().map(|height| Self { blep, height, is_pulse: table.is_pulse() })
    }

    /// The lanes whose pitch suits it. At the lowest, a table's saw is duller than this one.
    #[inline(always)]
    pub fn reaches<S: Simd>(simd: S, harmonics: &[i32; LANES]) -> LaneSet {
        let harmonics = i32x8::load_array_ref(simd, harmonics);
        set_of(harmonics.simd_ge(FEWEST_HARMONICS) & harmonics.simd_lt(MAX_HARMONICS as i32))
    }

    /// The lanes that move so evenly that their edges can be foreseen.
    #[inline(always)]
    pub fn foresees<S: Simd>(self, simd: S, sweeps: &Sweeps, width: &LaneRamp) -> LaneSet {
        let ((steps, growths), (from, to)) = (sweeps.bits(simd), width.ends(simd));
        let mut drift = cycles(growths).abs() * self.blep.horizon();
        if self.is_pulse {
            drift += (to - from).abs() * (1.0 / TICK as f32);
        }
        set_of(drift.simd_lt(cycles(steps) * MOST_DRIFT))
    }

    /// Adds a single copy to the block of each voice in `lanes`, and moves it on.
    #[inline(always)]
    pub fn add<S: Simd>(
        self,
        simd: S,
        (oscillators, lanes): (&mut [Oscillator; LANES], LaneSet),
        (sweeps, harmonics): (&Sweeps, &[i32; LANES]),
        [gain, width]: [&LaneRamp; 2],
        voices: &mut [Block; LANES],
    ) {
        let phases = Bits::from_fn(simd, |lane| oscillators[lane].phases[0]);
        let ((from, to), next) = (gain.ends(simd), <[u32; LANES]>::from(sweeps.after(phases)));
        let (rises, starts) = (Lanes::from(to - from), Lanes::from(from));
        for saw in 0..self.count() {
            let outlines = self.outline(saw, phases, sweeps, width.ends(simd));
            for lane in members(lanes) {
                for (half, out) in voices[lane].as_chunks_mut().0.iter_mut().enumerate() {
                    let gain = progress(simd, half).mul_add(rises[lane], starts[lane]);
                    let line = line(simd, |term| outlines.terms[term][lane], half);
                    *out = line.mul_add(gain, f32x16::load_array_ref(simd, out)).into();
                }
                (oscillators[lane].phases[0], oscillators[lane].harmonics) = (next[lane], Some(harmonics[lane] as u32));
            }
            for (edges, lane) in outlines.near(lanes) {
                let step = self.blep.step(simd, edges, lane);
                for (half, out) in voices[lane].as_chunks_mut().0.iter_mut().enumerate() {
                    let gain = progress(simd, half).mul_add(rises[lane], starts[lane]) * -outlines.height;
                    *out = step[half].mul_add(gain, f32x16::load_array_ref(simd, out)).into();
                }
            }
        }
    }

    /// The same as `Oscillator::add_unison`.
    #[inline(always)]
    pub fn add_unison<S: Simd>(
        self,
        simd: S,
        oscillator: &mut Oscillator,
        (tone, unison): (&Tone, Unison),
        [left, right]: [&mut Block; 2],
    ) {
        // The mid, then the side.
        let (mut terms, mut steps) = ([[splat(simd, 0.0); 4]; 2], [[f32x16::splat(simd, 0.0); TICK / 16]; 2]);
        let width = (splat(simd, tone.width.from), splat(simd, tone.width.to));
        for (eight, stored) in oscillator.phases.as_chunks_mut().0.iter_mut().enumerate() {
            let Some((lanes, sweeps, pans)) = unison.eight(simd, eight, tone.sweep) else { break };
            let phases = Bits::load_array_ref(simd, stored);
            *stored = mask(simd, lanes).select(sweeps.after(phases), phases).into();
            for saw in 0..self.count() {
                let outlines = self.outline(saw, phases, &sweeps, width);
                for (term, own) in outlines.terms.iter().enumerate() {
                    let own = mask(simd, lanes).select(load(simd, own), splat(simd, 0.0));
                    terms[0][term] += own;
                    terms[1][term] += own * load(simd, pans);
                }
                for (edges, lane) in outlines.near(lanes) {
                    for (half, step) in self.blep.step(simd, edges, lane).into_iter().enumerate() {
                        steps[0][half] = step.mul_add(outlines.height, steps[0][half]);
                        steps[1][half] = step.mul_add(outlines.height * pans[lane], steps[1][half]);
                    }
                }
            }
        }
        oscillator.harmonics = Some(tone.harmonics);
        let lines = [sum_each(terms[0]), sum_each(terms[1])];
        let gain = tone.gain.map(|gain| gain * unison.share());
        for (half, (left, right)) in left.as_chunks_mut().0.iter_mut().zip(right.as_chunks_mut().0).enumerate() {
            let (mid, gain) = (line(simd, |term| lines[0][term], half) - steps[0][half], ramp(simd, gain, half));
            let side = (line(simd, |term| lines[1][term], half) - steps[1][half]) * ramp(simd, unison.spread, half);
            *left = (mid - side).mul_add(gain, f32x16::load_array_ref(simd, left)).into();
            *right = (mid + side).mul_add(gain, f32x16::load_array_ref(simd, right)).into();
        }
    }

    #[inline(always)]
    fn count(self) -> usize {
        1 + usize::from(self.is_pulse)
    }

    /// One of the wave's saws. The second of a pulse makes its falling edge.
    #[inline(always)]
    fn outline<S: Simd>(self, saw: usize, phases: Bits<S>, sweeps: &Sweeps, (from, to): (V<S>, V<S>)) -> Outlines {
        let (steps, growths) = sweeps.bits(phases.simd);
        let (phases, steps, height) = match (saw, self.is_pulse) {
            (0, false) => (phases + HALF_CYCLE, steps, self.height),
            (0, true) => (phases, steps, -self.height),
            _ => {
                let widening = to_phase((to - from) * (1.0 / TICK as f32));
                (phases - to_phase(from) - widening, steps - widening, self.height)
            }
        };
        Outlines::new(self.blep, phases, steps, growths, height)
    }
}

/// Reads phases as signed numbers of cycles.
#[inline(always)]
fn cycles<S: Simd>(phases: Bits<S>) -> V<S> {
    phases.bitcast::<i32x8<S>>().to_float::<V<S>>() * (1.0 / CYCLE)
}

#[inline(always)]
fn line<S: Simd>(simd: S, term: impl Fn(usize) -> f32, half: usize) -> f32x16<S> {
    let samples = progress(simd, half) * TICK as f32 - (MIDDLE + 1) as f32;
    samples.mul_add(term(2), term(1)).mul_add(samples, term(0))
}

#[inline(always)]
fn ramp<S: Simd>(simd: S, ramp: Ramp, half: usize) -> f32x16<S> {
    progress(simd, half).mul_add(ramp.to - ramp.from, ramp.from)
}

#[inline(always)]
fn progress<S: Simd>(simd: S, half: usize) -> f32x16<S> {
    f32x16::load_array_ref(simd, &PROGRESS.as_chunks().0[half])
}
