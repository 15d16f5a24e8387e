//! The System Exclusive messages that concern a whole device.

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum SystemMessage {
    Reset,
    /// These two are in semitones, and add up.
    FineTuning(f32),
    CoarseTuning(f32),
    /// How many semitones one key is from equal temperament.
    KeyTuning {
        key: u8,
        semitones: f32,
    },
    /// The same for one note of every octave, counted from C, on one channel.
    ScaleTuning {
        channel: u8,
        note: u8,
        semitones: f32,
    },
}

impl SystemMessage {
    /// From the bytes after F0. Any device number counts as ours.
    pub fn parse(bytes: &[u8]) -> Vec<Self> {
        let bytes = bytes.strip_suffix(&[0xf7]).unwrap_or(bytes);
        Self::parse_single(bytes).map_or_else(|| Self::parse_tuning(bytes), |message| vec![message])
    }

    /// The MIDI Tuning Standard, and the scale tunings of GS and XG. There is one tuning, whatever its number.
    fn parse_tuning(bytes: &[u8]) -> Vec<Self> {
        let fraction = |high: u8, low: u8| (f32::from(high) * 128.0 + f32::from(low)) / 16_384.0;
        let of_key = |key: u8, pitch @ [whole, high, low]: [u8; 3]| {
            let semitones = f32::from(whole) + fraction(high, low) - f32::from(key);
            // Three bytes of 127 mean "no change".
            (pitch != [0x7f; 3] && key < 128).then_some(Self::KeyTuning { key, semitones })
        };
        let of_scale = |channels: u16, first: u8, offsets: &mut dyn Iterator<Item = f32>| {
            let each = |(note, semitones)| {
                (0..16).filter(move |channel| channels >> channel & 1 == 1).map(move |channel| Self::ScaleTuning {
                    channel,
                    note,
                    semitones,
                })
            };
            (first..12).zip(offsets).flat_map(each).collect()
        };
        let cents = |byte: &u8| (f32::from(*byte) - 64.0) / 100.0;
        let mask = |high: u8, middle: u8, low: u8| {
            u16::from(high & 3) << 14 | u16::from(middle & 0x7f) << 7 | u16::from(low & 0x7f)
        };
        match *bytes {
            [0x7e, _, 0x08, 1, _, ref dump @ ..] | [0x7e, _, 0x08, 4, _, _, ref dump @ ..] => {
                let after_name = dump.get(16..).unwrap_or_default().as_chunks().0;
                (0..128).zip(after_name).filter_map(|(key, pitch)| of_key(key, *pitch)).collect()
            }
            [0x7f, _, 0x08, 2, _, count, ref keys @ ..] | [0x7e | 0x7f, _, 0x08, 7, _, _, count, ref keys @ ..] => keys
                .as_chunks::<4>()
                .0
                .iter()
                .take(count.into())
                .filter_map(|&[key, pitch @ ..]| of_key(key, pitch))
                .collect(),
            [0x7e | 0x7f, _, 0x08, 8, a, b, c, ref notes @ ..] => {
                of_scale(mask(a, b, c), 0, &mut notes.iter().map(cents))
            }
            [0x7e | 0x7f, _, 0x08, 9, a, b, c, ref notes @ ..] => of_scale(
                mask(a, b, c),
                0,
                &mut notes.as_chunks().0.iter().map(|&[high, low]| 2.0 * fraction(high, low) - 1.0),
            ),
            [0x41, _, 0x42, 0x12, 0x40, block @ 0x10..0x20, first @ 0x40..0x4c, ref notes @ .., _] => {
                of_scale(1 << gs_channel(block), first - 0x40, &mut notes.iter().map(cents))
            }
            [0x43, 0x10..=0x1f, 0x4c, 0x08, part @ ..16, first @ 0x41..0x4d, ref notes @ ..] => {
                of_scale(1 << part, first - 0x41, &mut notes.iter().map(cents))
            }
            _ => Vec::new(),
        }
    }

    fn parse_single(bytes: &[u8]) -> Option<Self> {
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

    /// The bytes after F0, up to and including F7.
    pub fn to_bytes(self) -> Vec<u8> {
        let tuning = |kind: u8, value: f32| {
            let value = value.round().clamp(0.0, 16_383.0) as u16;
            vec![0x7f, 0x7f, 0x04, kind, value as u8 & 0x7f, (value >> 7) as u8, 0xf7]
        };
        match self {
            Self::Reset => vec![0x7e, 0x7f, 0x09, 0x01, 0xf7],
            Self::FineTuning(semitones) => tuning(3, (semitones + 1.0) * 8192.0),
            Self::CoarseTuning(semitones) => tuning(4, (semitones + 64.0) * 128.0),
            Self::KeyTuning { key, semitones } => {
                let steps = ((f32::from(key) + semitones) * 16_384.0).round() as u32;
                vec![
                    0x7f,
                    0x7f,
                    0x08,
                    2,
                    0,
                    1,
                    key,
                    (steps >> 14) as u8 & 0x7f,
                    (steps >> 7) as u8 & 0x7f,
                    steps as u8 & 0x7f,
                    0xf7,
                ]
            }
            // The universal form has no way to change one note alone, so this is XG's.
            Self::ScaleTuning { channel, note, semitones } => {
                vec![
                    0x43,
                    0x10,
                    0x4c,
                    0x08,
                    channel,
                    0x41 + note,
                    (100.0 * semitones + 64.0).round().clamp(0.0, 127.0) as u8,
                    0xf7,
                ]
            }
        }
    }
}

/// GS puts the drums' part first.
pub fn gs_channel(block: u8) -> u8 {
    match block & 0xf {
        0 => 9,
        part @ ..10 => part - 1,
        part => part,
    }
}
