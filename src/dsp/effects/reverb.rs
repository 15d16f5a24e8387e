//! A reverb of sixteen delay lines that feed one another (Jot's feedback delay network).
//!
//! The mixing matrix turns slowly (after Schlecht and Habets), so no resonance stays in place
//! long enough to ring. Unlike swaying delays, that loses no treble and bends no pitch.

use std::f32::consts::TAU;

use fearless_simd::Level;

use super::Effect;
use super::line::{Line, Tap};
use crate::dsp::lanes::*;
use crate::dsp::{Block, PROGRESS, Ramp, Stereo, TICK, one_pole};

const LINES: usize = 16;
/// At full size. Roughly geometric, with no simple ratios between them.
const LINE_MS: [f32; LINES] =
    [33.7, 101.3, 51.1, 141.7, 39.1, 113.9, 63.7, 163.1, 44.9, 127.3, 72.7, 179.3, 57.1, 91.9, 82.3, 151.9];
/// Allpass filters that smear an attack into a dense wash before it enters the network.
const DIFFUSER_MS: [[f32; 4]; 2] = [[4.3, 6.7, 10.9, 17.3], [4.7, 7.3, 11.9, 15.7]];
const DIFFUSION: f32 = 0.62;
const SMALLEST: f32 = 0.25;
pub const LONGEST_PREDELAY_SECONDS: f32 = 0.25;
const DAMPING_HZ: f32 = 3500.0;

pub struct ReverbSettings {
    /// Time to fall by 60 dB.
    pub decay_seconds: f32,
    pub size: f32,
    pub damping: f32,
    pub predelay_seconds: f32,
}

/// How many times faster than the rest the treble dies.
pub fn treble_speed(damping: f32) -> f32 {
    1.0 + 7.0 * damping * damping
}

pub struct Reverb {
    rate: f32,
    simd: Level,
    crossover: f32,
    predelays: [(Line, Tap); 2],
    diffusers: [[Line; 4]; 2],
    lines: [(Line, Tap); LINES],
    /// Of each line, over the crossover's share.
    lows: [Lanes; 2],
    lengths: [usize; LINES],
    wanted_level: f32,
    /// Gain per pass for lows and highs, and the decay, size and damping they were worked out for.
    gains: [[f32; LINES]; 2],
    tuned_for: [f32; 3],
    level: Ramp,
    /// Cosine and sine by which each pair of lines is turned, and the step that it takes each tick.
    turns: [Lanes; 2],
    turn_steps: [Lanes; 2],
}

impl Reverb {
    pub fn new(rate: f32) -> Self {
        let line = |ms: f32| Line::new((ms / 1000.0 * rate) as usize);
        let turn_step = |pair: usize| {
            let (sin, cos) = (TAU * (0.29 + 0.083 * pair as f32) * TICK as f32 / rate).sin_cos();
            [cos, if pair.is_multiple_of(2) { sin } else { -sin }]
        };
        Self {
            rate,
            simd: Level::new(),
            crossover: one_pole(DAMPING_HZ, rate),
            predelays: [(); 2].map(|()| (line(1000.0 * LONGEST_PREDELAY_SECONDS), Tap::new(rate))),
            diffusers: DIFFUSER_MS.map(|side| side.map(line)),
            lines: LINE_MS.map(|ms| (line(ms), Tap::new(rate))),
            lows: Default::default(),
            lengths: [0; LINES],
            wanted_level: 0.0,
            gains: [[0.0; LINES]; 2],
            tuned_for: [0.0; 3],
            level: Ramp::default(),
            turns: [[1.0; LANES], [0.0; LANES]],
            turn_steps: [0, 1].map(|part| std::array::from_fn(|pair| turn_step(pair)[part])),
        }
    }

    #[inline(always)]
    fn diffuse(&mut self, side: usize, dry: &Block, predelay_seconds: f32) -> Block {
        let (line, tap) = &mut self.predelays[side];
        let mut signal = [0.0; TICK];
        tap.read(line, (predelay_seconds * self.rate) as usize, &mut signal);
        line.write(dry);
        for (line, ms) in self.diffusers[side].iter_mut().zip(DIFFUSER_MS[side]) {
            let mut delayed = [0.0; TICK];
            line.read((ms / 1000.0 * self.rate) as usize, &mut delayed);
            let mut stored = [0.0; TICK];
            for i in 0..TICK {
                stored[i] = signal[i] + DIFFUSION * delayed[i];
                signal[i] = delayed[i] - DIFFUSION * stored[i];
            }
            line.write(&stored);
        }
        signal
    }

    fn tune(&mut self, settings: &ReverbSettings, scale: f32) {
        self.gains = [1.0, treble_speed(settings.damping)]
            .map(|speed| LINE_MS.map(|ms| 0.001f32.powf(speed * scale * ms / 1000.0 / settings.decay_seconds)));
        self.lengths = LINE_MS.map(|ms| (scale * ms / 1000.0 * self.rate) as usize);
        // A long decay piles up more energy; this keeps the wet signal about as loud as the dry.
        let kept = self.gains[0].iter().map(|gain| gain * gain).sum::<f32>() / LINES as f32;
        self.wanted_level = ((1.0 - kept) / kept.max(0.2) / 8.0).sqrt();
    }

    /// Takes from each line what one pass loses. The two sets of eight run together, as neither waits for the other.
    #[inline(always)]
    fn absorb<S: Simd>(&mut self, simd: S, blocks: &mut [Block; LINES]) {
        let (sets, Aligned(lanes)) = (blocks.as_chunks_mut().0, &mut Aligned([[[0.0; LANES]; TICK]; 2]));
        for (set, lanes) in sets.iter().zip(&mut *lanes) {
            to_lanes(simd, set, lanes);
        }
        let mut lows = [load(simd, &self.lows[0]), load(simd, &self.lows[1])];
        let (low_gains, high_gains) = (self.gains[0].as_chunks().0, self.gains[1].as_chunks().0);
        let all = [load(simd, &high_gains[0]), load(simd, &high_gains[1])];
        let more = [
            (load(simd, &low_gains[0]) - all[0]) * self.crossover,
            (load(simd, &low_gains[1]) - all[1]) * self.crossover,
        ];
        let keep = splat(simd, 1.0 - self.crossover);
        #[allow(clippy::needless_range_loop, reason = "the two sets go in step")]
        for i in 0..TICK {
            for set in 0..2 {
                let sample = load(simd, &lanes[set][i]);
                lows[set] = lows[set].mul_add(keep, sample);
                lanes[set][i] = lows[set].mul_add(more[set], sample * all[set]).into();
            }
        }
        self.lows = [lows[0].into(), lows[1].into()];
        for (set, lanes) in sets.iter_mut().zip(&*lanes) {
            from_lanes(simd, lanes, set);
        }
    }

    /// Moves each pair's rotation on by a tick. Returns where its cosine and sine begin and how they rise, scaled for `hadamard`.
    #[inline(always)]
    fn turn<S: Simd>(&mut self, simd: S) -> [[Lanes; 2]; 2] {
        let (cos, sin) = (load(simd, &self.turns[0]), load(simd, &self.turns[1]));
        let (step_cos, step_sin) = (load(simd, &self.turn_steps[0]), load(simd, &self.turn_steps[1]));
        let correction = 1.5 - (cos * cos + sin * sin) * 0.5;
        let next = [(cos * step_cos - sin * step_sin) * correction, (sin * step_cos + cos * step_sin) * correction];
        self.turns = [next[0].into(), next[1].into()];
        [[(cos * 0.25).into(), (sin * 0.25).into()], [((next[0] - cos) * 0.25).into(), ((next[1] - sin) * 0.25).into()]]
    }

    /// Taps the lines for `wet`, then mixes them, with no gain or loss of energy, and adds the input.
    #[inline(always)]
    fn scatter<S: Simd>(&mut self, simd: S, blocks: &mut [Block; LINES], input: &Stereo, wet: &mut Stereo) {
        let (level, [starts, rises]) = (self.level.advance(self.wanted_level), self.turn(simd));
        // Nothing here crosses lanes, so it takes the widest vectors that there are.
        for span in (0..TICK).step_by(S::f32s::LEN).map(|start| start..start + S::f32s::LEN) {
            let zero = S::f32s::splat(simd, 0.0);
            let (mut lines, mut sides, progress) =
                ([zero; LINES], [zero; 2], S::f32s::from_slice(simd, &PROGRESS[span.clone()]));
            for (index, line) in lines.iter_mut().enumerate() {
                *line = S::f32s::from_slice(simd, &blocks[index][span.clone()]);
                sides[(index / 2 + index) % 2] += if index % 3 == 0 { -*line } else { *line };
            }
            sides[0].store_slice(&mut wet[0][span.clone()]);
            sides[1].store_slice(&mut wet[1][span.clone()]);
            hadamard::<S>(&mut lines);
            let level = progress.mul_add(level.to - level.from, level.from);
            let input = [
                S::f32s::from_slice(simd, &input[0][span.clone()]) * level,
                S::f32s::from_slice(simd, &input[1][span.clone()]) * level,
            ];
            for (pair, [first, second]) in blocks.as_chunks_mut().0.iter_mut().enumerate() {
                let cos = progress.mul_add(rises[0][pair], starts[0][pair]);
                let sin = progress.mul_add(rises[1][pair], starts[1][pair]);
                let (a, b) = (lines[2 * pair], lines[2 * pair + 1]);
                a.mul_add(cos, input[pair % 2] - b * sin).store_slice(&mut first[span.clone()]);
                a.mul_add(sin, b.mul_add(cos, input[pair % 2])).store_slice(&mut second[span.clone()]);
            }
        }
    }

    #[inline(always)]
    fn render<S: Simd>(&mut self, simd: S, settings: &ReverbSettings, dry: &Stereo, wet: &mut Stereo) {
        let scale = SMALLEST + (1.0 - SMALLEST) * settings.size;
        let wanted = [settings.decay_seconds, scale, settings.damping];
        if std::mem::replace(&mut self.tuned_for, wanted) != wanted {
            self.tune(settings, scale);
        }
        let Aligned((input, blocks)) = &mut Aligned((*dry, [[0.0; TICK]; LINES]));
        for (side, input) in input.iter_mut().enumerate() {
            *input = self.diffuse(side, input, settings.predelay_seconds);
        }
        for ((block, (line, tap)), &length) in blocks.iter_mut().zip(&mut self.lines).zip(&self.lengths) {
            tap.read(line, length, block);
        }
        self.absorb(simd, blocks);
        self.scatter(simd, blocks, input, wet);
        for (block, (line, _)) in blocks.iter().zip(&mut self.lines) {
            line.write(block);
        }
    }
}

/// Every line becomes a sum of all, with signs that keep the sums unrelated. The gain is 4.
#[inline(always)]
fn hadamard<S: Simd>(lines: &mut [S::f32s; LINES]) {
    for stride in [1, 2, 4, 8] {
        for pair in 0..LINES / 2 {
            let first = pair / stride * 2 * stride + pair % stride;
            let (a, b) = (lines[first], lines[first + stride]);
            (lines[first], lines[first + stride]) = (a + b, a - b);
        }
    }
}

impl Effect for Reverb {
    type Settings = ReverbSettings;
    const IS_COPY: bool = true;

    fn process(&mut self, settings: &ReverbSettings, dry: &Stereo, wet: &mut Stereo) {
        dispatch!(self.simd, simd => self.render(simd, settings, dry, wet));
    }

    fn memory(&self) -> usize {
        self.predelays[0].1.delay() + (0.2 * self.rate) as usize
    }

    fn clear(&mut self) {
        self.predelays.iter_mut().chain(&mut self.lines).for_each(|(line, _)| line.clear());
        self.diffusers.iter_mut().flatten().for_each(Line::clear);
        self.lows = Default::default();
        self.turns = [[1.0; LANES], [0.0; LANES]];
    }
}
