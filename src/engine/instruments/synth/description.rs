//! What the synth says of itself.

use super::Synth;
use crate::engine::instruments::description::*;
use crate::patch::*;

pub const DESCRIPTION: Description = Description {
    family: "Synth",
    sections: &[Section::Osc1, Section::Mix, Section::Filter, Section::Filters],
    build: |sound, rate, seed| Box::new(Synth::new(sound, rate, seed)),
    idle,
    appearance: |_| Appearance::Usual,
    essentials: &[
        Osc::Wave.of(0),
        Osc::Position.of(0),
        Osc::Width.of(0),
        Osc::Unison.of(0),
        Mix::Sub.of(0),
        Mix::Noise.of(0),
    ],
    envelope: &[Env::Attack.of(0), Env::Release.of(0)],
    tuning: &[],
    page: None,
};

fn idle(slider: &Slider) -> Reason {
    match slider.param.section().first() {
        Section::Osc1 => oscillator(slider),
        Section::Mix => mix(slider),
        Section::Filter => filter(slider),
        Section::Filters => filters(slider),
        Section::Amp => envelope(slider),
        _ => None,
    }
}

fn oscillator(slider: &Slider) -> Reason {
    let (osc, table) = (slider.instance, &slider.tables.waves[slider.instance]);
    let is = |field: Osc| slider.is(field.of(osc));
    let drives_the_other = match slider.patch.values.choice(Mix::Combine) {
        Combine::Mix => false,
        Combine::Ring | Combine::Phase => osc == 1,
        Combine::Sync => osc == 0,
    };
    let reaches_further =
        (is(Osc::Unison) && !slider.is_zero(Mix::Noise)) || (is(Osc::Phase) && osc == 0 && !slider.is_zero(Mix::Sub));
    let is_silent = slider.is_zero(Osc::Level.of(osc)) && !drives_the_other && !reaches_further;
    let plays_another = !slider.patch.text(Osc::Wave.of(osc)).eq_ignore_ascii_case(HARMONICS_WAVE);
    first([
        (!is(Osc::Level) && is_silent, "Level is 0"),
        (is(Osc::WarpAmount) && slider.has(Osc::Warp.of(osc), Warp::Off), "Warp is off"),
        (is(Osc::Position) && table.frames() == 1, "this wave has one frame"),
        (is(Osc::Width) && !table.is_pulse(), "only the square has a width"),
        ((is(Osc::Detune) || is(Osc::Spread)) && slider.patch.values[Osc::Unison.of(osc)] < 2.0, "Unison is 1"),
        (is(Osc::Harmonics) && !slider.patch.is_default(slider.param) && plays_another, "another wave is chosen"),
    ])
}

fn mix(slider: &Slider) -> Reason {
    let has_depth = slider.has(Mix::Combine, Combine::Ring) || slider.has(Mix::Combine, Combine::Phase);
    first([
        (slider.is(Mix::Amount) && !has_depth, "only ring and pm have an amount"),
        ((slider.is(Mix::SubWave) || slider.is(Mix::SubOctave)) && slider.is_zero(Mix::Sub), "Sub is 0"),
        ((slider.is(Mix::NoiseColour) || slider.is(Mix::NoiseStereo)) && slider.is_zero(Mix::Noise), "Noise is 0"),
    ])
}

fn filter(slider: &Slider) -> Reason {
    let (mode, is_old) = (Filter::Mode.of(slider.instance), slider.has(Filters::LadderDrive, Switch::On));
    first([
        (!slider.is(mode) && slider.has(mode, FilterMode::Off), "the filter is off"),
        (slider.is(Filter::Drive) && is_old && !slider.has(mode, FilterMode::Ladder), "Old drive is on"),
    ])
}

fn filters(slider: &Slider) -> Reason {
    let is_off = |filter| slider.has(Filter::Mode.of(filter), FilterMode::Off);
    first([
        (!slider.is(Filters::LadderDrive) && (0..FILTERS).any(is_off), "a filter is off"),
        (slider.is(Filters::Balance) && slider.has(Filters::Routing, FilterRouting::Series), "Routing is series"),
    ])
}

fn envelope(slider: &Slider) -> Reason {
    let is_filters_alone = slider.instance == 1 && !slider.is_used(Source::FilterEnv);
    let is_off = |filter| slider.has(Filter::Mode.of(filter), FilterMode::Off);
    let sustain = Env::Sustain.of(slider.instance);
    let stays_up = slider.patch.values[sustain] == 1.0 && !slider.patch.values.is_routed(sustain);
    first([
        (is_filters_alone && (0..FILTERS).all(is_off), "the filter is off"),
        (
            is_filters_alone
                && (0..FILTERS).all(|filter| is_off(filter) || slider.is_zero(Filter::Envelope.of(filter))),
            "Envelope is 0",
        ),
        (slider.instance == 2 && !slider.is_used(Source::ModEnv), "no route uses it"),
        (slider.is(Env::Decay.of(slider.instance)) && stays_up, "Sustain is 100 %"),
    ])
}
