//! What `render -o` and `--record` may write over, and where else they write.

use std::fs::{self, File};
use std::process::Stdio;
use std::time::{Duration, SystemTime};

use crate::common::command::{Desk, midi_file, read_wav};
use crate::common::fonts::{sine, wav};

fn desk() -> Desk {
    let desk = Desk::new();
    desk.write("in.mid", midi_file(&[(0.0, &[0x90, 69, 100]), (0.5, &[0x80, 69, 0])]));
    desk
}

fn write_table(desk: &Desk, name: &str) {
    desk.write(name, wav(&sine(256, 1.0)));
}

/// Both ways of writing refuse, and the file stays as it was.
#[track_caller]
fn assert_kept(desk: &Desk, options: &str, output: &str, cause: &str) {
    let before = fs::read(desk.path(output)).ok();
    desk.run(&format!("render in.mid {options} -o {output}")).refused(cause);
    desk.run(&format!("--headless --play in.mid {options} --record {output}")).refused(cause);
    assert!(fs::read(desk.path(output)).ok() == before, "{output}");
}

#[test]
fn no_output_replaces_an_input_by_any_path_or_link() {
    let desk = desk();
    ["own.wav", "set.wav", "home/wavetables/listed.wav", "sub/theirs.wav"]
        .iter()
        .for_each(|name| write_table(&desk, name));
    desk.write("p.toml", "osc1.wave = 'own.wav'\nosc2.wave = 'listed'\nsecond.preset = 'sub/q.toml'");
    desk.write("sub/q.toml", "osc2.wave = 'theirs.wav'");
    desk.write("t.scl", "\n1\n2\n");
    desk.write("k.kbm", "0\n0\n127\n60\n60\n300\n1\n");
    fs::hard_link(desk.path("set.wav"), desk.path("hard.wav")).unwrap();
    #[cfg(unix)]
    std::os::unix::fs::symlink("set.wav", desk.path("soft.wav")).unwrap();
    for (output, role) in [
        ("in.mid", "MIDI file"),
        ("p.toml", "preset"),
        ("sub/q.toml", "second preset"),
        ("t.scl", "tuning"),
        ("k.kbm", "keyboard map"),
        ("own.wav", "wavetable"),
        ("sub/../set.wav", "wavetable"),
        ("home/wavetables/listed.wav", "wavetable"),
        ("sub/theirs.wav", "wavetable"),
        ("hard.wav", "wavetable"),
        #[cfg(unix)]
        ("soft.wav", "wavetable"),
    ] {
        let options = "--preset p.toml --set osc1.wave=set.wav --tuning t.scl --keymap k.kbm";
        assert_kept(&desk, options, output, &format!("would replace the {role} "));
    }
}

#[test]
fn no_output_replaces_or_is_named_as_another_kind_of_file() {
    let desk = desk();
    for (name, bytes) in
        [("other.mid", &midi_file(&[])[..]), ("notes.wav", b"words"), ("film", b"RIFF\0\0\0\0AVI LIST")]
    {
        desk.write(name, bytes);
        assert_kept(&desk, "", name, "is not a WAV file");
    }
    ["x.mp3", "x.FLAC", "x.mid"].iter().for_each(|name| assert_kept(&desk, "", name, "name it x.wav"));
    desk.run("--headless --record -").refused("--record needs a file");
}

#[test]
fn an_empty_file_an_earlier_wav_and_a_plain_name_are_written() {
    let desk = desk();
    desk.write("tmp.Xy12", "");
    write_table(&desk, "earlier.wav");
    for name in ["tmp.Xy12", "earlier.wav", "plain", "take.2"] {
        desk.run(&format!("render in.mid --tail 0 -o {name}")).ok();
        assert_eq!(read_wav(&desk.path(name)).seconds(), 0.5);
    }
}

#[test]
fn a_dash_streams_the_same_sound_to_standard_output() {
    let desk = desk();
    let piped = |options: &str| {
        let output = desk.command(&format!("render in.mid {options}")).output().unwrap();
        assert!(output.status.success() && output.stderr.is_empty(), "{:?}", String::from_utf8_lossy(&output.stderr));
        output.stdout
    };
    let filed = |options: &str| {
        desk.run(&format!("render in.mid -o out.wav {options}")).ok();
        fs::read(desk.path("out.wav")).unwrap()
    };
    assert!(piped("-o - --tail 0.1") == filed("--tail 0.1"));
    let whole = filed("--bits 16");
    let mut unknown = whole.clone();
    [4, 40].into_iter().for_each(|size| unknown[size..size + 4].fill(0xff));
    assert!(piped("-o - --bits 16") == unknown && !desk.path("-").exists());

    let redirected = |file: File| {
        assert!(desk.command("render in.mid -o - --bits 16").stdout(file).status().unwrap().success());
        fs::read(desk.path("to.wav")).unwrap()
    };
    assert!(redirected(File::create(desk.path("to.wav")).unwrap()) == whole);
    if cfg!(unix) {
        desk.write("to.wav", "");
        assert!(redirected(File::options().append(true).open(desk.path("to.wav")).unwrap()) == unknown);
        assert!(piped("-o /dev/stdout --bits 16") == unknown && piped("-o /dev/null").is_empty());
    }
}

#[test]
fn a_reader_that_stops_early_is_no_failure() {
    let desk = desk();
    let mut child = desk.command("render in.mid -o - --tail 60").stdout(Stdio::piped()).spawn().unwrap();
    drop(child.stdout.take());
    assert!(child.wait().unwrap().success());
}

#[test]
fn a_render_clears_away_what_a_killed_one_left() {
    let desk = desk();
    let left = desk.path(".keywave-a1B2c3.part");
    File::create(&left).unwrap().set_modified(SystemTime::now() - Duration::from_secs(3600)).unwrap();
    desk.run("render in.mid -o out.wav").ok();
    assert!(!left.exists());
}
