//! The envelopes, LFOs and controllers of eight voices, and the parameters that they move.

use super::channels::Controllers;
use super::gates::Gates;
use super::group::Context;
use super::wiring::displace;
use crate::choice::Choice;
use crate::dsp::envelope::{Adsr, Curve, Envelope};
use crate::dsp::lanes::*;
use crate::dsp::lfo;
use crate::dsp::random::Random;
use crate::patch::{Division, ENVELOPES, Env, LFOS, Lfo, LfoMode, Macro, Param, Polarity, ROUTES, Source, Voice};

pub const SOURCES: usize = Source::ALL.len();

/// What a player does to one voice. Each is smoothed.
#[derive(Clone, Copy)]
pub enum Touch {
    Velocity,
    Bend,
    Detune,
    Pressure,
    PolyPressure,
    Brightness,
    Resonance,
    Gain,
    Pan,
}

const TOUCHES: usize = Touch::Pan as usize + 1;

#[derive(Clone, Copy, Default)]
pub struct Modulators {
    pub gates: Gates,
    /// Amplitude, filter, free.
    pub envelopes: [Envelope; ENVELOPES],
    lfos: [lfo::Lfo; LFOS],
    lfo_halfway: [Lanes; LFOS],
    pub lfo_levels: [Lanes; LFOS],
    /// Seconds since each note was struck.
    age: Lanes,
    touch_targets: [Lanes; TOUCHES],
    touches: [Lanes; TOUCHES],
    pub sources: [Lanes; SOURCES],
    /// The value of each target of the matrix.
    pub modulated: [Lanes; ROUTES],
}

impl Modulators {
    /// Readies a lane for a new note.
    pub fn reset(&mut self, lane: usize) {
        self.gates.clear(lane);
        self.envelopes.iter_mut().for_each(|envelope| envelope.clear(lane));
    }

    pub fn strike(&mut self, lane: usize, frame: usize, random: &mut Random) {
        self.gates.start(lane, frame);
        self.lfos.iter_mut().for_each(|lfo| lfo.restart(lane, random.bits()));
        self.age[lane] = 0.0;
        self.sources[Source::Random as usize][lane] = random.bipolar();
    }

    pub fn set_touch(&mut self, lane: usize, velocity: f32, channel: &Controllers, note: &Controllers) {
        for (touch, value) in [
            (Touch::Velocity, velocity),
            (Touch::Bend, channel.bend),
            (Touch::Detune, channel.detune + note.detune),
            (Touch::Pressure, channel.pressure.max(note.pressure)),
            (Touch::PolyPressure, note.pressure),
            (Touch::Brightness, (channel.brightness + note.brightness).clamp(-1.0, 1.0)),
            (Touch::Resonance, channel.resonance),
            (Touch::Gain, (channel.volume * channel.expression).powi(2)),
            (Touch::Pan, channel.pan),
        ] {
            self.touch_targets[touch as usize][lane] = value;
        }
    }

    /// How loud a voice is, roughly; `None` while it is still rising.
    pub fn settled_level(&self, lane: usize) -> Option<f32> {
        let rising = self.gates.starts.pending & (1 << lane) != 0 || self.envelopes[0].is_attacking(lane);
        (!rising).then(|| self.envelopes[0].level[lane] * self.touch_targets[Touch::Velocity as usize][lane])
    }

    #[inline(always)]
    pub fn touch<S: Simd>(&self, simd: S, touch: Touch) -> V<S> {
        load(simd, &self.touches[touch as usize])
    }

    #[inline(always)]
    pub fn lfo<S: Simd>(&self, simd: S, lfo: usize) -> V<S> {
        load(simd, &self.lfo_levels[lfo])
    }

    /// A parameter as each voice has it.
    #[inline(always)]
    pub fn get<S: Simd>(&self, simd: S, context: &Context, param: impl Into<Param>) -> V<S> {
        let param = param.into();
        match context.wiring.matrix.slot(param) {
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
        context: &Context,
        key: V<S>,
        jump: LaneSet,
        loudness: &mut LaneBlock,
    ) -> Option<Curve<S>> {
        let simd = key.simd;
        let share = mask(simd, jump).select(splat(simd, 1.0), splat(simd, context.timing.touch_smoothing));
        for (touch, target) in self.touches.iter_mut().zip(&self.touch_targets) {
            let now = load(simd, touch);
            *touch = (load(simd, target) - now).mul_add(share, now).into();
        }
        if jump != 0 {
            // Envelope and LFO settings use the last pass's modulation, which a new note lacks.
            self.route(context, key);
        }
        let curve = self.advance_envelopes(simd, context, loudness);
        self.advance_lfos(simd, context, jump);
        self.route(context, key);
        curve
    }

    #[inline(always)]
    fn adsr<S: Simd>(&self, simd: S, context: &Context, envelope: usize) -> Adsr<S> {
        Adsr {
            attack: self.get(simd, context, Env::Attack.of(envelope)),
            decay: self.get(simd, context, Env::Decay.of(envelope)),
            sustain: self.get(simd, context, Env::Sustain.of(envelope)),
            release: self.get(simd, context, Env::Release.of(envelope)),
            curve: self.get(simd, context, Env::Curve.of(envelope)),
        }
    }

    #[inline(always)]
    fn advance_envelopes<S: Simd>(&mut self, simd: S, context: &Context, loudness: &mut LaneBlock) -> Option<Curve<S>> {
        let adsrs = [self.adsr(simd, context, 0), self.adsr(simd, context, 1), self.adsr(simd, context, 2)];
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
    fn step_envelopes<S: Simd>(&mut self, simd: S, context: &Context, loudness: &mut LaneBlock) {
        let adsrs = [self.adsr(simd, context, 0), self.adsr(simd, context, 1), self.adsr(simd, context, 2)];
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
    fn advance_lfos<S: Simd>(&mut self, simd: S, context: &Context, jump: LaneSet) {
        let age = load(simd, &self.age) + context.timing.pass_seconds;
        self.age = age.into();
        for (index, wiring) in context.wiring.lfos.iter().enumerate() {
            let rate = match context.values.choice::<Division>(Lfo::Sync.of(index)).seconds(context.shared.bpm) {
                Some(seconds) => splat(simd, seconds.recip()),
                None => self.get(simd, context, Lfo::Rate.of(index)),
            };
            self.lfos[index].advance(rate * context.timing.pass_seconds);
            if !context.lfos_heard[index] {
                (self.lfo_halfway[index], self.lfo_levels[index]) = Default::default();
                continue;
            }
            let wave = match wiring.mode {
                LfoMode::Voice => self.lfos[index].value(simd, wiring.shape),
                LfoMode::Shared => context.shared.lfo(index).value(simd, wiring.shape),
            };
            let wave = if wiring.polarity == Polarity::Unipolar { wave.mul_add(0.5, 0.5) } else { wave };
            let depth = (age / self.get(simd, context, Lfo::Fade.of(index)).max(1e-6)).min(1.0);
            // Two smoothers in a row round off jumps, the shape's own and those of a restart.
            let share = context.timing.lfo_smoothing[usize::from(wiring.shape.jumps())];
            let (share, mut level) = (mask(simd, jump).select(splat(simd, 1.0), splat(simd, share)), wave * depth);
            for stage in [&mut self.lfo_halfway[index], &mut self.lfo_levels[index]] {
                level = (level - load(simd, stage)).mul_add(share, load(simd, stage));
                *stage = level.into();
            }
        }
    }

    /// How far LFO 1 bends the pitch, in cents.
    #[inline(always)]
    pub fn vibrato<S: Simd>(&self, simd: S, context: &Context) -> V<S> {
        let by_wheel = self.get(simd, context, Voice::WheelVibrato);
        by_wheel.mul_add(context.shared.wheel, self.get(simd, context, Voice::Vibrato)) * self.lfo(simd, 0)
    }

    #[inline(always)]
    fn route<S: Simd>(&mut self, context: &Context, key: V<S>) {
        if context.routed {
            apart(
                key.simd,
                #[inline(always)]
                || self.follow_routes(context, key),
            );
        }
    }

    #[inline(always)]
    fn follow_routes<S: Simd>(&mut self, context: &Context, key: V<S>) {
        let simd = key.simd;
        for (source, value) in [
            (Source::None, [1.0; LANES]),
            (Source::AmpEnv, self.envelopes[0].level),
            (Source::FilterEnv, self.envelopes[1].level),
            (Source::ModEnv, self.envelopes[2].level),
            (Source::Lfo1, self.lfo_levels[0]),
            (Source::Lfo2, self.lfo_levels[1]),
            (Source::Velocity, self.touches[Touch::Velocity as usize]),
            (Source::Key, ((key - 60.0) * (1.0 / 60.0)).into()),
            (Source::Wheel, [context.shared.wheel; LANES]),
            (Source::Pressure, self.touches[Touch::Pressure as usize]),
            (Source::PolyPressure, self.touches[Touch::PolyPressure as usize]),
            (Source::Brightness, self.touches[Touch::Brightness as usize]),
        ] {
            self.sources[source as usize] = value;
        }
        for (index, source) in Source::MACROS.into_iter().enumerate() {
            self.sources[source as usize] = [context.values[Macro::Value.of(index)]; LANES];
        }

        let matrix = &context.wiring.matrix;
        let mut travel = [splat(simd, 0.0); ROUTES];
        for connection in matrix.connections() {
            let source = load(simd, &self.sources[connection.source as usize]);
            let via = load(simd, &self.sources[connection.via as usize]);
            travel[connection.slot] += source * via * context.values[connection.amount];
        }
        for (slot, target) in matrix.targets().enumerate() {
            self.modulated[slot] = displace(target, context.values[target], travel[slot]).into();
        }
    }
}
