//! Edits under a held note.

use crate::common::Take;

#[test]
fn no_edit_clicks_on_a_held_note_and_each_is_heard() {
    let base = "osc2.level=0.5 osc2.tune=7 filter.mode=lp12 filter.cutoff=400 amp.decay=0 lfo1.rate=3 \
                mod1.source=lfo1 mod1.target=voice.level mod1.amount=0.3 voice.level=0.6 chorus.mix=0.2 delay.mix=0.2 delay.time=0.05";
    for edit in [
        "osc1.level=0",
        "osc1.wave=triangle",
        "osc1.tune=5",
        "osc2.fine=90",
        "osc1.unison=5",
        "osc2.harmonics=1,1",
        "mix.sub=1",
        "mix.combine=ring",
        "mix.combine=pm",
        "mix.combine=sync",
        "mix.drift=1",
        "filter.cutoff=100",
        "filter.resonance=0.6",
        "filter.mode=off",
        "filter.mode=hp24",
        "filter.mode=ladder",
        "filter.keytrack=1",
        "amp.sustain=0.1",
        "lfo1.shape=square",
        "lfo1.polarity=unipolar",
        "lfo1.sync=1/1",
        "mod1.source=velocity",
        "mod1.target=voice.pan",
        "mod1.amount=-0.5",
        "voice.octave=1",
        "voice.pan=1",
        "voice.level=0.1",
        "drive.amount=0.3",
        "chorus.mix=1",
        "chorus.depth=1",
        "delay.mix=0",
        "delay.time=0.2",
        "delay.sync=1/16",
        "delay.feedback=0.9",
        "reverb.mix=0.5",
        "output.level=6",
        "output.width=0",
        "osc3.level=1",
        "osc1.warp=bend",
        "osc1.warp=fold osc1.warp_amount=0.1",
        "osc2.warp=formant",
        "filter.drive=0.4",
        "filter.mode=comb",
        "filter.mode=vowel",
        "filter2.mode=hp12",
        "filter2.mode=bp filter2.drive=0.3 filters.routing=parallel",
        "lfo1.shape=steps",
        "lfo1.repeat=once",
        "mod1.curve=1",
    ] {
        let play = |edit: &str| Take::sine(base).on(&[45]).wait(0.3037).edit(edit).listen(0.4);
        let (edited, untouched) = (play(edit), play(""));
        assert!(edited.roughness() < 5e-4, "{edit}: {}", edited.roughness());
        assert!(edited.minus(&untouched).peak() > 1e-3, "{edit} is not heard");
    }
}

#[test]
fn every_effect_comes_goes_and_changes_places_without_a_click() {
    for (on, off) in [
        ("wah.mix=1", "wah.mix=0"),
        ("compressor.mix=1 compressor.threshold=-40", "compressor.mix=0"),
        ("eq.low=12 eq.mid=-9", "eq.low=0 eq.mid=0"),
        ("phaser.mix=1", "phaser.mix=0"),
        ("flanger.mix=1", "flanger.mix=0"),
        ("ensemble.mix=1", "ensemble.mix=0"),
        ("rotary.mix=1", "rotary.mix=0"),
        ("tremolo.depth=1 tremolo.pan=1", "tremolo.depth=0"),
        ("drive.amount=0.6 drive.character=tube", "drive.character=fold"),
        ("drive.amount=0.5 chorus.mix=0.5 delay.mix=0.5 delay.time=0.1", "effects.order=delay,chorus,drive"),
    ] {
        let mut take = Take::sine("");
        let mut before = take.on(&[45]).wait(0.3).listen(0.4);
        for edit in [on, off] {
            let after = take.wait(0.0037).edit(edit).listen(0.4);
            assert!(after.roughness() < 5e-4, "{edit}: {}", after.roughness());
            assert!(
                (after.rms_db() - std::mem::replace(&mut before, after).rms_db()).abs() > 0.05,
                "{edit} is not heard"
            );
        }
    }
}

#[test]
fn the_measure_of_clicks_does_catch_a_small_one() {
    let mut signal = Take::sine("").on(&[45]).wait(0.1).listen(0.1);
    signal.samples[2000..].iter_mut().for_each(|sample| *sample += 2e-4);
    assert!(signal.roughness() > 5e-4);
}
