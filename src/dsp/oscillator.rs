//! The wavetable oscillator, with unison, pulse width, phase modulation and hard sync.
//!
//! Its lanes hold consecutive samples, so they are all in use however few voices sound.

use super::lanes::*;
use super::random::Random;
use super::spline::{Cycle, Phases};
use super::wavetable::{MAX_HARMONICS, Wavetable};
use super::{Block, Ramp, TICK};

pub const MAX_UNISON: usize = 16;

const CYCLE: f32 = 4_294_967_296.0;
/// Samples over which hard sync fades from the old cycle to the new one.
const SYNC_FADE: f32 = 5.0;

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
    pub frequency: Ramp,
    /// How many harmonics fit under the alias limit.
    pub harmonics: f32,
    pub gain: Ramp,
    pub position: Ramp,
    pub width: Ramp,
    pub coupling: Coupling<'a>,
}

/// Detuned copies of a tone.
#[derive(Clone, Copy)]
pub struct Unison {
    pub copies: usize,
    /// Natural logarithm of the outermost copy's frequency ratio.
    pub detune: f32,
    pub spread: Ramp,
}

#[derive(Clone, Copy, Default)]
pub struct Oscillator {
    phases: [u32; MAX_UNISON],
    /// The mip level of the last tick, or `None` before the first.
    level: Option<Level>,
}

/// A mip level; `None` is a pitch too high to play.
type Level = Option<u8>;

impl Oscillator {
    /// Starts the first copy at `phase`. The others scatter, since even spacing would cancel.
    pub fn reset(&mut self, phase: u32, mut scatter: Random) {
        self.phases = std::array::from_fn(|copy| if copy == 0 { phase } else { scatter.bits() });
        self.level = None;
    }

    /// Winds back, so that the phases are reached `cycles` from now.
    pub fn rewind(&mut self, cycles: f32) {
        for phase in &mut self.phases {
            *phase = phase.wrapping_sub((cycles * CYCLE) as i64 as u32);
        }
    }

    /// Forgets the mip level, which means nothing to another table.
    pub fn change_table(&mut self) {
        self.level = None;
    }

    /// Falls in step with another oscillator, so that the two cannot cancel.
    pub fn join(&mut self, other: &Self) {
        self.phases[0] = other.phases[0];
    }

    /// Adds a single copy to `out`.
    #[inline(always)]
    pub fn add<S: Simd>(&mut self, simd: S, tone: &Tone, out: &mut Block) {
        let levels = self.levels(tone);
        add_copy(simd, tone, levels, tone.frequency, &mut self.phases[0], out);
    }

    /// Adds detuned copies to `left` and `right`, at the power of one.
    #[inline(always)]
    pub fn add_unison<S: Simd>(&mut self, simd: S, tone: &Tone, unison: Unison, [left, right]: [&mut Block; 2]) {
        let levels = self.levels(tone);
        let (mut mid, mut side) = ([0.0; TICK], [0.0; TICK]);
        let last = (unison.copies - 1).max(1) as f32;
        for (index, phase) in self.phases.iter_mut().take(unison.copies).enumerate() {
            let place = (2 * index + 1) as f32 / last - unison.copies as f32 / last;
            // Uneven gaps keep the copies from beating all at one rate.
            let detune = unison.detune * place * (0.7 + 0.3 * place.abs());
            let ratio = 1.0 + detune * (1.0 + 0.5 * detune);
            // Neighbours in pitch go to opposite sides, so that neither side is sharp.
            let pan = if index.min(unison.copies - 1 - index) % 2 == 0 { place } else { -place };
            let mut copy = [0.0; TICK];
            add_copy(simd, tone, levels, tone.frequency.map(|f| f * ratio), phase, &mut copy);
            for i in 0..TICK {
                mid[i] += copy[i];
                side[i] += copy[i] * pan;
            }
        }
        let gain = (unison.copies as f32).sqrt().recip();
        for i in 0..TICK {
            let side = side[i] * unison.spread.at(i);
            left[i] += (mid[i] - side) * gain;
            right[i] += (mid[i] + side) * gain;
        }
    }

    /// The mip levels at the start and the end of this tick.
    #[inline(always)]
    fn levels(&mut self, tone: &Tone) -> [Level; 2] {
        let level = tone.table.level_within(tone.harmonics.min(MAX_HARMONICS as f32) as i32 as usize);
        [self.level.replace(level).unwrap_or(level), level]
    }
}

/// A phase step that itself changes evenly across a tick.
#[derive(Clone, Copy)]
struct Sweep {
    step: u32,
    growth: u32,
}

impl Sweep {
    #[inline(always)]
    fn new(frequency: Ramp) -> Self {
        let growth = (frequency.to - frequency.from) * (CYCLE / TICK as f32);
        Self { step: (frequency.from * CYCLE) as u32, growth: growth as i32 as u32 }
    }

    #[inline(always)]
    fn after(self, start: u32, samples: u32) -> u32 {
        let triangle = samples * (samples + 1) / 2;
        start.wrapping_add(self.step.wrapping_mul(samples)).wrapping_add(self.growth.wrapping_mul(triangle))
    }

    #[inline(always)]
    fn end(self, start: u32) -> u32 {
        self.after(start, TICK as u32)
    }
}

#[inline(always)]
fn add_copy<S: Simd>(simd: S, tone: &Tone, levels: [Level; 2], frequency: Ramp, phase: &mut u32, out: &mut Block) {
    let sweep = Sweep::new(frequency);
    let mut phases = [0; TICK];
    for (i, slot) in phases.iter_mut().enumerate() {
        *slot = sweep.after(*phase, i as u32);
    }
    *phase = sweep.end(*phase);
    match tone.coupling {
        Coupling::Free => {}
        Coupling::Phase(offsets) => {
            for (phases, offsets) in chunks_mut(&mut phases).iter_mut().zip(chunks(offsets)) {
                *phases = (Bits::load_array_ref(simd, phases) + to_phase(load(simd, offsets))).into();
            }
        }
        Coupling::Sync(ratio) => return add_synced(simd, tone, levels, &phases, ratio, out),
    }
    add_wave(simd, tone, levels, &phases, out);
}

/// Hard sync as a short, smooth fade from the cycle that would have gone on to the one that starts.
#[inline(always)]
fn add_synced<S: Simd>(simd: S, tone: &Tone, levels: [Level; 2], master: &Phases, ratio: Ramp, out: &mut Block) {
    let (mut old, mut new, mut share) = ([0; TICK], [0; TICK], [0.0; TICK]);
    let steepness = (2.0 / (SYNC_FADE * tone.frequency.to)).max(2.0);
    for (chunk, master) in chunks(master).iter().enumerate() {
        let since_restart = signed_fraction(Bits::load_array_ref(simd, master)) * 0.5;
        let ratio = ramp_chunk(simd, ratio, chunk);
        chunks_mut(&mut new)[chunk] = to_phase(since_restart * ratio).into();
        chunks_mut(&mut old)[chunk] = to_phase((since_restart + 1.0) * ratio).into();
        let x = (since_restart * steepness).max(-1.0).min(1.0);
        let square = x * x;
        chunks_mut(&mut share)[chunk] =
            square.mul_add(3.0 / 16.0, -10.0 / 16.0).mul_add(square, 15.0 / 16.0).mul_add(x, 0.5).into();
    }
    let (mut before, mut after) = ([0.0; TICK], [0.0; TICK]);
    add_wave(simd, tone, levels, &old, &mut before);
    add_wave(simd, tone, levels, &new, &mut after);
    for i in 0..TICK {
        out[i] += before[i] + (after[i] - before[i]) * share[i];
    }
}

#[inline(always)]
fn add_wave<S: Simd>(simd: S, tone: &Tone, levels: [Level; 2], phases: &Phases, out: &mut Block) {
    if !tone.table.is_pulse() {
        return add_frames(simd, tone, levels, phases, tone.gain, out);
    }
    // Two saws whose jumps are the pulse's rising and falling edges.
    for (width, gain) in [(Ramp::steady(0.0), tone.gain.map(|gain| -gain)), (tone.width, tone.gain)] {
        let mut shifted = *phases;
        for (chunk, phases) in chunks_mut(&mut shifted).iter_mut().enumerate() {
            let shift = to_phase(0.5 - ramp_chunk(simd, width, chunk));
            *phases = (Bits::load_array_ref(simd, phases) + shift).into();
        }
        add_frames(simd, tone, levels, &shifted, gain, out);
    }
}

/// Blends neighbouring frames. A tick that crosses to other frames or levels fades between them.
#[inline(always)]
fn add_frames<S: Simd>(simd: S, tone: &Tone, levels: [Level; 2], phases: &Phases, gain: Ramp, out: &mut Block) {
    let (first, from) = tone.table.locate(tone.position.from);
    let (last, to) = tone.table.locate(tone.position.to);
    let mut add_pair = |level: Level, frame: usize, gain: Ramp| {
        let upper = Ramp::new(gain.from * from, gain.to * to);
        let lower = Ramp::new(gain.from - upper.from, gain.to - upper.to);
        for (frame, weight) in [(frame, lower), (frame + 1, upper)] {
            if !weight.is_zero()
                && let Some(cycle) = level.and_then(|level| tone.table.cycle(level, frame))
            {
                add_cycle(simd, cycle, phases, weight, out);
            }
        }
    };
    if first == last && levels[0] == levels[1] {
        add_pair(levels[1], last, gain);
    } else {
        add_pair(levels[0], first, Ramp::new(gain.from, 0.0));
        add_pair(levels[1], last, Ramp::new(0.0, gain.to));
    }
}

/// One shared copy of the read loop for each instruction set.
#[inline(never)]
fn add_cycle<S: Simd>(simd: S, cycle: Cycle, phases: &Phases, weight: Ramp, out: &mut Block) {
    simd.vectorize(
        #[inline(always)]
        || cycle.add(simd, phases, weight, out),
    );
}
