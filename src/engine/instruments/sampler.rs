//! The sampler. A note is some layers, each one side of one sample.
//!
//! ```text
//! clip ─> resampler ─> filter ─> envelope, level, pan ─┬─> the note
//!                                   its other layers ──┘
//! ```
//!
//! The first layers of eight notes go through the filter side by side, then their second layers, and so on.

mod choosing;
mod description;
mod envelope;
mod inputs;
mod layer;
mod layers;
mod playhead;

use std::sync::Arc;

use fearless_simd::Level;

use self::choosing::Chooser;
pub use self::description::DESCRIPTION;
use self::inputs::Note;
use self::layers::LayerGroup;
use super::Scratch;
use super::allocator::{GROUPS, SLOTS};
use super::model::{Model, ModelContext, Notes, Takes};
use crate::dsp::TICK;
use crate::dsp::lanes::*;
use crate::dsp::resampler::{self, Window};
use crate::engine::samples::{Dialect, Input, Samples};

/// The most layers of one note. A stereo sample takes two.
pub const MOST_LAYERS: usize = 16;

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
    layer_groups: [LayerGroup; MOST_LAYERS],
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
                wheel: samples.is_backing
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
        for layer_group in &mut group.layer_groups[..group.used] {
            layer_group.active &= notes.alive;
            if layer_group.active != 0 {
                layer_group.render(simd, (own, &self.samples), notes, context, &mut self.windows, scratch);
                sounding |= layer_group.active;
            }
        }
        group.used = group.layer_groups[..group.used]
            .iter()
            .rposition(|layer_group| layer_group.active != 0)
            .map_or(0, |last| last + 1);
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
