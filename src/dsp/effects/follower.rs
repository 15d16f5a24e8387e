//! The level of a signal, a tick at a time.

use crate::dsp::{Stereo, TICK, peak};

/// A peak is held for one to two of these, which spans a cycle down to 40 Hz, so that a steady tone reads steady.
const HOLD_SECONDS: f32 = 0.0125;

pub struct PeakHold {
    /// Of the present span and of the last.
    peaks: [f32; 2],
    ticks: usize,
    span: usize,
}

impl PeakHold {
    pub fn new(rate: f32) -> Self {
        Self { peaks: [0.0; 2], ticks: 0, span: (HOLD_SECONDS * rate / TICK as f32).ceil() as usize }
    }

    pub fn clear(&mut self) {
        (self.peaks, self.ticks) = Default::default();
    }

    pub fn level(&mut self, signal: &Stereo) -> f32 {
        if self.ticks == self.span {
            (self.peaks, self.ticks) = ([0.0, self.peaks[0]], 0);
        }
        self.ticks += 1;
        self.peaks[0] = self.peaks[0].max(peak(signal.as_flattened()));
        self.peaks[0].max(self.peaks[1])
    }
}
