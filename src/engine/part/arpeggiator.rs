//! Plays the held keys one after another or in rhythm together, each on its exact frame.

use std::cmp::Ordering;

use crate::choice::Choice;
use crate::dsp::random::Random;
use crate::engine::event::{Control, Key};
use crate::engine::input::{Clock, Keys, Strike};
use crate::engine::modulation::SharedModulation;
use crate::patch::{Arp, ArpMode, Beat, Division, Rhythm, Values};

const MOST_KEYS: usize = 128;
/// Keys that follow the first step this closely belong to the chord that it began.
const CHORD_SECONDS: f64 = 0.03;

pub enum Step {
    On(Notes),
    Off(Keys),
}

/// What one step plays.
#[derive(Clone, Copy)]
pub struct Notes {
    keys: Keys,
    semitones: f32,
    /// Above zero for an accent, and below for the notes around one.
    stress: f32,
}

/// The parameters, where modulation has them.
pub struct ArpSettings<'a> {
    mode: ArpMode,
    step_beats: f64,
    octaves: usize,
    gate: f64,
    swing: f64,
    accent: f32,
    rhythm: &'a Rhythm,
    /// The tuning's octave, in semitones.
    period: f32,
}

impl<'a> ArpSettings<'a> {
    pub fn new(values: &Values, modulation: &'a SharedModulation, period: f32) -> Self {
        let get = |field: Arp| modulation.get(values, field.into());
        // No route turns it on or off, and the rate's options are the divisions without "off".
        let mode = if values[Arp::Mode] == 0.0 { 0 } else { (get(Arp::Mode) as usize).max(1) };
        let rate = Division::ALL.get(get(Arp::Rate) as usize + 1);
        Self {
            mode: ArpMode::ALL.get(mode).copied().unwrap_or_default(),
            step_beats: rate.and_then(|division| division.beats()).unwrap_or(1.0),
            octaves: (get(Arp::Octaves) as usize).max(1),
            gate: get(Arp::Gate).into(),
            swing: get(Arp::Swing).into(),
            accent: get(Arp::Accent),
            rhythm: &modulation.patterns.rhythm,
            period,
        }
    }

    fn stress(&self, beat: Beat) -> f32 {
        match beat {
            Beat::Accent => 0.5 * self.accent,
            _ if self.rhythm.beats().contains(&Beat::Accent) => -0.6 * self.accent,
            _ => 0.0,
        }
    }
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
    notes: Notes,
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
    /// Where the next step falls before swing, in beats, and its number. Swing delays the odd ones.
    next: f64,
    step: usize,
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
            step: 0,
            last: None,
            falling: false,
            sounding: None,
            random: Random::new(3),
        }
    }

    pub fn keys(&self) -> impl Iterator<Item = Strike> {
        self.keys.iter().map(|held| held.strike)
    }

    pub fn strikes(&self, Notes { keys, semitones, stress }: Notes) -> impl Iterator<Item = Strike> {
        self.keys().filter(move |strike| keys.contains(strike.key)).map(move |strike| {
            let room = if stress > 0.0 { 1.0 - strike.velocity } else { strike.velocity };
            Strike { pitch: strike.pitch + semitones, velocity: strike.velocity + stress * room, ..strike }
        })
    }

    pub fn is_sounding(&self) -> bool {
        self.sounding.is_some()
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
    pub fn restart(&mut self, at: usize, grace: f64, clock: &Clock, settings: &ArpSettings) {
        let (now, length) = (clock.beat_at(at), settings.step_beats);
        let line = (now / length - grace).ceil();
        (self.next, self.step) = if clock.is_following() { (line * length, line as usize) } else { (now, 0) };
        (self.last, self.falling) = (None, false);
        self.sounding.iter_mut().for_each(|sounding| sounding.opens = false);
    }

    /// The first step plays at once, before the whole chord is down. If the key that has just come
    /// should have had a part in it, returns any keys to cut and the notes to play.
    pub fn amend(
        &mut self,
        key: Key,
        at: usize,
        clock: &Clock,
        settings: &ArpSettings,
    ) -> Option<(Option<Keys>, Notes)> {
        let now = clock.beat_at(at);
        let sounding =
            self.sounding.filter(|sounding| (now - sounding.start) * 60.0 / f64::from(clock.bpm()) < CHORD_SECONDS)?;
        if sounding.notes.keys == Keys::All {
            return Some((None, Notes { keys: Keys::One(key), ..sounding.notes }));
        }
        if !sounding.opens || matches!(settings.mode, ArpMode::Random | ArpMode::Chord) {
            return None;
        }
        (self.last, self.falling) = (None, false);
        let notes = self.pick(settings, sounding.notes.stress).filter(|notes| notes.keys != sounding.notes.keys)?;
        self.sounding = Some(Sounding { notes, ..sounding });
        Some((Some(sounding.notes.keys), notes))
    }

    /// The next thing to do before frame `until` of the coming tick, and its frame.
    pub fn poll(&mut self, until: usize, clock: &Clock, settings: &ArpSettings) -> Option<(usize, Step)> {
        let running = settings.mode != ArpMode::Off && !self.keys.is_empty();
        if let Some(Sounding { notes, end, .. }) = self.sounding {
            let frame = if running { clock.frame_at(end.min(self.beat(0, settings))) } else { 0 };
            return (frame < until).then(|| {
                self.sounding = None;
                (frame, Step::Off(notes.keys))
            });
        }
        loop {
            let (start, beat) = (self.beat(0, settings), settings.rhythm.at(self.step));
            let frame = Some(clock.frame_at(start)).filter(|&frame| running && frame < until)?;
            if matches!(beat, Beat::Rest | Beat::Tie) {
                self.pass(1, settings);
                continue;
            }
            let (opens, ties) = (self.last.is_none(), settings.rhythm.ties(self.step));
            let notes = self.pick(settings, settings.stress(beat))?;
            let (last, after) = (self.beat(ties, settings), self.beat(ties + 1, settings));
            let (length, start) =
                (last - start + (after - last) * settings.gate, start.max(clock.beat_at(frame) - 1e-3));
            self.sounding = Some(Sounding { notes, start, end: start + length, opens });
            self.pass(ties + 1, settings);
            return Some((frame, Step::On(notes)));
        }
    }

    /// Where the step falls that is this many after the next.
    fn beat(&self, steps: usize, settings: &ArpSettings) -> f64 {
        self.next + (steps as f64 + ((self.step + steps) % 2) as f64 * settings.swing / 2.0) * settings.step_beats
    }

    fn pass(&mut self, steps: usize, settings: &ArpSettings) {
        (self.next, self.step) = (self.next + steps as f64 * settings.step_beats, self.step + steps);
    }

    fn pick(&mut self, &ArpSettings { mode, octaves, period, .. }: &ArpSettings, stress: f32) -> Option<Notes> {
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
            ArpMode::Chord => {
                let octave = self.last.map_or(0, |last| (last.octave + 1) % octaves);
                notes.clone().find(|(place, _)| place.octave == octave)
            }
            _ => above(self.last).or_else(|| above(None)),
        }?;
        self.last = Some(place);
        let keys = if mode == ArpMode::Chord { Keys::All } else { Keys::One(strike.key) };
        Some(Notes { keys, semitones: period * place.octave as f32, stress })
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
