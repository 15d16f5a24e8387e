//! Mappings, a keyboard's own settings, and scenes changed from MIDI.

use super::*;
use crate::devices::audio::Edit;
use crate::engine::{Arrangement, Sound};
use crate::formats::mappings::{Command, Encoding};
use crate::formats::settings;
use crate::patch::{Delay, MasterSetting, Mix, Organ, Reverb, ZoneSetting};

fn with_settings(text: &str) -> Studio {
    Studio::new(settings::parse(text.as_bytes()).unwrap().value.midi)
}

impl Studio {
    /// Scenes whose notes sound this many semitones up.
    fn load_scenes(&self, semitones: &[f32]) {
        let scene = |&semitones: &f32| Arrangement { semitones, ..(&Sound::factory("init").unwrap()).into() };
        self.bench.link.open_set(self.bench.now, semitones.iter().map(scene).collect());
    }

    fn sub(&mut self, messages: &str) -> f32 {
        self.send(messages);
        self.bench.link.value(Param::from(Mix::Sub))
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
    studio.bench.link.open_set(studio.bench.now, vec![scene]);
    assert_eq!(studio.send("c0 00, 90 3c 64").voices, 0);
    studio.ports[1] = studio.router().open("Bass Pedals MIDI 1").unwrap();
    assert_eq!(studio.send_from(1, "90 3c 64").voices, 1);
}

#[test]
fn a_scenes_own_mapping_comes_first_and_only_there() {
    let mut studio = with_settings("mappings.cc21 = 'master.volume, offset'");
    studio.load_scenes(&[0.0, 0.0]);
    studio.router().scene_mappings =
        vec![[(Controller::Cc(21), "zone1.level, -6..-30".parse().unwrap())].into(), [].into()];
    studio.send("b0 15 00 15 7f");
    assert_eq!(
        (studio.bench.link.value(Target::ZoneLevel(0)), studio.bench.link.value(Target::Master(MasterSetting::Volume))),
        (-30.0, 0.0)
    );
    studio.send("c0 01, b0 15 30");
    assert_eq!(
        (studio.bench.link.value(Target::ZoneLevel(0)), studio.bench.link.value(Target::Master(MasterSetting::Volume))),
        (ZoneSetting::Level.spec().default, -9.0)
    );
}

#[test]
fn a_pedal_that_becomes_mapped_while_it_is_down_still_lets_its_notes_go() {
    for (number, hex) in [(64, "40"), (66, "42")] {
        let mut studio = studio();
        studio.load_scenes(&[0.0, 0.0]);
        studio.router().scene_mappings = vec![[].into(), [(Controller::Cc(number), "rotary".parse().unwrap())].into()];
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
        studio.router().learning = Some(Target::Param(Mix::Sub.into()));
        let mut turn = |value: &str, times| studio.sub(&format!("b0 15 {value},").repeat(times));
        let (first, second, third) = (turn(right, 1), turn(left, 1), turn(right, 17));
        assert_eq!((first, second), (0.5, 0.5), "{encoding:?}");
        assert!((third - 0.625).abs() < 0.01 && (turn(left, 32) - 0.375).abs() < 0.01, "{encoding:?}: {third}");
        assert_eq!(studio.router().settings.mappings[&Controller::Cc(21)].encoding, encoding);
    }
}

#[test]
fn an_encoder_that_rests_at_zero_between_its_steps_is_recognised_and_the_zero_is_no_step() {
    for (encoding, right, left) in [(Encoding::Offset, "41", "3f"), (Encoding::TwosComplement, "01", "7f")] {
        let mut studio = studio();
        studio.bench.link.set(Mix::Sub.into(), 0.5);
        studio.router().learning = Some(Target::Param(Mix::Sub.into()));
        let mut turn = |value: &str, times| studio.sub(&format!("b0 15 {value}, b0 15 00,").repeat(times));
        let (down, up) = (turn(left, 17), turn(right, 32));
        assert!((down - 0.375).abs() < 0.01 && (up - 0.625).abs() < 0.01, "{encoding:?}: {down}, {up}");
        assert_eq!(studio.router().settings.mappings[&Controller::Cc(21)].encoding, encoding);
    }
    let mut studio = with_settings("mappings.cc21 = 'master.volume, offset'");
    studio.send("b0 15 41, b0 15 00, b0 15 41, b0 15 00");
    assert!((1.0..1.5).contains(&studio.bench.link.value(Target::Master(MasterSetting::Volume))));
}

#[test]
fn a_button_is_not_taken_for_an_encoder_that_rests_at_zero() {
    let mut studio = studio();
    studio.router().learning = Some(Target::Param(Mix::Sub.into()));
    let values = ["7f", "00", "7f", "00", "7f"].map(|value| studio.sub(&format!("b0 15 {value}")));
    assert_eq!(values[2..], [1.0, 0.0, 1.0]);
}

impl Studio {
    /// Two scenes, each with a synth in zone 1, and in zone 2 an organ at -6 dB.
    fn load_synth_and_organ(&mut self) {
        let mut scene = Arrangement::from(&Sound::from_toml("filter.mode = 'lp12'").unwrap());
        scene.zones.extend(Arrangement::from(&Sound::from_toml("instrument.kind = 'organ'").unwrap()).zones);
        scene.zones[1].settings[ZoneSetting::Level] = -6.0;
        self.bench.link.open_set(self.bench.now, vec![scene.clone(), scene]);
        self.router().scene_mappings = vec![[].into(), [].into()];
    }

    fn in_both_zones(&self, param: impl Into<Param> + Copy) -> [f32; 2] {
        [0, 1].map(|zone| self.bench.link.value(Target::ZoneParam(zone, param.into())))
    }
}

#[test]
fn a_parameter_goes_to_the_selected_zone_if_it_acts_there_and_else_to_the_first_where_it_does() {
    let mut studio = with_settings("[mappings]\ncc20 = 'organ.bar4'\ncc21 = 'reverb.mix'\ncc22 = 'zone2.delay.mix'");
    studio.load_synth_and_organ();
    studio.send("b0 14 00 14 7f 15 00 15 7f 16 00 16 7f");
    assert_eq!(studio.in_both_zones(Organ::drawbar(3)), [0.0, 8.0]);
    assert_eq!([studio.in_both_zones(Reverb::Mix), studio.in_both_zones(Delay::Mix)], [[1.0, 0.0], [0.0, 1.0]]);
    studio.bench.link.edit(studio.bench.link.latest_ticket(), Edit::Focus(1));
    studio.send("b0 15 00 15 7f");
    assert_eq!(studio.in_both_zones(Reverb::Mix), [1.0, 1.0]);
}

#[test]
fn a_zones_level_is_learned_for_its_scene_alone_and_goes_no_higher_than_it_was() {
    let mut studio = studio();
    studio.load_synth_and_organ();
    studio.router().learning = Some(Target::ZoneLevel(1));
    let mut level_after = |messages| {
        studio.send(messages);
        studio.bench.link.value(Target::ZoneLevel(1))
    };
    let levels = ["b0 15 20 15 7f", "b0 15 00", "c0 01", "b0 15 7f 15 00", "c0 00"].map(&mut level_after);
    assert_eq!(levels, [-6.0, -60.0, -6.0, -6.0, -6.0]);
    assert!(studio.router().settings.mappings.is_empty());
}

#[test]
fn an_expression_pedal_at_the_heel_spares_a_zone_that_is_deaf_to_it_and_ends_when_it_is_mapped() {
    let (mut studio, hearing) = (studio(), Arrangement::from(&Sound::factory("init").unwrap()));
    let mut deaf = hearing.clone();
    deaf.zones[0].settings[ZoneSetting::Expression] = 0.0;
    studio.bench.link.open_set(studio.bench.now, vec![hearing.clone(), deaf, hearing]);
    studio.router().scene_mappings =
        vec![[].into(), [].into(), [(Controller::Cc(11), "mix.sub".parse().unwrap())].into()];
    let mut play = |messages: &str| {
        let status = studio.send(&format!("{messages}, 90 3c 64"));
        let is_heard = crate::dsp::peak(&studio.bench.run(10)) > 0.01;
        studio.send("80 3c 00");
        (is_heard, status.follows_expression && status.expression_cut == 1.0)
    };
    assert_eq!(
        ["b0 0b 00", "c0 01", "c0 02", "b0 0b 01"].map(&mut play),
        [(false, true), (true, false), (false, true), (true, false)]
    );
}

#[test]
fn the_silence_command_stops_the_click() {
    let mut studio = with_settings("mappings.cc80 = 'silence'");
    studio.bench.link.set_master(MasterSetting::Click, 1.0);
    studio.send("b0 50 7f");
    assert_eq!(studio.bench.link.value(Target::Master(MasterSetting::Click)), 0.0);
}

#[test]
fn fourteen_bit_controllers_and_nrpns_are_learned_and_move_between_the_steps_of_seven() {
    for (select, coarse, fine) in [("", "10", "30"), ("b0 63 02 62 2c,", "06", "26")] {
        let mut studio = studio();
        studio.router().learning = Some(Target::Param(Mix::Sub.into()));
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
        studio.router().learning = Some(Target::Command(Command::Tap));
        assert!(studio.send(&format!("{press}, {release},").repeat(3)).silent);
        assert_eq!(studio.events.try_iter().filter(|event| *event == MidiEvent::Command(Command::Tap)).count(), 2);
        assert!(studio.router().settings.mappings.contains_key(&controller));
    }
}

#[test]
fn a_keyboard_has_its_own_touch_pedal_and_octave_and_a_change_strands_no_note() {
    let mut studio = with_settings("[devices.upper]\nsoftest = 20\nhardest = 100\nreversed_pedals = true\noctave = -1");
    studio.router().monitoring = true;
    assert_eq!(studio.held("b0 40 00, 90 3c 3c, 80 3c 00, 90 40 64"), [48, 52]);
    let velocities = studio.events.try_iter().filter_map(|event| match event {
        MidiEvent::Seen(Seen { handling: Handling::Played(MidiMessage::NoteOn { vel, .. }), .. }) => Some(vel.as_int()),
        _ => None,
    });
    assert_eq!(Vec::from_iter(velocities), [64, 127]);
    assert_eq!(studio.send_from(1, "91 48 64").keys_down, 1 << 52 | 1 << 72);

    let mut changed = studio.router().settings.clone();
    changed.devices.values_mut().for_each(|device| device[DeviceSetting::Octave] = 2.0);
    studio.router().configure(changed);
    assert_eq!(studio.held("b0 40 7f, 80 40 00"), [72]);
}

#[test]
fn nine_faders_are_learned_in_one_sweep_from_the_first_drawbar() {
    let mut studio = studio();
    studio.router().learning = Some(Target::Param(Organ::drawbar(0)));
    // Each fader sends many values, and a hand brushes the one before.
    for fader in 0x46..0x50 {
        studio.send(&format!("b0 {fader:x} 10 {fader:x} 14 {fader:x} 19 46 30 {fader:x} 20"));
    }
    let learned = studio.router().settings.mappings.iter().map(|(fader, mapping)| (*fader, mapping.target.drawbar()));
    assert!(learned.eq((0..9).map(|index| (Controller::Cc(70 + index), Some(index.into())))));
    assert_eq!(studio.router().learning, None);
}
