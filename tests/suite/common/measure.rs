//! Measuring sound. Spectra are taken under a Kaiser window with β = 20.

use realfft::RealFftPlanner;

use super::hz;

#[derive(Clone, Debug, PartialEq)]
pub struct Signal {
    pub samples: Vec<f64>,
    pub rate: f64,
}

pub fn db(ratio: f64) -> f64 {
    20.0 * ratio.max(1e-15).log10()
}

pub fn cents(measured_hz: f64, wanted_hz: f64) -> f64 {
    1200.0 * (measured_hz / wanted_hz).log2()
}

impl Signal {
    /// For so many windows of 40 ms, 10 ms apart: when each starts, and how strong an `empty` band is against a `full` one, in dB.
    pub fn splashes(&self, windows: u32, empty: [f64; 2], full: [f64; 2]) -> impl Iterator<Item = (f64, f64)> {
        (0..windows).map(|hundredth| f64::from(hundredth) / 100.0).map(move |start| {
            let spectrum = self.between(start, start + 0.04).spectrum();
            (start, spectrum.strongest(empty[0], empty[1]).1 - spectrum.strongest(full[0], full[1]).1)
        })
    }

    pub fn new(samples: impl IntoIterator<Item = f32>, rate: u32) -> Self {
        Self { samples: samples.into_iter().map(f64::from).collect(), rate: rate.into() }
    }

    pub fn seconds(&self) -> f64 {
        self.samples.len() as f64 / self.rate
    }

    pub fn between(&self, from_seconds: f64, to_seconds: f64) -> Self {
        let index = |seconds: f64| ((seconds * self.rate).round() as usize).min(self.samples.len());
        Self { samples: self.samples[index(from_seconds)..index(to_seconds)].to_vec(), ..*self }
    }

    pub fn minus(&self, other: &Self) -> Self {
        Self { samples: self.samples.iter().zip(&other.samples).map(|(a, b)| a - b).collect(), ..*self }
    }

    pub fn peak(&self) -> f64 {
        self.samples.iter().fold(0.0, |peak, sample| sample.abs().max(peak))
    }

    pub fn mean(&self) -> f64 {
        self.samples.iter().sum::<f64>() / self.samples.len() as f64
    }

    pub fn rms_db(&self) -> f64 {
        db((self.samples.iter().map(|sample| sample * sample).sum::<f64>() / self.samples.len() as f64).sqrt())
    }

    /// The largest fourth difference. Low sines have almost none; a step has three times its size.
    pub fn roughness(&self) -> f64 {
        self.samples.windows(5).map(|x| (x[0] - 4.0 * x[1] + 6.0 * x[2] - 4.0 * x[3] + x[4]).abs()).fold(0.0, f64::max)
    }

    /// The first sample of each stretch of sound, and the one after its last.
    pub fn bursts(&self, threshold: f64, least_gap: usize) -> Vec<(usize, usize)> {
        let mut bursts: Vec<(usize, usize)> = Vec::new();
        for index in (0..self.samples.len()).filter(|&index| self.samples[index].abs() > threshold) {
            match bursts.last_mut() {
                Some((_, end)) if index - *end < least_gap => *end = index + 1,
                _ => bursts.push((index, index + 1)),
            }
        }
        bursts
    }

    /// From the time of each rising zero crossing, the frequency of the cycle that follows.
    pub fn frequencies(&self) -> Vec<(f64, f64)> {
        let rising = self.samples.windows(2).enumerate().filter(|(_, x)| x[0] < 0.0 && x[1] >= 0.0);
        let times: Vec<_> = rising.map(|(index, x)| (index as f64 + x[0] / (x[0] - x[1])) / self.rate).collect();
        times.windows(2).map(|time| (time[0], (time[1] - time[0]).recip())).collect()
    }

    /// The lowest and the highest pitch of a sine, in cents from a note.
    pub fn pitch_range(&self, note: u8) -> (f64, f64) {
        let all = self.frequencies().into_iter().map(|(_, frequency)| cents(frequency, hz(note)));
        all.fold((f64::MAX, f64::MIN), |(low, high), cents| (low.min(cents), high.max(cents)))
    }

    pub fn spectrum(&self) -> Spectrum {
        fn bessel(x: f64) -> f64 {
            (1..40)
                .fold((1.0, 1.0), |(sum, term): (f64, f64), k| {
                    let term = term * (x / (2.0 * f64::from(k))).powi(2);
                    (sum + term, term)
                })
                .0
        }
        let (length, size) = (self.samples.len(), (2 * self.samples.len()).next_power_of_two());
        let window: Vec<_> =
            (0..length).map(|i| bessel(20.0 * (1.0 - (2.0 * i as f64 / length as f64 - 1.0).powi(2)).sqrt())).collect();
        let scale = 2.0 / window.iter().sum::<f64>();
        let mut input: Vec<_> =
            self.samples.iter().zip(&window).map(|(sample, weight)| sample * weight * scale).collect();
        input.resize(size, 0.0);
        let fft = RealFftPlanner::new().plan_fft_forward(size);
        let mut bins = fft.make_output_vec();
        fft.process(&mut input, &mut bins).unwrap();
        Spectrum {
            levels: bins.iter().map(|bin| db(bin.norm())).collect(),
            bin_hz: self.rate / size as f64,
            lobe_hz: 8.0 / self.seconds(),
        }
    }

    /// The frequency of the strongest tone.
    pub fn hz(&self) -> f64 {
        self.spectrum().strongest(15.0, self.rate / 2.0).0
    }

    /// The note nearest to each tone above -60 dBFS.
    pub fn notes(&self) -> Vec<u8> {
        self.spectrum()
            .tones(-60.0)
            .map(|(frequency, _)| (69.0 + cents(frequency, 440.0) / 100.0).round() as u8)
            .collect()
    }
}

pub struct Spectrum {
    levels: Vec<f64>,
    bin_hz: f64,
    /// How far a pure tone reaches to each side.
    lobe_hz: f64,
}

impl Spectrum {
    /// The frequency and the level of the peak at a bin.
    fn refine(&self, bin: usize) -> (f64, f64) {
        let [a, b, c] = [bin - 1, bin, bin + 1].map(|bin| self.levels[bin]);
        let offset = if b > a && b > c { 0.5 * (a - c) / (a - 2.0 * b + c) } else { 0.0 };
        ((bin as f64 + offset) * self.bin_hz, b - 0.25 * (a - c) * offset)
    }

    fn bins(&self, low_hz: f64, high_hz: f64) -> std::ops::RangeInclusive<usize> {
        ((low_hz / self.bin_hz) as usize).max(1)..=((high_hz / self.bin_hz).ceil() as usize).min(self.levels.len() - 2)
    }

    pub fn strongest(&self, low_hz: f64, high_hz: f64) -> (f64, f64) {
        self.refine(self.bins(low_hz, high_hz).max_by(|&a, &b| self.levels[a].total_cmp(&self.levels[b])).unwrap())
    }

    /// In dBFS.
    pub fn level(&self, frequency: f64) -> f64 {
        self.strongest(frequency - self.bin_hz, frequency + self.bin_hz).1
    }

    /// The total of a band, in dB.
    pub fn band(&self, low_hz: f64, high_hz: f64) -> f64 {
        db(self.bins(low_hz, high_hz).map(|bin| 10f64.powf(self.levels[bin] / 10.0)).sum::<f64>().sqrt())
    }

    /// The mean frequency, weighted by amplitude.
    pub fn centroid(&self) -> f64 {
        let weights = || self.bins(20.0, 20_000.0).map(|bin| (bin as f64, 10f64.powf(self.levels[bin] / 20.0)));
        self.bin_hz * weights().map(|(bin, weight)| bin * weight).sum::<f64>()
            / weights().map(|(_, weight)| weight).sum::<f64>()
    }

    /// Every peak above a level, lowest first.
    pub fn tones(&self, floor_db: f64) -> impl Iterator<Item = (f64, f64)> {
        let is_peak =
            move |&bin: &usize| self.levels[bin] > floor_db.max(self.levels[bin - 1]).max(self.levels[bin + 1]);
        self.bins(20.0, 20_000.0).filter(is_peak).map(|bin| self.refine(bin))
    }

    /// The strongest audible component that is not near any wanted one, relative to the strongest of all.
    pub fn worst_stray(&self, nearest_wanted: impl Fn(f64) -> f64) -> f64 {
        let is_stray =
            |&bin: &usize| (bin as f64 * self.bin_hz - nearest_wanted(bin as f64 * self.bin_hz)).abs() > self.lobe_hz;
        self.bins(20.0, 20_000.0).filter(is_stray).map(|bin| self.levels[bin]).fold(f64::MIN, f64::max)
            - self.strongest(20.0, 20_000.0).1
    }

    pub fn worst_alias(&self, fundamental_hz: f64) -> f64 {
        self.worst_stray(|frequency| (frequency / fundamental_hz).round() * fundamental_hz)
    }
}
