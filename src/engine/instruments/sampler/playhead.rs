//! Where a layer is in its sample. A loop is laid out as if it had been recorded again and again, so its seam is like any other place.

use crate::dsp::TICK;
use crate::dsp::resampler::{self, Kernel, Place, Window};
use crate::engine::samples::Track;

#[derive(Clone, Copy, Default)]
pub struct Playhead {
    place: Place,
    /// That of the last tick, unless this is the first.
    step: Option<Place>,
    end: i64,
    /// The start and the end of the loop, for as long as it goes round.
    looped: Option<[i64; 2]>,
}

impl Playhead {
    pub fn new(start: i64, end: i64, looped: Option<[i64; 2]>) -> Self {
        let looped = looped.map(|points| points.map(|point| point.clamp(0, end.max(0)))).filter(|[from, to]| from < to);
        Self { place: start.clamp(0, end.max(0)) << 32, step: None, end, looped }
    }

    pub fn leave_loop(&mut self) {
        if let Some([from, to]) = self.looped.take().filter(|&[_, to]| self.place >> 32 >= to) {
            self.place = (from << 32) + (self.place - (from << 32)) % ((to - from) << 32);
        }
    }

    /// Copies what one tick reads, which begins after `wait` frames. Returns the way through it, and whether there is more.
    #[inline(always)]
    pub fn fetch(
        &mut self,
        (track, kernel): (&Track, &Kernel),
        (speed, wait): (f32, usize),
        window: &mut Window,
    ) -> ([Place; 3], bool) {
        let goal = (speed * resampler::ONE as f32) as Place;
        let step = self.step.replace(goal).unwrap_or(goal);
        let (bend, half) = ((goal - step) / TICK as Place, kernel.taps as i64 / 2);
        self.place -= wait as Place * step;
        let (first, within, travel) =
            ((self.place >> 32) - half + 1, self.place & 0xffff_ffff, resampler::travel(step, bend));
        let length = (((within + travel) >> 32) as usize + kernel.taps + 1).next_multiple_of(16).min(window.len());
        self.fill(track, first, &mut window[..length]);
        self.place += travel;

        let behind = (self.place >> 32) - half;
        match self.looped {
            // Only once all that the kernel reaches is past the end, so that none of that is before the start.
            Some([from, to]) if behind >= to => self.place -= ((behind - from) / (to - from) * (to - from)) << 32,
            _ => {}
        }
        ([within, step, bend], self.looped.is_some() || behind < self.end)
    }

    #[inline(always)]
    fn fill(&self, track: &Track, mut at: i64, mut window: &mut [f32]) {
        while !window.is_empty() {
            let (start, end) = match self.looped {
                _ if at < 0 => (None, 0),
                Some([from, to]) => {
                    at = if at < to { at } else { from + (at - from) % (to - from) };
                    (Some(at), to)
                }
                None if at < self.end => (Some(at), self.end),
                None => (None, i64::MAX),
            };
            let (run, rest) = window.split_at_mut((end - at).min(window.len() as i64) as usize);
            match start {
                Some(start) => track.copy(start as usize, run),
                None => run.fill(0.0),
            }
            (at, window) = (at + run.len() as i64, rest);
        }
    }
}
