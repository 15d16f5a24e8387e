//! Eight voices rendered side by side: pitch, filter and amplifier.

use std::f32::consts::SQRT_2;

use super::context::Context;
use super::generator::{Generator, Room};
use super::modulators::Modulators;
use super::touch::Touch;
use super::wiring::Wiring;
use crate::dsp::TICK;
use crate::dsp::filter::{self, Coefficients};
use crate::dsp::lanes::*;
use crate::dsp::random::Random;
use crate::dsp::tilt::{self, Tilt};
use crate::patch::{Filter, FilterMode, Tone, Values, Voice};

/// Six sines at full velocity stay under the limiter's ceiling.
const VOICE_GAIN: f32 = 0.15;
const STEAL_SECONDS: f32 = 0.008;
/// How far CC74 moves the cutoff each way.
const BRIGHTNESS_SEMITONES: f32 = 36.0;
const LOWEST_CUTOFF_HZ: f32 = 10.0;

/// Room for one group's work, shared by all of them so that it stays in the cache.
#[repr(align(64))]
pub struct Scratch {
    room: Room,
    signal: [LaneBlock; 2],
    loudness: LaneBlock,
    /// The left and right sums of all groups so far.
    pub mix: [LaneBlock; 2],
}

impl Scratch {
    pub fn new() -> Self {
        let silent = [[0.0; LANES]; TICK];
        Self { room: Room::default(), signal: [silent; 2], loudness: silent, mix: [silent; 2] }
    }
}

/// How a voice arrives at a new pitch.
#[derive(Clone, Copy)]
pub struct Approach {
    /// The pitch to slide from.
    pub from: Option<f32>,
    /// Whether it also starts off by the glide bend.
    pub scoop: bool,
}

#[derive(Clone, Copy, Default)]
#[repr(align(64))]
pub struct Group {
    pub modulators: Modulators,
    pub generator: Generator,
    /// The pitch of each key, and where each voice is on its way there.
    key: Lanes,
    pub gliding_pitch: Lanes,
    glide_interval: Lanes,
    glide_scoop: Lanes,
    /// From 1 to 0.
    glide_left: Lanes,
    /// From 1 to 0 once a voice is stolen.
    fade: Lanes,
    pub cutoff_hz: Lanes,
    coefficients: Coefficients,
    filters: [filter::Filter; 2],
    tilt: Tilt,
    gains: [LaneRamp; 2],
    gain_inputs: [Steady; 2],
    pub alive: LaneSet,
    pub stolen: LaneSet,
    /// Started, but not yet heard.
    fresh: LaneSet,
    /// Lanes whose ramps no longer mean anything.
    rewired: LaneSet,
    /// Struck again since the last pass, and those of them that have changed key.
    restruck: LaneSet,
    moved: LaneSet,
}

impl Group {
    /// Takes a lane for a new voice, which `retune` and `strike` then set going.
    pub fn claim(&mut self, lane: usize, values: &Values, random: &mut Random) {
        self.modulators.reset(lane);
        self.generator.reset(lane, values, random);
        self.filters.iter_mut().for_each(|filter| filter.clear(lane));
        self.tilt.clear(lane);
        self.restruck &= !(1 << lane);
        self.fade[lane] = 1.0;
        self.alive |= 1 << lane;
        self.fresh |= 1 << lane;
        self.stolen &= !(1 << lane);
    }

    pub fn retune(&mut self, lane: usize, pitch: f32, approach: Approach) {
        self.key[lane] = pitch;
        self.gliding_pitch[lane] = approach.from.unwrap_or(pitch);
        self.glide_interval[lane] = self.gliding_pitch[lane] - pitch;
        self.glide_scoop[lane] = f32::from(approach.scoop);
        self.glide_left[lane] = 1.0;
    }

    /// Starts the envelopes at a frame, from wherever they are.
    pub fn strike(&mut self, lane: usize, frame: usize, same_key: bool, random: &mut Random) {
        self.modulators.strike(lane, frame, random);
        self.restruck |= u8::from(self.is_heard(lane)) << lane;
        self.moved |= u8::from(!same_key) << lane;
    }

    pub fn is_heard(&self, lane: usize) -> bool {
        self.alive & !self.fresh & (1 << lane) != 0
    }

    /// Fades a voice out quickly. One that has not yet sounded just goes.
    pub fn steal(&mut self, lane: usize) {
        self.stolen |= 1 << lane;
        self.alive &= !(self.fresh & (1 << lane));
        self.fresh &= self.alive;
    }

    pub fn rewire(&mut self, old: &Wiring, new: &Wiring) {
        self.rewired = self.alive;
        if old.filter != new.filter {
            self.filters = Default::default();
        } else if !old.is_stereo() {
            self.filters[1] = self.filters[0];
        }
        if !old.is_stereo() {
            self.tilt.widen();
        }
    }

    /// Adds one pass to the scratch's mix, or replaces the mix if this is the `first` group.
    #[inline(always)]
    pub fn render<S: Simd>(&mut self, simd: S, context: &Context, scratch: &mut Scratch, first: bool) {
        let jump = self.fresh | self.rewired;
        let starts = self.modulators.gates.starts;
        let starting = self.fresh & starts.due(context.pass, TICK - 1);
        let waiting = self.fresh & !starting;
        let moved = std::mem::take(&mut self.moved);
        for lane in members(std::mem::take(&mut self.restruck)) {
            let factor = self.modulators.restrike(lane, context, moved & (1 << lane) == 0);
            self.gains.iter_mut().for_each(|gain| gain.scale(lane, factor));
        }
        let remnants = self.modulators.remnant.lanes;
        let level_before = load(simd, &self.modulators.envelopes[0].level);
        let curve = self.modulators.advance(context, load(simd, &self.key), jump, &mut scratch.loudness);
        let level = load(simd, &self.modulators.envelopes[0].level);

        let pitch = self.advance_pitch(simd, context);
        let vibrato = self.modulators.vibrato(simd, context);
        self.generator.advance(context, &self.modulators, vibrato.mul_add(0.01, pitch), mask(simd, jump));
        self.advance_filter(context, pitch, mask(simd, jump));
        let tilted = self.advance_tilt(context, pitch, mask(simd, jump));
        self.advance_gains(simd, context, mask(simd, jump));
        for lane in members(starting) {
            self.generator.delay_start(lane, starts.sample(lane, context.pass), context.wiring);
        }
        if context.wiring.filter == FilterMode::Ladder {
            for lane in members(starting | self.rewired) {
                self.filters.iter_mut().for_each(|filter| filter.excite(lane, &self.coefficients));
            }
        }

        let sides = if context.wiring.is_stereo() { 2 } else { 1 };
        scratch.room.voices[..sides].fill([[0.0; TICK]; LANES]);
        let audible = self.alive & !waiting & (set_of(level.max(level_before).simd_gt(0.0)) | remnants);
        self.generator.render(simd, context, audible, &mut scratch.room);
        for lane in members(starting) {
            scratch.room.voices.iter_mut().for_each(|side| side[lane][..starts.sample(lane, context.pass)].fill(0.0));
        }
        for side in 0..sides {
            let signal = &mut scratch.signal[side];
            to_lanes(simd, &scratch.room.voices[side], signal);
            self.generator.add_noise(simd, side, signal);
            self.filters[side].process(simd, context.wiring.filter, &self.coefficients, signal);
            if tilted {
                self.tilt.process(simd, side, signal);
            }
        }
        let Scratch { signal, loudness, mix, .. } = scratch;
        let signal = [&signal[0], &signal[sides - 1]];
        match curve {
            Some(mut curve) => self.amplify(
                simd,
                signal,
                mix,
                first,
                #[inline(always)]
                |_| curve.step(),
            ),
            None => self.amplify(
                simd,
                signal,
                mix,
                first,
                #[inline(always)]
                |i| load(simd, &loudness[i]),
            ),
        }

        (self.fresh, self.rewired) = (waiting, 0);
        let to_come = self.modulators.gates.starts.pending | self.modulators.remnant.lanes;
        let finished = self.modulators.envelopes[0].finished(simd) & !to_come;
        self.alive &= !(finished | set_of(load(simd, &self.fade).simd_le(0.0)));
        if context.pass.is_last() {
            self.modulators.gates.end_tick();
        }
    }

    #[inline(always)]
    fn amplify<S: Simd>(
        &self,
        simd: S,
        signal: [&LaneBlock; 2],
        mix: &mut [LaneBlock; 2],
        first: bool,
        mut envelope: impl FnMut(usize) -> V<S>,
    ) {
        let gains = [self.gains[0].line(simd), self.gains[1].line(simd)];
        for i in 0..TICK {
            let level = envelope(i);
            for side in 0..2 {
                let (voice, gain) = (load(simd, &signal[side][i]) * level, gains[side].at(i));
                mix[side][i] = if first { voice * gain } else { voice.mul_add(gain, load(simd, &mix[side][i])) }.into();
            }
        }
    }

    /// The pitch of each voice, before vibrato.
    #[inline(always)]
    fn advance_pitch<S: Simd>(&mut self, simd: S, context: &Context) -> V<S> {
        let from = &self.modulators;
        let seconds = from.get(simd, context, Voice::Glide).max(1e-6);
        let left = (load(simd, &self.glide_left) - context.timing.pass_seconds / seconds).max(0.0);
        let scoop = from.get(simd, context, Voice::GlideBend) * load(simd, &self.glide_scoop);
        let gliding = (load(simd, &self.glide_interval) + scoop).mul_add(left, load(simd, &self.key));
        // A voice that has died stays where its glide stood, for the next note to start from.
        let stood = mask(simd, self.alive).select(gliding, load(simd, &self.gliding_pitch));
        (self.glide_left, self.gliding_pitch) = (left.into(), stood.into());

        let bend = from
            .touch(simd, Touch::Bend)
            .mul_add(from.get(simd, context, Voice::BendRange), from.touch(simd, Touch::Detune));
        let shift = from.get(simd, context, Voice::Tuning).mul_add(0.01, from.get(simd, context, Voice::Pitch));
        gliding + bend + shift + 12.0 * context.values[Voice::Octave]
    }

    #[inline(always)]
    fn advance_filter<S: Simd>(&mut self, context: &Context, pitch: V<S>, jump: Mask<S>) {
        if context.wiring.filter == FilterMode::Off {
            return;
        }
        let (simd, from) = (pitch.simd, &self.modulators);
        let semitones = from.get(simd, context, Filter::Envelope) * load(simd, &from.levels[1])
            + from.get(simd, context, Filter::Keytrack) * (pitch - 60.0)
            + from.get(simd, context, Filter::Velocity) * (from.touch(simd, Touch::Velocity) - 1.0)
            + from.touch(simd, Touch::Brightness) * BRIGHTNESS_SEMITONES;
        let hz = (from.get(simd, context, Filter::Cutoff) * exp2(semitones * (1.0 / 12.0))).max(LOWEST_CUTOFF_HZ);
        let resonance =
            (from.get(simd, context, Filter::Resonance) + from.touch(simd, Touch::Resonance)).max(0.0).min(1.0);
        let settings = [hz * context.timing.sample_seconds, resonance, from.get(simd, context, Filter::Drive)];
        self.cutoff_hz = hz.into();
        self.coefficients.advance(context.wiring.filter, settings, jump);
    }

    /// Returns whether any voice is brighter or darker than neutral.
    #[inline(always)]
    fn advance_tilt<S: Simd>(&mut self, context: &Context, pitch: V<S>, jump: Mask<S>) -> bool {
        let (simd, from) = (pitch.simd, &self.modulators);
        let mut brightness = from.get(simd, context, Tone::Brightness);
        if context.wiring.cc74_tilts {
            brightness = (brightness + from.touch(simd, Touch::Brightness)).max(-1.0).min(1.0);
        }
        let tilted = set_of(brightness.abs().simd_gt(tilt::NEUTRAL)) & self.alive != 0;
        if tilted {
            self.tilt.advance(brightness, context.frequency(pitch), jump);
        } else {
            self.tilt.rest();
        }
        tilted
    }

    #[inline(always)]
    fn advance_gains<S: Simd>(&mut self, simd: S, context: &Context, jump: Mask<S>) {
        let from = &self.modulators;
        let fade = load(simd, &self.fade);
        let fade = mask(simd, self.stolen).select((fade - context.timing.pass_seconds / STEAL_SECONDS).max(0.0), fade);
        self.fade = fade.into();

        let level =
            from.get(simd, context, Voice::Level) * from.touch(simd, Touch::Gain) * from.velocity_gain(simd, context);
        let gain = level * fade * fade * fade.mul_add(-2.0, 3.0) * (VOICE_GAIN * SQRT_2);
        let gain = mask(simd, self.alive).select(gain, splat(simd, 0.0));

        let by_key = ((load(simd, &self.gliding_pitch) - 60.0) * (1.0 / 24.0)) * from.get(simd, context, Voice::KeyPan);
        let pan = (from.get(simd, context, Voice::Pan) + from.touch(simd, Touch::Pan) + by_key).max(-1.0).min(1.0);
        if self.gain_inputs[0].holds(gain, jump) & self.gain_inputs[1].holds(pan, jump) {
            return;
        }
        let jump = jump | mask(simd, !self.alive);
        self.gains[0].advance(gain * quarter_sine(pan.mul_add(-0.5, 0.5)), jump);
        self.gains[1].advance(gain * quarter_sine(pan.mul_add(0.5, 0.5)), jump);
    }
}
