//! Running the real binary in a folder of its own.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

use tempfile::TempDir;

use super::measure::Signal;
use super::{RATE, Take, sound};

pub const BINARY: &str = env!("CARGO_BIN_EXE_keywave");

/// A working folder, with the user's folder inside it as `home`.
pub struct Desk(TempDir);

#[derive(Debug)]
pub struct Outcome {
    pub code: Option<i32>,
    pub out: String,
    pub err: String,
}

impl Outcome {
    #[track_caller]
    pub fn ok(self) -> Self {
        assert_eq!(self.code, Some(0), "{self:?}");
        self
    }

    /// Exit status 1, with one line that says this.
    #[track_caller]
    pub fn refused(&self, cause: &str) {
        assert!(self.code == Some(1) && self.err.lines().count() == 1 && self.err.contains(cause), "{self:?}");
    }
}

impl Desk {
    pub fn new() -> Self {
        Self(TempDir::new().unwrap())
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn write(&self, name: &str, bytes: impl AsRef<[u8]>) {
        fs::create_dir_all(self.path(name).parent().unwrap()).unwrap();
        fs::write(self.path(name), bytes).unwrap();
    }

    pub fn read(&self, name: &str) -> String {
        fs::read_to_string(self.path(name)).unwrap_or_default()
    }

    /// The sampler with a file from here, and any other settings.
    pub fn sampler(&self, file: &str, settings: &str) -> Take {
        let mut sound = sound(&format!("instrument.kind=sample {settings}"));
        sound.set("sample.file", &self.path(file).to_string_lossy()).unwrap();
        Take::of(sound, RATE)
    }

    /// Arguments are separated by spaces.
    pub fn command(&self, arguments: &str) -> Command {
        let mut command = Command::new(BINARY);
        command
            .args(arguments.split_whitespace())
            .current_dir(self.0.path())
            .env("KEYWAVE_HOME", self.path("home"))
            .env("KEYWAVE_FONTS", "")
            // Neither the machine's own sound server nor its RealtimeKit is to be reached.
            .env("PIPEWIRE_REMOTE", self.path("no server"))
            .env("DBUS_SYSTEM_BUS_ADDRESS", "unix:path=/dev/null")
            .stdin(Stdio::null());
        command
    }

    pub fn run(&self, arguments: &str) -> Outcome {
        let output = self.command(arguments).output().unwrap();
        let text = |bytes| String::from_utf8(bytes).unwrap();
        Outcome { code: output.status.code(), out: text(output.stdout), err: text(output.stderr) }
    }

    /// Renders one note for a second and a half, and returns the steady middle.
    #[track_caller]
    pub fn tone(&self, note: u8, options: &str) -> Signal {
        self.write("tone.mid", midi_file(&[(0.0, &[0x90, note, 127]), (1.5, &[0x80, note, 0])]));
        self.run(&format!("render tone.mid -o tone.wav {options}")).ok();
        read_wav(&self.path("tone.wav")).between(0.25, 1.25)
    }
}

/// A type 0 file from messages at times in seconds, exact to half a millisecond.
pub fn midi_file(messages: &[(f64, &[u8])]) -> Vec<u8> {
    let (mut track, mut now) = (Vec::new(), 0);
    for (seconds, bytes) in messages {
        let delta = (seconds * 2000.0).round() as u32 - now;
        now += delta;
        track.extend([
            0x80 | (delta >> 21) as u8,
            0x80 | (delta >> 14) as u8,
            0x80 | (delta >> 7) as u8,
            delta as u8 & 0x7f,
        ]);
        track.extend(*bytes);
    }
    track.extend([0, 0xff, 0x2f, 0]);
    [b"MThd\0\0\0\x06\0\0\0\x01\x03\xe8MTrk", &(track.len() as u32).to_be_bytes()[..], &track].concat()
}

/// The left channel.
pub fn read_wav(path: &Path) -> Signal {
    let reader = hound::WavReader::open(path).unwrap();
    let spec = reader.spec();
    assert_eq!(spec.channels, 2);
    let samples: Vec<_> = match spec.sample_format {
        hound::SampleFormat::Float => reader.into_samples::<f32>().map(Result::unwrap).collect(),
        hound::SampleFormat::Int => reader
            .into_samples::<i32>()
            .map(|sample| sample.unwrap() as f32 / (1 << (spec.bits_per_sample - 1)) as f32)
            .collect(),
    };
    Signal::new(samples.into_iter().step_by(2), spec.sample_rate)
}

/// Each parameter's id and range.
pub fn parameters() -> Vec<(String, String)> {
    let listing = Desk::new().run("params").ok().out;
    let parse =
        |line: &str| Some((line.split_once(' ')?.0.to_owned(), line.rsplit_once('[')?.1.strip_suffix(']')?.to_owned()));
    listing.lines().map_while(parse).collect()
}

pub fn builtin_waves() -> Vec<String> {
    let listing = Desk::new().run("params").ok().out;
    listing
        .split_once("Built-in waves:\n")
        .unwrap()
        .1
        .lines()
        .map(|line| line.split_whitespace().next().unwrap().to_owned())
        .collect()
}
