//! How the audio thread is coping, counted without locks.

use std::sync::atomic::{
    AtomicBool, AtomicU32, AtomicU64,
    Ordering::{Acquire, Relaxed, Release},
};
use std::time::Duration;

use crate::engine::transport::Moment;

/// Runs are numbered below this, so that a whole position fits in one atomic number.
pub const RUNS: u32 = 1 << 19;
const FRAME_BITS: u32 = 44;

#[derive(Default)]
pub struct Meters {
    frames: AtomicU64,
    busy_nanos: AtomicU64,
    /// The audio thread's processor time, less `busy_nanos`. It may wrap; only its growth counts.
    overhead_nanos: AtomicU64,
    latency_micros: AtomicU32,
    dropouts: AtomicU32,
    late_callbacks: AtomicU32,
    /// How many callbacks took each whole per cent of their period, by tens and by ones.
    per_cents: [[AtomicU32; 10]; 20],
    unrecorded_frames: AtomicU64,
    /// The bits of an `f64`; infinite while no file plays.
    file_seconds: AtomicU64,
    /// One more than the program that a file waits for.
    awaited_program: AtomicU32,
    has_broken_down: AtomicBool,
    /// The transport's: whether it runs, its run and its frame.
    position: AtomicU64,
    /// The number of the entry that it made last.
    entry: AtomicU32,
    has_run_dry: AtomicBool,
}

/// All counts run from the start of the program.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Readings {
    pub frames: u64,
    /// Processor time spent in callbacks.
    pub busy: Duration,
    /// From a callback until its sound is played, as the device reports it.
    pub latency: Duration,
    /// Times that the device ran dry, for any reason.
    pub dropouts: u32,
    /// Callbacks whose own work took longer than the sound they made.
    pub late_callbacks: u32,
    /// How far a file has played, while it does.
    pub file_seconds: Option<f64>,
}

impl Meters {
    pub fn count_callback(&self, frames: usize, busy: Duration, available: Duration) {
        self.frames.fetch_add(frames as u64, Relaxed);
        self.busy_nanos.fetch_add(busy.as_nanos() as u64, Relaxed);
        let per_cents = self.per_cents.as_flattened();
        per_cents[((100.0 * busy.div_duration_f32(available)) as usize).min(per_cents.len() - 1)].fetch_add(1, Relaxed);
        if busy > available {
            self.late_callbacks.fetch_add(1, Relaxed);
        }
    }

    /// The per cent of their period that all but one in a thousand callbacks have stayed under, up to 200.
    pub fn usual_worst(&self) -> usize {
        let counts = Vec::from_iter(self.per_cents.as_flattened().iter().map(|count| u64::from(count.load(Relaxed))));
        let mut excused = counts.iter().sum::<u64>() / 1000;
        1 + counts
            .iter()
            .rposition(|&count| excused.checked_sub(count).map(|left| excused = left).is_none())
            .unwrap_or(0)
    }

    pub fn note_thread_time(&self, time: Duration) {
        self.overhead_nanos.store((time.as_nanos() as u64).wrapping_sub(self.busy_nanos.load(Relaxed)), Relaxed);
    }

    /// Grows by the nanoseconds of processor time that the driver takes between callbacks.
    pub fn overhead(&self) -> u64 {
        self.overhead_nanos.load(Relaxed)
    }

    pub fn await_program(&self, program: usize) {
        self.awaited_program.store(program as u32 + 1, Relaxed);
    }

    pub fn take_awaited_program(&self) -> Option<usize> {
        (self.awaited_program.swap(0, Relaxed) as usize).checked_sub(1)
    }

    pub fn note_position(&self, (Moment { run, frame }, is_running): (Moment, bool)) {
        self.position.store(u64::from(u32::from(is_running) * RUNS + run) << FRAME_BITS | frame, Release);
    }

    /// Any entry before it has been noted already.
    pub fn position(&self) -> (Moment, bool) {
        let packed = self.position.load(Acquire);
        let high = (packed >> FRAME_BITS) as u32;
        (Moment { run: high % RUNS, frame: packed % (1 << FRAME_BITS) }, high >= RUNS)
    }

    pub fn note_entry(&self, number: u32) {
        self.entry.store(number, Relaxed);
    }

    pub fn entry(&self) -> u32 {
        self.entry.load(Relaxed)
    }

    pub fn note_dry_stream(&self) {
        self.has_run_dry.store(true, Relaxed);
    }

    /// Whether the disk has been too slow for a backing since this was last asked.
    pub fn take_dry_stream(&self) -> bool {
        self.has_run_dry.swap(false, Relaxed)
    }

    pub fn note_breakdown(&self) {
        self.has_broken_down.store(true, Relaxed);
    }

    /// Whether an engine has panicked since this was last asked.
    pub fn take_breakdown(&self) -> bool {
        self.has_broken_down.swap(false, Relaxed)
    }

    pub fn count_dropout(&self) {
        self.dropouts.fetch_add(1, Relaxed);
    }

    pub fn dropouts(&self) -> u32 {
        self.dropouts.load(Relaxed)
    }

    pub fn count_unrecorded(&self, frames: usize) {
        self.unrecorded_frames.fetch_add(frames as u64, Relaxed);
    }

    /// Frames that the recorder was too slow for, since this was last asked.
    pub fn take_unrecorded(&self) -> u64 {
        self.unrecorded_frames.swap(0, Relaxed)
    }

    /// Averages, because sound servers report it with much jitter.
    pub fn note_latency(&self, latency: Duration) {
        let (old, new) = (self.latency_micros.load(Relaxed), latency.as_micros().min(10_000_000) as u32);
        self.latency_micros.store((31 * old + new) / 32, Relaxed);
    }

    pub fn note_file_seconds(&self, seconds: Option<f64>) {
        self.file_seconds.store(seconds.unwrap_or(f64::INFINITY).to_bits(), Relaxed);
    }

    pub fn read(&self) -> Readings {
        Readings {
            frames: self.frames.load(Relaxed),
            busy: Duration::from_nanos(self.busy_nanos.load(Relaxed)),
            latency: Duration::from_micros(self.latency_micros.load(Relaxed).into()),
            dropouts: self.dropouts(),
            late_callbacks: self.late_callbacks.load(Relaxed),
            file_seconds: Some(f64::from_bits(self.file_seconds.load(Relaxed))).filter(|seconds| seconds.is_finite()),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn one_callback_in_a_thousand_is_excused() {
        let (meters, period) = (Meters::default(), Duration::from_millis(1));
        let after = |times, micros| {
            (0..times).for_each(|_| meters.count_callback(48, Duration::from_micros(micros), period));
            meters.usual_worst()
        };
        assert_eq!([after(2000, 105), after(2, 9000), after(1, 405)], [11, 11, 41]);
    }
}
