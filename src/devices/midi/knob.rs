//! Soft takeover: a knob moves its slider only once it has met it.

use crate::patch::Kind;

/// A knob this near a slider's position has it already.
const NEAR: f32 = 1.0 / 127.0;

#[derive(Clone, Copy, Default)]
pub struct Knob {
    position: Option<f32>,
    /// It stays in charge until something else changes the value.
    last_set: Option<f32>,
}

pub enum Takeover {
    Sets(f32),
    Approaches { from_below: bool },
}

impl Knob {
    pub fn at(position: f32) -> Self {
        Self { position: Some(position), last_set: None }
    }

    pub fn turn(&mut self, kind: &Kind, current: f32, position: f32) -> Takeover {
        let (slider, value) = (kind.position(current), kind.at(position));
        // A fast turn skips over the slider's position, so crossing it counts as meeting it.
        let before = self.position.replace(position).unwrap_or(position);
        let met = value == current || (before.min(position) - NEAR..=before.max(position) + NEAR).contains(&slider);
        self.last_set = (met || self.last_set == Some(current)).then_some(value);
        self.last_set.map_or(Takeover::Approaches { from_below: position < slider }, Takeover::Sets)
    }
}
