//! Asks the terminal for the colour of its background.
//!
//! crossterm takes the answer for typing: Alt+], then `11;rgb:ffff/ffff/dddd`, then Alt+\ or Ctrl+G.
//! Picking it out of the keys works however late it comes.

use crossterm::event::{KeyCode, KeyEvent, KeyModifiers};

use crate::devices::terminal::{self, Shade};

#[derive(Default)]
pub struct Question {
    open: bool,
    answer: Option<String>,
}

#[derive(Debug, PartialEq, Eq)]
pub enum Heard {
    Typing,
    Part,
    Whole(Shade),
}

impl Question {
    pub fn ask(&mut self) {
        self.open = terminal::write(b"\x1b]11;?\x1b\\").is_ok();
    }

    pub fn hear(&mut self, key: KeyEvent) -> Heard {
        let (true, KeyCode::Char(character)) = (self.open, key.code) else { return Heard::Typing };
        let plain = !key.modifiers.intersects(KeyModifiers::ALT | KeyModifiers::CONTROL);
        self.answer = match (self.answer.take(), character, plain) {
            (None, ']', false) => Some(String::new()),
            (Some(answer), '\\' | 'g', false) => {
                self.open = false;
                return shade(&answer).map_or(Heard::Part, Heard::Whole);
            }
            (Some(answer), _, true) if may_follow(&answer, character) => Some(format!("{answer}{character}")),
            _ => return Heard::Typing,
        };
        Heard::Part
    }
}

fn may_follow(answer: &str, character: char) -> bool {
    match "11;rgb".chars().nth(answer.len()) {
        Some(expected) => character == expected,
        None => answer.len() < 32 && (character.is_ascii_hexdigit() || ":/".contains(character)),
    }
}

fn shade(answer: &str) -> Option<Shade> {
    // A channel has one to four digits, of which the first says enough.
    let mut channels = answer.split_once(':')?.1.split('/').map(|digits| digits.chars().next()?.to_digit(16));
    let brightness: u32 = [3, 6, 1].into_iter().map(|weight| Some(weight * channels.next()??)).sum::<Option<_>>()?;
    Some(if brightness > 75 { Shade::Light } else { Shade::Dark })
}

#[cfg(test)]
mod tests {
    use super::*;

    /// A capital stands for Alt and the next key.
    fn hear(keys: &str) -> Vec<Heard> {
        let (mut question, mut modifiers) = (Question { open: true, answer: None }, KeyModifiers::NONE);
        let key = |character| {
            let held = std::mem::replace(
                &mut modifiers,
                if character == 'A' { KeyModifiers::ALT } else { KeyModifiers::NONE },
            );
            (character != 'A').then(|| KeyEvent::new(KeyCode::Char(character), held))
        };
        keys.chars().filter_map(key).map(|key| question.hear(key)).filter(|heard| *heard != Heard::Part).collect()
    }

    #[test]
    fn the_answer_is_taken_out_of_the_typing_around_it() {
        assert_eq!(hear("bA]11;rgb:ffff/ffff/dddd/A\\c"), [Heard::Typing, Heard::Whole(Shade::Light), Heard::Typing]);
        assert_eq!(hear("A]11;rgba:30/0a/24/ffA\\"), [Heard::Whole(Shade::Dark)]);
        assert_eq!(hear("A]cb"), [Heard::Typing, Heard::Typing]);
    }
}
