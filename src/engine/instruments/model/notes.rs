//! Eight notes side by side, as a model sees them in one tick.

use super::{ModelContext, Takes};
use crate::dsp::lanes::*;
use crate::dsp::random::Random;
use crate::dsp::tilt::Tilt;
use crate::engine::event::Key;
use crate::engine::instruments::allocator::{Attack, Onset};
use crate::engine::instruments::amplifier::Amplifier;
use crate::engine::instruments::glide::Glide;
use crate::engine::instruments::{Scratch, brightness};
use crate::engine::modulation::Modulators;
use crate::engine::modulation::Touch;
use crate::patch::{Param, Source, Voice};

/// How long a damper takes to settle on its string.
const DAMPER_SECONDS: f32 = 0.012;

#[derive(Clone, Copy, Default)]
#[repr(align(64))]
pub struct Notes {
    pub modulators: Modulators,
    pub(super) glide: Glide,
    pub amplifier: Amplifier,
    tilt: Tilt,
    is_tilted: bool,
    pub alive: LaneSet,
    /// Struck within this tick, and those of them whose lane was free before.
    pub struck: LaneSet,
    pub fresh: LaneSet,
    /// Struck while no other note was held.
    pub detached: LaneSet,
    /// Under a finger, and held by anything. A note is held for the whole of the tick in which it begins.
    pub fingered: LaneSet,
    pub held: LaneSet,
    /// Those that left either set in this tick.
    pub lifted: LaneSet,
    pub let_go: LaneSet,
    to_lift: LaneSet,
    to_let_go: LaneSet,
    pub keys: [Option<Key>; LANES],
    /// The frame of this tick at which each was struck.
    pub starts: Lanes,
    pub velocities: Lanes,
    /// With glide, bend and vibrato.
    pub pitches: Lanes,
    /// How hard each damper presses, from 0 to 1.
    pub damping: Lanes,
    /// Seconds since each strike.
    pub ages: Lanes,
}

impl Notes {
    pub(super) fn start(&mut self, lane: usize, onset: Onset, random: &mut Random) {
        let bit = 1 << lane;
        if onset.attack == Attack::Fresh {
            self.modulators.reset(lane);
            self.amplifier.reset(lane);
            self.tilt.clear(lane);
            (self.alive, self.fresh) = (self.alive | bit, self.fresh | bit);
        }
        self.glide.start(lane, onset);
        self.modulators.touches.aim_velocity(lane, onset.velocity);
        (self.fingered, self.held, self.keys[lane]) = (self.fingered | bit, self.held | bit, Some(onset.key));
        (self.to_lift, self.to_let_go) = (self.to_lift & !bit, self.to_let_go & !bit);
        if onset.attack != Attack::Legato {
            self.modulators.strike(lane, onset.at, random);
            (self.starts[lane], self.velocities[lane]) = (onset.at as f32, onset.velocity);
            (self.struck, self.damping[lane], self.ages[lane]) = (self.struck | bit, 0.0, 0.0);
        }
    }

    /// The notes that are held, as far as this tick's events have come.
    pub(super) fn still_held(&self) -> LaneSet {
        self.held & !self.to_let_go & !self.amplifier.stolen
    }

    pub(super) fn lift(&mut self, lane: usize) {
        self.to_lift |= self.fingered & (1 << lane);
    }

    pub(super) fn stop(&mut self, lane: usize, at: usize) {
        self.lift(lane);
        self.to_let_go |= 1 << lane;
        self.modulators.gates.stop(lane, at);
    }

    /// Fades a note out quickly. One that has not yet sounded just goes.
    pub(super) fn steal(&mut self, lane: usize) {
        self.amplifier.stolen |= 1 << lane;
        self.keep(!(self.fresh & (1 << lane)));
    }

    pub(super) fn is_heard(&self, lane: usize) -> bool {
        self.alive & !self.fresh & (1 << lane) != 0
    }

    /// The pitch of a note's key in the sound's own octave, which decides what it is struck on.
    pub fn key_pitch(&self, lane: usize, context: &ModelContext) -> f32 {
        self.glide.key[lane] + 12.0 * context.voice.values[Voice::Octave]
    }

    /// A parameter as one note has it.
    pub fn value(&self, lane: usize, context: &ModelContext, param: impl Into<Param>) -> f32 {
        let (param, voice) = (param.into(), &context.voice);
        voice.routing.matrix.slot(param).map_or(voice.values[param], |slot| self.modulators.modulated[slot][lane])
    }

    #[inline(always)]
    pub fn get<S: Simd>(&self, simd: S, context: &ModelContext, param: impl Into<Param>) -> V<S> {
        self.modulators.get(simd, &context.voice, param)
    }

    /// Works out this tick's settings.
    #[inline(always)]
    pub(super) fn advance<S: Simd>(&mut self, simd: S, context: &ModelContext, takes: Takes, scratch: &mut Scratch) {
        (self.lifted, self.let_go) = (self.to_lift & !self.struck, self.to_let_go & !self.struck);
        (self.to_lift, self.to_let_go) = (self.to_lift & self.struck, self.to_let_go & self.struck);
        (self.fingered, self.held) = (self.fingered & !self.lifted, self.held & !self.let_go);
        self.follow_dampers(context);

        let (voice, jump) = (&context.voice, mask(simd, self.fresh));
        // Here the envelopes are only sources for routes.
        self.modulators.advance(voice, load(simd, &self.glide.key), self.fresh, &mut scratch.loudness);
        let (from, pitch) = (&self.modulators, self.glide.advance(simd, voice, &self.modulators, self.alive));
        let vibrato = if takes.wheel {
            from.get(simd, voice, Voice::Vibrato) * from.lfo(simd, 0)
        } else {
            from.vibrato(simd, voice)
        };
        self.pitches = vibrato.mul_add(0.01, pitch).into();
        let hears_cc74 = !voice.routing.hears(Source::Brightness);
        self.is_tilted = brightness::follow(&mut self.tilt, voice, from, hears_cc74, (pitch, self.alive), jump);
        let pan = if takes.pan { splat(simd, 0.0) } else { from.touch(simd, Touch::Pan) };
        self.amplifier.advance(voice, from, [load(simd, &self.glide.pitch), splat(simd, 1.0), pan], self.alive, jump);
    }

    #[inline(always)]
    fn follow_dampers(&mut self, context: &ModelContext) {
        let (process, step) = (context.process, context.voice.timing.pass_seconds / DAMPER_SECONDS);
        for lane in members(self.alive & !self.fingered) {
            let Some(key) = self.keys[lane] else { continue };
            let is_caught =
                self.held & (1 << lane) != 0 && process.channels.pedals.caught.unbounded_shr(key.note.into()) & 1 == 1;
            let (now, goal) = (self.damping[lane], if is_caught { 0.0 } else { process.damping(key.channel) });
            self.damping[lane] = goal.max(now - step).min(now + step);
        }
    }

    /// Adds the scratch's signal to its mix, or replaces the mix if this is the `first` group.
    #[inline(always)]
    pub(super) fn mix<S: Simd>(&mut self, simd: S, sides: usize, scratch: &mut Scratch, first: bool) {
        let Scratch { signal, mix, .. } = scratch;
        for (side, signal) in signal.iter_mut().enumerate().take(if self.is_tilted { sides } else { 0 }) {
            self.tilt.process(simd, side, signal);
        }
        self.amplifier.amplify(
            simd,
            [&signal[0], &signal[sides - 1]],
            mix,
            first,
            #[inline(always)]
            |_| splat(simd, 1.0),
        );
    }

    #[inline(always)]
    pub(super) fn end_tick<S: Simd>(&mut self, simd: S, seconds: f32, dead: LaneSet) {
        self.keep(!(dead | self.amplifier.faded(simd)));
        (self.struck, self.fresh, self.detached, self.ages) = (0, 0, 0, (load(simd, &self.ages) + seconds).into());
        self.modulators.gates.end_tick();
    }

    fn keep(&mut self, lanes: LaneSet) {
        let Self { alive, fresh, struck, fingered, held, to_lift, to_let_go, .. } = self;
        [alive, fresh, struck, fingered, held, to_lift, to_let_go].into_iter().for_each(|set| *set &= lanes);
    }
}
