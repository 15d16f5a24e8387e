//! Soft clipping of a whole chord, at twice the sample rate.

use crate::dsp::dc_blocker::DcBlocker;
use crate::dsp::halfband::Halfband;
use crate::dsp::{Frame, QUIET, Ramp, SILENCE, Stereo, TICK, peak, smoothstep};

/// The input level that comes out about as loud at any amount: that of a few voices.
const PIVOT: f32 = 0.16;

pub struct Drive {
    up: Halfband,
    down: Halfband,
    dc_blocker: DcBlocker,
    last: Frame,
    gain: Ramp,
    /// Fades between bypass and the oversampled path, which is a few samples later.
    engaged: Ramp,
    fade_step: f32,
    ringing: bool,
}

impl Drive {
    pub fn new(rate: f32) -> Self {
        Self {
            up: Halfband::default(),
            down: Halfband::default(),
            dc_blocker: DcBlocker::new(rate),
            last: [0.0; 2],
            gain: Ramp::steady(1.0),
            engaged: Ramp::default(),
            fade_step: TICK as f32 / (0.02 * rate),
            ringing: false,
        }
    }

    pub fn is_ringing(&self) -> bool {
        self.ringing
    }

    pub fn silence(&mut self) {
        if std::mem::take(&mut self.ringing) {
            self.up.clear();
            self.down.clear();
            self.dc_blocker.clear();
            self.last = [0.0; 2];
        }
    }

    /// Takes up a setting at once, for use while nothing sounds.
    pub fn settle(&mut self, amount: f32) {
        self.engaged = Ramp::steady(if amount > 0.0 { 1.0 } else { 0.0 });
        self.gain = Ramp::steady(gain(amount));
    }

    #[inline]
    pub fn process(&mut self, amount: f32, signal: &mut Stereo) {
        if self.engaged.approach(if amount > 0.0 { 1.0 } else { 0.0 }, self.fade_step).is_zero() {
            self.silence();
        } else {
            self.clip(amount, signal);
        }
    }

    fn clip(&mut self, amount: f32, signal: &mut Stereo) {
        let gain = self.gain.advance(gain(amount));
        let makeup = gain.map(makeup);
        let heard = peak(signal.as_flattened()) > 0.0;
        if !heard && !self.ringing {
            return;
        }
        let mut fast = [QUIET; 2];
        self.up.double(&signal.map(|channel| std::array::from_fn(|i| channel[i] * gain.at(i))), &mut fast);
        for half in &mut fast {
            for (block, last) in half.iter_mut().zip(&mut self.last) {
                // x/√(1+x²), averaged over the line between samples to keep aliases down.
                let mut x = [*last; TICK + 1];
                x[1..].copy_from_slice(block);
                let roots = x.map(|x| (1.0 + x * x).sqrt());
                *block = std::array::from_fn(|i| (x[i] + x[i + 1]) / (roots[i] + roots[i + 1]));
                *last = x[TICK];
            }
        }
        let mut wet = QUIET;
        self.down.halve(&fast, &mut wet);
        self.dc_blocker.process(&mut wet);
        let engaged = self.engaged.map(smoothstep);
        for (signal, wet) in signal.iter_mut().zip(&wet) {
            for i in 0..TICK {
                signal[i] += (wet[i] * makeup.at(i) - signal[i]) * engaged.at(i);
            }
        }
        self.ringing = true;
        if !heard && peak(wet.as_flattened()) < SILENCE {
            self.silence();
        }
    }
}

/// What comes out for an input, both as shares of three times the pivot level; for drawing.
pub fn curve(amount: f32, input: f32) -> f32 {
    let x = 3.0 * PIVOT * input * gain(amount);
    if amount > 0.0 { x / x.hypot(1.0) * makeup(gain(amount)) / (3.0 * PIVOT) } else { input }
}

fn makeup(gain: f32) -> f32 {
    gain.recip().hypot(PIVOT)
}

/// Up to 36 dB.
fn gain(amount: f32) -> f32 {
    (6.0 * amount).exp2()
}
