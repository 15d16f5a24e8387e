//! Fills the streams of one run from a song's files. It may wait for the disk, so it has a thread of its own in live play.
//!
//! ```text
//! file ─> rate and pitch ─┬─> speed ─> loop ─> the stream of one output
//! its other stems ────────┘
//! ```

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::Release};
use std::sync::mpsc::Sender;

use rtrb::{Producer, RingBuffer};

use super::Track;
use crate::dsp::Frame;
use crate::dsp::converter::Converter;
use crate::dsp::signal::{Mix, Signal};
use crate::dsp::stretch::Stretcher;
use crate::engine::transport::{CROSSFADE_SECONDS, Stream, Streams};
use crate::engine::{Course, OUTPUTS, Song};

/// How long the disk may stall before the backing has a gap.
const AHEAD_SECONDS: usize = 3;
const PIECE: usize = 2048;
/// A run begins once it has this much, which is more than any sound card's buffer.
const READY_FRAMES: u64 = 4 * PIECE as u64;

struct Lane {
    output: usize,
    /// Opened by the first filling, on the thread that does that.
    signal: Option<Box<dyn Signal + Send>>,
    stream: Producer<Frame>,
}

pub struct Feeder {
    song: Arc<Song>,
    course: Course,
    rate: u32,
    lanes: Vec<Lane>,
    written: u64,
    is_ready: Arc<AtomicBool>,
    troubles: Sender<String>,
}

impl Feeder {
    /// Touches no file yet.
    pub fn new(song: Arc<Song>, course: Course, rate: u32, troubles: Sender<String>) -> (Self, Streams) {
        let used = (0..OUTPUTS).filter(|&output| song.stems.iter().any(|stem| stem.output == output));
        let (lanes, each): (Vec<_>, _) = used
            .map(|output| {
                let (stream, frames) = RingBuffer::new(AHEAD_SECONDS * rate as usize);
                (Lane { output, signal: None, stream }, Stream::new(output, frames))
            })
            .unzip();
        let is_ready = Arc::new(AtomicBool::new(lanes.is_empty()));
        (
            Self { song, course, rate, lanes, written: 0, is_ready: is_ready.clone(), troubles },
            Streams { each, are_ready: is_ready },
        )
    }

    /// Whether the run is over, or has no sound files.
    pub fn is_done(&self) -> bool {
        self.lanes.iter().all(|lane| lane.stream.is_abandoned())
    }

    /// Adds a piece to every stream. Returns false if they are full.
    pub fn fill(&mut self) -> bool {
        let overlap = (CROSSFADE_SECONDS * f64::from(self.rate)) as u64;
        if self.is_done() || self.lanes.iter().any(|lane| lane.stream.slots() < PIECE.max(overlap as usize)) {
            return false;
        }
        let (pass, step) = (self.course.pass_at(self.written), self.course.step);
        let place = |seconds: f64| (seconds / step).round() as i64;
        let (at, left) = (place(pass.from) + (self.written - pass.first_frame) as i64, pass.end_frame - self.written);
        let mut frames =
            vec![[0.0; 2]; if left <= overlap { left } else { (left - overlap).min(PIECE as u64) } as usize];
        for lane in &mut self.lanes {
            let signal = lane.signal.get_or_insert_with(|| open(&self.song, lane.output, self.rate, &self.troubles));
            signal.read(at, &mut frames);
            // The crossfade ends where the loop begins again, so the first beat keeps its attack.
            if let Some([start, _]) = self.course.looped.filter(|_| left <= overlap) {
                let mut lead_in = frames.clone();
                signal.read(place(start) - left as i64, &mut lead_in);
                for (index, (frame, next)) in frames.iter_mut().zip(lead_in).enumerate() {
                    *frame =
                        [0, 1].map(|side| frame[side] + (next[side] - frame[side]) * (index + 1) as f32 / left as f32);
                }
            }
            _ = lane.stream.push_entire_slice(&frames);
        }
        self.written += frames.len() as u64;
        self.is_ready.store(self.written >= READY_FRAMES, Release);
        true
    }
}

/// The stems of one output, at the song's speed and pitch. Whatever is not needed is left out, so plain sound stays exact.
fn open(song: &Song, output: usize, rate: u32, troubles: &Sender<String>) -> Box<dyn Signal + Send> {
    let pitch = (f64::from(song.semitones) / 12.0).exp2();
    let stems = song.stems.iter().filter(|stem| stem.output == output).filter_map(|stem| {
        let track =
            Track::open(&stem.path).map_err(|error| troubles.send(format!("{error:#}"))).ok()?.telling(troubles);
        let step = pitch * f64::from(track.rate()) / f64::from(rate);
        let signal: Box<dyn Signal + Send> =
            if step == 1.0 { Box::new(track) } else { Box::new(Converter::new(track, step)) };
        Some((signal, stem.gain))
    });
    let mix = Mix::new(stems.collect());
    if song.speed == pitch { Box::new(mix) } else { Box::new(Stretcher::new(mix, song.speed / pitch, rate)) }
}
