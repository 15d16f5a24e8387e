//! How the screen looks.

use ratatui::buffer::Buffer;
use ratatui::layout::Rect;
use ratatui::style::Color;
use unicode_width::UnicodeWidthStr;

use super::*;
use crate::choice::Choice;
use crate::devices::audio::{AudioState, Stream};
use crate::devices::terminal::{Abilities, Colours};
use crate::engine::{Channel, Engine};
use crate::formats::theme::Role;
use crate::tui::widgets::hotspots::Target;

pub const FULL: Abilities = Abilities { colours: Colours::True, unicode: true, background: None };

/// The app, after a note has been held for some frames.
pub fn playing(preset: &str, frames: usize) -> Desk {
    let mut app = app_in(&Folder::at("/keywave".as_ref()), preset);
    let output = Output { id: "default".into(), name: "Speakers".into() };
    let stream = Stream {
        host: "alsa".into(),
        output,
        rate: 48_000,
        channels: 2,
        format: "f32".into(),
        buffer: 128,
        real_time: true,
    };
    app.receive(Event::Audio(AudioState::Playing { stream, compromise: None, is_fallback: false }));
    let (mut synth, mut sound) =
        (Engine::new(&Sound::factory(preset).unwrap(), 48_000).unwrap(), vec![[0.0; 2]; frames]);
    synth.send(engine::Event::NoteOn { channel: Channel::new(0), note: 57, velocity: 0.8 });
    synth.render(&mut sound);
    app.wait(Duration::from_millis(16));
    app.observe(Some(&synth.status()), Readings::default());
    app.tui.advance(&mut app.app, &sound);
    app
}

pub fn buffer(app: &Desk, abilities: Abilities, (width, height): (u16, u16)) -> Buffer {
    let mut buffer = Buffer::empty(Rect::new(0, 0, width, height));
    app.tui.draw(app, abilities, &mut buffer, &mut Hotspots::default());
    buffer
}

pub fn text(buffer: &Buffer) -> String {
    let line = |cells: &[ratatui::buffer::Cell]| {
        cells.iter().map(ratatui::buffer::Cell::symbol).collect::<String>().trim_end().to_owned()
    };
    buffer.content.chunks(buffer.area.width.into()).map(line).collect::<Vec<_>>().join("\n")
}

/// Calls `look` on every page, view and dialog.
pub fn tour(app: &mut Desk, mut look: impl FnMut(&str, &Desk)) {
    look("browser", app);
    for page in app.pages() {
        app.point(Gesture::Press(Target::Tab(page), 0.0));
        look(&page.name().to_lowercase(), app);
    }
    look("find", app.perform_action(Action::Find).type_text("cut"));
    look("sources", app.key(KeyCode::Enter).perform_action(Action::Route));
    look("routing", app.type_text("wheel\n"));
    look("table", app.key(KeyCode::Esc).find("routes page"));
    look("waves", app.go_to(crate::patch::Osc::Wave).key(KeyCode::Enter));
    app.key(KeyCode::Esc).perform_action(Action::Revert).perform_action(Action::Browse);
    look("scopes", app.perform_action(Action::Scopes).perform_action(Action::PeakHold));
    look("help", app.perform_action(Action::Help));
    look("help-end", app.key(KeyCode::Down).key(KeyCode::Down));
    look("search", app.perform_action(Action::Search).type_text("i"));
    look("save", app.key(KeyCode::Enter).perform_action(Action::Save));
    look("set-list", app.key(KeyCode::Esc).demo());
    look("scene", app.key(KeyCode::Enter));
    look("zone", app.key(KeyCode::Esc).key(KeyCode::Tab).type_text("'"));
    look("stage", app.perform_action(Action::Lock));
    look("songs", app.type_text("/"));
}

#[test]
#[cfg(unix)]
fn every_page_looks_as_it_should() {
    for (width, height) in [(80, 24), (140, 40)] {
        tour(&mut playing("init", 12_000), |name, app| {
            insta::with_settings!({ prepend_module_to_snapshot => false, omit_expression => true }, {
                insta::assert_snapshot!(format!("{name}-{width}x{height}"), text(&buffer(app, FULL, (width, height))));
            });
        });
    }
}

#[test]
#[cfg(unix)]
fn the_sampler_shows_its_fonts_and_its_regions() {
    let root = tempfile::TempDir::new().unwrap();
    let mut app = app_in(&Folder::at(root.path()), "Grand Piano");
    app.with_fonts().key(KeyCode::Left).load_sound();
    let browser = text(&buffer(&app, FULL, (80, 24)));
    let screens = browser + "\n" + &text(&buffer(app.key(KeyCode::Tab).key(KeyCode::Tab), FULL, (80, 24)));
    insta::with_settings!({ prepend_module_to_snapshot => false, omit_expression => true }, {
        insta::assert_snapshot!("samples-80x24", screens);
    });
}

#[test]
#[cfg(unix)]
fn every_instrument_has_its_own_page() {
    for (preset, page) in [
        ("Grand Piano", Page::Own(InstrumentKind::Piano)),
        ("Reed Electric", Page::Own(InstrumentKind::Tine)),
        ("Gospel Wheels", Page::Own(InstrumentKind::Organ)),
    ] {
        let mut app = playing(preset, 12_000);
        assert_eq!(app.key(KeyCode::Tab).key(KeyCode::Tab).tui.panel.page(), page);
        for (width, height) in [(80, 24), (140, 40)] {
            insta::with_settings!({ prepend_module_to_snapshot => false, omit_expression => true }, {
                let name = format!("{}-{width}x{height}", page.name().to_lowercase());
                insta::assert_snapshot!(name, text(&buffer(&app, FULL, (width, height))));
            });
        }
    }
}

#[test]
fn no_size_and_no_extreme_value_breaks_the_drawing() {
    for end in [0.0, 1.0] {
        let mut app = playing("Aurora", 9000);
        app.patch_directly(|patch| Param::all().for_each(|param| patch.values[param] = param.kind().at(end)));
        app.receive(Event::Audio(AudioState::Silent { why: "a long reason ".repeat(30), rate: 48_000 }));
        app.receive(Event::Warning("x".repeat(900)));
        tour(&mut app, |name, app| {
            for size in [
                (0, 0),
                (1, 1),
                (79, 30),
                (80, 24),
                (81, 25),
                (97, 33),
                (109, 34),
                (131, 29),
                (133, 36),
                (400, 24),
                (80, 120),
                (600, 200),
            ] {
                assert_eq!(buffer(app, FULL, size).area.as_size(), size.into(), "{name}");
            }
        });
    }
}

#[test]
fn every_row_of_every_page_can_be_seen_at_80x24() {
    let mut app = playing("init", 100);
    for page in Page::all() {
        app.point(Gesture::Press(Target::Tab(page), 0.0));
        for param in app.params().into_iter().filter(|_| page != Page::Routes) {
            let screen = text(&buffer(&app, FULL, (80, 24)));
            assert!(
                screen.contains(param.help()) && screen.contains(&app.patch().display(param)),
                "{}\n{screen}",
                param.id()
            );
            assert!(app.idle(param).is_none_or(|why| screen.contains(why)), "{screen}");
            app.key(KeyCode::Down);
        }
    }
}

#[test]
fn a_controller_that_holds_the_level_down_is_shown_while_its_channel_plays() {
    let (mut app, mut synth) = (playing("init", 100), Engine::new(&Sound::factory("init").unwrap(), 48_000).unwrap());
    let channel = Channel::new(3);
    let mut after = |event| {
        synth.send(event);
        app.observe(Some(&synth.status()), Readings::default());
        text(&buffer(&app, FULL, (80, 24)))
    };
    assert!(after(engine::Event::Control { channel, control: Control::Volume(0.5) }).contains(" CC7 -12 dB "));
    assert!(
        after(engine::Event::Control { channel, control: Control::Expression(0.0) }).contains("CC7 -12 dB  CC11 mutes")
    );
    assert!(!after(engine::Event::NoteOn { channel: Channel::new(0), note: 60, velocity: 1.0 }).contains("CC"));
    assert!(after(engine::Event::NoteOn { channel, note: 60, velocity: 1.0 }).contains("CC11 mutes"));
}

#[test]
fn the_spectrum_parts_the_two_halves_of_a_cell() {
    let mut app = playing("init", 0);
    let columns_at = |app: &mut Desk, band: usize| {
        app.tui.scopes.set_bands(&std::array::from_fn(|other| if other == band { -30.0 } else { -110.0 }));
        text(&buffer(app, FULL, (80, 24)))
    };
    let pictures: std::collections::HashSet<_> = (0..480).map(|band| columns_at(&mut app, band)).collect();
    assert_eq!(pictures.len(), 2 * 23);
}

#[test]
fn the_scope_stands_still_on_a_held_note() {
    let scope = |frames| {
        let screen = buffer(playing("init", frames).perform_action(Action::Scopes), FULL, (80, 24));
        screen.content[80..8 * 80].to_vec()
    };
    let first = scope(20_000);
    for frames in [20_057, 20_800, 31_111] {
        let moved = first.iter().zip(scope(frames)).filter(|(a, b)| *a != b).count();
        assert!(moved <= 12, "{moved} cells differ");
    }
}

#[test]
fn ascii_mode_has_a_stand_in_for_every_symbol() {
    tour(&mut playing("Aurora", 9000), |name, app| {
        for size in [(80, 24), (140, 40)] {
            let (rich, plain) =
                (text(&buffer(app, FULL, size)), text(&buffer(app, Abilities { unicode: false, ..FULL }, size)));
            assert!(plain.is_ascii() && plain.matches('?').count() == rich.matches('?').count(), "{name}\n{plain}");
        }
    });
}

#[test]
fn every_theme_keeps_to_the_colours_that_the_terminal_has() {
    let mut app = playing("Aurora", 9000);
    for theme in factory::themes() {
        app.set(app::Setting::Theme, &theme.name);
        let all = |colours, allowed: fn(Color) -> bool| {
            buffer(&app, Abilities { colours, ..FULL }, (140, 40))
                .content
                .iter()
                .all(|cell| allowed(cell.fg) && allowed(cell.bg))
        };
        assert!(all(Colours::Indexed, |colour| !matches!(colour, Color::Rgb(..))));
        assert!(all(Colours::Sixteen, |colour| !matches!(colour, Color::Rgb(..) | Color::Indexed(_))));
        assert!(all(Colours::None, |colour| colour == Color::Reset));
    }
}

#[test]
fn every_theme_has_readable_text() {
    use crate::formats::theme::Colour;
    // Contrast as WCAG defines it.
    let luminance = |colour| {
        let Colour::Rgb(rgb) = colour else { return None };
        let linear = rgb.map(|channel| ((f32::from(channel) / 255.0 + 0.055) / 1.055).powf(2.4));
        Some(0.2126 * linear[0] + 0.7152 * linear[1] + 0.0722 * linear[2] + 0.05)
    };
    for theme in factory::themes() {
        let Some(ground) = luminance(theme.colours[Role::Background.index()]) else { continue };
        for role in [Role::Text, Role::Dim, Role::Accent, Role::Modulation, Role::Warning] {
            let ratio = luminance(theme.colours[role.index()]).unwrap() / ground;
            assert!(ratio.max(ratio.recip()) >= 4.5, "{} {role:?}", theme.name);
        }
    }
}

#[test]
fn no_text_from_a_file_reaches_the_terminal_raw_or_spills_out_of_its_place() {
    let nasty = "\x1b]0;x\x07\u{9b}2J\n🎹漢字".repeat(9);
    let mut start = app::tests::start(&Folder::at("/keywave".as_ref()), "init");
    let preset = std::sync::Arc::make_mut(&mut start.entry.preset);
    (preset.description, preset.category) = (nasty.clone(), nasty.clone());
    Param::all().for_each(|param| start.patch.set_text(param, &nasty));
    start.entry.name.clone_from(&nasty);
    let mut app = Desk::new(App::new(start, std::time::Instant::now()), factory::themes()).with_waves();
    app.perform_action(Action::Favourite).receive(Event::Warning(nasty));
    tour(&mut app, |name, app| {
        let screen = buffer(app, FULL, (80, 24));
        assert!(screen.content.iter().all(|cell| !cell.symbol().contains(char::is_control)), "{name}");
        assert!(screen.content.chunks(80).all(|row| row[79].symbol().width() <= 1), "{name}");
    });
}

#[test]
fn the_help_the_hints_and_the_piano_follow_the_settings_keys() {
    let mut app = playing("init", 100);
    app.rebind("[keys]\nsearch = []\nsustain = 'k'\ntranspose-down = 'F11'\n[notes]\n';' = 'D#4'\n'/' = 'E4'\nx = 'none'\n8 = 'B2'");
    let screen = text(&buffer(&app, FULL, (140, 40)));
    assert!(screen.contains("k sustain") && !screen.contains("search"), "{screen}");
    let screen = text(&buffer(app.perform_action(Action::Help), FULL, (80, 24)));
    for shown in ["from B2   8 z s · d c v g b h n j m , l . ; /", "F11 '       transpose", "▏8 ▏Z ▏  ▏C "] {
        assert!(screen.contains(shown), "{shown}\n{screen}");
    }
}
