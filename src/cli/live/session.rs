//! The loop of live play. It passes events to the app and input to the screen, and carries out the app's tasks.

use std::path::PathBuf;
use std::sync::Arc;
use std::sync::mpsc::Receiver;
use std::thread::JoinHandle;
use std::time::{Duration, Instant};

use anyhow::{Result, ensure};

use super::disk::DiskWorker;
use super::display::Display;
use super::loader::Loader;
use crate::app::{App, DiskTask, Event, Level, Subscription, Task, Update};
use crate::devices::audio::{self, Audio, Conductor, Link, Recorder, RecorderEvent};
use crate::devices::keys::Input;
use crate::devices::midi::{Midi, MidiEvent};
use crate::devices::signals::Signals;
use crate::devices::{Notifier, spawn, stderr, terminal};
use crate::dsp::Frame;
use crate::engine;
use crate::panics::{contain, failpoint};

const FRAME: Duration = Duration::from_micros(16_667);
/// How often a silent instrument looks around.
const REST: Duration = Duration::from_millis(100);
/// How long a file may have to wait at a program change.
const CUE: Duration = Duration::from_millis(2);
/// After any input or event the engine is watched closely for this long, so that a new note shows at once.
const ATTENTION: Duration = Duration::from_millis(150);

pub enum Incoming {
    Event(Event),
    Input(Input),
}

impl From<Event> for Incoming {
    fn from(event: Event) -> Self {
        Self::Event(event)
    }
}

/// Those who carry out the app's tasks.
pub struct Workers {
    pub link: Link,
    pub audio: Audio,
    pub midi: Midi,
    pub conductor: Conductor,
    pub loader: Loader,
    pub disk: DiskWorker,
    pub recorder: Option<Recorder>,
}

pub struct Session {
    app: App,
    /// With none, the app's messages are printed.
    display: Option<Display>,
    log: Subscription,
    workers: Workers,
    /// Recorders that are completing their files.
    finishing: Vec<JoinHandle<()>>,
    tell: Notifier<Event>,
    frames: Vec<Frame>,
    is_demo: bool,
    quit: bool,
    recording_failed: bool,
}

impl Session {
    pub fn new(app: App, display: Option<Display>, workers: Workers, tell: Notifier<Event>, is_demo: bool) -> Self {
        let (log, finishing, frames, quit, recording_failed) = Default::default();
        Self { app, display, log, workers, finishing, tell, frames, is_demo, quit, recording_failed }
    }

    /// `changes_scenes` says that a file is playing that has program changes for the set list.
    pub fn play(&mut self, inbox: &Receiver<Incoming>, signals: &Signals, changes_scenes: bool) {
        let (mut last_frame, mut last_incoming, mut stale) = (Instant::now(), Instant::now(), true);
        let (mut pause, longest_wait) = (Duration::ZERO, if changes_scenes { CUE } else { REST });
        self.carry_out();
        while !self.quit && !signals.received() {
            failpoint("session");
            let due = last_frame + if stale { pause.min(FRAME) } else { pause };
            let incoming = inbox.recv_timeout(due.saturating_duration_since(Instant::now()).min(longest_wait)).ok();
            if let Some(scene) = self.workers.link.follow_file() {
                (self.tell)(Event::Midi(MidiEvent::Scene(scene)));
            }
            if let Some(incoming) = incoming {
                contain(|| self.receive(incoming));
                // Before any drawing, so that a note never waits for a frame.
                self.carry_out();
                (last_incoming, stale) = (self.app.now(), true);
                if self.app.now() < due + FRAME {
                    continue;
                }
            } else if Instant::now() < due {
                continue;
            }
            let now = Instant::now();
            // Counting from when it was due keeps the rate at 60 though each wake-up is a little late.
            last_frame = if now - due < FRAME { due } else { now };
            stale |= contain(|| self.observe(now)).unwrap_or(true) | self.follow_job_control();
            self.carry_out();
            (stale, pause) = match &mut self.display {
                Some(display) => {
                    let is_lively = display.tui.is_lively(&self.app) || now - last_incoming < ATTENTION;
                    (stale && !display.show(&self.app), if is_lively { FRAME } else { REST })
                }
                None => (false, REST),
            };
            self.quit |= self.display.is_some() && terminal::is_gone();
        }
    }

    /// Fades out, completes every file, and only then says what became of them.
    pub fn finish(mut self, inbox: &Receiver<Incoming>) -> Result<()> {
        self.carry_out();
        self.workers.link.play(Instant::now(), engine::Event::Silence);
        let headless = self.display.take().is_none();
        if !self.app.devices().status().silent {
            std::thread::sleep(Duration::from_millis(40));
        }
        self.finishing.extend(self.workers.recorder.take().map(Recorder::stop));
        self.finishing.drain(..).for_each(|recorder| _ = recorder.join());
        self.workers.disk.finish();
        for incoming in
            inbox.try_iter().filter(|incoming| matches!(incoming, Incoming::Event(Event::Recorder(_) | Event::Done(_))))
        {
            self.receive(incoming);
        }
        self.print_messages();
        if self.is_demo {
            stderr::say("To play these sounds yourself, run `keywave`");
        } else if headless {
            let (link, readings) = (&self.workers.link, self.workers.link.readings());
            stderr::say(&format!("99.9 % of callbacks took under {} % of their period", link.usual_worst()));
            stderr::say(&format!(
                "dropouts: {}; callbacks that were too slow: {}",
                readings.dropouts, readings.late_callbacks
            ));
        }
        ensure!(!(headless && self.recording_failed), "the recording is incomplete");
        Ok(())
    }

    /// Stops when asked to. Returns whether the screen has been taken again, and is blank.
    fn follow_job_control(&mut self) -> bool {
        if self.display.as_ref().is_some_and(Display::wants_stop) {
            self.receive(Incoming::Input(Input::FocusLost));
            self.carry_out();
            self.display.iter_mut().for_each(Display::stop);
        }
        let resumed = self.display.as_mut().map_or(Ok(false), Display::resume);
        self.quit |= resumed.is_err();
        resumed.unwrap_or(false)
    }

    fn receive(&mut self, incoming: Incoming) {
        failpoint("app");
        self.app.set_time(Instant::now());
        if self.app.is_tapping_along() {
            self.app.follow_transport(self.workers.conductor.status());
        }
        match incoming {
            Incoming::Input(input) => self.display.as_mut().map_or((), |display| display.input(&mut self.app, input)),
            Incoming::Event(Event::Midi(event)) if !self.workers.loader.admits(&event) => {}
            Incoming::Event(event) => {
                self.recording_failed |= matches!(event, Event::Recorder(RecorderEvent::Failed(_)));
                self.app.handle(event);
                self.display.iter_mut().for_each(|display| _ = display.tui.follow(&mut self.app));
            }
        }
    }

    /// Looks at the engine and the clock. Returns whether anything on screen has changed.
    fn observe(&mut self, now: Instant) -> bool {
        let link = &self.workers.link;
        self.quit |= self.is_demo && link.readings().file_seconds.is_none();
        self.frames.clear();
        self.app.set_time(now);
        self.app.observe(link.listen(&mut self.frames).as_ref(), link.readings());
        self.app.follow_transport(self.workers.conductor.status());
        self.display.as_mut().is_some_and(|display| display.tui.advance(&mut self.app, &self.frames))
    }

    fn carry_out(&mut self) {
        for task in self.app.take_tasks() {
            contain(|| self.carry_out_one(task));
        }
        self.print_messages();
    }

    fn print_messages(&mut self) {
        while let Some(update) = self.app.next_update(&mut self.log) {
            if let (Update::Message(message), None) = (update, &self.display)
                && message.level != Level::Hint
            {
                stderr::say(&message.to_string());
            }
        }
    }

    fn carry_out_one(&mut self, task: Task) {
        let Workers { link, audio, midi, conductor, loader, disk, recorder } = &mut self.workers;
        match task {
            Task::Play(time, event) => link.play(time, event),
            Task::Sound(change) => loader.send(change),
            Task::SampleMemory(megabytes) => loader.budget.set(megabytes),
            Task::Transport(cue) => conductor.cue(cue),
            Task::Tune(tuning) => link.tune(&tuning),
            Task::Master(setting, value) => link.set_master(setting, value),
            Task::Audio(settings) => audio.configure(settings),
            Task::ListOutputs => {
                let (host, tell) = (self.app.settings().audio.host.clone(), self.tell.clone());
                spawn("list outputs", move || {
                    tell(Event::Outputs(audio::outputs(host.as_deref()).unwrap_or_default()));
                });
            }
            Task::Midi(settings) => midi.configure(settings),
            Task::Learn(target) => midi.learn(target),
            Task::MapScenes(mappings) => midi.map_scenes(mappings),
            Task::MonitorMidi(on) => midi.monitor(on),
            Task::SendPrograms(programs) => midi.send_programs(programs),
            Task::Record(None) => self.finishing.extend(recorder.take().map(Recorder::stop)),
            Task::Record(Some(path)) => self.record(path),
            Task::Store(DiskTask::Bookmark(_) | DiskTask::Follow { .. } | DiskTask::ListDraft { .. })
                if self.is_demo => {}
            Task::Store(task) => disk.send(task),
            Task::Quit => self.quit = true,
        }
    }

    fn record(&mut self, path: PathBuf) {
        // A failure here comes up again, with its cause, when the file is made.
        _ = std::fs::create_dir_all(self.app.folder().recordings());
        let tell = self.tell.clone();
        let started = Recorder::start(&self.workers.link, &path, Arc::new(move |event| tell(Event::Recorder(event))));
        self.app.handle(match started {
            Ok(recorder) => {
                self.workers.recorder = Some(recorder);
                Event::RecordingStarted(path)
            }
            Err(error) => Event::Warning(format!("{error:#}")),
        });
    }
}
