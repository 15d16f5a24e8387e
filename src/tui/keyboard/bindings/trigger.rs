//! A key that can give a command: how the settings spell it, and how the screen shows it.

use crate::devices::keys::{KeyCode, Keymap, Position};
use crate::text::{excerpt, suggestion};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Trigger {
    /// By its place on the keyboard, whatever the layout.
    At(char),
    Key(KeyCode),
    Shift(KeyCode),
    Ctrl(char),
}

/// Each with its name and its label. The settings take either.
const NAMED: [(KeyCode, &str, &str); 14] = [
    (KeyCode::Up, "Up", "↑"),
    (KeyCode::Down, "Down", "↓"),
    (KeyCode::Left, "Left", "←"),
    (KeyCode::Right, "Right", "→"),
    (KeyCode::PageUp, "PageUp", "PgUp"),
    (KeyCode::PageDown, "PageDown", "PgDn"),
    (KeyCode::Tab, "Tab", "Tab"),
    (KeyCode::Backspace, "Backspace", "Bksp"),
    (KeyCode::Delete, "Delete", "Del"),
    (KeyCode::Insert, "Insert", "Ins"),
    (KeyCode::Enter, "Enter", "Enter"),
    (KeyCode::Home, "Home", "Home"),
    (KeyCode::End, "End", "End"),
    (KeyCode::Esc, "Escape", "Esc"),
];

impl Trigger {
    pub fn parse(text: &str) -> Result<Self, String> {
        let name = if text == " " { "space".into() } else { text.trim().to_lowercase() };
        let after = |prefixes: &[&str]| {
            prefixes.iter().find_map(|prefix| name.strip_prefix(prefix)).filter(|rest| !rest.is_empty())
        };
        let refuse = |why: &str| Err(format!("\"{}\" {why}", excerpt(text)));
        if let Some(rest) = after(&["ctrl+", "ctrl-", "^"]) {
            return match rest.parse() {
                Ok('h' | 'i' | 'j' | 'm') => refuse("is the same as Backspace, Tab or Enter in most terminals"),
                Ok(letter @ 'a'..='z') => Ok(Self::Ctrl(letter)),
                _ => refuse("is not possible: Ctrl goes with a letter from A to Z"),
            };
        }
        if let Some(rest) = after(&["shift+", "shift-", "sh"]) {
            return match named(rest) {
                Some(KeyCode::Tab) => Ok(Self::Key(KeyCode::BackTab)),
                Some(KeyCode::Enter | KeyCode::Backspace | KeyCode::Esc) | None => {
                    refuse("is not possible: Shift goes with Tab, the arrows, the keys above them and F1 to F12")
                }
                Some(code) => Ok(Self::Shift(code)),
            };
        }
        match (named(&name), name.parse()) {
            (Some(code), _) => Ok(Self::Key(code)),
            _ if name == "space" => Ok(Self::At(' ')),
            (_, Ok(key)) if Position::all().any(|position| position.0 == key) => Ok(Self::At(key)),
            (_, Ok(sign)) if sign.is_ascii_punctuation() => Ok(Self::Key(KeyCode::Char(sign))),
            (_, Ok(_)) => refuse("is not on a US keyboard: name the key that has its place there"),
            _ => refuse(&format!(
                "is not a key such as \"k\", \"Space\", \"F9\" or \"Ctrl+K\"{}",
                suggestion(&name, NAMED.map(|(_, name, _)| name))
            )),
        }
    }

    /// What is printed on the key; `None` if that would reach a playing key in this layout.
    pub fn label(self, keymap: &Keymap, is_playable: impl Fn(Position) -> bool) -> Option<String> {
        match self {
            Self::At(' ') => Some("Space".into()),
            Self::At(key) => keymap.legend(Position(key), is_playable).map(String::from),
            Self::Ctrl(letter) => Some(format!("^{}", letter.to_ascii_uppercase())),
            Self::Shift(code) => code_label(code).map(|label| format!("Sh{label}")),
            Self::Key(KeyCode::Char(typed)) => {
                keymap.locate(typed, &is_playable).is_none_or(|(key, _)| !is_playable(key)).then(|| typed.into())
            }
            Self::Key(code) => code_label(code),
        }
    }
}

fn named(name: &str) -> Option<KeyCode> {
    let function =
        name.strip_prefix('f').and_then(|number| number.parse().ok()).filter(|number| (1..=12).contains(number));
    let found =
        NAMED.iter().find(|(_, long, short)| long.eq_ignore_ascii_case(name) || short.eq_ignore_ascii_case(name));
    found.map(|(code, ..)| *code).or(function.map(KeyCode::F))
}

fn code_label(code: KeyCode) -> Option<String> {
    match code {
        KeyCode::F(number) => Some(format!("F{number}")),
        KeyCode::BackTab => Some("ShTab".into()),
        _ => NAMED.iter().find(|(known, ..)| *known == code).map(|(.., label)| (*label).into()),
    }
}
