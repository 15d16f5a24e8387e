//! The exact frames at which a group's notes start and stop within the coming tick.

use crate::dsp::TICK;
use crate::dsp::lanes::{LANES, LaneSet, members};

/// A note that ends as it starts is stretched to this many frames, so that it is heard.
const SHORTEST_NOTE: usize = 2 * TICK;

/// One of the one or two runs of samples that make up a tick, with or without oversampling.
#[derive(Clone, Copy)]
pub struct Pass {
    pub index: usize,
    pub count: usize,
}

impl Pass {
    pub fn is_last(self) -> bool {
        self.index + 1 == self.count
    }
}

/// A frame for each of some lanes.
#[derive(Clone, Copy, Default)]
pub struct Schedule {
    frames: [u8; LANES],
    pub pending: LaneSet,
}

impl Schedule {
    fn frame(&self, lane: usize) -> Option<usize> {
        (self.pending & (1 << lane) != 0).then(|| self.frames[lane].into())
    }

    fn set(&mut self, lane: usize, frame: Option<usize>) {
        self.frames[lane] = frame.unwrap_or(0) as u8;
        self.pending = self.pending & !(1 << lane) | u8::from(frame.is_some()) << lane;
    }

    /// The sample of a pass at which a pending lane is due; `TICK` or more if it comes later.
    pub fn sample(&self, lane: usize, pass: Pass) -> usize {
        (usize::from(self.frames[lane]) * pass.count).saturating_sub(pass.index * TICK)
    }

    /// The lanes that are due up to and including a sample.
    #[inline]
    pub fn due(&self, pass: Pass, sample: usize) -> LaneSet {
        members(self.pending).filter(|&lane| self.sample(lane, pass) <= sample).fold(0, |set, lane| set | 1 << lane)
    }
}

#[derive(Clone, Copy, Default)]
pub struct Gates {
    pub starts: Schedule,
    pub stops: Schedule,
}

impl Gates {
    pub fn start(&mut self, lane: usize, frame: usize) {
        self.starts.set(lane, self.starts.frame(lane).or(Some(frame)));
        let start = self.starts.frame(lane);
        self.stops.set(lane, self.stops.frame(lane).filter(|&stop| Some(stop) < start));
    }

    pub fn stop(&mut self, lane: usize, frame: usize) {
        self.stops.set(lane, Some(self.starts.frame(lane).map_or(frame, |start| start + SHORTEST_NOTE)));
    }

    pub fn clear(&mut self, lane: usize) {
        self.starts.set(lane, None);
        self.stops.set(lane, None);
    }

    /// Brings stops that lie beyond this tick one tick nearer.
    #[inline]
    pub fn end_tick(&mut self) {
        for lane in members(self.stops.pending) {
            self.stops.frames[lane] = self.stops.frames[lane].saturating_sub(TICK as u8);
        }
    }
}
