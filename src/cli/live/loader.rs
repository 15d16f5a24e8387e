//! Builds presets, tables and set lists on a thread of its own, and hands changes to the engine in order.
//!
//! MIDI changes scenes without passing through here. So each change carries the ticket of the choice
//! that it belongs to, and is dropped if a later choice has been made.

use std::sync::atomic::{AtomicUsize, Ordering::SeqCst};
use std::sync::mpsc::{self, Receiver, Sender};
use std::sync::{Arc, Mutex};
use std::time::{Duration, Instant};

use crate::app::{Event, SoundChange};
use crate::devices::audio::{Edit, Link, Ticket};
use crate::devices::midi::MidiEvent;
use crate::devices::{Notifier, lock, spare_memory, spawn};
use crate::formats::mappings::Target;
use crate::library::samples::{Budget, Progress, Report};
use crate::library::scenes::Loaded;
use crate::library::sounds::Sounds;
use crate::panics::{contain, failpoint};

const PROGRESS_INTERVAL: Duration = Duration::from_millis(50);

type Job = (Ticket, SoundChange);

pub struct Loader {
    pub budget: Budget,
    jobs: Sender<Job>,
    waiting: Arc<AtomicUsize>,
    /// The choice that the app believes to be playing.
    ticket: Ticket,
    link: Link,
    tell: Notifier<Event>,
}

impl Loader {
    pub fn start(link: &Link, sounds: Sounds, loaded: Loaded, sample_megabytes: u32, tell: Notifier<Event>) -> Self {
        let (loader, mut worker) = Self::new(link, sounds, loaded, tell.clone());
        loader.budget.set(sample_megabytes);
        worker.sounds.samples.start_threads(loader.budget.clone(), spare_memory, move |report| {
            tell(match report {
                Report::Residence(residence) => Event::Residence(residence),
                Report::Trouble(why) => Event::Warning(why),
            });
        });
        spawn("loader", move || {
            while let Ok(first) = worker.jobs.recv() {
                worker.work(Some(first));
            }
        });
        loader
    }

    pub(super) fn new(link: &Link, mut sounds: Sounds, loaded: Loaded, tell: Notifier<Event>) -> (Self, Worker) {
        let ((sender, jobs), waiting, lone) = (mpsc::channel(), Arc::<AtomicUsize>::default(), Arc::default());
        sounds.samples.report_to(progress(link.clone(), Arc::clone(&lone), tell.clone()));
        let worker =
            Worker { jobs, waiting: waiting.clone(), lone, link: link.clone(), sounds, loaded, tell: tell.clone() };
        (
            Self {
                budget: Budget::default(),
                jobs: sender,
                waiting,
                ticket: link.latest_ticket(),
                link: link.clone(),
                tell,
            },
            worker,
        )
    }

    /// A scene is entered on the caller's thread unless that would overtake something, so that the next key is in it.
    pub fn send(&mut self, change: SoundChange) {
        self.ticket = match change {
            SoundChange::Load(..) | SoundChange::Enter(_) => self.link.take_ticket(),
            SoundChange::Reenter(_) => self.link.renew(self.ticket).unwrap_or(self.ticket),
            _ => self.ticket,
        };
        let is_idle = self.waiting.load(SeqCst) == 0;
        match change {
            SoundChange::Enter(scene) | SoundChange::Reenter(scene) if is_idle => {
                self.link.enter(self.ticket, Instant::now(), scene);
            }
            SoundChange::Focus(zone) if is_idle => (self.tell)(focus(&self.link, self.ticket, zone)),
            _ => {
                self.waiting.fetch_add(1, SeqCst);
                _ = self.jobs.send((self.ticket, change));
            }
        }
    }

    /// Whether an event from MIDI still holds. It does not if it is about a sound that the app has left since.
    pub fn admits(&mut self, event: &MidiEvent) -> bool {
        match *event {
            MidiEvent::Scene(Ok(entered)) => {
                self.ticket = self.ticket.max(entered.ticket);
                entered.ticket == self.ticket
            }
            MidiEvent::Turned { target: Target::Master(_), .. } => true,
            MidiEvent::Turned { ticket, .. } | MidiEvent::Browsed { ticket, .. } => ticket == self.ticket,
            _ => true,
        }
    }
}

fn focus(link: &Link, ticket: Ticket, zone: usize) -> Event {
    link.edit(ticket, Edit::Focus(zone));
    Event::Loaded(link.tables(), Vec::new())
}

/// Tells how far a load is, and has it give up when the player has moved on.
fn progress(link: Link, lone: Arc<Mutex<Option<Ticket>>>, tell: Notifier<Event>) -> Progress {
    let mut told = Instant::now();
    Box::new(move |name, share| {
        let is_wanted = lock(&lone).is_none_or(|ticket| ticket == link.latest_ticket());
        if share >= 1.0 || !is_wanted || told.elapsed() > PROGRESS_INTERVAL {
            told = Instant::now();
            tell(Event::Loading(name.into(), if is_wanted { share } else { 1.0 }));
        }
        is_wanted
    })
}

pub(super) struct Worker {
    jobs: Receiver<Job>,
    waiting: Arc<AtomicUsize>,
    /// The lone preset that is loading. A set list is needed whatever plays next.
    lone: Arc<Mutex<Option<Ticket>>>,
    link: Link,
    sounds: Sounds,
    loaded: Loaded,
    tell: Notifier<Event>,
}

impl Worker {
    /// Does the jobs that are waiting. With an arrow key held down, only the latest wave or set list is loaded.
    pub(super) fn work(&mut self, first: Option<Job>) {
        let mut batch = Vec::from_iter(first.into_iter().chain(self.jobs.try_iter())).into_iter();
        while let Some(job) = batch.next() {
            if !is_outdated(&job, batch.as_slice()) {
                contain(|| self.carry_out(job));
            }
            self.waiting.fetch_sub(1, SeqCst);
        }
    }

    fn carry_out(&mut self, (ticket, change): Job) {
        failpoint("loader");
        let (link, mut failures) = (&self.link, Vec::new());
        *lock(&self.lone) = matches!(change, SoundChange::Load(..)).then_some(ticket);
        let event = match change {
            SoundChange::SetList { plan, follow, afresh } => {
                // The old sounds live until the new are loaded, so that their tables are shared and not built again.
                let (old, mut problems) = (afresh.then(|| self.loaded.forget()), Vec::new());
                let (scenes, songs) = self.loaded.arrange_live(&mut self.sounds, &plan, &mut problems);
                link.set_scenes(ticket, scenes, follow);
                drop(old);
                Event::SetListLoaded(songs, problems)
            }
            _ if ticket != link.latest_ticket() => return,
            SoundChange::Set(param, value) => return link.edit(ticket, Edit::Set(None, param, value)),
            SoundChange::Level(zone, level_db) => return link.edit(ticket, Edit::Level(zone, level_db)),
            SoundChange::Enter(scene) | SoundChange::Reenter(scene) => {
                return link.enter(ticket, Instant::now(), scene);
            }
            SoundChange::Focus(zone) => focus(link, ticket, zone),
            SoundChange::Waves(patch, base) => {
                let tables = self.sounds.tables(&patch, base.as_deref(), Some(&link.tables()), &mut failures);
                link.edit(ticket, Edit::Tables(tables));
                Event::Loaded(link.tables(), failures)
            }
            SoundChange::Load(patch, base) => {
                let sound = self.sounds.load(&patch, base.as_deref(), &mut failures);
                if ticket != link.latest_ticket() {
                    return self.sounds.samples.warnings.clear();
                }
                link.play_alone(ticket, &sound);
                Event::Loaded(link.tables(), failures)
            }
        };
        self.sounds.samples.warnings.drain(..).for_each(|warning| (self.tell)(Event::Warning(warning)));
        (self.tell)(event);
    }
}

/// Whether a later job of the same choice does all that this one would.
fn is_outdated((ticket, change): &Job, later: &[Job]) -> bool {
    use SoundChange::{Focus, Level, Set, SetList, Waves};
    let mut later = later.iter().take_while(|(other, _)| other == ticket).map(|(_, change)| change);
    match *change {
        SetList { follow, afresh, .. } => match later.find(|later| !matches!(later, Set(..) | Level(..))) {
            Some(&SetList { follow: then_follow, afresh: then_afresh, .. }) => {
                then_follow >= follow && then_afresh >= afresh
            }
            _ => false,
        },
        Waves(..) => matches!(later.find(|later| matches!(later, Waves(..) | Focus(_))), Some(Waves(..))),
        _ => false,
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::devices::audio::tests::Bench;
    use crate::engine::{Arrangement, Sound};
    use crate::library::Folder;
    use crate::patch::{Instrument, InstrumentKind, Param, Reverb};

    #[test]
    fn a_program_change_wins_over_a_preset_that_is_still_loading_and_a_later_preset_over_it() {
        let (root, Bench { link, now, .. }) = (tempfile::TempDir::new().unwrap(), Bench::new(&[]));
        link.open_set(now, vec![Arrangement::from(&Sound::factory("init").unwrap()); 2]);
        let sounds = Sounds::new(&Folder::at(root.path()));
        let (mut loader, mut worker) = Loader::new(&link, sounds, Loaded::default(), Arc::new(drop));
        let piano = || SoundChange::Load(Box::new(Sound::factory("Grand Piano").unwrap().patch), None);
        let playing = || (link.playing_scene(), link.value(Param::from(Instrument::Kind)));

        [piano(), SoundChange::Set(Reverb::Mix.into(), 0.9)].into_iter().for_each(|change| loader.send(change));
        let entered = MidiEvent::Scene(link.change_program(now, 1).unwrap());
        worker.work(None);
        assert_eq!((playing(), link.value(Param::from(Reverb::Mix))), ((Some(1), 0.0), 0.0));
        assert!(loader.admits(&entered));

        let entered = MidiEvent::Scene(link.change_program(now, 0).unwrap());
        loader.send(piano());
        worker.work(None);
        assert_eq!((playing(), loader.admits(&entered)), ((None, f32::from(InstrumentKind::Piano as u8)), false));
    }
}
