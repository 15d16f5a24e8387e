//! The tonewheel organ.

use keywave::Control::Expression;

use crate::common::measure::cents;
use crate::common::{Take, assert_near, hz};

fn organ(drawbars: &str, settings: &str) -> Take {
    Take::new(&format!("instrument.kind=organ organ.leakage=0 organ.drawbars={drawbars} {settings}"))
}

#[test]
fn every_wheel_turns_at_its_gears_ratio() {
    let driving = [85, 71, 67, 105, 103, 84, 74, 98, 96, 88, 67, 108];
    let driven = [104, 82, 73, 108, 100, 77, 64, 80, 74, 64, 46, 70];
    for wheel in 0..91 {
        let (teeth, gear) = if wheel < 84 { (2 << (wheel / 12), wheel % 12) } else { (192, wheel - 79) };
        let wanted = f64::from(20 * teeth * driving[gear]) / f64::from(driven[gear]);
        let cycles = organ("008000000", "").on(&[24 + wheel as u8]).wait(0.1).listen(1.0).frequencies();
        let measured = (cycles.len() - 1) as f64 / (cycles[cycles.len() - 1].0 - cycles[0].0);
        assert_near(cents(measured, wanted), 0.0, 0.01);
    }
}

#[test]
fn the_drawbars_take_tempered_wheels_in_steps_of_3_db_and_fold_back_at_both_ends() {
    let notes = |drawbars, note| organ(drawbars, "").on(&[note]).wait(0.1).listen(1.0).notes();
    assert_eq!(notes("888888888", 60), [48, 60, 67, 72, 79, 84, 88, 91, 96]);
    assert_eq!(notes("800000000", 40), [40]);
    assert_eq!(notes("000000088", 96), [103, 108]);
    let levels = Vec::from_iter(
        (1..9).map(|step| organ(&format!("00{step}000000"), "").on(&[69]).wait(0.1).listen(0.1).rms_db()),
    );
    levels.windows(2).for_each(|pair| assert_near(pair[1] - pair[0], 3.0, 0.05));
}

#[test]
fn the_wheels_never_stop_and_two_keys_on_one_are_in_step_but_less_than_their_sum() {
    let held = organ("008000000", "").on(&[60]).wait(0.5).listen(0.1);
    let late = organ("008000000", "").wait(0.3123).strike(60, 0.1).wait(0.1877).listen(0.1);
    assert!(late.minus(&held).peak() < 0.01 * held.peak());
    for delay in [0.1, 0.1007, 0.1013] {
        let both = organ("008800000", "").on(&[60]).wait(delay).on(&[48]).wait(0.1).listen(0.3).spectrum();
        assert_near(both.level(hz(60)) - both.level(hz(48)), 4.6, 0.3);
    }
}

#[test]
fn percussion_rearms_only_when_all_keys_are_up_and_takes_the_top_drawbar() {
    let mut take = organ("000000008", "organ.percussion=third organ.percussion_decay=slow");
    let (first, later) = (take.on(&[60]).wait(0.02).listen(0.2), take.wait(0.8).listen(0.2));
    assert_eq!(first.notes(), [79]);
    assert_near(first.rms_db() - later.rms_db(), 15.0, 0.3);
    let legato = take.on(&[62]).off(&[60]).wait(0.02).listen(0.2).rms_db();
    let detached = take.off(&[62]).wait(0.01).on(&[64]).wait(0.02).listen(0.2).rms_db();
    assert!(legato < later.rms_db() && (detached - first.rms_db()).abs() < 0.3);
}

#[test]
fn the_contacts_click_and_other_wheels_leak_as_much_as_is_asked() {
    let click = |settings| organ("888000000", settings).wait(0.013).on(&[48]).wait(0.001).listen(0.01).roughness();
    assert!(click("organ.click=1") > 20.0 * click("organ.click=0"));
    let leak =
        |settings| organ("008000000", settings).on(&[57]).wait(0.1).listen(0.5).spectrum().worst_stray(|_| 220.0);
    assert!(leak("") < -95.0 && (leak("organ.leakage=1") + 34.0).abs() < 0.5, "{}", leak(""));
}

#[test]
fn the_scanner_has_three_depths_at_its_rate_and_chorus_keeps_the_dry_sound() {
    let play = |mode| organ("008000000", &format!("organ.vibrato={mode}")).on(&[81]).wait(0.3).listen(2.0);
    let depths = ["v1", "v2", "v3"].map(|mode| play(mode).pitch_range(81).1);
    assert!(depths.is_sorted_by(|a, b| 1.5 * a < *b) && (24.0..31.0).contains(&depths[2]), "{depths:?}");
    let (vibrato, chorus) = (play("v3").spectrum(), play("c3").spectrum());
    assert_near(vibrato.strongest(884.0, 890.0).0, 886.87, 0.02);
    assert_near(vibrato.level(886.87) - chorus.level(886.87), 6.0, 0.1);
}

#[test]
fn the_swell_pedal_comes_before_the_overdrive() {
    let grit = |swell| {
        let spectrum = organ("008000000", "organ.overdrive=0.7")
            .control(Expression(swell))
            .on(&[57])
            .wait(0.2)
            .listen(0.3)
            .spectrum();
        spectrum.level(440.0) - spectrum.level(220.0)
    };
    assert!(grit(1.0) > -20.0 && grit(0.4) < grit(1.0) - 10.0);
}
