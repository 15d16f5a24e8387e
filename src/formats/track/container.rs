//! Tells a sound file's format from its first bytes, and names those that are not played.

use symphonia::core::errors::Error;

use crate::formats::{Problem, foreign};

pub const EXTENSIONS: [&str; 10] = ["mp3", "m4a", "mp4", "flac", "ogg", "oga", "wav", "aif", "aiff", "aifc"];
pub const HEAD_BYTES: u64 = 4096;
const EXPECTED: &str = "expected MP3, M4A, FLAC, Ogg Vorbis, WAV, AIFF or a MIDI file";

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Container {
    Mp3,
    Mp4,
    Flac,
    Ogg,
    Wav,
    Aiff,
}

impl Container {
    pub fn of(head: &[u8]) -> Result<Self, Problem> {
        let has = |sign: &[u8]| head.windows(sign.len()).any(|window| window == sign);
        let refuse = |name: &str| Err(Problem::new(format!("it is {name}; {EXPECTED}")));
        match head {
            [b'O', b'g', b'g', b'S', ..] if has(b"OpusHead") => refuse("Opus"),
            [b'O', b'g', b'g', b'S', ..] if has(b"Speex") => refuse("Speex"),
            [b'O', b'g', b'g', b'S', ..] => Ok(Self::Ogg),
            [b'f', b'L', b'a', b'C', ..] => Ok(Self::Flac),
            [_, _, _, _, b'f', b't', b'y', b'p', ..] => Ok(Self::Mp4),
            [b'R', _, _, _, _, _, _, _, b'W', b'A', b'V', b'E', ..] => Ok(Self::Wav),
            [b'F', b'O', b'R', b'M', _, _, _, _, b'A', b'I', b'F', ..] => Ok(Self::Aiff),
            [b'I', b'D', b'3', _, _, _, a, b, c, d, rest @ ..] => {
                let size = [a, b, c, d].into_iter().fold(0, |size, byte| size << 7 | usize::from(byte & 0x7f));
                // A tag with a picture is longer than the head, and nearly always an MP3's.
                rest.get(size..)
                    .filter(|after| after.first().is_some_and(|&byte| byte != 0))
                    .map_or(Ok(Self::Mp3), Self::of)
            }
            [0xff, second @ 0xe0..=0xff, ..] => match second >> 1 & 3 {
                0 => refuse("AAC with no M4A around it"),
                1 => Ok(Self::Mp3),
                _ => refuse("MP2"),
            },
            [] => Err(Problem::new("the file is empty")),
            _ => match foreign::describe(head) {
                Some(name) => refuse(name),
                // A stream that was cut out of a longer one begins in the middle of a frame.
                None if has(b"\xff\xfb") => Ok(Self::Mp3),
                None => Err(Problem::new(format!("it is no sound file; {EXPECTED}"))),
            },
        }
    }

    fn name(self) -> &'static str {
        ["MP3", "M4A", "FLAC", "Ogg", "WAV", "AIFF"][self as usize]
    }

    pub(super) fn explain(self, error: &Error) -> Problem {
        Problem::new(match error {
            Error::Unsupported(what) => format!("this {} file cannot be read ({what})", self.name()),
            Error::IoError(_) => format!("the {} file is cut short before its sound", self.name()),
            _ => format!("the {} file's header is damaged", self.name()),
        })
    }

    pub(super) fn unknown_codec(self) -> Problem {
        let expected =
            ["layer 3", "AAC-LC or ALAC", "FLAC", "Vorbis or FLAC", "PCM or float", "PCM or float"][self as usize];
        Problem::new(format!("the sound in this {} file is not {expected}", self.name()))
    }
}
