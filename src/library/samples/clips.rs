//! Reads samples, on as many threads as there are processors.

use std::collections::HashMap;
use std::f32::consts::TAU;
use std::fs::File;
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::sync::{Arc, Weak, mpsc};
use std::thread;

use anyhow::{Result, anyhow, bail, ensure};

use crate::engine::samples::{Clip, Track};
use crate::formats::sample;
use crate::formats::soundfont::SoundFont;
use crate::library::files::{self, Stamp};

/// Of one instrument, both in its files and in memory.
const LIMIT: u64 = 16 << 30;
const MOST_THREADS: usize = 8;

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
            Self::Wave(name) => wave(name),
        }
    }
}

/// One cycle of 256 samples, at the rate that makes it middle C.
fn wave(name: &str) -> Result<Clip> {
    const LENGTH: usize = 256;
    let weight: fn(f32) -> f32 = match name {
        "sine" => |harmonic| f32::from(harmonic == 1.0),
        "saw" => |harmonic| 0.55 / harmonic,
        "square" => |harmonic| harmonic % 2.0 / harmonic,
        "tri" | "triangle" => |harmonic| 0.8 * (TAU * harmonic / 4.0).sin() / (harmonic * harmonic),
        _ => bail!("the built-in sample *{name} is not supported"),
    };
    let sample =
        |i: usize| (1..96u8).map(f32::from).map(|k| weight(k) * (TAU * k * i as f32 / LENGTH as f32).sin()).sum();
    Ok(Clip {
        tracks: vec![Track::Float((0..LENGTH).map(sample).collect())],
        rate: 66_976,
        root: None,
        looped: Some(0..LENGTH),
    })
}

impl Clips {
    /// Each that does not load is `None`, and is added to `failures`.
    pub fn load(
        &mut self,
        title: &str,
        origins: &[Origin],
        failures: &mut Vec<String>,
    ) -> Result<Vec<Option<Arc<Clip>>>> {
        let too_large = || anyhow!("\"{title}\" has more than the limit of {} GB of samples", LIMIT >> 30);
        let keys = Vec::from_iter(origins.iter().map(|origin| origin.key()));
        let mut clips = Vec::from_iter(keys.iter().map(|(key, _)| self.known.get(key).and_then(Weak::upgrade)));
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
                    jobs.map(|&index| (index, origins[index].read())).try_for_each(|clip| sender.send(clip)).ok()
                });
            }
            drop(sender);
            // Leaving early closes the channel, which stops the readers.
            for (index, clip) in read {
                done += keys[index].1;
                match clip {
                    Ok(clip) => {
                        memory += clip.bytes() as u64;
                        ensure!(memory <= LIMIT, too_large());
                        clips[index] = Some(Arc::new(clip));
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
