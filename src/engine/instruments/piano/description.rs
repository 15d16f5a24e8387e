//! What the grand piano says of itself.

use super::GrandPiano;
use super::voicing::{Blow, Voicing};
use crate::dsp::gain_to_db;
use crate::dsp::lanes::*;
use crate::engine::Tables;
use crate::engine::instruments::description::*;
use crate::engine::instruments::model::Modelled;
use crate::patch::{Param, Patch, Piano, Section};

pub const DESCRIPTION: Description = Description {
    family: "Piano",
    sections: &[Section::Piano],
    build: |sound, rate, seed| Modelled::boxed(GrandPiano::new(rate), sound, rate, seed),
    idle: |_| None,
    appearance: |_| Appearance::Usual,
    essentials: &[Piano::Hardness.of(0), Piano::Tone.of(0), Piano::Decay.of(0), Piano::Detune.of(0)],
    envelope: &[],
    tuning: &[Piano::Stretch.of(0)],
    page: Some(Page { name: "Strings", groups: || vec![group(Section::Piano)], figure }),
};

/// The partials of middle C, as a hard strike makes them and in front as a soft one does.
fn figure(_: &Patch, _: &Tables, live: &dyn Fn(Param) -> f32) -> Figure {
    const TOP_HZ: f32 = 6000.0;
    let [behind, front] = [1.0, 0.45].map(|velocity| {
        let heights = partials(velocity, live)
            .into_iter()
            .map(|(hz, amplitude)| (hz, 1.0 + (gain_to_db(amplitude) + 4.0) / 72.0));
        let shown = heights.filter(|&(hz, height)| hz < TOP_HZ && height > 0.0);
        shown.map(|(hz, to)| Stroke::Upright { x: hz / TOP_HZ, from: 0.0, to }).collect()
    });
    Figure { drawing: Drawing::Strokes { behind, front }, caption: "middle C, soft and hard".into() }
}

/// The partials of middle C, each as its frequency and its amplitude.
fn partials(velocity: f32, get: impl Fn(Param) -> f32) -> Vec<(f32, f32)> {
    let voicing = Voicing::new(&Blow::new(60.0, velocity, false, get));
    let rank = |rank| {
        baseline!(simd => {
            let partials = voicing.partials(simd, rank);
            Lanes::from(partials.ratio * 261.6).into_iter().zip(Lanes::from(partials.amplitude * voicing.level))
        })
    };
    (0..4).flat_map(rank).collect()
}
