//! All the voices of a part, under one wiring.

use fearless_simd::{Level, dispatch};

use super::context::{Context, Shared, Timing};
use super::gates::Pass;
use super::group::{Group, Scratch};
use super::sound::{Tables, sub_table};
use super::wiring::Wiring;
use crate::dsp::dc_blocker::DcBlocker;
use crate::dsp::halfband::Halfband;
use crate::dsp::lanes::{LANES, Simd, members, sum_lanes};
use crate::dsp::{QUIET, SILENCE, Stereo, peak};
use crate::patch::{MAX_VOICES, Source, Values, Voice};

/// Beyond the most voices there is room for stolen ones to fade out.
pub const SLOTS: usize = MAX_VOICES + 32;
const GROUPS: usize = SLOTS / LANES;

/// What a bank needs from its part for one tick.
pub struct Inputs<'a> {
    pub values: &'a Values,
    pub tables: &'a Tables,
    pub shared: &'a Shared,
    /// Whether any route reaches the effects, which can follow a voice's sources.
    pub effects_routed: bool,
}

pub struct Bank {
    groups: Vec<Group>,
    /// One more than the last group that may have a voice.
    used: usize,
    pub wiring: Wiring,
    timing: Timing,
    output_rate: f32,
    level: Level,
    halfband: Halfband,
    dc_blocker: DcBlocker,
    /// Whether the two filters above still have something to say.
    ringing: bool,
}

impl Bank {
    pub fn new(wiring: &Wiring, output_rate: f32) -> Self {
        // Builds the sub oscillator's tables now, and not on the audio thread.
        sub_table(wiring.sub_wave);
        Self {
            groups: vec![Group::default(); GROUPS],
            used: 0,
            timing: Timing::new(output_rate, wiring.is_nonlinear()),
            wiring: *wiring,
            output_rate,
            level: Level::new(),
            halfband: Halfband::default(),
            dc_blocker: DcBlocker::new(output_rate),
            ringing: false,
        }
    }

    /// The group and the lane of a slot.
    pub fn voice(&self, slot: usize) -> (&Group, usize) {
        (&self.groups[slot / LANES], slot % LANES)
    }

    pub fn voice_mut(&mut self, slot: usize) -> (&mut Group, usize) {
        self.used = self.used.max(slot / LANES + 1);
        (&mut self.groups[slot / LANES], slot % LANES)
    }

    /// The slots that sound and have not been stolen.
    pub fn playing(&self) -> impl Iterator<Item = usize> {
        let groups = self.groups[..self.used].iter().enumerate();
        groups.flat_map(|(index, group)| members(group.alive & !group.stolen).map(move |lane| index * LANES + lane))
    }

    /// The lowest free slot, which keeps the voices in few groups; or else one that is fading.
    pub fn vacancy(&self) -> usize {
        let first = |set: fn(&Group) -> u8| {
            self.groups.iter().enumerate().find_map(|(index, group)| Some(index * LANES + members(set(group)).next()?))
        };
        first(|group| !group.alive).or_else(|| first(|group| group.stolen)).unwrap_or(0)
    }

    pub fn is_sounding(&self) -> bool {
        self.used > 0 || self.ringing
    }

    /// The lowest frequency that a voice makes.
    pub fn fundamental_hz(&self, slot: usize) -> f32 {
        let (group, lane) = self.voice(slot);
        group.generator.fundamental(lane, self.wiring.combine) / self.timing.sample_seconds
    }

    /// Takes over the other bank's voices just as they are.
    pub fn copy_from(&mut self, other: &Self) {
        self.groups[..other.used].copy_from_slice(&other.groups[..other.used]);
        (self.used, self.wiring, self.timing) = (other.used, other.wiring, other.timing);
        (self.halfband, self.dc_blocker, self.ringing) = (other.halfband, other.dc_blocker, other.ringing);
    }

    pub fn rewire(&mut self, wiring: &Wiring) {
        self.groups[..self.used].iter_mut().for_each(|group| group.rewire(&self.wiring, wiring));
        if wiring.is_nonlinear() != self.wiring.is_nonlinear() {
            self.timing = Timing::new(self.output_rate, wiring.is_nonlinear());
            self.fall_silent();
        }
        self.wiring = *wiring;
    }

    fn fall_silent(&mut self) {
        self.halfband.clear();
        self.dc_blocker.clear();
        self.ringing = false;
    }

    /// Overwrites `out` with one tick.
    pub fn render(&mut self, inputs: &Inputs, scratch: &mut Scratch, out: &mut Stereo) {
        if self.timing.passes == 1 {
            self.pass(inputs, Pass { index: 0, count: 1 }, scratch, out);
        } else {
            let mut fast = [QUIET; 2];
            for (index, half) in fast.iter_mut().enumerate() {
                self.pass(inputs, Pass { index, count: 2 }, scratch, half);
            }
            self.halfband.halve(&fast, out);
        }
        self.used = self.groups[..self.used].iter().rposition(|group| group.alive != 0).map_or(0, |last| last + 1);
        if self.wiring.is_nonlinear() {
            self.dc_blocker.process(out);
            self.ringing = true;
            if self.used == 0 && peak(out.as_flattened()) < SILENCE {
                self.fall_silent();
            }
        }
    }

    fn pass(&mut self, inputs: &Inputs, pass: Pass, scratch: &mut Scratch, out: &mut Stereo) {
        let matrix = &self.wiring.matrix;
        let vibrato = inputs.values[Voice::Vibrato] > 0.0
            || inputs.shared.wheel > 0.0
            || matrix.slot(Voice::Vibrato.into()).is_some();
        let context = Context {
            values: inputs.values,
            wiring: &self.wiring,
            tables: inputs.tables,
            sub_table: sub_table(self.wiring.sub_wave),
            timing: &self.timing,
            shared: inputs.shared,
            pass,
            routed: inputs.effects_routed || !matrix.is_empty(),
            lfos_heard: [vibrato || matrix.listens_to(Source::Lfo1), matrix.listens_to(Source::Lfo2)],
        };
        let groups = &mut self.groups[..self.used];
        dispatch!(self.level, simd => render_groups(simd, groups, &context, scratch, out));
    }
}

#[inline(always)]
fn render_groups<S: Simd>(simd: S, groups: &mut [Group], context: &Context, scratch: &mut Scratch, out: &mut Stereo) {
    let mut first = true;
    for group in groups {
        if group.alive != 0 {
            group.render(simd, context, scratch, first);
            first = false;
        }
    }
    if first {
        *out = QUIET;
    } else {
        for (mix, out) in scratch.mix.iter().zip(out) {
            sum_lanes(simd, mix, out);
        }
    }
}
