//! Changes a recording's speed and keeps its pitch. Nothing here is for the audio thread.
//!
//! It is a phase vocoder whose bins turn with their nearest peak, after Laroche and Dolson. A peak's turn comes from
//! two windows a hop apart, as Puckette has it, so no phase is unwrapped. Both sides turn alike, which keeps the image.

mod onsets;

use std::collections::VecDeque;
use std::f32::consts::PI;
use std::sync::Arc;

use realfft::num_complex::Complex32;
use realfft::{ComplexToReal, RealFftPlanner, RealToComplex};

use self::onsets::Onsets;
use super::Frame;
use super::signal::{Buffered, Signal};

/// Long enough to part the partials of a bass chord.
const WINDOW_SECONDS: f64 = 0.064;
const OVERLAP: usize = 4;
/// The sum of the squares of that many overlapping Hann windows.
const WINDOW_GAIN: f32 = 1.5;
/// A bin belongs to an attack if its power rises by this factor there.
const ATTACK_RISE: f32 = 4.0;

type Spectrum = [Vec<Complex32>; 2];

pub struct Stretcher<S> {
    signal: Buffered<S>,
    /// Frames of input for each of output.
    ratio: f64,
    window: Vec<f32>,
    forward: Arc<dyn RealToComplex<f32>>,
    inverse: Arc<dyn ComplexToReal<f32>>,
    onsets: Onsets,
    /// The last attack, and which bins belong to it.
    attack: Option<(i64, Vec<bool>)>,
    last_output: Option<Spectrum>,
    /// The middle of the next window, in frames of output.
    centre: i64,
    /// The windows so far, added up from where the next one begins.
    overlap: VecDeque<Frame>,
    finished: VecDeque<Frame>,
    /// The frame that a reader who goes on would ask for.
    next: Option<i64>,
}

fn power([left, right]: &Spectrum) -> Vec<f32> {
    left.iter().zip(right).map(|(left, right)| left.norm_sqr() + right.norm_sqr()).collect()
}

impl<S: Signal> Stretcher<S> {
    pub fn new(signal: S, ratio: f64, rate: u32) -> Self {
        let (size, mut planner) =
            (((WINDOW_SECONDS * f64::from(rate)) as usize).next_multiple_of(384), RealFftPlanner::new());
        let (attack, last_output, centre, overlap, finished, next) = Default::default();
        Self {
            signal: Buffered::new(signal, 12 * size),
            window: (0..size).map(|index| (PI * index as f32 / size as f32).sin().powi(2)).collect(),
            forward: planner.plan_fft_forward(size),
            inverse: planner.plan_fft_inverse(size),
            onsets: Onsets::new(ratio, size, 0),
            ratio,
            attack,
            last_output,
            centre,
            overlap,
            finished,
            next,
        }
    }

    /// Begins a window early, so that the frame at `at` has all its overlaps.
    fn restart(&mut self, at: i64) {
        let size = self.window.len();
        self.centre = at - size as i64 / 2;
        let earliest = (self.centre as f64 * self.ratio) as i64 - 3 * size as i64;
        self.signal.get(earliest - 1, 1);
        (self.onsets, self.attack, self.last_output) = (Onsets::new(self.ratio, size, earliest), None, None);
        self.overlap = vec![[0.0; 2]; size].into();
        (0..OVERLAP).for_each(|_| self.add_window());
        self.finished.clear();
    }

    fn analyse(&mut self, centre: i64) -> Spectrum {
        let frames = self.signal.get(centre - self.window.len() as i64 / 2, self.window.len());
        [0, 1].map(|side| {
            let mut samples =
                Vec::from_iter(frames.iter().zip(&self.window).map(|(frame, weight)| frame[side] * weight));
            let mut bins = self.forward.make_output_vec();
            _ = self.forward.process(&mut samples, &mut bins);
            bins
        })
    }

    fn add_window(&mut self) {
        let (size, place) = (self.window.len(), self.onsets.place(&mut self.signal, self.centre));
        let mut spectrum = self.analyse(place.input);
        if let Some(last) = self.last_output.take() {
            let mut turns = turns(&power(&spectrum), &last, &self.analyse(place.input - (size / OVERLAP) as i64));
            // An attack keeps its own phases, and so its shape.
            for (turn, _) in turns
                .iter_mut()
                .zip(place.onset.map_or(&[][..], |onset| self.bins_of(onset)))
                .filter(|(_, is_in)| **is_in)
            {
                *turn = Complex32::ONE;
            }
            spectrum.iter_mut().for_each(|bins| bins.iter_mut().zip(&turns).for_each(|(bin, turn)| *bin *= turn));
        }
        let mut samples = self.inverse.make_output_vec();
        for (side, mut bins) in spectrum.clone().into_iter().enumerate() {
            (bins[0].im, bins[size / 2].im) = (0.0, 0.0);
            _ = self.inverse.process(&mut bins, &mut samples);
            for ((frame, sample), weight) in self.overlap.iter_mut().zip(&samples).zip(&self.window) {
                frame[side] += sample * weight / (WINDOW_GAIN * size as f32);
            }
        }
        self.finished.extend(self.overlap.drain(..size / OVERLAP));
        self.overlap.resize(size, [0.0; 2]);
        (self.centre, self.last_output) = (self.centre + (size / OVERLAP) as i64, Some(spectrum));
    }

    /// Whether each bin belongs to an attack, and not to a tone that goes on through it.
    fn bins_of(&mut self, onset: i64) -> &[bool] {
        if self.attack.as_ref().is_none_or(|(known, _)| *known != onset) {
            let size = self.window.len() as i64;
            let [before, after] = [onset - size / 2, onset + size / 8].map(|centre| power(&self.analyse(centre)));
            self.attack =
                Some((onset, before.iter().zip(after).map(|(before, after)| after > ATTACK_RISE * before).collect()));
        }
        self.attack.as_ref().map_or(&[], |(_, bins)| bins)
    }
}

/// What each bin is turned by, so that the input from a hop `earlier` would agree with the `last` output.
fn turns(power: &[f32], last: &Spectrum, earlier: &Spectrum) -> Vec<Complex32> {
    let (mut turns, mut start) = (vec![Complex32::ONE; power.len()], 0);
    // A peak has the bins from one trough to the next.
    for end in 1..=power.len() {
        if end + 1 == power.len() || end == power.len() || (power[end] < power[end - 1] && power[end] <= power[end + 1])
        {
            let agreement = |bin: usize| last[0][bin] * earlier[0][bin].conj() + last[1][bin] * earlier[1][bin].conj();
            let sum: Complex32 = (start..end).map(agreement).sum();
            if sum.norm_sqr().is_normal() {
                turns[start..end].fill(sum / sum.norm_sqr().sqrt());
            }
            start = end;
        }
    }
    turns
}

impl<S: Signal> Signal for Stretcher<S> {
    fn read(&mut self, at: i64, out: &mut [Frame]) {
        if self.next.replace(at + out.len() as i64) != Some(at) {
            self.restart(at);
        }
        while self.finished.len() < out.len() {
            self.add_window();
        }
        let length = out.len();
        out.iter_mut().zip(self.finished.drain(..length)).for_each(|(frame, finished)| *frame = finished);
    }
}
