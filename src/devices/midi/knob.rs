//! What a mapped controller does to a value. A knob moves its slider only once it has met it.

use std::time::{Duration, Instant};

use crate::formats::mappings::Encoding;
use crate::patch::Kind;

/// A knob this near a slider's position has it already.
const NEAR: f32 = 1.0 / 127.0;
/// An encoder's steps from one end of its range to the other.
const STEPS: f32 = 128.0;
/// An encoder that rests at 0 goes back there this soon after a step.
const REST_FOLLOWS: Duration = Duration::from_millis(25);

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Motion {
    /// From 0 to 1.
    To(f32),
    By(i32),
    /// A pad or a key goes down, or up.
    Press(bool),
}

#[derive(Clone, Copy, Default)]
pub struct Knob {
    position: Option<f32>,
    /// It stays in charge until something else changes the value.
    last_set: Option<f32>,
    /// The upper half of a 14-bit value.
    pub coarse: u8,
}

pub enum Takeover {
    Sets(f32),
    Approaches { from_below: bool },
    Nothing,
}

impl Knob {
    /// `range` has the target's values at the two ends of the knob.
    pub fn turn(&mut self, kind: &Kind, range: Option<[f32; 2]>, current: f32, motion: Motion) -> Takeover {
        let [from, to] = range.map_or([0.0, 1.0], |range| range.map(|value| kind.position(value)));
        let within = |position: f32| position.clamp(from.min(to), from.max(to));
        let slider = within(kind.position(current));
        let position = match motion {
            Motion::To(position) => position,
            Motion::Press(false) | Motion::By(0) => return Takeover::Nothing,
            Motion::Press(true) => {
                return Takeover::Sets(kind.at(if (slider - from).abs() < (slider - to).abs() { to } else { from }));
            }
            Motion::By(steps) => return Takeover::Sets(kind.at(within(slider + steps as f32 * step(kind, to - from)))),
        };
        let along = |position: f32| from + (to - from) * position;
        // A fast turn skips over the slider's position, so crossing it counts as meeting it.
        let (before, now) = (along(self.position.replace(position).unwrap_or(position)), along(position));
        let (value, is_switch) = (kind.at(now), matches!(kind, Kind::Choice([_, _])));
        let met = is_switch || value == current || (before.min(now) - NEAR..=before.max(now) + NEAR).contains(&slider);
        self.last_set = (met || self.last_set == Some(current)).then_some(value);
        self.last_set.map_or(Takeover::Approaches { from_below: (now < slider) == (from < to) }, Takeover::Sets)
    }

    /// Whether this is a new press. Some buttons send 127 each time and never 0; a pedal passes many values.
    pub fn is_pressed(&mut self, motion: Motion) -> bool {
        match motion {
            Motion::To(position) => {
                let before = self.position.replace(position).unwrap_or(0.0);
                position >= 0.5 && (before < 0.5 || (before, position) == (1.0, 1.0))
            }
            Motion::By(steps) => steps > 0,
            Motion::Press(down) => down,
        }
    }
}

/// How far along its slider one step of an encoder moves a value: never less than to its next one.
fn step(kind: &Kind, span: f32) -> f32 {
    let least = match kind {
        Kind::Whole(scale) => (scale.max - scale.min).recip(),
        Kind::Choice(names) => ((names.len() - 1) as f32).recip(),
        _ => 0.5 / STEPS,
    };
    (span.abs() / STEPS).max(least).copysign(span)
}

/// Tells what kind of controller is being learned, from the first values that it sends.
#[derive(Default)]
pub struct Detector {
    values: Vec<u8>,
    last: Option<Instant>,
    has_slow_zero: bool,
}

impl Detector {
    const ENOUGH: usize = 200;

    pub fn is_sure(&self) -> bool {
        self.values.len() >= Self::ENOUGH
    }

    /// `None` while it could be either a knob or an encoder. Only an encoder sends a value twice in a row.
    pub fn hear(&mut self, time: Instant, value: u8) -> Option<Encoding> {
        let is_prompt = self.last.replace(time).is_some_and(|last| time.saturating_duration_since(last) < REST_FOLLOWS);
        self.has_slow_zero |= value == 0 && !is_prompt && !self.values.is_empty();
        self.values.push(value);
        let steps = self.steps_between_zeros().unwrap_or_else(|| self.values.clone());
        let any = |range: std::ops::RangeInclusive<u8>| steps.iter().any(|value| range.contains(value));
        let repeats = steps.windows(2).position(|pair| pair[0] == pair[1]);
        let strays = steps.iter().position(|value| !matches!(value, 1..=8 | 56..=72 | 120..));
        match (repeats, strays) {
            (None, None) => None,
            (_, Some(stray)) if repeats.is_none_or(|repeat| stray <= repeat) => Some(Encoding::Absolute),
            _ if any(1..=8) && any(65..=72) && !any(120..=127) => Some(Encoding::SignBit),
            _ if any(1..=8) || any(120..=127) => Some(Encoding::TwosComplement),
            _ => Some(Encoding::Offset),
        }
    }

    /// The other values, if every second one is 0. Some encoders rest so between their steps.
    fn steps_between_zeros(&self) -> Option<Vec<u8>> {
        let alternates = self.values.iter().enumerate().all(|(place, &value)| (value == 0) == (place % 2 == 1));
        let steps = Vec::from_iter(self.values.iter().copied().filter(|&value| value != 0));
        // A button sends 127 and 0 too, but a finger is slower.
        let is_button = self.has_slow_zero && steps.iter().all(|&value| value == 127);
        (alternates && !is_button).then_some(steps)
    }
}
