//! Plays a list of timed events through a synth, each on its exact frame.

use std::collections::BTreeSet;
use std::sync::Arc;

use super::event::{Control, Event};
use super::synth::Synth;
use crate::dsp::Frame;

#[derive(Debug, Default, PartialEq)]
pub struct Score {
    /// Seconds from the start, in order.
    pub events: Vec<(f64, Event)>,
    pub programs: Vec<ProgramChange>,
    pub seconds: f64,
}

impl Score {
    /// The programs of a band that have any notes to play.
    pub fn programs_played(&self) -> BTreeSet<u16> {
        let (mut current, mut played) = ([0; 16], BTreeSet::new());
        for (_, event) in &self.events {
            match *event {
                Event::Control { channel, control: Control::Program(program) } => {
                    current[usize::from(channel.number)] = program;
                }
                Event::NoteOn { channel, .. } => _ = played.insert(current[usize::from(channel.number)]),
                _ => {}
            }
        }
        played
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct ProgramChange {
    pub seconds: f64,
    /// The place of the event that follows it.
    pub before: usize,
    pub program: usize,
}

pub struct Player {
    score: Arc<Score>,
    rate: f64,
    next: usize,
    next_program: usize,
    frame: u64,
    /// Notes before this event are over; only the controllers there still matter.
    first_heard: usize,
}

impl Player {
    pub fn new(score: Arc<Score>, rate: u32, from_seconds: f64) -> Self {
        let first_heard = score.events.partition_point(|(seconds, _)| *seconds < from_seconds);
        Self {
            score,
            rate: rate.into(),
            next: 0,
            next_program: 0,
            frame: (from_seconds * f64::from(rate)) as u64,
            first_heard,
        }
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
        synth: &mut Synth,
        mut out: &mut [Frame],
        mut change: impl FnMut(&mut Synth, usize) -> bool,
    ) {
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
                let is_heard = self.next >= self.first_heard;
                if let Some(&ProgramChange { program, .. }) = program {
                    if is_heard && !change(synth, program) {
                        break;
                    }
                    self.next_program += 1;
                } else if let Some(&(_, event)) = event {
                    if is_heard || !matches!(event, Event::NoteOn { .. }) {
                        synth.send(event);
                    }
                    self.next += 1;
                }
            }
            let (now, later) = out.split_at_mut(count);
            synth.render(now);
            self.frame += count as u64;
            out = later;
        }
    }
}
