//! Stereo effects. Each costs nothing while it is off or has nothing left to say.

pub mod chorus;
pub mod delay;
pub mod drive;
mod line;
pub mod reverb;

use std::f32::consts::FRAC_PI_2;

use super::{QUIET, Ramp, SILENCE, Stereo, TICK, peak};

/// An effect that makes a wet signal to be blended with the dry one.
pub trait Effect {
    type Settings;

    fn process(&mut self, settings: &Self::Settings, dry: &Stereo, wet: &mut Stereo);

    /// How many frames a sound can stay inside without being heard.
    fn memory(&self) -> usize;

    fn clear(&mut self);
}

/// Blends an effect in at equal power, and puts it to sleep when it can.
pub struct Insert<E> {
    effect: E,
    mix: Ramp,
    /// Opens gently, or a sound in progress would enter the effect with a click.
    input: Ramp,
    opening_step: f32,
    /// Frames for which both input and output have been silent; `None` while asleep.
    quiet_for: Option<usize>,
}

impl<E: Effect> Insert<E> {
    pub fn new(effect: E, rate: f32) -> Self {
        let (mix, input) = Default::default();
        Self { effect, mix, input, opening_step: TICK as f32 / (0.02 * rate), quiet_for: None }
    }

    pub fn is_ringing(&self) -> bool {
        self.quiet_for.is_some()
    }

    pub fn silence(&mut self) {
        if self.quiet_for.take().is_some() {
            self.effect.clear();
        }
    }

    /// Takes up a setting at once, for use while nothing sounds.
    pub fn settle(&mut self, mix: f32) {
        self.mix = Ramp::steady(mix);
        self.input = Ramp::steady(if mix > 0.0 { 1.0 } else { 0.0 });
    }

    #[inline]
    pub fn process(&mut self, mix: f32, settings: impl FnOnce() -> E::Settings, signal: &mut Stereo) {
        if self.mix.advance(mix).is_zero() {
            self.input = Ramp::steady(0.0);
            self.silence();
        } else {
            self.blend(&settings(), signal);
        }
    }

    fn blend(&mut self, settings: &E::Settings, signal: &mut Stereo) {
        let opening = self.input.approach(1.0, self.opening_step);
        let heard = peak(signal.as_flattened()) > 0.0;
        let Some(quiet_for) = self.quiet_for.or(heard.then_some(0)) else { return };

        let input = signal.map(|channel| std::array::from_fn(|i| channel[i] * opening.at(i)));
        let mut wet = QUIET;
        self.effect.process(settings, &input, &mut wet);
        let dry_gain = self.mix.map(|mix| ((1.0 - mix) * FRAC_PI_2).sin());
        let wet_gain = self.mix.map(|mix| (mix * FRAC_PI_2).sin());
        for (signal, wet) in signal.iter_mut().zip(&wet) {
            for i in 0..TICK {
                signal[i] = signal[i] * dry_gain.at(i) + wet[i] * wet_gain.at(i);
            }
        }

        let sounding = heard || peak(wet.as_flattened()) > SILENCE;
        self.quiet_for = Some(if sounding { 0 } else { quiet_for + TICK });
        if quiet_for > self.effect.memory() && !sounding {
            self.silence();
        }
    }
}

/// The coefficient of a one-pole low-pass filter.
fn one_pole(cutoff_hz: f32, rate: f32) -> f32 {
    1.0 - (-std::f32::consts::TAU * cutoff_hz / rate).exp()
}
