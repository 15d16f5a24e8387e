//! Where every channel's wheels and knobs stand.

use super::knobs::Knobs;
use super::pedals::Pedals;
use crate::dsp::smoothing;
use crate::engine::event::{Channel, Control, Port, within};

/// The controllers of one channel, or of one note.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Controllers {
    pub bend: f32,
    pub bend_semitones: f32,
    pub detune: f32,
    pub pressure: f32,
    pub brightness: f32,
    pub resonance: f32,
    pub volume: f32,
    pub expression: f32,
    pub breath: f32,
    pub lift: f32,
    pub pan: f32,
}

impl Controllers {
    pub const AT_REST: Self = Self {
        bend: 0.0,
        bend_semitones: 0.0,
        detune: 0.0,
        pressure: 0.0,
        brightness: 0.0,
        resonance: 0.0,
        volume: 1.0,
        expression: 1.0,
        breath: 0.0,
        lift: 0.0,
        pan: 0.0,
    };

    /// Returns whether this was one of its controllers.
    pub fn apply(&mut self, control: Control) -> bool {
        match control {
            Control::Bend(value) => self.bend = within(value, -1.0, 1.0),
            Control::BendSemitones(value) => self.bend_semitones = within(value, -192.0, 192.0),
            Control::Detune(value) => self.detune = within(value, -192.0, 192.0),
            Control::Pressure(value) => self.pressure = within(value, 0.0, 1.0),
            Control::Brightness(value) => self.brightness = within(value, -1.0, 1.0),
            Control::Resonance(value) => self.resonance = within(value, -1.0, 1.0),
            Control::Volume(value) => self.volume = within(value, 0.0, 1.0),
            Control::Expression(value) => self.expression = within(value, 0.0, 1.0),
            Control::Breath(value) => self.breath = within(value, 0.0, 1.0),
            Control::ReleaseVelocity(value) => self.lift = within(value, -1.0, 1.0),
            Control::Pan(value) => self.pan = within(value, -1.0, 1.0),
            _ => return false,
        }
        true
    }
}

pub struct Channels {
    controllers: Vec<Controllers>,
    knobs: Vec<Knobs>,
    /// Whichever moved last on any channel; these also reach the effects.
    pub latest: Controllers,
    pub latest_knobs: Knobs,
    /// The channel that was played last, or whose level was moved.
    pub active: Channel,
    pub pedals: Pedals,
    wheel_target: f32,
    pub wheel: f32,
    wheel_smoothing: f32,
}

impl Channels {
    pub fn new(rate: f32) -> Self {
        Self {
            controllers: vec![Controllers::AT_REST; Channel::COUNT],
            knobs: vec![Knobs::UNTOUCHED; Channel::COUNT],
            latest: Controllers::AT_REST,
            latest_knobs: Knobs::UNTOUCHED,
            active: Channel::new(0),
            pedals: Pedals::new(),
            wheel_target: 0.0,
            wheel: 0.0,
            wheel_smoothing: smoothing(0.012, rate),
        }
    }

    pub fn get(&self, channel: Channel) -> &Controllers {
        &self.controllers[channel.index()]
    }

    /// The computer's keys have none of their own, and take any.
    pub fn knobs(&self, channel: Channel) -> &Knobs {
        if channel.port == Port::KEYS { &self.latest_knobs } else { &self.knobs[channel.index()] }
    }

    /// Puts a channel as it was at the start.
    pub fn reset(&mut self, channel: Channel) {
        (self.controllers[channel.index()], self.knobs[channel.index()]) = (Controllers::AT_REST, Knobs::UNTOUCHED);
    }

    /// Returns whether the channel's voices need to hear of it.
    pub fn apply(&mut self, channel: Channel, control: Control) -> bool {
        match control {
            Control::Wheel(value) => self.wheel_target = within(value, 0.0, 1.0),
            Control::Volume(_) | Control::Expression(_) => self.active = channel,
            _ => {}
        }
        self.latest.apply(control);
        self.latest_knobs.apply(control);
        self.apply_apart(channel, control)
    }

    /// The same for a backing track, which must leave alone what the player's channels share.
    pub fn apply_apart(&mut self, channel: Channel, control: Control) -> bool {
        self.pedals.apply(channel, control);
        self.knobs[channel.index()].apply(control);
        self.controllers[channel.index()].apply(control)
    }

    pub fn tick(&mut self) {
        let gap = self.wheel_target - self.wheel;
        self.wheel = if gap.abs() < 1e-4 { self.wheel_target } else { self.wheel + gap * self.wheel_smoothing };
    }
}
