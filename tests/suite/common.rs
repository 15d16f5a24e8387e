//! What the tests share.

pub mod command;
pub mod fonts;
pub mod measure;
#[cfg(target_os = "linux")]
pub mod pty;
#[cfg(target_os = "linux")]
mod pulse;
#[cfg(target_os = "linux")]
pub mod servers;

use keywave::{Channel, Control, Event, Sound, Synth};

pub const RATE: u32 = 48_000;
pub const SINE: &str = "osc1.wave=sine osc2.wave=sine amp.attack=10ms";
pub const CHANNEL: Channel = Channel::new(0);
pub const NOTHING: [u8; 0] = [];

pub fn hz(note: impl Into<f64>) -> f64 {
    440.0 * ((note.into() - 69.0) / 12.0).exp2()
}

/// `init` with some `id=value` settings, separated by spaces.
pub fn sound(settings: &str) -> Sound {
    let mut sound = Sound::factory("init").unwrap();
    set(&mut sound, settings);
    sound
}

fn set(sound: &mut Sound, settings: &str) {
    for (id, value) in settings.split_whitespace().map(|setting| setting.split_once('=').unwrap()) {
        sound.set(id, value).unwrap();
    }
}

#[track_caller]
pub fn assert_near(actual: f64, expected: f64, tolerance: f64) {
    assert!((actual - expected).abs() <= tolerance, "{actual} is not within {tolerance} of {expected}");
}

/// A synth, and all that it has played.
pub struct Take {
    pub synth: Synth,
    pub rate: u32,
    pub frames: Vec<[f32; 2]>,
    sound: Sound,
}

impl Take {
    pub fn new(settings: &str) -> Self {
        Self::of(sound(settings), RATE)
    }

    pub fn sine(settings: &str) -> Self {
        Self::new(&format!("{SINE} {settings}"))
    }

    pub fn of(sound: Sound, rate: u32) -> Self {
        Self { synth: Synth::new(&sound, rate).unwrap(), rate, frames: Vec::new(), sound }
    }

    pub fn send(&mut self, event: Event) -> &mut Self {
        self.synth.send(event);
        self
    }

    pub fn strike(&mut self, note: u8, velocity: f32) -> &mut Self {
        self.send(Event::NoteOn { channel: CHANNEL, note, velocity })
    }

    pub fn on(&mut self, notes: &[u8]) -> &mut Self {
        notes.iter().fold(self, |take, &note| take.strike(note, 1.0))
    }

    pub fn off(&mut self, notes: &[u8]) -> &mut Self {
        notes.iter().fold(self, |take, &note| take.send(Event::NoteOff { channel: CHANNEL, note }))
    }

    pub fn control(&mut self, control: Control) -> &mut Self {
        self.send(Event::Control { channel: CHANNEL, control })
    }

    pub fn edit(&mut self, settings: &str) -> &mut Self {
        set(&mut self.sound, settings);
        self.synth.edit(&self.sound);
        self
    }

    pub fn load(&mut self, settings: &str) -> &mut Self {
        self.sound = sound(settings);
        self.synth.load(&self.sound);
        self
    }

    pub fn wait(&mut self, seconds: f64) -> &mut Self {
        let start = self.frames.len();
        self.frames.resize(start + (seconds * f64::from(self.rate)).round() as usize, [0.0; 2]);
        self.synth.render(&mut self.frames[start..]);
        self
    }

    /// Plays on, and returns that much of one side.
    pub fn side(&mut self, side: usize, seconds: f64) -> measure::Signal {
        let start = self.frames.len();
        self.wait(seconds);
        measure::Signal::new(self.frames[start..].iter().map(|frame| frame[side]), self.rate)
    }

    pub fn listen(&mut self, seconds: f64) -> measure::Signal {
        self.side(0, seconds)
    }

    /// The left side of everything so far.
    pub fn all(&self) -> measure::Signal {
        measure::Signal::new(self.frames.iter().map(|frame| frame[0]), self.rate)
    }

    /// Once releases are over, the notes that a sine patch is sounding.
    pub fn notes(&mut self) -> Vec<u8> {
        self.wait(0.15).listen(0.5).notes()
    }
}
