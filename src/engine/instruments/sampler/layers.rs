//! One layer of each of eight notes, side by side.

use super::envelope::LOWEST_HZ;
use super::inputs::Note;
use super::layer::{Layer, Moment};
use crate::dsp::TICK;
use crate::dsp::lanes::*;
use crate::dsp::resampler::{self, FASTEST, Window};
use crate::dsp::svf::prewarp;
use crate::engine::instruments::Scratch;
use crate::engine::instruments::model::{ModelContext, Notes};
use crate::engine::samples::{FilterKind, Samples};

#[derive(Clone, Copy, Default)]
#[repr(align(64))]
pub struct LayerGroup {
    pub layers: [Layer; LANES],
    pub active: LaneSet,
    /// Not yet heard.
    fresh: LaneSet,
    gains: [LaneRamp; 2],
    /// tan(π·cutoff).
    corner: LaneRamp,
    states: [Lanes; 2],
}

/// The moments of eight layers.
#[derive(Default)]
struct Moments {
    cents: Lanes,
    cutoffs: Lanes,
    dbs: Lanes,
    gains: [Lanes; 2],
}

impl LayerGroup {
    pub fn start(&mut self, lane: usize, layer: &Layer) {
        (self.layers[lane], self.active, self.fresh) = (*layer, self.active | 1 << lane, self.fresh | 1 << lane);
        self.states.iter_mut().for_each(|state| state[lane] = 0.0);
    }

    /// Adds one tick to the scratch's signal.
    #[inline(always)]
    pub fn render<S: Simd>(
        &mut self,
        simd: S,
        (own, samples): (&[Option<Note>], &Samples),
        notes: &Notes,
        context: &ModelContext,
        windows: &mut [Aligned<Window>],
        Scratch { buffers, signal, loudness: block, .. }: &mut Scratch,
    ) {
        let (moments, mut ended) = self.advance(own, notes, context);
        let octaves = (load(simd, &moments.cents) * (1.0 / 1200.0)).max(-20.0).min(FASTEST.log2());
        let (speeds, octaves, mut heard) = (Lanes::from(exp2(octaves)), Lanes::from(octaves), 0);
        let mut readings = [None; LANES];
        for (lane, (layer, window)) in self.layers.iter_mut().zip(&mut *windows).enumerate() {
            let program =
                own[lane].filter(|_| self.active & (1 << lane) != 0).map(|note| &samples.programs[note.program].1);
            let track = program
                .and_then(|program| program.clip(program.mapping.regions.get(layer.region)?)?.tracks.get(layer.side));
            let wait = layer.wait as usize;
            layer.wait = (layer.wait - TICK as f32).max(0.0);
            if let Some(track) = track.filter(|_| wait < TICK) {
                let kernel = resampler::kernel(octaves[lane]);
                let (motion, goes_on) = layer.playhead.fetch((track, kernel), (speeds[lane], wait), &mut window.0);
                (readings[lane], ended, heard) =
                    (Some((kernel, motion, wait)), ended | u8::from(!goes_on) << lane, heard | 1 << lane);
            } else {
                ended |= u8::from(track.is_none()) << lane;
            }
        }
        // Apart from the copying, since reading what has only just been written stalls the processor.
        for (lane, out) in buffers.voices[0].iter_mut().enumerate() {
            let Some((kernel, motion, wait)) = readings[lane] else {
                *out = [0.0; TICK];
                continue;
            };
            kernel.read(simd, &windows[lane].0, motion, block, out);
            if wait > 0 {
                out[..wait].fill(0.0);
            }
        }
        to_lanes(simd, &buffers.voices[0], block);
        let jump = mask(simd, self.fresh);
        self.filter(load(simd, &moments.cutoffs), jump, context.sample_seconds(), block);

        // A layer with no attack must be at its full level for its first sample.
        let (level, sudden) =
            (exp2(load(simd, &moments.dbs) * (1.0 / 6.0206)), jump & mask(simd, self.without_attack()));
        for ((ramp, gains), signal) in self.gains.iter_mut().zip(&moments.gains).zip(signal) {
            members(self.fresh).for_each(|lane| ramp.scale(lane, 0.0));
            ramp.advance(load(simd, gains) * level, sudden);
            let line = ramp.line(simd);
            for (i, (sum, sample)) in signal.iter_mut().zip(&*block).enumerate() {
                *sum = load(simd, sample).mul_add(line.at(i), load(simd, sum)).into();
            }
        }
        (self.active, self.fresh) = (self.active & !ended, self.fresh & !heard & self.active);
    }

    #[inline(always)]
    fn without_attack(&self) -> LaneSet {
        members(self.fresh).fold(0, |set, lane| set | u8::from(self.layers[lane].is_sudden()) << lane)
    }

    /// Also returns the layers that die within this tick.
    #[inline(always)]
    fn advance(&mut self, own: &[Option<Note>], notes: &Notes, context: &ModelContext) -> (Moments, LaneSet) {
        let (mut moments, mut ended, timing) = (Moments::default(), 0, context.voice.timing);
        for lane in members(self.active) {
            let Moment { cents, cutoff, db, gains, is_last } =
                self.layers[lane].advance(timing.pass_seconds, timing.touch_smoothing);
            ended |= u8::from(is_last) << lane;
            moments.cents[lane] = cents + own[lane].map_or(0.0, |note| 100.0 * (notes.pitches[lane] - note.reference));
            (moments.cutoffs[lane], moments.dbs[lane]) = (cutoff, db.min(48.0));
            [moments.gains[0][lane], moments.gains[1][lane]] = gains;
        }
        (moments, ended)
    }

    /// A state-variable filter, of whose three outputs each lane has its own mix.
    #[inline(always)]
    fn filter<S: Simd>(&mut self, cents: V<S>, jump: Mask<S>, sample_seconds: f32, block: &mut LaneBlock) {
        let (simd, mut mixes, mut dampings, mut is_used) =
            (cents.simd, [[1.0; LANES], [0.0; LANES], [0.0; LANES]], [1.0; LANES], false);
        for lane in members(self.active) {
            let (Some(kind), k) = (self.layers[lane].filter, self.layers[lane].damping) else { continue };
            // With two equal poles, one cancels against a zero and leaves a first order.
            (dampings[lane], [mixes[0][lane], mixes[1][lane], mixes[2][lane]]) = match kind {
                FilterKind::Low => (k, [0.0, 0.0, 1.0]),
                FilterKind::High => (k, [1.0, -k, -1.0]),
                FilterKind::Band => (k, [0.0, k, 0.0]),
                FilterKind::Notch => (k, [1.0, -k, 0.0]),
                FilterKind::GentleLow => (2.0, [0.0, 1.0, 1.0]),
                FilterKind::GentleHigh => (2.0, [1.0, -1.0, -1.0]),
            };
            is_used = true;
        }
        self.corner
            .advance(prewarp((exp2(cents.max(0.0) * (1.0 / 1200.0)) * (LOWEST_HZ * sample_seconds)).min(0.45)), jump);
        if !is_used {
            return;
        }
        let (corner, damping) = (self.corner.line(simd), load(simd, &dampings));
        let (mut first, mut second) = (load(simd, &self.states[0]), load(simd, &self.states[1]));
        for (i, sample) in block.iter_mut().enumerate() {
            let (input, g) = (load(simd, sample), corner.at(i));
            let norm = g.mul_add(g + damping, 1.0).recip();
            let band = (input - second).mul_add(g * norm, first * norm);
            let low = band.mul_add(g, second);
            (first, second) = (band.mul_sub(2.0, first), low.mul_sub(2.0, second));
            let filtered = band.mul_add(load(simd, &mixes[1]), low * load(simd, &mixes[2]));
            *sample = input.mul_add(load(simd, &mixes[0]), filtered).into();
        }
        self.states = [first.into(), second.into()];
    }
}
