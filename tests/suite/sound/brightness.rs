use keywave::Control::Brightness;
use keywave::{Control, Event};

use crate::common::measure::db;
use crate::common::{CHANNEL, Take, assert_near};

/// Of the first harmonics of note 45, in dB.
fn harmonics(take: &mut Take) -> [f64; 4] {
    let spectrum = take.wait(0.2).listen(0.5).spectrum();
    [1.0, 2.0, 8.0, 30.0].map(|harmonic| spectrum.level(110.0 * harmonic))
}

#[test]
fn brightness_tilts_the_overtones_by_its_formula_with_or_without_a_filter() {
    for filter in ["off", "lp12"] {
        let levels =
            |value: f64| harmonics(Take::new(&format!("filter.mode={filter} tone.brightness={value}")).on(&[45]));
        for (brightness, slope) in [(1.0, 2.0), (0.5, 2f64.sqrt()), (-1.0, 0.25)] {
            let gain = |harmonic: f64| (harmonic * slope).hypot(4.0) / (harmonic / slope).hypot(4.0);
            for ((tilted, plain), harmonic) in
                levels(brightness).into_iter().zip(levels(0.0)).zip([1.0, 2.0, 8.0, 30.0])
            {
                assert_near(tilted - plain, db(gain(harmonic) / gain(1.0)), 0.2);
            }
        }
    }
}

#[test]
fn cc74_moves_the_brightness_only_where_it_has_nothing_else_to_move() {
    let same = |mut a: Take, control: Control, b: &str| {
        let (a, b) = (harmonics(a.on(&[45]).wait(0.1).control(control)), harmonics(Take::new(b).on(&[45])));
        a.into_iter().zip(b).for_each(|(a, b)| assert_near(a, b, 0.05));
    };
    same(Take::new(""), Brightness(-0.5), "tone.brightness=-0.5");
    same(Take::new("filter.mode=lp12"), Brightness(-1.0), "filter.mode=lp12 filter.cutoff=250");
    same(Take::new("mod1.source=cc74 mod1.target=voice.level mod1.amount=0.5"), Brightness(-1.0), "voice.level=0.5");
}

#[test]
fn each_note_has_its_own_brightness_and_it_moves_without_a_click() {
    let mut take = Take::new("");
    take.on(&[45, 46]).send(Event::NoteControl { channel: CHANNEL, note: 46, control: Brightness(-1.0) });
    assert_near(harmonics(&mut take)[3], harmonics(Take::new("").on(&[45]))[3], 0.5);

    let mut take = Take::sine("");
    take.on(&[45]).wait(0.1);
    for brightness in [1.0, -1.0, 0.0, -1.0] {
        let roughness = take.control(Brightness(brightness)).listen(0.2).roughness();
        assert!(roughness < 1e-3, "{roughness}");
    }
}
