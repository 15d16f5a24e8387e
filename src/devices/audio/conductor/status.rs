//! Where the song is, for the player.

use std::sync::Arc;

use crate::engine::Song;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Motion {
    #[default]
    Stopped,
    Paused,
    Running,
}

/// Its times are seconds into the song's files.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct TransportStatus {
    pub song: Option<Arc<Song>>,
    pub motion: Motion,
    pub seconds: f64,
    pub looped: Option<[f64; 2]>,
    /// The start of a loop whose end is yet to be marked.
    pub mark: Option<f64>,
    /// Levels from 0 to 1, in equal steps from time 0 to the song's end.
    pub waveform: Option<Arc<[f32]>>,
}

impl TransportStatus {
    /// From 1, and lower before that.
    pub fn bar(&self) -> Option<i32> {
        Some(self.song.as_ref()?.grid.bar_at(self.seconds).floor() as i32)
    }

    /// By the clock, at the song's speed.
    pub fn seconds_left(&self) -> Option<f64> {
        let song = self.song.as_ref()?;
        Some((song.end? - self.seconds).max(0.0) / song.speed)
    }
}
