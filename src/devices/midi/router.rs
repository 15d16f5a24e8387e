//! Takes each MIDI message straight to the audio thread, on the thread that it arrives on.

mod mapped;

use std::collections::HashMap;
use std::sync::Mutex;
use std::time::Instant;

use midly::MidiMessage;
use midly::live::{LiveEvent, SystemCommon, SystemRealtime};
use midly::num::u7;
use midly::stream::MidiStream;

use self::mapped::{Detection, Selection};
use super::echo::Echoes;
use super::event::{Handling, MidiEvent, Seen};
use super::knob::Knob;
use super::touch::Adapter;
use super::transport::{Transport, TransportEvent};
use crate::devices::audio::Link;
use crate::devices::{Notifier, lock};
use crate::engine::{Decoded, Decoder, Message, Port, Rpn, SystemMessage};
use crate::formats::mappings::{Controller, Mappings, Target};
use crate::formats::settings::MidiSettings;
use crate::patch::DeviceSetting;

/// Active sensing allows 300 ms of silence. Counting rounds, not time, keeps a stall of our own from ending notes.
const MOST_SILENT_ROUNDS: u8 = 3;
const SONG_POSITION: u8 = 0xf2;

struct Device {
    port: Port,
    name: String,
    adapter: Adapter,
    selections: [Selection; 16],
    stream: MidiStream,
    decoder: Decoder,
    /// One bit for each channel that it has used.
    channels: u16,
    /// `Some` once it has promised, by active sensing, never to fall silent.
    silent_rounds: Option<u8>,
}

/// A change of scene that a message has asked for. Building the scene can take milliseconds.
#[derive(Clone, Copy)]
enum SceneChange {
    Program(usize),
    Step(isize),
    StepSong(isize),
}

pub struct Router {
    link: Link,
    tell: Notifier<MidiEvent>,
    pub settings: MidiSettings,
    pub scene_mappings: Vec<Mappings>,
    pub learning: Option<Target>,
    /// The faders that have been given a drawbar, while all nine are being learned in a row.
    pub sweep: Vec<Controller>,
    pub monitoring: bool,
    pub echoes: Echoes,
    detection: Option<Detection>,
    devices: Vec<Device>,
    knobs: HashMap<Controller, Knob>,
    transport: Transport,
    scene_change: Option<SceneChange>,
}

impl Router {
    pub fn new(link: Link, settings: MidiSettings, tell: Notifier<MidiEvent>) -> Self {
        let (scene_mappings, learning, monitoring, echoes, detection, devices, knobs, transport) = Default::default();
        let router = Self {
            link,
            tell,
            settings,
            scene_mappings,
            learning,
            sweep: Vec::new(),
            monitoring,
            echoes,
            detection,
            devices,
            knobs,
            transport,
            scene_change: None,
        };
        router.declare_mpe(Instant::now());
        router
    }

    /// A port for a new device, if any is left.
    pub fn open(&mut self, name: &str) -> Option<Port> {
        let port = Port::inputs().find(|&port| self.index(port).is_none())?;
        let decoder = Decoder::new(port, self.settings.mpe);
        let (adapter, (selections, stream)) = (Adapter::new(self.settings.device(name)), Default::default());
        self.devices.push(Device {
            port,
            name: name.into(),
            adapter,
            selections,
            stream,
            decoder,
            channels: 0,
            silent_rounds: None,
        });
        self.link.name_input(port, Some(name));
        Some(port)
    }

    /// Ends the notes and pedals of a device that is gone, and only its own.
    pub fn close(&mut self, port: Port) {
        let Some(index) = self.index(port) else { return };
        self.let_go(index);
        self.devices.remove(index).decoder.reset(&mut outlet(&self.link, Instant::now()));
        self.link.name_input(port, None);
    }

    pub fn configure(&mut self, settings: MidiSettings) {
        let before = std::mem::replace(&mut self.settings, settings);
        let (mpe, time) = (self.settings.mpe, Instant::now());
        for index in 0..self.devices.len() {
            let now = self.settings.device(&self.devices[index].name);
            let before = std::mem::replace(&mut self.devices[index].adapter.settings, now);
            // A pedal that was read the wrong way round is holding notes.
            if before[DeviceSetting::Reversed] != now[DeviceSetting::Reversed] {
                self.let_go(index);
            }
        }
        // Their note-offs would no longer get through.
        if (before.channel, before.mpe) != (self.settings.channel, mpe) {
            for device in &mut self.devices {
                device.decoder.reset(&mut outlet(&self.link, time));
                device.decoder = Decoder::new(device.port, mpe);
            }
            (self.tell)(MidiEvent::Played { time, message: Message::System(SystemMessage::Reset) });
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

    /// Gives a device another name, and with it that name's settings and zones.
    pub fn rename(&mut self, port: Port, name: &str) {
        let Some(device) = self.devices.iter_mut().find(|device| device.port == port) else { return };
        (device.name, device.adapter.settings) = (name.into(), self.settings.device(name));
        self.link.name_input(port, Some(name));
    }

    pub fn let_go_of(&mut self, port: Port) {
        self.index(port).into_iter().for_each(|index| self.let_go(index));
    }

    pub fn let_go_of_all(&mut self) {
        (0..self.devices.len()).for_each(|index| self.let_go(index));
    }

    /// Takes any number of messages, whole or in part. Other inputs have the router while a scene is changed.
    ///
    /// `is_open` is asked under the lock, so that no message reaches the port's next owner.
    pub fn receive_while(router: &Mutex<Self>, is_open: impl Fn() -> bool, port: Port, time: Instant, bytes: &[u8]) {
        let mut locked = lock(router);
        for (place, &byte) in bytes.iter().enumerate().take_while(|_| is_open()) {
            // The stream would keep a position until the next status byte, and Continue does not count as one.
            locked.feed(port, time, byte, place >= 2 && bytes[place - 2] == SONG_POSITION);
            let Some(change) = locked.scene_change.take() else { continue };
            let (link, tell) = (locked.link.clone(), locked.tell.clone());
            drop(locked);
            let entered = |entered| tell(MidiEvent::Scene(Ok(entered)));
            match change {
                SceneChange::Program(number) => {
                    tell(link.change_program(time, number).map_or(MidiEvent::Program(number), MidiEvent::Scene));
                }
                SceneChange::Step(steps) => link.step(time, steps).into_iter().for_each(entered),
                SceneChange::StepSong(steps) => link.step_song(time, steps).into_iter().for_each(entered),
            }
            locked = lock(router);
        }
    }

    #[cfg(test)]
    pub fn receive(router: &Mutex<Self>, port: Port, time: Instant, bytes: &[u8]) {
        Self::receive_while(router, || true, port, time, bytes);
    }

    fn feed(&mut self, port: Port, time: Instant, byte: u8, ends_a_message: bool) {
        let Some(index) = self.index(port) else { return };
        let device = &mut self.devices[index];
        device.silent_rounds = device.silent_rounds.map(|_| 0);
        let mut stream = std::mem::take(&mut device.stream);
        stream.feed(&[byte], |event| self.handle(index, time, event));
        if ends_a_message {
            stream.flush(|event| self.handle(index, time, event));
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
                return self.channel_message(index, time, channel.as_int(), message);
            }
            LiveEvent::Common(SystemCommon::SysEx(bytes)) => {
                for message in SystemMessage::parse(u7::slice_as_int(bytes)) {
                    self.play(index, time, Message::System(message));
                }
                return;
            }
            LiveEvent::Realtime(SystemRealtime::Reset) => {
                return self.play(index, time, Message::System(SystemMessage::Reset));
            }
            LiveEvent::Realtime(SystemRealtime::ActiveSensing) => return device.silent_rounds = Some(0),
            _ if self.echoes.clocked.as_ref() == Some(&device.name) => return,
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

    fn channel_message(&mut self, index: usize, time: Instant, channel: u8, arrived: MidiMessage) {
        let device = &mut self.devices[index];
        let listening = device.decoder.is_mpe() || self.settings.channel.is_none_or(|only| only == channel + 1);
        let of_one_note = device.decoder.is_member(channel)
            && matches!(arrived, MidiMessage::Controller { controller, .. } if controller == 74);
        device.channels |= u16::from(listening) << channel;
        let message = device.adapter.flip(arrived);
        let handling = if self.echoes.take(time, channel, arrived) {
            Handling::Echo
        } else if !listening {
            Handling::OtherChannel
        } else if !of_one_note && let Some(target) = self.take_mapped(index, channel, message, time) {
            if let Some(release) = self.devices[index].adapter.release_of_mapped(channel, message) {
                self.play(index, time, Message::Channel(channel, release));
            }
            Handling::Mapped(target)
        } else {
            let Some(message) = self.devices[index].adapter.shape(channel, message) else { return };
            self.play(index, time, Message::Channel(channel, message));
            Handling::Played(message)
        };
        if self.monitoring {
            (self.tell)(MidiEvent::Seen(Seen {
                device: self.devices[index].name.clone(),
                channel,
                message: arrived,
                handling,
            }));
        }
    }

    fn play(&mut self, index: usize, time: Instant, message: Message) {
        self.devices[index].decoder.decode(message, &mut |decoded| match decoded {
            Decoded::Event(event) => self.link.play(time, event),
            Decoded::Program(number) => self.scene_change = Some(SceneChange::Program(number)),
        });
        (self.tell)(MidiEvent::Played { time, message });
        if message == Message::System(SystemMessage::Reset) {
            self.declare_mpe(time);
        }
    }

    /// Says in MIDI what the setting means, so that a capture plays back as it was played.
    fn declare_mpe(&self, time: Instant) {
        for message in Rpn::MpeZone.messages(15 << 7).into_iter().filter(|_| self.settings.mpe) {
            (self.tell)(MidiEvent::Played { time, message: Message::Channel(0, message) });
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
}

/// For a decoder that is letting go, and so gives nothing but events.
fn outlet(link: &Link, time: Instant) -> impl FnMut(Decoded) {
    move |decoded| {
        if let Decoded::Event(event) = decoded {
            link.play(time, event);
        }
    }
}

#[cfg(test)]
mod tests;
