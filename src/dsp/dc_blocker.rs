//! Removes the offset that nonlinear stages leave behind.

use std::f32::consts::TAU;

use super::{Frame, Stereo, TICK};

const CORNER_HZ: f32 = 8.0;

#[derive(Clone, Copy)]
pub struct DcBlocker {
    leak: f32,
    offset: Frame,
}

impl DcBlocker {
    pub fn new(rate: f32) -> Self {
        Self { leak: TAU * CORNER_HZ / rate, offset: [0.0; 2] }
    }

    pub fn clear(&mut self) {
        self.offset = [0.0; 2];
    }

    pub fn process(&mut self, signal: &mut Stereo) {
        let (mut offsets, leak) = (self.offset, self.leak);
        for i in (0..TICK).step_by(2) {
            // Two samples a step, so that half as many wait for the one before.
            for (channel, offset) in signal.iter_mut().zip(&mut offsets) {
                let (first, second) = (channel[i], channel[i + 1] - channel[i] * leak);
                (channel[i], channel[i + 1]) = (first - *offset, second - *offset * (1.0 - leak));
                *offset = *offset * ((1.0 - leak) * (1.0 - leak)) + (first + second) * leak;
            }
        }
        self.offset = offsets;
    }
}
