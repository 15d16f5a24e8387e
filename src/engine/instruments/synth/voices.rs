//! All the voices of the synthesizer, under one wiring.

use std::sync::Arc;

use fearless_simd::Level;

use super::filters::Combs;
use super::group::VoiceGroup;
use super::wiring::Wiring;
use crate::dsp::blep::Blep;
use crate::dsp::dc_blocker::DcBlocker;
use crate::dsp::halfband::Halfband;
use crate::dsp::lanes::{Aligned, LANES, Simd, dispatch, members, sum_lanes};
use crate::dsp::oversampling::kernels;
use crate::dsp::random::Random;
use crate::dsp::{QUIET, SILENCE, Stereo, peak};
use crate::engine::input::Controllers;
use crate::engine::instruments::Scratch;
use crate::engine::instruments::allocator::{GROUPS, Onset, VoicePool, vacancy};
use crate::engine::modulation::{Pass, SharedModulation, Timing, VoiceContext};
use crate::engine::sound::{Tables, sub_table};
use crate::patch::{FilterMode, Values};

pub struct SynthVoices {
    groups: Vec<VoiceGroup>,
    pub combs: Combs,
    /// One more than the last group that may have a voice.
    used: usize,
    pub wiring: Wiring,
    timing: Timing,
    /// For the timing of a linear wiring, and of any other.
    bleps: [Arc<Blep>; 2],
    output_rate: f32,
    level: Level,
    halfband: Halfband,
    dc_blocker: DcBlocker,
    /// Whether the two filters above still have something to say.
    ringing: bool,
    random: Random,
}

impl SynthVoices {
    pub fn new(wiring: &Wiring, output_rate: f32, seed: u64) -> Self {
        // Builds these tables now, and not on the audio thread.
        sub_table(wiring.sub_wave);
        kernels(2);
        Self {
            groups: vec![VoiceGroup::default(); GROUPS],
            combs: Combs::default(),
            used: 0,
            timing: Timing::new(output_rate, wiring.is_nonlinear),
            bleps: [false, true].map(|nonlinear| Blep::shared(Timing::new(output_rate, nonlinear).bandwidth)),
            wiring: *wiring,
            output_rate,
            level: Level::new(),
            halfband: Halfband::default(),
            dc_blocker: DcBlocker::new(output_rate),
            ringing: false,
            random: Random::new(seed),
        }
    }

    /// The group and the lane of a slot.
    pub fn voice(&self, slot: usize) -> (&VoiceGroup, usize) {
        (&self.groups[slot / LANES], slot % LANES)
    }

    pub fn is_sounding(&self) -> bool {
        self.used > 0 || self.ringing
    }

    /// The lowest frequency that a voice makes.
    pub fn fundamental_hz(&self, slot: usize) -> f32 {
        let (group, lane) = self.voice(slot);
        group.oscillators.fundamental(lane, self.wiring.combine) / self.timing.sample_seconds
    }

    /// Takes over the other's voices just as they are.
    pub fn copy_from(&mut self, other: &Self) {
        self.groups[..other.used].copy_from_slice(&other.groups[..other.used]);
        for ((own, others), mode) in self.combs.iter_mut().zip(&other.combs).zip(other.wiring.filters) {
            for (own, others) in own.iter_mut().zip(others).take(if mode == FilterMode::Comb { other.used } else { 0 })
            {
                own.iter_mut().flatten().zip(others.iter().flatten()).for_each(|(own, other)| own.copy_from(other));
            }
        }
        (self.used, self.wiring, self.timing) = (other.used, other.wiring, other.timing);
        (self.halfband, self.dc_blocker, self.ringing) = (other.halfband, other.dc_blocker, other.ringing);
    }

    pub fn rewire(&mut self, wiring: &Wiring) {
        self.groups[..self.used].iter_mut().for_each(|group| group.rewire(&self.wiring, wiring));
        if (wiring.is_nonlinear, wiring.makes_dc()) != (self.wiring.is_nonlinear, self.wiring.makes_dc()) {
            self.timing = Timing::new(self.output_rate, wiring.is_nonlinear);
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
    pub fn render(
        &mut self,
        values: &Values,
        tables: &Tables,
        shared: &SharedModulation,
        scratch: &mut Scratch,
        out: &mut Stereo,
    ) {
        let (groups, combs, wiring) = (&mut self.groups[..self.used], &mut self.combs, &self.wiring);
        let sound = (wiring, tables, &*self.bleps[usize::from(wiring.is_nonlinear)]);
        let mut run = |pass: Pass, out: &mut Stereo| {
            let context = VoiceContext::new(values, &wiring.routing, &self.timing, shared, pass);
            dispatch!(self.level, simd => render_groups(simd, groups, combs, &context, sound, scratch, out));
        };
        if self.timing.passes == 1 {
            run(Pass { index: 0, count: 1 }, out);
        } else {
            let Aligned(fast) = &mut Aligned([QUIET; 2]);
            for (index, half) in fast.iter_mut().enumerate() {
                run(Pass { index, count: 2 }, half);
            }
            dispatch!(self.level, simd => self.halfband.halve(simd, fast, out));
        }
        self.used = self.groups[..self.used].iter().rposition(|group| group.alive != 0).map_or(0, |last| last + 1);
        if self.wiring.makes_dc() {
            self.dc_blocker.process(out);
            self.ringing = true;
            if self.used == 0 && peak(out.as_flattened()) < SILENCE {
                self.fall_silent();
            }
        }
    }
}

impl VoicePool for SynthVoices {
    fn playing(&self) -> impl Iterator<Item = usize> {
        let groups = self.groups[..self.used].iter().enumerate();
        groups.flat_map(|(index, group)| {
            members(group.alive & !group.amplifier.stolen).map(move |lane| index * LANES + lane)
        })
    }

    fn vacancy(&self) -> usize {
        vacancy(&self.groups.iter().map(|group| (group.alive, group.amplifier.stolen)))
    }

    fn pitch(&self, slot: usize) -> f32 {
        self.groups[slot / LANES].glide.pitch[slot % LANES]
    }

    fn settled_level(&self, slot: usize) -> Option<f32> {
        self.groups[slot / LANES].modulators.settled_level(slot % LANES)
    }

    fn start(&mut self, slot: usize, onset: Onset, values: &Values) {
        self.used = self.used.max(slot / LANES + 1);
        self.groups[slot / LANES].start(slot % LANES, onset, values, &mut self.random);
    }

    fn touch(&mut self, slot: usize, channel: &Controllers, note: &Controllers) {
        self.groups[slot / LANES].modulators.touches.aim_controllers(slot % LANES, channel, note);
    }

    fn stop(&mut self, slot: usize, at: usize) {
        self.groups[slot / LANES].modulators.gates.stop(slot % LANES, at);
    }

    fn steal(&mut self, slot: usize) {
        self.groups[slot / LANES].steal(slot % LANES);
    }
}

#[inline(always)]
fn render_groups<S: Simd>(
    simd: S,
    groups: &mut [VoiceGroup],
    [first_combs, second_combs]: &mut Combs,
    context: &VoiceContext,
    sound: (&Wiring, &Tables, &Blep),
    scratch: &mut Scratch,
    out: &mut Stereo,
) {
    let mut first = true;
    for (index, group) in groups.iter_mut().enumerate() {
        if group.alive != 0 {
            group.render(
                simd,
                context,
                sound,
                [first_combs.get_mut(index), second_combs.get_mut(index)],
                scratch,
                first,
            );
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
