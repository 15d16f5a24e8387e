//! Turns the MIDI messages of one port into events: controllers, RPNs and MPE.

use midly::MidiMessage;

use super::event::{Control, Event, Port};

const MPE_BEND_SEMITONES: f32 = 48.0;
const NO_RPN: [u8; 2] = [127, 127];

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Decoded {
    Event(Event),
    /// A preset by its place in the list, counting from zero: 128 to a bank.
    Program(usize),
}

#[derive(Clone, Copy)]
struct ChannelState {
    rpn: [u8; 2],
    data: [u8; 2],
    bank: [u8; 2],
    /// `None` leaves the range to the preset.
    bend_range: Option<f32>,
    bend: f32,
    coarse_tuning: f32,
    fine_tuning: f32,
    /// An MPE member's pressure, brightness and keys.
    pressure: f32,
    brightness: f32,
    keys: u128,
}

const AT_REST: ChannelState = ChannelState {
    rpn: NO_RPN,
    data: [0; 2],
    bank: [0; 2],
    bend_range: None,
    bend: 0.0,
    coarse_tuning: 0.0,
    fine_tuning: 0.0,
    pressure: 0.0,
    brightness: 0.0,
    keys: 0,
};

pub struct Decoder {
    port: Port,
    channels: [ChannelState; 16],
    /// Member channels of the lower and the upper MPE zone.
    zones: [u8; 2],
}

impl Decoder {
    pub fn new(port: Port) -> Self {
        Self { port, channels: [AT_REST; 16], zones: [0; 2] }
    }

    /// Sets up one zone of 15 members, or none.
    pub fn set_mpe(&mut self, on: bool) {
        self.zones = [if on { 15 } else { 0 }, 0];
    }

    pub fn is_mpe(&self) -> bool {
        self.zones != [0; 2]
    }

    /// Ends all notes and lets go of all controllers, as when the device is gone.
    pub fn release_all(&mut self, emit: &mut impl FnMut(Decoded)) {
        use Control::{Bend, Brightness, Detune, Expression, Pan, Pressure, ReleaseAll, Resonance, Volume};
        self.channels = [AT_REST; 16];
        for number in 0..16 {
            let centred = [Bend, Detune, Pressure, Brightness, Resonance, Pan].map(|control| control(0.0));
            for control in [ReleaseAll, Volume(1.0), Expression(1.0)].into_iter().chain(centred) {
                emit(Decoded::Event(Event::Control { channel: self.port.channel(number), control }));
            }
        }
    }

    /// Puts a controller back at rest on every channel, as when it is given another job.
    pub fn let_go(&mut self, controller: u8, emit: &mut impl FnMut(Decoded)) {
        let rest = match controller {
            1 | 64 | 66 | 67 => 0,
            10 | 71 | 74 => 64,
            7 | 11 => 127,
            _ => return,
        };
        (0..16).for_each(|number| self.controller(number, controller, rest, emit));
    }

    /// `number` counts channels from zero.
    pub fn decode(&mut self, number: u8, message: MidiMessage, emit: &mut impl FnMut(Decoded)) {
        let (channel, member) = (self.port.channel(number), self.zone_of(number).is_some());
        let state = &mut self.channels[usize::from(channel.number)];
        match message {
            MidiMessage::NoteOn { key, vel } if vel > 0 => {
                state.keys |= 1 << key.as_int();
                emit(Decoded::Event(Event::NoteOn { channel, note: key.as_int(), velocity: unit(vel.as_int()) }));
                if member {
                    self.send_note_controls(number, emit);
                }
            }
            MidiMessage::NoteOn { key, .. } | MidiMessage::NoteOff { key, .. } => {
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
                match (state.bend, state.bend_range) {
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
            98 | 99 => return state.rpn = NO_RPN,
            100 | 101 => return state.rpn[usize::from(controller == 100)] = value,
            6 | 38 => {
                state.data = if controller == 6 { [value, 0] } else { [state.data[0], value] };
                return self.registered_parameter(number, emit);
            }
            74 if member => {
                state.brightness = centred(value);
                return self.send_note_controls(number, emit);
            }
            1 => Control::Wheel(unit(value)),
            7 => Control::Volume(unit(value)),
            10 => Control::Pan(centred(value)),
            11 => Control::Expression(unit(value)),
            64 => Control::Sustain(value >= 64),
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
            _ => return,
        };
        self.send(number, control, emit);
    }

    /// Leaves volume, pan, tuning and the sound controllers alone, as the standard asks.
    fn reset_controllers(&mut self, number: u8, emit: &mut impl FnMut(Decoded)) {
        use Control::{Expression, Pressure, Soft, Sostenuto, Sustain, Wheel};
        let state = &mut self.channels[usize::from(number % 16)];
        (state.rpn, state.bend, state.pressure) = (NO_RPN, 0.0, 0.0);
        for note in notes(state.keys) {
            emit(Decoded::Event(Event::NoteControl {
                channel: self.port.channel(number),
                note,
                control: Pressure(0.0),
            }));
        }
        self.send_pitch(number, emit);
        for control in [Wheel(0.0), Pressure(0.0), Expression(1.0), Sustain(false), Sostenuto(false), Soft(false)] {
            self.send(number, control, emit);
        }
    }

    fn registered_parameter(&mut self, number: u8, emit: &mut impl FnMut(Decoded)) {
        let state = &mut self.channels[usize::from(number % 16)];
        let [coarse, fine] = state.data.map(f32::from);
        match state.rpn {
            [0, 0] => {
                // A range given to one member of a zone holds for all of them.
                let zone = self.zone_of(number);
                for other in 0..16 {
                    if other == number || (zone.is_some() && self.zone_of(other) == zone) {
                        self.channels[usize::from(other)].bend_range = Some(coarse + fine / 100.0);
                    }
                }
            }
            [0, 1] => state.fine_tuning = (coarse * 128.0 + fine) / 8192.0 - 1.0,
            [0, 2] => state.coarse_tuning = coarse - 64.0,
            [0, 6] if number == 0 || number == 15 => {
                let (zone, members) = (usize::from(number == 15), state.data[0].min(15));
                self.zones[zone] = members;
                self.zones[1 - zone] =
                    self.zones[1 - zone].min(if members == 0 { 15 } else { 14u8.saturating_sub(members) });
                self.channels.iter_mut().for_each(|state| state.bend_range = None);
            }
            _ => return,
        }
        self.send_pitch(number, emit);
    }

    /// The zone that a channel is a member of.
    fn zone_of(&self, number: u8) -> Option<usize> {
        let member = |zone: usize| (1..=self.zones[zone]).contains(&[number, 15 - number % 16][zone]);
        (0..2).find(|&zone| member(zone))
    }

    /// Sends to a channel and, if it is the master of a zone, to the members too.
    fn send(&self, number: u8, control: Control, emit: &mut impl FnMut(Decoded)) {
        let mastered = [0, 15].iter().position(|&master| master == number && self.zone_of(number).is_none());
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
        let (bend, semitones) = state.bend_range.map_or((state.bend, 0.0), |range| (0.0, state.bend * range));
        self.send(number, Control::Bend(bend), emit);
        self.send(number, Control::Detune(semitones + state.coarse_tuning + state.fine_tuning), emit);
    }

    /// Only held notes follow a member channel, so its next note does not bend the last one's tail.
    fn send_note_controls(&self, number: u8, emit: &mut impl FnMut(Decoded)) {
        let state = &self.channels[usize::from(number % 16)];
        let semitones =
            state.bend * state.bend_range.unwrap_or(MPE_BEND_SEMITONES) + state.coarse_tuning + state.fine_tuning;
        for note in notes(state.keys) {
            for control in
                [Control::Detune(semitones), Control::Pressure(state.pressure), Control::Brightness(state.brightness)]
            {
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
