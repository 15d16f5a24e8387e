//! Turns the MIDI messages of one port into events: controllers, RPNs and MPE.

mod registered;
mod system;

use midly::MidiMessage;
pub use registered::{Registered, Rpn};
pub use system::{SystemMessage, gs_channel};

use crate::engine::event::{Control, Event, Port};

const USUAL_BEND_SEMITONES: u8 = 2;
const MPE_BEND_SEMITONES: u8 = 48;
/// The master channels of the lower and the upper zone.
const MASTERS: [u8; 2] = [0, 15];

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Message {
    /// Channels count from zero.
    Channel(u8, MidiMessage),
    System(SystemMessage),
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Decoded {
    Event(Event),
    /// A preset by its place in the list, counting from zero: 128 to a bank.
    Program(usize),
}

#[derive(Clone, Copy)]
struct ChannelState {
    registered: Registered,
    bank: [u8; 2],
    bend: f32,
    /// An MPE member's pressure, brightness and keys.
    pressure: f32,
    brightness: f32,
    keys: u128,
    /// In semitones, for each note from C on.
    scale: [f32; 12],
}

const AT_REST: ChannelState = ChannelState {
    registered: Registered::AT_REST,
    bank: [0; 2],
    bend: 0.0,
    pressure: 0.0,
    brightness: 0.0,
    keys: 0,
    scale: [0.0; 12],
};

pub struct Decoder {
    port: Port,
    channels: [ChannelState; 16],
    /// Member channels of the lower and the upper MPE zone.
    zones: [u8; 2],
    /// What a reset goes back to.
    usual_zones: [u8; 2],
    /// Coarse and fine, in semitones.
    master_tuning: [f32; 2],
    key_tuning: [f32; 128],
    /// A bit for each channel of drums, which no tuning of the whole device moves.
    drums: u16,
}

impl Decoder {
    /// With `mpe` it starts with one zone of 15 members.
    pub fn new(port: Port, mpe: bool) -> Self {
        let zones = [if mpe { 15 } else { 0 }, 0];
        Self {
            port,
            channels: [AT_REST; 16],
            zones,
            usual_zones: zones,
            master_tuning: [0.0; 2],
            key_tuning: [0.0; 128],
            drums: 0,
        }
    }

    pub fn is_mpe(&self) -> bool {
        self.zones != [0; 2]
    }

    pub fn is_member(&self, number: u8) -> bool {
        self.zone_of(number).is_some()
    }

    pub fn set_drums(&mut self, drums: u16, emit: &mut impl FnMut(Decoded)) {
        if std::mem::replace(&mut self.drums, drums) != drums && self.master_tuning != [0.0; 2] {
            (0..16).for_each(|number| self.send_pitch(number, emit));
        }
    }

    /// Ends all notes, and puts everything as it was at the start.
    pub fn reset(&mut self, emit: &mut impl FnMut(Decoded)) {
        use Control::{
            Bend, BendSemitones, Breath, Brightness, Detune, Expression, Pan, Pressure, ReleaseAll, Resonance, Volume,
        };
        *self = Self::new(self.port, self.usual_zones != [0; 2]);
        for number in 0..16 {
            let centred =
                [Bend, BendSemitones, Detune, Pressure, Breath, Brightness, Resonance, Pan].map(|control| control(0.0));
            for control in
                [ReleaseAll, Volume(1.0), Expression(1.0)].into_iter().chain(centred).chain([Control::Forget(None)])
            {
                self.send(number, control, emit);
            }
        }
    }

    /// Puts a controller back at rest on every channel, as when it is given another job.
    pub fn let_go(&mut self, controller: u8, emit: &mut impl FnMut(Decoded)) {
        let Some(rest) = rest_of(controller) else { return };
        for number in 0..16 {
            self.controller(number, controller, rest, emit);
            self.send(number, Control::Forget(Some(controller)), emit);
        }
    }

    pub fn decode(&mut self, message: Message, emit: &mut impl FnMut(Decoded)) {
        match message {
            Message::Channel(number, message) => return self.channel_message(number % 16, message, emit),
            Message::System(SystemMessage::Reset) => {
                self.send(0, Control::Wheel(0.0), emit);
                return self.reset(emit);
            }
            Message::System(SystemMessage::CoarseTuning(semitones)) => self.master_tuning[0] = semitones,
            Message::System(SystemMessage::FineTuning(semitones)) => self.master_tuning[1] = semitones,
            Message::System(SystemMessage::KeyTuning { key, semitones }) => {
                self.key_tuning[usize::from(key % 128)] = semitones;
                return (0..16).for_each(|number| self.retune(number, 1 << (key % 128), emit));
            }
            Message::System(SystemMessage::ScaleTuning { channel, note, semitones }) => {
                self.channels[usize::from(channel % 16)].scale[usize::from(note % 12)] = semitones;
                return self.retune(channel % 16, u128::MAX, emit);
            }
        }
        (0..16).for_each(|number| self.send_pitch(number, emit));
    }

    fn channel_message(&mut self, number: u8, message: MidiMessage, emit: &mut impl FnMut(Decoded)) {
        let (channel, member) = (self.port.channel(number), self.zone_of(number).is_some());
        let state = &mut self.channels[usize::from(channel.number)];
        match message {
            MidiMessage::NoteOn { key, vel } if vel > 0 => {
                state.keys |= 1 << key.as_int();
                emit(Decoded::Event(Event::NoteOn { channel, note: key.as_int(), velocity: unit(vel.as_int()) }));
                if member {
                    self.send_note_controls(number, emit);
                } else if self.tuning_of(number, key.as_int()) != 0.0 {
                    self.retune(number, 1 << key.as_int(), emit);
                }
            }
            MidiMessage::NoteOn { key, vel } | MidiMessage::NoteOff { key, vel } => {
                // A keyboard that does not sense the release says 0 or 64.
                if vel != 0 && vel != 64 {
                    let control = Control::ReleaseVelocity(centred(vel.as_int()));
                    emit(Decoded::Event(Event::NoteControl { channel, note: key.as_int(), control }));
                }
                state.keys &= !(1 << key.as_int());
                emit(Decoded::Event(Event::NoteOff { channel, note: key.as_int() }));
            }
            MidiMessage::Aftertouch { key, vel } => {
                let control = Control::Pressure(unit(vel.as_int()));
                emit(Decoded::Event(Event::NoteControl { channel, note: key.as_int(), control }));
            }
            MidiMessage::ChannelAftertouch { vel } if member => {
                state.pressure = unit(vel.as_int());
                self.send_note_controls(number, emit);
            }
            MidiMessage::ChannelAftertouch { vel } => self.send(number, Control::Pressure(unit(vel.as_int())), emit),
            MidiMessage::PitchBend { bend } => {
                state.bend = f32::from(bend.as_int()) / if bend.as_int() > 0 { 8191.0 } else { 8192.0 };
                match (state.bend, state.registered.bend_range) {
                    (bend, None) if !member => self.send(number, Control::Bend(bend), emit),
                    _ => self.send_pitch(number, emit),
                }
            }
            MidiMessage::ProgramChange { program } => {
                // Keyboards differ in which half of the bank number they count with.
                let bank = usize::from(state.bank[0]) + usize::from(state.bank[1]);
                emit(Decoded::Program(128 * bank + usize::from(program.as_int())));
            }
            MidiMessage::Controller { controller, value } => {
                self.controller(number, controller.as_int(), value.as_int(), emit);
            }
        }
    }

    fn controller(&mut self, number: u8, controller: u8, value: u8, emit: &mut impl FnMut(Decoded)) {
        let member = self.zone_of(number).is_some();
        let state = &mut self.channels[usize::from(number % 16)];
        let control = match controller {
            0 | 32 => return state.bank[usize::from(controller == 32)] = value,
            _ if Registered::takes(controller) => {
                let usual_range = if member { MPE_BEND_SEMITONES } else { USUAL_BEND_SEMITONES };
                if let Some((rpn, value)) = state.registered.control(controller, value, usual_range) {
                    self.follow_parameter(number, rpn, value, emit);
                }
                return;
            }
            74 if member => {
                state.brightness = centred(value);
                return self.send_note_controls(number, emit);
            }
            1 => Control::Wheel(unit(value)),
            2 => Control::Breath(unit(value)),
            7 => Control::Volume(unit(value)),
            10 => Control::Pan(centred(value)),
            11 => Control::Expression(unit(value)),
            64 if matches!(value, 0 | 127) => Control::Sustain(value > 0),
            64 => {
                self.send(number, Control::Sustain(value >= 64), emit);
                Control::HalfPedal(unit(value))
            }
            66 => Control::Sostenuto(value >= 64),
            67 => Control::Soft(value >= 64),
            71 => Control::Resonance(centred(value)),
            74 => Control::Brightness(centred(value)),
            120 => Control::Silence,
            121 => return self.reset_controllers(number, emit),
            123..=125 => Control::LiftKeys,
            126 | 127 => {
                self.send(number, Control::LiftKeys, emit);
                Control::Mono(controller == 126)
            }
            ..120 => Control::Other(controller, unit(value)),
            _ => return,
        };
        self.send(number, control, emit);
    }

    /// Leaves volume, pan, tuning and the sound controllers alone, as the standard asks.
    fn reset_controllers(&mut self, number: u8, emit: &mut impl FnMut(Decoded)) {
        use Control::{Breath, Expression, Pressure, Soft, Sostenuto, Sustain, Wheel};
        let state = &mut self.channels[usize::from(number % 16)];
        state.registered.deselect();
        (state.bend, state.pressure) = (0.0, 0.0);
        for note in notes(state.keys) {
            emit(Decoded::Event(Event::NoteControl {
                channel: self.port.channel(number),
                note,
                control: Pressure(0.0),
            }));
        }
        self.send_pitch(number, emit);
        for control in
            [Wheel(0.0), Breath(0.0), Pressure(0.0), Expression(1.0), Sustain(false), Sostenuto(false), Soft(false)]
        {
            self.send(number, control, emit);
        }
        [1, 2, 11, 65, 66, 67, 84]
            .into_iter()
            .for_each(|controller| self.send(number, Control::Forget(Some(controller)), emit));
    }

    fn follow_parameter(&mut self, number: u8, rpn: Rpn, value: u16, emit: &mut impl FnMut(Decoded)) {
        match (rpn, self.zone_of(number)) {
            // A range given to one member of a zone holds for all of them.
            (Rpn::BendRange, zone @ Some(_)) => {
                for other in 0..16 {
                    if self.zone_of(other) == zone {
                        self.channels[usize::from(other)].registered.bend_range = Some(value);
                        self.send_pitch(other, emit);
                    }
                }
            }
            (Rpn::MpeZone, _) if MASTERS.contains(&number) => {
                self.set_zone(usize::from(number != 0), (value >> 7).min(15) as u8, emit);
            }
            _ => self.send_pitch(number, emit),
        }
    }

    fn set_zone(&mut self, zone: usize, members: u8, emit: &mut impl FnMut(Decoded)) {
        use Control::{BendSemitones, Brightness, Detune, Pressure, Resonance, Soft, Sostenuto, Sustain};
        let before: [_; 16] = std::array::from_fn(|number| self.zone_of(number as u8));
        self.zones[zone] = members;
        self.zones[1 - zone] = self.zones[1 - zone].min(if members == 0 { 15 } else { 14u8.saturating_sub(members) });
        for (number, before) in (0..16).zip(before) {
            let (now, channel) = (self.zone_of(number), self.port.channel(number));
            let state = &mut self.channels[usize::from(number)];
            if now != before || now == Some(zone) || number == MASTERS[zone] {
                state.registered.bend_range = None;
            }
            // Nothing would ever undo what it was sent in its old role.
            if now != before {
                (state.bend, state.pressure, state.brightness) = (0.0, 0.0, 0.0);
                let of_notes = [Detune, Pressure, Brightness].map(|control| control(0.0));
                for (note, control) in notes(state.keys).flat_map(|note| of_notes.map(|control| (note, control))) {
                    emit(Decoded::Event(Event::NoteControl { channel, note, control }));
                }
                for control in [BendSemitones(0.0), Resonance(0.0), Sustain(false), Sostenuto(false), Soft(false)]
                    .into_iter()
                    .chain(of_notes)
                {
                    emit(Decoded::Event(Event::Control { channel, control }));
                }
            }
        }
        (0..16).for_each(|number| self.send_pitch(number, emit));
    }

    /// The zone that a channel is a member of.
    fn zone_of(&self, number: u8) -> Option<usize> {
        let member = |zone: usize| (1..=self.zones[zone]).contains(&[number, 15 - number % 16][zone]);
        (0..2).find(|&zone| member(zone))
    }

    /// Sends to a channel and, if it is the master of a zone, to the members too.
    fn send(&self, number: u8, control: Control, emit: &mut impl FnMut(Decoded)) {
        let mastered = MASTERS.iter().position(|&master| master == number && self.zone_of(number).is_none());
        for other in (0..16).filter(|&other| other == number || (mastered.is_some() && self.zone_of(other) == mastered))
        {
            emit(Decoded::Event(Event::Control { channel: self.port.channel(other), control }));
        }
    }

    fn send_pitch(&self, number: u8, emit: &mut impl FnMut(Decoded)) {
        if self.zone_of(number).is_some() {
            return self.send_note_controls(number, emit);
        }
        let state = &self.channels[usize::from(number % 16)];
        let (bend, semitones) =
            state.registered.bend_semitones().map_or((state.bend, 0.0), |range| (0.0, state.bend * range));
        let master = if self.drums >> number & 1 == 1 { 0.0 } else { self.master_tuning[0] + self.master_tuning[1] };
        let tuning = state.registered.tuning_semitones() + master;
        self.send(number, Control::Bend(bend), emit);
        self.send(number, Control::BendSemitones(semitones), emit);
        self.send(number, Control::Detune(tuning), emit);
    }

    fn tuning_of(&self, number: u8, note: u8) -> f32 {
        let own = self.key_tuning[usize::from(note)] + self.channels[usize::from(number)].scale[usize::from(note % 12)];
        if self.drums >> number & 1 == 1 { 0.0 } else { own }
    }

    /// Those of these keys that are down.
    fn retune(&self, number: u8, keys: u128, emit: &mut impl FnMut(Decoded)) {
        if self.is_member(number) {
            return self.send_note_controls(number, emit);
        }
        for note in notes(keys & self.channels[usize::from(number)].keys) {
            let control = Control::Detune(self.tuning_of(number, note));
            emit(Decoded::Event(Event::NoteControl { channel: self.port.channel(number), note, control }));
        }
    }

    /// Only held notes follow a member channel, so its next note does not bend the last one's tail.
    fn send_note_controls(&self, number: u8, emit: &mut impl FnMut(Decoded)) {
        let state = &self.channels[usize::from(number % 16)];
        let range = state.registered.bend_semitones().unwrap_or(MPE_BEND_SEMITONES.into());
        let semitones = state.bend * range + state.registered.tuning_semitones();
        for note in notes(state.keys) {
            for control in [
                Control::Detune(semitones + self.tuning_of(number, note)),
                Control::Pressure(state.pressure),
                Control::Brightness(state.brightness),
            ] {
                emit(Decoded::Event(Event::NoteControl { channel: self.port.channel(number), note, control }));
            }
        }
    }
}

fn notes(keys: u128) -> impl Iterator<Item = u8> {
    (0..128).filter(move |note| keys & (1 << note) != 0)
}

fn unit(value: u8) -> f32 {
    f32::from(value) / 127.0
}

fn centred(value: u8) -> f32 {
    ((f32::from(value) - 64.0) / 63.0).max(-1.0)
}

/// The value at which a controller with a job of its own does nothing.
pub fn rest_of(controller: u8) -> Option<u8> {
    match controller {
        1 | 2 | 64 | 66 | 67 => Some(0),
        10 | 71 | 74 => Some(64),
        7 | 11 => Some(127),
        _ => None,
    }
}
