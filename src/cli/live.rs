//! Playing live: starts the devices and workers, then passes news to the app and effects back.
//!
//! ```text
//! keys ──┐                ┌─> audio thread (notes, at once) <── MIDI threads
//! audio ─┼─> this thread ─┼─> loader ──> audio thread (presets, tables, edits)
//! MIDI ──┤      App       ├─> disk worker
//! disk ──┘                └─> painter (terminal)
//! ```

mod disk;
mod display;
mod loader;
#[cfg(test)]
mod rehearsal;
mod start;

use std::path::Path;
use std::sync::Arc;
use std::sync::mpsc::{self, Receiver, Sender};
use std::thread::JoinHandle;
use std::time::{Duration, Instant};

use anyhow::{Context, Result, ensure};
use disk::DiskWorker;
use display::Display;
use loader::Loader;
use start::Prepared;

use super::arguments::Live;
use crate::app::{App, Cue, DiskTask, Effect, News};
use crate::devices::audio::{self, Audio, Link, Recorder, RecorderEvent};
use crate::devices::bug_reports::BugReports;
use crate::devices::keys::Input;
use crate::devices::midi::{Midi, MidiEvent};
use crate::devices::signals::Signals;
use crate::devices::{Notifier, spawn, stderr, terminal};
use crate::dsp::Frame;
use crate::engine::Event;
use crate::library::{Folder, factory};
use crate::panics::{self, contain, failpoint};
use crate::patch::MasterSetting;

const FRAME: Duration = Duration::from_micros(16_667);
/// How often a silent instrument looks around.
const REST: Duration = Duration::from_millis(100);
/// How long a file may have to wait at a program change.
const CUE: Duration = Duration::from_millis(2);
/// After any news the engine is watched closely for this long, so that a new note shows at once.
const ATTENTION: Duration = Duration::from_millis(150);

pub fn run(folder: &Folder, options: &Live) -> Result<()> {
    ensure!(
        options.headless || terminal::is_present(),
        "there is no terminal to play in; use `keywave render` to make a file, or `keywave --headless` to play from MIDI"
    );
    stderr::mute();
    panics::arm_failpoints();
    let (sender, inbox) = mpsc::channel();
    let reports = BugReports::start(folder, tell(&sender, News::Bug));
    let outcome = contain(|| perform(folder, options, sender, &inbox));
    // By now the terminal has been given back, so these lines stay on it.
    reports.finish().iter().for_each(|outcome| stderr::say(&format!("there was a bug; {outcome}")));
    outcome.context("stopped by that bug")?
}

fn perform(folder: &Folder, options: &Live, sender: Sender<News>, inbox: &Receiver<News>) -> Result<()> {
    let signals = Signals::catch()?;
    // Reading them takes as long as all the rest of the start.
    spawn("factory", || _ = factory::presets());
    let Prepared { start, sound, backing, sounds, scenes, loaded, drafts, warnings, failures } =
        start::prepare(folder, options)?;
    let mut app = App::new(start, Instant::now());
    warnings.iter().for_each(|warning| app.warn(warning));
    app.receive(News::Loaded(sound.tables.clone(), failures));

    let changes_scenes =
        !scenes.is_empty() && backing.as_ref().is_some_and(|backing| !backing.score.programs.is_empty());
    let link = Link::new(&sound, &app.tuning, backing);
    MasterSetting::ALL.into_iter().for_each(|setting| link.set_master(setting, app.settings.master[setting]));
    link.set_scenes(link.latest_ticket(), scenes, false);
    app.scene_index().into_iter().for_each(|scene| link.enter(link.take_ticket(), Instant::now(), scene));
    let recorder = options
        .record
        .as_deref()
        .map(|path| Recorder::start(&link, path, tell(&sender, News::Recorder)))
        .transpose()?;
    if let Some(path) = &options.record {
        app.note_recording(path);
    }
    if let Some(earlier) = recorder.as_ref().and_then(Recorder::earlier_take) {
        let text = format!("The last take is kept as {}", earlier.display());
        if !options.headless {
            // This stays in the terminal, where other news cannot push it aside.
            stderr::say(&text);
        }
        app.receive(News::Done(Ok(text)));
    }
    let mut session = Session {
        audio: Audio::start(&link, app.settings.audio_with_click(), tell(&sender, News::Audio)),
        midi: Midi::start(&link, app.settings.midi.clone(), options.midi.clone(), tell(&sender, News::Midi)),
        loader: Loader::start(&link, sounds, loaded, sender.clone()),
        disk: DiskWorker::start(folder, (!options.headless).then_some(drafts), sender.clone()),
        display: (!options.headless)
            .then(|| Display::start(&app, options.ascii, tell(&sender, News::Input)))
            .transpose()
            .context("cannot use the terminal")?,
        app,
        link,
        recorder,
        finishing: Vec::new(),
        sender,
        frames: Vec::new(),
        changes_scenes,
        is_demo: options.is_demo,
        quit: false,
        recording_failed: false,
    };
    if let Some(display) = session.display.as_ref().filter(|_| options.key_window) {
        display.keys.toggle_window();
    }
    session.play(inbox, &signals);
    session.finish(inbox)
}

fn tell<T: 'static>(sender: &Sender<News>, wrap: fn(T) -> News) -> Notifier<T> {
    let sender = sender.clone();
    Arc::new(move |news| _ = sender.send(wrap(news)))
}

#[allow(clippy::struct_excessive_bools, reason = "independent facts, not states")]
struct Session {
    app: App,
    link: Link,
    audio: Audio,
    midi: Midi,
    loader: Loader,
    disk: DiskWorker,
    display: Option<Display>,
    recorder: Option<Recorder>,
    /// Recorders that are completing their files.
    finishing: Vec<JoinHandle<()>>,
    sender: Sender<News>,
    frames: Vec<Frame>,
    /// Whether a file is playing that has program changes for the set list.
    changes_scenes: bool,
    is_demo: bool,
    quit: bool,
    recording_failed: bool,
}

impl Session {
    fn play(&mut self, inbox: &Receiver<News>, signals: &Signals) {
        let (mut last_frame, mut last_news, mut stale) = (Instant::now(), Instant::now(), true);
        let mut pause = Duration::ZERO;
        self.carry_out();
        while !self.quit && !signals.received() {
            failpoint("session");
            let due = last_frame + if stale { pause.min(FRAME) } else { pause };
            let longest = if self.changes_scenes { CUE } else { REST };
            let news = inbox.recv_timeout(due.saturating_duration_since(Instant::now()).min(longest)).ok();
            if let Some(scene) = self.link.follow_file() {
                _ = self.sender.send(News::Midi(MidiEvent::Scene(scene)));
            }
            if let Some(news) = news {
                contain(|| self.receive(news));
                // Before any drawing, so that a note never waits for a frame.
                self.carry_out();
                (last_news, stale) = (self.app.now, true);
                if self.app.now < due + FRAME {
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
            if let Some(display) = &mut self.display {
                stale = stale && !display.show(&self.app);
                self.quit |= terminal::is_gone();
            } else {
                stale = false;
            }
            let lively = self.app.is_lively() || now - last_news < ATTENTION;
            pause = if self.display.is_some() && lively { FRAME } else { REST };
        }
    }

    /// Stops when asked to. Returns whether the screen has been taken again, and is blank.
    fn follow_job_control(&mut self) -> bool {
        if self.display.as_ref().is_some_and(Display::wants_stop) {
            self.receive(News::Input(Input::FocusLost));
            self.carry_out();
            self.display.iter_mut().for_each(Display::stop);
        }
        let resumed = self.display.as_mut().map_or(Ok(false), Display::resume);
        self.quit |= resumed.is_err();
        resumed.unwrap_or(false)
    }

    fn receive(&mut self, news: News) {
        failpoint("app");
        self.app.now = Instant::now();
        self.recording_failed |= matches!(news, News::Recorder(RecorderEvent::Failed(_)));
        match (news, &mut self.display) {
            (News::Input(Input::Mouse(mouse)), Some(display)) => {
                if let Some(gesture) = display.hotspots.gesture(mouse) {
                    self.app.point(gesture);
                }
            }
            (News::Input(Input::Resize(width, height)), Some(display)) => display.resize(width, height),
            (News::Input(Input::Background(shade)), Some(display)) => display.set_background(shade),
            (News::Midi(news), _) if !self.loader.admits(&news) => {}
            (news, _) => self.app.receive(news),
        }
    }

    /// Looks at the engine and the clock. Returns whether anything on screen has changed.
    fn observe(&mut self, now: Instant) -> bool {
        let recorded_seconds = |app: &App| app.recording_since.map(|since| (app.now - since).as_secs());
        let before = recorded_seconds(&self.app);
        self.app.now = now;
        self.quit |= self.is_demo && self.link.readings().file_seconds.is_none();
        self.app.continue_audition();
        self.frames.clear();
        let status = self.link.listen(&mut self.frames);
        let frames = if self.display.is_some() { &self.frames[..] } else { &[] };
        let count = self.app.monitor.status.count;
        self.app.monitor.update(frames, status.as_ref(), now)
            | (self.app.shows_count() && self.app.monitor.status.count != count)
            | self.app.note_readings(self.link.readings())
            | self.app.messages.expire(now)
            | (recorded_seconds(&self.app) != before)
    }

    fn carry_out(&mut self) {
        for effect in contain(|| self.app.take_effects()).unwrap_or_default() {
            contain(|| self.carry_out_one(effect));
        }
        let lines = self.app.messages.take_unprinted();
        if self.display.is_none() {
            lines.iter().for_each(|line| stderr::say(line));
        }
    }

    fn carry_out_one(&mut self, effect: Effect) {
        match effect {
            Effect::Play(time, event) => self.link.play(time, event),
            Effect::Sound(change) => self.loader.send(change),
            Effect::Backing(Cue::Stop) => _ = self.link.stop_backing(self.app.now),
            Effect::Backing(Cue::Toggle) if self.link.stop_backing(self.app.now) => {}
            Effect::Backing(Cue::Start | Cue::Toggle) => _ = self.link.start_backing(self.app.now),
            Effect::Tune(tuning) => self.link.tune(&tuning),
            Effect::Audio(settings) => self.audio.configure(settings),
            Effect::ListOutputs => {
                let (host, sender) = (self.app.settings.audio.host.clone(), self.sender.clone());
                spawn("list outputs", move || {
                    _ = sender.send(News::Outputs(audio::outputs(host.as_deref()).unwrap_or_default()));
                });
            }
            Effect::Midi(settings) => self.midi.configure(settings),
            Effect::Learn(target) => self.midi.learn(target),
            Effect::MapScenes(mappings) => self.midi.map_scenes(mappings),
            Effect::Monitor(on) => self.midi.monitor(on),
            Effect::SendPrograms(programs) => self.midi.send_programs(programs),
            Effect::Master(setting, value) => self.link.set_master(setting, value),
            Effect::Keys(config) => {
                if let Some(display) = &self.display {
                    display.keys.configure(config);
                }
            }
            Effect::ToggleKeyWindow => self.display.iter().for_each(|display| display.keys.toggle_window()),
            Effect::Record(None) => self.finishing.extend(self.recorder.take().map(Recorder::stop)),
            Effect::Record(Some(path)) => self.record(&path),
            Effect::Store(DiskTask::Bookmark(_) | DiskTask::Follow { .. } | DiskTask::ListDraft { .. })
                if self.is_demo => {}
            Effect::Store(task) => self.disk.send(task),
            Effect::Quit => self.quit = true,
        }
    }

    fn record(&mut self, path: &Path) {
        // A failure here comes up again, with its cause, when the file is made.
        _ = std::fs::create_dir_all(self.app.folder.recordings());
        match Recorder::start(&self.link, path, tell(&self.sender, News::Recorder)) {
            Ok(recorder) => {
                self.recorder = Some(recorder);
                self.app.note_recording(path);
            }
            Err(error) => self.app.warn(format!("{error:#}")),
        }
    }

    /// Fades out, completes every file, and only then says what became of them.
    fn finish(mut self, inbox: &Receiver<News>) -> Result<()> {
        self.carry_out();
        let headless = self.display.is_none();
        self.link.play(Instant::now(), Event::Silence);
        self.display = None;
        if !self.app.monitor.status.silent {
            std::thread::sleep(Duration::from_millis(40));
        }
        self.finishing.extend(self.recorder.take().map(Recorder::stop));
        self.finishing.drain(..).for_each(|recorder| _ = recorder.join());
        self.disk.finish();
        for news in inbox.try_iter().filter(|news| matches!(news, News::Recorder(_) | News::Done(_))) {
            self.receive(news);
        }
        self.app.messages.take_unprinted().iter().for_each(|line| stderr::say(line));
        if self.is_demo {
            stderr::say("To play these sounds yourself, run `keywave`");
        } else if headless {
            let readings = self.link.readings();
            stderr::say(&format!("99.9 % of callbacks took under {} % of their period", self.link.usual_worst()));
            stderr::say(&format!(
                "dropouts: {}; callbacks that were too slow: {}",
                readings.dropouts, readings.late_callbacks
            ));
        }
        ensure!(!(headless && self.recording_failed), "the recording is incomplete");
        Ok(())
    }
}
