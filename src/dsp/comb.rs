//! A short delay line that is read between its samples, and the comb filter made of one.

use realfft::num_complex::Complex32;

use super::lanes::*;
use super::spline::{hermite, hermite_lanes};
use super::{Block, PROGRESS, Ramp, smoothstep};

/// A comb filter's longest delay is 24 Hz at 48 kHz.
const COMB_LENGTH: usize = 2048;

#[derive(Clone)]
pub struct ShortLine {
    /// A power of two of them.
    samples: Vec<f32>,
    head: usize,
}

impl ShortLine {
    pub fn new(longest: usize) -> Self {
        // Not zero, so that the memory is mapped now and not on the audio thread.
        Self { samples: vec![f32::MIN_POSITIVE; longest.next_power_of_two()], head: 0 }
    }

    pub fn for_comb() -> Self {
        Self::new(COMB_LENGTH)
    }

    pub fn clear(&mut self) {
        self.samples.fill(0.0);
    }

    /// Both must be of one length.
    pub fn copy_from(&mut self, other: &Self) {
        self.samples.iter_mut().zip(&other.samples).for_each(|(own, other)| *own = *other);
        self.head = other.head;
    }

    #[inline(always)]
    pub fn write(&mut self, sample: f32) {
        self.samples[self.head] = sample;
        self.head = (self.head + 1) & (self.samples.len() - 1);
    }

    /// What was written `delay` samples before the next write.
    #[inline(always)]
    pub fn read(&self, delay: f32) -> f32 {
        let (mask, delay) = (self.samples.len() - 1, delay.max(2.0).min((self.samples.len() - 3) as i32 as f32));
        let whole = delay as i32;
        let at = |back: usize| self.samples[(self.head + 1).wrapping_sub(whole as usize + back) & mask];
        hermite([at(0), at(1), at(2), at(3)], delay - whole as f32)
    }

    /// Rings at the frequency whose cycle is `delay`, and at all its harmonics.
    ///
    /// A line that is to `restart` fills gently, or the sudden start would come round as a click.
    #[inline(always)]
    pub fn comb<S: Simd>(&mut self, simd: S, delay: Ramp, resonance: Ramp, restart: bool, block: &mut Block) {
        if restart {
            self.clear();
        }
        let feedback = resonance.map(feedback);
        let level = feedback.map(|feedback| (1.0 - feedback).sqrt());
        for (chunk, samples) in chunks_mut(block).iter_mut().enumerate() {
            if let Some(earlier) = self.read_run(simd, ramp_chunk(simd, delay, chunk)).filter(|_| !restart) {
                let sum = earlier.mul_add(ramp_chunk(simd, feedback, chunk), load(simd, samples));
                self.samples.as_chunks_mut().0[self.head / LANES] = sum.into();
                self.head = (self.head + LANES) & (self.samples.len() - 1);
                *samples = (sum * ramp_chunk(simd, level, chunk)).into();
                continue;
            }
            for (i, sample) in (chunk * LANES..).zip(samples) {
                let sum = *sample + feedback.at(i) * self.read(delay.at(i));
                self.write(if restart { sum * smoothstep(PROGRESS[i]) } else { sum });
                *sample = sum * level.at(i);
            }
        }
    }

    /// The next eight reads at once, if they lie in one run that has all been written.
    #[inline(always)]
    fn read_run<S: Simd>(&self, simd: S, delays: V<S>) -> Option<V<S>> {
        let (length, whole) = (self.samples.len(), delays[0] as usize);
        if whole != delays[LANES - 1] as usize || !(LANES + 1..length - 3).contains(&whole) {
            return None;
        }
        let run: &[f32; LANES + 3] = self.samples[self.head.wrapping_sub(whole + 2) & (length - 1)..].first_chunk()?;
        let mut points = [delays; 4];
        for (back, point) in points.iter_mut().enumerate() {
            *point = load(simd, &run[3 - back..].as_chunks().0[0]);
        }
        Some(hermite_lanes(points, delays - whole as f32))
    }
}

/// From 0.4 to 0.99, so that each step of resonance lengthens the ring by the same ratio.
fn feedback(resonance: f32) -> f32 {
    1.0 - 0.6 * (-5.907 * resonance).exp2()
}

/// The gain at `ratio` times the comb's frequency.
pub fn response(resonance: f32, ratio: f32) -> Complex32 {
    let feedback = feedback(resonance);
    (1.0 - feedback).sqrt() / (1.0 - Complex32::from_polar(feedback, -std::f32::consts::TAU * ratio))
}
