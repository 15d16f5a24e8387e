//! The envelopes, LFOs and controllers of eight voices, and the parameters that they move.

use super::context::VoiceContext;
use super::gates::Gates;
use super::matrix::{SOURCES, curved, displace};
use super::tail::{Blend, Envelopes, Tail};
use super::touch::{Touch, Touches};
use crate::dsp::TICK;
use crate::dsp::envelope::{Adsr, Curve};
use crate::dsp::lanes::*;
use crate::dsp::lfo;
use crate::dsp::random::Random;
use crate::patch::{Division, ENVELOPES, Env, LFOS, Lfo, Macro, Param, Polarity, ROUTES, Source, Voice};

/// Keeps the ratio of two strikes' gains finite.
const LEAST_FORCE: f32 = 1e-3;

#[derive(Clone, Copy, Default)]
pub struct Modulators {
    pub gates: Gates,
    /// Amplitude, filter, free.
    pub envelopes: Envelopes,
    pub tail: Tail,
    /// Those of the envelopes, blended with any tail's.
    pub levels: [Lanes; ENVELOPES],
    lfos: [lfo::Lfo; LFOS],
    lfo_halfway: [Lanes; LFOS],
    pub lfo_levels: [Lanes; LFOS],
    /// Seconds since each note was struck.
    age: Lanes,
    pub touches: Touches,
    pub sources: [Lanes; SOURCES],
    /// The value of each target of the matrix.
    pub modulated: [Lanes; ROUTES],
}

impl Modulators {
    /// Readies a lane for a new note.
    pub fn reset(&mut self, lane: usize) {
        self.gates.clear(lane);
        self.envelopes.iter_mut().for_each(|envelope| envelope.clear(lane));
        self.tail.clear(lane);
        self.levels.iter_mut().for_each(|level| level[lane] = 0.0);
    }

    pub fn strike(&mut self, lane: usize, frame: usize, random: &mut Random) {
        self.gates.start(lane, frame);
        // Stored presets depend on how many numbers a note draws.
        let seeds = [random.bits(), random.bits()];
        for (index, lfo) in self.lfos.iter_mut().enumerate() {
            lfo.restart(lane, seeds[index % 2] ^ ((index as u32 / 2) << 31));
        }
        self.age[lane] = 0.0;
        self.sources[Source::Random as usize][lane] = random.bipolar();
    }

    /// Takes up the velocity of a new strike on a sounding voice, with no step in its level.
    ///
    /// Returns the factor by which the voice's gain must jump. Unless it is the `same_key`, what
    /// rings of a louder strike fades at once.
    pub fn restrike(&mut self, lane: usize, context: &VoiceContext, same_key: bool) -> f32 {
        let (before, velocity) = (self.touches.lanes(Touch::Force)[lane], self.touches.target(Touch::Force, lane));
        let value = |param: Param| {
            context.routing.matrix.slot(param).map_or(context.values[param], |slot| self.modulated[slot][lane])
        };
        let (sensitivity, attack) = (value(Voice::Velocity.into()), value(Env::Attack.of(0)));
        let gain = |velocity: f32| (1.0 + (velocity.max(LEAST_FORCE) - 1.0) * sensitivity).powi(2);
        let (ringing, boost) = self.tail.merge_into(lane, &mut self.envelopes, before).unwrap_or((before, 1.0));
        let ratio = boost * gain(before) / gain(velocity);
        if velocity < ringing && ratio >= 1.0 {
            self.tail.split_off(lane, &self.envelopes, ringing, ratio, !same_key);
        } else if ratio != 1.0 {
            self.envelopes[0].continue_from(lane, self.envelopes[0].level[lane] * ratio);
        }
        self.touches.arrive(Touch::Force, lane);
        // The tone must be the new strike's by the top of its attack.
        self.touches.velocity_smoothing[lane] = 1.0 - (-4.0 * context.timing.pass_seconds / attack).exp();
        gain(velocity) / gain(before)
    }

    /// How loud a voice is, roughly; `None` while it is still rising.
    pub fn settled_level(&self, lane: usize) -> Option<f32> {
        let rising = self.gates.starts.pending & (1 << lane) != 0 || self.envelopes[0].is_attacking(lane);
        let own = self.envelopes[0].level[lane] * self.touches.target(Touch::Force, lane);
        (!rising).then(|| own.max(self.tail.loudness(lane)))
    }

    #[inline(always)]
    pub fn touch<S: Simd>(&self, simd: S, touch: Touch) -> V<S> {
        load(simd, self.touches.lanes(touch))
    }

    /// The gain that velocity gives each voice.
    #[inline(always)]
    pub fn velocity_gain<S: Simd>(&self, simd: S, context: &VoiceContext) -> V<S> {
        let force = self.touch(simd, Touch::Force).max(LEAST_FORCE);
        let root = (force - 1.0).mul_add(self.get(simd, context, Voice::Velocity), 1.0);
        root * root
    }

    /// The gain that the volume and the expression pedal give each voice.
    #[inline(always)]
    pub fn channel_gain<S: Simd>(&self, simd: S, context: &VoiceContext) -> V<S> {
        let (volume, expression) = (self.touch(simd, Touch::Gain), self.touch(simd, Touch::Expression));
        if context.routing.hears(Source::Expression) { volume } else { volume * expression * expression }
    }

    #[inline(always)]
    pub fn lfo<S: Simd>(&self, simd: S, lfo: usize) -> V<S> {
        load(simd, &self.lfo_levels[lfo])
    }

    /// A parameter as each voice has it.
    #[inline(always)]
    pub fn get<S: Simd>(&self, simd: S, context: &VoiceContext, param: impl Into<Param>) -> V<S> {
        let param = param.into();
        match context.routing.matrix.slot(param) {
            Some(slot) => load(simd, &self.modulated[slot]),
            None => splat(simd, context.values[param]),
        }
    }

    /// Moves on by one pass. The amplitude envelope comes back as a curve, or else in `loudness`.
    ///
    /// Lanes in `jump` take up their values at once.
    #[inline(always)]
    pub fn advance<S: Simd>(
        &mut self,
        context: &VoiceContext,
        key: V<S>,
        jump: LaneSet,
        loudness: &mut LaneBlock,
    ) -> Option<Curve<S>> {
        let simd = key.simd;
        self.touches.advance(simd, context.timing.touch_smoothing, jump);
        if jump != 0 {
            // Envelope and LFO settings use the last pass's modulation, which a new note lacks.
            self.route(context, key);
        }
        let stopping = if self.tail.lanes == 0 { 0 } else { self.gates.stops.due(context.pass, TICK - 1) };
        let mut curve = self.advance_envelopes(simd, context, loudness);
        self.levels = [self.envelopes[0].level, self.envelopes[1].level, self.envelopes[2].level];
        if self.tail.lanes != 0 {
            apart(
                simd,
                #[inline(always)]
                || self.add_tail(simd, context, curve.take(), stopping, loudness),
            );
        }
        self.advance_lfos(simd, context, jump);
        self.route(context, key);
        curve
    }

    #[inline(always)]
    fn add_tail<S: Simd>(
        &mut self,
        simd: S,
        context: &VoiceContext,
        curve: Option<Curve<S>>,
        stopping: LaneSet,
        loudness: &mut LaneBlock,
    ) {
        if let Some(mut curve) = curve {
            for loudness in &mut *loudness {
                *loudness = curve.step().into();
            }
        }
        let lanes = self.tail.lanes;
        self.tail.advance(&self.adsrs(simd, context), stopping, context.timing.sample_seconds, loudness);
        for lane in members(lanes) {
            let Blend { levels, velocity } =
                self.tail.blend(lane, &self.envelopes, self.touches.target(Touch::Force, lane));
            self.levels.iter_mut().zip(levels).for_each(|(lanes, level)| lanes[lane] = level);
            self.touches.set_target(Touch::Velocity, lane, velocity);
        }
    }

    #[inline(always)]
    fn adsrs<S: Simd>(&self, simd: S, context: &VoiceContext) -> [Adsr<S>; ENVELOPES] {
        [self.adsr(simd, context, 0), self.adsr(simd, context, 1), self.adsr(simd, context, 2)]
    }

    #[inline(always)]
    fn adsr<S: Simd>(&self, simd: S, context: &VoiceContext, envelope: usize) -> Adsr<S> {
        Adsr {
            attack: self.get(simd, context, Env::Attack.of(envelope)),
            decay: self.get(simd, context, Env::Decay.of(envelope)),
            sustain: self.get(simd, context, Env::Sustain.of(envelope)),
            release: self.get(simd, context, Env::Release.of(envelope)),
            curve: self.get(simd, context, Env::Curve.of(envelope)),
        }
    }

    #[inline(always)]
    fn advance_envelopes<S: Simd>(
        &mut self,
        simd: S,
        context: &VoiceContext,
        loudness: &mut LaneBlock,
    ) -> Option<Curve<S>> {
        let adsrs = self.adsrs(simd, context);
        let (sample_seconds, pass_seconds) = (context.timing.sample_seconds, context.timing.pass_seconds);
        let Gates { starts, stops } = &self.gates;
        if starts.pending | stops.pending | self.envelopes[0].turning(&adsrs[0], pass_seconds) == 0 {
            for (envelope, adsr) in self.envelopes.iter_mut().zip(&adsrs).skip(1) {
                envelope.advance_if_moving(adsr, pass_seconds);
            }
            return Some(self.envelopes[0].trace(&adsrs[0], sample_seconds));
        }
        apart(
            simd,
            #[inline(always)]
            || self.step_envelopes(simd, context, loudness),
        );
        None
    }

    /// Something happens within this pass, so it is taken a sample at a time.
    #[inline(always)]
    fn step_envelopes<S: Simd>(&mut self, simd: S, context: &VoiceContext, loudness: &mut LaneBlock) {
        let adsrs = self.adsrs(simd, context);
        let Gates { starts, stops } = &mut self.gates;
        for (sample, loudness) in loudness.iter_mut().enumerate() {
            let (starting, stopping) = (starts.due(context.pass, sample), stops.due(context.pass, sample));
            starts.pending &= !starting;
            stops.pending &= !stopping;
            for (envelope, adsr) in self.envelopes.iter_mut().zip(&adsrs) {
                members(stopping).for_each(|lane| envelope.release(lane));
                members(starting).for_each(|lane| envelope.trigger(lane));
                envelope.advance(adsr, context.timing.sample_seconds);
            }
            *loudness = self.envelopes[0].level;
        }
    }

    #[inline(always)]
    fn advance_lfos<S: Simd>(&mut self, simd: S, context: &VoiceContext, jump: LaneSet) {
        let age = load(simd, &self.age) + context.timing.pass_seconds;
        self.age = age.into();
        for (index, switches) in context.routing.lfos.iter().enumerate() {
            // The first keeps time unheard, since the wheel may bring it in at any moment.
            if index > 0 && !context.lfos_heard[index] {
                self.lfo_levels[index] = [0.0; LANES];
                continue;
            }
            let rate = match context.values.choice::<Division>(Lfo::Sync.of(index)).seconds(context.shared.bpm) {
                Some(seconds) => splat(simd, seconds.recip()),
                None => self.get(simd, context, Lfo::Rate.of(index)),
            };
            self.lfos[index].advance(rate * context.timing.pass_seconds, switches.once);
            if !context.lfos_heard[index] {
                (self.lfo_halfway[index], self.lfo_levels[index]) = Default::default();
                continue;
            }
            let lfo = if switches.is_shared { context.shared.lfo(index) } else { self.lfos[index] };
            let wave = lfo.value(simd, context.shared.waveform(index, *switches));
            let wave = if switches.polarity == Polarity::Unipolar { wave.mul_add(0.5, 0.5) } else { wave };
            let depth = (age / self.get(simd, context, Lfo::Fade.of(index)).max(1e-6)).min(1.0);
            // Two smoothers in a row round off jumps, the shape's own and those of a restart.
            let share = context.timing.lfo_smoothing[usize::from(switches.shape.jumps())];
            let (share, mut level) = (mask(simd, jump).select(splat(simd, 1.0), splat(simd, share)), wave * depth);
            for stage in [&mut self.lfo_halfway[index], &mut self.lfo_levels[index]] {
                level = (level - load(simd, stage)).mul_add(share, load(simd, stage));
                *stage = level.into();
            }
        }
    }

    /// How far LFO 1 bends the pitch, in cents.
    #[inline(always)]
    pub fn vibrato<S: Simd>(&self, simd: S, context: &VoiceContext) -> V<S> {
        let by_wheel = self.get(simd, context, Voice::WheelVibrato);
        by_wheel.mul_add(context.shared.wheel, self.get(simd, context, Voice::Vibrato)) * self.lfo(simd, 0)
    }

    #[inline(always)]
    fn route<S: Simd>(&mut self, context: &VoiceContext, key: V<S>) {
        if context.routed {
            apart(
                key.simd,
                #[inline(always)]
                || self.follow_routes(context, key),
            );
        }
    }

    #[inline(always)]
    fn follow_routes<S: Simd>(&mut self, context: &VoiceContext, key: V<S>) {
        let simd = key.simd;
        for (source, value) in [
            (Source::None, [1.0; LANES]),
            (Source::AmpEnv, self.levels[0]),
            (Source::FilterEnv, self.levels[1]),
            (Source::ModEnv, self.levels[2]),
            (Source::Lfo1, self.lfo_levels[0]),
            (Source::Lfo2, self.lfo_levels[1]),
            (Source::Lfo3, self.lfo_levels[2]),
            (Source::Lfo4, self.lfo_levels[3]),
            (Source::Velocity, *self.touches.lanes(Touch::Velocity)),
            (Source::Key, ((key - 60.0) * (1.0 / 60.0)).into()),
            (Source::Wheel, [context.shared.wheel; LANES]),
            (Source::Pressure, *self.touches.lanes(Touch::Pressure)),
            (Source::PolyPressure, *self.touches.lanes(Touch::PolyPressure)),
            (Source::Brightness, *self.touches.lanes(Touch::Brightness)),
            (Source::Expression, *self.touches.lanes(Touch::Expression)),
            (Source::Breath, *self.touches.lanes(Touch::Breath)),
            (Source::Lift, *self.touches.lanes(Touch::Lift)),
        ] {
            self.sources[source as usize] = value;
        }
        for (index, source) in Source::MACROS.into_iter().enumerate() {
            self.sources[source as usize] = [context.values[Macro::Value.of(index)]; LANES];
        }

        let matrix = &context.routing.matrix;
        // Each target's place holds its travel first, and then its value.
        matrix.targets().zip(&mut self.modulated).for_each(|(_, travel)| *travel = [0.0; LANES]);
        for connection in matrix.connections() {
            let source =
                curved(load(simd, &self.sources[connection.source as usize]), context.values[connection.curve]);
            let via = load(simd, &self.sources[connection.via as usize]);
            let travel = &mut self.modulated[connection.slot];
            *travel = (load(simd, travel) + source * via * context.values[connection.amount]).into();
        }
        for (target, place) in matrix.targets().zip(&mut self.modulated) {
            *place = displace(target, context.values[target], load(simd, place)).into();
        }
    }
}
