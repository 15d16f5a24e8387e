//! What the player does to each of eight voices, smoothed.

use crate::dsp::lanes::*;
use crate::engine::input::Controllers;

#[derive(Clone, Copy)]
pub enum Touch {
    /// As it shapes the tone.
    Velocity,
    /// Velocity as it sets the loudness. A strike changes it at once.
    Force,
    Bend,
    Detune,
    Pressure,
    PolyPressure,
    Brightness,
    Resonance,
    Gain,
    Expression,
    Breath,
    Lift,
    Pan,
}

const TOUCHES: usize = Touch::Pan as usize + 1;

#[derive(Clone, Copy, Default)]
pub struct Touches {
    targets: [Lanes; TOUCHES],
    values: [Lanes; TOUCHES],
    /// The share of its way that `Velocity` covers in a pass, where that is more than the others do.
    pub velocity_smoothing: Lanes,
}

impl Touches {
    /// A note that joins the last one in legato takes this path alone, and so glides to its velocity.
    pub fn aim_velocity(&mut self, lane: usize, velocity: f32) {
        self.set_target(Touch::Velocity, lane, velocity);
        self.set_target(Touch::Force, lane, velocity);
        self.velocity_smoothing[lane] = 0.0;
    }

    pub fn aim_controllers(&mut self, lane: usize, channel: &Controllers, note: &Controllers) {
        for (touch, value) in [
            (Touch::Bend, channel.bend),
            (Touch::Detune, channel.bend_semitones + channel.detune + note.detune),
            (Touch::Pressure, channel.pressure.max(note.pressure)),
            (Touch::PolyPressure, note.pressure),
            (Touch::Brightness, (channel.brightness + note.brightness).clamp(-1.0, 1.0)),
            (Touch::Resonance, channel.resonance),
            (Touch::Gain, channel.volume * channel.volume),
            (Touch::Expression, channel.expression),
            (Touch::Breath, channel.breath),
            (Touch::Lift, note.lift),
            (Touch::Pan, channel.pan),
        ] {
            self.set_target(touch, lane, value);
        }
    }

    pub fn target(&self, touch: Touch, lane: usize) -> f32 {
        self.targets[touch as usize][lane]
    }

    pub fn set_target(&mut self, touch: Touch, lane: usize, value: f32) {
        self.targets[touch as usize][lane] = value;
    }

    pub fn arrive(&mut self, touch: Touch, lane: usize) {
        self.values[touch as usize][lane] = self.target(touch, lane);
    }

    #[inline(always)]
    pub fn lanes(&self, touch: Touch) -> &Lanes {
        &self.values[touch as usize]
    }

    /// Lanes in `jump` arrive at once.
    #[inline(always)]
    pub fn advance<S: Simd>(&mut self, simd: S, smoothing: f32, jump: LaneSet) {
        let share = mask(simd, jump).select(splat(simd, 1.0), splat(simd, smoothing));
        for (index, (value, target)) in self.values.iter_mut().zip(&self.targets).enumerate() {
            let share =
                if index == Touch::Velocity as usize { share.max(load(simd, &self.velocity_smoothing)) } else { share };
            let now = load(simd, value);
            *value = (load(simd, target) - now).mul_add(share, now).into();
        }
    }
}
