//! A scene: the zones that play together. A lone preset is one zone, and its split or layer another.

mod arrangement;
mod master;
mod switcher;
mod zone;

use std::ops::Range;

pub use arrangement::{Arrangement, Placement, ZoneSound, scene_of};
pub use master::MasterSection;
pub use switcher::SceneSwitcher;

pub use self::zone::Zone;
use super::context::ProcessContext;
use super::event::Port;
use super::input::Strike;
use super::instruments::Scratch;
use super::part::Part;
use crate::choice::Choice;
use crate::dsp::{Ramp, Stereo, TICK, scale, smoothstep};
use crate::patch::{Param, Second, SecondMode, Section, Tempo, ZoneSetting};

const FADE_SECONDS: f32 = 0.06;

pub struct Scene {
    zones: Vec<Zone>,
    /// For each zone of the arrangement: its placement, and the one or two here that play it.
    members: Vec<(Placement, Range<usize>)>,
    /// The member that edits go to.
    focus: usize,
    tempo: Option<f32>,
    pub(super) beats: Option<f32>,
    pub(super) click_db: f32,
    /// Falls to zero once the scene is dismissed.
    presence: Ramp,
    dismissed: bool,
    fade_step: f32,
}

impl Scene {
    /// Allocates everything that playing it will need. `inputs` are the MIDI inputs, by name.
    #[allow(clippy::unnecessary_box_returns, reason = "the audio thread passes a scene on in its box")]
    pub fn new(arrangement: &Arrangement, inputs: &[(Port, String)], rate: u32) -> Box<Self> {
        let (rate, mut zones, mut members) = (rate as f32, Vec::new(), Vec::new());
        for (ZoneSound { sound, .. }, placement) in arrangement.zones.iter().zip(arrangement.placements(inputs)) {
            let first = zones.len();
            for sound in std::iter::once(sound).chain(sound.second.as_deref()) {
                zones.push(Zone::new(Part::new(sound, rate, zones.len() as u64 + 1), placement, rate));
            }
            members.push((placement, first..zones.len()));
        }
        let (&Arrangement { tempo, beats, click_db, .. }, fade_step) =
            (arrangement, TICK as f32 / (FADE_SECONDS * rate));
        let mut scene = Self {
            zones,
            members,
            focus: 0,
            tempo,
            beats,
            click_db,
            presence: Ramp::steady(1.0),
            dismissed: false,
            fade_step,
        };
        (0..scene.members.len()).for_each(|member| scene.share_out(member));
        Box::new(scene)
    }

    pub(super) fn bpm(&self) -> f32 {
        self.tempo.unwrap_or(self.zones[0].part.values()[Tempo::Bpm])
    }

    pub(super) fn focus(&mut self, member: usize) {
        self.focus = member.min(self.members.len() - 1);
    }

    pub(super) fn focused(&self) -> &Part {
        &self.zones[self.members[self.focus].1.start].part
    }

    pub(super) fn focused_mut(&mut self) -> &mut Part {
        &mut self.zones[self.members[self.focus].1.start].part
    }

    pub(super) fn set(&mut self, param: Param, value: f32, context: ProcessContext) {
        let zone = &mut self.zones[self.members[self.focus].1.start];
        zone.part.set(param, value, zone.context(context));
        if param.section() == Section::Second {
            self.share_out(self.focus);
        }
    }

    pub(super) fn place(&mut self, member: usize, placement: Placement) {
        if let Some((old, _)) = self.members.get_mut(member) {
            *old = placement;
            self.share_out(member);
        }
    }

    /// Gives a member's keys to its preset, and to a second one as that preset's `second` section says.
    fn share_out(&mut self, member: usize) {
        let (whole, zones) = self.members[member].clone();
        let (mut upper, mut lower) = (whole, whole);
        if let [first, second] = &mut self.zones[zones.clone()] {
            let value = |param: Second| first.part.target(param.into());
            match SecondMode::ALL.get(value(Second::Mode) as usize) {
                Some(SecondMode::Split) => {
                    upper.settings[ZoneSetting::LowKey] = whole.settings[ZoneSetting::LowKey].max(value(Second::Split));
                    lower.settings[ZoneSetting::HighKey] =
                        whole.settings[ZoneSetting::HighKey].min(value(Second::Split) - 1.0);
                }
                Some(SecondMode::Layer) => {}
                Some(SecondMode::Off) | None => lower.settings[ZoneSetting::HighKey] = -1.0,
            }
            lower.semitones += 12.0 * value(Second::Octave);
            lower.settings[ZoneSetting::Octave] += value(Second::Octave);
            lower.settings[ZoneSetting::Level] += value(Second::Level);
            second.place(lower);
        }
        self.zones[zones.start].place(upper);
    }

    pub(super) fn zones_mut(&mut self) -> impl Iterator<Item = &mut Zone> {
        self.zones.iter_mut()
    }

    pub(super) fn parts(&self) -> impl Iterator<Item = &Part> {
        self.zones.iter().map(|zone| &zone.part)
    }

    pub(super) fn strike(&mut self, strike: Strike, context: ProcessContext) {
        self.zones.iter_mut().for_each(|zone| zone.strike(strike, context));
    }

    /// Whether the expression pedal sets the loudness of any zone.
    pub(super) fn follows_expression(&self) -> bool {
        self.zones.iter().any(Zone::follows_expression)
    }

    fn has_keys(&self) -> bool {
        self.parts().any(Part::has_keys)
    }

    fn is_finished(&self) -> bool {
        self.presence.to == 0.0 || !(self.has_keys() || self.parts().any(Part::is_sounding))
    }

    /// Overwrites `out` with one tick.
    #[inline]
    pub(super) fn render(&mut self, context: ProcessContext, scratch: &mut Scratch, out: &mut Stereo) {
        if let [first, others @ ..] = &mut self.zones[..] {
            first.render(context, scratch, out);
            others.iter_mut().for_each(|zone| zone.add(context, scratch, out));
        }
        if self.dismissed {
            scale(out, self.presence.approach(0.0, self.fade_step).map(smoothstep));
        }
    }
}
