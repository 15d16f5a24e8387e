use super::*;
use crate::engine::{Channel, Control, Engine, Event, Sound};
use crate::library::factory;

/// Two overlapping notes and their release, with the wheel and the pressure up.
fn phrase(sound: &Sound) -> Vec<[f32; 2]> {
    let (mut synth, channel) = (Engine::new(sound, 16_000).unwrap(), Channel::new(0));
    let mut frames = vec![[0.0; 2]; 8000];
    let controls = [Control::Wheel(0.7), Control::Pressure(0.5), Control::LiftKeys];
    let [wheel, pressure, lift] = controls.map(|control| Event::Control { channel, control });
    let [low, high] = [48, 67].map(|note| Event::NoteOn { channel, note, velocity: 0.6 });
    for (event, part) in [wheel, low, pressure, high, lift].into_iter().zip(frames.chunks_mut(1600)) {
        synth.send(event);
        synth.render(part);
    }
    frames
}

#[test]
fn no_idle_slider_of_a_factory_preset_changes_its_sound() {
    for entry in factory::presets() {
        let sound = Sound::factory(&entry.name).unwrap();
        let mut moved = sound.clone();
        for param in Param::all().filter(|param| matches!(param.kind(), Kind::Number(_))) {
            // One idle slider can wake another, so each is judged after those before it have moved.
            if reason(&moved.patch, &moved.tables, param).is_some() {
                let position = param.kind().position(moved.patch.values[param]);
                moved.patch.values[param] = param.kind().at((position + 0.37) % 1.0);
            }
        }
        let differences = phrase(&sound).into_iter().zip(phrase(&moved)).map(|(a, b)| (a[0] - b[0]).abs());
        let worst = differences.fold(0.0, f32::max);
        assert!(moved.patch != sound.patch && worst < 1e-5, "{}: {worst}", entry.name);
    }
}

#[test]
fn a_slider_wakes_when_what_it_depends_on_does() {
    for (id, why, cure) in [
        ("filter.cutoff", "the filter is off", "filter.mode = 'lp12'"),
        ("osc1.width", "only the square has a width", "osc1.wave = 'square'"),
        ("osc2.tune", "Level is 0", "mix.combine = 'pm'"),
        ("osc2.tune", "Level is 0", "mod1 = { source = 'wheel', target = 'osc2.level', amount = 1 }"),
        ("macro2.value", "no route uses it", "mod8 = { source = 'lfo1', via = 'macro2', target = 'mix.sub' }"),
        ("tempo.bpm", "nothing is synced", "arp.mode = 'up'"),
    ] {
        let judge = |sound: Sound| reason(&sound.patch, &sound.tables, find(id).unwrap());
        let [before, after] = ["format = 1", cure].map(|text| judge(Sound::from_toml(text).unwrap()));
        assert_eq!((before, after), (Some(why), None), "{id}");
    }
}
