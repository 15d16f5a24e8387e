//! A stereo delay whose echoes darken, and can bounce from side to side.

use super::Effect;
use super::line::{Line, Tap};
use crate::dsp::{Frame, QUIET, Ramp, Stereo, TICK, one_pole};

pub const LONGEST_SECONDS: f32 = 3.0;

pub struct DelaySettings {
    pub seconds: f32,
    pub feedback: f32,
    pub tone_hz: f32,
    /// 0 keeps each side to itself; 1 is full ping-pong.
    pub bounce: f32,
}

pub struct Delay {
    rate: f32,
    lines: [Line; 2],
    taps: [Tap; 2],
    darkened: Frame,
    feedback: Ramp,
    bounce: Ramp,
}

impl Delay {
    pub fn new(rate: f32) -> Self {
        Self {
            rate,
            lines: [(); 2].map(|()| Line::new((LONGEST_SECONDS * rate) as usize)),
            taps: [Tap::new(rate); 2],
            darkened: [0.0; 2],
            feedback: Ramp::default(),
            bounce: Ramp::default(),
        }
    }
}

impl Effect for Delay {
    type Settings = DelaySettings;
    const IS_COPY: bool = true;

    #[inline(always)]
    fn process(&mut self, settings: &DelaySettings, dry: &Stereo, wet: &mut Stereo) {
        if self.lines[0].is_empty() {
            (self.feedback, self.bounce) = (Ramp::steady(settings.feedback), Ramp::steady(settings.bounce));
        }
        let frames = (settings.seconds.min(LONGEST_SECONDS) * self.rate).round() as usize;
        for ((tap, line), wet) in self.taps.iter_mut().zip(&self.lines).zip(&mut *wet) {
            tap.read(line, frames, wet);
        }
        let tone = one_pole(settings.tone_hz, self.rate);
        let (feedback, bounce) = (self.feedback.advance(settings.feedback), self.bounce.advance(settings.bounce));
        let (mut next, mut darkened) = (QUIET, self.darkened);
        for i in 0..TICK {
            for (wet, darkened) in wet.iter_mut().zip(&mut darkened) {
                *darkened = *darkened * (1.0 - tone) + wet[i] * tone;
                wet[i] = *darkened;
            }
        }
        self.darkened = darkened;
        for i in 0..TICK {
            let (left, right, bounce) = (wet[0][i], wet[1][i], bounce.at(i));
            let crossing = (right - left) * bounce;
            let centre = 0.5 * (dry[0][i] + dry[1][i]);
            next[0][i] = dry[0][i] + (centre - dry[0][i]) * bounce + (left + crossing) * feedback.at(i);
            next[1][i] = dry[1][i] * (1.0 - bounce) + (right - crossing) * feedback.at(i);
        }
        for (line, block) in self.lines.iter_mut().zip(&next) {
            line.write(block);
        }
    }

    fn memory(&self) -> usize {
        self.taps[0].delay() + TICK
    }

    fn clear(&mut self) {
        self.lines.iter_mut().for_each(Line::clear);
        self.darkened = [0.0; 2];
    }
}
