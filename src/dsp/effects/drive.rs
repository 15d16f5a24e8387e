//! Distortion of a whole chord, at two to sixteen times the sample rate.

use fearless_simd::Level;

use super::crusher::{self, Crusher};
use crate::choice::choices;
use crate::dsp::brickwall::Brickwall;
use crate::dsp::dc_blocker::DcBlocker;
use crate::dsp::halfband::Halfband;
use crate::dsp::lanes::{Aligned, dispatch};
use crate::dsp::oversampling::kernels;
use crate::dsp::saturator::{Curve, Saturation, Saturator};
use crate::dsp::{QUIET, Ramp, SILENCE, Stereo, TICK, add, peak, scale, smoothstep};

/// The input level that comes out about as loud at any amount: that of a few voices.
const PIVOT: f32 = 0.16;
/// A chord has no one pitch, so aliases are kept down as for a high note.
const EDGES_HZ: f32 = 1000.0;

choices! { Character { Soft = "soft", Tube = "tube", Fold = "fold", Crush = "crush" } }

impl Character {
    fn curve(self) -> Option<Curve> {
        match self {
            Self::Soft => Some(Curve::Soft),
            Self::Tube => Some(Curve::Tube),
            Self::Fold => Some(Curve::Fold),
            Self::Crush => None,
        }
    }

    /// Up to 36 dB. The tube would lose its even harmonics there, and the fold its pitch.
    fn gain(self, amount: f32) -> f32 {
        (amount * if self == Self::Soft { 6.0 } else { 5.0 }).exp2()
    }
}

#[derive(Clone, Copy)]
pub struct DriveSettings {
    pub amount: f32,
    pub character: Character,
    pub crush_hz: f32,
}

pub struct Drive {
    rate: f32,
    simd: Level,
    /// It changes only while the drive has faded out.
    character: Character,
    brickwall: Brickwall,
    up: Halfband,
    down: Halfband,
    saturators: [Saturator; 2],
    crusher: Crusher,
    dc_blocker: DcBlocker,
    gain: Ramp,
    /// Fades between bypass and the oversampled path, which is a few samples later.
    engaged: Ramp,
    ringing: bool,
}

impl Drive {
    pub fn new(rate: f32) -> Self {
        kernels(2);
        let (character, up, down, saturators, crusher, engaged, ringing) = Default::default();
        let (simd, dc_blocker, gain) = (Level::new(), DcBlocker::new(rate), Ramp::steady(1.0));
        Self {
            rate,
            simd,
            character,
            brickwall: Brickwall::new(rate),
            up,
            down,
            saturators,
            crusher,
            dc_blocker,
            gain,
            engaged,
            ringing,
        }
    }

    pub fn silence(&mut self) {
        if std::mem::take(&mut self.ringing) {
            self.brickwall.clear();
            self.up.clear();
            self.down.clear();
            self.dc_blocker.clear();
            (self.saturators, self.crusher) = Default::default();
        }
    }

    /// As `Insert::process`.
    #[inline(always)]
    pub fn process(
        &mut self,
        amount: f32,
        waking: bool,
        settings: impl FnOnce() -> DriveSettings,
        signal: &mut Stereo,
    ) -> bool {
        if amount > 0.0 || !self.engaged.is_zero() {
            let settings = settings();
            if waking {
                (self.character, self.engaged.to) = (settings.character, f32::from(amount > 0.0));
                self.gain.to = self.character.gain(amount);
            }
            self.blend(settings, signal);
        }
        self.ringing
    }

    #[inline(never)]
    fn blend(&mut self, settings: DriveSettings, signal: &mut Stereo) {
        if self.engaged.to == 0.0 {
            self.silence();
            self.character = settings.character;
        }
        let is_wanted = settings.amount > 0.0 && settings.character == self.character;
        let engaged = self.engaged.approach(f32::from(is_wanted), TICK as f32 / (0.02 * self.rate)).map(smoothstep);
        let gain = self.gain.advance(self.character.gain(settings.amount));
        let heard = peak(signal.as_flattened()) > 0.0;
        if engaged.is_zero() || !(heard || self.ringing) {
            return;
        }
        let mut wet = *signal;
        match self.character.curve() {
            Some(curve) => self.saturate(curve, gain, &mut wet),
            None => self.crusher.process(settings.amount, settings.crush_hz / self.rate, &mut wet),
        }
        if engaged == Ramp::steady(1.0) {
            *signal = wet;
        } else {
            scale(signal, engaged.map(|engaged| 1.0 - engaged));
            add(signal, &wet, engaged);
        }
        self.ringing = true;
        if !heard && peak(wet.as_flattened()) < SILENCE {
            self.silence();
        }
    }

    fn saturate(&mut self, curve: Curve, gain: Ramp, signal: &mut Stereo) {
        let Aligned(fast) = &mut Aligned([QUIET; 2]);
        dispatch!(self.simd, simd => {
            self.brickwall.process(simd, signal);
            self.up.double(simd, signal, fast);
        });
        let halfway = f32::midpoint(gain.from, gain.to);
        for (half, gain) in fast.iter_mut().zip([Ramp::new(gain.from, halfway), Ramp::new(halfway, gain.to)]) {
            let edges = EDGES_HZ / (2.0 * self.rate);
            let with = Saturation { curve, gain, wet: gain.map(makeup), dry: Ramp::default(), edges };
            for (saturator, block) in self.saturators.iter_mut().zip(half) {
                dispatch!(self.simd, simd => saturator.process(simd, &with, block));
            }
        }
        dispatch!(self.simd, simd => self.down.halve(simd, fast, signal));
        self.dc_blocker.process(signal);
    }
}

/// What comes out for an input, both as shares of three times the pivot level; for drawing.
pub fn curve(DriveSettings { amount, character, .. }: DriveSettings, input: f32) -> f32 {
    let (x, gain) = (3.0 * PIVOT * input, character.gain(amount));
    let output = match character.curve() {
        _ if amount == 0.0 => x,
        Some(curve) => curve.at(x * gain) * makeup(gain),
        None => crusher::quantise(x, crusher::step(amount)),
    };
    output / (3.0 * PIVOT)
}

fn makeup(gain: f32) -> f32 {
    (gain.powi(-2) + PIVOT * PIVOT).sqrt()
}
