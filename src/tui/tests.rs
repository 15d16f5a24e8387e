//! Tests that press keys and look at the screen, with the app behind it and no device.

use std::ops::{Deref, DerefMut};
use std::time::Duration;

use tempfile::TempDir;

use super::next::Next;
use super::widgets::hotspots::Gesture;
use super::*;
use crate::app::{self, DiskTask, Edit, Event, ListRequest, SoundChange, Task};
use crate::devices::audio::{Output, Readings, Ticket};
use crate::devices::keys::{KeyCode, Position, Stroke};
use crate::devices::midi::MidiEvent;
use crate::engine::{self, Control, Sound, Tuning};
use crate::formats::mappings::{Controller, Target};
use crate::formats::settings::{AudioSettings, MidiSettings, Settings};
use crate::library::entry::Entry;
use crate::library::{Folder, catalog, factory, files, programs};
use crate::patch::{Filter, InstrumentKind, Osc, Param, Step, Tempo, Voice};

mod colours;
mod commands;
mod editor;
mod gig;
mod keys;
mod performance;
mod pickers;
mod playing;
mod presets;
mod samples;
mod screens;
mod songs;

/// The app with its screen.
pub struct Desk {
    pub app: App,
    pub tui: Tui,
}

impl Deref for Desk {
    type Target = App;

    fn deref(&self) -> &App {
        &self.app
    }
}

impl DerefMut for Desk {
    fn deref_mut(&mut self) -> &mut App {
        &mut self.app
    }
}

fn app_in(folder: &Folder, preset: &str) -> Desk {
    Desk::new(App::new(app::tests::start(folder, preset), std::time::Instant::now()), factory::themes()).with_waves()
}

impl Desk {
    pub fn new(mut app: App, themes: Vec<Theme>) -> Self {
        Self { tui: Tui::new(&mut app, themes), app }
    }

    fn with_waves(mut self) -> Self {
        self.receive(Event::Waves(crate::library::waves::names(self.folder())));
        self.take_tasks();
        self
    }

    pub fn receive(&mut self, event: Event) {
        self.app.handle(event);
        self.tui.follow(&mut self.app);
    }

    pub fn input(&mut self, input: Input) {
        self.tui.input(&mut self.app, input);
    }

    pub fn point(&mut self, gesture: Gesture) {
        self.tui.point(&mut self.app, gesture);
    }

    pub fn release_the_mouse(&mut self) {
        self.point(Gesture::Release);
    }

    fn ask(&mut self, request: impl Into<Request>) -> &mut Self {
        self.app.request(request).unwrap();
        self.tui.follow(&mut self.app);
        self
    }

    fn set(&mut self, setting: app::Setting, value: &str) -> &mut Self {
        self.ask(Request::Choose(app::Choice { subject: app::Subject::Setting(setting), value: Some(value.into()) }))
    }

    fn wait(&mut self, time: Duration) {
        self.app.set_time(self.app.now() + time);
    }

    pub fn key(&mut self, code: KeyCode) -> &mut Self {
        let position = if let KeyCode::Char(key) = code { Some(Position(key)) } else { None };
        self.input(Input::Stroke(Stroke { code, ctrl: false, shift: false, repeat: false, position }));
        self
    }

    pub fn perform_action(&mut self, action: Action) -> &mut Self {
        self.wait(Duration::from_secs(1));
        self.tui.command(&mut self.app, action);
        self
    }

    /// Whether nothing is being typed.
    pub fn is_idle(&self) -> bool {
        !self.tui.is_typing()
    }

    /// The folder that a picker shows.
    pub fn browsed(&self) -> Option<&std::path::Path> {
        self.tui.dialogs.picker()?.folder()
    }

    fn screen(&self) -> String {
        screens::text(&screens::buffer(self, screens::FULL, (140, 40)))
    }

    fn error(&self) -> &str {
        self.tui.dialogs.error().unwrap()
    }

    fn has_draft(&self) -> bool {
        self.presets().entries().any(|entry| self.presets().has_draft(entry, self.folder()))
    }

    /// What the browser shows.
    fn listed(&self) -> Vec<&Entry> {
        let listing = self.tui.browser.listing(self);
        (0..listing.len()).filter_map(|place| listing.get(self.presets(), place)).collect()
    }

    fn pages(&self) -> Vec<Page> {
        self.tui.panel.pages(self)
    }

    fn cursor(&self) -> usize {
        self.tui.panel.cursor(self).place
    }

    fn param(&self) -> Option<Param> {
        self.tui.panel.param(self)
    }

    /// Those of every slider on the open page.
    fn params(&self) -> Vec<Param> {
        let page = self.tui.panel.page();
        (0..self.tui.panel.count(self))
            .filter_map(|place| super::editor::SoundPages::param(self, page::Cursor { page, place }))
            .collect()
    }

    fn hold(&mut self, change: Change, time: std::time::Instant) {
        self.input(Input::Held(change, time));
    }

    pub fn type_text(&mut self, text: &str) -> &mut Self {
        text.chars().fold(self, |app, key| app.key(if key == '\n' { KeyCode::Enter } else { KeyCode::Char(key) }))
    }

    fn down(&mut self, keys: &str) -> &mut Self {
        keys.chars().for_each(|key| self.hold(Change::Down { position: Position(key), guessed: false }, self.now()));
        self
    }

    fn up(&mut self, keys: &str) -> &mut Self {
        keys.chars().for_each(|key| self.hold(Change::Up(Position(key)), self.now()));
        self
    }

    fn events(&mut self) -> Vec<engine::Event> {
        self.take_tasks()
            .into_iter()
            .filter_map(|task| if let Task::Play(_, event) = task { Some(event) } else { None })
            .collect()
    }

    /// Note-ons as positive numbers and note-offs as negative.
    fn notes(&mut self) -> Vec<i16> {
        let note = |event| match event {
            engine::Event::NoteOn { note, .. } => Some(i16::from(note)),
            engine::Event::NoteOff { note, .. } => Some(-i16::from(note)),
            _ => None,
        };
        self.events().into_iter().filter_map(note).collect()
    }

    fn controls(&mut self) -> Vec<Control> {
        self.events()
            .into_iter()
            .filter_map(|event| if let engine::Event::Control { control, .. } = event { Some(control) } else { None })
            .collect()
    }

    fn sound_changes(&mut self) -> Vec<SoundChange> {
        self.take_tasks()
            .into_iter()
            .filter_map(|task| if let Task::Sound(change) = task { Some(change) } else { None })
            .collect()
    }

    pub fn go_to(&mut self, param: impl Into<Param>) -> &mut Self {
        self.tui.proceed(&mut self.app, Ok(Next::Param(param.into())));
        self
    }

    /// Finds something by its name, and goes there.
    pub fn find(&mut self, name: &str) -> &mut Self {
        self.perform_action(Action::Find).type_text(name).key(KeyCode::Enter)
    }

    fn name(&self) -> &str {
        &self.entry().name
    }
}

fn app() -> (TempDir, Desk) {
    let root = TempDir::new().unwrap();
    let app = app_in(&Folder::at(root.path()), "init");
    (root, app)
}
