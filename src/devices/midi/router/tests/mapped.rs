//! Mappings, a keyboard's own settings, and scenes changed from MIDI.

use super::*;
use crate::engine::{Arrangement, Sound};
use crate::formats::mappings::{Command, Encoding};
use crate::formats::settings;
use crate::patch::{MasterDial, Mix, Organ, ZoneDial};

fn with_settings(text: &str) -> Studio {
    Studio::new(settings::parse(text.as_bytes()).unwrap().value.midi)
}

impl Studio {
    /// Scenes whose notes sound this many semitones up.
    fn load_scenes(&self, semitones: &[f32]) {
        let scene = |&semitones: &f32| Arrangement { semitones, ..(&Sound::factory("init").unwrap()).into() };
        self.bench.link.set_repertoire(semitones.iter().map(scene).collect(), false);
        self.bench.link.enter(self.bench.now, 0);
    }

    fn sub(&mut self, messages: &str) -> f32 {
        self.send(messages);
        self.bench.link.value(Mix::Sub.into())
    }
}

#[test]
fn the_very_next_note_is_in_the_new_scene_and_a_held_one_stays_in_the_old() {
    let mut studio = with_settings("mappings.cc67 = 'next-scene'\nmappings.note36 = 'previous-scene, channel 10'");
    studio.load_scenes(&[0.0, 2.0, 4.0, 5.0]);
    assert_eq!(studio.pitch("c0 02 90 45 64"), 4.0);
    assert_eq!(studio.pitch("b0 43 40 43 60 43 7f 43 20 43 00 90 51 64"), 4.0, "a half-pedal counts once");
    assert_eq!(studio.pitch("80 45 00"), 17.0);
    assert_eq!(studio.pitch("80 51 00, b0 43 7f 43 00, c0 09, 90 45 64"), 5.0, "the last scene is the last");
    assert_eq!(studio.pitch("80 45 00, 99 24 64 24 00 24 64 24 00, 90 45 64"), 2.0);
    assert_eq!(studio.held("90 24 64"), [36, 69], "the key with the pad's number still plays");
}

#[test]
fn a_zone_hears_only_its_device_whenever_that_is_plugged_in() {
    let (mut studio, mut scene) = (studio(), Arrangement::from(&Sound::factory("init").unwrap()));
    scene.zones[0].device = "pedals".into();
    studio.bench.link.set_repertoire(vec![scene], false);
    assert_eq!(studio.send("c0 00, 90 3c 64").voices, 0);
    studio.ports[1] = studio.router.open("Bass Pedals MIDI 1").unwrap();
    assert_eq!(studio.send_from(1, "90 3c 64").voices, 1);
}

#[test]
fn a_scenes_own_mapping_comes_first_and_only_there() {
    let mut studio = with_settings("mappings.cc21 = 'master.volume, offset'");
    studio.load_scenes(&[0.0, 0.0]);
    studio.router.scene_mappings =
        vec![[(Controller::Cc(21), "zone1.level, -6..-30".parse().unwrap())].into(), [].into()];
    studio.send("b0 15 00 15 7f");
    assert_eq!((studio.bench.link.zone_level(0), studio.bench.link.master()[MasterDial::Volume]), (Some(-30.0), 0.0));
    studio.send("c0 01, b0 15 30");
    assert_eq!(
        (studio.bench.link.zone_level(0), studio.bench.link.master()[MasterDial::Volume]),
        (Some(ZoneDial::Level.spec().default), -9.0)
    );
}

#[test]
fn a_pedal_that_becomes_mapped_while_it_is_down_still_lets_its_notes_go() {
    for (number, hex) in [(64, "40"), (66, "42")] {
        let mut studio = studio();
        studio.load_scenes(&[0.0, 0.0]);
        studio.router.scene_mappings = vec![[].into(), [(Controller::Cc(number), "rotary".parse().unwrap())].into()];
        assert_eq!(studio.held(&format!("90 3c 64, b0 {hex} 7f, 80 3c 00, c0 01")), [60]);
        assert_eq!(studio.held(&format!("b0 {hex} 00")), [0; 0]);
        assert_eq!(studio.held(&format!("90 3e 64, b0 {hex} 7f, 80 3e 00")), [0; 0], "from then on it is mapped");
    }
}

#[test]
fn each_kind_of_encoder_is_recognised_and_never_slams_its_slider() {
    for (encoding, right, left) in
        [(Encoding::TwosComplement, "01", "7f"), (Encoding::Offset, "41", "3f"), (Encoding::SignBit, "01", "41")]
    {
        let mut studio = studio();
        studio.bench.link.set(Mix::Sub.into(), 0.5);
        studio.router.learning = Some(Target::Param(Mix::Sub.into()));
        let mut turn = |value: &str, times| studio.sub(&format!("b0 15 {value},").repeat(times));
        let (first, second, third) = (turn(right, 1), turn(left, 1), turn(right, 17));
        assert_eq!((first, second), (0.5, 0.5), "{encoding:?}");
        assert!((third - 0.625).abs() < 0.01 && (turn(left, 32) - 0.375).abs() < 0.01, "{encoding:?}: {third}");
        assert_eq!(studio.router.settings.mappings[&Controller::Cc(21)].encoding, encoding);
    }
}

#[test]
fn fourteen_bit_controllers_and_nrpns_are_learned_and_move_between_the_steps_of_seven() {
    for (select, coarse, fine) in [("", "10", "30"), ("b0 63 02 62 2c,", "06", "26")] {
        let mut studio = studio();
        studio.router.learning = Some(Target::Param(Mix::Sub.into()));
        studio.send(&format!("{select} b0 {coarse} 00 {fine} 00 {coarse} 00 {fine} 00"));
        let [low, high] = ["00", "60"].map(|value| studio.sub(&format!("b0 {coarse} 40 {fine} {value}")));
        assert_eq!((low, high), (0.5, 0.506), "{select}");
    }
}

#[test]
fn a_command_can_be_learned_on_a_pedal_or_a_pad_and_fires_on_each_press() {
    for (press, release, controller) in [
        ("b0 43 7f", "b0 43 00", Controller::Cc(67)),
        ("99 24 64", "89 24 00", Controller::Note(36)),
        ("b0 50 7f", "", Controller::Cc(80)),
    ] {
        let mut studio = studio();
        studio.router.learning = Some(Target::Command(Command::Tap));
        assert!(studio.send(&format!("{press}, {release},").repeat(3)).silent);
        assert_eq!(studio.news.try_iter().filter(|news| *news == MidiNews::Command(Command::Tap)).count(), 2);
        assert!(studio.router.settings.mappings.contains_key(&controller));
    }
}

#[test]
fn a_keyboard_has_its_own_touch_pedal_and_octave_and_a_change_strands_no_note() {
    let mut studio = with_settings("[devices.upper]\nsoftest = 20\nhardest = 100\nreversed_pedals = true\noctave = -1");
    studio.router.monitoring = true;
    assert_eq!(studio.held("b0 40 00, 90 3c 3c, 80 3c 00, 90 40 64"), [48, 52]);
    let velocities = studio.news.try_iter().filter_map(|news| match news {
        MidiNews::Seen(Seen { fate: Fate::Played(MidiMessage::NoteOn { vel, .. }), .. }) => Some(vel.as_int()),
        _ => None,
    });
    assert_eq!(Vec::from_iter(velocities), [64, 127]);
    assert_eq!(studio.send_from(1, "91 48 64").keys_down, 1 << 52 | 1 << 72);

    let mut changed = studio.router.settings.clone();
    changed.devices.values_mut().for_each(|device| device[DeviceDial::Octave] = 2.0);
    studio.router.configure(changed);
    assert_eq!(studio.held("b0 40 7f, 80 40 00"), [72]);
}

#[test]
fn nine_faders_are_learned_in_one_sweep_from_the_first_drawbar() {
    let mut studio = studio();
    studio.router.learning = Some(Target::Param(Organ::drawbar(0)));
    // Each fader sends many values, and a hand brushes the one before.
    for fader in 0x46..0x50 {
        studio.send(&format!("b0 {fader:x} 10 {fader:x} 14 {fader:x} 19 46 30 {fader:x} 20"));
    }
    let learned = studio.router.settings.mappings.iter().map(|(fader, mapping)| (*fader, mapping.target.drawbar()));
    assert!(learned.eq((0..9).map(|index| (Controller::Cc(70 + index), Some(index.into())))));
    assert_eq!(studio.router.learning, None);
}
