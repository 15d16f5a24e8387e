//! A delay line that is written and read a tick at a time.

use crate::dsp::lanes::*;
use crate::dsp::{Block, Ramp, TICK, smoothstep};

pub struct Line {
    samples: Vec<f32>,
    /// Where the next tick goes; always a multiple of `TICK`.
    head: usize,
    /// How much of the past is real. Clearing a long line by hand would take too long.
    filled: usize,
}

impl Line {
    pub fn new(longest: usize) -> Self {
        // Not zero, so that the memory is mapped now and not on the audio thread.
        Self { samples: vec![f32::MIN_POSITIVE; (longest + 2 * TICK).next_multiple_of(TICK)], head: 0, filled: 0 }
    }

    pub fn clear(&mut self) {
        self.filled = 0;
    }

    pub fn is_empty(&self) -> bool {
        self.filled == 0
    }

    #[inline(always)]
    pub fn write(&mut self, block: &Block) {
        self.samples[self.head..][..TICK].copy_from_slice(block);
        self.head = if self.head + TICK == self.samples.len() { 0 } else { self.head + TICK };
        self.filled = (self.filled + TICK).min(self.samples.len());
        self.prefetch(self.head);
    }

    /// Fills `out` with consecutive samples, starting `delay` before the next one to be written.
    #[inline(always)]
    pub fn read<const N: usize>(&self, delay: usize, out: &mut [f32; N]) {
        let len = self.samples.len();
        let delay = delay.max(N).min(len);
        let start = if delay > self.head { self.head + len - delay } else { self.head - delay };
        // A new scene's lines are far from the cache, and fetching them all at once would stall its first callback.
        if delay >= self.filled + N {
            *out = [0.0; N];
            return;
        }
        if let Some(run) = self.samples[start..].first_chunk() {
            *out = *run;
        } else {
            let (before, after) = out.split_at_mut(len - start);
            before.copy_from_slice(&self.samples[start..]);
            after.copy_from_slice(&self.samples[..after.len()]);
        }
        if delay > self.filled {
            out[..delay - self.filled].fill(0.0);
        }
        self.prefetch(start + N + TICK / 2);
    }

    /// Adds the tick that was written last, late by a delay that moves slowly and is at least two samples.
    #[inline(always)]
    pub fn sweep<S: Simd>(&self, simd: S, delay: Ramp, gain: Ramp, out: &mut Block) {
        for (chunk, out) in chunks_mut(out).iter_mut().enumerate() {
            // One whole delay serves eight samples, so that they are read as a run.
            let (whole, mut run) = (delay.at(chunk * LANES + LANES / 2) as usize, [0.0; LANES + 3]);
            self.read(TICK - chunk * LANES + whole + 2, &mut run);
            let t = (ramp_chunk(simd, delay, chunk) - whole as f32).max(-0.5).min(1.5);
            let mut points = [t; 4];
            for (back, point) in points.iter_mut().enumerate() {
                *point = load(simd, &run[3 - back..].as_chunks().0[0]);
            }
            // Lagrange's cubic through the four.
            let [newer, here, older, oldest] = points;
            let square = (newer + older).mul_sub(0.5, here);
            let cube = (oldest - newer).mul_add(1.0 / 6.0, (here - older) * 0.5);
            let sample = cube.mul_add(t, square).mul_add(t, older - here - square - cube).mul_add(t, here);
            *out = sample.mul_add(ramp_chunk(simd, gain, chunk), load(simd, out)).into();
        }
    }

    /// Asks for a tick's samples ahead of need. A scene reads more lines than a processor can keep track of.
    #[inline(always)]
    #[cfg_attr(not(target_arch = "x86_64"), allow(unused_variables))]
    fn prefetch(&self, index: usize) {
        #[cfg(target_arch = "x86_64")]
        #[allow(unsafe_code, reason = "prefetching has no safe interface")]
        for index in [index, index + TICK / 2] {
            use std::arch::x86_64::{_MM_HINT_T0, _mm_prefetch};
            // SAFETY: every x86-64 processor has the instruction, and it is harmless at any address.
            unsafe { _mm_prefetch::<_MM_HINT_T0>(self.samples.as_ptr().wrapping_add(index).cast()) };
        }
    }
}

/// A reading point that fades to a new delay instead of sliding there, so pitch never bends.
#[derive(Clone, Copy)]
pub struct Tap {
    delay: usize,
    previous: usize,
    fade: Ramp,
    step: f32,
}

impl Tap {
    pub fn new(rate: f32) -> Self {
        Self { delay: 0, previous: 0, fade: Ramp::steady(1.0), step: TICK as f32 / (0.04 * rate) }
    }

    pub fn delay(&self) -> usize {
        self.delay.max(self.previous)
    }

    #[inline(always)]
    pub fn read(&mut self, line: &Line, wanted: usize, block: &mut Block) {
        if wanted == self.delay && self.fade.to == 1.0 {
            self.previous = wanted;
            line.read(wanted, block);
        } else {
            self.read_moving(line, wanted, block);
        }
    }

    #[inline(never)]
    fn read_moving(&mut self, line: &Line, wanted: usize, block: &mut Block) {
        if line.is_empty() {
            (self.previous, self.delay) = (wanted, wanted);
        } else if self.fade.to == 1.0 {
            self.previous = std::mem::replace(&mut self.delay, wanted);
            self.fade.to = if self.previous == wanted { 1.0 } else { 0.0 };
        }
        let fade = self.fade.approach(1.0, self.step).map(smoothstep);
        line.read(self.delay, block);
        if fade.from < 1.0 {
            let mut old = [0.0; TICK];
            line.read(self.previous, &mut old);
            for i in 0..TICK {
                block[i] = old[i] + (block[i] - old[i]) * fade.at(i);
            }
        }
    }
}
