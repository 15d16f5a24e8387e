//! The output limiter. Below its ceiling it changes nothing but the delay.

use super::{Frame, QUIET, Stereo, TICK, peak};

/// A little under -0.3 dBFS, leaving room for rounding and dither.
const CEILING: f32 = 0.965;
/// Longer than a cycle of any note, so that the gain does not ride the wave and distort it.
const HOLD_SECONDS: f32 = 0.12;
const RELEASE_SECONDS: f32 = 0.25;

/// Works in short spans and looks one span ahead: the gain glides across each span to a value
/// that is safe for both it and the next.
pub struct Limiter {
    span: usize,
    /// The last span of the previous tick, then the present tick.
    pending: [[f32; 2 * TICK]; 2],
    gain: f32,
    /// The lowest gain asked for in the hold window that is filling, and in the one before.
    lowest: [f32; 2],
    spans_in_window: u32,
    window: u32,
    release: f32,
}

impl Limiter {
    pub fn new(rate: f32) -> Self {
        let span = ((rate / 2500.0) as usize).clamp(8, TICK);
        let span = 1 << span.ilog2();
        let span_seconds = span as f32 / rate;
        Self {
            span,
            pending: [[0.0; 2 * TICK]; 2],
            gain: 1.0,
            lowest: [1.0; 2],
            spans_in_window: 0,
            window: (HOLD_SECONDS / span_seconds) as u32,
            release: span_seconds / RELEASE_SECONDS,
        }
    }

    /// In frames.
    pub fn latency(&self) -> usize {
        self.span
    }

    /// Whether nothing is waiting to come out.
    pub fn is_empty(&self) -> bool {
        self.pending.iter().all(|pending| peak(&pending[TICK..]) == 0.0)
    }

    pub fn is_limiting(&self) -> bool {
        self.gain < 0.99
    }

    #[inline(always)]
    pub fn process(&mut self, input: &Stereo, out: &mut [Frame; TICK]) {
        let loudest = peak(input.as_flattened());
        let input = if loudest.is_finite() { input } else { &QUIET };
        for (pending, input) in self.pending.iter_mut().zip(input) {
            pending.copy_within(TICK.., 0);
            pending[TICK..].copy_from_slice(input);
        }
        let first = TICK - self.span;
        for (i, frame) in out.iter_mut().enumerate() {
            *frame = [self.pending[0][first + i], self.pending[1][first + i]];
        }
        if self.gain < 1.0 || loudest > CEILING {
            for (index, frames) in out.chunks_exact_mut(self.span).enumerate() {
                let next = first + (index + 1) * self.span;
                let ahead = |channel: usize| peak(&self.pending[channel][next..next + self.span]);
                self.limit(ahead(0).max(ahead(1)), frames);
            }
        }
    }

    fn limit(&mut self, peak_ahead: f32, frames: &mut [Frame]) {
        self.spans_in_window += 1;
        if self.spans_in_window >= self.window {
            self.spans_in_window = 0;
            self.lowest = [1.0, self.lowest[0]];
        }
        self.lowest[0] = self.lowest[0].min(CEILING / peak_ahead.max(CEILING));
        let allowed = self.lowest[0].min(self.lowest[1]);
        // Aiming a little past unity lets the release arrive.
        let gain = (self.gain + (allowed + 0.01 - self.gain) * self.release).min(allowed);
        let slope = (gain - self.gain) / frames.len() as f32;
        for (i, frame) in frames.iter_mut().enumerate() {
            let gain = self.gain + slope * (i + 1) as f32;
            *frame = frame.map(|sample| (sample * gain).clamp(-CEILING, CEILING));
        }
        self.gain = gain;
    }
}
