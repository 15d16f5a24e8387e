//! The samples that SFZ has built in, whose names begin with a star.

use std::f32::consts::TAU;

use crate::dsp::random::Random;
use crate::engine::samples::{Clip, Track};
use crate::formats::Problem;
use crate::text::excerpt;

pub(super) const NOISE_FRAMES: usize = 1 << 18;
const CYCLE_FRAMES: usize = 256;

pub(super) fn is_noise(name: &str) -> bool {
    matches!(name, "*noise" | "*gnoise")
}

pub fn clip(name: &str) -> Result<Clip, Problem> {
    let weight: fn(f32) -> f32 = match name {
        "*noise" => return Ok(noise(1.0)),
        "*gnoise" => return Ok(noise(0.43)),
        "*sine" => |harmonic| f32::from(harmonic == 1.0),
        "*saw" => |harmonic| 0.55 / harmonic,
        "*square" => |harmonic| harmonic % 2.0 / harmonic,
        "*tri" | "*triangle" => |harmonic| 0.8 * (TAU * harmonic / 4.0).sin() / (harmonic * harmonic),
        _ => return Err(Problem::new(format!("the built-in sample {} is not supported", excerpt(name)))),
    };
    let sample =
        |i: usize| (1..96u8).map(f32::from).map(|k| weight(k) * (TAU * k * i as f32 / CYCLE_FRAMES as f32).sin()).sum();
    // At this rate the cycle is middle C.
    Ok(looping(vec![Track::Float((0..CYCLE_FRAMES).map(sample).collect())], 66_976))
}

/// Each side has its own.
fn noise(peak: f32) -> Clip {
    let mut random = Random::new(1);
    looping(
        (0..2).map(|_| Track::Float((0..NOISE_FRAMES).map(|_| peak * random.bipolar()).collect())).collect(),
        48_000,
    )
}

fn looping(tracks: Vec<Track>, rate: u32) -> Clip {
    Clip { looped: Some(0..tracks[0].frames()), tracks, rate, root: None, rest: None }
}
