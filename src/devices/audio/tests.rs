use std::sync::mpsc;
use std::time::{Duration, Instant};

use assert_no_alloc::{assert_no_alloc, violation_count};

use super::callback::Callback;
use super::{Edit, Link};
use crate::dsp::{Frame, peak};
use crate::engine::{Arrangement, Backing, Channel, Control, Event, Port, Score, Sound, Status, Tuning};
use crate::formats::mappings::Target;
use crate::patch::MasterSetting;
use crate::patch::{Filter, Param};

const BUFFER: usize = 96;
const PERIOD: Duration = Duration::from_millis(2);

/// A device that calls back exactly on time, by a clock of its own.
pub struct Bench {
    pub link: Link,
    pub now: Instant,
    callback: Box<Callback>,
}

impl Bench {
    pub fn new(settings: &[(&str, &str)]) -> Self {
        Self::with_score(settings, None)
    }

    fn with_score(settings: &[(&str, &str)], score: Option<Score>) -> Self {
        let mut sound = Sound::factory("init").unwrap();
        settings.iter().for_each(|(id, value)| sound.set(id, value).unwrap());
        let link = Link::new(&sound, &Tuning::default(), score.map(|score| Backing::of_notes(score, None)));
        // Far enough ahead that whatever is stamped with the real time is already due.
        Self { callback: link.attach(48_000), link, now: Instant::now() + Duration::from_secs(3600) }
    }

    /// Runs callbacks under the allocation guard, and returns the left channel.
    pub fn run(&mut self, callbacks: usize) -> Vec<f32> {
        let mut out = vec![[0.0; 2]; callbacks * BUFFER];
        for buffer in out.chunks_mut(BUFFER) {
            self.now += PERIOD;
            assert_no_alloc(|| self.callback.fill(buffer.as_flattened_mut(), 2, self.now));
            self.link.tidy();
        }
        assert_eq!(violation_count(), 0);
        out.iter().map(|frame: &Frame| frame[0]).collect()
    }

    /// How things stand a fifth of a second on.
    pub fn status(&mut self) -> Status {
        self.link.listen(&mut Vec::new());
        self.run(100);
        self.link.listen(&mut Vec::new()).unwrap()
    }

    fn play(&self, event: Event) {
        self.link.play(self.now, event);
    }
}

/// Each is about what plays now.
impl Link {
    pub fn set(&self, param: Param, value: f32) {
        self.edit(self.latest_ticket(), Edit::Set(None, param, value));
    }

    pub fn value(&self, target: impl Into<Target>) -> f32 {
        self.slider(target.into()).unwrap().value
    }

    pub fn open_set(&self, time: Instant, scenes: Vec<Arrangement>) {
        self.set_scenes(self.latest_ticket(), scenes, false);
        self.enter(self.take_ticket(), time, 0);
    }
}

fn on(note: u8) -> Event {
    Event::NoteOn { channel: Channel::new(0), note, velocity: 1.0 }
}

fn off(note: u8) -> Event {
    Event::NoteOff { channel: Channel::new(0), note }
}

fn control(control: Control) -> Event {
    Event::Control { channel: Channel::new(0), control }
}

#[test]
fn the_guard_does_catch_an_allocation() {
    assert_no_alloc(|| drop(std::hint::black_box(Box::new(1))));
    assert!(violation_count() > 0);
    assert_no_alloc::reset_violation_count();
}

#[test]
fn the_whole_callback_neither_allocates_nor_frees() {
    let score = Score {
        events: (0..100).map(|step| (f64::from(step) / 50.0, on(step as u8))).collect(),
        seconds: 2.0,
        ..Score::default()
    };
    let mut bench = Bench::with_score(&[], Some(score));
    let (recorder, tapes) = mpsc::channel();
    bench.link.record(Some(recorder));
    for (index, name) in Sound::factory_names().enumerate() {
        bench.link.play_alone(bench.link.take_ticket(), &Sound::factory(name).unwrap());
        bench.play(on(40 + index as u8 % 50));
        bench.run(2);
        // The audio thread holds the last reference to these.
        let tables = Sound::from_toml(&format!("osc1.harmonics = [1, {index}]")).unwrap().tables;
        bench.link.edit(bench.link.latest_ticket(), Edit::Tables(tables));
        bench.link.tune(&Tuning::default().with_a4(Some(442.0)));
        Param::all().skip(index % 7).step_by(7).for_each(|param| bench.link.set(param, param.kind().at(0.4)));
        assert!(peak(&bench.run(12)) > 0.0);
    }
    bench.link.record(None);
    bench.play(Event::Silence);
    bench.run(20);
    let tape = tapes.recv().unwrap();
    assert!(tape.frames.slots() > 100_000 && tape.frames.is_abandoned());
}

#[test]
fn events_sound_exactly_one_buffer_after_they_happen_however_callbacks_jitter() {
    for (offset_frames, lateness) in [(0, 0), (10, 0), (50, 0), (95, 0), (50, 700), (20, 1500)] {
        let mut bench = Bench::new(&[]);
        bench.run(50);
        bench.link.play(bench.now + Duration::from_nanos(offset_frames * 1_000_000 / 48 + 10_000), on(60));
        let mut out = [0.0f32; 3 * BUFFER];
        for (index, buffer) in (1..).zip(out.chunks_mut(BUFFER)) {
            bench.callback.fill(
                buffer,
                1,
                bench.now + PERIOD * index + Duration::from_micros(if index == 1 { lateness } else { 0 }),
            );
        }
        let onset = out.iter().position(|sample| sample.abs() > 1e-7).unwrap() as u64;
        assert!(onset.abs_diff(offset_frames + 49) <= 1, "{onset} for {offset_frames}, {lateness} µs late");
    }
}

#[test]
fn the_time_lost_in_a_dropout_delays_no_later_note() {
    let mut bench = Bench::new(&[]);
    bench.run(50);
    bench.now += Duration::from_millis(20);
    bench.link.meters.count_dropout();
    bench.run(2);
    bench.link.play(bench.now + Duration::from_micros(10), on(60));
    let onset = bench.run(20).iter().position(|sample| sample.abs() > 1e-7).unwrap();
    assert!(onset.abs_diff(49) <= 1, "{onset}");
}

#[test]
fn a_full_queue_loses_no_note_off_and_no_pedal_up() {
    let mut bench = Bench::new(&[]);
    [control(Control::Sustain(true)), on(60)].into_iter().for_each(|event| bench.play(event));
    (0..20_000).for_each(|_| bench.play(control(Control::Wheel(0.5))));
    [off(60), control(Control::Sustain(false))].into_iter().for_each(|event| bench.play(event));
    assert!(peak(&bench.run(60)) > 0.1);
    assert!(bench.status().silent);
}

#[test]
fn any_sample_format_and_channel_count_is_filled() {
    fn first_sound<T: cpal::Sample + cpal::FromSample<f32>>(channels: usize) -> Vec<T> {
        let mut bench = Bench::new(&[("osc1.wave", "square"), ("voice.pan", "-1"), ("amp.attack", "0")]);
        bench.play(on(36));
        let mut out = vec![T::from_sample(0.9); 200 * channels];
        bench.callback.fill(&mut out, channels, bench.now + Duration::from_secs(1));
        out.split_off(199 * channels)
    }
    let left = first_sound::<f32>(2)[0];
    assert!(left > 0.15);
    assert_eq!(first_sound::<f32>(6), [left, 0.0, 0.0, 0.0, 0.0, 0.0]);
    assert_eq!(first_sound::<f32>(1), [left / 2.0]);
    assert_eq!(first_sound::<i16>(2), [(left * 32_768.0) as i16, 0]);
    assert_eq!(first_sound::<u8>(3), [128 + (left * 128.0) as u8, 128, 128]);
    assert_eq!(first_sound::<cpal::I24>(2)[0].inner(), (left * 8_388_608.0) as i32);
}

#[test]
fn a_new_engine_takes_over_the_edits_the_latch_and_the_place_in_the_file() {
    let from_file = |note| Event::NoteOn { channel: Port::FILE.channel(0), note, velocity: 1.0 };
    let score = Score {
        programs: Vec::new(),
        time: Vec::new(),
        events: vec![(0.0, from_file(30)), (0.3, from_file(90))],
        seconds: 9.0,
    };
    let mut bench = Bench::with_score(&[("filter.mode", "lp12")], Some(score));
    bench.link.set(Filter::Cutoff.into(), 500.0);
    bench.play(Event::Latch(true));
    assert_eq!(bench.status().keys_held, 1 << 30);

    bench.callback = bench.link.attach(48_000);
    [on(60), off(60)].into_iter().for_each(|event| bench.play(event));
    let status = bench.status();
    assert_eq!((status.keys_held, status.cutoffs_hz[0]), (1 << 60 | 1 << 90, Some(500.0)));
}

#[test]
fn a_new_engine_takes_over_held_keys_pedals_and_the_volume() {
    let mut bench = Bench::new(&[("osc1.wave", "sine")]);
    let played = [control(Control::Volume(0.9)), on(60), on(64), off(64), control(Control::Volume(0.3))];
    played.into_iter().for_each(|event| bench.play(event));
    bench.run(100);
    bench.play(control(Control::Sustain(true)));
    let before = peak(&bench.run(20));

    bench.callback = bench.link.attach(48_000);
    let after = peak(&bench.run(20));
    assert!((after / before - 1.0).abs() < 0.01, "{before} became {after}");
    bench.play(off(60));
    assert_eq!(bench.status().keys_held, 1 << 60);
    bench.play(control(Control::Sustain(false)));
    assert!(bench.status().silent);
}

#[test]
fn a_new_engine_takes_over_notes_that_only_a_pedal_or_the_latch_holds_and_ends_them_with_it() {
    let holders: [fn(bool) -> Event; 3] =
        [|down| control(Control::Sustain(down)), |down| control(Control::Sostenuto(down)), Event::Latch];
    for (holder, held) in holders.into_iter().zip([1_u128 << 60 | 1 << 64, 1 << 60, 1 << 60 | 1 << 64]) {
        let mut bench = Bench::new(&[]);
        [on(55), off(55), on(60), holder(true), on(64), off(60), off(64)]
            .into_iter()
            .for_each(|event| bench.play(event));
        bench.run(100);
        bench.callback = bench.link.attach(48_000);
        let status = bench.status();
        assert_eq!((status.keys_held, status.keys_down, status.voices), (held, 0, held.count_ones() as usize));
        bench.play(holder(false));
        assert!(bench.status().silent, "{:?}", holder(true));
    }
}

#[test]
fn a_new_engine_revives_nothing_that_had_ended() {
    let endings = [Control::LiftKeys, Control::ReleaseAll, Control::Silence].map(control);
    for ending in endings.into_iter().chain([off(60), Event::Silence]) {
        let mut bench = Bench::new(&[]);
        let is_lift = [off(60), control(Control::LiftKeys)].contains(&ending);
        [control(Control::Sustain(!is_lift)), on(60), ending].into_iter().for_each(|event| bench.play(event));
        let sustain = bench.status().sustain;
        bench.callback = bench.link.attach(48_000);
        assert_eq!((peak(&bench.run(20)), bench.status().sustain), (0.0, sustain), "{ending:?}");
    }
}

#[test]
fn the_click_keeps_time_on_its_own_channels_and_out_of_the_recording() {
    let (mut bench, (recorder, tapes)) = (Bench::new(&[("tempo.bpm", "150")]), mpsc::channel());
    bench.link.record(Some(recorder));
    let mut play = |output: f32, channels: usize| {
        bench.link.set_master(MasterSetting::ClickOutput, output);
        [0.0, 1.0].into_iter().for_each(|on| bench.link.set_master(MasterSetting::Click, on));
        let mut out = vec![0.0f32; 900 * BUFFER * channels];
        for buffer in out.chunks_mut(BUFFER * channels) {
            bench.now += PERIOD;
            assert_no_alloc(|| bench.callback.fill(buffer, channels, bench.now));
        }
        Vec::from_iter((0..channels).map(|channel| Vec::from_iter(out.iter().copied().skip(channel).step_by(channels))))
    };
    let is_silent = |channel: &Vec<f32>| channel.iter().all(|&sample| sample == 0.0);
    let wide = play(1.0, 6);
    assert_eq!(Vec::from_iter(wide.iter().map(is_silent)), [true, true, false, false, true, true]);
    let starts = Vec::from_iter((2..wide[2].len()).filter(|&i| wide[2][i] != 0.0 && wide[2][i - 2..i] == [0.0; 2]));
    assert!(starts.len() == 5 && starts.windows(2).all(|pair| (pair[1] - pair[0]).abs_diff(19_200) <= 1), "{starts:?}");
    let crossings = |start: &usize| wide[2][*start..][..960].windows(2).filter(|pair| pair[0] * pair[1] < 0.0).count();
    assert_eq!(Vec::from_iter(starts.iter().map(|start| crossings(start) > 60)), [true, false, false, false, true]);

    assert!(play(1.0, 2).iter().all(is_silent), "it must not reach the audience");
    assert!(!play(0.0, 2).iter().any(is_silent));
    let mut tape = tapes.recv().unwrap().frames;
    assert!(tape.slots() == 3 * 900 * BUFFER && std::iter::from_fn(|| tape.pop().ok()).all(|frame| frame == [0.0; 2]));
    assert_eq!(violation_count(), 0);
}

#[test]
fn clock_pulses_are_due_evenly_at_the_tempo() {
    let mut bench = Bench::new(&[("tempo.bpm", "125")]);
    bench.run(400);
    let pulses = Vec::from_iter(std::iter::from_fn(|| bench.link.take_clock_message().map(|(due, _)| due)));
    let is_even =
        |pair: &[Instant]| (pair[1] - pair[0]).abs_diff(Duration::from_millis(20)) < Duration::from_micros(50);
    assert!(pulses.len() == 40 && pulses.windows(2).all(is_even), "{pulses:?}");
}

pub mod backing;
pub mod memory;
