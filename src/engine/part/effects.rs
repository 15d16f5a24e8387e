//! A part's chain of effects.

mod settings;

use fearless_simd::Level;
pub use settings::EffectSettings;

use crate::choice::Choice;
use crate::dsp::effects::rotary::{self, Rotors};
use crate::dsp::effects::{Insert, chorus, compressor, delay, drive, ensemble, flanger, phaser, reverb, tremolo, wah};
use crate::dsp::equalizer::Equalizer;
use crate::dsp::lanes::dispatch;
use crate::dsp::{Ramp, Stereo, TICK, db_to_gain, scale, smoothstep};
use crate::engine::modulation::SharedModulation;
use crate::patch::{
    Chorus, Compressor, Delay, Drive, EffectKind, Ensemble, Eq, Flanger, Order, Output, Param, Phaser, Reverb, Rotary,
    Tremolo, Values, Wah,
};

const REORDER_SECONDS: f32 = 0.02;

pub struct Effects {
    wah: Insert<wah::Wah>,
    compressor: Insert<compressor::Compressor>,
    drive: drive::Drive,
    equalizer: Equalizer,
    phaser: Insert<phaser::Phaser>,
    flanger: Insert<flanger::Flanger>,
    chorus: Insert<chorus::Chorus>,
    ensemble: Insert<ensemble::Ensemble>,
    tremolo: Insert<tremolo::Tremolo>,
    rotary: Insert<rotary::Rotary>,
    delay: Insert<delay::Delay>,
    reverb: Insert<reverb::Reverb>,
    simd: Level,
    order: Order,
    /// One bit for each effect that has been turned up or routed to. The others need not even be asked.
    used: u16,
    /// The level between one effect and the next. The order changes while it has dipped to zero.
    joints: Ramp,
    joint_step: f32,
    is_ringing: bool,
    level_db: f32,
    gain: Ramp,
    width: Ramp,
}

impl Effects {
    pub fn new(rate: f32) -> Self {
        Self {
            wah: Insert::new(wah::Wah::new(rate), rate),
            compressor: Insert::new(compressor::Compressor::new(rate), rate),
            drive: drive::Drive::new(rate),
            equalizer: Equalizer::new(rate),
            phaser: Insert::new(phaser::Phaser::new(rate), rate),
            flanger: Insert::new(flanger::Flanger::new(rate), rate),
            chorus: Insert::new(chorus::Chorus::new(rate), rate),
            ensemble: Insert::new(ensemble::Ensemble::new(rate), rate),
            tremolo: Insert::new(tremolo::Tremolo::new(rate), rate),
            rotary: Insert::new(rotary::Rotary::new(rate), rate),
            delay: Insert::new(delay::Delay::new(rate), rate),
            reverb: Insert::new(reverb::Reverb::new(rate), rate),
            simd: Level::new(),
            order: Order::default(),
            used: 0,
            joints: Ramp::steady(1.0),
            joint_step: TICK as f32 / (REORDER_SECONDS * rate),
            is_ringing: false,
            level_db: 0.0,
            gain: Ramp::steady(1.0),
            width: Ramp::steady(1.0),
        }
    }

    /// To be called whenever a parameter has been set; `target` gives the value that it is gliding to.
    pub fn note_use(&mut self, values: &Values, target: impl Fn(Param) -> f32) {
        for &effect in EffectKind::ALL {
            let is_used =
                effect.levels().any(|level| target(level) != 0.0 || values.routes().any(|(_, to)| to == level));
            self.used |= u16::from(is_used) << effect as u16;
        }
    }

    pub fn is_ringing(&self) -> bool {
        self.is_ringing
    }

    pub fn reduction_db(&self) -> f32 {
        self.compressor.effect.reduction_db()
    }

    pub fn wah_level(&self) -> f32 {
        self.wah.effect.level()
    }

    pub fn silence(&mut self) {
        self.wah.silence();
        self.compressor.silence();
        self.drive.silence();
        self.equalizer.silence();
        self.phaser.silence();
        self.flanger.silence();
        self.chorus.silence();
        self.ensemble.silence();
        self.tremolo.silence();
        self.rotary.silence();
        self.delay.silence();
        self.reverb.silence();
        self.is_ringing = false;
    }

    /// `waking` says that nothing sounded before this tick, so no setting needs to glide.
    #[inline]
    pub fn process(
        &mut self,
        values: &Values,
        modulation: &SharedModulation,
        rotors: Rotors,
        waking: bool,
        signal: &mut Stereo,
    ) {
        let get = |param: Param| modulation.get(values, param);
        let settings = EffectSettings { get, values, bpm: modulation.bpm, beat: modulation.beat, rotors };
        if waking || self.joints.to == 0.0 {
            self.order = modulation.patterns.order;
        }
        let step = if waking { 1.0 } else { self.joint_step };
        let joints = self.joints.approach(f32::from(self.order == modulation.patterns.order), step).map(smoothstep);
        self.is_ringing = false;
        let fade = |signal: &mut Stereo| {
            if joints != Ramp::steady(1.0) && !waking {
                scale(signal, joints);
            }
        };
        if self.used != 0 {
            fade(signal);
            let (used, Order(order)) = (self.used, self.order);
            for effect in order.into_iter().filter(|&effect| used >> effect as u16 & 1 == 1) {
                self.is_ringing |= self.apply(effect, &settings, waking, signal);
                fade(signal);
            }
        }
        self.finish(get(Output::Level.into()), get(Output::Width.into()), waking, signal);
    }

    /// Returns whether the effect has more to say.
    #[inline(always)]
    fn apply(
        &mut self,
        effect: EffectKind,
        with: &EffectSettings<impl Fn(Param) -> f32>,
        waking: bool,
        signal: &mut Stereo,
    ) -> bool {
        match effect {
            EffectKind::Wah => self.wah.process(with.get(Wah::Mix), waking, || with.wah(), signal),
            EffectKind::Compressor => {
                self.compressor.process(with.get(Compressor::Mix), waking, || with.compressor(), signal)
            }
            EffectKind::Drive => self.drive.process(with.get(Drive::Amount), waking, || with.drive(), signal),
            EffectKind::Eq => {
                if self.equalizer.is_flat() && [Eq::Low, Eq::Mid, Eq::High].iter().all(|&band| with.get(band) == 0.0) {
                    return false;
                }
                let bands = with.equalizer();
                if waking {
                    self.equalizer.settle(bands);
                }
                self.equalizer.process(bands, signal);
                self.equalizer.is_ringing()
            }
            EffectKind::Phaser => self.phaser.process(with.get(Phaser::Mix), waking, || with.phaser(), signal),
            EffectKind::Flanger => self.flanger.process(with.get(Flanger::Mix), waking, || with.flanger(), signal),
            EffectKind::Chorus => self.chorus.process(with.get(Chorus::Mix), waking, || with.chorus(), signal),
            EffectKind::Ensemble => self.ensemble.process(with.get(Ensemble::Mix), waking, || with.ensemble(), signal),
            EffectKind::Tremolo => self.tremolo.process(with.get(Tremolo::Depth), waking, || with.tremolo(), signal),
            EffectKind::Rotary => self.rotary.process(with.get(Rotary::Mix), waking, || with.rotary(), signal),
            EffectKind::Delay => self.delay.process(with.get(Delay::Mix), waking, || with.delay(), signal),
            EffectKind::Reverb => self.reverb.process(with.get(Reverb::Mix), waking, || with.reverb(), signal),
        }
    }

    /// Sets the level and the width.
    #[inline]
    fn finish(&mut self, level_db: f32, width: f32, waking: bool, signal: &mut Stereo) {
        let gain = if level_db == self.level_db { self.gain.to } else { db_to_gain(level_db) };
        self.level_db = level_db;
        if waking {
            (self.gain.to, self.width.to) = (gain, width);
        }
        let (gain, width) = (self.gain.advance(gain), self.width.advance(width));
        if gain != Ramp::steady(1.0) || width != Ramp::steady(1.0) {
            dispatch!(self.simd, _ => widen(signal, gain, width));
        }
    }
}

#[inline(always)]
fn widen([left, right]: &mut Stereo, gain: Ramp, width: Ramp) {
    for i in 0..TICK {
        let (mid, side) = (0.5 * (left[i] + right[i]), 0.5 * (left[i] - right[i]) * width.at(i));
        (left[i], right[i]) = ((mid + side) * gain.at(i), (mid - side) * gain.at(i));
    }
}
