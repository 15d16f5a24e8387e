//! The tine and the reed piano. The rod moves almost as a sine, and the pickup makes the tone.

mod description;
mod pickup;
mod strike;

use fearless_simd::Level;

pub use self::description::{REED, TINE};
use self::pickup::Pickup;
use self::strike::Decay;
use super::Scratch;
use super::allocator::GROUPS;
use super::model::{Model, ModelContext, Notes};
use crate::dsp::TICK;
use crate::dsp::lanes::*;
use crate::dsp::noise::Noise;
use crate::patch::{Electric, Voice};

/// The higher modes of a rod that is clamped at one end: their pitch, their level, and their decay in nepers a second.
const BELLS: [(f32, f32, f32); 2] = [(6.267, 0.5, 16.0), (17.55, 0.3, 45.0)];
/// What a damper adds to the decay of middle C.
const DAMPER: f32 = 38.0;
const NOISE_DECAY: f32 = 70.0;
const QUIET: f32 = 3e-5;

pub struct ElectricPiano {
    simd: Level,
    pickup: Pickup,
    groups: Vec<Rods>,
}

impl ElectricPiano {
    pub fn new(pickup: Pickup) -> Self {
        Self { simd: Level::new(), pickup, groups: vec![Rods::default(); GROUPS] }
    }
}

impl Model for ElectricPiano {
    fn sides(&self) -> usize {
        1
    }

    fn render(&mut self, group: usize, notes: &Notes, context: &ModelContext, scratch: &mut Scratch) -> LaneSet {
        let rods = &mut self.groups[group];
        members(notes.fresh).for_each(|lane| rods.reset(lane, notes.pitches[lane]));
        dispatch!(self.simd, simd => rods.render(simd, self.pickup, notes, context, scratch))
    }
}

#[derive(Clone, Copy, Default)]
#[repr(align(64))]
struct Rods {
    /// Of the rod itself and of each bell.
    phases: [[u32; LANES]; 3],
    swings: [Decay; 3],
    /// How far the fullest swing goes in the pickup's field, and where the rod rests in it.
    reach: LaneRamp,
    voicing: LaneRamp,
    thump: Decay,
    noise: Noise,
    dulled: [Lanes; 2],
    /// The notes whose damper is down.
    damped: LaneSet,
}

/// What one tick's strikes have in common.
#[derive(Clone, Copy)]
struct Blow<S: Simd> {
    /// The frame of each; none where it is negative.
    at: V<S>,
    /// From 0 to 1.
    force: V<S>,
    hammer: V<S>,
    frequency: V<S>,
    /// What the damper adds to any decay, in nepers a second.
    damping: V<S>,
}

impl Rods {
    fn reset(&mut self, lane: usize, pitch: f32) {
        self.swings.iter_mut().chain([&mut self.thump]).for_each(|decay| decay.clear(lane));
        self.dulled.iter_mut().for_each(|state| state[lane] = 0.0);
        // A key always has the same thump, so that nothing but the touch decides its level.
        self.noise.seed(lane, (pitch as u32).wrapping_mul(0x85eb_ca6b));
    }

    /// Returns the notes that have died.
    #[inline(always)]
    fn render<S: Simd>(
        &mut self,
        simd: S,
        pickup: Pickup,
        notes: &Notes,
        context: &ModelContext,
        scratch: &mut Scratch,
    ) -> LaneSet {
        let pitch = load(simd, &notes.pitches).max(0.0).min(135.0);
        let root = (load(simd, &notes.velocities) - 1.0).mul_add(notes.get(simd, context, Voice::Velocity), 1.0);
        let blow = Blow {
            at: mask(simd, notes.struck).select(load(simd, &notes.starts), splat(simd, -1.0)),
            force: root * root,
            hammer: notes.get(simd, context, Electric::Hammer),
            frequency: context.voice.frequency(pitch),
            damping: load(simd, &notes.damping) * exp2((pitch - 60.0) * (1.0 / 48.0)) * DAMPER,
        };
        self.swing(pickup, pitch, blow, notes, context, scratch);
        for (index, &bell) in BELLS.iter().enumerate() {
            self.add_bell(index + 1, bell, pickup.bell(), blow, notes, context, scratch);
        }
        self.add_thump(pitch, blow, notes, context, scratch);
        !(self.swings[0].above(simd, QUIET) | self.thump.above(simd, QUIET) | notes.struck)
    }

    /// A new note's phase is zero at its strike. Returns the phase and its step.
    #[inline(always)]
    fn turn<S: Simd>(&mut self, mode: usize, frequency: V<S>, notes: &Notes) -> (Bits<S>, Bits<S>) {
        let (simd, step) = (frequency.simd, to_phase(frequency));
        let start = to_phase(-frequency * load(simd, &notes.starts));
        let phase = mask(simd, notes.fresh).select(start, Bits::load_array(simd, self.phases[mode]));
        self.phases[mode] = (phase + step * TICK as u32).into();
        (phase, step)
    }

    /// The rod through its pickup.
    #[inline(always)]
    fn swing<S: Simd>(
        &mut self,
        pickup: Pickup,
        pitch: V<S>,
        blow: Blow<S>,
        notes: &Notes,
        context: &ModelContext,
        Scratch { signal: [out, _], loudness: swings, .. }: &mut Scratch,
    ) {
        let (simd, seconds) = (pitch.simd, context.sample_seconds());
        let decay = pickup.decay(pitch) / notes.get(simd, context, Electric::Decay) + blow.damping;
        let rise = exp2(blow.hammer * 2.0 + (pitch - 60.0) * (1.0 / 36.0)) * 1200.0;
        self.swings[0].run(blow.at, blow.force, [rise * seconds, decay * seconds], swings);

        let (fresh, bark) = (mask(simd, notes.fresh), notes.get(simd, context, Electric::Bark));
        self.reach.advance(pickup.reach(pitch, bark, blow.frequency), fresh);
        self.voicing.advance(notes.get(simd, context, Electric::Voicing), fresh);
        let (reach, voicing) = (self.reach.line(simd), self.voicing.line(simd));
        let gain = blow.frequency.simd_lt(0.48).select(splat(simd, 1.0), splat(simd, 0.0));
        let (mut phase, step) = self.turn(0, blow.frequency, notes);
        for (i, (out, swing)) in out.iter_mut().zip(swings).enumerate() {
            *out = (pickup.sense(phase, load(simd, swing), reach.at(i), voicing.at(i)) * gain).into();
            phase += step;
        }
    }

    /// These are too brief and too small to bend the pickup's curve.
    #[inline(always)]
    #[allow(clippy::too_many_arguments, reason = "the mode, the strike, and what every step of a tick is given")]
    fn add_bell<S: Simd>(
        &mut self,
        mode: usize,
        (ratio, level, decay): (f32, f32, f32),
        share: f32,
        blow: Blow<S>,
        notes: &Notes,
        context: &ModelContext,
        Scratch { signal: [out, _], loudness: swings, .. }: &mut Scratch,
    ) {
        let (simd, seconds, frequency) = (blow.at.simd, context.sample_seconds(), blow.frequency * ratio);
        let (mut phase, step) = self.turn(mode, frequency, notes);
        if (self.swings[mode].above(simd, 0.1 * QUIET) | notes.struck) & notes.alive == 0 {
            return;
        }
        // A hammer that stays longer than a mode's cycle hardly moves it.
        let height = frequency / (exp2(blow.hammer.mul_add(2.5, blow.force)) * (900.0 * seconds));
        let size = blow.force * blow.force.mul_add(0.5, 0.5) * blow.hammer / height.mul_add(height, 1.0);
        let rates = [splat(simd, 8000.0 * seconds), (blow.damping + decay) * seconds];
        self.swings[mode].run(blow.at, size, rates, swings);
        let gain = ((0.46 - frequency) * 20.0).max(0.0).min(1.0) * (level * share);
        for (out, swing) in out.iter_mut().zip(swings) {
            *out = (quarter_sine(triangle(phase)) * gain).mul_add(load(simd, swing), load(simd, out)).into();
            phase += step;
        }
    }

    /// The hammer's, and the damper's as it lands on a rod that still moves.
    #[inline(always)]
    fn add_thump<S: Simd>(
        &mut self,
        pitch: V<S>,
        blow: Blow<S>,
        notes: &Notes,
        context: &ModelContext,
        Scratch { signal: [out, hiss], loudness: levels, .. }: &mut Scratch,
    ) {
        let (simd, seconds) = (pitch.simd, context.sample_seconds());
        let damped = set_of(load(simd, &notes.damping).simd_gt(0.3));
        let landing = damped & !std::mem::replace(&mut self.damped, damped);
        if (self.thump.above(simd, 0.1 * QUIET) | notes.struck | landing) & notes.alive == 0 {
            return;
        }
        let release = self.swings[0].level(simd).sqrt() * notes.get(simd, context, Electric::ReleaseNoise) * 0.5;
        let size = mask(simd, landing).select(release, blow.force * notes.get(simd, context, Electric::Thump));
        let rates = [splat(simd, 1500.0 * seconds), splat(simd, NOISE_DECAY * seconds)];
        self.thump.run(mask(simd, landing).select(splat(simd, 0.0), blow.at), size, rates, levels);

        *hiss = [[0.0; LANES]; TICK];
        self.noise.add_white(simd, &LaneRamp::steady(context.voice.timing.noise_gain), hiss);
        let corner = (exp2((pitch - 60.0) * (1.0 / 40.0)) * (2200.0 * seconds)).min(0.9);
        let (mut first, mut second) = (load(simd, &self.dulled[0]), load(simd, &self.dulled[1]));
        for ((out, hiss), level) in out.iter_mut().zip(hiss).zip(levels) {
            first = (load(simd, hiss) * load(simd, level) - first).mul_add(corner, first);
            second = (first - second).mul_add(corner, second);
            *out = second.mul_add(5.0, load(simd, out)).into();
        }
        self.dulled = [first.into(), second.into()];
    }
}
