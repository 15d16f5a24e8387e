//! The System Exclusive messages that concern a whole device.

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum SystemMessage {
    Reset,
    /// These two are in semitones, and add up.
    FineTuning(f32),
    CoarseTuning(f32),
}

impl SystemMessage {
    /// From the bytes after F0. Any device number counts as ours.
    pub fn parse(bytes: &[u8]) -> Option<Self> {
        // Roland and Yamaha both count tenths of a cent from 1024, four bits to a byte.
        let in_nibbles = |nibbles: [u8; 4]| {
            let tenths = nibbles.iter().fold(0u16, |sum, nibble| sum << 4 | u16::from(nibble & 0xf));
            Self::FineTuning((f32::from(tenths.min(2047)) - 1024.0) / 1000.0)
        };
        Some(match *bytes {
            // General MIDI on and off; GS reset and system mode; XG on and all parameters.
            [0x7e, _, 0x09, 1..=3, ..]
            | [0x41, _, 0x42, 0x12, 0x40 | 0x00, 0x00, 0x7f, ..]
            | [0x43, 0x10..=0x1f, 0x4c, 0, 0, 0x7e | 0x7f, ..] => Self::Reset,
            [0x7f, _, 0x04, 0x03, low @ ..0x80, high @ ..0x80, ..] => {
                Self::FineTuning((f32::from(high) * 128.0 + f32::from(low)) / 8192.0 - 1.0)
            }
            [0x7f, _, 0x04, 0x04, _, high @ ..0x80, ..] => Self::CoarseTuning(f32::from(high) - 64.0),
            [0x41, _, 0x42, 0x12, 0x40, 0, 0, a, b, c, d, ..] | [0x43, 0x10..=0x1f, 0x4c, 0, 0, 0, a, b, c, d, ..] => {
                in_nibbles([a, b, c, d])
            }
            _ => return None,
        })
    }

    /// The universal form: the bytes after F0, up to and including F7.
    pub fn to_bytes(self) -> Vec<u8> {
        let tuning = |kind: u8, value: f32| {
            let value = value.round().clamp(0.0, 16_383.0) as u16;
            vec![0x7f, 0x7f, 0x04, kind, value as u8 & 0x7f, (value >> 7) as u8, 0xf7]
        };
        match self {
            Self::Reset => vec![0x7e, 0x7f, 0x09, 0x01, 0xf7],
            Self::FineTuning(semitones) => tuning(3, (semitones + 1.0) * 8192.0),
            Self::CoarseTuning(semitones) => tuning(4, (semitones + 64.0) * 128.0),
        }
    }
}
