//! From a terminal's key event to what was typed, and on which key.

use crossterm::event::{KeyCode, KeyEvent, KeyEventKind, KeyEventState, KeyModifiers};

use super::layout::{Keymap, Position};

/// A press or a repeat, for commands and for typing.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Stroke {
    pub code: KeyCode,
    pub ctrl: bool,
    pub shift: bool,
    /// Known to be the key repeating.
    pub repeat: bool,
    pub position: Option<Position>,
}

impl Stroke {
    /// The kitty protocol names a key by its unshifted character, so Shift and Caps Lock are applied here.
    pub fn read(key: KeyEvent, keymap: &Keymap, playable: &[Position]) -> Self {
        let held = |modifier| key.modifiers.contains(modifier);
        // Windows reports AltGr as Ctrl and Alt together.
        let ctrl = held(KeyModifiers::CONTROL) && !held(KeyModifiers::ALT);
        let (shift, repeat) = (held(KeyModifiers::SHIFT), key.kind == KeyEventKind::Repeat);
        let mut stroke = Self { code: key.code, ctrl, shift, repeat, position: None };
        if let KeyCode::Char(character) = key.code {
            let found = keymap.locate(character, |position| playable.contains(&position));
            stroke.position = found.map(|(position, _)| position);
            let capital = character.is_lowercase() && key.state.contains(KeyEventState::CAPS_LOCK);
            stroke.code = KeyCode::Char(match character {
                _ if ctrl => shortcut(character, stroke.position),
                _ if capital && shift => character,
                _ if capital => character.to_uppercase().next().unwrap_or(character),
                _ if shift && character.is_ascii_alphabetic() => character.to_ascii_uppercase(),
                _ if shift => keymap.shifted(character),
                _ => character,
            });
            stroke.shift |= found.is_some_and(|(_, shifted)| shifted);
        }
        stroke
    }

    /// Shift can change the character between a press and its release.
    pub(super) fn is_same_key(self, other: Self) -> bool {
        self.code == other.code || (self.position.is_some() && self.position == other.position)
    }
}

/// In other scripts, shortcuts go by the Latin letter on the key.
pub fn shortcut(character: char, position: Option<Position>) -> char {
    const FIRST_GREEK: char = '\u{370}';
    position.filter(|_| character >= FIRST_GREEK).map_or(character.to_ascii_lowercase(), |position| position.0)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::formats::settings::Layout;

    fn read(character: char, modifiers: KeyModifiers, layout: Layout) -> (KeyCode, Option<char>) {
        let stroke = Stroke::read(KeyEvent::new(KeyCode::Char(character), modifiers), &Keymap::named(layout), &[]);
        (stroke.code, stroke.position.map(|position| position.0))
    }

    #[test]
    fn shift_changes_the_character_but_not_the_position() {
        assert_eq!(read(',', KeyModifiers::SHIFT, Layout::Qwerty), (KeyCode::Char('<'), Some(',')));
        assert_eq!(read('<', KeyModifiers::NONE, Layout::Qwerty), (KeyCode::Char('<'), Some(',')));
        assert_eq!(read('é', KeyModifiers::SHIFT, Layout::Azerty), (KeyCode::Char('2'), Some('2')));
        assert_eq!(read('w', KeyModifiers::SHIFT, Layout::Azerty), (KeyCode::Char('W'), Some('z')));
        assert_eq!(read('.', KeyModifiers::SHIFT, Layout::Russian).0, KeyCode::Char(','));
    }

    #[test]
    fn shortcuts_work_in_other_scripts() {
        assert_eq!(read('с', KeyModifiers::CONTROL, Layout::Russian).0, KeyCode::Char('c'));
        assert_eq!(read('ψ', KeyModifiers::CONTROL, Layout::Greek).0, KeyCode::Char('c'));
    }
}
