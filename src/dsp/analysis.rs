//! Looking at sound: a spectrum in dB, the strongest tone, and a steady view of a wave.

use std::f32::consts::TAU;
use std::sync::Arc;

use realfft::num_complex::Complex32;
use realfft::{RealFftPlanner, RealToComplex};

/// A Blackman-Harris windowed transform of a fixed size.
pub struct Analyser {
    fft: Arc<dyn RealToComplex<f32>>,
    window: Vec<f32>,
    input: Vec<f32>,
    bins: Vec<Complex32>,
    scratch: Vec<Complex32>,
    /// Squared amplitude of each bin; a full-scale sine reads 1.
    power: Vec<f32>,
}

impl Analyser {
    pub fn new(size: usize) -> Self {
        const TERMS: [f32; 4] = [0.35875, -0.48829, 0.14128, -0.01168];
        let weight = |i| {
            let angle = TAU * i as f32 / size as f32;
            let sum: f32 = TERMS.iter().enumerate().map(|(k, term)| term * (k as f32 * angle).cos()).sum();
            2.0 * sum / (TERMS[0] * size as f32)
        };
        let fft = RealFftPlanner::new().plan_fft_forward(size);
        Self {
            window: (0..size).map(weight).collect(),
            input: fft.make_input_vec(),
            bins: fft.make_output_vec(),
            scratch: fft.make_scratch_vec(),
            power: vec![0.0; size / 2 + 1],
            fft,
        }
    }

    /// Analyses the end of `samples`, which must be at least the transform's size.
    pub fn analyse(&mut self, samples: &[f32]) {
        let latest = &samples[samples.len() - self.window.len()..];
        for ((input, sample), weight) in self.input.iter_mut().zip(latest).zip(&self.window) {
            *input = sample * weight;
        }
        self.fft
            .process_with_scratch(&mut self.input, &mut self.bins, &mut self.scratch)
            .expect("the buffers have the planned size");
        for (power, bin) in self.power.iter_mut().zip(&self.bins) {
            *power = bin.norm_sqr();
        }
    }

    /// The highest level in dB between two frequencies.
    pub fn level_between(&self, low: f32, high: f32) -> f32 {
        let size = self.window.len() as f32;
        let db = |power: f32| 10.0 * power.max(1e-20).log10();
        let (first, last) = ((low * size).ceil() as usize, (high * size) as usize);
        match self.power.get(first..=last.min(self.power.len() - 1)) {
            Some(bins) if !bins.is_empty() => db(super::peak(bins)),
            // A band narrower than a bin reads between its neighbours.
            _ => self.power.get(last..=last + 1).map_or(db(0.0), |pair| {
                db(pair[0]) + (db(pair[1]) - db(pair[0])) * (f32::midpoint(low, high) * size - last as f32)
            }),
        }
    }

    /// The frequency of the strongest tone, if any is above -80 dB.
    pub fn strongest(&self) -> Option<f32> {
        let inner = &self.power[2..self.power.len() - 1];
        let highest = super::peak(inner);
        let bin = 2 + inner.iter().position(|&power| power == highest && power > 1e-8)?;
        let [a, b, c] = [bin - 1, bin, bin + 1].map(|bin| self.power[bin].max(1e-20).ln());
        let offset = (0.5 * (a - c) / (a - 2.0 * b + c).min(-1e-6)).clamp(-0.5, 0.5);
        Some((bin as f32 + offset) / self.window.len() as f32)
    }
}

/// Where a view of `span` samples should start so that a wave of `period` samples stands still.
///
/// It locks to the phase of that one frequency, which no extra zero crossing can fool.
pub fn trigger(samples: &[f32], period: f32, span: f32) -> f32 {
    let latest = (samples.len() as f32 - span - 2.0).max(0.0);
    let length = ((period * (span / period).round().max(2.0)) as usize).min(samples.len());
    let first = samples.len() - length;
    let (step, taper_step) = (Complex32::cis(-TAU / period), Complex32::cis(TAU / length as f32));
    let (mut sum, mut turn, mut taper) = (Complex32::ZERO, Complex32::ONE, Complex32::ONE);
    for sample in &samples[first..] {
        sum += turn * (sample * (1.0 - taper.re));
        turn *= step;
        taper *= taper_step;
    }
    let rising = first as f32 - (sum.arg() / TAU + 0.25) * period;
    (latest - (latest - rising).rem_euclid(period)).max(0.0)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn wave(start: usize, period: f32) -> Vec<f32> {
        let angle = |i| TAU * (i as f32 / period).fract();
        (start..start + 8192).map(|i| 0.5 * angle(i).sin() + 0.4 * (5.0 * angle(i)).sin()).collect()
    }

    #[test]
    fn the_analyser_reads_a_tones_frequency_and_level() {
        let mut analyser = Analyser::new(8192);
        analyser.analyse(&wave(0, 109.09));
        assert!((analyser.strongest().unwrap() * 109.09 - 1.0).abs() < 1e-3);
        assert!((analyser.level_between(0.008, 0.010) + 6.02).abs() < 0.9);
        assert!(analyser.level_between(0.2, 0.3) < -90.0);
    }

    #[test]
    fn the_trigger_finds_the_same_phase_wherever_the_samples_begin() {
        for start in [0, 37, 800, 1601] {
            let phase = (start as f32 + trigger(&wave(start, 367.3), 367.3, 1100.0)) / 367.3;
            assert!((phase - phase.round()).abs() < 0.002, "phase {phase} from {start}");
        }
    }
}
