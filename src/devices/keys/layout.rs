//! Keyboard layouts: from the character that a terminal delivers back to the key that was pressed.

pub mod tables;

use crate::choice::Choice;
use crate::formats::settings::Layout;

/// The four rows, and the space bar.
const KEYS: usize = 48;
const NOTHING: char = '\0';

/// A physical key, called by what it types on a US keyboard.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Position(pub char);

impl Position {
    pub fn all() -> impl Iterator<Item = Self> {
        tables::characters(Layout::Qwerty)[0].chars().map(Self)
    }

    /// The PC's scan code, which is evdev's code too, and 8 less than X11's.
    #[cfg(not(target_os = "macos"))]
    pub fn scan_code(self) -> Option<u8> {
        /// Runs of keys with consecutive codes, and the first code of each.
        const RUNS: [(&str, u8); 5] =
            [("1234567890-=", 2), ("qwertyuiop[]", 16), ("asdfghjkl;'`", 30), ("\\zxcvbnm,./", 43), (" ", 57)];
        RUNS.iter().find_map(|(keys, first)| Some(first + keys.find(self.0)? as u8))
    }
}

/// What each key types in one layout, plain and shifted.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Legends(Box<[[char; KEYS]; 2]>);

impl Legends {
    pub fn named(layout: Layout) -> Self {
        let rows = tables::characters(layout);
        Self::from_fn(|position, shifted| {
            Position::all().zip(rows[usize::from(shifted)].chars()).find(|(key, _)| *key == position).map(|(_, c)| c)
        })
    }

    pub fn from_fn(typed: impl Fn(Position, bool) -> Option<char>) -> Self {
        Self(Box::new([false, true].map(|shifted| {
            let mut row = Position::all().map(|position| typed(position, shifted).unwrap_or(NOTHING));
            std::array::from_fn(|_| row.next().unwrap_or(NOTHING))
        })))
    }

    fn keys(&self, shifted: bool) -> impl Iterator<Item = (Position, char)> {
        Position::all().zip(self.0[usize::from(shifted)]).filter(|(_, character)| *character != NOTHING)
    }

    fn at(&self, position: Position, shifted: bool) -> Option<char> {
        self.keys(shifted).find(|(key, _)| *key == position).map(|(_, character)| character)
    }

    fn find(&self, character: char) -> Option<(Position, bool)> {
        let find = |character, shifted| {
            self.keys(shifted).find(|(_, typed)| *typed == character).map(|(position, _)| (position, shifted))
        };
        // Caps Lock makes capitals that Shift does not, such as É.
        find(character, false).or(find(character, true)).or_else(|| find(character.to_lowercase().next()?, false))
    }

    fn is_latin(&self) -> bool {
        self.keys(false).filter(|(_, character)| character.is_ascii_alphabetic()).count() > 13
    }
}

/// The layout in use, and the one of another script that its owner switches to.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Keymap {
    active: Legends,
    other: Option<Legends>,
}

impl Default for Keymap {
    fn default() -> Self {
        Self::named(Layout::Qwerty)
    }
}

impl Keymap {
    pub fn named(layout: Layout) -> Self {
        Self::new(Legends::named(layout), [])
    }

    /// Whoever types in another script has a Latin layout too.
    pub fn new(active: Legends, installed: impl IntoIterator<Item = Legends>) -> Self {
        let mut candidates = installed.into_iter().chain([Legends::named(Layout::Qwerty)]);
        Self { other: candidates.find(|other| other.is_latin() != active.is_latin()), active }
    }

    pub fn name(&self) -> &'static str {
        let same = |layout: &&Layout| **layout != Layout::Auto && Legends::named(**layout).0[0] == self.active.0[0];
        Layout::ALL.iter().find(same).map_or("the system's", |layout| layout.name())
    }

    /// Takes a typed letter as the sign of which script is active: no terminal tells of a switch.
    pub fn follow(&mut self, letter: char) {
        if !letter.is_alphabetic() || self.active.find(letter).is_some() {
            return;
        }
        let foreign = [Layout::Russian, Layout::Ukrainian, Layout::Greek].into_iter().map(Legends::named);
        if let Some(next) = self.other.clone().into_iter().chain(foreign).find(|next| next.find(letter).is_some()) {
            *self = Self::new(next, [self.active.clone()].into_iter().chain(self.other.take()));
        }
    }

    /// The key that types a character, and whether Shift is needed. Where the two layouts disagree a
    /// playing key wins, so that it can never be taken for a command; and otherwise the Latin one.
    pub fn locate(&self, character: char, is_playable: impl Fn(Position) -> bool) -> Option<(Position, bool)> {
        let found = self.layouts().filter_map(|legends| Some((legends.find(character)?, legends.is_latin())));
        found.max_by_key(|&((position, _), latin)| (is_playable(position), latin)).map(|(key, _)| key)
    }

    pub fn character_at(&self, position: Position) -> char {
        self.active.at(position, false).unwrap_or(position.0)
    }

    /// What Shift makes of the key that types `plain`. Windows has applied it already.
    pub fn shifted(&self, plain: char) -> char {
        let shifted = |legends: &Legends| match legends.find(plain)? {
            (position, false) => legends.at(position, true),
            (_, true) => Some(plain),
        };
        self.layouts().find_map(shifted).unwrap_or(plain)
    }

    /// What to type to reach a key; `None` if all that it types is taken for other keys.
    pub fn legend(&self, position: Position, is_playable: impl Fn(Position) -> bool) -> Option<char> {
        let leads_back = |character: &char| self.locate(*character, &is_playable) == Some((position, false));
        self.layouts().filter_map(|legends| legends.at(position, false)).find(leads_back)
    }

    fn layouts(&self) -> impl Iterator<Item = &Legends> {
        std::iter::once(&self.active).chain(&self.other)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use Layout::*;

    #[test]
    fn every_character_of_every_layout_leads_back_to_its_key() {
        for &layout in Layout::ALL {
            let legends = Legends::named(layout);
            for shifted in [false, true] {
                assert_eq!(tables::characters(layout)[usize::from(shifted)].chars().count(), KEYS, "{layout:?}");
                for (position, character) in legends.keys(shifted) {
                    assert_eq!(legends.find(character).unwrap().0, position, "{layout:?} {character}");
                }
            }
        }
    }

    #[test]
    fn the_bottom_left_key_is_the_same_key_everywhere() {
        for (layout, typed) in [
            (Qwerty, 'z'),
            (Qwertz, 'y'),
            (Azerty, 'w'),
            (Dvorak, ';'),
            (Bepo, 'À'),
            (Russian, 'я'),
            (Russian, 'z'),
            (Qwerty, 'Я'),
            (Qwerty, 'ζ'),
        ] {
            let mut keymap = Keymap::named(layout);
            keymap.follow(typed);
            assert_eq!(keymap.locate(typed, |_| false).unwrap().0, Position('z'), "{layout:?} {typed}");
        }
        assert_eq!(Keymap::named(Azerty).locate('É', |_| false).unwrap().0, Position('2'));
    }

    #[test]
    fn the_keymap_follows_the_script_and_keeps_its_latin_layout() {
        let mut keymap = Keymap::named(Qwertz);
        let names = "yя,їéy".chars().map(|typed| {
            keymap.follow(typed);
            keymap.name()
        });
        assert_eq!(Vec::from_iter(names), ["qwertz", "russian", "russian", "ukrainian", "ukrainian", "qwertz"]);
    }

    #[test]
    fn layouts_are_known_by_the_names_that_systems_give_them() {
        for (name, layout) in [
            ("de nodeadkeys", Some(Qwertz)),
            ("us dvorak", Some(Dvorak)),
            ("us colemak_dh", Some(ColemakDh)),
            ("ch fr", Some(SwissFrench)),
            ("fr mac", Some(AppleFrench)),
            ("be ", Some(Belgian)),
            ("com.apple.keylayout.French-PC\n", Some(Azerty)),
            ("com.apple.keylayout.French\n", Some(AppleFrench)),
            ("com.apple.keylayout.Belgian\n", Some(AppleFrench)),
            ("us ", None),
        ] {
            assert_eq!(tables::from_name(name), layout, "{name}");
        }
        assert_eq!([0x040c, 0x080c, 0].map(tables::from_windows_id), [Some(Azerty), Some(Belgian), None]);
    }
}
