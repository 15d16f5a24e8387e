//! A USB MIDI keyboard, in a virtual machine that has the real ALSA sequencer.

use std::io::Write;
use std::process::{Command, Stdio};

use super::audio::SINE;
use crate::command::songs::{song, write_wave};
use crate::common::command::{BINARY, Desk, midi_file, read_wav};
use crate::common::measure::{Signal, db};

/// Runs `before`, starts keywave with `options`, runs `script`, and returns what was played.
fn perform(before: &str, options: &str, script: &str) -> Signal {
    let desk = Desk::new();
    let sound = if options.contains("--set-list") { "" } else { SINE };
    let script = format!(
        "said() {{ for _ in $(seq 300); do [ $(grep -c \"$1\" /out/log) -ge $2 ] && return; sleep 0.1; done; exit 1; }}
         {before}
         keywave --headless {sound} --rate 8000 --buffer 1024 --record /out/take.wav {options} 2>/out/log & synth=$!
         said 'Playing on' 1
         {script}
         kill $synth; wait $synth"
    );
    desk.write("script", script);
    let rig = concat!(env!("CARGO_MANIFEST_DIR"), "/scripts/with-usb-keyboard");
    let mut command = Command::new(rig);
    command.arg(desk.path("script")).args([BINARY, "/usr/bin/aconnect"]).env("OUT", desk.path("out"));
    let output = command.output().unwrap();
    assert!(output.status.success(), "{output:?}\n{}", desk.read("out/log"));
    read_wav(&desk.path("out/take.wav"))
}

/// The notes of each stretch of sound, the last of which must have ended.
pub fn phrases(take: &Signal) -> Vec<Vec<u8>> {
    let bursts = take.bursts(0.0, 100);
    assert!(take.samples.len() - bursts.last().unwrap().1 > 4000, "the last note did not end");
    let notes = |&(start, end): &(usize, usize)| {
        take.between(start as f64 / take.rate + 0.1, end as f64 / take.rate - 0.2).notes()
    };
    bursts.iter().map(notes).collect()
}

#[test]
#[ignore = "boots a virtual machine; run `scripts/packages usb && cargo test --release -- --ignored`"]
fn a_keyboard_is_plugged_played_pulled_out_with_the_pedal_down_and_plugged_again() {
    let take = perform(
        "",
        "",
        "plug; said 'Rig Keys.* is connected' 1
         send f8 b0 40 7f 90 45 64 80 45 00; sleep 2
         unplug; said 'Rig Keys.* is disconnected' 1; sleep 2
         plug; said 'Rig Keys.* is connected' 2
         send 90 48 64; sleep 2; send 90 48 00; sleep 2",
    );
    assert_eq!(phrases(&take), [[69], [72]]);
    // A note that arrived twice would be twice as loud.
    assert!(take.peak() < 0.11);
}

#[test]
#[ignore = "boots a virtual machine; run `scripts/packages usb && cargo test --release -- --ignored`"]
fn bend_a_mapped_knob_and_mpe_come_through_the_virtual_port() {
    let take = perform(
        "export KEYWAVE_HOME=/tmp; echo 'mappings.cc21 = \"voice.octave\"' >/tmp/settings.toml",
        "--midi nothing",
        "plug; sleep 1
         send 90 3c 64; sleep 1; send 80 3c 00
         aconnect 'Rig Keys' keywave || exit 1
         play() { send \"$@\"; sleep 1.5; send b0 7b 00; sleep 1.5; }
         play e0 7f 7f 90 45 64
         play e0 00 40 b0 15 40 b0 15 4f 90 30 64
         play b0 15 40 b0 65 00 b0 64 06 b0 06 0f e1 00 50 91 3c 64 92 40 64",
    );
    assert_eq!(phrases(&take), [vec![71], vec![60], vec![64, 72]]);
}

#[test]
#[ignore = "boots a virtual machine; run `scripts/packages usb && cargo test --release -- --ignored`"]
fn a_keyboard_that_is_also_wired_to_the_virtual_port_sounds_once_and_a_silent_cable_ends_its_notes() {
    let take = perform(
        "",
        "",
        "plug; said 'Rig Keys.* is connected' 1
         send 90 3c 64; sleep 1; aconnect 'Rig Keys' keywave || exit 1; sleep 0.5; send 80 3c 00; sleep 1.5
         send 90 45 64; sleep 1.5; send 80 45 00; sleep 1.5
         send f0 7f 7f 04 04 00 42 f7 90 45 64; sleep 1.5; aconnect -d 'Rig Keys' keywave; send fe; sleep 2",
    );
    assert_eq!(phrases(&take), [[60], [69], [71]]);
    assert!(take.peak() < 0.11);
}

#[test]
#[ignore = "boots a virtual machine; run `scripts/packages usb && cargo test --release -- --ignored`"]
fn a_keyboard_that_is_cut_off_or_replugged_unseen_plays_again_and_so_does_the_midi_out() {
    let list = super::gig::transposing(&[0]).replace("transpose = 0", "transpose = 0\nsend.channel3 = 5");
    let take = perform(
        &format!(
            "export KEYWAVE_HOME=/tmp; echo 'midi.output = \"Rig\"' >/tmp/settings.toml; echo '{list}' >/tmp/set.toml"
        ),
        "--set-list /tmp/set.toml --midi Rig",
        "play() { send 90 $1 64; sleep 1.5; send 80 $1 00; sleep 1; }
         resends() {
             timeout 3 cat /dev/snd/midiC7D0 >/tmp/heard & listener=$!
             sleep 0.5; \"$@\"; wait $listener
             od -An -v -tx1 /tmp/heard | grep -q 'c2 05' || exit 1
         }
         plug; said 'Rig Keys.* is connected' 1; sleep 1
         send 90 3c 64; sleep 1.5; resends aconnect -x; play 3e
         kill -STOP $synth; unplug; plug; resends kill -CONT $synth; play 40; sleep 1",
    );
    assert_eq!(phrases(&take), [[60], [62], [64]]);
}

#[test]
#[ignore = "boots a virtual machine; run `scripts/packages usb && cargo test --release -- --ignored`"]
fn a_long_sysex_that_is_cut_short_holds_back_no_note() {
    let take = perform(
        "",
        "--midi Rig",
        "plug; said 'Rig Keys.* is connected' 1
         send 90 3c 64; sleep 1.5
         send f0 43 $(yes 01 | head -700); send 80 3c 00; sleep 1.5
         send 90 45 64; sleep 1.5; send 80 45 00; sleep 2",
    );
    assert_eq!(phrases(&take), [[60], [69]]);
}

#[test]
#[ignore = "boots a virtual machine; run `scripts/packages usb && cargo test --release -- --ignored`"]
fn repeats_under_the_pedal_never_duck_the_note_and_a_soft_note_after_it_is_soft() {
    let take = perform(
        "",
        "--set amp.release=0.3",
        "plug; said 'Rig Keys.* is connected' 1
         send b0 40 7f
         for velocity in 7f 14 50 0a 7e 20; do send 90 48 $velocity; sleep 0.3; send 80 48 00; sleep 0.2; done
         send b0 40 00; sleep 0.3; send 90 48 0a; sleep 1; send 80 48 00; sleep 2",
    );
    let start = take.bursts(0.0, 100)[0].0 as f64 / take.rate;
    let peaks = (1..250).map(|slot| start + f64::from(slot) / 25.0).filter(|time| time + 0.04 < take.seconds());
    let mut levels: Vec<_> = peaks.map(|time| db(take.between(time, time + 0.04).peak())).collect();
    let pedalled = levels.iter().take_while(|&&level| (level + 16.5).abs() < 0.2).count();
    assert!(pedalled >= 70, "{levels:.1?}");
    // From the pedal's lift on it only falls, or comes up to the soft note's own -39.7 dB.
    levels.drain(..pedalled);
    assert!(levels.windows(2).all(|pair| pair[1] <= pair[0].max(-38.5)), "{levels:.1?}");
    assert!(levels.iter().filter(|&&level| (level + 39.7).abs() < 0.2).count() >= 15, "{levels:.1?}");
}

#[test]
#[ignore = "boots a virtual machine; run `scripts/packages usb && cargo test --release -- --ignored`"]
fn a_set_is_played_with_faders_and_pedals_through_a_replugging_and_each_scene_begins_as_it_was_saved() {
    let sine = "[[scene.zone]]\npreset = \"init\"\nset = { \"osc1.wave\" = \"sine\" }\n";
    let list = format!(
        "[[scene]]\nmappings.cc21 = \"zone2.level, -60..0\"\nmappings.cc22 = \"zone2.voice.octave\"\n{sine}{sine}octave = 1\n\
         [[scene]]\ntranspose = 2\n{sine}expression = false\n"
    );
    let take = perform(
        &format!(
            "export KEYWAVE_HOME=/tmp; echo 'mappings.cc67 = \"next-scene\"' >/tmp/settings.toml; echo '{list}' >/tmp/set.toml"
        ),
        "--set-list /tmp/set.toml --midi Rig",
        "play() { send \"$@\" 90 3c 64; sleep 1.5; send 80 3c 00; sleep 1; }
         plug; said 'Rig Keys.* is connected' 1
         play; play b0 16 40 b0 16 4f; play b0 15 7f b0 15 00
         play b0 0b 00 b0 43 7f b0 43 00
         send b0 40 7f 90 40 64 80 40 00; sleep 1.5
         unplug; said 'Rig Keys.* is disconnected' 1; sleep 1.5
         plug; said 'Rig Keys.* is connected' 2
         play c0 00; play b0 15 7f b0 15 00; sleep 1",
    );
    assert_eq!(phrases(&take), [&[60, 72][..], &[60, 84], &[60], &[62], &[66], &[60, 72], &[60]]);
}

#[test]
#[ignore = "boots a virtual machine; run `scripts/packages usb && cargo test --release -- --ignored`"]
fn a_set_of_five_scenes_is_played_by_pedal_alone_through_a_replugging() {
    let list = super::gig::transposing(&[0, 2, 4, 5, 7]).replace("transpose = 5", "transpose = 5\nsend.channel3 = 130");
    let settings = "mappings.cc67 = \"next-scene\"\nmidi = { output = \"Rig Keys\", clock = true }";
    let take = perform(
        &format!("export KEYWAVE_HOME=/tmp; echo '{settings}' >/tmp/settings.toml; echo '{list}' >/tmp/set.toml"),
        "--set-list /tmp/set.toml --midi Rig",
        "play() { send \"$@\" 90 3c 64; sleep 1.5; send 80 3c 00; sleep 1; }
         pedal='b0 43 7f b0 43 00'
         plug; said 'Rig Keys.* is connected' 1
         play; play $pedal
         send $pedal b0 40 7f 90 3c 64; sleep 1.5
         unplug; said 'Rig Keys.* is disconnected' 1; sleep 1.5
         plug; said 'Rig Keys.* is connected' 2
         timeout 4 cat /dev/snd/midiC7D0 >/tmp/heard & listener=$!
         sleep 1; play $pedal; wait $listener
         od -An -v -tx1 /tmp/heard | tr -d '\\n' >/tmp/bytes
         sed 's/ f8//g' /tmp/bytes | grep -q 'b2 00 01 c2 02' || { cat /tmp/bytes; exit 1; }
         [ $(grep -o f8 /tmp/bytes | wc -l) -gt 100 ] || { cat /tmp/bytes; exit 1; }
         play $pedal; sleep 1",
    );
    assert_eq!(phrases(&take), [[60], [62], [64], [65], [67]]);
}

#[test]
#[ignore = "boots a virtual machine; run `scripts/packages usb && cargo test --release -- --ignored`"]
fn twelve_songs_are_played_out_of_order_by_pedal_and_taken_up_again_after_a_kill() {
    let (desk, tone) =
        (Desk::new(), |note: u8| move |time: f64| 0.1 * (std::f64::consts::TAU * crate::common::hz(note) * time).sin());
    write_wave(&desk, "low.wav", 8000, 12.0, tone(48));
    write_wave(&desk, "rising.wav", 8000, 12.0, |time| tone(if time < 4.0 { 60 } else { 62 })(time));
    desk.write("band.mid", midi_file(&[(0.0, &[0x90, 72, 99]), (1.5, &[0x80, 72, 0])]));
    let songs = (1..=12).map(|number| match number {
        3 => song("", "", &["file = 'band.mid'"], &[""]),
        9 => song(
            "name = 'Stems'\ntempo = 240",
            "",
            &["file = 'low.wav'", "file = 'rising.wav'"],
            &["", "name = 'Chorus'\nbar = 5"],
        ),
        _ => song("", "", &[], &[""]),
    });
    desk.write("set.toml", String::from_iter(songs));
    desk.write("settings.toml", "[mappings]\ncc80 = 'next-song'\ncc81 = 'previous-song'\ncc82 = 'play-pause'");
    let copy = |name: &str| {
        let bytes = base64(&std::fs::read(desk.path(name)).unwrap());
        format!("base64 -d >/tmp/{name} <<END\n{bytes}\nEND\n")
    };
    let files = ["low.wav", "rising.wav", "band.mid", "set.toml", "settings.toml"].map(copy).concat();
    let press = "press() { for cc; do send b0 $cc 7f b0 $cc 00; sleep 0.2; done; }";
    let take = perform(
        &format!(
            "export KEYWAVE_HOME=/tmp; {press}\n{files}
            keywave --headless --set-list /tmp/set.toml --midi Rig --rate 8000 --buffer 1024 2>/out/log & first=$!
            plug; said 'Rig Keys.* is connected' 1
            press 50 50 50 50 50 50 50 50 52; said 'Stems: Chorus' 1; sleep 1; kill -9 $first; : >/out/log"
        ),
        "--set-list /tmp/set.toml --midi Rig",
        "said 'Rig Keys.* is connected' 1
        press 52; sleep 1.5; press 51; sleep 1; press 51 51 51 51 51 52; sleep 4",
    );
    assert_eq!(phrases(&take), [vec![48, 62], vec![72]]);
}

fn base64(bytes: &[u8]) -> String {
    let mut encoder = Command::new("base64").stdin(Stdio::piped()).stdout(Stdio::piped()).spawn().unwrap();
    let (mut input, bytes) = (encoder.stdin.take().unwrap(), bytes.to_vec());
    std::thread::spawn(move || input.write_all(&bytes));
    String::from_utf8(encoder.wait_with_output().unwrap().stdout).unwrap()
}
