//! No cut or mangled file may make a parser panic or hang.

use std::io::Cursor;
use std::sync::Arc;

use proptest::prelude::*;
use proptest::sample::Index;
use proptest::test_runner::{Config, RngSeed, TestRunner};

use super::*;
use crate::engine::samples::{Clip, Mapping, Multisample, Samples, Track};
use crate::engine::{Channel, Engine, Event, Sound};

/// Runs `survives` on seeded mutations of a good file, and checks that they reach both outcomes.
fn mangle(good: &[u8], survives: impl Fn(&[u8]) -> bool) {
    assert!(survives(good));
    let config = Config { cases: 1500, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Config::default() };
    let byte = prop_oneof![any::<u8>(), Just(0), Just(0xff), Just(0x7f), b'0'..=b'9', Just(b'\n')];
    let edits = prop::collection::vec((any::<Index>(), byte, 0..3), 0..5);
    let outcomes = [std::cell::Cell::new(0), std::cell::Cell::new(0)];
    let mutate = |(edits, cut): (Vec<(Index, u8, i32)>, Option<Index>)| {
        let mut bytes = good.to_vec();
        for (place, byte, kind) in edits {
            let place = place.index(bytes.len());
            match kind {
                0 => bytes[place] = byte,
                1 => bytes.insert(place, byte),
                _ => _ = bytes.remove(place),
            }
        }
        bytes.truncate(cut.map_or(usize::MAX, |cut| cut.index(bytes.len())));
        outcomes[usize::from(survives(&bytes))].update(|count| count + 1);
        Ok(())
    };
    TestRunner::new(config).run(&(edits, prop::option::weighted(0.3, any::<Index>())), mutate).unwrap();
    assert!(outcomes.iter().all(|count| count.get() > 50), "{outcomes:?}");
}

#[test]
fn presets() {
    let good = b"format = 1\nname = \"A\"\n[osc1]\nharmonics = [[1, 1], [3, 0.5]]\n[filter]\ncutoff = 2kHz\n[second]\nsplit = 'C#3'\n";
    mangle(good, |bytes| preset::parse(bytes).is_ok());
}

#[test]
fn settings() {
    let changed = settings::Settings { theme: Some("x".into()), ..Default::default() };
    mangle(include_bytes!("../../tests/fixtures/settings-format-1.toml"), |bytes| {
        let Ok(text) = settings::update(bytes, &settings::Settings::default(), &changed) else { return false };
        let parsed = settings::parse(text.as_bytes()).unwrap();
        assert_eq!(parsed.value.theme, changed.theme, "{text}");
        parsed.warnings.is_empty()
    });
}

#[test]
fn set_lists() {
    mangle(include_bytes!("../../set-lists/demo.toml"), |bytes| {
        let Ok(parsed) = set_list::parse(bytes) else { return false };
        let text = set_list::write(&parsed.value);
        assert_eq!(set_list::parse(text.as_bytes()).map(|again| set_list::write(&again.value)), Ok(text));
        true
    });
}

#[test]
fn charts() {
    mangle(
        b"{key: G}\n{soc}\n[G/B]Row \xc3\xa9[Am]\n{eoc}\n{chorus}\nVerse 1: C (x2)\n\tD7  Bb\nthe boat\n",
        |bytes| {
            chart::parse(bytes)
                .map(|chart| (chart.transposition(3).apply("Am7/G"), chart.section("verse 1", 1)))
                .is_ok()
        },
    );
}

#[test]
fn themes() {
    mangle(b"name = 'a'\n[colours]\ntext = '#102030'\ndim = 'bright-red'\n", |bytes| {
        theme::parse(bytes, &theme::Theme::default()).is_ok_and(|parsed| parsed.warnings.is_empty())
    });
}

#[test]
fn scales_and_keymaps() {
    let scale = b"! a\nabout\n3\n100.5\n3/2\n2\n";
    mangle(scale, |bytes| {
        scala::parse_scale(bytes).and_then(|scale| scala::tuning(&scale, &scala::Keymap::default())).is_ok()
    });
    let keymap = b"3\n0\n127\n60\n60\n440.0\n12\n0\nx\n7\n";
    mangle(keymap, |bytes| {
        scala::parse_keymap(bytes).and_then(|keymap| scala::tuning(&scala::Scale::default(), &keymap)).is_ok()
    });
}

#[test]
fn wavetables() {
    let loads = |bytes: &[u8]| wavetable::parse(bytes, None).map(wavetable::Frames::into_table).is_ok();
    mangle(&wavetable::tests::tagged(16, b"clm ", b"<!>0008 00"), loads);
    mangle(
        &wavetable::tests::tagged(16, b"smpl", &[0, 0, 0, 0, 0, 0, 0, 1, 0, 0, 0, 2, 9].map(u32::to_le_bytes).concat()),
        loads,
    );
    mangle(&wavetable::tests::surge_file(4, 2, 4, b"0123456789abcdef"), loads);
}

#[test]
fn flac_and_aiff() {
    let loads = |bytes: &[u8]| wavetable::parse(bytes, None).is_ok();
    mangle(&audio::tests::aiff(aifc::SampleFormat::I16, 2, Some((4, 20))), loads);
    mangle(&audio::tests::flac(2, 32, 1), loads);
    // A checksum would turn away nearly every change to a frame, so here it is put right.
    mangle(&audio::tests::flac(2, 32, 1), |bytes| loads(&audio::tests::with_checksum(bytes)));
}

#[test]
fn vital_tables() {
    for component in wavetable::vital::tests::small_components() {
        mangle(&wavetable::vital::tests::table(&[component]), |bytes| wavetable::parse(bytes, None).is_ok());
    }
}

#[test]
fn archives() {
    mangle(&archive::tests::zipped(&b"some text, some text".repeat(9)), |bytes| {
        archive::tests::first(bytes, 1 << 20).is_ok()
    });
}

#[test]
fn tun_files() {
    mangle(b"[Tuning]\nnote 0=1\n[Exact Tuning]\nBaseFreq=9.5\nnote 12=1200.5\n", |bytes| tun::parse(bytes).is_ok());
    let formulas = b"[Functional Tuning]\nInitEqual=(9,44)\nnote 2=\"#>-2 *3/2 %5 +=1 ~99\"\nnote 6=\"!40\"\n\
                     [Mapping]\nLoopSize=12\nKeyboard 1=-3";
    mangle(formulas, |bytes| tun::parse(bytes).is_ok());
}

#[test]
fn midi_files() {
    let track = [
        0, 0xff, 0x51, 3, 7, 0xa1, 0x20, 0, 0xb0, 101, 0, 0, 100, 6, 0, 6, 9, 0, 0x91, 60, 100, 0x81, 0, 0xe1, 0, 9, 9,
        0x81, 60, 0,
    ];
    let good = midi_file::tests::file(1, [0, 96], &[&track, &track]);
    mangle(&good, |bytes| midi_file::parse(bytes, midi_file::Options::default()).is_ok());
}

/// Whatever a reader lets through must be safe on the audio thread too.
fn play(mapping: Mapping, clips: Vec<Option<Arc<Clip>>>) {
    let mut sound = Sound::from_toml("instrument.kind = 'sample'").unwrap();
    let programs = vec![(0, Arc::new(Multisample::new(mapping, clips)))];
    sound.tables.samples = Arc::new(Samples::new(programs, false, Vec::new()));
    let (mut synth, channel, mut frames) = (Engine::new(&sound, 8000).unwrap(), Channel::new(0), [[0.0; 2]; 96]);
    for note in [0, 60, 127] {
        for event in [Event::NoteOn { channel, note, velocity: 0.7 }, Event::NoteOff { channel, note }] {
            synth.send(event);
            synth.render(&mut frames);
            assert!(frames.as_flattened().iter().all(|sample| sample.is_finite()));
        }
    }
}

#[test]
fn soundfonts() {
    mangle(&soundfont::tests::font(), |bytes| {
        let Ok(font) = soundfont::SoundFont::open(&mut Cursor::new(bytes)) else { return false };
        let Ok((mapping, samples)) = font.mapping(&font.presets[0]) else { return false };
        play(
            mapping,
            samples.iter().map(|&sample| font.clip(&mut Cursor::new(bytes), sample).ok().map(Arc::new)).collect(),
        );
        true
    });
}

#[test]
fn sfz_files() {
    let good =
        b"#define $A 12\n#include \"b\"\n<curve> curve_index=9 v064=1 <group> seq_length=2 off_by=1 group=1 tune=$A
        <region> sample=a key=c4 hikey=127 offset=3 end=50 loop_start=9 loop_end=20 cutoff=900 resonance=9 delay=0.001
        <region> sample=a trigger=release pitch_keytrack=1200 pan_oncc9=50 pan_curvecc9=9 xfin_lovel=1 xfin_hivel=99";
    let clip = Arc::new(Clip {
        tracks: vec![Track::Short(vec![900; 64])],
        rate: 44_100,
        root: None,
        rest: None,
        looped: None,
    });
    mangle(good, |bytes| {
        let mut include = |name: &str| if name == "b" { Ok(b"<global> volume=3".to_vec()) } else { Ok(bytes.to_vec()) };
        let Ok(parsed) = sfz::Sfz::read(bytes, &mut include).and_then(|text| text.mapping(None)) else { return false };
        play(parsed.value.0, vec![Some(clip.clone())]);
        parsed.warnings.is_empty()
    });
}

#[test]
fn ogg_files() {
    mangle(include_bytes!("../../tests/fixtures/a440.ogg"), |bytes| sample::parse(bytes).is_ok());
}
