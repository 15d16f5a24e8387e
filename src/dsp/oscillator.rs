//! The wavetable oscillator.
//!
//! Its lanes hold consecutive samples, so they are all in use however few voices sound.

mod reading;
mod saws;
mod sweep;
mod unison;

use self::reading::{Levels, add_copy};
pub use self::saws::Saws;
pub use self::sweep::{Sweep, Sweeps};
pub use self::unison::{MAX_UNISON, Unison};
use super::lanes::*;
use super::random::Random;
use super::spline::{Cycle, Phases};
use super::warp::Warp;
use super::wavetable::Wavetable;
use super::{Block, Ramp, TICK};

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
            unison.sweep(copy, tone.sweep).skip(phase);
        }
        self.harmonics = Some(tone.harmonics);
    }

    pub fn has_sounded(&self) -> bool {
        self.harmonics.is_some()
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
        let share = unison.share();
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
