//! Takes each MIDI message straight to the audio thread, on the thread that it arrives on.

use std::collections::HashMap;
use std::time::Instant;

use midly::MidiMessage;
use midly::live::{LiveEvent, SystemCommon, SystemRealtime};
use midly::num::u7;
use midly::stream::MidiStream;

use super::Input;
use super::knob::{Knob, Takeover};
use super::transport::{Transport, TransportEvent};
use crate::devices::Notifier;
use crate::devices::audio::Link;
use crate::engine::{Decoded, Decoder, Message, Port, Registered, Rpn, SystemMessage};
use crate::formats::settings::{MAPPABLE_CONTROLLERS, MidiSettings};
use crate::patch::{Kind, Param};

/// Active sensing allows 300 ms of silence. Counting rounds, not time, keeps a stall of our own from ending notes.
const MOST_SILENT_ROUNDS: u8 = 3;
const SONG_POSITION: u8 = 0xf2;

#[derive(Clone, Debug, PartialEq)]
pub enum MidiNews {
    /// The inputs, or why there can be none.
    Inputs(Result<Vec<Input>, String>),
    Played {
        time: Instant,
        message: Message,
    },
    Program(usize),
    Learned {
        controller: u8,
        param: Param,
    },
    /// A mapped knob has set a parameter, and the engine has it already.
    Turned {
        param: Param,
        value: f32,
    },
    /// A mapped knob has yet to reach its slider.
    Approaching {
        param: Param,
        from_below: bool,
    },
    /// A knob that is mapped to a wave stands here, from 0 to 1.
    Browsed {
        param: Param,
        position: f32,
    },
}

struct Device {
    port: Port,
    stream: MidiStream,
    decoder: Decoder,
    /// One bit for each channel that it has used.
    channels: u16,
    /// `Some` once it has promised, by active sensing, never to fall silent.
    silent_rounds: Option<u8>,
}

pub struct Router {
    link: Link,
    tell: Notifier<MidiNews>,
    pub settings: MidiSettings,
    pub learning: Option<Param>,
    devices: Vec<Device>,
    knobs: HashMap<u8, Knob>,
    transport: Transport,
}

impl Router {
    pub fn new(link: Link, settings: MidiSettings, tell: Notifier<MidiNews>) -> Self {
        let (devices, knobs, transport) = Default::default();
        let router = Self { link, tell, settings, learning: None, devices, knobs, transport };
        router.declare_mpe(Instant::now());
        router
    }

    /// A port for a new device, if any is left.
    pub fn open(&mut self) -> Option<Port> {
        let port = Port::inputs().find(|&port| self.index(port).is_none())?;
        let decoder = Decoder::new(port, self.settings.mpe);
        self.devices.push(Device { port, stream: MidiStream::new(), decoder, channels: 0, silent_rounds: None });
        Some(port)
    }

    /// Ends the notes and pedals of a device that is gone, and only its own.
    pub fn close(&mut self, port: Port) {
        let Some(index) = self.index(port) else { return };
        self.let_go(index);
        self.devices.remove(index).decoder.reset(&mut outlet(&self.link, &self.tell, Instant::now()));
    }

    pub fn configure(&mut self, settings: MidiSettings) {
        let before = std::mem::replace(&mut self.settings, settings);
        let (mpe, time) = (self.settings.mpe, Instant::now());
        // Their note-offs would no longer get through.
        if (before.channel, before.mpe) != (self.settings.channel, mpe) {
            for device in &mut self.devices {
                device.decoder.reset(&mut outlet(&self.link, &self.tell, time));
                device.decoder = Decoder::new(device.port, mpe);
            }
            (self.tell)(MidiNews::Played { time, message: Message::System(SystemMessage::Reset) });
            self.declare_mpe(time);
        }
    }

    /// To be called ten times a second. Ends the notes of a device whose cable has been pulled.
    pub fn watch_sensing(&mut self) {
        for index in 0..self.devices.len() {
            let rounds = &mut self.devices[index].silent_rounds;
            *rounds = rounds.map(|rounds| rounds + 1);
            if rounds.take_if(|rounds| *rounds > MOST_SILENT_ROUNDS).is_some() {
                self.let_go(index);
            }
        }
    }

    #[cfg(target_os = "linux")]
    pub fn let_go_of_all(&mut self) {
        (0..self.devices.len()).for_each(|index| self.let_go(index));
    }

    /// Takes any number of messages, whole or in part.
    pub fn receive(&mut self, port: Port, time: Instant, bytes: &[u8]) {
        let Some(index) = self.index(port) else { return };
        let device = &mut self.devices[index];
        device.silent_rounds = device.silent_rounds.map(|_| 0);
        let mut stream = std::mem::take(&mut device.stream);
        for (place, byte) in bytes.chunks(1).enumerate() {
            stream.feed(byte, |event| self.handle(index, time, event));
            // The stream would keep it until the next status byte, and Continue does not count as one.
            if place >= 2 && bytes[place - 2] == SONG_POSITION {
                stream.flush(|event| self.handle(index, time, event));
            }
        }
        self.devices[index].stream = stream;
    }

    fn index(&self, port: Port) -> Option<usize> {
        self.devices.iter().position(|device| device.port == port)
    }

    fn handle(&mut self, index: usize, time: Instant, event: LiveEvent) {
        let device = &mut self.devices[index];
        let cue = match event {
            LiveEvent::Midi { channel, message } => {
                let channel = channel.as_int();
                let listening = device.decoder.is_mpe() || self.settings.channel.is_none_or(|only| only == channel + 1);
                let of_one_note = device.decoder.is_member(channel)
                    && matches!(message, MidiMessage::Controller { controller, .. } if controller == 74);
                device.channels |= u16::from(listening) << channel;
                if listening && (of_one_note || !self.take_controller(message, time)) {
                    self.play(index, time, Message::Channel(channel, message));
                }
                return;
            }
            LiveEvent::Common(SystemCommon::SysEx(bytes)) => {
                if let Some(message) = SystemMessage::parse(u7::slice_as_int(bytes)) {
                    self.play(index, time, Message::System(message));
                }
                return;
            }
            LiveEvent::Realtime(SystemRealtime::Reset) => {
                return self.play(index, time, Message::System(SystemMessage::Reset));
            }
            LiveEvent::Realtime(SystemRealtime::ActiveSensing) => return device.silent_rounds = Some(0),
            LiveEvent::Realtime(SystemRealtime::TimingClock) => TransportEvent::Pulse,
            LiveEvent::Realtime(SystemRealtime::Start) => TransportEvent::Start,
            LiveEvent::Realtime(SystemRealtime::Stop) => TransportEvent::Stop,
            LiveEvent::Realtime(SystemRealtime::Continue) => TransportEvent::Continue,
            LiveEvent::Common(SystemCommon::SongPosition(position)) => TransportEvent::Position(position.as_int()),
            _ => return,
        };
        if let Some(event) = self.transport.follow(device.port, time, cue) {
            self.link.play(time, event);
        }
    }

    fn play(&mut self, index: usize, time: Instant, message: Message) {
        self.devices[index].decoder.decode(message, &mut outlet(&self.link, &self.tell, time));
        (self.tell)(MidiNews::Played { time, message });
        if message == Message::System(SystemMessage::Reset) {
            self.declare_mpe(time);
        }
    }

    /// Says in MIDI what the setting means, so that a capture plays back as it was played.
    fn declare_mpe(&self, time: Instant) {
        for message in Rpn::MpeZone.messages(15 << 7).into_iter().filter(|_| self.settings.mpe) {
            (self.tell)(MidiNews::Played { time, message: Message::Channel(0, message) });
        }
    }

    /// Lifts a device's hands and feet by way of MIDI, for a capture's sake. Its volume and tuning stay.
    fn let_go(&mut self, index: usize) {
        const ALL_NOTES_OFF: u8 = 123;
        const RESET_CONTROLLERS: u8 = 121;
        let (used, time) = (std::mem::take(&mut self.devices[index].channels), Instant::now());
        for channel in (0..16).filter(|channel| used >> channel & 1 == 1) {
            for controller in [ALL_NOTES_OFF, RESET_CONTROLLERS] {
                let message = MidiMessage::Controller { controller: controller.into(), value: 0.into() };
                self.play(index, time, Message::Channel(channel, message));
            }
        }
    }

    /// Returns whether the message is a learned controller, which has no other job.
    fn take_controller(&mut self, message: MidiMessage, time: Instant) -> bool {
        let MidiMessage::Controller { controller, value } = message else { return false };
        let (controller, position) = (controller.as_int(), f32::from(value.as_int()) / 127.0);
        if let Some(param) = self.learning.take_if(|_| is_learnable(controller)) {
            self.settings.learn(controller, param);
            self.knobs.insert(controller, Knob::at(position));
            for device in &mut self.devices {
                device.decoder.let_go(controller, &mut outlet(&self.link, &self.tell, time));
            }
            (self.tell)(MidiNews::Learned { controller, param });
            return true;
        }
        let Some(&param) = self.settings.mappings.get(&controller) else { return false };
        let news = self.turn(controller, param, position);
        (self.tell)(news);
        true
    }

    fn turn(&mut self, controller: u8, param: Param, position: f32) -> MidiNews {
        if matches!(param.kind(), Kind::Text(_)) {
            return MidiNews::Browsed { param, position };
        }
        match self.knobs.entry(controller).or_default().turn(param.kind(), self.link.value(param), position) {
            Takeover::Sets(value) => {
                self.link.set(param, value);
                MidiNews::Turned { param, value }
            }
            Takeover::Approaches { from_below } => MidiNews::Approaching { param, from_below },
        }
    }
}

/// Not what a foot may touch by chance, nor what a keyboard sends along with something else:
/// bank select, the pedals, the fine half of a velocity, and parameter numbers and their data.
fn is_learnable(controller: u8) -> bool {
    MAPPABLE_CONTROLLERS.contains(&controller)
        && !matches!(controller, 0 | 32 | 64 | 66 | 67 | 88)
        && !Registered::takes(controller)
}

fn outlet<'a>(link: &'a Link, tell: &'a Notifier<MidiNews>, time: Instant) -> impl FnMut(Decoded) + 'a {
    move |decoded| match decoded {
        Decoded::Event(event) => link.play(time, event),
        Decoded::Program(number) => tell(MidiNews::Program(number)),
    }
}

#[cfg(test)]
mod tests;
