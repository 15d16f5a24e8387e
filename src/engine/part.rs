//! A part: one preset being played, by its arpeggiator, its instrument and its effects.

mod arpeggiator;
mod effects;
mod rotary;
mod smoother;

use std::sync::Arc;

pub use arpeggiator::pattern;
pub use effects::EffectSettings;

use self::arpeggiator::{ArpSettings, Arpeggiator, Step};
use self::effects::Effects;
use self::rotary::RotarySwitch;
use self::smoother::Smoother;
use super::context::ProcessContext;
use super::event::Control;
use super::input::{Keys, Release, Strike};
use super::instruments::{self, EditBuffers, Instrument, Readout, Scratch};
use super::modulation::SharedModulation;
use super::samples::Samples;
use super::sound::{Sound, Tables};
use crate::dsp::{Ramp, Stereo, TICK, scale, smoothstep};
use crate::patch::{Arp, ArpMode, Kind, Param, Sample, Values, Voice};

const HUSH_SECONDS: f32 = 0.01;
/// How many steps late for a line of a MIDI clock's grid a player may be, and the clock itself.
const PLAYERS_GRACE: f64 = 0.5;
const CLOCKS_GRACE: f64 = 1e-6;

pub struct Part {
    params: Smoother,
    arpeggiator: Arpeggiator,
    instrument: Box<dyn Instrument>,
    pub samples: Arc<Samples>,
    effects: Effects,
    pub rotary: RotarySwitch,
    modulation: SharedModulation,
    /// Dips to zero for a moment to clear the effects.
    hush: Ramp,
    hushing: bool,
    hush_step: f32,
    asleep: bool,
}

impl Part {
    pub fn new(sound: &Sound, rate: f32, seed: u64) -> Self {
        let (values, mut effects) = (&sound.patch.values, Effects::new(rate));
        effects.note_use(values, |param| values[param]);
        Self {
            params: Smoother::new(values, rate),
            arpeggiator: Arpeggiator::new(),
            instrument: instruments::build(sound, rate, seed),
            samples: sound.tables.samples.clone(),
            effects,
            rotary: RotarySwitch::new(rate),
            modulation: SharedModulation::new(values, &sound.tables.patterns, rate),
            hush: Ramp::steady(1.0),
            hushing: false,
            hush_step: TICK as f32 / rate / HUSH_SECONDS,
            asleep: true,
        }
    }

    pub fn values(&self) -> &Values {
        &self.params.values
    }

    /// Where a parameter is, or is gliding to.
    pub fn target(&self, param: Param) -> f32 {
        self.params.target(param)
    }

    /// A parameter as the latest voice or the effects have it, if a route moves it.
    pub fn modulated(&self, param: Param) -> Option<f32> {
        self.modulation.modulated(self.values(), param).or_else(|| self.instrument.modulated(param))
    }

    pub fn effects(&self) -> &Effects {
        &self.effects
    }

    pub fn readout(&self) -> Readout {
        self.instrument.readout()
    }

    pub fn is_sounding(&self) -> bool {
        self.instrument.is_sounding() || self.effects.is_ringing()
    }

    pub fn has_keys(&self) -> bool {
        self.arpeggiator.keys().next().is_some()
    }

    pub fn has_rotary_on_pedal(&self) -> bool {
        RotarySwitch::takes_pedal(self.values())
    }

    fn arpeggiates(&self) -> bool {
        self.values().choice::<ArpMode>(Arp::Mode) != ArpMode::Off
    }

    /// `plain` is the key in its zone's octave, which no transposition or tuning has moved. Drums and keyswitches go by that.
    pub fn strike(&mut self, mut strike: Strike, plain: f32, context: ProcessContext) {
        if let Some(mapping) = self.samples.lone() {
            let key = plain + 12.0 * self.values()[Voice::Octave];
            if key >= 0.0 && self.samples.press_switch(self.values()[Sample::Switch] as u8, key as u8) {
                return;
            }
            strike.pitch = if mapping.is_kit { plain } else { strike.pitch };
        }
        if !self.has_keys() {
            self.restart_arpeggiator(PLAYERS_GRACE, context);
        }
        self.arpeggiator.add(strike);
        let values = &self.params.values;
        if !self.arpeggiates() {
            return self.instrument.strike(strike, values, context);
        }
        let settings = ArpSettings::new(values, &self.modulation, context.tuning.period);
        if let Some((wrong, right)) = self.arpeggiator.amend(strike.key, context.at, context.clock, &settings) {
            wrong.into_iter().for_each(|keys| self.instrument.release(keys, Release::Cut, values, context));
            self.arpeggiator.strikes(right).for_each(|strike| self.instrument.strike(strike, values, context));
        }
    }

    fn restart_arpeggiator(&mut self, grace: f64, context: ProcessContext) {
        self.follow_in_silence(context);
        let settings = ArpSettings::new(&self.params.values, &self.modulation, context.tuning.period);
        self.arpeggiator.restart(context.at, grace, context.clock, &settings);
    }

    /// The arpeggiator needs its routes between notes too, when nothing is rendered.
    fn follow_in_silence(&mut self, context: ProcessContext) {
        if self.asleep && self.arpeggiates() && self.modulation.moves_effects() {
            self.modulation.follow(&self.params.values, self.instrument.sources(), context, true);
        }
    }

    pub fn release(&mut self, keys: Keys, how: Release, context: ProcessContext) {
        if how != Release::Lift {
            self.arpeggiator.remove(keys);
        }
        // The arpeggiator ends its own notes, until its last key has gone.
        let left_to_arpeggiator = match how {
            Release::Lift => self.arpeggiates(),
            Release::Damp => self.arpeggiates() && self.has_keys(),
            Release::Cut => false,
        };
        if !left_to_arpeggiator {
            self.instrument.release(keys, how, &self.params.values, context);
        }
    }

    pub fn control(&mut self, keys: Keys, control: Control, context: ProcessContext) {
        if let Control::Sustain(down) = control {
            self.rotary.pedal(down, &self.params.values);
        }
        self.arpeggiator.control(keys, control);
        self.instrument.control(keys, control, context);
    }

    /// Fades some keys out, and with them the tails of the effects, unless those belong to notes that still play.
    pub fn silence(&mut self, keys: Keys, context: ProcessContext) {
        self.release(keys, Release::Cut, context);
        self.hushing = self.effects.is_ringing() && self.readout().voices == 0;
    }

    /// The song has jumped to another place.
    pub fn follow_song(&mut self, context: ProcessContext) {
        self.restart_arpeggiator(CLOCKS_GRACE, context);
    }

    /// Plays the arpeggiator's steps that fall before the context's frame.
    pub fn catch_up(&mut self, context: ProcessContext) {
        if !(self.arpeggiator.is_sounding() || (self.arpeggiates() && self.has_keys())) {
            return;
        }
        let values = &self.params.values;
        let settings = ArpSettings::new(values, &self.modulation, context.tuning.period);
        while let Some((at, step)) = self.arpeggiator.poll(context.at, context.clock, &settings) {
            let then = ProcessContext { at, ..context };
            match step {
                Step::On(notes) => {
                    self.arpeggiator.strikes(notes).for_each(|strike| self.instrument.strike(strike, values, then));
                }
                Step::Off(keys) => self.instrument.release(keys, Release::Damp, values, then),
            }
        }
    }

    pub fn set(&mut self, param: Param, value: f32, context: ProcessContext) {
        let arpeggiated = self.arpeggiates();
        if param == Sample::Switch.into() {
            self.samples.forget_pressed_switch();
        }
        self.params.set(param, value);
        self.effects.note_use(&self.params.values, |param| self.params.target(param));
        if self.asleep {
            self.params.settle();
        }
        if matches!(param.kind(), Kind::Number(_)) {
            return;
        }
        let values = &self.params.values;
        self.modulation.reroute(values);
        self.instrument.rewire(param, values, context);
        if arpeggiated != self.arpeggiates() {
            self.arpeggiator.forget_note();
            self.instrument.release(Keys::All, Release::Damp, values, context);
            for strike in self.arpeggiator.keys().filter(|_| arpeggiated) {
                self.instrument.strike(strike, values, context);
            }
            self.restart_arpeggiator(PLAYERS_GRACE, context);
        }
    }

    /// Changes waves and lists under the held notes. Returns tables that are done with, to be freed.
    pub fn swap_tables(&mut self, tables: Tables) -> Tables {
        self.modulation.patterns = *tables.patterns;
        self.instrument.swap_tables(tables)
    }

    pub fn install(&mut self, buffers: &mut EditBuffers) {
        self.instrument.install(buffers);
    }

    /// Overwrites `out` with one tick and returns true, or returns false if it has none.
    #[inline]
    pub fn render(&mut self, context: ProcessContext, scratch: &mut Scratch, out: &mut Stereo) -> bool {
        self.catch_up(context);
        self.rotary.advance(&self.params.values, &self.modulation, context.wheel());
        let sounding = self.is_sounding();
        let waking = std::mem::replace(&mut self.asleep, !sounding);
        if self.asleep {
            self.params.settle();
            (self.hush, self.hushing) = (Ramp::steady(1.0), false);
            if self.has_keys() && self.arpeggiates() && self.modulation.moves_effects() {
                self.modulation.advance(&self.params.values, context, |_| None);
                self.follow_in_silence(context);
            }
            return false;
        }
        self.params.tick();
        let (values, modulation) = (&self.params.values, &mut self.modulation);
        modulation.advance(values, context, |rate| self.instrument.modulated(rate));
        // An instrument's own shared sliders must have their routes from the first tick.
        if waking && modulation.moves_effects() {
            modulation.follow(values, self.instrument.sources(), context, true);
        }
        self.instrument.render(values, modulation, context, waking, scratch, out);
        if modulation.moves_effects() {
            modulation.follow(values, self.instrument.sources(), context, waking);
        }
        self.effects.process(values, modulation, self.rotary.rotors.unwrap_or_default(), waking, out);
        self.apply_hush(out);
        true
    }

    #[inline]
    fn apply_hush(&mut self, out: &mut Stereo) {
        let hush = self.hush.approach(f32::from(!self.hushing), self.hush_step);
        if hush != Ramp::steady(1.0) {
            scale(out, hush.map(smoothstep));
            if hush.to == 0.0 {
                self.effects.silence();
                self.hushing = false;
            }
        }
    }
}
