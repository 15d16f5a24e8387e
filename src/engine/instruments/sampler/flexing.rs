//! A layer's numbered LFOs and envelopes, its EQ and its further filters. They are rare, so they work on one layer at a time.

use std::f32::consts::{LN_2, PI, SQRT_2, TAU};

use super::envelope::LOWEST_HZ;
use super::inputs::Inputs;
use super::layer::{Layer, Moment, pan};
use crate::dsp::random::Random;
use crate::dsp::{Block, db_to_gain};
use crate::engine::samples::{
    BANDS, BandKind, Contour, FLEX_ENVELOPES, FLEX_LFOS, Flex, FlexSetting, FlexSettings, Moved, Mover, Region, Wave,
};

/// The bands, the second filter, and two repeats of the first.
const STAGES: usize = BANDS + 3;
/// A band with less gain is passed over.
const LEAST_DB: f32 = 0.01;

#[derive(Clone, Copy, Default)]
struct Progress {
    /// The point that it is on its way to, how long it has been, and the level that it came from.
    point: usize,
    seconds: f32,
    from: f32,
    level: f32,
}

/// A state-variable filter: tan(π·cutoff), its damping, and its mix of input, band and low output.
type Tuning = (f32, f32, [f32; 3]);

#[derive(Clone, Copy, Default)]
pub struct Flexing {
    settings: FlexSettings,
    /// In cycles from the start.
    turns: [f32; FLEX_LFOS],
    /// What routes have added to each LFO's rate.
    hurries: [f32; FLEX_LFOS],
    envelopes: [Progress; FLEX_ENVELOPES],
    seed: u32,
    tunings: [Option<Tuning>; STAGES],
    states: [[[f32; 2]; STAGES]; 2],
}

impl Flexing {
    pub fn new(region: &Region, inputs: &Inputs) -> Self {
        Self { settings: inputs.settle_flex(region), seed: inputs.note.seed, ..Self::default() }
    }

    pub fn follow(&mut self, region: &Region, inputs: &Inputs) {
        self.settings = inputs.settle_flex(region);
    }

    /// Moves on by one tick, and adds what it does to the layer's moment.
    pub fn advance(&mut self, flex: &Flex, layer: &Layer, (seconds, sample_seconds): (f32, f32), moment: &mut Moment) {
        let (mut lfos, mut settings, is_over) = ([0.0; FLEX_LFOS], self.settings, moment.is_last);
        for (index, &wave) in flex.waves.iter().enumerate() {
            lfos[index] = self.swing(index, wave, layer.age, seconds);
        }
        let mut gain = 1.0;
        for (index, contour) in flex.envelopes.iter().enumerate().filter(|_| layer.age >= 0.0) {
            let has_ended = self.envelopes[index].advance(contour, (&self.settings, index), layer.is_held(), seconds);
            if flex.level_envelope == Some(index) {
                (gain, moment.is_last) =
                    (if has_ended { 0.0 } else { self.envelopes[index].level }, is_over || has_ended);
            }
        }
        let mut balance = 0.0;
        for (route, &(mover, moved)) in flex.routes.iter().enumerate() {
            let value = self.settings[FlexSetting::Depth(route)]
                * match mover {
                    Mover::Lfo(index) => lfos[index],
                    Mover::Envelope(index) => self.envelopes[index].level,
                };
            match moved {
                Moved::Pitch => moment.cents += value,
                Moved::Volume => moment.db += value,
                Moved::Cutoff => moment.cutoff += value,
                Moved::Flex(setting) => settings[setting] += value,
                Moved::Amplitude if matches!(mover, Mover::Lfo(_)) => gain *= (1.0 + value / 100.0).clamp(0.0, 100.0),
                Moved::Amplitude => gain *= (value / 100.0).clamp(-100.0, 100.0),
                Moved::Pan => balance += value / 100.0,
            }
        }
        let sides = if balance == 0.0 { [1.0; 2] } else { pan(balance) };
        moment.gains = std::array::from_fn(|index| moment.gains[index] * gain * sides[index % 2]);
        self.hurries =
            std::array::from_fn(|lfo| settings[FlexSetting::Rate(lfo)] - self.settings[FlexSetting::Rate(lfo)]);
        self.tune(flex, &settings, (layer, moment.cutoff), sample_seconds);
    }

    fn swing(&mut self, index: usize, wave: Wave, age: f32, seconds: f32) -> f32 {
        let [rate, delay, fade, phase] = [FlexSetting::Rate, FlexSetting::Delay, FlexSetting::Fade, FlexSetting::Phase]
            .map(|setting| self.settings[setting(index)]);
        if age < delay {
            return 0.0;
        }
        // Kept small, so that it stays precise however long the note is.
        self.turns[index] =
            (self.turns[index] + (rate + self.hurries[index]).clamp(-200.0, 200.0) * seconds).rem_euclid(64.0);
        let phase = (self.turns[index] + phase).rem_euclid(1.0);
        let value = match wave {
            Wave::Triangle => 1.0 - (4.0 * if phase > 0.75 { phase - 1.0 } else { phase } - 1.0).abs(),
            Wave::Sine => (TAU * phase).sin(),
            Wave::Pulse(share) => {
                if phase < share {
                    1.0
                } else {
                    -1.0
                }
            }
            Wave::Rising => 2.0 * phase - 1.0,
            Wave::Falling => 1.0 - 2.0 * phase,
            Wave::Steps => {
                Random::scattered(self.seed, (index << 8) as u32 + (2.0 * self.turns[index]) as u32) * 2.0 - 1.0
            }
        };
        value * ((age - delay) / fade.max(1e-6)).min(1.0)
    }

    fn tune(&mut self, flex: &Flex, settings: &FlexSettings, (layer, cutoff): (&Layer, f32), sample_seconds: f32) {
        let warp = |hz: f32| (PI * (hz * sample_seconds).clamp(1e-4, 0.45)).tan();
        let of_cents = |cents: f32| warp(LOWEST_HZ * (cents.min(20_000.0) / 1200.0).exp2());
        for (band, kind) in flex.bands.iter().enumerate() {
            let db = settings[FlexSetting::Gain(band)].clamp(-96.0, 48.0);
            // Once begun it goes on, or it would click as an LFO takes it through zero.
            self.tunings[band] = (db.abs() >= LEAST_DB || self.tunings[band].is_some()).then(|| {
                let (corner, root) = (warp(settings[FlexSetting::Frequency(band)]), db_to_gain(db / 2.0));
                let damping = 2.0 * (LN_2 / 2.0 * settings[FlexSetting::Width(band)].clamp(0.001, 6.0)).sinh();
                match kind {
                    BandKind::Peak => (corner, damping / root, [1.0, damping / root * (root * root - 1.0), 0.0]),
                    BandKind::LowShelf => {
                        (corner / root.sqrt(), SQRT_2, [1.0, SQRT_2 * (root - 1.0), root * root - 1.0])
                    }
                    BandKind::HighShelf => {
                        (corner * root.sqrt(), SQRT_2, [root * root, SQRT_2 * (1.0 - root) * root, 1.0 - root * root])
                    }
                }
            });
        }
        self.tunings[BANDS] = flex.second_filter.map(|kind| {
            let (damping, mix) = kind.mix(SQRT_2 * db_to_gain(-settings[FlexSetting::Resonance].clamp(0.0, 40.0)));
            (of_cents(settings[FlexSetting::Cutoff]), damping, mix)
        });
        let repeated = layer
            .filter
            .filter(|_| flex.repeats > 0)
            .map(|kind| kind.mix(SQRT_2))
            .map(|(damping, mix)| (of_cents(cutoff), damping, mix));
        self.tunings[BANDS + 1..].iter_mut().take(flex.repeats).for_each(|tuning| *tuning = repeated);
    }

    pub fn filter(&mut self, side: usize, block: &mut Block) {
        for (tuning, [first, second]) in self.tunings.iter().zip(&mut self.states[side]) {
            let Some((corner, damping, mix)) = *tuning else { continue };
            let norm = (1.0 + corner * (corner + damping)).recip();
            for sample in &mut *block {
                let band = ((*sample - *second) * corner + *first) * norm;
                let low = band * corner + *second;
                (*first, *second) = (2.0 * band - *first, 2.0 * low - *second);
                *sample = mix[0] * *sample + mix[1] * band + mix[2] * low;
            }
        }
    }
}

impl Progress {
    /// Returns whether it has passed its last point.
    fn advance(
        &mut self,
        contour: &Contour,
        (settings, index): (&FlexSettings, usize),
        is_held: bool,
        seconds: f32,
    ) -> bool {
        if !is_held && self.point <= contour.sustain && contour.sustain < contour.points {
            (self.point, self.seconds, self.from) = (contour.sustain + 1, 0.0, self.level);
        }
        self.seconds += seconds;
        while self.point < contour.points {
            let (time, goal) = (
                settings[FlexSetting::Time(index, self.point)].max(0.0),
                settings[FlexSetting::Level(index, self.point)].clamp(-1.0, 1.0),
            );
            if self.seconds < time {
                let share = match (self.seconds / time, contour.shapes[self.point]) {
                    (share, 0.0) => share,
                    (share, shape @ 0.0..) => share.powf(shape),
                    (share, shape) => 1.0 - (1.0 - share).powf(-shape),
                };
                self.level = self.from + (goal - self.from) * share;
                return false;
            }
            self.level = goal;
            if is_held && self.point == contour.sustain {
                return false;
            }
            (self.point, self.seconds, self.from) = (self.point + 1, self.seconds - time, goal);
        }
        true
    }
}
