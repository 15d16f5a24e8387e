//! A long rehearsal: seeded keys, mouse, resizes, MIDI, scenes and changing files, against the app,
//! its workers and the engine together. All run on this thread, in turn.
//!
//! `KEYWAVE_REHEARSAL_MINUTES` makes it last that long, and `KEYWAVE_REHEARSAL_SEED` makes it another.

mod player;

use std::process::Command;
use std::sync::mpsc::{self, Receiver};
use std::time::{Duration, Instant};

use clap::Parser;
use ratatui::buffer::Buffer;
use ratatui::layout::Rect;
use tempfile::TempDir;

use self::player::Player;
use super::disk::DiskState;
use super::loader::Worker;
use super::start::{self, Prepared};
use super::tell;
use crate::app::{App, Cue, Effect, News};
use crate::cli::arguments::Arguments;
use crate::devices::audio::tests::{Bench, memory};
use crate::devices::midi::Router;
use crate::devices::terminal::{Abilities, Colours};
use crate::library::drafts::Drafts;
use crate::library::set_lists::{self, Stored};
use crate::library::{Folder, catalog, settings};
use crate::ui::{self, Hotspots};

const ALONE: &str = "KEYWAVE_REHEARSAL_ALONE";
const STEPS_IN_A_ROUND: usize = 1500;
const QUICK_ROUNDS: usize = 8;
/// What undo, drafts, the capture and a set list's sounds may come to hold.
const MOST_GROWTH_MB: f64 = 64.0;

struct Rehearsal {
    app: App,
    bench: Bench,
    loader: Worker,
    disk: DiskState,
    router: Router,
    inbox: Receiver<News>,
    screen: Buffer,
    hotspots: Hotspots,
}

impl Rehearsal {
    fn start(folder: &Folder) -> Self {
        let options = Arguments::parse_from(["keywave", "--set-list", "rehearsal"]).live;
        let Prepared { mut start, sounds, scenes, loaded, drafts, warnings, .. } =
            start::prepare(folder, &options).unwrap();
        assert_eq!(warnings, [""; 0]);
        start.seed = 1;
        let (bench, (sender, inbox)) = (Bench::new(&[]), mpsc::channel());
        bench.link.set_repertoire(scenes, false);
        bench.link.enter(bench.now, 0);
        let app = App::new(start, bench.now);
        Self {
            loader: Worker::new(&bench.link, sounds, loaded, sender.clone()),
            router: Router::new(bench.link.clone(), app.settings.midi.clone(), tell(&sender, News::Midi)),
            disk: DiskState::new(folder, Some(drafts), sender),
            screen: Buffer::empty(Rect::new(0, 0, 140, 40)),
            hotspots: Hotspots::default(),
            app,
            bench,
            inbox,
        }
    }

    /// Passes news and effects to and fro until there are none, and lets some callbacks run.
    fn settle(&mut self, callbacks: usize) {
        loop {
            self.inbox.try_iter().for_each(|news| self.app.receive(news));
            let (effects, link, mut changes) = (self.app.take_effects(), &self.bench.link, Vec::new());
            if effects.is_empty() {
                break;
            }
            for effect in effects {
                match effect {
                    Effect::Play(time, event) => link.play(time, event),
                    Effect::Sound(change) => changes.push(change),
                    Effect::Backing(Cue::Toggle | Cue::Stop) if link.stop_backing(self.app.now) => {}
                    Effect::Backing(Cue::Toggle | Cue::Start) => _ = link.start_backing(self.app.now),
                    Effect::Tune(tuning) => link.tune(&tuning),
                    Effect::Master(dial, value) => link.set_master(dial, value),
                    Effect::Midi(settings) => self.router.configure(settings),
                    Effect::Learn(target) => (self.router.learning, self.router.sweep) = (target, Vec::new()),
                    Effect::MapScenes(mappings) => self.router.scene_mappings = mappings,
                    Effect::Monitor(on) => self.router.monitoring = on,
                    Effect::Store(task) => self.disk.take(task),
                    _ => {}
                }
            }
            self.loader.take(changes);
        }
        // This fails at any allocation on the audio thread.
        assert!(self.bench.run(callbacks).iter().all(|sample| sample.abs() <= 1.0));
        let mut frames = Vec::new();
        let status = self.bench.link.listen(&mut frames);
        self.app.now = self.bench.now;
        self.app.monitor.update(&frames, status.as_ref(), self.app.now);
        self.app.note_readings(self.bench.link.readings());
        self.app.continue_audition();
        self.app.messages.take_unprinted();
    }

    fn draw(&mut self) {
        let abilities = Abilities { colours: Colours::True, unicode: true, background: None };
        ui::draw(&self.app, abilities, &mut self.screen, &mut self.hotspots);
    }

    /// Every hand and foot has been lifted, and nothing has been silenced.
    /// The longest release falls by 60 dB in a minute, and so is over, at -100 dB, after 100 seconds.
    fn check_that_no_note_is_stuck(&mut self) {
        let ended = (0..1100).any(|_| {
            self.settle(50);
            (self.app.monitor.status.keys_held, self.app.monitor.status.voices) == (0, 0)
        });
        assert!(ended, "{:?}", self.app.monitor.status);
    }

    fn check_that_every_file_opens(&mut self) {
        self.disk.write();
        let (folder, mut problems) = (&self.app.folder, catalog::scan(&self.app.folder).problems);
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
