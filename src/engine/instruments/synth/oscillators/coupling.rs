//! What oscillators do to one another, and how high the frequencies go that this and the warps make.

use std::f32::consts::TAU;

use super::Oscillators;
use super::settings::whole_harmonics;
use crate::dsp::lanes::*;
use crate::dsp::warp::restart_reach;
use crate::dsp::wavetable::Wavetable;
use crate::engine::instruments::synth::wiring::Wiring;
use crate::engine::modulation::VoiceContext;
use crate::engine::sound::Tables;
use crate::patch::{Combine, OSCILLATORS, Warp};

/// Phase modulation at full amount, in cycles.
const DEEPEST_PHASE: f32 = 1.25;
/// How far from zero an alias must stay: out of hearing, or out of the band if distortion could bring it down.
const CLEARANCES: [f32; 2] = [0.22, 0.5];

impl Oscillators {
    /// Sets how deeply oscillator 2 acts on oscillator 1, and returns that.
    #[inline(always)]
    pub(super) fn couple<S: Simd>(
        &mut self,
        combine: Combine,
        amount: V<S>,
        [first, second]: [V<S>; 2],
        jump: Mask<S>,
    ) -> V<S> {
        self.modulator_harmonics = self.settings[1].harmonics;
        let depth = match combine {
            Combine::Mix | Combine::Ring => amount,
            Combine::Sync => second / first,
            Combine::Phase => amount * amount * DEEPEST_PHASE,
        };
        self.depth.advance(depth, jump);
        depth
    }

    /// Phase modulation speeds the carrier up for moments, the more so at a modulator's sharp edges.
    /// So both give up the harmonics that would then fold back.
    #[inline(always)]
    pub(super) fn limit_sidebands<S: Simd>(
        &mut self,
        context: &VoiceContext,
        modulating: &Wavetable,
        cycles: V<S>,
        [first, second]: [V<S>; 2],
        harmonics: [V<S>; 2],
    ) {
        let swing = (cycles * TAU).mul_add(second, 1e-9);
        let modulator = (context.timing.bandwidth * 0.25 / swing).max(1.0).min(harmonics[1]);
        let steepness = (modulator * modulating.edge()).max(2.0);
        let carrier = (context.timing.headroom / swing.mul_add(steepness, first)).max(1.0).min(harmonics[0]);
        (self.modulator_harmonics, self.settings[0].harmonics) = (whole_harmonics(modulator), whole_harmonics(carrier));
    }

    #[inline(always)]
    pub(super) fn reckon_demands<S: Simd>(&mut self, simd: S, wiring: &Wiring, tables: &Tables) {
        for osc in 0..OSCILLATORS {
            if !wiring.oversamples(osc) {
                continue;
            }
            let own = self.reach(simd, wiring, tables, osc, &self.settings[osc].harmonics);
            let first = load(simd, self.settings[0].frequency.goals());
            let reach = match (osc, wiring.combine) {
                (1, Combine::Sync) => restart_reach(own, first),
                (0, Combine::Ring) => own + self.reach(simd, wiring, tables, 1, &self.modulator_harmonics),
                (0, Combine::Phase) => {
                    let second = load(simd, self.settings[1].frequency.goals());
                    let modulator = self.reach(simd, wiring, tables, 1, &self.modulator_harmonics).max(second);
                    let edge = tables.waves[1].edge().max(if wiring.warps[1] == Warp::Off { 0.0 } else { 0.3 });
                    let swing = (modulator * edge).max(second) * load(simd, self.depth.goals()) * TAU * own / first;
                    // Past Carson's bound, the sidebands need this many more steps to fall by 85 dB.
                    own + swing + (swing / modulator).sqrt().sqrt() * 5.0 * modulator
                }
                _ => own,
            };
            self.demands[osc] = (reach + CLEARANCES[usize::from(wiring.distorts)]).into();
        }
    }

    /// How many edges a sample of each voice can have: its highest fundamental, or more under a warp or modulation.
    #[inline(always)]
    pub fn edges<S: Simd>(&self, simd: S, wiring: &Wiring) -> V<S> {
        let mut edges = splat(simd, 0.0);
        for (osc, (settings, warp)) in self.settings.iter().zip(wiring.warps).enumerate() {
            let (mut own, depth) = (load(simd, settings.frequency.goals()), load(simd, settings.warp_depth.goals()));
            if warp != Warp::Off {
                own *= depth.max(2.0);
            }
            if (osc, wiring.combine) == (0, Combine::Phase) {
                own += load(simd, self.settings[1].frequency.goals()) * load(simd, self.depth.goals()) * TAU;
            }
            edges = mask(simd, settings.heard).select(edges.max(own), edges);
        }
        edges
    }

    /// The highest frequency of one oscillator with its warp.
    #[inline(always)]
    fn reach<S: Simd>(&self, simd: S, wiring: &Wiring, tables: &Tables, osc: usize, harmonics: &[i32; LANES]) -> V<S> {
        let (settings, mut played) = (&self.settings[osc], [0.0; LANES]);
        for (played, &allowed) in played.iter_mut().zip(harmonics) {
            *played = allowed.min(tables.waves[osc].harmonics() as i32) as f32;
        }
        let frequency = load(simd, settings.frequency.goals());
        wiring.warps[osc].reach(load(simd, settings.warp_depth.goals()), load(simd, &played) * frequency, frequency)
    }
}
