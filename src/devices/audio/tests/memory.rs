//! The tests' allocator: it notices use on the audio thread, and counts what is held.

#![allow(unsafe_code, reason = "an allocator has no safe interface")]

use std::alloc::{GlobalAlloc, Layout};
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use assert_no_alloc::AllocDisabler;

struct Counting;

#[global_allocator]
static ALLOCATOR: Counting = Counting;

static HELD: AtomicUsize = AtomicUsize::new(0);

/// By the whole process.
pub fn held_megabytes() -> f64 {
    HELD.load(Relaxed) as f64 / 1e6
}

// SAFETY: both calls go unchanged to another allocator.
unsafe impl GlobalAlloc for Counting {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        HELD.fetch_add(layout.size(), Relaxed);
        unsafe { AllocDisabler.alloc(layout) }
    }

    unsafe fn dealloc(&self, place: *mut u8, layout: Layout) {
        HELD.fetch_sub(layout.size(), Relaxed);
        unsafe { AllocDisabler.dealloc(place, layout) }
    }
}
