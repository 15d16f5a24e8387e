//! A preset ready to play: one part, or two in a split or a layer.

use super::group::Scratch;
use super::part::{Part, World};
use super::sound::Sound;
use super::voices::Strike;
use crate::dsp::{QUIET, Ramp, Stereo, TICK, add, db_to_gain, scale, smoothstep};
use crate::patch::{Second, SecondMode};

const FADE_SECONDS: f32 = 0.06;

pub struct Program {
    pub(super) main: Part,
    pub(super) second: Option<Part>,
    second_gain: Ramp,
    /// Falls to zero once the program is dismissed.
    presence: Ramp,
    dismissed: bool,
    fade_step: f32,
}

impl Program {
    /// Allocates everything that playing the sound will need.
    pub fn new(sound: &Sound, rate: u32) -> Box<Self> {
        let rate = rate as f32;
        Box::new(Self {
            main: Part::new(sound, rate, 1),
            second: sound.second.as_ref().map(|second| Part::new(second, rate, 2)),
            second_gain: Ramp::steady(db_to_gain(sound.patch.values[Second::Level])),
            presence: Ramp::steady(1.0),
            dismissed: false,
            fade_step: TICK as f32 / (FADE_SECONDS * rate),
        })
    }

    pub(super) fn parts(&self) -> impl Iterator<Item = &Part> {
        std::iter::once(&self.main).chain(&self.second)
    }

    pub(super) fn parts_mut(&mut self) -> impl Iterator<Item = &mut Part> {
        std::iter::once(&mut self.main).chain(&mut self.second)
    }

    pub(super) fn press(&mut self, strike: Strike, world: World) {
        let values = self.main.values();
        let below = f32::from(strike.key.note) < values[Second::Split];
        let shifted = Strike { pitch: strike.pitch + 12.0 * values[Second::Octave], ..strike };
        match (&mut self.second, values.choice(Second::Mode)) {
            (Some(second), SecondMode::Split) if below => second.press(shifted, world),
            (Some(second), SecondMode::Layer) => {
                second.press(shifted, world);
                self.main.press(strike, world);
            }
            _ => self.main.press(strike, world),
        }
    }

    pub(super) fn has_keys(&self) -> bool {
        self.parts().any(Part::has_keys)
    }

    /// Fades out, whatever still sounds.
    pub(super) fn dismiss(&mut self) {
        self.dismissed = true;
    }

    pub(super) fn is_dismissed(&self) -> bool {
        self.dismissed
    }

    pub(super) fn is_finished(&self) -> bool {
        self.presence.to == 0.0 || !(self.has_keys() || self.parts().any(Part::is_sounding))
    }

    /// Overwrites `out` with one tick.
    #[inline]
    pub(super) fn render(&mut self, world: World, scratch: &mut Scratch, out: &mut Stereo) {
        if !self.main.render(world, scratch, out) {
            *out = QUIET;
        }
        if let Some(second) = &mut self.second {
            // The main part does not smooth its values while it is silent.
            let (gain, wanted) = (self.second_gain.to, db_to_gain(self.main.values()[Second::Level]));
            let mut signal = QUIET;
            if second.render(world, scratch, &mut signal) {
                add(out, &signal, self.second_gain.advance(gain + (wanted - gain) * 5.0 * self.fade_step));
            } else {
                self.second_gain = Ramp::steady(wanted);
            }
        }
        if self.dismissed {
            scale(out, self.presence.approach(0.0, self.fade_step).map(smoothstep));
        }
    }
}
