//! The lists in a patch: the points of each LFO, the arpeggiator's rhythm and the order of the effects.

use std::fmt;
use std::str::FromStr;

use super::kind::parse_choice;
use super::param::Param;
use super::table::Section;
use super::table::{self, Arp, LFOS, Lfo};
use super::{Patch, Unit};
use crate::choice::{Choice, choices};
use crate::dsp::lfo::{MOST_POINTS, Points};
use crate::text::excerpt;

pub const MOST_STEPS: usize = 32;

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Patterns {
    pub points: [Points; LFOS],
    pub rhythm: Rhythm,
    pub order: Order,
}

impl Patch {
    pub fn patterns(&self) -> Patterns {
        Patterns {
            points: std::array::from_fn(|lfo| self.text(Lfo::Points.of(lfo)).parse().unwrap_or(Points::new(&[]))),
            rhythm: self.text(Arp::Pattern).parse().unwrap_or(Rhythm::new(&[])),
            order: self.text(table::Effects::Order).parse().unwrap_or_default(),
        }
    }
}

pub(super) fn items(text: &str) -> impl Iterator<Item = &str> {
    text.split(|c: char| c.is_whitespace() || c == ',').filter(|item| !item.is_empty())
}

impl FromStr for Points {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let level = |item| {
            let level = Unit::Fraction.parse(item).filter(|level| level.abs() <= 1.0);
            level.ok_or_else(|| format!("expected a level from -1 to 1, found \"{}\"", excerpt(item)))
        };
        match items(text).map(level).collect::<Result<Vec<_>, _>>()? {
            levels if levels.len() > MOST_POINTS => {
                Err(format!("expected at most {MOST_POINTS} levels, found {}", levels.len()))
            }
            levels => Ok(Self::new(&levels)),
        }
    }
}

impl fmt::Display for Points {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str(&Vec::from_iter(self.levels().iter().map(f32::to_string)).join(" "))
    }
}

choices! {
    /// One step of a rhythm, from the least to the most.
    Beat { Rest = ".", Tie = "-", Note = "x", Accent = "X" }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Rhythm {
    beats: [Beat; MOST_STEPS],
    count: usize,
}

impl Rhythm {
    /// Without any beats, it is a note on each of eight steps.
    pub fn new(given: &[Beat]) -> Self {
        let count = if given.is_empty() { 8 } else { given.len().min(MOST_STEPS) };
        Self { beats: std::array::from_fn(|step| given.get(step).copied().unwrap_or(Beat::Note)), count }
    }

    pub fn beats(&self) -> &[Beat] {
        &self.beats[..self.count]
    }

    pub fn at(&self, step: usize) -> Beat {
        self.beats[step % self.count]
    }

    /// How many ties follow a step.
    pub fn ties(&self, step: usize) -> usize {
        (1..self.count).take_while(|later| self.at(step + later) == Beat::Tie).count()
    }
}

impl FromStr for Rhythm {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let beat = |sign: char| {
            let found = Beat::ALL.iter().copied().find(|beat| beat.name().starts_with(sign));
            found.ok_or_else(|| format!("expected x, X, . or -, found \"{}\"", excerpt(&sign.to_string())))
        };
        match text.chars().filter(|&c| !c.is_whitespace() && c != '|').map(beat).collect::<Result<Vec<_>, _>>()? {
            beats if beats.len() > MOST_STEPS => {
                Err(format!("expected at most {MOST_STEPS} steps, found {}", beats.len()))
            }
            beats => Ok(Self::new(&beats)),
        }
    }
}

impl fmt::Display for Rhythm {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let fours = self.beats().chunks(4).map(|four| String::from_iter(four.iter().map(|beat| beat.name())));
        f.write_str(&Vec::from_iter(fours).join(" "))
    }
}

choices! {
    /// In their usual order.
    EffectKind {
        Wah = "wah", Compressor = "compressor", Drive = "drive", Eq = "eq", Phaser = "phaser", Flanger = "flanger",
        Chorus = "chorus", Ensemble = "ensemble", Tremolo = "tremolo", Rotary = "rotary",
        Delay = "delay", Reverb = "reverb",
    }
}

impl EffectKind {
    pub fn section(self) -> Section {
        Section::ALL[Section::Wah.index() + self.index()]
    }

    /// The sliders that bring it in. It is off while all of them are zero.
    pub fn levels(self) -> impl Iterator<Item = Param> {
        let bands = [table::Eq::Low, table::Eq::Mid, table::Eq::High].map(Param::from);
        let is_level =
            move |&(place, param): &(usize, Param)| if self == Self::Eq { bands.contains(&param) } else { place == 0 };
        self.section().params().enumerate().filter(is_level).map(|(_, param)| param)
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Order(pub [EffectKind; EffectKind::ALL.len()]);

impl Default for Order {
    fn default() -> Self {
        Self(std::array::from_fn(|place| EffectKind::ALL[place]))
    }
}

/// Those that are named share out their own places, so that a new kind of effect changes no stored order.
impl FromStr for Order {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let named: Vec<_> = items(text).map(|name| parse_choice(EffectKind::NAMES, name)).collect::<Result<_, _>>()?;
        let (mut order, mut places) = (Self::default(), named.clone());
        places.sort_unstable();
        if let Some(twice) = places.windows(2).find(|pair| pair[0] == pair[1]) {
            return Err(format!("{} is given twice", EffectKind::NAMES[twice[0]]));
        }
        for (place, index) in places.into_iter().zip(named) {
            order.0[place] = EffectKind::ALL[index];
        }
        Ok(order)
    }
}

/// Only those that are out of their usual places.
impl fmt::Display for Order {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let moved = self.0.iter().zip(EffectKind::ALL).filter(|(here, usual)| here != usual);
        f.write_str(&Vec::from_iter(moved.map(|(effect, _)| effect.name())).join(" "))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_effect_has_the_section_of_its_name() {
        assert!(EffectKind::ALL.iter().all(|effect| effect.section().name() == effect.name()));
    }

    #[test]
    fn lists_are_tidied_as_they_are_typed_and_mistakes_are_named() {
        let typed = |assignment: &str| {
            let mut patch = Patch::default();
            let outcome = patch.assign(assignment).map_err(|error| error.to_string());
            outcome.map(|_| patch.text(super::super::find(assignment.split('=').next().unwrap()).unwrap()).to_owned())
        };
        for (assignment, kept) in [
            ("lfo3.points=1, 50%  -0.25", "1 0.5 -0.25"),
            ("lfo3.points= ", ""),
            ("arp.pattern=X.x|x--", "X.xx --"),
            ("effects.order=Reverb, chorus drive", "reverb drive"),
            ("effects.order=drive reverb", ""),
        ] {
            assert_eq!(typed(assignment).as_deref(), Ok(kept));
        }
        for (assignment, cause) in [
            ("lfo1.points=0 1.5", "from -1 to 1, found \"1.5\""),
            (&format!("lfo1.points={}", "0 ".repeat(33)), "at most 32 levels, found 33"),
            ("arp.pattern=xo", "found \"o\""),
            (&format!("arp.pattern={}", "x".repeat(33)), "at most 32 steps"),
            ("effects.order=eq revrb", "did you mean \"reverb\""),
            ("effects.order=eq wah eq", "eq is given twice"),
        ] {
            assert!(typed(assignment).unwrap_err().contains(cause), "{assignment}");
        }
    }
}
