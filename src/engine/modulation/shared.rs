//! The modulation that all voices of a part have in common, and that which reaches its effects and arpeggiator.

use super::matrix::{LfoSwitches, Routing, SOURCES, curved, displace};
use crate::choice::Choice;
use crate::dsp::lanes::{baseline, splat};
use crate::dsp::{TICK, lfo, smoothing};
use crate::engine::context::ProcessContext;
use crate::patch::{Division, Kind, LFOS, Lfo, Macro, Param, Patterns, Polarity, ROUTES, Reach, Source, Values};

pub struct SharedModulation {
    pub wheel: f32,
    pub bpm: f32,
    /// At the end of the tick.
    pub beat: f64,
    pub patterns: Patterns,
    /// How many cycles each shared LFO has made.
    lfo_cycles: [f64; LFOS],
    /// Its matrix holds the routes that reach the effects.
    routing: Routing,
    /// How far those have moved each parameter's slider, smoothed.
    travel: [f32; Param::COUNT],
    /// The parameters that have any travel.
    moved: Vec<Param>,
    smoothing: f32,
    tick_seconds: f32,
}

impl SharedModulation {
    pub fn new(values: &Values, patterns: &Patterns, rate: f32) -> Self {
        Self {
            wheel: 0.0,
            bpm: 0.0,
            beat: 0.0,
            patterns: *patterns,
            lfo_cycles: [0.0; LFOS],
            routing: Routing::new(values, Reach::Shared),
            travel: [0.0; Param::COUNT],
            moved: Vec::with_capacity(Param::COUNT),
            smoothing: smoothing(0.005, rate),
            tick_seconds: TICK as f32 / rate,
        }
    }

    pub fn reroute(&mut self, values: &Values) {
        self.routing = Routing::new(values, Reach::Shared);
    }

    /// Whether any route reaches the effects, which can then follow a voice's sources.
    pub fn has_routes(&self) -> bool {
        !self.routing.matrix.is_empty()
    }

    #[inline]
    pub fn lfo(&self, index: usize) -> lfo::Lfo {
        lfo::Lfo::after(self.lfo_cycles[index], (index as u32) << 24)
    }

    #[inline(always)]
    pub fn waveform(&self, index: usize, LfoSwitches { shape, once, .. }: LfoSwitches) -> lfo::Waveform<'_> {
        lfo::Waveform { shape, points: &self.patterns.points[index], once }
    }

    /// Moves on by one tick. `modulated` gives an LFO's rate where a voice's route moves it.
    #[inline]
    pub fn advance(&mut self, values: &Values, context: ProcessContext, modulated: impl Fn(Param) -> Option<f32>) {
        (self.wheel, self.bpm, self.beat) = (context.wheel(), context.clock.bpm(), context.clock.beat_at(TICK));
        if !self.has_routes() && self.routing.lfos.iter().all(|lfo| !lfo.is_shared) {
            return;
        }
        for (index, cycles) in self.lfo_cycles.iter_mut().enumerate() {
            let rate = Lfo::Rate.of(index);
            *cycles = match values.choice::<Division>(Lfo::Sync.of(index)).beats() {
                Some(beats) => self.beat / beats,
                None => *cycles + f64::from(modulated(rate).unwrap_or(values[rate]) * self.tick_seconds),
            };
        }
    }

    /// Whether `follow` has anything to do.
    pub fn moves_effects(&self) -> bool {
        self.has_routes() || !self.moved.is_empty()
    }

    /// Moves the effects' parameters after the sources; at once if the part is just `waking`.
    pub fn follow(&mut self, values: &Values, latest_voice: [f32; SOURCES], context: ProcessContext, waking: bool) {
        let (sources, matrix) = (self.sources(values, latest_voice, context), &self.routing.matrix);
        let mut wanted = [0.0; ROUTES];
        for route in matrix.connections() {
            let (source, curve) = (sources[route.source as usize], values[route.curve]);
            let source = baseline!(simd => curved(splat(simd, source), curve)[0]);
            wanted[route.slot] += source * sources[route.via as usize] * values[route.amount];
        }
        for target in matrix.targets() {
            if !self.moved.contains(&target) {
                self.moved.push(target);
            }
        }
        let share = if waking { 1.0 } else { self.smoothing };
        self.moved.retain(|&param| {
            let (travel, slot) = (&mut self.travel[param.index()], matrix.slot(param));
            let goal = slot.map_or(0.0, |slot| wanted[slot]);
            *travel = if (goal - *travel).abs() < 1e-5 { goal } else { *travel + (goal - *travel) * share };
            slot.is_some() || *travel != 0.0
        });
    }

    /// A voice's sources, with the shared ones in place of its own.
    fn sources(&self, values: &Values, mut sources: [f32; SOURCES], context: ProcessContext) -> [f32; SOURCES] {
        let channels = context.channels;
        sources[Source::None as usize] = 1.0;
        sources[Source::Wheel as usize] = context.wheel();
        sources[Source::Pressure as usize] = channels.latest.pressure;
        sources[Source::Brightness as usize] = channels.latest.brightness;
        sources[Source::Expression as usize] = context.heard(channels.latest).expression;
        sources[Source::Breath as usize] = channels.latest.breath;
        for (index, source) in Source::MACROS.into_iter().enumerate() {
            sources[source as usize] = values[Macro::Value.of(index)];
        }
        for (index, switches) in self.routing.lfos.iter().enumerate() {
            if switches.once || !self.routing.hears(Source::LFOS[index]) {
                continue;
            }
            let waveform = self.waveform(index, *switches);
            let wave = baseline!(simd => self.lfo(index).value(simd, waveform)[0]);
            sources[Source::LFOS[index] as usize] =
                if switches.polarity == Polarity::Unipolar { 0.5 + 0.5 * wave } else { wave };
        }
        sources
    }

    /// A shared parameter, with its modulation.
    #[inline]
    pub fn get(&self, values: &Values, param: Param) -> f32 {
        #[inline(never)]
        fn displaced(param: Param, value: f32, travel: f32) -> f32 {
            match param.kind() {
                Kind::Number(_) => baseline!(simd => displace(param, value, splat(simd, travel))[0]),
                stepped => stepped.at(stepped.position(value) + travel),
            }
        }
        match self.travel[param.index()] {
            0.0 => values[param],
            travel => displaced(param, values[param], travel),
        }
    }

    pub fn choice<C: Choice>(&self, values: &Values, param: impl Into<Param>) -> C {
        C::ALL[(self.get(values, param.into()) as usize).min(C::ALL.len() - 1)]
    }

    /// A shared parameter, if a route moves it.
    pub fn modulated(&self, values: &Values, param: Param) -> Option<f32> {
        self.routing.matrix.slot(param).map(|_| self.get(values, param))
    }
}
