//! Plays the held keys one after another, each on its exact frame.

use std::cmp::Ordering;

use crate::choice::Choice;
use crate::dsp::random::Random;
use crate::engine::event::{Control, Key};
use crate::engine::input::{Clock, Keys, Strike};
use crate::patch::{Arp, ArpMode, Division, Values};

const MOST_KEYS: usize = 128;
/// Keys that follow the first step this closely belong to the chord that it began.
const CHORD_SECONDS: f64 = 0.03;

pub enum Step {
    On(Strike),
    Off(Key),
}

#[derive(Clone, Copy)]
struct Held {
    strike: Strike,
    /// Counts up with each key.
    serial: u32,
}

/// Where a note stands in the pattern. Going by this, and not by a count of steps, keeps the
/// pattern's place when keys come and go.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
struct Place {
    octave: usize,
    /// Its pitch, or when it was played.
    rank: f64,
    /// Parts two keys of one pitch.
    key: (usize, u8),
}

#[derive(Clone, Copy)]
struct Sounding {
    key: Key,
    /// In beats.
    start: f64,
    end: f64,
    /// Whether it is the first step of the pattern.
    opens: bool,
}

pub struct Arpeggiator {
    /// In the order played. Kept while the mode is off too, so it can be turned on over a chord.
    keys: Vec<Held>,
    serial: u32,
    /// Where the next step falls before swing, in beats, and whether swing delays it.
    next: f64,
    offbeat: bool,
    last: Option<Place>,
    falling: bool,
    sounding: Option<Sounding>,
    random: Random,
}

impl Arpeggiator {
    pub fn new() -> Self {
        Self {
            keys: Vec::with_capacity(MOST_KEYS),
            serial: 0,
            next: 0.0,
            offbeat: false,
            last: None,
            falling: false,
            sounding: None,
            random: Random::new(3),
        }
    }

    pub fn keys(&self) -> impl Iterator<Item = Strike> {
        self.keys.iter().map(|held| held.strike)
    }

    pub fn add(&mut self, strike: Strike) {
        self.remove(Keys::One(strike.key));
        if self.keys.len() < MOST_KEYS {
            self.serial = self.serial.wrapping_add(1);
            self.keys.push(Held { strike, serial: self.serial });
        }
    }

    pub fn remove(&mut self, keys: Keys) {
        self.keys.retain(|held| !keys.contains(held.strike.key));
    }

    pub fn control(&mut self, keys: Keys, control: Control) {
        self.keys.iter_mut().for_each(|held| held.strike.control(keys, control));
    }

    /// For when the note that sounds has been ended elsewhere.
    pub fn forget_note(&mut self) {
        self.sounding = None;
    }

    /// Begins the pattern at a frame. Under a MIDI clock it begins on its grid: at once, if a line
    /// passed less than `grace` steps ago.
    pub fn restart(&mut self, at: usize, grace: f64, clock: &Clock, values: &Values) {
        let (now, length) = (clock.beat_at(at), step_beats(values));
        let line = (now / length - grace).ceil();
        (self.next, self.offbeat) =
            if clock.is_following() { (line * length, line % 2.0 == 1.0) } else { (now, false) };
        (self.last, self.falling) = (None, false);
        self.sounding.iter_mut().for_each(|sounding| sounding.opens = false);
    }

    /// The first step plays at once, before the whole chord is down. If a key that has come since
    /// should have had it, returns the key to cut and the note to play in its place.
    pub fn amend_opening(&mut self, at: usize, clock: &Clock, values: &Values, period: f32) -> Option<(Key, Strike)> {
        let (mode, now): (ArpMode, _) = (values.choice(Arp::Mode), clock.beat_at(at));
        let is_recent = |sounding: &Sounding| (now - sounding.start) * 60.0 / f64::from(clock.bpm()) < CHORD_SECONDS;
        let sounding =
            self.sounding.filter(|sounding| sounding.opens && is_recent(sounding) && mode != ArpMode::Random)?;
        (self.last, self.falling) = (None, false);
        let strike = self.pick(values, period).filter(|strike| strike.key != sounding.key)?;
        self.sounding = Some(Sounding { key: strike.key, ..sounding });
        Some((sounding.key, strike))
    }

    /// The next thing to do before frame `until` of the coming tick, and its frame.
    #[inline]
    pub fn poll(&mut self, until: usize, clock: &Clock, values: &Values, period: f32) -> Option<(usize, Step)> {
        let running = values.choice::<ArpMode>(Arp::Mode) != ArpMode::Off && !self.keys.is_empty();
        if !running && self.sounding.is_none() {
            return None;
        }
        let length = step_beats(values);
        let swing = f64::from(values[Arp::Swing]) * length / 2.0;
        let (start, gap) = if self.offbeat { (self.next + swing, length - swing) } else { (self.next, length + swing) };

        if let Some(Sounding { key, end, .. }) = self.sounding {
            let frame = if running { clock.frame_at(end.min(start)) } else { 0 };
            return (frame < until).then(|| {
                self.sounding = None;
                (frame, Step::Off(key))
            });
        }
        let frame = clock.frame_at(start);
        if frame >= until {
            return None;
        }
        let (opens, strike) = (self.last.is_none(), self.pick(values, period)?);
        let start = start.max(clock.beat_at(frame) - 1e-3);
        self.sounding =
            Some(Sounding { key: strike.key, start, end: start + gap * f64::from(values[Arp::Gate]), opens });
        (self.next, self.offbeat) = (self.next + length, !self.offbeat);
        Some((frame, Step::On(strike)))
    }

    fn pick(&mut self, values: &Values, period: f32) -> Option<Strike> {
        let (mode, octaves): (ArpMode, _) = (values.choice(Arp::Mode), (values[Arp::Octaves] as usize).max(1));
        let notes = (0..octaves).flat_map(|octave| {
            self.keys.iter().map(move |&Held { strike, serial }| {
                let rank = if mode == ArpMode::Played { serial.into() } else { strike.pitch.into() };
                (Place { octave, rank, key: (strike.key.channel.index(), strike.key.note) }, strike)
            })
        });
        let order = |a: &(Place, Strike), b: &(Place, Strike)| a.0.partial_cmp(&b.0).unwrap_or(Ordering::Equal);
        let above = |last: Option<Place>| notes.clone().filter(|(place, _)| Some(*place) > last).min_by(order);
        let below = |last: Option<Place>| {
            notes.clone().filter(|(place, _)| last.is_none_or(|last| *place < last)).max_by(order)
        };
        let (place, strike) = match mode {
            ArpMode::Down => below(self.last).or_else(|| below(None)),
            ArpMode::UpDown => {
                let (up, down) = (above(self.last), below(self.last));
                self.falling = if self.falling { down.is_some() } else { up.is_none() };
                if self.falling { down } else { up }.or_else(|| above(None))
            }
            ArpMode::Random => {
                let chosen = self.random.below(octaves * self.keys.len());
                let octave = notes.clone().filter(|(place, _)| place.octave == chosen / self.keys.len());
                let lower = |place: Place| octave.clone().filter(|(other, _)| *other < place).count();
                octave.clone().find(|(place, _)| lower(*place) == chosen % self.keys.len())
            }
            _ => above(self.last).or_else(|| above(None)),
        }?;
        self.last = Some(place);
        Some(Strike { pitch: strike.pitch + period * place.octave as f32, ..strike })
    }
}

/// Which of `total` notes, counted upwards, a step plays while the keys stay the same.
pub fn pattern(mode: ArpMode, step: usize, total: usize, random: &mut Random) -> usize {
    match mode {
        ArpMode::Down => total - 1 - step % total,
        ArpMode::UpDown => {
            let round_trip = (2 * total - 2).max(1);
            (step % round_trip).min(round_trip - step % round_trip)
        }
        ArpMode::Random => random.below(total),
        _ => step % total,
    }
}

fn step_beats(values: &Values) -> f64 {
    // The rate's options are the divisions without "off".
    Division::ALL.get(values[Arp::Rate] as usize + 1).and_then(|division| division.beats()).unwrap_or(1.0)
}
