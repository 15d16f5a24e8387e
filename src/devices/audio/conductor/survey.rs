//! Works out waveforms in the background. Reading a file through also finds its damage before the night.

use std::path::PathBuf;
use std::sync::mpsc::Sender;
use std::sync::{Arc, OnceLock};

use crate::devices::spawn;
use crate::engine::{Event, Song};
use crate::library::tracks::{self, WAVEFORM_STEPS};

const MOST_KEPT: usize = 256;

/// The files of a song and its end, and their waveform once that is known.
type Waveform = ((Vec<PathBuf>, f64), Arc<OnceLock<Arc<[f32]>>>);

pub struct Survey {
    /// Only the last can be unfinished.
    known: Vec<Waveform>,
    troubles: Sender<String>,
}

impl Survey {
    pub fn new(troubles: Sender<String>) -> Self {
        Self { known: Vec::new(), troubles }
    }

    /// Asking for another song's gives up the last, if that is unfinished.
    pub fn waveform(&mut self, song: &Arc<Song>) -> Option<Arc<[f32]>> {
        let key = (Vec::from_iter(song.stems.iter().map(|stem| stem.path.clone())), song.end?);
        if let Some((_, levels)) = self.known.iter().find(|(other, _)| *other == key) {
            return levels.get().cloned();
        }
        self.known.pop_if(|(_, levels)| levels.get().is_none());
        self.known.drain(..self.known.len().saturating_sub(MOST_KEPT));
        let (levels, (paths, end), song, troubles) =
            (Arc::new(OnceLock::new()), key.clone(), song.clone(), self.troubles.clone());
        let wanted = Arc::downgrade(&levels);
        spawn("waveform", move || {
            let found = if paths.is_empty() {
                Some(density(&song, end))
            } else {
                tracks::waveform(&paths, end, &troubles, || wanted.strong_count() > 0)
            };
            wanted.upgrade().zip(found).map(|(levels, found)| levels.set(found.into()))
        });
        self.known.push((key, levels));
        None
    }
}

/// How busy a MIDI file is. Each note counts for half a second.
fn density(song: &Song, end: f64) -> Vec<f32> {
    let (mut powers, step) =
        (vec![0.0; WAVEFORM_STEPS], |seconds: f64| (seconds / end * WAVEFORM_STEPS as f64) as usize);
    for &(seconds, event) in song.sequence.iter().flat_map(|sequence| &sequence.score.events) {
        if let Event::NoteOn { velocity, .. } = event {
            powers
                .iter_mut()
                .take(step(seconds + 0.5).saturating_add(1))
                .skip(step(seconds))
                .for_each(|power| *power += velocity * velocity);
        }
    }
    tracks::levels_of(powers)
}
