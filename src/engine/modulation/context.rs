//! What a pass of the voices depends on, outside the voices themselves.

use super::gates::Pass;
use super::matrix::Routing;
use super::shared::SharedModulation;
use crate::dsp::lanes::*;
use crate::dsp::noise::Bands;
use crate::dsp::{TICK, smoothing};
use crate::patch::{LFOS, Source, Values, Voice};

/// What follows from the rate at which the voices run.
#[derive(Clone, Copy)]
pub struct Timing {
    pub passes: usize,
    pub sample_seconds: f32,
    pub pass_seconds: f32,
    /// The highest harmonic to play. Any that folds back lands above 20.5 kHz.
    pub bandwidth: f32,
    /// How high modulation may push a harmonic before its alias could be heard.
    pub headroom: f32,
    /// Keeps the audible part of the noise equally loud at any rate.
    pub noise_gain: f32,
    pub noise_bands: Bands,
    pub touch_smoothing: f32,
    /// For shapes that flow, and for those that jump.
    pub lfo_smoothing: [f32; 2],
}

impl Timing {
    pub fn new(output_rate: f32, nonlinear: bool) -> Self {
        let passes = if nonlinear && output_rate < 88_000.0 { 2 } else { 1 };
        let rate = output_rate * passes as f32;
        let audible_hz = (output_rate / 2.0).min(20_500.0);
        Self {
            passes,
            sample_seconds: rate.recip(),
            pass_seconds: TICK as f32 / rate,
            bandwidth: (output_rate - audible_hz).min(if nonlinear { 23_600.0 } else { 27_500.0 }) / rate,
            headroom: 0.8 * (rate - audible_hz) / rate,
            noise_gain: (rate / 48_000.0).sqrt(),
            noise_bands: Bands::new(rate),
            touch_smoothing: smoothing(0.008, rate),
            lfo_smoothing: [0.0008, 0.0022].map(|seconds| smoothing(seconds, rate)),
        }
    }
}

/// Everything outside a group of voices that one pass depends on, whatever the instrument.
pub struct VoiceContext<'a> {
    pub values: &'a Values,
    pub routing: &'a Routing,
    pub timing: &'a Timing,
    pub shared: &'a SharedModulation,
    pub pass: Pass,
    /// Whether any route is in use.
    pub routed: bool,
    pub lfos_heard: [bool; LFOS],
}

impl<'a> VoiceContext<'a> {
    #[inline]
    pub fn new(
        values: &'a Values,
        routing: &'a Routing,
        timing: &'a Timing,
        shared: &'a SharedModulation,
        pass: Pass,
    ) -> Self {
        let matrix = &routing.matrix;
        let vibrato =
            values[Voice::Vibrato] > 0.0 || shared.wheel > 0.0 || matrix.slot(Voice::Vibrato.into()).is_some();
        let mut lfos_heard = Source::LFOS.map(|source| routing.hears(source));
        lfos_heard[0] |= vibrato;
        Self { values, routing, timing, shared, pass, routed: shared.has_routes() || !matrix.is_empty(), lfos_heard }
    }

    /// In cycles per sample.
    #[inline(always)]
    pub fn frequency<S: Simd>(&self, pitch: V<S>) -> V<S> {
        exp2((pitch - 69.0) * (1.0 / 12.0)) * (440.0 * self.timing.sample_seconds)
    }
}
