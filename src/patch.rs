//! What a sound is: the table of parameters, and a value for each.

mod harmonics;
mod kind;
mod lookup;
mod options;
mod param;
mod patterns;
mod section;
mod settings;
mod spec;
mod table;
mod unit;
mod values;

use std::collections::BTreeMap;

pub use harmonics::Harmonics;
pub use kind::parse_choice;
pub use settings::{
    DeviceSetting, DeviceSettings, MOST_ZONES, Master, MasterSetting, SongSetting, SongSettings, TrackSetting,
    TrackSettings, ZoneSetting, ZoneSettings,
};

pub use options::*;
pub use param::Param;
pub use patterns::{Beat, EffectKind, MOST_STEPS, Order, Patterns, Rhythm};
pub use section::Reach;
pub use spec::{Kind, Scale, Spec, Step, Taper, Text};
pub use table::*;
pub use unit::{Unit, note_name, note_number};
pub use values::Values;

use crate::choice::Choice;
use crate::dsp::lfo::Points;
use crate::text::excerpt;

/// The wave name that plays an oscillator's list of harmonics.
pub const HARMONICS_WAVE: &str = "harmonics";
const LONGEST_TEXT: usize = 4096;

/// Why a value or an id was refused.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{0}")]
pub struct BadValue(pub String);

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Patch {
    pub values: Values,
    /// Only those that differ from their default.
    texts: BTreeMap<Param, String>,
}

impl Patch {
    pub fn text(&self, param: impl Into<Param>) -> &str {
        let param = param.into();
        self.texts.get(&param).map_or_else(|| param.default_text(), String::as_str)
    }

    pub fn set_text(&mut self, param: impl Into<Param>, text: &str) {
        let param = param.into();
        if text == param.default_text() {
            self.texts.remove(&param);
        } else {
            self.texts.insert(param, text.to_owned());
        }
    }

    pub fn harmonics(&self, osc: usize) -> Harmonics {
        self.text(Osc::Harmonics.of(osc)).parse().unwrap_or_default()
    }

    /// What the user has called a macro, or else its number.
    pub fn macro_name(&self, index: usize) -> String {
        Some(self.text(Macro::Name.of(index)))
            .filter(|name| !name.is_empty())
            .map_or(format!("Macro {}", index + 1), String::from)
    }

    pub fn is_default(&self, param: Param) -> bool {
        self.values[param] == param.default() && !self.texts.contains_key(&param)
    }

    pub fn reset(&mut self, param: Param) {
        self.values[param] = param.default();
        self.texts.remove(&param);
    }

    /// Whether both patches name the same waves, lists and second preset.
    pub fn has_sources_of(&self, other: &Self) -> bool {
        let is_source = |param: &Param| matches!(param.kind(), Kind::Text(kind) if *kind != Text::Name);
        Param::all().filter(is_source).all(|param| self.text(param) == other.text(param))
    }

    /// Whether what plays one of the two can be edited into the other, and need not be built anew.
    pub fn has_build_of(&self, other: &Self) -> bool {
        [Instrument::Kind.into(), Sample::File.into(), Sample::Preset.into(), Second::Preset.into()]
            .into_iter()
            .all(|param| self.agrees(other, param))
    }

    /// A sample file that has just been chosen is meant to be heard, from its first instrument.
    pub fn follow_sample_file(&mut self, before: &Self) {
        if !self.agrees(before, Sample::File.into()) && !self.is_default(Sample::File.into()) {
            self.values[Instrument::Kind] = InstrumentKind::Sample.index() as f32;
            // They meant something else to the last instrument.
            Section::Sample
                .params()
                .skip(Sample::Switch as usize)
                .chain([Sample::Preset.into()])
                .for_each(|param| self.reset(param));
        }
    }

    /// Sets a value as a person would type it. One that had to be clamped returns a warning.
    pub fn set(&mut self, param: Param, typed: &str) -> Result<Option<String>, BadValue> {
        let refuse = |why: String| BadValue(format!("{}: {why}", param.id()));
        if let Some(levels) = Organ::place_of(param).and_then(|_| registration(typed)) {
            for (index, level) in levels.map_err(refuse)?.into_iter().enumerate() {
                self.values[Organ::drawbar(index)] = level;
            }
            return Ok(None);
        }
        let Kind::Text(kind) = param.kind() else {
            let (value, warning) = param.kind().parse(typed).map_err(refuse)?;
            self.values[param] = value;
            return Ok(warning.map(|warning| format!("{}: {warning}", param.id())));
        };
        match kind {
            Text::Harmonics => {
                let harmonics: Harmonics = typed.parse().map_err(refuse)?;
                self.set_text(param, &harmonics.to_string());
                if !harmonics.is_empty() {
                    self.set_text(Osc::Wave.of(param.instance()), HARMONICS_WAVE);
                }
            }
            Text::Points | Text::Rhythm if typed.trim().is_empty() => self.reset(param),
            Text::Points => self.set_text(param, &typed.parse::<Points>().map_err(refuse)?.to_string()),
            Text::Rhythm => self.set_text(param, &typed.parse::<Rhythm>().map_err(refuse)?.to_string()),
            Text::Order => self.set_text(param, &typed.parse::<Order>().map_err(refuse)?.to_string()),
            _ if typed.len() > LONGEST_TEXT => return Err(refuse(format!("longer than {LONGEST_TEXT} bytes"))),
            Text::Wave if typed.trim().is_empty() => {
                return Err(refuse("expected a wave's name or a file's path".into()));
            }
            _ => self.set_text(param, typed.trim()),
        }
        Ok(None)
    }

    /// Whether a parameter is the same in another patch.
    pub fn agrees(&self, other: &Self, param: Param) -> bool {
        self.values[param] == other.values[param] && self.text(param) == other.text(param)
    }

    /// Takes one parameter from another patch.
    pub fn copy(&mut self, param: Param, from: &Self) {
        self.values[param] = from.values[param];
        if let Kind::Text(_) = param.kind() {
            self.set_text(param, from.text(param));
        }
    }

    /// The value as it is shown, unless that would round it.
    pub fn spell(&self, param: Param) -> String {
        let shown = self.display(param);
        let is_exact = param.kind().parse(&shown).is_ok_and(|(value, _)| value == self.values[param]);
        if is_exact { shown } else { self.values[param].to_string() }
    }

    /// Applies `id=value`.
    pub fn assign(&mut self, assignment: &str) -> Result<Option<String>, BadValue> {
        let (id, typed) = assignment
            .split_once('=')
            .ok_or_else(|| BadValue(format!("expected ID=VALUE, found \"{}\"", excerpt(assignment))))?;
        self.set(find(id)?, typed)
    }

    /// The value as it is shown, with its unit.
    pub fn display(&self, param: Param) -> String {
        match param.kind() {
            Kind::Text(_) => self.text(param).to_owned(),
            kind => kind.display(self.values[param]),
        }
    }
}

/// All the drawbars at once, as organists write them; `None` if the text is too short to mean that.
fn registration(typed: &str) -> Option<Result<[f32; DRAWBARS], String>> {
    let digits: Vec<_> = typed.chars().filter(|&c| c != ' ').map(|c| c.to_digit(10)).collect::<Option<_>>()?;
    let levels = Vec::from_iter(digits.iter().map(|&digit| digit as f32)).try_into().ok();
    let refusal = || format!("expected nine digits from 0 to 8, such as 888000000, found \"{}\"", excerpt(typed));
    (digits.len() > 2).then(|| levels.filter(|_| !digits.contains(&9)).ok_or_else(refusal))
}

/// The parameter with this id, in any letter case.
pub fn find(id: &str) -> Result<Param, BadValue> {
    Param::find(id).map_err(BadValue)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn after(assignment: &str) -> (f32, Option<String>) {
        let mut patch = Patch::default();
        let warning = patch.assign(assignment).unwrap();
        (patch.values[find(assignment.split('=').next().unwrap()).unwrap()], warning)
    }

    #[test]
    fn values_take_units_in_any_case() {
        for (assignment, value) in [
            ("amp.attack=250ms", 0.25),
            ("AMP.Attack = 1.5 S", 1.5),
            ("filter.cutoff=2kHz", 2000.0),
            ("filter.cutoff=1.5k", 1500.0),
            ("filter.resonance=40%", 0.4),
            ("output.level=\u{2212}6 dB", -6.0),
            ("osc2.tune=+1oct", 12.0),
            ("osc2.fine=7 cents", 7.0),
            ("second.split=F#3", 54.0),
            ("filter.mode=LP12", 1.0),
            ("mix.raw=true", 1.0),
            ("organ.bar4=00 8604 000", 6.0),
            ("organ.drawbars=588000000", 5.0),
        ] {
            assert_eq!(after(assignment), (value, None), "{assignment}");
        }
    }

    #[test]
    fn a_value_out_of_range_is_clamped_with_a_warning() {
        let (value, warning) = after("filter.cutoff=90000");
        assert_eq!(value, 20_000.0);
        assert!(warning.unwrap().contains("filter.cutoff: 90000 is outside"));
    }

    #[test]
    fn mistakes_say_what_was_expected() {
        for (assignment, expected) in [
            ("filter.cutof=1", "did you mean \"filter.cutoff\""),
            ("filter.cutoff=3ms", "expected a frequency"),
            ("filter.cutoff=nan", "expected a frequency"),
            ("filter.cutoff=1,5", "expected a frequency"),
            ("filter.mode=lader", "did you mean \"ladder\""),
            ("osc1.unison=2.5", "whole number"),
            ("mod1.target=voice.count", "cannot be modulated"),
            ("osc1.harmonics=0:1", "from 1 to 1024"),
            ("organ.bar1=88800000", "nine digits from 0 to 8"),
            ("organ.bar1=988000000", "nine digits from 0 to 8"),
            ("cutoff", "ID=VALUE"),
        ] {
            let error = Patch::default().assign(assignment).unwrap_err().to_string();
            assert!(error.contains(expected), "{assignment}: {error}");
        }
    }

    #[test]
    fn every_default_reads_back_as_it_is_shown() {
        let defaults = Patch::default();
        for param in Param::all() {
            let mut patch = Patch::default();
            assert_eq!(patch.set(param, &defaults.display(param)), Ok(None), "{}", param.id());
            assert!(patch.is_default(param), "{}", param.id());
        }
    }

    #[test]
    fn arrow_steps_reach_both_ends_of_every_slider() {
        for param in Param::all().filter(|param| matches!(param.kind(), Kind::Number(_) | Kind::Whole(_))) {
            for (step, direction, end) in [(Step::Coarse, 1, 1.0), (Step::Fine, -1, 0.0), (Step::Fine, 1, 1.0)] {
                let value = (0..5000).fold(param.default(), |value, _| param.kind().step(value, direction, step));
                assert_eq!(value, param.kind().at(end), "{}", param.id());
            }
        }
    }
}
