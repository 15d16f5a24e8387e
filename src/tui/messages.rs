//! The message on screen, and the warnings that have gone by.

use std::collections::VecDeque;
use std::time::{Duration, Instant};

use super::keyboard::bindings::Action;
use crate::app::{Advice, Level, Message};
use crate::text::{count, printable};

const KEPT_WARNINGS: usize = 20;

pub struct Shown {
    pub text: String,
    pub is_warning: bool,
    until: Instant,
}

#[derive(Default)]
pub struct Messages {
    current: Option<Shown>,
    warnings: VecDeque<String>,
}

/// A message with its advice, in terms of this screen and its keys.
pub fn wording(Message { text, advice, .. }: &Message, key: impl Fn(Action) -> String) -> String {
    let Some(advice) = advice else { return text.clone() };
    match advice {
        Advice::UndoMutation => format!("{text}; {} takes it back", key(Action::Undo)),
        Advice::UndoRemoval => format!("{text}; {} brings it back", key(Action::Undo)),
        Advice::UndoReload => format!("{text}; {} brings back your unsaved edits", key(Action::Undo)),
        Advice::RestorePreset => format!("{text}; {} brings it back", key(Action::Restore)),
        Advice::SaveSetList => format!("{text}; {} saves the set list", key(Action::Save)),
        Advice::OpenSetList => format!("{text}; choose one on the Scenes page"),
        Advice::SeeNewScene => format!("{text}; the Scenes page has it"),
        Advice::SeeProblems(more) => format!("{text} (and {} more, on the Scenes page)", count(*more, "problem")),
        Advice::NameBacking => format!("{text}; add one on the Song page"),
        Advice::TapAlong => format!("{text}, with {}", key(Action::Tap)),
        Advice::KeepMoves => format!("{text}  ({} keeps it in the scene)", key(Action::Keep)),
        Advice::StopLearning => format!("{text}; {} ends", key(Action::Learn)),
        Advice::EnlargeBuffer => format!("{text} ({}, or --buffer)", key(Action::Setup)),
    }
}

impl Messages {
    pub fn current(&self) -> Option<&Shown> {
        self.current.as_ref()
    }

    /// The latest, newest first, for those that went by unread.
    pub fn warnings(&self) -> impl Iterator<Item = &str> {
        self.warnings.iter().map(String::as_str)
    }

    pub fn show(&mut self, level: Level, text: &str, now: Instant) {
        let (text, is_warning) = (printable(text), level == Level::Warning);
        let to_read = 40 * text.len().min(200) as u64;
        let milliseconds = match level {
            Level::Log => return,
            Level::Hint => 2000,
            Level::Info => 2500 + to_read,
            Level::Warning => 6000 + to_read,
        };
        if is_warning {
            self.warnings.retain(|earlier| *earlier != text);
            self.warnings.truncate(KEPT_WARNINGS - 1);
            self.warnings.push_front(text.clone());
        }
        self.current = Some(Shown { text, is_warning, until: now + Duration::from_millis(milliseconds) });
    }

    pub fn hint(&mut self, text: &str, now: Instant) {
        self.show(Level::Hint, text, now);
    }

    pub fn inform(&mut self, text: &str, now: Instant) {
        self.show(Level::Info, text, now);
    }

    pub fn warn(&mut self, text: &str, now: Instant) {
        self.show(Level::Warning, text, now);
    }

    pub fn warn_of_all(&mut self, warnings: Vec<String>, now: Instant) {
        warnings.into_iter().for_each(|warning| self.warn(&warning, now));
    }

    pub fn dismiss(&mut self) {
        self.current = None;
    }

    /// Takes back a warning that no longer holds, by how it begins.
    pub fn withdraw(&mut self, start: &str) {
        self.warnings.retain(|warning| !warning.starts_with(start));
        self.current.take_if(|message| message.text.starts_with(start));
    }

    /// Returns whether a message went away.
    pub fn expire(&mut self, now: Instant) -> bool {
        self.current.take_if(|message| now >= message.until).is_some()
    }
}
