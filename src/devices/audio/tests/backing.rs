//! A scene's backing file beside the player's own notes.

use super::*;
use crate::dsp::peak;
use crate::library::Folder;
use crate::library::sounds::Sounds;

fn bench() -> Bench {
    bench_of(|_| 0.25)
}

/// In the first of two scenes, whose backing is a second of a wave.
fn bench_of(wave: fn(f32) -> f32) -> Bench {
    let root = tempfile::TempDir::new().unwrap();
    let path = root.path().join("song.wav");
    let spec = hound::WavSpec {
        channels: 2,
        sample_rate: 48_000,
        bits_per_sample: 32,
        sample_format: hound::SampleFormat::Float,
    };
    let mut writer = hound::WavWriter::create(&path, spec).unwrap();
    (0..2 * 48_000)
        .try_for_each(|sample| writer.write_sample(wave((sample / 2) as f32 / 48_000.0)))
        .and_then(|()| writer.finalize())
        .unwrap();
    let backing = Sounds::new(&Folder::at(root.path())).scene_backing(&path, None).ok();
    let (mut bench, plain) = (Bench::new(&[]), Arrangement::from(&Sound::factory("init").unwrap()));
    bench.link.open_set(bench.now, vec![Arrangement { backing, ..plain.clone() }, plain]);
    assert_eq!(peak(&bench.run(20)), 0.0);
    bench
}

fn plays(bench: &mut Bench) -> bool {
    let level = bench.run(40).pop().unwrap();
    assert!(level.abs() < 1e-3 || (level - 0.25).abs() < 1e-3, "{level}");
    assert_eq!(bench.link.readings().file_seconds.is_some(), level > 0.1);
    level > 0.1
}

#[test]
fn it_plays_at_its_own_level_through_a_change_of_scene_and_to_its_end() {
    let mut bench = bench();
    assert!(bench.link.start_backing(bench.now) && plays(&mut bench));
    bench.link.step(bench.now, 1);
    assert!(!bench.link.start_backing(bench.now) && plays(&mut bench));
    bench.run(48_000 / BUFFER);
    assert!(!plays(&mut bench) && !bench.link.stop_backing(bench.now));
}

#[test]
fn stopping_it_leaves_the_keys_and_silence_stops_both() {
    let mut bench = bench();
    bench.link.start_backing(bench.now);
    bench.play(on(60));
    bench.run(20);
    assert!(bench.link.stop_backing(bench.now));
    assert_eq!((bench.status().voices, bench.link.readings().file_seconds), (1, None));
    bench.link.start_backing(bench.now);
    bench.run(20);
    bench.play(Event::Silence);
    assert!(!plays(&mut bench));
    assert!(bench.link.start_backing(bench.now) && plays(&mut bench));
    assert!(bench.link.start_backing(bench.now) && plays(&mut bench));
}

#[test]
fn its_level_leaves_that_of_the_keys() {
    let heard = |db: f32, with_backing: bool| {
        let mut bench = bench();
        bench.link.set_master(MasterSetting::Backing, db);
        if with_backing {
            bench.link.start_backing(bench.now);
        } else {
            bench.play(on(60));
        }
        peak(&bench.run(40)[20 * BUFFER..])
    };
    assert!((heard(-20.0, true) - 0.025).abs() < 1e-4);
    assert_eq!(heard(-20.0, false), heard(0.0, false));
}

#[test]
fn a_new_engine_takes_it_up_where_it_was() {
    let mut bench = bench_of(|seconds| 0.5 * seconds);
    bench.link.start_backing(bench.now);
    let before = bench.run(24_000 / BUFFER).pop().unwrap();
    bench.callback = bench.link.attach(48_000);
    let after = bench.run(4800 / BUFFER).pop().unwrap();
    assert!((before - 0.25).abs() < 0.003 && (after - 0.3).abs() < 0.003, "{before} became {after}");
}
