//! The key window on a private X display, keys from the settings, and what is said of releases.

use super::audio::SINE;
use crate::common::command::Desk;
use crate::common::pty::{Kind, SESSION, Terminal};
use crate::common::servers::{Display, eventually, sleep, stage};

fn open(desk: &Desk, options: &str, variables: &[(&str, &str)]) -> Terminal {
    let mut command = desk.command(&format!("{SINE} {options}"));
    command.envs(variables.iter().copied());
    Terminal::open(command, Kind::Mute)
}

#[test]
fn the_key_window_passes_on_text_arrows_shortcuts_and_repeats_in_any_layout() {
    let Some(_stage) = stage(&["Xvfb", "xdotool", "setxkbmap"]) else { return };
    let (desk, display) = (Desk::new(), Display::start());
    // The first faked key makes its own keyboard the display's, and that one must get the layout.
    display.run("xdotool key 50");
    display.run("setxkbmap fr");
    let mut terminal = open(&desk, "--key-window", &[("DISPLAY", &display.name)]);
    terminal.expect("key release: window").expect("▏W ▏X ▏C ");
    display.run("xdotool keydown 52");
    terminal.expect("C3 131 Hz");
    // The velocity key is a dead one here, and repeats.
    display.run("xdotool keyup 52 keydown 34");
    terminal.expect("voices 0/").expect("vel 1 ");
    // Ctrl+L, for long enough to repeat.
    display.run("xdotool keyup 34 keydown 37 keydown 46");
    terminal.expect(" latch ");
    for _ in 0..30 {
        sleep(0.033);
        assert!(terminal.screen().contents().contains(" latch "));
    }
    // Ctrl+L again; Tab, Tab, Shift+Tab; Home, Down.
    display.run("xdotool keyup 46 key 46 keyup 37 key 23 23 keydown 50 key 23 keyup 50");
    terminal.expect("adjust").expect("[Main]").expect_no(" latch ");
    display.run("xdotool key 110 116");
    terminal.expect_no("keywave  init");
    // Search for Shift+A, é, a dead ^ and e, AltGr+e; and then in Russian.
    display.run("xdotool key 61 keydown 50 key 24 keyup 50 key 11 34 26 keydown 92 key 26 keyup 92");
    terminal.expect("/ Aéê€");
    display.run("setxkbmap ru");
    display.run("xdotool key 52");
    terminal.expect("/ Aéê€я");

    // Esc; then F9 closes the window under a held note, and opens it again.
    display.run("xdotool key Escape keydown 52");
    terminal.expect("voices 1/");
    display.run("xdotool key 75 keyup 52");
    terminal.expect("key release: timing").expect("voices 0/").send("\x1b[20~").expect("key release: window");
    display.run("xdotool keydown 37 key 54 keyup 37");
    assert_eq!(terminal.process.exit_code(), Some(0));
}

#[test]
fn a_key_window_that_cannot_be_had_says_why_and_the_instrument_plays_on() {
    let Some(_stage) = stage(&["Xvfb"]) else { return };
    let (desk, display) = (Desk::new(), Display::start());
    open(&desk, "--key-window", &[]).expect("needs an X display").send("z").expect("voices 1/");
    let name = display.name.clone();
    let terminal = open(&desk, "--key-window", &[("DISPLAY", &name)]);
    terminal.expect("key release: window");
    drop(display);
    terminal.expect("has lost its display").send("z").expect("voices 1/");
}

#[test]
fn the_first_guessed_note_names_the_cure_over_ssh() {
    let (_stage, desk) = (stage(&[]), Desk::new());
    let terminal = open(&desk, "", &[("SSH_TTY", "/dev/pts/0")]);
    terminal.send("z").expect("when a key is let go").expect("run ssh in a terminal such as kitty");
}

#[test]
fn keys_from_the_settings_play_and_their_mistakes_are_told_and_kept() {
    let (_stage, desk) = (stage(&[]), Desk::new());
    let keys = "[keys]\ntheme = 'k'\nlatsh = 'F12'\n[notes]\n'8' = 'A4'\n";
    desk.write("home/settings.toml", keys);
    let mut terminal = open(&desk, "", &[]);
    terminal.expect("line 3").expect("\"latch\"").send("8").expect("A4 440 Hz").send("k").expect("Theme: ");
    eventually(|| desk.read("home/settings.toml").contains("theme = \"").then_some(()).ok_or("not stored".into()));
    terminal.quit();
    assert!(desk.read("home/settings.toml").contains(keys));
}

#[test]
fn devices_ends_with_the_source_of_releases_and_asks_no_pipe() {
    let Some(_stage) = stage(&["Xvfb"]) else { return };
    let (desk, display) = (Desk::new(), Display::start());
    let last_line = |(name, value): (&str, &str)| {
        let mut command = desk.command("devices");
        for name in SESSION {
            command.env_remove(name);
        }
        let output = command.env("ALSA_CONFIG_PATH", "/dev/null").env(name, value).output().unwrap();
        assert!(output.status.success() && !output.stdout.contains(&0x1b));
        String::from_utf8(output.stdout).unwrap().lines().last().unwrap().to_owned()
    };
    let [local, remote] = [("DISPLAY", display.name.as_str()), ("SSH_TTY", "/dev/pts/0")].map(last_line);
    assert!(local.contains("Key release:") && local.ends_with("system (X11)"), "{local}");
    assert!(remote.contains("timing; for true releases, run ssh in"), "{remote}");
}
