//! Band-limited, mip-mapped wavetables. They are the same at every sample rate.

use std::f32::consts::PI;
use std::fmt;
use std::sync::{LazyLock, Mutex, PoisonError};

use realfft::RealFftPlanner;
use realfft::num_complex::Complex32;

use super::peak;
use super::spline::{Cycle, OVERLAP, Points};

pub const MAX_HARMONICS: usize = 1024;

/// Harmonics in each level. The first one that a level lacks is always above 0.765 of the next
/// level's last, so nothing under 18 kHz is missing even at 44.1 kHz, where 23.6 kHz is the top.
const LEVELS: [usize; 23] =
    [1, 2, 3, 5, 7, 10, 14, 19, 26, 35, 47, 62, 82, 107, 140, 183, 239, 312, 400, 512, 650, 820, MAX_HARMONICS];

/// The richest level with no more than a given number of harmonics.
const LEVEL_WITHIN: [u8; MAX_HARMONICS + 1] = {
    let mut table = [0; MAX_HARMONICS + 1];
    let (mut harmonics, mut level) = (1, 0);
    while harmonics <= MAX_HARMONICS {
        if level + 1 < LEVELS.len() && LEVELS[level + 1] <= harmonics {
            level += 1;
        }
        table[harmonics] = level as u8;
        harmonics += 1;
    }
    table
};

/// Amplitude and phase of each harmonic, the fundamental first.
pub type Spectrum = Vec<Complex32>;

/// A spectrum of sine waves that all start at zero.
pub fn sines(count: usize, weight: impl Fn(usize) -> f32) -> Spectrum {
    (1..=count).map(|harmonic| Complex32::new(0.0, -weight(harmonic))).collect()
}

/// Rises through zero at the start of the cycle, so that a note does not begin on the jump.
pub fn saw_spectrum() -> Spectrum {
    sines(MAX_HARMONICS, |n| if n % 2 == 1 { 1.0 } else { -1.0 } / n as f32)
}

/// The spectra of consecutive cycles of `size` samples, without their DC.
pub fn analyse(samples: &[f32], size: usize) -> Vec<Spectrum> {
    let fft = RealFftPlanner::new().plan_fft_forward(size);
    let mut bins = fft.make_output_vec();
    let harmonics = ((size - 1) / 2).min(MAX_HARMONICS);
    let spectrum = |cycle: &[f32]| {
        fft.process(&mut cycle.to_vec(), &mut bins).expect("the buffers have the planned size");
        bins[1..=harmonics].iter().map(|bin| bin * (2.0 / size as f32)).collect()
    };
    samples.chunks_exact(size).map(spectrum).collect()
}

/// Every frame of a table, cut off at one number of harmonics.
struct Level {
    bits: u32,
    points: Vec<f32>,
}

impl Level {
    fn new(frames: &[Spectrum], harmonics: usize) -> Self {
        // Planning costs more than a whole single-cycle table, so the few plans are kept.
        static PLANNER: LazyLock<Mutex<RealFftPlanner<f32>>> = LazyLock::new(Mutex::default);
        // Enough points to keep a saw's images under -140 dB from middle C up, and -120 dB from C2.
        // More would only crowd the cache.
        let size: usize = match harmonics {
            ..=14 => 512,
            15..=35 => 1024,
            36..=140 => 2048,
            _ => 4096,
        };
        let emphasis: Vec<_> = (1..=harmonics)
            .map(|harmonic| {
                let angle = PI * harmonic as f32 / size as f32;
                // The spline's first point lies one step before the phase that is read.
                Complex32::from_polar((angle / angle.sin()).powi(4) / 12.0, -2.0 * angle)
            })
            .collect();
        let fft = PLANNER.lock().unwrap_or_else(PoisonError::into_inner).plan_fft_inverse(size);
        let (mut bins, mut scratch) = (fft.make_input_vec(), fft.make_scratch_vec());
        let mut points = vec![0.0; frames.len() * (size + OVERLAP)];
        for (spectrum, cycle) in frames.iter().zip(points.chunks_exact_mut(size + OVERLAP)) {
            bins.fill(Complex32::ZERO);
            for ((bin, harmonic), emphasis) in bins[1..].iter_mut().zip(spectrum).zip(&emphasis) {
                *bin = harmonic * emphasis;
            }
            fft.process_with_scratch(&mut bins, &mut cycle[..size], &mut scratch)
                .expect("the buffers have the planned size, and DC is zero");
            cycle.copy_within(..OVERLAP, size);
        }
        Self { bits: size.ilog2(), points }
    }

    #[inline(always)]
    fn frame(&self, frame: usize) -> &[f32] {
        self.points.get(frame * ((1 << self.bits) + OVERLAP)..).unwrap_or_default()
    }

    /// The wave where the spline passes each point of a frame.
    fn values(&self, frame: usize) -> impl Iterator<Item = f32> {
        self.frame(frame).windows(3).take(1 << self.bits).map(|y| y[0] + 4.0 * y[1] + y[2])
    }
}

#[derive(Clone, Copy, PartialEq)]
enum Form {
    Stored,
    Saw,
    Pulse,
    Sine,
}

/// One or more single-cycle frames, each stored at every level of band-limiting.
pub struct Wavetable {
    levels: Vec<Level>,
    frames: usize,
    form: Form,
    edge: f32,
}

impl Wavetable {
    /// Scales all frames alike, so that the loudest peaks at 1.
    pub fn new(frames: &[Spectrum]) -> Self {
        let loudest = frames.iter().flatten().map(Complex32::norm_sqr).fold(0.0, f32::max);
        let last_heard = |frame: &Spectrum| frame.iter().rposition(|bin| bin.norm_sqr() > loudest * 1e-12);
        let top = frames.iter().filter_map(last_heard).max().map_or(1, |index| index + 1);
        let needed = LEVELS.iter().position(|&harmonics| harmonics >= top).unwrap_or(LEVELS.len() - 1);

        let mut levels: Vec<_> = LEVELS[..=needed].iter().map(|&harmonics| Level::new(frames, harmonics)).collect();
        let frame_peak = |frame| peak(&levels[needed].values(frame).collect::<Vec<_>>());
        let highest = (0..frames.len()).map(frame_peak).fold(0.0, f32::max);
        let gain = if highest > 1e-12 { highest.recip() } else { 0.0 };
        for level in &mut levels {
            level.points.iter_mut().for_each(|point| *point *= gain);
        }
        let slope = |frame: &Spectrum| {
            frame.iter().zip(1..=32u8).map(|(bin, harmonic)| bin.norm() * f32::from(harmonic)).sum::<f32>()
        };
        let edge = gain * frames.iter().map(slope).fold(0.0, f32::max) / 32.0;
        Self { levels, frames: frames.len(), form: Form::Stored, edge }
    }

    pub fn saw() -> Self {
        Self { form: Form::Saw, ..Self::new(&[saw_spectrum()]) }
    }

    /// A saw to be played against a shifted copy of itself: a pulse of any width.
    pub fn pulse() -> Self {
        Self { form: Form::Pulse, ..Self::saw() }
    }

    pub fn sine() -> Self {
        Self { form: Form::Sine, ..Self::new(&[sines(1, |_| 1.0)]) }
    }

    pub fn is_pulse(&self) -> bool {
        self.form == Form::Pulse
    }

    /// How far a saw falls at its edge, if this is one or a pulse.
    #[inline(always)]
    pub fn saw_height(&self) -> Option<f32> {
        // Each of a saw's harmonics is as steep as its fundamental, whose amplitude is the height over π.
        matches!(self.form, Form::Saw | Form::Pulse).then_some(self.edge * PI)
    }

    /// Whether neither position nor pulse width has any effect.
    #[inline(always)]
    pub fn is_plain(&self) -> bool {
        self.frames == 1 && !self.is_pulse()
    }

    /// How much steeper than a sine the wave gets with each harmonic that it is allowed.
    pub fn edge(&self) -> f32 {
        self.edge
    }

    /// No frame has more harmonics than this.
    pub fn harmonics(&self) -> usize {
        LEVELS[self.levels.len() - 1]
    }

    pub fn frames(&self) -> usize {
        self.frames
    }

    /// The richest level that has at most `harmonics`; none if even the fundamental is too high.
    #[inline(always)]
    pub fn level_within(&self, harmonics: u32) -> Option<u8> {
        (harmonics > 0).then(|| LEVEL_WITHIN[(harmonics as usize).min(MAX_HARMONICS)].min(self.levels.len() as u8 - 1))
    }

    /// The one cycle to read, if the table is plain.
    #[inline(always)]
    pub fn plain_cycle(&self, harmonics: u32) -> Option<Cycle<'_>> {
        self.cycle(self.level_within(harmonics).filter(|_| self.is_plain())?, 0)
    }

    #[inline(always)]
    pub fn cycle(&self, level: u8, frame: usize) -> Option<Cycle<'_>> {
        let level = self.levels.get(usize::from(level))?;
        if self.form == Form::Sine {
            Some(Cycle::Sine)
        } else {
            Points::new(level.frame(frame), level.bits).map(Cycle::Points)
        }
    }

    /// The frame at or before a position from 0 to 1, and how far it is from there to the next.
    #[inline(always)]
    pub fn locate(&self, position: f32) -> (usize, f32) {
        let exact = position * self.frames.saturating_sub(1) as f32;
        let frame = exact as i32;
        (frame as usize, exact - frame as f32)
    }

    /// One cycle as it sounds at a position and pulse width, for drawing.
    pub fn outline(&self, position: f32, width: f32) -> Vec<f32> {
        let level = &self.levels[self.levels.len().min(16) - 1];
        let (frame, blend) = self.locate(position);
        let next = level.values((frame + 1).min(self.frames - 1));
        let wave: Vec<_> = level.values(frame).zip(next).map(|(a, b)| a + (b - a) * blend).collect();
        if !self.is_pulse() {
            return wave;
        }
        let at = |index: usize, shift: f32| wave[(index + (shift * wave.len() as f32) as usize) % wave.len()];
        (0..wave.len()).map(|i| at(i, 1.5 - width) - at(i, 0.5)).collect()
    }
}

impl fmt::Debug for Wavetable {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        write!(f, "Wavetable({} frames)", self.frames)
    }
}
