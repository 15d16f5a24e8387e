//! The one table of keys. The help page, the hints and the manual's table come from it.

use crate::devices::keys::{KeyCode, Position, Stroke, character_at};
use crate::formats::settings::{Layout, NoteMap};
use crate::patch::Step;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Action {
    Pedal,
    Bend(i32),
    Wheel(i32),
    Octave(i32),
    Transpose(i32),
    Velocity(i32),
    Latch,
    Tap,
    Silence,
    Record,
    Capture,
    Preset(i32),
    Category(i32),
    Search,
    Favourite,
    FavouritesOnly,
    Save,
    SaveAs,
    Rename,
    Delete,
    Restore,
    Page(i32),
    Browse,
    Edit,
    Select(i32),
    Adjust(i32, Step),
    Type,
    Reset,
    Undo,
    Redo,
    Compare,
    Revert,
    Mutate,
    Learn,
    Scopes,
    Freeze,
    PeakHold,
    Setup,
    Theme,
    Help,
    Scroll(i32),
    Quit,
}

impl Action {
    /// Whether it lasts while its key is down.
    fn is_held(self) -> bool {
        matches!(self, Self::Pedal | Self::Bend(_))
    }

    /// Whether a key that is kept down should do it again and again.
    pub fn repeats(self) -> bool {
        use Action::*;
        matches!(
            self,
            Wheel(_) | Velocity(_) | Preset(_) | Category(_) | Select(_) | Adjust(..) | Undo | Redo | Scroll(_)
        )
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Trigger {
    /// By its place on the keyboard, whatever the layout.
    At(char),
    Key(KeyCode),
    Shift(KeyCode),
    Ctrl(char),
}

/// When a binding is in force.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Scope {
    Always,
    /// Everywhere but on the help page.
    Playing,
    Map(NoteMap),
    Browser,
    Editor,
    Scopes,
    Help,
}

pub struct Binding {
    pub scope: Scope,
    pub keys: &'static [(Trigger, Action)],
    pub help: &'static str,
}

const fn bind(scope: Scope, keys: &'static [(Trigger, Action)], help: &'static str) -> Binding {
    Binding { scope, keys, help }
}

/// Under their headings. A binding without help is left off the help page.
pub const GROUPS: [(&str, &[Binding]); 4] = {
    use Action::*;
    use KeyCode::{BackTab, Backspace, Char, Down, Enter, Esc, F, Home, Left, PageDown, PageUp, Right, Tab, Up};
    use Scope::{Always, Browser, Editor};
    use Trigger::{At, Ctrl, Key, Shift};
    const TRACKER: Scope = Scope::Map(NoteMap::Tracker);
    const HOME_ROW: Scope = Scope::Map(NoteMap::HomeRow);
    const PLAY: &[Binding] = &[
        bind(Always, &[(At(' '), Pedal)], "sustain pedal"),
        bind(HOME_ROW, &[(At('z'), Octave(-1)), (At('x'), Octave(1))], "octave"),
        bind(
            Always,
            &[(At('-'), Octave(-1)), (At('='), Octave(1)), (Key(F(7)), Octave(-1)), (Key(F(8)), Octave(1))],
            "octave",
        ),
        bind(HOME_ROW, &[(At('c'), Velocity(-1)), (At('v'), Velocity(1))], "velocity"),
        bind(
            Always,
            &[(At('['), Velocity(-1)), (At(']'), Velocity(1)), (Key(F(5)), Velocity(-1)), (Key(F(6)), Velocity(1))],
            "velocity",
        ),
        bind(TRACKER, &[(At(';'), Transpose(-1)), (At('\''), Transpose(1))], "transpose"),
        bind(HOME_ROW, &[(At(','), Transpose(-1)), (At('.'), Transpose(1))], "transpose"),
        bind(TRACKER, &[(At('a'), Bend(-1)), (At('f'), Bend(1))], "pitch bend"),
        bind(HOME_ROW, &[(At('1'), Bend(-1)), (At('2'), Bend(1))], "pitch bend"),
        bind(TRACKER, &[(At('1'), Wheel(-1)), (At('4'), Wheel(1))], "mod wheel"),
        bind(HOME_ROW, &[(At('3'), Wheel(-1)), (At('4'), Wheel(1))], "mod wheel"),
        bind(Always, &[(Ctrl('l'), Latch)], "latch"),
        bind(Always, &[(At('\\'), Tap)], "tap the tempo"),
        bind(Always, &[(Ctrl('r'), Record)], "record to WAV"),
        bind(Always, &[(Ctrl('k'), Capture)], "keep what was played"),
        bind(Always, &[(Key(Esc), Silence)], "silence everything"),
    ];
    const PRESETS: &[Binding] = &[
        bind(Browser, &[(Key(Up), Preset(-1)), (Key(Down), Preset(1))], "preset, in the browser"),
        bind(Browser, &[(Key(Left), Category(-1)), (Key(Right), Category(1))], "category"),
        bind(Browser, &[(Key(Enter), Edit)], ""),
        bind(Scope::Playing, &[(Key(PageUp), Preset(-1)), (Key(PageDown), Preset(1))], "preset, on any page"),
        bind(Always, &[(At('/'), Search)], "search"),
        bind(Always, &[(Ctrl('f'), Favourite), (Ctrl('o'), FavouritesOnly)], "favourite, only those"),
        bind(Always, &[(Ctrl('s'), Save), (Ctrl('w'), SaveAs)], "save, save as"),
        bind(Always, &[(Key(F(2)), Rename)], "rename"),
        bind(Always, &[(Ctrl('d'), Delete), (Ctrl('n'), Restore)], "delete, bring back"),
    ];
    const EDIT: &[Binding] = &[
        bind(Scope::Scopes, &[(Key(Up), Preset(-1)), (Key(Down), Preset(1))], ""),
        bind(Always, &[(Key(Tab), Page(1)), (Key(BackTab), Page(-1))], "next, previous page"),
        bind(Always, &[(Key(Home), Browse)], "back to the browser"),
        bind(Editor, &[(Key(Up), Select(-1)), (Key(Down), Select(1))], "choose a slider"),
        bind(Editor, &[(Key(Left), Adjust(-1, Step::Coarse)), (Key(Right), Adjust(1, Step::Coarse))], "move it"),
        bind(Editor, &[(Shift(Left), Adjust(-1, Step::Fine)), (Shift(Right), Adjust(1, Step::Fine))], "move it finely"),
        bind(Editor, &[(Key(Enter), Type)], "type a value"),
        bind(Editor, &[(Key(KeyCode::Delete), Reset), (Key(Backspace), Reset)], "reset to default"),
        bind(Always, &[(Ctrl('z'), Undo), (Ctrl('y'), Redo)], "undo, redo"),
        bind(Always, &[(Ctrl('x'), Compare)], "compare with saved"),
        bind(Always, &[(Ctrl('g'), Revert)], "go back to saved"),
        bind(Always, &[(Ctrl('u'), Mutate)], "mutate"),
        bind(Always, &[(Ctrl('e'), Learn)], "MIDI learn"),
    ];
    const SCREEN: &[Binding] = &[
        bind(Always, &[(Ctrl('p'), Scopes), (Key(F(3)), Scopes)], "big scope and spectrum"),
        bind(Scope::Scopes, &[(Key(Enter), Freeze), (Key(Backspace), PeakHold)], "there: freeze, peaks"),
        bind(Always, &[(Key(F(4)), Setup)], "devices and settings"),
        bind(Always, &[(Ctrl('t'), Theme)], "next theme"),
        bind(Always, &[(Key(Char('?')), Help), (Key(F(1)), Help)], "help"),
        bind(Scope::Help, &[(Key(Up), Scroll(-1)), (Key(Down), Scroll(1))], ""),
        bind(Scope::Help, &[(Key(PageUp), Scroll(-1)), (Key(PageDown), Scroll(1))], ""),
        bind(Always, &[(Ctrl('c'), Quit)], "quit"),
    ];
    [("Play", PLAY), ("Presets", PRESETS), ("Edit", EDIT), ("Screen", SCREEN)]
};

/// Runs of keys that rise by semitones, and how far above the lowest note each run begins.
pub fn note_rows(map: NoteMap) -> &'static [(&'static str, i32)] {
    match map {
        NoteMap::Tracker => &[("zsxdcvgbhnjm,l.", 0), ("q2w3er5t6y7ui9o0p", 12)],
        NoteMap::HomeRow => &[("awsedftgyhujkolp;'", 0)],
    }
}

/// Each note key with its semitones above the lowest.
pub fn note_keys(map: NoteMap) -> impl Iterator<Item = (Position, i32)> {
    note_rows(map).iter().flat_map(|&(keys, first)| keys.chars().map(Position).zip(first..))
}

pub fn note_at(map: NoteMap, position: Position) -> Option<i32> {
    note_keys(map).find(|(key, _)| *key == position).map(|(_, semitones)| semitones)
}

fn in_force(map: NoteMap, scope: Scope) -> impl Iterator<Item = (Trigger, Action)> {
    let applies = move |binding: &&Binding| match binding.scope {
        Scope::Playing => scope != Scope::Help,
        other => [Scope::Always, Scope::Map(map), scope].contains(&other),
    };
    GROUPS.iter().flat_map(|(_, bindings)| *bindings).filter(applies).flat_map(|binding| binding.keys).copied()
}

fn held_keys(map: NoteMap) -> impl Iterator<Item = (Position, Action)> {
    in_force(map, Scope::Always).filter_map(|(trigger, action)| match trigger {
        Trigger::At(key) if action.is_held() => Some((Position(key), action)),
        _ => None,
    })
}

/// The pedal or the bend that a key holds.
pub fn held_action(map: NoteMap, position: Position) -> Option<Action> {
    held_keys(map).find(|(key, _)| *key == position).map(|(_, action)| action)
}

/// The keys that are played by holding them.
pub fn playable(map: NoteMap) -> Vec<Position> {
    note_keys(map).map(|(position, _)| position).chain(held_keys(map).map(|(position, _)| position)).collect()
}

/// The command of a stroke. A key that is played by holding it has none.
pub fn command(map: NoteMap, scope: Scope, stroke: Stroke) -> Option<Action> {
    let find = |wanted: Trigger| in_force(map, scope).find(|(trigger, _)| *trigger == wanted).map(|(_, action)| action);
    match (stroke.code, stroke.position) {
        (KeyCode::Char(letter), _) if stroke.ctrl => find(Trigger::Ctrl(letter)),
        (_, Some(position)) if playable(map).contains(&position) => None,
        (code, position) => (stroke.shift || stroke.ctrl)
            .then(|| find(Trigger::Shift(code)))
            .flatten()
            .or_else(|| find(Trigger::Key(code)))
            .or_else(|| find(Trigger::At(position?.0))),
    }
}

impl Trigger {
    /// What is printed on the key; `None` if a note has that key in this layout.
    pub fn label(self, map: NoteMap, layout: Layout) -> Option<String> {
        Some(match self {
            Self::At(' ') => "Space".into(),
            Self::At(key) => character_at(layout, Position(key), false).into(),
            Self::Ctrl(letter) => format!("^{}", letter.to_ascii_uppercase()),
            Self::Shift(code) => format!("Sh{}", Self::Key(code).label(map, layout)?),
            Self::Key(KeyCode::Char(typed)) => {
                let types_it = |(key, _): (Position, i32)| {
                    [false, true].map(|shift| character_at(layout, key, shift)).contains(&typed)
                };
                (!note_keys(map).any(types_it)).then(|| typed.into())?
            }
            Self::Key(code) => match code {
                KeyCode::F(number) => return Some(format!("F{number}")),
                KeyCode::Up => "↑",
                KeyCode::Down => "↓",
                KeyCode::Left => "←",
                KeyCode::Right => "→",
                KeyCode::PageUp => "PgUp",
                KeyCode::PageDown => "PgDn",
                KeyCode::Tab => "Tab",
                KeyCode::BackTab => "ShTab",
                KeyCode::Backspace => "Bksp",
                KeyCode::Delete => "Del",
                KeyCode::Enter => "Enter",
                KeyCode::Home => "Home",
                _ => "Esc",
            }
            .into(),
        })
    }
}

impl Binding {
    pub fn is_listed(&self, map: NoteMap) -> bool {
        !self.help.is_empty() && !matches!(self.scope, Scope::Map(other) if other != map)
    }

    pub fn label(&self, map: NoteMap, layout: Layout) -> String {
        self.keys.iter().filter_map(|(trigger, _)| trigger.label(map, layout)).collect::<Vec<_>>().join(" ")
    }
}

/// The first key for an action.
pub fn key_for(action: Action, map: NoteMap, scope: Scope, layout: Layout) -> String {
    in_force(map, scope)
        .filter(|(_, bound)| *bound == action)
        .find_map(|(trigger, _)| trigger.label(map, layout))
        .unwrap_or_default()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::choice::Choice;

    #[test]
    fn no_key_has_two_jobs() {
        for &map in NoteMap::ALL {
            for scope in [Scope::Browser, Scope::Editor, Scope::Scopes, Scope::Help] {
                let notes = note_keys(map).map(|(position, _)| Trigger::At(position.0));
                let all: Vec<_> = in_force(map, scope).map(|(trigger, _)| trigger).chain(notes).collect();
                for (index, trigger) in all.iter().enumerate() {
                    assert!(!all[..index].contains(trigger), "{trigger:?} in {map:?}, {scope:?}");
                }
            }
        }
    }

    #[test]
    fn the_page_keys_scroll_the_help_and_change_the_preset_elsewhere() {
        for (code, steps) in [(KeyCode::PageUp, -1), (KeyCode::PageDown, 1)] {
            let stroke = Stroke { code, ctrl: false, shift: false, repeat: false, position: None };
            assert_eq!(command(NoteMap::Tracker, Scope::Help, stroke), Some(Action::Scroll(steps)));
            for scope in [Scope::Browser, Scope::Editor, Scope::Scopes] {
                assert_eq!(command(NoteMap::Tracker, scope, stroke), Some(Action::Preset(steps)));
            }
        }
    }

    #[test]
    fn no_note_key_gives_a_command_in_any_layout() {
        for (&map, &layout) in NoteMap::ALL.iter().flat_map(|map| Layout::ALL.iter().map(move |layout| (map, layout))) {
            for ((position, _), shift) in note_keys(map).flat_map(|key| [(key, false), (key, true)]) {
                let code = KeyCode::Char(character_at(layout, position, shift));
                let stroke = Stroke { code, ctrl: false, shift, repeat: false, position: Some(position) };
                assert_eq!(command(map, Scope::Editor, stroke), None);
            }
        }
        assert_eq!(key_for(Action::Help, NoteMap::Tracker, Scope::Browser, Layout::Azerty), "F1");
    }
}
