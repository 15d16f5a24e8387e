//! A long rehearsal: seeded keys, mouse, resizes, MIDI, scenes and changing files, against the app,
//! its workers and the engine together. All run on this thread, but the loader and the events are often
//! made to wait while the player goes on, as they do on threads of their own.
//!
//! `KEYWAVE_REHEARSAL_MINUTES` makes it last that long, and `KEYWAVE_REHEARSAL_SEED` makes it another.

mod player;

use std::collections::BTreeSet;
use std::process::Command;
use std::sync::mpsc::{self, Receiver};
use std::sync::{Arc, Mutex};
use std::time::{Duration, Instant};

use clap::Parser;
use ratatui::buffer::Buffer;
use ratatui::layout::Rect;
use tempfile::TempDir;

use self::player::Player;
use super::disk::DiskState;
use super::loader::{Loader, Worker};
use super::start::{self, Prepared};
use crate::app::{App, Event, Task};
use crate::cli::arguments::Arguments;
use crate::devices::Notifier;
use crate::devices::audio::tests::{Bench, backing::Baton, memory};
use crate::devices::midi::{MidiEvent, Router};
use crate::devices::terminal::{Abilities, Colours};
use crate::formats::mappings::Target;
use crate::library::drafts::Drafts;
use crate::library::set_lists::{self, Stored};
use crate::library::{Folder, catalog, settings};
use crate::patch::{Param, Tempo};
use crate::tui::Hotspots;
use crate::tui::tests::Desk;

const ALONE: &str = "KEYWAVE_REHEARSAL_ALONE";
const STEPS_IN_A_ROUND: usize = 1500;
const QUICK_ROUNDS: usize = 8;
/// What undo, drafts, the capture and a set list's sounds may come to hold.
const MOST_GROWTH_MB: f64 = 64.0;

struct Rehearsal {
    app: Desk,
    bench: Bench,
    baton: Baton,
    loader: Loader,
    worker: Worker,
    /// The parameters that a controller has moved.
    turned: BTreeSet<Param>,
    disk: DiskState,
    router: Mutex<Router>,
    inbox: Receiver<Event>,
    screen: Buffer,
    hotspots: Hotspots,
}

impl Rehearsal {
    fn start(folder: &Folder) -> Self {
        let options = Arguments::parse_from(["keywave", "--set-list", "rehearsal"]).live;
        let Prepared { mut start, themes, sounds, scenes, loaded, drafts, warnings, .. } =
            start::prepare(folder, &options).unwrap();
        assert_eq!(warnings, [""; 0]);
        start.seed = 1;
        let (bench, (sender, inbox)) = (Bench::new(&[]), mpsc::channel());
        bench.link.open_set(bench.now, scenes);
        let tell: Notifier<Event> = Arc::new(move |event| _ = sender.send(event));
        let (loader, worker) = Loader::new(&bench.link, sounds, loaded, tell.clone());
        let (app, disk) =
            (Desk::new(App::new(start, bench.now), themes), DiskState::new(folder, Some(drafts), tell.clone()));
        let relay = tell.clone();
        Self {
            baton: Baton::new(&bench.link, move |event| relay(event.into())),
            loader,
            worker,
            turned: BTreeSet::new(),
            router: Router::new(
                bench.link.clone(),
                app.settings().midi.clone(),
                Arc::new(move |event| tell(Event::Midi(event))),
            )
            .into(),
            disk,
            screen: Buffer::empty(Rect::new(0, 0, 140, 40)),
            hotspots: Hotspots::default(),
            app,
            bench,
            inbox,
        }
    }

    /// Carries out what the app asks for, but leaves the loader's jobs waiting. Returns whether there was anything.
    fn carry_out(&mut self) -> bool {
        let (tasks, link) = (self.app.take_tasks(), &self.bench.link);
        let router = self.router.get_mut().unwrap();
        let has_any = !tasks.is_empty();
        for task in tasks {
            match task {
                Task::Play(time, event) => link.play(time, event),
                Task::Sound(change) => self.loader.send(change),
                Task::Transport(cue) => self.baton.steering.obey(cue),
                Task::Tune(tuning) => link.tune(&tuning),
                Task::Master(setting, value) => link.set_master(setting, value),
                Task::Midi(settings) => router.configure(settings),
                Task::Learn(target) => (router.learning, router.sweep) = (target, Vec::new()),
                Task::MapScenes(mappings) => router.scene_mappings = mappings,
                Task::MonitorMidi(on) => router.monitoring = on,
                Task::Store(task) => self.disk.take(task),
                _ => {}
            }
        }
        has_any
    }

    /// Hands the app its events, but leaves the loader's jobs waiting. Returns whether there was any.
    fn deliver(&mut self) -> bool {
        let mut has_any = self.carry_out();
        while let Ok(event) = self.inbox.try_recv() {
            if let Event::Midi(MidiEvent::Turned { target, .. }) = event {
                self.turned.extend(target.param());
            }
            if !matches!(&event, Event::Midi(event) if !self.loader.admits(event)) {
                self.app.receive(event);
            }
            self.carry_out();
            has_any = true;
        }
        has_any
    }

    /// Whatever raced with whatever, the screen must end up showing what the engine plays.
    fn check_that_app_and_engine_agree(&self) {
        let (app, link) = (&self.app, &self.bench.link);
        assert_eq!(app.scene_index(), link.playing_scene());
        let is_trying_a_zone = app.scene().is_some() && !app.is_idle();
        let zone = app.scene().and(app.set_list()).map_or(0, |open| open.place().zone);
        // Which of a knob and a key came last is known only to the engine.
        let params = Param::all().filter(|param| !self.turned.contains(param) && *param != Tempo::Bpm.into());
        for param in params.filter(|_| !is_trying_a_zone) {
            assert_eq!(app.patch().values[param], link.value(Target::ZoneParam(zone, param)), "{}", param.id());
        }
    }

    /// Passes events and tasks to and fro until there are none, and lets some callbacks run.
    fn settle(&mut self, callbacks: usize) {
        self.baton.steering.poll();
        self.baton.feed();
        self.worker.work(None);
        while self.deliver() {
            self.worker.work(None);
        }
        self.check_that_app_and_engine_agree();
        // This fails at any allocation on the audio thread.
        assert!(self.bench.run(callbacks).iter().all(|sample| sample.abs() <= 1.0));
        let mut frames = Vec::new();
        let status = self.bench.link.listen(&mut frames);
        self.app.set_time(self.bench.now);
        self.app.observe(status.as_ref(), self.bench.link.readings());
        self.app.follow_transport(self.baton.steering.status());
        self.app.tui.advance(&mut self.app.app, &frames);
    }

    fn draw(&mut self) {
        let abilities = Abilities { colours: Colours::True, unicode: true, background: None };
        self.app.tui.draw(&self.app, abilities, &mut self.screen, &mut self.hotspots);
    }

    /// Every hand and foot has been lifted, and nothing has been silenced.
    /// The longest release falls by 60 dB in a minute, and so is over, at -100 dB, after 100 seconds.
    fn check_that_no_note_is_stuck(&mut self) {
        let ended = (0..1100).any(|_| {
            self.settle(50);
            (self.app.devices().status().keys_held, self.app.devices().status().voices) == (0, 0)
        });
        assert!(ended, "{:?}", self.app.devices().status());
    }

    fn check_that_every_file_opens(&mut self) {
        self.disk.write();
        let (folder, mut problems) = (self.app.folder(), catalog::scan(self.app.folder()).problems);
        settings::load(folder, &mut problems);
        Drafts::new(folder).load(&mut problems);
        for path in set_lists::paths(folder) {
            let stored = Stored::open(&path, &mut problems).unwrap();
            set_lists::with_draft(folder, &stored, &mut problems);
        }
        // A draft gives way to a file that was changed from outside, and says so.
        problems.retain(|problem| !problem.contains("newer than your unsaved edits"));
        assert_eq!(problems, [""; 0]);
    }
}

#[test]
fn a_long_rehearsal_sticks_no_note_keeps_its_memory_and_spoils_no_file() {
    // It needs a process to itself, or other tests' memory would count as its own.
    if std::env::var_os(ALONE).is_none() {
        let mut alone = Command::new(std::env::current_exe().unwrap());
        let output =
            alone.args(["a_long_rehearsal", "--nocapture"]).env(ALONE, "1").env("KEYWAVE_FONTS", "").output().unwrap();
        let said = String::from_utf8_lossy(&[output.stdout, output.stderr].concat()).into_owned();
        assert!(output.status.success() && said.contains("1 passed"), "{said}");
        return println!("{said}");
    }
    let asked = |name: &str| std::env::var(name).ok().map(|number| number.parse::<u64>().unwrap());
    let end = Instant::now() + Duration::from_secs(60 * asked("KEYWAVE_REHEARSAL_MINUTES").unwrap_or(0));
    let root = TempDir::new().unwrap();
    let folder = Folder::at(root.path());
    let mut player = Player::new(&folder, asked("KEYWAVE_REHEARSAL_SEED").unwrap_or(1));
    let (mut rehearsal, mut held) = (Rehearsal::start(&folder), Vec::new());
    while held.len() < QUICK_ROUNDS || Instant::now() < end {
        (0..STEPS_IN_A_ROUND).for_each(|_| player.step(&mut rehearsal));
        player.let_go(&mut rehearsal);
        rehearsal.check_that_no_note_is_stuck();
        rehearsal.check_that_every_file_opens();
        held.push(memory::held_megabytes());
        assert!(held[held.len() - 1] < held[0] + MOST_GROWTH_MB, "{held:.0?}");
        player.tidy(&mut rehearsal);
    }
    println!("megabytes after each round: {held:.0?}");
}
