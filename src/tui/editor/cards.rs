//! Which parameters stand where on the pages of sliders.

use crate::app::App;
use crate::engine::describe;
use crate::engine::description::Appearance;
use crate::patch::{self, EffectKind, InstrumentKind, MACROS, Macro, Param, Patch, Section};
use crate::tui::page::Page;

/// What is drawn beside a group of sliders. Numbers count from zero.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Picture {
    /// Of whichever plays.
    Instrument,
    /// Of one that describes its own.
    Figure(InstrumentKind),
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

/// A page whose rows are not plain parameters has none.
pub fn on(app: &App, page: Page) -> Vec<Card> {
    match page {
        Page::Main => main_cards(app),
        Page::Order => Vec::new(),
        _ => {
            let mut cards = own_cards(page);
            cards.iter_mut().for_each(|card| card.params.retain(|&param| app.appearance(param) != Appearance::Absent));
            cards
        }
    }
}

/// The page and the card where a parameter is at home. A route has none.
pub fn home_of(param: Param, instrument: InstrumentKind) -> Option<(Page, Card)> {
    let cards = Page::all().flat_map(|page| own_cards(page).into_iter().map(move |card| (page, card)));
    cards.filter(|(_, card)| card.params.contains(&param)).min_by_key(|(page, _)| !page.serves(instrument))
}

/// The main page mixes sections, so there a label such as "Mix" would not do.
pub fn label(page: Page, patch: &Patch, param: Param) -> String {
    match param.section() {
        Section::Chorus | Section::Rotary | Section::Delay | Section::Reverb if page == Page::Main => {
            param.section().title()
        }

        _ if (0..MACROS).any(|index| param == Macro::Value.of(index)) && page == Page::Main => {
            patch.macro_name(param.instance())
        }
        _ => param.label().into(),
    }
}

fn own_cards(page: Page) -> Vec<Card> {
    use Section::*;
    let whole = |column, section: Section, picture| card(column, &section.title(), section.params(), picture);
    let effects = |columns: &[&[EffectKind]]| {
        let placed = columns
            .iter()
            .enumerate()
            .flat_map(|(column, effects)| effects.iter().map(move |&effect| (column, effect)));
        Vec::from_iter(placed.map(|(column, effect)| whole(column, effect.section(), Picture::Effect(effect))))
    };
    match page {
        Page::Main
        | Page::Harmonics
        | Page::Shapes
        | Page::Pattern
        | Page::Routes
        | Page::Scenes
        | Page::Zones
        | Page::Song
        | Page::Master
        | Page::Midi
        | Page::Setup => Vec::new(),
        Page::Osc => Vec::from_iter((0..).zip([Osc1, Osc2, Osc3]).map(|(i, osc)| whole(i, osc, Picture::Wave(i)))),
        Page::Own(kind) => {
            let groups = describe(kind).page.iter().flat_map(|page| (page.groups)());
            groups.map(|(title, params)| card(0, &title, params, Picture::Figure(kind))).collect()
        }
        Page::Instrument => vec![
            whole(0, Instrument, Picture::Instrument),
            whole(0, Tone, Picture::Filter(0)),
            whole(0, Output, Picture::Stereo),
        ],
        Page::Mix => vec![whole(0, Mix, Picture::Levels), whole(1, Output, Picture::Stereo)],
        Page::Filter => vec![
            whole(0, Filter, Picture::Filter(0)),
            whole(0, Tone, Picture::Filter(0)),
            whole(1, FilterEnv, Picture::Envelope(1)),
            whole(2, Filter2, Picture::Filter(1)),
            whole(2, Filters, Picture::Filter(1)),
        ],
        Page::Env => {
            Vec::from_iter((0..).zip([Amp, FilterEnv, ModEnv]).map(|(i, env)| whole(i, env, Picture::Envelope(i))))
        }
        Page::Lfo => {
            Vec::from_iter((0..).zip([Lfo1, Lfo2, Lfo3, Lfo4]).map(|(i, lfo)| whole(i / 2, lfo, Picture::Lfo(i))))
        }
        Page::Macros => {
            Vec::from_iter((0..MACROS).map(|i| whole(i / 4, Macro::Value.of(i).section(), Picture::Macro(i))))
        }
        Page::Space => effects(&[&[EffectKind::Reverb], &[EffectKind::Delay]]),
        Page::Motion => effects(&[
            &[EffectKind::Chorus, EffectKind::Ensemble],
            &[EffectKind::Phaser, EffectKind::Flanger],
            &[EffectKind::Tremolo, EffectKind::Rotary],
        ]),
        Page::Colour => effects(&[&[EffectKind::Drive, EffectKind::Wah], &[EffectKind::Eq], &[EffectKind::Compressor]]),
        Page::Order => vec![whole(0, Effects, Picture::Stereo)],
        Page::Voice => {
            let (pitch, touch) = (patch::Voice::BendRange as usize, patch::Voice::Velocity as usize);
            vec![
                card(0, "Voices", Voice.params().take(pitch), Picture::Glide),
                card(1, "Pitch", Voice.params().take(touch).skip(pitch), Picture::Lfo(0)),
                card(2, "Touch and pan", Voice.params().skip(touch), Picture::Touch),
            ]
        }
        Page::Arp => vec![whole(0, Arp, Picture::Arpeggio), whole(0, Tempo, Picture::Arpeggio)],
        Page::Split => vec![whole(0, Second, Picture::Zones)],
    }
}

fn card(column: usize, title: &str, params: impl IntoIterator<Item = Param>, picture: Picture) -> Card {
    Card { title: title.into(), params: params.into_iter().collect(), picture, column }
}

/// The first few of each kind that act on this sound.
fn main_cards(app: &App) -> Vec<Card> {
    use patch::{Chorus, Delay, Filter, Output, Reverb, Rotary, Tone};
    let acting = |params: &[Param]| Vec::from_iter(params.iter().copied().filter(|&param| app.idle(param).is_none()));
    let (kind, macros) =
        (app.patch().values.instrument(), acting(&Vec::from_iter((0..MACROS).map(|index| Macro::Value.of(index)))));
    let mut tone = acting(&[Filter::Cutoff.into(), Filter::Resonance.into()]);
    tone.extend(tone.is_empty().then_some(Param::from(Tone::Brightness)));
    tone.extend(acting(&[describe(kind).envelope, &[Rotary::Speed.into()]].concat()));
    let space = [Chorus::Mix.into(), Delay::Mix.into(), Reverb::Mix.into(), Output::Level.into()];
    let (title, first) = if macros.is_empty() {
        (
            if kind == InstrumentKind::Synth { "Wave" } else { "Instrument" },
            acting(describe(kind).essentials).into_iter().take(4).collect(),
        )
    } else {
        ("Macros", macros)
    };
    vec![
        card(0, title, first, Picture::Instrument),
        card(1, "Tone", tone, Picture::Filter(0)),
        card(2, "Space", space, Picture::Stereo),
    ]
}
