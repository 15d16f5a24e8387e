//! Playing on the computer keyboard and with the mouse.

use std::time::{Duration, Instant};

use midly::{MidiMessage, PitchBend};

use super::bindings::Action;
use super::{App, Effect};
use crate::devices::keys::{Change, Position};
use crate::engine::{Decoded, Decoder, Event, Message, Port, SystemMessage};
use crate::patch::{MasterSetting, Param, Tempo};

const LOWEST_OCTAVE: i32 = -1;
const HIGHEST_OCTAVE: i32 = 8;
/// Taps further apart than this begin a new count.
const SLOWEST_TAP: Duration = Duration::from_millis(3100);
const TAPS_AVERAGED: usize = 5;

/// What a finger holds.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Grip {
    /// The note that it started, whatever the octave is by now.
    Note(u8),
    Pedal,
    Bend(i32),
}

pub struct Performer {
    /// Of the lowest key: 3 starts on C3.
    pub octave: i32,
    pub velocity: u8,
    pub latch: bool,
    pedal: bool,
    /// `None` is the mouse.
    fingers: Vec<(Option<Position>, Grip)>,
    taps: Vec<Instant>,
    decoder: Decoder,
}

impl Default for Performer {
    fn default() -> Self {
        let decoder = Decoder::new(Port::KEYS, false);
        Self { octave: 3, velocity: 100, latch: false, pedal: false, fingers: Vec::new(), taps: Vec::new(), decoder }
    }
}

impl Performer {
    /// The note of the lowest key.
    pub fn base_note(&self) -> i32 {
        12 * (self.octave + 1)
    }

    pub fn shift_octave(&mut self, steps: i32) {
        self.octave = (self.octave + steps).clamp(LOWEST_OCTAVE, HIGHEST_OCTAVE);
    }

    pub fn shift_velocity(&mut self, steps: i32) {
        let tens = (i32::from(self.velocity) + 5) / 10 + steps;
        self.velocity = (10 * tens).clamp(1, 127) as u8;
    }
}

impl App {
    pub(super) fn hold(&mut self, change: Change, time: Instant) {
        match change {
            Change::Up(position) => self.let_go(time, |finger| finger == Some(position)),
            Change::Down { .. } if self.dialog.is_some() => {}
            Change::Down { position, guessed } => {
                let note = self.bindings.note_at(position).map(|semitones| self.performer.base_note() + semitones);
                match (note, self.bindings.held_action(position)) {
                    (Some(note @ 0..128), _) => self.grip(Some(position), Grip::Note(note as u8), time),
                    // A guessed release is no way to work a pedal, so each press toggles it.
                    (_, Some(Action::Pedal)) if guessed => self.set_pedal(!self.performer.pedal, time),
                    (_, Some(Action::Pedal)) => self.grip(Some(position), Grip::Pedal, time),
                    (_, Some(Action::Bend(direction))) => self.grip(Some(position), Grip::Bend(direction), time),
                    _ => {}
                }
            }
        }
    }

    /// Moves the mouse to a key of the piano, or off it.
    pub(super) fn touch_piano(&mut self, note: Option<u8>) {
        if note.is_none_or(|note| !self.performer.fingers.contains(&(None, Grip::Note(note)))) {
            self.let_go(self.now, |finger| finger.is_none());
            if let Some(note) = note {
                self.grip(None, Grip::Note(note), self.now);
            }
        }
    }

    fn grip(&mut self, finger: Option<Position>, grip: Grip, time: Instant) {
        self.let_go(time, |other| other == finger);
        self.performer.fingers.push((finger, grip));
        match grip {
            Grip::Note(note) => {
                self.perform(MidiMessage::NoteOn { key: note.into(), vel: self.performer.velocity.into() }, time);
                self.take_played_key(note);
            }
            Grip::Pedal => self.set_pedal(true, time),
            Grip::Bend(_) => self.send_bend(time),
        }
    }

    /// Lifts the chosen fingers.
    pub(super) fn let_go(&mut self, time: Instant, chosen: impl Fn(Option<Position>) -> bool) {
        while let Some(index) = self.performer.fingers.iter().position(|(finger, _)| chosen(*finger)) {
            match self.performer.fingers.remove(index).1 {
                // The two rows overlap, so two keys can hold one note.
                grip if self.performer.fingers.iter().any(|(_, other)| *other == grip) => {}
                Grip::Note(note) => self.perform(MidiMessage::NoteOff { key: note.into(), vel: 0.into() }, time),
                Grip::Pedal => self.set_pedal(false, time),
                Grip::Bend(_) => self.send_bend(time),
            }
        }
    }

    fn set_pedal(&mut self, down: bool, time: Instant) {
        self.performer.pedal = down;
        self.perform(MidiMessage::Controller { controller: 64.into(), value: (127 * u8::from(down)).into() }, time);
    }

    fn send_bend(&mut self, time: Instant) {
        let direction = |(_, grip): &(_, Grip)| if let Grip::Bend(direction) = grip { Some(*direction) } else { None };
        let bend = self.performer.fingers.iter().rev().find_map(direction).unwrap_or(0);
        self.perform(MidiMessage::PitchBend { bend: PitchBend::from_int(8192 * bend as i16) }, time);
    }

    /// The wheel is shared, so this starts from wherever a MIDI keyboard left it.
    pub(super) fn turn_wheel(&mut self, steps: i32) {
        let (wheel, time) = (&mut self.monitor.status.wheel, self.now);
        *wheel = (((*wheel * 8.0).round() + steps as f32) / 8.0).clamp(0.0, 1.0);
        let value = (*wheel * 127.0).round() as u8;
        self.perform(MidiMessage::Controller { controller: 1.into(), value: value.into() }, time);
    }

    pub(super) fn toggle_latch(&mut self) {
        self.performer.latch = !self.performer.latch;
        self.effects.push(Effect::Play(self.now, Event::Latch(self.performer.latch)));
    }

    pub(super) fn silence(&mut self) {
        self.let_go(self.now, |_| true);
        if self.performer.pedal {
            self.set_pedal(false, self.now);
        }
        self.effects.push(Effect::Play(self.now, Event::Silence));
    }

    pub(super) fn tap_tempo(&mut self) {
        let taps = &mut self.performer.taps;
        if taps.last().is_some_and(|&last| self.now - last > SLOWEST_TAP) {
            taps.clear();
        }
        taps.drain(..taps.len().saturating_sub(TAPS_AVERAGED - 1));
        taps.push(self.now);
        if taps.len() == 1 {
            return self.messages.hint("Tap again, on the beat", self.now);
        }
        let (param, bpm) =
            (Param::from(Tempo::Bpm), 60.0 * (taps.len() - 1) as f32 / (self.now - taps[0]).as_secs_f32());
        let bpm = param.kind().at(param.kind().position(bpm));
        if self.scene().is_some() {
            self.edit_scene(Some(param.id()), |scene| scene.tempo = Some(bpm));
        } else {
            self.edit(param, |patch| patch.values[param] = bpm);
        }
        self.messages.hint(&format!("Tempo {}", param.kind().display(bpm)), self.now);
    }

    /// As a master tuning, so that a capture plays back in the key that was heard.
    pub(super) fn capture_transposition(&mut self) {
        let semitones = self.settings.master[MasterSetting::Transpose];
        self.capture.add(self.now, Message::System(SystemMessage::CoarseTuning(semitones)));
    }

    /// Goes by way of MIDI, so that capture gets exactly what the engine does.
    fn perform(&mut self, message: MidiMessage, time: Instant) {
        let message = Message::Channel(0, message);
        self.capture.add(time, message);
        self.performer.decoder.decode(message, &mut |decoded| {
            if let Decoded::Event(event) = decoded {
                self.effects.push(Effect::Play(time, event));
            }
        });
    }
}
