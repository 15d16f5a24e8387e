//! ADSR envelopes, one in each lane.
//!
//! A stage is a function of its progress from 0 to 1, so its time is exact at any rate, never
//! stalls, and can be edited while it runs.

use super::lanes::*;
use super::{SILENCE, TICK};

/// What is left of a decay or release when its time is up: -60 dB.
const REMAINDER: f32 = 0.001;
/// Halvings over one stage. A fall at full curve is a pure exponential through `REMAINDER`.
const FALL_BEND: f32 = 9.965_784;
const ATTACK_BEND: f32 = 2.0;
/// Straight to within 1%, while keeping the formula away from 0/0.
const LEAST_BEND: f32 = 0.07;
/// The progress of a stage that has died away.
const OVER: f32 = 100.0;
const SHORTEST_ATTACK: f32 = 0.0001;
const SHORTEST_FALL: f32 = 0.001;

/// Times in seconds; `sustain` and `curve` from 0 to 1.
#[derive(Clone, Copy)]
pub struct Adsr<S: Simd> {
    pub attack: V<S>,
    pub decay: V<S>,
    pub sustain: V<S>,
    pub release: V<S>,
    pub curve: V<S>,
}

/// An envelope within one stage, sample by sample.
#[derive(Clone, Copy)]
pub struct Curve<S: Simd> {
    level: V<S>,
    rise: V<S>,
    ratio: V<S>,
}

impl<S: Simd> Curve<S> {
    #[inline(always)]
    pub fn step(&mut self) -> V<S> {
        self.level += self.rise;
        self.rise *= self.ratio;
        self.level
    }
}

#[derive(Clone, Copy, Default)]
pub struct Envelope {
    pub level: Lanes,
    /// The level at which the stage began.
    origin: Lanes,
    progress: Lanes,
    attacking: LaneSet,
    /// Lanes in attack, decay or sustain.
    gated: LaneSet,
}

impl Envelope {
    pub fn clear(&mut self, lane: usize) {
        self.level[lane] = 0.0;
        self.release(lane);
    }

    /// Starts the attack from the present level.
    pub fn trigger(&mut self, lane: usize) {
        self.begin_stage(lane);
        self.attacking |= 1 << lane;
        self.gated |= 1 << lane;
    }

    pub fn release(&mut self, lane: usize) {
        self.begin_stage(lane);
        self.attacking &= !(1 << lane);
        self.gated &= !(1 << lane);
    }

    /// Goes on from another level. An attack still peaks on time; a fall begins anew.
    pub fn continue_from(&mut self, lane: usize, level: f32) {
        let left = (1.0 - std::mem::replace(&mut self.level[lane], level)) / (1.0 - self.origin[lane]);
        if self.is_attacking(lane) && (0.01..=1.0).contains(&left) {
            self.origin[lane] = 1.0 - (1.0 - level) / left;
        } else {
            self.begin_stage(lane);
        }
    }

    pub fn copy_lane(&mut self, other: &Self, lane: usize) {
        (self.level[lane], self.origin[lane], self.progress[lane]) =
            (other.level[lane], other.origin[lane], other.progress[lane]);
        let copy = |ours: LaneSet, theirs: LaneSet| ours & !(1 << lane) | theirs & (1 << lane);
        (self.attacking, self.gated) = (copy(self.attacking, other.attacking), copy(self.gated, other.gated));
    }

    fn begin_stage(&mut self, lane: usize) {
        self.origin[lane] = self.level[lane];
        self.progress[lane] = 0.0;
    }

    pub fn is_attacking(&self, lane: usize) -> bool {
        self.attacking & (1 << lane) != 0
    }

    pub fn is_gated(&self, lane: usize) -> bool {
        self.gated & (1 << lane) != 0
    }

    /// Lanes whose release has run out.
    #[inline(always)]
    pub fn finished<S: Simd>(&self, simd: S) -> LaneSet {
        set_of(load(simd, &self.level).simd_le(0.0)) & !self.gated
    }

    /// Lanes whose stage ends within `seconds`.
    #[inline(always)]
    pub fn turning<S: Simd>(&self, adsr: &Adsr<S>, seconds: f32) -> LaneSet {
        let progress = load(adsr.curve.simd, &self.progress);
        set_of(progress.simd_lt(1.0) & (progress + seconds / self.stage_seconds(adsr)).simd_ge(1.0))
    }

    #[inline(always)]
    pub fn advance<S: Simd>(&mut self, adsr: &Adsr<S>, seconds: f32) {
        let simd = adsr.curve.simd;
        let (zero, one) = (splat(simd, 0.0), splat(simd, 1.0));
        let mut progress = load(simd, &self.progress) + seconds / self.stage_seconds(adsr);
        let peaked = set_of(progress.simd_ge(1.0)) & self.attacking;
        if peaked != 0 {
            let into_decay = (progress - 1.0) * adsr.attack.max(SHORTEST_ATTACK) / adsr.decay.max(SHORTEST_FALL);
            progress = mask(simd, peaked).select(into_decay, progress);
            self.origin = mask(simd, peaked).select(one, load(simd, &self.origin)).into();
            self.attacking &= !peaked;
        }
        let attacking = mask(simd, self.attacking);
        let bend = self.bend(adsr);
        let end = exp2(-bend);
        let floor = attacking.select(zero, splat(simd, REMAINDER));
        let left = ((exp2(-bend * progress) - end) / (1.0 - end)).mul_add(1.0 - floor, floor);
        let over = left.simd_lt(SILENCE) & !attacking;
        let target = attacking.select(one, mask(simd, self.gated).select(adsr.sustain, zero));
        self.level = (load(simd, &self.origin) - target).mul_add(over.select(zero, left), target).into();
        // A finished stage must not come back to life when the curve is edited.
        self.progress = over.select(splat(simd, OVER), progress).into();
    }

    /// Like `advance`, but quicker when no lane is moving, as is usual for an envelope that is not used.
    #[inline(always)]
    pub fn advance_if_moving<S: Simd>(&mut self, adsr: &Adsr<S>, seconds: f32) {
        if !self.rest(adsr) {
            self.advance(adsr, seconds);
        }
    }

    /// If every lane has arrived, follows the sustain level and returns true.
    #[inline(always)]
    fn rest<S: Simd>(&mut self, adsr: &Adsr<S>) -> bool {
        let simd = adsr.curve.simd;
        let target = mask(simd, self.gated).select(adsr.sustain, splat(simd, 0.0));
        let (arrived, from_there) =
            (load(simd, &self.progress).simd_ge(OVER), load(simd, &self.origin).simd_eq(target));
        let resting = self.attacking == 0 && (arrived | (from_there & !mask(simd, self.gated))).all_true();
        if resting {
            self.level = target.into();
        }
        resting
    }

    /// Advances one tick in which no stage ends, and returns the curve across it.
    #[inline(always)]
    pub fn trace<S: Simd>(&mut self, adsr: &Adsr<S>, sample_seconds: f32) -> Curve<S> {
        let simd = adsr.curve.simd;
        let level = load(simd, &self.level);
        if self.rest(adsr) {
            return Curve { level, rise: (load(simd, &self.level) - level) / TICK as f32, ratio: splat(simd, 1.0) };
        }
        self.advance(adsr, sample_seconds * TICK as f32);

        // Each sample's rise is a fixed ratio of the last; together they make up the whole change.
        // Once a stage's time is up, what moves is mostly the sustain level, and that goes straight.
        let bend = load(simd, &self.progress).simd_lt(1.0).select(self.bend(adsr), splat(simd, 0.0));
        let ratio = exp2(bend * -sample_seconds / self.stage_seconds(adsr));
        let (mut series, mut power) = (splat(simd, 1.0), ratio);
        for _ in 0..TICK.ilog2() {
            series = series.mul_add(power, series);
            power *= power;
        }
        Curve { level, rise: (load(simd, &self.level) - level) / series, ratio }
    }

    #[inline(always)]
    fn stage_seconds<S: Simd>(&self, adsr: &Adsr<S>) -> V<S> {
        let simd = adsr.curve.simd;
        let fall = mask(simd, self.gated).select(adsr.decay, adsr.release).max(SHORTEST_FALL);
        mask(simd, self.attacking).select(adsr.attack.max(SHORTEST_ATTACK), fall)
    }

    #[inline(always)]
    fn bend<S: Simd>(&self, adsr: &Adsr<S>) -> V<S> {
        let simd = adsr.curve.simd;
        let most = mask(simd, self.attacking).select(splat(simd, ATTACK_BEND), splat(simd, FALL_BEND));
        (most - LEAST_BEND).mul_add(adsr.curve, LEAST_BEND)
    }
}

/// The levels of a note that is held for `held` of `points` steps of `seconds` each, for drawing.
pub fn outline(
    [attack, decay, sustain, release, curve]: [f32; 5],
    seconds: f32,
    held: usize,
    points: usize,
) -> Vec<f32> {
    baseline!(simd => {
        let [attack, decay, sustain, release, curve] = [attack, decay, sustain, release, curve].map(|x| splat(simd, x));
        let adsr = Adsr { attack, decay, sustain, release, curve };
        let mut envelope = Envelope::default();
        envelope.trigger(0);
        let step = |point| {
            let level = envelope.level[0];
            if point == held {
                envelope.release(0);
            }
            envelope.advance(&adsr, seconds);
            level
        };
        (0..points).map(step).collect()
    })
}
