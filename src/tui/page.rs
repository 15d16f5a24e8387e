//! The pages of the editor.

use crate::choice::Choice;
use crate::engine::describe;
use crate::patch::InstrumentKind;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Page {
    Main,
    Osc,
    Mix,
    Filter,
    Env,
    Harmonics,
    /// The one that an instrument describes for itself. It goes by the first instrument of its family.
    Own(InstrumentKind),
    Instrument,
    Lfo,
    Routes,
    Macros,
    Shapes,
    Space,
    Motion,
    Colour,
    Order,
    Voice,
    Arp,
    Pattern,
    Split,
    Scenes,
    Zones,
    Song,
    Master,
    Midi,
    Setup,
}

/// A row of a page, counted from zero.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Cursor {
    pub page: Page,
    pub place: usize,
}

impl Page {
    /// In the order that Tab takes.
    pub fn all() -> impl Iterator<Item = Self> {
        use Page::*;
        let own = InstrumentKind::ALL
            .iter()
            .map(|&kind| Own(kind))
            .filter(|&page| matches!(page, Own(kind) if Self::first_of(kind) == page));
        let common =
            [Instrument, Lfo, Routes, Macros, Shapes, Space, Motion, Colour, Order, Voice, Arp, Pattern, Split];
        [Main, Osc, Mix, Filter, Env, Harmonics]
            .into_iter()
            .chain(own)
            .chain(common)
            .chain([Scenes, Zones, Song, Master, Midi, Setup])
    }

    pub fn first_of(instrument: InstrumentKind) -> Self {
        let is_kin = |kind: &&InstrumentKind| describe(**kind).family == describe(instrument).family;
        let first = InstrumentKind::ALL.iter().find(is_kin).filter(|_| describe(instrument).page.is_some());
        first.map_or(Self::Osc, |&kind| Self::Own(kind))
    }

    pub fn name(self) -> String {
        match self {
            Self::Own(kind) => describe(kind).page.as_ref().map_or("", |page| page.name).into(),
            Self::Instrument => "Type".into(),
            Self::Lfo => "LFO".into(),
            Self::Midi => "MIDI".into(),
            _ => format!("{self:?}"),
        }
    }

    /// Its heading in the tab bar. An instrument's own pages stand under its name.
    pub fn group(self, playing: InstrumentKind) -> &'static str {
        match self {
            Self::Main => "Main",
            Self::Lfo | Self::Routes | Self::Macros | Self::Shapes => "Mod",
            Self::Space | Self::Motion | Self::Colour | Self::Order => "FX",
            Self::Voice | Self::Arp | Self::Pattern | Self::Split => "Play",
            Self::Scenes | Self::Zones | Self::Song => "Set",
            Self::Master | Self::Midi => "Gig",
            Self::Setup => "Setup",
            _ => describe(self.owner().unwrap_or(playing)).family,
        }
    }

    /// Whether it is not another instrument's own.
    pub fn serves(self, instrument: InstrumentKind) -> bool {
        self.owner().is_none_or(|owner| describe(owner).family == describe(instrument).family)
    }

    fn owner(self) -> Option<InstrumentKind> {
        match self {
            Self::Osc | Self::Mix | Self::Filter | Self::Env | Self::Harmonics => Some(InstrumentKind::Synth),
            Self::Own(kind) => Some(kind),
            _ => None,
        }
    }
}
