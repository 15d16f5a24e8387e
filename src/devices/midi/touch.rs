//! One keyboard's own settings, applied to what it sends: velocity, pedal polarity and octave.

use midly::MidiMessage;
use midly::num::u7;

use crate::patch::{DeviceDial, DeviceSettings};

pub struct Adapter {
    pub settings: DeviceSettings,
    /// The octaves that each key of each channel was shifted by when it went down.
    shifts: Box<[[i8; 128]; 16]>,
    /// For each channel, a bit for each pedal that the engine has as down.
    pedals: [u8; 16],
}

impl Adapter {
    pub fn new(settings: DeviceSettings) -> Self {
        Self { settings, shifts: Box::new([[0; 128]; 16]), pedals: [0; 16] }
    }

    /// This comes before mappings, so that a flipped pedal works those the right way round too.
    pub fn flip(&self, message: MidiMessage) -> MidiMessage {
        match message {
            MidiMessage::Controller { controller, value }
                if pedal_bit(controller) != 0 && !self.settings.is_default(DeviceDial::Reversed) =>
            {
                MidiMessage::Controller { controller, value: (127 - value.as_int()).into() }
            }
            other => other,
        }
    }

    /// A pedal can become mapped while it is down, as by a change of scene. Its notes must end when it comes up.
    pub fn release_of_mapped(&mut self, channel: u8, message: MidiMessage) -> Option<MidiMessage> {
        let MidiMessage::Controller { controller, value } = message else { return None };
        let was_down = self.pedals[usize::from(channel % 16)] & pedal_bit(controller) != 0;
        let release = (was_down && value < 64).then_some(MidiMessage::Controller { controller, value: 0.into() })?;
        self.shape(channel, release)
    }

    /// `None` for a key that is shifted out of MIDI's range.
    pub fn shape(&mut self, channel: u8, mut message: MidiMessage) -> Option<MidiMessage> {
        if let MidiMessage::Controller { controller, value } = message {
            let (pedals, bit) = (&mut self.pedals[usize::from(channel % 16)], pedal_bit(controller));
            *pedals = if value > 0 { *pedals | bit } else { *pedals & !bit };
        }
        let shifts = &mut self.shifts[usize::from(channel % 16)];
        if let MidiMessage::NoteOn { key, vel } = &mut message
            && *vel > 0
        {
            shifts[usize::from(key.as_int())] = self.settings[DeviceDial::Octave] as i8;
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

/// Of sustain, sostenuto and soft; zero for any other controller.
fn pedal_bit(controller: u7) -> u8 {
    match controller.as_int() {
        number @ (64 | 66 | 67) => 1 << (number - 64),
        _ => 0,
    }
}
