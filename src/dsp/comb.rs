//! A short delay line that is read between its samples, and the comb filter made of one.

use realfft::num_complex::Complex32;

use super::spline::hermite;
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
    pub fn comb(&mut self, delay: Ramp, resonance: Ramp, restart: bool, block: &mut Block) {
        if restart {
            self.clear();
        }
        let feedback = resonance.map(feedback);
        let level = feedback.map(|feedback| (1.0 - feedback).sqrt());
        for (i, sample) in block.iter_mut().enumerate() {
            let sum = *sample + feedback.at(i) * self.read(delay.at(i));
            self.write(if restart { sum * smoothstep(PROGRESS[i]) } else { sum });
            *sample = sum * level.at(i);
        }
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
