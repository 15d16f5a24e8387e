//! Remembers what was just played, so that it can be kept after all.

use std::collections::{BTreeSet, VecDeque};
use std::time::{Duration, Instant};

use midly::MidiMessage;

use crate::engine::{Message, Registered, Rpn, SystemMessage};
use crate::formats::midi_file::Timed;

const SPAN: Duration = Duration::from_secs(600);
/// Ten minutes at more than a MIDI cable can carry.
const MOST_MESSAGES: usize = 1_000_000;

#[derive(Default)]
pub struct Capture {
    recent: VecDeque<(Instant, Message)>,
    earlier: Chased,
}

impl Capture {
    pub fn add(&mut self, time: Instant, message: Message) {
        self.forget(time);
        self.recent.push_back((time, message));
    }

    fn forget(&mut self, now: Instant) {
        while let Some(&(time, message)) = self.recent.front()
            && (self.recent.len() >= MOST_MESSAGES || now - time > SPAN)
        {
            self.earlier.follow(message);
            self.recent.pop_front();
        }
    }

    /// From the first note on, with every note ended. `None` if no note was played.
    pub fn take(&mut self, now: Instant) -> Option<Vec<Timed>> {
        self.forget(now);
        let key_change = |message: Message| match message {
            Message::Channel(channel, MidiMessage::NoteOn { key, vel }) => Some(((channel, key), vel > 0)),
            Message::Channel(channel, MidiMessage::NoteOff { key, .. }) => Some(((channel, key), false)),
            _ => None,
        };
        let start = self.recent.iter().find(|(_, message)| matches!(key_change(*message), Some((_, true))))?.0;
        let mut held = BTreeSet::new();
        for (key, down) in self.recent.iter().filter_map(|(_, message)| key_change(*message)) {
            _ = if down { held.insert(key) } else { held.remove(&key) };
        }
        let ending = |(channel, key)| (now, Message::Channel(channel, MidiMessage::NoteOff { key, vel: 0.into() }));
        let earlier = self.earlier.messages().into_iter().map(|message| (start, message));
        let all = earlier.chain(self.recent.iter().copied()).chain(held.into_iter().map(ending));
        Some(all.map(|(time, message)| ((time - start).as_secs_f64(), message)).collect())
    }
}

/// What forgotten messages have set and still holds: MPE zones, bend ranges, tunings and controllers.
struct Chased {
    /// Oldest first, since some undo others.
    settings: Vec<(Subject, Vec<Message>)>,
    registered: [Registered; 16],
}

/// A message outdates the last one about the same subject.
#[derive(Clone, Copy, PartialEq)]
enum Subject {
    Controller(u8, u8),
    Parameter(u8, Rpn),
    Bend(u8),
    Pressure(u8),
    FineTuning,
    CoarseTuning,
    KeyTuning(u8),
    ScaleTuning(u8, u8),
}

impl Default for Chased {
    fn default() -> Self {
        Self { settings: Vec::new(), registered: [Registered::AT_REST; 16] }
    }
}

impl Chased {
    fn follow(&mut self, message: Message) {
        let mut messages = vec![message];
        let subject = match message {
            Message::System(SystemMessage::Reset) => return *self = Self::default(),
            Message::System(SystemMessage::FineTuning(_)) => Subject::FineTuning,
            Message::System(SystemMessage::CoarseTuning(_)) => Subject::CoarseTuning,
            Message::System(SystemMessage::KeyTuning { key, .. }) => Subject::KeyTuning(key),
            Message::System(SystemMessage::ScaleTuning { channel, note, .. }) => Subject::ScaleTuning(channel, note),
            Message::Channel(channel, MidiMessage::PitchBend { .. }) => Subject::Bend(channel),
            Message::Channel(channel, MidiMessage::ChannelAftertouch { .. }) => Subject::Pressure(channel),
            Message::Channel(channel, MidiMessage::Controller { controller, value }) => {
                let (controller, registered) = (controller.as_int(), &mut self.registered[usize::from(channel)]);
                if Registered::takes(controller) {
                    let Some((rpn, value)) = registered.control(controller, value.as_int(), 2) else { return };
                    messages = rpn.messages(value).map(|message| Message::Channel(channel, message)).into();
                    Subject::Parameter(channel, rpn)
                } else {
                    Subject::Controller(channel, controller)
                }
            }
            Message::Channel(..) => return,
        };
        self.settings.retain(|(other, _)| *other != subject);
        self.settings.push((subject, messages));
    }

    fn messages(&self) -> Vec<Message> {
        let moved = (0..).zip(&self.registered).filter(|(channel, _)| {
            self.settings.iter().any(|(subject, _)| matches!(subject, Subject::Parameter(other, _) if other == channel))
        });
        let selections = moved
            .flat_map(|(channel, registered)| registered.selection().map(|message| Message::Channel(channel, message)));
        self.settings.iter().flat_map(|(_, messages)| messages.iter().copied()).chain(selections).collect()
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::engine::{Control, Event, Port};
    use crate::formats::midi_file;

    #[test]
    fn a_capture_plays_back_with_what_was_set_up_long_before_it() {
        let (mut capture, long_ago) = (Capture::default(), Instant::now());
        let now = long_ago + 2 * SPAN;
        let volume = |value: u8| MidiMessage::Controller { controller: 7.into(), value: value.into() };
        for (channel, rpn, value) in [(0, Rpn::MpeZone, 15), (3, Rpn::BendRange, 12), (3, Rpn::BendRange, 24)] {
            rpn.messages(value << 7)
                .into_iter()
                .for_each(|message| capture.add(long_ago, Message::Channel(channel, message)));
        }
        [volume(20), volume(127)].into_iter().for_each(|message| capture.add(long_ago, Message::Channel(0, message)));
        capture.add(long_ago, Message::System(SystemMessage::CoarseTuning(-2.0)));
        capture.add(now, Message::Channel(9, MidiMessage::PitchBend { bend: midly::PitchBend::from_int(-4096) }));
        capture.add(now, Message::Channel(9, MidiMessage::NoteOn { key: 60.into(), vel: 100.into() }));

        let score = midi_file::parse(&midi_file::write(&capture.take(now).unwrap()), midi_file::Options::default());
        let (events, channel) = (score.unwrap().value.events, Port::FILE.channel(9));
        let has = |event: Event| events.contains(&(0.0, event));
        assert!(has(Event::NoteControl { channel, note: 60, control: Control::Detune(-12.0) }));
        let of_channel = |control| has(Event::Control { channel, control });
        assert!(of_channel(Control::Detune(-2.0)) && of_channel(Control::Volume(1.0)));
        assert!(!of_channel(Control::Volume(20.0 / 127.0)));
    }
}
