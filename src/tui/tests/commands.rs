//! Commands, from the key to the app's tasks.

use super::*;

#[test]
fn a_drag_is_undone_as_one_and_can_be_redone() {
    let (_root, mut app) = app();
    app.go_to(Filter::Resonance).key(KeyCode::Right).key(KeyCode::Right).perform_action(Action::Adjust(1, Step::Fine));
    app.perform_action(Action::Undo)
        .perform_action(Action::Undo)
        .perform_action(Action::Redo)
        .perform_action(Action::Reset);
    assert_eq!(
        app.sound_changes(),
        [0.02, 0.04, 0.042, 0.04, 0.0, 0.04, 0.0].map(|value| SoundChange::Set(Filter::Resonance.into(), value))
    );
    assert!(!app.has_draft());
}

#[test]
fn a_typed_value_takes_units_and_a_bad_one_can_be_put_right() {
    let (_root, mut app) = app();
    app.go_to(Filter::Cutoff).type_text("\n1.5kz\n");
    assert!(app.error().contains("expected a frequency"));
    app.key(KeyCode::Backspace).type_text("\n");
    assert_eq!((app.patch().values[Filter::Cutoff], app.is_idle()), (1500.0, true));
}

#[test]
fn comparing_plays_the_saved_sound_and_never_loses_the_edit() {
    let (_root, mut app) = app();
    app.go_to(Filter::Cutoff).type_text("\n500\n").perform_action(Action::Compare);
    assert_eq!(app.patch().values[Filter::Cutoff], 2000.0);
    app.perform_action(Action::Preset(1)).perform_action(Action::Preset(-1));
    assert_eq!(app.patch().values[Filter::Cutoff], 500.0);
}

#[test]
fn a_mutation_is_near_in_tune_and_can_be_undone() {
    let (root, _) = app();
    let mut app = app_in(&Folder::at(root.path()), "Aurora");
    let before = app.patch().clone();
    for _ in 0..30 {
        let after = app.perform_action(Action::Mutate).patch().clone();
        let distance = |param: Param| {
            (param.kind().position(after.values[param]) - param.kind().position(before.values[param])).abs()
        };
        assert!(after != before && Param::all().all(|param| distance(param) < 0.15));
        assert!(
            [Osc::Tune.of(1), Osc::Fine.of(1), Voice::Pitch.into()].into_iter().all(|param| distance(param) == 0.0)
        );
        assert_eq!(*app.perform_action(Action::Undo).patch(), before);
    }
}

#[test]
fn arrows_step_through_waves_and_ask_for_their_tables() {
    let (_root, mut app) = app();
    app.receive(Event::Waves(vec!["saw".into(), "mine".into()]));
    assert!(
        matches!(&app.go_to(Osc::Wave).key(KeyCode::Right).sound_changes()[..], [SoundChange::Waves(patch, None)] if patch.text(Osc::Wave) == "mine")
    );
}

#[test]
fn a_knob_moves_its_slider_and_is_not_sent_back() {
    let (_root, mut app) = app();
    let param = Filter::Cutoff.into();
    app.go_to(param).perform_action(Action::Learn);
    let (controller, target) = (Controller::Cc(21), Target::Param(param));
    assert_eq!(app.take_tasks(), [Task::Learn(Some(target))]);
    app.receive(Event::Midi(MidiEvent::Learned { controller, mapping: target.into(), scene: None }));
    app.receive(Event::Midi(MidiEvent::Turned {
        ticket: Ticket::default(),
        target: Target::ZoneParam(0, param),
        value: 333.0,
    }));
    assert_eq!((app.patch().values[param], app.sound_changes()), (333.0, vec![]));
    assert!(app.find("cc21").key(KeyCode::Delete).take_tasks().contains(&Task::Midi(MidiSettings::default())));
}

#[test]
fn search_favourites_categories_and_program_changes_choose_presets() {
    let (_root, mut app) = app();
    assert_eq!(app.type_text("/AURO").key(KeyCode::Esc).name(), "init");
    assert_eq!(app.type_text("/AURO").name(), "Aurora");
    assert_eq!(app.listed().len(), 1);
    app.type_text("\n").perform_action(Action::Favourite).key(KeyCode::Right);
    assert_eq!(app.entry().category(), "keys");
    assert_eq!(app.perform_action(Action::FavouritesOnly).key(KeyCode::Down).name(), "Aurora");
    app.receive(Event::Midi(MidiEvent::Program(7)));
    assert_eq!(app.name(), include_str!("../../../presets/programs.txt").lines().nth(7).unwrap());
}

#[test]
fn saving_asks_before_it_overwrites_and_deleting_can_be_undone() {
    let (_root, mut app) = app();
    app.go_to(Filter::Cutoff).type_text("\n500\n").perform_action(Action::Save).type_text("Mine\n");
    assert!(app.name() == "Mine" && !app.has_draft());
    let path = app.entry().path.clone().unwrap();
    let stored = || std::fs::read_to_string(&path).unwrap_or_default();
    app.type_text("\n600\n").perform_action(Action::SaveAs).type_text("Mine\n");
    assert!(app.screen().contains("Overwrite \"Mine\"?"));
    app.type_text("n");
    assert!(stored().contains("500"));
    app.perform_action(Action::Save).type_text("y");
    assert!(stored().contains("600"));

    app.perform_action(Action::Delete).type_text("y");
    assert!(stored().is_empty() && app.name() != "Mine");
    app.perform_action(Action::Restore)
        .perform_action(Action::Favourite)
        .perform_action(Action::Rename)
        .type_text("Yours\n");
    assert!(
        app.name() == "Yours"
            && app.settings().favourites.contains("Yours")
            && app.patch().values[Filter::Cutoff] == 600.0
    );
}

#[test]
fn a_program_change_withdraws_a_question_about_the_last_preset() {
    let (_root, mut app) = app();
    app.perform_action(Action::Save).type_text("Mine\n");
    let (mine, path) = (app.entry().clone(), app.entry().path.clone().unwrap());
    let stored = std::fs::read_to_string(&path).unwrap();
    app.perform_action(Action::Save).receive(Event::Midi(MidiEvent::Program(7)));
    app.type_text("y");
    assert_eq!(std::fs::read_to_string(&path).unwrap(), stored);

    app.perform_action(Action::SaveAs).type_text("Other\n").perform_action(Action::Delete);
    let numbers = programs::of(app.folder(), &app.presets().catalog().entries, &mut Vec::new());
    let number = numbers.number(&mine.name).unwrap();
    app.receive(Event::Programs(numbers));
    app.receive(Event::Midi(MidiEvent::Program(number)));
    assert_eq!(app.type_text("y").name(), "Mine");
    assert!(path.exists());
}

#[test]
fn a_dropout_redraws_only_where_it_shows() {
    let (_root, mut app) = app();
    app.observe(None, Readings::default());
    let redraws = |app: &mut Desk, dropouts| {
        app.wait(Duration::from_secs(1));
        app.observe(None, Readings { frames: 1, dropouts, ..Readings::default() });
        app.tui.advance(&mut app.app, &[])
    };
    assert_eq!([0, 1, 10, 11].map(|dropouts| redraws(&mut app, dropouts)), [true, false, true, false]);
    app.perform_action(Action::Setup);
    assert_eq!([12, 12].map(|dropouts| redraws(&mut app, dropouts)), [true, false]);
}

#[test]
fn tapping_sets_the_tempo() {
    let (_root, mut app) = app();
    (0..4).for_each(|_| _ = app.perform_action(Action::Tap));
    assert_eq!(app.patch().values[Tempo::Bpm], 60.0);
}

#[test]
fn capture_keeps_the_last_ten_minutes_and_ends_held_notes() {
    let (_root, mut app) = app();
    app.down("z").up("z").wait(Duration::from_secs(300));
    app.down("x").wait(Duration::from_secs(301));
    let effect = app.perform_action(Action::Capture).take_tasks().pop();
    let Some(Task::Store(DiskTask::Capture { messages, .. })) = effect else { panic!("{effect:?}") };
    assert_eq!(messages.iter().map(|(seconds, ..)| *seconds).collect::<Vec<_>>(), [0.0, 302.0]);
}

#[test]
fn a_bank_that_does_not_exist_means_the_first() {
    let (_root, mut app) = app();
    app.receive(Event::Midi(MidiEvent::Program(128 * 121 + 5)));
    assert_eq!(app.name(), include_str!("../../../presets/programs.txt").lines().nth(5).unwrap());
}
