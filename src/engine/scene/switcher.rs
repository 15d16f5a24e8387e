//! The scene that takes new notes, and the earlier ones that are still ringing out.

use super::Scene;
use super::zone::Zone;
use crate::dsp::{QUIET, Ramp, Stereo, add};
use crate::engine::context::ProcessContext;
use crate::engine::instruments::Scratch;
use crate::engine::part::Part;

/// Beyond this many old scenes, the oldest that is only a tail fades out.
const MOST_TAILS: usize = 4;
/// So does any but the last that would make the old scenes' sounding parts more than this.
const MOST_PARTS: usize = 8;
/// Beyond this many, the oldest fades out even with keys down.
const MOST_HELD: usize = 8;
/// Leaves room for those that are fading.
const CAPACITY: usize = 16;

pub struct SceneSwitcher {
    pub current: Box<Scene>,
    /// Oldest first.
    #[allow(clippy::vec_box, reason = "a scene comes and goes in its box, which may not be freed here")]
    old: Vec<Box<Scene>>,
}

impl SceneSwitcher {
    pub fn new(current: Box<Scene>) -> Self {
        Self { current, old: Vec::with_capacity(CAPACITY) }
    }

    /// Returns a scene that had to make way at once, to be freed.
    pub fn switch(&mut self, scene: Box<Scene>) -> Option<Box<Scene>> {
        let previous = std::mem::replace(&mut self.current, scene);
        if previous.is_finished() {
            return Some(previous);
        }
        let evicted = self.take_finished().or_else(|| (self.old.len() == CAPACITY).then(|| self.old.remove(0)));
        self.old.push(previous);

        let staying = |scene: &Scene| !scene.dismissed && !scene.is_finished();
        let count = self.old.iter().filter(|scene| staying(scene)).count();
        let spare = |scene: &&mut Box<Scene>| staying(scene) && (count > MOST_HELD || !scene.has_keys());
        if count > MOST_TAILS
            && let Some(oldest) = self.old.iter_mut().find(spare)
        {
            oldest.dismissed = true;
        }
        let mut parts = 0;
        for scene in self.old.iter_mut().rev().filter(|scene| staying(scene)) {
            let later = parts;
            parts += scene.parts().filter(|part| part.is_sounding()).count();
            scene.dismissed = later > 0 && parts > MOST_PARTS && !scene.has_keys();
        }
        evicted
    }

    pub fn take_finished(&mut self) -> Option<Box<Scene>> {
        let index = self.old.iter().position(|scene| scene.is_finished())?;
        Some(self.old.remove(index))
    }

    pub fn parts(&self) -> impl Iterator<Item = &Part> {
        let old = self.old.iter().rev().filter(|scene| !scene.is_finished());
        std::iter::once(&self.current).chain(old).flat_map(|scene| scene.parts())
    }

    pub fn zones_mut(&mut self) -> impl Iterator<Item = &mut Zone> {
        std::iter::once(&mut self.current).chain(&mut self.old).flat_map(|scene| &mut scene.zones)
    }

    /// Overwrites `out` with one tick.
    #[inline]
    pub fn render(&mut self, context: ProcessContext, scratch: &mut Scratch, out: &mut Stereo) {
        self.current.render(context, scratch, out);
        for scene in self.old.iter_mut().filter(|scene| !scene.is_finished()) {
            let mut signal = QUIET;
            scene.render(context, scratch, &mut signal);
            add(out, &signal, Ramp::steady(1.0));
        }
    }
}
