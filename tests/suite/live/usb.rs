//! A USB MIDI keyboard, in a virtual machine that has the real ALSA sequencer.

use std::process::Command;

use super::audio::SINE;
use crate::common::command::{BINARY, Desk, read_wav};

#[test]
#[ignore = "boots a virtual machine; run `scripts/packages usb && cargo test --release -- --ignored`"]
fn a_keyboard_is_plugged_played_pulled_out_with_the_pedal_down_and_plugged_again() {
    let desk = Desk::new();
    let script = format!(
        "said() {{ for _ in $(seq 300); do [ $(grep -c \"$1\" /out/log) -ge $2 ] && return; sleep 0.1; done; exit 1; }}
         keywave --headless {SINE} --rate 8000 --buffer 1024 --record /out/take.wav 2>/out/log &
         said 'Playing on' 1
         plug; said 'is connected' 1
         grep -q '\"keywave\"' /proc/asound/seq/clients || exit 1
         send fe f8 b0 40 7f 90 45 64 80 45 00; sleep 2
         unplug; said 'is disconnected' 1; sleep 2
         plug; said 'is connected' 2
         send 90 48 64; sleep 2; send 90 48 00; sleep 2
         kill $!; wait $!"
    );
    desk.write("script", script);
    let rig = concat!(env!("CARGO_MANIFEST_DIR"), "/scripts/with-usb-keyboard");
    let output = Command::new(rig).arg(desk.path("script")).arg(BINARY).env("OUT", desk.path("out")).output().unwrap();
    assert!(output.status.success(), "{output:?}\n{}", desk.read("out/log"));

    let take = read_wav(&desk.path("out/take.wav"));
    let bursts = take.bursts(0.0, 100);
    let note = |&(start, end): &(usize, usize)| {
        take.between(start as f64 / take.rate + 0.1, end as f64 / take.rate - 0.2).notes()
    };
    assert_eq!(bursts.iter().map(note).collect::<Vec<_>>(), [[69], [72]]);
    assert!(take.samples.len() - bursts[1].1 > 4000, "the last note did not end");
    // A note that arrived twice would be twice as loud.
    assert!(take.peak() < 0.11);
}
