//! Which sliders do nothing to a sound as it stands, and why.

use crate::choice::Choice;
use crate::engine::Tables;
use crate::patch::{
    Arp, ArpMode, Chorus, Combine, Delay, Division, Env, Filter, FilterMode, GlideMode, HARMONICS_WAVE, LFOS, Lfo,
    Macro, Mix, Osc, Param, Patch, Reverb, Route, Second, SecondMode, Section, Source, Voice, VoiceMode,
};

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
        let without = |mix: Param| !self.is(mix) && self.is_zero(mix);
        match self.param.section() {
            Section::Osc1 | Section::Osc2 => self.oscillator(),
            Section::Mix => self.mix(),
            Section::Filter => first([
                (!self.is(Filter::Mode) && self.has(Filter::Mode, FilterMode::Off), "the filter is off"),
                (self.is(Filter::Drive) && !self.has(Filter::Mode, FilterMode::Ladder), "only the ladder has drive"),
            ]),
            Section::Amp | Section::FilterEnv | Section::ModEnv => self.envelope(),
            Section::Lfo1 | Section::Lfo2 => self.lfo(),
            Section::Voice => self.voice(),
            Section::Chorus => first([(without(Chorus::Mix.into()), "Mix is 0")]),
            Section::Reverb => first([(without(Reverb::Mix.into()), "Mix is 0")]),
            Section::Delay => first([
                (without(Delay::Mix.into()), "Mix is 0"),
                (self.is(Delay::Time) && !self.has(Delay::Sync, Division::Off), "Sync sets the time"),
            ]),
            Section::Arp => first([(!self.is(Arp::Mode) && self.has(Arp::Mode, ArpMode::Off), "Mode is off")]),
            Section::Tempo => first([(!self.keeps_time(), "nothing is synced")]),
            Section::Second => self.second(),
            _ if self.is(Macro::Value.of(self.instance)) => {
                first([(!self.is_used(Source::MACROS[self.instance]), "no route uses it")])
            }
            _ if self.is(Route::Amount.of(self.instance)) => self.route(),
            _ => None,
        }
    }

    fn oscillator(&self) -> Reason {
        let (osc, table) = (self.instance, &self.tables.0[self.instance]);
        let is = |field: Osc| self.is(field.of(osc));
        let drives_the_other = match self.patch.values.choice(Mix::Combine) {
            Combine::Mix => false,
            Combine::Ring | Combine::Phase => osc == 1,
            Combine::Sync => osc == 0,
        };
        let reaches_further =
            (is(Osc::Unison) && !self.is_zero(Mix::Noise)) || (is(Osc::Phase) && !self.is_zero(Mix::Sub));
        let is_silent = self.is_zero(Osc::Level.of(osc)) && !drives_the_other && !reaches_further;
        let plays_another = !self.patch.text(Osc::Wave.of(osc)).eq_ignore_ascii_case(HARMONICS_WAVE);
        first([
            (!is(Osc::Level) && is_silent, "Level is 0"),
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
        ])
    }

    fn envelope(&self) -> Reason {
        let is_filters_alone = self.instance == 1 && !self.is_used(Source::FilterEnv);
        let sustain = Env::Sustain.of(self.instance);
        let stays_up = self.patch.values[sustain] == 1.0 && !self.patch.values.is_routed(sustain);
        first([
            (is_filters_alone && self.has(Filter::Mode, FilterMode::Off), "the filter is off"),
            (is_filters_alone && self.is_zero(Filter::Envelope), "Envelope is 0"),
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
        let mut syncs = (0..LFOS).map(|lfo| Lfo::Sync.of(lfo)).chain([Delay::Sync.into()]);
        syncs.any(|sync| !self.has(sync, Division::Off))
            || !self.has(Arp::Mode, ArpMode::Off)
            || !self.has(Second::Mode, SecondMode::Off)
    }

    fn is(&self, param: impl Into<Param>) -> bool {
        self.param == param.into()
    }

    fn has<C: Choice>(&self, param: impl Into<Param>, option: C) -> bool {
        self.patch.values.choice::<C>(param) == option
    }

    /// And no route can raise it.
    fn is_zero(&self, param: impl Into<Param>) -> bool {
        let param = param.into();
        self.patch.values[param] == 0.0 && !self.patch.values.is_routed(param)
    }

    fn is_used(&self, source: Source) -> bool {
        self.patch.values.routes().any(|(route, _)| self.patch.values.listens(route, source))
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::engine::{Channel, Control, Event, Sound, Synth};
    use crate::library::factory;
    use crate::patch::{Kind, find};

    /// Two overlapping notes and their release, with the wheel and the pressure up.
    fn phrase(sound: &Sound) -> Vec<[f32; 2]> {
        let (mut synth, channel) = (Synth::new(sound, 16_000).unwrap(), Channel::new(0));
        let mut frames = vec![[0.0; 2]; 8000];
        let controls = [Control::Wheel(0.7), Control::Pressure(0.5), Control::LiftKeys];
        let [wheel, pressure, lift] = controls.map(|control| Event::Control { channel, control });
        let [low, high] = [48, 67].map(|note| Event::NoteOn { channel, note, velocity: 0.6 });
        for (event, part) in [wheel, low, pressure, high, lift].into_iter().zip(frames.chunks_mut(1600)) {
            synth.send(event);
            synth.render(part);
        }
        frames
    }

    #[test]
    fn no_idle_slider_of_a_factory_preset_changes_its_sound() {
        for entry in factory::presets() {
            let sound = Sound::factory(&entry.name).unwrap();
            let mut moved = sound.clone();
            for param in Param::all().filter(|param| matches!(param.kind(), Kind::Number(_))) {
                // One idle slider can wake another, so each is judged after those before it have moved.
                if reason(&moved.patch, &moved.tables, param).is_some() {
                    let position = param.kind().position(moved.patch.values[param]);
                    moved.patch.values[param] = param.kind().at((position + 0.37) % 1.0);
                }
            }
            let differences = phrase(&sound).into_iter().zip(phrase(&moved)).map(|(a, b)| (a[0] - b[0]).abs());
            let worst = differences.fold(0.0, f32::max);
            assert!(moved.patch != sound.patch && worst < 1e-5, "{}: {worst}", entry.name);
        }
    }

    #[test]
    fn a_slider_wakes_when_what_it_depends_on_does() {
        for (id, why, cure) in [
            ("filter.cutoff", "the filter is off", "filter.mode = 'lp12'"),
            ("osc1.width", "only the square has a width", "osc1.wave = 'square'"),
            ("osc2.tune", "Level is 0", "mix.combine = 'pm'"),
            ("osc2.tune", "Level is 0", "mod1 = { source = 'wheel', target = 'osc2.level', amount = 1 }"),
            ("macro2.value", "no route uses it", "mod8 = { source = 'lfo1', via = 'macro2', target = 'mix.sub' }"),
            ("tempo.bpm", "nothing is synced", "arp.mode = 'up'"),
        ] {
            let judge = |sound: Sound| reason(&sound.patch, &sound.tables, find(id).unwrap());
            let [before, after] = ["format = 1", cure].map(|text| judge(Sound::from_toml(text).unwrap()));
            assert_eq!((before, after), (Some(why), None), "{id}");
        }
    }
}
