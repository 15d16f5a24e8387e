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
        for i in 0..TICK {
            for (channel, offset) in signal.iter_mut().zip(&mut self.offset) {
                channel[i] -= *offset;
                *offset += channel[i] * self.leak;
            }
        }
    }
}
