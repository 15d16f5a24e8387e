//! The real binary on a terminal, with no sound card.

use crate::common::command::{Desk, read_wav};
use crate::common::pty::{Kind, Terminal};
use crate::common::servers::{eventually, sleep};

const DOWN: &str = "\x1b[B";

pub fn open(desk: &Desk, options: &str) -> Terminal {
    let terminal = Terminal::open(desk.command(options), Kind::Kitty);
    terminal.release("\r");
    terminal
}

#[track_caller]
pub fn written(desk: &Desk, name: &str, text: &str) {
    eventually(|| desk.read(name).contains(text).then_some(()).ok_or(format!("{name} lacks {text}")));
}

#[test]
fn with_no_sound_card_it_says_why_and_the_scope_still_works() {
    let desk = Desk::new();
    let mut terminal = open(&desk, "--preset init");
    terminal
        .expect("No sound: ")
        .press("z")
        .expect("C3 131 Hz")
        .expect("voices 1/32")
        .release("z")
        .expect("voices 0/32")
        .send("\x03");
    assert_eq!(terminal.process.exit_code(), Some(0));
    assert!(!String::from_utf8_lossy(&terminal.bytes()).contains("ALSA lib"));
}

#[test]
fn the_terminal_is_given_back_in_order_on_quit_and_on_signals() {
    for way in ["key", "INT", "TERM", "HUP", "QUIT"] {
        let desk = Desk::new();
        let mut terminal = open(&desk, "");
        assert!(terminal.is_raw());
        _ = if way == "key" { terminal.send("\x03") } else { terminal.signal(way) };
        assert_eq!(terminal.process.exit_code(), Some(0), "{way}");
        eventually(|| {
            (!terminal.screen().alternate_screen()).then_some(()).ok_or("still on the alternate screen".into())
        });
        let bytes = String::from_utf8_lossy(&terminal.bytes()).into_owned();
        assert!(
            ["\x1b[?1049h", "\x1b[>11u", "\x1b[<1u", "\x1b[?1049l"].map(|code| bytes.find(code).unwrap()).is_sorted()
        );
        let screen = terminal.screen();
        assert!(!terminal.is_raw() && !screen.hide_cursor() && !screen.bracketed_paste());
        assert_eq!(screen.mouse_protocol_mode(), vt100::MouseProtocolMode::None);
    }
}

#[test]
fn it_exits_when_the_terminal_closes() {
    let desk = Desk::new();
    let mut terminal = open(&desk, "");
    terminal.press("z").expect("voices 1/");
    terminal.hang_up();
    assert_eq!(terminal.process.exit_code(), Some(0));
}

#[test]
fn any_size_is_safe_and_a_small_one_gets_a_message() {
    let desk = Desk::new();
    let terminal = open(&desk, "");
    terminal.press("z").resize(60, 20).expect("needs 80x24");
    for (columns, rows) in [(2, 2), (300, 90), (80, 5), (79, 24)] {
        terminal.resize(columns, rows);
        sleep(0.05);
    }
    terminal.resize(100, 30).expect("Spectrum").expect("voices 1/");
}

#[test]
fn a_resize_counts_while_the_terminal_has_yet_to_answer() {
    let desk = Desk::new();
    Terminal::open(desk.command(""), Kind::Mute).resize(60, 20).expect("needs 80x24");
}

#[test]
fn a_silent_screen_is_not_redrawn() {
    let desk = Desk::new();
    let terminal = open(&desk, "--preset init");
    terminal.press("z").expect("voices 1/").release("z").expect("voices 0/");
    eventually(|| {
        let before = terminal.bytes().len();
        sleep(1.5);
        (terminal.bytes().len() == before).then_some(()).ok_or("it keeps drawing".into())
    });
}

#[test]
fn ascii_and_no_color_are_honoured() {
    for (options, locale) in [("--ascii", "C.UTF-8"), ("", "C")] {
        let desk = Desk::new();
        let mut command = desk.command(options);
        command.env("LC_ALL", locale).env("NO_COLOR", "1");
        let terminal = Terminal::open(command, Kind::Kitty);
        terminal.press("z").expect(" Hz").send("\t\t\t").expect("[Mix]").send("\x1bOP").expect("sustain pedal");
        let text = String::from_utf8(terminal.bytes()).unwrap();
        assert!(text.is_ascii() && !text.contains("38;") && !text.contains("48;5"));
    }
}

#[test]
fn nothing_leaves_a_note_stuck() {
    let desk = Desk::new();
    let terminal = open(&desk, "--preset init");
    let (shifted, caps_locked, with_ctrl) = ("\x1b[122;2:3u", "\x1b[122;65:3u", "\x1b[122;5:3u");
    for (meanwhile, release) in [
        ("", shifted),
        ("", caps_locked),
        ("", with_ctrl),
        ("=", "\x1b[122;1:3u"),
        ("\x1b[O", ""),
        ("\x1b[27u", "\x1b[122;1:3u"),
        ("/", ""),
    ] {
        terminal.press("z").expect("voices 1/").send(meanwhile).send(release).expect("voices 0/");
    }
    terminal.release("z").send("\x1b[27u\x1b[200~zxcvb\x1b[201~").press("q").expect("voices 1/").expect("C5 523 Hz");
}

#[test]
fn a_release_and_a_resize_that_arrive_together_both_count() {
    let desk = Desk::new();
    let terminal = open(&desk, "--preset init");
    terminal.press("z").expect("voices 1/").expect_no("^R record");
    terminal.all_at_once(|| _ = terminal.resize(140, 40).release("z")).expect("voices 0/").expect("^R record");
}

#[test]
fn a_release_at_the_end_of_a_burst_of_input_counts() {
    let desk = Desk::new();
    let terminal = open(&desk, "--preset init");
    let mouse_moves = "\x1b[<35;10;10M".repeat(200);
    terminal.press("z").expect("voices 1/");
    terminal.all_at_once(|| _ = terminal.send(&mouse_moves).release("z")).expect("voices 0/");
}

#[test]
fn an_unknown_or_unfinished_escape_code_does_not_hold_a_note() {
    let desk = Desk::new();
    for code in ["\x1b[E", "\x1b[1;"] {
        let terminal = Terminal::open(desk.command("--preset init"), Kind::Mute);
        terminal.send("z").expect("voices 1/").send(code).expect("voices 0/");
    }
}

#[test]
fn a_saved_sound_is_there_next_time() {
    let desk = Desk::new();
    let mut terminal = open(&desk, "--preset init");
    terminal
        .send(&format!("\t\t\t\t\x1b[C{DOWN}\r750hz\r"))
        .expect("750 Hz")
        .expect("init *")
        .send("\x13")
        .expect("Save as");
    terminal.send("\x1b[200~Mine 🎹\x1b[201~\r").expect("Saved");
    terminal.quit();
    assert!(desk.read("home/presets/Mine.toml").contains("cutoff = 750"));
    open(&desk, "").expect("keywave  Mine 🎹").expect("750 Hz").expect_no("*");
}

#[test]
fn unsaved_edits_survive_browsing_away_and_a_kill() {
    let desk = Desk::new();
    let terminal = open(&desk, "--preset init");
    terminal
        .send(&format!("\t\t\t\t\x1b[C{DOWN}\r750\r"))
        .expect("750 Hz")
        .send("\x1b[6~")
        .expect_no("750 Hz")
        .send("\x1b[5~")
        .expect("750 Hz");
    eventually(|| {
        std::fs::read_dir(desk.path("home/drafts"))
            .ok()
            .and_then(|mut files| files.find(|file| file.as_ref().unwrap().path().extension().unwrap() == "toml"))
            .map(drop)
            .ok_or("no draft".into())
    });
    written(&desk, "home/resume.toml", "init");
    terminal.signal("KILL");
    open(&desk, "").expect("init *").expect("750 Hz").send("\t\t\t\t\x07").expect("2 kHz");
}

#[test]
fn a_preset_edited_elsewhere_reloads_and_a_broken_one_keeps_playing() {
    let desk = Desk::new();
    desk.write("home/presets/mine.toml", "[filter]\ncutoff = 300\nmode = 'lp12'");
    desk.write("home/settings.toml", "theme = [");
    let mut terminal = open(&desk, "--preset mine");
    terminal.expect("settings.toml: line 1").expect("300 Hz");
    desk.write("home/presets/mine.toml", "[filter]\ncutoff = 4000\nmode = 'lp12'");
    terminal.expect("4 kHz");
    desk.write("home/presets/mine.toml", "[filter]\ncutoff = loud");
    terminal.expect("mine.toml: line 2").expect("4 kHz").send("\x13y").expect("will not replace").send("\x14");
    written(&desk, "home/settings.toml", "theme = \"");
    desk.write("home/presets/new.toml", "name = 'Dropped In'");
    terminal.send("/dropped").expect("keywave  Dropped In");
    terminal.quit();
    assert_eq!(desk.read("home/presets/mine.toml"), "[filter]\ncutoff = loud");
    assert!(desk.read("home/settings.toml").starts_with("theme = [\n"));
}

#[test]
fn a_table_that_fails_to_load_is_told_and_stays_in_the_preset() {
    let desk = Desk::new();
    desk.write("home/presets/mine.toml", "[osc1]\nwave = 'gone.wav'");
    open(&desk, "--preset mine")
        .expect("\"gone.wav\" is missing")
        .press("z")
        .expect("C3 131 Hz")
        .send("\x13y")
        .expect("Saved");
    assert!(desk.read("home/presets/mine.toml").contains("wave = 'gone.wav'"));
}

#[test]
fn two_running_at_once_keep_each_others_settings() {
    let desk = Desk::new();
    let (first, second) = (open(&desk, "--preset init"), open(&desk, "--preset aurora"));
    first.send("\x06");
    second.send("\x06\x14");
    ["\"init\"", "\"Aurora\"", "theme = "].into_iter().for_each(|text| written(&desk, "home/settings.toml", text));
}

#[test]
fn a_folder_that_cannot_be_written_is_told_and_the_edit_kept() {
    let desk = Desk::new();
    desk.write("home", "a file where the folder should be");
    let terminal = open(&desk, "--preset init");
    terminal
        .expect("cannot resume")
        .send("\t\x1b[C\x13\r")
        .expect("not saved: cannot write")
        .send("\x1b[27u")
        .expect("init *");
}

#[test]
fn what_was_played_can_be_recorded_and_captured() {
    let desk = Desk::new();
    let terminal = open(&desk, super::audio::SINE);
    terminal
        .expect("No sound")
        .send("\x12")
        .expect("REC")
        .press("y")
        .expect("REC 0:01")
        .release("y")
        .send("\x12")
        .expect("Recorded");
    terminal.send("\x0b").expect("Captured to");
    desk.run(&format!("render home/recordings/init.mid -o out.wav {}", super::audio::SINE)).ok();
    for name in ["home/recordings/init.wav", "out.wav"] {
        assert_eq!(read_wav(&desk.path(name)).hz().round(), 440.0);
    }
}

#[test]
fn the_mouse_works_tabs_sliders_presets_and_the_piano() {
    let desk = Desk::new();
    let terminal = open(&desk, "--preset init");
    terminal.expect("No sound");
    let find = |text: &str| {
        let rows: Vec<_> = terminal.screen().rows(0, 80).collect();
        rows.iter().zip(1..).find_map(|(row, y)| Some((row[..row.find(text)?].chars().count() + 1, y))).unwrap()
    };
    let mouse = |button: u8, (x, y): (usize, usize), end: char| terminal.send(&format!("\x1b[<{button};{x};{y}{end}"));
    mouse(0, find("Synth"), 'M').expect("[Osc]");
    mouse(0, find("Filter"), 'M').expect("[Filter]");
    let (x, y) = find("Cutoff");
    mouse(0, (x + 12, y), 'M').expect("20 Hz");
    mouse(32, (79, 1), 'M').expect("20 kHz");
    mouse(0, (79, 1), 'm');
    mouse(65, (x + 14, y), 'M').expect("17.8 kHz");
    mouse(0, find("Harmonics"), 'M').expect("[Harmonics]");
    let (x, y) = find("Oscillator 1");
    mouse(0, (x + 4, y + 1), 'M').expect("Harmonic 3 has the weight 1");
    mouse(32, (x + 6, y + 3), 'M').expect("Harmonic 4 has the weight 0.36");
    mouse(0, (x + 6, y + 3), 'm');
    mouse(0, find("Main"), 'M').expect("Presets");
    mouse(0, (find("▏Z").0, 22), 'M').expect("C3 131 Hz");
    mouse(32, (find("▏X").0, 22), 'M').expect("D3 147 Hz");
    mouse(0, (1, 1), 'm').expect("voices 0/");
    mouse(0, (5, find("▸ init").1 - 1), 'M').expect_no("keywave  init");
}

#[test]
fn five_thousand_presets_are_all_there() {
    let desk = Desk::new();
    (0..5000).for_each(|number| {
        desk.write(
            &format!("home/presets/{number}.toml"),
            format!("name = 'Many {number}'\n[filter]\ncutoff = {}", number + 20),
        );
    });
    open(&desk, "--preset 4321")
        .expect("keywave  Many 4321")
        .expect(&format!("/{}", 5000 + keywave::Sound::factory_names().count()))
        .send("/many 777\r")
        .expect("keywave  Many 777");
}
