//! Songs and their backings, through `render`, `export` and `import`.

use std::f64::consts::TAU;

use crate::common::assert_near;
use crate::common::command::{Desk, midi_file, read_wav};
use crate::common::measure::{Signal, cents, db};

const ZONE: &str = "[[song.scene.zone]]\npreset = 'init'\nset = { 'osc1.wave' = 'sine', 'amp.release' = 0.01 }\n";

/// The lines of a song, of its backing and of each track, and then those of each scene.
pub fn song(own: &str, backing: &str, tracks: &[&str], scenes: &[&str]) -> String {
    let tracks = tracks.iter().map(|lines| format!("[[song.backing.track]]\n{lines}\n"));
    let scenes = scenes.iter().map(|lines| format!("[[song.scene]]\n{lines}\n{ZONE}"));
    std::iter::once(format!("[[song]]\n{own}\n[song.backing]\n{backing}\n")).chain(tracks).chain(scenes).collect()
}

pub fn write_wave(desk: &Desk, name: &str, rate: u32, seconds: f64, wave: impl Fn(f64) -> f64) {
    let spec = hound::WavSpec {
        channels: 1,
        sample_rate: rate,
        bits_per_sample: 32,
        sample_format: hound::SampleFormat::Float,
    };
    let mut writer = hound::WavWriter::create(desk.path(name), spec).unwrap();
    (0..(seconds * f64::from(rate)) as u32)
        .for_each(|frame| writer.write_sample(wave(f64::from(frame) / f64::from(rate)) as f32).unwrap());
    writer.finalize().unwrap();
}

#[track_caller]
fn render(desk: &Desk, list: &str, options: &str) -> Signal {
    desk.write("set.toml", list);
    desk.run(&format!("render -o out.wav --set-list set.toml --backing {options}")).ok();
    read_wav(&desk.path("out.wav"))
}

fn onsets(take: &Signal, threshold: f64) -> Vec<f64> {
    take.bursts(threshold, take.rate as usize / 20).iter().map(|&(start, _)| start as f64 / take.rate).collect()
}

/// A short knock on each beat from `first` on.
fn knocks(first: f64, beat: f64) -> impl Fn(f64) -> f64 {
    move |time| {
        if time < first {
            0.0
        } else {
            0.3 * (-300.0 * ((time - first) % beat)).exp() * (TAU * 1500.0 * ((time - first) % beat)).sin()
        }
    }
}

#[test]
fn a_plain_backing_is_untouched_and_stems_have_their_levels() {
    let desk = Desk::new();
    write_wave(&desk, "a.wav", 48_000, 1.0, |time| 0.4 * (TAU * 9000.0 * time * time).cos());
    write_wave(&desk, "b.wav", 44_100, 2.0, |time| 0.2 * (TAU * 500.0 * time).sin());
    let source = Vec::from_iter(
        hound::WavReader::open(desk.path("a.wav"))
            .unwrap()
            .into_samples::<f32>()
            .map(|sample| f64::from(sample.unwrap())),
    );
    assert_eq!(render(&desk, &song("", "", &["file = 'a.wav'"], &[""]), "").samples[..48_000], source);
    let stems = render(
        &desk,
        &song("", "", &["file = 'a.wav'\nmute = true", "file = 'b.wav'\nlevel = -6\noutput = '3+4'"], &[""]),
        "--tail 0",
    );
    assert_eq!(stems.samples.len(), 96_000);
    let spectrum = stems.between(0.2, 0.9).spectrum();
    assert_near(spectrum.level(500.0), db(0.2) - 6.0, 0.05);
    assert!(spectrum.worst_stray(|_| 500.0) < -90.0);
}

#[test]
fn every_format_has_the_beat_where_its_source_had() {
    let desk = Desk::new();
    for name in ["tagged.mp3", "bare.mp3", "aac.m4a", "alac.m4a", "lossless.flac", "vorbis.ogg"] {
        let file = format!("file = '{}/tests/fixtures/beat/{name}'", env!("CARGO_MANIFEST_DIR"));
        let found = onsets(&render(&desk, &song("", "", &[&file], &[""]), ""), 0.2);
        assert!(found.len() == 1 && (found[0] - 0.5).abs() < 0.0005, "{name}: {found:?}");
    }
}

#[test]
fn the_click_counts_in_stays_with_the_track_and_changes_nothing_else() {
    let (desk, beat) = (Desk::new(), 60.0 / 97.3);
    write_wave(&desk, "a.wav", 11_025, 240.0, knocks(0.42, beat));
    let list = song(
        "tempo = 97.3\nbeats = 3\nclick_level = -6",
        "first_beat = 0.42\ncount_in = 2",
        &["file = 'a.wav'"],
        &[""],
    );
    let plain = render(&desk, &list, "--rate 16000 --tail 0");
    let click = render(&desk, &list, "--rate 16000 --tail 0 --click --block 77").minus(&plain);
    let (beats, clicks) = (onsets(&plain, 0.1), onsets(&click, 0.01));
    assert_eq!((clicks.len(), beats.len()), (395, 389));
    assert!(clicks[0] < 0.001 && beats.iter().zip(&clicks[6..]).all(|(beat, click)| (beat - click).abs() < 0.0005));
    let pitches = [0, 1, 2, 3].map(|place| click.between(clicks[place], clicks[place] + 0.02).hz() > 1500.0);
    assert_eq!(pitches, [true, false, false, true]);
    assert_near(db(click.peak()), -24.7, 0.7);
}

#[test]
fn a_lead_in_that_is_longer_than_the_count_in_begins_before_it() {
    let desk = Desk::new();
    write_wave(&desk, "a.wav", 48_000, 6.0, |_| 0.0);
    let take =
        render(&desk, &song("tempo = 120", "first_beat = 4.25\ncount_in = 1", &["file = 'a.wav'"], &[""]), "--click");
    assert_near(onsets(&take, 0.01)[0], 2.25, 0.001);
}

#[test]
fn the_click_follows_a_midi_files_tempo_and_metre_and_its_channels_can_be_muted() {
    let desk = Desk::new();
    // From its second bar on it is in 3/8, at half the tempo.
    let file: [(f64, &[u8]); 5] = [
        (0.0, &[0x90, 57, 99]),
        (0.0, &[0x91, 64, 99]),
        (2.0, &[0xff, 0x51, 3, 0x0f, 0x42, 0x40]),
        (2.0, &[0xff, 0x58, 4, 3, 3, 24, 8]),
        (3.2, &[0x80, 57, 0]),
    ];
    desk.write("a.mid", midi_file(&file));
    let list = |level: i8| {
        song(
            "transpose = 5",
            "transpose = 2\nspeed = '50%'",
            &[&format!("file = 'a.mid'\nmute_channels = [2]\nlevel = {level}")],
            &[""],
        )
    };
    let plain = render(&desk, &list(0), "--tail 0");
    assert_eq!(plain.between(1.0, 2.0).notes(), [59]);
    assert_near(render(&desk, &list(-10), "--tail 0").rms_db(), plain.rms_db() - 10.0, 0.05);
    let click = render(&desk, &list(0), "--tail 0 --click").minus(&plain);
    let accent = |&time: &f64| ((1000.0 * time).round(), click.between(time, time + 0.02).hz() > 1500.0);
    let accents = [true, false, false, false, true, false, false, true, false];
    assert_eq!(
        Vec::from_iter(onsets(&click, 0.01).iter().map(accent)),
        Vec::from_iter((0..).map(|beat| 1000.0 * f64::from(beat)).zip(accents))
    );
}

#[test]
fn speed_keeps_the_pitch_and_transposition_the_time() {
    let desk = Desk::new();
    let chord = [200.0, 311.0, 1234.0, 5000.0];
    write_wave(&desk, "tones.wav", 44_100, 2.0, |time| chord.iter().map(|hz| 0.1 * (TAU * hz * time).sin()).sum());
    write_wave(&desk, "beats.wav", 44_100, 3.0, |time| knocks(0.3, 0.4)(time) + 0.02 * (TAU * 110.0 * time).sin());
    for (speed, semitones) in [(0.5, 0), (0.9, -2), (1.25, -6), (1.0, 6), (0.5, 6)] {
        let played = |file: &str| {
            render(&desk, &song("", &format!("speed = {speed}\ntranspose = {semitones}"), &[file], &[""]), "--tail 0")
        };
        let tones = played("file = 'tones.wav'");
        assert_near(tones.seconds(), 2.0 / speed, 0.001);
        let spectrum = tones.between(0.3, 1.3).spectrum();
        for hz in chord.map(|hz| hz * (f64::from(semitones) / 12.0).exp2()) {
            let (found, level) = spectrum.strongest(0.9 * hz, 1.1 * hz);
            assert!(
                cents(found, hz).abs() < 1.0 && (level + 20.0).abs() < 1.0,
                "{speed} {semitones}: {found} Hz at {level} dB for {hz}"
            );
        }
        let beats = onsets(&played("file = 'beats.wav'"), 0.1);
        let is_on_time = |(found, beat): (&f64, u8)| (found - (0.3 + 0.4 * f64::from(beat)) / speed).abs() < 0.005;
        assert!(beats.len() == 7 && beats.iter().zip(0..).all(is_on_time), "{speed} {semitones}: {beats:?}");
    }
}

#[test]
fn the_track_enters_a_scene_exactly_at_its_bar_and_a_song_is_found_by_number_or_name() {
    let desk = Desk::new();
    write_wave(&desk, "a.wav", 48_000, 1.0, |_| 0.0);
    write_wave(&desk, "b.wav", 48_000, 3.0, |_| 0.0);
    let second = song(
        "name = 'Late Train'\ntempo = 120\ntranspose = 1",
        "",
        &["file = 'b.wav'"],
        &["", "bar = 2\ntranspose = 7"],
    );
    let list = song("", "", &["file = 'a.wav'"], &[""]) + &second;
    desk.write("in.mid", midi_file(&[(1.9995, &[0x90, 50, 99]), (2.0, &[0x90, 70, 99]), (2.8, &[0xb0, 123, 0])]));
    let take = render(&desk, &list, "in.mid --song 2 --tail 0");
    assert_eq!((take.between(2.1, 2.7).notes(), take.seconds()), (vec![51, 77], 3.0));
    desk.write("set.toml", list.replace("Late Train", "Outro"));
    desk.run("render in.mid -o named.wav --set-list set.toml --backing --song outro --tail 0").ok();
    assert_eq!(read_wav(&desk.path("named.wav")), take);
    desk.run("render in.mid -o no.wav --set-list set.toml --song 3").refused("has 2 songs");
    desk.run("render in.mid -o no.wav --set-list set.toml --song Outr").refused("did you mean \"Outro\"");
}

#[test]
fn an_arpeggio_steps_on_the_songs_beats_at_its_speed() {
    let desk = Desk::new();
    write_wave(&desk, "a.wav", 48_000, 4.0, |_| 0.0);
    let arp = "'arp.mode' = 'up', 'arp.rate' = '1/4', 'arp.gate' = 0.2, 'osc1.wave'";
    let list = song("tempo = 100", "first_beat = 0.25\nspeed = '125%'", &["file = 'a.wav'"], &[""])
        .replace("'osc1.wave'", arp);
    desk.write("in.mid", midi_file(&[(0.5, &[0x90, 84, 99]), (3.0, &[0x80, 84, 0])]));
    let steps = onsets(&render(&desk, &list, "in.mid"), 0.001);
    let off_beat = |time: &f64| ((time - 0.2) / 0.48 - ((time - 0.2) / 0.48).round()).abs() * 0.48;
    assert!(steps.len() >= 5 && steps[1..].iter().map(off_beat).all(|error| error < 0.001), "{steps:?}");
}

#[test]
fn a_damaged_file_plays_what_it_can_and_another_format_is_refused_by_its_name() {
    let desk = Desk::new();
    write_wave(&desk, "a.wav", 48_000, 4.0, |time| 0.1 * (TAU * 440.0 * time).sin());
    desk.write("cut.wav", &std::fs::read(desk.path("a.wav")).unwrap()[..400_000]);
    let run = |file: &str| {
        desk.write("set.toml", song("", "", &[&format!("file = '{file}'")], &[""]));
        desk.run("render -o out.wav --set-list set.toml --backing")
    };
    assert!(run("cut.wav").ok().err.contains("cut.wav: it is cut short at 0:02"));
    assert_eq!(read_wav(&desk.path("out.wav")).between(1.0, 2.0).notes(), [69]);
    for (bytes, name) in
        [(&b"\x30\x26\xb2\x75 more"[..], "WMA"), (b"OggS....OpusHead", "Opus"), (b"caff....", "CAF"), (b"", "empty")]
    {
        desk.write("other.mp3", bytes);
        run("other.mp3").refused(name);
    }
    run("gone.mp3").refused("gone.mp3 is missing");
    desk.run("render -o out.wav --set-list demo --backing").refused("this song has no backing file");
}

#[test]
fn an_export_takes_charts_and_stems_along() {
    let (desk, other) = (Desk::new(), Desk::new());
    write_wave(&desk, "low.wav", 48_000, 1.0, |time| 0.1 * (TAU * 220.0 * time).sin());
    write_wave(&desk, "high.wav", 48_000, 1.0, |time| 0.1 * (TAU * 880.0 * time).sin());
    desk.write("words.cho", "[C]Row");
    let take = render(
        &desk,
        &song("chart = 'words.cho'", "", &["file = 'low.wav'", "file = 'high.wav'\nlevel = -3"], &[""]),
        "",
    );
    desk.run("render -o low.wav --set-list set.toml --backing").refused("backing file");
    desk.run("export set.toml -o set.keywave").ok();
    other.write("set.keywave", std::fs::read(desk.path("set.keywave")).unwrap());
    other.run("import set.keywave").ok();
    other.run("render -o out.wav --set-list set --backing").ok();
    assert_eq!(read_wav(&other.path("out.wav")), take);
    assert!(other.read("home/set-lists/set.toml").contains("chart = \"set.files/words.cho\""));
    assert_eq!(other.read("home/set-lists/set.files/words.cho"), "[C]Row");
}
