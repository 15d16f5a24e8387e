//! Playing live: starts the devices and the workers, and hands them to a session.
//!
//! ```text
//! keys ──┐                ┌─> audio thread (notes, at once) <── MIDI threads
//! audio ─┼─> this thread ─┼─> loader ──> audio thread (presets, tables, edits)
//! MIDI ──┤   App and Tui  ├─> disk worker
//! disk ──┘                └─> painter (terminal)
//! ```

mod disk;
mod display;
mod loader;
#[cfg(test)]
mod rehearsal;
mod session;
mod start;

use std::sync::Arc;
use std::sync::mpsc::{self, Receiver, Sender};
use std::time::Instant;

use anyhow::{Context, Result, ensure};

use self::disk::DiskWorker;
use self::display::Display;
use self::loader::Loader;
use self::session::{Incoming, Session, Workers};
use self::start::Prepared;
use super::arguments::Live;
use crate::app::{App, Event};
use crate::devices::audio::{Audio, Conductor, Link, Recorder};
use crate::devices::bug_reports::BugReports;
use crate::devices::midi::Midi;
use crate::devices::signals::Signals;
use crate::devices::{Notifier, spawn, stderr, terminal};
use crate::library::{Folder, factory};
use crate::panics::{self, contain};
use crate::patch::MasterSetting;

pub fn run(folder: &Folder, options: &Live) -> Result<()> {
    ensure!(
        options.headless || terminal::is_present(),
        "there is no terminal to play in; use `keywave render` to make a file, or `keywave --headless` to play from MIDI"
    );
    stderr::mute();
    panics::arm_failpoints();
    let (sender, inbox) = mpsc::channel();
    let reports = BugReports::start(folder, tell(&sender, Event::Warning));
    let outcome = contain(|| perform(folder, options, &sender, &inbox));
    // By now the terminal has been given back, so these lines stay on it.
    reports.finish().iter().for_each(|outcome| stderr::say(&format!("there was a bug; {outcome}")));
    outcome.context("stopped by that bug")?
}

fn perform(folder: &Folder, options: &Live, sender: &Sender<Incoming>, inbox: &Receiver<Incoming>) -> Result<()> {
    let signals = Signals::catch()?;
    // Reading them takes as long as all the rest of the start.
    spawn("factory", || _ = factory::presets());
    let Prepared { start, themes, sound, backing, sounds, scenes, loaded, drafts, warnings, failures } =
        start::prepare(folder, options)?;
    let mut app = App::new(start, Instant::now());
    warnings.into_iter().for_each(|warning| app.handle(Event::Warning(warning)));
    app.handle(Event::Loaded(sound.tables.clone(), failures));

    let changes_scenes =
        !scenes.is_empty() && backing.as_ref().is_some_and(|backing| !backing.score.programs.is_empty());
    let link = Link::new(&sound, &app.config().tuning(), backing);
    MasterSetting::ALL.into_iter().for_each(|setting| link.set_master(setting, app.settings().master[setting]));
    link.set_scenes(link.latest_ticket(), scenes, false);
    app.scene_index().into_iter().for_each(|scene| link.enter(link.take_ticket(), Instant::now(), scene));

    let recorder = options
        .record
        .as_deref()
        .map(|path| Recorder::start(&link, path, tell(sender, Event::Recorder)))
        .transpose()?;
    options.record.iter().for_each(|path| app.handle(Event::RecordingStarted(path.clone())));
    if let Some(earlier) = recorder.as_ref().and_then(Recorder::earlier_take) {
        let text = format!("The last take is kept as {}", earlier.display());
        if !options.headless {
            // This stays in the terminal, where other messages cannot push it aside.
            stderr::say(&text);
        }
        app.handle(Event::Done(Ok(text)));
    }

    let workers = Workers {
        audio: Audio::start(&link, app.config().audio(), tell(sender, Event::Audio)),
        midi: Midi::start(&link, app.settings().midi.clone(), options.midi.clone(), tell(sender, Event::Midi)),
        loader: Loader::start(&link, sounds, loaded, app.settings().sample_megabytes(), tell(sender, |event| event)),
        disk: DiskWorker::start(folder, (!options.headless).then_some(drafts), tell(sender, |event| event)),
        conductor: Conductor::start(&link, !options.headless, tell(sender, Event::from)),
        recorder,
        link,
    };
    let display = (!options.headless).then(|| Display::start(&mut app, themes, options, tell(sender, Incoming::Input)));
    let display = display.transpose().context("cannot use the terminal")?;
    let mut session = Session::new(app, display, workers, tell(sender, |event| event), options.is_demo);
    session.play(inbox, &signals, changes_scenes);
    session.finish(inbox)
}

/// Lets another thread put something in the session's inbox.
fn tell<T: 'static, W: Into<Incoming> + 'static>(sender: &Sender<Incoming>, wrap: fn(T) -> W) -> Notifier<T> {
    let sender = sender.clone();
    Arc::new(move |value| _ = sender.send(wrap(value).into()))
}
