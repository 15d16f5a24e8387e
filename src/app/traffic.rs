//! All that passes between the app and the world.

use std::path::PathBuf;
use std::time::Instant;

use crate::devices::audio::{AudioState, Output, RecorderEvent};
use crate::devices::keys::{Input, KeyConfig};
use crate::devices::midi::MidiEvent;
use crate::engine::{Event, Tables, Tuning};
use crate::formats::mappings::{Mappings, Target};
use crate::formats::midi_file::Timed;
use crate::formats::set_list::{ProgramSelect, SetList};
use crate::formats::settings::{AudioSettings, MidiSettings, Settings};
use crate::formats::stage::Bookmark;
use crate::library::catalog::Catalog;
use crate::library::entry::Entry;
use crate::library::fonts::Fonts;
use crate::library::programs::Programs;
use crate::library::scenes::{Missing, Plan};
use crate::library::set_lists::Stored;
use crate::patch::{MasterSetting, Param, Patch};

/// Something that has happened outside.
#[derive(Debug)]
pub enum News {
    Input(Input),
    Audio(AudioState),
    Outputs(Vec<Output>),
    Midi(MidiEvent),
    Recorder(RecorderEvent),
    /// The engine has these tables now, in spite of these failures.
    Loaded(Tables, Vec<String>),
    /// What is on disk, as of the given number of our own changes to it.
    Catalog(u64, Catalog),
    Reopened(u64, Result<(Entry, Vec<String>), String>),
    Programs(Programs),
    /// The engine has the set list now, but for these things that are missing.
    SetListLoaded(Vec<Missing>),
    SetListReopened(Result<Stored, String>),
    Waves(Vec<String>),
    Fonts(Fonts),
    /// An instrument, and the share of its samples that are in memory.
    Loading(String, f32),
    Warning(String),
    /// A panic has been contained. This says where its report is.
    Bug(String),
    Done(Result<String, String>),
}

/// Something to be done outside.
#[derive(Debug, PartialEq)]
pub enum Effect {
    Play(Instant, Event),
    Sound(SoundChange),
    Backing(Cue),
    Tune(Box<Tuning>),
    Audio(AudioSettings),
    ListOutputs,
    Midi(MidiSettings),
    Master(MasterSetting, f32),
    Learn(Option<Target>),
    /// Those of each scene.
    MapScenes(Vec<Mappings>),
    Monitor(bool),
    /// Channels from 1, each with its program.
    SendPrograms(Vec<(u8, ProgramSelect)>),
    Keys(KeyConfig),
    ToggleKeyWindow,
    Record(Option<PathBuf>),
    Store(DiskTask),
    Quit,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Cue {
    Start,
    Stop,
    Toggle,
}

/// These must reach the engine in order, and some take a while. Paths are relative to the folder given.
#[derive(Debug, PartialEq)]
pub enum SoundChange {
    Load(Box<Patch>, Option<PathBuf>),
    /// These two act on the zone that has the focus.
    Waves(Box<Patch>, Option<PathBuf>),
    Set(Param, f32),
    SetList {
        plan: Box<Plan>,
        follow: bool,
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
    Settings(Box<[Settings; 2]>),
    Capture {
        name: String,
        messages: Vec<Timed>,
    },
}
