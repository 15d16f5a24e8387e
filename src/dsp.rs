//! Signal processing units. They know nothing of patches, notes or devices.
//!
//! Frequencies are in cycles per sample unless a name says otherwise.

pub mod analysis;
pub mod blep;
pub mod brickwall;
pub mod builtin;
pub mod comb;
pub mod converter;
pub mod dc_blocker;
pub mod effects;
pub mod envelope;
pub mod equalizer;
pub mod filter;
pub mod halfband;
pub mod lanes;
pub mod lfo;
pub mod limiter;
pub mod noise;
pub mod oscillator;
pub mod oversampling;
pub mod random;
pub mod resampler;
pub mod resonator;
pub mod saturator;
pub mod signal;
pub mod spline;
pub mod stretch;
pub mod svf;
pub mod tilt;
pub mod vowel;
pub mod warp;
pub mod wavetable;

/// Frames in one control period. Everything is rendered a whole tick at a time.
pub const TICK: usize = 32;
/// Below this (-100 dB) a tail is over.
pub const SILENCE: f32 = 1e-5;

/// One tick of one channel.
pub type Block = [f32; TICK];
/// One tick of left and right.
pub type Stereo = [Block; 2];
/// Left and right at one instant.
pub type Frame = [f32; 2];

pub const QUIET: Stereo = [[0.0; TICK]; 2];

/// A value that moves in a straight line across one tick, reaching `to` on the last sample.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Ramp {
    pub from: f32,
    pub to: f32,
}

impl Ramp {
    pub const fn new(from: f32, to: f32) -> Self {
        Self { from, to }
    }

    pub const fn steady(value: f32) -> Self {
        Self::new(value, value)
    }

    /// Starts the next tick where this one ended.
    pub fn advance(&mut self, to: f32) -> Self {
        *self = Self::new(self.to, to);
        *self
    }

    /// Like `advance`, but by no more than `step`.
    pub fn approach(&mut self, target: f32, step: f32) -> Self {
        self.advance(target.max(self.to - step).min(self.to + step))
    }

    /// Like `advance`, but by a `share` of the way, until next to none is left.
    #[inline]
    pub fn glide(&mut self, target: f32, share: f32) -> Self {
        let gap = target - self.to;
        self.advance(if gap.abs() < 1e-5 { target } else { self.to + gap * share })
    }

    #[inline]
    pub fn at(self, index: usize) -> f32 {
        self.from + (self.to - self.from) * PROGRESS[index]
    }

    pub fn is_zero(self) -> bool {
        self.from == 0.0 && self.to == 0.0
    }

    #[inline]
    pub fn map(self, change: impl Fn(f32) -> f32) -> Self {
        Self::new(change(self.from), change(self.to))
    }
}

/// How far through a tick each of its samples is.
pub const PROGRESS: Block = {
    let mut progress = [0.0; TICK];
    let mut i = 0;
    while i < TICK {
        progress[i] = (i + 1) as f32 / TICK as f32;
        i += 1;
    }
    progress
};

/// The largest magnitude; not-a-number counts as larger than any.
#[inline(always)]
pub fn peak(samples: &[f32]) -> f32 {
    // Comparing bits vectorises, and unlike `f32::max` does not hide not-a-number.
    f32::from_bits(samples.iter().fold(0, |peak, sample| peak.max(sample.abs().to_bits())))
}

#[inline(always)]
pub fn scale(signal: &mut Stereo, gain: Ramp) {
    for channel in signal {
        for (i, sample) in channel.iter_mut().enumerate() {
            *sample *= gain.at(i);
        }
    }
}

#[inline(always)]
pub fn add(sum: &mut Stereo, signal: &Stereo, gain: Ramp) {
    for (sum, signal) in sum.iter_mut().zip(signal) {
        for i in 0..TICK {
            sum[i] += signal[i] * gain.at(i);
        }
    }
}

/// An S-curve from 0 to 1, for fades without corners.
pub fn smoothstep(x: f32) -> f32 {
    x * x * (3.0 - 2.0 * x)
}

/// The share of the remaining distance that a one-pole smoother covers in one tick.
pub fn smoothing(seconds: f32, rate: f32) -> f32 {
    1.0 - (-(TICK as f32) / (seconds * rate)).exp()
}

/// The modified Bessel function of order zero, of which Kaiser's window is made.
pub fn bessel(x: f64) -> f64 {
    (1..25).rev().fold(1.0, |sum, k| 1.0 + sum * (x / f64::from(2 * k)).powi(2))
}

pub fn db_to_gain(db: f32) -> f32 {
    10f32.powf(db / 20.0)
}

pub fn gain_to_db(gain: f32) -> f32 {
    20.0 * gain.max(1e-10).log10()
}

/// The coefficient of a one-pole low-pass filter.
pub fn one_pole(cutoff_hz: f32, rate: f32) -> f32 {
    1.0 - (-std::f32::consts::TAU * cutoff_hz / rate).exp()
}

/// Pitches are MIDI note numbers with fractions: 69 is 440 Hz.
pub fn hz_to_pitch(hz: f64) -> f64 {
    69.0 + 12.0 * (hz / 440.0).log2()
}
