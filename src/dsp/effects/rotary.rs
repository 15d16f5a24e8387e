//! A rotary speaker: a horn and a drum that turn opposite ways, heard by two microphones.

use std::f32::consts::{PI, SQRT_2};

use fearless_simd::Level;

use super::Effect;
use super::line::Line;
use crate::choice::choices;
use crate::dsp::lanes::*;
use crate::dsp::{Block, QUIET, Ramp, Stereo, TICK, one_pole};

choices! { RotorSpeed { Stop = "stop", Slow = "slow", Fast = "fast" } }

/// Of the horn and of the drum, in turns a minute, for each speed.
const RPM: [[f32; 3]; 2] = [[0.0, 48.0, 400.0], [0.0, 40.0, 340.0]];
/// The time in which each covers 95 % of a change of speed.
const RAMP_SECONDS: [f32; 2] = [1.0, 5.0];
const CROSSOVER_HZ: f32 = 800.0;
/// Above this the horn's beam narrows.
const BEAM_HZ: f32 = 2500.0;
const SOUND_SPEED: f32 = 343.0;

/// The ways to the microphones, left and right by turns: the horn itself, two of its reflections, the drum.
const RADII: Lanes = [0.17, 0.17, 0.17, 0.17, 0.17, 0.17, 0.07, 0.07];
const DETOUR_METRES: Lanes = [0.0, 0.0, 0.62, 0.79, 1.21, 1.07, 0.0, 0.0];
/// Where the mouth points, in turns from the microphone, when that way is loudest.
const BEARINGS: Lanes = [0.0, 0.0, 0.56, 0.46, 0.27, 0.7, 0.0, 0.0];
/// How much of the level is lost when it points the other way.
const SHADOWS: Lanes = [0.7, 0.7, 0.9, 0.9, 0.9, 0.9, 0.6, 0.6];
const LONGEST_METRES: f32 = 1.6;

/// The horn and the drum. They turn whether or not anything sounds.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Rotors {
    pub rpm: [f32; 2],
    /// From 0 to 1.
    pub turns: [f32; 2],
}

impl Rotors {
    pub fn new(speed: RotorSpeed) -> Self {
        Self { rpm: RPM.map(|rpm| rpm[speed as usize]), turns: [0.0; 2] }
    }

    pub fn advance(&mut self, speed: RotorSpeed, seconds: f32) {
        for (rotor, direction) in [1.0, -1.0].into_iter().enumerate() {
            let (rpm, goal) = (&mut self.rpm[rotor], RPM[rotor][speed as usize]);
            *rpm = if (goal - *rpm).abs() < 0.5 {
                goal
            } else {
                *rpm + (goal - *rpm) * 3.0 * seconds / RAMP_SECONDS[rotor]
            };
            self.turns[rotor] = (self.turns[rotor] + 1.0 + direction * *rpm / 60.0 * seconds).fract();
        }
    }
}

pub struct RotarySettings {
    pub rotors: Rotors,
    pub balance: f32,
    pub depth: f32,
    pub spread: f32,
    pub cabinet: f32,
}

pub struct Rotary {
    rate: f32,
    simd: Level,
    /// tan(π·crossover).
    corner: f32,
    crossover: [[f32; 2]; 2],
    beam: f32,
    below_beam: [f32; 2],
    /// Of the horn and of the drum.
    lines: [Line; 2],
    delays: LaneRamp,
    gains: LaneRamp,
    trebles: LaneRamp,
}

impl Rotary {
    pub fn new(rate: f32) -> Self {
        let (crossover, below_beam, delays, gains, trebles) = Default::default();
        let lines = [(); 2].map(|()| Line::new((LONGEST_METRES / SOUND_SPEED * rate) as usize + 8));
        let (corner, beam) = ((PI * CROSSOVER_HZ / rate).tan(), one_pole(BEAM_HZ, rate));
        Self { rate, simd: Level::new(), corner, crossover, beam, below_beam, lines, delays, gains, trebles }
    }

    /// Linkwitz and Riley's fourth order, whose halves add up to an all-pass.
    #[inline(always)]
    fn split(&mut self, [left, right]: &Stereo) -> [Block; 2] {
        let (g, mut states, mut bands) = (self.corner, self.crossover, QUIET);
        let norm = (1.0 + g * (g + SQRT_2)).recip();
        let step = |[first, second]: &mut [f32; 2], input: f32| {
            let band = norm * (*first + g * (input - *second));
            let low = *second + g * band;
            (*first, *second) = (2.0 * band - *first, 2.0 * low - *second);
            (low, input - 2.0 * SQRT_2 * band)
        };
        for i in 0..TICK {
            let (half, all) = step(&mut states[0], f32::midpoint(left[i], right[i]));
            bands[1][i] = step(&mut states[1], half).0;
            bands[0][i] = all - bands[1][i];
        }
        self.crossover = states;
        bands
    }

    #[inline(always)]
    fn aim<S: Simd>(&mut self, simd: S, with: &RotarySettings) {
        let ([horn, drum], apart) = (with.rotors.turns, 0.25 * with.spread);
        let mouths = load(simd, &[horn, horn, horn, horn, horn, horn, drum, drum]);
        let microphones = load(simd, &[apart, -apart, apart, -apart, apart, -apart, apart, -apart]);
        let away = sine(mouths - microphones - load(simd, &BEARINGS) + 0.25).mul_add(-0.5, 0.5);
        let jump = mask(simd, if self.lines[0].is_empty() { LaneSet::MAX } else { 0 });
        let metres = (away * 2.0).mul_add(load(simd, &RADII), load(simd, &DETOUR_METRES));
        self.delays.advance(metres.mul_add(self.rate / SOUND_SPEED, 2.0), jump);

        let (horn, drum) =
            ((1.0 + with.balance).min(1.0) / with.cabinet.mul_add(0.2, 1.0), (1.0 - with.balance).min(1.0));
        let (near, far) = (0.6 * with.cabinet * horn, 0.45 * with.cabinet * horn);
        let shadows = load(simd, &SHADOWS) * with.depth;
        let throb = (1.0 - shadows * away) / shadows.mul_add(-0.5, 1.0);
        self.gains.advance(throb * load(simd, &[horn, horn, near, near, far, far, drum, drum]), jump);
        self.trebles.advance(away.mul_add(-0.9 * with.depth, 1.0), jump);
    }

    #[inline(always)]
    fn render<S: Simd>(&mut self, simd: S, settings: &RotarySettings, dry: &Stereo, wet: &mut Stereo) {
        self.aim(simd, settings);
        let bands = self.split(dry);
        self.lines.iter_mut().zip(&bands).for_each(|(line, band)| line.write(band));
        for way in 0..LANES {
            self.lines[way / 6].sweep(simd, self.delays.lane(way), self.gains.lane(way), &mut wet[way % 2]);
            if way == 1 {
                self.narrow(wet);
            }
        }
    }

    /// Dulls the horn's direct sound as it turns away.
    #[inline(always)]
    fn narrow(&mut self, direct: &mut Stereo) {
        let (trebles, mut lows): ([Ramp; 2], _) = ([self.trebles.lane(0), self.trebles.lane(1)], self.below_beam);
        for i in 0..TICK {
            for ((side, low), treble) in direct.iter_mut().zip(&mut lows).zip(trebles) {
                *low += (side[i] - *low) * self.beam;
                side[i] = *low + (side[i] - *low) * treble.at(i);
            }
        }
        self.below_beam = lows;
    }
}

impl Effect for Rotary {
    type Settings = RotarySettings;
    const IS_COPY: bool = false;

    fn process(&mut self, settings: &RotarySettings, dry: &Stereo, wet: &mut Stereo) {
        dispatch!(self.simd, simd => self.render(simd, settings, dry, wet));
    }

    fn memory(&self) -> usize {
        (LONGEST_METRES / SOUND_SPEED * self.rate) as usize
    }

    fn clear(&mut self) {
        self.lines.iter_mut().for_each(Line::clear);
        (self.crossover, self.below_beam) = Default::default();
    }
}
