//! Stereo effects. Each costs nothing while it is off or has nothing left to say.

pub mod chorus;
pub mod compressor;
mod crusher;
pub mod delay;
pub mod drive;
pub mod ensemble;
pub mod flanger;
mod follower;
mod line;
pub mod phaser;
pub mod reverb;
pub mod rotary;
pub mod scanner;
pub mod tremolo;
pub mod wah;

use std::f32::consts::{FRAC_PI_2, TAU};

use fearless_simd::Level;

use super::lanes::{Aligned, dispatch};
use super::{QUIET, Ramp, SILENCE, Stereo, TICK, add, peak, scale};

/// An effect that makes a wet signal to be blended with the dry one.
pub trait Effect {
    type Settings;

    /// Whether the wet signal is a copy that sounds beside the dry, and not the dry one changed.
    const IS_COPY: bool;

    fn process(&mut self, settings: &Self::Settings, dry: &Stereo, wet: &mut Stereo);

    /// How many frames a sound can stay inside without being heard.
    fn memory(&self) -> usize;

    fn clear(&mut self);
}

/// Blends an effect in, a copy at equal power, and puts it to sleep when it can.
pub struct Insert<E> {
    pub effect: E,
    simd: Level,
    mix: Ramp,
    /// Of the dry and of the wet signal, and the mix that they end on.
    gains: ([Ramp; 2], f32),
    /// Opens gently, or a sound in progress would enter the effect with a click.
    input: Ramp,
    opening_step: f32,
    /// Frames for which both input and output have been silent; `None` while asleep.
    quiet_for: Option<usize>,
}

impl<E: Effect> Insert<E> {
    pub fn new(effect: E, rate: f32) -> Self {
        let (mix, input) = Default::default();
        Self {
            effect,
            simd: Level::new(),
            mix,
            gains: ([Ramp::steady(1.0), Ramp::default()], 0.0),
            input,
            opening_step: TICK as f32 / (0.02 * rate),
            quiet_for: None,
        }
    }

    pub fn silence(&mut self) {
        if self.quiet_for.take().is_some() {
            self.effect.clear();
        }
    }

    /// Returns whether it has more to say. `waking` says that nothing sounded before, so nothing need fade.
    #[inline(always)]
    pub fn process(
        &mut self,
        mix: f32,
        waking: bool,
        settings: impl FnOnce() -> E::Settings,
        signal: &mut Stereo,
    ) -> bool {
        if waking {
            (self.mix.to, self.input.to) = (mix, f32::from(mix > 0.0));
        }
        if self.mix.advance(mix).is_zero() {
            self.input.to = 0.0;
            self.silence();
        } else {
            self.blend(&settings(), signal);
        }
        self.quiet_for.is_some()
    }

    #[inline(never)]
    fn blend(&mut self, settings: &E::Settings, signal: &mut Stereo) {
        dispatch!(self.simd, _ => self.blend_in_vectors(settings, signal));
    }

    #[inline(always)]
    fn blend_in_vectors(&mut self, settings: &E::Settings, signal: &mut Stereo) {
        let opening = self.input.approach(1.0, self.opening_step);
        let heard = peak(signal.as_flattened()) > 0.0;
        let Some(quiet_for) = self.quiet_for.or(heard.then_some(0)) else { return };

        let Aligned([input, wet]) = &mut Aligned([*signal, QUIET]);
        if opening.from < 1.0 {
            scale(input, opening);
        }
        self.effect.process(settings, input, wet);
        let [mut dry_gain, wet_gain] = self.gains();
        if !E::IS_COPY {
            // What has not been let in yet passes by.
            dry_gain = Ramp::new(1.0 - wet_gain.from * opening.from, 1.0 - wet_gain.to * opening.to);
        }
        scale(signal, dry_gain);
        add(signal, wet, wet_gain);

        let sounding = heard || peak(wet.as_flattened()) > SILENCE;
        self.quiet_for = Some(if sounding { 0 } else { quiet_for + TICK });
        if quiet_for > self.effect.memory() && !sounding {
            self.silence();
        }
    }

    fn gains(&mut self) -> [Ramp; 2] {
        let law = |share: f32| if E::IS_COPY { (share * FRAC_PI_2).sin() } else { share };
        let (gains, known) = &mut self.gains;
        if self.mix == Ramp::steady(*known) {
            return gains.map(|gain| Ramp::steady(gain.to));
        }
        (*gains, *known) = ([self.mix.map(|mix| law(1.0 - mix)), self.mix.map(law)], self.mix.to);
        *gains
    }
}

/// The phase of an effect's own slow sine, in cycles.
#[derive(Clone, Copy, Default)]
struct Sway(f32);

impl Sway {
    fn advance(&mut self, hz: f32, rate: f32) {
        self.0 = (self.0 + hz * TICK as f32 / rate).fract();
    }

    fn sine(self, offset: f32) -> f32 {
        (TAU * (self.0 + offset)).sin()
    }
}

/// Heads for a value; or starts there, if the ramp has been cleared to zero.
fn follow(ramp: &mut Ramp, to: f32) -> Ramp {
    if *ramp == Ramp::default() {
        ramp.to = to;
    }
    ramp.advance(to)
}
