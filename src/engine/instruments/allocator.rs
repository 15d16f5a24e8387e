//! Gives notes to any instrument's voices: poly, mono and legato, glide, and stealing.

use crate::dsp::lanes::{LANES, LaneSet, members};
use crate::engine::context::ProcessContext;
use crate::engine::event::{Channel, Control, Key};
use crate::engine::input::{Controllers, Keys, Release, Strike};
use crate::patch::{GlideMode, MAX_VOICES, Priority, Values, Voice, VoiceMode};

/// Beyond the most voices there is room for stolen ones to fade out.
pub const SLOTS: usize = MAX_VOICES + 32;
pub const GROUPS: usize = SLOTS / LANES;
const MOST_FINGERS: usize = 128;

/// An instrument's voices, each in one of `SLOTS` places.
pub trait VoicePool {
    /// The slots that sound and have not been stolen.
    fn playing(&self) -> impl Iterator<Item = usize>;

    /// The best slot for a new voice.
    fn vacancy(&self) -> usize;

    /// Whether a key that is struck again takes the voice that still sounds it.
    fn restrikes(&self) -> bool {
        true
    }

    /// Where a voice's glide stands, or stood when it died.
    fn pitch(&self, slot: usize) -> f32;

    /// How loud a voice is, roughly; `None` while it is still rising.
    fn settled_level(&self, slot: usize) -> Option<f32>;

    fn start(&mut self, slot: usize, onset: Onset, values: &Values);

    fn touch(&mut self, slot: usize, channel: &Controllers, note: &Controllers);

    /// The finger has left a voice's key, though a pedal may hold it.
    fn lift(&mut self, _slot: usize) {}

    /// Begins a voice's release at a frame of the coming tick.
    fn stop(&mut self, slot: usize, at: usize);

    /// Fades a voice out quickly.
    fn steal(&mut self, slot: usize);
}

/// How a note begins on its voice.
#[derive(Clone, Copy)]
pub struct Onset {
    /// A frame of the coming tick.
    pub at: usize,
    pub key: Key,
    pub pitch: f32,
    pub velocity: f32,
    pub glide_from: Option<f32>,
    pub attack: Attack,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Attack {
    /// On a voice that was free.
    Fresh,
    /// On the voice that still sounds this key.
    Repeat,
    /// On a voice that sounds another.
    Retrigger,
    /// The same, with no new attack.
    Legato,
}

#[derive(Clone, Copy)]
struct Slot {
    strike: Strike,
    /// Counts up with each note.
    serial: u64,
    held: bool,
}

pub struct Allocator<P> {
    pub pool: P,
    slots: Vec<Slot>,
    /// The keys that are physically down, oldest first.
    fingers: Vec<Strike>,
    last_pitch: Option<f32>,
    serial: u64,
    /// The slot of the latest note; it may have ended since.
    pub latest: usize,
}

impl<P: VoicePool> Allocator<P> {
    pub fn new(pool: P) -> Self {
        let strike = Strike::new(Key { channel: Channel::new(0), note: 0 }, 0.0, 0.0);
        Self {
            pool,
            slots: vec![Slot { strike, serial: 0, held: false }; SLOTS],
            fingers: Vec::with_capacity(MOST_FINGERS),
            last_pitch: None,
            serial: 0,
            latest: 0,
        }
    }

    pub fn strike(&mut self, strike: Strike, values: &Values, context: ProcessContext) {
        self.fingers.retain(|finger| finger.key != strike.key);
        let overlapping = !self.fingers.is_empty();
        if self.fingers.len() == MOST_FINGERS {
            self.fingers.remove(0);
        }
        self.fingers.push(strike);
        if is_poly(values) {
            let again = self.pool.playing().find(|&slot| self.pool.restrikes() && self.repeats(slot, strike));
            self.play(again, strike, overlapping, values, context);
        } else if self.winner(values).is_some_and(|winner| winner.key == strike.key) {
            self.play(self.newest(), strike, overlapping, values, context);
        }
    }

    /// Plays a noise that is no note: it takes no other's voice, and is let go at once.
    pub fn tap_aside(
        &mut self,
        strike @ Strike { key, pitch, velocity, .. }: Strike,
        values: &Values,
        context: ProcessContext,
    ) {
        if self.pool.playing().count() < SLOTS - LANES {
            let slot = self.pool.vacancy();
            self.pool.start(
                slot,
                Onset { at: 0, key, pitch, velocity, glide_from: None, attack: Attack::Fresh },
                values,
            );
            self.pool.stop(slot, 0);
            self.slots[slot] = Slot { strike, serial: 0, held: false };
            self.send_touch(slot, context);
        }
    }

    pub fn release(&mut self, keys: Keys, how: Release, values: &Values, context: ProcessContext) {
        let chosen = |slot: &Slot| keys.contains(slot.strike.key);
        self.fingers.retain(|finger| !keys.contains(finger.key));
        if how == Release::Cut {
            return self.for_playing(chosen, |voices, slot| voices.pool.steal(slot));
        }
        self.for_playing(chosen, |voices, slot| voices.pool.lift(slot));
        // A single voice goes back to a key that is still down.
        if !is_poly(values)
            && let Some(line) = self.newest().filter(|&slot| self.slots[slot].held && chosen(&self.slots[slot]))
            && let Some(winner) = self.winner(values)
        {
            self.play(Some(line), winner, true, values, context);
        }
        if how == Release::Damp {
            self.for_playing(chosen, |voices, slot| voices.stop(slot, context.at));
        }
    }

    pub fn control(&mut self, keys: Keys, control: Control, context: ProcessContext) {
        self.fingers.iter_mut().for_each(|finger| finger.control(keys, control));
        // A key's own controllers stop with its release, but its channel's go on.
        let follows = |slot: &Slot| keys.contains(slot.strike.key) && (slot.held || !matches!(keys, Keys::One(_)));
        self.for_playing(follows, |voices, slot| {
            voices.slots[slot].strike.control(keys, control);
            voices.send_touch(slot, context);
        });
    }

    /// Brings the voices into line after the mode or the count has changed.
    pub fn enforce_limits(&mut self, values: &Values, at: usize) {
        if is_poly(values) {
            return self.make_room(values.most_voices());
        }
        let newest = self.held().max_by_key(|&slot| self.slots[slot].serial);
        if let Some(line) = newest {
            let serial = self.slots[line].serial;
            self.for_playing(|slot| slot.serial != serial, |voices, slot| voices.stop(slot, at));
            self.serial += 1;
            self.slots[line].serial = self.serial;
        }
    }

    /// The slots whose notes have not been released.
    fn held(&self) -> impl Iterator<Item = usize> {
        self.pool.playing().filter(|&slot| self.slots[slot].held)
    }

    pub fn lowest_held(&self) -> Option<usize> {
        self.held().min_by(|&a, &b| self.slots[a].strike.pitch.total_cmp(&self.slots[b].strike.pitch))
    }

    fn newest(&self) -> Option<usize> {
        self.pool.playing().max_by_key(|&slot| self.slots[slot].serial)
    }

    fn repeats(&self, slot: usize, strike: Strike) -> bool {
        let last = &self.slots[slot].strike;
        last.key == strike.key && last.pitch == strike.pitch
    }

    /// The held key that a single voice should sound.
    fn winner(&self, values: &Values) -> Option<Strike> {
        let by_pitch = |a: &&Strike, b: &&Strike| a.pitch.total_cmp(&b.pitch);
        match values.choice(Voice::Priority) {
            Priority::Last => self.fingers.last(),
            Priority::Low => self.fingers.iter().min_by(by_pitch),
            Priority::High => self.fingers.iter().max_by(by_pitch),
        }
        .copied()
    }

    /// Plays a note on a voice that already sounds, or on a new one.
    fn play(
        &mut self,
        sounding: Option<usize>,
        strike: Strike,
        overlapping: bool,
        values: &Values,
        context: ProcessContext,
    ) {
        let mode: VoiceMode = values.choice(Voice::Mode);
        let attack = match sounding {
            None => Attack::Fresh,
            Some(slot) if mode == VoiceMode::Legato && overlapping && self.slots[slot].held => Attack::Legato,
            Some(slot) if self.repeats(slot, strike) => Attack::Repeat,
            Some(_) => Attack::Retrigger,
        };
        let glides = match values.choice(Voice::GlideMode) {
            GlideMode::Always => true,
            GlideMode::Legato => overlapping,
            GlideMode::Off => false,
        };
        let glide_from = match sounding {
            _ if !glides => None,
            Some(slot) => Some(self.pool.pitch(slot)),
            None if mode == VoiceMode::Poly => self.last_pitch,
            None => self.last_pitch.map(|_| self.pool.pitch(self.latest)),
        };
        let slot = sounding.unwrap_or_else(|| {
            self.make_room(values.most_voices().saturating_sub(1));
            self.pool.vacancy()
        });
        let Strike { key, pitch, velocity, .. } = strike;
        self.pool.start(slot, Onset { at: context.at, key, pitch, velocity, glide_from, attack }, values);
        self.serial += 1;
        self.slots[slot] = Slot { strike, serial: self.serial, held: true };
        (self.last_pitch, self.latest) = (Some(pitch), slot);
        self.send_touch(slot, context);
    }

    /// Steals voices until no more than `count` play.
    fn make_room(&mut self, count: usize) {
        for _ in count..self.pool.playing().count() {
            let lowest = self.lowest_held();
            let worth = |&slot: &usize| {
                let Slot { strike, held, serial } = self.slots[slot];
                let fingered = held && self.fingers.iter().any(|finger| finger.key == strike.key);
                let level = self.pool.settled_level(slot).map_or(u32::MAX, |level| (level * 1e4) as u32);
                (Some(slot) == lowest, held, fingered, level, serial)
            };
            let victim = self.pool.playing().min_by_key(worth);
            if let Some(victim) = victim {
                self.pool.steal(victim);
            }
        }
    }

    fn stop(&mut self, slot: usize, at: usize) {
        if std::mem::take(&mut self.slots[slot].held) {
            self.pool.stop(slot, at);
        }
    }

    fn send_touch(&mut self, slot: usize, context: ProcessContext) {
        let strike = &self.slots[slot].strike;
        self.pool.touch(slot, &context.controllers(strike.key.channel), &strike.controllers);
    }

    fn for_playing(&mut self, chosen: impl Fn(&Slot) -> bool, mut act: impl FnMut(&mut Self, usize)) {
        let mut found = [0u8; SLOTS];
        let matching = self.pool.playing().filter(|&slot| chosen(&self.slots[slot]));
        let count = found.iter_mut().zip(matching).map(|(place, slot)| *place = slot as u8).count();
        found[..count].iter().for_each(|&slot| act(self, slot.into()));
    }
}

/// The lowest free slot, which keeps the voices in few groups; or else one that is fading.
///
/// Each group comes as the lanes that are alive, and those that are stolen.
pub fn vacancy(groups: &(impl Iterator<Item = (LaneSet, LaneSet)> + Clone)) -> usize {
    let first = |set: fn((LaneSet, LaneSet)) -> LaneSet| {
        groups.clone().enumerate().find_map(|(index, group)| Some(index * LANES + members(set(group)).next()?))
    };
    first(|(alive, _)| !alive).or_else(|| first(|(_, stolen)| stolen)).unwrap_or(0)
}

fn is_poly(values: &Values) -> bool {
    values.choice::<VoiceMode>(Voice::Mode) == VoiceMode::Poly
}
