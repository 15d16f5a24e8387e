//! The part of a sample that is not in memory, and the pages in which it comes from the disk.
//!
//! The audio thread asks for pages and reads them, all through atomic numbers. Another thread fills them.
//! No page is ever freed, so at worst a read sees the wrong sound.

use std::fmt;
use std::panic::{RefUnwindSafe, UnwindSafe};
use std::sync::atomic::Ordering::{Acquire, Relaxed, Release};
use std::sync::atomic::{AtomicU32, AtomicU64, AtomicUsize};
use std::sync::{Arc, OnceLock};

use super::track::Track;
use crate::dsp::Frame;

/// In frames.
pub const PAGE: usize = 8192;
/// Enough for 256 layers, in 64 MB.
const SLOTS: usize = 1024;
const REQUESTS: usize = 4096;
/// The states of a page that has no slot. Any lower number is its slot.
const ABSENT: u32 = u32::MAX;
const ASKED: u32 = u32::MAX - 1;

type Server = Box<dyn Fn() + Send + Sync + UnwindSafe + RefUnwindSafe>;

#[derive(Default)]
struct Slot {
    frames: OnceLock<Box<[AtomicU64]>>,
    /// The pool's clock when it was last needed.
    needed: AtomicU64,
}

pub struct PagePool {
    slots: Box<[Slot]>,
    /// A ring, in which each is a clip's id over a page, and zero is none.
    requests: Box<[AtomicU64]>,
    asked: AtomicUsize,
    taken: AtomicUsize,
    clock: AtomicU64,
    late_notes: AtomicU32,
    /// Serves requests on the spot, where there is no deadline.
    server: Option<Server>,
}

impl PagePool {
    pub fn new(server: Option<Server>) -> Self {
        let (asked, taken, clock, late_notes) = Default::default();
        let (slots, requests) =
            ((0..SLOTS).map(|_| Slot::default()).collect(), (0..REQUESTS).map(|_| AtomicU64::default()).collect());
        Self { slots, requests, asked, taken, clock, late_notes, server }
    }

    /// The id of a clip, and one of its pages.
    pub fn take_request(&self) -> Option<(u32, usize)> {
        let place = Some(self.taken.load(Relaxed)).filter(|&taken| taken < self.asked.load(Acquire))?;
        self.taken.store(place + 1, Relaxed);
        let request = self.requests[place % REQUESTS].swap(0, Relaxed);
        Some(((request >> 32) as u32, request as u32 as usize))
    }

    /// The slot that has been needed least recently.
    pub fn oldest_slot(&self) -> usize {
        (0..SLOTS).min_by_key(|&slot| self.slots[slot].needed.load(Relaxed)).unwrap_or(0)
    }

    /// How many layers have been faded out because their sound came too late.
    pub fn late_notes(&self) -> u32 {
        self.late_notes.load(Relaxed)
    }

    fn ask(&self, request: u64) -> bool {
        let place = self.asked.load(Relaxed);
        let has_room = self.requests[place % REQUESTS].compare_exchange(0, request, Relaxed, Relaxed).is_ok();
        self.asked.fetch_add(has_room.into(), Release);
        has_room
    }
}

pub struct Rest {
    /// Of the whole sample.
    pub frames: usize,
    /// All of it, once there has been memory to spare.
    pub whole: OnceLock<Vec<Track>>,
    pages: Box<[AtomicU32]>,
    /// From 1.
    id: u32,
    pool: Arc<PagePool>,
}

impl Rest {
    pub fn new(frames: usize, id: u32, pool: Arc<PagePool>) -> Self {
        Self {
            frames,
            whole: OnceLock::new(),
            pages: (0..frames.div_ceil(PAGE)).map(|_| AtomicU32::new(ABSENT)).collect(),
            id,
            pool,
        }
    }

    /// The frames of a page. One that is not there is asked for.
    pub(super) fn page(&self, page: usize) -> Option<&[AtomicU64]> {
        let (state, pool) = (self.pages.get(page)?, &*self.pool);
        if state.load(Relaxed) == ABSENT {
            state.store(ASKED, Relaxed);
            if !pool.ask(u64::from(self.id) << 32 | page as u64) {
                state.store(ABSENT, Relaxed);
            }
            pool.server.iter().for_each(|serve| serve());
        }
        let slot = pool.slots.get(state.load(Acquire) as usize)?;
        slot.needed.store(pool.clock.load(Relaxed), Relaxed);
        slot.frames.get().map(|frames| &**frames)
    }

    /// Whatever has not come is silent.
    pub(super) fn read(&self, track: usize, mut at: usize, mut out: &mut [f32]) {
        while !out.is_empty() {
            let (run, rest) = out.split_at_mut(out.len().min(PAGE - at % PAGE));
            match self.page(at / PAGE) {
                Some(frames) => run
                    .iter_mut()
                    .zip(&frames[at % PAGE..])
                    .for_each(|(out, frame)| *out = f32::from_bits((frame.load(Relaxed) >> (32 * track)) as u32)),
                None => run.fill(0.0),
            }
            (at, out) = (at + run.len(), rest);
        }
    }

    pub fn count_late_note(&self) {
        self.pool.late_notes.fetch_add(1, Relaxed);
    }

    /// Puts a page into a slot, which no other page may have any longer.
    pub fn deliver(&self, page: usize, slot: usize, frames: &[Frame]) {
        let Slot { frames: stored, needed } = &self.pool.slots[slot];
        for (stored, frame) in
            stored.get_or_init(|| (0..PAGE).map(|_| AtomicU64::default()).collect()).iter().zip(frames)
        {
            stored.store(u64::from(frame[1].to_bits()) << 32 | u64::from(frame[0].to_bits()), Relaxed);
        }
        needed.store(self.pool.clock.fetch_add(1, Relaxed) + 1, Relaxed);
        self.pages[page].store(slot as u32, Release);
    }

    pub fn withdraw(&self, page: usize) {
        self.pages[page].store(ABSENT, Release);
    }
}

impl PartialEq for Rest {
    fn eq(&self, other: &Self) -> bool {
        std::ptr::eq(self, other)
    }
}

impl fmt::Debug for Rest {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.debug_struct("Rest").field("frames", &self.frames).finish_non_exhaustive()
    }
}
