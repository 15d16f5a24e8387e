//! The sampler. A note is some layers, each one side of one sample.
//!
//! ```text
//! clip ─> resampler ─> filter ─> envelope, level, pan ─┬─> the note
//!                                   its other layers ──┘
//! ```
//!
//! The first layers of eight notes go through the filter side by side, then their second layers, and so on.

mod choosing;
mod envelope;
mod inputs;
mod layer;
mod playhead;
mod tier;

use std::sync::Arc;

use fearless_simd::{Level, dispatch};

use self::choosing::Chooser;
use self::inputs::Note;
use self::tier::Tier;
use super::Scratch;
use super::allocator::{GROUPS, SLOTS};
use super::model::{Model, ModelContext, Notes, Takes};
use crate::dsp::TICK;
use crate::dsp::lanes::*;
use crate::dsp::resampler::{self, Window};
use crate::engine::samples::{Dialect, Input, Samples};

/// The most layers of one note. A stereo sample takes two.
pub const TIERS: usize = 16;

pub struct Sampler {
    simd: Level,
    samples: Arc<Samples>,
    chooser: Chooser,
    notes: Vec<Option<Note>>,
    groups: Vec<Group>,
    windows: Vec<Aligned<Window>>,
    takes: Takes,
}

#[derive(Clone, Copy, Default)]
struct Group {
    tiers: [Tier; TIERS],
    /// One more than the last that may have a layer.
    used: usize,
}

impl Sampler {
    pub fn new(samples: Arc<Samples>, seed: u64) -> Self {
        resampler::kernel(0.0);
        let mut regions = samples.programs.iter().flat_map(|(_, program)| &program.mapping.regions);
        Self {
            simd: Level::new(),
            takes: Takes {
                wheel: samples.is_band
                    || regions.any(|region| region.inputs().any(|input| input == Input::Controller(1))),
                pan: samples.programs.iter().any(|(_, program)| program.mapping.dialect == Dialect::SoundFont),
            },
            chooser: Chooser::new(&samples, seed),
            notes: vec![None; SLOTS],
            groups: vec![Group::default(); GROUPS],
            windows: vec![Aligned([f32::MIN_POSITIVE; _]); LANES],
            samples,
        }
    }

    #[inline(always)]
    fn play<S: Simd>(
        &mut self,
        simd: S,
        index: usize,
        notes: &Notes,
        context: &ModelContext,
        scratch: &mut Scratch,
    ) -> LaneSet {
        let (group, own) = (&mut self.groups[index], &self.notes[index * LANES..][..LANES]);
        let mut sounding = 0;
        scratch.signal = [[[0.0; LANES]; TICK]; 2];
        for tier in &mut group.tiers[..group.used] {
            tier.active &= notes.alive;
            if tier.active != 0 {
                tier.render(simd, (own, &self.samples), notes, context, &mut self.windows, scratch);
                sounding |= tier.active;
            }
        }
        group.used = group.tiers[..group.used].iter().rposition(|tier| tier.active != 0).map_or(0, |last| last + 1);
        // A note that is held may still have a release to play, or be a switch.
        !(sounding | notes.held)
    }
}

impl Model for Sampler {
    fn sides(&self) -> usize {
        2
    }

    fn begin(&mut self, groups: &[Notes], context: &ModelContext) {
        for (index, notes) in groups.iter().enumerate() {
            for lane in members(notes.alive) {
                let slot = index * LANES + lane;
                if notes.struck & (1 << lane) != 0 {
                    self.strike(groups, slot, context);
                } else if (notes.lifted | notes.let_go) & (1 << lane) != 0 {
                    self.let_go(groups, slot, context);
                } else {
                    self.follow_controllers(notes, slot, context);
                }
            }
        }
    }

    fn render(&mut self, group: usize, notes: &Notes, context: &ModelContext, scratch: &mut Scratch) -> LaneSet {
        dispatch!(self.simd, simd => self.play(simd, group, notes, context, scratch))
    }

    fn takes(&self) -> Takes {
        self.takes
    }

    fn restrikes(&self) -> bool {
        false
    }
}
