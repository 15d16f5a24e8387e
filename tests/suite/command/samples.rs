//! Sampled instruments on the command line: finding them, General MIDI, and what is wrong with a file.

use crate::common::command::{Desk, midi_file, read_wav};
use crate::common::fonts::{Font, Zone, looped_wav, tone, wav, wav_with};
use crate::common::measure::{cents, db};
use crate::common::{assert_near, hz};

fn desk() -> Desk {
    let desk = Desk::new();
    desk.write("home/samples/Band.sf2", Font::general().bytes());
    desk
}

#[test]
fn an_instrument_is_found_by_its_name_or_its_number_and_takes_a_tuning() {
    let desk = desk();
    let heard = |options: &str| desk.tone(57, &format!("--set sample.file=band {options}"));
    assert_eq!(
        ["", "--set sample.preset=organ", "--set sample.preset=0:16"].map(|set| heard(set).notes()),
        [[57], [69], [69]]
    );
    assert_near(cents(heard("--a4 432").hz(), 216.0), 0.0, 0.1);
    desk.write("s.toml", "[[scene]]\n[[scene.zone]]\npreset = 'Organ (Band)'");
    assert_eq!(desk.tone(57, "--set-list s.toml").notes(), [69]);
    assert!(!desk.run("presets").ok().out.contains("Band)"));
    desk.run("render tone.mid -o x.wav --set sample.file=band --set sample.preset=orgn").refused("Organ");
    desk.run("render tone.mid -o x.wav --set sample.file=bend").refused("\"bend\" is missing");
    desk.run("render tone.mid -o home/samples/Band.sf2 --soundfont band").refused("SoundFont");
}

#[test]
fn with_a_soundfont_each_channel_has_its_program_and_the_tenth_has_drums() {
    let desk = desk();
    let notes: [&[u8]; 4] = [&[0x90, 48, 100], &[0xc1, 16], &[0x91, 52, 100], &[0x99, 36, 100]];
    desk.write("a.mid", midi_file(&[&notes.map(|note| (0.0, note))[..], &[(1.0, &[0x80, 48, 0])]].concat()));
    let heard = |options: &str| {
        desk.run(&format!("render a.mid -o a.wav --soundfont Band {options}")).ok();
        read_wav(&desk.path("a.wav")).between(0.2, 0.9).notes()
    };
    assert_eq!([heard(""), heard("--transpose 2")], [[48, 64, 83], [50, 66, 83]]);
}

#[test]
fn a_broken_file_is_refused_with_the_name_of_what_is_wrong() {
    let (desk, font) = (desk(), Font::general().bytes());
    desk.tone(60, "");
    desk.write("cut.sf2", &font[..font.len() / 2]);
    desk.write("loop.sfz", "#include \"loop.sfz\"");
    desk.write("gap.sfz", "<region> sample=gone.wav");
    desk.write("text.wav", "words");
    for (file, cause) in [
        ("cut.sf2", "cut.sf2: the SoundFont is cut short"),
        ("loop.sfz", "loop.sfz"),
        ("gap.sfz", "gone.wav is missing"),
        ("text.wav", "text.wav: not a sound file"),
    ] {
        desk.run(&format!("render tone.mid -o x.wav --set sample.file={file}")).refused(cause);
    }
}

#[test]
fn opcodes_that_are_not_played_are_named_in_one_warning() {
    let desk = desk();
    desk.tone(60, "");
    desk.write("a.sfz", "<region> sample=*sine eq1_gain=3 effect1=3 <region> sample=*sine effect1=6 wobble=1");
    let said = desk.run("render tone.mid -o x.wav --set sample.file=a.sfz").ok().err;
    assert!(said.lines().count() == 1 && said.contains("2 opcodes: effect1, wobble"), "{said}");
}

#[test]
fn an_exported_set_list_takes_its_samples_and_its_backing_along() {
    let (here, there) = (desk(), Desk::new());
    here.write("lib/wavs/a.wav", wav(&tone(440)));
    here.write("lib/a.sfz", "<region> sample=wavs/a.wav pitch_keycenter=62 loop_mode=loop_continuous");
    here.write("song.wav", wav(&tone(300)));
    let zones = "[[scene.zone]]\npreset = 'Organ (Band)'\n[[scene.zone]]\npreset = 'init'\n\
                 set = { 'instrument.kind' = 'sample', 'sample.file' = 'lib/a.sfz' }";
    here.write("s.toml", format!("name = 'Gig'\n[[scene]]\nbacking = 'song.wav'\n{zones}"));
    here.run("export s.toml -o gig.keywave").ok();
    there.write("gig.keywave", std::fs::read(here.path("gig.keywave")).unwrap());
    there.run("import gig.keywave").ok();
    assert_eq!(there.tone(57, "--set-list Gig").notes(), [64, 69]);
    there.run("export Gig -o again.keywave").ok();
}

/// Plays an SFZ text, whose regions have a looped sine at the pitch of their keys, and returns the notes that are heard.
fn play_sfz(desk: &Desk, text: &str, messages: &[(f64, &[u8])], options: &str) -> Vec<u8> {
    desk.write("a.wav", looped_wav(&tone(440), 69, [0, 44_099]));
    desk.write("kit/snare.wav", looped_wav(&tone(440), 69, [0, 44_099]));
    desk.write("a.sfz", format!("<global> sample=a.wav pitch_keycenter=69 {text}"));
    desk.write("a.mid", midi_file(&[messages, &[(1.5, &[0xb0, 123, 0])]].concat()));
    desk.run(&format!("render a.mid -o out.wav {options}")).ok();
    read_wav(&desk.path("out.wav")).between(0.8, 1.4).notes()
}

const SFZ: &str = "--set sample.file=a.sfz";
const NOTE: (f64, &[u8]) = (0.5, &[0x90, 60, 100]);
const GS_RESET: &[u8] = &[0xf0, 10, 0x41, 0x10, 0x42, 0x12, 0x40, 0, 0x7f, 0, 0x41, 0xf7];
const XG_RESET: &[u8] = &[0xf0, 8, 0x43, 0x10, 0x4c, 0, 0, 0x7e, 0, 0xf7];

#[test]
fn no_transposition_or_tuning_moves_a_drum_or_a_keyswitch() {
    let desk = Desk::new();
    let kit = "sample=kit/snare.wav <region> key=59 transpose=-12 <region> key=60";
    let switched = "lokey=48 sw_default=24 <region> sw_last=24 <region> sw_last=25 transpose=12";
    for moved in ["--transpose -1", "--a4 415.3"] {
        assert_eq!(play_sfz(&desk, kit, &[NOTE], &format!("{SFZ} {moved}")), [69]);
        assert_eq!(play_sfz(&desk, switched, &[(0.0, &[0x90, 25, 100]), NOTE], &format!("{SFZ} {moved}")), [71]);
    }
}

#[test]
fn a_keyswitch_still_holds_when_its_scene_comes_back() {
    let desk = Desk::new();
    desk.write("s.toml", "[[scene]]\n[[scene.zone]]\npreset = 'init'\nset = { 'instrument.kind' = 'sample', 'sample.file' = 'a.sfz' }\n[[scene]]\n[[scene.zone]]\npreset = 'init'");
    let switched = "lokey=48 sw_default=24 <region> sw_last=24 <region> sw_last=25 transpose=12";
    assert_eq!(
        play_sfz(
            &desk,
            switched,
            &[(0.0, &[0x90, 25, 100]), (0.1, &[0xc0, 1]), (0.3, &[0xc0, 0]), NOTE],
            "--set-list s.toml"
        ),
        [72]
    );
}

#[test]
fn the_starting_values_of_a_library_outlast_every_reset() {
    let (desk, text) = (
        Desk::new(),
        "<control> set_cc1=127 set_cc74=0 set_cc11=0 <region> pitch_oncc1=100 pitch_oncc74=1200 pitch_oncc11=400",
    );
    for reset in [&[0xb0, 121, 0], GS_RESET] {
        assert_eq!(play_sfz(&desk, text, &[(0.0, &[0xb0, 1, 0]), (0.1, reset), NOTE], SFZ), [61]);
    }
}

#[test]
fn one_program_of_a_bank_is_chosen_by_name_or_number() {
    let (desk, bank) =
        (Desk::new(), "<master> hiprog=0 <region> <master> loprog=4 hiprog=4 master_label=Fifth <region> transpose=7");
    let heard = ["", "--set sample.preset=fifth", "--set sample.preset=4"]
        .map(|set| play_sfz(&desk, bank, &[NOTE], &format!("{SFZ} {set}")));
    assert_eq!(heard, [[60], [67], [67]]);
    desk.run(&format!("render a.mid -o x.wav {SFZ} --set sample.preset=fith")).refused("Fifth");
}

#[test]
fn each_standard_has_its_own_parts_banks_and_shifts() {
    let (desk, mut font) = (Desk::new(), Font::general());
    let variation = |name, bank, semitones| {
        (name, [bank, 0], vec![(51, semitones)], vec![Zone(vec![(54, 1), (53, 0)], Vec::new())])
    };
    font.presets.extend([variation("Eight", 8, 2), variation("Old", 127, 4)]);
    desk.write("home/samples/Band.sf2", font.bytes());
    let heard = |channel: u8, before: &[&[u8]]| {
        let (program, note) = ([0xc0 | channel, 0], [0x90 | channel, 60, 100]);
        let messages = before.iter().map(|&message| (0.0, message)).chain([(0.1, &program[..]), (0.5, &note[..])]);
        play_sfz(&desk, "", &Vec::from_iter(messages), "--soundfont Band")
    };
    let gs =
        |[block, address, value]: [u8; 3]| [0xf0, 10, 0x41, 0x10, 0x42, 0x12, 0x40, block, address, value, 0, 0xf7];
    let (coarse, drum) = ([0xf0, 7, 0x7f, 0x7f, 4, 4, 0, 66, 0xf7], [83]);
    assert_eq!(heard(10, &[GS_RESET, &gs([0x1a, 0x15, 2])]), drum);
    assert_eq!(heard(9, &[GS_RESET, &gs([0x10, 0x15, 0])]), [60]);
    assert_eq!(heard(0, &[GS_RESET, &[0xb0, 0, 127]]), [64]);
    assert_eq!(heard(0, &[XG_RESET, &[0xb0, 0, 127]]), drum);
    assert_eq!(heard(0, &[XG_RESET, &[0xb0, 0, 0], &[0xb0, 32, 8]]), [62]);
    assert_eq!(heard(0, &[&[0xf0, 5, 0x7e, 0x7f, 9, 1, 0xf7], &[0xb0, 0, 8]]), [60]);
    assert_eq!(heard(0, &[GS_RESET, &gs([0, 5, 67]), &gs([0x11, 0x16, 52])]), [51]);
    assert_eq!([heard(0, &[&coarse]), heard(9, &[&coarse]), heard(9, &[&gs([0, 5, 67])])], [[62], drum, drum]);
    assert_eq!(heard(0, &[&[0xf0, 11, 0x7f, 0x7f, 8, 2, 0, 1, 60, 65, 0, 0, 0xf7]]), [65]);

    let level = |before: &[&[u8]]| {
        heard(0, before);
        read_wav(&desk.path("out.wav")).between(0.8, 1.4).rms_db()
    };
    assert_near(level(&[&[0xf0, 7, 0x7f, 0x7f, 4, 1, 0, 64, 0xf7], &[0xb0, 7, 100]]), level(&[]) - 11.9, 0.1);
    let octave = [&[0xf0, 20, 0x7e, 0x7f, 8, 8, 0, 0, 1, 94][..], &[64; 11], &[0xf7]].concat();
    heard(0, &[&octave]);
    assert_near(cents(read_wav(&desk.path("out.wav")).between(0.8, 1.4).hz(), hz(60)), 30.0, 0.2);
}

#[test]
fn a_drum_of_one_tick_is_as_loud_as_a_long_one() {
    let desk = desk();
    let peak = |length: f64| {
        play_sfz(&desk, "", &[(0.0, &[0x99, 38, 100]), (length, &[0x89, 38, 0])], "--soundfont Band");
        db(read_wav(&desk.path("out.wav")).peak())
    };
    assert_near(peak(0.001), peak(0.5), 0.5);
}

#[test]
fn a_streamed_instrument_renders_exactly_as_a_whole_one() {
    let (desk, mut seed) = (Desk::new(), 1u32);
    let noise = std::iter::repeat_with(|| {
        seed = seed.wrapping_mul(1_664_525).wrapping_add(1_013_904_223);
        (seed >> 16) as i16 / 4
    });
    desk.write("long.wav", wav_with(&Vec::from_iter(noise.take(9 << 20)), 2, Vec::new()));
    let text = "sample=long.wav hikey=69 <region> offset=30000 <region> loop_mode=loop_continuous loop_start=20000 loop_end=50000 transpose=12";
    let sounds = ["", "--timing"].map(|whole| {
        play_sfz(&desk, text, &[(0.0, &[0x90, 60, 100]), (0.2, &[0x90, 69, 100])], &format!("{SFZ} {whole} --bits 24"));
        read_wav(&desk.path("out.wav"))
    });
    assert!(sounds[0].between(1.0, 1.4).rms_db() > -40.0);
    assert!(sounds[0].minus(&sounds[1]).rms_db() < -200.0);
}

#[test]
fn a_folder_or_an_archive_with_an_sfz_file_is_imported_as_its_instruments() {
    let desk = Desk::new();
    let files = [
        ("Keys/Programs/Felt.sfz", b"<control> default_path=../ #include \"maps/notes.sfz\"".to_vec()),
        ("Keys/Programs/maps/notes.sfz", b"<region> sample=a.wav pitch_keycenter=57".to_vec()),
        ("Keys/a.wav", looped_wav(&tone(440), 69, [0, 44_099])),
    ];
    let zipped = |name: &str, prefix: &str| {
        let mut writer = zip::ZipWriter::new(std::fs::File::create(desk.path(name)).unwrap());
        for (path, bytes) in &files {
            writer.start_file(format!("{prefix}{path}"), zip::write::SimpleFileOptions::default()).unwrap();
            std::io::Write::write_all(&mut writer, bytes).unwrap();
        }
        writer.finish().unwrap();
    };
    zipped("download.zip", "");
    zipped("sly.zip", "top/../../");
    assert!(desk.run("import download.zip").ok().out.contains("1 SFZ instrument (Felt); imported as \"Keys\""));
    assert_eq!(desk.tone(57, "--set sample.file=felt").notes(), [69]);
    files.iter().for_each(|(path, bytes)| desk.write(path, bytes));
    assert!(desk.run("import Keys").ok().out.contains("already there as \"Keys\""));
    desk.run("import sly.zip").refused("outside its folder");
}
