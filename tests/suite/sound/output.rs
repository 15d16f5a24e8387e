use keywave::{Control, Event, Sound, Synth};

use crate::common::measure::db;
use crate::common::{CHANNEL, Take, assert_near, hz, sound};

const CHORD: [u8; 6] = [48, 55, 60, 64, 67, 72];

fn distortion(settings: &str) -> f64 {
    let spectrum = Take::sine(settings).on(&CHORD).wait(2.0).listen(2.0).spectrum();
    spectrum.worst_stray(|frequency| {
        CHORD.map(hz).into_iter().min_by(|a, b| (a - frequency).abs().total_cmp(&(b - frequency).abs())).unwrap()
    })
}

#[test]
fn a_six_note_sine_chord_at_full_velocity_is_not_distorted() {
    assert!(distortion("") < -120.0);
}

#[test]
fn the_limiter_holds_the_ceiling_and_lets_go_afterwards() {
    let mut take = Take::new("output.level=24 osc2.level=1 mix.noise=1 amp.attack=0");
    assert_near(db(take.on(&Vec::from_iter(30..62)).listen(0.5).peak()), -0.31, 0.01);
    take.send(Event::Silence).load("").wait(2.0);
    assert_eq!(take.on(&[60]).listen(0.1), Take::new("").on(&[60]).listen(0.1));
}

#[test]
fn a_steady_tone_is_limited_without_distortion() {
    let tone = Take::sine("output.level=24").on(&[33]).wait(0.5).listen(1.0);
    assert!(tone.peak() > 0.96 && tone.spectrum().worst_alias(55.0) < -80.0);
}

#[test]
fn a_note_sounds_within_a_millisecond() {
    let mut take = Take::new("");
    assert_eq!(take.synth.latency(), 48);
    assert!(take.on(&[60]).listen(0.01).bursts(1e-7, 100)[0].0 <= 49);
}

#[test]
fn events_fall_on_their_exact_frame() {
    for settings in ["", "filter.mode=lp24", "filter.mode=ladder"] {
        let play = |delay: usize| {
            let mut take = Take::new(settings);
            take.wait(delay as f64 / 48_000.0)
                .on(&[60])
                .listen(0.0101)
                .samples
                .into_iter()
                .chain(take.off(&[60]).listen(0.02).samples)
                .collect::<Vec<_>>()
        };
        let on_the_grid = play(0);
        for delay in [1, 15, 31, 45] {
            let worst = play(delay).iter().zip(&on_the_grid).map(|(a, b)| (a - b).abs()).fold(0.0, f64::max);
            assert!(worst < 2e-5, "{settings} delayed by {delay}: {worst}");
        }
    }
}

#[test]
fn the_output_is_identical_at_any_block_size() {
    let events = [
        (7, Event::NoteOn { channel: CHANNEL, note: 60, velocity: 0.8 }),
        (1000, Event::NoteOn { channel: CHANNEL, note: 67, velocity: 0.6 }),
        (4321, Event::Control { channel: CHANNEL, control: Control::Wheel(1.0) }),
        (9999, Event::NoteOff { channel: CHANNEL, note: 60 }),
        (14_000, Event::Silence),
    ];
    for name in Sound::factory_names().step_by(5) {
        let sound = Sound::factory(name).unwrap();
        let play = |block: usize| {
            let (mut synth, mut frames, mut done) = (Synth::new(&sound, 44_100).unwrap(), vec![[0.0; 2]; 14_000], 0);
            for (frame, event) in events {
                frames[done..frame].chunks_mut(block).for_each(|block| synth.render(block));
                synth.send(event);
                done = frame;
            }
            frames
        };
        assert!([1, 37, 64].iter().all(|&block| play(block) == play(4096)), "{name}");
    }
}

#[test]
fn nonsense_in_events_does_no_harm() {
    let mut take = Take::sine("");
    take.strike(200, 1.0)
        .strike(69, f32::INFINITY)
        .control(Control::Bend(f32::NAN))
        .control(Control::Volume(1e30))
        .send(Event::Tempo(f32::NAN));
    assert_eq!(take.notes(), [69]);
}

#[test]
fn the_library_refuses_what_it_cannot_do_and_says_why() {
    assert!(Synth::new(&sound(""), 100).unwrap_err().to_string().contains("100 Hz"));
    assert!(Sound::factory("innit").unwrap_err().to_string().contains("did you mean \"init\""));
    assert!(sound("").set("osc1.wave", "nowhere.wav").unwrap_err().to_string().contains("\"nowhere.wav\" is missing"));
    assert!(Sound::from_toml("[amp]\nattack = 'x'").unwrap_err().to_string().starts_with("line 2"));
}
