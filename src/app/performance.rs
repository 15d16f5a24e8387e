//! What is played through a front end, and the keeping of it: the latch, taps, the capture and the recording.

mod capture;

use std::path::Path;
use std::time::{Duration, Instant};

use midly::MidiMessage;

use self::capture::Capture;
use super::outbox::Outbox;
use super::task::{DiskTask, Task};
use super::update::Update;
use crate::devices::audio::RecorderEvent;
use crate::engine::{Decoded, Decoder, Event, Message, Port, SystemMessage};
use crate::library::{Folder, files};
use crate::patch::{Master, MasterSetting};

/// Taps further apart than this begin a new count.
const SLOWEST_TAP: Duration = Duration::from_millis(3100);
const TAPS_AVERAGED: usize = 5;

pub struct Performance {
    decoder: Decoder,
    is_latched: bool,
    taps: Vec<Instant>,
    capture: Capture,
    /// The master's transposition, as the capture has it.
    semitones: f32,
    recording_since: Option<Instant>,
}

impl Default for Performance {
    fn default() -> Self {
        let (is_latched, taps, capture, semitones, recording_since) = Default::default();
        Self { decoder: Decoder::new(Port::KEYS, false), is_latched, taps, capture, semitones, recording_since }
    }
}

impl Performance {
    pub fn is_latched(&self) -> bool {
        self.is_latched
    }

    /// Whole seconds, while a recording runs.
    pub fn recorded_seconds(&self, now: Instant) -> Option<u64> {
        self.recording_since.map(|since| (now - since).as_secs())
    }

    /// Goes by way of MIDI, so that the capture gets exactly what the engine does.
    pub(super) fn play(&mut self, time: Instant, message: MidiMessage, out: &mut Outbox) {
        self.capture(time, Message::Channel(0, message));
        self.decoder.decode(Message::Channel(0, message), &mut |decoded| {
            if let Decoded::Event(event) = decoded {
                out.task(Task::Play(time, event));
            }
        });
        if let MidiMessage::NoteOn { key, vel } = message
            && vel > 0
        {
            out.update(Update::KeyPlayed(key.as_int()));
        }
    }

    pub(super) fn toggle_latch(&mut self, now: Instant, out: &mut Outbox) {
        self.is_latched = !self.is_latched;
        out.task(Task::Play(now, Event::Latch(self.is_latched)));
    }

    /// The tempo of the latest taps, from the second tap on.
    pub(super) fn tap(&mut self, now: Instant) -> Option<f32> {
        let taps = &mut self.taps;
        if taps.last().is_some_and(|&last| now - last > SLOWEST_TAP) {
            taps.clear();
        }
        taps.drain(..taps.len().saturating_sub(TAPS_AVERAGED - 1));
        taps.push(now);
        (taps.len() > 1).then(|| 60.0 * (taps.len() - 1) as f32 / (now - taps[0]).as_secs_f32())
    }

    pub(super) fn capture(&mut self, time: Instant, message: Message) {
        self.capture.add(time, message);
    }

    /// Captures a new transposition as a master tuning, so that the file plays back in the key that was heard.
    pub(super) fn follow_master(&mut self, now: Instant, master: &Master) {
        let semitones = master[MasterSetting::Transpose];
        if std::mem::replace(&mut self.semitones, semitones) != semitones {
            self.capture(now, Message::System(SystemMessage::CoarseTuning(semitones)));
        }
    }

    pub(super) fn keep_capture(&mut self, now: Instant, name: &str, out: &mut Outbox) {
        match self.capture.take(now) {
            Some(messages) => out.store(DiskTask::Capture { name: name.into(), messages }),
            None => out.inform("Nothing was played in the last ten minutes"),
        }
    }

    pub(super) fn toggle_recording(&mut self, folder: &Folder, name: &str, out: &mut Outbox) {
        let was_recording = self.recording_since.take().is_some();
        out.task(Task::Record(if was_recording {
            None
        } else {
            files::vacant_paths(&folder.recordings(), name, "wav").next()
        }));
    }

    pub(super) fn begin_recording(&mut self, now: Instant, path: &Path, out: &mut Outbox) {
        self.recording_since = Some(now);
        out.inform(format!("Recording to {}", path.display()));
    }

    pub(super) fn follow_recorder(&mut self, event: RecorderEvent, out: &mut Outbox) {
        match event {
            RecorderEvent::Saved { path, seconds, lost_seconds, next } => {
                let sequel = next.map(|next| format!("; it goes on in {}", next.display())).unwrap_or_default();
                out.inform(format!("Recorded {seconds:.1} s to {}{sequel}", path.display()));
                if lost_seconds > 0.0 {
                    out.warn(format!("{} lacks {lost_seconds:.1} s, because the disk was too slow", path.display()));
                }
            }
            RecorderEvent::Failed(why) => {
                self.recording_since = None;
                out.task(Task::Record(None));
                out.warn(why);
            }
        }
    }
}
