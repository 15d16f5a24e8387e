//! `tone.brightness`, which every instrument has.

use crate::dsp::lanes::*;
use crate::dsp::tilt::{self, Tilt};
use crate::engine::modulation::{Modulators, Touch, VoiceContext};
use crate::patch::Tone;

/// Sets the tilt of eight voices. Returns whether any that is `alive` is brighter or darker than neutral.
#[inline(always)]
pub fn follow<S: Simd>(
    tilt: &mut Tilt,
    context: &VoiceContext,
    from: &Modulators,
    hears_cc74: bool,
    (pitch, alive): (V<S>, LaneSet),
    jump: Mask<S>,
) -> bool {
    let mut brightness = from.get(pitch.simd, context, Tone::Brightness);
    if hears_cc74 {
        brightness = (brightness + from.touch(pitch.simd, Touch::Brightness)).max(-1.0).min(1.0);
    }
    let tilted = set_of(brightness.abs().simd_gt(tilt::NEUTRAL)) & alive != 0;
    if tilted {
        tilt.advance(brightness, context.frequency(pitch), jump);
    } else {
        tilt.rest();
    }
    tilted
}
