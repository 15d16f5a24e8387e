//! The portamento of a backing track's channels.

use crate::engine::event::Key;
use crate::engine::input::Knobs;

const SWITCH: u8 = 65;
const TIME: u8 = 5;
const FINE_TIME: u8 = 37;
const SOURCE: u8 = 84;
/// The seconds that a GS or XG module takes, at each sixteenth value of the controller.
const SECONDS: [f32; 9] = [0.0, 0.25, 0.5, 1.0, 2.1, 4.2, 8.4, 19.0, 60.0];

#[derive(Default)]
pub struct Portamento {
    /// For each channel, its last key and the source that it has used up.
    last: [(Option<u8>, u32); 16],
}

impl Portamento {
    /// How many semitones from its pitch a new note begins, and how many of them it covers in a second.
    pub fn slide(&mut self, key: Key, knobs: &Knobs) -> (f32, f32) {
        let (last, used) =
            std::mem::replace(&mut self.last[usize::from(key.channel.number)], (Some(key.note), knobs.sources));
        let named = knobs.get(SOURCE).filter(|_| used != knobs.sources);
        let from = named.or(last.filter(|_| knobs.get(SWITCH) >= Some(64))).unwrap_or(key.note);
        let time = usize::from(knobs.get(TIME).unwrap_or(0));
        // A file that sends both halves of the time counts in milliseconds.
        let seconds = knobs.get(FINE_TIME).map_or_else(
            || SECONDS[time / 16] + (SECONDS[time / 16 + 1] - SECONDS[time / 16]) * (time % 16) as f32 / 16.0,
            |fine| (128 * time + usize::from(fine)) as f32 / 1000.0,
        );
        let semitones = if seconds > 0.0 { f32::from(from) - f32::from(key.note) } else { 0.0 };
        (semitones, semitones.abs() / seconds.max(1e-3))
    }
}
