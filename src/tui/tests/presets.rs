//! Finding, naming and returning to presets, and typing their values.

use super::*;
use crate::patch::{Second, find};

#[test]
fn a_bare_number_is_in_the_unit_shown() {
    for (id, shown, typed, value) in [
        ("filter.resonance", 0.0, "30", 0.3),
        ("filter.resonance", 0.0, "0.5", 0.005),
        ("amp.attack", 0.002, "10", 0.01),
        ("amp.attack", 0.002, "2s", 2.0),
        ("amp.attack", 1.5, "2", 2.0),
        ("amp.attack", 1.5, "250", 0.25),
        ("filter.cutoff", 2000.0, "3", 3000.0),
        ("filter.cutoff", 2000.0, "750", 750.0),
        ("filter.cutoff", 500.0, "5", 20.0),
        ("mod1.amount", 0.0, "\u{2212}25", -0.25),
        ("second.split", 60.0, "48", 48.0),
    ] {
        let ((_root, mut app), param) = (app(), find(id).unwrap());
        app.ask(Edit::Type(param, f32::to_string(&shown)));
        app.tui.proceed(&mut app.app, Ok(crate::tui::editor::menus::ask_for(param)));
        assert_eq!(app.type_text(typed).type_text("\n").patch().values[param], value, "{id} = {typed}");
    }
}

#[test]
fn every_number_can_be_typed_as_it_is_shown_without_its_unit() {
    for param in Param::all() {
        let (crate::patch::Kind::Number(scale) | crate::patch::Kind::Whole(scale)) = param.kind() else { continue };
        for value in [0.0, 0.3, 0.8, 1.0].map(|position| param.kind().at(position)) {
            let shown = param.kind().display(value);
            let typed = scale.with_shown_unit(shown.split(' ').next().unwrap(), value);
            assert_eq!(typed.trim(), shown, "{}", param.id());
        }
    }
}

#[test]
fn the_best_match_plays_until_the_arrows_choose_another() {
    let (_root, mut app) = app();
    assert_eq!(app.type_text("/electric piano").name(), "Electric Grand");
    assert!(app.listed().iter().any(|entry| entry.name == "Velvet Tines"));
    let other = app.key(KeyCode::Down).name().to_owned();
    app.receive(Event::Catalog(0, app.presets().catalog().clone()));
    assert_eq!((app.name(), app.tui.browser.listing(&app).selected()), (other.as_str(), Some(1)));
    assert_eq!(app.type_text("\n/velvte tnies\n").name(), "Velvet Tines");
    for entry in factory::presets() {
        assert_eq!(app.type_text(&format!("/{}\n", entry.name.to_lowercase())).name(), entry.name);
    }
}

#[test]
fn undo_and_redo_outlast_a_visit_to_another_preset() {
    let (_root, mut app) = app();
    app.go_to(Filter::Cutoff).type_text("\n500\n\n600\n").perform_action(Action::Undo);
    let neighbour = app.perform_action(Action::Preset(1)).patch().clone();
    assert_eq!(*app.perform_action(Action::Undo).patch(), neighbour);
    app.perform_action(Action::Preset(-1));
    let cutoffs =
        [Action::Redo, Action::Undo, Action::Undo].map(|step| app.perform_action(step).patch().values[Filter::Cutoff]);
    assert_eq!(cutoffs, [600.0, 500.0, 2000.0]);
}

#[test]
fn a_name_in_another_letter_case_is_taken() {
    let (_root, mut app) = app();
    app.perform_action(Action::SaveAs).type_text("My Rhodes\n").perform_action(Action::SaveAs).type_text("my rhodes\n");
    assert!(app.screen().contains("Overwrite \"My Rhodes\"?"));
    app.type_text("n").perform_action(Action::Rename).type_text("AURORA\n");
    assert!(app.error().contains("already a preset called \"Aurora\""));
    assert_eq!(app.key(KeyCode::Esc).perform_action(Action::Rename).type_text("MY RHODES\n").name(), "MY RHODES");
    assert_eq!(
        crate::library::files::list(&app.folder().presets(), &["toml"]),
        [app.folder().presets().join("My Rhodes.toml")]
    );
}

#[test]
fn a_rename_is_followed_in_files_drafts_histories_and_the_playing_sound() {
    let (_root, mut app) = app();
    let layer = |app: &mut Desk, name: &str| {
        app.wait(Duration::from_secs(1));
        app.ask(Edit::Type(Second::Preset.into(), name.into()));
    };
    let second = |app: &mut Desk| app.patch().text(Second::Preset).to_owned();
    for name in ["Gone\n", "Split\n"] {
        layer(&mut app, "low");
        app.perform_action(Action::SaveAs).type_text(name);
    }
    app.perform_action(Action::SaveAs).type_text("Low\n/Gone\n").perform_action(Action::Delete).type_text("y/Aurora\n");
    layer(&mut app, "Low");
    layer(&mut app, "LOW");
    app.type_text("/Low\n").perform_action(Action::Rename).take_tasks();

    assert_eq!(app.type_text("Deep\n").sound_changes(), []);
    assert!(second(&mut app) == "Deep" && !app.editor().is_modified());
    let said = app.said();
    assert_eq!(said, "Renamed to \"Deep\"; updated 2 presets: \"Aurora\", \"Split\"");
    assert!(second(app.type_text("/Split\n")) == "Deep" && !app.editor().is_modified());
    assert_eq!(second(app.type_text("/Aurora\n")), "Deep");
    assert_eq!([(); 2].map(|()| second(app.perform_action(Action::Undo))), ["Deep", ""]);
    assert_eq!(second(app.perform_action(Action::Restore)), "Deep");
}

#[test]
fn a_sound_made_from_init_gets_its_own_category_and_description() {
    let (_root, mut app) = app();
    let details = |app: &Desk| (app.entry().category().to_owned(), app.entry().preset.description.clone());
    assert_eq!(details(app.perform_action(Action::Save).type_text("Plain\n")), ("user".into(), String::new()));
    app.perform_action(Action::SaveAs).type_text("Low").key(KeyCode::Tab).type_text("Bass").key(KeyCode::Tab);
    assert_eq!(details(app.type_text("Round\n")), ("bass".into(), "Round".into()));

    app.go_to(Filter::Cutoff).type_text("\n500\n").find("description").type_text("Rounder\n");
    let stored = std::fs::read_to_string(app.entry().path.as_ref().unwrap()).unwrap();
    assert!(stored.contains("\"Rounder\"") && stored.contains("\"bass\"") && !stored.contains("cutoff"), "{stored}");
    assert!(app.name() == "Low" && app.editor().is_modified());
}

#[test]
fn a_preset_is_found_by_its_tags_and_a_copy_keeps_them() {
    let (_root, mut app) = app();
    assert_eq!(app.perform_action(Action::Search).type_text("violoncello\n").name(), "Lone Cello");
    app.perform_action(Action::SaveAs).type_text("\n");
    assert!(app.entry().path.is_some() && app.entry().preset.tags.starts_with("cello, "));
}
