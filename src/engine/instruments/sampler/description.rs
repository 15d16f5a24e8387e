//! What the sampler says of itself.

use std::collections::BTreeSet;

use super::Sampler;
use super::inputs::offset;
use crate::engine::Tables;
use crate::engine::instruments::description::*;
use crate::engine::instruments::model::Modelled;
use crate::engine::samples::{Input, Label, MOST_CONTROLS, Mapping, Region, Trigger};
use crate::patch::{Param, Patch, Sample, Section, Voice};
use crate::text::count;

pub const DESCRIPTION: Description = Description {
    family: "Sampler",
    sections: &[Section::Sample],
    build: |sound, rate, seed| Modelled::boxed(Sampler::new(sound.tables.samples.clone(), seed), sound, rate, seed),
    idle,
    appearance,
    essentials: &[
        Sample::File.of(0),
        Sample::Preset.of(0),
        Sample::Switch.of(0),
        Sample::control(0),
        Sample::control(1),
        Sample::control(2),
    ],
    envelope: &[Sample::Attack.of(0), Sample::Release.of(0)],
    tuning: &[],
    page: Some(Page { name: "Samples", groups: || vec![group(Section::Sample)], figure }),
};

fn idle(slider: &Slider) -> Reason {
    let (samples, is_own) = (&slider.tables.samples, slider.param.section() == Section::Sample);
    first([
        (is_own && !slider.is(Sample::File) && slider.patch.is_default(Sample::File.into()), "no file is chosen"),
        (
            slider.is(Sample::Preset) && !samples.programs.is_empty() && samples.siblings.len() < 2,
            "the file has one instrument",
        ),
        (is_own && appearance(slider) == Appearance::Absent, "the instrument has none"),
        (slider.is(Voice::Velocity), "samples have their own touch"),
    ])
}

fn appearance(slider: &Slider) -> Appearance {
    let (samples, value) = (&slider.tables.samples, slider.patch.values[slider.param]);
    let place = (0..MOST_CONTROLS).find(|&place| slider.is(Sample::control(place)));
    match (place, samples.lone()) {
        (None, _) if !slider.is(Sample::Switch) => Appearance::Usual,
        (None, Some(Mapping { switches, .. })) if !switches.is_empty() => {
            let held = samples.switch(value as u8);
            Appearance::OneOf(
                switches.iter().map(|switch| switch.name.clone()).collect(),
                switches.iter().position(|switch| Some(switch.number) == held),
            )
        }
        (Some(place), Some(mapping)) if let Some(Label { number, name }) = mapping.controls.get(place) => {
            Appearance::Named(name.clone(), format!("{:.0}", offset(mapping.at_rest(*number), value)))
        }
        _ => Appearance::Absent,
    }
}

/// The keys across and the velocities upwards, with a box for each sample.
fn figure(_: &Patch, tables: &Tables, _: &dyn Fn(Param) -> f32) -> Figure {
    const MOST_DRAWN: usize = 4000;
    let figure = |front, caption| Figure { drawing: Drawing::Strokes { behind: Vec::new(), front }, caption };
    let Some((_, program)) = tables.samples.programs.first() else {
        return figure(Vec::new(), "no samples are loaded".into());
    };
    let struck =
        program.mapping.regions.iter().filter(|region| !matches!(region.trigger, Trigger::Release | Trigger::KeyUp));
    let boxes = BTreeSet::from_iter(struck.take(MOST_DRAWN).filter(|region| program.clip(region).is_some()).map(edges));
    let sides = boxes.into_iter().flat_map(|edges| {
        let [low, high, soft, hard] = edges.map(|edge| (f32::from(edge) / 128.0).min(1.0));
        let uprights = [low, high].map(|x| Stroke::Upright { x, from: soft, to: hard });
        uprights.into_iter().chain([soft, hard].map(|y| Stroke::Level { y, from: low, to: high }))
    });
    let samples = count(program.clips.iter().flatten().count(), "sample");
    figure(sides.collect(), format!("{samples}, {:.1} MB", program.bytes() as f32 / 1e6))
}

/// Its lowest key and the one past its highest, and the same of its velocities.
fn edges(region: &Region) -> [u8; 4] {
    let velocities = region.conditions.iter().find(|(input, _)| *input == Input::Velocity);
    let [soft, hard] = velocities.map_or([0, 127], |(_, range)| [*range.start() as u8, *range.end() as u8]);
    [*region.keys.start(), region.keys.end().saturating_add(1), soft, hard.saturating_add(1)]
}
