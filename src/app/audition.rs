//! Plays a picker's choices, since the computer's keys are then busy typing.

use std::time::{Duration, Instant};

use super::picker::Subject;
use super::setup::Setting;
use super::{App, Effect};
use crate::engine::{Channel, Event, Port};

/// Time for a sound to load, and for the next letter to be typed.
const WAIT: Duration = Duration::from_millis(150);
const LENGTH: Duration = Duration::from_millis(900);
/// Not the channel of the keys, whose notes and pedal must not be disturbed.
const CHANNEL: Channel = Port::KEYS.channel(1);

#[derive(Default)]
pub struct Audition {
    /// Off until it is asked for: on stage nothing may sound by itself.
    pub is_on: bool,
    /// When to strike next, and the semitones above the keys' middle C.
    due: Option<(Instant, &'static [i32])>,
    sounding: Option<(Instant, Vec<u8>)>,
}

impl Audition {
    pub fn is_running(&self) -> bool {
        self.due.is_some() || self.sounding.is_some()
    }
}

impl App {
    pub(super) fn toggle_audition(&mut self) {
        if let Some(subject) = self.picker().map(|picker| picker.subject.clone()).filter(Subject::is_audible) {
            self.audition.is_on = !self.audition.is_on;
            self.audition(&subject);
        }
    }

    /// One note tells nothing of a tuning, so that gets a chord.
    pub(super) fn audition(&mut self, subject: &Subject) {
        let is_tuning = matches!(subject, Subject::Setting(Setting::Tuning | Setting::Keymap));
        let notes = if is_tuning { &[0, 4, 7][..] } else { &[0] };
        self.audition.due = (self.audition.is_on && subject.is_audible()).then_some((self.now + WAIT, notes));
    }

    /// Strikes and releases whatever is due.
    pub fn continue_audition(&mut self) {
        let (now, velocity) = (self.now, f32::from(self.performer.velocity) / 127.0);
        self.audition.due.take_if(|_| self.dialog.is_none());
        let is_over = self.audition.due.is_some() || self.dialog.is_none();
        if let Some((_, notes)) = self.audition.sounding.take_if(|(until, _)| is_over || *until <= now) {
            self.effects
                .extend(notes.into_iter().map(|note| Effect::Play(now, Event::NoteOff { channel: CHANNEL, note })));
        }
        if let Some((_, steps)) = self.audition.due.take_if(|(time, _)| *time <= now) {
            let notes =
                Vec::from_iter(steps.iter().map(|step| (self.performer.base_note() + 12 + step).clamp(0, 127) as u8));
            self.effects.extend(
                notes.iter().map(|&note| Effect::Play(now, Event::NoteOn { channel: CHANNEL, note, velocity })),
            );
            self.audition.sounding = Some((now + LENGTH, notes));
        }
    }
}
