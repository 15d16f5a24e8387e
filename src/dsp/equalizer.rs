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
    fn of(&self, band: usize) -> Settings {
        Settings { gain_db: self.gains_db[band], hz: self.hz[band], damping: self.damping }
    }

    /// Broad ones at set places, for a room.
    pub fn broad(gains_db: [f32; 3]) -> Self {
        Self { gains_db, hz: [200.0, 1000.0, 4000.0], damping: SQRT_2 }
    }
}

struct Band {
    shape: Shape,
    settings: Settings,
    coefficients: Coefficients,
    /// Two integrators for each side.
    state: [[f32; 2]; 2],
}

/// Of one band.
#[derive(Clone, Copy, Default, PartialEq)]
struct Settings {
    gain_db: f32,
    hz: f32,
    damping: f32,
}

/// The corner, the damping, and how much of the input, the band-pass and the low-pass is heard.
type Coefficients = (f32, f32, [f32; 3]);

impl Band {
    fn is_flat(&self) -> bool {
        self.settings.gain_db == 0.0
    }

    /// Returns the coefficients that it had before.
    fn tune(&mut self, settings: Settings, rate: f32) -> Coefficients {
        if std::mem::replace(&mut self.settings, settings) == settings {
            return self.coefficients;
        }
        let Settings { gain_db, hz, damping } = settings;
        let (a, corner) = (db_to_gain(gain_db / 2.0), (PI * (hz / rate).min(HIGHEST)).tan());
        let coefficients = match self.shape {
            Shape::LowShelf => (corner / a.sqrt(), SQRT_2, [1.0, SQRT_2 * (a - 1.0), a * a - 1.0]),
            Shape::Bell => (corner, damping / a, [1.0, damping / a * (a * a - 1.0), 0.0]),
            Shape::HighShelf => (corner * a.sqrt(), SQRT_2, [a * a, SQRT_2 * (1.0 - a) * a, 1.0 - a * a]),
        };
        std::mem::replace(&mut self.coefficients, coefficients)
    }

    /// Moves across the tick from the coefficients that it had `before`.
    fn process(&mut self, before: Coefficients, signal: &mut Stereo) {
        if self.coefficients == before {
            self.run(signal, |_| before);
        } else {
            let (g, k, mix) = self.coefficients;
            let (g, k) = (Ramp::new(before.0, g), Ramp::new(before.1, k));
            let mix = [0, 1, 2].map(|part| Ramp::new(before.2[part], mix[part]));
            self.run(signal, |i| (g.at(i), k.at(i), mix.map(|mix| mix.at(i))));
        }
        // A band that rests must not come back with what it last held.
        if self.is_flat() || peak(self.state.as_flattened()) < SILENCE * SILENCE {
            self.state = Default::default();
        }
    }

    #[inline(always)]
    fn run(&mut self, [left, right]: &mut Stereo, at: impl Fn(usize) -> Coefficients) {
        let mut state = self.state;
        for i in 0..TICK {
            let (g, k, mix) = at(i);
            let norm = 2.0 / (1.0 + g * (g + k));
            for (sample, [first, second]) in [&mut left[i], &mut right[i]].into_iter().zip(&mut state) {
                // Arranged so that each state waits on few operations from the sample before.
                let error = *sample - *second;
                let next =
                    [g * norm * error + (norm - 1.0) * *first, g * g * norm * error + (g * norm * *first + *second)];
                *sample = mix[0] * *sample + 0.5 * mix[1] * (*first + next[0]) + 0.5 * mix[2] * (*second + next[1]);
                [*first, *second] = next;
            }
        }
        self.state = state;
    }
}

pub struct Equalizer {
    bands: [Band; 3],
    rate: f32,
    smoothing: f32,
}

impl Equalizer {
    pub fn new(rate: f32) -> Self {
        let (settings, coefficients, state) = (Settings::default(), (1.0, 1.0, [1.0, 0.0, 0.0]), Default::default());
        let band = |shape| Band { shape, settings, coefficients, state };
        let bands = [Shape::LowShelf, Shape::Bell, Shape::HighShelf].map(band);
        Self { bands, rate, smoothing: smoothing(0.02, rate) }
    }

    /// Arrives at once, for use while nothing sounds.
    pub fn settle(&mut self, wanted: Bands) {
        for (index, band) in self.bands.iter_mut().enumerate() {
            band.tune(wanted.of(index), self.rate);
        }
    }

    pub fn is_flat(&self) -> bool {
        self.bands.iter().all(Band::is_flat)
    }

    pub fn is_ringing(&self) -> bool {
        self.bands.iter().any(|band| !band.is_flat() && peak(band.state.as_flattened()) > 0.1 * SILENCE)
    }

    pub fn silence(&mut self) {
        self.bands.iter_mut().for_each(|band| band.state = Default::default());
    }

    /// The gain at a frequency, in cycles per sample.
    pub fn response(&self, frequency: f32) -> f32 {
        let gain = |band: &Band| {
            let (g, k, mix) = band.coefficients;
            let s = Complex32::new(0.0, (PI * frequency).tan() / g);
            (mix[0] + (mix[1] * s + mix[2]) / (s * s + k * s + 1.0)).norm()
        };
        self.bands.iter().map(gain).product()
    }

    /// A band at 0 dB costs nothing, and changes nothing.
    #[inline]
    pub fn process(&mut self, wanted: Bands, signal: &mut Stereo) {
        for (index, band) in self.bands.iter_mut().enumerate() {
            let (wanted, now_db) = (wanted.of(index), band.settings.gain_db);
            if wanted.gain_db != 0.0 || !band.is_flat() {
                if band.is_flat() {
                    band.tune(Settings { gain_db: 0.0, ..wanted }, self.rate);
                }
                let gap = wanted.gain_db - now_db;
                let gain_db = if gap.abs() < 1e-3 { wanted.gain_db } else { now_db + gap * self.smoothing };
                let before = band.tune(Settings { gain_db, ..wanted }, self.rate);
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
