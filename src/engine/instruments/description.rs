//! What an instrument says of itself, so that nothing outside its folder needs to know it.

use super::Instrument;
use crate::choice::Choice;
use crate::engine::sound::{Sound, Tables};
use crate::patch::{Param, Patch, Section, Source};

pub struct Description {
    /// Heads its pages, such as "Piano".
    pub family: &'static str,
    /// The first of each kind of section that does nothing while another instrument plays.
    pub sections: &'static [Section],
    /// Takes a sound, a sample rate and a seed. This is where it allocates all that it will need.
    pub build: fn(&Sound, f32, u64) -> Box<dyn Instrument>,
    /// Why a slider does nothing while this instrument plays, beyond the reasons that hold for all.
    pub idle: fn(&Slider) -> Reason,
    /// How one of its own sliders shows, where that depends on what is loaded.
    pub appearance: fn(&Slider) -> Appearance,
    /// Those that a player reaches for first, the most wanted first.
    pub essentials: &'static [Param],
    /// Its attack and its release, if it has them.
    pub envelope: &'static [Param],
    /// A mutation leaves these alone, since they would put it out of tune.
    pub tuning: &'static [Param],
    /// The synth has none, for it has several pages with pictures of their own.
    pub page: Option<Page>,
}

pub struct Page {
    pub name: &'static str,
    /// Its sliders, each group under its heading.
    pub groups: fn() -> Vec<(String, Vec<Param>)>,
    /// Draws a sound. The function gives each parameter's value, where modulation has it now.
    pub figure: fn(&Patch, &Tables, &dyn Fn(Param) -> f32) -> Figure,
}

/// A whole section as one group of sliders.
pub fn group(section: Section) -> (String, Vec<Param>) {
    (section.title(), section.params().collect())
}

pub struct Figure {
    pub drawing: Drawing,
    pub caption: String,
}

pub enum Drawing {
    /// Those `behind` are drawn faintly.
    Strokes { behind: Vec<Stroke>, front: Vec<Stroke> },
    /// The organ's, which the mouse can pull.
    Drawbars,
}

/// Coordinates run from 0 to 1, from the bottom left.
pub enum Stroke {
    Upright {
        x: f32,
        from: f32,
        to: f32,
    },
    Level {
        y: f32,
        from: f32,
        to: f32,
    },
    /// Evenly spaced heights across the whole width.
    Curve(Vec<f32>),
}

#[derive(Debug, PartialEq)]
pub enum Appearance {
    Usual,
    Absent,
    /// With a name, and a value in words.
    Named(String, String),
    /// Its values from 1 on have these names. It shows the place of the one that holds, whatever its own value.
    OneOf(Vec<String>, Option<usize>),
}

/// Why moving a slider would change nothing; `None` if it acts.
pub type Reason = Option<&'static str>;

/// The first reason that holds.
pub fn first<const N: usize>(reasons: [(bool, &'static str); N]) -> Reason {
    reasons.into_iter().find(|(holds, _)| *holds).map(|(_, reason)| reason)
}

/// One parameter of a sound, which may be idle.
pub struct Slider<'a> {
    pub patch: &'a Patch,
    pub tables: &'a Tables,
    pub param: Param,
    /// Of its section, among those of that kind.
    pub instance: usize,
}

impl Slider<'_> {
    pub fn is(&self, param: impl Into<Param>) -> bool {
        self.param == param.into()
    }

    pub fn has<C: Choice>(&self, param: impl Into<Param>, option: C) -> bool {
        self.patch.values.choice::<C>(param) == option
    }

    pub fn is_zero(&self, param: impl Into<Param>) -> bool {
        self.patch.values.is_zero(param)
    }

    pub fn is_used(&self, source: Source) -> bool {
        self.patch.values.routes().any(|(route, _)| self.patch.values.listens(route, source))
    }
}
