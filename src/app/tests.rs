//! Tests of the app with no front end.

use std::fs;

use tempfile::TempDir;

use super::*;
use crate::devices::audio::Readings;
use crate::devices::midi::MidiEvent;
use crate::engine::Sound;
use crate::formats::mappings::Command;
use crate::library::{catalog, files};
use crate::patch::{Filter, Osc, ZoneSetting};

pub fn start(folder: &Folder, preset: &str) -> Start {
    let entry = catalog::find(folder, preset, &mut Vec::new()).unwrap();
    let Sound { patch, tables, .. } = Sound::factory(preset).unwrap();
    let (settings, drafts, scale, hosts) = Default::default();
    Start { folder: folder.clone(), settings, entry, patch, tables, drafts, scale, set_list: None, hosts, seed: 1 }
}

impl App {
    /// Changes what is shown, and tells nobody.
    pub fn patch_directly(&mut self, change: impl Fn(&mut Patch)) {
        self.editor.patches().for_each(change);
    }

    fn ask(&mut self, request: impl Into<Request>) -> &mut Self {
        self.request(request).unwrap();
        self
    }
}

fn app() -> (TempDir, App) {
    let root = TempDir::new().unwrap();
    let app = App::new(start(&Folder::at(root.path()), "init"), Instant::now());
    (root, app)
}

fn choice(subject: Subject, value: &str) -> Choice {
    Choice { subject, value: Some(value.into()) }
}

#[test]
fn a_split_is_built_and_saved_by_requests_alone() {
    let (root, mut app) = app();
    app.ask(PresetRequest::Load("upright".into())).ask(ListRequest::AddScene).ask(ListRequest::Enter(0));
    app.ask(ListRequest::SetZone(ZoneSetting::HighKey, 47.0)).ask(ListRequest::AddZone);
    app.ask(Request::Choose(choice(Subject::ZonePreset, "Aurora")))
        .ask(ListRequest::SetZone(ZoneSetting::LowKey, 48.0));
    app.ask(Edit::Type(Filter::Cutoff.into(), "900Hz".into())).ask(ListRequest::Save);
    let zones = "[[song.scene.zone]]\npreset = \"Upright\"\nkeys = \"C-1..B2\"\n\n\
        [[song.scene.zone]]\npreset = \"Aurora\"\nkeys = \"C3..G9\"\nset = { \"filter.cutoff\" = \"900 Hz\" }\n";
    assert!(fs::read_to_string(root.path().join("set-lists/My set.toml")).unwrap().ends_with(zones));
}

#[test]
fn a_request_that_cannot_be_met_names_its_cause_and_changes_nothing() {
    let (_root, mut app) = app();
    app.take_tasks();
    for (request, cause) in [
        (Request::from(PresetRequest::Load("Nothing".into())), "no preset is called"),
        (Edit::Type(Filter::Cutoff.into(), "loud".into()).into(), "expected a frequency"),
        (ListRequest::Open("Friday".into()).into(), "no set list"),
        (PresetRequest::Describe(Details::of(app.entry())).into(), "not one of your own"),
        (Request::Choose(choice(Subject::Setting(Setting::Tuning), "gone.scl")), "gone.scl"),
    ] {
        assert!(format!("{:#}", app.request(request).unwrap_err()).contains(cause), "{cause}");
    }
    for request in
        [ListRequest::RemoveScene(5), ListRequest::MoveScene(5, 1), ListRequest::SelectZone(5), ListRequest::Enter(5)]
    {
        app.ask(request);
    }
    assert_eq!(app.take_tasks(), []);
}

#[test]
fn entering_a_scene_reads_no_file() {
    let (root, mut app) = app();
    let preset = root.path().join("set-lists/own.files/Own.toml");
    files::replace(&preset, b"filter.cutoff = 333").unwrap();
    let list = "[[scene]]\n[[scene.zone]]\npreset = 'init'\n[[scene]]\n[[scene.zone]]\npreset = 'own.files/Own.toml'";
    fs::write(root.path().join("set-lists/own.toml"), list).unwrap();
    app.ask(ListRequest::Open("own".into()));
    fs::remove_file(preset).unwrap();
    assert_eq!(app.ask(Command::NextScene).patch().values[Filter::Cutoff], 333.0);
}

#[test]
fn what_is_tried_ends_with_its_sound_and_a_setting_that_is_tried_outlasts_it() {
    let (_root, mut app) = app();
    app.ask(Request::Try(choice(Subject::Param(Osc::Wave.into()), "sine")));
    app.ask(Request::Try(choice(Subject::Setting(Setting::Buffer), "512"))).ask(Command::VolumeDown);
    app.handle(Event::Midi(MidiEvent::Program(3)));
    assert_eq!(app.ask(PresetRequest::Load("init".into())).patch().text(Osc::Wave), "saw");
    assert_eq!(app.settings().audio.buffer, Some(512));
    let settings = app.ask(Request::StopTrying).settings();
    assert_eq!((settings.audio.buffer, settings.master[crate::patch::MasterSetting::Volume]), (None, -1.0));
}

#[test]
fn each_front_end_gets_every_message_and_a_log_gets_no_advice_about_keys() {
    let (_root, mut app) = app();
    app.ask(Edit::Mutate).observe(None, Readings::default());
    app.set_time(app.now() + std::time::Duration::from_secs(1));
    app.observe(None, Readings { dropouts: 10, ..Readings::default() });
    for mut subscription in [Subscription::default(), Subscription::default()] {
        let updates = std::iter::from_fn(|| app.next_update(&mut subscription));
        let lines = updates
            .filter_map(|update| if let Update::Message(message) = update { Some(message.to_string()) } else { None });
        assert_eq!(
            Vec::from_iter(lines),
            ["Mutated", "The sound keeps dropping out; a larger buffer helps (--buffer)"]
        );
    }
}
