//! The cycle that each kind of Vital source gives between two of its keyframes.

use std::f32::consts::{FRAC_PI_2, PI};
use std::sync::Arc;

use realfft::num_complex::Complex32;
use realfft::{ComplexToReal, RealFftPlanner, RealToComplex};

use super::{Node, Problem, SERUM_SIZE as SIZE, Value, lacks};
use crate::dsp::peak;
use crate::dsp::random::Random;
use crate::formats::audio::wav::Encoding;
use crate::formats::wavetable::FILE_LIMIT;

const INTEGERS: Encoding = Encoding { float: false, bytes: 2 };
const MOST_POINTS: usize = 256;

pub(super) enum Source {
    /// Each keyframe holds a cycle.
    Wave(Blend),
    /// Each keyframe points into one sound.
    Audio(Clip),
    /// Each keyframe holds a drawing.
    Line,
}

#[derive(Clone, Copy)]
pub(super) enum Blend {
    Stepped,
    Samples,
    Harmonics,
}

pub(super) struct Clip {
    samples: Vec<f32>,
    /// The samples in one cycle.
    window: f64,
    /// Between whole windows. With none, the window slides, and its ends are faded together.
    blend: Option<Blend>,
    /// These replace the phases of the harmonics, from DC up.
    phases: Option<Vec<f32>>,
    /// Each frame is divided by its peak, but by no less than this.
    least_peak: Option<f32>,
}

impl Source {
    pub fn wave(component: Node) -> Self {
        Self::Wave(if component.choice("interpolation") == Some(0) { Blend::Samples } else { Blend::Harmonics })
    }

    pub fn audio(component: Node) -> Result<Self, Problem> {
        let mut random = Random::new(component.choice("random_seed").unwrap_or(0));
        let least_peak = if component.flag("normalize_gain") == Some(true) { 1e-7 } else { 1.0 };
        Ok(Self::Audio(Clip {
            samples: INTEGERS.decode(&component.bytes("audio_file", FILE_LIMIT as usize)?),
            window: component.field("window_size", |size| size.as_f64().filter(|size| (1.0..=1e6).contains(size)))?,
            blend: match component.choice("fade_style") {
                Some(1) => Some(Blend::Stepped),
                Some(2) => Some(Blend::Samples),
                Some(3) => Some(Blend::Harmonics),
                _ => None,
            },
            phases: match component.choice("phase_style") {
                Some(1) => Some([-FRAC_PI_2, FRAC_PI_2].repeat(SIZE / 2)),
                Some(2) => Some((0..SIZE).map(|_| PI * random.bipolar()).collect()),
                _ => None,
            },
            least_peak: (component.flag("normalize_mult") != Some(false)).then_some(least_peak),
        }))
    }

    pub fn cycle(&self, from: Node, to: Node, share: f64, transform: &Transform) -> Result<Vec<f32>, Problem> {
        let between = |key| Ok::<_, Problem>(mix(from.number(key)?, to.number(key)?, share));
        Ok(match self {
            Self::Wave(blend) => transform.blend(*blend, stored_cycle(from)?, stored_cycle(to)?, share),
            Self::Audio(clip) => clip.cycle(between("start_position")?, between("window_fade")?, transform),
            Self::Line => drawn_cycle(from, to, share)?,
        })
    }
}

fn mix(from: f64, to: f64, share: f64) -> f64 {
    from + (to - from) * share
}

/// Half a cosine from 0 to 1.
fn ease(share: f64) -> f64 {
    0.5 - 0.5 * (std::f64::consts::PI * share).cos()
}

/// An exponential curve from 0 to 1.
fn bend(share: f64, power: f64) -> f64 {
    if power.abs() < 0.01 { share } else { (power * share).exp_m1() / power.exp_m1() }
}

fn each_phase(level: impl Fn(f64) -> f64) -> Vec<f32> {
    (0..SIZE).map(|index| level(index as f64 / SIZE as f64) as f32).collect()
}

fn stored_cycle(keyframe: Node) -> Result<Vec<f32>, Problem> {
    let bytes = keyframe.bytes("wave_data", 4 * SIZE)?;
    match bytes.len() {
        length if length == 4 * SIZE => Ok(Encoding { float: true, bytes: 4 }.decode(&bytes)),
        length if length == 2 * SIZE => Ok(INTEGERS.decode(&bytes)),
        _ => Err(lacks("wave_data")),
    }
}

impl Clip {
    fn cycle(&self, start: f64, fade: f64, transform: &Transform) -> Vec<f32> {
        let mut cycle = if let Some(blend) = self.blend {
            let windows = start / self.window;
            let whole = |number: f64| each_phase(|phase| self.at((number + phase) * self.window));
            transform.blend(blend, whole(windows.floor()), whole(windows.floor() + 1.0), windows.fract())
        } else {
            let mut cycle = each_phase(|phase| {
                let [own, next] = [phase, phase + 1.0].map(|phase| self.at(start + phase * self.window));
                if phase < fade { mix(next, own, ease(phase / fade)) } else { own }
            });
            // Turning the cycle as the window slides keeps the frames in phase with one another.
            let turn = (start / self.window + 0.5) * SIZE as f64 + self.window / 2.0;
            cycle.rotate_right(turn as usize % SIZE);
            cycle
        };
        if let Some(phases) = &self.phases {
            let bins = transform.spectrum(cycle).into_iter().zip(phases);
            cycle = transform.cycle(bins.map(|(bin, &phase)| Complex32::from_polar(bin.norm(), phase)).collect());
        }
        let divisor = self.least_peak.map_or(1.0, |least| peak(&cycle).max(least));
        cycle.iter_mut().for_each(|sample| *sample /= divisor);
        cycle
    }

    /// On a Catmull-Rom spline through the samples.
    fn at(&self, place: f64) -> f64 {
        let last = self.samples.len().saturating_sub(1);
        let place = place.clamp(0.0, last as f64);
        let sample = |index: usize| self.samples.get(index.min(last)).map_or(0.0, |&sample| f64::from(sample));
        let (index, t) = (place as usize, place.fract());
        let [before, from, to, after] = [index.saturating_sub(1), index, index + 1, index + 2].map(sample);
        let cubic = 3.0 * (from - to) + after - before;
        from + 0.5 * t * (to - before + t * (2.0 * before - 5.0 * from + 4.0 * to - after + t * cubic))
    }
}

/// The phase, the height from the top down, and the bend of the way to the next point.
type Point = [f64; 3];

fn points(keyframe: Node) -> Result<Vec<Point>, Problem> {
    let line = Node(&keyframe.0["line"]);
    let numbers = |key| {
        let short = |list: &&Vec<Value>| (1..=2 * MOST_POINTS).contains(&list.len());
        line.field(key, |list| list.as_array().filter(short)?.iter().map(Value::as_f64).collect::<Option<Vec<_>>>())
    };
    let (places, powers) = (numbers("points")?, numbers("powers")?);
    Ok(places.chunks_exact(2).zip(powers).map(|(place, power)| [place[0], place[1], power]).collect())
}

fn drawn_cycle(from: Node, to: Node, share: f64) -> Result<Vec<f32>, Problem> {
    let pull = |keyframe: Node| keyframe.number("pull_power").unwrap_or(0.0);
    let (share, smooth) = (bend(share, pull(from) - pull(to)), Node(&from.0["line"]).flag("smooth") == Some(true));
    let moved = |(from, to): (Point, Point)| [0, 1, 2].map(|index| mix(from[index], to[index], share));
    let mut points: Vec<_> = points(from)?.into_iter().zip(points(to)?).map(moved).collect();
    let [first_phase, first_height, _] = *points.first().ok_or_else(|| lacks("points"))?;
    points.push([first_phase + 1.0, first_height, 0.0]);
    Ok(each_phase(|phase| {
        let next = points.partition_point(|point| point[0] <= phase);
        let ([start, from, power], [end, to, _]) = (points[next.saturating_sub(1)], points[next.min(points.len() - 1)]);
        let along = if end > start { (phase - start) / (end - start) } else { 0.0 };
        1.0 - 2.0 * mix(from, to, bend(if smooth { ease(along) } else { along }, power))
    }))
}

/// Between a cycle and its harmonics.
pub(super) struct Transform(Arc<dyn RealToComplex<f32>>, Arc<dyn ComplexToReal<f32>>);

impl Transform {
    pub fn new() -> Self {
        let mut planner = RealFftPlanner::new();
        Self(planner.plan_fft_forward(SIZE), planner.plan_fft_inverse(SIZE))
    }

    fn spectrum(&self, mut cycle: Vec<f32>) -> Vec<Complex32> {
        let mut bins = self.0.make_output_vec();
        self.0.process(&mut cycle, &mut bins).expect("a cycle has the planned size");
        bins
    }

    fn cycle(&self, mut bins: Vec<Complex32>) -> Vec<f32> {
        (bins[0], bins[SIZE / 2]) = Default::default();
        let mut cycle = self.1.make_output_vec();
        self.1.process(&mut bins, &mut cycle).expect("the bins have the planned size, and their ends are zero");
        cycle.iter_mut().for_each(|sample| *sample /= SIZE as f32);
        cycle
    }

    fn blend(&self, blend: Blend, from: Vec<f32>, to: Vec<f32>, share: f64) -> Vec<f32> {
        let share = share as f32;
        // The root of each harmonic's level moves evenly, and its phase turns the short way round.
        let morph = |(from, to): (Complex32, Complex32)| {
            let root = from.norm().sqrt() * (1.0 - share) + to.norm().sqrt() * share;
            let phase = if from == Complex32::ZERO { to.arg() } else { from.arg() + share * (to * from.conj()).arg() };
            Complex32::from_polar(root * root, phase)
        };
        match blend {
            Blend::Samples => from.iter().zip(to).map(|(from, to)| from + (to - from) * share).collect(),
            Blend::Harmonics if share > 0.0 => {
                self.cycle(self.spectrum(from).into_iter().zip(self.spectrum(to)).map(morph).collect())
            }
            Blend::Harmonics | Blend::Stepped => from,
        }
    }
}
