//! A scene: the zones that play together. A lone preset is one zone, and a split or a layer two.

mod switcher;
mod zone;

pub use switcher::SceneSwitcher;

use self::zone::{Placement, Zone};
use super::context::ProcessContext;
use super::input::Strike;
use super::instruments::Scratch;
use super::part::Part;
use super::sound::Sound;
use crate::choice::Choice;
use crate::dsp::{Ramp, Stereo, TICK, scale, smoothstep};
use crate::patch::{Param, Second, SecondMode, Section};

const FADE_SECONDS: f32 = 0.06;

pub struct Scene {
    /// Never empty. Edits go to the first.
    zones: Vec<Zone>,
    /// Falls to zero once the scene is dismissed.
    presence: Ramp,
    dismissed: bool,
    fade_step: f32,
}

impl Scene {
    /// Allocates everything that playing the sound will need.
    #[allow(clippy::unnecessary_box_returns, reason = "the audio thread passes a scene on in its box")]
    pub fn new(sound: &Sound, rate: u32) -> Box<Self> {
        let rate = rate as f32;
        let sounds = std::iter::once(sound).chain(sound.second.as_deref());
        let zones = sounds.zip(1..).map(|(sound, seed)| Zone::new(Part::new(sound, rate, seed), rate)).collect();
        let fade_step = TICK as f32 / (FADE_SECONDS * rate);
        let mut scene = Self { zones, presence: Ramp::steady(1.0), dismissed: false, fade_step };
        scene.place_second();
        Box::new(scene)
    }

    pub(super) fn main(&self) -> &Part {
        &self.zones[0].part
    }

    pub(super) fn main_mut(&mut self) -> &mut Part {
        &mut self.zones[0].part
    }

    fn parts(&self) -> impl Iterator<Item = &Part> {
        self.zones.iter().map(|zone| &zone.part)
    }

    fn parts_mut(&mut self) -> impl Iterator<Item = &mut Part> {
        self.zones.iter_mut().map(|zone| &mut zone.part)
    }

    pub(super) fn strike(&mut self, strike: Strike, context: ProcessContext) {
        self.zones.iter_mut().for_each(|zone| zone.strike(strike, context));
    }

    pub(super) fn set(&mut self, param: Param, value: f32, context: ProcessContext) {
        self.main_mut().set(param, value, context);
        if param.section() == Section::Second {
            self.place_second();
        }
    }

    /// Shares out the keys as the first preset's `second` section says.
    fn place_second(&mut self) {
        let [first, second] = &mut self.zones[..] else { return };
        let value = |param: Second| first.part.target(param.into());
        let (split, all) = (value(Second::Split) as u8, Placement::WHOLE.keys);
        let (upper, lower) = match SecondMode::ALL.get(value(Second::Mode) as usize) {
            Some(SecondMode::Split) => (split..all.end, 0..split),
            Some(SecondMode::Layer) => (all.clone(), all),
            Some(SecondMode::Off) | None => (all, 0..0),
        };
        second.place(Placement {
            keys: lower,
            semitones: 12.0 * value(Second::Octave),
            level_db: value(Second::Level),
        });
        first.place(Placement { keys: upper, ..Placement::WHOLE });
    }

    fn has_keys(&self) -> bool {
        self.parts().any(Part::has_keys)
    }

    fn is_finished(&self) -> bool {
        self.presence.to == 0.0 || !(self.has_keys() || self.parts().any(Part::is_sounding))
    }

    /// Overwrites `out` with one tick.
    #[inline]
    fn render(&mut self, context: ProcessContext, scratch: &mut Scratch, out: &mut Stereo) {
        if let [first, others @ ..] = &mut self.zones[..] {
            first.render(context, scratch, out);
            others.iter_mut().for_each(|zone| zone.add(context, scratch, out));
        }
        if self.dismissed {
            scale(out, self.presence.approach(0.0, self.fade_step).map(smoothstep));
        }
    }
}
