//! The soundboard and the case, as they answer to a knock.

use std::f32::consts::PI;

use crate::dsp::lanes::*;
use crate::dsp::random::Random;
use crate::dsp::resonator::{HIGHEST, Modes, Motion, VECTORS, load_all};
use crate::dsp::{Stereo, TICK};

const RANKS: usize = 4;
const LOWEST_HZ: f32 = 55.0;
const HIGHEST_HZ: f32 = 5500.0;
const LONGEST_SECONDS: f32 = 0.012;
const QUIET: f32 = 3e-6;

pub struct Soundboard {
    rate: f32,
    ranks: [(Modes, Motion, [Lanes; VECTORS]); RANKS],
    /// The force to come at the bass end and at the treble end, from the start of this tick.
    force: Vec<[f32; 2]>,
    force_left: usize,
    /// How many ranks still sound. The high ones die first.
    count: usize,
}

impl Soundboard {
    pub fn new(rate: f32) -> Self {
        let (mut random, mut ranks) = (Random::new(88), [<(Modes, Motion, [Lanes; VECTORS])>::default(); RANKS]);
        for (rank, (modes, _, gains)) in ranks.iter_mut().enumerate() {
            for (vector, gains) in gains.iter_mut().enumerate() {
                let hz: Lanes = std::array::from_fn(|lane| {
                    let place = ((rank * VECTORS + vector) * LANES + lane) as f32 + 0.5 * random.bipolar();
                    LOWEST_HZ
                        * (HIGHEST_HZ / LOWEST_HZ).powf((place.max(0.0) / (RANKS * VECTORS * LANES) as f32).powf(0.8))
                });
                let level = hz.map(|hz| {
                    let size = (0.65 + 0.35 * random.bipolar()).copysign(random.bipolar());
                    0.2 * size * f32::from(hz < HIGHEST * rate)
                        / (hz / 1600.0).hypot(1.0)
                        / (80.0 / hz).powi(2).hypot(1.0)
                });
                baseline!(simd => {
                    modes.tune(vector, load(simd, &hz) / rate, load(simd, &hz).mul_add(0.008, 9.0) / rate);
                    *gains = (load(simd, &level) * modes.slope(simd, vector)).into();
                });
            }
        }
        let force = vec![[f32::MIN_POSITIVE; 2]; (LONGEST_SECONDS * rate) as usize + 2 * TICK];
        Self { rate, ranks, force, force_left: 0, count: 0 }
    }

    /// Adds a pulse of this `size` at a frame of this tick, near a key's strings.
    pub fn tap(&mut self, start: f32, size: f32, seconds: f32, key: f32) {
        let length = (seconds.min(LONGEST_SECONDS) * self.rate).max(2.0);
        let (start, treble) = (start as usize, ((key - 21.0) / 87.0).clamp(0.0, 1.0));
        for (i, force) in self.force.iter_mut().skip(start).take(length as usize).enumerate() {
            let push = (PI * (i as f32 + 0.5) / length).sin() * size * PI / (2.0 * length);
            *force = [force[0] + push * (1.0 - treble), force[1] + push * treble];
        }
        if size > 0.0 {
            (self.force_left, self.count) = (self.force_left.max(start + length as usize), RANKS);
        }
    }

    pub fn clear(&mut self) {
        self.ranks.iter_mut().for_each(|(_, motion, _)| *motion = Motion::default());
        self.force.fill([0.0; 2]);
        (self.force_left, self.count) = (0, 0);
    }

    /// Returns whether it has more to say.
    #[inline(always)]
    pub fn add<S: Simd>(&mut self, simd: S, signal: &mut Stereo) -> bool {
        if self.count == 0 {
            return false;
        }
        // Some of the modes swing the two ends against each other, so every key has its own knock.
        let pushes: [_; TICK] =
            std::array::from_fn(|i| [self.force[i][0] + self.force[i][1], self.force[i][0] - self.force[i][1]]);
        let mut sums = [[[0.0; LANES]; TICK]; 2];
        for (modes, motion, gains) in &mut self.ranks[..self.count] {
            let gains = load_all(simd, gains);
            modes.ring(
                simd,
                motion,
                #[inline(always)]
                |i, [a, b, c, d], steps| {
                    sums[0][i] = (a + b + c + d + load(simd, &sums[0][i])).into();
                    sums[1][i] = (a - b - c + d + load(simd, &sums[1][i])).into();
                    for (vector, step) in steps.iter_mut().enumerate() {
                        *step = gains[vector].mul_add(pushes[i][usize::from(vector == 1)], *step);
                    }
                },
            );
        }
        super::add_middle_and_side(simd, &sums, signal);

        let (modes, motion, _) = &mut self.ranks[self.count - 1];
        if self.force_left > 0 {
            let end = self.force_left.max(TICK).min(self.force.len());
            self.force.copy_within(TICK..end, 0);
            self.force[end - TICK..end].fill([0.0; 2]);
            self.force_left = self.force_left.saturating_sub(TICK);
        } else if modes.is_quiet(simd, motion, QUIET) {
            (*motion, self.count) = (Motion::default(), self.count - 1);
        }
        self.count > 0
    }
}
