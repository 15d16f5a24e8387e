//! A MIDI file to play along with, apart from any song.

use std::sync::Arc;

use super::score::Score;
use super::sound::Sound;

#[derive(Clone, Debug, PartialEq)]
pub struct Backing {
    pub score: Arc<Score>,
    /// What plays it, in place of the player's own sound.
    pub sound: Option<Sound>,
}

impl Backing {
    pub fn of_notes(score: Score, sound: Option<Sound>) -> Self {
        Self { score: Arc::new(score), sound }
    }
}
