//! Pages, routes, bars and text boxes.

use super::*;
use crate::app::bars::Chart;

use crate::patch::{Instrument, Macro, Organ, Output, ROUTES, Route, Tone};

fn routes(app: &Desk) -> Vec<String> {
    let words =
        |(route, _)| [Route::Source, Route::Target, Route::Amount].map(|field| app.patch().display(field.of(route)));
    app.patch().values.routes().map(|route| words(route).join(" ")).collect()
}

#[test]
fn every_parameter_is_found_by_its_name_and_by_its_id() {
    let (_root, mut app) = app();
    for (param, name) in Param::all().flat_map(|param| [(param, param.title()), (param, param.id())]) {
        app.find(&name);
        let is_asked = !app.is_idle()
            && [param.id(), param.title()].iter().any(|title| app.screen().contains(&format!("╭ {title} ─")));
        assert!(app.param() == Some(param) || is_asked, "{name}: {}", app.screen());
        app.key(KeyCode::Esc);
    }
    assert!(!app.editor().is_modified());
}

#[test]
fn commands_settings_and_named_macros_are_found_too() {
    let (_root, mut app) = app();
    assert_eq!(app.find("octave up").tui.keyboard.octave(), 4);
    assert!(app.find("buffer").screen().contains("▸ Buffer"));
    app.find("macro 3 name").type_text("\nGrit\n");
    assert_eq!(app.find("grit").param(), Some(Macro::Value.of(2)));
}

#[test]
fn main_shows_only_what_acts_on_the_sound() {
    let (_root, mut app) = app();
    let shown = |app: &mut Desk| app.perform_action(Action::Browse).params();
    for _ in factory::presets() {
        let params = shown(app.perform_action(Action::Preset(1)));
        assert!(params.len() >= 8 && params.iter().all(|&param| app.idle(param).is_none()), "{}", app.name());
    }
    assert!(shown(&mut app).contains(&Tone::Brightness.into()));
    app.go_to(Filter::Mode)
        .key(KeyCode::Right)
        .go_to(Filter::Cutoff)
        .perform_action(Action::Route)
        .type_text("macro2\n");
    assert_eq!(shown(&mut app)[..2], [Macro::Value.of(1), Filter::Cutoff.into()]);
}

#[test]
fn the_arrows_set_a_new_route_until_the_slider_is_left() {
    let (_root, mut app) = app();
    app.go_to(Filter::Cutoff).perform_action(Action::Route).type_text("whe\n").key(KeyCode::Right);
    assert_eq!(app.type_text("4").down("z").notes(), [48]);
    assert_eq!(routes(app.key(KeyCode::Right)), ["wheel filter.cutoff +24 %"]);
    app.key(KeyCode::Down).key(KeyCode::Up).key(KeyCode::Right);
    assert!(app.patch().values[Filter::Cutoff] > 2000.0);

    assert_eq!(
        routes(app.perform_action(Action::Route).type_text("\n").key(KeyCode::Left)),
        ["wheel filter.cutoff +22 %"]
    );
    assert!(routes(app.key(KeyCode::Delete)).is_empty() && app.patch().values[Filter::Cutoff] > 2000.0);
}

#[test]
fn a_first_amount_is_gentle_and_leads_away_from_the_end_of_the_slider() {
    let (_root, mut app) = app();
    for param in [Output::Level.into(), Voice::Pitch.into(), Osc::Level.of(0)] {
        app.go_to(param).perform_action(Action::Route).type_text("lfo2\n");
    }
    assert_eq!(routes(&app), ["lfo2 output.level +2 %", "lfo2 voice.pitch +2 %", "lfo2 osc1.level -20 %"]);
}

#[test]
fn a_full_table_says_so_and_loses_no_route() {
    let (_root, mut app) = app();
    for target in Param::targets().take(ROUTES + 1) {
        app.go_to(target).perform_action(Action::Route).type_text("key\n");
    }
    assert!(app.error().contains("routes are in use"));
    assert!(app.patch().values.routes().map(|(_, target)| target).eq(Param::targets().take(ROUTES)));
}

#[test]
fn a_row_of_the_table_asks_for_what_it_lacks_and_then_for_what_to_change() {
    let (_root, mut app) = app();
    app.find("routes page").key(KeyCode::Down).type_text("\npressure\nreverb mix\n").key(KeyCode::Left);
    assert_eq!(routes(&app), ["pressure reverb.mix +18 %"]);
    app.type_text("\nvia\nwheel\n\n\n-50\n");
    assert_eq!(
        (app.patch().display(Route::Via.of(1)), app.patch().values[Route::Amount.of(1)]),
        ("wheel".into(), -0.5)
    );
    assert!(!app.type_text("\nremove\n").editor().is_modified());
}

#[test]
fn bars_are_set_by_keys_and_by_mouse_and_keep_what_they_do_not_show() {
    let (_root, mut app) = app();
    let text = |app: &Desk, osc| app.patch().text(Osc::Harmonics.of(osc)).to_owned();
    app.find("harmonics page").key(KeyCode::Right).key(KeyCode::Right);
    (0..10).for_each(|_| _ = app.key(KeyCode::Up));
    assert_eq!((text(&app, 0), app.patch().text(Osc::Wave)), ("1:1 3:0.25".into(), "harmonics"));
    assert_eq!(text(app.type_text("\n1:2 3:-0.5 40:1\n").key(KeyCode::Down), 0), "1:2 3:-0.405 40:1");

    app.point(Gesture::Draw(Chart::Harmonics(1), 0.05, 0.5));
    app.point(Gesture::Draw(Chart::Harmonics(1), 0.0, 0.0));
    assert_eq!(text(&app, 1), "2:0.25");
    assert_eq!(text(app.key(KeyCode::Right).key(KeyCode::Delete), 1), "2:0.25", "a wave keeps its last harmonic");
}

#[test]
fn points_and_steps_are_drawn_lengthened_and_cut_short() {
    let (_root, mut app) = app();
    let text = |app: &Desk, id| app.patch().display(crate::patch::find(id).unwrap());
    app.find("shapes page").key(KeyCode::Down).key(KeyCode::Right).key(KeyCode::Right).key(KeyCode::Delete);
    assert_eq!((text(&app, "lfo1.points"), text(&app, "lfo1.shape")), ("0.9 0.75".into(), "steps".into()));
    app.point(Gesture::Draw(Chart::Points(0), 0.1, 0.0));
    assert_eq!(text(&app, "lfo1.points"), "0.9 0.75 0 -1");

    app.find("pattern page").key(KeyCode::Up).key(KeyCode::Right).key(KeyCode::Down).key(KeyCode::Right);
    assert_eq!(text(app.key(KeyCode::Down).key(KeyCode::Down), "arp.pattern"), "X-.x xxxx");
    assert!(app.take_tasks().iter().any(|effect| matches!(effect, Task::Sound(SoundChange::Waves(..)))));
}

#[test]
fn an_effect_is_carried_up_and_down_the_order() {
    let (_root, mut app) = app();
    let order = |app: &Desk| app.patch().text(crate::patch::Effects::Order).to_owned();
    assert_eq!(order(app.find("order page").key(KeyCode::Up).key(KeyCode::Right)), "");
    assert_eq!(order(app.key(KeyCode::Left).key(KeyCode::Left)), "reverb rotary delay");
    assert_eq!(app.key(KeyCode::Enter).param().map(Param::id).as_deref(), Some("reverb.mix"));
}

#[test]
fn the_cursor_moves_in_a_text_box() {
    let (_root, mut app) = app();
    app.perform_action(Action::SaveAs).type_text("Wrm 🎹 Pad").key(KeyCode::Home).key(KeyCode::Right).type_text("a");
    app.key(KeyCode::End).key(KeyCode::Left).key(KeyCode::Left).key(KeyCode::Left).key(KeyCode::Left);
    assert_eq!(app.key(KeyCode::Backspace).key(KeyCode::Delete).type_text("\n").name(), "Warm Pad");
}

#[test]
fn another_instrument_is_loaded_and_brings_its_own_pages() {
    let (_root, mut app) = app();
    let changes = app.go_to(Instrument::Kind).key(KeyCode::Right).sound_changes();
    assert!(matches!(&changes[..], [SoundChange::Load(patch, _)] if patch.display(Instrument::Kind.into()) == "piano"));
    assert_eq!(app.pages()[..4], [Page::Main, Page::Own(InstrumentKind::Piano), Page::Instrument, Page::Lfo]);
    app.key(KeyCode::BackTab).type_text("/gospel wheels\n");
    assert_eq!(app.tui.panel.page(), Page::Own(InstrumentKind::Organ));
}

#[test]
fn a_registration_is_typed_or_pulled_and_undone_as_one() {
    let (_root, mut app) = app();
    let bars = |app: &Desk| String::from_iter((0..9).map(|index| app.patch().display(Organ::drawbar(index))));
    assert_eq!(bars(app.go_to(Organ::Bar4).type_text("\n006876540\n")), "006876540");
    app.point(Gesture::Pull(0.99, 0.25));
    assert_eq!((bars(&app), app.param()), ("006876546".into(), Some(Organ::Bar9.into())));
    assert_eq!(bars(app.perform_action(Action::Undo).perform_action(Action::Undo)), "888000000");
}
