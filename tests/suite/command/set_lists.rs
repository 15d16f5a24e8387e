//! Set lists, the master flags and program numbers, through `render`, `export` and `import`.

use crate::common::command::{Desk, midi_file, read_wav};
use crate::common::measure::Signal;

const SINE: &str = "osc1.wave = 'sine'\namp.release = 0.01\n";

/// A desk with a sine called `Pure`, and the set list `gig`.
fn desk_with(list: &str) -> Desk {
    let desk = Desk::new();
    desk.write("home/presets/pure.toml", format!("name = 'Pure'\n{SINE}"));
    desk.write("home/set-lists/gig.toml", list);
    desk
}

/// Each scene as its own lines, and then those of each zone.
fn list(scenes: &[(&str, &[&str])]) -> String {
    let zone = |lines: &&str| format!("[[scene.zone]]\npreset = 'Pure'\n{lines}\n");
    scenes
        .iter()
        .flat_map(|(lines, zones)| [format!("[[scene]]\n{lines}\n")].into_iter().chain(zones.iter().map(zone)))
        .collect()
}

#[track_caller]
fn render(desk: &Desk, messages: &[(f64, &[u8])], options: &str) -> Signal {
    desk.write("in.mid", midi_file(&[messages, &[(4.0, &[0xb0, 123, 0][..])]].concat()));
    desk.run(&format!("render in.mid -o out.wav --set-list gig {options}")).ok();
    read_wav(&desk.path("out.wav"))
}

fn notes_each_second(take: &Signal) -> Vec<Vec<u8>> {
    let notes = |part: Signal| if part.peak() < 1e-4 { Vec::new() } else { part.notes() };
    (0..4).map(|second| notes(take.between(f64::from(second) + 0.3, f64::from(second) + 0.9))).collect()
}

#[test]
fn zones_answer_to_their_keys_velocities_and_channel() {
    let zones = [
        "keys = 'A0..B3'\noctave = 1",
        "keys = 'C4..C8'\nvelocities = '1..99'",
        "velocities = '100..'\nchannel = 2\noctave = 2",
    ];
    let messages: [(f64, &[u8]); 7] = [
        (0.0, &[0x90, 59, 80]),
        (0.0, &[0x90, 60, 99]),
        (1.0, &[0xb0, 123, 0]),
        (1.0, &[0x90, 62, 100]),
        (2.0, &[0x91, 64, 100]),
        (3.0, &[0xb1, 123, 0]),
        (3.0, &[0x91, 20, 99]),
    ];
    let take = render(&desk_with(&list(&[("transpose = -2", &zones)])), &messages, "--transpose 3");
    assert_eq!(notes_each_second(&take), [vec![61, 72], vec![], vec![89], vec![]]);
}

#[test]
fn a_program_change_is_for_the_very_next_note_and_held_notes_finish_in_their_scene() {
    let desk = desk_with(&list(&[("", &[""]), ("transpose = 2", &[""]), ("", &["octave = 1"])]));
    let messages: [(f64, &[u8]); 7] = [
        (0.0, &[0x90, 60, 100]),
        (1.0, &[0xc0, 2]),
        (1.0, &[0x90, 64, 100]),
        (2.0, &[0x80, 60, 0]),
        (3.0, &[0xb0, 0, 121]),
        (3.0, &[0xc0, 0]),
        (3.0, &[0x90, 67, 100]),
    ];
    let take = render(&desk, &messages, "--scene 2");
    assert_eq!(notes_each_second(&take), [vec![62], vec![62, 76], vec![76], vec![67, 76]]);
    assert_eq!(take.samples, render(&desk, &messages, "--scene 2 --block 37").samples);
}

#[test]
fn a_zone_can_be_deaf_to_the_pedal_and_to_either_wheel() {
    let tunes = "set = { 'mod1.source' = 'wheel', 'mod1.target' = 'voice.pitch', 'mod1.amount' = '12.5%', 'voice.wheel_vibrato' = 0 }";
    let zones = [format!("{tunes}\noctave = -1\nsustain = false\nbend = false\nwheel = false"), tunes.into()];
    let desk = desk_with(&list(&[("", &[&zones[0], &zones[1]])]));
    let messages: [(f64, &[u8]); 8] = [
        (0.0, &[0xb0, 64, 127]),
        (0.0, &[0x90, 69, 100]),
        (0.0, &[0xe0, 127, 127]),
        (1.0, &[0xb0, 101, 0]),
        (1.0, &[0xb0, 100, 0]),
        (1.0, &[0xb0, 6, 5]),
        (2.0, &[0xb0, 1, 127]),
        (3.0, &[0x80, 69, 0]),
    ];
    assert_eq!(notes_each_second(&render(&desk, &messages, "")), [vec![57, 71], vec![57, 74], vec![57, 86], vec![86]]);
}

#[test]
fn level_pan_mute_solo_and_the_volume_act_as_they_say() {
    let level = |zones: &[&str], options| {
        render(&desk_with(&list(&[("", zones)])), &[(0.0, &[0x90, 69, 100])], options).between(1.0, 2.0).rms_db()
    };
    let plain = level(&[""], "");
    for (zones, options, db) in [
        (&["level = -9"][..], "--volume -3", -12.0),
        (&["pan = '50%'"], "", -6.02),
        (&["pan = -1"], "", 0.0),
        (&["", "mute = true\noctave = 1"], "", 0.0),
        (&["octave = 1", "solo = true\nlevel = -4"], "", -4.0),
    ] {
        assert!((level(zones, options) - plain - db).abs() < 0.02, "{zones:?}");
    }
}

#[test]
fn both_halves_of_a_split_preset_are_transposed_alike() {
    let desk = desk_with("");
    desk.write("split.toml", format!("{SINE}second = {{ mode = 'split', preset = 'Pure' }}"));
    assert_eq!([48, 72].map(|note| desk.tone(note, "--preset split.toml --transpose -5").notes()), [[43], [67]]);
}

#[test]
fn a_large_scene_rings_on_through_one_change_and_gives_way_at_the_second() {
    let long = ["set.amp.release = 60\nlevel = -20"; 5];
    let desk = desk_with(&list(&[("", &long), ("", &long), ("", &[""])]));
    let played: [(f64, &[u8]); 6] = [
        (0.0, &[0x90, 60, 100]),
        (0.5, &[0x80, 60, 0]),
        (1.0, &[0xc0, 1]),
        (1.0, &[0x90, 67, 100]),
        (1.5, &[0x80, 67, 0]),
        (2.0, &[0xc0, 2]),
    ];
    assert_eq!(notes_each_second(&render(&desk, &played, "--tail 0")), [vec![60], vec![60, 67], vec![67], vec![67]]);
}

#[test]
fn timing_is_told_on_request_and_changes_no_sample() {
    let desk = desk_with(&list(&[("", &[""]), ("", &["octave = 1"])]));
    let plain = render(&desk, &[(0.0, &[0x90, 60, 100]), (1.0, &[0xc0, 1]), (1.0, &[0x90, 64, 100])], "");
    let said = desk.run("render in.mid -o out.wav --set-list gig --timing --block 128").ok().err;
    assert!(said.contains("of their duration on average, and 99.9 % of them under"), "{said}");
    assert_eq!(read_wav(&desk.path("out.wav")), plain);
}

#[test]
fn what_is_wrong_or_missing_is_told_before_anything_plays() {
    let desk = desk_with(&list(&[("", &[""])]));
    desk.write("in.mid", midi_file(&[(0.0, &[0x90, 60, 100])]));
    desk.write("gap.toml", list(&[("", &[""]), ("", &["set.osc1.wave = 'gone'"])]) + "[[scene.zone]]\npreset = 'Pur'");
    desk.write("bad.toml", list(&[("tempo = 'fast'", &[""])]));
    for (options, cause) in [
        (
            "gap.toml",
            "scene 2: no preset is called \"Pur\"; did you mean \"Pure\"?; scene 2: osc1.wave: the wavetable \"gone\" is missing",
        ),
        ("bad.toml", "bad.toml: line 2: tempo: expected a tempo"),
        ("gigg", "did you mean \"gig\""),
        ("gig --scene 2", "only 1 scene"),
    ] {
        desk.run(&format!("render in.mid -o out.wav --set-list {options}")).refused(cause);
    }
}

#[test]
fn an_exported_set_sounds_the_same_on_a_machine_where_every_name_means_something_else() {
    let scenes =
        list(&[("", &["", "set = { 'osc1.wave' = 'mine', 'second.preset' = 'Felt', 'second.mode' = 'layer' }"])]);
    let here = desk_with(&format!("name = 'gig'\ntuning = 'five.scl'\n{scenes}[[scene.zone]]\npreset = 'Trio Night'"));
    let table = |step: f32| {
        [
            &b"vawt\x00\x01\0\0\x01\0\0\0"[..],
            &Vec::from_iter((0..256u16).flat_map(|i| (step * f32::from(i)).sin().to_le_bytes())),
        ]
        .concat()
    };
    here.write("home/wavetables/mine.wt", table(0.049));
    here.write("home/tunings/five.scl", "!\nfive\n1\n240.0\n");
    assert!(here.run("export gig").ok().out.contains("gig.keywave: 1 scene"));
    here.run("export gig -o gig.keywave").refused("exists already");

    let there = desk_with("# theirs");
    there.write("home/presets/pure.toml", "name = 'Pure'");
    there.write("home/presets/felt.toml", "name = 'Felt'");
    there.write("home/wavetables/mine.wt", table(0.3));
    there.write("gig.keywave", std::fs::read(here.path("gig.keywave")).unwrap());
    assert!(there.run("import gig.keywave").ok().out.contains("imported as the set list \"gig 2\""));
    assert_eq!(
        [there.read("home/set-lists/gig.toml"), there.read("home/presets/pure.toml")],
        ["# theirs", "name = 'Pure'"]
    );
    let chord: [(f64, &[u8]); 2] = [(0.0, &[0x90, 45, 100]), (0.0, &[0x90, 64, 100])];
    std::fs::rename(there.path("home/set-lists/gig 2.toml"), there.path("home/set-lists/gig.toml")).unwrap();
    assert_eq!(render(&here, &chord, "").samples, render(&there, &chord, "").samples);
}

#[test]
fn an_archive_with_a_file_that_leads_elsewhere_leaves_nothing_behind() {
    use std::io::Write;
    let desk = Desk::new();
    let mut archive = zip::ZipWriter::new(std::fs::File::create(desk.path("odd.keywave")).unwrap());
    for name in ["set-list.toml", "files/fine.toml", "files/../../settings.toml"] {
        archive.start_file(name, zip::write::SimpleFileOptions::default()).unwrap();
        archive.write_all(b"format = 1").unwrap();
    }
    archive.finish().unwrap();
    desk.run("import odd.keywave").refused("does not belong in it");
    assert_eq!(std::fs::read_dir(desk.path("home/set-lists")).unwrap().count(), 0);
    assert!(!desk.path("home/settings.toml").exists());
}

#[test]
fn program_numbers_never_move() {
    let desk = Desk::new();
    let names = || Vec::from_iter(desk.run("presets").ok().out.lines().map(String::from));
    let factory = names();
    assert_eq!([0, 14, 20, 83].map(|number| factory[number].as_str()), ["Aurora", "init", "Velvet Tines", "Shoreline"]);
    for name in ["Zed", "Abe", "Felt"] {
        desk.write(&format!("home/presets/{name}.toml"), "category = 'pad'");
        assert_eq!(names()[..factory.len()], factory);
    }
    assert_eq!(names()[factory.len()..], ["Zed", "Abe"]);
}
