//! Reads the terminal on a thread of its own, and tells when keys really go down and up.

mod layout;
mod protocol;
mod release;
mod system;

use std::sync::{Arc, Mutex, mpsc};
use std::time::{Duration, Instant};

use crossterm::event::{self, Event, KeyEvent, KeyEventKind, KeyEventState, KeyModifiers};
pub use crossterm::event::{KeyCode, MouseButton, MouseEvent, MouseEventKind};
pub use layout::{Position, character_at};
use release::Tracker;
pub use release::{Change, ReleaseSource};
use system::System;

use super::{Tell, lock, spawn};
use crate::formats::settings::Layout;

/// With no key held there is nothing to time, but settings may change.
const IDLE: Duration = Duration::from_millis(250);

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
    Closed,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct KeyConfig {
    pub layout: Layout,
    /// The keys that are played by holding them. The system is never asked about any other.
    pub playable: Vec<Position>,
}

pub struct Keys(Arc<Mutex<KeyConfig>>);

impl Keys {
    /// The terminal must be in raw mode.
    pub fn start(config: KeyConfig, tell: Tell<Input>) -> Self {
        let config = Arc::new(Mutex::new(config));
        let mut reader = Reader {
            config: config.clone(),
            tell,
            tracker: Tracker::default(),
            system: None,
            chosen: Layout::Auto,
            detected: Layout::Qwerty,
            cyrillic: false,
            told: None,
        };
        spawn("keys", move || {
            _ = reader.run();
            (reader.tell)(Input::Closed);
        });
        Self(config)
    }

    pub fn configure(&self, config: KeyConfig) {
        *lock(&self.0) = config;
    }
}

struct Reader {
    config: Arc<Mutex<KeyConfig>>,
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
    fn run(&mut self) -> std::io::Result<()> {
        // A display that does not answer must not hold up the keys.
        let (found, finding) = mpsc::channel();
        spawn("key state", move || {
            let system = System::connect();
            _ = found.send((system::layout(system.as_ref()), system));
        });
        let (promise, mut typed_early) = protocol::ask();
        self.tracker.expect(promise);
        let mut patience = Duration::from_millis(50);
        loop {
            // Only the first round waits for it.
            if let Ok((layout, system)) = finding.recv_timeout(std::mem::take(&mut patience)) {
                (self.detected, self.system) = (layout.unwrap_or(Layout::Qwerty), system);
            }
            self.follow_settings();
            self.announce();
            if let Some(key) = typed_early.take() {
                self.key(key);
            } else if event::poll(self.tracker.next_check().unwrap_or(IDLE))? {
                self.handle(event::read()?);
            }
            let now = Instant::now();
            let changes = self.tracker.check(now, |position| self.system.as_ref()?.is_down(position));
            self.tell_changes(changes, now);
        }
    }

    /// Under another layout, the release of a held key would look like that of a different one.
    fn follow_settings(&mut self) {
        let chosen = lock(&self.config).layout;
        if std::mem::replace(&mut self.chosen, chosen) != chosen {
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
