//! Writes the output to a WAV file on a thread of its own.

use std::fs::{self, File};
use std::path::{Path, PathBuf};
use std::sync::mpsc::{self, Receiver, TryRecvError};
use std::thread::{self, JoinHandle};
use std::time::{Duration, Instant};

use anyhow::{Context, Result};

use super::link::{Link, RecordQueue};
use crate::devices::{Notifier, spawn};
use crate::formats::wav::Depth;
use crate::library::wav_writer::WavWriter;
use crate::library::{files, output};

/// The header is brought up to date this often, so a kill loses no more than this.
const INTERVAL: Duration = Duration::from_millis(100);
/// After a stop, how long the engine gets to hand over its last frames.
const GRACE: Duration = Duration::from_millis(300);

#[derive(Debug)]
pub enum RecorderNews {
    /// A file is complete. Recording goes on in another if the sample rate has changed.
    Saved { path: PathBuf, seconds: f64, lost_seconds: f64 },
    /// Recording has stopped. What was written so far still plays.
    Failed(String),
}

pub struct Recorder {
    link: Link,
    thread: JoinHandle<()>,
    earlier_take: Option<PathBuf>,
}

impl Recorder {
    /// Creates the file at once, so that a bad path is told before anything is played.
    pub fn start(link: &Link, path: &Path, tell: Notifier<RecorderNews>) -> Result<Self> {
        let earlier_take = output::move_aside(path)
            .with_context(|| format!("cannot move the last take in {} aside", path.display()))?;
        let file = File::create(path).with_context(|| format!("cannot record to {}", path.display()))?;
        let (sender, tapes) = mpsc::channel();
        let (thread_link, mut path) = (link.clone(), path.to_owned());
        let thread = spawn("recorder", move || {
            if let Err(error) = record(&thread_link, file, &mut path, &tapes, &tell) {
                tell(RecorderNews::Failed(format!("recording to {} stopped: {error}", path.display())));
            }
        });
        link.record(Some(sender));
        Ok(Self { link: link.clone(), thread, earlier_take })
    }

    /// Where the file that was in the way has gone.
    pub fn earlier_take(&self) -> Option<&Path> {
        self.earlier_take.as_deref()
    }

    /// The thread ends when the file is complete.
    pub fn stop(self) -> JoinHandle<()> {
        self.link.record(None);
        self.thread
    }
}

fn record(
    link: &Link,
    file: File,
    path: &mut PathBuf,
    tapes: &Receiver<RecordQueue>,
    tell: &Notifier<RecorderNews>,
) -> std::io::Result<()> {
    let Ok(mut tape) = tapes.recv() else { return WavWriter::new(file, 48_000, Depth::Float, None)?.flush() };
    let mut writer = WavWriter::new(file, tape.rate, Depth::Float, None)?;
    let mut stopped_at = None;
    loop {
        let next = tapes.try_recv();
        if matches!(next, Err(TryRecvError::Disconnected)) {
            stopped_at.get_or_insert_with(Instant::now);
        }
        let over = stopped_at.is_some_and(|time| tape.frames.is_abandoned() || time.elapsed() > GRACE);
        if let Ok(chunk) = tape.frames.read_chunk(tape.frames.slots()) {
            let (first, second) = chunk.as_slices();
            writer.write(first)?;
            writer.write(second)?;
            chunk.commit_all();
        }
        writer.flush()?;

        let new_rate = next.as_ref().ok().map(|next| next.rate).filter(|&rate| rate != tape.rate);
        if over || new_rate.is_some() {
            let [seconds, lost_seconds] =
                [writer.frames(), link.meters.take_unrecorded()].map(|frames| frames as f64 / f64::from(tape.rate));
            tell(RecorderNews::Saved { path: path.clone(), seconds, lost_seconds });
        }
        if let Some(rate) = new_rate {
            let folder = fs::canonicalize(&path)?.parent().map(Path::to_owned).unwrap_or_default();
            *path = files::vacant_paths(&folder, &files::stem(path), "wav").next().unwrap_or_default();
            writer = WavWriter::new(File::create_new(&path)?, rate, Depth::Float, None)?;
        }
        match next {
            Ok(next) => tape = next,
            Err(_) if over => return Ok(()),
            Err(_) => thread::sleep(if stopped_at.is_some() { INTERVAL / 10 } else { INTERVAL }),
        }
    }
}
