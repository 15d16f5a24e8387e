//! All the notes of a model, and their way from it to the output.

use fearless_simd::Level;

use super::{Model, ModelContext, Notes};
use crate::dsp::lanes::{LANES, dispatch, members, sum_lanes};
use crate::dsp::random::Random;
use crate::dsp::{QUIET, Ramp, Stereo, scale, smoothstep};
use crate::engine::context::ProcessContext;
use crate::engine::input::Controllers;
use crate::engine::instruments::Scratch;
use crate::engine::instruments::allocator::{Attack, GROUPS, Onset, VoicePool, vacancy};
use crate::engine::modulation::{Pass, Routing, SharedModulation, Timing, VoiceContext};
use crate::patch::{Reach, Source, Values};

const HUSH_SECONDS: f32 = 0.01;

pub struct NotePool {
    model: Box<dyn Model>,
    groups: Vec<Notes>,
    /// One more than the last group that may have a note.
    used: usize,
    pub routing: Routing,
    timing: Timing,
    simd: Level,
    random: Random,
    /// Whether what the notes share still has something to say.
    ringing: bool,
    /// Dips to zero for a moment to clear that.
    hush: Ramp,
    hushing: bool,
}

impl NotePool {
    pub fn new(model: Box<dyn Model>, values: &Values, rate: f32, seed: u64) -> Self {
        Self {
            model,
            groups: vec![Notes::default(); GROUPS],
            used: 0,
            routing: Routing::new(values, Reach::Voice),
            timing: Timing::new(rate, false),
            simd: Level::new(),
            random: Random::new(seed),
            ringing: false,
            hush: Ramp::steady(1.0),
            hushing: false,
        }
    }

    /// The group and the lane of a slot.
    pub fn note(&self, slot: usize) -> (&Notes, usize) {
        (&self.groups[slot / LANES], slot % LANES)
    }

    pub fn is_sounding(&self) -> bool {
        self.used > 0 || self.ringing
    }

    pub fn fundamental_hz(&self, slot: usize) -> f32 {
        440.0 * ((self.groups[slot / LANES].pitches[slot % LANES] - 69.0) / 12.0).exp2() * self.model.fundamental()
    }

    pub fn reroute(&mut self, routing: &Routing) {
        self.routing = *routing;
    }

    pub fn pedal(&mut self, damping: f32) {
        self.ringing |= self.model.pedal(damping);
    }

    pub fn is_cued_by(&self, controller: u8) -> bool {
        self.model.is_cued_by(controller)
    }

    /// Ends what rings on, unless notes still play.
    pub fn hush(&mut self) {
        self.hushing = self.ringing && self.playing().next().is_none();
    }

    /// Overwrites `out` with one tick.
    pub fn render(
        &mut self,
        values: &Values,
        shared: &SharedModulation,
        process: ProcessContext,
        (waking, damping): (bool, f32),
        scratch: &mut Scratch,
        out: &mut Stereo,
    ) {
        let voice = VoiceContext::new(values, &self.routing, &self.timing, shared, Pass { index: 0, count: 1 });
        let (context, groups) = (ModelContext { voice, process, waking, damping }, &mut self.groups[..self.used]);
        for notes in groups.iter_mut().filter(|notes| notes.alive != 0) {
            dispatch!(self.simd, simd => notes.advance(simd, &context, self.model.takes(), scratch));
        }
        self.model.begin(groups, &context);
        let (sides, mut first) = (self.model.sides(), true);
        for (index, notes) in groups.iter_mut().enumerate().filter(|(_, notes)| notes.alive != 0) {
            let dead = self.model.render(index, notes, &context, scratch);
            dispatch!(self.simd, simd => {
                notes.mix(simd, sides, scratch, std::mem::take(&mut first));
                notes.end_tick(simd, self.timing.pass_seconds, dead);
            });
        }
        *out = QUIET;
        for (mix, out) in scratch.mix.iter().zip(&mut *out).filter(|_| !first) {
            dispatch!(self.simd, simd => sum_lanes(simd, mix, out));
        }
        self.used = groups.iter().rposition(|notes| notes.alive != 0).map_or(0, |last| last + 1);
        self.ringing = self.model.finish(&context, out);
        self.apply_hush(out);
    }

    fn apply_hush(&mut self, out: &mut Stereo) {
        let hush = self.hush.approach(f32::from(!self.hushing), self.timing.pass_seconds / HUSH_SECONDS);
        if hush != Ramp::steady(1.0) {
            scale(out, hush.map(smoothstep));
            if hush.to == 0.0 || !self.is_sounding() {
                self.model.clear();
                (self.ringing, self.hushing, self.hush) = (false, false, Ramp::steady(1.0));
            }
        }
    }
}

impl VoicePool for NotePool {
    fn playing(&self) -> impl Iterator<Item = usize> {
        let groups = self.groups[..self.used].iter().enumerate();
        groups.flat_map(|(index, notes)| {
            members(notes.alive & !notes.amplifier.stolen).map(move |lane| index * LANES + lane)
        })
    }

    fn vacancy(&self) -> usize {
        vacancy(&self.groups.iter().map(|notes| (notes.alive, notes.amplifier.stolen)))
    }

    fn restrikes(&self) -> bool {
        self.model.restrikes()
    }

    fn pitch(&self, slot: usize) -> f32 {
        self.groups[slot / LANES].glide.pitch[slot % LANES]
    }

    /// Most models die away, so the oldest and softest is taken for the quietest.
    fn settled_level(&self, slot: usize) -> Option<f32> {
        let (notes, lane) = self.note(slot);
        Some(notes.velocities[lane] / (1.0 + notes.ages[lane]))
    }

    fn start(&mut self, slot: usize, onset: Onset, _: &Values) {
        (self.used, self.hushing) = (self.used.max(slot / LANES + 1), false);
        let own = |index: usize| u8::from(index == slot / LANES && onset.attack == Attack::Repeat) << (slot % LANES);
        let is_alone =
            self.groups[..self.used].iter().enumerate().all(|(index, notes)| notes.still_held() & !own(index) == 0);
        self.groups[slot / LANES].detached |= u8::from(is_alone) << (slot % LANES);
        self.groups[slot / LANES].start(slot % LANES, onset, &mut self.random);
    }

    fn touch(&mut self, slot: usize, channel: &Controllers, note: &Controllers) {
        // A route that listens to one still has it, since it then has no usual job.
        let (takes, mut channel) = (self.model.takes(), *channel);
        if takes.volume {
            channel.volume = 1.0;
        }
        if takes.expression && !self.routing.hears(Source::Expression) {
            channel.expression = 1.0;
        }
        if takes.brightness && !self.routing.hears(Source::Brightness) {
            channel.brightness = 0.0;
        }
        self.groups[slot / LANES].modulators.touches.aim_controllers(slot % LANES, &channel, note);
    }

    fn lift(&mut self, slot: usize) {
        self.groups[slot / LANES].lift(slot % LANES);
    }

    fn stop(&mut self, slot: usize, at: usize) {
        self.groups[slot / LANES].stop(slot % LANES, at);
    }

    fn steal(&mut self, slot: usize) {
        self.groups[slot / LANES].steal(slot % LANES);
    }
}
