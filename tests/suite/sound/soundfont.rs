//! What a SoundFont's generators and modulators do to the sound.

use keywave::Control;

use crate::common::command::Desk;
use crate::common::fonts::{Font, OGG, Zone, pcm, tone};
use crate::common::measure::cents;
use crate::common::{Take, assert_near};

const LOOPED: [(u16, i16); 2] = [(54, 1), (53, 0)];

fn zone(generators: &[(u16, i16)]) -> Zone {
    Zone([generators, &LOOPED].concat(), Vec::new())
}

fn play(font: &Font) -> Take {
    let desk = Desk::new();
    desk.write("a.sf2", font.bytes());
    desk.sampler("a.sf2", "")
}

fn font(of_preset: &[(u16, i16)], zones: Vec<Zone>) -> Font {
    Font { samples: vec![pcm(&tone(440))], presets: vec![("A", [0, 0], of_preset.to_vec(), zones)], ..Font::default() }
}

#[test]
fn a_preset_adds_to_its_instrument_whose_zones_layer_and_replace_the_global_one() {
    let global = Zone(vec![(51, 2)], Vec::new());
    let mut take = play(&font(&[(51, 12)], vec![global, zone(&[]), zone(&[(43, 60 << 8), (44, 0x7f40), (51, 7)])]));
    assert_eq!(take.on(&[48]).notes(), [62, 67]);
    assert_eq!(take.off(&[48]).strike(50, 0.4).on(&[70]).notes(), [64, 84]);
}

#[test]
fn levels_follow_their_formulas() {
    let heard = |zone, velocity| play(&font(&[], vec![zone])).strike(69, velocity).wait(0.45).listen(0.1).rms_db();
    let without_touch = Zone(LOOPED.into(), vec![[0x0502, 48, 0, 0, 0]]);
    for (index, (zone, velocity, db)) in [
        (zone(&[(48, 150)]), 1.0, -6.0),
        (zone(&[]), 0.5, -11.9),
        (without_touch, 0.2, 0.0),
        (zone(&[(34, 0)]), 1.0, -6.0),
        // The sustain counts in thousandths of the envelope's 96 dB.
        (zone(&[(36, -4800), (37, 120)]), 1.0, -11.52),
        (zone(&[(36, 3600), (37, 1440)]), 1.0, -6.0),
        (zone(&[(8, 6900)]), 1.0, -3.0),
        (zone(&[(8, 4500), (11, 2400)]), 1.0, -3.0),
        (zone(&[(17, -500)]), 1.0, 3.0),
    ]
    .into_iter()
    .enumerate()
    {
        let level = heard(zone, velocity) - heard(self::zone(&[]), 1.0);
        assert!((level - db).abs() < 0.2, "case {index}: {level}");
    }
}

#[test]
fn vibrato_has_its_depth_and_a_modulator_follows_its_controller() {
    let (low, high) =
        play(&font(&[], vec![zone(&[(6, 100), (24, -2400)])])).on(&[69]).wait(0.1).listen(1.0).pitch_range(69);
    assert!((low + 100.0).abs() < 3.0 && (high - 100.0).abs() < 3.0, "{low} {high}");
    let mut take = play(&font(&[], vec![Zone(LOOPED.into(), vec![[0x80 + 20, 51, 5, 0, 0]])]));
    assert_eq!([take.on(&[60]).notes(), take.control(Control::Other(20, 1.0)).notes()], [[60], [65]]);
}

#[test]
fn the_pan_controller_moves_each_side_of_a_pair_and_loses_neither() {
    let mut take = play(&font(&[], vec![zone(&[(17, -500)]), zone(&[(17, 500), (51, 7)])]));
    assert_eq!([take.on(&[60]).notes(), take.control(Control::Pan(-1.0)).notes()], [vec![60], vec![60, 67]]);
}

#[test]
fn a_note_ends_those_of_its_exclusive_class() {
    let mut take = play(&font(&[], vec![zone(&[(43, 63 << 8), (57, 1)]), zone(&[(43, 0x7f40)])]));
    assert_eq!(take.on(&[60, 64]).wait(0.1).on(&[62]).wait(0.1).notes(), [62, 64]);
}

#[test]
fn the_lower_bits_of_a_24_bit_sample_are_heard() {
    let lower = tone(440).iter().map(|sample| (128 + sample / 256) as u8).collect();
    let mut take = play(&Font { samples: vec![pcm(&vec![0; 44_100])], lower, ..font(&[], vec![zone(&[])]) });
    let quiet = take.on(&[69]).wait(0.1).listen(0.5).spectrum().level(440.0);
    let loud = play(&font(&[], vec![zone(&[])])).on(&[69]).wait(0.1).listen(0.5).spectrum().level(440.0);
    assert_near(loud - quiet, 96.3, 0.3);
}

#[test]
fn a_compressed_sample_loops_from_its_own_start() {
    let mut take =
        play(&Font { samples: vec![OGG.into(); 2], ..font(&[], vec![Zone(vec![(54, 1), (53, 1)], Vec::new())]) });
    let heard = take.on(&[69]).wait(1.5).listen(1.0);
    assert!(cents(heard.hz(), 440.0).abs() < 0.5 && heard.spectrum().worst_stray(|_| 440.0) < -35.0);
}
