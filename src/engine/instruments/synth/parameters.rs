//! The synth's parameters. This file is part of `patch::table`.

use super::Section;
use crate::choice::choices;
use crate::dsp::oscillator::MAX_UNISON;
use crate::patch::options::{FilterMode, Switch, Warp};
use crate::patch::param::Param;
use crate::patch::section::*;
use crate::patch::spec::*;
use crate::patch::unit::Unit::{Cents, Count, Fraction, Hertz, Octaves, Semitones};

pub const OSCILLATORS: usize = 3;
pub const FILTERS: usize = 2;

choices! { PhaseMode { Reset = "reset", Free = "free" } }
choices! { Combine { Mix = "mix", Ring = "ring", Phase = "pm", Sync = "sync" } }
choices! { SubWave { Sine = "sine", Triangle = "triangle", Square = "square" } }
choices! { FilterRouting { Series = "series", Parallel = "parallel" } }

section! { Osc from Osc1, routes reach voice_numbers {
    Wave: "wave", "Wave", Kind::Text(Text::Wave), 0.0, "A built-in wave, one of your wavetables, or a file's path";
    Level: "level", "Level", SHARE, 1.0, "How loud this oscillator is";
    Position: "position", "Position", SHARE, 0.0, "Morphs through the frames of a wavetable";
    Width: "width", "Pulse width", linear(0.02, 0.98, Fraction), 0.5, "The square wave's duty cycle; modulate it for PWM";
    Warp: "warp", "Warp", Kind::choice::<Warp>(), 0.0, "Bends the cycle, squeezes it, shifts its formants or folds it over";
    WarpAmount: "warp_amount", "Warp amount", SHARE, 0.5, "How far the warp goes";
    Tune: "tune", "Tune", linear(-48.0, 48.0, Semitones), 0.0, "Pitch offset in semitones";
    Fine: "fine", "Fine", linear(-100.0, 100.0, Cents), 0.0, "Pitch offset in cents";
    Unison: "unison", "Unison", whole(1, MAX_UNISON as i16, Count), 1.0, "Number of detuned copies";
    Detune: "detune", "Detune", linear(0.0, 100.0, Cents), 18.0, "How far the outermost unison copies are from the pitch";
    Spread: "spread", "Spread", SHARE, 0.8, "How far the unison copies fan out to left and right";
    Phase: "phase", "Phase", Kind::choice::<PhaseMode>(), 0.0, "Start every note alike, or wherever the wave happens to be";
    Harmonics: "harmonics", "Harmonics", Kind::Text(Text::Harmonics), 0.0, "Your own wave, as harmonic:weight pairs such as 1:1 3:0.5";
}}

section! { Mix from Mix, routes reach voice_numbers {
    Combine: "combine", "Combine", Kind::choice::<Combine>(), 0.0, "ring and pm: osc 2 modulates osc 1; sync: osc 1 restarts osc 2";
    Amount: "amount", "Amount", SHARE, 0.5, "Depth of ring or phase modulation, whatever osc 2's level";
    Sub: "sub", "Sub", SHARE, 0.0, "Level of the sub oscillator";
    SubWave: "sub_wave", "Sub wave", Kind::choice::<SubWave>(), 0.0, "Wave of the sub oscillator";
    SubOctave: "sub_octave", "Sub octave", whole(-2, 0, Octaves), -1.0, "How far the sub oscillator is below the note";
    Noise: "noise", "Noise", SHARE, 0.0, "Level of the noise";
    NoiseColour: "noise_colour", "Colour", SIGNED_SHARE, 0.0, "The noise is brown at -100 %, pink at -50 %, white at 0 and hissing above";
    NoiseStereo: "noise_stereo", "Wide noise", Kind::choice::<Switch>(), 0.0, "Gives each side its own noise, as unison does too";
    Drift: "drift", "Drift", SHARE, 0.0, "Each oscillator wanders slowly, by up to 20 cents";
    Raw: "raw", "Raw", Kind::choice::<Switch>(), 0.0, "Turns band-limiting off, so that high notes alias like a chip";
}}

section! { Filter from Filter, routes reach voice_numbers {
    Mode: "mode", "Mode", Kind::choice::<FilterMode>(), 0.0, "Low-pass, high-pass, band-pass, notch, a four-pole ladder, a comb or a vowel";
    Cutoff: "cutoff", "Cutoff", log(20.0, 20_000.0, Hertz), 2000.0, "Where the filter turns, at middle C and full velocity";
    Resonance: "resonance", "Resonance", SHARE, 0.0, "Emphasis at the cutoff; the ladder sings by itself above 91 %";
    Drive: "drive", "Drive", SHARE, 0.0, "Saturation on the way into the filter";
    Envelope: "envelope", "Envelope", linear(-108.0, 108.0, Semitones), 0.0, "How far the filter envelope moves the cutoff";
    Keytrack: "keytrack", "Key track", SHARE, 0.0, "How closely the cutoff follows the pitch";
    Velocity: "velocity", "Velocity", linear(-108.0, 108.0, Semitones), 0.0, "How much lower the cutoff is for the softest touch";
}}

section! { Filters from Filters, routes reach voice_numbers {
    Routing: "routing", "Routing", Kind::choice::<FilterRouting>(), 0.0, "The second filter after the first, or beside it";
    Balance: "balance", "Balance", SIGNED_SHARE, 0.0, "Side by side: from the first filter alone to the second alone";
    LadderDrive: "ladder_drive", "Old drive", Kind::choice::<Switch>(), 0.0, "The first filter has drive only as a ladder, as in format 1";
}}
