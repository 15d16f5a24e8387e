//! Sampled instruments on the command line: finding them, General MIDI, and what is wrong with a file.

use crate::common::assert_near;
use crate::common::command::{Desk, midi_file, read_wav};
use crate::common::fonts::{Font, tone, wav};
use crate::common::measure::cents;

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
    desk.write("a.sfz", "<region> sample=*sine eq1_gain=3 <region> sample=*sine eq1_gain=6 wobble=1");
    let said = desk.run("render tone.mid -o x.wav --set sample.file=a.sfz").ok().err;
    assert!(said.lines().count() == 1 && said.contains("2 opcodes: eq1_gain, wobble"), "{said}");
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
