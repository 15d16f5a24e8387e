//! Reads samples, on as many threads as there are processors.

use std::collections::HashMap;

use std::fs::File;
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::sync::{Arc, Weak, mpsc};
use std::thread;

use anyhow::{Result, anyhow, bail, ensure};

use super::source::Source;
use super::streamer::Streamer;
use crate::engine::samples::{Clip, PAGE};
use crate::formats::audio::Layout;
use crate::formats::sample;
use crate::formats::sfz::built_in;
use crate::formats::soundfont::SoundFont;
use crate::library::files::{self, Stamp};

/// Of one instrument, both in its files and in memory.
const LIMIT: u64 = 16 << 30;
const MOST_THREADS: usize = 8;
/// An instrument is streamed if it has more than this in sound files, or in a SoundFont, which is quicker to read.
const STREAMED_FROM: [u64; 2] = [16 << 20, 64 << 20];
/// What stays in memory past the latest place where a note can begin.
const FIRST_PAGES: usize = 2;

/// Is told what is loading, and how much of it is done. Returns whether it is still wanted.
pub type Progress = Box<dyn FnMut(&str, f32) -> bool + Send>;

/// Something else was chosen meanwhile.
#[derive(Debug, thiserror::Error)]
#[error("it is no longer wanted")]
pub struct Superseded;

#[derive(Clone, Copy)]
pub enum Origin<'a> {
    File(&'a Path),
    Font(&'a Path, &'a SoundFont, usize),
    /// One that SFZ has built in.
    Wave(&'a str),
}

type Key = (PathBuf, Stamp, usize);

#[derive(Default)]
pub struct Clips {
    known: HashMap<Key, Weak<Clip>>,
    pub progress: Option<Progress>,
    /// Without one, every sample is loaded whole.
    pub streamer: Option<Streamer>,
}

impl Origin<'_> {
    /// With its size in the file.
    fn key(self) -> (Key, u64) {
        match self {
            Self::File(path) => {
                ((path.to_owned(), files::stamp(path), usize::MAX), files::stamp(path).map_or(0, |(_, size)| size))
            }
            Self::Font(path, font, sample) => ((path.to_owned(), files::stamp(path), sample), font.bytes_of(sample)),
            Self::Wave(name) => ((name.into(), None, 0), 0),
        }
    }

    fn read(self) -> Result<Clip> {
        match self {
            Self::File(path) if !path.exists() => bail!("the sample {} is missing", path.display()),
            Self::File(path) => files::load(path, sample::FILE_LIMIT, sample::parse),
            Self::Font(path, font, sample) => {
                let mut file = File::open(path)?;
                files::parsed(path, || font.clip(&mut file, sample))
            }
            Self::Wave(name) => built_in::clip(name).map_err(|problem| anyhow!(problem.message)),
        }
    }

    /// Only the first so many pages of it, if it is much longer and its file allows that.
    fn begin(self, streamer: &Streamer, pages: usize) -> Option<Arc<Clip>> {
        let (path, layout) = match self {
            Self::File(path) => (path, Layout::of(&mut File::open(path).ok()?)?),
            Self::Font(path, font, sample) => (path, font.layout(sample)?),
            Self::Wave(_) => return None,
        };
        let is_long = layout.frames / PAGE > pages.saturating_add(1) && (layout.frames as u64) < sample::FILE_LIMIT;
        is_long
            .then(|| streamer.clip(Source { path: path.to_owned(), stamp: files::stamp(path), layout }, pages).ok())?
    }
}

impl Clips {
    /// Each that does not load is `None`, and is added to `failures`. `starts` has the latest frame at which a note
    /// begins in each; without it they are loaded whole.
    pub fn load(
        &mut self,
        title: &str,
        origins: &[Origin],
        starts: Option<&[usize]>,
        failures: &mut Vec<String>,
    ) -> Result<Vec<Option<Arc<Clip>>>> {
        let too_large = || anyhow!("\"{title}\" has more than the limit of {} GB of samples", LIMIT >> 30);
        let keys = Vec::from_iter(origins.iter().map(|origin| origin.key()));
        let least = STREAMED_FROM[usize::from(matches!(origins.first(), Some(Origin::Font(..))))];
        let streamer = self.streamer.as_ref().filter(|_| keys.iter().map(|(_, size)| size).sum::<u64>() > least);
        let pages = |index: usize| {
            starts.filter(|_| streamer.is_some()).map(|starts| starts[index].div_ceil(PAGE) + FIRST_PAGES)
        };
        let known = |(index, (key, _)): (usize, &(Key, u64))| {
            let has_enough = |clip: &Arc<Clip>| {
                clip.streamed().is_none() || pages(index).is_some_and(|pages| pages <= clip.tracks[0].frames() / PAGE)
            };
            self.known.get(key).and_then(Weak::upgrade).filter(has_enough)
        };
        let mut clips = Vec::from_iter(keys.iter().enumerate().map(known));
        let load = |index: usize| {
            let begun = streamer.zip(pages(index)).and_then(|(streamer, pages)| origins[index].begin(streamer, pages));
            begun.map_or_else(|| origins[index].read().map(Arc::new), Ok)
        };
        let lacking = Vec::from_iter((0..origins.len()).filter(|&index| clips[index].is_none()));
        let total: u64 = lacking.iter().map(|&index| keys[index].1).sum();
        ensure!(total <= LIMIT, too_large());

        let (next, (sender, read)) = (AtomicUsize::new(0), mpsc::channel());
        let (mut done, mut memory, mut errors) = (0, 0, Vec::new());
        thread::scope(|scope| {
            for _ in 0..thread::available_parallelism().map_or(1, usize::from).min(MOST_THREADS).min(lacking.len()) {
                let (sender, next, lacking) = (sender.clone(), &next, &lacking);
                scope.spawn(move || {
                    let jobs = std::iter::from_fn(|| lacking.get(next.fetch_add(1, Relaxed)));
                    jobs.map(|&index| (index, load(index))).try_for_each(|clip| sender.send(clip)).ok()
                });
            }
            drop(sender);
            // Leaving early closes the channel, which stops the readers.
            for (index, clip) in read {
                done += keys[index].1;
                match clip {
                    Ok(clip) => {
                        memory += if clip.rest.is_none() { clip.bytes() as u64 } else { 0 };
                        ensure!(memory <= LIMIT, too_large());
                        clips[index] = Some(clip);
                    }
                    Err(error) => errors.push((index, format!("{error:#}"))),
                }
                ensure!(
                    self.progress.as_mut().is_none_or(|tell| tell(title, done as f32 / total.max(1) as f32)),
                    Superseded
                );
            }
            Ok(())
        })?;
        errors.sort();
        failures.extend(errors.into_iter().map(|(_, error)| error));
        self.known.retain(|_, clip| clip.strong_count() > 0);
        self.known.extend(
            keys.into_iter().zip(&clips).filter_map(|((key, _), clip)| Some((key, Arc::downgrade(clip.as_ref()?)))),
        );
        Ok(clips)
    }
}
