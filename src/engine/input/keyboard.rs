//! Which notes are held, and by what: a finger, a pedal or the latch.

use super::strike::Release;
use crate::engine::event::{Channel, Control, Key};

/// When more are held, the oldest is let go.
const MOST_NOTES: usize = 512;
pub const SOFT_VELOCITY: f32 = 0.7;

/// What the parts are told.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Action {
    Press(Key, f32),
    Release(Key, Release),
}

#[derive(Clone, Copy)]
struct Note {
    key: Key,
    velocity: f32,
    down: bool,
    latched: bool,
    /// The channel whose sostenuto pedal caught it.
    caught_by: Option<Channel>,
}

/// The channels on which a switch is on.
struct Switches(Vec<Channel>);

impl Switches {
    fn new() -> Self {
        Self(Vec::with_capacity(Channel::COUNT))
    }

    /// Returns whether it changed.
    fn set(&mut self, channel: Channel, on: bool) -> bool {
        let was_on = self.0.contains(&channel);
        self.0.retain(|&other| other != channel);
        self.0.extend(on.then_some(channel));
        was_on != on
    }

    fn reach(&self, channel: Channel) -> bool {
        self.0.iter().any(|pedal| pedal.pedals(channel))
    }
}

pub struct Keyboard {
    /// Oldest first.
    notes: Vec<Note>,
    sustain: Switches,
    sostenuto: Switches,
    soft: Switches,
    mono: Switches,
    latch: bool,
}

impl Keyboard {
    pub fn new() -> Self {
        let [sustain, sostenuto, soft, mono] = [(); 4].map(|()| Switches::new());
        Self { notes: Vec::with_capacity(MOST_NOTES), sustain, sostenuto, soft, mono, latch: false }
    }

    pub fn press(&mut self, key: Key, velocity: f32, act: &mut impl FnMut(Action)) {
        let live = !key.channel.port.is_file();
        if live && self.latch && !self.notes.iter().any(|note| note.down && note.latched) {
            self.notes.iter_mut().for_each(|note| note.latched = false);
            self.release_unheld(act);
        }
        let again = self.notes.iter().position(|note| note.key == key).map(|index| self.notes.remove(index));
        if self.notes.len() == MOST_NOTES {
            act(Action::Release(self.notes.remove(0).key, Release::Damp));
        }
        if self.mono.0.contains(&key.channel) {
            self.notes
                .iter()
                .filter(|note| note.key.channel == key.channel)
                .for_each(|note| act(Action::Release(note.key, Release::Cut)));
        }
        let velocity = if self.soft.reach(key.channel) { velocity * SOFT_VELOCITY } else { velocity };
        let caught_by = again.and_then(|note| note.caught_by);
        self.notes.push(Note { key, velocity, down: true, latched: live && self.latch, caught_by });
        act(Action::Press(key, velocity));
    }

    pub fn lift(&mut self, key: Key, act: &mut impl FnMut(Action)) {
        let newest = self.notes.iter().rfind(|note| note.key.channel == key.channel).map(|note| note.key);
        self.lift_where(|other| other == key, act);
        if newest == Some(key)
            && self.mono.0.contains(&key.channel)
            && let Some(&waiting) = self.notes.iter().rfind(|note| note.down && note.key.channel == key.channel)
        {
            act(Action::Release(key, Release::Cut));
            self.press(waiting.key, waiting.velocity, act);
        }
    }

    pub fn control(&mut self, channel: Channel, control: Control, act: &mut impl FnMut(Action)) {
        match control {
            Control::Sustain(down) => {
                self.sustain.set(channel, down);
                self.release_unheld(act);
            }
            Control::Sostenuto(down) => self.set_sostenuto(channel, down, act),
            Control::Soft(down) => _ = self.soft.set(channel, down),
            Control::Mono(on) => _ = self.mono.set(channel, on),
            Control::LiftKeys => self.lift_where(|key| key.channel == channel, act),
            Control::Silence => self.release_channel(channel, act),
            Control::ReleaseAll => {
                self.release_channel(channel, act);
                for off in [Control::Sustain, Control::Sostenuto, Control::Soft, Control::Mono] {
                    self.control(channel, off(false), act);
                }
            }
            _ => {}
        }
    }

    fn set_sostenuto(&mut self, channel: Channel, down: bool, act: &mut impl FnMut(Action)) {
        // A pedal that is down already catches nothing more.
        if !self.sostenuto.set(channel, down) {
            return;
        }
        for note in &mut self.notes {
            if down && note.down && channel.pedals(note.key.channel) {
                note.caught_by.get_or_insert(channel);
            } else if note.caught_by == Some(channel) {
                note.caught_by = None;
            }
        }
        self.release_unheld(act);
    }

    pub fn set_latch(&mut self, on: bool, act: &mut impl FnMut(Action)) {
        self.latch = on;
        for note in &mut self.notes {
            note.latched = on && (note.latched || (note.down && !note.key.channel.port.is_file()));
        }
        self.release_unheld(act);
    }

    /// Becomes like `other`, and strikes the notes that sound there.
    pub fn copy_from(&mut self, other: &Self, act: &mut impl FnMut(Action)) {
        self.notes.clone_from(&other.notes);
        let own = [&mut self.sustain, &mut self.sostenuto, &mut self.soft, &mut self.mono];
        for (own, other) in own.into_iter().zip([&other.sustain, &other.sostenuto, &other.soft, &other.mono]) {
            own.0.clone_from(&other.0);
        }
        self.latch = other.latch;
        for (place, &Note { key, velocity, down, .. }) in self.notes.iter().enumerate() {
            let has_later = self.notes[place + 1..].iter().any(|later| later.key.channel == key.channel);
            if has_later && self.mono.0.contains(&key.channel) {
                continue;
            }
            act(Action::Press(key, velocity));
            if !down {
                act(Action::Release(key, Release::Lift));
            }
        }
    }

    /// Forgets every note and pedal. The caller silences the parts.
    pub fn clear(&mut self) {
        self.notes.clear();
        for pedal in [&mut self.sustain, &mut self.sostenuto, &mut self.soft] {
            pedal.0.clear();
        }
    }

    /// That of the newest note.
    pub fn last_channel(&self) -> Option<Channel> {
        self.notes.last().map(|note| note.key.channel)
    }

    pub fn is_latched(&self) -> bool {
        self.latch
    }

    pub fn is_sustaining(&self) -> bool {
        !self.sustain.0.is_empty()
    }

    /// One bit for each note that a finger holds, and one for each that anything holds.
    pub fn held(&self) -> (u128, u128) {
        self.notes.iter().fold((0, 0), |(down, held), note| {
            (down | u128::from(note.down) << note.key.note, held | 1 << note.key.note)
        })
    }

    /// One bit for each note that the sostenuto pedal or the latch holds.
    pub fn caught(&self) -> u128 {
        let caught = self.notes.iter().filter(|note| note.latched || note.caught_by.is_some());
        caught.fold(0, |set, note| set | 1 << note.key.note)
    }

    fn lift_where(&mut self, chosen: impl Fn(Key) -> bool, act: &mut impl FnMut(Action)) {
        for note in self.notes.iter_mut().filter(|note| note.down && chosen(note.key)) {
            note.down = false;
            act(Action::Release(note.key, Release::Lift));
        }
        self.release_unheld(act);
    }

    fn release_channel(&mut self, channel: Channel, act: &mut impl FnMut(Action)) {
        self.notes
            .extract_if(.., |note| note.key.channel == channel)
            .for_each(|note| act(Action::Release(note.key, Release::Damp)));
    }

    fn release_unheld(&mut self, act: &mut impl FnMut(Action)) {
        let unheld = |note: &mut Note| {
            !(note.down || note.latched || note.caught_by.is_some() || self.sustain.reach(note.key.channel))
        };
        self.notes.extract_if(.., unheld).for_each(|note| act(Action::Release(note.key, Release::Damp)));
    }
}
