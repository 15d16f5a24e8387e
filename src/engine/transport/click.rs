//! The click: a short tone on each beat, higher on the first of a bar.

use std::f32::consts::TAU;

const HZ: [f32; 2] = [1760.0, 1320.0];
const ATTACK_SECONDS: f32 = 0.0005;
const DECAY_SECONDS: f32 = 0.008;
const LENGTH_SECONDS: f32 = 0.08;

pub struct Click {
    sample_seconds: f32,
    /// Its pitch and its age, while it sounds.
    sounding: Option<(f32, f32)>,
}

impl Click {
    pub fn new(rate: u32) -> Self {
        Self { sample_seconds: (rate as f32).recip(), sounding: None }
    }

    pub fn strike(&mut self, opens_bar: bool) {
        self.sounding = Some((HZ[usize::from(!opens_bar)], 0.0));
    }

    pub fn is_sounding(&self) -> bool {
        self.sounding.is_some()
    }

    pub fn sample(&mut self) -> f32 {
        let Some((hz, age)) = self.sounding else { return 0.0 };
        self.sounding = Some((hz, age + self.sample_seconds)).filter(|_| age < LENGTH_SECONDS);
        (age / ATTACK_SECONDS).min(1.0) * (-age / DECAY_SECONDS).exp() * (TAU * hz * age).sin()
    }
}
