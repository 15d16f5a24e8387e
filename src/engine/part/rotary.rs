//! The speed switch of a part's rotary speaker, and the rotors that follow it.

use crate::dsp::TICK;
use crate::dsp::effects::rotary::Rotors;
use crate::engine::modulation::SharedModulation;
use crate::patch::{Rotary, RotaryControl, RotorSpeed, Values};

/// What the player does to it is no edit, and lasts only as long as the part.
pub struct RotarySwitch {
    swapped: bool,
    stopped: bool,
    pedal_is_down: bool,
    tick_seconds: f32,
    /// `None` until the speaker is first used, so that it begins at its speed.
    pub rotors: Option<Rotors>,
    /// The speed that they have or are on their way to, while the speaker is in use.
    pub speed: Option<RotorSpeed>,
}

impl RotarySwitch {
    pub fn new(rate: f32) -> Self {
        Self {
            swapped: false,
            stopped: false,
            pedal_is_down: false,
            tick_seconds: TICK as f32 / rate,
            rotors: None,
            speed: None,
        }
    }

    pub fn swap(&mut self) {
        self.swapped ^= !std::mem::take(&mut self.stopped);
    }

    pub fn stop(&mut self) {
        self.stopped = !self.stopped;
    }

    pub fn takes_pedal(values: &Values) -> bool {
        values[Rotary::Mix] > 0.0 && values.choice::<RotaryControl>(Rotary::Control) == RotaryControl::Pedal
    }

    pub fn pedal(&mut self, down: bool, values: &Values) {
        if !std::mem::replace(&mut self.pedal_is_down, down) && down && Self::takes_pedal(values) {
            self.swap();
        }
    }

    #[inline]
    pub fn advance(&mut self, values: &Values, modulation: &SharedModulation, wheel: f32) {
        if self.rotors.is_none() && modulation.get(values, Rotary::Mix.into()) == 0.0 {
            return;
        }
        let by_wheel = wheel >= 0.5 && values.choice::<RotaryControl>(Rotary::Control) == RotaryControl::Wheel;
        let speed = match (modulation.choice(values, Rotary::Speed), self.swapped != by_wheel) {
            _ if self.stopped => RotorSpeed::Stop,
            (set, false) => set,
            (RotorSpeed::Fast, true) => RotorSpeed::Slow,
            (_, true) => RotorSpeed::Fast,
        };
        self.speed = (values[Rotary::Mix] > 0.0).then_some(speed);
        self.rotors.get_or_insert(Rotors::new(speed)).advance(speed, self.tick_seconds);
    }
}
