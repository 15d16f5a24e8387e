//! What a pickup makes of a rod that moves as a sine.
//!
//! Either makes harmonics without end, each ρ times the last. So no rod may swing further than
//! leaves the harmonic at the Nyquist frequency unheard; the short rods of high notes never do.

use crate::dsp::lanes::*;

/// The powers of two by which the harmonics must have fallen at the Nyquist frequency.
const FALL: f32 = 19.0;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Pickup {
    /// A tine's: the flux is 1/(1 + u²) of the tip's distance from the axis.
    Magnetic,
    /// A reed's: the capacitance is 1/(1 - x) of its travel towards either edge of the slot.
    Capacitive,
}

impl Pickup {
    /// In nepers a second.
    #[inline(always)]
    pub(super) fn decay<S: Simd>(self, pitch: V<S>) -> V<S> {
        exp2((pitch - 60.0) * (1.0 / 22.0)) * if self == Self::Magnetic { 0.62 } else { 0.85 }
    }

    /// How much of the rod's higher modes it hears.
    pub(super) fn bell(self) -> f32 {
        if self == Self::Magnetic { 1.0 } else { 0.35 }
    }

    /// The fullest swing: of a tine in widths of the field, of a reed as its ρ.
    #[inline(always)]
    pub(super) fn reach<S: Simd>(self, pitch: V<S>, bark: V<S>, frequency: V<S>) -> V<S> {
        let most = exp2(-FALL / (0.5 / frequency - 2.0).max(0.5)).min(0.9);
        let swing = exp2((60.0 - pitch.max(36.0)) * (1.0 / 26.0) + bark.mul_add(3.0, -1.5));
        match self {
            Self::Magnetic => (swing * 1.5).min(most * 2.0 / (1.0 - most * most)),
            Self::Capacitive => (swing * 0.88 / (swing + 0.55)).min(most),
        }
    }

    /// The rate of change of what it senses. `swing` is a share of the `reach`.
    #[inline(always)]
    pub(super) fn sense<S: Simd>(self, phase: Bits<S>, swing: V<S>, reach: V<S>, voicing: V<S>) -> V<S> {
        let (sine, cosine) = (quarter_sine(triangle(phase)), quarter_sine(triangle(phase + (1 << 30))));
        let (extent, speed) = (swing * reach, cosine * swing);
        match self {
            Self::Magnetic => {
                let distance = extent.mul_add(sine, voicing.mul_add(-0.85, 1.0));
                let field = distance.mul_add(distance, 1.0);
                // A wide swing spends most of its time outside the field, which would cost it its dynamics.
                speed * distance * extent.mul_add(1.5, 3.0) / (field * field)
            }
            Self::Capacitive => {
                let square = extent * extent;
                let (near, far) =
                    ((extent * sine).mul_add(-2.0, 1.0 + square), (extent * sine).mul_add(2.0, 1.0 + square));
                let both = near * far;
                speed * (near * near).mul_add(voicing, far * far) * (1.0 - square) * (1.0 - square)
                    / (both * both * (1.0 + square) * voicing.mul_add(0.5, 0.8))
            }
        }
    }
}

/// One cycle of middle C at a share of the fullest swing; for drawing.
pub fn pickup_wave(is_reed: bool, swing: f32, bark: f32, voicing: f32, cycles: f32) -> f32 {
    let pickup = if is_reed { Pickup::Capacitive } else { Pickup::Magnetic };
    baseline!(simd => {
        let reach = pickup.reach(splat(simd, 60.0), splat(simd, bark), splat(simd, 261.6 / 48_000.0));
        pickup.sense(to_phase(splat(simd, cycles)), splat(simd, swing), reach, splat(simd, voicing))[0]
    })
}
