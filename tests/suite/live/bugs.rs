//! A panic costs only the piece that it is in. Debug builds have places where one can be asked for.

#![cfg(debug_assertions)]

use super::audio::SINE;
use super::screen::written;
use crate::common::command::{Desk, read_wav};
use crate::common::measure::Signal;
use crate::common::pty::{Kind, Terminal};
use crate::common::servers::{PIPEWIRE_TOOLS, Pulse, sleep, stage};

const ONCE: &str = "USR1";
const ALWAYS: &str = "USR2";
const CAPTURE: &str = "\x0b";
/// Goes to the Main page's last slider, and moves it one step.
const LOWER_THE_PRESET: &str = "\t\x1b[A\x1b[D";
const TOLD: &str = "keywave met a bug, and plays on; the report is in";

/// Records a held A4.
fn holding_a_note(desk: &Desk, place: &str, environment: Vec<(String, String)>) -> Terminal {
    let mut command = desk.command(&format!("{SINE} --record take.wav"));
    command.env("KEYWAVE_FAIL_AT", place).env("ALSA_CONFIG_PATH", "/dev/null").envs(environment);
    let terminal = Terminal::open(command, Kind::Kitty);
    terminal.expect("Presets").release("\r").press("y").expect("A4 440 Hz");
    terminal
}

/// Checks that there is one report and that its place stays on the terminal. Returns the recording.
fn finish(desk: &Desk, mut terminal: Terminal, place: &str) -> Signal {
    sleep(0.5);
    terminal.quit();
    assert!(desk.read("home/reports/bug.txt").contains(&format!("a failure at {place}")));
    assert_eq!(std::fs::read_dir(desk.path("home/reports")).unwrap().count(), 1);
    terminal.expect("there was a bug; the report is in");
    read_wav(&desk.path("take.wav"))
}

#[track_caller]
fn assert_unbroken(take: &Signal) {
    let bursts = take.bursts(0.0, 10);
    assert!(bursts.len() == 1 && take.samples.len() - bursts[0].1 < take.rate as usize / 2, "{bursts:?}");
}

#[test]
fn while_drawing_fails_a_plain_screen_says_so_and_the_sound_and_the_capture_go_on() {
    let desk = Desk::new();
    let terminal = holding_a_note(&desk, "drawing", Vec::new());
    terminal.signal(ALWAYS).expect("A bug keeps this screen from being drawn").expect(TOLD).send(CAPTURE);
    written(&desk, "home/resume.toml", "init");
    assert_unbroken(&finish(&desk, terminal, "drawing"));
    assert!(desk.path("home/recordings/init.mid").exists());
}

#[test]
fn a_bug_in_the_app_costs_one_key() {
    let desk = Desk::new();
    let terminal = holding_a_note(&desk, "app", Vec::new());
    terminal.signal(ONCE).send("\x1b[1;2B").expect(TOLD).send(CAPTURE).expect("Captured to");
    assert_unbroken(&finish(&desk, terminal, "app"));
}

#[test]
fn a_bug_in_a_parser_costs_the_file_that_it_reads() {
    let desk = Desk::new();
    let terminal = holding_a_note(&desk, "parser", Vec::new());
    written(&desk, "home/resume.toml", "init");
    sleep(0.5);
    terminal.signal(ONCE);
    sleep(0.1);
    desk.write("home/presets/First.toml", "format = 2");
    written(&desk, "home/reports/bug.txt", "parser");
    desk.write("home/presets/Second.toml", "format = 2");
    written(&desk, "home/programs.toml", "Second");
    assert!(!desk.read("home/programs.toml").contains("First"));
    assert_unbroken(&finish(&desk, terminal, "parser"));
}

#[test]
fn while_the_disk_worker_fails_to_watch_it_still_keeps_edits_and_the_capture() {
    let desk = Desk::new();
    let terminal = holding_a_note(&desk, "disk", Vec::new());
    terminal.signal(ALWAYS).expect(TOLD).send("\x1b[1;2B").send(LOWER_THE_PRESET);
    terminal.send(CAPTURE).expect("Captured to");
    written(&desk, "home/settings.toml", "volume = -1");
    assert_unbroken(&finish(&desk, terminal, "disk"));
    assert_eq!(std::fs::read_dir(desk.path("home/drafts")).unwrap().count(), 1);
}

#[test]
fn a_bug_in_the_loader_costs_one_change_of_sound() {
    let desk = Desk::new();
    let terminal = holding_a_note(&desk, "loader", Vec::new());
    terminal.signal(ONCE).send("\x1b[B").expect(TOLD).send("\x1b[A").expect("init").release("y");
    sleep(0.5);
    terminal.press("q");
    sleep(0.5);
    let take = finish(&desk, terminal, "loader");
    assert_eq!(take.between(take.seconds() - 0.7, take.seconds() - 0.3).notes()[..2], [60, 72], "the saw of init");
}

#[test]
fn after_a_panic_in_the_callback_a_new_engine_has_the_held_note_within_a_second() {
    let Some(_stage) = stage(&PIPEWIRE_TOOLS) else { return };
    let (desk, server) = (Desk::new(), Pulse::pipewire());
    let terminal = holding_a_note(&desk, "callback", server.environment());
    server.expect(&[69]);
    let heard = std::thread::scope(|scope| {
        let ear = scope.spawn(|| server.listen(2.0));
        sleep(0.3);
        terminal.signal(ONCE);
        ear.join().unwrap()
    });
    let bursts = heard.bursts(0.0, 10);
    let silent = heard.samples.len() - bursts.iter().map(|(start, end)| end - start).sum::<usize>();
    assert!(bursts.len() >= 2 && silent < heard.rate as usize, "{bursts:?}");
    server.expect(&[69]);
    terminal.expect(TOLD).release("y");
    server.expect(&[]);
    finish(&desk, terminal, "callback");
}

#[test]
fn a_bug_that_nothing_contains_gives_the_terminal_back_and_names_its_report() {
    let desk = Desk::new();
    let terminal = holding_a_note(&desk, "session", Vec::new());
    terminal.signal(ONCE).expect("there was a bug; the report is in").expect("stopped by that bug");
    assert!(!terminal.is_raw() && !terminal.screen().alternate_screen());
}
