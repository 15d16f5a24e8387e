//! The tone generator: which wheels there are, and which of them a key takes.

/// Nine drawbars, and three wheels that leak.
pub const TAPS: usize = 12;

pub const WHEELS: usize = 91;
const TURNS_A_SECOND: f64 = 20.0;
/// From C to B.
const GEARS: [(u8, u8); 12] = [
    (85, 104),
    (71, 82),
    (67, 73),
    (105, 108),
    (103, 100),
    (84, 77),
    (74, 64),
    (98, 80),
    (96, 74),
    (88, 64),
    (67, 46),
    (108, 70),
];
/// The note whose 8' would be wheel 0.
const BELOW_FIRST: i32 = 23;
/// A manual has no lower wheel; those belong to the pedals.
const LOWEST_OF_MANUAL: i32 = 13;
/// From the 8': each drawbar, the wheel that shares its compartment, and two that lie near in the wiring.
const DISTANCES: [i32; TAPS] = [-12, 7, 0, 12, 19, 24, 28, 31, 36, 48, 14, 29];

/// Wheels count from 1.
pub fn hz(wheel: u8) -> f32 {
    let (octave, step) = ((wheel - 1) / 12, usize::from(wheel - 1) % 12);
    // The top seven would need 256 teeth, and make do with 192 on the gears a fourth higher.
    let (teeth, (driving, driven)) = if octave < 7 { (2 << octave, GEARS[step]) } else { (192, GEARS[step + 5]) };
    (TURNS_A_SECOND * f64::from(teeth) * f64::from(driving) / f64::from(driven)) as f32
}

/// Where a wheel has turned to, in 2³² parts of its cycle.
pub fn phase(wheel: u8, sample_seconds: f32, frames: u64) -> u32 {
    (((hz(wheel) * sample_seconds * 2_147_483_648.0) as u32) << 1).wrapping_mul(frames as u32)
}

/// The wheel of each tap. One that does not exist folds back by octaves.
pub fn of_key(note: i32) -> [u8; TAPS] {
    let (own, top) = (note.clamp(-100, 300) - BELOW_FIRST, WHEELS as i32);
    let lowest = own.clamp(1, LOWEST_OF_MANUAL);
    DISTANCES.map(|distance| match own + distance {
        wheel if wheel < lowest => lowest + (wheel - lowest).rem_euclid(12),
        wheel if wheel > top => top - (top - wheel).rem_euclid(12),
        wheel => wheel,
    } as u8)
}
