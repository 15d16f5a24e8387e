//! The output limiter. Below its ceiling it changes nothing but the delay.

use fearless_simd::Level;

use super::{Frame, PROGRESS, Stereo, TICK, peak};
use crate::dsp::lanes::dispatch;

/// A little under -0.3 dBFS, leaving room for rounding and dither.
const CEILING: f32 = 0.965;
/// Longer than a cycle of any note, so that the gain does not ride the wave and distort it.
const HOLD_SECONDS: f32 = 0.12;
const RELEASE_SECONDS: f32 = 0.25;

/// Works in short spans and looks one span ahead: the gain glides across each span to a value
/// that is safe for both it and the next.
pub struct Limiter {
    simd: Level,
    span: usize,
    /// One tick of output, then the span that is held back.
    frames: [Frame; 2 * TICK],
    gain: f32,
    /// The lowest gain asked for in the hold window that is filling, and in the one before.
    lowest: [f32; 2],
    spans_in_window: u32,
    window: u32,
    release: f32,
}

impl Limiter {
    pub fn new(rate: f32) -> Self {
        let span = 1 << ((rate / 2500.0) as usize).clamp(8, TICK).ilog2();
        let span_seconds = span as f32 / rate;
        Self {
            simd: Level::new(),
            span,
            frames: [[0.0; 2]; 2 * TICK],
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

    /// Whether the output, and all that is waiting to come out, is zeros.
    pub fn is_empty(&self) -> bool {
        peak(self.frames[..TICK + self.span].as_flattened()) == 0.0
    }

    pub fn is_limiting(&self) -> bool {
        self.gain < 0.99
    }

    /// The last tick.
    #[inline]
    pub fn output(&self) -> &[Frame] {
        &self.frames[..TICK]
    }

    pub fn process(&mut self, input: &Stereo) {
        dispatch!(self.simd, _ => self.process_in_vectors(input));
    }

    #[inline(always)]
    fn process_in_vectors(&mut self, input: &Stereo) {
        let span = self.span.min(TICK);
        self.frames.copy_within(TICK.., 0);
        for (i, frame) in self.frames[span..][..TICK].iter_mut().enumerate() {
            *frame = [input[0][i], input[1][i]];
        }
        // Negative if any magnitude is above the ceiling or not a number; cheaper than the peak.
        let headroom = input
            .as_flattened()
            .iter()
            .fold(0, |signs, sample| signs | CEILING.to_bits().wrapping_sub(sample.abs().to_bits()));
        if self.gain < 1.0 || (headroom as i32) < 0 {
            if !peak(input.as_flattened()).is_finite() {
                self.frames[span..].fill([0.0; 2]);
            }
            for start in (0..TICK).step_by(span) {
                self.limit(start);
            }
        }
    }

    #[inline(always)]
    fn limit(&mut self, start: usize) {
        let (frames, ahead) = self.frames[start..][..2 * self.span].split_at_mut(self.span);
        self.spans_in_window += 1;
        if self.spans_in_window >= self.window {
            self.spans_in_window = 0;
            self.lowest = [1.0, self.lowest[0]];
        }
        self.lowest[0] = self.lowest[0].min(CEILING / peak(ahead.as_flattened()).max(CEILING));
        let allowed = self.lowest[0].min(self.lowest[1]);
        // Aiming a little past unity lets the release arrive.
        let gain = (self.gain + (allowed + 0.01 - self.gain) * self.release).min(allowed);
        let change = (gain - self.gain) * (TICK / self.span) as f32;
        for (frame, progress) in frames.iter_mut().zip(PROGRESS) {
            let gain = self.gain + change * progress;
            *frame = frame.map(|sample| (sample * gain).clamp(-CEILING, CEILING));
        }
        self.gain = gain;
    }
}
