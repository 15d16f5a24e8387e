//! Plays a list of timed events through an engine, each on its exact frame.

use std::sync::Arc;

use super::input::ControllerChase;
use super::processor::Engine;
use super::score::{ProgramChange, Score};
use crate::dsp::Frame;

pub struct Player {
    score: Arc<Score>,
    rate: f64,
    next: usize,
    next_program: usize,
    frame: u64,
    /// The controllers as the part before the start has left them, and whether the engine has those.
    past: ControllerChase,
    has_begun: bool,
}

impl Player {
    pub fn new(score: Arc<Score>, rate: u32, from_seconds: f64) -> Self {
        let next = score.events.partition_point(|(seconds, _)| *seconds < from_seconds);
        let next_program = score.programs.partition_point(|change| change.before < next);
        let mut past = ControllerChase::default();
        score.events[..next].iter().for_each(|&(_, event)| past.follow(event));
        let frame = (from_seconds * f64::from(rate)) as u64;
        Self { score, rate: rate.into(), next, next_program, frame, past, has_begun: false }
    }

    pub fn seconds(&self) -> f64 {
        self.frame as f64 / self.rate
    }

    pub fn is_finished(&self) -> bool {
        self.next == self.score.events.len() && self.seconds() >= self.score.seconds
    }

    /// `change` is given each program change. Until it returns true it is asked again with each
    /// block, and the events that follow wait.
    pub fn render(
        &mut self,
        engine: &mut Engine,
        mut out: &mut [Frame],
        mut change: impl FnMut(&mut Engine, usize) -> bool,
    ) {
        if !std::mem::replace(&mut self.has_begun, true) {
            self.past.events().for_each(|event| engine.send(event));
        }
        while !out.is_empty() {
            let mut count = out.len();
            loop {
                let program = self.score.programs.get(self.next_program).filter(|change| change.before == self.next);
                let event = self.score.events.get(self.next);
                let Some(seconds) = program.map(|change| change.seconds).or(event.map(|event| event.0)) else { break };
                let due = (seconds * self.rate + 0.5) as u64;
                if due > self.frame {
                    count = count.min((due - self.frame) as usize);
                    break;
                }
                if let Some(&ProgramChange { program, .. }) = program {
                    if !change(engine, program) {
                        break;
                    }
                    self.next_program += 1;
                } else if let Some(&(_, event)) = event {
                    engine.send(event);
                    self.next += 1;
                }
            }
            let (now, later) = out.split_at_mut(count);
            engine.render(now);
            self.frame += count as u64;
            out = later;
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::engine::{Control, Event, Port};

    #[test]
    fn a_start_in_the_middle_sends_each_past_controller_once() {
        let volume =
            |step: u16| Event::Control { channel: Port::FILE.channel(0), control: Control::Volume(step.into()) };
        let events = (0..10_000).map(|step| (f64::from(step), volume(step))).collect();
        let player = Player::new(Arc::new(Score { events, seconds: 1e4, ..Score::default() }), 48_000, 9000.5);
        assert_eq!((Vec::from_iter(player.past.events()), player.next), (vec![volume(9000)], 9001));
    }
}
