//! Real terminals on a private display, with real key presses.

use std::process::Command;

use super::audio::SINE;
use crate::common::command::{BINARY, Desk};
use crate::common::servers::{Display, PULSE_TOOLS, Process, Pulse, eventually, sleep, stage};

/// X key codes: the keys called z, c, b and space on a US keyboard.
const CHORD: [u8; 3] = [52, 54, 56];
const SPACE: u8 = 65;

fn chords_hold_as_long_as_the_fingers(terminal: &[&str], layout: &str) {
    let tools: Vec<_> = PULSE_TOOLS
        .into_iter()
        .chain(["Xvfb", "xdotool", "setxkbmap"])
        .chain(terminal.iter().copied().filter(|word| ["kitty", "xterm", "tmux"].contains(word)))
        .collect();
    let Some(_stage) = stage(&tools) else { return };
    let (desk, pulse, display) = (Desk::new(), Pulse::start(), Display::start());
    // The first faked key makes its own keyboard the display's, and that one must get the layout.
    display.run("xdotool key 50");
    display.run(&format!("setxkbmap {layout}"));
    // Or tmux would outlive a test that fails.
    desk.write("tmux.conf", "set -s exit-unattached on");
    let mut command = Command::new(terminal[0]);
    command.args(&terminal[1..]).arg(BINARY).args(SINE.split(' ')).current_dir(desk.path("")).envs(pulse.environment());
    command
        .envs([("DISPLAY", display.name.as_str()), ("LIBGL_ALWAYS_SOFTWARE", "1"), ("LC_ALL", "C.UTF-8")])
        .env("KEYWAVE_HOME", desk.path("home"));
    let mut window = Process::quiet(command.env_remove("WAYLAND_DISPLAY").env_remove("TMUX"));
    display.run(&format!("xdotool search --sync --onlyvisible --class {} windowfocus --sync", terminal[0]));
    eventually(|| desk.path("home/resume.toml").exists().then_some(()).ok_or("keywave has not started".into()));
    sleep(0.7);

    let keys = |verb: &str, codes: &[u8]| codes.iter().for_each(|code| display.run(&format!("xdotool {verb} {code}")));
    keys("keydown", &CHORD[..1]);
    sleep(0.3);
    keys("keydown", &CHORD[1..]);
    // Far longer than any guess from timing would hold the first key.
    sleep(1.5);
    pulse.expect(&[48, 52, 55]);
    keys("keyup", &CHORD[2..]);
    sleep(1.0);
    pulse.expect(&[48, 52]);
    keys("keydown", &[SPACE]);
    sleep(0.2);
    keys("keyup", &CHORD[..2]);
    sleep(0.3);
    pulse.expect(&[48, 52]);
    keys("keyup", &[SPACE]);
    pulse.expect(&[]);

    let c = if layout == "tr f" { 55 } else { 54 };
    display.run(&format!("xdotool keydown 37 key {c} keyup 37"));
    assert_eq!(window.exit_code(), Some(0));
}

#[test]
fn in_kitty() {
    chords_hold_as_long_as_the_fingers(&["kitty", "--config", "NONE"], "us");
}

#[test]
fn in_kitty_with_a_russian_layout() {
    chords_hold_as_long_as_the_fingers(&["kitty", "--config", "NONE"], "ru");
}

#[test]
fn in_xterm() {
    chords_hold_as_long_as_the_fingers(&["xterm", "-e"], "us");
}

#[test]
fn in_xterm_with_a_french_layout() {
    chords_hold_as_long_as_the_fingers(&["xterm", "-e"], "fr");
}

/// No table has this one, so the display's own map is all there is to go by.
#[test]
fn in_xterm_with_a_turkish_f_layout() {
    chords_hold_as_long_as_the_fingers(&["xterm", "-e"], "tr f");
}

#[test]
fn in_tmux_in_xterm() {
    chords_hold_as_long_as_the_fingers(
        &["xterm", "-e", "tmux", "-S", "tmux-socket", "-f", "tmux.conf", "new-session"],
        "us",
    );
}
