//! Writes the output to a WAV file on a thread of its own.

use std::fs::{self, File};
use std::io;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::mpsc::{self, Receiver, TryRecvError};
use std::thread::{self, JoinHandle};
use std::time::{Duration, Instant};

use anyhow::{Context, Result};

use super::link::{Link, RecordQueue};
use super::meters::Meters;
use crate::devices::{Notifier, spawn};
use crate::dsp::Frame;
use crate::formats::wav::Depth;
use crate::library::wav_writer::WavWriter;
use crate::library::{files, output};
use crate::panics::contain;

/// The header is brought up to date this often, so a kill loses no more than this.
const INTERVAL: Duration = Duration::from_millis(100);
/// After a stop, how long the engine gets to hand over its last frames.
const GRACE: Duration = Duration::from_millis(300);

#[derive(Debug)]
pub enum RecorderEvent {
    /// A file is complete. Recording goes on in the `next` if this one is full, or the sample rate has changed.
    Saved { path: PathBuf, seconds: f64, lost_seconds: f64, next: Option<PathBuf> },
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
    pub fn start(link: &Link, path: &Path, tell: Notifier<RecorderEvent>) -> Result<Self> {
        let earlier_take = output::move_aside(path)
            .with_context(|| format!("cannot move the last take in {} aside", path.display()))?;
        let file = File::create(path).with_context(|| format!("cannot record to {}", path.display()))?;
        let (sender, tapes) = mpsc::channel();
        let (meters, path) = (link.meters.clone(), path.to_owned());
        let thread = spawn("recorder", move || {
            let mut take = Take { path, most_frames: Depth::Float.most_frames(), meters, tell };
            let outcome = contain(|| take.record(file, &tapes)).unwrap_or(Err(io::Error::other("keywave met a bug")));
            if let Err(error) = outcome {
                (take.tell)(RecorderEvent::Failed(format!("recording to {} stopped: {error}", take.path.display())));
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

/// One recording, in as many files as it needs.
struct Take {
    /// The file that is being written.
    path: PathBuf,
    /// To a file.
    most_frames: u64,
    meters: Arc<Meters>,
    tell: Notifier<RecorderEvent>,
}

impl Take {
    fn record(&mut self, file: File, tapes: &Receiver<RecordQueue>) -> io::Result<()> {
        let Ok(mut tape) = tapes.recv() else { return WavWriter::new(file, 48_000, Depth::Float, None)?.flush() };
        let mut writer = WavWriter::new(file, tape.rate, Depth::Float, None)?;
        let (first_name, mut stopped_at) = (files::stem(&self.path), None);
        loop {
            let next = tapes.try_recv();
            if matches!(next, Err(TryRecvError::Disconnected)) {
                stopped_at.get_or_insert_with(Instant::now);
            }
            let is_over = stopped_at.is_some_and(|time| tape.frames.is_abandoned() || time.elapsed() > GRACE);
            let frames: Vec<Frame> = tape.frames.read_chunk(tape.frames.slots()).into_iter().flatten().collect();
            let mut rest = &frames[..];
            while let Some((fitting, more @ [_, ..])) =
                rest.split_at_checked((self.most_frames - writer.frames()) as usize)
            {
                writer.write(fitting)?;
                (writer, rest) = (self.next_file(writer, &first_name, tape.rate)?, more);
            }
            writer.write(rest)?;
            writer.flush()?;
            match next {
                Ok(next) if next.rate == tape.rate => tape = next,
                Ok(next) => (writer, tape) = (self.next_file(writer, &first_name, next.rate)?, next),
                Err(_) if is_over => {
                    self.tell_saved(&writer, None);
                    return Ok(());
                }
                Err(_) => thread::sleep(if stopped_at.is_some() { INTERVAL / 10 } else { INTERVAL }),
            }
        }
    }

    /// Completes a file, and begins the next one beside it.
    fn next_file(&mut self, mut last: WavWriter, first_name: &str, rate: u32) -> io::Result<WavWriter> {
        last.flush()?;
        let folder = fs::canonicalize(&self.path)?.parent().map(Path::to_owned).unwrap_or_default();
        let path = files::vacant_paths(&folder, first_name, "wav").next().unwrap_or_default();
        self.tell_saved(&last, Some(path.clone()));
        self.path = path;
        WavWriter::new(File::create_new(&self.path)?, rate, Depth::Float, None)
    }

    fn tell_saved(&self, writer: &WavWriter, next: Option<PathBuf>) {
        let [seconds, lost_seconds] =
            [writer.frames(), self.meters.take_unrecorded()].map(|frames| frames as f64 / f64::from(writer.rate()));
        (self.tell)(RecorderEvent::Saved { path: self.path.clone(), seconds, lost_seconds, next });
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_full_file_is_followed_by_another_and_no_frame_is_lost_between_them() {
        let (root, (sender, tapes), (mut engine, frames)) =
            (tempfile::TempDir::new().unwrap(), mpsc::channel(), rtrb::RingBuffer::new(2500));
        (0..2500).for_each(|frame| engine.push([frame as f32 / 4096.0; 2]).unwrap());
        sender.send(RecordQueue { rate: 8000, frames }).unwrap();
        drop((sender, engine));
        let path = root.path().join("gig.wav");
        let file = File::create(&path).unwrap();
        Take { path, most_frames: 1000, meters: Arc::default(), tell: Arc::new(drop) }.record(file, &tapes).unwrap();

        let parts = ["gig.wav", "gig 2.wav", "gig 3.wav"].map(|name| {
            let samples = hound::WavReader::open(root.path().join(name)).unwrap().into_samples::<f32>();
            Vec::from_iter(samples.step_by(2).map(|sample| (4096.0 * sample.unwrap()) as u32))
        });
        assert_eq!(parts.each_ref().map(Vec::len), [1000, 1000, 500]);
        assert!(parts.concat().into_iter().eq(0..2500));
    }
}
