//! From the key window's key codes to strokes: the work that a terminal would do.

use std::collections::HashSet;

use crossterm::event::KeyCode;
use xkeysym::Keysym;

use crate::devices::keys::layout::Position;
use crate::devices::keys::reader::WindowEvent;
use crate::devices::keys::stroke::{Stroke, shortcut};
use crate::devices::keys::system::xkb::{self, Symbols};

const SHIFT: u16 = 1;
const CONTROL: u16 = 1 << 2;
const ALT: u16 = 1 << 3;
const SUPER: u16 = 1 << 6;
const GROUP_SHIFT: u16 = 13;

/// Each accent with the letters that take it, and what they become.
const ACCENTED: [(char, &str, &str); 8] = [
    ('`', "aeiou", "àèìòù"),
    ('´', "aeiouycnszαεηιουω", "áéíóúýćńśźάέήίόύώ"),
    ('^', "aeiou", "âêîôû"),
    ('~', "ano", "ãñõ"),
    ('¨', "aeiouyιυ", "äëïöüÿϊϋ"),
    ('°', "au", "åů"),
    ('ˇ', "cdenrstz", "čďěňřšťž"),
    ('¸', "cs", "çş"),
];

#[derive(Default)]
pub struct KeyTranslator {
    down: HashSet<u8>,
    /// Of a dead key, waiting for its letter.
    accent: Option<char>,
}

impl KeyTranslator {
    /// Keys that were down before the focus came, such as the one that opened the window, only repeat.
    /// The bits begin at key code 8.
    pub fn find_down(&mut self, bits: &[u8; 31]) {
        self.down = (8..=u8::MAX).filter(|code| bits[usize::from(code / 8 - 1)] >> (code % 8) & 1 == 1).collect();
    }

    pub fn press(&mut self, symbols: &Symbols, key: u8, state: u16) -> Option<WindowEvent> {
        let (repeat, position) = (!self.down.insert(key), position(key));
        let symbol = symbols.symbol(key, (state >> GROUP_SHIFT & 3) as u8, state).unwrap_or(Keysym::NoSymbol);
        if symbol.is_modifier_key() || state & SUPER != 0 {
            return None;
        }
        let (ctrl, shift) = (state & CONTROL != 0, state & SHIFT != 0);
        let code = match self.code(symbol) {
            KeyCode::Char(character) if ctrl => KeyCode::Char(shortcut(character, position)),
            KeyCode::Tab if shift => KeyCode::BackTab,
            code => code,
        };
        let stroke = Stroke { code, ctrl, shift, repeat, position };
        Some(WindowEvent::Press { stroke, plays: state & (CONTROL | ALT) == 0 })
    }

    pub fn release(&mut self, key: u8) -> Option<WindowEvent> {
        self.down.remove(&key);
        position(key).map(WindowEvent::Release)
    }

    /// A dead key types nothing yet, but still has its place on the keyboard.
    fn code(&mut self, symbol: Keysym) -> KeyCode {
        let accent = std::mem::replace(&mut self.accent, xkb::accent(symbol));
        match symbol {
            Keysym::Return | Keysym::KP_Enter => KeyCode::Enter,
            Keysym::Escape => KeyCode::Esc,
            Keysym::Tab => KeyCode::Tab,
            Keysym::ISO_Left_Tab => KeyCode::BackTab,
            Keysym::BackSpace => KeyCode::Backspace,
            Keysym::Delete | Keysym::KP_Delete => KeyCode::Delete,
            Keysym::Insert | Keysym::KP_Insert => KeyCode::Insert,
            Keysym::Home | Keysym::KP_Home => KeyCode::Home,
            Keysym::End | Keysym::KP_End => KeyCode::End,
            Keysym::Page_Up | Keysym::KP_Page_Up => KeyCode::PageUp,
            Keysym::Page_Down | Keysym::KP_Page_Down => KeyCode::PageDown,
            Keysym::Up | Keysym::KP_Up => KeyCode::Up,
            Keysym::Down | Keysym::KP_Down => KeyCode::Down,
            Keysym::Left | Keysym::KP_Left => KeyCode::Left,
            Keysym::Right | Keysym::KP_Right => KeyCode::Right,
            _ if symbol.is_function_key() => KeyCode::F((symbol.raw() - Keysym::F1.raw() + 1) as u8),
            _ => symbol.key_char().filter(|character| !character.is_control()).map_or(KeyCode::Null, |character| {
                KeyCode::Char(accent.and_then(|accent| compose(accent, character)).unwrap_or(character))
            }),
        }
    }
}

fn position(key: u8) -> Option<Position> {
    Position::all().find(|&position| xkb::key_code(position) == Some(key))
}

fn compose(accent: char, character: char) -> Option<char> {
    if character == ' ' {
        return Some(accent);
    }
    let ((_, plain, accented), small) =
        (ACCENTED.iter().find(|(known, ..)| *known == accent)?, character.to_lowercase().next()?);
    let (_, composed) = plain.chars().zip(accented.chars()).find(|(letter, _)| *letter == small)?;
    if character == small { Some(composed) } else { composed.to_uppercase().next() }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_dead_key_accents_the_next_letter_only() {
        let (mut translator, hat) = (KeyTranslator::default(), Keysym::dead_circumflex);
        let symbols = [hat, Keysym::E, Keysym::e, hat, Keysym::x, hat, Keysym::space, Keysym::Cyrillic_ya];
        let text: String = symbols.into_iter().filter_map(|symbol| translator.code(symbol).as_char()).collect();
        assert_eq!(text, "Êex^я");
    }
}
