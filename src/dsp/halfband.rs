//! Doubles and halves the sample rate with a polyphase allpass filter, which delays by only a
//! few samples. The elliptic design is Valenzuela and Constantinides'.

use std::f64::consts::PI;

use super::{Stereo, TICK};

const SECTIONS: usize = 5;
/// Width of the transition band at the doubled rate: 20 to 24.1 kHz at 2 × 44.1 kHz.
const TRANSITION: f64 = 0.046;

/// Both allpass paths of both channels: left even, left odd, right even, right odd.
type Paths = [f32; 4];

/// Serves one direction; a round trip takes two.
#[derive(Clone, Copy)]
pub struct Halfband {
    coefficients: [Paths; SECTIONS],
    memory: [Paths; SECTIONS + 1],
}

impl Default for Halfband {
    fn default() -> Self {
        let section = |i| {
            let (even, odd) = (coefficient(2 * i), coefficient(2 * i + 1));
            [even, odd, even, odd]
        };
        Self { coefficients: std::array::from_fn(section), memory: Default::default() }
    }
}

impl Halfband {
    pub fn clear(&mut self) {
        self.memory = Default::default();
    }

    /// Turns two ticks at the doubled rate into one.
    pub fn halve(&mut self, fast: &[Stereo; 2], out: &mut Stereo) {
        // In a copy, the memory can stay in registers.
        let mut filter = *self;
        for i in 0..TICK {
            let ([left, right], at) = (&fast[2 * i / TICK], 2 * i % TICK);
            let paths = filter.step([left[at + 1], left[at], right[at + 1], right[at]]);
            out[0][i] = 0.5 * (paths[0] + paths[1]);
            out[1][i] = 0.5 * (paths[2] + paths[3]);
        }
        self.memory = filter.memory;
    }

    /// Turns one tick into two at the doubled rate.
    pub fn double(&mut self, slow: &Stereo, out: &mut [Stereo; 2]) {
        let mut filter = *self;
        for i in 0..TICK {
            let ([left, right], at) = (&mut out[2 * i / TICK], 2 * i % TICK);
            [left[at], left[at + 1], right[at], right[at + 1]] =
                filter.step([slow[0][i], slow[0][i], slow[1][i], slow[1][i]]);
        }
        self.memory = filter.memory;
    }

    #[inline(always)]
    fn step(&mut self, mut signal: Paths) -> Paths {
        for (section, coefficients) in self.coefficients.iter().enumerate() {
            let (last_in, last_out) = (self.memory[section], self.memory[section + 1]);
            self.memory[section] = signal;
            for path in 0..4 {
                signal[path] = (signal[path] - last_out[path]) * coefficients[path] + last_in[path];
            }
        }
        self.memory[SECTIONS] = signal;
        signal
    }
}

fn coefficient(index: usize) -> f32 {
    let selectivity = ((1.0 - 2.0 * TRANSITION) * PI / 4.0).tan().powi(2);
    let root = (1.0 - selectivity * selectivity).powf(0.25);
    let e = 0.5 * (1.0 - root) / (1.0 + root);
    let nome = e + 2.0 * e.powi(5) + 15.0 * e.powi(9) + 150.0 * e.powi(13);

    let angle = (index + 1) as f64 * PI / (4 * SECTIONS + 1) as f64;
    let sign = |m: i32| f64::from(1 - 2 * (m % 2));
    let above: f64 = (0..6).map(|m| sign(m) * nome.powi(m * (m + 1)) * (f64::from(2 * m + 1) * angle).sin()).sum();
    let below: f64 = (1..6).map(|m| sign(m) * nome.powi(m * m) * (f64::from(2 * m) * angle).cos()).sum();
    let pole = (nome.powf(0.25) * above / (0.5 + below)).powi(2);
    let x = ((1.0 - pole * selectivity) * (1.0 - pole / selectivity)).sqrt() / (1.0 + pole);
    ((1.0 - x) / (1.0 + x)) as f32
}
