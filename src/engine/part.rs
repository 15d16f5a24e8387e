//! One patch with its arpeggiator, voices and effects.

use fearless_simd::{Level, dispatch};

use super::arpeggiator::{Arpeggiator, Step};
use super::bank::Inputs;
use super::channels::Channels;
use super::clock::Clock;
use super::context::Shared;
use super::crossfade::Crossfade;
use super::effects::Effects;
use super::event::{Channel, Control, Key};
use super::group::{Group, Scratch};
use super::modulators::SOURCES;
use super::smoother::Smoother;
use super::sound::{Sound, Tables};
use super::tuning::Tuning;
use super::voices::{Moment, Strike, Voices};
use super::wiring::Matrix;
use crate::dsp::{Ramp, Stereo, TICK, scale, smoothstep};
use crate::patch::{
    Arp, ArpMode, Division, Kind, LFOS, Lfo, LfoMode, Macro, Param, Polarity, Reach, Source, Values, Voice,
};

const HUSH_SECONDS: f32 = 0.01;
/// How many steps late for a line of a MIDI clock's grid a player may be, and the clock itself.
const PLAYERS_GRACE: f64 = 0.5;
const CLOCKS_GRACE: f64 = 1e-6;

/// The state of the synth outside the part, at one frame of the coming tick.
#[derive(Clone, Copy)]
pub struct World<'a> {
    pub at: usize,
    pub channels: &'a Channels,
    pub clock: &'a Clock,
    pub tuning: &'a Tuning,
}

impl World<'_> {
    fn moment<'a>(&'a self, values: &'a Values) -> Moment<'a> {
        Moment { at: self.at, values, channels: self.channels }
    }
}

pub struct Part {
    params: Smoother,
    arpeggiator: Arpeggiator,
    voices: Voices,
    effects: Effects,
    tables: Tables,
    crossfade: Crossfade,
    /// How many cycles each shared LFO has made.
    lfo_cycles: [f64; LFOS],
    /// Dips to zero for a moment to clear the effects.
    hush: Ramp,
    hushing: bool,
    asleep: bool,
    tick_seconds: f32,
}

impl Part {
    pub fn new(sound: &Sound, rate: f32, seed: u64) -> Self {
        let values = &sound.patch.values;
        Self {
            params: Smoother::new(values, rate),
            arpeggiator: Arpeggiator::new(),
            voices: Voices::new(values, rate, seed),
            effects: Effects::new(values, rate),
            tables: sound.tables.clone(),
            crossfade: Crossfade::new(values, &sound.tables, rate),
            lfo_cycles: [0.0; LFOS],
            hush: Ramp::steady(1.0),
            hushing: false,
            asleep: true,
            tick_seconds: TICK as f32 / rate,
        }
    }

    pub fn values(&self) -> &Values {
        &self.params.values
    }

    pub fn target(&self, param: Param) -> f32 {
        self.params.target(param)
    }

    pub fn voices(&self) -> &Voices {
        &self.voices
    }

    pub fn is_sounding(&self) -> bool {
        self.voices.bank.is_sounding() || self.effects.is_ringing()
    }

    pub fn has_keys(&self) -> bool {
        self.arpeggiator.keys().next().is_some()
    }

    fn arpeggiates(&self) -> bool {
        self.values().choice::<ArpMode>(Arp::Mode) != ArpMode::Off
    }

    pub fn press(&mut self, strike: Strike, world: World) {
        let (values, first) = (&self.params.values, !self.has_keys());
        if first {
            self.arpeggiator.restart(world.at, PLAYERS_GRACE, world.clock, values);
        }
        self.arpeggiator.add(strike);
        if !self.arpeggiates() {
            self.voices.press(strike, &world.moment(values));
        } else if let Some((wrong, right)) =
            self.arpeggiator.amend_opening(world.at, world.clock, values, world.tuning.period)
        {
            self.voices.cut(|key| key == wrong);
            self.voices.press(right, &world.moment(values));
        }
    }

    pub fn lift(&mut self, key: Key, world: World) {
        if !self.arpeggiates() {
            self.voices.lift(key, &world.moment(&self.params.values));
        }
    }

    pub fn release(&mut self, key: Key, world: World) {
        self.arpeggiator.remove(key);
        if !self.arpeggiates() || !self.has_keys() {
            self.voices.release(key, &world.moment(&self.params.values));
        }
    }

    /// Fades out the chosen keys at once.
    pub fn cut(&mut self, chosen: impl Fn(Key) -> bool) {
        self.arpeggiator.remove_where(&chosen);
        self.voices.cut(chosen);
    }

    /// Ends the tails of the effects, unless they belong to notes that still play.
    pub fn hush(&mut self) {
        self.hushing = self.effects.is_ringing() && self.voices.bank.playing().next().is_none();
    }

    pub fn follow_channel(&mut self, channel: Channel, channels: &Channels) {
        self.voices.follow_channel(channel, channels);
    }

    pub fn control_note(&mut self, key: Key, control: Control, channels: &Channels) {
        self.arpeggiator.control_note(key, control);
        self.voices.control_note(key, control, channels);
    }

    /// The song has jumped to another place.
    pub fn follow_song(&mut self, world: World) {
        self.arpeggiator.restart(world.at, CLOCKS_GRACE, world.clock, &self.params.values);
    }

    /// Plays the arpeggiator's steps that fall before the world's frame.
    pub fn catch_up(&mut self, world: World) {
        while let Some((at, step)) =
            self.arpeggiator.poll(world.at, world.clock, &self.params.values, world.tuning.period)
        {
            let now = Moment { at, ..world.moment(&self.params.values) };
            match step {
                Step::On(strike) => self.voices.press(strike, &now),
                Step::Off(key) => self.voices.release(key, &now),
            }
        }
    }

    pub fn set(&mut self, param: Param, value: f32, world: World) {
        let arpeggiated = self.arpeggiates();
        self.params.set(param, value);
        if self.asleep {
            self.params.settle();
        }
        if matches!(param.kind(), Kind::Number(_)) {
            return;
        }
        self.crossfade.request();
        self.effects.matrix = Matrix::new(&self.params.values, Reach::Effects);
        if param == Voice::Mode.into() || param == Voice::Count.into() {
            self.voices.enforce_limits(&world.moment(&self.params.values));
        }
        if arpeggiated != self.arpeggiates() {
            self.arpeggiator.forget_note();
            self.voices.release_all(world.at);
            self.arpeggiator.restart(world.at, PLAYERS_GRACE, world.clock, &self.params.values);
            for strike in self.arpeggiator.keys().filter(|_| arpeggiated) {
                self.voices.press(strike, &world.moment(&self.params.values));
            }
        }
    }

    /// Changes waves under the held notes. Returns tables that are done with, to be freed.
    pub fn set_tables(&mut self, tables: Tables) -> Tables {
        self.crossfade.offer(tables, &self.tables)
    }

    /// A parameter as the latest voice or the effects have it, if a route moves it.
    pub fn modulated(&self, param: Param) -> Option<f32> {
        if self.effects.matrix.slot(param).is_some() {
            return Some(self.effects.get(self.values(), param));
        }
        let (slot, (group, lane)) = (self.voices.bank.wiring.matrix.slot(param)?, self.latest_voice()?);
        Some(group.modulators.modulated[slot][lane])
    }

    /// The group and the lane of the latest note, while it sounds.
    pub fn latest_voice(&self) -> Option<(&Group, usize)> {
        Some(self.voices.bank.voice(self.voices.latest)).filter(|(group, lane)| group.is_heard(*lane))
    }

    /// Overwrites `out` with one tick and returns true, or returns false if it has none.
    #[inline]
    pub fn render(&mut self, world: World, scratch: &mut Scratch, out: &mut Stereo) -> bool {
        self.catch_up(world);
        self.crossfade.update(&self.params.values, &mut self.voices.bank, &mut self.tables, !self.asleep);
        let sounding = self.is_sounding();
        let waking = std::mem::replace(&mut self.asleep, !sounding);
        if self.asleep {
            self.params.settle();
            self.crossfade.finish();
            (self.hush, self.hushing) = (Ramp::steady(1.0), false);
            return false;
        }
        self.params.tick();
        let effects_routed = !self.effects.matrix.is_empty();
        if effects_routed || self.voices.bank.wiring.lfos.iter().any(|lfo| lfo.mode == LfoMode::Shared) {
            self.advance_lfos(world.clock);
        }
        let shared = Shared { wheel: world.channels.wheel, bpm: world.clock.bpm(), lfo_cycles: self.lfo_cycles };
        let inputs = Inputs { values: &self.params.values, tables: &self.tables, shared: &shared, effects_routed };
        self.voices.bank.render(&inputs, scratch, out);
        self.crossfade.blend(&inputs, scratch, out);
        if self.effects.is_modulated() {
            let sources = self.effect_sources(&shared, world.channels);
            self.effects.modulate(&self.params.values, &sources, waking);
        }
        self.effects.process(&self.params.values, shared.bpm, waking, out);

        let hush = self.hush.approach(f32::from(!self.hushing), self.tick_seconds / HUSH_SECONDS);
        if hush != Ramp::steady(1.0) {
            scale(out, hush.map(smoothstep));
            if hush.to == 0.0 {
                self.effects.silence();
                self.hushing = false;
            }
        }
        true
    }

    fn advance_lfos(&mut self, clock: &Clock) {
        for index in 0..LFOS {
            let rate = Lfo::Rate.of(index);
            let hz = self.modulated(rate).unwrap_or(self.values()[rate]);
            self.lfo_cycles[index] = match self.values().choice::<Division>(Lfo::Sync.of(index)).beats() {
                Some(beats) => clock.beat_at(TICK) / beats,
                None => self.lfo_cycles[index] + f64::from(hz * self.tick_seconds),
            };
        }
    }

    /// The shared sources, and the latest voice's own.
    fn effect_sources(&self, shared: &Shared, channels: &Channels) -> [f32; SOURCES] {
        let (group, lane) = self.voices.bank.voice(self.voices.latest);
        let mut sources = group.modulators.sources.map(|source| source[lane]);
        sources[Source::None as usize] = 1.0;
        sources[Source::Wheel as usize] = shared.wheel;
        sources[Source::Pressure as usize] = channels.latest.pressure;
        sources[Source::Brightness as usize] = channels.latest.brightness;
        for (index, source) in Source::MACROS.into_iter().enumerate() {
            sources[source as usize] = self.values()[Macro::Value.of(index)];
        }
        for (index, wiring) in self.voices.bank.wiring.lfos.iter().enumerate() {
            let wave = dispatch!(Level::baseline(), simd => shared.lfo(index).value(simd, wiring.shape)[0]);
            sources[Source::LFOS[index] as usize] =
                if wiring.polarity == Polarity::Unipolar { 0.5 + 0.5 * wave } else { wave };
        }
        sources
    }
}
