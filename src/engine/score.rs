//! What a MIDI file plays: timed events and program changes.

use std::collections::BTreeSet;

use super::event::{Control, Event, Port};
use super::grid::Metre;
use super::samples::DRUM_BANK;

/// One bit for each MIDI channel, with the first as the lowest.
pub type ChannelSet = u16;

#[derive(Debug, Default, PartialEq)]
pub struct Score {
    /// Seconds from the start, in order.
    pub events: Vec<(f64, Event)>,
    pub programs: Vec<ProgramChange>,
    /// Changes of tempo and of time signature, in order.
    pub time: Vec<(f64, TimeChange)>,
    pub seconds: f64,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum TimeChange {
    Bpm(f64),
    Metre(Metre),
}

impl Score {
    /// As a song plays it: on the backing's port, transposed but for its drums, and without the `muted` channels.
    pub fn for_a_song(&self, semitones: i8, muted: ChannelSet) -> Self {
        let mut is_drums: [bool; 16] = std::array::from_fn(|number| number == 9);
        let moved = |&(seconds, mut event): &(f64, Event)| {
            let (channel, note) = match &mut event {
                Event::NoteOn { channel, note, .. }
                | Event::NoteOff { channel, note }
                | Event::NoteControl { channel, note, .. } => (channel, Some(note)),
                Event::Control { channel, control } => {
                    if let Control::Program(program) = control {
                        is_drums[usize::from(channel.number)] = *program / 128 == DRUM_BANK;
                    }
                    (channel, None)
                }
                _ => return None,
            };
            *channel = Port::BACKING.channel(channel.number);
            if let Some(note) = note.filter(|_| !is_drums[usize::from(channel.number)]) {
                *note = note.checked_add_signed(semitones)?;
            }
            (muted >> channel.number & 1 == 0).then_some((seconds, event))
        };
        Self {
            events: self.events.iter().filter_map(moved).collect(),
            programs: Vec::new(),
            time: self.time.clone(),
            ..*self
        }
    }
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
