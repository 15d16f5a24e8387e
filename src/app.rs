//! The state of the instrument, and the actions that change it.
//!
//! It touches no terminal and no device: [`News`] comes in, and [`Effect`]s go out.

mod alarms;
mod audition;
pub mod bars;
pub mod bindings;
pub mod browser;
mod capture;
mod commands;
pub mod dialog;
mod editing;
pub mod editor;
pub mod field;
pub mod gig;
mod history;
pub mod messages;
pub mod midi;
pub mod monitor;
mod mutate;
mod news;
pub mod pages;
pub mod panel;
pub mod performer;
pub mod picker;
pub mod pointer;
pub mod preset_files;
mod renaming;
pub mod routes;
mod rows;
pub mod setup;
mod traffic;

use std::collections::HashMap;
use std::path::PathBuf;
use std::time::Instant;

use audition::Audition;
use bindings::{Action, Bindings};
use browser::Browser;
use capture::Capture;
use dialog::Dialog;
use editor::Editor;
use gig::Gig;
pub use gig::Opening;
use history::{Histories, History};
use messages::Messages;
use midi::MidiState;
use monitor::Monitor;
use pages::Page;
use performer::Performer;
pub use rows::Row;
use setup::Devices;
pub use traffic::{Cue, DiskTask, Effect, News, SoundChange};

use crate::choice::Choice;
use crate::devices::keys::KeyConfig;
use crate::dsp::random::Random;
use crate::engine::{Tables, Tuning};
use crate::formats::mappings::Target;
use crate::formats::settings::Settings;
use crate::formats::theme::Theme;
use crate::library::entry::Entry;
use crate::library::programs::Programs;
use crate::library::{Folder, files, themes};
use crate::patch::{InstrumentKind, MasterSetting, Patch, ZoneSetting};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Focus {
    Browser,
    Editor,
}

/// What takes the place of the browser and the editor.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum View {
    Panels,
    Scopes,
    Stage,
    /// On a small screen it shows its top, its middle or its end: 0, 1 or 2.
    Help {
        part: usize,
    },
}

/// What the command line and the user's folder provide.
pub struct Start {
    pub folder: Folder,
    pub settings: Settings,
    pub themes: Vec<Theme>,
    pub entry: Entry,
    /// The entry's patch with any unsaved edits.
    pub patch: Patch,
    pub tables: Tables,
    pub drafts: HashMap<String, Patch>,
    /// Before the A4 reference is applied.
    pub scale: Tuning,
    pub gig: Option<Opening>,
    pub hosts: Vec<String>,
    /// For mutations.
    pub seed: u64,
}

pub struct App {
    pub now: Instant,
    pub folder: Folder,
    pub settings: Settings,
    pub bindings: Bindings,
    pub themes: Vec<Theme>,
    pub browser: Browser,
    pub editor: Editor,
    pub tables: Tables,
    /// Unsaved edits, by the address of their preset.
    pub drafts: HashMap<String, Patch>,
    pub performer: Performer,
    pub monitor: Monitor,
    pub devices: Devices,
    pub messages: Messages,
    pub focus: Focus,
    pub view: View,
    pub page: Page,
    pub dialog: Option<Dialog>,
    pub audition: Audition,
    pub gig: Option<Gig>,
    /// Whether keys that edit, delete or quit are refused.
    pub locked: bool,
    /// What the lone preset lacks.
    pub lone_problems: Vec<String>,
    pub programs: Programs,
    pub midi: MidiState,
    pub learning: Option<Target>,
    /// The end of the zone that the next key played will set.
    pub awaited_key: Option<ZoneSetting>,
    pub recording_since: Option<Instant>,
    pub tuning: Tuning,
    scale: Tuning,
    /// The one whose pages were shown last.
    instrument: InstrumentKind,
    /// The selected row of each page.
    cursors: [usize; Page::ALL.len()],
    /// The route that was last made on the selected slider.
    open_route: Option<usize>,
    /// The folder that the picker showed last.
    browsed: PathBuf,
    waves: Vec<String>,
    /// What `sample.file` can be.
    sample_files: Vec<String>,
    histories: Histories,
    capture: Capture,
    random: Random,
    /// Deleted presets, latest last: where each is, and where it was.
    trashed: Vec<(PathBuf, PathBuf)>,
    /// Counts our own changes to the presets on disk, to tell stale scans from fresh ones.
    changes: u64,
    effects: Vec<Effect>,
}

impl App {
    pub fn new(start: Start, now: Instant) -> Self {
        let mut app = Self {
            now,
            instrument: start.patch.values.instrument(),
            browser: Browser::new(&start.entry),
            editor: Editor::new(start.entry, start.patch, History::default()),
            tuning: start.scale.with_a4(start.settings.a4_hz),
            devices: Devices::new(start.hosts),
            bindings: Bindings::standard(start.settings.note_map),
            folder: start.folder,
            settings: start.settings,
            themes: start.themes,
            tables: start.tables,
            drafts: start.drafts,
            scale: start.scale,
            performer: Performer::default(),
            monitor: Monitor::new(now),
            messages: Messages::default(),
            focus: Focus::Browser,
            view: View::Panels,
            page: Page::Main,
            dialog: None,
            audition: Audition::default(),
            gig: None,
            locked: false,
            lone_problems: Vec::new(),
            programs: Programs::default(),
            midi: MidiState::default(),
            learning: None,
            awaited_key: None,
            recording_since: None,
            cursors: [0; Page::ALL.len()],
            open_route: None,
            browsed: std::env::current_dir().unwrap_or_default(),
            waves: Vec::new(),
            sample_files: Vec::new(),
            histories: Histories::default(),
            capture: Capture::default(),
            random: Random::new(start.seed),
            trashed: Vec::new(),
            changes: 0,
            effects: Vec::new(),
        };
        app.bind_keys();
        app.follow();
        if !app.settings.master.is_default(MasterSetting::Transpose) {
            app.capture_transposition();
        }
        if let Some(opening) = start.gig {
            app.start_gig(opening);
        }
        app
    }

    pub fn take_effects(&mut self) -> Vec<Effect> {
        self.follow_instrument();
        let is_monitored = self.page == Page::Midi;
        if std::mem::replace(&mut self.midi.is_monitored, is_monitored) != is_monitored {
            self.effects.push(Effect::Monitor(is_monitored));
        }
        std::mem::take(&mut self.effects)
    }

    /// Whether the beat of the bar is on screen.
    pub fn shows_count(&self) -> bool {
        self.view == View::Stage || !self.settings.master.is_default(MasterSetting::Click)
    }

    /// Whether anything is due sooner than a resting screen would look.
    pub fn is_lively(&self) -> bool {
        self.monitor.is_lively() || self.audition.is_running() || self.shows_count()
    }

    pub fn theme(&self) -> &Theme {
        let chosen = self.settings.theme.as_deref().and_then(|name| themes::position(&self.themes, name));
        &self.themes[chosen.unwrap_or(0)]
    }

    pub fn patch(&self) -> &Patch {
        &self.editor.patch
    }

    pub fn key_config(&self) -> KeyConfig {
        KeyConfig { layout: self.settings.layout, playable: self.bindings.playable() }
    }

    /// The first key for an action in the present view.
    pub fn key_for(&self, action: Action) -> Option<String> {
        self.bindings.key_for(action, self.scope(), &self.devices.keymap)
    }

    /// For a sentence, which needs a word even if the user has left the action no key.
    pub fn key_name(&self, action: Action) -> String {
        self.key_for(action).unwrap_or_else(|| "(no key)".into())
    }

    fn bind_keys(&mut self) {
        let problems;
        (self.bindings, problems) = Bindings::new(&self.settings);
        problems.iter().for_each(|problem| self.warn(files::describe(&self.folder.settings(), problem)));
    }

    fn inform(&mut self, text: impl AsRef<str>) {
        self.messages.inform(text.as_ref(), self.now);
    }

    pub fn warn(&mut self, text: impl AsRef<str>) {
        self.messages.warn(text.as_ref(), self.now);
    }
}

#[cfg(test)]
pub mod tests;
