//! Starting and stopping the playing scene's backing file.

use std::time::Instant;

use super::{Command, Link, Track};
use crate::devices::lock;

impl Link {
    /// Plays it from its start, in place of any file that plays. Returns whether the scene has one.
    pub fn start_backing(&self, time: Instant) -> bool {
        loop {
            let sending = lock(&self.sending);
            let (Some(backing), rate) = (sending.arrangement.backing.clone(), sending.rate()) else { return false };
            drop(sending);
            let track = rate.map(|rate| Track::new(&backing, true, rate, 0.0));
            let mut sending = lock(&self.sending);
            if sending.rate() == rate {
                let old = sending.file.replace((backing, true));
                self.meters.note_file_seconds(Some(0.0));
                sending.send(time, Command::Cue(track));
                drop((sending, old));
                return true;
            }
        }
    }

    /// Returns whether a file was playing.
    pub fn stop_backing(&self, time: Instant) -> bool {
        let (mut sending, was_playing) = (lock(&self.sending), self.readings().file_seconds.is_some());
        self.meters.note_file_seconds(None);
        sending.send(time, Command::Cue(None));
        was_playing
    }
}
