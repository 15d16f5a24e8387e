use super::*;
use crate::devices::keys::{Cure, ReleaseSource};
use crate::formats::settings;

impl Desk {
    pub fn rebind(&mut self, text: &str) -> &mut Self {
        let settings = Settings { keys: settings::parse(text.as_bytes()).unwrap().value.keys, ..Settings::default() };
        let start = app::Start { settings, ..app::tests::start(self.folder(), "init") };
        *self = Self::new(App::new(start, self.now()), factory::themes());
        self
    }

    pub fn said(&self) -> &str {
        self.tui.messages.current().map_or("", |message| &message.text)
    }
}

#[test]
fn guessing_is_told_once_with_the_users_own_key_and_taken_back_when_it_ends() {
    let (_root, mut app) = app();
    let guess = |app: &mut Desk| app.input(Input::Guessing(Cure::KeyWindow));
    guess(app.rebind("keys.key-window = 'F12'").type_text("/"));
    assert_eq!(app.said(), "");
    guess(app.key(KeyCode::Esc));
    assert!(app.said().ends_with("guessed. To fix that, press F12 and play in the key window."), "{}", app.said());
    app.input(Input::Source(ReleaseSource::Window));
    guess(&mut app);
    assert!(app.said().is_empty() && app.tui.messages.warnings().next().is_none());
}

#[test]
fn a_dialog_keeps_its_keys_whatever_they_are_bound_to() {
    let (_root, mut app) = app();
    app.rebind("keys.silence = 'k'\nkeys.quit = '8'").type_text("/k8");
    assert!(app.screen().contains(" / k8_"));
    assert!(app.key(KeyCode::Esc).is_idle() && !app.take_tasks().contains(&Task::Quit));
    assert!(app.type_text("8").take_tasks().contains(&Task::Quit));
}

#[test]
fn rebound_keys_outlast_a_change_of_note_map_and_its_conflicts_are_told() {
    let (_root, mut app) = app();
    assert_eq!(app.rebind("notes.k = 'C1'\nkeys.tap = '8'\nkeys.mutate = 'F12'\nnotes.x = 'C2'").said(), "");
    assert_eq!(app.perform_action(Action::Mutate).perform_action(Action::Undo).down("k").notes(), [24]);
    app.set(app::Setting::NoteMap, "home-row");
    assert!(app.said().contains("settings.toml: line 4: notes.x: \"x\" is no longer `octave-up`"), "{}", app.said());
    assert_eq!(app.down("x").notes(), [36]);
}
