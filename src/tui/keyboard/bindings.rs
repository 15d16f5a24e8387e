//! Which key does what: the table's keys, changed by those in the settings.

mod rebind;
mod table;
mod trigger;

pub use table::{Binding, GROUPS};
use table::{Command, note_rows};
use trigger::Trigger;

use crate::devices::keys::{KeyCode, Keymap, Position, Stroke};
use crate::formats::settings::{NoteMap, Settings};
use crate::formats::{Problem, mappings};
use crate::patch::Step;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Action {
    Pedal,
    Bend(i32),
    Wheel(i32),
    Octave(i32),
    Transpose(i32),
    Velocity(i32),
    Volume(i32),
    Click,
    Scene(i32),
    Song(i32),
    Chart(i32),
    Add,
    Split,
    Keep,
    Stage,
    Lock,
    Latch,
    Rotary,
    RotaryStop,
    Backing,
    /// Any other command of the transport.
    Transport(mappings::Command),
    Tap,
    Silence,
    Record,
    Capture,
    KeyWindow,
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
    Route,
    Find,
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

    /// Whether it is part of playing, and so works while the keys are locked.
    pub fn passes_lock(self) -> bool {
        use Action::*;
        matches!(
            self,
            Wheel(_)
                | Octave(_)
                | Velocity(_)
                | Volume(_)
                | Click
                | Latch
                | Rotary
                | RotaryStop
                | Backing
                | Transport(_)
                | Tap
                | Transpose(_)
                | Song(_)
                | Chart(_)
                | Silence
                | Scene(_)
                | Preset(_)
                | Lock
        )
    }

    /// Whether it leaves its key to any line of the settings that wants it.
    fn gives_way(self) -> bool {
        use Action::*;
        matches!(self, Rotary | RotaryStop | Backing | Keep | Transport(_) | Song(_) | Chart(_) | Split)
    }

    /// Whether it makes sense from a list of commands.
    pub fn can_be_found(self) -> bool {
        !self.is_held() && !matches!(self, Self::Find | Self::Tap)
    }

    /// Whether a key that is kept down should do it again and again.
    pub fn repeats(self) -> bool {
        use Action::*;
        matches!(
            self,
            Wheel(_)
                | Velocity(_)
                | Volume(_)
                | Preset(_)
                | Category(_)
                | Select(_)
                | Adjust(..)
                | Undo
                | Redo
                | Scroll(_)
        )
    }
}

/// When a binding is in force.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Scope {
    Always,
    /// Everywhere but on the help page.
    Playing,
    Browser,
    Editor,
    Scopes,
    Stage,
    Help,
}

impl Scope {
    fn overlaps(self, other: Self) -> bool {
        match (self, other) {
            (Self::Always, _) | (_, Self::Always) => true,
            (Self::Playing, view) | (view, Self::Playing) => view != Self::Help,
            _ => self == other,
        }
    }
}

/// A key of a command.
#[derive(Clone, Copy)]
struct Bound {
    trigger: Trigger,
    scope: Scope,
    command: &'static Command,
}

/// The keys in force.
pub struct Bindings {
    commands: Vec<Bound>,
    /// Each note key with its semitones above C3, row by row.
    notes: Vec<(Position, i32)>,
}

impl Bindings {
    pub fn standard(map: NoteMap) -> Self {
        let bound = |(scope, command): (Scope, &'static Command)| {
            command.keys(map).map(move |trigger| Bound { trigger, scope, command })
        };
        let notes = note_rows(map).iter().flat_map(|&(keys, first)| keys.chars().map(Position).zip(first..));
        Self { commands: table::commands().flat_map(bound).collect(), notes: notes.collect() }
    }

    /// With the mistakes and conflicts in the settings' keys, by line.
    pub fn new(settings: &Settings) -> (Self, Vec<Problem>) {
        let mut bindings = Self::standard(settings.note_map);
        let problems = bindings.rebind(&settings.keys);
        (bindings, problems)
    }

    pub fn notes(&self) -> &[(Position, i32)] {
        &self.notes
    }

    pub fn note_at(&self, position: Position) -> Option<i32> {
        self.notes.iter().find(|(key, _)| *key == position).map(|(_, semitones)| *semitones)
    }

    /// The pedal or the bend that a key holds.
    pub fn held_action(&self, position: Position) -> Option<Action> {
        self.find(Scope::Always, Trigger::At(position.0)).filter(|action| action.is_held())
    }

    fn is_playable(&self, position: Position) -> bool {
        self.note_at(position).is_some() || self.held_action(position).is_some()
    }

    /// The keys that are played by holding them.
    pub fn playable(&self) -> Vec<Position> {
        Position::all().filter(|&position| self.is_playable(position)).collect()
    }

    fn find(&self, scope: Scope, trigger: Trigger) -> Option<Action> {
        let found = self.commands.iter().find(|bound| bound.trigger == trigger && bound.scope.overlaps(scope));
        found.map(|bound| bound.command.action)
    }

    /// Some layouts type a sign with no Shift, at a place that has an older command.
    fn is_shadowed(&self, action: Action, place: Option<Position>) -> bool {
        action.gives_way() && place.is_some_and(|place| self.find(Scope::Always, Trigger::At(place.0)).is_some())
    }

    /// The command of a stroke. A key that is played by holding it has none.
    pub fn command(&self, scope: Scope, stroke: Stroke) -> Option<Action> {
        let find = |trigger| self.find(scope, trigger);
        // Related layouts differ most in their shifted signs, so one of those may be a note key's.
        let is_doubtful =
            stroke.shift && stroke.code.as_char().is_some_and(|sign| !sign.is_alphabetic() && sign != '+');
        match (stroke.code, stroke.position) {
            (KeyCode::Char(letter), _) if stroke.ctrl => find(Trigger::Ctrl(letter)),
            (_, Some(position)) if self.is_playable(position) => None,
            (code, position) => (stroke.shift || stroke.ctrl)
                .then(|| find(Trigger::Shift(code)))
                .flatten()
                .or_else(|| {
                    find(Trigger::Key(code))
                        .filter(|&action| !self.is_shadowed(action, position.filter(|_| !stroke.shift)))
                })
                .or_else(|| find(Trigger::At(position.filter(|_| !is_doubtful)?.0))),
        }
    }

    /// Of the chosen keys, leaving out those that this layout cannot tell from playing keys.
    fn labels(&self, keymap: &Keymap, chosen: impl Fn(&Bound) -> bool) -> Vec<String> {
        let label = |bound: &Bound| bound.trigger.label(keymap, |position| self.is_playable(position));
        let is_shadowed = |bound: &Bound| {
            let Trigger::Key(KeyCode::Char(sign)) = bound.trigger else { return false };
            let plain =
                keymap.locate(sign, |position| self.is_playable(position)).filter(|(_, is_shifted)| !is_shifted);
            self.is_shadowed(bound.command.action, plain.map(|(place, _)| place))
        };
        self.commands.iter().filter(|bound| chosen(bound) && !is_shadowed(bound)).filter_map(label).collect()
    }

    /// The first key for an action.
    pub fn key_for(&self, action: Action, scope: Scope, keymap: &Keymap) -> Option<String> {
        self.labels(keymap, |bound| bound.command.action == action && bound.scope.overlaps(scope)).into_iter().next()
    }

    /// The first key of each of its commands, then the second of each, and so on.
    pub fn label(&self, binding: &Binding, keymap: &Keymap) -> String {
        let keys = |command: &Command| self.labels(keymap, |bound| bound.command.name == command.name);
        let keys: Vec<_> = binding.commands.iter().map(keys).collect();
        let most = keys.iter().map(Vec::len).max().unwrap_or(0);
        let in_turn = (0..most).flat_map(|turn| keys.iter().filter_map(move |keys| keys.get(turn)));
        in_turn.map(String::as_str).collect::<Vec<_>>().join(" ")
    }
}

#[cfg(test)]
mod tests;
