//! The strings of one key. Each rank of resonators is eight partials, with four modes for each.

use super::voicing::{self, Voicing};
use crate::dsp::lanes::*;
use crate::dsp::resonator::{HIGHEST, Modes, Motion, VECTORS};
use crate::dsp::{Block, TICK, smoothstep};

const RANKS: usize = 13;
/// A rank is dropped below this (-106 dB at the output).
const QUIET: f32 = 3e-5;
/// The soundboard sends each partial its own way.
const SCATTER: Lanes = [0.0, 0.45, -0.55, 0.25, 0.7, -0.35, 0.55, -0.7];
/// How much of the weaker of two strikes adds to the power of the stronger.
const ADDING: f32 = 0.5;

/// The frequency of the fundamental, and the seconds in a sample.
type Tuning = (f32, f32);

#[derive(Clone, Copy, Default)]
#[repr(align(64))]
struct Rank {
    modes: Modes,
    motion: Motion,
    /// What the latest strike adds, while that is still rising.
    rising: Motion,
    ratios: [Lanes; VECTORS],
    decays: [Lanes; VECTORS],
}

#[derive(Clone, Copy, Default)]
pub struct Strings {
    ranks: [Rank; RANKS],
    /// How many ranks still sound, and how many did before the latest strike.
    count: usize,
    old_count: usize,
    /// How far the rise has come at the start of this tick, and its step in a sample.
    rise: Option<(f32, f32)>,
    /// What the modes are tuned to.
    frequency: f32,
    damping: f32,
    damper: f32,
    pan: f32,
}

impl Strings {
    /// Adds a strike at the frame `start` to whatever still rings.
    #[inline(never)]
    pub fn strike<S: Simd>(&mut self, simd: S, voicing: &Voicing, tuning: Tuning, start: f32, is_fresh: bool) {
        simd.vectorize(
            #[inline(always)]
            || {
                if is_fresh {
                    (self.count, self.rise) = (0, None);
                }
                self.merge();
                let (mut power, mut count) = (0.0, 0);
                for rank in 0..RANKS {
                    let partials = voicing.partials(simd, rank);
                    let own: f32 = Lanes::from(partials.amplitude * partials.amplitude).iter().sum();
                    power += own;
                    if partials.ratio[0] * tuning.0 > HIGHEST || own * voicing.level.powi(2) < QUIET * QUIET * power {
                        break;
                    }
                    count += 1;
                }
                (self.old_count, self.count) = (self.count, self.count.max(count));
                (self.frequency, self.damping, self.damper) = (tuning.0, 0.0, voicing::damper(voicing.key));
                if is_fresh {
                    self.pan = ((voicing.key - 62.0) / 110.0).clamp(-0.35, 0.35);
                }
                for (index, rank) in self.ranks[..self.count].iter_mut().enumerate() {
                    if index >= self.old_count {
                        rank.motion = Motion::default();
                    }
                    rank.strike(simd, index, voicing, tuning, (start, voicing.level / power.sqrt()));
                }
                let step = tuning.1 / voicing.rise_seconds;
                self.rise = Some((-start * step, step));
            },
        );
    }

    /// Makes what has risen so far part of the strings' own motion.
    #[inline(always)]
    fn merge(&mut self) {
        if let Some((progress, _)) = self.rise.take() {
            for rank in &mut self.ranks[..self.count] {
                rank.motion.add(&rank.rising, smoothstep(progress.clamp(0.0, 1.0)));
            }
        }
    }

    /// Overwrites `out`, and returns whether the strings still sound.
    #[inline(always)]
    pub fn render<S: Simd>(&mut self, simd: S, tuning: Tuning, damping: f32, [left, right]: [&mut Block; 2]) -> bool {
        if (self.frequency, self.damping) != (tuning.0, damping) {
            let is_bent = std::mem::replace(&mut self.frequency, tuning.0) != tuning.0;
            self.damping = damping;
            for rank in &mut self.ranks[..self.count] {
                rank.retune(simd, tuning, damping * self.damper, is_bent);
            }
        }
        let mut sums = [[[0.0; LANES]; TICK]; 2];
        if let Some((progress, step)) = self.rise {
            for rank in &mut self.ranks[..self.count] {
                ring(simd, &rank.modes, &mut rank.rising, &mut sums);
            }
            for i in 0..TICK {
                let gain = smoothstep((progress + step * i as f32).clamp(0.0, 1.0));
                for sum in &mut sums {
                    sum[i] = (load(simd, &sum[i]) * gain).into();
                }
            }
            self.rise = Some((progress + step * TICK as f32, step));
        }
        for rank in &mut self.ranks[..if self.rise.is_some() { self.old_count } else { self.count }] {
            ring(simd, &rank.modes, &mut rank.motion, &mut sums);
        }
        self.spread(simd, &mut sums, [left, right]);

        match (self.rise, self.ranks[..self.count].last()) {
            (Some((1.0.., _)), _) => self.merge(),
            (None, Some(top)) if top.modes.is_quiet(simd, &top.motion, QUIET) => {
                self.count -= 1;
            }
            _ => {}
        }
        self.count > 0
    }

    #[inline(always)]
    fn spread<S: Simd>(&self, simd: S, [all, against]: &mut [LaneBlock; 2], [left, right]: [&mut Block; 2]) {
        let pans = load(simd, &SCATTER) + self.pan;
        for (all, against) in all.iter_mut().zip(&mut *against) {
            let (middle, side) = (load(simd, all), load(simd, all).mul_add(pans, load(simd, against) * 0.5));
            (*all, *against) = ((middle - side).into(), (middle + side).into());
        }
        sum_lanes(simd, all, left);
        sum_lanes(simd, against, right);
    }
}

/// Adds all modes to one sum, and to the other the difference of the two that last, which moves in the stereo field.
#[inline(always)]
fn ring<S: Simd>(simd: S, modes: &Modes, motion: &mut Motion, [all, against]: &mut [LaneBlock; 2]) {
    modes.ring(
        simd,
        motion,
        #[inline(always)]
        |i, [prompt, sharp, flat, phantom], _| {
            all[i] = ((prompt + phantom) + (sharp + flat) + load(simd, &all[i])).into();
            against[i] = (flat.mul_add(-2.0, sharp) + load(simd, &against[i])).into();
        },
    );
}

impl Rank {
    #[inline(always)]
    fn strike<S: Simd>(&mut self, simd: S, index: usize, voicing: &Voicing, tuning: Tuning, (start, gain): (f32, f32)) {
        let partials = voicing.partials(simd, index);
        let scattered = voicing.quirk(partials.number, 7) * 0.5;
        for (vector, mode) in voicing.modes(&partials).into_iter().enumerate() {
            let ([old_sine, old_cosine], frequency) =
                (self.modes.phasor(simd, vector, &self.motion), mode.ratio * tuning.0);
            (self.ratios[vector], self.decays[vector]) = (mode.ratio.into(), mode.decay.into());
            self.modes.tune(vector, frequency, mode.decay * tuning.1);
            self.modes.set_phasor(vector, &mut self.motion, [old_sine, old_cosine]);

            let amplitude = frequency.simd_lt(HIGHEST).select(partials.amplitude * mode.share * gain, splat(simd, 0.0));
            let phase = scattered - frequency * start;
            let sum = [sine(phase).mul_add(amplitude, old_sine), sine(phase + 0.25).mul_add(amplitude, old_cosine)];
            // The two add in power whatever their phases, so that a repeat neither ducks nor piles up.
            let (old, new) = (old_sine.mul_add(old_sine, old_cosine * old_cosine), amplitude * amplitude);
            let wanted = old.max(new) + old * new * ADDING / (old + new + 1e-30);
            let scale = (wanted / sum[0].mul_add(sum[0], sum[1].mul_add(sum[1], 1e-30))).sqrt();
            let change = [sum[0].mul_sub(scale, old_sine), sum[1].mul_sub(scale, old_cosine)];
            self.modes.set_phasor(vector, &mut self.rising, change);
        }
    }

    /// `damper` is what it adds to the fundamental's decay; higher partials it stops sooner.
    #[inline(always)]
    fn retune<S: Simd>(&mut self, simd: S, (frequency, sample_seconds): Tuning, damper: f32, is_bent: bool) {
        for vector in 0..VECTORS {
            let (ratio, before) = (load(simd, &self.ratios[vector]), self.modes);
            let decay = ratio.sqrt().sqrt().mul_add(damper, load(simd, &self.decays[vector]));
            self.modes.tune(vector, ratio * frequency, decay * sample_seconds);
            for motion in [&mut self.motion, &mut self.rising].into_iter().filter(|_| is_bent) {
                let phasor = before.phasor(simd, vector, motion);
                self.modes.set_phasor(vector, motion, phasor);
            }
        }
    }
}
