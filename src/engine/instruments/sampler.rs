//! The sampler. A note is some layers, each one sample.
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
mod flexing;
mod group;
mod inputs;
mod layer;
mod layers;
mod playhead;
mod portamento;
mod sustaining;

use std::sync::Arc;

use fearless_simd::Level;

use self::choosing::Chooser;
pub use self::description::DESCRIPTION;
use self::group::Group;
use self::inputs::Note;
use self::layers::Workspace;
use super::Scratch;
use super::allocator::{GROUPS, SLOTS};
use super::model::{Model, ModelContext, Notes, Takes};
use crate::dsp::TICK;
use crate::dsp::lanes::*;
use crate::dsp::resampler;
use crate::engine::samples::{Dialect, Samples};

pub struct Sampler {
    simd: Level,
    samples: Arc<Samples>,
    chooser: Chooser,
    notes: Vec<Option<Note>>,
    groups: Vec<Group>,
    workspace: Box<Workspace>,
    takes: Takes,
    /// One bit for each controller that plays regions.
    cues: u128,
}

impl Sampler {
    pub fn new(samples: Arc<Samples>, seed: u64) -> Self {
        resampler::kernel(0.0);
        let programs = || samples.programs.iter().map(|(_, program)| program);
        let uses = |controller: u8| programs().any(|program| program.used_controllers >> controller & 1 == 1);
        // A SoundFont's own use of volume and expression is reckoned on top of the usual one.
        let is_font = programs().any(|program| program.mapping.dialect == Dialect::SoundFont);
        let [volume, expression, brightness] = [7, 11, 74].map(|controller| !is_font && uses(controller));
        let cues = programs().flat_map(|program| program.cued_regions()).flat_map(|(_, region)| &region.cues);
        let has_flex = programs().flat_map(|program| &program.mapping.regions).any(|region| region.flex.is_some());
        Self {
            simd: Level::new(),
            takes: Takes {
                wheel: samples.is_backing || uses(1),
                pan: is_font || uses(10),
                volume,
                expression,
                brightness,
            },
            cues: cues.fold(0, |set, (controller, _)| set | 1 << controller),
            chooser: Chooser::new(&samples, seed),
            notes: vec![None; SLOTS],
            groups: vec![Group::new(has_flex); GROUPS],
            workspace: Box::new(Workspace::new()),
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
        let mut flexing = group.flexing.chunks_exact_mut(LANES);
        for layer_group in &mut group.layer_groups[..group.used] {
            let flexing = flexing.next().unwrap_or_default();
            layer_group.active &= notes.alive;
            if layer_group.active != 0 {
                layer_group.render(simd, (own, &self.samples, flexing), notes, context, &mut self.workspace, scratch);
                sounding |= layer_group.active;
            }
        }
        group.used = group.layer_groups[..group.used]
            .iter()
            .rposition(|layer_group| layer_group.active != 0)
            .map_or(0, |last| last + 1);
        // A note that is held may still have a release to play.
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
                } else {
                    self.follow(groups, slot, context);
                }
            }
        }
    }

    fn render(&mut self, group: usize, notes: &Notes, context: &ModelContext, scratch: &mut Scratch) -> LaneSet {
        dispatch!(self.simd, simd => self.play(simd, group, notes, context, scratch))
    }

    fn is_cued_by(&self, controller: u8) -> bool {
        self.cues.unbounded_shr(controller.into()) & 1 == 1
    }

    fn takes(&self) -> Takes {
        self.takes
    }

    fn restrikes(&self) -> bool {
        false
    }
}
