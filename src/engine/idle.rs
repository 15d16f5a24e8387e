//! Which sliders do nothing to a sound as it stands, and why.

use super::instruments::description::{Reason, Slider, first};
use super::instruments::{describe, owner_of};
use super::sound::Tables;
use crate::choice::Choice;
use crate::patch::*;

pub const OTHER_INSTRUMENT: &str = "another instrument plays";

/// Why moving a parameter would change nothing; `None` if it acts.
pub fn reason(patch: &Patch, tables: &Tables, param: Param) -> Reason {
    let (slider, playing) =
        (Slider { patch, tables, param, instance: param.instance() }, describe(patch.values.instrument()));
    match owner_of(param) {
        Some(owner) if describe(owner).family != playing.family => Some(OTHER_INSTRUMENT),
        _ => (playing.idle)(&slider).or_else(|| slider.common_reason()),
    }
}

impl Slider<'_> {
    fn common_reason(&self) -> Reason {
        if let Some(effect) = EffectKind::ALL.iter().find(|effect| effect.section() == self.param.section()) {
            return self.effect(*effect);
        }
        let is_synth = self.has(Instrument::Kind, InstrumentKind::Synth);
        match self.param.section().first() {
            Section::Amp if !is_synth => {
                let source = [Source::AmpEnv, Source::FilterEnv, Source::ModEnv][self.instance];
                first([(!self.is_used(source), "no route uses it")])
            }
            Section::Voice if self.is(Voice::Count) && !is_synth => Some("only the synth has a limit"),
            Section::Lfo1 => self.lfo(),
            Section::Voice => self.voice(),
            Section::Arp => first([
                (!self.is(Arp::Mode) && self.has(Arp::Mode, ArpMode::Off), "Mode is off"),
                (
                    self.is(Arp::Accent) && !self.patch.text(Arp::Pattern).contains(Beat::Accent.name()),
                    "the pattern has no accent",
                ),
            ]),
            Section::Tempo => first([(!self.keeps_time(), "nothing is synced")]),
            Section::Second => self.second(),
            _ if self.is(Macro::Value.of(self.instance)) => {
                first([(!self.is_used(Source::MACROS[self.instance]), "no route uses it")])
            }
            _ if self.is(Route::Amount.of(self.instance)) || self.is(Route::Curve.of(self.instance)) => self.route(),
            _ => None,
        }
    }

    fn effect(&self, effect: EffectKind) -> Reason {
        let levels = Vec::from_iter(effect.levels());
        let belongs_to = |gain: Eq, others: &[Eq]| self.is_zero(gain) && others.iter().any(|&other| self.is(other));
        let why_off = match effect {
            EffectKind::Eq => "it is flat",
            EffectKind::Drive => "Amount is 0",
            EffectKind::Tremolo => "Depth is 0",
            _ => "Mix is 0",
        };
        first([
            (!levels.contains(&self.param) && levels.iter().all(|&level| self.is_zero(level)), why_off),
            (belongs_to(Eq::Low, &[Eq::LowFrequency]), "Low is 0"),
            (belongs_to(Eq::Mid, &[Eq::MidFrequency, Eq::MidWidth]), "Mid is 0"),
            (belongs_to(Eq::High, &[Eq::HighFrequency]), "High is 0"),
            (self.is(Drive::Rate) && !self.has(Drive::Character, Character::Crush), "only crush has a rate"),
            (self.is(Delay::Time) && !self.has(Delay::Sync, Division::Off), "Sync sets the time"),
            (self.is(Tremolo::Rate) && !self.has(Tremolo::Sync, Division::Off), "Sync sets the rate"),
        ])
    }

    fn lfo(&self) -> Reason {
        let lfo = self.instance;
        let makes_vibrato = lfo == 0 && !(self.is_zero(Voice::Vibrato) && self.is_zero(Voice::WheelVibrato));
        first([
            (!makes_vibrato && !self.is_used(Source::LFOS[lfo]), "no route uses it"),
            (self.is(Lfo::Rate.of(lfo)) && !self.has(Lfo::Sync.of(lfo), Division::Off), "Sync sets the rate"),
            (self.is(Lfo::Mode.of(lfo)) && self.has(Lfo::Repeat.of(lfo), Repeat::Once), "each note has its own run"),
            (
                self.is(Lfo::Points.of(lfo)) && !self.patch.values.choice::<LfoShape>(Lfo::Shape.of(lfo)).has_points(),
                "another shape is chosen",
            ),
        ])
    }

    fn voice(&self) -> Reason {
        let is_poly = self.has(Voice::Mode, VoiceMode::Poly);

        let never_slides = self.has(Voice::GlideMode, GlideMode::Off) && self.is_zero(Voice::GlideBend);
        first([
            (self.is(Voice::Count) && !is_poly, "Mode has one voice"),
            (self.is(Voice::Priority) && is_poly, "Mode is poly"),
            (self.is(Voice::Glide) && never_slides, "Glide mode is off"),
            ((self.is(Voice::GlideMode) || self.is(Voice::GlideBend)) && self.is_zero(Voice::Glide), "Glide is 0"),
        ])
    }

    fn second(&self) -> Reason {
        first([
            (!self.is(Second::Preset) && self.patch.is_default(Second::Preset.into()), "no preset is chosen"),
            (!self.is(Second::Mode) && self.has(Second::Mode, SecondMode::Off), "Mode is off"),
            (self.is(Second::Split) && self.has(Second::Mode, SecondMode::Layer), "a layer has no split"),
        ])
        // Choosing the first preset turns the mode on.
        .filter(|_| !(self.is(Second::Preset) && self.patch.is_default(self.param)))
    }

    fn route(&self) -> Reason {
        match self.patch.values.routes().find(|(route, _)| *route == self.instance) {
            Some((_, target)) => reason(self.patch, self.tables, target).map(|_| "its target is idle"),
            None => Some("it lacks a source or a target"),
        }
    }

    /// A second preset may be synced too.
    fn keeps_time(&self) -> bool {
        let mut syncs = (0..LFOS).map(|lfo| Lfo::Sync.of(lfo)).chain([Delay::Sync.into(), Tremolo::Sync.into()]);
        syncs.any(|sync| !self.has(sync, Division::Off))
            || !self.has(Arp::Mode, ArpMode::Off)
            || !self.has(Second::Mode, SecondMode::Off)
    }
}

#[cfg(test)]
mod tests;
