//! Moving, showing and reading a value of any kind.

use super::param::Param;
use super::spec::{Kind, Step};
use crate::choice::wrap;
use crate::text::{excerpt, suggestion};

impl Kind {
    /// The value at a position of a slider or a knob, from 0 to 1.
    pub fn at(&self, position: f32) -> f32 {
        let position = position.clamp(0.0, 1.0);
        match self {
            Self::Number(scale) => scale.tidy(scale.at(position)),
            // Adding zero turns -0 into 0.
            Self::Whole(scale) => scale.at(position).round() + 0.0,
            Self::Choice(names) => (position * (names.len() - 1) as f32).round(),
            Self::Target => Param::targets()
                .nth((position * Param::targets().count() as f32) as usize)
                .map_or(0.0, Param::as_target),
            Self::Text(_) => 0.0,
        }
    }

    pub fn position(&self, value: f32) -> f32 {
        match self {
            Self::Number(scale) | Self::Whole(scale) => scale.position(value),
            Self::Choice(names) => value / (names.len() - 1) as f32,
            Self::Target => {
                let rank = Param::targets().position(|param| param.as_target() == value);
                rank.map_or(1.0, |rank| rank as f32 / Param::targets().count() as f32)
            }
            Self::Text(_) => 0.0,
        }
    }

    /// One press of an arrow key.
    pub fn step(&self, value: f32, direction: i32, step: Step) -> f32 {
        match self {
            Self::Number(scale) => scale.step(value, direction, step),
            Self::Whole(scale) => (value + direction as f32).clamp(scale.min, scale.max),
            Self::Choice(names) => wrap(value as usize, direction as isize, names.len()) as f32,
            Self::Target => {
                let options: Vec<_> = std::iter::once(0.0).chain(Param::targets().map(Param::as_target)).collect();
                let index = options.iter().position(|&option| option == value).unwrap_or(0);
                options[wrap(index, direction as isize, options.len())]
            }
            Self::Text(_) => value,
        }
    }

    pub fn display(&self, value: f32) -> String {
        match self {
            Self::Number(scale) | Self::Whole(scale) => scale.display(value),
            Self::Choice(names) => names[value as usize].to_owned(),
            Self::Target => Param::from_target(value).map_or_else(|| "none".into(), Param::id),
            Self::Text(_) => String::new(),
        }
    }

    /// The value, and a warning if it had to be clamped.
    pub fn parse(&self, typed: &str) -> Result<(f32, Option<String>), String> {
        let typed = typed.trim();
        match self {
            Self::Number(scale) | Self::Whole(scale) => {
                let value = (scale.unit.parse(typed))
                    .filter(|value| matches!(self, Self::Number(_)) || value.fract() == 0.0)
                    .ok_or_else(|| format!("expected {}, found \"{}\"", scale.unit.expected(), excerpt(typed)))?;
                let clamped = value.clamp(scale.min, scale.max);
                let warning =
                    || format!("{} is outside {}; using {}", excerpt(typed), scale.range(), scale.display(clamped));
                Ok((clamped, (clamped != value).then(warning)))
            }
            Self::Choice(names) => Ok((parse_choice(names, typed)? as f32, None)),
            Self::Target if typed.eq_ignore_ascii_case("none") => Ok((0.0, None)),
            Self::Target => match Param::find(typed)? {
                param if param.reach().is_some() => Ok((param.as_target(), None)),
                param => Err(format!("{} cannot be modulated", param.id())),
            },
            Self::Text(_) => Ok((0.0, None)),
        }
    }
}

/// The index of a name. Case, hyphens and underscores do not matter, and `true` is `on`.
pub fn parse_choice(names: &[&str], typed: &str) -> Result<usize, String> {
    let plain = |name: &str| name.to_lowercase().replace(['-', '_', ' '], "");
    let wanted = match plain(typed).as_str() {
        "true" | "yes" => "on".to_owned(),
        "false" | "no" => "off".to_owned(),
        other => other.to_owned(),
    };
    names.iter().position(|name| plain(name) == wanted).ok_or_else(|| {
        format!("expected one of {}, found \"{}\"{}", names.join(", "), excerpt(typed), suggestion(typed, names))
    })
}
