//! One side of one sample as it plays: its envelopes, its LFOs and what its controllers ask for.

use std::f32::consts::{FRAC_PI_4, SQRT_2};

use super::envelope::{self, Envelope, Lfo};
use super::inputs::Inputs;
use super::playhead::Playhead;
use crate::dsp::{db_to_gain, gain_to_db};
use crate::engine::samples::{
    Clip, Dialect, ENVELOPES, FilterKind, LFOS, Looping, Region, Setting, Settings, Stage, Swing,
};

const MOST_ATTACK_SECONDS: f32 = 4.0;
const MOST_RELEASE_SECONDS: f32 = 8.0;
/// A SoundFont's filter is wide open from here.
const OPEN_CENTS: f32 = 13_500.0;
const INAUDIBLE_DB: f32 = -90.0;

/// How a layer begins.
#[derive(Clone, Copy)]
pub struct Start {
    pub frame: f32,
    /// For one that a release starts.
    pub held_seconds: Option<f32>,
    /// The slider that offsets its attack.
    pub attack: f32,
    pub sample_seconds: f32,
}

/// What the controllers ask for.
#[derive(Clone, Copy, Default, PartialEq)]
struct Aims {
    cents: f32,
    cutoff: f32,
    /// Of the left and of the right.
    gains: [f32; 2],
}

/// How a layer is to sound at the end of a tick.
pub struct Moment {
    /// Of its speed, and of its cutoff above note 0.
    pub cents: f32,
    pub cutoff: f32,
    pub db: f32,
    pub gains: [f32; 2],
    pub is_last: bool,
}

#[derive(Clone, Copy, Default)]
pub struct Layer {
    pub region: usize,
    pub side: usize,
    is_stereo: bool,
    dialect: Dialect,
    pub playhead: Playhead,
    /// The frames until it begins.
    pub wait: f32,
    age: f32,
    looping: Looping,
    is_choked: bool,
    /// What the sample's own rate and root make of its speed, and a release of its level.
    root: f32,
    rate_cents: f32,
    loss_db: f32,
    aims: Aims,
    now: Aims,
    pub filter: Option<FilterKind>,
    /// 1/Q.
    pub damping: f32,
    envelopes: [Envelope; ENVELOPES],
    lfos: [Lfo; LFOS],
    /// To pitch, cutoff and level, from each envelope and then each LFO; `None` where all are zero.
    depths: [Option<[f32; 3]>; ENVELOPES + LFOS],
}

impl Layer {
    pub fn new((index, region): (usize, &Region), clip: &Clip, side: usize, inputs: &Inputs, start: Start) -> Self {
        let ((settings, gain), dialect) = (inputs.settle(region), inputs.mapping.dialect);
        let looping = match (region.looping, start.held_seconds) {
            // Nothing would ever end the loop of a release.
            (_, Some(_)) => Looping::OneShot,
            (Some(looping), _) => looping,
            (None, _) if clip.looped.is_some() || region.loop_end.is_some() => Looping::Always,
            (None, _) => Looping::Never,
        };
        let mut envelopes: [_; ENVELOPES] = std::array::from_fn(|index| Envelope::new(index, &settings, dialect));
        envelopes[0].attack = envelope::offset(envelopes[0].attack, start.attack, MOST_ATTACK_SECONDS);
        // The sample waits with the level, but the other envelopes count from the key.
        let (delay, own_delay) = (settings[Setting::Delay].clamp(0.0, 100.0), envelopes[0].delay);
        let mut layer = Self {
            region: index,
            side,
            is_stereo: clip.tracks.len() > 1,
            dialect,
            playhead: playhead(region, clip, &settings, looping),
            wait: (start.frame + (delay + own_delay) / start.sample_seconds).round(),
            age: -delay - start.frame * start.sample_seconds,
            looping,
            root: region.root.or(clip.root).unwrap_or(60.0),
            rate_cents: rate_cents(clip.rate, start.sample_seconds),
            loss_db: region.release_decay_db * start.held_seconds.unwrap_or(0.0),
            envelopes,
            ..Self::default()
        };
        layer.aim(region, inputs, (&settings, gain));
        layer.now = layer.aims;
        layer
    }

    /// Takes up where the controllers are now.
    pub fn follow(&mut self, region: &Region, inputs: &Inputs) {
        let (settings, gain) = inputs.settle(region);
        self.aim(region, inputs, (&settings, gain));
        for (index, envelope) in self.envelopes.iter_mut().enumerate() {
            envelope.release = Envelope::new(index, &settings, inputs.mapping.dialect).release;
        }
    }

    fn aim(&mut self, region: &Region, inputs: &Inputs, (settings, mut gain): (&Settings, f32)) {
        let (key, dialect) = (f32::from(region.key.unwrap_or(inputs.note.key)), self.dialect);
        for index in 1..ENVELOPES {
            let depths = [Stage::ToPitch, Stage::ToCutoff].map(|stage| settings[Setting::Envelope(index, stage)]);
            self.depths[index] = (depths != [0.0; 2]).then_some([depths[0], depths[1], 0.0]);
        }
        for (index, lfo) in self.lfos.iter_mut().enumerate() {
            let depths =
                [Swing::ToPitch, Swing::ToCutoff, Swing::ToVolume].map(|swing| settings[Setting::Lfo(index, swing)]);
            self.depths[ENVELOPES + index] = (depths != [0.0; 3]).then_some(depths);
            lfo.follow(index, settings, dialect);
        }
        let (cutoff, resonance) = (settings[Setting::Cutoff], settings[Setting::Resonance].clamp(0.0, 96.0));
        self.damping = SQRT_2 * db_to_gain(-resonance);
        let is_swept = self.depths.iter().flatten().any(|depths| depths[1] != 0.0);
        let is_open = dialect == Dialect::SoundFont && cutoff >= OPEN_CENTS && resonance == 0.0 && !is_swept;
        self.filter = self.filter.or(region.filter.filter(|_| !is_open));

        let mut volume = settings[Setting::Volume].min(48.0) - self.loss_db;
        if dialect == Dialect::SoundFont {
            // It gives up half of what its resonance gains.
            (volume, gain) = (volume.min(inputs.most_boost_db()), gain * self.damping.sqrt());
        }
        let pan = |pan: f32| [1.0 - pan, 1.0 + pan].map(|share| SQRT_2 * (FRAC_PI_4 * share).sin());
        let mut gains = pan(settings[Setting::Pan]).map(|share| share * gain * db_to_gain(volume));
        if self.is_stereo {
            let outward = if self.side == 0 { -1.0 } else { 1.0 };
            let own = pan((settings[Setting::Position] + outward * settings[Setting::Width]).clamp(-1.0, 1.0));
            gains = [0, 1].map(|side| gains[side] * own[side] / SQRT_2);
        }
        let cents = settings[Setting::Pitch] + settings[Setting::KeyTrack] * (key - self.root) + self.rate_cents;
        self.aims = Aims { cents, cutoff, gains };
    }

    /// `offset` is the slider that offsets its release.
    pub fn release(&mut self, offset: f32) {
        if self.looping != Looping::OneShot && !self.envelopes[0].is_released() {
            self.fade(envelope::offset(self.envelopes[0].release, offset, MOST_RELEASE_SECONDS));
        }
    }

    /// Ends it in so many seconds, or else by its own release.
    pub fn choke(&mut self, seconds: Option<f32>) {
        if !std::mem::replace(&mut self.is_choked, true) {
            self.fade(seconds.unwrap_or(self.envelopes[0].release));
        }
    }

    pub fn is_sudden(&self) -> bool {
        self.envelopes[0].attack == 0.0
    }

    pub fn is_choked(&self) -> bool {
        self.is_choked
    }

    fn fade(&mut self, seconds: f32) {
        let (age, dialect, [level, others @ ..]) = (self.age, self.dialect, &mut self.envelopes);
        let from = level.rising(age).map_or(level.level(age), |gain| 1.0 + gain_to_db(gain) / dialect.range_db());
        level.let_go(age, from, seconds);
        for other in others.iter_mut().filter(|other| !other.is_released()) {
            other.let_go(age, other.modulation(age, dialect), other.release);
        }
        if self.looping == Looping::WhileHeld {
            self.playhead.leave_loop();
        }
    }

    /// Moves on by one tick.
    #[inline(always)]
    pub fn advance(&mut self, seconds: f32, smoothing: f32) -> Moment {
        self.age += seconds;
        if self.now != self.aims {
            self.glide(smoothing);
        }
        let (age, dialect, Aims { mut cents, mut cutoff, mut gains }) = (self.age, self.dialect, self.now);
        let (mut db, mut is_last) = (0.0, false);
        for (index, depths) in self.depths.iter().enumerate().skip(1) {
            let Some(depths) = depths else { continue };
            let value = match index.checked_sub(ENVELOPES) {
                Some(lfo) => self.lfos[lfo].advance(age, seconds, dialect),
                None => self.envelopes[index].modulation(age, dialect),
            };
            (cents, cutoff, db) = (cents + depths[0] * value, cutoff + depths[1] * value, db + depths[2] * value);
        }
        if let Some(share) = self.envelopes[0].rising(age) {
            gains = gains.map(|gain| gain * share);
        } else {
            let fall = (self.envelopes[0].level(age) - 1.0) * dialect.range_db();
            is_last = fall <= INAUDIBLE_DB.max(-dialect.range_db());
            (db, gains) = (db + fall, if is_last { [0.0; 2] } else { gains });
        }
        Moment {
            cents,
            cutoff: if dialect == Dialect::SoundFont { cutoff.clamp(1500.0, OPEN_CENTS) } else { cutoff },
            db,
            gains,
            is_last,
        }
    }

    fn glide(&mut self, share: f32) {
        let step = |now: &mut f32, aim: f32| {
            *now = if (aim - *now).abs() <= 1e-4 * aim.abs().max(0.1) { aim } else { *now + (aim - *now) * share }
        };
        step(&mut self.now.cents, self.aims.cents);
        step(&mut self.now.cutoff, self.aims.cutoff);
        self.now.gains.iter_mut().zip(self.aims.gains).for_each(|(now, aim)| step(now, aim));
    }
}

/// Exactly zero where the rates are the same, so that such a sample is copied and not filtered.
fn rate_cents(rate: u32, sample_seconds: f32) -> f32 {
    (1200.0 * (f64::from(rate) / f64::from(sample_seconds.recip().round())).log2()) as f32
}

fn playhead(region: &Region, clip: &Clip, settings: &Settings, looping: Looping) -> Playhead {
    let (frames, moved) = (clip.frames() as i64, |setting| settings[setting].clamp(-4e9, 4e9) as i64);
    let end = (region.end.unwrap_or(frames) + moved(Setting::End)).min(frames);
    let own = clip.looped.as_ref().map_or([0, end], |own| [own.start as i64, own.end as i64]);
    let points = [
        region.loop_start.unwrap_or(own[0]) + moved(Setting::LoopStart),
        region.loop_end.unwrap_or(own[1]) + moved(Setting::LoopEnd),
    ];
    Playhead::new(moved(Setting::Start), end, matches!(looping, Looping::Always | Looping::WhileHeld).then_some(points))
}
