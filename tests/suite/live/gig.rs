//! A set list in the real binary, with no sound card.

use super::screen::{open, written};
use super::usb::phrases;
use crate::common::command::{Desk, midi_file, read_wav};
use crate::common::servers::{Process, eventually, signal, sleep};

const RIGHT: &str = "\x1b[C";
const LOCK: &str = "\x11";

/// Scenes that play a sine this many semitones up.
pub fn transposing(semitones: &[i8]) -> String {
    let zone = "[[scene.zone]]\npreset = \"init\"\nset = { \"osc1.wave\" = \"sine\" }";
    semitones.iter().flat_map(|up| [format!("[[scene]]\nname = \"Up {up}\"\ntranspose = {up}\n{zone}\n")]).collect()
}

#[test]
fn after_a_kill_it_is_back_on_stage_in_the_same_scene_and_after_a_quit_at_the_first() {
    let desk = Desk::new();
    let terminal = open(&desk, "--set-list demo");
    terminal.expect("Demo  song 1 of 5").expect("NO SOUND").send(&format!("{RIGHT}{RIGHT}\x1b[1;2B{LOCK}\x03"));
    terminal.expect("Locked; ^Q unlocks").expect("Next song  Brass Tacks: Groove");
    written(&desk, "home/stage.toml", "locked = true");
    written(&desk, "home/settings.toml", "volume = -1");
    terminal.signal("KILL");

    let mut terminal = open(&desk, "--set-list demo");
    terminal.expect("Demo  song 2 of 5").expect("LOCKED").expect("volume -1 dB").send(LOCK).expect_no("LOCKED");
    terminal.quit();
    open(&desk, "").expect("keywave  3.1 Felt").expect("Presets").expect("-1 dB");
    open(&desk, "--set-list demo --scene 5").expect("Demo  song 4 of 5").expect("transpose +2 st");
}

#[test]
fn a_key_right_behind_a_change_of_scene_is_in_it_though_the_terminal_is_stalled() {
    let desk = Desk::new();
    desk.write("set.toml", transposing(&[0, 5, 7]));
    let mut terminal = open(&desk, "--set-list set.toml --record take.wav");
    terminal.expect("NO SOUND").stall();
    for _ in 0..2 {
        terminal.send(&format!("{RIGHT}\x1b[113u"));
        sleep(0.8);
        terminal.release("q");
        sleep(0.5);
    }
    terminal.quit();
    assert_eq!(phrases(&read_wav(&desk.path("take.wav"))), [[65], [67]]);
}

#[test]
fn unsaved_scenes_survive_a_kill_and_a_missing_preset_is_told_at_the_start() {
    let desk = Desk::new();
    desk.write("home/set-lists/set.toml", transposing(&[0]) + "[[scene]]\n[[scene.zone]]\npreset = 'Gone'");
    let terminal = open(&desk, "--set-list set");
    terminal.expect("Missing in song 2: no preset is called \"Gone\"").send("`").expect("keywave  2.1 init *");
    eventually(|| {
        let is_draft =
            |file: std::fs::DirEntry| file.path().extension().is_some_and(|extension| extension == "set-list");
        std::fs::read_dir(desk.path("home/drafts"))
            .into_iter()
            .flatten()
            .flatten()
            .any(is_draft)
            .then_some(())
            .ok_or("no draft".into())
    });
    terminal.signal("KILL");
    open(&desk, "").expect("keywave  2.1 init *").send("\x13").expect("Saved");
    assert_eq!(desk.read("home/set-lists/set.toml").matches("[[song.scene]]").count(), 3);
}

#[test]
fn with_no_screen_a_playing_file_changes_scenes() {
    let desk = Desk::new();
    desk.write("set.toml", transposing(&[0, 5, 7]));
    let (on, off): (&[u8], &[u8]) = (&[0x90, 60, 100], &[0x80, 60, 0]);
    let messages =
        [(0.2, on), (1.0, off), (1.4, &[0xc0, 2]), (1.4, on), (2.2, off), (2.6, &[0xc0, 1]), (2.6, on), (3.4, off)];
    desk.write("in.mid", midi_file(&messages));
    let mut command = desk.command("--headless --set-list set.toml --play in.mid --record take.wav --transpose -12");
    let mut process = Process::quiet(command.env("ALSA_CONFIG_PATH", "/dev/null"));
    written(&desk, "home/stage.toml", "scene = 2");
    sleep(1.5);
    signal(process.0.id(), "TERM");
    assert_eq!(process.exit_code(), Some(0));
    assert_eq!(phrases(&read_wav(&desk.path("take.wav"))), [[48], [55], [53]]);
}

#[test]
fn the_demo_plays_every_scene_by_itself_and_leaves_the_next_start_alone() {
    let desk = Desk::new();
    let output = desk.command("demo --record take.wav").env("ALSA_CONFIG_PATH", "/dev/null").output().unwrap();
    let (said, take) = (String::from_utf8_lossy(&output.stderr), read_wav(&desk.path("take.wav")));
    assert!(output.status.success() && said.contains("Scene 4: Synths"), "{said}");
    let levels = [0.0, 9.6, 19.2, 28.8].map(|start| take.between(start + 1.0, start + 9.0).rms_db());
    assert!(levels.iter().all(|level| (-32.0..-12.0).contains(level)), "{levels:?}");
    assert!(!desk.path("home/stage.toml").exists() && !desk.path("home/resume.toml").exists());
}
