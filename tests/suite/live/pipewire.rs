//! Today's desktop: PipeWire with no flag, and real-time priority from RealtimeKit.

use std::fs;
use std::process::Command;

use super::audio::{SINE, headless, play};
use crate::common::command::{BINARY, Desk, midi_file};
use crate::common::measure::Signal;
use crate::common::pty::{Kind, Terminal};
use crate::common::servers::{PIPEWIRE_TOOLS, Process, Pulse, eventually, say_skipped, signal, sleep, stage};

fn holding_a_note(desk: &Desk) {
    desk.write("in.mid", midi_file(&[(0.0, &[0x90, 69, 100]), (1000.0, &[0x80, 69, 0])]));
}

#[track_caller]
fn logged(desk: &Desk, text: &str) {
    eventually(|| desk.read("log").contains(text).then_some(()).ok_or(desk.read("log")));
}

#[test]
fn with_no_flag_it_plays_an_unbroken_tone_and_comes_back_with_the_server() {
    let Some(_stage) = stage(&PIPEWIRE_TOOLS) else { return };
    let (desk, mut server) = (Desk::new(), Pulse::pipewire());
    let mut terminal = play(&desk, &server, "", Kind::Kitty);
    terminal.press("y");
    server.expect(&[69]);
    eventually(|| {
        Some(server.listen(0.25).roughness()).filter(|&steps| steps < 1e-5).map(drop).ok_or("it breaks".into())
    });
    server.stop();
    terminal.expect("No sound: lost the output");
    server.restart();
    terminal.expect_no("No sound");
    server.expect(&[69]);
    terminal.quit();
}

#[test]
fn a_sink_is_chosen_by_part_of_its_name_and_the_report_says_how_it_plays() {
    let Some(_stage) = stage(&PIPEWIRE_TOOLS) else { return };
    let (desk, server) = (Desk::new(), Pulse::pipewire());
    server.add_sink("stage-box");
    desk.write("home/settings.toml", "[audio]\ndevice = 'STAGE'\nbuffer = 64");
    let said = String::from_utf8(desk.command("devices").envs(server.environment()).output().unwrap().stdout).unwrap();
    let (list, report) = said.split_once("For a bug report:").unwrap();
    let report = report.split_whitespace().collect::<Vec<_>>().join(" ");
    assert!(list.starts_with("Audio outputs (pipewire):\n  out ") && list.contains("\n  stage-box "), "{said}");
    assert!(report.contains("Host: pipewire Output: stage-box, 48000 Hz, 64 frames Latency: "), "{said}");
    assert!(report.contains(" ms Priority: "), "{said}");

    holding_a_note(&desk);
    let _synth = Process::start(headless(&desk, "--play in.mid").envs(server.environment()));
    logged(&desk, "Playing on stage-box");
    assert_eq!(server.listen(0.5).peak(), 0.0);
}

#[track_caller]
fn linked(server: &Pulse, links: &[&str]) {
    eventually(|| (server.links() == links).then_some(()).ok_or_else(|| format!("{:?}", server.links())));
}

#[test]
fn a_set_plays_on_the_default_while_its_sink_is_gone_and_goes_back_to_it() {
    let Some(_stage) = stage(&PIPEWIRE_TOOLS) else { return };
    let (desk, server) = (Desk::new(), Pulse::pipewire());
    server.add_sink("stage-box");
    desk.write("set.toml", super::gig::transposing(&[0, 2]));
    let mut command = desk.command("--set-list set.toml --device stage-box");
    command.envs(server.environment());
    let mut terminal = Terminal::open(command, Kind::Kitty);
    terminal.expect("1 of 2").release("\r");
    let on_stage = ["FL stage-box:playback_FL", "FR stage-box:playback_FR"];
    linked(&server, &on_stage);
    // The pedal alone holds this note.
    terminal.press(" y").release("y");
    server.expect(&[]);

    server.remove_sink("stage-box");
    terminal.expect("OUTPUT LOST: the default output plays");
    server.expect(&[69]);
    terminal.send("\x1b[C").expect("2 of 2").press("q");
    server.expect(&[62, 69]);

    server.add_sink("stage-box");
    linked(&server, &on_stage);
    server.expect(&[]);
    terminal.expect("Playing on stage-box").expect_no("OUTPUT LOST");
    terminal.quit();
}

#[test]
fn the_click_gets_outputs_three_and_four_of_a_named_or_a_default_sink_and_the_keys_only_the_first_two() {
    let Some(_stage) = stage(&PIPEWIRE_TOOLS) else { return };
    let (desk, server) = (Desk::new(), Pulse::pipewire());
    holding_a_note(&desk);
    desk.write("home/settings.toml", "[master]\nclick = true\nclick_output = '3+4'");
    let check = |sink: &str, positions: &str| {
        eventually(|| {
            let [left, right, third, fourth] = server.listen_to_four(sink, positions);
            let is_click = |signal: &Signal| (2..=3).contains(&signal.bursts(0.0, 2000).len());
            let is_right =
                [left, right].iter().all(|side| side.notes() == [69]) && is_click(&third) && is_click(&fourth);
            is_right.then_some(()).ok_or_else(|| format!("{:?} {}", server.links(), desk.read("log")))
        });
    };
    server.add_wide_sink("interface", "AUX0 AUX1 AUX2 AUX3");
    let synth = Process::start(headless(&desk, "--play in.mid --device interface").envs(server.environment()));
    check("interface", "aux0,aux1,aux2,aux3");
    drop(synth);

    server.command("pactl", "set-default-sink out").output().unwrap();
    let _synth = Process::start(headless(&desk, "--play in.mid").envs(server.environment()));
    logged(&desk, "the click is silent");
    server.add_wide_sink("quad", "FL FR RL RR");
    eventually(|| {
        let output = server.command("pactl", "set-default-sink quad").output().unwrap();
        output.status.success().then_some(()).ok_or(format!("{output:?}"))
    });
    check("quad", "front-left,front-right,rear-left,rear-right");
}

#[test]
fn cycles_that_the_graph_ran_without_it_are_counted() {
    let Some(_stage) = stage(&PIPEWIRE_TOOLS) else { return };
    let (desk, server) = (Desk::new(), Pulse::pipewire());
    holding_a_note(&desk);
    let mut synth = Process::start(headless(&desk, "--play in.mid --buffer 1024").envs(server.environment()));
    server.expect(&[69]);
    for name in ["STOP", "CONT"].repeat(5).into_iter().chain(["TERM"]) {
        signal(synth.0.id(), name);
        sleep(0.15);
    }
    assert_eq!(synth.exit_code(), Some(0));
    let log = desk.read("log");
    let dropouts: u32 = log.split_once("dropouts: ").unwrap().1.split(';').next().unwrap().parse().unwrap();
    assert!(dropouts >= 5, "{log}");
}

#[test]
fn realtimekit_grants_the_priority_and_its_limit_does_not_kill_a_thread_that_overruns() {
    let daemons = ["/usr/lib/polkit-1/polkitd", "/usr/libexec/rtkit-daemon"];
    let Some(_stage) = stage(&[&PIPEWIRE_TOOLS[..], &daemons, &["setpriv", "prlimit"]].concat()) else { return };
    let granted = Command::new("chrt").args(["--fifo", "10", "true"]).output().is_ok_and(|run| run.status.success());
    if !granted || !rustix::process::geteuid().is_root() {
        return say_skipped("only root with real-time scheduling can run a RealtimeKit of its own");
    }
    let (desk, server, bus) = (Desk::new(), Pulse::pipewire(), tempfile::TempDir::new().unwrap());
    let address = format!("unix:path={}/bus", bus.path().display());
    let rules = r#"<allow user="*"/><allow own="*"/><allow send_destination="*"/><allow receive_sender="*"/>"#;
    desk.write(
        "bus.conf",
        format!(r#"<busconfig><listen>{address}</listen><policy context="default">{rules}</policy></busconfig>"#),
    );
    // The policy daemon gives up root before it connects.
    fs::set_permissions(bus.path(), std::os::unix::fs::PermissionsExt::from_mode(0o755)).unwrap();
    let on_bus = |line: &str| {
        let mut command = Command::new(line.split(' ').next().unwrap());
        command.args(line.split(' ').skip(1)).current_dir(desk.path("")).envs(server.environment());
        command.env("DBUS_SYSTEM_BUS_ADDRESS", &address).env("KEYWAVE_HOME", desk.path("home"));
        command
    };
    let has = |name: &str| {
        let ask =
            format!("dbus-send --system --print-reply --dest=org.freedesktop.{name} / org.freedesktop.DBus.Peer.Ping");
        eventually(|| {
            on_bus(&ask)
                .output()
                .unwrap()
                .stderr
                .windows(7)
                .all(|word| word != b"Unknown" && word != b"Failed ")
                .then_some(())
                .ok_or(format!("no {name}"))
        });
    };
    let _bus = Process::quiet(&mut on_bus("dbus-daemon --nofork --config-file=bus.conf"));
    has("DBus");
    let _daemons =
        [daemons[0], &format!("{} --no-canary --no-drop-privileges --no-chroot --no-limit-resources", daemons[1])]
            .map(|line| Process::quiet(&mut on_bus(line)));
    ["PolicyKit1", "RealtimeKit1"].into_iter().for_each(has);

    // After a while, more voices than any processor can play at this rate: the thread never waits again.
    let chord: Vec<_> = (0..128).map(|note| [0x90, note, 100]).collect();
    let mut score: Vec<(f64, &[u8])> = chord.iter().map(|message| (4.0, &message[..])).collect();
    score.push((1000.0, &[0xb0, 123, 0]));
    desk.write("in.mid", midi_file(&score));
    let heavy = "--rate 384000 --buffer 8192 --set voice.count=128 --set osc1.unison=16 --set osc2.unison=16 --set osc2.level=1 --set mix.combine=sync";
    let mut synth = Process::quiet(
        on_bus("prlimit --rtprio=0 setpriv --bounding-set=-sys_nice")
            .arg(BINARY)
            .args(format!("--headless {SINE} --play in.mid {heavy}").split(' ')),
    );
    let real_time = || synth.priorities().iter().any(|&(_, priority)| priority > 0);
    eventually(|| real_time().then_some(()).ok_or("none is real-time".into()));
    let limits = fs::read_to_string(format!("/proc/{}/limits", synth.0.id())).unwrap();
    assert!(limits.split_whitespace().collect::<Vec<_>>().join(" ").contains("timeout 100000 200000"), "{limits}");
    eventually(|| (!real_time()).then_some(()).ok_or("it never steps down".into()));
    sleep(1.0);
    assert!(synth.0.try_wait().unwrap().is_none());
}
