//! Where the players' hands and feet are, as the fewest events that put a new engine there too.

use std::mem::discriminant;

use crate::engine::{Control, Event};

/// Oldest first, since some undo others.
#[derive(Default)]
pub struct ChaseState(Vec<Event>);

impl ChaseState {
    pub fn follow(&mut self, event: Event) {
        self.0.retain(|&old| !outdates(event, old));
        if matches!(
            event,
            Event::NoteOn { .. } | Event::NoteControl { .. } | Event::Control { .. } | Event::Latch(_) | Event::Silence
        ) {
            self.0.push(event);
        }
    }

    pub fn events(&self) -> impl Iterator<Item = Event> {
        self.0.iter().copied()
    }
}

fn outdates(new: Event, old: Event) -> bool {
    match (new, old) {
        (
            Event::NoteOn { channel, note, .. } | Event::NoteOff { channel, note },
            Event::NoteOn { channel: old_channel, note: old_note, .. }
            | Event::NoteControl { channel: old_channel, note: old_note, .. },
        ) => (channel, note) == (old_channel, old_note),
        (
            Event::Control { channel, control: Control::LiftKeys | Control::ReleaseAll | Control::Silence },
            Event::NoteOn { channel: old_channel, .. } | Event::NoteControl { channel: old_channel, .. },
        ) => channel == old_channel,
        (Event::Control { channel, control }, Event::Control { channel: old_channel, control: old_control }) => {
            let is_another =
                matches!((control, old_control), (Control::Other(new, _), Control::Other(old, _)) if new != old);
            channel == old_channel && discriminant(&control) == discriminant(&old_control) && !is_another
        }
        (
            Event::NoteControl { channel, note, control },
            Event::NoteControl { channel: old_channel, note: old_note, control: old_control },
        ) => (channel, note, discriminant(&control)) == (old_channel, old_note, discriminant(&old_control)),
        (Event::Silence, Event::NoteOn { .. } | Event::NoteControl { .. } | Event::Silence)
        | (Event::Latch(_), Event::Latch(_)) => true,
        _ => false,
    }
}
