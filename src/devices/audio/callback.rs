//! Everything that runs on the audio thread. It never allocates, frees, locks, waits or prints.

use std::sync::Arc;
use std::time::Instant;

use cpal::{FromSample, Sample};
use rtrb::{Consumer, Producer};

use super::file_player::FilePlayer;
use super::meters::Meters;

use super::stopwatch::Stopwatch;
use super::timeline::Timeline;
use crate::dsp::{Frame, peak};
use crate::engine::transport::{Aside, ClockMessage, Entry, Playback, Report, Transport};
use crate::engine::{EditBuffers, Engine, Event, Placement, Player, Scene, Status, Tables, Tuning};
use crate::panics::{contain, failpoint};
use crate::patch::{Master, Param};

/// Frames rendered at a time, however long the device's buffer is.
const CHUNK: usize = 256;
const REPORTS_PER_SECOND: usize = 120;
/// A flood of commands is spread over several callbacks rather than making one late.
const MOST_COMMANDS_PER_FRAME: usize = 4;

pub enum Command {
    Event(Event),
    Set(Param, f32),
    Switch(Box<Scene>),
    Focus(usize),
    Place(usize, Placement),
    /// The tempo, and any count of beats that the scene has.
    Time(f32, Option<f32>),
    /// Whether a file waits at its program changes. One that is waiting goes on.
    FollowPrograms(bool),
    /// Ends the file that `--play` names.
    StopFile,
    /// Starts a run through a song, or with `None` stops.
    Play(Option<Box<Playback>>),
    /// In place of any earlier one. Its number is reported once the scene is entered.
    Entry(u32, Option<Entry>),
    StopLeading,
    /// The scene's own level of the click.
    ClickLevel(f32),
    Master(Master),
    Tables(Tables),
    Install(Box<EditBuffers>),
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
    /// Each with the time at which it is due.
    pub clock: Producer<(Instant, ClockMessage)>,
}

pub struct Callback {
    engine: Engine,
    file_player: FilePlayer,
    transport: Transport,
    /// The number of the entry that the transport has.
    entry: u32,
    queues: Queues,
    tape: Option<Producer<Frame>>,
    meters: Arc<Meters>,
    timeline: Timeline,
    chunk: [Frame; CHUNK],
    aside: [Aside; CHUNK],
    frames_to_report: usize,
    /// The scope gets no more silence than it takes to clear it, so the screen can rest.
    silent_frames: usize,
    is_broken: bool,
}

impl Callback {
    pub fn new(
        engine: Engine,
        player: Option<Player>,
        tape: Option<Producer<Frame>>,
        queues: Queues,
        meters: Arc<Meters>,
    ) -> Self {
        Self {
            timeline: Timeline::new(engine.rate()),
            transport: Transport::new(&engine),
            entry: 0,
            engine,
            file_player: FilePlayer::new(player),
            queues,
            tape,
            meters,
            chunk: [[0.0; 2]; CHUNK],
            aside: [Aside::default(); CHUNK],
            frames_to_report: 0,
            silent_frames: usize::MAX,
            is_broken: false,
        }
    }

    /// Whether it can go on playing on a stream of this rate.
    pub fn suits(&self, rate: u32) -> bool {
        self.engine.rate() == rate && !self.is_broken
    }

    /// Fills a device's buffer. Mono gets both sides; channels after the second have only the click and stems.
    ///
    /// After a panic it gives only silence, and asks for another engine to take its place.
    pub fn fill<T: Sample + FromSample<f32>>(&mut self, out: &mut [T], channels: usize, now: Instant) {
        if !self.is_broken && contain(|| self.play(out, channels, now)).is_none() {
            self.is_broken = true;
            self.meters.note_breakdown();
        }
        if self.is_broken {
            out.fill(T::EQUILIBRIUM);
        }
    }

    fn play<T: Sample + FromSample<f32>>(&mut self, out: &mut [T], channels: usize, now: Instant) {
        failpoint("callback");
        let (stopwatch, channels) = (Stopwatch::start(now), channels.max(1));
        let frames = out.len() / channels;
        self.timeline.begin_buffer(now, frames, self.meters.dropouts());
        let (mut done, mut allowance) = (0, MOST_COMMANDS_PER_FRAME * frames);
        while done < frames {
            let next = self.obey(done, now, &mut allowance).min(frames);
            let count = (next - done).min(CHUNK);
            self.render(count, now + self.meters.read().latency + self.timeline.duration(done));
            self.write(&mut out[done * channels..][..count * channels], channels);
            done += count;
        }
        self.report(frames);
        if let Some(thread_time) = stopwatch.earlier_work() {
            self.meters.note_thread_time(thread_time);
        }
        let period = self.timeline.duration(frames);
        self.meters.count_callback(frames, stopwatch.work_unless_under(period / 10), period);
    }

    /// A click or a stem whose channels the device lacks is dropped, so that it never reaches the audience.
    fn write<T: Sample + FromSample<f32>>(&self, out: &mut [T], channels: usize) {
        let click_pair = self.engine.master().click_channel() / 2;
        for ((out, main), aside) in out.chunks_exact_mut(channels).zip(&self.chunk).zip(&self.aside) {
            for (pair, out) in out.chunks_mut(2).enumerate() {
                let frame = pair.checked_sub(1).map_or(Some(main), |pair| aside.outputs.get(pair)).unwrap_or(&[0.0; 2]);
                let click = if pair == click_pair { aside.click } else { 0.0 };
                let [left, right] = frame.map(|sample| (sample + click).clamp(-1.0, 1.0));
                match out {
                    [first, second] => (*first, *second) = (T::from_sample(left), T::from_sample(right)),
                    _ => out.fill(T::from_sample(0.5 * (left + right))),
                }
            }
        }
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
            let replaced = self.carry_out(command);
            self.retire(replaced);
        }
        usize::MAX
    }

    /// Returns whatever the command has replaced.
    fn carry_out(&mut self, command: Command) -> Option<Command> {
        match command {
            Command::Event(Event::Silence) => {
                self.engine.send(Event::Silence);
                return self.carry_out(Command::Play(None));
            }
            Command::Event(event) => self.engine.send(event),
            Command::Set(param, value) => self.engine.set(param, value),
            Command::Focus(zone) => self.engine.focus(zone),
            Command::Place(zone, placement) => self.engine.place(zone, placement),
            Command::Time(bpm, beats) => self.engine.set_time(bpm, beats),
            Command::FollowPrograms(follow) => self.file_player.follow_programs(follow),
            Command::StopFile => self.file_player.stop(&mut self.engine),
            Command::Play(next) => return self.transport.play(next).map(|unused| Command::Play(Some(unused))),
            Command::Entry(number, entry) => {
                self.entry = number;
                return self.transport.set_entry(entry).map(|unused| Command::Entry(0, Some(unused)));
            }
            Command::StopLeading => self.transport.stop_leading(),
            Command::ClickLevel(db) => self.engine.set_scenes_click_db(db),
            Command::Master(master) => self.engine.set_master(master),
            Command::Tune(tuning) => {
                self.engine.set_tuning(&tuning);
                return Some(Command::Tune(tuning));
            }
            Command::Install(mut buffers) => {
                self.engine.install(&mut buffers);
                return Some(Command::Install(buffers));
            }
            Command::Switch(scene) => {
                let cancelled = self.carry_out(Command::Entry(0, None));
                self.retire(cancelled);
                return self.engine.switch(scene).map(Command::Switch);
            }
            Command::Tables(tables) => return Some(Command::Tables(self.engine.set_tables(tables))),
            Command::Record(tape) => return Some(Command::Record(std::mem::replace(&mut self.tape, tape))),
        }
        None
    }

    fn retire(&mut self, garbage: Option<Command>) {
        // The queue has room for all that can be waiting. Were it full, leaking beats freeing.
        std::mem::forget(garbage.map(|garbage| self.queues.retired.push(garbage)));
    }

    /// `heard` is when its first frame will be.
    fn render(&mut self, count: usize, heard: Instant) {
        let (chunk, Queues { retired, clock, .. }) = (&mut self.chunk[..count], &mut self.queues);
        let render = |engine: &mut Engine, out: &mut [Frame]| self.file_player.render(engine, out, &self.meters);
        self.transport.render(&mut self.engine, (chunk, &mut self.aside[..count]), render, |report| match report {
            Report::Playback(done) => std::mem::forget(retired.push(Command::Play(Some(done)))),
            Report::Scene(done) => std::mem::forget(retired.push(Command::Switch(done))),
            Report::Entered => self.meters.note_entry(self.entry),
            Report::Clock(frame, message) => _ = clock.push((heard + self.timeline.duration(frame), message)),
            Report::RanDry => self.meters.note_dry_stream(),
        });
        if let Some(tape) = &mut self.tape
            && tape.push_entire_slice(chunk).is_err()
        {
            self.meters.count_unrecorded(count);
        }
        self.silent_frames =
            if peak(chunk.as_flattened()) == 0.0 { self.silent_frames.saturating_add(count) } else { 0 };
        if self.silent_frames < self.engine.rate() as usize / 2 {
            _ = self.queues.scope.push_partial_slice(chunk);
        }
    }

    fn report(&mut self, frames: usize) {
        self.meters.note_file_seconds(self.file_player.seconds());
        self.meters.note_position(self.transport.position());
        self.frames_to_report = self.frames_to_report.saturating_sub(frames);
        if self.frames_to_report == 0 {
            self.frames_to_report = self.engine.rate() as usize / REPORTS_PER_SECOND;
            _ = self.queues.status.push(self.engine.status());
            let finished = self.engine.take_finished();
            self.retire(finished.map(Command::Switch));
        }
    }
}
