//! One keyboard's own settings, applied to what it sends: velocity, pedal polarity and octave.

use midly::MidiMessage;
use midly::num::u7;

use crate::engine::rest_of;
use crate::patch::{DeviceSetting, DeviceSettings};

pub struct Adapter {
    pub settings: DeviceSettings,
    /// The octaves that each key of each channel was shifted by when it went down.
    shifts: Box<[[i8; 128]; 16]>,
    /// For each channel, a bit for each controller that the engine has away from its rest.
    displaced: [u128; 16],
}

impl Adapter {
    pub fn new(settings: DeviceSettings) -> Self {
        Self { settings, shifts: Box::new([[0; 128]; 16]), displaced: [0; 16] }
    }

    /// This comes before mappings, so that a flipped pedal works those the right way round too.
    pub fn flip(&self, message: MidiMessage) -> MidiMessage {
        match message {
            MidiMessage::Controller { controller, value }
                if is_pedal(controller) && !self.settings.is_default(DeviceSetting::Reversed) =>
            {
                MidiMessage::Controller { controller, value: (127 - value.as_int()).into() }
            }
            other => other,
        }
    }

    /// A controller can become mapped while it is away from its rest, as by a change of scene.
    ///
    /// Its old job must then end: a pedal's when that comes up, and any other's when it next moves.
    pub fn release_of_mapped(&mut self, channel: u8, message: MidiMessage) -> Option<MidiMessage> {
        let MidiMessage::Controller { controller, value } = message else { return None };
        let is_displaced = self.displaced[usize::from(channel % 16)] >> controller.as_int() & 1 == 1;
        let rest = rest_of(controller.as_int()).filter(|_| is_displaced && !(is_pedal(controller) && value >= 64))?;
        self.shape(channel, MidiMessage::Controller { controller, value: rest.into() })
    }

    /// `None` for a key that is shifted out of MIDI's range.
    pub fn shape(&mut self, channel: u8, mut message: MidiMessage) -> Option<MidiMessage> {
        if let MidiMessage::Controller { controller, value } = message {
            let (displaced, bit) = (&mut self.displaced[usize::from(channel % 16)], 1 << controller.as_int());
            *displaced =
                if rest_of(controller.as_int()) == Some(value.as_int()) { *displaced & !bit } else { *displaced | bit };
        }
        let shifts = &mut self.shifts[usize::from(channel % 16)];
        if let MidiMessage::NoteOn { key, vel } = &mut message
            && *vel > 0
        {
            shifts[usize::from(key.as_int())] = self.settings[DeviceSetting::Octave] as i8;
            *vel = self.settings.velocity(vel.as_int()).into();
        }
        if let MidiMessage::NoteOn { key, .. }
        | MidiMessage::NoteOff { key, .. }
        | MidiMessage::Aftertouch { key, .. } = &mut message
        {
            let shifted = key.as_int().checked_add_signed(12 * shifts[usize::from(key.as_int())]);
            *key = shifted.filter(|&note| note < 128)?.into();
        }
        Some(message)
    }
}

/// Sustain, sostenuto or soft.
fn is_pedal(controller: u7) -> bool {
    matches!(controller.as_int(), 64 | 66 | 67)
}
