//! The programs of a General MIDI file, with banks as GS counts them.

use midly::MidiMessage;

use super::DRUM_CHANNEL;
use crate::engine::samples::DRUM_BANK;
use crate::engine::{Control, Event, Message, Port, Score, SystemMessage};

/// Where a channel's volume stands until the file says.
const VOLUME: f32 = 100.0 / 127.0;
/// The banks that make any channel one of drums, in General MIDI 2 and in XG.
const KIT_BANKS: [u8; 2] = [120, 127];

pub struct GeneralMidi {
    banks: [u8; 16],
}

fn send(score: &mut Score, seconds: f64, number: u8, control: Control) {
    score.events.push((seconds, Event::Control { channel: Port::FILE.channel(number), control }));
}

impl GeneralMidi {
    /// Adds the events that put every channel at its start.
    pub fn new(seconds: f64, score: &mut Score) -> Self {
        let general = Self { banks: [0; 16] };
        for channel in 0..16 {
            send(score, seconds, channel, Control::Volume(VOLUME));
            send(score, seconds, channel, general.program(channel, 0));
        }
        general
    }

    pub fn follow(&mut self, seconds: f64, message: Message, score: &mut Score) {
        match message {
            Message::System(SystemMessage::Reset) => *self = Self::new(seconds, score),
            Message::Channel(channel, MidiMessage::Controller { controller, value }) if controller == 0 => {
                self.banks[usize::from(channel % 16)] = value.as_int();
            }
            Message::Channel(channel, MidiMessage::ProgramChange { program }) => {
                send(score, seconds, channel, self.program(channel, program.as_int()));
            }
            _ => {}
        }
    }

    fn program(&self, channel: u8, program: u8) -> Control {
        let bank = self.banks[usize::from(channel % 16)];
        let bank = if channel == DRUM_CHANNEL || KIT_BANKS.contains(&bank) { DRUM_BANK } else { bank.into() };
        Control::Program(128 * bank + u16::from(program))
    }
}
