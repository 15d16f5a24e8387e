//! What the conductor needs of the engine: runs through a song, and the scenes that those enter.

use std::sync::Arc;
use std::time::Instant;

use super::{Command, Entered, Link};
use crate::devices::lock;
use crate::engine::transport::{Entry, Moment, Playback};
use crate::engine::{Arrangement, Song};

/// How things stand at one moment.
pub struct Situation {
    /// Grows with each new engine.
    pub engine: u64,
    pub rate: Option<u32>,
    pub may_resume: bool,
    /// The scene that was entered last, whether it still plays, and its song.
    pub scene: usize,
    pub is_in_scene: bool,
    pub song: Option<Arc<Song>>,
}

/// The entries that the engine was sent since it last changed its scene in any other way.
#[derive(Default)]
pub struct Entries {
    sent: Vec<(u32, usize, Arc<Arrangement>)>,
    /// What the latest of them is for, unless it has been withdrawn.
    expected: Option<(Moment, Arc<Arrangement>)>,
    last_number: u32,
}

impl Entries {
    pub fn cancel(&mut self) {
        self.sent.clear();
        self.expected = None;
    }
}

impl Link {
    pub(in crate::devices::audio) fn situation(&self) -> Situation {
        let sending = lock(&self.sending);
        let (scene, is_in_scene) = (sending.set_list.position, sending.set_list.is_playing());
        let song = sending.set_list.scenes.get(scene).and_then(|scene| scene.song.clone());
        Situation {
            engine: sending.engines,
            rate: sending.rate(),
            may_resume: sending.may_resume,
            scene,
            is_in_scene,
            song,
        }
    }

    /// Does nothing if another engine has taken over.
    pub(in crate::devices::audio) fn start_run(&self, engine: u64, playback: Box<Playback>) {
        let mut sending = lock(&self.sending);
        if sending.engines == engine {
            sending.may_resume = true;
            sending.send(Instant::now(), Command::Play(Some(playback)));
        }
    }

    pub(in crate::devices::audio) fn stop_run(&self) {
        lock(&self.sending).send(Instant::now(), Command::Play(None));
        self.expect_entry(None);
    }

    pub(in crate::devices::audio) fn stop_leading(&self) {
        lock(&self.sending).send(Instant::now(), Command::StopLeading);
    }

    /// Ends the file that `--play` names. Returns whether that was playing.
    pub(in crate::devices::audio) fn stop_file(&self) -> bool {
        let was_playing = self.readings().file_seconds.is_some();
        if was_playing {
            self.meters.note_file_seconds(None);
            lock(&self.sending).send(Instant::now(), Command::StopFile);
        }
        was_playing
    }

    /// What is playing, to play a MIDI file that has no font.
    pub(in crate::devices::audio) fn arrangement(&self) -> Arrangement {
        lock(&self.sending).arrangement.clone()
    }

    /// Has the engine enter a scene at a moment of a run, in place of any other such entry.
    pub(in crate::devices::audio) fn expect_entry(&self, wanted: Option<(Moment, usize)>) {
        let mut sending = lock(&self.sending);
        let wanted = wanted.and_then(|(at, scene)| Some((at, scene, sending.set_list.scenes.get(scene)?.clone())));
        let Some((at, index, arrangement)) = wanted else {
            return sending
                .entries
                .expected
                .take()
                .into_iter()
                .for_each(|_| sending.send(Instant::now(), Command::Entry(0, None)));
        };
        if sending
            .entries
            .expected
            .as_ref()
            .is_some_and(|(then, other)| *then == at && Arc::ptr_eq(other, &arrangement))
        {
            return;
        }
        let mut built = sending.set_list.take_built(&arrangement);
        if built.is_none() {
            sending = self.build(sending, arrangement.clone());
            built = sending.set_list.take_built(&arrangement);
        }
        let Some(scene) = built else { return };
        sending.entries.last_number += 1;
        let number = sending.entries.last_number;
        sending.entries.sent.push((number, index, arrangement.clone()));
        sending.entries.expected = Some((at, arrangement));
        sending.send(Instant::now(), Command::Entry(number, Some(Entry { at, scene })));
    }

    /// Follows the engine into a scene that a run has entered. That counts as the latest choice.
    pub(in crate::devices::audio) fn follow_entry(&self) -> Option<Entered> {
        let (number, mut sending) = (self.meters.entry(), lock(&self.sending));
        let place = sending.entries.sent.iter().position(|(sent, ..)| *sent == number)?;
        let (_, scene, arrangement) = sending.entries.sent.drain(..=place).next_back()?;
        let has_later = !sending.entries.sent.is_empty();
        sending.entries.expected.take_if(|_| !has_later);
        // The list may have been edited after the entry was built.
        if sending.set_list.scenes.get(scene).is_some_and(|now| !now.sounds_like(&arrangement)) {
            drop(sending);
            return self.go_to(scene);
        }
        sending.note_scene(scene, &arrangement);
        sending.playing = sending.take_ticket();
        Some(Entered { scene, ticket: sending.playing })
    }
}
