//! A USB MIDI keyboard, in a virtual machine that has the real ALSA sequencer.

use std::process::Command;

use super::audio::SINE;
use crate::common::command::{BINARY, Desk, read_wav};
use crate::common::measure::Signal;

/// Runs `before`, starts keywave with `options`, runs `script`, and returns what was played.
fn perform(before: &str, options: &str, script: &str) -> Signal {
    let desk = Desk::new();
    let script = format!(
        "said() {{ for _ in $(seq 300); do [ $(grep -c \"$1\" /out/log) -ge $2 ] && return; sleep 0.1; done; exit 1; }}
         {before}
         keywave --headless {SINE} --rate 8000 --buffer 1024 --record /out/take.wav {options} 2>/out/log &
         said 'Playing on' 1
         {script}
         kill $!; wait $!"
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
fn phrases(take: &Signal) -> Vec<Vec<u8>> {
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
        "plug; said 'is connected' 1
         send fe f8 b0 40 7f 90 45 64 80 45 00; sleep 2
         unplug; said 'is disconnected' 1; sleep 2
         plug; said 'is connected' 2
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
