//! The pages of the editor, and which parameters stand where.

use crate::choice::{Choice, choices};
use crate::engine::Tables;
use crate::engine::idle;
use crate::patch::{self, EffectKind, Env, InstrumentKind, MACROS, Macro, Osc, Param, Patch, Section};

choices! {
    /// In the order that Tab takes.
    Page {
        Main = "Main", Osc = "Osc", Mix = "Mix", Filter = "Filter", Env = "Env", Harmonics = "Harmonics",
        Piano = "Strings", Electric = "Pickup", Organ = "Drawbars", Sample = "Samples", Instrument = "Type",
        Lfo = "LFO", Routes = "Routes", Macros = "Macros", Shapes = "Shapes",
        Space = "Space", Motion = "Motion", Colour = "Colour", Order = "Order",
        Voice = "Voice", Arp = "Arp", Pattern = "Pattern", Split = "Split",
        Scenes = "Scenes", Zones = "Zones", Master = "Master", Midi = "MIDI", Setup = "Setup",
    }
}

/// What is drawn beside a group of sliders. Numbers count from zero.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Picture {
    /// Of whichever plays.
    Instrument,
    Partials,
    Pickup,
    Drawbars,
    Regions,
    Wave(usize),
    Levels,
    /// The response of both, and the caption of one.
    Filter(usize),
    Envelope(usize),
    Lfo(usize),
    Macro(usize),
    Effect(EffectKind),
    Stereo,
    Glide,
    Touch,
    Arpeggio,
    Zones,
}

/// Sliders under one heading.
pub struct Card {
    pub title: String,
    pub params: Vec<Param>,
    pub picture: Picture,
    /// Where the screen is wide enough for several.
    pub column: usize,
}

impl Page {
    /// Its heading in the tab bar. The instrument's own pages stand under its name.
    pub fn group(self, instrument: InstrumentKind) -> &'static str {
        match self {
            Self::Osc | Self::Mix | Self::Filter | Self::Env | Self::Harmonics => "Synth",
            Self::Piano => "Piano",
            Self::Electric => "Electric",
            Self::Organ => "Organ",
            Self::Sample => "Sampler",
            Self::Instrument => Self::first_of(instrument).group(instrument),
            Self::Lfo | Self::Routes | Self::Macros | Self::Shapes => "Mod",
            Self::Space | Self::Motion | Self::Colour | Self::Order => "FX",
            Self::Voice | Self::Arp | Self::Pattern | Self::Split => "Play",
            Self::Scenes | Self::Zones | Self::Master | Self::Midi => "Gig",
            Self::Main | Self::Setup => self.name(),
        }
    }

    pub fn first_of(instrument: InstrumentKind) -> Self {
        match instrument {
            InstrumentKind::Synth => Self::Osc,
            InstrumentKind::Piano => Self::Piano,
            InstrumentKind::Tine | InstrumentKind::Reed => Self::Electric,
            InstrumentKind::Organ => Self::Organ,
            InstrumentKind::Sample => Self::Sample,
        }
    }

    /// Whether it is not another instrument's own.
    pub fn serves(self, instrument: InstrumentKind) -> bool {
        let is_common = !(Self::Osc.index()..Self::Instrument.index()).contains(&self.index());
        is_common || self.group(instrument) == Self::Instrument.group(instrument)
    }

    /// The page and the card where a parameter is at home. A route's is its row of the table.
    pub fn home_of(param: Param, instrument: InstrumentKind) -> (Self, Option<Card>) {
        let cards = Self::ALL.iter().flat_map(|&page| page.own_cards().into_iter().map(move |card| (page, card)));
        let home =
            cards.filter(|(_, card)| card.params.contains(&param)).min_by_key(|(page, _)| !page.serves(instrument));
        home.map_or((Self::Routes, None), |(page, card)| (page, Some(card)))
    }

    /// A page whose rows are not plain parameters has none.
    pub fn cards(self, patch: &Patch, tables: &Tables) -> Vec<Card> {
        match self {
            Self::Main => main_cards(patch, tables),
            Self::Order => Vec::new(),
            _ => self.own_cards(),
        }
    }

    /// The main page mixes sections, so there a label such as "Mix" would not do.
    pub fn label(self, patch: &Patch, param: Param) -> String {
        match param.section() {
            Section::Chorus | Section::Rotary | Section::Delay | Section::Reverb if self == Self::Main => {
                param.section().title()
            }

            _ if (0..MACROS).any(|index| param == Macro::Value.of(index)) && self == Self::Main => {
                patch.macro_name(param.instance())
            }
            _ => param.label().into(),
        }
    }

    fn own_cards(self) -> Vec<Card> {
        use Section::*;
        let whole = |column, section: Section, picture| card(column, &section.title(), section.params(), picture);
        let effects = |columns: &[&[EffectKind]]| {
            let placed = columns
                .iter()
                .enumerate()
                .flat_map(|(column, effects)| effects.iter().map(move |&effect| (column, effect)));
            Vec::from_iter(placed.map(|(column, effect)| whole(column, effect.section(), Picture::Effect(effect))))
        };
        match self {
            Self::Main
            | Self::Harmonics
            | Self::Shapes
            | Self::Pattern
            | Self::Routes
            | Self::Scenes
            | Self::Zones
            | Self::Master
            | Self::Midi
            | Self::Setup => Vec::new(),
            Self::Osc => Vec::from_iter((0..).zip([Osc1, Osc2, Osc3]).map(|(i, osc)| whole(i, osc, Picture::Wave(i)))),
            Self::Piano => vec![whole(0, Piano, Picture::Partials)],
            Self::Electric => vec![whole(0, Electric, Picture::Pickup)],
            Self::Organ => vec![
                card(0, "Drawbars", Organ.params().take(patch::DRAWBARS), Picture::Drawbars),
                card(0, "Organ", Organ.params().skip(patch::DRAWBARS), Picture::Drawbars),
            ],
            Self::Sample => vec![whole(0, Sample, Picture::Regions)],
            Self::Instrument => vec![
                whole(0, Instrument, Picture::Instrument),
                whole(0, Tone, Picture::Filter(0)),
                whole(0, Output, Picture::Stereo),
            ],
            Self::Mix => vec![whole(0, Mix, Picture::Levels), whole(1, Output, Picture::Stereo)],
            Self::Filter => vec![
                whole(0, Filter, Picture::Filter(0)),
                whole(0, Tone, Picture::Filter(0)),
                whole(1, FilterEnv, Picture::Envelope(1)),
                whole(2, Filter2, Picture::Filter(1)),
                whole(2, Filters, Picture::Filter(1)),
            ],
            Self::Env => {
                Vec::from_iter((0..).zip([Amp, FilterEnv, ModEnv]).map(|(i, env)| whole(i, env, Picture::Envelope(i))))
            }
            Self::Lfo => {
                Vec::from_iter((0..).zip([Lfo1, Lfo2, Lfo3, Lfo4]).map(|(i, lfo)| whole(i / 2, lfo, Picture::Lfo(i))))
            }
            Self::Macros => {
                Vec::from_iter((0..MACROS).map(|i| whole(i / 4, Macro::Value.of(i).section(), Picture::Macro(i))))
            }
            Self::Space => effects(&[&[EffectKind::Reverb], &[EffectKind::Delay]]),
            Self::Motion => effects(&[
                &[EffectKind::Chorus, EffectKind::Ensemble],
                &[EffectKind::Phaser, EffectKind::Flanger],
                &[EffectKind::Tremolo, EffectKind::Rotary],
            ]),
            Self::Colour => {
                effects(&[&[EffectKind::Drive, EffectKind::Wah], &[EffectKind::Eq], &[EffectKind::Compressor]])
            }
            Self::Order => vec![whole(0, Effects, Picture::Stereo)],
            Self::Voice => {
                let (pitch, touch) = (patch::Voice::BendRange as usize, patch::Voice::Velocity as usize);
                vec![
                    card(0, "Voices", Voice.params().take(pitch), Picture::Glide),
                    card(1, "Pitch", Voice.params().take(touch).skip(pitch), Picture::Lfo(0)),
                    card(2, "Touch and pan", Voice.params().skip(touch), Picture::Touch),
                ]
            }
            Self::Arp => vec![whole(0, Arp, Picture::Arpeggio), whole(0, Tempo, Picture::Arpeggio)],
            Self::Split => vec![whole(0, Second, Picture::Zones)],
        }
    }
}

fn card(column: usize, title: &str, params: impl IntoIterator<Item = Param>, picture: Picture) -> Card {
    Card { title: title.into(), params: params.into_iter().collect(), picture, column }
}

/// The first few of each kind that act on this sound.
fn main_cards(patch: &Patch, tables: &Tables) -> Vec<Card> {
    use patch::{Chorus, Delay, Electric, Filter, Mix, Organ, Output, Piano, Reverb, Rotary, Sample, Tone};
    let acting = |params: &[Param]| {
        Vec::from_iter(params.iter().copied().filter(|&param| idle::reason(patch, tables, param).is_none()))
    };
    let macros = acting(&Vec::from_iter((0..MACROS).map(|index| Macro::Value.of(index))));
    let wave = [
        Osc::Wave.into(),
        Osc::Position.into(),
        Osc::Width.into(),
        Osc::Unison.into(),
        Mix::Sub.into(),
        Mix::Noise.into(),
        Piano::Hardness.into(),
        Piano::Tone.into(),
        Piano::Decay.into(),
        Piano::Detune.into(),
        Electric::Voicing.into(),
        Electric::Bark.into(),
        Electric::Hammer.into(),
        Electric::Decay.into(),
        Organ::Percussion.into(),
        Organ::Vibrato.into(),
        Organ::Click.into(),
        Organ::Overdrive.into(),
        Sample::File.into(),
        Sample::Preset.into(),
    ];
    let is_synth = patch.values.instrument() == InstrumentKind::Synth;
    let mut tone = acting(&[Filter::Cutoff.into(), Filter::Resonance.into()]);
    tone.extend(tone.is_empty().then_some(Param::from(Tone::Brightness)));
    tone.extend(acting(&[Env::Attack.of(0), Env::Release.of(0)]).into_iter().filter(|_| is_synth));
    tone.extend(acting(&[Sample::Attack.into(), Sample::Release.into(), Rotary::Speed.into()]));
    let space = [Chorus::Mix.into(), Delay::Mix.into(), Reverb::Mix.into(), Output::Level.into()];
    let (title, first) = if macros.is_empty() {
        (if is_synth { "Wave" } else { "Instrument" }, acting(&wave).into_iter().take(4).collect())
    } else {
        ("Macros", macros)
    };
    vec![
        card(0, title, first, Picture::Instrument),
        card(1, "Tone", tone, Picture::Filter(0)),
        card(2, "Space", space, Picture::Stereo),
    ]
}
