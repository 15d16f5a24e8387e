//! Tells the sampler what each part of a General MIDI file plays, and how loudly.

use midly::MidiMessage;

use super::parts::Parts;
use super::track::Item;
use crate::engine::{Control, Event, Message, Port, Score, SystemMessage};

/// The program and the volume that each channel was last given.
#[derive(Default)]
pub struct GeneralMidi([(Option<u16>, Option<f32>); 16]);

impl GeneralMidi {
    /// Adds whatever has changed, after the events that `item` has made by itself.
    pub fn follow(&mut self, seconds: f64, item: Option<Item>, parts: &Parts, score: &mut Score) {
        match item {
            Some(Item::Message(Message::System(SystemMessage::Reset))) => *self = Self::default(),
            // That has given the channel its own volume alone.
            Some(Item::Message(Message::Channel(channel, MidiMessage::Controller { controller, value })))
                if controller == 7 =>
            {
                self.0[usize::from(channel)].1 = Some(f32::from(value.as_int()) / 127.0);
            }
            _ => {}
        }
        for (number, sent) in (0..).zip(&mut self.0) {
            let (program, volume) = parts.sound(number);
            let changes = [
                (sent.1.replace(volume) != Some(volume)).then_some(Control::Volume(volume)),
                (sent.0.replace(program) != Some(program)).then_some(Control::Program(program)),
            ];
            let event = |control| (seconds, Event::Control { channel: Port::FILE.channel(number), control });
            score.events.extend(changes.into_iter().flatten().map(event));
        }
    }
}
