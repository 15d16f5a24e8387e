//! Turns the events of the terminal and of the key window into [`Input`].

use std::sync::Arc;
use std::sync::atomic::Ordering;
use std::time::{Duration, Instant};

use crossterm::event::{Event, KeyCode, KeyEvent, KeyEventKind, KeyModifiers, MouseEventKind};

use super::environment::{Desktop, Environment};
use super::layout::{Keymap, Position};
use super::release::{Change, ReleaseSource, ReleaseSupport, Tracker, ms};
use super::repeat::Repeats;
use super::stroke::Stroke;
use super::{Input, Requests};
use crate::devices::{Notifier, lock};
use crate::formats::settings::Layout;

/// No finger lets go this soon.
const INSTANT: Duration = ms(8);
const MOST_CREDIT: u8 = 6;

/// What the operating system can say; see `system`.
pub trait SystemKeyboard: Send {
    fn is_down(&self, position: Position) -> Option<bool>;
    /// Only if it has changed, or if `anyway`.
    fn new_keymap(&self, anyway: bool) -> Option<Keymap>;
}

/// What the key window has to tell.
#[cfg_attr(any(windows, target_os = "macos"), allow(dead_code))]
#[derive(Clone, Copy)]
pub enum WindowEvent {
    Focus(bool),
    /// `plays` is false under Ctrl, Alt and Super.
    Press {
        stroke: Stroke,
        plays: bool,
    },
    Release(Position),
}

pub struct Reader {
    requests: Arc<Requests>,
    tell: Notifier<Input>,
    environment: Environment,
    tracker: Tracker,
    repeats: Repeats,
    system: Option<Box<dyn SystemKeyboard>>,
    chosen: Layout,
    detected: Keymap,
    keymap: Keymap,
    /// The keys that are down in the key window, while it has the focus.
    window: Option<Vec<Position>>,
    last_press: Option<(Stroke, Instant)>,
    /// What a Windows terminal has earned by true releases, and spends on instant ones.
    credit: u8,
    told: (Option<Keymap>, Option<ReleaseSource>),
}

impl Reader {
    pub fn new(requests: Arc<Requests>, environment: Environment, tell: Notifier<Input>) -> Self {
        Self {
            requests,
            tell,
            environment,
            tracker: Tracker::new(environment.is_wayland()),
            repeats: Repeats::default(),
            system: None,
            chosen: Layout::Auto,
            detected: Keymap::default(),
            keymap: Keymap::default(),
            window: None,
            last_press: None,
            credit: 0,
            told: (None, None),
        }
    }

    pub fn consult(&mut self, system: Box<dyn SystemKeyboard>, keymap: Keymap) {
        self.system = Some(system);
        self.detect(keymap, Instant::now());
    }

    pub fn expect(&mut self, support: ReleaseSupport) {
        self.tracker.expect(support);
    }

    /// Returns how soon it should be called again, if at all.
    pub fn check(&mut self, now: Instant) -> Option<Duration> {
        self.follow_wishes(now);
        let changes = self.tracker.check(now, |position| self.system.as_ref()?.is_down(position));
        self.tell_changes(changes, now);
        self.repeats.check(now).into_iter().for_each(|stroke| (self.tell)(Input::Stroke(stroke)));
        self.announce();
        self.tracker.next_check().or(self.repeats.due().map(|due| due - now))
    }

    pub fn handle(&mut self, event: Event, now: Instant) {
        self.follow_wishes(now);
        self.announce();
        match event {
            Event::Key(key) => self.key(key, now),
            Event::Mouse(mouse) if mouse.kind == MouseEventKind::Moved => {}
            Event::Mouse(mouse) => (self.tell)(Input::Mouse(mouse)),
            Event::Paste(text) => (self.tell)(Input::Paste(text)),
            Event::Resize(width, height) => (self.tell)(Input::Resize(width, height)),
            Event::FocusGained => self.refresh_keymap(true, now),
            Event::FocusLost => {
                let changes = self.tracker.release_all();
                self.tell_changes(changes, now);
                // The word can come after the first notes in the key window.
                if self.window.is_none() {
                    (self.tell)(Input::FocusLost);
                }
            }
        }
    }

    #[cfg_attr(any(windows, target_os = "macos"), allow(dead_code))]
    pub fn handle_window(&mut self, event: WindowEvent, now: Instant) {
        self.follow_wishes(now);
        match event {
            WindowEvent::Focus(focused) if focused == self.window.is_some() => {}
            WindowEvent::Focus(focused) => {
                self.release_all(now);
                self.window = focused.then(Vec::new);
            }
            WindowEvent::Press { stroke, plays } => {
                self.refresh_keymap(false, now);
                let playable = |position: &Position| lock(&self.requests.config).playable.contains(position);
                if let (Some(position), Some(down)) = (stroke.position.filter(playable), &mut self.window)
                    && plays
                    && !stroke.repeat
                {
                    down.push(position);
                    (self.tell)(Input::Held(Change::Down { position, guessed: false }, now));
                }
                (self.tell)(Input::Stroke(stroke));
            }
            WindowEvent::Release(position) => {
                if self.window.as_mut().is_some_and(|down| down.extract_if(.., |key| *key == position).count() > 0) {
                    (self.tell)(Input::Held(Change::Up(position), now));
                }
            }
        }
        self.announce();
    }

    fn follow_wishes(&mut self, now: Instant) {
        let chosen = lock(&self.requests.config).layout;
        if std::mem::replace(&mut self.chosen, chosen) != chosen {
            self.use_keymap(if chosen == Layout::Auto { self.detected.clone() } else { Keymap::named(chosen) }, now);
        }
        if self.requests.let_go.swap(false, Ordering::Relaxed) {
            self.release_all(now);
        }
    }

    fn refresh_keymap(&mut self, anyway: bool, now: Instant) {
        if let Some(keymap) = self.system.as_ref().and_then(|system| system.new_keymap(anyway)) {
            self.detect(keymap, now);
        }
    }

    fn detect(&mut self, keymap: Keymap, now: Instant) {
        if std::mem::replace(&mut self.detected, keymap.clone()) != keymap && self.chosen == Layout::Auto {
            self.use_keymap(keymap, now);
        }
    }

    /// Under another layout, the release of a held key would look like that of a different one.
    fn use_keymap(&mut self, keymap: Keymap, now: Instant) {
        self.keymap = keymap;
        let changes = self.tracker.release_all();
        self.tell_changes(changes, now);
    }

    fn release_all(&mut self, now: Instant) {
        let mut changes = self.tracker.release_all();
        changes.extend(self.window.iter_mut().flat_map(|down| down.drain(..)).map(Change::Up));
        self.tell_changes(changes, now);
    }

    fn announce(&mut self) {
        if self.told.0.as_ref() != Some(&self.keymap) {
            self.told.0 = Some(self.keymap.clone());
            (self.tell)(Input::Keymap(self.keymap.clone()));
        }
        let source = if self.window.is_some() { ReleaseSource::Window } else { self.tracker.source() };
        if self.told.1.replace(source) != Some(source) {
            (self.tell)(Input::Source(source));
        }
    }

    fn key(&mut self, key: KeyEvent, now: Instant) {
        self.refresh_keymap(false, now);
        if let KeyCode::Char(letter) = key.code
            && !key.modifiers.contains(KeyModifiers::CONTROL)
        {
            self.keymap.follow(letter);
        }
        let (stroke, playable) = {
            let playable = &lock(&self.requests.config).playable;
            let stroke = Stroke::read(key, &self.keymap, playable);
            (stroke, stroke.position.filter(|position| playable.contains(position)))
        };
        match key.kind {
            KeyEventKind::Release => self.release(stroke, playable, now),
            _ if key.modifiers.contains(KeyModifiers::SUPER) => {}
            KeyEventKind::Repeat => {
                self.tracker.repeat(now);
                (self.tell)(Input::Stroke(stroke));
            }
            KeyEventKind::Press => {
                let command = key.modifiers.intersects(KeyModifiers::CONTROL | KeyModifiers::ALT);
                self.press(stroke, playable.filter(|_| !command), now);
            }
        }
    }

    fn press(&mut self, stroke: Stroke, playable: Option<Position>, now: Instant) {
        self.last_press = Some((stroke, now));
        if let Some(position) = playable {
            // A shift of octave that was kept back belongs before the note.
            self.repeats.flush().into_iter().for_each(|stroke| (self.tell)(Input::Stroke(stroke)));
            let changes = self.tracker.press(position, now, |position| self.system.as_ref()?.is_down(position));
            self.tell_changes(changes, now);
        }
        let strokes = match self.tracker.source() {
            ReleaseSource::Terminal if self.is_on_windows() => vec![self.repeats.by_releases(stroke, now)],
            ReleaseSource::Terminal => vec![stroke],
            _ => self.repeats.by_rhythm(stroke, now),
        };
        strokes.into_iter().for_each(|stroke| (self.tell)(Input::Stroke(stroke)));
    }

    fn release(&mut self, stroke: Stroke, playable: Option<Position>, now: Instant) {
        let is_down = |position| self.system.as_ref()?.is_down(position);
        // Behind some terminals, the Windows console makes up a release for each press that it is sent.
        if self.is_on_windows() {
            let is_instant = self.last_press.is_some_and(|(key, time)| key.is_same_key(stroke) && now - time < INSTANT);
            let doubted = is_instant || self.tracker.source() != ReleaseSource::Terminal;
            let contradicted = doubted && playable.and_then(is_down) == Some(true);
            // A busy machine can bring a true press and release together, or part a made-up pair.
            self.credit = match (contradicted, is_instant) {
                (true, _) => 0,
                (_, true) => self.credit.saturating_sub(1),
                _ if self.last_press.is_some() => MOST_CREDIT.min(self.credit + 2),
                _ => self.credit,
            };
            if contradicted || (is_instant && self.credit == 0) {
                self.tracker.distrust(is_down);
                if playable.is_some() && self.tracker.source() == ReleaseSource::Timing {
                    self.tell_guess();
                }
                return;
            }
        }
        self.repeats.release(stroke);
        let changes = self.tracker.release(stroke.position);
        self.tell_changes(changes, now);
    }

    fn is_on_windows(&self) -> bool {
        self.environment.desktop == Desktop::Windows
    }

    fn tell_changes(&self, changes: Vec<Change>, time: Instant) {
        for change in changes {
            (self.tell)(Input::Held(change, time));
            if matches!(change, Change::Down { guessed: true, .. }) {
                self.tell_guess();
            }
        }
    }

    fn tell_guess(&self) {
        (self.tell)(Input::Guessing(self.environment.cure()));
    }
}

#[cfg(test)]
mod tests;
