//! A reverb of sixteen delay lines that feed one another (Jot's feedback delay network).
//!
//! The mixing matrix turns slowly (after Schlecht and Habets), so no resonance stays in place
//! long enough to ring. Unlike swaying delays, that loses no treble and bends no pitch.

use std::f32::consts::TAU;

use super::line::{Line, Tap};
use super::{Effect, one_pole};
use crate::dsp::{Block, Ramp, Stereo, TICK};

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
    predelays: [(Line, Tap); 2],
    diffusers: [[Line; 4]; 2],
    lines: [(Line, Tap); LINES],
    lows: [f32; LINES],
    /// Gain per pass for lows and highs, and the decay, size and damping they were worked out for.
    gains: [[f32; LINES]; 2],
    tuned_for: [f32; 3],
    level: Ramp,
    /// Cosine and sine by which each pair of lines is turned, and the step that it takes each tick.
    turns: [[f32; 2]; LINES / 2],
    turn_steps: [[f32; 2]; LINES / 2],
}

impl Reverb {
    pub fn new(rate: f32) -> Self {
        let line = |ms: f32| Line::new((ms / 1000.0 * rate) as usize);
        let turn_step = |pair| {
            let (sin, cos) = (TAU * (0.29 + 0.083 * pair as f32) * TICK as f32 / rate).sin_cos();
            [cos, if pair % 2 == 0 { sin } else { -sin }]
        };
        Self {
            rate,
            predelays: [(); 2].map(|()| (line(1000.0 * LONGEST_PREDELAY_SECONDS), Tap::new(rate))),
            diffusers: DIFFUSER_MS.map(|side| side.map(line)),
            lines: LINE_MS.map(|ms| (line(ms), Tap::new(rate))),
            lows: [0.0; LINES],
            gains: [[0.0; LINES]; 2],
            tuned_for: [0.0; 3],
            level: Ramp::default(),
            turns: [[1.0, 0.0]; LINES / 2],
            turn_steps: std::array::from_fn(turn_step),
        }
    }

    fn diffuse(&mut self, side: usize, dry: &Block, predelay_seconds: f32) -> Block {
        let (line, tap) = &mut self.predelays[side];
        let mut signal = tap.read(line, (predelay_seconds * self.rate) as usize);
        line.write(dry);
        for (line, ms) in self.diffusers[side].iter_mut().zip(DIFFUSER_MS[side]) {
            let mut delayed = [0.0; TICK];
            line.read((ms / 1000.0 * self.rate) as usize, &mut delayed);
            let stored: Block = std::array::from_fn(|i| signal[i] + DIFFUSION * delayed[i]);
            signal = std::array::from_fn(|i| delayed[i] - DIFFUSION * stored[i]);
            line.write(&stored);
        }
        signal
    }

    fn absorb(&mut self, blocks: &mut [Block; LINES], settings: &ReverbSettings, scale: f32) {
        let wanted = [settings.decay_seconds, scale, settings.damping];
        if wanted != self.tuned_for {
            self.tuned_for = wanted;
            self.gains = [1.0, treble_speed(settings.damping)]
                .map(|speed| LINE_MS.map(|ms| 0.001f32.powf(speed * scale * ms / 1000.0 / settings.decay_seconds)));
        }
        let crossover = one_pole(DAMPING_HZ, self.rate);
        for i in 0..TICK {
            for (line, (block, low)) in blocks.iter_mut().zip(&mut self.lows).enumerate() {
                *low += (block[i] - *low) * crossover;
                block[i] = *low * self.gains[0][line] + (block[i] - *low) * self.gains[1][line];
            }
        }
    }

    /// A Hadamard transform, then a slow rotation of each pair. Neither gains or loses energy.
    fn scatter(&mut self, blocks: &mut [Block; LINES]) {
        for stride in [1, 2, 4, 8] {
            for group in blocks.chunks_exact_mut(2 * stride) {
                let (first, second) = group.split_at_mut(stride);
                for (a, b) in first.as_flattened_mut().iter_mut().zip(second.as_flattened_mut()) {
                    (*a, *b) = (*a + *b, *a - *b);
                }
            }
        }
        let pairs = blocks.as_chunks_mut().0.iter_mut();
        for (([a, b], turn), [step_cos, step_sin]) in pairs.zip(&mut self.turns).zip(self.turn_steps) {
            let [cos, sin] = *turn;
            let correction = 1.5 - 0.5 * (cos * cos + sin * sin);
            *turn = [cos * step_cos - sin * step_sin, sin * step_cos + cos * step_sin].map(|x| x * correction);
            let (cos, sin) = (Ramp::new(0.25 * cos, 0.25 * turn[0]), Ramp::new(0.25 * sin, 0.25 * turn[1]));
            for i in 0..TICK {
                (a[i], b[i]) = (a[i] * cos.at(i) - b[i] * sin.at(i), a[i] * sin.at(i) + b[i] * cos.at(i));
            }
        }
    }
}

impl Effect for Reverb {
    type Settings = ReverbSettings;

    fn process(&mut self, settings: &ReverbSettings, dry: &Stereo, wet: &mut Stereo) {
        let input = [0, 1].map(|side| self.diffuse(side, &dry[side], settings.predelay_seconds));
        let scale = SMALLEST + (1.0 - SMALLEST) * settings.size;
        let mut blocks = [[0.0; TICK]; LINES];
        for ((block, (line, tap)), ms) in blocks.iter_mut().zip(&mut self.lines).zip(LINE_MS) {
            *block = tap.read(line, (scale * ms / 1000.0 * self.rate) as usize);
        }
        self.absorb(&mut blocks, settings, scale);

        // A long decay piles up more energy; this keeps the wet signal about as loud as the dry.
        let kept = self.gains[0].iter().map(|gain| gain * gain).sum::<f32>() / LINES as f32;
        let level = self.level.advance(((1.0 - kept) / kept.max(0.2) / 8.0).sqrt());
        for (line, block) in blocks.iter().enumerate() {
            let (side, sign) = ((line / 2 + line) % 2, if line % 3 == 0 { -1.0 } else { 1.0 });
            for i in 0..TICK {
                wet[side][i] += sign * block[i];
            }
        }
        self.scatter(&mut blocks);
        for (index, (block, (line, _))) in blocks.iter_mut().zip(&mut self.lines).enumerate() {
            for i in 0..TICK {
                block[i] += input[index / 2 % 2][i] * level.at(i);
            }
            line.write(block);
        }
    }

    fn memory(&self) -> usize {
        self.predelays[0].1.delay() + (0.2 * self.rate) as usize
    }

    fn clear(&mut self) {
        self.predelays.iter_mut().chain(&mut self.lines).for_each(|(line, _)| line.clear());
        self.diffusers.iter_mut().flatten().for_each(Line::clear);
        self.lows = [0.0; LINES];
        self.turns = [[1.0, 0.0]; LINES / 2];
    }
}
