//! The table's part for the instruments beside the synth.

use crate::patch::options::*;
use crate::patch::param::Param;
use crate::patch::section::{Section, section};
use crate::patch::spec::*;
use crate::patch::unit::Unit::{Cents, Count, Fraction, Ratio};

pub const DRAWBARS: usize = 9;
const DRAWBAR: Kind = whole(0, 8, Count);

section! { Instrument from Instrument {
    Kind: "kind", "Instrument", Kind::choice::<InstrumentKind>(), 0.0, "What makes the notes; effects, routes and the arpeggiator serve any";
}}

section! { Piano from Piano {
    Hardness: "hardness", "Hardness", SIGNED_SHARE, 0.0, "From felt between hammer and string to tacks in the hammers";
    Tone: "tone", "Tone", SIGNED_SHARE, 0.0, "From round and deep to thin and wiry";
    Decay: "decay", "Decay", log(0.1, 3.0, Ratio), 1.0, "How long the strings ring, against a concert grand's";
    Detune: "detune", "Detune", linear(0.0, 25.0, Cents), 1.0, "How far apart the strings of a key are; 10 cents is honky-tonk";
    Stiffness: "stiffness", "Stiffness", log(0.05, 5.0, Ratio), 1.0, "How sharp the overtones are; short strings have more";
    KeyNoise: "key_noise", "Key noise", SHARE, 0.5, "The knock of the hammer, and the thud of the key coming up";
    PedalNoise: "pedal_noise", "Pedal noise", SHARE, 0.3, "The dampers leaving the strings and landing again";
    Resonance: "resonance", "Resonance", SHARE, 0.5, "How much the strings that are free ring along";
    Stretch: "stretch", "Stretch", linear(0.0, 2.0, Fraction), 1.0, "Widens the octaves as a tuner would, unless a tuning is loaded";
}}

section! { Electric from Electric {
    Voicing: "voicing", "Voicing", SHARE, 0.4, "Moves a tine towards its octave, or makes a reed hollow";
    Bark: "bark", "Bark", SHARE, 0.5, "How near the pickup is, and so how much a hard note growls";
    Hammer: "hammer", "Hammer", SHARE, 0.5, "From a soft tip to a hard one, which makes the bell ring";
    Decay: "decay", "Decay", log(0.1, 3.0, Ratio), 1.0, "How long a note rings, against the usual";
    Thump: "thump", "Thump", SHARE, 0.3, "The noise of the hammer";
    ReleaseNoise: "release_noise", "Rel. noise", SHARE, 0.3, "The noise of the damper";
}}

section! { Organ from Organ {
    Bar1: "bar1", "16'", DRAWBAR, 8.0, "The octave below; type nine digits such as 888000000 to set all";
    Bar2: "bar2", "5 1/3'", DRAWBAR, 8.0, "The fifth above; each step of a drawbar is 3 dB";
    Bar3: "bar3", "8'", DRAWBAR, 8.0, "The note itself";
    Bar4: "bar4", "4'", DRAWBAR, 0.0, "One octave up";
    Bar5: "bar5", "2 2/3'", DRAWBAR, 0.0, "An octave and a fifth up";
    Bar6: "bar6", "2'", DRAWBAR, 0.0, "Two octaves up";
    Bar7: "bar7", "1 3/5'", DRAWBAR, 0.0, "Two octaves and a third up";
    Bar8: "bar8", "1 1/3'", DRAWBAR, 0.0, "Two octaves and a fifth up";
    Bar9: "bar9", "1'", DRAWBAR, 0.0, "Three octaves up";
    Percussion: "percussion", "Percussion", Kind::choice::<Percussion>(), 0.0, "A harmonic that pings on the first key of a phrase, and silences the 1'";
    PercussionDecay: "percussion_decay", "Perc. decay", Kind::choice::<PercussionDecay>(), 0.0, "The percussion dies in one second, or in four";
    PercussionLevel: "percussion_level", "Perc. level", SHARE, 0.6, "How loud the percussion is";
    Vibrato: "vibrato", "Vibrato", Kind::choice::<ScannerMode>(), 0.0, "The scanner's three depths of vibrato, or of chorus";
    Click: "click", "Key click", SHARE, 0.5, "How sharply the contacts under a key close";
    Leakage: "leakage", "Leakage", SHARE, 0.2, "How much is heard of wheels that were not asked for";
    Overdrive: "overdrive", "Overdrive", SHARE, 0.0, "The tube amplifier, which the swell pedal drives";
}}

section! { Sample from Sample {
    File: "file", "File", Kind::Text(Text::SampleFile), 0.0, "A SoundFont, an SFZ file or a sound file: its name, or a path";
    Preset: "preset", "Preset", Kind::Text(Text::SamplePreset), 0.0, "A SoundFont's instrument, by name or as bank:program; else its first";
    Attack: "attack", "Attack", SIGNED_SHARE, 0.0, "Shortens the instrument's own attack, or adds up to 4 s";
    Release: "release", "Release", SIGNED_SHARE, 0.0, "Shortens the instrument's own release, or adds up to 8 s";
}}

impl Organ {
    /// Counts from zero, at the 16'.
    pub const fn drawbar(index: usize) -> Param {
        Param::at(Self::Bar1.of(0).index() + index)
    }

    /// Which drawbar a parameter is.
    pub fn place_of(param: Param) -> Option<usize> {
        (0..DRAWBARS).find(|&index| param == Self::drawbar(index))
    }
}
