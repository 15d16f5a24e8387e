//! What the table says of each parameter: ids, names, defaults and reach.

use super::param::Param;
use super::section::Section;
use super::spec::{Kind, Spec, Text};
use super::table;
use crate::choice::Choice;
use crate::text::{excerpt, suggestion};

/// Where modulation of a parameter takes effect.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Reach {
    Voice,
    /// In what all voices have in common: the effects, the arpeggiator, an instrument's body.
    Shared,
}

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
    index
};

impl Param {
    pub const COUNT: usize = Section::Tone.start() + Section::Tone.kind().0.len();

    pub fn all() -> impl Iterator<Item = Self> {
        (0..Self::COUNT).map(Self::at)
    }

    pub fn from_id(id: &str) -> Option<Self> {
        let id = id.trim().replace('-', "_");
        if id.eq_ignore_ascii_case("organ.drawbars") {
            return Some(table::Organ::drawbar(0));
        }
        let (section, key) = id.split_once('.')?;
        Section::from_name(section)?.params().find(|param| param.key().eq_ignore_ascii_case(key))
    }

    /// The same, with an error that suggests what was meant.
    pub(super) fn find(id: &str) -> Result<Self, String> {
        Self::from_id(id).ok_or_else(|| {
            let hint = suggestion(id.trim(), Self::all().map(Self::id));
            format!("unknown parameter \"{}\"{hint}", excerpt(id.trim()))
        })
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

    /// With its section, for where that is not clear: "Filter cutoff".
    pub fn title(self) -> String {
        match (self.section().title(), self.label()) {
            (section, label) if section == label => section,
            (section, label) => format!("{section} {}", label.to_lowercase()),
        }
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
        use Section::*;
        match (self.section().first(), self.kind()) {
            (Mod1 | Macro1 | Tempo | Second, _) | (_, Kind::Text(_)) => None,
            (Piano, _) if self < table::Piano::PedalNoise.into() => Some(Reach::Voice),
            (Osc1 | Mix | Filter | Filters | Amp | Lfo1 | Voice | Electric | Sample | Tone, Kind::Number(_)) => {
                Some(Reach::Voice)
            }
            (Arp, _) | (Organ, Kind::Whole(_)) | (_, Kind::Number(_)) => Some(Reach::Shared),
            _ if self == table::Rotary::Speed.into() => Some(Reach::Shared),
            _ => None,
        }
    }

    /// Everything that can be modulated.
    pub fn targets() -> impl Iterator<Item = Self> {
        Self::all().filter(|param| param.reach().is_some())
    }

    pub fn as_target(self) -> f32 {
        (self.index() + 1) as f32
    }

    pub fn from_target(value: f32) -> Option<Self> {
        (value as usize).checked_sub(1).filter(|&index| index < Self::COUNT).map(Self::at)
    }
}
