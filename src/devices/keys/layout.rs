//! Keyboard layouts: from the character that a terminal delivers back to the key that was pressed.

use crate::formats::settings::Layout;

/// A physical key, called by what it types on a US keyboard.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Position(pub char);

/// The four rows from the top, then the space bar; plain and shifted.
fn characters(layout: Layout) -> [&'static str; 2] {
    match layout {
        Layout::Auto | Layout::Qwerty => {
            [r"`1234567890-=qwertyuiop[]\asdfghjkl;'zxcvbnm,./ ", r#"~!@#$%^&*()_+QWERTYUIOP{}|ASDFGHJKL:"ZXCVBNM<>? "#]
        }
        Layout::Qwertz => {
            ["^1234567890ß´qwertzuiopü+#asdfghjklöäyxcvbnm,.- ", r#"°!"§$%&/()=?`QWERTZUIOPÜ*'ASDFGHJKLÖÄYXCVBNM;:_ "#]
        }
        Layout::Azerty => {
            [r#"²&é"'(-è_çà)=azertyuiop^$*qsdfghjklmùwxcvbn,;:! "#, "~1234567890°+AZERTYUIOP¨£µQSDFGHJKLM%WXCVBN?./§ "]
        }
        Layout::Dvorak => {
            [r"`1234567890[]',.pyfgcrl/=\aoeuidhtns-;qjkxbmwvz ", r#"~!@#$%^&*(){}"<>PYFGCRL?+|AOEUIDHTNS_:QJKXBMWVZ "#]
        }
        Layout::Colemak => {
            [r"`1234567890-=qwfpgjluy;[]\arstdhneio'zxcvbkm,./ ", r#"~!@#$%^&*()_+QWFPGJLUY:{}|ARSTDHNEIO"ZXCVBKM<>? "#]
        }
        Layout::Russian => {
            [r"ё1234567890-=йцукенгшщзхъ\фывапролджэячсмитьбю. ", r#"Ё!"№;%:?*()_+ЙЦУКЕНГШЩЗХЪ/ФЫВАПРОЛДЖЭЯЧСМИТЬБЮ, "#]
        }
    }
}

fn keys(layout: Layout, shifted: bool) -> impl Iterator<Item = (Position, char)> {
    characters(Layout::Qwerty)[0].chars().map(Position).zip(characters(layout)[usize::from(shifted)].chars())
}

pub fn is_cyrillic(character: char) -> bool {
    ('\u{400}'..='\u{4ff}').contains(&character)
}

/// The key that types a character, and whether Shift is needed.
pub fn locate(layout: Layout, character: char) -> Option<(Position, bool)> {
    let find = |layout, character, shifted| {
        keys(layout, shifted).find(|(_, typed)| *typed == character).map(|(position, _)| (position, shifted))
    };
    let within = |layout| find(layout, character, false).or_else(|| find(layout, character, true));
    within(layout)
        // Caps Lock makes capitals that Shift does not, such as É.
        .or_else(|| find(layout, character.to_lowercase().next()?, false))
        // A Russian keyboard has Latin letters too, and the other way round.
        .or_else(|| (layout == Layout::Russian).then(|| within(Layout::Qwerty))?)
        .or_else(|| is_cyrillic(character).then(|| within(Layout::Russian))?)
}

pub fn character_at(layout: Layout, position: Position, shifted: bool) -> char {
    keys(layout, shifted).find(|(key, _)| *key == position).map_or(position.0, |(_, character)| character)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::choice::Choice;

    #[test]
    fn every_character_of_every_layout_leads_back_to_its_key() {
        for &layout in Layout::ALL {
            for shifted in [false, true] {
                assert_eq!(characters(layout)[usize::from(shifted)].chars().count(), 48, "{layout:?}");
                for (position, character) in keys(layout, shifted) {
                    assert_eq!(locate(layout, character).unwrap().0, position, "{layout:?} {character}");
                }
            }
        }
    }

    #[test]
    fn the_bottom_left_key_is_the_same_key_everywhere() {
        use Layout::*;
        for (layout, typed) in
            [(Qwerty, 'z'), (Qwertz, 'y'), (Azerty, 'w'), (Dvorak, ';'), (Colemak, 'z'), (Russian, 'я'), (Qwerty, 'Я')]
        {
            assert_eq!(locate(layout, typed).unwrap().0, Position('z'));
        }
        assert_eq!(locate(Azerty, 'É').unwrap().0, Position('2'));
    }
}
