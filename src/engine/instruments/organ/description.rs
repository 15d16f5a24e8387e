//! What the organ says of itself.

use super::TonewheelOrgan;
use crate::engine::Tables;
use crate::engine::instruments::description::*;
use crate::engine::instruments::model::Modelled;
use crate::patch::{DRAWBARS, Organ, Param, Patch, Percussion, Section, Voice};

pub const DESCRIPTION: Description = Description {
    family: "Organ",
    sections: &[Section::Organ],
    build: |sound, rate, seed| Modelled::boxed(TonewheelOrgan::new(rate, seed), sound, rate, seed),
    idle,
    appearance: |_| Appearance::Usual,
    essentials: &[Organ::Percussion.of(0), Organ::Vibrato.of(0), Organ::Click.of(0), Organ::Overdrive.of(0)],
    envelope: &[],
    tuning: &[],
    page: Some(Page { name: "Drawbars", groups, figure }),
};

fn idle(slider: &Slider) -> Reason {
    let has_percussion = !slider.has(Organ::Percussion, Percussion::Off);
    first([
        (
            (slider.is(Organ::PercussionDecay) || slider.is(Organ::PercussionLevel)) && !has_percussion,
            "Percussion is off",
        ),
        (slider.is(Organ::Bar9) && has_percussion, "the percussion has its contact"),
        (slider.is(Voice::Velocity), "an organ has no touch"),
        (slider.is(Voice::WheelVibrato), "an organ's wheel is for its speaker"),
    ])
}

fn groups() -> Vec<(String, Vec<Param>)> {
    let (title, mut drawbars) = group(Section::Organ);
    let others = drawbars.split_off(DRAWBARS);
    vec![("Drawbars".into(), drawbars), (title, others)]
}

/// The caption is the registration, as organists write it.
fn figure(_: &Patch, _: &Tables, live: &dyn Fn(Param) -> f32) -> Figure {
    let digits =
        |bars: std::ops::Range<usize>| String::from_iter(bars.map(|bar| live(Organ::drawbar(bar)).to_string()));
    Figure { drawing: Drawing::Drawbars, caption: format!("{} {} {}", digits(0..2), digits(2..6), digits(6..9)) }
}
