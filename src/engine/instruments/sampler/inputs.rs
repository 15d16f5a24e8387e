//! A note as its regions see it: its key and velocity, and the controllers of its channel.

use crate::dsp::lanes::LANES;
use crate::dsp::random::Random;
use crate::engine::event::Key;
use crate::engine::input::Knobs;
use crate::engine::instruments::model::{ModelContext, Notes};
use crate::engine::modulation::Touch;
use crate::engine::samples::{Curve, FlexSettings, Input, MOST_CONTROLS, Mapping, Region, Setting, Settings};
use crate::patch::Sample;

#[derive(Clone, Copy)]
pub struct Note {
    pub played: Key,
    /// Its place among the sampler's programs.
    pub program: usize,
    /// The key whose samples it plays, and the pitch at which they are neither bent nor retuned.
    pub key: u8,
    pub reference: f32,
    pub velocity: u8,
    /// Decides all that is left to chance, and in its lowest bit alternates from one strike to the next.
    pub seed: u32,
    /// In semitones from the note before.
    pub interval: i8,
    /// What is left of a portamento, and how much of that goes in a second.
    pub slide: f32,
    pub slide_rate: f32,
    /// Whether its strike has started any layer.
    pub has_sounded: bool,
    /// How the controllers stood when its layers last followed them.
    pub seen: Reading,
}

/// Changes whenever any controller of a note does.
#[derive(Clone, Copy, Default, PartialEq)]
pub struct Reading {
    moves: u32,
    wheel: Option<u8>,
    pedal: f32,
    /// Pressure, its own pressure, bend, and how it was let go.
    touches: [f32; 4],
    /// The sliders of the instrument's own controllers.
    controls: [i8; MOST_CONTROLS],
}

impl Reading {
    /// `lone` is the instrument, unless the note is a backing track's.
    pub fn new(played: Key, lone: Option<&Mapping>, (notes, slot): (&Notes, usize), context: &ModelContext) -> Self {
        let (process, channels) = (context.process, context.process.channels);
        let knobs = channels.knobs(played.channel);
        // The player has one wheel for all channels.
        let wheel =
            if lone.is_none() { knobs.get(1) } else { channels.latest_knobs.get(1).filter(|_| process.hears_wheel) };
        let touch = |touch| notes.modulators.touches.target(touch, slot % LANES);
        let pedal = if process.hears_pedal { channels.pedals.depth(played.channel) } else { 0.0 };
        let mut controls = [0; MOST_CONTROLS];
        for (index, control) in controls.iter_mut().enumerate().take(lone.map_or(0, |mapping| mapping.controls.len())) {
            *control =
                (127.0 * notes.value(slot % LANES, context, Sample::control(index)).clamp(-1.0, 1.0)).round() as i8;
        }
        Self {
            controls,
            moves: knobs.moves,
            wheel,
            pedal,
            touches: [Touch::Pressure, Touch::PolyPressure, Touch::Bend, Touch::Lift].map(touch),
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
        let (note, [pressure, own_pressure, bend, lift]) = (&self.note, self.note.seen.touches);
        match input {
            Input::Key => note.key.into(),
            Input::Velocity => note.velocity.into(),
            Input::Controller(64) => (127.0 * note.seen.pedal).round(),
            Input::Controller(11) if !self.hears_expression => self.mapping.at_rest(11),
            Input::Controller(number) => {
                let moved = if number == 1 { note.seen.wheel } else { self.knobs.get(number) };
                let value = moved.map_or_else(|| self.mapping.at_rest(number), f32::from);
                let slider =
                    self.mapping.controls.iter().zip(note.seen.controls).find(|(control, _)| control.number == number);
                slider.map_or(value, |(_, slider)| offset(value, f32::from(slider) / 127.0))
            }
            Input::Pressure => 127.0 * pressure,
            Input::PolyPressure => 127.0 * own_pressure,
            Input::Bend => 64.0 + bend * if bend > 0.0 { 63.0 } else { 64.0 },
            Input::Random => (note.seed >> 16) as f32 * (127.0 / 65_536.0),
            Input::Scatter(index) => 127.0 * Random::scattered(note.seed, index.into()),
            Input::Alternate => (note.seed & 1) as f32 * 127.0,
            Input::Interval => (64.0 + f32::from(note.interval)).clamp(0.0, 127.0),
            Input::ReleaseVelocity => 64.0 + 63.0 * lift,
            Input::Channel => note.played.channel.number.into(),
        }
    }

    /// A SoundFont's negative attenuation takes back only what the channel's volume loses, down to the usual 100.
    pub fn most_boost_db(&self) -> f32 {
        40.0 * (127.0 / f32::from(self.knobs.get(7).unwrap_or(0).max(100))).log10()
    }

    /// As one region has it.
    fn get_for(&self, region: &Region, input: Input) -> f32 {
        match (input, region.key, region.velocity) {
            (Input::Key, Some(fixed), _) | (Input::Velocity, _, Some(fixed)) => fixed.into(),
            (Input::Scatter(index), ..) => {
                127.0 * Random::scattered(self.note.seed, (region.clip as u32) << 8 | u32::from(index))
            }
            _ => self.get(input),
        }
    }

    /// A region's settings as its modulators have them, and the gain of its fades and its touch.
    pub fn settle(&self, region: &Region) -> (Settings, f32) {
        let product = |factors: &[(Input, Curve)]| {
            factors.iter().map(|(input, curve)| curve.at(self.get_for(region, *input))).product::<f32>()
        };
        let mut settings = region.settings;
        for modulator in &region.modulators {
            settings[modulator.target] += modulator.amount * product(&modulator.factors);
        }
        let (share, velocity) = (settings[Setting::Touch].clamp(-1.0, 1.0), self.get_for(region, Input::Velocity));
        let touch =
            region.touch.as_ref().map_or(1.0, |curve| curve.at(if share < 0.0 { 127.0 - velocity } else { velocity }));
        (settings, region.gain * product(&region.fades) * (1.0 - share.abs() * (1.0 - touch)))
    }

    pub fn settle_flex(&self, region: &Region) -> FlexSettings {
        let mut settings = region.flex.as_ref().map(|flex| flex.settings).unwrap_or_default();
        for modulator in region.flex.iter().flat_map(|flex| &flex.modulators) {
            settings[modulator.target] +=
                modulator.amount * modulator.factor.1.at(self.get_for(region, modulator.factor.0));
        }
        settings
    }
}

/// A controller as its slider has it: at 0 from -1, where it stands at 0, and at 127 from 1.
pub fn offset(value: f32, slider: f32) -> f32 {
    // Regions choose by whole values, with nothing between one range and the next.
    if slider == 0.0 { value } else { (value + slider * if slider < 0.0 { value } else { 127.0 - value }).round() }
}
