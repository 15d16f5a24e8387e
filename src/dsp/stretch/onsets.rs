//! Finds attacks, and bends the stretcher's time around them.
//!
//! Near an attack the input runs at its own speed, so the attack is neither smeared nor doubled, and it
//! lands exactly where it belongs. The time that this gains or loses is made up between attacks.

use std::collections::VecDeque;

use crate::dsp::signal::{Buffered, Signal};

/// Blocks to a window. Each is under 3 ms.
const BLOCKS: usize = 24;
/// An attack has this much more energy than any of the blocks in the half window before it.
const RISE: f32 = 3.0;
/// Of a frame, about -80 dB.
const QUIETEST: f32 = 1e-8;
/// A kick drum has little treble, so the level itself counts a little beside its slope.
const BASS_WEIGHT: f32 = 0.01;

pub struct Onsets {
    /// Frames of input for each of output.
    ratio: f64,
    window: usize,
    scanned: i64,
    energies: VecDeque<f32>,
    found: VecDeque<i64>,
}

/// Where a frame of the output reads the input.
pub struct Place {
    pub input: i64,
    /// The attack that it is near to.
    pub onset: Option<i64>,
}

impl Onsets {
    pub fn new(ratio: f64, window: usize, from_input: i64) -> Self {
        Self { ratio, window, scanned: from_input, energies: VecDeque::new(), found: VecDeque::new() }
    }

    /// Frames of the output must be asked for in order.
    pub fn place(&mut self, signal: &mut Buffered<impl Signal>, output: i64) -> Place {
        let (window, ratio, output) = (self.window as f64, self.ratio, output as f64);
        self.scan(signal, ((output + 3.0 * window) * ratio + window) as i64);
        let distance = |onset: i64| output - onset as f64 / ratio;
        while self.found.get(1).is_some_and(|&second| distance(second) >= 0.0) {
            self.found.pop_front();
        }
        let last = self.found.front().copied().filter(|&onset| distance(onset) >= 0.0);
        let next = self.found.iter().copied().find(|&onset| distance(onset) < 0.0);
        let gap = last.zip(next).map_or(f64::INFINITY, |(last, next)| (next - last) as f64 / ratio);
        let zone = (window / 2.0).min(0.4 * gap * ratio.min(1.0));
        let taper = (gap - 2.0 * zone).min(2.0 * window);
        let lead = |onset: i64| {
            let away = distance(onset).abs();
            (1.0 - ratio) * away.min(zone * (1.0 - (away - zone) / taper)).clamp(0.0, zone).copysign(distance(onset))
        };
        let mut near = last.into_iter().chain(next);
        Place {
            input: (output * ratio + near.clone().map(lead).sum::<f64>()).round() as i64,
            onset: near.find(|&onset| distance(onset).abs() <= zone),
        }
    }

    fn scan(&mut self, signal: &mut Buffered<impl Signal>, until: i64) {
        let block = self.window / BLOCKS;
        while self.scanned < until {
            let pairs = signal.get(self.scanned - 1, block + 1).windows(2);
            let power = |old: f32, new: f32| (new - old).powi(2) + BASS_WEIGHT * new * new;
            let energy = pairs.map(|pair| power(pair[0][0], pair[1][0]) + power(pair[0][1], pair[1][1])).sum::<f32>()
                / block as f32;
            if self.energies.len() == BLOCKS / 2 {
                let is_apart = self.found.back().is_none_or(|last| self.scanned - last > self.window as i64);
                if is_apart && energy > RISE * self.energies.iter().copied().fold(QUIETEST, f32::max) {
                    self.found.push_back(self.scanned + block as i64 / 2);
                }
                self.energies.pop_front();
            }
            self.energies.push_back(energy);
            self.scanned += block as i64;
        }
    }
}
