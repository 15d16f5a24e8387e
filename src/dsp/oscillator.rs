//! The wavetable oscillator: its phases, and unison.
//!
//! Its lanes hold consecutive samples, so they are all in use however few voices sound.

mod reading;

use self::reading::{Levels, add_copy};
use super::lanes::*;
use super::random::Random;
use super::spline::{Cycle, Phases};
use super::warp::Warp;
use super::wavetable::Wavetable;
use super::{Block, Ramp, TICK};

pub const MAX_UNISON: usize = 16;

const CYCLE: f32 = 4_294_967_296.0;

/// What drives an oscillator besides its own pitch.
#[derive(Clone, Copy)]
pub enum Coupling<'a> {
    Free,
    /// Offsets in cycles, added to the phase.
    Phase(&'a Block),
    /// The oscillator's pitch is the master's; the wave restarts with it and runs this much faster.
    Sync(Ramp),
}

/// Everything that shapes one tick.
#[derive(Clone, Copy)]
pub struct Tone<'a> {
    pub table: &'a Wavetable,
    pub sweep: Sweep,
    /// How many harmonics fit under the alias limit.
    pub harmonics: u32,
    pub gain: Ramp,
    pub position: Ramp,
    pub width: Ramp,
    pub coupling: Coupling<'a>,
    pub warp: Warp,
    pub warp_depth: Ramp,
}

/// Detuned copies of a tone.
#[derive(Clone, Copy)]
pub struct Unison {
    pub copies: usize,
    /// Natural logarithm of the outermost copy's frequency ratio.
    pub detune: f32,
    pub spread: Ramp,
}

impl Unison {
    pub const SINGLE: Self = Self { copies: 1, detune: 0.0, spread: Ramp::steady(0.0) };

    /// Where a copy stands among the others, from -1 to 1.
    #[inline(always)]
    fn place(self, copy: usize) -> f32 {
        (2 * copy as i32 + 1 - self.copies as i32) as f32 * ((self.copies as i32 - 1).max(1) as f32).recip()
    }

    #[inline(always)]
    fn sweep(self, copy: usize, centre: Sweep) -> Sweep {
        // Uneven gaps keep the copies from beating all at one rate.
        let detune = self.detune * self.place(copy) * (0.7 + 0.3 * self.place(copy).abs());
        centre.scaled(detune * (1.0 + 0.5 * detune))
    }

    /// Neighbours in pitch go to opposite sides, so that neither side is sharp.
    #[inline(always)]
    fn pan(self, copy: usize) -> f32 {
        if copy.min(self.copies - 1 - copy).is_multiple_of(2) { self.place(copy) } else { -self.place(copy) }
    }
}

/// A step of phase for each sample, which itself grows evenly across a tick. 2³² is one cycle.
#[derive(Clone, Copy)]
pub struct Sweep {
    step: i32,
    growth: i32,
}

impl Sweep {
    #[inline(always)]
    fn scaled(self, excess: f32) -> Self {
        let scale =
            |value: i32| value.wrapping_add(((i64::from(value) * i64::from((excess * CYCLE) as i32)) >> 32) as i32);
        Self { step: scale(self.step), growth: scale(self.growth) }
    }

    /// Writes the phases of one tick, and leaves `phase` at the start of the next.
    ///
    /// Phases that were only just written are slow to read one by one, so callers run all their
    /// sweeps before they read any table.
    #[inline(always)]
    fn run<S: Simd>(self, simd: S, phase: &mut u32, out: &mut Phases) {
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

    #[inline(always)]
    pub fn lane(&self, lane: usize) -> Sweep {
        Sweep { step: self.steps[lane], growth: self.growths[lane] }
    }
}

#[derive(Clone, Copy, Default)]
pub struct Oscillator {
    phases: [u32; MAX_UNISON],
    /// How many harmonics fitted in the last tick, or `None` before the first.
    harmonics: Option<u32>,
}

impl Oscillator {
    /// Starts the first copy at `phase`. The others scatter, since even spacing would cancel.
    pub fn reset(&mut self, phase: u32, mut scatter: Random) {
        self.phases = std::array::from_fn(|copy| if copy == 0 { phase } else { scatter.bits() });
        self.harmonics = None;
    }

    /// Winds back, so that the phases are reached `samples` from now.
    pub fn rewind(&mut self, sweep: Sweep, unison: Unison, samples: usize) {
        for (copy, phase) in self.phases.iter_mut().take(unison.copies).enumerate() {
            *phase = phase.wrapping_sub((unison.sweep(copy, sweep).step as u32).wrapping_mul(samples as u32));
        }
    }

    /// Itself as it will be `samples` from now, for one tick. `sweep` is moved on to match.
    #[inline(always)]
    pub fn ahead(&self, samples: f32, sweep: &mut Sweep, unison: Unison) -> Self {
        // Exact, as the samples come in sixteenths: a rounding would differ from point to point.
        let times = |value: i32| ((i64::from(value) * (samples * 16.0) as i64) >> 4) as i32;
        let mut ahead = *self;
        for (copy, phase) in ahead.phases.iter_mut().take(unison.copies).enumerate() {
            *phase = phase.wrapping_add(times(unison.sweep(copy, *sweep).step) as u32);
        }
        sweep.step = sweep.step.wrapping_add(times(sweep.growth));
        ahead
    }

    /// Lets a tick pass unheard.
    #[inline(always)]
    pub fn skip(&mut self, tone: &Tone, unison: Unison) {
        for (copy, phase) in self.phases.iter_mut().take(unison.copies).enumerate() {
            let Sweep { step, growth } = unison.sweep(copy, tone.sweep);
            let growths = (growth as u32).wrapping_mul((TICK * (TICK + 1) / 2) as u32);
            *phase = phase.wrapping_add((step as u32).wrapping_mul(TICK as u32)).wrapping_add(growths);
        }
        self.harmonics = Some(tone.harmonics);
    }

    /// Falls in step with another oscillator, so that the two cannot cancel.
    pub fn join(&mut self, other: &Self) {
        self.phases[0] = other.phases[0];
    }

    /// Moves a single copy on by one tick, and writes its phases.
    #[inline(always)]
    pub fn advance<S: Simd>(&mut self, simd: S, sweep: Sweep, phases: &mut Phases) {
        sweep.run(simd, &mut self.phases[0], phases);
    }

    /// The commonest case: the one cycle to read, if the table is plain and nothing needs to fade.
    #[inline(always)]
    pub fn plain_cycle<'a>(&self, table: &'a Wavetable, harmonics: u32) -> Option<Cycle<'a>> {
        table.plain_cycle(harmonics).filter(|_| self.harmonics == Some(harmonics))
    }

    /// Adds a single copy to `out`, at the phases from `advance`.
    #[inline(always)]
    pub fn add<S: Simd>(&mut self, simd: S, tone: &Tone, phases: &Phases, out: &mut Block) {
        let levels = self.levels(tone);
        add_copy(simd, tone, levels, phases, out);
    }

    /// Adds detuned copies to `left` and `right`, at the power of one.
    #[inline(always)]
    pub fn add_unison<S: Simd>(
        &mut self,
        simd: S,
        tone: &Tone,
        unison: Unison,
        room: &mut [Phases; MAX_UNISON],
        [left, right]: [&mut Block; 2],
    ) {
        let levels = self.levels(tone);
        let plain = tone
            .table
            .plain_cycle(tone.harmonics)
            .filter(|_| levels[0] == levels[1] && tone.warp == Warp::Off && matches!(tone.coupling, Coupling::Free));
        let (mut mid, mut side) = ([splat(simd, 0.0); TICK / LANES], [splat(simd, 0.0); TICK / LANES]);
        for (index, (phase, phases)) in self.phases.iter_mut().zip(room.iter_mut()).take(unison.copies).enumerate() {
            unison.sweep(index, tone.sweep).run(simd, phase, phases);
        }
        let unscaled = Tone { gain: Ramp::steady(1.0), ..*tone };
        for (index, phases) in room.iter().take(unison.copies).enumerate() {
            let pan = unison.pan(index);
            let mut gather = {
                #[inline(always)]
                |chunk: usize, copy: V<S>| {
                    (mid[chunk], side[chunk]) = (mid[chunk] + copy, copy.mul_add(pan, side[chunk]));
                }
            };
            if let Some(cycle) = plain {
                cycle.read(simd, phases, gather);
            } else {
                let mut block = [0.0; TICK];
                add_copy(simd, &unscaled, levels, phases, &mut block);
                for (chunk, copy) in chunks(&block).iter().enumerate() {
                    gather(chunk, load(simd, copy));
                }
            }
        }
        let share = (unison.copies as f32).sqrt().recip();
        for (chunk, (left, right)) in chunks_mut(left).iter_mut().zip(chunks_mut(right)).enumerate() {
            let (gain, side) =
                (ramp_chunk(simd, tone.gain, chunk) * share, side[chunk] * ramp_chunk(simd, unison.spread, chunk));
            *left = (mid[chunk] - side).mul_add(gain, load(simd, left)).into();
            *right = (mid[chunk] + side).mul_add(gain, load(simd, right)).into();
        }
    }

    #[inline(always)]
    fn levels(&mut self, tone: &Tone) -> Levels {
        let before = self.harmonics.replace(tone.harmonics).unwrap_or(tone.harmonics);
        [tone.table.level_within(before), tone.table.level_within(tone.harmonics)]
    }
}
