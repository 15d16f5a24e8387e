//! A channel's controllers by their MIDI numbers, which is how sampled instruments know them.

use crate::engine::event::{Control, within};

#[derive(Clone, Copy)]
pub struct Knobs {
    values: [Option<u8>; 128],
    pub program: u16,
    /// Counts the moves, so that a note can tell when to look again.
    pub moves: u32,
}

impl Knobs {
    pub const UNTOUCHED: Self = Self { values: [None; 128], program: 0, moves: 0 };

    pub fn apply(&mut self, control: Control) {
        let centred = |value: f32| (64.0 + value * if value > 0.0 { 63.0 } else { 64.0 }) / 127.0;
        let (number, value) = match control {
            Control::Program(program) => return self.program = program,
            Control::Wheel(value) => (1, value),
            Control::Breath(value) => (2, value),
            Control::Volume(value) => (7, value),
            Control::Pan(value) => (10, centred(value)),
            Control::Expression(value) => (11, value),
            Control::Sustain(down) => (64, down.into()),
            Control::HalfPedal(value) => (64, value),
            Control::Sostenuto(down) => (66, down.into()),
            Control::Soft(down) => (67, down.into()),
            Control::Resonance(value) => (71, centred(value)),
            Control::Brightness(value) => (74, centred(value)),
            Control::Other(number, value) => (number, value),
            _ => return,
        };
        if let Some(knob) = self.values.get_mut(usize::from(number)) {
            (*knob, self.moves) = (Some((127.0 * within(value, 0.0, 1.0)).round() as u8), self.moves.wrapping_add(1));
        }
    }

    /// `None` until it has been moved.
    pub fn get(&self, number: u8) -> Option<u8> {
        *self.values.get(usize::from(number))?
    }
}
