//! Builds presets, tables and set lists on a thread of its own, and hands changes to the engine in order.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering::SeqCst};
use std::sync::mpsc::{self, Sender};
use std::time::{Duration, Instant};

use crate::app::{News, SoundChange};
use crate::devices::audio::Link;
use crate::devices::spawn;
use crate::library::samples::Progress;
use crate::library::scenes::Loaded;
use crate::library::sounds::Sounds;
use crate::panics::{contain, failpoint};

const PROGRESS_INTERVAL: Duration = Duration::from_millis(50);

pub struct Loader {
    changes: Sender<SoundChange>,
    waiting: Arc<AtomicUsize>,
    switches: Arc<Switches>,
    link: Link,
    news: Sender<News>,
}

/// Lets a long load give up when the player has moved on.
#[derive(Default)]
struct Switches {
    /// Changes of preset or scene that the worker has yet to see.
    waiting: AtomicUsize,
    /// Whether it is loading a lone preset. A set list is needed whatever plays next.
    is_lone: AtomicBool,
}

impl Switches {
    fn supersede(&self) -> bool {
        self.is_lone.load(SeqCst) && self.waiting.load(SeqCst) > 0
    }
}

fn is_switch(change: &SoundChange) -> bool {
    matches!(change, SoundChange::Load(..) | SoundChange::Enter(_))
}

fn progress(switches: Arc<Switches>, news: Sender<News>) -> Progress {
    let mut told = Instant::now();
    Box::new(move |name, share| {
        let is_wanted = !switches.supersede();
        if share >= 1.0 || !is_wanted || told.elapsed() > PROGRESS_INTERVAL {
            told = Instant::now();
            _ = news.send(News::Loading(name.into(), if is_wanted { share } else { 1.0 }));
        }
        is_wanted
    })
}

impl Loader {
    pub fn start(link: &Link, sounds: Sounds, loaded: Loaded, news: Sender<News>) -> Self {
        let ((sender, changes), waiting) = (mpsc::channel(), Arc::new(AtomicUsize::new(0)));
        let mut worker = Worker::new(link, sounds, loaded, news.clone());
        let (left, switches) = (waiting.clone(), worker.switches.clone());
        spawn("loader", move || {
            while let Ok(first) = changes.recv() {
                let batch: Vec<_> = std::iter::once(first).chain(changes.try_iter()).collect();
                let count = batch.len();
                worker.switches.waiting.fetch_sub(batch.iter().filter(|change| is_switch(change)).count(), SeqCst);
                worker.take(batch);
                left.fetch_sub(count, SeqCst);
            }
        });
        Self { changes: sender, waiting, switches, link: link.clone(), news }
    }

    /// A scene is entered on the caller's thread unless that would overtake something, so that the next key is in it.
    pub fn send(&self, change: SoundChange) {
        match change {
            SoundChange::Enter(scene) if self.waiting.load(SeqCst) == 0 => _ = self.link.enter(Instant::now(), scene),
            SoundChange::Focus(zone) if self.waiting.load(SeqCst) == 0 => focus(&self.link, zone, &self.news),
            _ => {
                self.waiting.fetch_add(1, SeqCst);
                self.switches.waiting.fetch_add(is_switch(&change).into(), SeqCst);
                _ = self.changes.send(change);
            }
        }
    }
}

fn focus(link: &Link, zone: usize, news: &Sender<News>) {
    link.focus(zone);
    _ = news.send(News::Loaded(link.tables(), Vec::new()));
}

pub(super) struct Worker {
    link: Link,
    sounds: Sounds,
    loaded: Loaded,
    switches: Arc<Switches>,
    news: Sender<News>,
}

impl Worker {
    pub(super) fn new(link: &Link, mut sounds: Sounds, loaded: Loaded, news: Sender<News>) -> Self {
        let switches = Arc::new(Switches::default());
        sounds.samples.report_to(progress(switches.clone(), news.clone()));
        Self { link: link.clone(), sounds, loaded, switches, news }
    }

    /// With an arrow key held down or a knob turning, only the latest preset, wave or set list is worth loading.
    pub(super) fn take(&mut self, batch: Vec<SoundChange>) {
        use SoundChange::{Focus, Set, SetList, Waves};
        let last_switch = batch.iter().rposition(is_switch);
        let is_outdated = |index: usize| match batch[index] {
            SetList { follow, afresh, .. } => match batch[index + 1..].iter().find(|later| !matches!(later, Set(..))) {
                Some(&SetList { follow: then_follow, afresh: then_afresh, .. }) => {
                    then_follow >= follow && then_afresh >= afresh
                }
                _ => false,
            },
            _ if Some(index) < last_switch => true,
            Waves(..) => batch[index + 1..]
                .iter()
                .find(|later| matches!(later, Waves(..) | Focus(_)))
                .is_some_and(|later| matches!(later, Waves(..))),
            _ => false,
        };
        let outdated = Vec::from_iter((0..batch.len()).map(is_outdated));
        batch
            .into_iter()
            .zip(outdated)
            .filter(|(_, outdated)| !outdated)
            .for_each(|(change, _)| _ = contain(|| self.carry_out(change)));
    }

    fn carry_out(&mut self, change: SoundChange) {
        failpoint("loader");
        let (link, mut failures) = (&self.link, Vec::new());
        self.switches.is_lone.store(matches!(change, SoundChange::Load(..)), SeqCst);
        let news = match change {
            SoundChange::Set(param, value) => return link.set(param, value),
            SoundChange::Enter(scene) => {
                link.enter(Instant::now(), scene);
                return;
            }
            SoundChange::Focus(zone) => return focus(link, zone, &self.news),
            SoundChange::Waves(patch, base) => {
                link.set_tables(self.sounds.tables(&patch, base.as_deref(), Some(&link.tables()), &mut failures));
                News::Loaded(link.tables(), failures)
            }
            SoundChange::Load(patch, base) => {
                let sound = self.sounds.load(&patch, base.as_deref(), &mut failures);
                // The last sound plays on, and not one whose samples were given up on.
                if self.switches.supersede() && sound.lacks_samples() {
                    return self.sounds.samples.warnings.clear();
                }
                link.load(&sound);
                News::Loaded(link.tables(), failures)
            }
            SoundChange::SetList { plan, follow, afresh } => {
                // The old sounds live until the new are loaded, so that their tables are shared and not built again.
                let old = afresh.then(|| self.loaded.forget());
                link.set_repertoire(self.loaded.arrange_live(&mut self.sounds, &plan, &mut failures), follow);
                drop(old);
                News::SetListLoaded(failures)
            }
        };
        self.sounds.samples.warnings.drain(..).for_each(|warning| _ = self.news.send(News::Warning(warning)));
        _ = self.news.send(news);
    }
}
