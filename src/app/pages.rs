//! The pages of the editor, and which parameters stand where.

use std::sync::LazyLock;

use crate::choice::{Choice, choices};
use crate::patch::{self, Env, FilterMode, Macro, Param, Patch, Section};

choices! {
    Page {
        Main = "Main", Osc = "Osc", Mix = "Mix", Filter = "Filter", Env = "Env", Lfo = "LFO", Mod = "Mod", Fx = "FX",
        Play = "Play", Arp = "Arp", Setup = "Setup",
    }
}

/// What is drawn beside a group of sliders. Numbers count from zero.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Picture {
    Wave(usize),
    Levels,
    Filter,
    Envelope(usize),
    Lfo(usize),
    Routes,
    Drive,
    Chorus,
    Delay,
    Reverb,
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
    /// Setup has none: its rows are not parameters.
    pub fn cards(self, patch: &Patch) -> &'static [Card] {
        static CARDS: LazyLock<Vec<[Vec<Card>; 2]>> =
            LazyLock::new(|| Page::ALL.iter().map(|page| [false, true].map(|filtered| page.build(filtered))).collect());
        &CARDS[self.index()][usize::from(patch.values.choice::<FilterMode>(patch::Filter::Mode) != FilterMode::Off)]
    }

    pub fn params(self, patch: &Patch) -> impl Iterator<Item = Param> + use<> {
        self.cards(patch).iter().flat_map(|card| &card.params).copied()
    }

    /// The main page mixes sections, so there a label such as "Mix" would not do.
    pub fn label(self, param: Param) -> &'static str {
        match (self, param.section()) {
            (Self::Main, Section::Chorus) => "Chorus",
            (Self::Main, Section::Delay) => "Delay",
            (Self::Main, Section::Reverb) => "Reverb",
            _ => param.label(),
        }
    }

    fn build(self, filtered: bool) -> Vec<Card> {
        use Section::*;
        let card = |column, title: &str, params: &[Param], picture| Card {
            title: title.into(),
            params: params.into(),
            picture,
            column,
        };
        let whole = |column, section: Section, picture| {
            card(column, &section.title(), &section.params().collect::<Vec<_>>(), picture)
        };
        match self {
            Self::Main => {
                let tone = [
                    if filtered { patch::Filter::Cutoff.into() } else { patch::Tone::Brightness.into() },
                    patch::Filter::Resonance.into(),
                    Env::Attack.of(0),
                    Env::Release.of(0),
                ];
                let space = [
                    patch::Chorus::Mix.into(),
                    patch::Delay::Mix.into(),
                    patch::Reverb::Mix.into(),
                    patch::Output::Level.into(),
                ];
                vec![
                    card(0, "Macros", &[0, 1, 2, 3].map(|index| Macro::Value.of(index)), Picture::Wave(0)),
                    card(1, "Tone", &tone, Picture::Filter),
                    card(2, "Space", &space, Picture::Stereo),
                ]
            }
            Self::Osc => vec![whole(0, Osc1, Picture::Wave(0)), whole(1, Osc2, Picture::Wave(1))],
            Self::Mix => vec![whole(0, Mix, Picture::Levels), whole(1, Output, Picture::Stereo)],
            Self::Filter => vec![
                whole(0, Filter, Picture::Filter),
                whole(1, FilterEnv, Picture::Envelope(1)),
                whole(1, Tone, Picture::Filter),
            ],
            Self::Env => [Amp, FilterEnv, ModEnv]
                .into_iter()
                .enumerate()
                .map(|(i, section)| whole(i, section, Picture::Envelope(i)))
                .collect(),
            Self::Lfo => vec![whole(0, Lfo1, Picture::Lfo(0)), whole(1, Lfo2, Picture::Lfo(1))],
            Self::Mod => Section::ALL[Mod1.index()..=Macro4.index()]
                .iter()
                .map(|&section| whole(0, section, Picture::Routes))
                .collect(),
            Self::Fx => vec![
                whole(0, Drive, Picture::Drive),
                whole(0, Chorus, Picture::Chorus),
                whole(1, Delay, Picture::Delay),
                whole(2, Reverb, Picture::Reverb),
            ],
            Self::Play => {
                let all: Vec<_> = Voice.params().collect();
                let from = |field: patch::Voice| field as usize;
                let (pitch, touch) = (from(patch::Voice::BendRange), from(patch::Voice::Velocity));
                vec![
                    card(0, "Voices", &all[..pitch], Picture::Glide),
                    card(1, "Pitch", &all[pitch..touch], Picture::Lfo(0)),
                    card(2, "Touch and pan", &all[touch..], Picture::Touch),
                ]
            }
            Self::Arp => {
                let arp: Vec<_> = Arp.params().chain([patch::Tempo::Bpm.into()]).collect();
                vec![card(0, &Arp.title(), &arp, Picture::Arpeggio), whole(1, Second, Picture::Zones)]
            }
            Self::Setup => Vec::new(),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_parameter_is_on_a_page() {
        for param in Param::all() {
            assert!(
                Page::ALL.iter().any(|page| page.params(&Patch::default()).any(|other| other == param)),
                "{}",
                param.id()
            );
        }
    }
}
