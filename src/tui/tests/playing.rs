//! Notes, the pedal and the wheels, from the computer's keys.

use super::*;

#[test]
fn the_two_rows_play_from_c3_and_c4_and_the_home_row_from_c3() {
    let (_root, mut app) = app();
    assert_eq!(app.down("zsxdcvgbhnjm,l.").notes(), Vec::from_iter(48..=62));
    assert_eq!(app.down("q2w3er5t6y7ui9o0p").notes(), Vec::from_iter(60..=76));
    app.key(KeyCode::Esc);
    app.set(app::Setting::NoteMap, "home-row");
    app.take_tasks();
    assert_eq!(app.down("awsedftgyhujkolp;'").notes(), Vec::from_iter(48..=65));
}

#[test]
fn a_release_ends_the_note_that_its_press_started() {
    let (_root, mut app) = app();
    assert_eq!(
        app.down("z").type_text("='").perform_action(Action::Preset(1)).down("x").up("zx").notes(),
        [48, 62, -48, -62]
    );
}

#[test]
fn a_note_under_two_keys_lasts_until_both_are_up() {
    assert_eq!(app().1.down(",q").up(",").down("z").up("q").notes(), [60, 60, 48, -60]);
}

#[test]
fn notes_play_on_every_page_but_not_while_typing() {
    let (_root, mut app) = app();
    for action in [Action::Page(1), Action::Setup, Action::Scopes, Action::Help] {
        assert_eq!(app.perform_action(action).down("z").up("z").notes(), [48, -48]);
    }
    assert_eq!(app.down("z").type_text("/").down("x").up("xz").notes(), [48, -48]);
}

#[test]
fn keys_set_velocity_bend_and_the_wheel() {
    let (_root, mut app) = app();
    assert!(matches!(app.type_text("]]]]").down("z").events()[..], [engine::Event::NoteOn { velocity: 1.0, .. }]));
    let bends: Vec<_> =
        app.down("af").up("fa").controls().into_iter().filter(|control| matches!(control, Control::Bend(_))).collect();
    assert_eq!(bends, [-1.0, 1.0, -1.0, 0.0].map(Control::Bend));
    assert_eq!(app.type_text("44444444441").controls()[9..], [Control::Wheel(1.0), Control::Wheel(111.0 / 127.0)]);
}

#[test]
fn space_is_momentary_when_releases_are_known_and_a_toggle_when_not() {
    let (_root, mut app) = app();
    assert_eq!(app.down(" ").up(" ").controls(), [true, false].map(Control::Sustain));
    for down in [true, false] {
        app.hold(Change::Down { position: Position(' '), guessed: true }, app.now());
        assert_eq!(app.up(" ").controls(), [Control::Sustain(down)]);
    }
}
