//! Copies of a sample at a half, a quarter and less of its rate, so that a high note costs no more than a low one.

use std::collections::HashMap;
use std::f64::consts::PI;
use std::sync::{Arc, LazyLock};

use super::clip::Clip;
use super::region::{Region, Span};
use super::settings::Setting;
use super::track::Track;
use crate::dsp::bessel;

/// A region gets copies if its highest key is this many octaves above its own speed.
const LEAST_OCTAVES: f32 = 1.15;
const MOST_LEVELS: usize = 5;
/// Of one instrument, in samples.
const BUDGET: usize = 16 << 20;
const HALF: usize = 64;

pub struct Octaves {
    pub span: Span,
    /// From half the rate down, each with its sides. A loop is laid out past its end, since its length may be odd.
    pub levels: Vec<Vec<Track>>,
}

impl Octaves {
    /// How many of its own samples a copy is smeared to each side, and so has before the sound's start.
    pub const REACH: usize = HALF;
    /// What one tick can read past the end of a loop, in samples of a copy.
    const OVERHANG: usize = 2 * (Self::REACH + 64) + 128;
}

/// How many copies a region needs, if any.
pub(super) fn levels(region: &Region, clip: &Clip) -> Option<usize> {
    let keys = f32::from(region.key.unwrap_or(*region.keys.end())) - region.root.or(clip.root).unwrap_or(60.0);
    let cents = region.settings[Setting::Pitch] + region.settings[Setting::KeyTrack] * keys;
    let octaves = cents / 1200.0 + (clip.rate as f32 / 44_100.0).log2();
    (!region.keys.is_empty() && octaves >= LEAST_OCTAVES).then_some(((octaves + 0.5) as usize).min(MOST_LEVELS))
}

pub(super) fn of_all(regions: &[Region], clips: &[Option<Arc<Clip>>]) -> Vec<Option<Arc<Octaves>>> {
    let (mut known, mut budget) = (HashMap::new(), BUDGET);
    let of_one = |region: &Region| {
        let (first @ (clip, _), second) = region.sides(clips)?;
        let sides = Vec::from_iter(std::iter::once(first).chain(second));
        let levels = levels(region, clip).filter(|_| sides.iter().all(|(clip, _)| clip.rest.is_none()))?;
        let span = region.span(clip, &region.settings, region.looping_of(clip));
        let build = || {
            let length = span.looped.map_or(span.end as usize, |[_, to]| to as usize + (Octaves::OVERHANG << levels));
            budget = budget.checked_sub(length * sides.len())?;
            let mut signals = Vec::from_iter(sides.iter().map(|&(clip, track)| {
                let mut signal = vec![0.0; Octaves::REACH + length];
                span.fill(0, &mut signal[Octaves::REACH..], |at, out| clip.read(track, at, out));
                signal
            }));
            let level = |_| {
                signals.iter_mut().for_each(|signal| *signal = halve(signal));
                signals.iter().cloned().map(Track::Float).collect()
            };
            Some(Arc::new(Octaves { span, levels: (0..levels).map(level).collect() }))
        };
        known.entry((region.clip, region.twin.map(|twin| twin.clip), span, levels)).or_insert_with(build).clone()
    };
    regions.iter().map(of_one).collect()
}

/// It is flat to 0.4 of the new rate, and 100 dB down from half of that. Both signals begin `REACH` samples early.
fn halve(signal: &[f32]) -> Vec<f32> {
    static TAPS: LazyLock<[f32; 2 * HALF]> = LazyLock::new(|| {
        let pulse = |t: f64| {
            let sinc = if t == 0.0 { 1.0 } else { (0.45 * PI * t).sin() / (0.45 * PI * t) };
            0.45 * sinc * bessel(10.0 * (1.0 - (t / HALF as f64).powi(2)).sqrt()) / bessel(10.0)
        };
        std::array::from_fn(|tap| pulse(tap as f64 - HALF as f64) as f32)
    });
    let padded = [&[0.0; 2 * HALF][..], signal, &[0.0; 2 * HALF]].concat();
    let dot = |window: &[f32]| {
        let pairs = window.as_chunks::<8>().0.iter().zip(TAPS.as_chunks::<8>().0);
        pairs
            .fold([0.0; 8], |sums, (samples, taps)| std::array::from_fn(|lane| sums[lane] + samples[lane] * taps[lane]))
            .iter()
            .sum()
    };
    padded.windows(2 * HALF).step_by(2).map(dot).collect()
}
