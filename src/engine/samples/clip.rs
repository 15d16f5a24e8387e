//! One recording: all of it in memory, or only its start.

use std::ops::Range;

use super::pages::{PAGE, Rest};
use super::track::Track;

#[derive(Debug, PartialEq)]
pub struct Clip {
    /// One, or left and right.
    pub tracks: Vec<Track>,
    pub rate: u32,
    /// The pitch that it was recorded at, if its file says.
    pub root: Option<f32>,
    pub looped: Option<Range<usize>>,
    /// With this, the tracks are only the start.
    pub rest: Option<Rest>,
}

impl Clip {
    pub fn frames(&self) -> usize {
        self.rest.as_ref().map_or_else(|| self.tracks.first().map_or(0, Track::frames), |rest| rest.frames)
    }

    /// What must still come from the disk whenever it is played.
    #[inline(always)]
    pub fn streamed(&self) -> Option<&Rest> {
        self.rest.as_ref().filter(|rest| rest.whole.get().is_none())
    }

    /// Whether a frame can be read now. One that cannot is asked for.
    pub fn expect(&self, frame: usize) -> bool {
        self.streamed().is_none_or(|rest| {
            !(self.tracks[0].frames()..rest.frames).contains(&frame) || rest.page(frame / PAGE).is_some()
        })
    }

    /// Fills `out` from one track. It must not reach past the end.
    #[inline(always)]
    pub fn read(&self, track: usize, at: usize, out: &mut [f32]) {
        let start = &self.tracks[track];
        match self.rest.as_ref().filter(|_| at + out.len() > start.frames()).map(|rest| (rest, rest.whole.get())) {
            None => start.copy(at, out),
            Some((_, Some(whole))) => whole[track].copy(at, out),
            Some((rest, None)) => {
                let (early, late) = out.split_at_mut(start.frames().saturating_sub(at));
                start.copy(at, early);
                rest.read(track, at + early.len(), late);
            }
        }
    }

    /// With all of it in memory.
    pub fn bytes(&self) -> usize {
        self.frames()
            * self.tracks.iter().map(|track| if matches!(track, Track::Short(_)) { 2 } else { 4 }).sum::<usize>()
    }
}
