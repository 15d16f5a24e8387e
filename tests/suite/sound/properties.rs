//! Any patch, under any stream of events and edits.

use assert_no_alloc::{assert_no_alloc, violation_count};
use keywave::{Channel, Control, Event, Sound, Synth};
use proptest::prelude::*;
use proptest::sample::select;
use proptest::test_runner::{Config, RngSeed, TestRunner};

use crate::common::command::{Desk, builtin_waves, parameters};
use crate::common::fonts::Font;

#[derive(Clone, Debug)]
enum Act {
    Send(Event),
    Edit(String, String),
    Load,
    Render(usize),
}

/// An id and a value for it, from what `keywave params` lists. Ranges are tried at and between their ends.
fn setting(desk: &Desk) -> impl Strategy<Value = (String, String)> + Clone {
    let all = parameters();
    let targets: Vec<_> = all
        .iter()
        .map(|(id, _)| id.clone())
        .filter(|id| Sound::from_toml(&format!("mod1.target = '{id}'")).is_ok())
        .collect();
    let values = |(id, range): &(String, String)| -> Vec<(String, String)> {
        let values: Vec<String> = match range.split_once(" to ") {
            _ if id.ends_with(".target") => targets.clone(),
            _ if range.contains("a table's name") => builtin_waves(),
            _ if id == "second.preset" => vec!["init".into()],
            _ if id == "sample.file" => ["a.sf2", "a.sfz"].map(|name| desk.path(name).display().to_string()).into(),
            _ if id == "sample.preset" => vec!["0:16".into(), "Kit".into()],
            _ if range == "a list of levels" => vec!["1".into(), "-1 0.5 1 0".into()],
            _ if range == "a row of steps" => vec!["X-.x".into(), ".".into(), "x--".into()],
            _ if range == "a list of effects" => vec!["reverb drive wah".into(), "delay eq".into()],
            _ if range == "text" => vec!["1 0.5".into()],
            Some((min, max)) => [min, max, "0", "1", "3"]
                .map(String::from)
                .into_iter()
                .chain(max.contains(' ').then(|| "0.3".into()).filter(|_| !max.ends_with("oct")))
                .collect(),
            None => range.split(", ").map(String::from).collect(),
        };
        values.into_iter().map(|value| (id.clone(), value)).collect()
    };
    select(all.iter().map(values).collect::<Vec<_>>()).prop_flat_map(select)
}

fn event() -> impl Strategy<Value = Event> {
    use Control::*;
    let (channel, note) = ((0..3u8).prop_map(Channel::new), prop_oneof![58..64u8, 0..128u8]);
    let control = (0..18usize, -1.0..=1.0f32).prop_map(|(kind, x)| {
        let on = x > 0.0;
        [
            Sustain(on),
            Sustain(on),
            HalfPedal(x),
            Sostenuto(on),
            Soft(on),
            Bend(x),
            Detune(96.0 * x),
            Wheel(x),
            Pressure(x),
            Brightness(x),
            Resonance(x),
            Pan(x),
            Breath(x),
            ReleaseVelocity(x),
            Mono(on),
            LiftKeys,
            ReleaseAll,
            Silence,
        ][kind]
    });
    prop_oneof![
        8 => (channel.clone(), note.clone(), 0.0..=1.0f32).prop_map(|(channel, note, velocity)| Event::NoteOn { channel, note, velocity }),
        4 => (channel.clone(), note.clone()).prop_map(|(channel, note)| Event::NoteOff { channel, note }),
        4 => (channel.clone(), control.clone()).prop_map(|(channel, control)| Event::Control { channel, control }),
        1 => (channel, note, control).prop_map(|(channel, note, control)| Event::NoteControl { channel, note, control }),
        1 => select(vec![Event::Latch(true), Event::Latch(false), Event::SwapRotary, Event::StopRotary, Event::ClockPulse, Event::ClockPulse, Event::ClockStart, Event::Tempo(300.0)]),
    ]
}

/// Renders without allocating, and checks every sample.
fn render(synth: &mut Synth, frames: &mut [[f32; 2]]) {
    assert_no_alloc(|| synth.render(frames));
    assert!(frames.as_flattened().iter().all(|sample| sample.abs() <= 0.966));
}

#[test]
fn any_patch_under_any_events_stays_finite_allocates_nothing_and_falls_silent() {
    let desk = Desk::new();
    desk.write("a.sf2", Font::general().bytes());
    desk.write(
        "a.sfz",
        "<group> sample=*saw ampeg_release=0.2 cutoff=900 cutoff_oncc1=3600 resonance=20 note_polyphony=2
        <region> group=1 off_by=1 pitchlfo_depth=1200 pitchlfo_freq=20 <region> trigger=release <region> delay=0.1",
    );
    let setting = setting(&desk);
    let act = prop_oneof![
        12 => event().prop_map(Act::Send),
        4 => setting.clone().prop_map(|(id, value)| Act::Edit(id, value)),
        1 => Just(Act::Load),
        6 => (1..600usize).prop_map(Act::Render),
    ];
    let case = (
        prop::collection::vec(setting, 0..240),
        prop::collection::vec(act, 0..200),
        select(vec![8000, 8000, 44_100, 96_000]),
        select(vec!["synth", "synth", "synth", "piano", "tine", "reed", "organ", "sample"]),
    );
    let config = Config {
        cases: 250,
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        max_shrink_iters: 300,
        ..Config::default()
    };
    let play = |(settings, acts, rate, instrument): (Vec<(String, String)>, Vec<Act>, u32, &str)| {
        let mut sound = Sound::factory("init").unwrap();
        // The longest tails last minutes, and have tests of their own.
        let set = |sound: &mut Sound, id: &str, value: &str| {
            let is_tail = |id: &str| ["amp.release", "reverb.decay", "delay.feedback"].contains(&id);
            sound
                .set(
                    id,
                    if is_tail(id) {
                        "0.3"
                    } else if is_tail(value) {
                        "none"
                    } else {
                        value
                    },
                )
                .unwrap();
        };
        set(&mut sound, "sample.file", &desk.path("a.sfz").to_string_lossy());
        settings.iter().for_each(|(id, value)| set(&mut sound, id, value));
        set(&mut sound, "instrument.kind", instrument);
        let (mut synth, mut frames) = (Synth::new(&sound, rate).unwrap(), vec![[0.0; 2]; 4000]);
        for act in acts {
            match act {
                Act::Send(event) => assert_no_alloc(|| synth.send(event)),
                Act::Render(count) => render(&mut synth, &mut frames[..count]),
                Act::Load => synth.load(&sound),
                Act::Edit(id, value) => {
                    set(&mut sound, &id, &value);
                    synth.edit(&sound);
                }
            }
        }
        synth.send(Event::Latch(false));
        for channel in (0..3).map(Channel::new) {
            (0..128).for_each(|note| synth.send(Event::NoteOff { channel, note }));
            [Control::Sustain(false), Control::Sostenuto(false)]
                .into_iter()
                .for_each(|control| synth.send(Event::Control { channel, control }));
        }
        let silenced = (0..45 * rate / 4000).any(|_| {
            render(&mut synth, &mut frames);
            synth.is_silent()
        });
        prop_assert!(silenced);
        prop_assert_eq!(violation_count(), 0);
        Ok(())
    };
    TestRunner::new(config).run(&case, play).unwrap();
}
