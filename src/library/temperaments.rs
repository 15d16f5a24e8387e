//! The built-in tunings, each made from its chain of fifths.

use crate::engine::{STANDARD_A4_HZ, Tuning};

/// In cents.
const PURE_FIFTH: f64 = 701.955_001;
const PYTHAGOREAN_COMMA: f64 = 23.460_010;
const SYNTONIC_COMMA: f64 = 21.506_290;

const P4: f64 = PYTHAGOREAN_COMMA / 4.0;
const P6: f64 = PYTHAGOREAN_COMMA / 6.0;
const S4: f64 = SYNTONIC_COMMA / 4.0;
const SCHISMA: f64 = PYTHAGOREAN_COMMA - SYNTONIC_COMMA;

pub struct Temperament {
    pub name: &'static str,
    pub about: &'static str,
    /// How much narrower than pure each fifth is, from E♭–B♭ up to C♯–G♯.
    narrowing: [f64; 11],
}

#[rustfmt::skip]
pub const TEMPERAMENTS: [Temperament; 6] = [
    temperament("equal", "Twelve equal semitones", [PYTHAGOREAN_COMMA / 12.0; 11]),
    temperament("pythagorean", "Pure fifths, but for the wolf above G#", [0.0; 11]),
    temperament("meantone", "Quarter-comma: pure major thirds in eight keys", [S4; 11]),
    temperament("werckmeister", "Werckmeister III: every key playable, each with its colour", [0.0, 0.0, 0.0, P4, P4, P4, 0.0, 0.0, P4, 0.0, 0.0]),
    temperament("kirnberger", "Kirnberger III: a pure third on C", [0.0, 0.0, 0.0, S4, S4, S4, S4, 0.0, 0.0, SCHISMA, 0.0]),
    temperament("vallotti", "Six tempered fifths and six pure ones", [0.0, 0.0, P6, P6, P6, P6, P6, P6, 0.0, 0.0, 0.0]),
];

const fn temperament(name: &'static str, about: &'static str, narrowing: [f64; 11]) -> Temperament {
    Temperament { name, about, narrowing }
}

impl Temperament {
    /// With A at its usual pitch.
    pub fn tuning(&self) -> Tuning {
        let sharpness = |note: u8| -> f64 {
            let fifths_above_e_flat = (usize::from(note) + 9) * 7 % 12;
            self.narrowing[..fifths_above_e_flat].iter().map(|narrowing| PURE_FIFTH - narrowing - 700.0).sum()
        };
        let cents = |note: u8| 100.0 * (f64::from(note) - 69.0) + sharpness(note) - sharpness(69);
        Tuning::from_hz(|note| Some(f64::from(STANDARD_A4_HZ) * (cents(note) / 1200.0).exp2()))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_has_its_published_cents_above_c_and_keeps_a() {
        let published = [
            [100, 200, 300, 400, 500, 600, 700, 800, 900, 1000, 1100],
            [114, 204, 294, 408, 498, 612, 702, 816, 906, 996, 1110],
            [76, 193, 310, 386, 503, 579, 697, 773, 890, 1007, 1083],
            [90, 192, 294, 390, 498, 588, 696, 792, 888, 996, 1092],
            [90, 193, 294, 386, 498, 590, 697, 792, 890, 996, 1088],
            [94, 196, 298, 392, 502, 592, 698, 796, 894, 1000, 1090],
        ];
        for (temperament, cents) in TEMPERAMENTS.iter().zip(published) {
            let pitch = |note| temperament.tuning().pitch(note).unwrap();
            let found = Vec::from_iter((61..72).map(|note| (100.0 * (pitch(note) - pitch(60))).round() as i32));
            assert_eq!((found, pitch(69)), (cents.to_vec(), 69.0), "{}", temperament.name);
        }
    }
}
