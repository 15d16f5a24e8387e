//! A song's sound files: their lengths, their waveforms, and their sound as a run needs it.

mod feeder;

use std::fs::File;
use std::path::{Path, PathBuf};
use std::sync::mpsc::Sender;

use anyhow::{Context, Result, bail};

pub use self::feeder::Feeder;
use super::files;
use crate::dsp::Frame;
use crate::dsp::signal::Signal;
use crate::engine::samples::Clip;
use crate::formats::sample;
use crate::formats::track::{Container, TrackReader};
use crate::panics::contain;

pub const WAVEFORM_STEPS: usize = 1200;
pub const MIDI_EXTENSIONS: [&str; 5] = ["mid", "midi", "kar", "rmi", "smf"];

/// By how it begins, or else by its name.
pub fn is_midi(path: &Path) -> bool {
    let head = files::head(path);
    head.starts_with(b"MThd")
        || head.get(8..12) == Some(b"RMID")
        || (files::has_extension(path, &MIDI_EXTENSIONS) && Container::of(&head).is_err())
}

enum Source {
    Stream(Box<TrackReader>),
    /// A rare kind of WAV or AIFF that only the sampler's readers know, and that is read whole.
    Whole(Clip),
    /// What is left of a file whose decoder has panicked.
    Silence,
}

pub struct Track {
    path: PathBuf,
    source: Source,
    /// Gets what is found wrong with the file while it is read, once.
    troubles: Option<Sender<String>>,
}

impl Track {
    pub fn open(path: &Path) -> Result<Self> {
        if !path.is_file() {
            bail!("the backing {} is missing", path.display());
        }
        let file = File::open(path).with_context(|| format!("cannot read {}", path.display()))?;
        let source = match files::parsed(path, || TrackReader::open(file)) {
            Ok(reader) => Source::Stream(Box::new(reader)),
            Err(error) if matches!(sample::extension(&files::head(path)), Some("wav" | "aiff")) => {
                Source::Whole(files::load(path, sample::FILE_LIMIT, sample::parse).map_err(|_| error)?)
            }
            Err(error) => return Err(error),
        };
        Ok(Self { path: path.into(), source, troubles: None })
    }

    pub fn telling(self, troubles: &Sender<String>) -> Self {
        Self { troubles: Some(troubles.clone()), ..self }
    }

    pub fn rate(&self) -> u32 {
        match &self.source {
            Source::Stream(reader) => reader.rate(),
            Source::Whole(clip) => clip.rate,
            Source::Silence => 48_000,
        }
    }

    pub fn seconds(self) -> f64 {
        match self.source {
            Source::Stream(reader) => contain(|| reader.seconds()).unwrap_or(0.0),
            Source::Whole(clip) => clip.frames() as f64 / f64::from(clip.rate),
            Source::Silence => 0.0,
        }
    }
}

impl Signal for Track {
    fn read(&mut self, at: i64, out: &mut [Frame]) {
        out.fill([0.0; 2]);
        let trouble = match &mut self.source {
            Source::Stream(reader) => contain(|| reader.read(at, out)).map(|()| reader.take_trouble()),
            Source::Whole(clip) => {
                let (from, to) =
                    (at.clamp(0, clip.frames() as i64), (at + out.len() as i64).clamp(0, clip.frames() as i64));
                let mut samples = vec![0.0; (to - from) as usize];
                for side in 0..2 {
                    clip.tracks[side % clip.tracks.len()].copy(from as usize, &mut samples);
                    out.iter_mut()
                        .skip((from - at) as usize)
                        .zip(&samples)
                        .for_each(|(frame, sample)| frame[side] = *sample);
                }
                return;
            }
            Source::Silence => return,
        };
        let trouble = trouble.unwrap_or_else(|| {
            self.source = Source::Silence;
            Some("it cannot be decoded any further".into())
        });
        if let Some((trouble, troubles)) = trouble.and_then(|trouble| Some((trouble, self.troubles.take()?))) {
            _ = troubles.send(format!("{}: {trouble}; the rest plays", self.path.display()));
        }
    }
}

/// The loudness of some files in equal steps of time, from 0 to 1. `None` once it is no longer `wanted`.
pub fn waveform(
    paths: &[PathBuf],
    seconds: f64,
    troubles: &Sender<String>,
    wanted: impl Fn() -> bool,
) -> Option<Vec<f32>> {
    let (mut powers, mut frames) = (vec![0.0; WAVEFORM_STEPS], vec![[0.0; 2]; 4096]);
    for mut track in paths.iter().filter_map(|path| Track::open(path).ok()).map(|track| track.telling(troubles)) {
        let edge = {
            let length = seconds * f64::from(track.rate());
            move |step: usize| (length * step as f64 / WAVEFORM_STEPS as f64) as i64
        };
        for (step, power) in powers.iter_mut().enumerate() {
            for at in (edge(step)..edge(step + 1)).step_by(frames.len()) {
                let piece = &mut frames[..(edge(step + 1) - at).min(4096) as usize];
                track.read(at, piece);
                *power += piece.as_flattened().iter().map(|sample| sample * sample).sum::<f32>()
                    / (edge(step + 1) - edge(step)) as f32;
            }
            wanted().then_some(())?;
        }
    }
    Some(levels_of(powers))
}

/// Amplitudes, with the largest as 1.
pub fn levels_of(powers: Vec<f32>) -> Vec<f32> {
    let loudest = powers.iter().copied().fold(1e-12, f32::max);
    powers.into_iter().map(|power| (power / loudest).sqrt()).collect()
}
