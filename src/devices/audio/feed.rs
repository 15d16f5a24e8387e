//! What a host's callback calls, whichever host it is.

use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;
use std::time::{Duration, Instant};

use cpal::{FromSample, Sample};

use super::handover::{EngineSlot, Handover};
use super::meters::Meters;
use super::pace::Pace;
use super::stream::Heartbeat;

pub struct Feed {
    channels: usize,
    slot: EngineSlot,
    pace: Pace,
    heartbeat: Arc<Heartbeat>,
    meters: Arc<Meters>,
}

impl Feed {
    /// Also returns the way to hand it an engine.
    pub fn new(rate: u32, channels: u16, meters: &Arc<Meters>) -> (Self, Handover) {
        let ((handover, slot), channels) = (Handover::new(), usize::from(channels).max(1));
        let (pace, heartbeat, meters) = (Pace::new(rate), Arc::default(), meters.clone());
        (Self { channels, slot, pace, heartbeat, meters }, handover)
    }

    pub fn heartbeat(&self) -> &Arc<Heartbeat> {
        &self.heartbeat
    }

    /// `latency` is the time until the start of `out` is heard.
    pub fn fill<T: Sample + FromSample<f32>>(&mut self, out: &mut [T], latency: Duration) {
        let (now, frames) = (Instant::now(), out.len() / self.channels);
        self.heartbeat.cycle_frames.store(frames as u32, Relaxed);
        if self.heartbeat.frames.fetch_add(frames as u64, Relaxed) == 0 {
            self.heartbeat.priority.introduce();
        }
        self.meters.note_latency(latency);
        if self.pace.has_slipped(now, frames, self.meters.dropouts()) {
            self.meters.count_dropout();
        }
        match self.slot.engine() {
            Some(callback) => callback.fill(out, self.channels, now),
            None => out.fill(T::EQUILIBRIUM),
        }
    }
}
