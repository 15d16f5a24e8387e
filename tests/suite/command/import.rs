//! Wavetables and tunings as other programs write them: singly, in folders and in archives.

use std::fs;
use std::io::{Cursor, Write};

use crate::common::assert_near;
use crate::common::command::Desk;
use crate::common::fonts::{Font, OGG, sine, wav};
use crate::common::measure::cents;

fn aiff(samples: &[i16]) -> Vec<u8> {
    let (file_format, sample_format) = (aifc::FileFormat::Aiff, aifc::SampleFormat::I16);
    let info = aifc::AifcWriteInfo { file_format, channels: 1, sample_rate: 44_100.0, sample_format };
    let mut bytes = Cursor::new(Vec::new());
    let mut writer = aifc::AifcWriter::new(&mut bytes, &info).unwrap();
    writer.write_samples_i16(samples).and_then(|()| writer.finalize()).unwrap();
    bytes.into_inner()
}

/// Three cycles of a sine in 64 samples, as the reference encoder packs them.
const FLAC: &[u8] = include_bytes!("../../fixtures/third-harmonic.flac");
/// Two cycles of a sine.
const VITAL: &str = r#"{"groups": [{"components": [{"type": "Line Source", "keyframes": [{"position": 0, "line":
    {"points": [0, 1, 0.25, 0, 0.5, 1, 0.75, 0, 1, 1], "powers": [0, 0, 0, 0, 0], "smooth": true}}]}]}]}"#;

fn zip(files: &[(&str, &[u8])]) -> Vec<u8> {
    let mut writer = zip::ZipWriter::new(Cursor::new(Vec::new()));
    for (name, bytes) in files {
        writer.start_file(*name, zip::write::SimpleFileOptions::default()).unwrap();
        writer.write_all(bytes).unwrap();
    }
    writer.finish().unwrap().into_inner()
}

#[track_caller]
fn heard(desk: &Desk, wave: &str) -> Vec<u8> {
    desk.write("p.toml", format!("[osc1]\nwave = '{wave}'"));
    desk.tone(57, "--preset p.toml").notes()
}

#[test]
fn flac_aiff_and_vital_tables_play_by_path_imported_and_dropped_in() {
    for (extension, bytes, note) in
        [("flac", FLAC, 76), ("AIF", &aiff(&sine(64, 4.0)), 81), ("vitaltable", VITAL.as_bytes(), 69)]
    {
        let desk = Desk::new();
        desk.write(&format!("t.{extension}"), bytes);
        assert_eq!(desk.tone(57, &format!("--set osc1.wave=t.{extension}")).notes(), [note]);
        assert!(desk.run(&format!("import t.{extension}")).ok().out.contains("imported as \"t\""));
        desk.write(&format!("home/wavetables/sub/dropped.{extension}"), bytes);
        assert_eq!([heard(&desk, "t"), heard(&desk, "dropped")], [[note]; 2]);
    }
}

#[test]
fn no_other_kind_of_file_takes_its_name_from_a_wav_table() {
    let desk = Desk::new();
    desk.write("home/wavetables/deep/bass.wav", wav(&sine(64, 1.0)));
    desk.write("home/wavetables/bass.flac.wav", wav(&sine(64, 2.0)));
    desk.write("home/wavetables/bass.flac", FLAC);
    assert_eq!([heard(&desk, "bass"), heard(&desk, "bass.flac")], [[57], [69]]);
    assert_eq!(desk.tone(57, "--set osc1.wave=bass.flac").notes(), [69]);
}

#[test]
fn a_folder_or_an_archive_brings_in_every_table_and_counts_the_rest() {
    let (first, second) = (wav(&sine(64, 1.0)), wav(&sine(64, 2.0)));
    let files: [(&str, &[u8]); 8] = [
        ("a/bad.wav", b"OggS"),
        ("a/one.wav", &first),
        ("b/c/d/e/f/ONE.wav", &second),
        ("b/saw.flac", FLAC),
        ("README.txt", b"hello"),
        ("demo.MP3", b"ID3"),
        ("a/.DS_Store", b""),
        ("__MACOSX/a/._one.wav", b""),
    ];
    for source in ["Pack", "Pack.zip"] {
        let desk = Desk::new();
        files.iter().for_each(|(name, bytes)| desk.write(&format!("Pack/{name}"), bytes));
        desk.write("Pack.zip", zip(&files));
        let outcome = desk.run(&format!("import {source}"));
        assert!(
            outcome.code == Some(1)
                && outcome.out.contains("3 tables; 2 other files passed over (1 .mp3, 1 .txt)")
                && outcome.err.contains("bad.wav: not a wavetable: it is an Ogg file")
                && outcome.err.contains("1 of 4 files"),
            "{outcome:?}"
        );
        assert_eq!(["one", "ONE 2", "saw 2"].map(|name| heard(&desk, name)), [[57], [69], [76]]);
        assert_eq!(desk.run(&format!("import {source}")).out.matches("already there").count(), 3);
        assert_eq!(fs::read_dir(desk.path("home/wavetables/Pack")).unwrap().count(), 3);
    }
}

#[test]
fn names_in_an_archive_cannot_leave_the_library_or_reach_the_terminal() {
    let desk = Desk::new();
    let long = "x".repeat(200);
    let names = [
        "../../up.wav",
        "/root.wav",
        "..\\back.wav",
        "con.wav",
        "\x1b[2J.wav",
        &format!("{long}1.wav"),
        &format!("{long}2.flac"),
    ];
    let tables: Vec<_> = (1..=7u8).map(|cycles| wav(&sine(64, cycles.into()))).collect();
    desk.write("p.zip", zip(&names.into_iter().zip(tables.iter().map(Vec::as_slice)).collect::<Vec<_>>()));
    assert!(!desk.run("import p.zip").ok().out.contains('\x1b'));
    let listed = fs::read_dir(desk.path("home/wavetables/p")).unwrap();
    let mut stored: Vec<_> = listed.map(|entry| entry.unwrap().file_name().into_string().unwrap()).collect();
    stored.sort();
    let (numbered, cut) = (format!("{} 2.wav", &long[..68]), format!("{}.wav", &long[..80]));
    assert_eq!(stored, ["2J.wav", "back.wav", "con_.wav", "root.wav", "up.wav", &numbered, &cut]);
}

#[test]
fn what_holds_no_table_is_refused_by_its_name() {
    let desk = Desk::new();
    desk.write("songs/a.mp3", b"ID3");
    desk.run("import songs").refused("it holds no wavetables; 1 other file passed over (1 .mp3)");
    desk.run("import songs/a.mp3").refused("it is an MP3 file");
    desk.write("cut.zip", &zip(&[("a.flac", FLAC)])[..60]);
    desk.run("import cut.zip").refused("cut.zip: the zip archive is damaged or cut short");
    desk.write("big.rar", b"Rar!\x1a\x07");
    fs::File::options().write(true).open(desk.path("big.rar")).unwrap().set_len(1 << 30).unwrap();
    desk.run("import big.rar").refused("it is a RAR archive");
    desk.write("a.ogg", b"OggS");
    desk.run("render x.mid -o x.wav --set osc1.wave=a.ogg").refused("it is an Ogg file");
    assert!(!desk.path("home").exists());
}

#[test]
fn a_sampled_note_is_no_table_unless_it_is_stored_already_or_given_a_frame_size() {
    let desk = Desk::new();
    desk.write("note.wav", wav(&sine(22_050, 220.0)));
    desk.run("render x.mid -o x.wav --set osc1.wave=note.wav")
        .refused("it seems to be a sampled note, 0.50 s of A4 (440 Hz)");
    assert!(desk.run("import note.wav --frame-size 2205").ok().out.contains("10 frames"));

    // Its sixteen cycles sound four octaves up.
    desk.write("home/wavetables/old.wav", wav(&sine(3000, 16.0)));
    desk.write("beside.wav", wav(&sine(3000, 16.0)));
    assert_eq!([heard(&desk, "old"), heard(&desk, "beside.wav")], [[105]; 2]);
    assert_eq!(desk.tone(57, "--set osc1.wave=old").notes(), [105]);
}

#[test]
fn sampled_notes_and_fonts_are_imported_for_the_sampler_and_only_once() {
    let desk = Desk::new();
    desk.write("note.wav", wav(&sine(22_050, 220.0)));
    desk.write("packed.ogg", OGG);
    desk.write("font.sf2", Font::general().bytes());
    let said = desk.run("import note.wav packed.ogg font.sf2").ok().out;
    assert!(said.matches("a sampled note, A4; imported").count() == 2 && said.contains("3 presets"), "{said}");
    assert_eq!(desk.run("import note.wav packed.ogg font.sf2").ok().out.matches("already there").count(), 3);
    for name in ["note", "packed", "font"] {
        assert_eq!(desk.tone(45, &format!("--set sample.file={name}")).between(0.0, 0.5).notes(), [45], "{name}");
    }
    assert!(!desk.path("home/wavetables").exists());
}

#[test]
fn a_tun_file_retunes_the_keys() {
    let desk = Desk::new();
    desk.write("t.tun", "; fifths\r\n[Exact Tuning]\r\nBaseFreq=100\r\nnote 1=701.955\r\nnote 2=1200\r\n");
    assert_near(cents(desk.tone(5, "--set osc1.wave=sine --tuning t.tun").hz(), 600.0), 0.0, 0.1);
    desk.run("render tone.mid -o x.wav --tuning t.tun --keymap k.kbm").refused("--keymap is for Scala scales");
    desk.write("bad.tun", "[Tuning]\nnote 1 = high");
    desk.run("render tone.mid -o x.wav --tuning bad.tun").refused("bad.tun: line 2: expected cents");
}
