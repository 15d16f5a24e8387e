//! The transport in live play, with no thread but this one, and under the allocation guard.

use std::sync::{Arc, Mutex};

use tempfile::TempDir;

use super::*;
use crate::devices::audio::conductor::Steering;
use crate::devices::audio::{ConductorEvent, Cue, Motion};
use crate::engine::transport::ClockMessage;
use crate::formats::set_list;
use crate::library::scenes::{Loaded, Resolver};
use crate::library::sounds::Sounds;
use crate::library::tracks::Feeder;
use crate::library::{Folder, catalog};

/// A conductor whose disk is read only when it is told to be.
pub struct Baton {
    pub steering: Steering,
    feeders: Arc<Mutex<Vec<Feeder>>>,
}

impl Baton {
    pub fn new(link: &Link, tell: impl Fn(ConductorEvent) + Send + Sync + 'static) -> Self {
        let feeders = Arc::<Mutex<Vec<Feeder>>>::default();
        let shared = feeders.clone();
        let feeding = Box::new(move |feeder| shared.lock().unwrap().push(feeder));
        Self { steering: Steering::new(link, feeding, mpsc::channel().0, Arc::new(tell)), feeders }
    }

    pub fn feed(&self) {
        self.feeders.lock().unwrap().retain_mut(|feeder| {
            while feeder.fill() {}
            !feeder.is_done()
        });
    }
}

/// The file's level says how far it has played.
const RISE_PER_SECOND: f32 = 0.05;

const ZONE: &str = "[[song.scene.zone]]\npreset = 'init'\n";

/// Bars of one second, with scenes at bars 1, 3 and 5 and the end after bar 8. Then a song with no file.
fn songs(backing: &str, track: &str) -> String {
    let scenes = ["", "bar = 3", "bar = 5"].map(|bar| format!("[[song.scene]]\n{bar}\n{ZONE}")).concat();
    format!(
        "[[song]]\ntempo = 240\n[song.backing]\n{backing}\n[[song.backing.track]]\nfile = 'ramp.wav'\n{track}\n{scenes}[[song]]\n[[song.scene]]\n{ZONE}"
    )
}

struct Stage {
    bench: Bench,
    baton: Baton,
    events: mpsc::Receiver<ConductorEvent>,
    root: TempDir,
    has_disk: bool,
}

impl Stage {
    fn new(list: &str) -> Self {
        let (root, bench, (sender, events)) = (TempDir::new().unwrap(), Bench::new(&[]), mpsc::channel());
        let spec = hound::WavSpec {
            channels: 1,
            sample_rate: 48_000,
            bits_per_sample: 32,
            sample_format: hound::SampleFormat::Float,
        };
        let mut writer = hound::WavWriter::create(root.path().join("ramp.wav"), spec).unwrap();
        (0..8 * 48_000)
            .try_for_each(|frame| writer.write_sample(RISE_PER_SECOND * frame as f32 / 48_000.0))
            .and_then(|()| writer.finalize())
            .unwrap();
        let stage = Self {
            baton: Baton::new(&bench.link, move |event| _ = sender.send(event)),
            bench,
            events,
            root,
            has_disk: true,
        };
        stage.load(list);
        stage.bench.link.enter(stage.bench.link.take_ticket(), stage.bench.now, 0);
        stage
    }

    fn load(&self, list: &str) {
        let (folder, mut missing) = (Folder::at(self.root.path()), Vec::new());
        let resolver = Resolver { folder: &folder, catalog: &catalog::scan(&folder), base: Some(self.root.path()) };
        let plan = resolver.plan(&set_list::parse(list.as_bytes()).unwrap().value);
        let (scenes, _) = Loaded::default().arrange_live(&mut Sounds::new(&folder), &plan, &mut missing);
        assert_eq!(missing, []);
        self.bench.link.set_scenes(self.bench.link.latest_ticket(), scenes, true);
    }

    fn cue(&mut self, cue: Cue) -> &mut Self {
        self.baton.steering.obey(cue);
        self
    }

    /// For each frame, the seconds of the file that are heard.
    fn wait(&mut self, seconds: f32) -> Vec<f32> {
        let mut heard = Vec::new();
        for _ in 0..(seconds * 500.0).round() as usize {
            if self.has_disk {
                self.baton.feed();
            }
            heard.extend(self.bench.run(1).iter().map(|level| level / RISE_PER_SECOND));
            self.baton.steering.poll();
        }
        heard
    }

    /// Checks where the file is after some time, to a few milliseconds.
    #[track_caller]
    fn expect(&mut self, after: f32, seconds: f32) -> &mut Self {
        let heard = self.wait(after).pop().unwrap();
        assert!((heard - seconds).abs() < 0.006, "at {heard} s");
        self
    }

    fn entered(&self) -> Vec<usize> {
        self.events
            .try_iter()
            .filter_map(|event| if let ConductorEvent::Entered(entered) = event { Some(entered.scene) } else { None })
            .collect()
    }

    fn motion(&self) -> Motion {
        self.baton.steering.status().motion
    }
}

fn largest_step(heard: &[f32]) -> f32 {
    heard.windows(2).map(|pair| (pair[1] - pair[0]).abs()).fold(0.0, f32::max)
}

#[test]
fn a_song_counts_in_enters_its_scenes_and_ends_with_its_file() {
    let mut stage = Stage::new(&songs("count_in = 1", ""));
    let count_in = stage.cue(Cue::Start).wait(1.0);
    assert_eq!(count_in.chunks(6000).map(|eighth| peak(eighth) > 0.5).filter(|&clicks| clicks).count(), 4);
    assert_eq!((stage.expect(1.99, 1.99).entered(), stage.bench.link.playing_scene()), (vec![], Some(0)));
    assert_eq!((stage.expect(0.02, 2.01).entered(), stage.bench.link.playing_scene()), (vec![1], Some(1)));
    assert_eq!((stage.expect(6.1, 0.0).entered(), stage.motion()), (vec![2], Motion::Stopped));
    assert_eq!(stage.cue(Cue::StartOrStop).expect(1.5, 0.5).entered(), [0]);
}

#[test]
fn it_pauses_and_steps_by_bars_and_scenes_with_no_crack() {
    let mut stage = Stage::new(&songs("", ""));
    stage
        .cue(Cue::PlayOrPause)
        .expect(1.3, 1.3)
        .cue(Cue::PlayOrPause)
        .expect(0.5, 0.0)
        .cue(Cue::PlayOrPause)
        .expect(0.2, 1.5);
    let heard = stage.cue(Cue::Bars(1)).cue(Cue::Bars(1)).cue(Cue::Bars(1)).wait(0.4);
    assert!((heard[heard.len() - 1] - 4.9).abs() < 0.006 && largest_step(&heard) < 0.005 && heard.is_sorted());
    assert_eq!(stage.entered(), [1, 2]);
    stage
        .cue(Cue::Sections(-1))
        .expect(0.1, 2.1)
        .cue(Cue::Sections(1))
        .expect(2.5, 6.5)
        .cue(Cue::Sections(-1))
        .expect(0.1, 4.1);
    stage.cue(Cue::Rewind).expect(0.1, 0.1).cue(Cue::Stop).cue(Cue::Sections(1)).cue(Cue::Bars(1)).expect(0.1, 0.0);
    assert_eq!(stage.cue(Cue::PlayOrPause).expect(0.1, 3.1).entered(), [1, 2, 0, 1]);
}

#[test]
fn a_loop_goes_round_with_no_gap_and_no_drift_until_it_is_ended() {
    let mut stage = Stage::new(&songs("", ""));
    let heard = stage.cue(Cue::Start).expect(2.5, 2.5).cue(Cue::LoopSection).wait(20.0);
    assert!(largest_step(&heard) < 0.01 && heard.iter().all(|seconds| (1.99..4.0).contains(seconds)));
    assert_eq!(stage.expect(0.1, 2.6).entered(), [1]);
    stage
        .cue(Cue::LoopSection)
        .expect(0.42, 3.02)
        .cue(Cue::Mark)
        .expect(2.0, 5.02)
        .cue(Cue::Mark)
        .expect(0.5, 3.52)
        .expect(2.0, 3.52);
    assert_eq!(stage.cue(Cue::Mark).expect(2.0, 5.52).entered(), [2, 1, 2, 1, 2]);
}

#[test]
fn an_edit_takes_over_in_time_and_another_song_stops_it() {
    let mut stage = Stage::new(&songs("", ""));
    stage.cue(Cue::Start).expect(1.85, 1.85).load(&songs("first_beat = 0.01", "level = -6.0206"));
    let heard = stage.wait(1.15);
    assert!((heard[heard.len() - 1] - 1.5).abs() < 0.003 && largest_step(&heard) < 0.005);
    assert_eq!(stage.entered(), [1]);
    stage.bench.link.step(stage.bench.now, -1);
    assert_eq!(stage.expect(1.2, 2.1).entered(), [2]);
    assert_eq!(stage.bench.link.step_song(stage.bench.now, 1).map(|entered| entered.scene), Some(3));
    assert_eq!(stage.expect(0.1, 0.0).motion(), Motion::Stopped);
    assert_eq!(stage.bench.link.step_song(stage.bench.now, -1).map(|entered| entered.scene), Some(0));
}

#[test]
fn stopping_it_leaves_the_keys_and_silence_only_pauses_it() {
    let mut stage = Stage::new(&songs("", ""));
    stage.cue(Cue::Start).bench.play(on(60));
    stage.wait(0.1);
    assert_eq!(stage.cue(Cue::Stop).bench.status().voices, 1);
    stage.cue(Cue::Start).wait(1.0);
    stage.bench.play(Event::Silence);
    assert_eq!(stage.expect(0.5, 0.0).motion(), Motion::Paused);
    stage.cue(Cue::PlayOrPause).expect(0.5, 1.5).bench.link.set_master(MasterSetting::Backing, -20.0);
    stage.expect(0.5, 0.2);
}

#[test]
fn a_disk_that_stalls_leaves_a_gap_and_the_track_comes_back_in_time() {
    let mut stage = Stage::new(&songs("", ""));
    stage.cue(Cue::Start).expect(1.0, 1.0).has_disk = false;
    stage.expect(2.5, 3.5).expect(1.5, 0.0).has_disk = true;
    stage.expect(0.5, 5.5);
    assert!(
        stage.events.try_iter().any(|event| matches!(event, ConductorEvent::Trouble(why) if why.contains("too slow")))
    );
}

#[test]
fn a_new_engine_takes_it_up_where_it_was() {
    let mut stage = Stage::new(&songs("", ""));
    stage.cue(Cue::Start).expect(1.5, 1.5);
    stage.bench.callback = stage.bench.link.attach(48_000);
    assert_eq!(stage.expect(1.0, 2.498).entered(), [1]);
}

#[test]
fn a_stem_has_its_own_output_and_never_reaches_one_that_it_was_not_meant_for() {
    let mut stage = Stage::new(&songs("", "output = '3+4'"));
    stage.cue(Cue::Start).expect(1.0, 0.0);
    let mut out = [[0.0f32; 6]; BUFFER];
    assert_no_alloc(|| stage.bench.callback.fill(out.as_flattened_mut(), 6, stage.bench.now + PERIOD));
    assert_eq!(out[BUFFER - 1].map(|level| (level / RISE_PER_SECOND).round()), [0.0, 0.0, 1.0, 1.0, 0.0, 0.0]);
}

#[test]
fn the_file_of_a_scene_of_format_1_plays_on_through_other_songs_to_its_end() {
    let zone = "[[scene.zone]]\npreset = 'init'";
    let mut stage = Stage::new(&format!("[[scene]]\nbacking = 'ramp.wav'\n{zone}\n[[scene]]\ntempo = 77\n{zone}"));
    stage.cue(Cue::StartOrStop).expect(1.0, 1.0);
    stage.bench.link.step(stage.bench.now, 1);
    stage.cue(Cue::Start).expect(1.0, 2.0);
    assert_eq!(stage.bench.status().bpm, 77.0);
    assert_eq!(stage.expect(6.0, 0.0).motion(), Motion::Stopped);
}

#[test]
fn a_midi_clock_is_started_on_bar_1_moved_with_the_song_and_stopped() {
    let mut stage = Stage::new(&songs("count_in = 1", ""));
    let mut messages = Vec::new();
    for (cue, seconds) in [(Cue::Start, 1.5), (Cue::Sections(1), 0.5), (Cue::Stop, 0.1)] {
        stage.cue(cue).wait(seconds);
        messages.extend(std::iter::from_fn(|| stage.bench.link.take_clock_message()).map(|(_, message)| message));
    }
    let runs = Vec::from_iter(messages.chunk_by(PartialEq::eq).map(|run| (run[0], run.len())));
    let (pulse, stop) = (ClockMessage::Pulse, (ClockMessage::Stop, 1));
    assert_eq!(
        runs[..7],
        [
            (pulse, 96),
            (ClockMessage::Start, 1),
            (pulse, 48),
            stop,
            (ClockMessage::ContinueAt(32), 1),
            (pulse, 48),
            stop
        ]
    );
}
