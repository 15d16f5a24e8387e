//! Starts runs through a song, follows the one that plays, and has its scenes ready in time.

use std::sync::Arc;
use std::sync::mpsc::Sender;

use crate::devices::Notifier;
use crate::devices::audio::link::{Entered, Link, Situation};
use crate::devices::audio::meters::RUNS;
use crate::engine::transport::{Moment, Playback};
use crate::engine::{Course, Scene, Song, Sound};
use crate::library::tracks::Feeder;

/// How long another thread has to open the files, before a run takes over from the last without a break.
const JOIN_SECONDS: f64 = 0.1;

#[derive(Debug, PartialEq)]
pub enum ConductorEvent {
    /// The engine is in this scene already.
    Entered(Entered),
    Trouble(String),
    Hint(&'static str),
}

/// Has a feeder fill its streams until its run is over.
pub type Feeding = Box<dyn FnMut(Feeder) + Send>;

pub struct Run {
    pub song: Arc<Song>,
    pub course: Course,
    number: u32,
    engine: u64,
    rate: u32,
    /// The frame that it had reached at the last look. `None` until the engine has begun it.
    frame: Option<u64>,
    has_run_dry: bool,
}

impl Run {
    pub fn has_begun(&self) -> bool {
        self.frame.is_some()
    }

    pub fn seconds(&self) -> f64 {
        self.course.seconds_at(self.frame.unwrap_or(0))
    }

    /// The earliest moment at which another run can take over, and where the song will be then.
    pub fn join(&self) -> (Moment, f64) {
        let frame = self.frame.unwrap_or(0) + (JOIN_SECONDS * f64::from(self.rate)) as u64;
        (Moment { run: self.number, frame }, self.course.seconds_at(frame))
    }
}

/// How a run begins.
#[derive(Clone, Copy)]
pub enum Onset {
    /// At once, in the scene of that place.
    Jump,
    /// The same, at a moment of the last run, so that the beat goes on.
    JumpAt(Moment),
    /// It goes on where the last run is at that moment, in whichever scene plays.
    Join(Moment),
    /// At once, in whichever scene plays.
    Resume,
}

pub struct Runs {
    pub link: Link,
    pub tell: Notifier<ConductorEvent>,
    pub current: Option<Run>,
    last_number: u32,
    /// The font that the engine has for MIDI files, by that engine's number. `None` stands for a scene's zones.
    sequence_sound: Option<(u64, Option<Sound>)>,
    feeding: Feeding,
    troubles: Sender<String>,
}

impl Runs {
    pub fn new(link: &Link, feeding: Feeding, troubles: Sender<String>, tell: Notifier<ConductorEvent>) -> Self {
        Self { link: link.clone(), tell, current: None, last_number: 0, sequence_sound: None, feeding, troubles }
    }

    pub fn start(&mut self, song: Arc<Song>, from: f64, looped: Option<[f64; 2]>, onset: Onset) {
        let Situation { engine, rate: Some(rate), scene, is_in_scene, .. } = self.link.situation() else { return };
        self.last_number = self.last_number % (RUNS - 1) + 1;
        let (number, course) = (self.last_number, Course::new(&song, rate, from, looped));
        let (feeder, streams) = Feeder::new(song.clone(), course, rate, self.troubles.clone());
        if !feeder.is_done() {
            (self.feeding)(feeder);
        }
        let join = if let Onset::JumpAt(moment) | Onset::Join(moment) = onset { Some(moment) } else { None };
        let wanted = song.sequence.as_ref().map(|sequence| (engine, sequence.sound.clone()));
        let has_it = wanted == self.sequence_sound
            && (join.is_some() || wanted.as_ref().is_some_and(|(_, font)| font.is_some()));
        let player =
            self.link.arrangement().for_sequence(&song).filter(|_| !has_it).map(|zones| Scene::new(&zones, &[], rate));
        self.sequence_sound = wanted.or(self.sequence_sound.take());
        if let Onset::Jump | Onset::JumpAt(_) = onset {
            let first = song.next_entry(&course, 0).filter(|&(_, first)| is_in_scene && first != scene);
            self.link.expect_entry(first.map(|(frame, scene)| (Moment { run: number, frame }, scene)));
        }
        self.link.start_run(engine, Playback::new(number, song.clone(), course, streams, join, player));
        self.current = Some(Run { song, course, number, engine, rate, frame: None, has_run_dry: false });
    }

    pub fn stop(&mut self) -> Option<Run> {
        self.current.take().inspect(|_| self.link.stop_run())
    }

    /// Catches up with the engine. Also returns a run that the engine has ended.
    pub fn follow(&mut self) -> (Situation, Option<Run>) {
        // In this order, no entry before the position is missed, and no position of a newer engine is believed.
        let (now, is_running) = self.link.meters.position();
        self.link.follow_entry().into_iter().for_each(|entered| (self.tell)(ConductorEvent::Entered(entered)));
        let situation = self.link.situation();
        let Some(run) = &mut self.current else { return (situation, None) };
        if run.engine != situation.engine {
            if !situation.may_resume {
                return (situation, self.current.take());
            }
            let (song, from, looped) = (run.song.clone(), run.seconds(), run.course.looped);
            self.start(song, from, looped, Onset::Resume);
        } else if now.run == run.number {
            let unseen = run.frame.replace(now.frame).unwrap_or(1);
            if !is_running {
                self.link.expect_entry(None);
                return (situation, self.current.take());
            }
            if self.link.meters.take_dry_stream() && !std::mem::replace(&mut run.has_run_dry, true) {
                (self.tell)(ConductorEvent::Trouble(
                    "the disk is too slow for the backing, which has gaps but stays in time".into(),
                ));
            }
            let next = |from: u64| run.song.next_entry(&run.course, from);
            let mut soon = std::iter::successors(next(unseen), |(frame, _)| next(frame + 1))
                .take_while(|(frame, _)| *frame <= now.frame + u64::from(run.rate));
            let entry = soon.find(|&(_, scene)| scene != situation.scene).filter(|_| situation.is_in_scene);
            self.link.expect_entry(entry.map(|(frame, scene)| (Moment { frame, ..now }, scene)));
        }
        (situation, None)
    }
}
