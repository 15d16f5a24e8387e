use crossterm::event::KeyEvent;

use super::*;
use crate::choice::Choice;
use crate::formats::settings::{self, Layout};

const VIEWS: [Scope; 5] = [Scope::Browser, Scope::Editor, Scope::Scopes, Scope::Stage, Scope::Help];

fn typed(bindings: &Bindings, keymap: &Keymap, code: KeyCode) -> Stroke {
    Stroke::read(KeyEvent::from(code), keymap, &bindings.playable())
}

/// With every problem as a line of text.
fn rebound(text: &str) -> (Bindings, Vec<String>) {
    let parsed = settings::parse(text.as_bytes()).unwrap();
    let (bindings, problems) = Bindings::new(&parsed.value);
    (bindings, parsed.warnings.iter().chain(&problems).map(Problem::to_string).collect())
}

#[test]
fn no_key_has_two_jobs_and_no_name_two_commands() {
    for (&map, scope) in NoteMap::ALL.iter().flat_map(|map| VIEWS.map(|scope| (map, scope))) {
        let Bindings { commands, notes } = Bindings::standard(map);
        let commands = commands.iter().filter(|bound| bound.scope.overlaps(scope)).map(|bound| bound.trigger);
        let all: Vec<_> = commands.chain(notes.iter().map(|(position, _)| Trigger::At(position.0))).collect();
        for (index, trigger) in all.iter().enumerate() {
            assert!(!all[..index].contains(trigger), "{trigger:?} in {map:?}, {scope:?}");
        }
    }
    let names: std::collections::HashSet<_> = table::commands().map(|(_, command)| command.name).collect();
    assert_eq!(names.len(), table::commands().count());
}

#[test]
fn the_page_keys_scroll_the_help_and_change_the_preset_elsewhere() {
    let bindings = Bindings::standard(NoteMap::Tracker);
    for (code, steps) in [(KeyCode::PageUp, -1), (KeyCode::PageDown, 1)] {
        let actions = VIEWS.map(|scope| bindings.command(scope, typed(&bindings, &Keymap::default(), code)).unwrap());
        assert_eq!(
            actions,
            [
                Action::Preset(steps),
                Action::Preset(steps),
                Action::Preset(steps),
                Action::Preset(steps),
                Action::Scroll(steps)
            ]
        );
    }
}

#[test]
fn no_note_key_gives_a_command_in_any_layout_nor_in_the_one_it_is_taken_for() {
    use Layout::*;
    let mistaken = [
        (Russian, Qwerty),
        (Ukrainian, Qwerty),
        (Greek, Qwerty),
        (Qwerty, British),
        (Azerty, Belgian),
        (Azerty, AppleFrench),
    ];
    for (believed, active) in Layout::ALL.iter().map(|&layout| (layout, layout)).chain(mistaken) {
        for bindings in NoteMap::ALL.iter().map(|&map| Bindings::standard(map)) {
            let (keymap, real) = (Keymap::named(believed), Keymap::named(active));
            for plain in bindings.notes.iter().map(|&(position, _)| real.character_at(position)) {
                for character in [plain, real.shifted(plain)] {
                    let stroke = typed(&bindings, &keymap, KeyCode::Char(character));
                    assert_eq!(
                        bindings.command(Scope::Editor, stroke),
                        None,
                        "{character} in {active:?} as {believed:?}"
                    );
                }
            }
        }
    }
}

#[test]
fn in_every_layout_the_keys_shown_for_search_and_help_work() {
    let bindings = Bindings::standard(NoteMap::Tracker);
    for keymap in Layout::ALL.iter().map(|&layout| Keymap::named(layout)) {
        for action in [Action::Search, Action::Help] {
            let label = bindings.key_for(action, Scope::Browser, &keymap).unwrap();
            let code = if label == "F1" { KeyCode::F(1) } else { KeyCode::Char(label.parse().unwrap()) };
            assert_eq!(
                bindings.command(Scope::Browser, typed(&bindings, &keymap, code)),
                Some(action),
                "{}",
                keymap.name()
            );
        }
    }
}

#[test]
fn every_key_can_be_written_as_the_help_page_shows_it() {
    for Bound { trigger, .. } in Bindings::standard(NoteMap::HomeRow).commands {
        assert_eq!(Trigger::parse(&trigger.label(&Keymap::default(), |_| false).unwrap()), Ok(trigger));
    }
}

#[test]
fn the_settings_move_commands_and_notes() {
    let (bindings, problems) = rebound(
        "[keys]\nundo = 'Ctrl+Y'\nredo = '^z'\nsearch = ['F11', 'shift+end']\nsustain = 'k'\ntranspose_down = []\nbend-up = 'q'
         [notes]\n';' = 'D#4'\n'/' = 'e4'\nq = 'none'\n'.' = 24\nSpace = 'Bb2'",
    );
    assert_eq!(problems, [""; 0]);
    let key = |action| bindings.key_for(action, Scope::Browser, &Keymap::default()).unwrap_or_default();
    assert_eq!([Action::Undo, Action::Redo, Action::Search, Action::Transpose(-1)].map(key), ["^Y", "^Z", "F11", ""]);
    let notes = [';', '/', 'q', '.', ' ', 'z'].map(|key| bindings.note_at(Position(key)));
    assert_eq!(notes, [Some(15), Some(16), None, Some(-24), Some(-2), Some(0)]);
    let held = ['k', 'q', 'f'].map(|key| bindings.held_action(Position(key)));
    assert_eq!(held, [Some(Action::Pedal), Some(Action::Bend(1)), None]);
}

#[test]
fn a_mistake_or_a_conflict_is_told_by_its_line_and_costs_no_other() {
    for (line, told) in [
        ("keys.recrod = 'k'", "keys.recrod: there is no such command; did you mean \"record\"?"),
        ("keys.record = 'PageUpp'", "did you mean \"PageUp\"?"),
        ("keys.record = 'é'", "not on a US keyboard"),
        ("keys.record = 'Ctrl+M'", "the same as Backspace, Tab or Enter"),
        ("keys.record = 'Ctrl+1'", "Ctrl goes with a letter"),
        ("keys.record = ['k', 'k']", "names a key twice"),
        ("keys.record = 'F12'", "\"F12\" is taken by line 1"),
        ("keys.record = '^C'", "the only way to quit"),
        ("keys.record = 'z'", "\"z\" no longer plays C3"),
        (
            "keys.record = 'Enter'\nkeys.edit = []\nkeys.freeze = []\nkeys.click = []",
            "\"Enter\" is no longer `type-value`",
        ),
        ("keys.quit = []", "must keep a key"),
        ("keys.sustain = 'F11'", "cannot be held"),
        ("notes.tab = 'C3'", "cannot be held"),
        ("notes.k = 'H3'", "notes.k: expected a note"),
        ("notes.k = 'C11'", "notes.k: expected a note"),
        ("notes.a = 'B2'", "\"a\" is no longer `bend-down`"),
    ] {
        let (bindings, problems) = rebound(&format!("keys.latch = 'F12'\n{line}"));
        assert!(matches!(&problems[..], [one] if one.starts_with("line 2: ") && one.contains(told)), "{problems:?}");
        let actions = [Trigger::Key(KeyCode::F(12)), Trigger::Ctrl('c')].map(|key| bindings.find(Scope::Editor, key));
        assert_eq!(actions, [Some(Action::Latch), Some(Action::Quit)]);
    }
}
