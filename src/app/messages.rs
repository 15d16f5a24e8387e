//! What the instrument has to say.

use std::collections::VecDeque;
use std::time::{Duration, Instant};

use crate::text::printable;

const KEPT_WARNINGS: usize = 20;

#[derive(Clone, Debug, PartialEq)]
pub struct Message {
    pub text: String,
    pub is_warning: bool,
    until: Instant,
}

#[derive(Default)]
pub struct Messages {
    pub current: Option<Message>,
    /// The latest warnings, newest first, for those that went by unread.
    pub warnings: VecDeque<String>,
    /// Everything since it was last taken, for when there is no screen.
    unprinted: Vec<String>,
}

impl Messages {
    pub fn inform(&mut self, text: &str, now: Instant) {
        self.show(text, false, now);
    }

    pub fn warn(&mut self, text: &str, now: Instant) {
        let text = printable(text);
        self.warnings.retain(|earlier| *earlier != text);
        self.warnings.truncate(KEPT_WARNINGS - 1);
        self.warnings.push_front(text.clone());
        self.show(&text, true, now);
    }

    /// For what the screen shows in its own way.
    pub fn log(&mut self, text: &str) {
        self.unprinted.push(text.to_owned());
    }

    /// For what changes too quickly to be worth a line of a log.
    pub fn hint(&mut self, text: &str, now: Instant) {
        self.current = Some(Message { text: printable(text), is_warning: false, until: now + Duration::from_secs(2) });
    }

    fn show(&mut self, text: &str, is_warning: bool, now: Instant) {
        let reading_time =
            Duration::from_millis(if is_warning { 6000 } else { 2500 } + 40 * text.len().min(200) as u64);
        self.log(text);
        self.current = Some(Message { text: printable(text), is_warning, until: now + reading_time });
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

    pub fn take_unprinted(&mut self) -> Vec<String> {
        std::mem::take(&mut self.unprinted)
    }
}
