//! What the table says about one parameter.

use super::unit::Unit;
use crate::choice::Choice;

pub struct Spec {
    pub key: &'static str,
    pub label: &'static str,
    pub kind: Kind,
    pub default: f32,
    pub help: &'static str,
}

#[derive(Debug)]
pub enum Kind {
    /// Continuous: smoothed when edited, and open to modulation.
    Number(Scale),
    Whole(Scale),
    Choice(&'static [&'static str]),
    /// Another parameter, stored as its index plus one; zero is none.
    Target,
    Text(Text),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Text {
    Wave,
    Harmonics,
    /// Of an LFO.
    Points,
    /// Of the arpeggiator.
    Rhythm,
    /// Of the effects.
    Order,
    Preset,
    /// A SoundFont, an SFZ file or a sound file, and one instrument in it.
    SampleFile,
    SamplePreset,
    Name,
}

impl Text {
    /// Whether it is typed, and not chosen from a list.
    pub fn is_typed(self) -> bool {
        !matches!(self, Self::Wave | Self::Preset | Self::SampleFile | Self::SamplePreset)
    }
}

/// How a slider's travel is spread over its range.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Taper {
    Linear,
    Log,
    /// Nearly logarithmic, but able to reach zero.
    Quartic,
}

#[derive(Clone, Copy, Debug)]
pub struct Scale {
    pub min: f32,
    pub max: f32,
    pub taper: Taper,
    pub unit: Unit,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Step {
    Coarse,
    Fine,
}

impl Scale {
    /// The value at a position from 0 to 1.
    pub fn at(&self, position: f32) -> f32 {
        match self.taper {
            _ if position >= 1.0 => self.max,
            _ if position <= 0.0 => self.min,
            Taper::Linear => self.min + (self.max - self.min) * position,
            Taper::Log => self.min * (self.max / self.min).powf(position),
            Taper::Quartic => self.max * position.powi(4),
        }
    }

    pub fn position(&self, value: f32) -> f32 {
        match self.taper {
            Taper::Linear => (value - self.min) / (self.max - self.min),
            Taper::Log => (value / self.min).ln() / (self.max / self.min).ln(),
            Taper::Quartic => (value / self.max).sqrt().sqrt(),
        }
    }

    /// The nearest value that reads well: four digits, or a multiple of a fine step.
    pub(super) fn tidy(&self, value: f32) -> f32 {
        let per_unit = match self.taper {
            Taper::Linear => self.steps_per_unit(Step::Fine),
            _ if value < 1e-6 => return 0.0,
            _ => 10f64.powi(3 - value.log10().floor() as i32),
        };
        (((f64::from(value) * per_unit).round() / per_unit) as f32 + 0.0).clamp(self.min, self.max)
    }

    fn steps_per_unit(&self, step: Step) -> f64 {
        let coarse = if self.unit == Unit::Fraction { 50.0 } else { 1.0 };
        if step == Step::Fine { coarse * 10.0 } else { coarse }
    }

    pub(super) fn step(&self, value: f32, direction: i32, step: Step) -> f32 {
        if self.taper == Taper::Linear {
            return self.tidy(value + (f64::from(direction) / self.steps_per_unit(step)) as f32);
        }
        let travel = if step == Step::Fine { 1.0 / 600.0 } else { 1.0 / 60.0 };
        let stepped = self.at(self.position(value) + direction as f32 * travel);
        // The very start of a quartic slider is too short to matter or to show.
        let shortest = if self.taper == Taper::Quartic { 1e-4 } else { 0.0 };
        match direction {
            1.. => self.tidy(stepped.max(shortest)),
            _ if stepped < shortest => 0.0,
            _ => self.tidy(stepped),
        }
    }

    pub(super) fn display(&self, value: f32) -> String {
        self.unit.display(value, self.min < 0.0)
    }

    /// Gives a bare number the unit that the value `shown` has on screen.
    ///
    /// A number that fits the slider only in its smaller unit takes that: 750 over "2 kHz" is 750 Hz.
    pub fn with_shown_unit(&self, typed: &str, shown: f32) -> String {
        let typed = typed.trim();
        if Unit::Count.parse(typed).is_none() {
            return typed.to_owned();
        }
        let [first, smaller] = [shown, self.min].map(|value| format!("{typed} {}", self.unit.symbol(value)));
        let fits = |text: &str| self.unit.parse(text).is_some_and(|value| (self.min..=self.max).contains(&value));
        if !fits(&first) && fits(&smaller) { smaller } else { first }
    }

    pub fn range(&self) -> String {
        format!("{} to {}", self.display(self.min), self.display(self.max))
    }
}

pub(super) const fn linear(min: f32, max: f32, unit: Unit) -> Kind {
    Kind::Number(Scale { min, max, taper: Taper::Linear, unit })
}

pub(super) const fn log(min: f32, max: f32, unit: Unit) -> Kind {
    Kind::Number(Scale { min, max, taper: Taper::Log, unit })
}

pub(super) const fn time(max: f32) -> Kind {
    Kind::Number(Scale { min: 0.0, max, taper: Taper::Quartic, unit: Unit::Seconds })
}

pub(super) const fn whole(min: i16, max: i16, unit: Unit) -> Kind {
    Kind::Whole(Scale { min: min as f32, max: max as f32, taper: Taper::Linear, unit })
}

pub(super) const SHARE: Kind = linear(0.0, 1.0, Unit::Fraction);
pub(super) const SIGNED_SHARE: Kind = linear(-1.0, 1.0, Unit::Fraction);

impl Kind {
    pub(super) const fn choice<C: Choice>() -> Self {
        Self::Choice(C::NAMES)
    }
}
