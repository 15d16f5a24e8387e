//! Fewer bits and a lower sample rate, with all the aliases that those bring.

use crate::dsp::{Frame, Stereo};

/// The size of one level: from 12 bits of full scale down to 4.
pub fn step(amount: f32) -> f32 {
    (8.0 * amount - 11.0).exp2()
}

pub fn quantise(sample: f32, step: f32) -> f32 {
    (sample / step).round_ties_even() * step
}

#[derive(Default)]
pub struct Crusher {
    /// A new sample is taken whenever this falls to zero.
    wait: f32,
    held: Frame,
}

impl Crusher {
    /// `frequency` is the lower rate as a share of the true one.
    pub fn process(&mut self, amount: f32, frequency: f32, [left, right]: &mut Stereo) {
        let (step, frequency) = (step(amount), frequency.min(1.0));
        for (left, right) in left.iter_mut().zip(right) {
            if self.wait <= 0.0 {
                self.held = [quantise(*left, step), quantise(*right, step)];
                self.wait += 1.0;
            }
            self.wait -= frequency;
            [*left, *right] = self.held;
        }
    }
}
