//! Eight keys of the organ, each with a contact for every wheel that it taps.

use super::wheels::{self, TAPS};
use crate::dsp::TICK;
use crate::dsp::lanes::*;
use crate::dsp::random::{Random, scramble};
use crate::dsp::resonator::{HIGHEST, Modes, Motion, VECTORS};
use crate::engine::instruments::model::{ModelContext, Notes};

/// The contacts under a key close within this time, and then each bounces for up to that.
const SCATTER_SECONDS: f32 = 0.002;
const BOUNCE_SECONDS: f32 = 0.0015;
const DRAWBAR_SECONDS: f32 = 0.006;
/// How fast a contact acts with no click. With the most it is 64 times faster.
const GENTLEST_SECONDS: f32 = 0.003;

#[derive(Clone, Copy, Default)]
#[repr(align(64))]
pub struct Keys {
    /// The note whose wheels each key has. Tuning and bend turn them faster or slower from there.
    notes: Lanes,
    pub wheels: [[u8; TAPS]; LANES],
    hz: [Lanes; TAPS],
    phases: [[u32; LANES]; TAPS],
    pub goals: [Lanes; TAPS],
    levels: [Lanes; TAPS],
    gains: [LaneRamp; TAPS],
    /// How far each contact conducts, and the samples until it follows its key.
    contacts: [Lanes; TAPS],
    waits: [Lanes; TAPS],
    /// The keys whose contacts have not come to rest.
    moving: LaneSet,
    chance: [u32; LANES],
}

impl Keys {
    pub fn phase_of(&self, wheel: u8, lanes: LaneSet) -> Option<u32> {
        members(lanes).find_map(|lane| Some(self.phases[self.wheels[lane].iter().position(|&own| own == wheel)?][lane]))
    }

    pub fn connect(&mut self, lane: usize, note: f32, wheels: [u8; TAPS], phases: [u32; TAPS]) {
        (self.notes[lane], self.wheels[lane]) = (note, wheels);
        for tap in 0..TAPS {
            (self.hz[tap][lane], self.phases[tap][lane]) = (wheels::hz(wheels[tap]), phases[tap]);
        }
    }

    /// A key goes down or comes up, at a frame of this tick.
    pub fn throw(&mut self, lane: usize, start: f32, is_fresh: bool, sample_seconds: f32, random: &mut Random) {
        for (wait, contact) in self.waits.iter_mut().zip(&mut self.contacts) {
            wait[lane] = start + random.bipolar().powi(2) * SCATTER_SECONDS / sample_seconds;
            contact[lane] *= f32::from(!is_fresh);
        }
        (self.moving, self.chance[lane]) = (self.moving | 1 << lane, random.bits());
    }

    /// `percussion` is a tap and its level. Returns the keys that have fallen silent.
    #[inline(always)]
    pub fn render<S: Simd>(
        &mut self,
        simd: S,
        notes: &Notes,
        context: &ModelContext,
        (click, percussion): (f32, Option<(usize, f32)>),
        out: &mut LaneBlock,
    ) -> LaneSet {
        let speed = exp2((load(simd, &notes.pitches) - load(simd, &self.notes)) * (1.0 / 12.0));
        let (moving, mut gains) =
            (std::mem::take(&mut self.moving) & notes.alive != 0, [[[0.0; LANES]; TICK]; VECTORS]);
        *out = [[0.0; LANES]; TICK];
        for first in (0..TAPS).step_by(VECTORS) {
            let (mut modes, mut motion, mut heard) = (Modes::default(), Motion::default(), 0);
            for (vector, tap) in (first..first + VECTORS).enumerate() {
                let frequency = load(simd, &self.hz[tap]) * context.sample_seconds() * speed;
                let ping = percussion.filter(|(own, _)| *own == tap).map_or(0.0, |(_, level)| level);
                heard |= self.follow_drawbar(tap, frequency, ping, notes, context);
                self.turn(tap, frequency, vector, &mut modes, &mut motion);
                if moving {
                    self.close(simd, tap, notes.held, click, context.sample_seconds(), &mut gains[vector]);
                }
            }
            if heard == 0 {
                continue;
            }
            for (gains, ramp) in gains.iter_mut().zip(&self.gains[first..]) {
                let line = ramp.line(simd);
                for (i, gain) in gains.iter_mut().enumerate() {
                    *gain = if moving { line.at(i) * load(simd, gain) } else { line.at(i) }.into();
                }
            }
            modes.ring(
                simd,
                &mut motion,
                #[inline(always)]
                |i, waves, _| {
                    let mut sum = load(simd, &out[i]);
                    for (wave, gains) in waves.into_iter().zip(&gains) {
                        sum = wave.mul_add(load(simd, &gains[i]), sum);
                    }
                    out[i] = sum.into();
                },
            );
        }
        !(notes.held | self.moving)
    }

    /// Returns the keys in which the tap is heard.
    #[inline(always)]
    fn follow_drawbar<S: Simd>(
        &mut self,
        tap: usize,
        frequency: V<S>,
        ping: f32,
        notes: &Notes,
        context: &ModelContext,
    ) -> LaneSet {
        let (simd, share) = (frequency.simd, (context.voice.timing.pass_seconds / DRAWBAR_SECONDS).min(1.0));
        let (goal, level, fresh) =
            (load(simd, &self.goals[tap]), load(simd, &self.levels[tap]), mask(simd, notes.fresh));
        let level = (fresh | (goal - level).abs().simd_lt(1e-6)).select(goal, (goal - level).mul_add(share, level));
        self.levels[tap] = level.into();
        // A key that is coming up must not take the next one's percussion.
        let gain = mask(simd, notes.held).select(level + ping, load(simd, self.gains[tap].goals()));
        self.gains[tap].advance(frequency.simd_lt(HIGHEST).select(gain, splat(simd, 0.0)), fresh);
        self.gains[tap].nonzero(simd) & notes.alive
    }

    /// Sets a resonator going from the wheel's exact phase, so that it need last only one tick.
    #[inline(always)]
    fn turn<S: Simd>(&mut self, tap: usize, frequency: V<S>, vector: usize, modes: &mut Modes, motion: &mut Motion) {
        let (simd, frequency) = (frequency.simd, frequency.min(HIGHEST - 0.01));
        let (phase, step) = (Bits::load_array(simd, self.phases[tap]), to_phase(frequency));
        self.phases[tap] = (phase + step * TICK as u32).into();
        modes.tune(vector, frequency, splat(simd, 0.0));
        modes.set_phasor(vector, motion, [quarter_sine(triangle(phase)), quarter_sine(triangle(phase + (1 << 30)))]);
    }

    /// How far one tap's contacts conduct at each sample.
    #[inline(always)]
    fn close<S: Simd>(
        &mut self,
        simd: S,
        tap: usize,
        held: LaneSet,
        click: f32,
        sample_seconds: f32,
        out: &mut LaneBlock,
    ) {
        let (goal, wait) = (mask(simd, held).select(splat(simd, 1.0), splat(simd, 0.0)), load(simd, &self.waits[tap]));
        let haste = exp2(goal.mul_add(1.5, 4.5) * click) * (sample_seconds / GENTLEST_SECONDS);
        let (haste, bounce) = (haste / (haste + 1.0), click * BOUNCE_SECONDS / sample_seconds);
        let (mut contact, mut chance) = (load(simd, &self.contacts[tap]), Bits::load_array(simd, self.chance));
        for (quad, out) in out.as_chunks_mut::<4>().0.iter_mut().enumerate() {
            chance += 0x9e37_79b9;
            let bounces = signed_fraction(scramble(chance)).simd_gt(0.3);
            for (i, out) in (4 * quad..).zip(out) {
                let since = i as f32 - wait;
                let aim = (bounces & since.simd_lt(bounce)).select(1.0 - goal, goal);
                contact = since.simd_lt(0.0).select(contact, (aim - contact).mul_add(haste, contact));
                *out = contact.into();
            }
        }
        let rests = (goal - contact).abs().simd_lt(1e-4) & wait.simd_lt(-bounce);
        (self.contacts[tap], self.waits[tap]) = (rests.select(goal, contact).into(), (wait - TICK as f32).into());
        (self.moving, self.chance) = (self.moving | !set_of(rests), chance.into());
    }
}
