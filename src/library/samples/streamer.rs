//! Brings the rest of long samples from the disk as they are played.

use std::collections::BTreeMap;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError, Weak};

use std::thread::{self, Thread};

use anyhow::Result;

use super::source::{Reader, Source};
use crate::dsp::Frame;
use crate::engine::samples::{Clip, PagePool, Rest};

/// Well under what any system allows one program.
const MOST_OPEN_FILES: usize = 96;

/// The clips that are streamed, by their ids.
#[derive(Default)]
struct Register {
    clips: BTreeMap<u32, (Weak<Clip>, Arc<Source>)>,
    last_id: u32,
    /// The first thing that could not be read since this was last taken.
    trouble: Option<String>,
    /// The thread that serves, which rests while all is in memory.
    sleeper: Option<Thread>,
}

#[derive(Default)]
struct Server {
    /// The clip and the page in each slot.
    owners: BTreeMap<usize, (Weak<Clip>, usize)>,
    /// With the one that was read last at the end.
    open: Vec<(u32, Reader)>,
}

#[derive(Clone)]
pub struct Streamer {
    pool: Arc<PagePool>,
    shared: Arc<Shared>,
}

/// It does not keep the pool alive: that is for the streamer and the clips to do.
#[derive(Default)]
pub struct Shared {
    pool: Weak<PagePool>,
    register: Mutex<Register>,
    server: Mutex<Server>,
}

impl Streamer {
    /// With `waits`, whoever plays reads a page itself when it needs one, so no note is ever late.
    pub fn new(waits: bool) -> Self {
        let mut shared = Arc::default();
        let pool = Arc::new_cyclic(|pool| {
            shared = Arc::new(Shared { pool: pool.clone(), ..Shared::default() });
            let own = Arc::clone(&shared);
            PagePool::new(waits.then(|| Box::new(move || _ = own.serve()) as _))
        });
        Self { pool, shared }
    }

    pub fn shared(&self) -> Arc<Shared> {
        self.shared.clone()
    }

    /// A clip of which only so many pages are in memory.
    pub fn clip(&self, source: Source, pages: usize) -> Result<Arc<Clip>> {
        let (tracks, layout) = (source.start(pages)?, &source.layout);
        let mut register = self.shared.register();
        register.last_id += 1;
        let (id, looped) = (register.last_id, layout.tags.sustain_loop.clone().filter(|looped| !looped.is_empty()));
        let rest = Some(Rest::new(layout.frames, id, self.pool.clone()));
        let clip = Arc::new(Clip { tracks, rate: layout.rate, root: layout.tags.root, looped, rest });
        register.clips.insert(id, (Arc::downgrade(&clip), Arc::new(source)));
        register.sleeper.iter().for_each(Thread::unpark);
        Ok(clip)
    }
}

impl Shared {
    fn register(&self) -> MutexGuard<'_, Register> {
        self.register.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Those that are still in use, with their ids.
    pub fn clips(&self) -> Vec<(u32, Arc<Clip>, Arc<Source>)> {
        let clips = &mut self.register().clips;
        clips.retain(|_, (clip, _)| clip.strong_count() > 0);
        clips.iter().filter_map(|(id, (clip, source))| Some((*id, clip.upgrade()?, source.clone()))).collect()
    }

    /// Whether any clip is not wholly in memory.
    pub fn is_needed(&self) -> bool {
        self.register()
            .clips
            .values()
            .rev()
            .filter_map(|(clip, _)| clip.upgrade())
            .any(|clip| clip.streamed().is_some())
    }

    /// Has a new clip unpark this thread.
    pub fn wake_on_arrival(&self) {
        self.register().sleeper = Some(thread::current());
    }

    pub fn take_trouble(&self) -> Option<String> {
        self.register().trouble.take()
    }

    /// `None` once nothing can be streamed any more.
    pub fn late_notes(&self) -> Option<u32> {
        Some(self.pool.upgrade()?.late_notes())
    }

    pub fn note_trouble(&self, source: &Source, error: &anyhow::Error) {
        self.register()
            .trouble
            .get_or_insert_with(|| format!("cannot read on in {}: {error:#}", source.path.display()));
    }

    /// Reads the pages that have been asked for. Returns whether anything can ever ask again.
    pub fn serve(&self) -> bool {
        let Some(pool) = self.pool.upgrade() else { return false };
        let mut server = self.server.lock().unwrap_or_else(PoisonError::into_inner);
        while let Some((id, page)) = pool.take_request() {
            let Some((weak, source)) = self.register().clips.get(&id).cloned() else { continue };
            let clip = weak.upgrade();
            let Some(rest) = clip.as_ref().and_then(|clip| clip.rest.as_ref()) else { continue };
            match server.read(id, &source, page) {
                Ok(frames) => {
                    let slot = pool.oldest_slot();
                    if let Some((old, page)) = server.owners.insert(slot, (weak, page)) {
                        old.upgrade().iter().flat_map(|old| &old.rest).for_each(|rest| rest.withdraw(page));
                    }
                    rest.deliver(page, slot, &frames);
                }
                Err(error) => {
                    rest.withdraw(page);
                    self.note_trouble(&source, &error);
                }
            }
        }
        true
    }

    /// So that the disk that they are on can be taken out.
    pub fn close_files(&self) {
        self.server.lock().unwrap_or_else(PoisonError::into_inner).open.clear();
    }
}

impl Server {
    fn read(&mut self, id: u32, source: &Source, page: usize) -> Result<Vec<Frame>> {
        let known = self.open.iter().position(|(other, _)| *other == id).map(|place| self.open.remove(place).1);
        let mut reader = known.map_or_else(|| source.open(), Ok)?;
        let frames = source.page(&mut reader, page)?;
        self.open.drain(..(self.open.len() + 1).saturating_sub(MOST_OPEN_FILES));
        self.open.push((id, reader));
        Ok(frames)
    }
}
