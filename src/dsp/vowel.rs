//! Three band-pass filters at the formants of a man's voice. The cutoff chooses the vowel.

use realfft::num_complex::Complex32;

use super::lanes::*;
use super::svf::{Output, prewarp, two_poles};

const FORMANTS: usize = 3;
/// The vowels of "who", "go", "ah", "bed" and "see", an octave of cutoff apart.
const VOWELS_HZ: [[f32; FORMANTS]; 5] = [
    [300.0, 760.0, 2300.0],
    [460.0, 820.0, 2550.0],
    [720.0, 1120.0, 2500.0],
    [520.0, 1820.0, 2500.0],
    [280.0, 2280.0, 3000.0],
];
pub const NAMES: [&str; 5] = ["oo", "oh", "ah", "eh", "ee"];
const FIRST_CUTOFF_HZ: f32 = 250.0;
/// The signs alternate, or the formants would cancel between their peaks.
const GAINS: [f32; FORMANTS] = [2.0, -2.0, 1.4];
/// 1/Q with no resonance. Full resonance makes it a quarter.
const DAMPINGS: [f32; FORMANTS] = [0.3, 0.2, 0.14];

/// Where a cutoff stands among the vowels, from 0 to 4.
pub fn place(cutoff_hz: f32) -> f32 {
    (cutoff_hz / FIRST_CUTOFF_HZ).log2().clamp(0.0, 4.0)
}

fn formants_hz(cutoff_hz: f32) -> [f32; FORMANTS] {
    let place = place(cutoff_hz);
    let first = (place as usize).min(3);
    let (from, to) = (VOWELS_HZ[first], VOWELS_HZ[first + 1]);
    [0, 1, 2].map(|formant| from[formant] + (to[formant] - from[formant]) * (place - first as f32))
}

/// The settings of eight filters over one tick.
#[derive(Clone, Copy, Default)]
pub struct Formants {
    gains: [LaneRamp; FORMANTS],
    dampings: [LaneRamp; FORMANTS],
}

impl Formants {
    #[inline(always)]
    pub fn advance<S: Simd>(&mut self, cutoff_hz: &Lanes, resonance: V<S>, sample_seconds: f32, jump: Mask<S>) {
        let (simd, mut hz) = (resonance.simd, [[0.0; LANES]; FORMANTS]);
        for (lane, &cutoff_hz) in cutoff_hz.iter().enumerate() {
            [hz[0][lane], hz[1][lane], hz[2][lane]] = formants_hz(cutoff_hz);
        }
        for (formant, hz) in hz.iter().enumerate() {
            self.gains[formant].advance(prewarp(load(simd, hz) * sample_seconds), jump);
            self.dampings[formant].advance(exp2(resonance * -2.0) * DAMPINGS[formant], jump);
        }
    }

    #[inline(always)]
    pub fn process<S: Simd>(&self, simd: S, states: &mut [[Lanes; 2]], block: &mut LaneBlock) {
        let input = std::mem::replace(block, [[0.0; LANES]; super::TICK]);
        for (formant, state) in states.iter_mut().enumerate().take(FORMANTS) {
            let mut band = input;
            two_poles(simd, Output::Band, &self.gains[formant], &self.dampings[formant], state, &mut band);
            for (sum, band) in block.iter_mut().zip(&band) {
                *sum = load(simd, band).mul_add(GAINS[formant], load(simd, sum)).into();
            }
        }
    }
}

pub fn response(cutoff_hz: f32, resonance: f32, hz: f32) -> Complex32 {
    let band = |(formant, centre_hz): (usize, f32)| {
        let (s, damping) = (Complex32::new(0.0, hz / centre_hz), DAMPINGS[formant] * (-2.0 * resonance).exp2());
        GAINS[formant] * s * damping / (s * s + s * damping + 1.0)
    };
    formants_hz(cutoff_hz).into_iter().enumerate().map(band).sum()
}
