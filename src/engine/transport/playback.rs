//! One run through a song: its streams of sound, its notes and its place.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::Acquire};

use rtrb::Consumer;

use crate::dsp::Frame;
use crate::engine::event::{Event, Port};
use crate::engine::input::ControllerChase;
use crate::engine::processor::Engine;
use crate::engine::scene::Scene;
use crate::engine::song::{Course, Pass, Song};

/// How much of its last value a stream that has run dry keeps at each frame, and how quickly it comes back.
const DRY_DECAY: f32 = 0.99;
const LEAST_AHEAD: u64 = 4096;

/// What another thread reads from the files for one pair of channels, frame for frame with the course.
pub struct Stream {
    output: usize,
    frames: Consumer<Frame>,
    taken: u64,
    last: Frame,
    /// From 1 while it is dry to 0.
    absence: f32,
}

pub struct Streams {
    pub each: Vec<Stream>,
    /// Set once each holds enough to begin.
    pub are_ready: Arc<AtomicBool>,
}

impl Stream {
    pub fn new(output: usize, frames: Consumer<Frame>) -> Self {
        Self { output, frames, taken: 0, last: [0.0; 2], absence: 0.0 }
    }

    /// Frames that come too late are passed over, so the track stays in time. Returns whether all were there.
    fn read(&mut self, from: u64, count: usize, mut add: impl FnMut(usize, usize, Frame)) -> bool {
        let late = (from.saturating_sub(self.taken) as usize).min(self.frames.slots());
        self.frames.read_chunk(late).into_iter().for_each(rtrb::chunks::ReadChunk::commit_all);
        self.taken += late as u64;
        let there = if self.taken == from { count.min(self.frames.slots()) } else { 0 };
        let mut frames = self.frames.read_chunk(there).into_iter().flatten();
        for index in 0..count {
            self.last = if let Some(frame) = frames.next() {
                self.absence = if self.absence < 1e-4 { 0.0 } else { self.absence * DRY_DECAY };
                frame.map(|sample| sample * (1.0 - self.absence))
            } else {
                self.absence = 1.0;
                self.last.map(|sample| if sample.abs() < 1e-6 { 0.0 } else { sample * DRY_DECAY })
            };
            add(self.output, index, self.last);
        }
        self.taken += there as u64;
        there == count
    }
}

/// A frame of a run, which is known by its number.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Moment {
    pub run: u32,
    pub frame: u64,
}

pub struct Playback {
    pub(super) now: Moment,
    pub(super) song: Arc<Song>,
    pub(super) course: Course,
    /// The moment of the last run at which this one is to take over. With `None` it begins once it is ready.
    pub(super) join: Option<Moment>,
    /// What is to play its MIDI file, unless the engine has that already.
    pub(super) scene: Option<Box<Scene>>,
    streams: Streams,
    /// The MIDI file's controllers where the run begins, and where its loop does.
    controllers: [Vec<Event>; 2],
    next_event: usize,
}

impl Playback {
    #[allow(clippy::unnecessary_box_returns, reason = "the audio thread passes it on, and must not allocate")]
    pub fn new(
        run: u32,
        song: Arc<Song>,
        course: Course,
        streams: Streams,
        join: Option<Moment>,
        scene: Option<Box<Scene>>,
    ) -> Box<Self> {
        let controllers = [Some(course.from), course.looped.map(|[start, _]| start)].map(|from| {
            let mut chase = ControllerChase::default();
            let events = song.sequence.iter().flat_map(|sequence| &sequence.score.events);
            events
                .take_while(|(seconds, _)| Some(seconds + course.step) < from)
                .for_each(|&(_, event)| chase.follow(event));
            chase.events().collect()
        });
        Box::new(Self { now: Moment { run, frame: 0 }, song, course, join, scene, streams, controllers, next_event: 0 })
    }

    pub(super) fn is_ready(&self) -> bool {
        self.streams.are_ready.load(Acquire)
    }

    /// A run that is late must have caught up, if its streams are long enough for that.
    pub(super) fn has_sound_at(&self, frame: u64) -> bool {
        let holds = |Stream { frames, .. }: &Stream| {
            frames.slots() as u64 >= (frame + LEAST_AHEAD).min(frames.buffer().capacity() as u64 / 2)
        };
        self.streams.each.iter().all(holds)
    }

    pub(super) fn pass(&self) -> Pass {
        self.course.pass_at(self.now.frame)
    }

    pub(super) fn seconds(&self) -> f64 {
        self.course.seconds_at(self.now.frame)
    }

    /// The frame at which the files are over, if this pass gets there.
    pub(super) fn last_frame(&self) -> u64 {
        self.song.end.filter(|_| self.course.looped.is_none()).map_or(u64::MAX, |end| self.pass().frame_of(end))
    }

    /// Gives each frame to `add`, with its output and its index. Returns whether the disk has kept up.
    pub(super) fn read(&mut self, count: usize, mut add: impl FnMut(usize, usize, Frame)) -> bool {
        let from = self.now.frame;
        self.now.frame += count as u64;
        let mut has_kept_up = true;
        for stream in &mut self.streams.each {
            has_kept_up &= stream.read(from, count, &mut add);
        }
        has_kept_up
    }

    /// Ends the MIDI file's notes, and sets its controllers for where this pass begins.
    pub(super) fn rewind_notes(&mut self, engine: &mut Engine) {
        let (pass, Some(sequence)) = (self.pass(), &self.song.sequence) else { return };
        engine.release_port(Port::BACKING);
        self.controllers[usize::from(pass.first_frame > 0)].iter().for_each(|&event| engine.send(event));
        self.next_event = sequence.score.events.partition_point(|(seconds, _)| seconds + self.course.step < pass.from);
    }

    /// Returns whether this run goes on just where the other is, so that held notes can stay.
    pub(super) fn take_over_notes(&mut self, other: &Self) -> bool {
        let scores = self.song.sequence.as_ref().zip(other.song.sequence.as_ref());
        let goes_on = scores.is_some_and(|(own, others)| Arc::ptr_eq(&own.score, &others.score))
            && (self.seconds() - other.seconds()).abs() < 0.005;
        self.next_event = other.next_event;
        goes_on && self.scene.is_none()
    }

    /// Plays the MIDI file's events that are due. Returns the frame of the next.
    pub(super) fn send_notes(&mut self, engine: &mut Engine) -> u64 {
        let pass = self.pass();
        while let Some(&(seconds, event)) =
            self.song.sequence.as_ref().and_then(|sequence| sequence.score.events.get(self.next_event))
        {
            if pass.frame_of(seconds) > self.now.frame {
                return pass.frame_of(seconds);
            }
            engine.send(event);
            self.next_event += 1;
        }
        u64::MAX
    }
}
