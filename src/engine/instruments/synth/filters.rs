//! The two filters of eight voices, each with its drive, one after the other or side by side.

use super::wiring::Wiring;
use crate::choice::Choice;
use crate::dsp::comb::ShortLine;
use crate::dsp::filter::{self, Coefficients};
use crate::dsp::lanes::*;
use crate::dsp::saturator::{Curve, Saturation, Saturator};
use crate::dsp::{Block, Ramp, TICK};
use crate::engine::instruments::allocator::GROUPS;
use crate::engine::modulation::{Modulators, Touch, VoiceContext};
use crate::patch::{self, FILTERS, Filter, FilterMode, Param};

/// How far CC74 moves the cutoff each way.
const BRIGHTNESS_SEMITONES: f32 = 36.0;
const LOWEST_CUTOFF_HZ: f32 = 10.0;

/// Of one filter of one group: a line for each side of each voice.
pub type Lines = [[ShortLine; LANES]; 2];
/// For each filter, the lines of every group; none until it has been a comb.
pub type Combs = [Vec<Lines>; FILTERS];
pub type GroupCombs<'a> = [Option<&'a mut Lines>; FILTERS];

/// What is too large to keep ready for every part: the lines of a comb filter.
pub struct EditBuffers {
    filter: usize,
    /// For the voices, and for the copy of them that fades out.
    lines: [Vec<Lines>; 2],
}

impl EditBuffers {
    /// What must be at hand before a parameter takes a value, if anything. This allocates.
    pub fn for_edit(param: Param, value: f32) -> Option<Box<Self>> {
        let is_comb = value == FilterMode::Comb.index() as f32;
        let filter = (0..FILTERS).find(|&filter| is_comb && param == Filter::Mode.of(filter))?;
        let group = |_| std::array::from_fn(|_| std::array::from_fn(|_| ShortLine::for_comb()));
        Some(Box::new(Self { filter, lines: std::array::from_fn(|_| (0..GROUPS).map(group).collect()) }))
    }

    pub(super) fn give(&mut self, takers: [&mut Combs; 2]) {
        for (combs, lines) in takers.into_iter().zip(&mut self.lines) {
            if combs[self.filter].is_empty() {
                std::mem::swap(&mut combs[self.filter], lines);
            }
        }
    }
}

#[derive(Clone, Copy, Default)]
pub struct Filters {
    stages: [Stage; FILTERS],
    /// While they are side by side.
    gains: [LaneRamp; FILTERS],
}

#[derive(Clone, Copy, Default)]
#[repr(C)]
struct Stage {
    cutoff_hz: Lanes,
    coefficients: Coefficients,
    states: [filter::Filter; 2],
    /// For each side, the lanes whose comb lines and whose saturators hold what another note left.
    stale_lines: [LaneSet; 2],
    stale_saturators: [LaneSet; 2],
    drive: LaneRamp,
    edges: Lanes,
    saturators: [[Saturator; LANES]; 2],
}

impl Filters {
    pub fn cutoff_hz(&self, filter: usize, lane: usize) -> f32 {
        self.stages[filter].cutoff_hz[lane]
    }

    pub fn reset(&mut self, lane: usize) {
        for stage in &mut self.stages {
            stage.states.iter_mut().for_each(|state| state.clear(lane));
            stage.stale_lines.iter_mut().chain(&mut stage.stale_saturators).for_each(|stale| *stale |= 1 << lane);
        }
    }

    pub fn rewire(&mut self, old: &Wiring, new: &Wiring) {
        for (index, stage) in self.stages.iter_mut().enumerate() {
            if old.filters[index] != new.filters[index] {
                (stage.states, stage.stale_lines) = (Default::default(), [LaneSet::MAX; 2]);
            } else if !old.is_stereo {
                (stage.states[1], stage.stale_lines[1]) = (stage.states[0], LaneSet::MAX);
            }
            if old.is_nonlinear != new.is_nonlinear {
                stage.stale_lines = [LaneSet::MAX; 2];
            }
            if !is_delayed(old, index) {
                stage.stale_saturators = [LaneSet::MAX; 2];
            } else if !old.is_stereo {
                (stage.saturators[1], stage.stale_saturators[1]) = (stage.saturators[0], stage.stale_saturators[0]);
            }
        }
    }

    /// Works out this pass's settings from the pitch of each voice, and how many `edges` it has in a sample.
    #[inline(always)]
    pub fn advance<S: Simd>(
        &mut self,
        context: &VoiceContext,
        wiring: &Wiring,
        from: &Modulators,
        [pitch, edges]: [V<S>; 2],
        jump: Mask<S>,
    ) {
        let simd = pitch.simd;
        for (index, stage) in self.stages.iter_mut().enumerate() {
            let mode = wiring.filters[index];
            if mode == FilterMode::Off {
                continue;
            }
            let semitones = from.get(simd, context, Filter::Envelope.of(index)) * load(simd, &from.levels[1])
                + from.get(simd, context, Filter::Keytrack.of(index)) * (pitch - 60.0)
                + from.get(simd, context, Filter::Velocity.of(index)) * (from.touch(simd, Touch::Velocity) - 1.0)
                + from.touch(simd, Touch::Brightness) * BRIGHTNESS_SEMITONES;
            let hz = (from.get(simd, context, Filter::Cutoff.of(index)) * exp2(semitones * (1.0 / 12.0)))
                .max(LOWEST_CUTOFF_HZ);
            let resonance = from.get(simd, context, Filter::Resonance.of(index)) + from.touch(simd, Touch::Resonance);
            let resonance = resonance.max(0.0).min(1.0);
            stage.cutoff_hz = hz.into();
            stage.coefficients.advance(mode, [hz, resonance], context.timing.sample_seconds, jump);
            if wiring.driven[index] {
                stage.drive.advance(from.get(simd, context, Filter::Drive.of(index)), jump);
                stage.edges =
                    (edges * emphasis(mode, hz * context.timing.sample_seconds / edges.max(1e-6), resonance)).into();
            }
        }
        if wiring.parallel {
            let balance = from.get(simd, context, patch::Filters::Balance);
            self.gains[0].advance((1.0 - balance).min(1.0), jump);
            self.gains[1].advance((1.0 + balance).min(1.0), jump);
        }
    }

    /// Starts those of the ladders singing that are set to.
    #[inline(always)]
    pub fn excite(&mut self, wiring: &Wiring, lanes: LaneSet) {
        for (stage, mode) in self.stages.iter_mut().zip(wiring.filters) {
            for lane in members(if mode == FilterMode::Ladder { lanes } else { 0 }) {
                stage.states.iter_mut().for_each(|state| state.excite(lane, &stage.coefficients));
            }
        }
    }

    /// Filters one side of the voices that are `alive`.
    #[inline(always)]
    pub fn process<S: Simd>(
        &mut self,
        simd: S,
        wiring: &Wiring,
        (side, alive): (usize, LaneSet),
        combs: &mut GroupCombs,
        signal: &mut LaneBlock,
    ) {
        let mut beside = if wiring.parallel { Some(*signal) } else { None };
        for (index, (stage, lines)) in self.stages.iter_mut().zip(combs).enumerate() {
            let (mode, block) = (wiring.filters[index], beside.as_mut().filter(|_| index > 0).unwrap_or(signal));
            if is_delayed(wiring, index) || mode == FilterMode::Comb {
                let lines = lines.as_deref_mut().filter(|_| mode == FilterMode::Comb).map(|lines| &mut lines[side]);
                let driven = is_delayed(wiring, index).then_some(wiring.driven[index]);
                stage.each_voice(simd, (side, alive), driven, lines, block);
            }
            stage.states[side].process(simd, mode, &stage.coefficients, block);
        }
        if let Some(beside) = &beside {
            let (first, second) = (self.gains[0].line(simd), self.gains[1].line(simd));
            for (i, (sample, beside)) in signal.iter_mut().zip(beside).enumerate() {
                *sample = load(simd, sample).mul_add(first.at(i), load(simd, beside) * second.at(i)).into();
            }
        }
    }
}

impl Stage {
    /// Does what has to be done one voice at a time: the drive or at least its delay, and the comb.
    #[inline(never)]
    fn each_voice<S: Simd>(
        &mut self,
        simd: S,
        (side, alive): (usize, LaneSet),
        driven: Option<bool>,
        mut lines: Option<&mut [ShortLine; LANES]>,
        block: &mut LaneBlock,
    ) {
        simd.vectorize(
            #[inline(always)]
            || {
                let mut voices: [Block; LANES] = [[0.0; TICK]; LANES];
                from_lanes(simd, block, &mut voices);
                for lane in members(alive) {
                    if let Some(driven) = driven {
                        if take(&mut self.stale_saturators[side], lane) {
                            self.saturators[side][lane] = Saturator::default();
                        }
                        let drive = if driven { self.drive.lane(lane) } else { Ramp::default() };
                        self.saturators[side][lane].process(
                            simd,
                            &saturation(drive, self.edges[lane]),
                            &mut voices[lane],
                        );
                    }
                    if let Some(lines) = &mut lines {
                        let (delay, resonance) =
                            (self.coefficients.gain.lane(lane), self.coefficients.damping.lane(lane));
                        lines[lane].comb(
                            simd,
                            delay,
                            resonance,
                            take(&mut self.stale_lines[side], lane),
                            &mut voices[lane],
                        );
                    }
                }
                to_lanes(simd, &voices, block);
            },
        );
    }
}

/// Removes a lane from a set, and returns whether it was there.
#[inline(always)]
fn take(set: &mut LaneSet, lane: usize) -> bool {
    std::mem::replace(set, *set & !(1 << lane)) & (1 << lane) != 0
}

/// Drive takes a few samples, and filters that are side by side must stay in step.
#[inline(always)]
fn is_delayed(wiring: &Wiring, filter: usize) -> bool {
    wiring.driven[filter] || (wiring.parallel && wiring.driven[1 - filter])
}

/// Up to 22 dB into the curve, with some of that taken back. It fades in over the first sixth of the slider.
#[inline(always)]
fn saturation(drive: Ramp, edges: f32) -> Saturation {
    let (gain, share) = (|drive: f32| 1.0 + 11.0 * drive * drive, |drive: f32| (6.0 * drive).min(1.0));
    let wet = drive.map(|drive| share(drive) * (0.6 + 0.8 / gain(drive)));
    Saturation { curve: Curve::Soft, gain: drive.map(gain), wet, dry: drive.map(|drive| 1.0 - share(drive)), edges }
}

/// Roughly how far a filter can raise an alias against the strongest partial. `height` is its cutoff over the pitch.
#[inline(always)]
fn emphasis<S: Simd>(mode: FilterMode, height: V<S>, resonance: V<S>) -> V<S> {
    let peak = exp2(resonance * resonance * 3.0);
    match mode {
        FilterMode::Lp12 | FilterMode::Lp24 | FilterMode::Ladder => peak / (height * height).max(1e-2).min(1.0),
        _ => peak * peak * 10.0,
    }
}
