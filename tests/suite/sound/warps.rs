//! Each warp of a sine, against the formula in the manual.

use std::f64::consts::{FRAC_PI_2, PI, TAU};

use realfft::num_complex::Complex64;

use crate::common::measure::db;
use crate::common::{Take, assert_near};

fn formula(warp: &str, amount: f64, phase: f64) -> f64 {
    let bend = |phase: f64| phase + 0.9 * amount * (1.0 - (TAU * phase).cos()) / TAU;
    let (squeezed, shifted) = (8f64.powf(amount), 16f64.powf(amount));
    match warp {
        "bend" => (TAU * bend(bend(phase))).sin(),
        "squeeze" => (TAU * (squeezed * phase).min(1.0)).sin() * squeezed.powf(0.25),
        "formant" => (TAU * shifted * phase).sin() * (PI * phase).sin().powi(4) * 1.4,
        _ => (FRAC_PI_2 * (1.0 + 5.0 * amount) * (TAU * phase).sin()).sin(),
    }
}

#[test]
fn every_warp_has_the_harmonics_of_its_formula() {
    let spectrum = |settings: &str| Take::sine(settings).on(&[45]).wait(0.3).listen(0.5).spectrum();
    let full = spectrum("").level(110.0);
    for (warp, amount) in ["bend", "squeeze", "formant", "fold"].into_iter().flat_map(|warp| [(warp, 0.4), (warp, 0.9)])
    {
        let measured = spectrum(&format!("osc1.warp={warp} osc1.warp_amount={amount}"));
        for harmonic in (1..20).map(f64::from) {
            let phases = (0..2000).map(|point| f64::from(point) / 2000.0);
            let sum: Complex64 =
                phases.map(|phase| Complex64::from_polar(formula(warp, amount, phase), TAU * harmonic * phase)).sum();
            let expected = db(sum.norm() / 1000.0);
            if expected > -45.0 {
                assert_near(measured.level(110.0 * harmonic) - full, expected, 0.2);
            }
        }
    }
}

#[test]
fn a_warp_of_no_amount_leaves_the_wave_in_step_with_the_other_oscillators() {
    let spectrum = |warp| {
        let mut take = Take::new(&format!("osc2.level=1 osc1.warp={warp} osc1.warp_amount=0"));
        take.on(&[57]).wait(0.3).listen(0.3).spectrum()
    };
    let plain = spectrum("off");
    for warped in ["bend", "squeeze", "formant", "fold"].map(spectrum) {
        for hz in (1..60).map(|harmonic| 220.0 * f64::from(harmonic)) {
            assert_near(warped.level(hz), plain.level(hz), 0.05);
        }
    }
}
