//! A note as its regions see it: its key and velocity, and the controllers of its channel.

use crate::dsp::lanes::LANES;
use crate::engine::event::Key;
use crate::engine::input::Knobs;
use crate::engine::instruments::model::{ModelContext, Notes};
use crate::engine::modulation::Touch;
use crate::engine::samples::{Curve, Input, Mapping, Region, Setting, Settings};

#[derive(Clone, Copy)]
pub struct Note {
    pub played: Key,
    /// Its place among the sampler's programs.
    pub program: usize,
    /// The key whose samples it plays, and the pitch at which they are neither bent nor retuned.
    pub key: u8,
    pub reference: f32,
    pub velocity: u8,
    pub random: f32,
    /// How the controllers stood when its layers last followed them.
    pub seen: Reading,
}

/// Changes whenever any controller of a note does.
#[derive(Clone, Copy, Default, PartialEq)]
pub struct Reading {
    moves: u32,
    wheel: Option<u8>,
    pedal: f32,
    /// Pressure, its own pressure, and bend.
    touches: [f32; 3],
}

impl Reading {
    pub fn new(played: Key, is_backing: bool, (notes, slot): (&Notes, usize), context: &ModelContext) -> Self {
        let (process, channels) = (context.process, context.process.channels);
        let knobs = channels.knobs(played.channel);
        // The player has one wheel for all channels.
        let wheel =
            if is_backing { knobs.get(1) } else { channels.latest_knobs.get(1).filter(|_| process.hears_wheel) };
        let touch = |touch| notes.modulators.touches.target(touch, slot % LANES);
        let pedal = if process.hears_pedal { channels.pedals.depth(played.channel) } else { 0.0 };
        Self {
            moves: knobs.moves,
            wheel,
            pedal,
            touches: [Touch::Pressure, Touch::PolyPressure, Touch::Bend].map(touch),
        }
    }
}

pub struct Inputs<'a> {
    pub note: Note,
    pub mapping: &'a Mapping,
    knobs: &'a Knobs,
    hears_expression: bool,
}

impl<'a> Inputs<'a> {
    pub fn new(note: Note, mapping: &'a Mapping, context: &ModelContext<'a>) -> Self {
        let (knobs, hears_expression) =
            (context.process.channels.knobs(note.played.channel), context.process.hears_expression);
        Self { note, mapping, knobs, hears_expression }
    }

    pub fn get(&self, input: Input) -> f32 {
        let (note, [pressure, own_pressure, bend]) = (&self.note, self.note.seen.touches);
        match input {
            Input::Key => note.key.into(),
            Input::Velocity => note.velocity.into(),
            Input::Controller(64) => (127.0 * note.seen.pedal).round(),
            Input::Controller(11) if !self.hears_expression => self.at_rest(11),
            Input::Controller(number) => {
                let moved = if number == 1 { note.seen.wheel } else { self.knobs.get(number) };
                moved.map_or_else(|| self.at_rest(number), f32::from)
            }
            Input::Pressure => 127.0 * pressure,
            Input::PolyPressure => 127.0 * own_pressure,
            Input::Bend => 64.0 + bend * if bend > 0.0 { 63.0 } else { 64.0 },
            Input::Random => note.random,
            Input::Channel => note.played.channel.number.into(),
        }
    }

    /// A SoundFont's negative attenuation takes back only what the channel's volume loses, down to the usual 100.
    pub fn most_boost_db(&self) -> f32 {
        40.0 * (127.0 / f32::from(self.knobs.get(7).unwrap_or(0).max(100))).log10()
    }

    fn at_rest(&self, number: u8) -> f32 {
        match (self.mapping.controllers.iter().rfind(|(own, _)| *own == number), number) {
            (Some((_, value)), _) => *value,
            (_, 7 | 11) => 127.0,
            (_, 8 | 10) => 64.0,
            _ => 0.0,
        }
    }

    /// A region's settings as its modulators have them, and the gain of its fades.
    pub fn settle(&self, region: &Region) -> (Settings, f32) {
        let get = |input| match (input, region.key, region.velocity) {
            (Input::Key, Some(fixed), _) | (Input::Velocity, _, Some(fixed)) => fixed.into(),
            _ => self.get(input),
        };
        let product =
            |factors: &[(Input, Curve)]| factors.iter().map(|(input, curve)| curve.at(get(*input))).product::<f32>();
        let mut settings = region.settings;
        for modulator in &region.modulators {
            settings[modulator.target] += modulator.amount * product(&modulator.factors);
        }
        settings[Setting::Pan] = settings[Setting::Pan].clamp(-1.0, 1.0);
        (settings, region.gain * product(&region.fades))
    }
}
