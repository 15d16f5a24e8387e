//! The one table of parameters. Sliders, files, `--set`, MIDI learn, modulation targets and the
//! reference page all come from it.
//!
//! A preset leaves out whatever is at its default, and a route's amount is a share of its target's
//! range. So no id, default, range or taper here may ever change.

use super::options::*;
use super::param::Param;
use super::spec::{Kind, Scale, Spec, Taper, Text};
use super::unit::Unit::{self, Bpm, Cents, Count, Decibels, Fraction, Hertz, Note, Octaves, Seconds, Semitones};
use crate::choice::{Choice, choices};
use crate::dsp::effects::{delay, reverb};
use crate::dsp::oscillator::MAX_UNISON;

pub const OSCILLATORS: usize = 2;
pub const ENVELOPES: usize = 3;
pub const LFOS: usize = 2;
pub const ROUTES: usize = 24;
pub const MACROS: usize = 4;
pub const MAX_VOICES: usize = 128;

choices! {
    /// The part of an id before the dot.
    Section {
        Osc1 = "osc1", Osc2 = "osc2", Mix = "mix", Filter = "filter",
        Amp = "amp", FilterEnv = "filter_env", ModEnv = "mod_env", Lfo1 = "lfo1", Lfo2 = "lfo2", Voice = "voice",
        Mod1 = "mod1", Mod2 = "mod2", Mod3 = "mod3", Mod4 = "mod4", Mod5 = "mod5", Mod6 = "mod6", Mod7 = "mod7", Mod8 = "mod8",
        Mod9 = "mod9", Mod10 = "mod10", Mod11 = "mod11", Mod12 = "mod12", Mod13 = "mod13", Mod14 = "mod14",
        Mod15 = "mod15", Mod16 = "mod16", Mod17 = "mod17", Mod18 = "mod18", Mod19 = "mod19",
        Mod20 = "mod20", Mod21 = "mod21", Mod22 = "mod22", Mod23 = "mod23", Mod24 = "mod24",
        Macro1 = "macro1", Macro2 = "macro2", Macro3 = "macro3", Macro4 = "macro4",
        Drive = "drive", Chorus = "chorus", Delay = "delay", Reverb = "reverb", Output = "output",
        Arp = "arp", Tempo = "tempo", Second = "second", Tone = "tone",
    }
}

impl Section {
    /// The parameters of this kind of section, and the first section of that kind.
    pub(super) const fn kind(self) -> (&'static [Spec], Self) {
        match self {
            Self::Osc1 | Self::Osc2 => (Osc::SPECS, Self::Osc1),
            Self::Amp | Self::FilterEnv | Self::ModEnv => (Env::SPECS, Self::Amp),
            Self::Lfo1 | Self::Lfo2 => (Lfo::SPECS, Self::Lfo1),
            Self::Macro1 | Self::Macro2 | Self::Macro3 | Self::Macro4 => (Macro::SPECS, Self::Macro1),
            Self::Mix => (Mix::SPECS, self),
            Self::Filter => (Filter::SPECS, self),
            Self::Voice => (Voice::SPECS, self),
            Self::Drive => (Drive::SPECS, self),
            Self::Chorus => (Chorus::SPECS, self),
            Self::Delay => (Delay::SPECS, self),
            Self::Reverb => (Reverb::SPECS, self),
            Self::Output => (Output::SPECS, self),
            Self::Arp => (Arp::SPECS, self),
            Self::Tempo => (Tempo::SPECS, self),
            Self::Second => (Second::SPECS, self),
            Self::Tone => (Tone::SPECS, self),
            // From `Mod1` on, there is one for each route.
            _ => (Route::SPECS, Self::Mod1),
        }
    }

    /// The index of this section's first parameter.
    pub(super) const fn start(self) -> usize {
        let (mut start, mut section) = (0, 0);
        while section < self as usize {
            start += Self::ALL[section].kind().0.len();
            section += 1;
        }
        start
    }
}

/// Declares a kind of section. Each row is: key, label, kind, default, help.
macro_rules! section {
    ($name:ident from $first:ident { $($field:ident: $key:literal, $label:literal, $kind:expr, $default:expr, $help:literal;)+ }) => {
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        #[allow(dead_code, reason = "some fields are only ever reached through the table")]
        pub enum $name { $($field),+ }

        impl $name {
            pub(super) const SPECS: &[Spec] =
                &[$(Spec { key: $key, label: $label, kind: $kind, default: $default, help: $help }),+];

            /// This field in one of the sections of its kind, counting from zero.
            #[inline(always)]
            pub const fn of(self, instance: usize) -> Param {
                Param::at(const { Section::$first.start() } + instance * Self::SPECS.len() + self as usize)
            }
        }

        impl From<$name> for Param {
            #[inline(always)]
            fn from(field: $name) -> Self {
                field.of(0)
            }
        }
    };
}

pub(super) const fn linear(min: f32, max: f32, unit: Unit) -> Kind {
    Kind::Number(Scale { min, max, taper: Taper::Linear, unit })
}

const fn log(min: f32, max: f32, unit: Unit) -> Kind {
    Kind::Number(Scale { min, max, taper: Taper::Log, unit })
}

const fn time(max: f32) -> Kind {
    Kind::Number(Scale { min: 0.0, max, taper: Taper::Quartic, unit: Seconds })
}

pub(super) const fn whole(min: i16, max: i16, unit: Unit) -> Kind {
    Kind::Whole(Scale { min: min as f32, max: max as f32, taper: Taper::Linear, unit })
}

const SHARE: Kind = linear(0.0, 1.0, Fraction);
const SIGNED_SHARE: Kind = linear(-1.0, 1.0, Fraction);

/// Where one section differs from the others of its kind.
pub(super) const OWN_DEFAULTS: [(Param, f32); 4] =
    [(Osc::Level.of(1), 0.0), (Env::Sustain.of(1), 0.0), (Env::Sustain.of(2), 0.0), (Lfo::Rate.of(1), 0.5)];

section! { Osc from Osc1 {
    Wave: "wave", "Wave", Kind::Text(Text::Wave), 0.0, "A built-in wave, one of your wavetables, or a file's path";
    Level: "level", "Level", SHARE, 1.0, "How loud this oscillator is";
    Position: "position", "Position", SHARE, 0.0, "Morphs through the frames of a wavetable";
    Width: "width", "Pulse width", linear(0.02, 0.98, Fraction), 0.5, "The square wave's duty cycle; modulate it for PWM";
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
    Noise: "noise", "Noise", SHARE, 0.0, "Level of white noise";
    Drift: "drift", "Drift", SHARE, 0.0, "Each oscillator wanders slowly, by up to 20 cents";
    Raw: "raw", "Raw", Kind::choice::<Switch>(), 0.0, "Turns band-limiting off, so that high notes alias like a chip";
}}

section! { Filter from Filter {
    Mode: "mode", "Mode", Kind::choice::<FilterMode>(), 0.0, "Low-pass, high-pass, band-pass, notch, or a four-pole ladder";
    Cutoff: "cutoff", "Cutoff", log(20.0, 20_000.0, Hertz), 2000.0, "Where the filter turns, at middle C and full velocity";
    Resonance: "resonance", "Resonance", SHARE, 0.0, "Emphasis at the cutoff; the ladder sings by itself above 91 %";
    Drive: "drive", "Drive", SHARE, 0.0, "Saturation on the way into the ladder";
    Envelope: "envelope", "Envelope", linear(-108.0, 108.0, Semitones), 0.0, "How far the filter envelope moves the cutoff";
    Keytrack: "keytrack", "Key track", SHARE, 0.0, "How closely the cutoff follows the pitch";
    Velocity: "velocity", "Velocity", linear(-108.0, 108.0, Semitones), 0.0, "How much lower the cutoff is for the softest touch";
}}

section! { Env from Amp {
    Attack: "attack", "Attack", time(20.0), 0.002, "Time to rise to the top";
    Decay: "decay", "Decay", time(60.0), 0.5, "Time to fall to the sustain level, to within -60 dB";
    Sustain: "sustain", "Sustain", SHARE, 1.0, "Level while the key is held";
    Release: "release", "Release", time(60.0), 0.05, "Time to fall by 60 dB after the key is let go";
    Curve: "curve", "Curve", SHARE, 1.0, "From straight lines to exponential curves";
}}

section! { Lfo from Lfo1 {
    Shape: "shape", "Shape", Kind::choice::<LfoShape>(), 0.0, "sample-hold jumps at random; wander glides at random";
    Rate: "rate", "Rate", log(0.01, 50.0, Hertz), 5.5, "Speed while sync is off";
    Sync: "sync", "Sync", Kind::choice::<Division>(), 0.0, "One cycle as a note length; d is dotted and t a triplet";
    Polarity: "polarity", "Polarity", Kind::choice::<Polarity>(), 0.0, "Swing both ways, or only upwards";
    Mode: "mode", "Mode", Kind::choice::<LfoMode>(), 0.0, "Restart with each note, or run as one for all voices";
    Fade: "fade", "Fade in", time(20.0), 0.0, "Time for each note to reach the full depth";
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
}}

section! { Macro from Macro1 {
    Value: "value", "Value", SHARE, 0.0, "One slider that moves whatever is routed from it";
    Name: "name", "Name", Kind::Text(Text::Name), 0.0, "What the macro's slider is called";
}}

section! { Drive from Drive {
    Amount: "amount", "Amount", SHARE, 0.0, "Soft clipping of all voices together";
}}

section! { Chorus from Chorus {
    Mix: "mix", "Mix", SHARE, 0.0, "From dry to all chorus";
    Rate: "rate", "Rate", log(0.05, 10.0, Hertz), 0.6, "How fast the copies sway";
    Depth: "depth", "Depth", SHARE, 0.5, "How far the copies sway";
}}

section! { Delay from Delay {
    Mix: "mix", "Mix", SHARE, 0.0, "From dry to all echoes";
    Time: "time", "Time", log(0.01, delay::LONGEST_SECONDS, Seconds), 0.375, "Time between echoes while sync is off";
    Sync: "sync", "Sync", Kind::choice::<Division>(), 0.0, "Time between echoes as a note length, halved until it fits 3 s";
    Feedback: "feedback", "Feedback", linear(0.0, 0.95, Fraction), 0.35, "How much of each echo comes round again";
    Tone: "tone", "Tone", log(200.0, 20_000.0, Hertz), 6000.0, "Each echo loses what is above this";
    Bounce: "bounce", "Bounce", SHARE, 0.0, "From echoes in place to ping-pong";
}}

section! { Reverb from Reverb {
    Mix: "mix", "Mix", SHARE, 0.0, "From dry to all reverb";
    Decay: "decay", "Decay", log(0.2, 30.0, Seconds), 2.5, "Time for the tail to fall by 60 dB";
    Size: "size", "Size", SHARE, 0.6, "From a small room to a hall";
    Damping: "damping", "Damping", SHARE, 0.4, "How much sooner the treble dies";
    Predelay: "predelay", "Pre-delay", time(reverb::LONGEST_PREDELAY_SECONDS), 0.01, "Gap before the reverb begins";
}}

section! { Output from Output {
    Level: "level", "Level", linear(-60.0, 24.0, Decibels), 0.0, "Loudness of the preset, before the limiter";
    Width: "width", "Width", linear(0.0, 2.0, Fraction), 1.0, "Stereo width: 0 is mono, and above 100 % is wider than life";
}}

section! { Arp from Arp {
    Mode: "mode", "Mode", Kind::choice::<ArpMode>(), 0.0, "The order in which held keys are played";
    Rate: "rate", "Rate", Kind::Choice(Division::NAMES.split_at(1).1), 11.0, "Length of a step; d is dotted and t a triplet";
    Octaves: "octaves", "Octaves", whole(1, 4, Count), 1.0, "How many octaves the pattern climbs through";
    Gate: "gate", "Gate", linear(0.04, 1.0, Fraction), 0.5, "How much of its step each note lasts";
    Swing: "swing", "Swing", SHARE, 0.0, "Delays every second step; 67 % is a triplet feel";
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
