//! Three bands of tone control: two shelves and a bell, as state-variable filters after Simper.

use std::f32::consts::{PI, SQRT_2};

use realfft::num_complex::Complex32;

use super::{SILENCE, Stereo, db_to_gain, peak, smoothing};

const SHAPES: [(Shape, f32); 3] = [(Shape::LowShelf, 200.0), (Shape::Bell, 1000.0), (Shape::HighShelf, 4000.0)];
const HIGHEST: f32 = 0.4;

#[derive(Clone, Copy)]
enum Shape {
    LowShelf,
    Bell,
    HighShelf,
}

struct Band {
    shape: Shape,
    /// tan(π·frequency).
    corner: f32,
    gain_db: f32,
    /// Two integrators for each side.
    state: [[f32; 2]; 2],
}

impl Band {
    /// The corner, the damping, and how much of the input, the band-pass and the low-pass is heard.
    fn coefficients(&self) -> (f32, f32, [f32; 3]) {
        let a = db_to_gain(self.gain_db / 2.0);
        match self.shape {
            Shape::LowShelf => (self.corner / a.sqrt(), SQRT_2, [1.0, SQRT_2 * (a - 1.0), a * a - 1.0]),
            Shape::Bell => (self.corner, SQRT_2 / a, [1.0, SQRT_2 / a * (a * a - 1.0), 0.0]),
            Shape::HighShelf => (self.corner * a.sqrt(), SQRT_2, [a * a, SQRT_2 * (1.0 - a) * a, 1.0 - a * a]),
        }
    }

    fn process(&mut self, signal: &mut Stereo) {
        let (g, k, mix) = self.coefficients();
        let norm = (1.0 + g * (g + k)).recip();
        for (side, [first, second]) in signal.iter_mut().zip(&mut self.state) {
            for sample in side {
                let band = norm * (*first + g * (*sample - *second));
                let low = *second + g * band;
                (*first, *second) = (2.0 * band - *first, 2.0 * low - *second);
                *sample = mix[0] * *sample + mix[1] * band + mix[2] * low;
            }
        }
        // A band that rests must not come back with what it last held.
        if self.gain_db == 0.0 || peak(self.state.as_flattened()) < SILENCE * SILENCE {
            self.state = Default::default();
        }
    }
}

pub struct Equalizer {
    bands: [Band; 3],
    smoothing: f32,
}

impl Equalizer {
    pub fn new(rate: f32) -> Self {
        let band = |(shape, hz): (Shape, f32)| Band {
            shape,
            corner: (PI * (hz / rate).min(HIGHEST)).tan(),
            gain_db: 0.0,
            state: Default::default(),
        };
        Self { bands: SHAPES.map(band), smoothing: smoothing(0.02, rate) }
    }

    /// Arrives at once, for use while nothing sounds.
    pub fn settle(&mut self, gains_db: [f32; 3]) {
        self.bands.iter_mut().zip(gains_db).for_each(|(band, gain_db)| band.gain_db = gain_db);
    }

    /// The gain at a frequency, in cycles per sample.
    pub fn response(&self, frequency: f32) -> f32 {
        let gain = |band: &Band| {
            let (g, k, mix) = band.coefficients();
            let s = Complex32::new(0.0, (PI * frequency).tan() / g);
            (mix[0] + (mix[1] * s + mix[2]) / (s * s + k * s + 1.0)).norm()
        };
        self.bands.iter().map(gain).product()
    }

    /// A band at 0 dB costs nothing, and changes nothing.
    #[inline]
    pub fn process(&mut self, gains_db: [f32; 3], signal: &mut Stereo) {
        for (band, target) in self.bands.iter_mut().zip(gains_db) {
            if target != 0.0 || band.gain_db != 0.0 {
                let gap = target - band.gain_db;
                band.gain_db = if gap.abs() < 1e-3 { target } else { band.gain_db + gap * self.smoothing };
                band.process(signal);
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::dsp::{TICK, gain_to_db};

    fn measured_db(gains_db: [f32; 3], hz: f32) -> f32 {
        let (mut equalizer, mut power) = (Equalizer::new(48_000.0), 0.0);
        for tick in 0..3000 {
            let sine = std::array::from_fn(|i| {
                (std::f64::consts::TAU * f64::from(hz) * (tick * TICK + i) as f64 / 48e3).sin() as f32
            });
            let mut signal = [sine; 2];
            equalizer.process(gains_db, &mut signal);
            power += signal[1].iter().filter(|_| tick >= 1500).map(|sample| sample * sample).sum::<f32>();
        }
        let measured = gain_to_db((power / 24_000.0).sqrt());
        assert!((measured - gain_to_db(equalizer.response(hz / 48e3))).abs() < 0.05, "the picture is wrong at {hz} Hz");
        measured
    }

    #[test]
    fn a_shelf_has_half_its_gain_at_its_corner_and_the_bell_all_at_its_centre() {
        for (gains_db, hz, wanted) in [
            ([12.0, 0.0, 0.0], 20.0, 12.0),
            ([-8.0, 0.0, 0.0], 200.0, -4.0),
            ([12.0, 0.0, 0.0], 4000.0, 0.0),
            ([0.0, -12.0, 0.0], 1000.0, -12.0),
            ([0.0, 9.0, 0.0], 20.0, 0.0),
            ([0.0, 0.0, 6.0], 4000.0, 3.0),
            ([0.0, 0.0, -12.0], 20_000.0, -12.0),
        ] {
            assert!((measured_db(gains_db, hz) - wanted).abs() < 0.1, "{gains_db:?} at {hz} Hz");
        }
    }
}
