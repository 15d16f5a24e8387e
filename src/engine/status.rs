//! What the synth is doing, for the screen.

use crate::dsp::effects::rotary::Rotors;
use crate::patch::{ENVELOPES, FILTERS, LFOS, Param, ROUTES, RotorSpeed};

#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[allow(clippy::struct_excessive_bools, reason = "independent lamps, not states")]
pub struct Status {
    pub voices: usize,
    pub silent: bool,
    /// The synth's own, in frames.
    pub latency: usize,
    /// One bit for each note under a finger.
    pub keys_down: u128,
    /// One bit for each note that a finger, a pedal or the latch holds.
    pub keys_held: u128,
    pub sustain: bool,
    pub bend: f32,
    pub wheel: f32,
    /// How far CC7 and CC11 are down, from 0 to 1, on the channel that was used last.
    pub volume_cut: f32,
    pub expression_cut: f32,
    /// Whether the expression pedal sets the loudness of any zone.
    pub follows_expression: bool,
    pub limiting: bool,
    pub bpm: f32,
    /// Which beat of the bar it is, from 0, and how many that has.
    pub count: (u8, u8),
    pub follows_clock: bool,
    /// The lowest frequency of the lowest held note, or else of the latest.
    pub fundamental_hz: Option<f32>,
    /// Those of the latest voice, while it sounds.
    pub cutoffs_hz: [Option<f32>; FILTERS],
    pub envelopes: Option<[f32; ENVELOPES]>,
    pub lfos: Option<[f32; LFOS]>,
    /// How far the compressor is turning down, and the level that the auto-wah follows.
    pub reduction_db: f32,
    pub wah_level: f32,
    /// They are seen to turn only while there is sound, so that a silent screen can rest.
    pub rotors: Rotors,
    /// Where the switch of the scene's first rotary speaker stands.
    pub rotary: Option<RotorSpeed>,
    /// Where modulation has each route's target now.
    pub modulated: [Option<(Param, f32)>; ROUTES],
}

impl Status {
    pub fn modulated(&self, param: Param) -> Option<f32> {
        self.modulated.iter().flatten().find(|(target, _)| *target == param).map(|(_, value)| *value)
    }
}
