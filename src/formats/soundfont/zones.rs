//! A SoundFont's two levels of zones, and the regions that they make together.

use std::collections::HashMap;
use std::ops::{Range, RangeInclusive};

use super::generators::{self, *};
use super::modulators::{Curves, DEFAULTS, Record};
use super::{Header, Preset, ROM, SoundFont, damaged, spans};
use crate::engine::samples::{
    Curve, DRUM_BANK, Dialect, FilterKind, Input, Looping, Mapping, Modulator, Region, Setting,
};
use crate::formats::Problem;
use crate::formats::sfz::MOST_REGIONS;

/// The hardware that fonts were made for gave this many decibels for each one of attenuation.
const ATTENUATION_SCALE: f32 = 0.4;
/// To fall by 96 dB: an open hi-hat that the closed one ends is gone at once, but with no click.
const CHOKE_SECONDS: f32 = 0.3;
const MOST_MODULATORS: usize = 64;

/// The zones of the presets, or of the instruments.
pub struct Level {
    /// The generators and the modulators of each zone.
    bags: Vec<(Range<usize>, Range<usize>)>,
    generators: Vec<[u16; 2]>,
    modulators: Vec<[u16; 5]>,
}

#[derive(Clone)]
struct Zone {
    generators: [Option<u16>; COUNT],
    modulators: Vec<Record>,
}

fn words<const N: usize>(bytes: &[u8]) -> Vec<[u16; N]> {
    let words = Vec::from_iter(bytes.as_chunks().0.iter().map(|word| u16::from_le_bytes(*word)));
    words.as_chunks().0.to_vec()
}

impl Level {
    pub fn new(bags: &[u8], generators: &[u8], modulators: &[u8]) -> Self {
        Self {
            bags: spans(bags, 4, 0).into_iter().zip(spans(bags, 4, 2)).collect(),
            generators: words(generators),
            modulators: words(modulators),
        }
    }

    /// Each with what it takes from the global zone, and with the value of the generator that `ends` it.
    fn zones(&self, span: Range<usize>, ends: usize, defaults: &[Record]) -> Result<Vec<(Zone, usize)>, Problem> {
        let out_of_order = || damaged("its zones are out of order");
        let (mut global, mut zones) = (Zone { generators: [None; COUNT], modulators: defaults.to_vec() }, Vec::new());
        for (index, (generators, modulators)) in self.bags.get(span).ok_or_else(out_of_order)?.iter().enumerate() {
            let mut zone = global.clone();
            for &[generator, value] in self.generators.get(generators.clone()).ok_or_else(out_of_order)? {
                if let (None, Some(own)) = (zone.generators[ends], zone.generators.get_mut(usize::from(generator))) {
                    *own = Some(value);
                }
            }
            let records = self.modulators.get(modulators.clone()).unwrap_or_default();
            for &[source, generator, amount, second, transform] in records.iter().take(MOST_MODULATORS) {
                let record = Record {
                    identity: [source, generator, second],
                    amount: amount as i16,
                    is_absolute: transform == 2,
                };
                zone.modulators.retain(|other| other.identity != record.identity);
                zone.modulators.push(record);
            }
            match zone.generators[ends] {
                Some(value) => zones.push((zone, value.into())),
                None if index == 0 => global = zone,
                None => {}
            }
        }
        Ok(zones)
    }
}

impl Zone {
    fn range(&self, generator: usize, within: &Self) -> RangeInclusive<u8> {
        let [own, other] = [self, within].map(|zone| zone.generators[generator].map_or([0, 127], u16::to_le_bytes));
        own[0].max(other[0])..=own[1].min(other[1])
    }

    fn note(&self, generator: usize) -> Option<u8> {
        self.generators[generator].filter(|&value| value < 128).map(|value| value as u8)
    }
}

pub fn flatten(font: &SoundFont, preset: &Preset) -> Result<(Mapping, Vec<usize>), Problem> {
    let (mut regions, mut samples, mut clips, mut seen) = (Vec::new(), Vec::new(), HashMap::new(), 0);
    let (mut curves, by_key) = (Curves::default(), Curve::new(|key| 60.0 - key));
    for (upper, instrument) in font.preset_zones.zones(preset.zones.clone(), INSTRUMENT, &[])? {
        let span = font.instruments.get(instrument).ok_or_else(|| damaged("an instrument is missing"))?;
        seen += span.len();
        if seen > 10 * MOST_REGIONS || regions.len() > MOST_REGIONS {
            return Err(Problem::new(format!("\"{}\" has more than the limit of {MOST_REGIONS} regions", preset.name)));
        }
        for (lower, sample) in font.instrument_zones.zones(span.clone(), SAMPLE, &DEFAULTS)? {
            let header = font.samples.get(sample).ok_or_else(|| damaged("a sample is missing"))?;
            let (keys, velocities) = (lower.range(KEY_RANGE, &upper), lower.range(VELOCITY_RANGE, &upper));
            if keys.is_empty() || velocities.is_empty() || header.kind & ROM != 0 {
                continue;
            }
            let clip = *clips.entry(sample).or_insert_with(|| {
                samples.push(sample);
                samples.len() - 1
            });
            let conditions = vec![(Input::Velocity, f32::from(*velocities.start())..=f32::from(*velocities.end()))];
            regions.push(Region { clip, keys, conditions, ..region([&upper, &lower], header, &mut curves, &by_key) });
        }
    }
    let is_kit = preset.bank >= DRUM_BANK;
    Ok((Mapping { dialect: Dialect::SoundFont, regions, is_kit, ..Mapping::default() }, samples))
}

/// A preset's values add to its instrument's.
fn region([upper, lower]: [&Zone; 2], header: &Header, curves: &mut Curves, by_key: &Curve) -> Region {
    let value = |generator: usize| {
        let added =
            upper.generators[generator].filter(|_| !is_instruments_own(generator)).map_or(0, |value| value as i16);
        f32::from(lower.generators[generator].map_or(generators::default(generator), |value| value as i16))
            + f32::from(added)
    };
    let class = lower.generators[EXCLUSIVE_CLASS].filter(|&class| class != 0).map(i64::from);
    let mut region = Region {
        group: class.unwrap_or(0),
        choked_by: class,
        choke_seconds: Some(CHOKE_SECONDS),
        root: Some(lower.note(ROOT).or(Some(header.root).filter(|&root| root < 128)).unwrap_or(60).into()),
        looping: Some(match lower.generators[LOOP_MODE].unwrap_or(0) & 3 {
            1 => Looping::Always,
            3 => Looping::WhileHeld,
            _ => Looping::Never,
        }),
        key: lower.note(FIXED_KEY),
        velocity: lower.note(FIXED_VELOCITY),
        filter: Some(FilterKind::Low),
        ..Region::new(0)
    };
    region.settings[Setting::Pitch] = header.cents.into();
    for (generator, (setting, unit)) in (0..COUNT).filter_map(|generator| Some((generator, target(generator)?))) {
        region.settings[setting] +=
            value(generator) * unit * if generator == ATTENUATION { ATTENUATION_SCALE } else { 1.0 };
    }
    for (generator, target) in BY_KEY.into_iter().filter(|&(generator, _)| value(generator) != 0.0) {
        region.modulators.push(Modulator {
            target,
            amount: value(generator),
            factors: vec![(Input::Key, by_key.clone())],
        });
    }
    for (zone, replaces) in [(lower, true), (upper, false)] {
        region.modulators.extend(zone.modulators.iter().filter_map(|&record| curves.modulator(record, replaces)));
    }
    region
}
