//! What a concert grand's strings do when they are struck, as smooth curves over key and velocity.
//!
//! The curves were fitted to measurements of Alexander Holm's Salamander Grand Piano (CC BY 3.0).

use crate::dsp::db_to_gain;
use crate::dsp::lanes::*;
use crate::dsp::random::scramble;
use crate::dsp::resonator::VECTORS;
use crate::patch::{Param, Piano, Voice};

/// A value at each of these keys, and straight lines between them.
type Curve = [f32; 8];
const KEYS: Curve = [21.0, 36.0, 48.0, 60.0, 72.0, 84.0, 96.0, 108.0];

const LEVEL_DB: Curve = [-2.0, -1.0, -1.0, -1.0, 0.0, 1.5, 1.5, 0.0];
/// The binary logarithm of B, where partial k lies at k·f·√(1 + Bk²).
const STIFFNESS: Curve = [-12.3, -13.6, -13.2, -11.75, -10.25, -8.7, -7.2, -5.8];
const STRETCH_CENTS: Curve = [-9.0, -4.5, -2.8, -1.2, 0.6, 7.0, 17.0, 36.0];
/// For the hardest strike: the decibels that the partials lose in an octave; the binary logarithm of
/// the hertz above the fundamental at which the hammer takes 10 more; and how far that falls for the softest.
const TILT_DB: Curve = [2.5, 3.8, 5.3, 6.3, 9.7, 16.5, 22.0, 26.0];
const CORNER: Curve = [10.4, 11.0, 11.4, 12.1, 12.9, 13.6, 13.6, 13.6];
const CORNER_FALL: Curve = [1.0, 1.5, 1.7, 1.9, 2.3, 2.4, 1.8, 1.5];
/// The binary logarithms of the prompt sound's and the aftersound's decay in nepers a second, and the latter's level.
const PROMPT: Curve = [-1.3, -0.4, 0.0, 0.6, 1.3, 1.8, 2.7, 3.5];
const AFTER: Curve = [-2.1, -2.1, -1.6, -1.25, -1.0, -0.7, 0.2, 1.0];
const AFTER_DB: Curve = [-13.0, -17.0, -18.0, -20.0, -23.0, -24.0, -29.0, -32.0];
/// What a damper adds to the decay of the fundamental.
const DAMPER: Curve = [9.0, 13.0, 18.0, 24.0, 28.0, 30.0, 30.0, 30.0];
const LAST_DAMPED_KEY: f32 = 89.5;
/// How long the soundboard takes to come up to the strings' level.
const RISE_SECONDS: Curve = [0.014, 0.011, 0.008, 0.006, 0.005, 0.004, 0.003, 0.002];
const KNOCK_DB: Curve = [-19.0, -19.0, -19.0, -18.0, -18.0, -17.0, -16.0, -16.0];

/// Where the hammer meets the string.
const STRIKE_POINT: f32 = 0.119;
/// The soundboard radiates nothing far below this.
const RADIATION_HZ: f32 = 68.0;

fn at(curve: &Curve, key: f32) -> f32 {
    let upper = KEYS.iter().position(|&knot| knot > key).unwrap_or(7).max(1);
    let share = ((key - KEYS[upper - 1]) / (KEYS[upper] - KEYS[upper - 1])).clamp(0.0, 1.0);
    curve[upper - 1] + (curve[upper] - curve[upper - 1]) * share
}

/// In semitones.
pub fn stretch(key: f32) -> f32 {
    (at(&STRETCH_CENTS, key) - at(&STRETCH_CENTS, 69.0)) / 100.0
}

pub fn stiffness(key: f32) -> f32 {
    at(&STIFFNESS, key).exp2()
}

/// In nepers a second.
pub fn damper(key: f32) -> f32 {
    if key > LAST_DAMPED_KEY { 0.0 } else { at(&DAMPER, key) }
}

/// Of a string that nothing touches, likewise.
pub fn free_decay(key: f32, hz: f32) -> f32 {
    at(&AFTER, key).exp2() + air(hz)
}

#[inline(always)]
fn air<T: std::ops::Mul<Output = T> + std::ops::Mul<f32, Output = T> + Copy>(hz: T) -> T {
    hz * hz * 6e-8
}

/// One strike of one key, with the sliders as they stood.
pub struct Blow {
    key: f32,
    velocity: f32,
    gain: f32,
    hardness: f32,
    tone: f32,
    decay: f32,
    detune_cents: f32,
    stiffness: f32,
    is_soft: bool,
}

impl Blow {
    pub fn new(key: f32, velocity: f32, is_soft: bool, get: impl Fn(Param) -> f32) -> Self {
        let root = 1.0 + (velocity - 1.0) * get(Voice::Velocity.into());
        Self {
            key: key.clamp(0.0, 127.0),
            velocity,
            // The slowest hammer hardly reaches the string.
            gain: root.powf(2.3) * (velocity * 30.0).min(1.0),
            // The soft pedal brings fresh felt under the strings.
            hardness: get(Piano::Hardness.into()) - if is_soft { 0.3 } else { 0.0 },
            tone: get(Piano::Tone.into()),
            decay: get(Piano::Decay.into()),
            detune_cents: get(Piano::Detune.into()),
            stiffness: get(Piano::Stiffness.into()),
            is_soft,
        }
    }

    pub fn knock(&self) -> f32 {
        self.gain * db_to_gain(at(&KNOCK_DB, self.key))
    }

    /// The length of the pulse that reaches the soundboard.
    pub fn contact_seconds(&self) -> f32 {
        0.0003 * (1.4 * (1.0 - self.velocity) - self.hardness + (72.0 - self.key) / 40.0).exp2()
    }
}

/// Eight partials of a note.
pub struct Partials<S: Simd> {
    pub number: V<S>,
    /// Over the fundamental.
    pub ratio: V<S>,
    pub amplitude: V<S>,
}

/// One of the four modes of each of those partials.
pub struct Mode<S: Simd> {
    pub ratio: V<S>,
    /// Of the partial's amplitude.
    pub share: V<S>,
    /// In nepers a second.
    pub decay: V<S>,
}

pub struct Voicing {
    pub key: f32,
    /// The root of the power that all partials together are to have.
    pub level: f32,
    pub rise_seconds: f32,
    hz: f32,
    stiffness: f32,
    tilt_db: f32,
    corner_hz: f32,
    radiation_hz: f32,
    prompt: f32,
    after: f32,
    after_share: f32,
    length: f32,
    detune: f32,
    phantoms: f32,
}

impl Voicing {
    pub fn new(blow: &Blow) -> Self {
        let (key, softness) = (blow.key, 1.0 - blow.velocity);
        // Strings that are well out of tune no longer drain one another, and ring alike.
        let apart = blow.detune_cents.powi(2) / (blow.detune_cents.powi(2) + 36.0);
        let after_share = db_to_gain(at(&AFTER_DB, key) + if blow.is_soft { 3.0 } else { 0.0 });
        let tilt_db = at(&TILT_DB, key) * (-0.5 * blow.hardness).exp2() + 2.3 * softness - 2.5 * blow.tone;
        Self {
            key,
            level: blow.gain * db_to_gain(at(&LEVEL_DB, key)),
            rise_seconds: at(&RISE_SECONDS, key) * (0.7 * softness - blow.hardness).exp2(),
            hz: 440.0 * ((key - 69.0) / 12.0).exp2(),
            stiffness: stiffness(key) * blow.stiffness,
            tilt_db,
            corner_hz: (at(&CORNER, key) - at(&CORNER_FALL, key) * softness + 1.6 * blow.hardness).exp2(),
            radiation_hz: RADIATION_HZ * (1.2 * blow.tone).exp2(),
            prompt: at(&PROMPT, key).exp2() * (1.0 - 0.4 * apart),
            after: at(&AFTER, key).exp2() + 0.25 * apart * at(&PROMPT, key).exp2(),
            after_share: after_share + (0.75 - after_share) * apart,
            length: blow.decay,
            // The lowest keys have one string, whose two planes of motion differ less.
            detune: blow.detune_cents / 1731.0 * ((key - 20.0) / 20.0).clamp(0.3, 1.0),
            phantoms: 0.5 * blow.velocity.powi(2) * ((66.0 - key) / 18.0).clamp(0.0, 1.0),
        }
    }

    /// From -1 to 1, and always the same for one `purpose` of one partial of one key.
    #[inline(always)]
    pub fn quirk<S: Simd>(&self, number: V<S>, purpose: u32) -> V<S> {
        let seed = (self.key.round() as u32) << 20 | purpose << 10;
        signed_fraction(scramble(number.to_int::<Bits<S>>() + seed))
    }

    /// The eight after those of the ranks before.
    #[inline(always)]
    pub fn partials<S: Simd>(&self, simd: S, rank: usize) -> Partials<S> {
        let number = load(simd, &[1.0, 2.0, 3.0, 4.0, 5.0, 6.0, 7.0, 8.0]) + (rank * LANES) as f32;
        let ratio = number * ((number * number).mul_add(self.stiffness, 1.0) / (1.0 + self.stiffness)).sqrt();
        let above = (ratio - 1.0) * (self.hz / self.corner_hz);
        let hammer_db = above * above.sqrt().sqrt() * 10.0;
        // The soundboard favours some partials. Keys stay even, since the first is left alone.
        let quirk_db = self.quirk(number, 0) * ((number - 1.0) * 2.5).min(5.5);
        let level = exp2((quirk_db - hammer_db - log2(number) * self.tilt_db) * (1.0 / 6.02));
        let (node, low) = (sine(number * (0.5 * STRIKE_POINT)), self.radiation_hz / (ratio * self.hz));
        let (low, comb) = (low * low * low, node.mul_add(node, 0.05));
        Partials { number, ratio, amplitude: level * (comb / low.mul_add(low, 1.0)).sqrt() }
    }

    /// The strings moving together, which is quickly spent; two ways of moving against each other,
    /// which last and beat; and a fourth. For the first eight partials that is the burst which the
    /// soundboard takes at once, and above them in the bass a phantom from lengthwise motion.
    #[inline(always)]
    pub fn modes<S: Simd>(&self, &Partials { number, ratio, .. }: &Partials<S>) -> [Mode<S>; VECTORS] {
        let (octaves, air) = (log2(number), air(ratio * self.hz));
        let looseness = octaves.mul_add(0.3, 0.25).min(1.0);
        let prompt = exp2(self.quirk(number, 1).mul_add(looseness, octaves * 0.18)) * self.prompt + air + self.after;
        let share = (exp2(self.quirk(number, 2).mul_add(0.5, octaves * 0.37)) * self.after_share).min(0.8);
        let harmonic = number * ((number * number).mul_add(0.25 * self.stiffness, 1.0) / (1.0 + self.stiffness)).sqrt();
        let phantom = ((number - 8.0) * 0.125).max(0.0).min(1.0) * self.phantoms;
        let is_low = number.simd_le(8.0);
        let (lasting, scale) = (air + self.after, self.length.recip());
        [
            Mode { ratio, share: 1.0 - share, decay: prompt * scale },
            Mode {
                ratio: ratio * self.quirk(number, 3).mul_add(0.35, 0.65).mul_add(self.detune, 1.0),
                share: share * 0.85,
                decay: lasting * exp2(self.quirk(number, 4) * 0.4) * scale,
            },
            Mode {
                ratio: ratio * self.quirk(number, 5).mul_add(0.35, 0.65).mul_add(-self.detune, 1.0),
                share: share * 0.45,
                decay: lasting * exp2(self.quirk(number, 6) * 0.4) * scale,
            },
            Mode {
                ratio: is_low.select(ratio * self.quirk(number, 8).mul_add(0.002, 1.0), harmonic),
                share: is_low.select(self.quirk(number, 9).mul_add(0.15, 0.4), phantom),
                decay: is_low.select(prompt.mul_add(3.0, 5.0), prompt) * scale,
            },
        ]
    }
}
