//! Converts the rate of a finished recording. It is flat to 20 kHz, where the sampler's resampler saves time instead.

use std::f64::consts::PI;

use super::signal::{Buffered, Signal};
use super::{Frame, bessel};

/// When no frames are skipped. A faster step has as many more.
const TAPS: usize = 96;
const PHASES: usize = 256;
/// About 100 dB in the stop band.
const KAISER_BETA: f64 = 10.0;
/// As a share of the lower rate. What lies above half of it folds back no lower than 0.47.
const CUTOFF: f64 = 0.495;

pub struct Converter<S> {
    signal: Buffered<S>,
    /// Frames of the signal for each of the output.
    step: f64,
    taps: usize,
    /// A row of taps for each phase, and one more.
    rows: Vec<f32>,
}

impl<S: Signal> Converter<S> {
    pub fn new(signal: S, step: f64) -> Self {
        let taps = ((TAPS as f64 * step.max(1.0)) as usize).next_multiple_of(8);
        let (cutoff, half) = (CUTOFF / step.max(1.0), taps as f64 / 2.0);
        let pulse = |t: f64| {
            let sinc = if t == 0.0 { 2.0 * cutoff } else { (2.0 * PI * cutoff * t).sin() / (PI * t) };
            (sinc * bessel(KAISER_BETA * (1.0 - (t / half).powi(2)).max(0.0).sqrt()) / bessel(KAISER_BETA)) as f32
        };
        let row =
            |phase: usize| (0..taps).map(move |tap| pulse(tap as f64 + 1.0 - half - phase as f64 / PHASES as f64));
        Self { signal: Buffered::new(signal, 2 * taps), step, taps, rows: (0..=PHASES).flat_map(row).collect() }
    }
}

impl<S: Signal> Signal for Converter<S> {
    fn read(&mut self, at: i64, out: &mut [Frame]) {
        let (taps, place) = (self.taps, |index: i64| index as f64 * self.step);
        let (first, last) = (place(at).floor() as i64, place(at + out.len() as i64).floor() as i64);
        let input = self.signal.get(first + 1 - taps as i64 / 2, (last - first) as usize + taps);
        for (frame, place) in out.iter_mut().zip((at..).map(place)) {
            let phase = (place - place.floor()) * PHASES as f64;
            let (before, after) = self.rows[(phase as usize).min(PHASES - 1) * taps..][..2 * taps].split_at(taps);
            let (between, input) = (phase.fract() as f32, &input[(place.floor() as i64 - first) as usize..][..taps]);
            // Four sums side by side, since one long sum could not use vectors.
            let mut sums = [[0.0; 2]; 4];
            for ((input, before), after) in
                input.as_chunks::<4>().0.iter().zip(before.as_chunks::<4>().0).zip(after.as_chunks::<4>().0)
            {
                for lane in 0..4 {
                    let weight = before[lane] + (after[lane] - before[lane]) * between;
                    sums[lane] = [0, 1].map(|side| sums[lane][side] + weight * input[lane][side]);
                }
            }
            *frame = [0, 1].map(|side| sums.iter().map(|sum| sum[side]).sum());
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::dsp::signal::Formula;

    fn error_db(from_rate: f64, hz: f64, expected: f64) -> f64 {
        let sine = |seconds: f64| (2.0 * PI * hz * seconds).sin();
        let mut converter =
            Converter::new(Formula(|index| sine(index as f64 / from_rate) as f32), from_rate / 48_000.0);
        let mut out = vec![[0.0; 2]; 3000];
        out.chunks_mut(700).zip((-900..).step_by(700)).for_each(|(piece, at)| converter.read(at, piece));
        let errors = out
            .iter()
            .zip(-900..)
            .map(|(frame, index)| (f64::from(frame[0]) - expected * sine(f64::from(index) / 48_000.0)).abs());
        20.0 * errors.fold(0.0, f64::max).log10()
    }

    #[test]
    fn all_that_can_be_heard_keeps_its_level_and_its_time_and_nothing_folds_back() {
        for (rate, hz, expected) in
            [(44_100.0, 50.0, 1.0), (44_100.0, 20_000.0, 1.0), (96_000.0, 20_000.0, 1.0), (96_000.0, 30_000.0, 0.0)]
        {
            assert!(error_db(rate, hz, expected) < -90.0, "{rate} {hz}: {}", error_db(rate, hz, expected));
        }
    }
}
