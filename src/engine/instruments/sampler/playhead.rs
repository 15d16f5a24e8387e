//! Where a layer is in its sample.

use crate::dsp::TICK;
use crate::dsp::lanes::Aligned;
use crate::dsp::resampler::{self, Kernel, Place, Window};
use crate::engine::samples::{Clip, Octaves, PAGE, Sides, Span};

/// A copy at half the rate takes over this many octaves before it would play at its own speed.
const EARLY_OCTAVES: f32 = 0.15;
/// A layer needs this many frames of output to fade out, and asks for so many pages ahead.
const FADE_FRAMES: f32 = 1024.0;
const PAGES_AHEAD: f32 = 3.0;

#[derive(Clone, Copy, Default)]
pub struct Playhead {
    place: Place,
    /// That of the last tick, unless this is the first.
    step: Option<Place>,
    /// Of each side. A font's two can have loops of their own, and then the right one comes to be `lead` frames ahead.
    spans: [Span; 2],
    lead: i64,
}

/// How one tick goes through its windows.
#[derive(Clone, Copy)]
pub struct Fetched {
    pub kernel: &'static Kernel,
    pub motion: [Place; 3],
    pub goes_on: bool,
}

impl Playhead {
    pub fn new(start: i64, spans: [Span; 2]) -> Self {
        let [left, right] = spans.map(|span| start.clamp(0, span.end));
        Self { place: left << 32, step: None, spans, lead: right - left }
    }

    pub fn is_looping(&self) -> bool {
        self.spans[0].looped.is_some()
    }

    pub fn leave_loop(&mut self) {
        self.fold(self.place >> 32);
        self.spans.iter_mut().for_each(|span| span.looped = None);
    }

    /// Takes each side back by as many turns of its loop as lie before this frame of the left.
    #[inline(always)]
    fn fold(&mut self, frame: i64) {
        let left = self.spans[0].fold(frame);
        (self.place, self.lead) = (self.place + ((left - frame) << 32), self.spans[1].fold(frame + self.lead) - left);
    }

    /// Asks the disk for what is coming. Returns whether enough is there to fade out on.
    pub fn look_ahead(&self, side: usize, clip: &Clip, speed: f32) -> bool {
        let (span, here) = (self.spans[side], (self.place >> 32) + side as i64 * self.lead);
        let pages = (PAGES_AHEAD * speed.max(1.0)) as i64;
        let expect = |at: i64| span.fold(at) >= span.end || clip.expect(span.fold(at) as usize);
        let has_enough = expect(here) & expect(here + (FADE_FRAMES * speed) as i64);
        (1..=pages).for_each(|page| _ = expect(here + page * PAGE as i64));
        if let Some([_, to]) = span.looped.filter(|[_, to]| here + pages * PAGE as i64 >= *to) {
            _ = expect(to - 1) & expect(to);
        }
        has_enough
    }

    /// Copies what one tick reads, which begins after `wait` frames.
    #[inline(always)]
    pub fn fetch(
        &mut self,
        ((left, right), copies): (Sides, Option<&Octaves>),
        (speed, octaves): (f32, f32),
        wait: usize,
        windows: &mut [Aligned<Window>; 2],
    ) -> Fetched {
        let goal = (speed * resampler::ONE as f32) as Place;
        let step = self.step.replace(goal).unwrap_or(goal);
        self.place -= wait as Place * step;
        let levels = copies.filter(|copies| [copies.span; 2] == self.spans).map_or(&[][..], |copies| &copies.levels);
        let level = ((octaves + EARLY_OCTAVES) as usize).min(levels.len());
        let (kernel, place, step, bend) = (
            resampler::kernel(octaves - level as f32),
            self.place >> level,
            step >> level,
            ((goal - step) / TICK as Place) >> level,
        );
        let (mut half, within, travel) = (kernel.taps as i64 / 2, place & 0xffff_ffff, resampler::travel(step, bend));
        let first = (place >> 32) - half + 1;
        let length =
            (((within + travel) >> 32) as usize + kernel.taps + 1).next_multiple_of(16).min(windows[0].0.len());
        if let Some(tracks) = level.checked_sub(1).map(|level| &levels[level]) {
            half += Octaves::REACH as i64;
            for (track, Aligned(window)) in tracks.iter().zip(windows) {
                let span = Span { end: track.frames() as i64, looped: None };
                span.fill(
                    first + Octaves::REACH as i64,
                    &mut window[..length],
                    #[inline(always)]
                    |at, out| track.copy(at, out),
                );
            }
        } else {
            for (index, (side, Aligned(window))) in [Some(left), right].into_iter().zip(windows).enumerate() {
                let Some((clip, track)) = side else { break };
                self.spans[index].fill(
                    first + index as i64 * self.lead,
                    &mut window[..length],
                    #[inline(always)]
                    |at, out| clip.read(track, at, out),
                );
            }
        }
        self.place += travel << level;
        // Only once all that the kernel reaches is past the end, so that none of that is before the start.
        let behind = (self.place >> 32) - (half << level);
        let goes_on =
            self.spans.iter().zip([0, self.lead]).any(|(span, lead)| span.looped.is_some() || behind + lead < span.end);
        self.fold(behind);
        Fetched { kernel, motion: [within, step, bend], goes_on }
    }
}
