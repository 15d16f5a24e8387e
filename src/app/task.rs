//! What the app has others do: the engine, the devices and the disk.

use std::path::PathBuf;
use std::sync::Arc;
use std::time::Instant;

use crate::devices::audio::Cue;
use crate::engine::{Event, Tuning};
use crate::formats::mappings::{Mappings, Target};
use crate::formats::midi_file::Timed;
use crate::formats::set_list::{ProgramSelect, SetList};
use crate::formats::settings::{AudioSettings, MidiSettings, Settings};
use crate::formats::stage::Bookmark;
use crate::library::scenes::Plan;
use crate::patch::{MasterSetting, Param, Patch};

#[derive(Debug, PartialEq)]
pub enum Task {
    Play(Instant, Event),
    Sound(SoundChange),
    Transport(Cue),
    Tune(Box<Tuning>),
    Audio(AudioSettings),
    ListOutputs,
    /// In megabytes.
    SampleMemory(u32),
    Midi(MidiSettings),
    Master(MasterSetting, f32),
    Learn(Option<Target>),
    /// The mappings of each scene.
    MapScenes(Vec<Mappings>),
    MonitorMidi(bool),
    /// Channels from 1, each with its program.
    SendPrograms(Vec<(u8, ProgramSelect)>),
    /// Starts recording to a file, or with `None` stops.
    Record(Option<PathBuf>),
    Store(DiskTask),
    Quit,
}

/// Changes must reach the engine in order, and some take a while. A patch comes with the folder that its paths are from.
#[derive(Debug, PartialEq)]
pub enum SoundChange {
    Load(Box<Patch>, Option<PathBuf>),
    /// `Waves` and `Set` act on the zone that has the focus.
    Waves(Box<Patch>, Option<PathBuf>),
    Set(Param, f32),
    SetList {
        plan: Arc<Plan>,
        /// Whether the playing scene takes up its zones' new settings under held notes.
        follow: bool,
        /// Whether files have changed, so that every sound must be loaded again.
        afresh: bool,
    },
    Level(usize, f32),
    Enter(usize),
    /// Builds the playing scene anew, unless a controller has left it meanwhile.
    Reenter(usize),
    Focus(usize),
}

/// Work on the disk that nobody should wait for.
#[derive(Debug, PartialEq)]
pub enum DiskTask {
    Draft {
        address: String,
        patch: Option<Box<Patch>>,
    },
    /// The preset that is playing: to be resumed at the next start, and reloaded if its file changes.
    Follow {
        address: String,
        path: Option<PathBuf>,
        changes: u64,
    },
    ListDraft {
        address: String,
        list: Option<Box<SetList>>,
    },
    /// The set list that is open: to be resumed, and reloaded if its file changes.
    Bookmark(Bookmark),
    /// Its backing files and its charts, to be loaded again if they change, come or go.
    WatchSongFiles(Vec<PathBuf>),
    /// Those before a change and those after it. Only the difference is stored.
    Settings(Box<[Settings; 2]>),
    Capture {
        name: String,
        messages: Vec<Timed>,
    },
}
