//! Reads the terminal on a thread of its own, and tells when keys really go down and up.

mod background;
mod layout;
mod protocol;
mod release;
mod system;

use std::convert::Infallible;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex, mpsc};
use std::thread::{self, Thread};
use std::time::{Duration, Instant};

use background::{Heard, Question};
use crossterm::event::{self, Event, KeyEvent, KeyEventKind, KeyEventState, KeyModifiers};
pub use crossterm::event::{KeyCode, MouseButton, MouseEvent, MouseEventKind};
pub use layout::{Position, character_at};
use release::Tracker;
pub use release::{Change, ReleaseSource};
use system::System;

use super::terminal::Shade;
use super::{Tell, lock, spawn};
use crate::formats::settings::Layout;

/// How long a display that does not answer may hold up the keys.
const DISPLAY_PATIENCE: Duration = Duration::from_millis(50);

/// A press or a repeat, for commands and for typing.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Stroke {
    pub code: KeyCode,
    pub ctrl: bool,
    pub shift: bool,
    /// Known to be the key repeating; most terminals cannot tell.
    pub repeat: bool,
    pub position: Option<Position>,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Input {
    Stroke(Stroke),
    /// One of the keys that are played by holding them.
    Held(Change, Instant),
    Source(ReleaseSource),
    /// The layout in use; never `Auto`.
    Layout(Layout),
    Paste(String),
    Mouse(MouseEvent),
    FocusLost,
    Resize(u16, u16),
    Background(Shade),
    Closed,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct KeyConfig {
    pub layout: Layout,
    /// The keys that are played by holding them. The system is never asked about any other.
    pub playable: Vec<Position>,
}

pub struct Keys {
    config: Arc<Mutex<KeyConfig>>,
    let_go: Arc<AtomicBool>,
    timer: Thread,
}

impl Keys {
    /// The terminal must be in raw mode.
    pub fn start(config: KeyConfig, ask_for_background: bool, tell: Tell<Input>) -> Self {
        let (config, let_go) = (Arc::new(Mutex::new(config)), Arc::<AtomicBool>::default());
        let reader = Arc::new(Mutex::new(Reader {
            config: config.clone(),
            let_go: let_go.clone(),
            tell: tell.clone(),
            tracker: Tracker::default(),
            system: None,
            chosen: Layout::Auto,
            detected: Layout::Qwerty,
            cyrillic: false,
            told: None,
        }));
        let timed = reader.clone();
        let timer = spawn("key timer", move || keep_time(&timed)).thread().clone();
        let keys = Self { config, let_go, timer: timer.clone() };
        spawn("keys", move || {
            _ = listen(&reader, &timer, ask_for_background);
            tell(Input::Closed);
        });
        keys
    }

    pub fn configure(&self, config: KeyConfig) {
        *lock(&self.config) = config;
        self.timer.unpark();
    }

    /// Ends the keys that are down, for when their releases will go to another program.
    pub fn let_go(&self) {
        self.let_go.store(true, Ordering::Relaxed);
        self.timer.unpark();
    }
}

/// Runs until the terminal fails.
fn listen(reader: &Arc<Mutex<Reader>>, timer: &Thread, ask_for_background: bool) -> std::io::Result<Infallible> {
    let ((found, finding), finder, waker) = (mpsc::channel(), reader.clone(), timer.clone());
    spawn("key state", move || {
        let system = System::connect();
        let layout = system::layout(system.as_ref()).unwrap_or(Layout::Qwerty);
        let mut reader = lock(&finder);
        (reader.detected, reader.system) = (layout, system);
        // Nobody is waiting if it came late, so the timer must announce it.
        if found.send(()).is_err() {
            waker.unpark();
        }
    });
    let (promise, typed_early) = protocol::ask();
    _ = finding.recv_timeout(DISPLAY_PATIENCE);
    drop(finding);
    lock(reader).tracker.expect(promise);
    timer.unpark();
    let mut question = Question::default();
    if ask_for_background {
        question.ask();
    }
    let mut early = typed_early.map(Event::Key);
    loop {
        let event = early.take().map_or_else(event::read, Ok)?;
        match if let Event::Key(key) = event { question.hear(key) } else { Heard::Typing } {
            Heard::Typing => lock(reader).handle(event),
            Heard::Part => {}
            Heard::Whole(shade) => (lock(reader).tell)(Input::Background(shade)),
        }
        timer.unpark();
    }
}

/// Ends the notes that no report will end. This needs a thread of its own, because crossterm
/// overstays any timeout when bytes arrive that make no event.
fn keep_time(reader: &Mutex<Reader>) {
    let mut wait = None;
    loop {
        wait.map_or_else(thread::park, thread::park_timeout);
        wait = lock(reader).check();
    }
}

struct Reader {
    config: Arc<Mutex<KeyConfig>>,
    let_go: Arc<AtomicBool>,
    tell: Tell<Input>,
    tracker: Tracker,
    system: Option<System>,
    chosen: Layout,
    detected: Layout,
    /// Whether the last letter was Cyrillic: people switch between two layouts as they go.
    cyrillic: bool,
    told: Option<(Layout, ReleaseSource)>,
}

impl Reader {
    /// Returns how soon it should be called again, if at all.
    fn check(&mut self) -> Option<Duration> {
        self.follow_settings();
        let now = Instant::now();
        let changes = self.tracker.check(now, |position| self.system.as_ref()?.is_down(position));
        self.tell_changes(changes, now);
        self.announce();
        self.tracker.next_check()
    }

    /// Under another layout, the release of a held key would look like that of a different one.
    fn follow_settings(&mut self) {
        let chosen = lock(&self.config).layout;
        if std::mem::replace(&mut self.chosen, chosen) != chosen || self.let_go.swap(false, Ordering::Relaxed) {
            let changes = self.tracker.release_all();
            self.tell_changes(changes, Instant::now());
        }
    }

    fn layout(&self) -> Layout {
        match self.chosen {
            Layout::Auto if self.cyrillic => Layout::Russian,
            Layout::Auto => self.detected,
            chosen => chosen,
        }
    }

    fn announce(&mut self) {
        let now = (self.layout(), self.tracker.source());
        if self.told.replace(now) != Some(now) {
            (self.tell)(Input::Layout(now.0));
            (self.tell)(Input::Source(now.1));
        }
    }

    fn handle(&mut self, event: Event) {
        self.follow_settings();
        self.announce();
        match event {
            Event::Key(key) => self.key(key),
            Event::Mouse(mouse) if mouse.kind == MouseEventKind::Moved => {}
            Event::Mouse(mouse) => (self.tell)(Input::Mouse(mouse)),
            Event::Paste(text) => (self.tell)(Input::Paste(text)),
            Event::Resize(width, height) => (self.tell)(Input::Resize(width, height)),
            Event::FocusGained => {
                self.detected = self.system.as_ref().and_then(System::layout).unwrap_or(self.detected);
            }
            Event::FocusLost => {
                let changes = self.tracker.release_all();
                self.tell_changes(changes, Instant::now());
                (self.tell)(Input::FocusLost);
            }
        }
    }

    fn key(&mut self, key: KeyEvent) {
        let now = Instant::now();
        if let KeyCode::Char(letter) = key.code
            && letter.is_alphabetic()
            && !key.modifiers.contains(KeyModifiers::CONTROL)
        {
            self.cyrillic = layout::is_cyrillic(letter);
        }
        let stroke = stroke(key, self.layout());
        let playable = stroke.position.filter(|position| lock(&self.config).playable.contains(position));
        let command = key.modifiers.intersects(KeyModifiers::CONTROL | KeyModifiers::ALT | KeyModifiers::SUPER);
        let changes = match (key.kind, playable) {
            (KeyEventKind::Release, _) => self.tracker.release(stroke.position),
            (KeyEventKind::Repeat, _) => {
                self.tracker.repeat(now);
                Vec::new()
            }
            (KeyEventKind::Press, Some(position)) if !command => {
                self.tracker.press(position, now, |position| self.system.as_ref()?.is_down(position))
            }
            (KeyEventKind::Press, _) => Vec::new(),
        };
        self.tell_changes(changes, now);
        if key.kind != KeyEventKind::Release && !key.modifiers.contains(KeyModifiers::SUPER) {
            (self.tell)(Input::Stroke(stroke));
        }
    }

    fn tell_changes(&self, changes: Vec<Change>, time: Instant) {
        changes.into_iter().for_each(|change| (self.tell)(Input::Held(change, time)));
    }
}

/// The kitty protocol names a key by its unshifted character, so Shift and Caps Lock are applied here.
fn stroke(key: KeyEvent, layout: Layout) -> Stroke {
    let held = |modifier| key.modifiers.contains(modifier);
    // Windows reports AltGr as Ctrl and Alt together.
    let ctrl = held(KeyModifiers::CONTROL) && !held(KeyModifiers::ALT);
    let mut stroke = Stroke {
        code: key.code,
        ctrl,
        shift: held(KeyModifiers::SHIFT),
        repeat: key.kind == KeyEventKind::Repeat,
        position: None,
    };
    if let KeyCode::Char(character) = key.code {
        let found = layout::locate(layout, character);
        stroke.position = found.map(|(position, _)| position);
        let capital = character.is_lowercase() && key.state.contains(KeyEventState::CAPS_LOCK);
        stroke.code = KeyCode::Char(match found {
            // Shortcuts go by the Latin letter on the key.
            Some((position, _)) if ctrl && layout::is_cyrillic(character) => position.0,
            _ if ctrl => character.to_ascii_lowercase(),
            _ if capital && stroke.shift => character,
            _ if capital => character.to_uppercase().next().unwrap_or(character),
            _ if stroke.shift && character.is_ascii_alphabetic() => character.to_ascii_uppercase(),
            Some((position, false)) if stroke.shift => character_at(layout, position, true),
            _ => character,
        });
        stroke.shift |= found.is_some_and(|(_, shifted)| shifted);
    }
    stroke
}

#[cfg(test)]
mod tests {
    use super::*;

    fn read(character: char, modifiers: KeyModifiers, layout: Layout) -> (KeyCode, Option<char>) {
        let stroke = stroke(KeyEvent::new(KeyCode::Char(character), modifiers), layout);
        (stroke.code, stroke.position.map(|position| position.0))
    }

    #[test]
    fn shift_changes_the_character_but_not_the_position() {
        assert_eq!(read(',', KeyModifiers::SHIFT, Layout::Qwerty), (KeyCode::Char('<'), Some(',')));
        assert_eq!(read('<', KeyModifiers::NONE, Layout::Qwerty), (KeyCode::Char('<'), Some(',')));
        assert_eq!(read('é', KeyModifiers::SHIFT, Layout::Azerty), (KeyCode::Char('2'), Some('2')));
        assert_eq!(read('w', KeyModifiers::SHIFT, Layout::Azerty), (KeyCode::Char('W'), Some('z')));
    }

    #[test]
    fn shortcuts_work_on_a_cyrillic_layout() {
        assert_eq!(read('с', KeyModifiers::CONTROL, Layout::Russian).0, KeyCode::Char('c'));
    }
}
