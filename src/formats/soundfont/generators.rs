//! A SoundFont's generators: what each sets, and its default.

use crate::engine::samples::{Setting, Stage, Swing};

pub const COUNT: usize = 61;
pub const INSTRUMENT: usize = 41;
pub const KEY_RANGE: usize = 43;
pub const VELOCITY_RANGE: usize = 44;
pub const FIXED_KEY: usize = 46;
pub const FIXED_VELOCITY: usize = 47;
pub const ATTENUATION: usize = 48;
pub const SAMPLE: usize = 53;
pub const LOOP_MODE: usize = 54;
pub const EXCLUSIVE_CLASS: usize = 57;
pub const ROOT: usize = 58;
/// Each shortens a stage of an envelope by its amount for every key above 60.
pub const BY_KEY: [(usize, Setting); 4] = [
    (31, Setting::Envelope(1, Stage::Hold)),
    (32, Setting::Envelope(1, Stage::Decay)),
    (39, Setting::Envelope(0, Stage::Hold)),
    (40, Setting::Envelope(0, Stage::Decay)),
];

/// The setting that a generator adds to, and what one of its units is worth there.
pub fn target(generator: usize) -> Option<(Setting, f32)> {
    use Setting::*;
    const STAGES: [Stage; 6] = [Stage::Delay, Stage::Attack, Stage::Hold, Stage::Decay, Stage::Sustain, Stage::Release];
    const COARSE: f32 = 32_768.0;
    Some(match generator {
        0 => (Start, 1.0),
        1 => (End, 1.0),
        2 => (LoopStart, 1.0),
        3 => (LoopEnd, 1.0),
        4 => (Start, COARSE),
        5 | 6 => (Lfo(generator - 5, Swing::ToPitch), 1.0),
        7 => (Envelope(1, Stage::ToPitch), 1.0),
        8 => (Cutoff, 1.0),
        9 => (Resonance, 0.1),
        10 => (Lfo(0, Swing::ToCutoff), 1.0),
        11 => (Envelope(1, Stage::ToCutoff), 1.0),
        12 => (End, COARSE),
        13 => (Lfo(0, Swing::ToVolume), 0.1),
        17 => (Pan, 0.002),
        21 | 23 => (Lfo((generator - 21) / 2, Swing::Delay), 1.0),
        22 | 24 => (Lfo((generator - 22) / 2, Swing::Rate), 1.0),
        25..=30 => (Envelope(1, STAGES[generator - 25]), 1.0),
        33..=38 => (Envelope(0, STAGES[generator - 33]), 1.0),
        45 => (LoopStart, COARSE),
        ATTENUATION => (Volume, -0.1),
        50 => (LoopEnd, COARSE),
        51 => (Pitch, 100.0),
        52 => (Pitch, 1.0),
        56 => (KeyTrack, 1.0),
        _ => return None,
    })
}

pub fn default(generator: usize) -> i16 {
    match generator {
        8 => 13_500,
        21 | 23 | 25..=28 | 30 | 33..=36 | 38 => -12_000,
        56 => 100,
        _ => 0,
    }
}

/// A preset may not move the ends of a sample.
pub fn is_instruments_own(generator: usize) -> bool {
    matches!(generator, 0..=4 | 12 | 45 | 50)
}
