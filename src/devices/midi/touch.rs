//! One keyboard's own settings, applied to what it sends: velocity, pedal polarity and octave.

use midly::MidiMessage;

use crate::patch::{DeviceDial, DeviceSettings};

pub struct Adapter {
    pub settings: DeviceSettings,
    /// The octaves that each key of each channel was shifted by when it went down.
    shifts: Box<[[i8; 128]; 16]>,
}

impl Adapter {
    pub fn new(settings: DeviceSettings) -> Self {
        Self { settings, shifts: Box::new([[0; 128]; 16]) }
    }

    /// This comes before mappings, so that a flipped pedal works those the right way round too.
    pub fn flip(&self, message: MidiMessage) -> MidiMessage {
        match message {
            MidiMessage::Controller { controller, value }
                if matches!(controller.as_int(), 64 | 66 | 67) && !self.settings.is_default(DeviceDial::Reversed) =>
            {
                MidiMessage::Controller { controller, value: (127 - value.as_int()).into() }
            }
            other => other,
        }
    }

    /// `None` for a key that is shifted out of MIDI's range.
    pub fn shape(&mut self, channel: u8, mut message: MidiMessage) -> Option<MidiMessage> {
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
