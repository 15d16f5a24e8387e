//! What controllers move in a scene, and what the stage view is told when something is wrong.

use std::fs;

use super::*;
use crate::devices::midi::{Input as MidiInput, InputState};
use crate::library::scenes::Loaded;
use crate::library::sounds::Sounds;
use crate::patch::Reverb;

const TWO_ZONES: &str =
    "[[scene]]\ntempo = 106\n[[scene.zone]]\npreset = 'init'\n[[scene.zone]]\npreset = 'init'\nlevel = -6\n";

pub(super) fn playing(set_list: &str) -> (TempDir, Desk) {
    let (root, mut app) = app();
    files::replace(&app.folder().set_lists().join("set.toml"), set_list.as_bytes()).unwrap();
    app.ask(ListRequest::Open("set".into()));
    app.load_list();
    (root, app)
}

impl Desk {
    pub(super) fn load_list(&mut self) {
        let plan = self
            .sound_changes()
            .into_iter()
            .rev()
            .find_map(|change| if let SoundChange::SetList { plan, .. } = change { Some(plan) } else { None });
        let (plan, mut missing) = (plan.unwrap(), Vec::new());
        let (_, songs) = Loaded::default().arrange_live(&mut Sounds::new(self.folder()), &plan, &mut missing);
        self.receive(Event::SetListLoaded(songs, missing));
    }

    fn turn(&mut self, target: &str, value: f32) -> &mut Self {
        self.receive(Event::Midi(MidiEvent::Turned {
            ticket: Ticket::default(),
            target: target.parse().unwrap(),
            value,
        }));
        self
    }

    pub(super) fn written(&self) -> String {
        crate::formats::set_list::write(self.set_list().unwrap().list())
    }
}

#[test]
fn what_a_controller_moves_is_shown_but_not_stored_and_is_undone_by_the_next_entry() {
    let (_root, mut app) = playing(TWO_ZONES);
    let before = app.written();
    app.turn("zone2.level", -60.0).turn("zone1.reverb.mix", 0.5).turn("zone1.tempo.bpm", 90.0);
    assert_eq!((app.patch().values[Reverb::Mix], app.patch().values[Tempo::Bpm]), (0.5, 90.0));
    assert_eq!((app.alarms(), app.written()), (vec!["ZONE 2 SILENCED: its level is down".into()], before.clone()));

    app.go_to(Filter::Resonance).type_text("\n20\n");
    assert_eq!(
        app.written(),
        before.replacen("\"init\"\n", "\"init\"\nset = { \"filter.resonance\" = \"20 %\" }\n", 1)
    );
    app.ask(ListRequest::Enter(0));
    assert_eq!((app.patch().values[Reverb::Mix], app.patch().values[Tempo::Bpm], app.alarms().len()), (0.0, 106.0, 0));
}

#[test]
fn one_key_keeps_the_moves_of_every_zone_and_undo_takes_that_back() {
    let (_root, mut app) = playing(TWO_ZONES);
    let before = app.written();
    app.turn("zone2.level", -12.0).turn("zone2.reverb.mix", 0.5).turn("zone1.tempo.bpm", 90.0).key(KeyCode::F(11));
    let kept = before.replace("-6\n", "-12\nset = { \"reverb.mix\" = \"50 %\" }\n").replace("106", "90");
    assert_eq!(app.written(), kept);
    assert_eq!(app.perform_action(Action::Undo).written(), before);
}

#[test]
fn learning_in_a_scene_names_the_zone_and_ends_with_the_scene() {
    let (_root, mut app) = playing(&TWO_ZONES.repeat(2));
    app.go_to(Reverb::Mix).perform_action(Action::Learn);
    assert_eq!(app.learning().unwrap().to_string(), "zone1.reverb.mix");
    assert_eq!(app.perform_action(Action::Scene(1)).learning(), None);
}

#[test]
fn the_tempo_slider_is_the_scenes_and_is_no_change_to_the_preset() {
    let (_root, mut app) = playing(TWO_ZONES);
    assert_eq!((app.patch().values[Tempo::Bpm], app.editor().is_modified()), (106.0, false));
    let before = app.written();
    assert_eq!(app.go_to(Tempo::Bpm).type_text("\n96\n").written(), before.replace("106", "96"));
}

#[test]
fn every_scene_that_lacks_something_says_so_for_as_long_as_it_does() {
    let gone = "[[scene]]\n[[scene.zone]]\npreset = 'Gone'\n";
    let others = "[[scene]]\nbacking = 'song.mid'\n[[scene.zone]]\npreset = 'init'\n\
                  [[scene]]\n[[scene.zone]]\npreset = 'init'\ndevice = 'step'\n\
                  [[scene]]\n[[scene.zone]]\npreset = 'init'\nset = { instrument.kind = 'sample', sample.file = 'Lost' }";
    let (_root, mut app) = playing(&format!("{gone}{gone}{others}"));
    app.receive(Event::Loading("Piano".into(), 0.5));
    assert!(app.said().contains("no preset is called"), "{}", app.said());
    for (scene, lack) in ["Gone", "Gone", "song.mid", "step", "Lost"].into_iter().enumerate() {
        app.ask(ListRequest::Enter(scene));
        assert!(app.alarms()[0].starts_with("MISSING HERE") && app.alarms()[0].contains(lack), "{:?}", app.alarms());
    }
    app.receive(Event::Midi(MidiEvent::Inputs(Ok(vec![MidiInput {
        name: "KeyStep".into(),
        state: InputState::Connected,
    }]))));
    assert!(app.problems_of(3).is_empty());

    app.ask(ListRequest::Enter(2));
    assert!(app.key(KeyCode::F(12)).said().starts_with("a backing file cannot play"));
}

#[test]
fn deleting_a_preset_names_the_set_lists_that_use_it() {
    let (root, mut app) = playing(TWO_ZONES);
    app.perform_action(Action::SaveAs).type_text("Mine\n");
    for (name, zone) in [("layered", "'init'\nset.second.preset = 'Mine'"), ("other", "'init'")] {
        let text = format!("[[scene]]\n[[scene.zone]]\npreset = {zone}");
        fs::write(root.path().join(format!("set-lists/{name}.toml")), text).unwrap();
    }
    let screen = app.perform_action(Action::Delete).screen();
    assert!(screen.contains("These set lists use it: \"set\",") && screen.contains("\"layered\". (y/n)"), "{screen}");
}

#[test]
fn escape_stops_the_click_and_the_settings_never_get_it() {
    let (_root, mut app) = app();
    let effects = app.perform_action(Action::Click).key(KeyCode::Esc).take_tasks();
    let (on, off) = (Task::Master(MasterSetting::Click, 1.0), Task::Master(MasterSetting::Click, 0.0));
    assert_eq!(effects, [on, Task::Play(app.now(), engine::Event::Silence), off]);
}

#[test]
fn a_search_finds_the_grand_piano_by_its_kind_and_by_its_program() {
    for query in ["/piano\n", "/87\n"] {
        assert_eq!(app().1.type_text(query).name(), "Grand Piano");
    }
}
