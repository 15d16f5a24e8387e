//! Where the players' hands and feet are, so that a new engine can be put there too.

use std::mem::discriminant;

use super::keyboard::Keyboard;
use crate::engine::event::{Control, Event, Key, within};

/// The fewest events that leave the controllers as they are. Oldest first, since some undo others.
#[derive(Default)]
pub struct ControllerChase(Vec<Event>);

impl ControllerChase {
    pub fn follow(&mut self, event: Event) {
        self.0.retain(|&old| !outdates(event, old));
        if matches!(event, Event::NoteControl { .. } | Event::Control { .. } | Event::Tempo(_) | Event::Silence) {
            self.0.push(event);
        }
    }

    pub fn events(&self) -> impl Iterator<Item = Event> {
        self.0.iter().copied()
    }
}

/// The controllers, and the notes that a finger, a pedal or the latch holds.
pub struct Chase {
    pub(in crate::engine) controllers: ControllerChase,
    pub(in crate::engine) keyboard: Keyboard,
}

impl Default for Chase {
    fn default() -> Self {
        Self { controllers: ControllerChase::default(), keyboard: Keyboard::new() }
    }
}

impl Chase {
    pub fn follow(&mut self, event: Event) {
        self.controllers.follow(event);
        match event {
            Event::NoteOn { channel, note: note @ ..128, velocity } => {
                self.keyboard.press(Key { channel, note }, within(velocity, 0.0, 1.0), &mut drop);
            }
            Event::NoteOff { channel, note } => self.keyboard.lift(Key { channel, note }, &mut drop),
            Event::Control { channel, control } => self.keyboard.control(channel, control, &mut drop),
            Event::Latch(on) => self.keyboard.set_latch(on, &mut drop),
            Event::Silence => self.keyboard.clear(),
            _ => {}
        }
    }
}

fn outdates(new: Event, old: Event) -> bool {
    match (new, old) {
        (
            Event::NoteOn { channel, note, .. } | Event::NoteOff { channel, note },
            Event::NoteControl { channel: old_channel, note: old_note, .. },
        ) => (channel, note) == (old_channel, old_note),
        (
            Event::Control { channel, control: Control::LiftKeys | Control::ReleaseAll | Control::Silence },
            Event::NoteControl { channel: old_channel, .. },
        ) => channel == old_channel,
        (Event::Control { channel, control }, Event::Control { channel: old_channel, control: old_control }) => {
            let is_another = match (control, old_control) {
                (Control::Other(new, _), Control::Other(old, _)) => new != old,
                (Control::Forget(new), Control::Forget(old)) => new != old,
                _ => false,
            };
            channel == old_channel && discriminant(&control) == discriminant(&old_control) && !is_another
        }
        (
            Event::NoteControl { channel, note, control },
            Event::NoteControl { channel: old_channel, note: old_note, control: old_control },
        ) => (channel, note, discriminant(&control)) == (old_channel, old_note, discriminant(&old_control)),
        (Event::Silence, Event::NoteControl { .. } | Event::Silence) | (Event::Tempo(_), Event::Tempo(_)) => true,
        _ => false,
    }
}
