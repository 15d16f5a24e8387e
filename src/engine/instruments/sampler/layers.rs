//! One layer of each of eight notes, side by side.

use super::envelope::LOWEST_HZ;
use super::flexing::Flexing;
use super::inputs::Note;
use super::layer::{Layer, Moment};
use crate::dsp::TICK;
use crate::dsp::lanes::*;
use crate::dsp::resampler::{FASTEST, Window};
use crate::dsp::svf::prewarp;
use crate::engine::instruments::Scratch;
use crate::engine::instruments::model::{ModelContext, Notes};
use crate::engine::samples::{Multisample, Region, Samples};

#[derive(Clone, Copy, Default)]
#[repr(align(64))]
pub struct LayerGroup {
    pub layers: [Layer; LANES],
    pub active: LaneSet,
    /// Not yet heard.
    fresh: LaneSet,
    stereo: LaneSet,
    /// From each side to the left and to the right.
    gains: [[LaneRamp; 2]; 2],
    /// tan(π·cutoff).
    corner: LaneRamp,
    states: [[Lanes; 2]; 2],
}

/// What every group renders in, one after another.
#[repr(C, align(64))]
pub struct Workspace {
    blocks: [LaneBlock; 2],
    windows: Vec<[Aligned<Window>; 2]>,
}

impl Workspace {
    pub fn new() -> Self {
        Self {
            blocks: [[[0.0; LANES]; TICK]; 2],
            windows: vec![std::array::from_fn(|_| Aligned([f32::MIN_POSITIVE; _])); LANES],
        }
    }
}

/// The moments of eight layers.
#[derive(Default)]
struct Moments {
    cents: Lanes,
    cutoffs: Lanes,
    dbs: Lanes,
    gains: [[Lanes; 2]; 2],
}

/// What each of eight layers plays.
type Sources<'a> = [Option<(&'a Note, &'a Multisample, &'a Region)>; LANES];

impl LayerGroup {
    pub fn start(&mut self, lane: usize, layer: &Layer) {
        (self.layers[lane], self.active, self.fresh) = (*layer, self.active | 1 << lane, self.fresh | 1 << lane);
        self.stereo = self.stereo & !(1 << lane) | u8::from(layer.is_stereo) << lane;
        self.states.as_flattened_mut().iter_mut().for_each(|state| state[lane] = 0.0);
    }

    /// Adds one tick to the scratch's signal. `flexing` is empty unless the instrument needs it.
    #[inline(always)]
    pub fn render<S: Simd>(
        &mut self,
        simd: S,
        (own, samples, flexing): (&[Option<Note>], &Samples, &mut [Flexing]),
        notes: &Notes,
        context: &ModelContext,
        Workspace { blocks, windows }: &mut Workspace,
        Scratch { buffers, signal, .. }: &mut Scratch,
    ) {
        let mut sources: Sources = [None; LANES];
        for lane in members(self.active) {
            let program = own[lane].as_ref().map(|note| (note, &*samples.programs[note.program].1));
            sources[lane] = program.and_then(|(note, program)| {
                Some((note, program, program.mapping.regions.get(self.layers[lane].region)?))
            });
        }
        let (moments, mut ended) = self.advance(&sources, flexing, notes, context);
        let octaves = (load(simd, &moments.cents) * (1.0 / 1200.0)).max(-20.0).min(FASTEST.log2());
        let (speeds, octaves, mut heard) = (Lanes::from(exp2(octaves)), Lanes::from(octaves), 0);
        let mut readings = [None; LANES];
        for (lane, (layer, windows)) in self.layers.iter_mut().zip(&mut *windows).enumerate() {
            let Some((program, sides)) =
                sources[lane].and_then(|(_, program, region)| Some((program, program.sides(region)?)))
            else {
                ended |= 1 << lane;
                continue;
            };
            if sides.0.0.rest.is_some() || sides.1.is_some_and(|(clip, _)| clip.rest.is_some()) {
                layer.look_ahead(sides, speeds[lane]);
            }
            let wait = layer.wait as usize;
            layer.wait = (layer.wait - TICK as f32).max(0.0);
            if wait < TICK {
                let fetched = layer.playhead.fetch(
                    (sides, program.octaves(layer.region)),
                    (speeds[lane], octaves[lane]),
                    wait,
                    windows,
                );
                (readings[lane], ended, heard) =
                    (Some((fetched, wait)), ended | u8::from(!fetched.goes_on) << lane, heard | 1 << lane);
            }
        }
        // Apart from the copying, since reading what has only just been written stalls the processor.
        let (sides, [lefts, rights]) = (1 + usize::from(self.stereo & self.active != 0), &mut buffers.voices);
        for (lane, (left, right)) in lefts.iter_mut().zip(rights).enumerate() {
            let ([Aligned(first), Aligned(second)], is_stereo) = (&windows[lane], self.stereo >> lane & 1 == 1);
            match readings[lane] {
                Some((fetched, _)) if is_stereo => {
                    fetched.kernel.read(simd, [first, second], fetched.motion, blocks, [left, right]);
                }
                Some((fetched, _)) => fetched.kernel.read(simd, [first], fetched.motion, blocks, [left]),
                None => *left = [0.0; TICK],
            }
            if sides == 2 && !(is_stereo && readings[lane].is_some()) {
                *right = [0.0; TICK];
            }
            let Some((_, wait)) = readings[lane] else { continue };
            if wait > 0 {
                left[..wait].fill(0.0);
                right[..wait].fill(0.0);
            }
            if let Some(flexing) =
                flexing.get_mut(lane).filter(|_| sources[lane].is_some_and(|(.., region)| region.flex.is_some()))
            {
                [left, right]
                    .into_iter()
                    .enumerate()
                    .take(1 + usize::from(is_stereo))
                    .for_each(|(side, block)| flexing.filter(side, block));
            }
        }
        for (voices, block) in buffers.voices.iter().zip(&mut *blocks).take(sides) {
            to_lanes(simd, voices, block);
        }

        let jump = mask(simd, self.fresh);
        self.filter(load(simd, &moments.cutoffs), jump, context.sample_seconds(), &mut blocks[..sides]);
        // A layer with no attack must be at its full level for its first sample.
        let (level, sudden) =
            (exp2(load(simd, &moments.dbs) * (1.0 / 6.0206)), jump & mask(simd, self.without_attack()));
        for ((ramps, gains), block) in self.gains.iter_mut().zip(&moments.gains).zip(&*blocks).take(sides) {
            for ((ramp, gains), signal) in ramps.iter_mut().zip(gains).zip(&mut *signal) {
                members(self.fresh).for_each(|lane| ramp.scale(lane, 0.0));
                // The sides of most stereo samples never cross.
                if *gains == [0.0; LANES] && *ramp.goals() == [0.0; LANES] {
                    continue;
                }
                ramp.advance(load(simd, gains) * level, sudden);
                let line = ramp.line(simd);
                for (i, (sum, sample)) in signal.iter_mut().zip(block).enumerate() {
                    *sum = load(simd, sample).mul_add(line.at(i), load(simd, sum)).into();
                }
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
    fn advance(
        &mut self,
        sources: &Sources,
        flexing: &mut [Flexing],
        notes: &Notes,
        context: &ModelContext,
    ) -> (Moments, LaneSet) {
        let (mut moments, mut ended, timing) = (Moments::default(), 0, context.voice.timing);
        for (lane, (layer, source)) in self.layers.iter_mut().zip(sources).enumerate() {
            let Some((note, _, region)) = source else { continue };
            let mut moment = layer.advance(timing.pass_seconds, timing.touch_smoothing);
            if let Some((flex, flexing)) = region.flex.as_deref().zip(flexing.get_mut(lane)) {
                flexing.advance(flex, layer, (timing.pass_seconds, timing.sample_seconds), &mut moment);
            }
            let Moment { cents, cutoff, db, gains, is_last } = moment;
            ended |= u8::from(is_last) << lane;
            moments.cents[lane] = cents + 100.0 * (notes.pitches[lane] + note.slide - note.reference);
            (moments.cutoffs[lane], moments.dbs[lane]) = (cutoff.min(20_000.0), db.clamp(-300.0, 48.0));
            moments.gains.as_flattened_mut().iter_mut().zip(gains).for_each(|(lanes, gain)| lanes[lane] = gain);
        }
        (moments, ended)
    }

    /// A state-variable filter, of whose three outputs each lane has its own mix.
    #[inline(always)]
    fn filter<S: Simd>(&mut self, cents: V<S>, jump: Mask<S>, sample_seconds: f32, blocks: &mut [LaneBlock]) {
        let (simd, mut mixes, mut dampings, mut is_used) =
            (cents.simd, [[1.0; LANES], [0.0; LANES], [0.0; LANES]], [1.0; LANES], false);
        for lane in members(self.active) {
            let Some(kind) = self.layers[lane].filter else { continue };
            (dampings[lane], [mixes[0][lane], mixes[1][lane], mixes[2][lane]]) = kind.mix(self.layers[lane].damping);
            is_used = true;
        }
        self.corner
            .advance(prewarp((exp2(cents.max(0.0) * (1.0 / 1200.0)) * (LOWEST_HZ * sample_seconds)).min(0.45)), jump);
        if !is_used {
            return;
        }
        let (corner, damping) = (self.corner.line(simd), load(simd, &dampings));
        let [mut left, mut right] = self.states.map(|[first, second]| [load(simd, &first), load(simd, &second)]);
        for i in 0..TICK {
            let g = corner.at(i);
            let norm = g.mul_add(g + damping, 1.0).recip();
            // Both sides in one loop, so that neither waits for its own last result.
            for (block, [first, second]) in blocks.iter_mut().zip([&mut left, &mut right]) {
                let input = load(simd, &block[i]);
                let band = (input - *second).mul_add(g * norm, *first * norm);
                let low = band.mul_add(g, *second);
                (*first, *second) = (band.mul_sub(2.0, *first), low.mul_sub(2.0, *second));
                let filtered = band.mul_add(load(simd, &mixes[1]), low * load(simd, &mixes[2]));
                block[i] = input.mul_add(load(simd, &mixes[0]), filtered).into();
            }
        }
        self.states = [[left[0].into(), left[1].into()], [right[0].into(), right[1].into()]];
    }
}
