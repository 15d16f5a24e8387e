//! Naming a parameter: its section, its id and its place among all the others.

use super::spec::{Kind, Spec, Text};
use super::table;
use crate::choice::{Choice, choices};

choices! {
    /// The part of an id before the dot.
    Section {
        Osc1 = "osc1", Osc2 = "osc2", Mix = "mix", Filter = "filter",
        Amp = "amp", FilterEnv = "filter_env", ModEnv = "mod_env", Lfo1 = "lfo1", Lfo2 = "lfo2", Voice = "voice",
        Mod1 = "mod1", Mod2 = "mod2", Mod3 = "mod3", Mod4 = "mod4", Mod5 = "mod5", Mod6 = "mod6", Mod7 = "mod7", Mod8 = "mod8",
        Macro1 = "macro1", Macro2 = "macro2", Macro3 = "macro3", Macro4 = "macro4",
        Drive = "drive", Chorus = "chorus", Delay = "delay", Reverb = "reverb", Output = "output",
        Arp = "arp", Tempo = "tempo", Second = "second", Tone = "tone",
    }
}

/// Where modulation of a parameter takes effect.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Reach {
    Voice,
    Effects,
}

impl Section {
    /// The parameters of this kind of section, and the first section of that kind.
    const fn kind(self) -> (&'static [Spec], Self) {
        use Section::*;
        match self {
            Osc1 | Osc2 => (table::Osc::SPECS, Osc1),
            Amp | FilterEnv | ModEnv => (table::Env::SPECS, Amp),
            Lfo1 | Lfo2 => (table::Lfo::SPECS, Lfo1),
            Mod1 | Mod2 | Mod3 | Mod4 | Mod5 | Mod6 | Mod7 | Mod8 => (table::Route::SPECS, Mod1),
            Macro1 | Macro2 | Macro3 | Macro4 => (table::Macro::SPECS, Macro1),
            Mix => (table::Mix::SPECS, self),
            Filter => (table::Filter::SPECS, self),
            Voice => (table::Voice::SPECS, self),
            Drive => (table::Drive::SPECS, self),
            Chorus => (table::Chorus::SPECS, self),
            Delay => (table::Delay::SPECS, self),
            Reverb => (table::Reverb::SPECS, self),
            Output => (table::Output::SPECS, self),
            Arp => (table::Arp::SPECS, self),
            Tempo => (table::Tempo::SPECS, self),
            Second => (table::Second::SPECS, self),
            Tone => (table::Tone::SPECS, self),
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

    /// Counts from zero among the sections of the same kind.
    pub fn instance(self) -> usize {
        self as usize - self.kind().1 as usize
    }

    pub fn title(self) -> String {
        let number = self.instance() + 1;
        match (self, self.kind().1) {
            (_, Self::Osc1) => format!("Oscillator {number}"),
            (_, Self::Lfo1) => format!("LFO {number}"),
            (_, Self::Mod1) => format!("Route {number}"),
            (_, Self::Macro1) => format!("Macro {number}"),
            (Self::Amp, _) => "Amp envelope".into(),
            (Self::FilterEnv, _) => "Filter envelope".into(),
            (Self::ModEnv, _) => "Mod envelope".into(),
            (Self::Arp, _) => "Arpeggiator".into(),
            (Self::Second, _) => "Split and layer".into(),
            _ => format!("{self:?}"),
        }
    }
}

/// One parameter. Its index is never stored in a file; its id is.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Param(u8);

static INDEX: [(Section, &Spec); Param::COUNT] = {
    let mut index = [(Section::Osc1, &table::Osc::SPECS[0]); Param::COUNT];
    let mut number = 0;
    while number < Section::ALL.len() {
        let (section, mut field) = (Section::ALL[number], 0);
        while field < section.kind().0.len() {
            index[section.start() + field] = (section, &section.kind().0[field]);
            field += 1;
        }
        number += 1;
    }
    assert!(Param::COUNT <= u8::MAX as usize);
    index
};

impl Param {
    pub const COUNT: usize = Section::Tone.start() + Section::Tone.kind().0.len();

    #[inline(always)]
    pub const fn at(index: usize) -> Self {
        Self(index as u8)
    }

    #[inline(always)]
    pub const fn index(self) -> usize {
        self.0 as usize
    }

    pub fn all() -> impl Iterator<Item = Self> {
        (0..Self::COUNT).map(Self::at)
    }

    pub fn from_id(id: &str) -> Option<Self> {
        let id = id.trim().replace('-', "_");
        let (section, key) = id.split_once('.')?;
        Section::from_name(section)?.params().find(|param| param.key().eq_ignore_ascii_case(key))
    }

    pub fn id(self) -> String {
        format!("{}.{}", self.section().name(), self.key())
    }

    pub fn section(self) -> Section {
        INDEX[self.index()].0
    }

    pub fn instance(self) -> usize {
        self.section().instance()
    }

    fn spec(self) -> &'static Spec {
        INDEX[self.index()].1
    }

    pub fn key(self) -> &'static str {
        self.spec().key
    }

    pub fn label(self) -> &'static str {
        self.spec().label
    }

    pub fn help(self) -> &'static str {
        self.spec().help
    }

    pub fn kind(self) -> &'static Kind {
        &self.spec().kind
    }

    pub fn default(self) -> f32 {
        table::OWN_DEFAULTS.iter().find(|(param, _)| *param == self).map_or(self.spec().default, |own| own.1)
    }

    pub fn default_text(self) -> &'static str {
        if matches!(self.kind(), Kind::Text(Text::Wave)) { "saw" } else { "" }
    }

    /// `None` for a parameter that cannot be modulated.
    pub fn reach(self) -> Option<Reach> {
        let Kind::Number(_) = self.kind() else { return None };
        match self.section().kind().1 {
            Section::Osc1
            | Section::Mix
            | Section::Filter
            | Section::Amp
            | Section::Lfo1
            | Section::Voice
            | Section::Tone => Some(Reach::Voice),
            Section::Drive | Section::Chorus | Section::Delay | Section::Reverb | Section::Output => {
                Some(Reach::Effects)
            }
            _ => None,
        }
    }

    /// Everything that can be modulated.
    pub fn targets() -> impl Iterator<Item = Self> {
        Self::all().filter(|param| param.reach().is_some())
    }

    pub fn as_target(self) -> f32 {
        f32::from(self.0) + 1.0
    }

    pub fn from_target(value: f32) -> Option<Self> {
        (value as usize).checked_sub(1).filter(|&index| index < Self::COUNT).map(Self::at)
    }
}
