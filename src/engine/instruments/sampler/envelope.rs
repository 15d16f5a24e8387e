//! A layer's envelopes and LFOs, as SoundFont and SFZ define them.

use crate::engine::samples::{Dialect, Setting, Settings, Stage, Swing};

/// Any faster would click.
const SHORTEST_RELEASE: f32 = 0.015;
const LONGEST_SECONDS: f32 = 102.0;
/// The frequency of note 0, from which cents are counted.
pub const LOWEST_HZ: f32 = 8.175_799;

impl Dialect {
    fn seconds(self, time: f32) -> f32 {
        match self {
            Self::SoundFont if time <= -12_000.0 => 0.0,
            Self::SoundFont => (time / 1200.0).exp2().min(LONGEST_SECONDS),
            Self::Sfz => time.clamp(0.0, LONGEST_SECONDS),
        }
    }

    /// How far the level falls in the time of a decay or a release.
    pub(super) fn range_db(self) -> f32 {
        if self == Self::SoundFont { 96.0 } else { 78.0 }
    }
}

/// A time as a slider from -1 to 1 has it, which can add up to `most` seconds.
pub fn offset(seconds: f32, slider: f32, most: f32) -> f32 {
    if slider < 0.0 { seconds * (6.0 * slider).exp2() } else { seconds + most * slider * slider }
}

/// Its level goes from 0 to 1, in straight lines. That of the first envelope, after the attack, is a share of the range in decibels.
#[derive(Clone, Copy, Default)]
pub struct Envelope {
    pub delay: f32,
    pub attack: f32,
    start: f32,
    hold: f32,
    /// The fall in a second.
    decay: f32,
    sustain: f32,
    pub release: f32,
    /// When it was released, from what level, and its fall in a second.
    released: Option<[f32; 3]>,
}

impl Envelope {
    pub fn new(index: usize, settings: &Settings, dialect: Dialect) -> Self {
        let get = |stage| settings[Setting::Envelope(index, stage)];
        let [delay, attack, hold, decay, release] =
            [Stage::Delay, Stage::Attack, Stage::Hold, Stage::Decay, Stage::Release]
                .map(|stage| dialect.seconds(get(stage)));
        let sustain = match (dialect, index) {
            (Dialect::SoundFont, _) => 1.0 - get(Stage::Sustain) / 1000.0,
            (Dialect::Sfz, 0) => 1.0 + 20.0 * (get(Stage::Sustain) / 100.0).max(1e-6).log10() / dialect.range_db(),
            (Dialect::Sfz, _) => get(Stage::Sustain) / 100.0,
        };
        let sustain = sustain.clamp(0.0, 1.0);
        let span = if dialect == Dialect::Sfz && index > 0 { 1.0 - sustain } else { 1.0 };
        Self {
            delay,
            attack,
            start: (get(Stage::Start) / 100.0).clamp(0.0, 1.0),
            hold,
            decay: span / decay.max(1e-4),
            sustain,
            release,
            released: None,
        }
    }

    /// How far the attack has come; `None` once it is over.
    #[inline(always)]
    pub fn rising(&self, age: f32) -> Option<f32> {
        (self.released.is_none() && age < self.delay + self.attack)
            .then(|| self.start + (1.0 - self.start) * ((age - self.delay) / self.attack).max(0.0))
    }

    /// After the attack.
    #[inline(always)]
    pub fn level(&self, age: f32) -> f32 {
        match self.released {
            Some([since, level, fall]) => (level - (age - since) * fall).max(0.0),
            None => (1.0 - (age - self.delay - self.attack - self.hold).max(0.0) * self.decay).max(self.sustain),
        }
    }

    /// For pitch and cutoff. A SoundFont's attack is bowed.
    #[inline(always)]
    pub fn modulation(&self, age: f32, dialect: Dialect) -> f32 {
        match self.rising(age) {
            Some(share) if dialect == Dialect::SoundFont => (1.0 + 40.0 / 96.0 * share.max(1e-6).log10()).max(0.0),
            Some(share) => share,
            None => self.level(age),
        }
    }

    pub fn let_go(&mut self, age: f32, level: f32, seconds: f32) {
        self.released = Some([age, level, seconds.max(SHORTEST_RELEASE).recip()]);
    }

    /// Stops a release where it is. A sound that was dying away goes on doing so.
    pub fn catch(&mut self, age: f32) {
        self.released = Some([age, self.level(age), if self.sustain == 0.0 { self.decay } else { 0.0 }]);
    }

    pub fn is_sudden(&self) -> bool {
        self.attack == 0.0 || self.start > 0.0
    }

    pub fn is_released(&self) -> bool {
        self.released.is_some()
    }
}

#[derive(Clone, Copy, Default)]
pub struct Lfo {
    delay: f32,
    fade: f32,
    hz: f32,
    phase: f32,
}

impl Lfo {
    pub fn follow(&mut self, index: usize, settings: &Settings, dialect: Dialect) {
        let get = |swing| settings[Setting::Lfo(index, swing)];
        (self.delay, self.fade, self.hz) = match dialect {
            Dialect::SoundFont => {
                (dialect.seconds(get(Swing::Delay)), 0.0, LOWEST_HZ * (get(Swing::Rate).min(4500.0) / 1200.0).exp2())
            }
            Dialect::Sfz => (get(Swing::Delay), get(Swing::Fade), get(Swing::Rate).clamp(0.0, 100.0)),
        };
    }

    /// From -1 to 1: a triangle in a SoundFont, and else nearly a sine.
    #[inline(always)]
    pub fn advance(&mut self, age: f32, seconds: f32, dialect: Dialect) -> f32 {
        if age < self.delay {
            return 0.0;
        }
        self.phase += self.hz * seconds;
        self.phase -= self.phase as i32 as f32;
        let triangle = 1.0 - (4.0 * if self.phase > 0.75 { self.phase - 1.0 } else { self.phase } - 1.0).abs();
        match dialect {
            Dialect::SoundFont => triangle,
            Dialect::Sfz => {
                triangle * (1.5 - 0.5 * triangle * triangle) * ((age - self.delay) / self.fade.max(1e-6)).min(1.0)
            }
        }
    }
}
