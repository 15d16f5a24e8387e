//! The strings that ring along with what is played: those of keys that are down, of the undamped
//! top, and of all keys under the pedal.

use super::voicing;
use crate::dsp::lanes::*;
use crate::dsp::random::Random;
use crate::dsp::resonator::{HIGHEST, Modes, Motion, VECTORS};
use crate::dsp::{Block, Stereo, TICK, peak};

const LOWEST_KEY: usize = 21;
const KEYS: usize = 88;
/// Each rank is four partials of eight keys: the first four of all keys, then the next four of the lowest forty.
const RANKS: usize = 16;
const LOW_RANKS: usize = KEYS / LANES;
/// At full resonance, how much of a partial's amplitude a string that is in tune with it gains in a second.
const COUPLING: f32 = 0.5;
/// A damper that presses harder than this lets nothing in.
const SHUT: f32 = 0.5;
const BRUSH_SECONDS: f32 = 0.06;
const QUIET: f32 = 5e-6;

#[derive(Clone, Copy, Default)]
#[repr(align(64))]
struct Rank {
    modes: Modes,
    motion: Motion,
    frequencies: [Lanes; VECTORS],
    /// In nepers a second.
    decays: [Lanes; VECTORS],
    dampers: Lanes,
    /// What the modes are tuned for.
    damping: Option<Lanes>,
    is_ringing: bool,
}

pub struct Sympathy {
    ranks: Vec<Rank>,
    tuned_to: ([Option<f32>; KEYS], f32),
    /// For each key: how hard its damper presses, and how much its strings take in.
    damping: [f32; KEYS],
    openness: [f32; KEYS],
    /// The level of the noise of the dampers leaving the strings.
    brush: f32,
    random: Random,
}

impl Sympathy {
    pub fn new() -> Self {
        let (ranks, tuned_to) = (vec![Rank::default(); RANKS], ([None; KEYS], 0.0));
        Self { ranks, tuned_to, damping: [1.0; KEYS], openness: [1.0; KEYS], brush: 0.0, random: Random::new(3) }
    }

    pub fn tune(&mut self, pitch: impl Fn(u8) -> Option<f32>, stiffness: f32, sample_seconds: f32) {
        let pitches = std::array::from_fn(|key| pitch((LOWEST_KEY + key) as u8));
        if std::mem::replace(&mut self.tuned_to, (pitches, stiffness)) == (pitches, stiffness) {
            return;
        }
        for (index, rank) in self.ranks.iter_mut().enumerate() {
            (rank.damping, rank.motion) = (None, Motion::default());
            for (lane, pitch) in pitches[index % LOW_RANKS * LANES..][..LANES].iter().enumerate() {
                let key = pitch.unwrap_or(127.0).clamp(0.0, 127.0);
                let (hz, stiffness) = (440.0 * ((key - 69.0) / 12.0).exp2(), voicing::stiffness(key) * stiffness);
                rank.dampers[lane] = voicing::damper(key);
                for vector in 0..VECTORS {
                    let number = (index / LOW_RANKS * VECTORS + vector + 1) as f32;
                    let hz = hz * number * ((1.0 + stiffness * number * number) / (1.0 + stiffness)).sqrt();
                    rank.frequencies[vector][lane] = hz * sample_seconds;
                    rank.decays[vector][lane] = 1.5 * voicing::free_decay(key, hz);
                }
            }
        }
    }

    /// Begins a tick, with all dampers as the pedal has them.
    pub fn begin(&mut self, damping: f32) {
        (self.damping, self.openness) = ([damping; KEYS], [1.0; KEYS]);
    }

    /// A key's own note sounds, and has its damper so.
    pub fn hold(&mut self, key: f32, damping: f32, openness: f32) {
        if let Some(key) = ((key + 0.5) as usize).checked_sub(LOWEST_KEY).filter(|&key| key < KEYS) {
            (self.damping[key], self.openness[key]) = (self.damping[key].min(damping), openness);
        }
    }

    pub fn brush(&mut self, level: f32) {
        self.brush = level;
    }

    pub fn clear(&mut self) {
        self.ranks.iter_mut().for_each(|rank| (rank.motion, rank.is_ringing) = Default::default());
        self.brush = 0.0;
    }

    /// Returns whether it has more to say.
    #[inline(always)]
    pub fn process<S: Simd>(&mut self, simd: S, resonance: f32, sample_seconds: f32, signal: &mut Stereo) -> bool {
        // A force of 2κ/rate, in units of a mode's slope, makes it grow by κ a second.
        let gain = resonance * COUPLING * sample_seconds;
        let mut force: Block = std::array::from_fn(|i| (signal[0][i] + signal[1][i]) * gain);
        if self.brush > 1e-4 {
            let level = self.brush * 0.0025 * sample_seconds.sqrt();
            force.iter_mut().for_each(|force| *force += level * self.random.bipolar());
            self.brush *= 1.0 - TICK as f32 * sample_seconds / BRUSH_SECONDS;
        }
        let (is_driven, mut sums, mut is_ringing) = (peak(&force) > 0.0, [[[0.0; LANES]; TICK]; 2], false);
        for (index, rank) in self.ranks.iter_mut().enumerate() {
            let (damping, openness) =
                (&self.damping.as_chunks().0[index % LOW_RANKS], &self.openness.as_chunks().0[index % LOW_RANKS]);
            let pressure = load(simd, &rank.dampers).simd_gt(0.0).select(load(simd, damping), splat(simd, 0.0));
            let intake = (1.0 - pressure * SHUT.recip()).max(0.0) * load(simd, openness);
            if rank.is_ringing || (is_driven && intake.simd_gt(0.0).any_true()) {
                rank.ring(pressure, intake, &force, sample_seconds, &mut sums);
                is_ringing = true;
            }
        }
        if is_ringing {
            super::add_middle_and_side(simd, &sums, signal);
        }
        is_ringing
    }
}

impl Rank {
    #[inline(always)]
    fn ring<S: Simd>(
        &mut self,
        pressure: V<S>,
        intake: V<S>,
        force: &Block,
        sample_seconds: f32,
        sums: &mut [LaneBlock; 2],
    ) {
        let (simd, mut gains) = (pressure.simd, [intake; VECTORS]);
        let is_stale = self.damping.replace(pressure.into()) != Some(pressure.into());
        for (vector, gain) in gains.iter_mut().enumerate() {
            let frequency = load(simd, &self.frequencies[vector]);
            if is_stale {
                let decay = pressure.mul_add(load(simd, &self.dampers), load(simd, &self.decays[vector]));
                self.modes.tune(vector, frequency, decay * sample_seconds);
            }
            *gain = frequency.simd_lt(HIGHEST).select(intake * self.modes.slope(simd, vector), splat(simd, 0.0));
        }
        let pans = load(simd, &[-1.0, 0.6, -0.3, 1.0, -0.7, 0.2, 0.8, -0.5]);
        self.modes.ring(
            simd,
            &mut self.motion,
            #[inline(always)]
            |i, [a, b, c, d], steps| {
                sums[0][i] = (a + b + c + d + load(simd, &sums[0][i])).into();
                sums[1][i] = (a - b + c - d).mul_add(pans, load(simd, &sums[1][i])).into();
                for (step, gain) in steps.iter_mut().zip(gains) {
                    *step = gain.mul_add(force[i], *step);
                }
            },
        );
        self.is_ringing = !self.modes.is_quiet(simd, &self.motion, QUIET);
    }
}
