//! The modulation that all voices of a part have in common, and that which reaches its effects.

use fearless_simd::{Level, dispatch};

use super::matrix::{Routing, SOURCES, displace};
use crate::dsp::lanes::splat;
use crate::dsp::{TICK, lfo, smoothing};
use crate::engine::context::ProcessContext;
use crate::engine::input::Channels;
use crate::patch::{Division, LFOS, Lfo, LfoMode, Macro, Param, Polarity, ROUTES, Reach, Source, Values};

pub struct SharedModulation {
    pub wheel: f32,
    pub bpm: f32,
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
    pub fn new(values: &Values, rate: f32) -> Self {
        Self {
            wheel: 0.0,
            bpm: 0.0,
            lfo_cycles: [0.0; LFOS],
            routing: Routing::new(values, Reach::Effects),
            travel: [0.0; Param::COUNT],
            moved: Vec::with_capacity(Param::COUNT),
            smoothing: smoothing(0.005, rate),
            tick_seconds: TICK as f32 / rate,
        }
    }

    pub fn reroute(&mut self, values: &Values) {
        self.routing = Routing::new(values, Reach::Effects);
    }

    /// Whether any route reaches the effects, which can then follow a voice's sources.
    pub fn has_routes(&self) -> bool {
        !self.routing.matrix.is_empty()
    }

    #[inline]
    pub fn lfo(&self, index: usize) -> lfo::Lfo {
        lfo::Lfo::after(self.lfo_cycles[index], (index as u32) << 24)
    }

    /// Moves on by one tick. `modulated` gives an LFO's rate where a voice's route moves it.
    #[inline]
    pub fn advance(&mut self, values: &Values, context: ProcessContext, modulated: impl Fn(Param) -> Option<f32>) {
        (self.wheel, self.bpm) = (context.wheel(), context.clock.bpm());
        if !self.has_routes() && self.routing.lfos.iter().all(|lfo| lfo.mode != LfoMode::Shared) {
            return;
        }
        for (index, cycles) in self.lfo_cycles.iter_mut().enumerate() {
            let rate = Lfo::Rate.of(index);
            *cycles = match values.choice::<Division>(Lfo::Sync.of(index)).beats() {
                Some(beats) => context.clock.beat_at(TICK) / beats,
                None => *cycles + f64::from(modulated(rate).unwrap_or(values[rate]) * self.tick_seconds),
            };
        }
    }

    /// Whether `follow` has anything to do.
    pub fn moves_effects(&self) -> bool {
        self.has_routes() || !self.moved.is_empty()
    }

    /// Moves the effects' parameters after the sources; at once if the part is just `waking`.
    pub fn follow(&mut self, values: &Values, latest_voice: [f32; SOURCES], channels: &Channels, waking: bool) {
        let (sources, matrix) = (self.sources(values, latest_voice, channels), &self.routing.matrix);
        let mut wanted = [0.0; ROUTES];
        for route in matrix.connections() {
            wanted[route.slot] += sources[route.source as usize] * sources[route.via as usize] * values[route.amount];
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
    fn sources(&self, values: &Values, mut sources: [f32; SOURCES], channels: &Channels) -> [f32; SOURCES] {
        sources[Source::None as usize] = 1.0;
        sources[Source::Wheel as usize] = self.wheel;
        sources[Source::Pressure as usize] = channels.latest.pressure;
        sources[Source::Brightness as usize] = channels.latest.brightness;
        for (index, source) in Source::MACROS.into_iter().enumerate() {
            sources[source as usize] = values[Macro::Value.of(index)];
        }
        for (index, switches) in self.routing.lfos.iter().enumerate() {
            let wave = dispatch!(Level::baseline(), simd => self.lfo(index).value(simd, switches.shape)[0]);
            sources[Source::LFOS[index] as usize] =
                if switches.polarity == Polarity::Unipolar { 0.5 + 0.5 * wave } else { wave };
        }
        sources
    }

    /// A parameter of the effects, with its modulation.
    #[inline]
    pub fn get(&self, values: &Values, param: Param) -> f32 {
        fn displaced(param: Param, value: f32, travel: f32) -> f32 {
            dispatch!(Level::baseline(), simd => displace(param, value, splat(simd, travel))[0])
        }
        match self.travel[param.index()] {
            0.0 => values[param],
            travel => displaced(param, values[param], travel),
        }
    }

    /// The same, if a route moves it.
    pub fn modulated(&self, values: &Values, param: Param) -> Option<f32> {
        self.routing.matrix.slot(param).map(|_| self.get(values, param))
    }
}
