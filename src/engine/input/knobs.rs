//! A channel's controllers by their MIDI numbers, which is how sampled instruments know them.

use crate::engine::event::{Control, within};

#[derive(Clone, Copy)]
pub struct Knobs {
    values: [Option<u8>; 128],
    pub program: u16,
    /// Counts the moves, so that a note can tell when to look again.
    pub moves: u32,
    /// Counts those of CC84, each of which is for one note.
    pub sources: u32,
}

impl Knobs {
    pub const UNTOUCHED: Self = Self { values: [None; 128], program: 0, moves: 0, sources: 0 };

    pub fn apply(&mut self, control: Control) {
        match (control, Self::reading(control)) {
            (Control::Program(program), _) => return self.program = program,
            (Control::Forget(None), _) => self.values.fill(None),
            (Control::Forget(Some(number)), _) => self.values[usize::from(number % 128)] = None,
            (_, Some((number @ ..128, value))) => {
                self.values[usize::from(number)] = Some((127.0 * within(value, 0.0, 1.0)).round() as u8);
                self.sources = self.sources.wrapping_add((number == 84).into());
            }
            _ => return,
        }
        self.moves = self.moves.wrapping_add(1);
    }

    /// A controller's number, and its value from 0 to 1.
    pub fn reading(control: Control) -> Option<(u8, f32)> {
        let centred = |value: f32| (64.0 + value * if value > 0.0 { 63.0 } else { 64.0 }) / 127.0;
        Some(match control {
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
            _ => return None,
        })
    }

    /// `None` until it has been moved.
    pub fn get(&self, number: u8) -> Option<u8> {
        *self.values.get(usize::from(number))?
    }
}
