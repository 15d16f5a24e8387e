use ratatui::buffer::Cell;
use ratatui::style::{Color, Modifier};

use super::screens::*;
use super::*;
use crate::choice::Choice;
use crate::devices::terminal::{Abilities, Colours, Shade};
use crate::formats::theme::{Colour, Role};
use crate::tui::widgets::palette::{READABLE, contrast};

/// The cell on the piano that shows a computer key's letter, and the one above it.
fn key_cells(app: &Desk, abilities: Abilities, letter: &str) -> [Cell; 2] {
    let screen = buffer(app, abilities, (80, 24));
    let place = (20 * 80..22 * 80).find(|&place| screen.content[place].symbol() == letter).unwrap();
    [place, place - 80].map(|place| screen.content[place].clone())
}

#[test]
fn a_keys_letter_is_readable_in_every_theme_whether_it_is_up_down_or_held_by_the_pedal() {
    let mut themes = factory::themes();
    themes.push(Theme { name: "all grey".into(), colours: [Colour::Rgb([120; 3]); Role::ALL.len()] });
    let mut app = Desk::new(playing("init", 100).app, themes.clone());
    for theme in themes {
        app.set(app::Setting::Theme, &theme.name);
        for (down, held) in [(0, 0), (u128::MAX, u128::MAX), (0, u128::MAX)] {
            app.observe(Some(&Status { keys_down: down, keys_held: held, ..Status::default() }), Readings::default());
            for colours in [Colours::True, Colours::Indexed, Colours::Sixteen] {
                for letter in ["Z", "S"] {
                    let [cell, _] = key_cells(&app, Abilities { colours, ..FULL }, letter);
                    let ratio = contrast(cell.fg, cell.bg).unwrap();
                    assert!(ratio >= READABLE, "{} {colours:?} {letter}: {ratio}", theme.name);
                }
            }
        }
    }
}

#[test]
fn with_sixteen_colours_everything_shows_on_a_white_and_on_a_black_background() {
    tour(&mut playing("Aurora", 9000), |name, app| {
        let screen = buffer(app, Abilities { colours: Colours::Sixteen, ..FULL }, (80, 24));
        for cell in screen.content.iter().filter(|cell| cell.bg == Color::Reset && cell.fg != Color::Reset) {
            // No colour reaches much over 4.5 on both.
            let least = contrast(cell.fg, Color::White).unwrap().min(contrast(cell.fg, Color::Black).unwrap());
            assert!(least > 3.9, "{name}: {cell:?}");
        }
    });
}

#[test]
fn without_colour_the_white_keys_are_never_the_dark_ones() {
    let app = playing("init", 100);
    let look = |background| {
        ["Z", "S"].map(|letter| {
            let [_, above] = key_cells(&app, Abilities { colours: Colours::None, background, ..FULL }, letter);
            if above.modifier.contains(Modifier::REVERSED) { "filled".into() } else { above.symbol().to_owned() }
        })
    };
    assert_eq!(look(Some(Shade::Dark)), ["filled", " "]);
    assert_eq!(look(Some(Shade::Light)), [" ", "filled"]);
    assert_eq!(look(None), [" ", "▒"]);
}
