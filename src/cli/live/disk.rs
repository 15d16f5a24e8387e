//! Writes to the user's folder and watches it, on a thread of its own.

use std::collections::BTreeMap;
use std::path::PathBuf;
use std::sync::mpsc::{self, Receiver, RecvTimeoutError, Sender};
use std::thread::JoinHandle;
use std::time::{Duration, Instant};

use crate::app::{DiskTask, Event};
use crate::devices::{Notifier, spawn};
use crate::formats::midi_file;
use crate::formats::set_list::SetList;
use crate::formats::settings::Settings;
use crate::formats::stage::Bookmark;
use crate::library::catalog::Scanner;
use crate::library::drafts::Drafts;
use crate::library::entry::Entry;
use crate::library::files::{self, Stamp};
use crate::library::set_lists::{self, Stored};
use crate::library::{Folder, fonts, programs, settings, waves};
use crate::panics::{contain, failpoint};
use crate::patch::Patch;

/// While a slider moves, drafts are written no more often than this. A kill can lose as much.
const ROUND: Duration = Duration::from_millis(200);
const SCAN: Duration = Duration::from_millis(800);
/// A large library is scanned so seldom that it takes this share of the time.
const SCAN_SHARE: u32 = 300;

pub struct DiskWorker(Option<(Sender<DiskTask>, JoinHandle<()>)>);

impl DiskWorker {
    /// Without `drafts`, neither edits nor the playing preset are remembered.
    pub fn start(folder: &Folder, drafts: Option<Drafts>, tell: Notifier<Event>) -> Self {
        let (sender, tasks) = mpsc::channel();
        let mut state = DiskState::new(folder, drafts, tell);
        Self(Some((sender, spawn("disk", move || state.run(&tasks)))))
    }

    pub fn send(&self, task: DiskTask) {
        _ = self.0.as_ref().map(|(sender, _)| sender.send(task));
    }

    /// Waits until everything is written.
    pub fn finish(&mut self) {
        if let Some((sender, thread)) = self.0.take() {
            drop(sender);
            _ = thread.join();
        }
    }
}

pub(super) struct DiskState {
    folder: Folder,
    tell: Notifier<Event>,
    drafts: Option<Drafts>,
    /// These two wait for the next round, and stay if it fails.
    unwritten: BTreeMap<String, Option<Box<Patch>>>,
    last_played: Option<String>,
    /// So do the settings before and after, a set list's unsaved edits, and the place in it with whether that is written.
    settings: Option<Box<[Settings; 2]>>,
    list_drafts: BTreeMap<String, Option<Box<SetList>>>,
    bookmark: Option<(Bookmark, bool)>,
    /// The open set list's file, and its stamp when it was last read.
    followed_list: Option<(PathBuf, Stamp)>,
    /// The open set list's backing files and charts, with their stamps at the last look.
    song_files: Vec<(PathBuf, Stamp)>,
    next_song_look: Instant,
    /// A full disk is told of once, not at every round.
    complaint: Option<String>,
    scanner: Scanner,
    waves: Vec<String>,
    fonts: Vec<(Stamp, PathBuf)>,
    /// The playing preset's file, and its stamp when it was last read.
    followed: Option<(PathBuf, Stamp)>,
    changes: u64,
    told_changes: Option<u64>,
    next_scan: Instant,
    folder_stamps: [Stamp; 3],
}

impl DiskState {
    pub(super) fn new(folder: &Folder, drafts: Option<Drafts>, tell: Notifier<Event>) -> Self {
        Self {
            folder: folder.clone(),
            tell,
            drafts,
            unwritten: BTreeMap::new(),
            last_played: None,
            settings: None,
            list_drafts: BTreeMap::new(),
            bookmark: None,
            followed_list: None,
            song_files: Vec::new(),
            next_song_look: Instant::now(),
            complaint: None,
            scanner: Scanner::new(folder),
            waves: Vec::new(),
            fonts: Vec::new(),
            followed: None,
            changes: 0,
            told_changes: None,
            next_scan: Instant::now(),
            folder_stamps: [None; 3],
        }
    }

    fn run(&mut self, tasks: &Receiver<DiskTask>) {
        contain(|| self.folder.sweep());
        let mut next_round = Instant::now();
        loop {
            match tasks.recv_timeout(next_round.saturating_duration_since(Instant::now())) {
                Ok(task) => _ = contain(|| self.take(task)),
                Err(RecvTimeoutError::Timeout) => {
                    // Both may complain of one folder. That edits are not kept matters more, so it is said last.
                    contain(|| self.watch());
                    contain(|| self.write());
                    next_round = Instant::now() + ROUND;
                }
                Err(RecvTimeoutError::Disconnected) => {
                    self.complaint.take_if(|_| !self.unwritten.is_empty());
                    self.bookmark =
                        self.bookmark.take().map(|(bookmark, _)| (Bookmark { running: false, ..bookmark }, false));
                    return self.write();
                }
            }
        }
    }

    pub(super) fn take(&mut self, task: DiskTask) {
        match task {
            DiskTask::Draft { address, patch } => _ = self.unwritten.insert(address, patch),
            DiskTask::Follow { address, path, changes } => {
                (self.last_played, self.followed, self.changes) =
                    (Some(address), path.map(|path| (path, None)), changes);
            }
            DiskTask::Settings(change) => match &mut self.settings {
                Some(waiting) => waiting[1] = change[1].clone(),
                None => self.settings = Some(change),
            },
            DiskTask::ListDraft { address, list } => _ = self.list_drafts.insert(address, list),
            DiskTask::Bookmark(bookmark) => {
                let path = Some(PathBuf::from(&bookmark.set_list)).filter(|path| path.is_absolute());
                if self.followed_list.as_ref().map(|(path, _)| path) != path.as_ref() {
                    self.followed_list = path.map(|path| (path, None));
                }
                self.bookmark = Some((bookmark, false));
            }
            DiskTask::WatchSongFiles(paths) => {
                let known: BTreeMap<_, _> = self.song_files.drain(..).collect();
                self.song_files = paths
                    .into_iter()
                    .map(|path| (path.clone(), known.get(&path).copied().unwrap_or_else(|| files::stamp(&path))))
                    .collect();
            }
            DiskTask::Capture { name, messages } => {
                let written = files::create(&self.folder.recordings(), &name, "mid", &midi_file::write(&messages));
                (self.tell)(Event::Done(
                    written
                        .map(|path| format!("Captured to {}", path.display()))
                        .map_err(|error| format!("not captured: {error:#}")),
                ));
            }
        }
    }

    pub(super) fn write(&mut self) {
        if let Some(Err(error)) =
            self.settings.take().map(|change| settings::store(&self.folder, &change[0], &change[1]))
        {
            (self.tell)(Event::Done(Err(format!("the setting holds until you quit, but was not saved: {error:#}"))));
        }
        let mut failure = None;
        let mut failed = |outcome: anyhow::Result<()>| outcome.map_err(|error| failure = Some(error)).is_err();
        if let Some((bookmark, is_written @ false)) = &mut self.bookmark {
            *is_written = !failed(set_lists::store_bookmark(&self.folder, bookmark));
        }
        if let Some(drafts) = &mut self.drafts {
            self.unwritten.retain(|address, patch| failed(drafts.store(address, patch.as_deref())));
            self.list_drafts
                .retain(|address, list| failed(set_lists::store_draft(&self.folder, address, list.as_deref())));
            self.last_played.take_if(|address| {
                drafts.last_played().as_ref() == Some(address) || !failed(drafts.set_last_played(address))
            });
        } else {
            (self.unwritten, self.list_drafts) = Default::default();
        }
        let complaint = failure.map(|error| format!("the next start cannot resume this sound: {error:#}"));
        if let (Some(text), None) = (&complaint, &self.complaint) {
            (self.tell)(Event::Done(Err(text.clone())));
        }
        self.complaint = complaint;
    }

    fn watch_song_files(&mut self) {
        if Instant::now() >= self.next_song_look {
            self.next_song_look = Instant::now() + SCAN;
            let changed =
                self.song_files.iter_mut().map(|(path, last)| std::mem::replace(last, files::stamp(path)) != *last);
            if changed.filter(|&has_changed| has_changed).count() > 0 {
                (self.tell)(Event::SongFilesChanged);
            }
        }
    }

    pub(super) fn watch(&mut self) {
        failpoint("disk");
        if let Some((path, last)) = &mut self.followed
            && let Some(stamp) = files::stamp(path)
            && last.replace(stamp) != Some(stamp)
        {
            let mut warnings = Vec::new();
            let entry =
                Entry::open(path, &mut warnings).map(|entry| (entry, warnings)).map_err(|error| format!("{error:#}"));
            (self.tell)(Event::Reopened(self.changes, entry));
        }

        if let Some((path, last)) = &mut self.followed_list
            && let Some(stamp) = files::stamp(path)
            && last.replace(stamp) != Some(stamp)
        {
            let stored = Stored::open(path, &mut Vec::new()).map_err(|error| format!("{error:#}"));
            (self.tell)(Event::SetListReopened(stored));
        }

        self.watch_song_files();
        let (started, stamps) = (
            Instant::now(),
            [self.folder.presets(), self.folder.wavetables(), self.folder.samples()]
                .map(|folder| files::stamp(&folder)),
        );
        let untold = self.told_changes != Some(self.changes);
        if std::mem::replace(&mut self.folder_stamps, stamps) == stamps && started < self.next_scan && !untold {
            return;
        }
        let waves = waves::names(&self.folder);
        if waves != self.waves {
            self.waves = waves;
            (self.tell)(Event::Waves(self.waves.clone()));
        }
        let fonts = fonts::stamps(&self.folder);
        let has_new_fonts = std::mem::replace(&mut self.fonts, fonts) != self.fonts;
        if self.scanner.scan() || untold {
            self.told_changes = Some(self.changes);
            let mut catalog = self.scanner.catalog();
            (self.tell)(Event::Programs(programs::of(&self.folder, &catalog.entries, &mut catalog.problems)));
            (self.tell)(Event::Catalog(self.changes, catalog));
            self.next_scan = Instant::now() + SCAN;
        } else {
            self.next_scan = Instant::now() + SCAN.max(started.elapsed() * SCAN_SHARE);
        }
        if has_new_fonts {
            (self.tell)(Event::Fonts(fonts::scan(&self.folder)));
        }
    }
}
