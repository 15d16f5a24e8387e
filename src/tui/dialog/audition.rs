//! Plays a picker's choices, since the computer's keys are then busy typing.

use std::time::{Duration, Instant};

use crate::app::{App, Request, Setting, Subject};
use crate::tui::keyboard::Keyboard;
use crate::tui::next::Menu;

/// Time for a sound to load, and for the next letter to be typed.
const WAIT: Duration = Duration::from_millis(150);
const LENGTH: Duration = Duration::from_millis(900);

#[derive(Default)]
pub struct Audition {
    /// Off until it is asked for: on stage nothing may sound by itself.
    is_on: bool,
    /// When to strike next, and the semitones above the keys' middle C.
    due: Option<(Instant, &'static [i32])>,
    sounding: Option<(Instant, Vec<u8>)>,
}

impl Audition {
    pub fn is_running(&self) -> bool {
        self.due.is_some() || self.sounding.is_some()
    }

    pub fn is_on(&self) -> bool {
        self.is_on
    }

    pub fn toggle(&mut self) {
        self.is_on = !self.is_on;
    }

    /// One note tells nothing of a tuning, so that gets a chord.
    pub fn strike_soon(&mut self, now: Instant, menu: &dyn Menu) {
        let is_tuning = matches!(menu.subject(), Some(Subject::Setting(Setting::Tuning | Setting::Keymap)));
        let notes = if is_tuning { &[0, 4, 7][..] } else { &[0] };
        self.due = (self.is_on && menu.is_audible()).then_some((now + WAIT, notes));
    }

    /// Strikes and releases whatever is due.
    pub fn advance(&mut self, app: &mut App, keyboard: &Keyboard, is_open: bool) {
        let (now, velocity) = (app.now(), Some(f32::from(keyboard.velocity()) / 127.0));
        self.due.take_if(|_| !is_open);
        let is_over = self.due.is_some() || !is_open;
        if let Some((_, notes)) = self.sounding.take_if(|(until, _)| is_over || *until <= now) {
            notes.into_iter().for_each(|note| _ = app.request(Request::Audition { note, velocity: None }));
        }
        if let Some((_, steps)) = self.due.take_if(|(time, _)| *time <= now) {
            let notes = Vec::from_iter(steps.iter().map(|step| (keyboard.base_note() + 12 + step).clamp(0, 127) as u8));
            notes.iter().for_each(|&note| _ = app.request(Request::Audition { note, velocity }));
            self.sounding = Some((now + LENGTH, notes));
        }
    }
}
