//! Building a set list on screen, playing it, and the master section.

use std::fs;

use super::*;
use crate::devices::audio::Entered;
use crate::devices::midi::{Handling, Input as MidiInput, InputState, Seen};
use crate::library::scenes::Resolver;
use crate::library::set_lists::{self, Stored};
use crate::patch::{DeviceSetting, Reverb};
use crate::tui::widgets::hotspots::Target as Spot;

impl Desk {
    pub fn demo(&mut self) -> &mut Self {
        self.find("set list").type_text("\ndemo\n")
    }

    pub(super) fn titles(&self) -> Vec<String> {
        (0..).map_while(|scene| self.set_list().unwrap().list().title_of(scene)).collect()
    }

    fn list_file(&self) -> String {
        fs::read_to_string(self.set_list().unwrap().stored().path.as_ref().unwrap()).unwrap()
    }

    pub(super) fn entered(&mut self) -> Vec<usize> {
        let scene = |change| {
            if let SoundChange::Enter(scene) | SoundChange::Reenter(scene) = change { Some(scene) } else { None }
        };
        self.sound_changes().into_iter().filter_map(scene).collect()
    }
}

#[test]
fn a_split_is_built_with_one_key_to_add_and_one_played_key_for_its_point() {
    let (_root, mut app) = app();
    app.type_text("/Upright\n`").find("scenes page").key(KeyCode::Down).type_text("\nOpener").key(KeyCode::Tab);
    app.type_text("96\n").key(KeyCode::Down).type_text("\nVerse\n");
    app.find("zone highest")
        .type_text("\n")
        .down("m")
        .up("m")
        .type_text("`")
        .find("zone preset")
        .type_text("\nvelvet\n");
    assert_eq!(app.zone().unwrap().settings[crate::patch::ZoneSetting::LowKey], 60.0);
    app.find("zone lowest").type_text("\n").down("e").up("e");
    app.go_to(Reverb::Mix).type_text("\n20\n").perform_action(Action::Save);
    let zones = "[[song.scene.zone]]\npreset = \"Upright\"\nkeys = \"C-1..D#4\"\n\n\
                 [[song.scene.zone]]\npreset = \"Velvet Tines\"\nkeys = \"E4..G9\"\nset = { \"reverb.mix\" = \"20 %\" }\n";
    let scene = "[[song]]\nname = \"Opener\"\ntempo = 96\n\n[[song.scene]]\nname = \"Verse\"\n";
    assert_eq!(app.list_file(), format!("format = 2\nname = \"My set\"\n\n{scene}\n{zones}"));
    assert!(!app.has_draft(), "the preset itself is left alone");
}

#[test]
fn what_is_added_sounds_as_it_did_with_its_unsaved_edits() {
    let (_root, mut app) = app();
    for _ in factory::presets() {
        let heard = app.perform_action(Action::Preset(1)).perform_action(Action::Mutate).patch().clone();
        assert_eq!(*app.perform_action(Action::Add).perform_action(Action::Scene(1)).patch(), heard);
        assert!(app.scene().is_some());
    }
}

#[test]
fn scenes_are_moved_copied_and_removed_with_undo() {
    let (_root, mut app) = app();
    let before = app.demo().titles();
    app.key(KeyCode::Right).type_text("`").key(KeyCode::Left).key(KeyCode::Left).key(KeyCode::Up).key(KeyCode::Delete);
    assert_eq!(app.titles()[..4], [&before[1], "Harbour: Trio", &before[0], &before[3]].map(String::from));
    (0..4).for_each(|_| _ = app.perform_action(Action::Undo));
    assert_eq!((app.titles(), app.scene_index(), app.set_list().unwrap().is_modified()), (before, Some(0), false));
    (0..6).for_each(|_| _ = app.key(KeyCode::Delete));
    assert!(app.titles().is_empty() && app.scene().is_none());
    assert_eq!(app.perform_action(Action::Undo).titles().len(), 1);
}

#[test]
fn the_demonstration_lacks_nothing_and_saving_it_makes_it_ones_own() {
    let (_root, mut app) = app();
    let list = app.demo().set_list().unwrap().list().clone();
    assert!(
        Resolver { folder: app.folder(), catalog: app.presets().catalog(), base: None }.plan(&list).missing.is_empty()
    );
    assert_eq!(
        app.perform_action(Action::Save).list_file(),
        include_str!("../../../set-lists/demo.toml").replace("\r\n", "\n")
    );
}

#[test]
fn the_lock_lets_the_set_be_played_and_nothing_else() {
    let (_root, mut app) = app();
    app.demo().perform_action(Action::Lock).take_tasks();
    let ctrl = |app: &mut Desk, key| {
        app.input(Input::Stroke(Stroke {
            code: KeyCode::Char(key),
            ctrl: true,
            shift: false,
            repeat: false,
            position: None,
        }));
    };
    ('a'..='z').filter(|key| !"ql".contains(*key)).for_each(|key| ctrl(&mut app, key));
    app.type_text("`$?")
        .key(KeyCode::Delete)
        .key(KeyCode::Tab)
        .key(KeyCode::End)
        .point(Gesture::Press(Spot::Preset(3), 0.0));
    assert_eq!((app.take_tasks(), app.tui.view, app.is_idle()), (vec![], View::Stage, true));
    assert_eq!(app.key(KeyCode::Right).key(KeyCode::PageDown).key(KeyCode::Up).entered(), [1, 2, 1]);
    assert_eq!(app.down("z").up("z").notes(), [48, -48]);
    "qc".chars().for_each(|key| ctrl(&mut app, key));
    assert!(app.take_tasks().contains(&Task::Quit));
}

#[test]
fn a_pedal_during_a_choice_leaves_both_scenes_as_they_were() {
    let (_root, mut app) = app();
    app.demo().go_to(Osc::Wave).type_text("\nbells").take_tasks();
    app.receive(Event::Midi(MidiEvent::Scene(Ok(Entered { scene: 1, ticket: Ticket::default() }))));
    assert_eq!((app.entered(), app.name(), app.is_idle()), (vec![1], "Felt", true));
    assert!(!app.set_list().unwrap().is_modified());
    assert_eq!(app.type_text("/auro").key(KeyCode::Esc).scene_index(), Some(1));
}

#[test]
fn a_renamed_preset_keeps_its_number_and_its_place_in_every_set_list() {
    let (root, mut app) = app();
    app.perform_action(Action::Save).type_text("Mine\n`").find("scenes page").perform_action(Action::Save);
    fs::write(root.path().join("set-lists/other.toml"), "[[scene]]\n[[scene.zone]]\npreset = 'mine' # keep\n").unwrap();
    app.perform_action(Action::Browse).find("program").type_text("5\n");
    assert!(app.error().contains("those below are the factory's"));
    app.type_text("00\n").perform_action(Action::Scene(1)).perform_action(Action::Rename).type_text("Yours\n");
    assert!(
        app.list_file().contains("\"Yours\"")
            && app.zone().unwrap().preset == "Yours"
            && !app.set_list().unwrap().is_modified()
    );
    assert!(
        fs::read_to_string(root.path().join("set-lists/other.toml")).unwrap().contains("preset = \"Yours\" # keep")
    );
    assert_eq!(
        programs::of(app.folder(), &app.presets().catalog().entries, &mut Vec::new()).number("Yours"),
        Some(500)
    );
}

#[test]
fn a_list_changed_by_hand_wins_over_unsaved_edits_and_loses_none() {
    let (root, mut app) = app();
    let stored = app.demo().perform_action(Action::Save).key(KeyCode::Delete).set_list().unwrap().stored().clone();
    let edited = app.set_list().unwrap().list().clone();
    set_lists::store_draft(app.folder(), &stored.address(), Some(&edited)).unwrap();
    assert_eq!(set_lists::with_draft(app.folder(), &stored, &mut Vec::new()), edited);

    let path = stored.path.unwrap();
    fs::write(&path, app.list_file().replace("Sunday", "Monday")).unwrap();
    fs::File::options()
        .write(true)
        .open(&path)
        .unwrap()
        .set_modified(std::time::SystemTime::now() + Duration::from_secs(9))
        .unwrap();
    let (stored, mut warnings) = (Stored::open(&path, &mut Vec::new()).unwrap(), Vec::new());
    assert_eq!(set_lists::with_draft(app.folder(), &stored, &mut warnings), stored.list);
    assert!(warnings[0].contains("trash") && fs::read_dir(root.path().join("trash")).unwrap().count() == 1);
    app.receive(Event::SetListReopened(Ok(stored)));
    assert!(app.titles().contains(&"Monday: Organ".into()));
    assert_eq!(app.perform_action(Action::Undo).set_list().unwrap().list().clone(), edited);
}

#[test]
fn a_click_of_the_mouse_takes_a_level_down_at_once_and_up_by_a_step() {
    let (_root, mut app) = app();
    for name in ["master volume", "output.level"] {
        let place = app.find(name).cursor();
        let after = [0.0, 1.0, 1.0].map(|position| {
            app.point(Gesture::Press(Spot::Slider(place), position));
            app.param().map_or(app.settings().master[MasterSetting::Volume], |param| app.patch().values[param])
        });
        assert_eq!(after, [-60.0, -59.0, -58.0]);
    }
}

#[test]
fn the_touch_is_set_by_playing_softly_and_hard() {
    let (_root, mut app) = app();
    app.receive(Event::Midi(MidiEvent::Inputs(Ok(vec![MidiInput {
        name: "Keys".into(),
        state: InputState::Connected,
    }]))));
    assert!(app.find("set touch").type_text("\n").take_tasks().contains(&Task::MonitorMidi(true)));
    for (device, velocity) in [("Keys", 40), ("Pads", 127), ("Keys", 0), ("Keys", 30), ("Keys", 100)] {
        let message = midly::MidiMessage::NoteOn { key: 60.into(), vel: velocity.into() };
        app.receive(Event::Midi(MidiEvent::Seen(Seen {
            device: device.into(),
            channel: 0,
            message,
            handling: Handling::Played(message),
        })));
    }
    let touch = app.type_text("\n").settings().midi.device("Keys");
    assert_eq!(
        (
            [touch[DeviceSetting::Softest], touch[DeviceSetting::Hardest]],
            [30, 100].map(|struck| touch.velocity(struck))
        ),
        ([23.0, 100.0], [12, 127])
    );
}
