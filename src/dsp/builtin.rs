//! The built-in waves and tables, each computed from a formula.

use std::f32::consts::{PI, TAU};

use realfft::num_complex::Complex32;

use super::random::Random;
use super::wavetable::{MAX_HARMONICS, Spectrum, Wavetable, analyse, saw_spectrum, sines};

pub struct Builtin {
    pub name: &'static str,
    pub about: &'static str,
    pub build: fn() -> Wavetable,
}

const fn table(name: &'static str, about: &'static str, build: fn() -> Wavetable) -> Builtin {
    Builtin { name, about, build }
}

pub const BUILTINS: &[Builtin] = &[
    table("sine", "The fundamental alone", Wavetable::sine),
    table("triangle", "Soft odd harmonics", triangle),
    table("saw", "Every harmonic", Wavetable::saw),
    table("square", "Odd harmonics; a pulse of any width", Wavetable::pulse),
    table("analog", "Sine, triangle, square, saw", analog),
    table("pulses", "A square that narrows to a needle", pulses),
    table("sweep", "A sine that gains a saw's harmonics one by one", sweep),
    table("organ", "Six drawbar settings; play it an octave down for the 16' pitch", organ),
    table("vowels", "A voice singing a, e, i, o, u", vowels),
    table("bells", "Sparse high partials that take turns to ring", bells),
    table("glass", "A pure tone under a rising cluster of octaves and fifths", glass),
    table("tines", "An electric piano, from a soft touch to a bark", tines),
    table("fm", "Two sines at 1:1, with rising index", || drawn(|t, x| fm(t, 1.0, 6.0 * x))),
    table("fm-hollow", "Two sines at 1:2, with rising index", || drawn(|t, x| fm(t, 2.0, 5.0 * x))),
    table("fm-metal", "Two sines at 1:7, with rising index", || drawn(|t, x| fm(t, 7.0, 0.2 + 3.5 * x))),
    table("driven", "A sine driven ever harder into lopsided clipping", driven),
    table("folded", "A sine folded back on itself, more and more", folded),
    table("resonant", "A windowed sine that sweeps like a ringing filter", resonant),
    table("plucked", "A string plucked from its middle to the bridge", plucked),
    table("reed", "From a hollow clarinet to a nasal oboe", reed),
    table("steps", "A sine held in ever fewer steps, like an old console", steps),
    table("scatter", "Eight random spectra, each brighter than the last", scatter),
];

const FRAMES: usize = 16;

pub fn triangle() -> Wavetable {
    Wavetable::new(&[triangle_spectrum()])
}

fn triangle_spectrum() -> Spectrum {
    sines(MAX_HARMONICS, |n| [0.0, 1.0, 0.0, -1.0][n % 4] / (n * n) as f32)
}

/// Gives every frame the same power, so that a sweep changes colour and not loudness.
fn evened(mut frames: Vec<Spectrum>) -> Wavetable {
    for frame in &mut frames {
        let level = frame.iter().map(Complex32::norm_sqr).sum::<f32>().sqrt();
        frame.iter_mut().for_each(|bin| *bin /= level);
    }
    Wavetable::new(&frames)
}

fn positions(frames: usize) -> impl Iterator<Item = f32> {
    (0..frames).map(move |frame| frame as f32 / (frames - 1) as f32)
}

/// A table from the weight of harmonic `n` at position `x`.
fn additive(harmonics: usize, weight: impl Fn(f32, f32) -> f32) -> Wavetable {
    evened(positions(FRAMES).map(|x| sines(harmonics, |n| weight(n as f32, x))).collect())
}

/// A table from the height of the wave at phase `t` (0 to 1) and position `x`.
fn drawn(height: impl Fn(f32, f32) -> f32) -> Wavetable {
    const SIZE: usize = 2048;
    let height = &height;
    let cycle = |x| (0..SIZE).map(move |i| height((i as f32 + 0.5) / SIZE as f32, x));
    evened(analyse(&positions(FRAMES).flat_map(cycle).collect::<Vec<_>>(), SIZE))
}

fn bump(distance: f32, width: f32) -> f32 {
    (-(distance / width).powi(2)).exp()
}

fn analog() -> Wavetable {
    let square = sines(MAX_HARMONICS, |n| (n % 2) as f32 / n as f32);
    evened(vec![sines(1, |_| 1.0), triangle_spectrum(), square, saw_spectrum()])
}

fn pulses() -> Wavetable {
    let pulse = |x: f32| {
        let width = 0.5 - 0.46 * x;
        (1..=MAX_HARMONICS).map(|n| Complex32::from((PI * n as f32 * width).sin() / n as f32)).collect()
    };
    Wavetable::new(&positions(FRAMES).map(pulse).collect::<Vec<_>>())
}

fn sweep() -> Wavetable {
    additive(128, |n, x| (128f32.powf(x) + 1.0 - n).clamp(0.0, 1.0) / n)
}

fn organ() -> Wavetable {
    // The nine footages as harmonics of the 16' pipe.
    const HARMONICS: [usize; 9] = [1, 3, 2, 4, 6, 8, 10, 12, 16];
    const SETTINGS: [[u8; 9]; 6] = [
        [8, 0, 8, 0, 0, 0, 0, 0, 0],
        [8, 8, 8, 0, 0, 0, 0, 0, 0],
        [8, 8, 8, 6, 0, 0, 0, 0, 5],
        [8, 5, 8, 7, 6, 6, 0, 0, 4],
        [8, 6, 8, 8, 4, 7, 3, 5, 7],
        [8; 9],
    ];
    let frame = |bars: [u8; 9]| {
        sines(16, |n| match HARMONICS.iter().position(|&harmonic| harmonic == n).map(|bar| bars[bar]) {
            None | Some(0) => 0.0,
            // Each stop of a drawbar is 3 dB.
            Some(stop) => 2f32.powf(f32::from(stop) / 2.0),
        })
    };
    evened(SETTINGS.map(frame).into())
}

fn vowels() -> Wavetable {
    const VOICE_HZ: f32 = 165.0;
    const FORMANTS_HZ: [[f32; 3]; 5] = [
        [730.0, 1090.0, 2440.0],
        [530.0, 1840.0, 2480.0],
        [290.0, 2290.0, 3010.0],
        [500.0, 840.0, 2410.0],
        [310.0, 780.0, 2240.0],
    ];
    additive(96, |n, x| {
        let vowel = ((x * 4.0) as usize).min(3);
        let formant = |(i, strength): (usize, f32)| {
            let (from, to) = (FORMANTS_HZ[vowel][i], FORMANTS_HZ[vowel + 1][i]);
            let centre = from + (to - from) * (x * 4.0 - vowel as f32);
            strength / (1.0 + ((n * VOICE_HZ - centre) / (90.0 + 30.0 * i as f32)).powi(2))
        };
        0.5 / (n * n) + [1.0, 0.55, 0.3].into_iter().enumerate().map(formant).sum::<f32>()
    })
}

fn bells() -> Wavetable {
    const PARTIALS: [f32; 9] = [1.0, 3.0, 5.0, 8.0, 11.0, 17.0, 23.0, 31.0, 41.0];
    additive(41, |n, x| match PARTIALS.iter().position(|&partial| partial == n) {
        None => 0.0,
        Some(0) => 1.0,
        Some(rank) => bump(rank as f32 - 7.0 * x, 2.0) * (0.65 + 0.35 * (rank as f32 * 2.4 + 9.0 * x).cos()),
    })
}

fn glass() -> Wavetable {
    additive(64, |n, x| match n as usize {
        1 => 1.0,
        n if n.is_power_of_two() || (n % 3 == 0 && (n / 3).is_power_of_two()) => {
            0.5 * bump((n as f32).log2() - 1.0 - 4.0 * x, 0.9)
        }
        _ => 0.0,
    })
}

fn tines() -> Wavetable {
    // A tine swings past a pickup whose field is a bell curve set a little to one side.
    drawn(|t, x| {
        let swing = 0.3 + 2.2 * x;
        let offset = swing * (TAU * t).cos() - 0.55;
        -((TAU * t).sin() * offset / (1.0 + offset * offset).powi(2))
    })
}

fn fm(t: f32, ratio: f32, index: f32) -> f32 {
    (TAU * t + index * (TAU * ratio * t).sin()).sin()
}

fn driven() -> Wavetable {
    drawn(|t, x| (((TAU * t).sin() + 0.35 * x) * 0.5 * 48f32.powf(x)).tanh())
}

fn folded() -> Wavetable {
    drawn(|t, x| ((TAU * t).sin() * (1.0 + 9.0 * x) + 0.7 * x).sin())
}

fn resonant() -> Wavetable {
    drawn(|t, x| (1.0 - t) * (1.0 - (TAU * t * 16f32.powf(x)).cos()))
}

fn plucked() -> Wavetable {
    additive(256, |n, x| (PI * n * (0.47 - 0.42 * x)).sin() / n.powf(1.7 - 0.5 * x))
}

fn reed() -> Wavetable {
    additive(96, |n, x| {
        let evens = if n as usize % 2 == 1 { 1.0 } else { 0.04 + 0.9 * x };
        evens * (1.0 + 4.0 * x * bump(n - 4.5, 2.0)) / (n * (1.0 + (n / 12.0).powi(2)))
    })
}

fn steps() -> Wavetable {
    drawn(|t, x| {
        let count = (32.0 * 0.1f32.powf(x)).round();
        (TAU * ((t * count).floor() + 0.5) / count).sin()
    })
}

fn scatter() -> Wavetable {
    let mut random = Random::new(7);
    let phases: Vec<_> = (0..128).map(|_| PI * random.bipolar()).collect();
    let frame = |x: f32| {
        let harmonic = |(i, &phase): (usize, &f32)| {
            let weight = if i == 0 { 1.0 } else { 1.5 * random.bipolar().powi(2) };
            Complex32::from_polar(weight / ((i + 1) as f32).powf(1.4 - 0.7 * x), phase)
        };
        phases.iter().enumerate().map(harmonic).collect()
    };
    evened(positions(8).map(frame).collect())
}
