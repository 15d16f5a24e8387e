//! Streaming, with the disk's thread played by hand.

use std::fs;

use tempfile::TempDir;

use super::preloader::{Preloader, Spare};
use super::source::Source;
use super::*;
use crate::engine::samples::PAGE;
use crate::engine::{Channel, Engine, Event, Sound};
use crate::formats::audio::{Layout, tests::long_flac};
use crate::formats::riff;
use crate::patch::Patch;

const RATE: u32 = 48_000;

/// A stereo WAV file of 19 MB, which holds a 100 Hz sine, as an instrument that plays it on middle C.
fn long_sine(root: &TempDir) -> (SampleStore, Engine) {
    let cycle = (0..480).flat_map(|i| [((std::f32::consts::TAU * i as f32 / 480.0).sin() * 16_000.0) as i16; 2]);
    let data = Vec::from_iter(cycle.flat_map(i16::to_le_bytes)).repeat(10_000);
    let format = [&[1, 0, 2, 0][..], &RATE.to_le_bytes(), &(4 * RATE).to_le_bytes(), &[4, 0, 16, 0]].concat();
    fs::write(root.path().join("a.wav"), riff::write(*b"WAVE", &[(b"fmt ", &format), (b"data", &data)])).unwrap();
    fs::write(root.path().join("a.sfz"), "<region> sample=a.wav").unwrap();
    let (mut store, mut patch, mut tables) =
        (SampleStore::default(), Patch::default(), Sound::factory("init").unwrap().tables);
    store.stream(false);
    patch.set(crate::patch::Instrument::Kind.into(), "sample").unwrap();
    tables.samples = Arc::new(store.load(&root.path().join("a.sfz"), "", &mut Vec::new()).unwrap());
    let mut engine = Engine::new(&Sound { patch, tables, second: None }, RATE).unwrap();
    engine.send(Event::NoteOn { channel: Channel::new(0), note: 60, velocity: 1.0 });
    (store, engine)
}

/// Two seconds of the left side. `between` is done after every 10 ms.
fn listen(engine: &mut Engine, between: impl Fn()) -> Vec<f32> {
    let mut frames = vec![[0.0; 2]; 2 * RATE as usize];
    for block in frames.chunks_mut(480) {
        assert_no_alloc::assert_no_alloc(|| engine.render(block));
        between();
    }
    assert_eq!(assert_no_alloc::violation_count(), 0);
    frames.into_iter().map(|frame| frame[0]).collect()
}

fn peak(samples: &[f32]) -> f32 {
    samples.iter().fold(0.0, |peak, sample| sample.abs().max(peak))
}

#[test]
fn a_note_plays_on_from_the_disk_and_fades_without_a_crack_when_that_is_late() {
    let root = TempDir::new().unwrap();
    let outcomes = [true, false].map(|is_served| {
        let (store, mut engine) = long_sine(&root);
        let shared = store.clips.streamer.as_ref().unwrap().shared();
        let heard = listen(&mut engine, || _ = is_served && shared.serve());
        let (level, steps) =
            (peak(&heard[4800..9600]), Vec::from_iter(heard[4800..].windows(2).map(|pair| pair[1] - pair[0])));
        assert!(level > 0.01 && peak(&steps) < 0.05 * level, "{level} {}", peak(&steps));
        ((peak(&heard[90_000..]) / level * 100.0).round() as u32, shared.late_notes())
    });
    assert_eq!(outcomes, [(100, Some(0)), (0, Some(1))]);
}

#[test]
fn samples_are_loaded_on_within_the_budget_and_then_need_no_disk() {
    let root = TempDir::new().unwrap();
    let (store, mut engine) = long_sine(&root);
    let (shared, mut preloader) = (store.clips.streamer.as_ref().unwrap().shared(), Preloader::default());
    let steps = [(19, (|| None) as Spare), (20, || Some(1 << 20)), (20, || None), (20, || None)]
        .map(|(budget, spare)| preloader.step(&shared, budget, spare))
        .map(|now| (now.megabytes, now.per_cent, now.is_loading));
    assert_eq!(steps, [(20, 0, false), (20, 0, false), (20, 0, true), (20, 100, false)]);
    fs::remove_file(root.path().join("a.wav")).unwrap();
    assert!(peak(&listen(&mut engine, || ())[90_000..]) > 0.01 && !shared.is_needed());
}

#[test]
fn a_file_that_goes_while_it_plays_is_named() {
    let root = TempDir::new().unwrap();
    let (store, mut engine) = long_sine(&root);
    fs::remove_file(root.path().join("a.wav")).unwrap();
    assert!(
        peak(&listen(&mut engine, || _ = store.clips.streamer.as_ref().unwrap().shared().serve())[90_000..]) < 1e-6
    );
    assert!(store.take_trouble().unwrap().contains("a.wav"));
}

#[test]
fn any_page_of_a_flac_file_is_as_in_the_whole() {
    let (root, bytes) = (TempDir::new().unwrap(), long_flac());
    let path = root.path().join("a.flac");
    fs::write(&path, &bytes).unwrap();
    let (whole, layout) = (sample::parse(&bytes).unwrap(), Layout::of(&mut fs::File::open(&path).unwrap()).unwrap());
    let source = Source { stamp: files::stamp(&path), path, layout };
    assert_eq!(source.start(usize::MAX).unwrap(), whole.tracks);
    let mut reader = source.open().unwrap();
    for page in [9, 2, 3, 12, 0] {
        let read = Vec::from_iter(source.page(&mut reader, page).unwrap().iter().map(|frame| frame[1]));
        let mut wanted = vec![0.0; PAGE.min(whole.frames() - page * PAGE)];
        whole.read(1, page * PAGE, &mut wanted);
        assert!(read == wanted, "page {page}");
    }
}
