//! A USB computer keyboard on the Linux console, in a virtual machine that has the real evdev.

use std::process::Command;

use super::audio::SINE;
use super::usb::phrases;
use crate::common::command::{BINARY, Desk, read_wav};

/// Runs `before`, starts keywave on the first console, and runs `script`.
fn perform(before: &str, script: &str) -> Desk {
    let desk = Desk::new();
    let script = format!(
        "shows() {{ for _ in $(seq 200); do grep -q \"$1\" /dev/vcs1 && return; sleep 0.1; done; fold -w80 /dev/vcs1; exit 1; }}
         {before}
         TERM=linux keywave {SINE} --rate 8000 --buffer 1024 --record /out/take.wav </dev/tty1 >/dev/tty1 &
         shows ' ms  L'; sleep 2
         {script}
         TERM=linux keywave devices >/out/devices
         kill $!; wait $!"
    );
    desk.write("script", script);
    let mut rig = Command::new(concat!(env!("CARGO_MANIFEST_DIR"), "/scripts/with-usb-keyboard"));
    let output = rig.arg(desk.path("script")).arg(BINARY).env("OUT", desk.path("out")).output().unwrap();
    assert!(output.status.success(), "{output:?}");
    desk
}

#[test]
#[ignore = "boots a virtual machine; run `scripts/packages usb && cargo test --release -- --ignored`"]
fn a_keyboard_that_is_plugged_in_later_holds_chords_and_strands_nothing_when_pulled_out() {
    // 1d, 06 and 05 are z, c and b. Timing would end the whole chord with b, the key that repeats.
    let desk = perform(
        "",
        "plug_keys; sleep 1
         hold 1d 06 05; sleep 1.5; shows 'release: system'; hold 1d 06; sleep 3; hold; sleep 1.5
         hold 1d; sleep 1.5; unplug_keys; sleep 1.5
         plug_keys; sleep 1; hold 06; sleep 0.3; hold 06 05; sleep 1; hold 06; sleep 3; hold; sleep 2",
    );
    let take = read_wav(&desk.path("out/take.wav"));
    let last_second = |&(_, end): &(usize, usize)| {
        let end = end as f64 / take.rate;
        take.between(end - 1.2, end - 0.2).notes()
    };
    assert_eq!(phrases(&take).len(), 3);
    assert_eq!(Vec::from_iter(take.bursts(0.0, 100).iter().map(last_second)), [vec![48, 52], vec![48], vec![52]]);
    assert!(desk.read("out/devices").ends_with("system (evdev)\n"), "{}", desk.read("out/devices"));
}

#[test]
#[ignore = "boots a virtual machine; run `scripts/packages usb && cargo test --release -- --ignored`"]
fn a_console_that_may_not_read_its_keyboards_says_how_to_allow_it() {
    let desk = perform("plug_keys; sleep 1; rm -r /dev/input", "hold 1d; hold; shows 'usermod -aG input'; sleep 3");
    assert_eq!(phrases(&read_wav(&desk.path("out/take.wav"))), [[48]]);
    assert!(desk.read("out/devices").contains("usermod -aG input"));
}
