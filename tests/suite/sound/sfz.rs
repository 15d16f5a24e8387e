//! What the opcodes of SFZ do to the sound.

use keywave::Control;

use crate::common::command::Desk;
use crate::common::fonts::{looped_wav, tone};
use crate::common::measure::cents;
use crate::common::{NOTHING, Take, assert_near};

/// Every region plays a looped sine at the pitch of its key, so `transpose` tells them apart.
fn sfz(text: &str) -> Take {
    let desk = Desk::new();
    desk.write("Sub Folder/A 4.wav", looped_wav(&tone(440), 69, [0, 44_099]));
    desk.write("common.txt", "#define $ROOT a4\r\n<global> sample=a 4.WAV pitch_keycenter=$ROOT // the root\r\n");
    desk.write("a.sfz", format!("\u{feff}<control> default_path=sub folder\\\n#include \"common.txt\"\n{text}"));
    desk.sampler("a.sfz", "")
}

fn strike(take: &mut Take, note: u8, velocity: f32) -> Vec<u8> {
    let heard = take.strike(note, velocity).notes();
    take.off(&[note]).wait(0.1);
    heard
}

fn level(opcodes: &str, velocity: f32) -> f64 {
    let heard = |opcodes: &str, velocity| {
        sfz(&format!("<region> {opcodes}")).strike(69, velocity).wait(0.5).listen(0.1).rms_db()
    };
    heard(opcodes, velocity) - heard("", 1.0)
}

#[test]
fn regions_inherit_and_are_chosen_by_key_velocity_and_controller() {
    let mut take = sfz("<master> transpose=1 <group> hikey=c4 <region> hivel=63 <region> lovel=64 transpose=2
        <master> <group> lokey=61 <region> hicc20=63 <region> locc20=64 transpose=3");
    assert_eq!(
        [(60, 0.3), (60, 1.0), (70, 1.0)].map(|(note, velocity)| strike(&mut take, note, velocity)),
        [[61], [62], [70]]
    );
    assert_eq!(strike(take.control(Control::Other(20, 1.0)), 70, 1.0), [73]);
}

#[test]
fn round_robins_take_turns_and_chance_picks_exactly_one() {
    let mut take = sfz("<group> seq_length=2 <region> seq_position=1 <region> seq_position=2 transpose=5");
    assert_eq!([(); 3].map(|()| strike(&mut take, 60, 1.0)), [[60], [65], [60]]);
    let mut take = sfz("<region> hirand=0.5 <region> lorand=0.5 transpose=5");
    let heard = [(); 8].map(|()| strike(&mut take, 60, 1.0)).concat();
    assert!(heard.len() == 8 && heard.contains(&60) && heard.contains(&65), "{heard:?}");
}

#[test]
fn a_key_switch_is_silent_and_stays_chosen() {
    let mut take = sfz(
        "<group> lokey=48 sw_lokey=24 sw_hikey=25 sw_default=24 <region> sw_last=24 <region> sw_last=25 transpose=7",
    );
    assert_eq!([60, 25, 60, 62].map(|note| strike(&mut take, note, 1.0)), [vec![60], vec![], vec![67], vec![69]]);
}

#[test]
fn a_group_is_ended_by_the_one_that_it_names() {
    let mut take = sfz(
        "<region> lokey=60 hikey=60 group=1 off_by=2 <region> lokey=62 hikey=62 group=2 <region> lokey=64 hikey=64",
    );
    assert_eq!([take.on(&[60, 64]).notes(), take.on(&[62]).notes()], [[60, 64], [62, 64]]);
}

#[test]
fn a_release_waits_for_the_pedal_and_is_softer_after_a_long_note() {
    let after = |seconds| {
        let mut take = sfz("<region> trigger=release rt_decay=10");
        assert_eq!(take.control(Control::Sustain(true)).on(&[69]).wait(seconds).off(&[69]).notes(), NOTHING);
        let level = take.control(Control::Sustain(false)).wait(0.1).listen(0.2).rms_db();
        assert!(take.wait(1.0).synth.is_silent());
        level
    };
    assert_near(after(0.1) - after(1.1), 10.0, 0.2);
}

#[test]
fn levels_follow_their_formulas() {
    for (opcodes, velocity, db) in [
        ("volume=-6", 1.0, -6.0),
        ("amplitude=50", 1.0, -6.02),
        ("", 0.5, -11.9),
        ("amp_veltrack=0", 0.2, 0.0),
        ("amp_velcurve_64=0.1", 0.5, -20.0),
        ("xfin_lovel=0 xfin_hivel=127 amp_veltrack=0", 0.5, -3.0),
        ("xfout_lokey=59 xfout_hikey=79 xf_keycurve=gain", 1.0, -6.0),
        ("pan=-100", 1.0, 3.0),
        ("ampeg_decay=0.1 ampeg_sustain=25", 1.0, -12.0),
        ("ampeg_attack=1.1", 1.0, -6.0),
        ("cutoff=440", 1.0, -3.0),
        ("cutoff=110 fileg_depth=2400 fileg_sustain=100 resonance=9", 1.0, 6.0),
        ("volume_oncc20=-12 <control> set_cc20=127", 1.0, -12.0),
    ] {
        assert!((level(opcodes, velocity) - db).abs() < 0.2, "{opcodes}: {}", level(opcodes, velocity));
    }
}

#[test]
fn tuning_offsets_and_loop_modes_are_followed() {
    let mut take = sfz("<region> tune=30 pitch_oncc20=100");
    assert_near(cents(take.on(&[69]).wait(1.0).listen(0.5).hz(), 440.0), 30.0, 0.1);
    assert_near(cents(take.control(Control::Other(20, 1.0)).wait(0.2).listen(0.5).hz(), 440.0), 130.0, 0.1);
    let length = |opcodes: &str, held| {
        let mut take = sfz(&format!("<region> {opcodes}"));
        take.on(&[69]).wait(held).off(&[69]).wait(2.0).all().bursts(1e-3, 2000)[0].1 as f64 / 48_000.0
    };
    assert_near(length("loop_mode=no_loop offset=11025", 2.0), 0.75, 0.01);
    assert_near(length("loop_mode=one_shot end=22050", 0.1), 0.5, 0.01);
    assert_near(length("loop_mode=loop_sustain ampeg_release=50", 1.5), 2.0, 0.01);
}

#[test]
fn controllers_set_the_touch_the_eq_and_the_second_filter() {
    for (opcodes, velocity, db) in [
        ("amp_veltrack=0 amp_veltrack_oncc40=100 <control> set_cc40=127", 20.0 / 127.0, -32.1),
        ("amp_veltrack_oncc40=-100 amp_veltrack_curvecc40=2", 0.2, 0.0),
        ("eq1_freq=440 eq1_gain=-9", 1.0, -9.0),
        ("eq2_freq=440 eq2_gaincc20=-12 <control> set_hdcc20=0.5", 1.0, -6.0),
        ("cutoff=440 fil_type=lpf_4p", 1.0, -6.0),
        ("cutoff=440 cutoff2=440 fil2_type=hpf_2p", 1.0, -6.0),
        ("gain_cc20=-12 gain_stepcc20=6 <control> set_cc20=100", 1.0, -6.0),
        ("eg1_ampeg=100 eg1_time1=0.01 eg1_level1=0.25 eg1_sustain=1 eg1_time2=1", 1.0, -12.0),
    ] {
        assert!((level(opcodes, velocity) - db).abs() < 0.2, "{opcodes}: {}", level(opcodes, velocity));
    }
}

#[test]
fn a_library_can_make_its_own_pedal_of_the_release() {
    let mut take = sfz("<region> ampeg_release=0.2 ampeg_release_oncc64=20 sustain_cc=90 ampeg_dynamic=1");
    let held = take.control(Control::Sustain(true)).on(&[69]).wait(0.2).listen(0.05).rms_db();
    assert_near(take.off(&[69]).wait(0.5).listen(0.05).rms_db(), held - 2.0, 1.0);
    assert!(take.control(Control::Sustain(false)).wait(0.7).listen(0.05).rms_db() < held - 60.0);
}

#[test]
fn the_pedal_holds_only_the_regions_that_hear_it_and_catches_a_note_just_let_go() {
    let mut take = sfz("<region> sustain_sw=off <region> transpose=7");
    assert_eq!(take.control(Control::Sustain(true)).on(&[60]).notes(), [60, 67]);
    assert_eq!(take.off(&[60]).wait(0.1).notes(), [67]);

    assert_eq!(take.control(Control::Sustain(false)).control(Control::HalfPedal(0.3)).wait(0.1).notes(), [67]);
    assert_eq!(take.control(Control::HalfPedal(0.05)).wait(0.1).notes(), NOTHING);

    let after = |late| {
        let mut take = sfz("<region> ampeg_release=1");
        let held = take.on(&[69]).wait(0.2).listen(0.05).rms_db();
        take.off(&[69]).wait(late).control(Control::Sustain(true)).wait(1.5).listen(0.05).rms_db() - held
    };
    assert!(after(0.05) > -6.0 && after(0.5) < -60.0, "{} {}", after(0.05), after(0.5));
}

#[test]
fn a_region_of_the_pedal_plays_once_as_that_goes_down_and_on_no_key() {
    let mut take = sfz("<region> on_locc64=64 on_hicc64=127 pitch_keycenter=69 loop_mode=no_loop");
    assert_eq!(take.on(&[60]).notes(), NOTHING);
    assert_eq!(take.control(Control::Sustain(true)).notes(), [69]);
    assert_eq!(take.wait(1.2).control(Control::HalfPedal(0.8)).notes(), NOTHING);
}

#[test]
fn a_release_ends_its_own_note() {
    let mut take = sfz("<region> group=1 off_by=2 ampeg_release=20 <region> trigger=release group=2 transpose=7");
    assert_eq!([take.on(&[60]).notes(), take.off(&[60]).wait(0.05).notes()], [[60], [67]]);
}

#[test]
fn numbered_lfos_and_envelopes_move_the_pitch() {
    let mut take = sfz("<region> lfo01_freq=3 lfo01_wave=1 lfo01_pitch_oncc20=50");
    assert_near(cents(take.on(&[69]).wait(0.2).listen(0.5).hz(), 440.0), 0.0, 0.1);
    let hertz = take.control(Control::Other(20, 1.0)).wait(0.1).listen(1.0).frequencies();
    assert_near(hertz.iter().map(|(_, hz)| cents(*hz, 440.0)).fold(0.0, f64::max), 50.0, 3.0);
    let mut take = sfz("<region> eg06_time1=0.1 eg06_level1=1 eg06_sustain=1 eg06_pitch=300");
    assert_eq!(take.on(&[60]).wait(0.2).notes(), [63]);
}

#[test]
fn noise_is_built_in_and_the_same_on_any_key() {
    let centroids =
        [36, 96].map(|note| sfz("<region> sample=*noise").on(&[note]).wait(0.1).listen(0.5).spectrum().centroid());
    assert!(centroids.iter().all(|hz| (9500.0..10_500.0).contains(hz)), "{centroids:?}");
}

#[test]
fn a_controller_that_the_library_uses_does_not_act_twice() {
    let mut take = sfz("<region> volume=-20 volume_oncc11=20");
    let full = take.on(&[69]).wait(0.1).listen(0.1).rms_db();
    assert_near(take.control(Control::Expression(32.0 / 127.0)).wait(0.3).listen(0.1).rms_db(), full - 15.0, 0.2);
}

#[test]
fn sliders_move_the_labelled_controllers_and_a_preset_names_its_keyswitch() {
    let mut take = sfz("<control> label_cc20=Unused label_cc21=Bend set_cc21=127 <group> lokey=48 sw_default=24
        <region> sw_last=24 pitch_oncc21=400 <region> sw_last=26 transpose=-5");
    assert_eq!(strike(&mut take, 60, 1.0), [64]);
    assert_eq!(strike(take.edit("sample.control1=-50%").wait(0.2), 60, 1.0), [62]);
    assert_eq!(strike(take.edit("sample.switch=2").wait(0.2), 60, 1.0), [55]);
    assert_eq!([24, 60].map(|note| strike(&mut take, note, 1.0)), [vec![], vec![62]]);
}

#[test]
fn the_two_halves_of_a_stereo_sample_keep_their_own_loops() {
    let desk = Desk::new();
    desk.write("l.wav", looped_wav(&tone(441), 69, [300, 9999]));
    desk.write("r.wav", looped_wav(&tone(882)[..30_000], 69, [5000, 12_349]));
    desk.write("a.sfz", "<group> key=69 <region> sample=l.wav pan=-100 <region> sample=r.wav pan=100");
    for (side, hz) in [(0, 441.0), (1, 882.0)] {
        let heard = desk.sampler("a.sfz", "").on(&[69]).wait(0.5).side(side, 2.0);
        assert!(heard.spectrum().worst_stray(|_| hz) < -80.0 && heard.rms_db() > -40.0, "{side}");
    }
}
