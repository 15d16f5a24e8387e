//! The one table of keys. The help page, the hints, the names in the settings and the manual's
//! table all come from it.

use Key::{Any, Only};

use super::Action::{self, *};
use super::Scope::{self, Always, Browser, Editor, Playing};
use super::Trigger;

use crate::devices::keys::KeyCode::{
    self, BackTab, Backspace, Char, Down, End, Enter, Esc, F, Home, Left, PageDown, PageUp, Right, Tab, Up,
};
use crate::formats::mappings::Command::{
    LoopMark, LoopSection, NextBar, NextSection, PlayPause, PreviousBar, PreviousSection, Rewind,
};
use crate::formats::settings::NoteMap::{self, HomeRow, Tracker};
use crate::patch::Step::{Coarse, Fine};

/// A line of the help page.
pub struct Binding {
    pub scope: Scope,
    pub help: &'static str,
    pub commands: &'static [Command],
    /// Or else it is in the manual only.
    pub is_listed: bool,
}

pub struct Command {
    /// As the settings have it, so it can never change.
    pub name: &'static str,
    pub action: Action,
    keys: &'static [Key],
}

enum Key {
    Any(Trigger),
    /// A place on the keyboard that only this note map leaves free.
    Only(NoteMap, char),
}

impl Command {
    pub(super) fn keys(&self, map: NoteMap) -> impl Iterator<Item = Trigger> {
        self.keys.iter().filter_map(move |key| match *key {
            Any(trigger) => Some(trigger),
            Only(only, key) => (only == map).then_some(Trigger::At(key)),
        })
    }
}

/// Under their headings.
pub const GROUPS: [(&str, &[Binding]); 6] =
    [("Play", PLAY), ("Presets", PRESETS), ("Edit", EDIT), ("Gig", GIG), ("Backing", BACKING), ("Screen", SCREEN)];

#[rustfmt::skip]
const PLAY: &[Binding] = &[
    bind(Always, "sustain pedal", &[command("sustain", Pedal, &[at(' ')])]),
    bind(Always, "octave", &[
        command("octave-down", Octave(-1), &[Only(HomeRow, 'z'), at('-'), key(F(7))]),
        command("octave-up", Octave(1), &[Only(HomeRow, 'x'), at('='), key(F(8))]),
    ]),
    bind(Always, "velocity", &[
        command("velocity-down", Velocity(-1), &[Only(HomeRow, 'c'), at('['), key(F(5))]),
        command("velocity-up", Velocity(1), &[Only(HomeRow, 'v'), at(']'), key(F(6))]),
    ]),
    bind(Always, "transpose", &[
        command("transpose-down", Transpose(-1), &[Only(Tracker, ';'), Only(HomeRow, ',')]),
        command("transpose-up", Transpose(1), &[Only(Tracker, '\''), Only(HomeRow, '.')]),
    ]),
    bind(Always, "pitch bend", &[
        command("bend-down", Bend(-1), &[Only(Tracker, 'a'), Only(HomeRow, '1')]),
        command("bend-up", Bend(1), &[Only(Tracker, 'f'), Only(HomeRow, '2')]),
    ]),
    bind(Always, "mod wheel", &[
        command("wheel-down", Wheel(-1), &[Only(Tracker, '1'), Only(HomeRow, '3')]),
        command("wheel-up", Wheel(1), &[at('4')]),
    ]),
    bind(Always, "latch", &[command("latch", Latch, &[ctrl('l')])]),
    bind(Always, "rotary speed, stop", &[
        command("rotary", Rotary, &[at('8')]),
        command("rotary-stop", RotaryStop, &[Only(Tracker, 'k'), Only(HomeRow, '9')]),
    ]),
    bind(Always, "tap the tempo", &[command("tap", Tap, &[at('\\')])]),
    bind(Always, "record to WAV", &[command("record", Record, &[ctrl('r')])]),
    bind(Always, "keep what was played", &[command("capture", Capture, &[ctrl('k')])]),
    bind(Always, "silence everything", &[command("silence", Silence, &[key(Esc)])]),
    bind(Always, "key window", &[command("key-window", KeyWindow, &[key(F(9))])]),
];

#[rustfmt::skip]
const PRESETS: &[Binding] = &[
    bind(Browser, "preset, in the browser", &[
        command("browser-up", Preset(-1), &[key(Up)]),
        command("browser-down", Preset(1), &[key(Down)]),
    ]),
    bind(Browser, "category", &[
        command("previous-category", Category(-1), &[key(Left)]),
        command("next-category", Category(1), &[key(Right)]),
    ]),
    unlisted(Browser, "from the browser to the editor", &[command("edit", Edit, &[key(Enter)])]),
    bind(Playing, "preset, on any page", &[
        command("previous-preset", Preset(-1), &[key(PageUp)]),
        command("next-preset", Preset(1), &[key(PageDown)]),
    ]),
    bind(Always, "search; on stage, songs", &[command("search", Search, &[at('/')])]),
    bind(Always, "favourite, only those", &[
        command("favourite", Favourite, &[ctrl('f')]),
        command("favourites-only", FavouritesOnly, &[ctrl('o')]),
    ]),
    bind(Always, "save, save as", &[
        command("save", Save, &[ctrl('s')]),
        command("save-as", SaveAs, &[ctrl('w')]),
    ]),
    bind(Always, "rename", &[command("rename", Rename, &[key(F(2))])]),
    bind(Always, "delete, bring back", &[
        command("delete", Delete, &[ctrl('d')]),
        command("restore", Restore, &[ctrl('n')]),
    ]),
];

#[rustfmt::skip]
const EDIT: &[Binding] = &[
    bind(Always, "next, previous page", &[
        command("next-page", Page(1), &[key(Tab)]),
        command("previous-page", Page(-1), &[key(BackTab)]),
    ]),
    bind(Always, "back to the browser", &[command("browser", Browse, &[key(Home)])]),
    bind(Editor, "choose a slider", &[
        command("previous-slider", Select(-1), &[key(Up)]),
        command("next-slider", Select(1), &[key(Down)]),
    ]),
    bind(Editor, "move it", &[
        command("decrease", Adjust(-1, Coarse), &[key(Left)]),
        command("increase", Adjust(1, Coarse), &[key(Right)]),
    ]),
    bind(Editor, "move it finely", &[
        command("decrease-finely", Adjust(-1, Fine), &[shift(Left)]),
        command("increase-finely", Adjust(1, Fine), &[shift(Right)]),
    ]),
    bind(Editor, "type or pick a value", &[command("type-value", Type, &[key(Enter)])]),
    bind(Editor, "reset to default", &[command("reset", Reset, &[key(KeyCode::Delete), key(Backspace)])]),
    bind(Always, "modulate it", &[command("route", Route, &[ctrl('b'), key(KeyCode::Insert)])]),
    bind(Always, "undo, redo", &[
        command("undo", Undo, &[ctrl('z')]),
        command("redo", Redo, &[ctrl('y')]),
    ]),
    bind(Always, "compare with saved", &[command("compare", Compare, &[ctrl('x')])]),
    bind(Always, "go back to saved", &[command("revert", Revert, &[ctrl('g')])]),
    bind(Always, "mutate", &[command("mutate", Mutate, &[ctrl('u')])]),
    bind(Always, "MIDI learn", &[command("learn", Learn, &[ctrl('e')])]),
];

#[rustfmt::skip]
const GIG: &[Binding] = &[
    bind(Always, "master volume", &[
        command("volume-down", Volume(-1), &[shift(Down)]),
        command("volume-up", Volume(1), &[shift(Up)]),
    ]),
    bind(Always, "add to the set list", &[command("add", Add, &[at('`'), ctrl('v')])]),
    bind(Always, "split the keyboard", &[command("split", Split, &[key(Char('$')), shift(F(1))])]),
    bind(Always, "keep what faders moved", &[command("keep", Keep, &[key(Char('~')), key(F(11))])]),
    bind(Always, "scene", &[
        command("previous-scene", Scene(-1), &[shift(PageUp)]),
        command("next-scene", Scene(1), &[shift(PageDown)]),
    ]),
    bind(Always, "song", &[
        command("previous-song", Song(-1), &[shift(Home)]),
        command("next-song", Song(1), &[shift(End)]),
    ]),
    bind(Always, "stage view", &[command("stage", Stage, &[key(End)])]),
    bind(Scope::Stage, "there: scene", &[
        command("stage-back", Preset(-1), &[key(Left), key(Up)]),
        command("stage-on", Preset(1), &[key(Right), key(Down)]),
    ]),
    bind(Scope::Stage, "there: song", &[
        command("stage-song-back", Song(-1), &[shift(Left)]),
        command("stage-song-on", Song(1), &[shift(Right)]),
    ]),
    bind(Scope::Stage, "there: page of the chart", &[
        command("chart-back", Chart(-1), &[key(Backspace)]),
        command("chart-forward", Chart(1), &[key(KeyCode::Delete)]),
    ]),
    bind(Scope::Stage, "there: click", &[command("click", Click, &[key(Enter)])]),
    bind(Always, "lock the keys", &[command("lock", Lock, &[ctrl('q')])]),
];

#[rustfmt::skip]
const BACKING: &[Binding] = &[
    bind(Always, "start the song, stop", &[command("backing", Backing, &[key(F(12))])]),
    bind(Always, "play, pause", &[command("play-pause", Transport(PlayPause), &[key(Char('|')), shift(F(12))])]),
    bind(Always, "back to the start", &[command("rewind", Transport(Rewind), &[key(Char('_')), shift(F(11))])]),
    bind(Always, "bar", &[
        command("previous-bar", Transport(PreviousBar), &[shift(F(5))]),
        command("next-bar", Transport(NextBar), &[shift(F(6))]),
    ]),
    bind(Always, "to a scene's bar", &[
        command("previous-section", Transport(PreviousSection), &[key(Char('{')), shift(F(7))]),
        command("next-section", Transport(NextSection), &[key(Char('}')), shift(F(8))]),
    ]),
    bind(Always, "loop the scene", &[command("loop-section", Transport(LoopSection), &[key(Char('*')), shift(F(2))])]),
    bind(Always, "loop between two marks", &[command("loop-mark", Transport(LoopMark), &[key(Char('!')), shift(F(4))])]),
];

#[rustfmt::skip]
const SCREEN: &[Binding] = &[
    bind(Always, "find slider or command", &[command("find", Find, &[ctrl('a'), key(F(10))])]),
    bind(Always, "big scope and spectrum", &[command("scopes", Scopes, &[ctrl('p'), key(F(3))])]),
    bind(Scope::Scopes, "there: freeze, peaks", &[
        command("freeze", Freeze, &[key(Enter)]),
        command("peaks", PeakHold, &[key(Backspace)]),
    ]),
    unlisted(Scope::Scopes, "there: preset", &[
        command("scopes-up", Preset(-1), &[key(Up)]),
        command("scopes-down", Preset(1), &[key(Down)]),
    ]),
    bind(Always, "devices and settings", &[command("setup", Setup, &[key(F(4))])]),
    bind(Always, "next theme", &[command("theme", Theme, &[ctrl('t')])]),
    bind(Always, "help", &[command("help", Help, &[key(Char('?')), key(F(1))])]),
    unlisted(Scope::Help, "there: scroll", &[
        command("scroll-up", Scroll(-1), &[key(Up), key(PageUp)]),
        command("scroll-down", Scroll(1), &[key(Down), key(PageDown)]),
    ]),
    bind(Always, "quit", &[command("quit", Quit, &[ctrl('c')])]),
];

pub fn commands() -> impl Iterator<Item = (Scope, &'static Command)> {
    let bindings = GROUPS.into_iter().flat_map(|(_, bindings)| bindings);
    bindings.flat_map(|binding| binding.commands.iter().map(|command| (binding.scope, command)))
}

/// Runs of keys that rise by semitones, and how far above C3 each run begins.
pub fn note_rows(map: NoteMap) -> &'static [(&'static str, i32)] {
    match map {
        Tracker => &[("zsxdcvgbhnjm,l.", 0), ("q2w3er5t6y7ui9o0p", 12)],
        HomeRow => &[("awsedftgyhujkolp;'", 0)],
    }
}

const fn bind(scope: Scope, help: &'static str, commands: &'static [Command]) -> Binding {
    Binding { scope, help, commands, is_listed: true }
}

const fn unlisted(scope: Scope, help: &'static str, commands: &'static [Command]) -> Binding {
    Binding { scope, help, commands, is_listed: false }
}

const fn command(name: &'static str, action: Action, keys: &'static [Key]) -> Command {
    Command { name, action, keys }
}

const fn at(place: char) -> Key {
    Any(Trigger::At(place))
}

const fn key(code: KeyCode) -> Key {
    Any(Trigger::Key(code))
}

const fn shift(code: KeyCode) -> Key {
    Any(Trigger::Shift(code))
}

const fn ctrl(letter: char) -> Key {
    Any(Trigger::Ctrl(letter))
}
