//! The program that takes new notes, and the earlier ones that are still ringing out.

use super::group::Scratch;
use super::part::{Part, World};
use super::program::Program;
use crate::dsp::{QUIET, Ramp, Stereo, add};

/// Beyond this many old programs, the oldest that is only a tail fades out.
const MOST_TAILS: usize = 4;
/// Beyond this many, the oldest fades out even with keys down.
const MOST_HELD: usize = 8;
/// Leaves room for those that are fading.
const CAPACITY: usize = 16;

pub struct Stack {
    pub current: Box<Program>,
    /// Oldest first.
    #[allow(clippy::vec_box, reason = "a program comes and goes in its box, which may not be freed here")]
    old: Vec<Box<Program>>,
}

impl Stack {
    pub fn new(current: Box<Program>) -> Self {
        Self { current, old: Vec::with_capacity(CAPACITY) }
    }

    /// Returns a program that had to make way at once, to be freed.
    pub fn push(&mut self, program: Box<Program>) -> Option<Box<Program>> {
        let previous = std::mem::replace(&mut self.current, program);
        if previous.is_finished() {
            return Some(previous);
        }
        let evicted = self.take_finished().or_else(|| (self.old.len() == CAPACITY).then(|| self.old.remove(0)));
        self.old.push(previous);

        let staying = |program: &Program| !program.is_dismissed() && !program.is_finished();
        let count = self.old.iter().filter(|program| staying(program)).count();
        let spare = |program: &&mut Box<Program>| staying(program) && (count > MOST_HELD || !program.has_keys());
        if count > MOST_TAILS
            && let Some(oldest) = self.old.iter_mut().find(spare)
        {
            oldest.dismiss();
        }
        evicted
    }

    pub fn take_finished(&mut self) -> Option<Box<Program>> {
        let index = self.old.iter().position(|program| program.is_finished())?;
        Some(self.old.remove(index))
    }

    pub fn parts(&self) -> impl Iterator<Item = &Part> {
        let old = self.old.iter().rev().filter(|program| !program.is_finished());
        std::iter::once(&self.current).chain(old).flat_map(|program| program.parts())
    }

    pub fn parts_mut(&mut self) -> impl Iterator<Item = &mut Part> {
        std::iter::once(&mut self.current).chain(&mut self.old).flat_map(|program| program.parts_mut())
    }

    /// Overwrites `out` with one tick.
    #[inline]
    pub fn render(&mut self, world: World, scratch: &mut Scratch, out: &mut Stereo) {
        self.current.render(world, scratch, out);
        for program in self.old.iter_mut().filter(|program| !program.is_finished()) {
            let mut signal = QUIET;
            program.render(world, scratch, &mut signal);
            add(out, &signal, Ramp::steady(1.0));
        }
    }
}
