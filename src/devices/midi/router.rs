//! Takes each MIDI message straight to the audio thread, on the thread that it arrives on.

use std::collections::HashMap;
use std::time::Instant;

use midly::MidiMessage;
use midly::live::{LiveEvent, SystemRealtime};

use super::Input;
use crate::devices::Tell;
use crate::devices::audio::Link;
use crate::engine::{Decoded, Decoder, Event, Port};
use crate::formats::settings::{MAPPABLE_CONTROLLERS, MidiSettings};
use crate::patch::{Kind, Param};

/// A knob this near a slider's position has it already.
const NEAR: f32 = 1.0 / 127.0;
/// Only one device's clock is followed, until it has been quiet this long.
const CLOCK_HANDOVER_SECONDS: f32 = 0.5;

#[derive(Clone, Debug, PartialEq)]
pub enum MidiNews {
    /// The inputs, or why there can be none.
    Inputs(Result<Vec<Input>, String>),
    Played {
        time: Instant,
        channel: u8,
        message: MidiMessage,
    },
    Program(usize),
    Learned {
        controller: u8,
        param: Param,
    },
    /// A mapped knob has set a parameter, and the engine has it already.
    Turned {
        param: Param,
        value: f32,
    },
    /// A mapped knob has yet to reach its slider.
    Approaching {
        param: Param,
        from_below: bool,
    },
    /// A knob that is mapped to a wave stands here, from 0 to 1.
    Browsed {
        param: Param,
        position: f32,
    },
}

/// What soft takeover remembers of one knob.
#[derive(Clone, Copy, Default)]
struct Knob {
    position: Option<f32>,
    /// It stays in charge until something else changes the value.
    last_set: Option<f32>,
}

pub struct Router {
    link: Link,
    tell: Tell<MidiNews>,
    pub settings: MidiSettings,
    pub learning: Option<Param>,
    decoders: Vec<(Port, Decoder)>,
    knobs: HashMap<u8, Knob>,
    clock: Option<(Port, Instant)>,
}

impl Router {
    pub fn new(link: Link, settings: MidiSettings, tell: Tell<MidiNews>) -> Self {
        Self { link, tell, settings, learning: None, decoders: Vec::new(), knobs: HashMap::new(), clock: None }
    }

    /// A port for a new device, if any is left.
    pub fn open(&mut self) -> Option<Port> {
        let port = Port::inputs().find(|port| self.decoders.iter().all(|(taken, _)| taken != port))?;
        let mut decoder = Decoder::new(port);
        decoder.set_mpe(self.settings.mpe);
        self.decoders.push((port, decoder));
        Some(port)
    }

    /// Ends the notes and pedals of a device that is gone, and only its own.
    pub fn close(&mut self, port: Port) {
        for (_, mut decoder) in self.decoders.extract_if(.., |(taken, _)| *taken == port) {
            decoder.release_all(&mut outlet(&self.link, &self.tell, Instant::now()));
        }
    }

    pub fn configure(&mut self, settings: MidiSettings) {
        let mut emit = outlet(&self.link, &self.tell, Instant::now());
        for (_, decoder) in &mut self.decoders {
            // Their note-offs would no longer get through.
            if (settings.channel, settings.mpe) != (self.settings.channel, self.settings.mpe) {
                decoder.release_all(&mut emit);
                decoder.set_mpe(settings.mpe);
            }
        }
        self.settings = settings;
    }

    pub fn receive(&mut self, port: Port, time: Instant, bytes: &[u8]) {
        let Some(index) = self.decoders.iter().position(|(taken, _)| *taken == port) else { return };
        match LiveEvent::parse(bytes) {
            Ok(LiveEvent::Midi { channel, message }) => {
                let channel = channel.as_int();
                let listening =
                    self.decoders[index].1.is_mpe() || self.settings.channel.is_none_or(|only| only == channel + 1);
                if listening && !self.take_controller(message, time) {
                    self.decoders[index].1.decode(channel, message, &mut outlet(&self.link, &self.tell, time));
                    (self.tell)(MidiNews::Played { time, channel, message });
                }
            }
            Ok(LiveEvent::Realtime(SystemRealtime::Reset)) => {
                self.decoders[index].1.release_all(&mut outlet(&self.link, &self.tell, time));
            }
            Ok(LiveEvent::Realtime(kind @ (SystemRealtime::TimingClock | SystemRealtime::Start))) => {
                let other_leads = |(leader, heard): (Port, Instant)| {
                    leader != port && (time - heard).as_secs_f32() < CLOCK_HANDOVER_SECONDS
                };
                if !self.clock.is_some_and(other_leads) {
                    self.clock = Some((port, time));
                    self.link
                        .play(time, if kind == SystemRealtime::Start { Event::ClockStart } else { Event::ClockPulse });
                }
            }
            _ => {}
        }
    }

    /// Returns whether the message is a learned controller, which has no other job.
    fn take_controller(&mut self, message: MidiMessage, time: Instant) -> bool {
        let MidiMessage::Controller { controller, value } = message else { return false };
        let (controller, position) = (controller.as_int(), f32::from(value.as_int()) / 127.0);
        if let Some(param) = self.learning.take_if(|_| MAPPABLE_CONTROLLERS.contains(&controller)) {
            self.settings.learn(controller, param);
            self.knobs.insert(controller, Knob { position: Some(position), last_set: None });
            for (_, decoder) in &mut self.decoders {
                decoder.let_go(controller, &mut outlet(&self.link, &self.tell, time));
            }
            (self.tell)(MidiNews::Learned { controller, param });
            return true;
        }
        let Some(&param) = self.settings.mappings.get(&controller) else { return false };
        let news = self.turn(controller, param, position);
        (self.tell)(news);
        true
    }

    fn turn(&mut self, controller: u8, param: Param, position: f32) -> MidiNews {
        if matches!(param.kind(), Kind::Text(_)) {
            return MidiNews::Browsed { param, position };
        }
        let (knob, current) = (self.knobs.entry(controller).or_default(), self.link.value(param));
        let (slider, value) = (param.kind().position(current), param.kind().at(position));
        // A fast turn skips over the slider's position, so crossing it counts as meeting it.
        let before = knob.position.replace(position).unwrap_or(position);
        let met = value == current || (before.min(position) - NEAR..=before.max(position) + NEAR).contains(&slider);
        if met || knob.last_set == Some(current) {
            knob.last_set = Some(value);
            self.link.set(param, value);
            MidiNews::Turned { param, value }
        } else {
            knob.last_set = None;
            MidiNews::Approaching { param, from_below: position < slider }
        }
    }
}

fn outlet<'a>(link: &'a Link, tell: &'a Tell<MidiNews>, time: Instant) -> impl FnMut(Decoded) + 'a {
    move |decoded| match decoded {
        Decoded::Event(event) => link.play(time, event),
        Decoded::Program(number) => tell(MidiNews::Program(number)),
    }
}

#[cfg(test)]
mod tests;
