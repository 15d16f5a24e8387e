//! Which sliders do nothing to a sound as it stands, and why.

use crate::choice::Choice;
use crate::engine::Tables;
use crate::patch::*;

pub const OTHER_INSTRUMENT: &str = "another instrument plays";

type Reason = Option<&'static str>;

/// Why moving a parameter would change nothing; `None` if it acts.
pub fn reason(patch: &Patch, tables: &Tables, param: Param) -> Reason {
    Case { patch, tables, param, instance: param.instance() }.reason()
}

struct Case<'a> {
    patch: &'a Patch,
    tables: &'a Tables,
    param: Param,
    instance: usize,
}

/// The first reason that holds.
fn first<const N: usize>(reasons: [(bool, &'static str); N]) -> Reason {
    reasons.into_iter().find(|(holds, _)| *holds).map(|(_, reason)| reason)
}

impl Case<'_> {
    fn reason(&self) -> Reason {
        if let Some(effect) = EffectKind::ALL.iter().find(|effect| effect.section() == self.param.section()) {
            return self.effect(*effect);
        }
        let instrument = self.patch.values.instrument();
        let needs = |kinds: &[InstrumentKind]| first([(!kinds.contains(&instrument), OTHER_INSTRUMENT)]);
        match self.param.section().first() {
            Section::Osc1 | Section::Mix | Section::Filter | Section::Filters if !self.is_synth() => needs(&[]),
            Section::Piano => needs(&[InstrumentKind::Piano]),
            Section::Electric => needs(&[InstrumentKind::Tine, InstrumentKind::Reed]),
            Section::Organ => needs(&[InstrumentKind::Organ]).or_else(|| self.organ()),
            Section::Sample => needs(&[InstrumentKind::Sample]).or_else(|| self.sample()),
            Section::Amp if !self.is_synth() => {
                let source = [Source::AmpEnv, Source::FilterEnv, Source::ModEnv][self.instance];
                first([(!self.is_used(source), "no route uses it")])
            }
            Section::Osc1 => self.oscillator(),
            Section::Mix => self.mix(),
            Section::Filter => self.filter(),
            Section::Filters => self.filters(),
            Section::Amp => self.envelope(),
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

    fn oscillator(&self) -> Reason {
        let (osc, table) = (self.instance, &self.tables.waves[self.instance]);
        let is = |field: Osc| self.is(field.of(osc));
        let drives_the_other = match self.patch.values.choice(Mix::Combine) {
            Combine::Mix => false,
            Combine::Ring | Combine::Phase => osc == 1,
            Combine::Sync => osc == 0,
        };
        let reaches_further =
            (is(Osc::Unison) && !self.is_zero(Mix::Noise)) || (is(Osc::Phase) && osc == 0 && !self.is_zero(Mix::Sub));
        let is_silent = self.is_zero(Osc::Level.of(osc)) && !drives_the_other && !reaches_further;
        let plays_another = !self.patch.text(Osc::Wave.of(osc)).eq_ignore_ascii_case(HARMONICS_WAVE);
        first([
            (!is(Osc::Level) && is_silent, "Level is 0"),
            (is(Osc::WarpAmount) && self.has(Osc::Warp.of(osc), Warp::Off), "Warp is off"),
            (is(Osc::Position) && table.frames() == 1, "this wave has one frame"),
            (is(Osc::Width) && !table.is_pulse(), "only the square has a width"),
            ((is(Osc::Detune) || is(Osc::Spread)) && self.patch.values[Osc::Unison.of(osc)] < 2.0, "Unison is 1"),
            (is(Osc::Harmonics) && !self.patch.is_default(self.param) && plays_another, "another wave is chosen"),
        ])
    }

    fn mix(&self) -> Reason {
        let has_depth = self.has(Mix::Combine, Combine::Ring) || self.has(Mix::Combine, Combine::Phase);
        first([
            (self.is(Mix::Amount) && !has_depth, "only ring and pm have an amount"),
            ((self.is(Mix::SubWave) || self.is(Mix::SubOctave)) && self.is_zero(Mix::Sub), "Sub is 0"),
            ((self.is(Mix::NoiseColour) || self.is(Mix::NoiseStereo)) && self.is_zero(Mix::Noise), "Noise is 0"),
        ])
    }

    fn filter(&self) -> Reason {
        let (mode, is_old) = (Filter::Mode.of(self.instance), self.has(Filters::LadderDrive, Switch::On));
        first([
            (!self.is(mode) && self.has(mode, FilterMode::Off), "the filter is off"),
            (self.is(Filter::Drive) && is_old && !self.has(mode, FilterMode::Ladder), "Old drive is on"),
        ])
    }

    fn filters(&self) -> Reason {
        let is_off = |filter| self.has(Filter::Mode.of(filter), FilterMode::Off);
        first([
            (!self.is(Filters::LadderDrive) && (0..FILTERS).any(is_off), "a filter is off"),
            (self.is(Filters::Balance) && self.has(Filters::Routing, FilterRouting::Series), "Routing is series"),
        ])
    }

    fn organ(&self) -> Reason {
        let has_percussion = !self.has(Organ::Percussion, Percussion::Off);
        first([
            (
                (self.is(Organ::PercussionDecay) || self.is(Organ::PercussionLevel)) && !has_percussion,
                "Percussion is off",
            ),
            (self.is(Organ::Bar9) && has_percussion, "the percussion has its contact"),
        ])
    }

    fn sample(&self) -> Reason {
        let samples = &self.tables.samples;
        first([
            (!self.is(Sample::File) && self.patch.is_default(Sample::File.into()), "no file is chosen"),
            (
                self.is(Sample::Preset) && !samples.programs.is_empty() && samples.siblings.len() < 2,
                "the file has one instrument",
            ),
        ])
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

    fn envelope(&self) -> Reason {
        let is_filters_alone = self.instance == 1 && !self.is_used(Source::FilterEnv);
        let is_off = |filter| self.has(Filter::Mode.of(filter), FilterMode::Off);
        let sustain = Env::Sustain.of(self.instance);
        let stays_up = self.patch.values[sustain] == 1.0 && !self.patch.values.is_routed(sustain);
        first([
            (is_filters_alone && (0..FILTERS).all(is_off), "the filter is off"),
            (
                is_filters_alone
                    && (0..FILTERS).all(|filter| is_off(filter) || self.is_zero(Filter::Envelope.of(filter))),
                "Envelope is 0",
            ),
            (self.instance == 2 && !self.is_used(Source::ModEnv), "no route uses it"),
            (self.is(Env::Decay.of(self.instance)) && stays_up, "Sustain is 100 %"),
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
        let is_organ = self.has(Instrument::Kind, InstrumentKind::Organ);
        let never_slides = self.has(Voice::GlideMode, GlideMode::Off) && self.is_zero(Voice::GlideBend);
        first([
            (self.is(Voice::Count) && !self.is_synth(), "only the synth has a limit"),
            (self.is(Voice::Velocity) && is_organ, "an organ has no touch"),
            (
                self.is(Voice::Velocity) && self.has(Instrument::Kind, InstrumentKind::Sample),
                "samples have their own touch",
            ),
            (self.is(Voice::WheelVibrato) && is_organ, "an organ's wheel is for its speaker"),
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

    fn is_synth(&self) -> bool {
        self.has(Instrument::Kind, InstrumentKind::Synth)
    }

    fn is(&self, param: impl Into<Param>) -> bool {
        self.param == param.into()
    }

    fn has<C: Choice>(&self, param: impl Into<Param>, option: C) -> bool {
        self.patch.values.choice::<C>(param) == option
    }

    fn is_zero(&self, param: impl Into<Param>) -> bool {
        self.patch.values.is_zero(param)
    }

    fn is_used(&self, source: Source) -> bool {
        self.patch.values.routes().any(|(route, _)| self.patch.values.listens(route, source))
    }
}

#[cfg(test)]
mod tests;
