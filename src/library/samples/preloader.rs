//! The two threads behind streaming: one reads what is asked for, and one loads on while there is memory to spare.

use std::collections::HashSet;
use std::sync::Arc;
use std::sync::atomic::{AtomicU32, Ordering::Relaxed};
use std::thread;
use std::time::Duration;

use super::streamer::Shared;
use crate::panics::contain;

/// A note begins with over 300 ms in memory.
const SERVING_INTERVAL: Duration = Duration::from_millis(8);
const RESTING_INTERVAL: Duration = Duration::from_millis(500);
/// Of the samples that are too long to be loaded before they play.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Residence {
    /// Of all of them, once they are in memory. Zero if there are none.
    pub megabytes: u64,
    pub per_cent: u64,
    /// Whether more is on its way.
    pub is_loading: bool,
    pub late_notes: u32,
}

pub enum Report {
    Residence(Residence),
    Trouble(String),
}

/// The most megabytes that are loaded on.
#[derive(Clone, Default)]
pub struct Budget(Arc<AtomicU32>);

/// The bytes that the system can spare, if it says.
pub type Spare = fn() -> Option<u64>;

impl Budget {
    pub fn set(&self, megabytes: u32) {
        self.0.store(megabytes, Relaxed);
    }
}

/// Both end when nothing can be streamed any more.
pub fn start(shared: Arc<Shared>, budget: Budget, spare: Spare, tell: impl Fn(Report) + Send + 'static) {
    let serving = shared.clone();
    _ = thread::Builder::new().name("streamer".into()).spawn(move || {
        serving.wake_on_arrival();
        while contain(|| serving.serve()).unwrap_or(true) {
            if serving.is_needed() {
                thread::sleep(SERVING_INTERVAL);
            } else {
                serving.close_files();
                thread::park_timeout(4 * RESTING_INTERVAL);
            }
        }
    });
    _ = thread::Builder::new().name("preloader".into()).spawn(move || {
        let (mut preloader, mut told) = (Preloader::default(), Residence::default());
        while let Some(late_notes) = shared.late_notes() {
            let now = contain(|| preloader.step(&shared, budget.0.load(Relaxed), spare)).unwrap_or(told);
            let now = Residence { late_notes, ..now };
            if std::mem::replace(&mut told, now) != now {
                tell(Report::Residence(now));
            }
            preloader.new_trouble(&shared).into_iter().for_each(|trouble| tell(Report::Trouble(trouble)));
            if !now.is_loading {
                thread::sleep(RESTING_INTERVAL);
            }
        }
    });
}

#[derive(Default)]
pub(super) struct Preloader {
    /// By their ids.
    failed: HashSet<u32>,
    last_trouble: Option<String>,
}

impl Preloader {
    /// Loads one more sample, if one fits. Returns how things stood before.
    pub(super) fn step(&mut self, shared: &Shared, budget_megabytes: u32, spare: Spare) -> Residence {
        let clips = shared.clips();
        let bytes = |is_whole: bool| {
            clips
                .iter()
                .filter(|(_, clip, _)| clip.streamed().is_none() == is_whole)
                .map(|(_, clip, _)| clip.bytes() as u64)
                .sum::<u64>()
        };
        let (loaded, lacking) = (bytes(true), bytes(false));
        let budget = (u64::from(budget_megabytes) * 1_000_000).saturating_sub(loaded);
        let room = (lacking > 0).then(spare).flatten().map_or(budget, |spare| spare.min(budget));
        let next = clips.into_iter().find(|(id, clip, _)| {
            clip.streamed().is_some() && clip.bytes() as u64 <= room && !self.failed.contains(id)
        });
        if let Some((id, clip, source)) = &next {
            match source.start(usize::MAX) {
                Ok(tracks) => _ = clip.rest.as_ref().map(|rest| rest.whole.set(tracks)),
                Err(error) => {
                    self.failed.insert(*id);
                    shared.note_trouble(source, &error);
                }
            }
        }
        let (all, is_loading) = (loaded + lacking, next.is_some());
        Residence {
            megabytes: all.div_ceil(1_000_000),
            per_cent: (100 * loaded).checked_div(all).unwrap_or(100),
            is_loading,
            late_notes: 0,
        }
    }

    fn new_trouble(&mut self, shared: &Shared) -> Option<String> {
        shared.take_trouble().filter(|trouble| self.last_trouble.replace(trouble.clone()).as_ref() != Some(trouble))
    }
}
