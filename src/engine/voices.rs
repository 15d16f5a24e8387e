//! Gives notes to voices: poly, mono and legato, glide, and stealing.

use super::bank::{Bank, SLOTS};
use super::channels::{Channels, Controllers};
use super::event::{Channel, Control, Key};
use super::group::Approach;
use super::wiring::Wiring;
use crate::dsp::random::Random;
use crate::patch::{GlideMode, Priority, Values, Voice, VoiceMode};

const MOST_FINGERS: usize = 128;

/// A key as it was played.
#[derive(Clone, Copy)]
pub struct Strike {
    pub key: Key,
    pub pitch: f32,
    pub velocity: f32,
    /// Those of this note alone.
    pub controllers: Controllers,
}

impl Strike {
    pub fn new(key: Key, pitch: f32, velocity: f32) -> Self {
        Self { key, pitch, velocity, controllers: Controllers::AT_REST }
    }
}

/// When something happens, and how things stand then.
pub struct Moment<'a> {
    /// A frame of the coming tick.
    pub at: usize,
    pub values: &'a Values,
    pub channels: &'a Channels,
}

#[derive(Clone, Copy)]
struct Slot {
    strike: Strike,
    /// Counts up with each note.
    serial: u64,
    held: bool,
}

pub struct Voices {
    pub bank: Bank,
    slots: Vec<Slot>,
    /// The keys that are physically down, oldest first.
    fingers: Vec<Strike>,
    last_pitch: Option<f32>,
    serial: u64,
    /// The slot of the latest note; it may have ended since.
    pub latest: usize,
    random: Random,
}

impl Voices {
    pub fn new(values: &Values, rate: f32, seed: u64) -> Self {
        let strike = Strike::new(Key { channel: Channel::new(0), note: 0 }, 0.0, 0.0);
        Self {
            bank: Bank::new(&Wiring::new(values), rate),
            slots: vec![Slot { strike, serial: 0, held: false }; SLOTS],
            fingers: Vec::with_capacity(MOST_FINGERS),
            last_pitch: None,
            serial: 0,
            latest: 0,
            random: Random::new(seed),
        }
    }

    pub fn press(&mut self, strike: Strike, now: &Moment) {
        self.fingers.retain(|finger| finger.key != strike.key);
        let overlapping = !self.fingers.is_empty();
        if self.fingers.len() == MOST_FINGERS {
            self.fingers.remove(0);
        }
        self.fingers.push(strike);
        if is_poly(now.values) {
            let same = |slot: &usize| {
                self.slots[*slot].strike.key == strike.key && self.slots[*slot].strike.pitch == strike.pitch
            };
            let again = self.bank.playing().find(same);
            self.play(again, strike, overlapping, now);
        } else if self.winner(now.values).is_some_and(|winner| winner.key == strike.key) {
            self.play(self.newest(), strike, overlapping, now);
        }
    }

    /// A finger comes up. A single voice goes back to a key that is still down.
    pub fn lift(&mut self, key: Key, now: &Moment) {
        self.fingers.retain(|finger| finger.key != key);
        if !is_poly(now.values)
            && let Some(line) =
                self.newest().filter(|&slot| self.slots[slot].held && self.slots[slot].strike.key == key)
            && let Some(winner) = self.winner(now.values)
        {
            self.play(Some(line), winner, true, now);
        }
    }

    pub fn release(&mut self, key: Key, now: &Moment) {
        self.lift(key, now);
        self.for_playing(|slot| slot.strike.key == key, |voices, slot| voices.stop(slot, now.at));
    }

    pub fn release_all(&mut self, at: usize) {
        self.fingers.clear();
        self.for_playing(|_| true, |voices, slot| voices.stop(slot, at));
    }

    /// Fades out the voices of the chosen keys at once.
    pub fn cut(&mut self, chosen: impl Fn(Key) -> bool) {
        self.fingers.retain(|finger| !chosen(finger.key));
        self.for_playing(|slot| chosen(slot.strike.key), Self::steal);
    }

    /// Brings the voices into line after the mode or the count has changed.
    pub fn enforce_limits(&mut self, now: &Moment) {
        if is_poly(now.values) {
            return self.make_room(now.values[Voice::Count] as usize);
        }
        let newest = self.held().max_by_key(|&slot| self.slots[slot].serial);
        if let Some(line) = newest {
            let serial = self.slots[line].serial;
            self.for_playing(|slot| slot.serial != serial, |voices, slot| voices.stop(slot, now.at));
            self.serial += 1;
            self.slots[line].serial = self.serial;
        }
    }

    pub fn follow_channel(&mut self, channel: Channel, channels: &Channels) {
        self.for_playing(|slot| slot.strike.key.channel == channel, |voices, slot| voices.send_touch(slot, channels));
    }

    pub fn control_note(&mut self, key: Key, control: Control, channels: &Channels) {
        control_strike(&mut self.fingers, key, control);
        self.for_playing(
            |slot| slot.strike.key == key && slot.held,
            |voices, slot| {
                voices.slots[slot].strike.controllers.apply(control);
                voices.send_touch(slot, channels);
            },
        );
    }

    /// The slots whose notes have not been released.
    pub fn held(&self) -> impl Iterator<Item = usize> {
        self.bank.playing().filter(|&slot| self.slots[slot].held)
    }

    pub fn lowest_held(&self) -> Option<usize> {
        self.held().min_by(|&a, &b| self.slots[a].strike.pitch.total_cmp(&self.slots[b].strike.pitch))
    }

    fn newest(&self) -> Option<usize> {
        self.bank.playing().max_by_key(|&slot| self.slots[slot].serial)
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
    fn play(&mut self, sounding: Option<usize>, strike: Strike, overlapping: bool, now: &Moment) {
        let mode: VoiceMode = now.values.choice(Voice::Mode);
        let slot = sounding.unwrap_or_else(|| {
            self.make_room((now.values[Voice::Count] as usize).saturating_sub(1));
            self.bank.vacancy()
        });
        let joined = mode == VoiceMode::Legato && overlapping && sounding.is_some() && self.slots[slot].held;
        let glides = match now.values.choice(Voice::GlideMode) {
            GlideMode::Always => true,
            GlideMode::Legato => overlapping,
            GlideMode::Off => false,
        };
        let last_pitch = self.last_pitch.map(|target| {
            let (group, lane) = self.bank.voice(self.latest);
            if mode == VoiceMode::Poly { target } else { group.gliding_pitch[lane] }
        });
        let last = self.slots[slot].strike;
        let (group, lane) = self.bank.voice_mut(slot);
        let from = if sounding.is_some() {
            Some(group.gliding_pitch[lane])
        } else {
            group.claim(lane, now.values, &mut self.random);
            last_pitch
        };
        group.retune(lane, strike.pitch, Approach { from: from.filter(|_| glides), scoop: !joined });
        group.modulators.touches.aim_velocity(lane, strike.velocity);
        if joined {
            group.modulators.remnant.fade_out(lane);
        } else {
            group.strike(lane, now.at, (last.key, last.pitch) == (strike.key, strike.pitch), &mut self.random);
        }
        self.serial += 1;
        self.slots[slot] = Slot { strike, serial: self.serial, held: true };
        (self.last_pitch, self.latest) = (Some(strike.pitch), slot);
        self.send_touch(slot, now.channels);
    }

    /// Steals voices until no more than `count` play.
    fn make_room(&mut self, count: usize) {
        for _ in count..self.bank.playing().count() {
            let lowest = self.lowest_held();
            let worth = |&slot: &usize| {
                let (Slot { strike, held, serial, .. }, (group, lane)) = (self.slots[slot], self.bank.voice(slot));
                let fingered = held && self.fingers.iter().any(|finger| finger.key == strike.key);
                let level = group.modulators.settled_level(lane).map_or(u32::MAX, |level| (level * 1e4) as u32);
                (Some(slot) == lowest, held, fingered, level, serial)
            };
            if let Some(victim) = self.bank.playing().min_by_key(worth) {
                self.steal(victim);
            }
        }
    }

    fn steal(&mut self, slot: usize) {
        let (group, lane) = self.bank.voice_mut(slot);
        group.steal(lane);
    }

    fn stop(&mut self, slot: usize, at: usize) {
        if std::mem::take(&mut self.slots[slot].held) {
            let (group, lane) = self.bank.voice_mut(slot);
            group.modulators.gates.stop(lane, at);
        }
    }

    fn send_touch(&mut self, slot: usize, channels: &Channels) {
        let (strike, (group, lane)) = (&self.slots[slot].strike, self.bank.voice_mut(slot));
        group.modulators.touches.aim_controllers(lane, channels.get(strike.key.channel), &strike.controllers);
    }

    fn for_playing(&mut self, chosen: impl Fn(&Slot) -> bool, mut act: impl FnMut(&mut Self, usize)) {
        let mut found = [0u8; SLOTS];
        let matching = self.bank.playing().filter(|&slot| chosen(&self.slots[slot]));
        let count = found.iter_mut().zip(matching).map(|(place, slot)| *place = slot as u8).count();
        found[..count].iter().for_each(|&slot| act(self, slot.into()));
    }
}

/// A key keeps its own controllers for whenever it next gets a voice.
pub fn control_strike<'a>(strikes: impl IntoIterator<Item = &'a mut Strike>, key: Key, control: Control) {
    strikes.into_iter().filter(|strike| strike.key == key).for_each(|strike| _ = strike.controllers.apply(control));
}

fn is_poly(values: &Values) -> bool {
    values.choice::<VoiceMode>(Voice::Mode) == VoiceMode::Poly
}
