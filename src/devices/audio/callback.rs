//! Everything that runs on the audio thread. It never allocates, frees, locks, waits or prints.

use std::sync::Arc;
use std::time::Instant;

use cpal::{FromSample, Sample};
use rtrb::{Consumer, Producer};

use super::meters::Meters;
use super::stopwatch::Stopwatch;
use super::timeline::Timeline;
use crate::dsp::{Frame, peak};
use crate::engine::{Event, Player, Scene, Status, Synth, Tables, Tuning};
use crate::patch::Param;

/// Frames rendered at a time, however long the device's buffer is.
const CHUNK: usize = 256;
const REPORTS_PER_SECOND: usize = 120;
/// A flood of commands is spread over several callbacks rather than making one late.
const MOST_COMMANDS_PER_FRAME: usize = 4;

pub enum Command {
    Event(Event),
    Set(Param, f32),
    Switch(Box<Scene>),
    Tables(Tables),
    Tune(Box<Tuning>),
    Record(Option<Producer<Frame>>),
}

/// The audio thread's ends of the queues.
pub struct Queues {
    pub commands: Consumer<(Instant, Command)>,
    /// What a command replaced goes back as the same kind of command, to be freed elsewhere.
    pub retired: Producer<Command>,
    pub scope: Producer<Frame>,
    pub status: Producer<Status>,
}

pub struct Callback {
    synth: Synth,
    player: Option<Player>,
    queues: Queues,
    tape: Option<Producer<Frame>>,
    meters: Arc<Meters>,
    timeline: Timeline,
    chunk: [Frame; CHUNK],
    frames_to_report: usize,
    /// The scope gets no more silence than it takes to clear it, so the screen can rest.
    silent_frames: usize,
}

impl Callback {
    pub fn new(
        synth: Synth,
        player: Option<Player>,
        tape: Option<Producer<Frame>>,
        queues: Queues,
        meters: Arc<Meters>,
    ) -> Self {
        let timeline = Timeline::new(synth.rate());
        Self {
            synth,
            player,
            queues,
            tape,
            meters,
            timeline,
            chunk: [[0.0; 2]; CHUNK],
            frames_to_report: 0,
            silent_frames: usize::MAX,
        }
    }

    /// Fills a device's buffer. Mono gets both sides; channels after the second stay silent.
    pub fn fill<T: Sample + FromSample<f32>>(&mut self, out: &mut [T], channels: usize, now: Instant) {
        let (stopwatch, channels) = (Stopwatch::start(now), channels.max(1));
        let frames = out.len() / channels;
        self.timeline.begin_buffer(now, frames, self.meters.dropouts());
        let (mut done, mut allowance) = (0, MOST_COMMANDS_PER_FRAME * frames);
        while done < frames {
            let next = self.obey(done, now, &mut allowance).min(frames);
            let count = (next - done).min(CHUNK);
            self.render(count);
            for (out, &[left, right]) in out[done * channels..].chunks_exact_mut(channels).zip(&self.chunk[..count]) {
                match out {
                    [mono] => *mono = T::from_sample(0.5 * (left + right)),
                    [first, second, rest @ ..] => {
                        (*first, *second) = (T::from_sample(left), T::from_sample(right));
                        rest.fill(T::EQUILIBRIUM);
                    }
                    [] => {}
                }
            }
            done += count;
        }
        self.report(frames);
        if let Some(thread_time) = stopwatch.earlier_work() {
            self.meters.note_thread_time(thread_time);
        }
        self.meters.count_callback(frames, stopwatch.work(), self.timeline.duration(frames));
    }

    /// Carries out the commands that are due by a frame, and returns the frame of the next.
    fn obey(&mut self, frame: usize, now: Instant, allowance: &mut usize) -> usize {
        while let Ok(&(time, _)) = self.queues.commands.peek() {
            let due = self.timeline.place(time);
            if time > now || *allowance == 0 {
                break;
            } else if due > frame {
                return due;
            }
            let Ok((_, command)) = self.queues.commands.pop() else { break };
            *allowance -= 1;
            let replaced = match command {
                Command::Event(event) => {
                    self.synth.send(event);
                    None
                }
                Command::Set(param, value) => {
                    self.synth.set(param, value);
                    None
                }
                Command::Tune(tuning) => {
                    self.synth.set_tuning(&tuning);
                    Some(Command::Tune(tuning))
                }
                Command::Switch(scene) => self.synth.switch(scene).map(Command::Switch),
                Command::Tables(tables) => Some(Command::Tables(self.synth.set_tables(tables))),
                Command::Record(tape) => Some(Command::Record(std::mem::replace(&mut self.tape, tape))),
            };
            self.retire(replaced);
        }
        usize::MAX
    }

    fn retire(&mut self, garbage: Option<Command>) {
        // The queue has room for all that can be waiting. Were it full, leaking beats freeing.
        std::mem::forget(garbage.map(|garbage| self.queues.retired.push(garbage)));
    }

    fn render(&mut self, count: usize) {
        let chunk = &mut self.chunk[..count];
        match &mut self.player {
            Some(player) => player.render(&mut self.synth, chunk),
            None => self.synth.render(chunk),
        }
        if let Some(tape) = &mut self.tape
            && tape.push_entire_slice(chunk).is_err()
        {
            self.meters.count_unrecorded(count);
        }
        self.silent_frames =
            if peak(chunk.as_flattened()) == 0.0 { self.silent_frames.saturating_add(count) } else { 0 };
        if self.silent_frames < self.synth.rate() as usize / 2 {
            _ = self.queues.scope.push_partial_slice(chunk);
        }
    }

    fn report(&mut self, frames: usize) {
        if let Some(player) = &self.player {
            self.meters.note_file_seconds(if player.is_finished() { f64::INFINITY } else { player.seconds() });
        }
        self.frames_to_report = self.frames_to_report.saturating_sub(frames);
        if self.frames_to_report == 0 {
            self.frames_to_report = self.synth.rate() as usize / REPORTS_PER_SECOND;
            _ = self.queues.status.push(self.synth.status());
            let finished = self.synth.take_finished();
            self.retire(finished.map(Command::Switch));
        }
    }
}
