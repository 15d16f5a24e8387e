//! One sample as it plays: its envelopes, its LFOs and what its controllers ask for.

use std::f32::consts::{FRAC_PI_4, SQRT_2};

use super::envelope::{self, Envelope, Lfo};
use super::inputs::Inputs;
use super::playhead::Playhead;
use crate::dsp::{db_to_gain, gain_to_db};
use crate::engine::samples::{
    Dialect, ENVELOPES, FilterKind, LFOS, Looping, Region, Setting, Settings, Sides, Stage, Swing,
};

const MOST_ATTACK_SECONDS: f32 = 4.0;
const MOST_RELEASE_SECONDS: f32 = 8.0;
/// A SoundFont's filter is wide open from here.
const OPEN_CENTS: f32 = 13_500.0;
const INAUDIBLE_DB: f32 = -90.0;
/// Files have drum notes of one tick, which would end before their attack.
const SHORTEST_NOTE: f32 = 0.01;
/// For so long after its key was let go, the pedal still catches a note.
const CATCH_SECONDS: f32 = 0.3;

#[derive(Clone, Copy, Default, PartialEq)]
enum State {
    #[default]
    Held,
    /// It has been let go, and is released once it has had the shortest length.
    Due,
    /// With the age until which the pedal can catch it.
    Released(f32),
    Caught,
    Choked,
}

/// How a layer begins.
#[derive(Clone, Copy)]
pub struct Start {
    pub frame: f32,
    /// For one that a release or a controller starts.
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
    /// From the left side to the left and the right, and then from any right side.
    gains: [f32; 4],
}

/// How a layer is to sound at the end of a tick.
pub struct Moment {
    /// Of its speed, and of its cutoff above note 0.
    pub cents: f32,
    pub cutoff: f32,
    pub db: f32,
    pub gains: [f32; 4],
    pub is_last: bool,
}

#[derive(Clone, Copy, Default)]
pub struct Layer {
    pub region: usize,
    pub is_stereo: bool,
    dialect: Dialect,
    pub playhead: Playhead,
    /// The frames until it begins.
    pub wait: f32,
    pub age: f32,
    looping: Looping,
    state: State,
    /// Whether a numbered envelope ends it, in place of its own.
    has_flex_release: bool,
    /// The slider that offsets its release.
    release_offset: f32,
    /// What the sample's own rate and root make of its speed, and a release of its level.
    root: f32,
    rate_cents: f32,
    loss_db: f32,
    aims: Aims,
    now: Aims,
    pub filter: Option<FilterKind>,
    /// 1/Q.
    pub damping: f32,
    /// Whether the disk has been too slow for it.
    is_late: bool,
    envelopes: [Envelope; ENVELOPES],
    lfos: [Lfo; LFOS],
    /// To pitch, cutoff and level, from each envelope and then each LFO; `None` where all are zero.
    depths: [Option<[f32; 3]>; ENVELOPES + LFOS],
}

impl Layer {
    pub fn new((index, region): (usize, &Region), ((clip, _), right): Sides, inputs: &Inputs, start: Start) -> Self {
        let ((settings, gain), dialect) = (inputs.settle(region), inputs.mapping.dialect);
        // Nothing would ever end the loop of a release.
        let looping = if start.held_seconds.is_some() { Looping::OneShot } else { region.looping_of(clip) };
        let mut envelopes: [_; ENVELOPES] = std::array::from_fn(|index| Envelope::new(index, &settings, dialect));
        envelopes[0].attack = envelope::offset(envelopes[0].attack, start.attack, MOST_ATTACK_SECONDS);
        // The sample waits with the level, but the other envelopes count from the key.
        let (delay, own_delay) = (settings[Setting::Delay].clamp(0.0, 100.0), envelopes[0].delay);
        let mut layer = Self {
            region: index,
            is_stereo: right.is_some(),
            has_flex_release: region.flex.as_ref().is_some_and(|flex| flex.level_envelope.is_some()),
            dialect,
            playhead: Playhead::new(
                settings[Setting::Start].clamp(-4e9, 4e9) as i64,
                [clip, right.map_or(clip, |(right, _)| right)].map(|clip| region.span(clip, &settings, looping)),
            ),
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
        let before = self.envelopes[0].release;
        for (index, envelope) in self.envelopes.iter_mut().enumerate() {
            envelope.release = Envelope::new(index, &settings, inputs.mapping.dialect).release;
        }
        if region.is_dynamic && matches!(self.state, State::Released(_)) && self.envelopes[0].release != before {
            self.begin_release();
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
        let whole = |offset: f32| pan(settings[Setting::Pan] + offset).map(|share| share * gain * db_to_gain(volume));
        let side = |outward: f32| {
            let own = pan(settings[Setting::Position] + outward * settings[Setting::Width]);
            [0, 1].map(|side| whole(0.0)[side] * own[side] / SQRT_2)
        };
        let [[a, b], [c, d]] = match region.twin {
            Some(twin) => [whole(0.0), whole(twin.pan)],
            None if self.is_stereo => [side(-1.0), side(1.0)],
            None => [whole(0.0), [0.0; 2]],
        };
        let gains = [a, b, c, d];
        let cents = settings[Setting::Pitch] + settings[Setting::KeyTrack] * (key - self.root) + self.rate_cents;
        self.aims = Aims { cents, cutoff, gains };
    }

    /// `offset` is the slider that offsets its release. A drum that is only tapped plays out.
    pub fn release(&mut self, offset: f32, is_catchable: bool, is_drum: bool) {
        let is_tap = self.age < SHORTEST_NOTE;
        if is_tap && is_drum && !self.playhead.is_looping() {
            self.looping = Looping::OneShot;
        }
        if self.looping != Looping::OneShot && matches!(self.state, State::Held | State::Caught) {
            self.release_offset = offset;
            if is_tap && self.dialect == Dialect::SoundFont {
                self.state = State::Due;
            } else {
                self.state = State::Released(if is_catchable { self.age + CATCH_SECONDS } else { f32::MIN });
                self.begin_release();
            }
        }
    }

    /// For while the pedal is less than half down. Returns whether it has not been released yet.
    pub fn hold(&mut self) -> bool {
        if self.state == State::Held {
            self.state = State::Caught;
        }
        self.state == State::Caught
    }

    /// For while the pedal is down. Returns whether that holds it.
    pub fn catch(&mut self) -> bool {
        if matches!(self.state, State::Released(until) if self.age <= until) && !self.has_flex_release {
            self.state = State::Caught;
            self.envelopes[0].catch(self.age);
        }
        self.state == State::Caught
    }

    /// Ends it in so many seconds, or else by its own release.
    pub fn choke(&mut self, seconds: Option<f32>) {
        let is_new = std::mem::replace(&mut self.state, State::Choked) != State::Choked;
        match seconds {
            Some(seconds) if is_new => self.fade(seconds),
            None if is_new && !self.has_flex_release => self.fade(self.envelopes[0].release),
            _ => {}
        }
    }

    /// Keeps the disk reading ahead. If that has fallen behind, it fades out on what it has.
    pub fn look_ahead(&mut self, (left, right): Sides, speed: f32) {
        for (side, (clip, _)) in
            [Some(left), right].into_iter().flatten().enumerate().filter(|(_, (_, track))| *track == 0)
        {
            let Some(rest) = clip.streamed() else { continue };
            if !self.is_late && !self.playhead.look_ahead(side, clip, speed) {
                (self.state, self.is_late) = (State::Choked, true);
                self.fade(0.0);
                rest.count_late_note();
            }
        }
    }

    pub fn is_sudden(&self) -> bool {
        self.envelopes[0].is_sudden()
    }

    pub fn is_choked(&self) -> bool {
        self.state == State::Choked
    }

    pub fn is_held(&self) -> bool {
        self.state == State::Held
    }

    fn begin_release(&mut self) {
        if !self.has_flex_release {
            self.fade(envelope::offset(self.envelopes[0].release, self.release_offset, MOST_RELEASE_SECONDS));
        }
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
        if self.state == State::Due && self.age >= SHORTEST_NOTE {
            self.state = State::Released(f32::MIN);
            self.begin_release();
        }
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
            (db, gains) = (db + fall, if is_last { [0.0; 4] } else { gains });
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

/// The gains of the left and the right, at equal power.
pub fn pan(pan: f32) -> [f32; 2] {
    let pan = pan.clamp(-1.0, 1.0);
    [1.0 - pan, 1.0 + pan].map(|share| SQRT_2 * (FRAC_PI_4 * share).sin())
}

/// Exactly zero where the rates are the same, so that such a sample is copied and not filtered.
fn rate_cents(rate: u32, sample_seconds: f32) -> f32 {
    (1200.0 * (f64::from(rate) / f64::from(sample_seconds.recip().round())).log2()) as f32
}
