//! What follows the beat outside the engine: the click, and the pulses of a MIDI clock.

use std::time::{Duration, Instant};

use rtrb::Producer;

use crate::dsp::db_to_gain;
use crate::engine::{Click, Engine, PULSES_PER_BEAT};
use crate::patch::MasterSetting;

pub struct Metronome {
    click: Click,
    /// When each pulse will be heard.
    pulses: Producer<Instant>,
}

impl Metronome {
    pub fn new(rate: u32, pulses: Producer<Instant>) -> Self {
        Self { click: Click::new(rate), pulses }
    }

    /// Follows the engine through a block that began at the beat `from`, and will be heard from `start` on.
    ///
    /// Returns whether it has written the click into `out`.
    pub fn follow(&mut self, engine: &Engine, from: f64, start: Instant, out: &mut [f32]) -> bool {
        let (to, length) = (engine.beats_heard(), out.len());
        // A jump of the song makes one beat, not all those that it passes.
        let crossing = |per_beat: f64| {
            let line = (to * per_beat).floor() / per_beat;
            (line > from).then(|| (line, ((line - from) / (to - from) * length as f64) as usize))
        };
        if let Some((line, frame)) = crossing(PULSES_PER_BEAT) {
            let passed = ((line - from) * PULSES_PER_BEAT).ceil().min(8.0) as usize;
            let time = start + Duration::from_secs_f64(frame as f64 / f64::from(engine.rate()));
            // With nobody to take them the queue fills, and that does no harm.
            (0..passed).for_each(|_| _ = self.pulses.push(time));
        }
        let beat = crossing(1.0).filter(|_| engine.master()[MasterSetting::Click] != 0.0);
        if beat.is_none() && !self.click.is_sounding() {
            return false;
        }
        let gain = db_to_gain(engine.master()[MasterSetting::ClickLevel]);
        for (index, sample) in out.iter_mut().enumerate() {
            if let Some((line, _)) = beat.filter(|(_, frame)| index == (*frame).min(length - 1)) {
                self.click.strike(engine.count(line).0 == 0);
            }
            *sample = gain * self.click.sample();
        }
        true
    }
}
