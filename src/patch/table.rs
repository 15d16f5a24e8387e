//! The one table of parameters. Sliders, files, `--set`, MIDI learn, modulation targets and the
//! reference page all come from it.
//!
//! A preset leaves out whatever is at its default, and a route's amount is a share of its target's
//! range. So no id, default, range or taper here may ever change.

mod effects;
mod instruments;

pub use effects::*;
pub use instruments::*;

use super::options::*;
use super::param::Param;
use super::section::{Section, section};
use super::spec::*;
use super::unit::Unit::{Bpm, Cents, Count, Decibels, Fraction, Hertz, Note, Octaves, Semitones};
use crate::choice::Choice;
use crate::dsp::oscillator::MAX_UNISON;

pub const OSCILLATORS: usize = 3;
pub const FILTERS: usize = 2;
pub const ENVELOPES: usize = 3;
pub const LFOS: usize = 4;
pub const ROUTES: usize = 24;
pub const MACROS: usize = 8;
pub const MAX_VOICES: usize = 128;

/// Where one section differs from the others of its kind.
pub(super) const OWN_DEFAULTS: [(Param, f32); 7] = [
    (Osc::Level.of(1), 0.0),
    (Osc::Level.of(2), 0.0),
    (Env::Sustain.of(1), 0.0),
    (Env::Sustain.of(2), 0.0),
    (Lfo::Rate.of(1), 0.5),
    (Lfo::Rate.of(2), 1.0),
    (Lfo::Rate.of(3), 0.2),
];

section! { Osc from Osc1 {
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

section! { Mix from Mix {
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

section! { Filter from Filter {
    Mode: "mode", "Mode", Kind::choice::<FilterMode>(), 0.0, "Low-pass, high-pass, band-pass, notch, a four-pole ladder, a comb or a vowel";
    Cutoff: "cutoff", "Cutoff", log(20.0, 20_000.0, Hertz), 2000.0, "Where the filter turns, at middle C and full velocity";
    Resonance: "resonance", "Resonance", SHARE, 0.0, "Emphasis at the cutoff; the ladder sings by itself above 91 %";
    Drive: "drive", "Drive", SHARE, 0.0, "Saturation on the way into the filter";
    Envelope: "envelope", "Envelope", linear(-108.0, 108.0, Semitones), 0.0, "How far the filter envelope moves the cutoff";
    Keytrack: "keytrack", "Key track", SHARE, 0.0, "How closely the cutoff follows the pitch";
    Velocity: "velocity", "Velocity", linear(-108.0, 108.0, Semitones), 0.0, "How much lower the cutoff is for the softest touch";
}}

section! { Filters from Filters {
    Routing: "routing", "Routing", Kind::choice::<FilterRouting>(), 0.0, "The second filter after the first, or beside it";
    Balance: "balance", "Balance", SIGNED_SHARE, 0.0, "Side by side: from the first filter alone to the second alone";
    LadderDrive: "ladder_drive", "Old drive", Kind::choice::<Switch>(), 0.0, "The first filter has drive only as a ladder, as in format 1";
}}

section! { Env from Amp {
    Attack: "attack", "Attack", time(20.0), 0.002, "Time to rise to the top";
    Decay: "decay", "Decay", time(60.0), 0.5, "Time to fall to the sustain level, to within -60 dB";
    Sustain: "sustain", "Sustain", SHARE, 1.0, "Level while the key is held";
    Release: "release", "Release", time(60.0), 0.05, "Time to fall by 60 dB after the key is let go";
    Curve: "curve", "Curve", SHARE, 1.0, "From straight lines to exponential curves";
}}

section! { Lfo from Lfo1 {
    Shape: "shape", "Shape", Kind::choice::<LfoShape>(), 0.0, "sample-hold jumps and wander glides at random; drawn and steps are yours";
    Rate: "rate", "Rate", log(0.01, 50.0, Hertz), 5.5, "Speed while sync is off";
    Sync: "sync", "Sync", Kind::choice::<Division>(), 0.0, "One cycle as a note length; d is dotted and t a triplet";
    Polarity: "polarity", "Polarity", Kind::choice::<Polarity>(), 0.0, "Swing both ways, or only upwards";
    Mode: "mode", "Mode", Kind::choice::<LfoMode>(), 0.0, "Restart with each note, or run as one for all voices";
    Fade: "fade", "Fade in", time(20.0), 0.0, "Time for each note to reach the full depth";
    Repeat: "repeat", "Repeat", Kind::choice::<Repeat>(), 0.0, "Go round and round, or once for each note and stay at the end";
    Points: "points", "Points", Kind::Text(Text::Points), 0.0, "Up to 32 levels from -1 to 1, for the shapes drawn and steps";
}}

section! { Voice from Voice {
    Mode: "mode", "Mode", Kind::choice::<VoiceMode>(), 0.0, "mono strikes every note anew; legato joins notes that overlap";
    Count: "count", "Voices", whole(1, MAX_VOICES as i16, Count), 32.0, "Most notes at once";
    Priority: "priority", "Priority", Kind::choice::<Priority>(), 0.0, "Which held key sounds in mono and legato";
    Glide: "glide", "Glide", time(10.0), 0.0, "Time to slide to each note";
    GlideMode: "glide_mode", "Glide mode", Kind::choice::<GlideMode>(), 0.0, "Slide from the last note always, only while a key is held, or never";
    GlideBend: "glide_bend", "Glide bend", linear(-36.0, 36.0, Semitones), 0.0, "Each note starts this far off and slides home in the glide time";
    BendRange: "bend_range", "Bend range", linear(0.0, 48.0, Semitones), 2.0, "Reach of the pitch wheel";
    Octave: "octave", "Octave", whole(-4, 4, Octaves), 0.0, "Shifts the whole sound by octaves";
    Pitch: "pitch", "Pitch", linear(-48.0, 48.0, Semitones), 0.0, "Shifts the whole sound by semitones; the target for pitch envelopes";
    Tuning: "tuning", "Tuning", linear(-100.0, 100.0, Cents), 0.0, "Shifts the whole sound by cents";
    Vibrato: "vibrato", "Vibrato", linear(0.0, 200.0, Cents), 0.0, "How far LFO 1 bends the pitch";
    WheelVibrato: "wheel_vibrato", "Wheel vib.", linear(0.0, 200.0, Cents), 40.0, "Vibrato that the mod wheel adds";
    Velocity: "velocity", "Velocity", SHARE, 0.8, "How much the touch changes loudness";
    Level: "level", "Level", SHARE, 1.0, "Loudness of each voice; the target for tremolo";
    Pan: "pan", "Pan", SIGNED_SHARE, 0.0, "Place between left and right";
    KeyPan: "key_pan", "Key pan", SIGNED_SHARE, 0.0, "Low notes to the left and high notes to the right";
}}

section! { Route from Mod1 {
    Source: "source", "Source", Kind::choice::<Source>(), 0.0, "What does the moving";
    Target: "target", "Target", Kind::Target, 0.0, "The parameter that is moved";
    Amount: "amount", "Amount", SIGNED_SHARE, 0.0, "How far, as a share of the target's slider";
    Via: "via", "Via", Kind::choice::<Source>(), 0.0, "A second source that scales the amount";
    Curve: "curve", "Curve", SIGNED_SHARE, 0.0, "Above 0 the source does most at the end of its way, and below 0 at the start";
}}

section! { Macro from Macro1 {
    Value: "value", "Value", SHARE, 0.0, "One slider that moves whatever is routed from it";
    Name: "name", "Name", Kind::Text(Text::Name), 0.0, "What the macro's slider is called";
}}

section! { Arp from Arp {
    Mode: "mode", "Mode", Kind::choice::<ArpMode>(), 0.0, "The order in which held keys are played; chord plays them together";
    Rate: "rate", "Rate", Kind::Choice(Division::NAMES.split_at(1).1), 11.0, "Length of a step; d is dotted and t a triplet";
    Octaves: "octaves", "Octaves", whole(1, 4, Count), 1.0, "How many octaves the pattern climbs through";
    Gate: "gate", "Gate", linear(0.04, 1.0, Fraction), 0.5, "How much of its step each note lasts";
    Swing: "swing", "Swing", SHARE, 0.0, "Delays every second step; 67 % is a triplet feel";
    Pattern: "pattern", "Pattern", Kind::Text(Text::Rhythm), 0.0, "Up to 32 steps: x is a note, X an accent, . a rest and - a tie";
    Accent: "accent", "Accent", SHARE, 0.5, "How far the pattern's accents stand out";
}}

section! { Tempo from Tempo {
    Bpm: "bpm", "Tempo", linear(20.0, 300.0, Bpm), 120.0, "For the arpeggiator and all that is synced; MIDI clock overrides it";
}}

section! { Second from Second {
    Mode: "mode", "Mode", Kind::choice::<SecondMode>(), 0.0, "Play a second preset below the split point, or on top of this one";
    Preset: "preset", "Preset", Kind::Text(Text::Preset), 0.0, "The second preset, by name";
    Split: "split", "Split point", whole(0, 127, Note), 60.0, "The lowest key that still plays the first preset";
    Level: "level", "Level", linear(-60.0, 12.0, Decibels), 0.0, "Loudness of the second preset";
    Octave: "octave", "Octave", whole(-4, 4, Octaves), 0.0, "Shifts the second preset by octaves";
}}

section! { Tone from Tone {
    Brightness: "brightness", "Brightness", SIGNED_SHARE, 0.0, "Darker or brighter overtones, with or without a filter";
}}
