//! Plays the held keys one after another, each on its exact frame.

use super::clock::Clock;
use super::event::Key;
use super::voices::Strike;
use crate::choice::Choice;
use crate::dsp::random::Random;
use crate::patch::{Arp, ArpMode, Division, Values};

const MOST_KEYS: usize = 128;

pub enum Step {
    On(Strike),
    Off(Key),
}

pub struct Arpeggiator {
    /// In the order played. Kept while the mode is off too, so it can be turned on over a chord.
    keys: Vec<Strike>,
    /// Where the next step falls before swing, in beats.
    next: f64,
    count: usize,
    /// The note that sounds, and the beat at which it ends.
    sounding: Option<(Key, f64)>,
    random: Random,
}

impl Arpeggiator {
    pub fn new() -> Self {
        Self { keys: Vec::with_capacity(MOST_KEYS), next: 0.0, count: 0, sounding: None, random: Random::new(3) }
    }

    pub fn keys(&self) -> &[Strike] {
        &self.keys
    }

    pub fn add(&mut self, strike: Strike) {
        self.remove(strike.key);
        if self.keys.len() < MOST_KEYS {
            self.keys.push(strike);
        }
    }

    pub fn remove(&mut self, key: Key) {
        self.remove_where(|other| other == key);
    }

    pub fn remove_where(&mut self, chosen: impl Fn(Key) -> bool) {
        self.keys.retain(|strike| !chosen(strike.key));
    }

    /// For when the note that sounds has been ended elsewhere.
    pub fn forget_note(&mut self) {
        self.sounding = None;
    }

    /// Begins the pattern at a frame; under a MIDI clock, on the nearest line of its grid.
    pub fn restart(&mut self, at: usize, clock: &Clock, values: &Values) {
        let (now, length) = (clock.beat_at(at), step_beats(values));
        self.next = if clock.external_bpm().is_some() { (now / length).round() * length } else { now };
        self.count = 0;
    }

    /// The next thing to do before frame `until` of the coming tick, and its frame.
    #[inline]
    pub fn poll(&mut self, until: usize, clock: &Clock, values: &Values) -> Option<(usize, Step)> {
        let mode: ArpMode = values.choice(Arp::Mode);
        let running = mode != ArpMode::Off && !self.keys.is_empty();
        if !running && self.sounding.is_none() {
            return None;
        }
        let length = step_beats(values);
        let swing = f64::from(values[Arp::Swing]) * length / 2.0;
        let (start, gap) =
            if self.count % 2 == 1 { (self.next + swing, length - swing) } else { (self.next, length + swing) };

        if let Some((key, end)) = self.sounding {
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
        let strike = self.pick(mode, values[Arp::Octaves] as usize);
        self.sounding = Some((strike.key, start.max(clock.beat_at(frame) - 1e-3) + gap * f64::from(values[Arp::Gate])));
        self.next += length;
        self.count += 1;
        Some((frame, Step::On(strike)))
    }

    fn pick(&mut self, mode: ArpMode, octaves: usize) -> Strike {
        let place = pattern(mode, self.count, self.keys.len() * octaves.max(1), &mut self.random);
        let (octave, rank) = (place / self.keys.len(), place % self.keys.len());
        let mut order: [u8; MOST_KEYS] = std::array::from_fn(|index| index as u8);
        if mode != ArpMode::Played {
            let pitch = |index: &u8| self.keys[usize::from(*index)].pitch;
            order[..self.keys.len()].sort_unstable_by(|a, b| pitch(a).total_cmp(&pitch(b)));
        }
        let strike = self.keys[usize::from(order[rank])];
        Strike { pitch: strike.pitch + 12.0 * octave as f32, ..strike }
    }
}

/// Which of `total` notes, counted upwards, a step plays.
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
