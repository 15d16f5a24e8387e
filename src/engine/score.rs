//! What a MIDI file plays: timed events and program changes.

use std::collections::BTreeSet;

use super::event::{Control, Event};

#[derive(Debug, Default, PartialEq)]
pub struct Score {
    /// Seconds from the start, in order.
    pub events: Vec<(f64, Event)>,
    pub programs: Vec<ProgramChange>,
    pub seconds: f64,
}

impl Score {
    /// The General MIDI programs that have any notes to play.
    pub fn programs_played(&self) -> BTreeSet<u16> {
        let (mut current, mut played) = ([0; 16], BTreeSet::new());
        for (_, event) in &self.events {
            match *event {
                Event::Control { channel, control: Control::Program(program) } => {
                    current[usize::from(channel.number)] = program;
                }
                Event::NoteOn { channel, .. } => _ = played.insert(current[usize::from(channel.number)]),
                _ => {}
            }
        }
        played
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct ProgramChange {
    pub seconds: f64,
    /// The place of the event that follows it.
    pub before: usize,
    pub program: usize,
}
