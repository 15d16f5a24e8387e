//! What is being played and edited, for any front end.
//!
//! ```text
//! front ends ── Request ─┐       ┌─ Task ───> engine, devices, disk
//!                        ├─ App ─┤
//! devices, disk ─ Event ─┘       └─ Update ─> front ends
//! ```
//!
//! It knows no key, cursor or dialog, and touches no device.

mod alarms;
mod config;
mod devices;
mod event;
mod mappings;
mod outbox;
mod performance;
mod presets;
mod request;
mod set_list;
mod sound;
mod task;
mod transport;
mod update;

use std::collections::HashMap;
use std::time::Instant;

pub use self::config::{Config, Setting};
pub use self::devices::Devices;
pub use self::event::Event;
pub use self::mappings::Slot;
use self::outbox::Outbox;
pub use self::performance::Performance;
pub use self::presets::{Details, Listing, PresetRequest, Presets};
pub use self::request::Request;
pub use self::set_list::{ListRequest, OpenSetList, Opening, SongDetails, SongRequest};
pub use self::sound::{Choice, Edit, Editor, FileKind, Subject, bars, routes};
pub use self::task::{DiskTask, SoundChange, Task};
use self::transport::Transport;
pub use self::update::{Advice, Level, Message, Subscription, Update};
use crate::dsp::random::Random;
use crate::engine::{Tables, Tuning, idle};
use crate::formats::mappings::Target;
use crate::formats::settings::Settings;
use crate::library::Folder;
use crate::library::entry::Entry;
use crate::patch::{Param, Patch};

/// What the command line and the user's folder provide.
pub struct Start {
    pub folder: Folder,
    pub settings: Settings,
    pub entry: Entry,
    /// The entry's patch with any unsaved edits.
    pub patch: Patch,
    pub tables: Tables,
    pub drafts: HashMap<String, Patch>,
    /// Before the A4 reference is applied.
    pub scale: Tuning,
    pub set_list: Option<Opening>,
    pub hosts: Vec<String>,
    /// For mutations.
    pub seed: u64,
}

/// Whether the player is performing. A start after a crash comes back to it.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Stage {
    /// On stage, the commands for the next and the previous preset step through the scenes.
    pub is_on: bool,
    /// While locked, a front end offers nothing that edits, deletes or quits.
    pub is_locked: bool,
}

pub struct App {
    now: Instant,
    folder: Folder,
    presets: Presets,
    /// The lone preset, or the selected zone of the playing scene.
    editor: Editor,
    /// What the engine has loaded for that sound, and what it could not.
    tables: Tables,
    unloaded: Vec<String>,
    set_list: Option<OpenSetList>,
    config: Config,
    devices: Devices,
    performance: Performance,
    transport: Transport,
    stage: Stage,
    /// What the next controller to move will be mapped to.
    learning: Option<Target>,
    random: Random,
    out: Outbox,
}

impl App {
    pub fn new(start: Start, now: Instant) -> Self {
        let mut app = Self {
            now,
            presets: Presets::new(&start.entry, start.drafts),
            editor: Editor::new(start.entry, start.patch),
            tables: start.tables,
            unloaded: Vec::new(),
            set_list: None,
            config: Config::new(start.folder.clone(), start.settings, &start.scale),
            devices: Devices::new(start.hosts),
            performance: Performance::default(),
            transport: Transport::default(),
            stage: Stage::default(),
            learning: None,
            random: Random::new(start.seed),
            out: Outbox::default(),
            folder: start.folder,
        };
        app.watch_preset();
        if let Some(opening) = start.set_list {
            app.start_set_list(opening);
        }
        app.performance.follow_master(now, &app.config.settings().master);
        app
    }

    /// Requests and events are taken to come at this time.
    pub fn set_time(&mut self, now: Instant) {
        self.now = now;
    }

    pub fn take_tasks(&mut self) -> Vec<Task> {
        self.out.take_tasks()
    }

    /// The next update that a front end has not had yet.
    pub fn next_update(&self, subscription: &mut Subscription) -> Option<Update> {
        self.out.next_update(subscription)
    }

    pub fn now(&self) -> Instant {
        self.now
    }

    pub fn folder(&self) -> &Folder {
        &self.folder
    }

    pub fn presets(&self) -> &Presets {
        &self.presets
    }

    pub fn editor(&self) -> &Editor {
        &self.editor
    }

    /// The preset that is playing, or that of the selected zone.
    pub fn entry(&self) -> &Entry {
        self.editor.entry()
    }

    /// The same as it is heard.
    pub fn patch(&self) -> &Patch {
        self.editor.heard()
    }

    pub fn tables(&self) -> &Tables {
        &self.tables
    }

    /// Why a parameter does nothing to that sound.
    pub fn idle(&self, param: Param) -> Option<&'static str> {
        idle::reason(self.patch(), &self.tables, param)
    }

    pub fn set_list(&self) -> Option<&OpenSetList> {
        self.set_list.as_ref()
    }

    pub fn config(&self) -> &Config {
        &self.config
    }

    pub fn settings(&self) -> &Settings {
        self.config.settings()
    }

    pub fn devices(&self) -> &Devices {
        &self.devices
    }

    pub fn performance(&self) -> &Performance {
        &self.performance
    }

    pub fn stage(&self) -> Stage {
        self.stage
    }

    pub fn learning(&self) -> Option<Target> {
        self.learning
    }
}

#[cfg(test)]
pub mod tests;
