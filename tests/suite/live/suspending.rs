//! Giving the terminal back for a while, and what the terminal says about itself.

use std::fs;
use std::process::Command;

use crate::common::command::{BINARY, Desk};
use crate::common::pty::{Kind, Terminal};
use crate::common::servers::{eventually, signal};

#[track_caller]
fn expect_stopped(pid: u32, stopped: bool) {
    eventually(|| {
        let stat = fs::read_to_string(format!("/proc/{pid}/stat")).unwrap();
        (stat.contains(") T ") == stopped).then_some(()).ok_or(stat)
    });
}

/// How many more times the keyboard flags were pushed than popped.
fn flags_pushed(terminal: &Terminal) -> usize {
    let text = String::from_utf8_lossy(&terminal.bytes()).into_owned();
    text.matches("\x1b[>11u").count() - text.matches("\x1b[<1u").count()
}

#[test]
fn sigtstp_gives_the_terminal_back_and_sigcont_redraws_it_with_no_key_held() {
    let desk = Desk::new();
    let mut terminal = Terminal::open(desk.command("--preset init"), Kind::Kitty);
    terminal.release("\r").press("z").expect("voices 1/").signal("TSTP").expect_no("voices");
    expect_stopped(terminal.process.0.id(), true);
    assert!(!terminal.is_raw() && !terminal.screen().alternate_screen() && !terminal.screen().hide_cursor());
    assert_eq!(flags_pushed(&terminal), 0);

    terminal.signal("CONT").expect(" keywave  ").expect("voices 0/");
    assert!(terminal.is_raw() && terminal.screen().alternate_screen());
    assert_eq!(flags_pushed(&terminal), 1);
    terminal.press("z").expect("voices 1/");
    terminal.quit();
    assert!(!terminal.is_raw());
}

#[test]
fn under_a_shell_it_takes_the_terminal_again_only_in_the_foreground() {
    for stop in ["TSTP", "STOP"] {
        let desk = Desk::new();
        // The shell takes the terminal for its own, and waits for each step as a file.
        let script = r#"exec 3<>"$(tty)"; set -m
            sh -c 'echo $$ > pid; exec "$0" --preset init' "$0"
            stty sane; bg; until [ -e forward ]; do sleep 0.02; done; fg; echo "status $?""#;
        let mut shell = Command::new("sh");
        shell.args(["-c", script, BINARY]).current_dir(desk.path("")).env("KEYWAVE_HOME", desk.path("home"));
        let terminal = Terminal::open(shell, Kind::Kitty);
        terminal.release("\r").press("z").expect("voices 1/");
        let pid = desk.read("pid").trim().parse().unwrap();
        signal(pid, stop);
        terminal.expect_no("voices");
        eventually(|| (!terminal.is_raw()).then_some(()).ok_or("still raw".into()));
        expect_stopped(pid, false);
        assert!(!terminal.screen().alternate_screen() && flags_pushed(&terminal) == 0, "{stop}");

        desk.write("forward", "");
        terminal.expect(" keywave  ").expect("voices 0/");
        assert!(terminal.is_raw() && flags_pushed(&terminal) == 1, "{stop}");
        terminal.send("\x03").expect("status 0");
        assert!(!terminal.is_raw());
    }
}

#[test]
fn without_colour_the_terminals_answer_turns_the_piano_the_right_way_round_and_plays_nothing() {
    for (answer, white_is_filled) in [("ffff/ffff/ffff\x1b\\", false), ("0000/0b0b/0c0c\x07", true)] {
        let desk = Desk::new();
        let mut command = desk.command("--preset init");
        command.env("NO_COLOR", "1");
        let terminal = Terminal::open(command, Kind::Kitty);
        let asked = || terminal.bytes().windows(6).any(|window| window == b"\x1b]11;?");
        eventually(|| asked().then_some(()).ok_or("not asked".into()));
        terminal.expect("▒").send(&format!("\x1b]11;rgb:{answer}")).expect_no("▒").expect("voices 0/");
        eventually(|| {
            let filled = terminal.screen().cell(21, 40).unwrap().inverse();
            (filled == white_is_filled).then_some(()).ok_or(terminal.screen().contents())
        });
        terminal.expect("sustain");
    }
}
