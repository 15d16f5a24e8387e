//! Lists: trying, taking and cancelling, and browsing for files.

use std::fs;

use super::*;
use crate::patch::Second;

const FIVE_EQUAL: &str = "!\nfive\n5\n240.0\n480.0\n720.0\n960.0\n2/1\n";

fn stores(app: &mut Desk) -> usize {
    app.take_tasks().iter().filter(|effect| matches!(effect, Task::Store(_))).count()
}

#[test]
fn a_choice_is_heard_at_once_and_is_an_edit_only_when_taken() {
    let (_root, mut app) = app();
    let changes = app.go_to(Osc::Wave).type_text("\nsquare").sound_changes();
    assert!(matches!(changes.last(), Some(SoundChange::Waves(patch, _)) if patch.text(Osc::Wave) == "square"));
    assert!(!app.editor().is_modified() && !app.has_draft());
    assert_eq!(app.key(KeyCode::Esc).patch().text(Osc::Wave), "saw");

    app.type_text("\n").key(KeyCode::Down).key(KeyCode::Down).type_text("sine").take_tasks();
    assert_eq!(app.type_text("\n").sound_changes(), [], "it is playing already");
    assert_eq!(app.patch().text(Osc::Wave), "sine");
    assert!(!app.perform_action(Action::Undo).editor().is_modified());
}

#[test]
fn a_knob_or_a_program_change_during_a_choice_loses_nothing() {
    let (_root, mut app) = app();
    app.go_to(Osc::Wave).type_text("\nsine").receive(Event::Midi(MidiEvent::Turned {
        ticket: Ticket::default(),
        target: Target::ZoneParam(0, Filter::Cutoff.into()),
        value: 333.0,
    }));
    assert_eq!((app.patch().text(Osc::Wave), app.patch().values[Filter::Cutoff]), ("sine", 333.0));
    app.receive(Event::Midi(MidiEvent::Program(3)));
    let was_closed = app.is_idle();
    let draft = app.ask(app::PresetRequest::Load("init".into())).patch();
    assert_eq!((draft.text(Osc::Wave), draft.values[Filter::Cutoff], was_closed), ("saw", 333.0, true));
}

#[test]
fn held_keys_sound_on_and_nothing_else_does_until_asked() {
    let (_root, mut app) = app();
    let after = |app: &mut Desk, milliseconds| {
        app.wait(Duration::from_millis(milliseconds));
        app.tui.advance(&mut app.app, &[]);
        app.notes()
    };
    assert_eq!(after(app.go_to(Osc::Wave).down("z").type_text("\n").key(KeyCode::Down).down("x"), 500), [48]);
    assert_eq!(after(app.up("zx").key(KeyCode::Tab), 200), [-48, 60]);
    assert_eq!(after(app.key(KeyCode::Down), 200), [-60, 60]);
    assert_eq!(after(&mut app, 1000), [-60]);
    assert_eq!(after(app.key(KeyCode::Down), 200), [60]);
    assert_eq!(after(app.key(KeyCode::Down).key(KeyCode::Enter), 200), [-60]);
}

#[test]
fn a_second_preset_is_found_by_part_of_its_name_and_is_heard() {
    let (_root, mut app) = app();
    app.go_to(Second::Preset).type_text("\nvelv\n");
    assert_eq!(
        [Second::Preset, Second::Mode].map(|param| app.patch().display(param.into())),
        ["Velvet Tines", "layer"]
    );
}

#[test]
fn a_device_is_tried_without_being_stored() {
    let (_root, mut app) = app();
    app.find("output").type_text("\n");
    app.receive(Event::Outputs(vec![Output { id: "hw:1".into(), name: "Interface".into() }]));
    let tried = AudioSettings { device: Some("hw:1".into()), ..AudioSettings::default() };
    assert!(app.type_text("interf").take_tasks().contains(&Task::Audio(tried.clone())));
    assert!(app.key(KeyCode::Esc).take_tasks().contains(&Task::Audio(AudioSettings::default())));
    assert_eq!(stores(app.type_text("\ninterf")), 0);
    assert_eq!((stores(app.type_text("\n")), &app.settings().audio), (1, &tried));
}

#[test]
fn a_tuning_from_a_folder_is_copied_and_a_broken_one_is_refused_by_its_line() {
    let ((root, mut app), stick) = (app(), TempDir::new().unwrap());
    fs::create_dir(stick.path().join("scales")).unwrap();
    fs::write(stick.path().join("scales/five.scl"), FIVE_EQUAL).unwrap();
    fs::write(stick.path().join("scales/broken.scl"), "!\nx\n2\nloud\n").unwrap();
    app.find("tuning").type_text(&format!("\n{}/scal\nbrok\n", stick.path().display()));
    assert!(app.error().contains("broken.scl: line 4") && app.config().tuning() == Tuning::default());
    app.key(KeyCode::Delete).key(KeyCode::Backspace).type_text("\nfive\n");
    drop(stick);
    assert_eq!(app.settings().tuning.as_deref(), Some("five.scl"));
    assert!((app.config().tuning().pitch(65).unwrap() - 72.0).abs() < 1e-4);
    assert_eq!(crate::library::files::list(root.path(), &["scl"]), [root.path().join("tunings/five.scl")]);
    assert_eq!(app.key(KeyCode::Delete).config().tuning(), Tuning::default());
}

#[test]
fn the_arrows_pass_over_a_tuning_that_does_not_load_and_drop_a_map_that_does_not_fit() {
    let (root, mut app) = app();
    let folder = root.path().join("tunings");
    fs::create_dir(&folder).unwrap();
    for (name, text) in [("five.scl", FIVE_EQUAL), ("zzz.scl", "no"), ("d.kbm", "0\n0\n127\n62\n62\n300\n0\n")] {
        fs::write(folder.join(name), text).unwrap();
    }
    app.find("tuning").key(KeyCode::Left).key(KeyCode::Down).key(KeyCode::Right);
    assert_eq!((app.settings().tuning.as_deref(), app.settings().keymap.as_deref()), (Some("five.scl"), Some("d.kbm")));
    app.key(KeyCode::Up).key(KeyCode::Left);
    assert_eq!((app.settings().tuning.as_deref(), app.settings().keymap.as_deref()), (Some("vallotti"), None));
}

#[test]
fn a_file_that_is_no_wavetable_is_refused_and_not_copied() {
    let ((root, mut app), stick) = (app(), TempDir::new().unwrap());
    fs::write(stick.path().join("notes.wav"), "just text").unwrap();
    app.go_to(Osc::Wave)
        .type_text("\n")
        .input(Input::Paste(format!("'{}' ", stick.path().join("notes.wav").display())));
    assert!(app.type_text("\n").error().contains("notes.wav"));
    assert!(!app.key(KeyCode::Esc).editor().is_modified() && !root.path().join("wavetables").exists());
}
