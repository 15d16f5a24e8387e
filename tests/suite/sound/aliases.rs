//! Whatever makes new harmonics must keep its aliases 80 dB down up to note 84, and 70 dB up to note 96.

use crate::common::{Take, hz, sound};

const WARPS: [&str; 4] = ["bend", "squeeze", "formant", "fold"];

fn assert_clean(cases: impl IntoIterator<Item = String>) {
    let mut faults = Vec::new();
    for (settings, rate) in cases.into_iter().zip([48_000, 44_100, 48_000].into_iter().cycle()) {
        for (note, limit) in [(60, -80.0), (72, -80.0), (84, -80.0), (96, -70.0)] {
            let spectrum = Take::of(sound(&settings), rate).on(&[note]).wait(0.35).listen(0.17).spectrum();
            let (alias, level) = (spectrum.worst_alias(hz(note)), spectrum.strongest(20.0, 20_000.0).1);
            if alias > limit || level < -70.0 {
                faults.push(format!("{settings} on {note} at {rate}: {alias:.0} dB under {level:.0} dBFS"));
            }
        }
    }
    assert!(faults.is_empty(), "{faults:#?}");
}

#[test]
fn drive_is_clean() {
    let each = |character| {
        [("saw", 0.2), ("saw", 0.5), ("saw", 1.0), ("square", 1.0), ("bells", 1.0)]
            .map(|(wave, amount)| format!("osc1.wave={wave} drive.amount={amount} drive.character={character}"))
    };
    assert_clean(["soft", "tube", "fold"].into_iter().flat_map(each));
}

#[test]
fn driven_filters_are_clean() {
    let ladders = [
        (2000, 0.5, 0.5),
        (8000, 0.8, 1.0),
        (12_000, 0.6, 0.3),
        (20_000, 0.0, 1.0),
        (20_000, 0.85, 0.0),
        (20_000, 0.85, 1.0),
    ];
    let ladders = ladders.map(|(cutoff, resonance, drive)| {
        format!("filter.mode=ladder filter.cutoff={cutoff} filter.resonance={resonance} filter.drive={drive}")
    });
    let others = ["lp12", "hp24", "bp", "notch", "comb", "vowel"]
        .map(|mode| format!("filter2.mode={mode} filter2.cutoff=5000 filter2.resonance=0.6 filter2.drive=1"));
    let both =
        "filter.mode=lp12 filter.cutoff=20k filter.drive=1 filter2.mode=ladder filter2.cutoff=9k filter2.drive=1";
    assert_clean(ladders.into_iter().chain(others).chain([both.into(), format!("{both} filters.routing=parallel")]));
}

#[test]
fn sync_and_ring_modulation_are_clean() {
    let synced = ["tune=-7", "tune=7", "tune=19.5", "tune=28 osc2.wave=square", "tune=37.3 osc2.wave=sine"]
        .map(|slave| format!("mix.combine=sync osc1.level=0 osc2.level=1 osc2.{slave}"));
    assert_clean(synced.into_iter().chain(["mix.combine=ring mix.amount=1 osc2.tune=12".into()]));
}

#[test]
fn phase_modulation_is_clean() {
    let each = |amount| {
        [("sine", "sine", 24), ("sine", "sine", 36), ("saw", "sine", 12), ("saw", "saw", 0), ("square", "square", 12)]
            .map(|(carrier, modulator, tune)| {
                format!("mix.combine=pm mix.amount={amount} osc1.wave={carrier} osc2.wave={modulator} osc2.tune={tune}")
            })
    };
    assert_clean([0.1, 0.25, 0.5, 1.0].into_iter().flat_map(each));
}

#[test]
fn warps_are_clean_also_under_sync_and_phase_modulation() {
    let each = |warp| {
        let alone = [("saw", 0.3), ("saw", 1.0), ("square", 0.7), ("sine", 1.0)]
            .map(|(wave, amount)| format!("osc1.wave={wave} osc1.warp={warp} osc1.warp_amount={amount}"));
        let coupled = ["mix.combine=sync osc1.level=0 osc2.level=1 osc2.tune=9", "mix.combine=pm osc1.wave=sine"]
            .map(|coupling| format!("{coupling} osc2.warp={warp}"));
        alone.into_iter().chain(coupled)
    };
    assert_clean(WARPS.into_iter().flat_map(each));
}

#[test]
fn a_change_of_oversampling_leaves_no_splash() {
    // Each rises slowly through several factors, and a step would show in the empty band below the fundamental.
    for (settings, target) in [
        ("osc1.wave=sine osc2.wave=sine osc2.tune=36 mix.combine=pm mix.amount=0.2", "mix.amount"),
        ("osc1.warp=fold osc1.warp_amount=0", "osc1.warp_amount"),
        ("filter.mode=lp12 filter.cutoff=20k filter.drive=0.01", "filter.drive"),
        ("drive.amount=0.01", "drive.amount"),
    ] {
        let rise = format!("mod1.source=mod-env mod1.target={target} mod1.amount=0.8 mod_env.attack=4 mod_env.curve=0");
        let signal = Take::new(&format!("{settings} {rise}")).on(&[84]).wait(0.1).listen(3.8);
        for (start, splash) in signal.splashes(370, [300.0, 750.0], [1000.0, 20_000.0]) {
            assert!(splash < -70.0, "{target}: {splash} dB at {start} s");
        }
    }
}
