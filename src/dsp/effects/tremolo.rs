//! Tremolo, which becomes an auto-pan as the two sides move apart in phase.

use super::{Effect, Sway};
use crate::dsp::{Ramp, Stereo, TICK};

/// The least time in which the gain may go all the way.
const FASTEST_SECONDS: f32 = 0.004;

pub struct TremoloSettings {
    pub rate_hz: f32,
    /// Where the cycle stands, if it keeps to the beat.
    pub phase: Option<f32>,
    /// From a sine to nearly a square.
    pub edge: f32,
    /// From 0 to 1 for up to half a cycle between the sides.
    pub pan: f32,
}

impl TremoloSettings {
    /// From 0 to 1. The left is loudest in the first half of the cycle.
    pub fn gain(&self, side: usize, phase: f32) -> f32 {
        let (sine, steepness) = (Sway(phase).sine(-0.5 * self.pan * side as f32), 12.0 * self.edge * self.edge);
        0.5 + 0.5 * sine * steepness.hypot(1.0) / (sine * steepness).hypot(1.0)
    }
}

pub struct Tremolo {
    rate: f32,
    sway: Sway,
    gains: Option<[Ramp; 2]>,
}

impl Tremolo {
    pub fn new(rate: f32) -> Self {
        Self { rate, sway: Sway::default(), gains: None }
    }
}

impl Effect for Tremolo {
    type Settings = TremoloSettings;
    const IS_COPY: bool = false;

    fn process(&mut self, settings: &TremoloSettings, dry: &Stereo, wet: &mut Stereo) {
        self.sway.advance(settings.rate_hz, self.rate);
        self.sway.0 = settings.phase.unwrap_or(self.sway.0);
        let wanted = [0, 1].map(|side| settings.gain(side, self.sway.0));
        for (side, gain) in self.gains.get_or_insert(wanted.map(Ramp::steady)).iter_mut().enumerate() {
            let gain = gain.approach(wanted[side], TICK as f32 / (FASTEST_SECONDS * self.rate));
            for i in 0..TICK {
                wet[side][i] = dry[side][i] * gain.at(i);
            }
        }
    }

    fn memory(&self) -> usize {
        0
    }

    fn clear(&mut self) {
        *self = Self::new(self.rate);
    }
}
