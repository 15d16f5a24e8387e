//! What can happen to a synth while it plays.

/// Where events come from.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Port(u8);

impl Port {
    pub const COUNT: usize = 35;
    pub const KEYS: Self = Self(0);
    pub const FILE: Self = Self(1);
    /// The MIDI file of a song.
    pub const BACKING: Self = Self(2);
    const FIRST_INPUT: Self = Self(3);

    /// The ports that MIDI devices can have.
    pub fn inputs() -> impl Iterator<Item = Self> {
        (Self::FIRST_INPUT.0..Self::COUNT as u8).map(Self)
    }

    pub fn is_file(self) -> bool {
        self == Self::FILE || self == Self::BACKING
    }

    pub const fn channel(self, number: u8) -> Channel {
        Channel { port: self, number: number % 16 }
    }
}

/// A set of ports.
#[derive(Clone, Copy, Debug)]
pub struct Ports(u64);

impl Ports {
    pub const ALL: Self = Self(u64::MAX);

    pub fn contains(self, port: Port) -> bool {
        self.0 >> port.0 & 1 == 1
    }
}

impl FromIterator<Port> for Ports {
    fn from_iter<I: IntoIterator<Item = Port>>(ports: I) -> Self {
        Self(ports.into_iter().fold(0, |set, port| set | 1 << port.0))
    }
}

/// One stream of notes and controllers. The same note on two channels is two notes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Channel {
    pub(crate) port: Port,
    pub(crate) number: u8,
}

impl Channel {
    pub(crate) const COUNT: usize = 16 * Port::COUNT;

    /// A channel by its number, from 0 to 15. Higher numbers wrap around.
    #[must_use]
    pub const fn new(number: u8) -> Self {
        Port::FIRST_INPUT.channel(number)
    }

    pub(crate) fn index(self) -> usize {
        16 * usize::from(self.port.0) + usize::from(self.number)
    }

    /// Whether a pedal here holds the notes of `other`.
    ///
    /// Live inputs share pedals by channel, since a pedal can be a device of its own. The computer
    /// keyboard is on every channel. A file keeps to itself.
    pub(crate) fn pedals(self, other: Self) -> bool {
        match (self.port, other.port) {
            (one, another) if one.is_file() || another.is_file() => self == other,
            (Port::KEYS, _) | (_, Port::KEYS) => true,
            _ => self.number == other.number,
        }
    }
}

/// A key of one channel.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Key {
    pub channel: Channel,
    pub note: u8,
}

impl Key {
    /// Stands for a controller that plays a sound by itself. No keyboard has such a key.
    pub(crate) fn of_cue(channel: Channel, controller: u8) -> Self {
        Self { channel, note: controller | 128 }
    }

    pub(crate) fn cue(self) -> Option<u8> {
        self.note.checked_sub(128)
    }
}

/// Something that a player, a sequencer or a file does.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Event {
    /// A key goes down.
    NoteOn {
        /// Whose key it is.
        channel: Channel,
        /// From 0 to 127; 60 is middle C.
        note: u8,
        /// From 0 to 1.
        velocity: f32,
    },
    /// A key comes up.
    NoteOff {
        /// Whose key it is.
        channel: Channel,
        /// From 0 to 127.
        note: u8,
    },
    /// A controller moves for a whole channel.
    Control {
        /// The channel that it acts on.
        channel: Channel,
        /// Which controller, and its value.
        control: Control,
    },
    /// [`Control::Detune`], [`Control::Pressure`], [`Control::Brightness`] or [`Control::ReleaseVelocity`]
    /// for one held note.
    NoteControl {
        /// Whose key it is.
        channel: Channel,
        /// From 0 to 127.
        note: u8,
        /// Which controller, and its value.
        control: Control,
    },
    /// While on, released keys sound until the next chord begins.
    Latch(bool),
    /// Sets the tempo in beats per minute, in place of the sound's own.
    Tempo(f32),
    /// A MIDI clock pulse, of which there are 24 to a beat.
    ClockPulse,
    /// The next pulse is the first beat of a bar.
    ClockStart,
    /// The next pulse is this many pulses into the song.
    ClockPosition(u32),
    /// Swaps slow and fast in every rotary speaker.
    SwapRotary,
    /// Stops every rotary speaker, or starts it again.
    StopRotary,
    /// Fades out everything at once, and lifts all keys and pedals.
    Silence,
}

/// A controller and its value. Numbers go from 0 to 1 unless they say otherwise.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Control {
    /// Holds every note that is played or held while it is down.
    Sustain(bool),
    /// How far down the sustain pedal is. It follows `Sustain`, and lets a piano's dampers touch lightly.
    HalfPedal(f32),
    /// Holds only the notes that were down when it went down.
    Sostenuto(bool),
    /// Plays new notes more softly.
    Soft(bool),
    /// From -1 to 1, across the sound's bend range.
    Bend(f32),
    /// The same wheel, where the sender has set its range: in semitones.
    BendSemitones(f32),
    /// In semitones.
    Detune(f32),
    /// The modulation wheel, which all channels share.
    Wheel(f32),
    /// Aftertouch.
    Pressure(f32),
    /// From -1 to 1; moves the cutoff, or with no filter the brightness.
    Brightness(f32),
    /// From -1 to 1; added to the resonance.
    Resonance(f32),
    /// Loudness, on a square law.
    Volume(f32),
    /// A second loudness, on a square law.
    Expression(f32),
    /// The breath controller, which only routes listen to.
    Breath(f32),
    /// From -1 (slowly) to 1 (fast): how a key is about to be let go. Only routes listen to it.
    ReleaseVelocity(f32),
    /// From -1 (left) to 1 (right).
    Pan(f32),
    /// Any other MIDI controller, by its number. Only sampled instruments listen to it.
    Other(u8, f32),
    /// The program of a backing track's channel, counting 128 to a bank.
    #[doc(hidden)]
    Program(u16),
    /// Has a sampled instrument go back to its own value for one controller, or for all.
    #[doc(hidden)]
    Forget(Option<u8>),
    /// Whether the channel sounds one note at a time.
    Mono(bool),
    /// Lifts every key. Pedals and the latch still hold.
    LiftKeys,
    /// Releases every note, whatever holds it, and lifts the pedals.
    ReleaseAll,
    /// Fades out every note at once.
    Silence,
}

/// Brings a number from outside into range; not-a-number becomes the value nearest zero.
pub fn within(value: f32, min: f32, max: f32) -> f32 {
    if value.is_nan() { 0f32 } else { value }.clamp(min, max)
}
