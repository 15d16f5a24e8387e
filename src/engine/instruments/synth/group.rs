//! Eight voices, rendered side by side.

use super::filters::{Filters, GroupCombs};
use super::oscillators::Oscillators;
use super::wiring::Wiring;
use crate::dsp::TICK;
use crate::dsp::blep::Blep;
use crate::dsp::lanes::*;
use crate::dsp::random::Random;
use crate::dsp::tilt::Tilt;
use crate::engine::instruments::allocator::{Attack, Onset};
use crate::engine::instruments::amplifier::Amplifier;
use crate::engine::instruments::glide::Glide;
use crate::engine::instruments::scratch::VoiceBuffers;
use crate::engine::instruments::{Scratch, brightness};
use crate::engine::modulation::{Modulators, Pass, Schedule, Touch, VoiceContext};
use crate::engine::sound::Tables;
use crate::patch::Values;

#[derive(Clone, Copy, Default)]
#[repr(align(64))]
pub struct VoiceGroup {
    pub modulators: Modulators,
    pub glide: Glide,
    pub oscillators: Oscillators,
    pub filters: Filters,
    tilt: Tilt,
    pub amplifier: Amplifier,
    pub alive: LaneSet,
    /// Started, but not yet heard.
    fresh: LaneSet,
    /// Lanes whose ramps no longer mean anything.
    rewired: LaneSet,
    /// Struck again since the last pass, and those of them that have changed key.
    restruck: LaneSet,
    moved: LaneSet,
}

/// The new voices that begin within one pass, and when.
#[derive(Clone, Copy)]
struct Entries {
    lanes: LaneSet,
    schedule: Schedule,
    pass: Pass,
}

impl Entries {
    /// Each lane, with the sample at which it begins.
    #[inline(always)]
    fn each(self) -> impl Iterator<Item = (usize, usize)> {
        members(self.lanes).map(move |lane| (lane, self.schedule.sample(lane, self.pass)))
    }
}

impl VoiceGroup {
    pub fn start(&mut self, lane: usize, onset: Onset, values: &Values, random: &mut Random) {
        if onset.attack == Attack::Fresh {
            self.reset(lane, values, random);
        }
        self.glide.start(lane, onset);
        self.modulators.touches.aim_velocity(lane, onset.velocity);
        if onset.attack == Attack::Legato {
            return self.modulators.tail.fade_out(lane);
        }
        self.modulators.strike(lane, onset.at, random);
        self.restruck |= u8::from(self.is_heard(lane)) << lane;
        self.moved |= u8::from(onset.attack == Attack::Retrigger) << lane;
    }

    fn reset(&mut self, lane: usize, values: &Values, random: &mut Random) {
        self.modulators.reset(lane);
        self.oscillators.reset(lane, values, random);
        self.filters.reset(lane);
        self.tilt.clear(lane);
        self.amplifier.reset(lane);
        self.restruck &= !(1 << lane);
        self.alive |= 1 << lane;
        self.fresh |= 1 << lane;
    }

    pub fn is_heard(&self, lane: usize) -> bool {
        self.alive & !self.fresh & (1 << lane) != 0
    }

    /// Fades a voice out quickly. One that has not yet sounded just goes.
    pub fn steal(&mut self, lane: usize) {
        self.amplifier.stolen |= 1 << lane;
        self.alive &= !(self.fresh & (1 << lane));
        self.fresh &= self.alive;
    }

    pub fn rewire(&mut self, old: &Wiring, new: &Wiring) {
        self.rewired = self.alive;
        self.oscillators.rewire(old);
        self.filters.rewire(old, new);
        if !old.is_stereo {
            self.tilt.widen();
        }
    }

    /// Adds one pass to the scratch's mix, or replaces the mix if this is the `first` group.
    #[inline(always)]
    pub fn render<S: Simd>(
        &mut self,
        simd: S,
        context: &VoiceContext,
        sound @ (wiring, tables, _): (&Wiring, &Tables, &Blep),
        mut combs: GroupCombs,
        scratch: &mut Scratch,
        first: bool,
    ) {
        let (schedule, pass) = (self.modulators.gates.starts, context.pass);
        let entries = Entries { lanes: self.fresh & schedule.due(pass, TICK - 1), schedule, pass };
        let (waiting, jump) = (self.fresh & !entries.lanes, self.fresh | self.rewired);

        self.take_restrikes(context);
        let were_open = self.open(simd) | self.modulators.tail.lanes;
        let curve = self.modulators.advance(context, load(simd, &self.glide.key), jump, &mut scratch.loudness);
        let audible = self.alive & !waiting & (were_open | self.open(simd));
        let tilted = self.follow_modulators(simd, context, wiring, tables, mask(simd, jump));

        self.prime(wiring, entries);
        self.generate(simd, sound, audible, entries, &mut scratch.buffers);
        self.shape(simd, context, wiring, tilted, &mut combs, scratch);
        self.amplifier.mix(simd, curve, wiring.sides(), scratch, first);
        self.end_pass(simd, waiting, pass);
    }

    #[inline(always)]
    fn take_restrikes(&mut self, context: &VoiceContext) {
        let moved = std::mem::take(&mut self.moved);
        for lane in members(std::mem::take(&mut self.restruck)) {
            self.amplifier.scale(lane, self.modulators.restrike(lane, context, moved & (1 << lane) == 0));
        }
    }

    /// The lanes whose amplitude envelope is above zero.
    #[inline(always)]
    fn open<S: Simd>(&self, simd: S) -> LaneSet {
        set_of(load(simd, &self.modulators.envelopes[0].level).simd_gt(0.0))
    }

    /// Works out every stage's settings for this pass. Returns whether the tilt has work to do.
    #[inline(always)]
    fn follow_modulators<S: Simd>(
        &mut self,
        simd: S,
        context: &VoiceContext,
        wiring: &Wiring,
        tables: &Tables,
        jump: Mask<S>,
    ) -> bool {
        let pitch = self.glide.advance(simd, context, &self.modulators, self.alive);
        let with_vibrato = self.modulators.vibrato(simd, context).mul_add(0.01, pitch);
        self.oscillators.advance(context, wiring, tables, &self.modulators, with_vibrato, jump);
        let edges = if wiring.distorts { self.oscillators.edges(simd, wiring) } else { splat(simd, 0.0) };
        self.filters.advance(context, wiring, &self.modulators, [pitch, edges], jump);
        let from = &self.modulators;
        let tilted = brightness::follow(&mut self.tilt, context, from, wiring.cc74_tilts, (pitch, self.alive), jump);
        let voices = [load(simd, &self.glide.pitch), from.velocity_gain(simd, context), from.touch(simd, Touch::Pan)];
        self.amplifier.advance(context, from, voices, self.alive, jump);
        tilted
    }

    /// Readies the phases and the ladders of new voices, now that their settings are known.
    #[inline(always)]
    fn prime(&mut self, wiring: &Wiring, entries: Entries) {
        for (lane, sample) in entries.each() {
            self.oscillators.delay_start(lane, sample, wiring);
        }
        self.filters.excite(wiring, entries.lanes | self.rewired);
    }

    /// Renders each voice's oscillators into a block of its own.
    #[inline(always)]
    fn generate<S: Simd>(
        &mut self,
        simd: S,
        sound @ (wiring, ..): (&Wiring, &Tables, &Blep),
        audible: LaneSet,
        entries: Entries,
        buffers: &mut VoiceBuffers,
    ) {
        buffers.voices[..wiring.sides()].fill([[0.0; TICK]; LANES]);
        self.oscillators.render(simd, sound, audible, buffers);
        for (lane, sample) in entries.each() {
            buffers.voices.iter_mut().for_each(|side| side[lane][..sample].fill(0.0));
        }
    }

    /// Puts those blocks into lanes, and takes them through noise, filters and tilt.
    #[inline(always)]
    fn shape<S: Simd>(
        &mut self,
        simd: S,
        context: &VoiceContext,
        wiring: &Wiring,
        tilted: bool,
        combs: &mut GroupCombs,
        scratch: &mut Scratch,
    ) {
        for side in 0..wiring.sides() {
            let signal = &mut scratch.signal[side];
            to_lanes(simd, &scratch.buffers.voices[side], signal);
            self.oscillators.add_noise(simd, context, side, signal);
            self.filters.process(simd, wiring, (side, self.alive), combs, signal);
            if tilted {
                self.tilt.process(simd, side, signal);
            }
        }
    }

    /// Frees the voices that have died. Those that are `waiting` begin in a later pass.
    #[inline(always)]
    fn end_pass<S: Simd>(&mut self, simd: S, waiting: LaneSet, pass: Pass) {
        (self.fresh, self.rewired) = (waiting, 0);
        let to_come = self.modulators.gates.starts.pending | self.modulators.tail.lanes;
        let finished = self.modulators.envelopes[0].finished(simd) & !to_come;
        self.alive &= !(finished | self.amplifier.faded(simd));
        if pass.is_last() {
            self.modulators.gates.end_tick();
        }
    }
}
