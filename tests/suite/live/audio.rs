//! From a key in a pseudo-terminal to the sound that a real server plays.

use std::fs;
use std::process::{Command, Stdio};

use crate::common::assert_near;
use crate::common::command::{Desk, midi_file, read_wav};
use crate::common::measure::cents;
use crate::common::pty::{Kind, Terminal};
use crate::common::servers::{PULSE_TOOLS, Process, Pulse, eventually, say_skipped, signal, skip, sleep, stage};

pub const SINE: &str = "--preset init --set osc1.wave=sine";

pub fn play(desk: &Desk, pulse: &Pulse, options: &str, kind: Kind) -> Terminal {
    let mut command = desk.command(&format!("{SINE} {options}"));
    command.envs(pulse.environment());
    let terminal = Terminal::open(command, kind);
    terminal.expect(" ms  L");
    if kind == Kind::Kitty {
        // That of the key that started it, as a real terminal would send.
        terminal.release("\r");
    }
    terminal
}

#[test]
fn a_key_sounds_its_pitch_until_it_is_released() {
    let Some(_stage) = stage(&PULSE_TOOLS) else { return };
    let (desk, pulse) = (Desk::new(), Pulse::start());
    let mut terminal = play(&desk, &pulse, "", Kind::Kitty);
    pulse.expect(&[]);
    terminal.press("y").expect("A4 440 Hz").expect("key release: terminal");
    pulse.expect(&[69]);
    eventually(|| {
        Some(cents(pulse.listen(0.5).hz(), 440.0))
            .filter(|cents| cents.abs() < 0.5)
            .map(drop)
            .ok_or("out of tune".into())
    });
    terminal.press("zc");
    pulse.expect(&[48, 52, 69]);
    terminal.release("yzc");
    pulse.expect(&[]);
    terminal.quit();
}

#[test]
fn with_no_releases_a_note_still_ends_and_space_toggles_the_pedal() {
    let Some(_stage) = stage(&PULSE_TOOLS) else { return };
    let (desk, pulse) = (Desk::new(), Pulse::start());
    let terminal = play(&desk, &pulse, "", Kind::Mute);
    terminal.send(" y").expect("ped ●").expect("key release: timing");
    sleep(1.2);
    pulse.expect(&[69]);
    terminal.send(" ");
    pulse.expect(&[]);
}

#[test]
fn sound_comes_back_with_the_server_and_keeps_its_edits() {
    let Some(_stage) = stage(&PULSE_TOOLS) else { return };
    let (desk, mut pulse) = (Desk::new(), Pulse::start());
    let mut terminal = play(&desk, &pulse, "", Kind::Kitty);
    terminal.send("\t\t\x1b[B\x1b[B\x1b[B\x1b[B\x1b[B\x1b[B\r12\r").expect("+12 st").press("y");
    pulse.expect(&[81]);
    pulse.stop();
    terminal.expect("No sound: lost the output");
    pulse.restart();
    terminal.expect_no("No sound").release("y").press("q");
    pulse.expect(&[72]);
    assert!(!String::from_utf8_lossy(&terminal.bytes()).contains("ALSA lib"));
    terminal.quit();
}

#[test]
fn a_frozen_server_is_noticed_and_does_not_keep_it_from_quitting() {
    let Some(_stage) = stage(&PULSE_TOOLS) else { return };
    let (desk, pulse) = (Desk::new(), Pulse::start());
    let mut terminal = play(&desk, &pulse, "", Kind::Kitty);
    signal(pulse.server_pid(), "STOP");
    terminal.expect("No sound: lost the output");
    signal(pulse.server_pid(), "CONT");
    terminal.expect_no("No sound").press("y");
    pulse.expect(&[69]);
    signal(pulse.server_pid(), "STOP");
    terminal.quit();
    signal(pulse.server_pid(), "CONT");
}

#[test]
fn a_frozen_terminal_delays_no_key_and_does_not_keep_it_from_quitting() {
    let Some(_stage) = stage(&PULSE_TOOLS) else { return };
    let (desk, pulse) = (Desk::new(), Pulse::start());
    let mut terminal = play(&desk, &pulse, "", Kind::Kitty);
    terminal.stall();
    // Each new size redraws everything, which soon fills the line.
    (0..12).for_each(|extra| {
        terminal.resize(200 + extra, 60);
        sleep(0.03);
    });
    terminal.press("y");
    pulse.expect(&[69]);
    terminal.quit();
    assert!(!terminal.is_raw());
}

#[test]
fn the_buffer_size_changes_while_it_runs_and_is_remembered() {
    let Some(_stage) = stage(&PULSE_TOOLS) else { return };
    let (desk, pulse) = (Desk::new(), Pulse::start());
    let mut terminal = play(&desk, &pulse, "", Kind::Kitty);
    terminal
        .send("\x1bOS")
        .expect("Dropouts")
        .send(if cfg!(feature = "jack") { "\x1b[B" } else { "" })
        .send("\x1b[B\x1b[C\x1b[C");
    terminal.expect("512 frames").expect("Playing on").press("y");
    pulse.expect(&[69]);
    terminal.quit();
    assert!(desk.read("home/settings.toml").contains("buffer = 512"));
}

#[test]
fn a_mono_16_bit_device_at_an_odd_rate_plays_in_tune() {
    let Some(_stage) = stage(&PULSE_TOOLS) else { return };
    let (desk, pulse) = (Desk::new(), Pulse::start());
    // ALSA's multi plugin has one channel, and its linear plugin takes only integers.
    pulse.configure_alsa(
        "pcm.one { type multi; slaves.a { pcm { type mmap_emul; slave.pcm { type pulse } }; channels 1 }; bindings.0 { slave a; channel 0 } }\n\
         pcm.!default { type linear; slave { pcm one; format S16_LE } }",
    );
    let terminal = play(&desk, &pulse, "--rate 22050", Kind::Kitty);
    terminal.resize(140, 40).send("\x1bOS").expect("22050 Hz, 1 channel, i").press("y");
    pulse.expect(&[69]);
}

#[test]
fn a_missing_output_is_an_error_when_asked_for_and_a_warning_when_remembered() {
    let Some(_stage) = stage(&PULSE_TOOLS) else { return };
    let (desk, pulse) = (Desk::new(), Pulse::start());
    let output = desk.command("--headless --device nothing").envs(pulse.environment()).output().unwrap();
    assert!(
        output.status.code() == Some(1) && String::from_utf8_lossy(&output.stderr).contains("no output \"nothing\""),
        "{output:?}"
    );
    desk.write("home/settings.toml", "[audio]\ndevice = 'nothing'");
    let terminal = play(&desk, &pulse, "", Kind::Kitty);
    terminal.expect("no output \"nothing\"").press("y");
    pulse.expect(&[69]);
}

#[test]
fn a_file_plays_while_the_player_plays_along_and_changes_preset() {
    let Some(_stage) = stage(&PULSE_TOOLS) else { return };
    let (desk, pulse) = (Desk::new(), Pulse::start());
    desk.write("in.mid", midi_file(&[(0.0, &[0x90, 57, 100]), (100.0, &[0x80, 57, 0])]));
    let terminal = play(&desk, &pulse, "--play in.mid", Kind::Kitty);
    terminal.press("u");
    pulse.expect(&[57, 71]);
    terminal.send("\x1b[B").expect_no("keywave  init");
    pulse.expect(&[57, 71]);
}

pub fn headless(desk: &Desk, options: &str) -> Command {
    let mut command = desk.command(&format!("--headless {SINE} {options}"));
    command.env("ALSA_CONFIG_PATH", "/dev/null").stderr(fs::File::create(desk.path("log")).unwrap());
    command
}

fn wait_for_size(desk: &Desk, name: &str, bytes: u64) {
    eventually(|| {
        fs::metadata(desk.path(name))
            .ok()
            .filter(|file| file.len() > bytes)
            .map(drop)
            .ok_or(format!("{name} is too short"))
    });
}

/// After a dropout the driver spins until an ordinary thread answers, which it must not starve.
#[test]
fn the_audio_thread_is_real_time_but_steps_down_to_recover_from_a_dropout() {
    let Some(_stage) = stage(&PULSE_TOOLS) else { return };
    let granted = Command::new("chrt").args(["--fifo", "10", "true"]).output().is_ok_and(|run| run.status.success());
    // On one core this server reports no dropouts.
    if !granted || std::thread::available_parallelism().unwrap().get() == 1 {
        return say_skipped("it needs real-time scheduling and two cores");
    }
    let (desk, pulse) = (Desk::new(), Pulse::start());
    desk.write("in.mid", midi_file(&[(0.0, &[0x90, 69, 100]), (1000.0, &[0x80, 69, 0])]));
    let synth = Process::start(headless(&desk, "--play in.mid").envs(pulse.environment()));
    let real_time = || synth.priorities().into_iter().find(|&(_, priority)| priority > 0).ok_or("none is real-time");
    eventually(|| {
        let (thread, _) = real_time()?;
        signal(synth.0.id(), "STOP");
        sleep(0.03);
        signal(synth.0.id(), "CONT");
        sleep(0.02);
        synth.priorities().contains(&(thread, 0)).then_some(()).ok_or("it never steps down".into())
    });
    eventually(|| Ok(real_time().map(drop)?));
    pulse.expect(&[69]);
}

#[test]
fn with_no_sound_card_a_file_is_still_recorded_frame_for_frame() {
    let desk = Desk::new();
    desk.write("in.mid", midi_file(&[(0.1, &[0x90, 69, 100]), (0.6, &[0x80, 69, 0])]));
    let mut process = Process::start(&mut headless(&desk, "--play in.mid --record live.wav"));
    wait_for_size(&desk, "live.wav", 300_000);
    signal(process.0.id(), "TERM");
    assert_eq!(process.exit_code(), Some(0));
    assert!(desk.read("log").contains("no sound: ") && !desk.read("log").contains("ALSA lib"), "{}", desk.read("log"));
    desk.run(&format!("render in.mid -o out.wav {SINE}")).ok();
    let (live, rendered) = (read_wav(&desk.path("live.wav")), read_wav(&desk.path("out.wav")));
    assert!(live.between(0.001, 0.661) == rendered.between(0.0, 0.66));
}

#[test]
fn a_recording_plays_after_a_signal_or_a_kill() {
    for (name, code) in [("INT", Some(0)), ("TERM", Some(0)), ("KILL", None)] {
        let desk = Desk::new();
        desk.write("in.mid", midi_file(&[(0.0, &[0x90, 69, 100]), (100.0, &[0x80, 69, 0])]));
        let mut process = Process::start(&mut headless(&desk, "--play in.mid --record out.wav"));
        wait_for_size(&desk, "out.wav", 200_000);
        sleep(0.05);
        signal(process.0.id(), name);
        assert_eq!(process.exit_code(), code);
        assert_near(cents(read_wav(&desk.path("out.wav")).between(0.05, 0.35).hz(), 440.0), 0.0, 0.5);
    }
}

#[test]
fn a_new_take_moves_the_last_one_aside() {
    let desk = Desk::new();
    desk.tone(69, "--rate 8000");
    let last = fs::read(desk.path("tone.wav")).unwrap();
    desk.write("tone 1.wav", "older");
    let mut process = Process::start(&mut headless(&desk, "--record tone.wav"));
    wait_for_size(&desk, "tone 2.wav", 0);
    wait_for_size(&desk, "tone.wav", 1000);
    signal(process.0.id(), "TERM");
    assert_eq!(process.exit_code(), Some(0));
    assert!(desk.read("log").contains("The last take is kept as tone 2.wav"), "{}", desk.read("log"));
    assert!(fs::read(desk.path("tone 2.wav")).unwrap() == last && desk.read("tone 1.wav") == "older");
    assert_eq!(read_wav(&desk.path("tone.wav")).peak(), 0.0);
}

#[test]
fn a_full_disk_stops_the_recording_and_not_the_sound() {
    let Some(_stage) = stage(&PULSE_TOOLS) else { return };
    let (desk, pulse) = (Desk::new(), Pulse::start());
    let terminal = play(&desk, &pulse, "", Kind::Kitty);
    let limit = Command::new("prlimit")
        .args(["--fsize=150000", "--pid", &terminal.process.0.id().to_string()])
        .status()
        .unwrap();
    assert!(limit.success());
    terminal.press("y").send("\x12").expect("stopped").expect_no("REC");
    pulse.expect(&[69]);
    assert_eq!(read_wav(&desk.path("home/recordings/init.wav")).between(0.1, 0.25).notes(), [69]);
}

#[test]
fn it_plays_through_jack() {
    if !cfg!(feature = "jack") {
        return skip("built without the jack feature");
    }
    let Some(_stage) = stage(&["jackd", "jack_lsp", "jack_rec"]) else { return };
    let (desk, name) = (Desk::new(), format!("keywave-test-{}", std::process::id()));
    let environment =
        [("JACK_DEFAULT_SERVER", name.as_str()), ("JACK_NO_AUDIO_RESERVATION", "1"), ("JACK_NO_START_SERVER", "1")];
    // A synchronous server waits for a late client, so a busy machine leaves no gap in the recording.
    let _server = Process::quiet(
        Command::new("jackd")
            .args(["--sync", "--timeout", "5000", "-P", "30", "-n", &name, "-d", "dummy", "-r", "44100", "-p", "256"])
            .envs(environment),
    );
    let ports = || {
        String::from_utf8(Command::new("jack_lsp").envs(environment).stderr(Stdio::null()).output().unwrap().stdout)
            .unwrap()
    };
    eventually(|| ports().contains("system").then_some(()).ok_or("no server".into()));

    desk.write("in.mid", midi_file(&[(0.0, &[0x90, 69, 100]), (100.0, &[0x80, 69, 0])]));
    let synth = Process::start(headless(&desk, "--host jack --play in.mid").envs(environment));
    eventually(|| desk.read("log").contains("at 44100 Hz, 256 frames").then_some(()).ok_or(desk.read("log")));
    let ours: Vec<_> = ports().lines().filter(|port| !port.starts_with("system")).map(String::from).collect();
    let mut recorder = Process::quiet(
        Command::new("jack_rec").arg("-f").arg(desk.path("out.wav")).args(["-d", "1"]).args(&ours).envs(environment),
    );
    assert_eq!(recorder.exit_code(), Some(0));
    assert_near(cents(read_wav(&desk.path("out.wav")).hz(), 440.0), 0.0, 1.0);
    // Where the server is real-time it puts its clients five below itself, and that must stand.
    let priorities = synth.priorities();
    assert!(priorities.iter().all(|(_, priority)| [0, 25].contains(priority)), "{priorities:?}");
}
