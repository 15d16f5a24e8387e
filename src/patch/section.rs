//! The sections of the table, and how one is declared.

use super::param::Param;
use super::spec::Spec;
use super::table::*;
use crate::choice::{Choice, choices};

choices! {
    /// The part of an id before the dot. Sections of one kind stand together.
    Section {
        Osc1 = "osc1", Osc2 = "osc2", Osc3 = "osc3", Mix = "mix", Filter = "filter", Filter2 = "filter2", Filters = "filters",
        Amp = "amp", FilterEnv = "filter_env", ModEnv = "mod_env",
        Lfo1 = "lfo1", Lfo2 = "lfo2", Lfo3 = "lfo3", Lfo4 = "lfo4", Voice = "voice",
        Mod1 = "mod1", Mod2 = "mod2", Mod3 = "mod3", Mod4 = "mod4", Mod5 = "mod5", Mod6 = "mod6", Mod7 = "mod7", Mod8 = "mod8",
        Mod9 = "mod9", Mod10 = "mod10", Mod11 = "mod11", Mod12 = "mod12", Mod13 = "mod13", Mod14 = "mod14",
        Mod15 = "mod15", Mod16 = "mod16", Mod17 = "mod17", Mod18 = "mod18", Mod19 = "mod19",
        Mod20 = "mod20", Mod21 = "mod21", Mod22 = "mod22", Mod23 = "mod23", Mod24 = "mod24",
        Macro1 = "macro1", Macro2 = "macro2", Macro3 = "macro3", Macro4 = "macro4",
        Macro5 = "macro5", Macro6 = "macro6", Macro7 = "macro7", Macro8 = "macro8",
        Effects = "effects", Wah = "wah", Compressor = "compressor", Drive = "drive", Eq = "eq",
        Phaser = "phaser", Flanger = "flanger", Chorus = "chorus", Ensemble = "ensemble", Tremolo = "tremolo",
        Rotary = "rotary", Delay = "delay", Reverb = "reverb", Output = "output",
        Arp = "arp", Tempo = "tempo", Second = "second",
        Instrument = "instrument", Piano = "piano", Electric = "electric", Organ = "organ", Sample = "sample", Tone = "tone",
    }
}

impl Section {
    /// The parameters of this kind of section, and the first section of that kind.
    pub(super) const fn kind(self) -> (&'static [Spec], Self) {
        match self {
            Self::Osc1 | Self::Osc2 | Self::Osc3 => (Osc::SPECS, Self::Osc1),
            Self::Filter | Self::Filter2 => (Filter::SPECS, Self::Filter),
            Self::Amp | Self::FilterEnv | Self::ModEnv => (Env::SPECS, Self::Amp),
            Self::Lfo1 | Self::Lfo2 | Self::Lfo3 | Self::Lfo4 => (Lfo::SPECS, Self::Lfo1),
            Self::Mix => (Mix::SPECS, self),
            Self::Filters => (Filters::SPECS, self),
            Self::Voice => (Voice::SPECS, self),
            Self::Effects => (Effects::SPECS, self),
            Self::Wah => (Wah::SPECS, self),
            Self::Compressor => (Compressor::SPECS, self),
            Self::Drive => (Drive::SPECS, self),
            Self::Eq => (Eq::SPECS, self),
            Self::Phaser => (Phaser::SPECS, self),
            Self::Flanger => (Flanger::SPECS, self),
            Self::Chorus => (Chorus::SPECS, self),
            Self::Ensemble => (Ensemble::SPECS, self),
            Self::Tremolo => (Tremolo::SPECS, self),
            Self::Rotary => (Rotary::SPECS, self),
            Self::Instrument => (Instrument::SPECS, self),
            Self::Piano => (Piano::SPECS, self),
            Self::Electric => (Electric::SPECS, self),
            Self::Organ => (Organ::SPECS, self),
            Self::Sample => (Sample::SPECS, self),
            Self::Delay => (Delay::SPECS, self),
            Self::Reverb => (Reverb::SPECS, self),
            Self::Output => (Output::SPECS, self),
            Self::Arp => (Arp::SPECS, self),
            Self::Tempo => (Tempo::SPECS, self),
            Self::Second => (Second::SPECS, self),
            Self::Tone => (Tone::SPECS, self),
            _ if (self as usize) < Self::Macro1 as usize => (Route::SPECS, Self::Mod1),
            _ => (Macro::SPECS, Self::Macro1),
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

    pub fn params(self) -> impl Iterator<Item = Param> {
        (self.start()..).take(self.kind().0.len()).map(Param::at)
    }

    /// The first section of its kind.
    pub fn first(self) -> Self {
        self.kind().1
    }

    /// Counts from zero among the sections of the same kind.
    pub fn instance(self) -> usize {
        self as usize - self.first() as usize
    }

    pub fn title(self) -> String {
        let number = self.instance() + 1;
        match (self, self.first()) {
            (_, Self::Osc1) => format!("Oscillator {number}"),
            (_, Self::Lfo1) => format!("LFO {number}"),
            (_, Self::Mod1) => format!("Route {number}"),
            (_, Self::Macro1) => format!("Macro {number}"),
            (Self::Filter2, _) => "Filter 2".into(),
            (Self::Amp, _) => "Amp envelope".into(),
            (Self::FilterEnv, _) => "Filter envelope".into(),
            (Self::ModEnv, _) => "Mod envelope".into(),
            (Self::Wah, _) => "Auto-wah".into(),
            (Self::Electric, _) => "Electric piano".into(),
            (Self::Eq, _) => "EQ".into(),
            (Self::Arp, _) => "Arpeggiator".into(),
            (Self::Second, _) => "Split and layer".into(),
            _ => format!("{self:?}"),
        }
    }
}

/// Declares a kind of section. Each row is: key, label, kind, default, help.
macro_rules! section {
    ($name:ident from $first:ident { $($field:ident: $key:literal, $label:literal, $kind:expr, $default:expr, $help:literal;)+ }) => {
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        #[allow(dead_code, reason = "some fields are only ever reached through the table")]
        pub enum $name { $($field),+ }

        impl $name {
            pub(in crate::patch) const SPECS: &[Spec] =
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
pub(super) use section;
