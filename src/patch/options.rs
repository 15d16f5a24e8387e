//! The options of the parameters that are a choice.

use crate::choice::choices;
pub use crate::dsp::effects::drive::Character;
pub use crate::dsp::effects::rotary::RotorSpeed;
pub use crate::dsp::filter::FilterMode;
pub use crate::dsp::lfo::LfoShape;
pub use crate::dsp::warp::Warp;

choices! { Switch { Off = "off", On = "on" } }

choices! { RotaryControl { Wheel = "wheel", Pedal = "pedal", Off = "off" } }

choices! { Repeat { Loop = "loop", Once = "once" } }
choices! { VoiceMode { Poly = "poly", Mono = "mono", Legato = "legato" } }
choices! { Priority { Last = "last", Low = "low", High = "high" } }
choices! { GlideMode { Always = "always", Legato = "legato", Off = "off" } }
choices! { Polarity { Bipolar = "bipolar", Unipolar = "unipolar" } }
choices! { LfoMode { Voice = "voice", Shared = "shared" } }
choices! { SecondMode { Off = "off", Split = "split", Layer = "layer" } }
choices! { ArpMode { Off = "off", Up = "up", Down = "down", UpDown = "up-down", Played = "played", Random = "random", Chord = "chord" } }

choices! {
    /// What a route listens to.
    Source {
        None = "none", AmpEnv = "amp-env", FilterEnv = "filter-env", ModEnv = "mod-env",
        Lfo1 = "lfo1", Lfo2 = "lfo2", Lfo3 = "lfo3", Lfo4 = "lfo4",
        Velocity = "velocity", Key = "key", Wheel = "wheel", Pressure = "pressure", PolyPressure = "poly-pressure",
        Brightness = "cc74", Expression = "expression", Breath = "breath", Lift = "release-velocity", Random = "random",
        Macro1 = "macro1", Macro2 = "macro2", Macro3 = "macro3", Macro4 = "macro4",
        Macro5 = "macro5", Macro6 = "macro6", Macro7 = "macro7", Macro8 = "macro8",
    }
}

impl Source {
    pub const LFOS: [Self; 4] = [Self::Lfo1, Self::Lfo2, Self::Lfo3, Self::Lfo4];
    pub const MACROS: [Self; 8] = [
        Self::Macro1,
        Self::Macro2,
        Self::Macro3,
        Self::Macro4,
        Self::Macro5,
        Self::Macro6,
        Self::Macro7,
        Self::Macro8,
    ];

    pub fn help(self) -> &'static str {
        match self {
            Self::None => "Nothing",
            Self::AmpEnv => "The envelope of each note's loudness",
            Self::FilterEnv => "The filter's envelope",
            Self::ModEnv => "The envelope that is free for routes",
            Self::Lfo1 | Self::Lfo2 | Self::Lfo3 | Self::Lfo4 => "A slow wave",
            Self::Velocity => "How hard the key was struck",
            Self::Key => "How far the key is above middle C",
            Self::Wheel => "The modulation wheel, CC1",
            Self::Pressure => "Aftertouch, of the channel or of the note",
            Self::PolyPressure => "Aftertouch of the note alone",
            Self::Brightness => "The brightness controller, or MPE's slide",
            Self::Expression => "The expression pedal, CC11; once routed, it leaves the loudness alone",
            Self::Breath => "The breath controller, CC2",
            Self::Lift => "How fast the key was let go, from -1 to 1",
            Self::Random => "A new value for each note",
            _ => "A slider on the Main page",
        }
    }
}

choices! {
    /// A note length: `d` is dotted and `t` a triplet.
    Division {
        Off = "off", FourBars = "4/1", TwoBars = "2/1", Whole = "1/1", Half = "1/2",
        QuarterDotted = "1/4d", Quarter = "1/4", EighthDotted = "1/8d", QuarterTriplet = "1/4t", Eighth = "1/8",
        SixteenthDotted = "1/16d", EighthTriplet = "1/8t", Sixteenth = "1/16", SixteenthTriplet = "1/16t", ThirtySecond = "1/32",
    }
}

impl Division {
    /// The length in quarter notes.
    pub fn beats(self) -> Option<f64> {
        const IN_96THS: [u16; 15] = [0, 384, 192, 96, 48, 36, 24, 18, 16, 12, 9, 8, 6, 4, 3];
        (self != Self::Off).then(|| f64::from(IN_96THS[self as usize]) / 24.0)
    }

    pub fn seconds(self, bpm: f32) -> Option<f32> {
        self.beats().map(|beats| beats as f32 * 60.0 / bpm)
    }
}
