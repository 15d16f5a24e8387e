//! The grand piano's parameters. This file is part of `patch::table`.

use super::Section;
use crate::patch::param::Param;
use crate::patch::section::*;
use crate::patch::spec::*;
use crate::patch::unit::Unit::{Cents, Fraction, Ratio};

section! { Piano from Piano, routes reach strings_or_body {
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

/// The strings belong to a note. From the pedal's noise on, all notes share the parameters.
#[allow(clippy::unnecessary_wraps, reason = "every section's rule has this type")]
fn strings_or_body(field: usize, _: &Kind) -> Option<Reach> {
    Some(if field < Piano::PedalNoise as usize { Reach::Voice } else { Reach::Shared })
}
