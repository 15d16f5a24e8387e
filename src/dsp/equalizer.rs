//! Three bands of tone control: two shelves and a bell, as state-variable filters after Simper.

use std::f32::consts::{PI, SQRT_2};

use realfft::num_complex::Complex32;

use super::{Ramp, SILENCE, Stereo, TICK, db_to_gain, peak, smoothing};

const HIGHEST: f32 = 0.4;

#[derive(Clone, Copy)]
enum Shape {
    LowShelf,
    Bell,
    HighShelf,
}

/// The low shelf, the bell and the high shelf.
#[derive(Clone, Copy, PartialEq)]
pub struct Bands {
    pub gains_db: [f32; 3],
    pub hz: [f32; 3],
    /// 1/Q of the bell.
    pub damping: f32,
}

impl Bands {
    /// Broad ones at set places, for a room.
    pub fn broad(gains_db: [f32; 3]) -> Self {
        Self { gains_db, hz: [200.0, 1000.0, 4000.0], damping: SQRT_2 }
    }
}

struct Band {
    shape: Shape,
    hz: f32,
    /// tan(π·frequency).
    corner: f32,
    damping: f32,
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
            Shape::Bell => (self.corner, self.damping / a, [1.0, self.damping / a * (a * a - 1.0), 0.0]),
            Shape::HighShelf => (self.corner * a.sqrt(), SQRT_2, [a * a, SQRT_2 * (1.0 - a) * a, 1.0 - a * a]),
        }
    }

    fn tune(&mut self, hz: f32, damping: f32, rate: f32) {
        self.damping = damping;
        if std::mem::replace(&mut self.hz, hz) != hz {
            self.corner = (PI * (hz / rate).min(HIGHEST)).tan();
        }
    }

    /// Moves across the tick from the coefficients that it had `before`.
    fn process(&mut self, before: (f32, f32, [f32; 3]), signal: &mut Stereo) {
        let (g, k, mix) = self.coefficients();
        let (g, k) = (Ramp::new(before.0, g), Ramp::new(before.1, k));
        let mix = [0, 1, 2].map(|part| Ramp::new(before.2[part], mix[part]));
        for i in 0..TICK {
            let (g, mix) = (g.at(i), mix.map(|mix| mix.at(i)));
            let norm = (1.0 + g * (g + k.at(i))).recip();
            for (side, [first, second]) in signal.iter_mut().zip(&mut self.state) {
                let sample = &mut side[i];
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
    rate: f32,
    smoothing: f32,
}

impl Equalizer {
    pub fn new(rate: f32) -> Self {
        let band = |shape| Band { shape, hz: 0.0, corner: 1.0, damping: 1.0, gain_db: 0.0, state: Default::default() };
        let bands = [Shape::LowShelf, Shape::Bell, Shape::HighShelf].map(band);
        Self { bands, rate, smoothing: smoothing(0.02, rate) }
    }

    /// Arrives at once, for use while nothing sounds.
    pub fn settle(&mut self, wanted: Bands) {
        for (index, band) in self.bands.iter_mut().enumerate() {
            band.tune(wanted.hz[index], wanted.damping, self.rate);
            band.gain_db = wanted.gains_db[index];
        }
    }

    pub fn is_flat(&self) -> bool {
        self.bands.iter().all(|band| band.gain_db == 0.0)
    }

    pub fn is_ringing(&self) -> bool {
        self.bands.iter().any(|band| band.gain_db != 0.0 && peak(band.state.as_flattened()) > 0.1 * SILENCE)
    }

    pub fn silence(&mut self) {
        self.bands.iter_mut().for_each(|band| band.state = Default::default());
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
    pub fn process(&mut self, wanted: Bands, signal: &mut Stereo) {
        for ((band, target), hz) in self.bands.iter_mut().zip(wanted.gains_db).zip(wanted.hz) {
            if target != 0.0 || band.gain_db != 0.0 {
                if band.gain_db == 0.0 {
                    band.tune(hz, wanted.damping, self.rate);
                }
                let before = band.coefficients();
                band.tune(hz, wanted.damping, self.rate);
                let gap = target - band.gain_db;
                band.gain_db = if gap.abs() < 1e-3 { target } else { band.gain_db + gap * self.smoothing };
                band.process(before, signal);
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::dsp::gain_to_db;

    fn measured_db(gains_db: [f32; 3], hz: f32) -> f32 {
        let (mut equalizer, mut power) = (Equalizer::new(48_000.0), 0.0);
        for tick in 0..3000 {
            let sine = std::array::from_fn(|i| {
                (std::f64::consts::TAU * f64::from(hz) * (tick * TICK + i) as f64 / 48e3).sin() as f32
            });
            let mut signal = [sine; 2];
            equalizer.process(Bands::broad(gains_db), &mut signal);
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
