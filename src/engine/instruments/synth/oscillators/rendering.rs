//! Renders each voice's oscillators, by the cheapest way that their settings allow.

use super::{MODULATOR, Oscillators, SUB};
use crate::dsp::blep::Blep;
use crate::dsp::lanes::*;
use crate::dsp::oscillator::{Coupling, MAX_UNISON, Oscillator, Tone, Unison};
use crate::dsp::oversampling::{DELAY, Decimator, HIGHEST_FACTOR, kernels, offset};
use crate::dsp::spline::Phases;
use crate::dsp::wavetable::Wavetable;
use crate::dsp::{Block, QUIET, TICK};
use crate::engine::instruments::scratch::VoiceBuffers;
use crate::engine::instruments::synth::wiring::Wiring;
use crate::engine::sound::{Tables, sub_table};
use crate::patch::{Combine, Warp};

/// A factor is given up only with this much to spare, so that it does not flutter.
const SPARE: f32 = 1.1;

/// One oscillator of one voice, over one pass.
#[derive(Clone, Copy)]
struct Job<'a> {
    tone: Tone<'a>,
    /// `None` in a mono voice, whose phases are worked out beforehand.
    unison: Option<Unison>,
    /// Its gain is the depth.
    modulator: Option<(Combine, Tone<'a>)>,
    lane: usize,
}

impl Oscillators {
    /// Renders some voices into silent blocks. The right ones are used only if the wiring is stereo.
    #[inline(always)]
    pub fn render<S: Simd>(
        &mut self,
        simd: S,
        (wiring, tables, blep): (&Wiring, &Tables, &Blep),
        voices: LaneSet,
        buffers: &mut VoiceBuffers,
    ) {
        for index in 0..=SUB {
            let mut remaining = voices & self.settings[index].heard;
            if remaining == 0 {
                continue;
            }
            let table = if index == SUB { sub_table(wiring.sub_wave) } else { &*tables.waves[index] };
            if wiring.is_nonlinear && wiring.oversamples(index) {
                for lane in members(remaining) {
                    self.oversample(simd, index, &self.job(wiring, tables, (index, table), lane), buffers);
                }
                continue;
            }
            remaining = self.render_saws(simd, (wiring, blep), (index, table), remaining, buffers);
            let settings = &self.settings[index];
            let sweeps = &self.settings[if (index, wiring.combine) == (1, Combine::Sync) { 0 } else { index }].sweeps;
            for lane in members(if wiring.is_stereo { 0 } else { remaining }) {
                self.states[index][lane].advance(simd, sweeps.lane(lane), &mut buffers.phases[lane]);
            }
            for lane in members(if wiring.is_plain { remaining } else { 0 }) {
                if let Some(cycle) = self.states[index][lane].plain_cycle(table, settings.harmonics[lane] as u32) {
                    cycle.add(simd, &buffers.phases[lane], settings.level.lane(lane), &mut buffers.voices[0][lane]);
                    remaining &= !(1 << lane);
                }
            }
            for lane in members(remaining) {
                let job = self.job(wiring, tables, (index, table), lane);
                if let (None, None) = (&job.unison, &job.modulator) {
                    self.states[index][lane].add(simd, &job.tone, &buffers.phases[lane], &mut buffers.voices[0][lane]);
                    continue;
                }
                let ((own, modulators), [left, right]) = (self.states.split_at_mut(MODULATOR), &mut buffers.voices);
                let out = (&mut left[lane], &mut right[lane]);
                job.add(simd, (&mut own[index][lane], &mut modulators[0][lane]), &mut buffers.phases, out);
            }
        }
    }

    #[inline(always)]
    fn job<'a>(
        &self,
        wiring: &Wiring,
        tables: &'a Tables,
        (index, table): (usize, &'a Wavetable),
        lane: usize,
    ) -> Job<'a> {
        let warp = wiring.warps.get(index).map_or(Warp::Off, |&warp| warp);
        let (mut tone, mut modulator, depth) =
            (self.settings[index].tone(lane, table, warp), None, self.depth.lane(lane));
        match (index, wiring.combine) {
            (0, combine @ (Combine::Ring | Combine::Phase)) => {
                let (second, harmonics) = (
                    self.settings[1].tone(lane, &tables.waves[1], wiring.warps[1]),
                    self.modulator_harmonics[lane] as u32,
                );
                modulator = Some((combine, Tone { gain: depth, harmonics, ..second }));
            }
            (1, Combine::Sync) => {
                (tone.sweep, tone.coupling) = (self.settings[0].sweeps.lane(lane), Coupling::Sync(depth));
            }
            _ => {}
        }
        Job { tone, unison: wiring.is_stereo.then(|| self.unison(index, lane, wiring)), modulator, lane }
    }

    /// Renders a job once for each point within the sample, and ahead by as much as gathering those delays it.
    #[inline(never)]
    fn oversample<S: Simd>(&mut self, simd: S, index: usize, job: &Job, buffers: &mut VoiceBuffers) {
        simd.vectorize(
            #[inline(always)]
            || {
                let (lane, unison, sides) =
                    (job.lane, job.unison.unwrap_or(Unison::SINGLE), 1 + usize::from(job.unison.is_some()));
                let ((factor, tails), demand) = (&mut self.oversampling[index][lane], self.demands[index][lane]);
                let fitting = |demand: f32| (demand.min(HIGHEST_FACTOR as f32).ceil() as usize).next_power_of_two();
                let wanted = factor.get().min(fitting(SPARE * demand)).max(fitting(demand));
                let mut sums = [Decimator::new(&tails[0]), Decimator::new(&tails[1])];
                for (factor, weight) in factor.change(wanted) {
                    for point in 0..factor {
                        let (mut job, lead, mut signal) = (*job, DELAY as f32 + offset(point, factor), QUIET);
                        let mut own = self.states[index][lane].ahead(lead, &mut job.tone.sweep, unison);
                        let mut modulator = match &mut job.modulator {
                            Some((_, tone)) => {
                                self.states[MODULATOR][lane].ahead(lead, &mut tone.sweep, Unison::SINGLE)
                            }
                            None => own,
                        };
                        if job.unison.is_none() {
                            own.advance(simd, job.tone.sweep, &mut buffers.phases[lane]);
                        }
                        job.add(simd, (&mut own, &mut modulator), &mut buffers.phases, signal.each_mut().into());
                        let kernel = (factor > 1).then(|| &kernels(factor).flat[point]);
                        for (sum, block) in sums.iter_mut().zip(&signal).take(sides) {
                            sum.add(simd, block, weight.map(|weight| weight / factor as f32), kernel);
                        }
                    }
                }
                for ((sum, tail), voices) in sums.iter().zip(tails).zip(&mut buffers.voices).take(sides) {
                    sum.finish(tail, &mut voices[lane]);
                }
                self.states[index][lane].skip(&job.tone, unison);
                if let Some((_, tone)) = &job.modulator {
                    self.states[MODULATOR][lane].skip(tone, Unison::SINGLE);
                }
            },
        );
    }
}

impl Job<'_> {
    /// Tuples go in registers, where arrays would be written and at once copied, which stalls the processor.
    #[inline(never)]
    fn add<S: Simd>(
        &self,
        simd: S,
        (own, modulator): (&mut Oscillator, &mut Oscillator),
        phases: &mut [Phases; MAX_UNISON],
        (left, right): (&mut Block, &mut Block),
    ) {
        simd.vectorize(
            #[inline(always)]
            || {
                // Copying a tone that has only just been written would stall the processor.
                let (mut modulation, mut tone, phased);
                (modulation, tone) = ([0.0; TICK], &self.tone);
                if let Some((combine, driving)) = &self.modulator {
                    let mut phases = [0; TICK];
                    modulator.advance(simd, driving.sweep, &mut phases);
                    modulator.add(simd, driving, &phases, &mut modulation);
                    if *combine == Combine::Phase {
                        phased = Tone { coupling: Coupling::Phase(&modulation), ..self.tone };
                        tone = &phased;
                    }
                }
                match self.unison {
                    Some(unison) => own.add_unison(simd, tone, unison, phases, [left, right]),
                    None => own.add(simd, tone, &phases[self.lane], left),
                }
                if let Some((Combine::Ring, driving)) = &self.modulator {
                    for i in 0..TICK {
                        let gain = 1.0 - driving.gain.at(i) + modulation[i];
                        left[i] *= gain;
                        right[i] *= gain;
                    }
                }
            },
        );
    }
}
