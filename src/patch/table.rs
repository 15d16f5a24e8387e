//! The one table of parameters. Sliders, files, `--set`, MIDI learn, modulation targets and the
//! reference page all come from it.
//!
//! A preset leaves out whatever is at its default, and a route's amount is a share of its target's
//! range. So no id, default, range or taper here may ever change.

mod effects;

// An instrument's sections lie in its own folder.
#[path = "../engine/instruments/electric/parameters.rs"]
mod electric;
#[path = "../engine/instruments/organ/parameters.rs"]
mod organ;
#[path = "../engine/instruments/piano/parameters.rs"]
mod piano;
#[path = "../engine/instruments/sampler/parameters.rs"]
mod sampler;
#[path = "../engine/instruments/synth/parameters.rs"]
mod synth;

pub use self::{effects::*, electric::*, organ::*, piano::*, sampler::*, synth::*};
use super::options::*;
use super::param::Param;
use super::section::*;
use super::spec::*;
use super::unit::Unit::{Bpm, Cents, Count, Decibels, Fraction, Hertz, Note, Octaves, Semitones};
use crate::choice::{Choice, choices};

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

choices! { InstrumentKind { Synth = "synth", Piano = "piano", Tine = "tine", Reed = "reed", Organ = "organ", Sample = "sample" } }

sections! {
    Osc "Oscillator": Osc1 = "osc1", Osc2 = "osc2", Osc3 = "osc3";
    Mix "Mix": Mix = "mix";
    Filter "Filter": Filter = "filter", Filter2 = "filter2";
    Filters "Filters": Filters = "filters";
    Env "Envelope": Amp = "amp", FilterEnv = "filter_env", ModEnv = "mod_env";
    Lfo "LFO": Lfo1 = "lfo1", Lfo2 = "lfo2", Lfo3 = "lfo3", Lfo4 = "lfo4";
    Voice "Voice": Voice = "voice";
    Route "Route": Mod1 = "mod1", Mod2 = "mod2", Mod3 = "mod3", Mod4 = "mod4", Mod5 = "mod5", Mod6 = "mod6",
        Mod7 = "mod7", Mod8 = "mod8", Mod9 = "mod9", Mod10 = "mod10", Mod11 = "mod11", Mod12 = "mod12",
        Mod13 = "mod13", Mod14 = "mod14", Mod15 = "mod15", Mod16 = "mod16", Mod17 = "mod17", Mod18 = "mod18",
        Mod19 = "mod19", Mod20 = "mod20", Mod21 = "mod21", Mod22 = "mod22", Mod23 = "mod23", Mod24 = "mod24";
    Macro "Macro": Macro1 = "macro1", Macro2 = "macro2", Macro3 = "macro3", Macro4 = "macro4",
        Macro5 = "macro5", Macro6 = "macro6", Macro7 = "macro7", Macro8 = "macro8";
    Effects "Effects": Effects = "effects";
    Wah "Auto-wah": Wah = "wah";
    Compressor "Compressor": Compressor = "compressor";
    Drive "Drive": Drive = "drive";
    Eq "EQ": Eq = "eq";
    Phaser "Phaser": Phaser = "phaser";
    Flanger "Flanger": Flanger = "flanger";
    Chorus "Chorus": Chorus = "chorus";
    Ensemble "Ensemble": Ensemble = "ensemble";
    Tremolo "Tremolo": Tremolo = "tremolo";
    Rotary "Rotary": Rotary = "rotary";
    Delay "Delay": Delay = "delay";
    Reverb "Reverb": Reverb = "reverb";
    Output "Output": Output = "output";
    Arp "Arpeggiator": Arp = "arp";
    Tempo "Tempo": Tempo = "tempo";
    Second "Split and layer": Second = "second";
    Instrument "Instrument": Instrument = "instrument";
    Piano "Piano": Piano = "piano";
    Electric "Electric piano": Electric = "electric";
    Organ "Organ": Organ = "organ";
    Sample "Sample": Sample = "sample";
    Tone "Tone": Tone = "tone";
}

section! { Instrument from Instrument, routes reach shared_numbers {
    Kind: "kind", "Instrument", Kind::choice::<InstrumentKind>(), 0.0, "What makes the notes; effects, routes and the arpeggiator serve any";
}}

section! { Env from Amp, routes reach voice_numbers {
    Attack: "attack", "Attack", time(20.0), 0.002, "Time to rise to the top";
    Decay: "decay", "Decay", time(60.0), 0.5, "Time to fall to the sustain level, to within -60 dB";
    Sustain: "sustain", "Sustain", SHARE, 1.0, "Level while the key is held";
    Release: "release", "Release", time(60.0), 0.05, "Time to fall by 60 dB after the key is let go";
    Curve: "curve", "Curve", SHARE, 1.0, "From straight lines to exponential curves";
}}

section! { Lfo from Lfo1, routes reach voice_numbers {
    Shape: "shape", "Shape", Kind::choice::<LfoShape>(), 0.0, "sample-hold jumps and wander glides at random; drawn and steps are yours";
    Rate: "rate", "Rate", log(0.01, 50.0, Hertz), 5.5, "Speed while sync is off";
    Sync: "sync", "Sync", Kind::choice::<Division>(), 0.0, "One cycle as a note length; d is dotted and t a triplet";
    Polarity: "polarity", "Polarity", Kind::choice::<Polarity>(), 0.0, "Swing both ways, or only upwards";
    Mode: "mode", "Mode", Kind::choice::<LfoMode>(), 0.0, "Restart with each note, or run as one for all voices";
    Fade: "fade", "Fade in", time(20.0), 0.0, "Time for each note to reach the full depth";
    Repeat: "repeat", "Repeat", Kind::choice::<Repeat>(), 0.0, "Go round and round, or once for each note and stay at the end";
    Points: "points", "Points", Kind::Text(Text::Points), 0.0, "Up to 32 levels from -1 to 1, for the shapes drawn and steps";
}}

section! { Voice from Voice, routes reach voice_numbers {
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

section! { Route from Mod1, routes reach nothing {
    Source: "source", "Source", Kind::choice::<Source>(), 0.0, "What does the moving";
    Target: "target", "Target", Kind::Target, 0.0, "The parameter that is moved";
    Amount: "amount", "Amount", SIGNED_SHARE, 0.0, "How far, as a share of the target's slider";
    Via: "via", "Via", Kind::choice::<Source>(), 0.0, "A second source that scales the amount";
    Curve: "curve", "Curve", SIGNED_SHARE, 0.0, "Above 0 the source does most at the end of its way, and below 0 at the start";
}}

section! { Macro from Macro1, routes reach nothing {
    Value: "value", "Value", SHARE, 0.0, "One slider that moves whatever is routed from it";
    Name: "name", "Name", Kind::Text(Text::Name), 0.0, "What the macro's slider is called";
}}

section! { Arp from Arp, routes reach all_but_text {
    Mode: "mode", "Mode", Kind::choice::<ArpMode>(), 0.0, "The order in which held keys are played; chord plays them together";
    Rate: "rate", "Rate", Kind::Choice(Division::NAMES.split_at(1).1), 11.0, "Length of a step; d is dotted and t a triplet";
    Octaves: "octaves", "Octaves", whole(1, 4, Count), 1.0, "How many octaves the pattern climbs through";
    Gate: "gate", "Gate", linear(0.04, 1.0, Fraction), 0.5, "How much of its step each note lasts";
    Swing: "swing", "Swing", SHARE, 0.0, "Delays every second step; 67 % is a triplet feel";
    Pattern: "pattern", "Pattern", Kind::Text(Text::Rhythm), 0.0, "Up to 32 steps: x is a note, X an accent, . a rest and - a tie";
    Accent: "accent", "Accent", SHARE, 0.5, "How far the pattern's accents stand out";
}}

section! { Tempo from Tempo, routes reach nothing {
    Bpm: "bpm", "Tempo", linear(20.0, 300.0, Bpm), 120.0, "For the arpeggiator and all that is synced; MIDI clock overrides it";
}}

section! { Second from Second, routes reach nothing {
    Mode: "mode", "Mode", Kind::choice::<SecondMode>(), 0.0, "Play a second preset below the split point, or on top of this one";
    Preset: "preset", "Preset", Kind::Text(Text::Preset), 0.0, "The second preset, by name";
    Split: "split", "Split point", whole(0, 127, Note), 60.0, "The lowest key that still plays the first preset";
    Level: "level", "Level", linear(-60.0, 12.0, Decibels), 0.0, "Loudness of the second preset";
    Octave: "octave", "Octave", whole(-4, 4, Octaves), 0.0, "Shifts the second preset by octaves";
}}

section! { Tone from Tone, routes reach voice_numbers {
    Brightness: "brightness", "Brightness", SIGNED_SHARE, 0.0, "Darker or brighter overtones, with or without a filter";
}}

fn all_but_text(_: usize, kind: &Kind) -> Option<Reach> {
    (!matches!(kind, Kind::Text(_))).then_some(Reach::Shared)
}
