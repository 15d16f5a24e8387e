//! The sixteen parts of a sound module, by the rules of whichever standard a file has asked for.

use midly::MidiMessage;
use midly::num::u7;

use crate::engine::samples::DRUM_BANK;
use crate::engine::{Message, SystemMessage, gs_channel};

pub const DRUM_CHANNEL: u8 = 9;
const GM2_KITS: u8 = 120;
const GM2_VOICES: u8 = 121;
const XG_KITS: u8 = 127;
const XG_EFFECT_KITS: u8 = 126;

#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub enum Standard {
    /// No reset has said, so banks are read as most files mean them.
    #[default]
    Unstated,
    Gm,
    Gm2,
    Gs,
    Xg,
}

/// What a SysEx says to a module, beyond what it says to any instrument.
#[derive(Clone, Copy)]
pub enum Setup {
    Standard(Standard),
    /// From 0 to 1, on a square law.
    MasterVolume(f32),
    /// In semitones, of one channel or of all.
    KeyShift(Option<u8>, i8),
    Drums(u8, bool),
}

impl Setup {
    /// From the bytes after F0.
    pub fn parse(bytes: &[u8]) -> Vec<Self> {
        let bytes = bytes.strip_suffix(&[0xf7]).unwrap_or(bytes);
        let volume = |value: u8| Self::MasterVolume(f32::from(value.min(127)) / 127.0);
        let shift = |channel, value: u8| Self::KeyShift(channel, value.clamp(40, 88).cast_signed() - 64);
        // One message can set several addresses in a row.
        let each = |first: u8, values: &[u8]| Vec::from_iter((first..128).zip(values.iter().copied()));
        match *bytes {
            [0x7e, _, 0x09, 1, ..] => vec![Self::Standard(Standard::Gm)],
            [0x7e, _, 0x09, 3, ..] => vec![Self::Standard(Standard::Gm2)],
            [0x7f, _, 0x04, 0x01, _, high, ..] => vec![volume(high)],
            [0x41, _, 0x42, 0x12, 0x40 | 0x00, 0x00, 0x7f, ..] => vec![Self::Standard(Standard::Gs)],
            [0x43, 0x10..=0x1f, 0x4c, 0, 0, 0x7e | 0x7f, ..] => vec![Self::Standard(Standard::Xg)],
            [0x41, _, 0x42, 0x12, 0x40, block, first, ref values @ .., _] => {
                let setup = |(address, value)| match (block, address) {
                    (0, 4) => Some(volume(value)),
                    (0, 5) => Some(shift(None, value)),
                    (0x10..0x20, 0x15) => Some(Self::Drums(gs_channel(block), value != 0)),
                    (0x10..0x20, 0x16) => Some(shift(Some(gs_channel(block)), value)),
                    _ => None,
                };
                each(first, values).into_iter().filter_map(setup).collect()
            }
            [0x43, 0x10..=0x1f, 0x4c, block, part, first, ref values @ ..] => {
                let setup = |(address, value)| match (block, part, address) {
                    (0, 0, 4) => Some(volume(value)),
                    (0, 0, 6) => Some(shift(None, value)),
                    (8, ..16, 7) => Some(Self::Drums(part, value != 0)),
                    (8, ..16, 8) => Some(shift(Some(part), value)),
                    _ => None,
                };
                each(first, values).into_iter().filter_map(setup).collect()
            }
            _ => Vec::new(),
        }
    }
}

#[derive(Clone, Copy, Default)]
struct Part {
    /// The two halves of the bank for the next program, if they have been sent since the last.
    next: (Option<u8>, u8),
    bank: u8,
    program: u8,
    is_drums: bool,
    shift: i8,
    /// From 0 to 127.
    volume: u8,
}

pub struct Parts {
    standard: Standard,
    each: [Part; 16],
    shift: i8,
    master_volume: f32,
    /// The note that each key of each channel last played.
    shifted: Vec<u7>,
}

impl Default for Parts {
    fn default() -> Self {
        let each = std::array::from_fn(|channel| Part {
            is_drums: channel == usize::from(DRUM_CHANNEL),
            volume: 100,
            ..Part::default()
        });
        Self {
            standard: Standard::Unstated,
            each,
            shift: 0,
            master_volume: 1.0,
            shifted: (0..16).flat_map(|_| 0..128).map(u7::new).collect(),
        }
    }
}

impl Parts {
    pub fn set_up(&mut self, setup: Setup) {
        match setup {
            Setup::Standard(standard) => self.standard = standard,
            Setup::MasterVolume(volume) => self.master_volume = volume,
            Setup::KeyShift(None, semitones) => self.shift = semitones,
            Setup::KeyShift(Some(channel), semitones) => self.each[usize::from(channel)].shift = semitones,
            Setup::Drums(channel, is_drums) => self.each[usize::from(channel)].is_drums = is_drums,
        }
    }

    /// Returns the message with its key shifted.
    pub fn follow(&mut self, mut message: Message) -> Message {
        let Message::Channel(channel, inner) = &mut message else {
            if message == Message::System(SystemMessage::Reset) {
                *self = Self::default();
            }
            return message;
        };
        let (part, keys) = (&mut self.each[usize::from(*channel)], &mut self.shifted[128 * usize::from(*channel)..]);
        match inner {
            MidiMessage::NoteOn { key, vel } if *vel > 0 => {
                let shift = if part.is_drums { 0 } else { self.shift + part.shift };
                let shifted = key.as_int().checked_add_signed(shift).and_then(u7::try_from).unwrap_or(*key);
                (keys[usize::from(key.as_int())], *key) = (shifted, shifted);
            }
            MidiMessage::NoteOn { key, .. }
            | MidiMessage::NoteOff { key, .. }
            | MidiMessage::Aftertouch { key, .. } => *key = keys[usize::from(key.as_int())],
            MidiMessage::Controller { controller, value } => match controller.as_int() {
                0 => part.next.0 = Some(value.as_int()),
                7 => part.volume = value.as_int(),
                32 => part.next.1 = value.as_int(),
                _ => {}
            },
            MidiMessage::ProgramChange { program } => part.change(self.standard, *channel, program.as_int()),
            _ => {}
        }
        message
    }

    /// A bit for each channel.
    pub fn drums(&self) -> u16 {
        self.each.iter().rev().fold(0, |set, part| set << 1 | u16::from(part.is_drums))
    }

    /// Whether the file says so itself. Without a standard, a high bank may be any keyboard's.
    pub fn is_surely_drums(&self, channel: u8) -> bool {
        if self.standard == Standard::Unstated {
            channel == DRUM_CHANNEL
        } else {
            self.each[usize::from(channel)].is_drums
        }
    }

    /// A channel's program as a SoundFont numbers it, and its volume.
    pub fn sound(&self, channel: u8) -> (u16, f32) {
        let part = &self.each[usize::from(channel)];
        let bank = if part.is_drums { DRUM_BANK } else { part.bank.into() };
        (128 * bank + u16::from(part.program), self.master_volume * f32::from(part.volume) / 127.0)
    }
}

impl Part {
    fn change(&mut self, standard: Standard, channel: u8, program: u8) {
        let (high, low) = (self.next.0.take(), self.next.1);
        (self.bank, self.is_drums) = match (standard, high) {
            (Standard::Gm, _) => (0, self.is_drums),
            (Standard::Gm2, Some(GM2_KITS)) | (Standard::Xg, Some(GM2_KITS | XG_EFFECT_KITS | XG_KITS)) => (0, true),
            (Standard::Gm2, Some(GM2_VOICES)) | (Standard::Xg, Some(_)) => (low, false),
            (Standard::Gm2 | Standard::Xg, _) => (low, self.is_drums),
            (Standard::Unstated, Some(bank)) => (bank, channel == DRUM_CHANNEL || matches!(bank, GM2_KITS | XG_KITS)),
            (Standard::Gs | Standard::Unstated, _) => (high.unwrap_or(self.bank), self.is_drums),
        };
        self.program = program;
    }
}
