//! What the table says of each parameter: ids, names, defaults and reach.

use super::param::Param;
use super::section::Reach;
use super::spec::{Kind, Spec, Text};
use super::table::{self, Section};
use crate::choice::Choice;
use crate::text::{excerpt, suggestion};

/// Each parameter's section, its row, and its place in the section.
static INDEX: [(Section, &Spec, usize); Param::COUNT] = {
    let mut index = [(Section::Osc1, &table::Osc::SPECS[0], 0); Param::COUNT];
    let mut number = 0;
    while number < Section::ALL.len() {
        let (section, mut field) = (Section::ALL[number], 0);
        while field < section.kind().0.len() {
            index[section.start() + field] = (section, &section.kind().0[field], field);
            field += 1;
        }
        number += 1;
    }
    index
};

impl Section {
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
        let is_one_of_several =
            self.instance() > 0 || Self::ALL.get(self.index() + 1).is_some_and(|next| next.first() == self);
        match self {
            Self::Amp => "Amp envelope".into(),
            Self::FilterEnv => "Filter envelope".into(),
            Self::ModEnv => "Mod envelope".into(),
            _ if is_one_of_several && self != Self::Filter => format!("{} {}", self.kind_title(), self.instance() + 1),
            _ => self.kind_title().into(),
        }
    }
}

impl Param {
    pub const COUNT: usize = {
        let last = Section::ALL[Section::ALL.len() - 1];
        last.start() + last.kind().0.len()
    };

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
        let (section, spec, field) = INDEX[self.index()];
        section.routing()(field, &spec.kind)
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
