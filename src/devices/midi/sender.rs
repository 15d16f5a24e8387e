//! MIDI out: the scenes' program changes, and a clock that follows the engine's beat.

use std::sync::mpsc::{Receiver, RecvTimeoutError};
use std::sync::{Arc, Mutex};
use std::time::{Duration, Instant};

use midir::MidiOutput;
use midly::MidiMessage;
use midly::live::LiveEvent;

use super::MidiEvent;
use super::ports::{self, OutputConnection};
use super::router::Router;
use super::wiring::Wiring;
use crate::devices::audio::Link;
use crate::devices::{Notifier, lock, spawn};
use crate::engine::transport::ClockMessage;
use crate::formats::set_list::ProgramSelect;
use crate::panics::contain;

const LOOK: Duration = Duration::from_millis(500);
/// How often the engine is asked for the next pulse. It knows of each a buffer ahead.
const PULSE_POLL: Duration = Duration::from_millis(1);
/// A pulse this late is from before anybody was listening.
const STALE: Duration = Duration::from_millis(100);

pub enum Order {
    Use {
        output: Option<String>,
        clock: bool,
    },
    /// Channels from 1, each with its program.
    Programs(Vec<(u8, ProgramSelect)>),
}

/// The thread ends when `orders` is disconnected.
pub fn start(link: Link, router: Arc<Mutex<Router>>, tell: Notifier<MidiEvent>, orders: Receiver<Order>) {
    spawn("midi out", move || {
        // Why there is no MIDI system is told with the inputs.
        let Ok(lister) = ports::output_client() else { return };
        let (wiring, (wanted, clock, programs, names, connection)) = (Wiring::open(), Default::default());
        let mut output = Output { lister, wiring, link, router, tell, wanted, clock, programs, names, connection };
        while contain(|| output.run(&orders)).is_none() {
            std::thread::sleep(LOOK);
        }
    });
}

struct Output {
    lister: MidiOutput,
    wiring: Wiring,
    link: Link,
    router: Arc<Mutex<Router>>,
    tell: Notifier<MidiEvent>,
    wanted: Option<String>,
    clock: bool,
    /// The present scene's, which an instrument also gets when it is plugged in later.
    programs: Vec<(u8, ProgramSelect)>,
    names: Vec<String>,
    connection: Option<OutputConnection>,
}

impl Output {
    fn run(&mut self, orders: &Receiver<Order>) {
        let (mut next_look, mut pulse) = (Instant::now(), None);
        loop {
            let now = Instant::now();
            if now >= next_look {
                self.look();
                next_look = now + LOOK;
            }
            let sends_clock = self.clock && self.connection.is_some();
            pulse = pulse.or_else(|| self.link.take_clock_message().filter(|_| sends_clock));
            if let Some((due, message)) = pulse.take_if(|(due, _)| *due <= now) {
                if let Some(connection) = self.connection.as_mut().filter(|_| now - due < STALE) {
                    send_clock(message, |bytes| connection.send(bytes));
                }
                continue;
            }
            match orders.recv_timeout(pulse.map_or(if sends_clock { PULSE_POLL } else { LOOK }, |(due, _)| due - now)) {
                Ok(Order::Use { output, clock }) => (self.wanted, self.clock, next_look) = (output, clock, now),
                Ok(Order::Programs(programs)) => {
                    self.programs = programs;
                    self.send_programs();
                }
                Err(RecvTimeoutError::Timeout) => {}
                Err(RecvTimeoutError::Disconnected) => return,
            }
        }
    }

    fn look(&mut self) {
        self.wiring.look();
        // ALSA's loop would play the program changes back to us.
        let mut listed = ports::list(&self.lister);
        listed.retain(|port| !port.name.starts_with("Midi Through"));
        let names = Vec::from_iter(listed.iter().map(|port| port.name.clone()));
        let found = self.wanted.as_ref().map(|wanted| wanted.to_lowercase()).and_then(|wanted| {
            let exact = listed.iter().find(|port| port.name.to_lowercase() == wanted);
            exact.or_else(|| listed.iter().find(|port| port.name.to_lowercase().contains(&wanted)))
        });
        self.connection.take_if(|old| Some(&old.destination) != found || !self.wiring.is_connected(&old.own_name));
        if self.connection.is_none() {
            self.connection = found.cloned().and_then(OutputConnection::to);
            self.send_programs();
        }
        lock(&self.router).echoes.clocked =
            self.connection.as_ref().filter(|_| self.clock).map(|connection| connection.destination.name.clone());
        if names != self.names {
            self.names = names;
            (self.tell)(MidiEvent::Outputs(self.names.clone()));
        }
    }

    fn send_programs(&mut self) {
        let Some(connection) = &mut self.connection else { return };
        for &(channel, program) in &self.programs {
            for message in program_change(program) {
                lock(&self.router).echoes.expect(Instant::now(), channel - 1, message);
                let mut bytes = Vec::new();
                if (LiveEvent::Midi { channel: (channel - 1).into(), message }).write_std(&mut bytes).is_ok() {
                    connection.send(&bytes);
                }
            }
        }
    }
}

fn send_clock(message: ClockMessage, mut send: impl FnMut(&[u8])) {
    match message {
        ClockMessage::Pulse => send(&[0xf8]),
        ClockMessage::Start => send(&[0xfa]),
        ClockMessage::Stop => send(&[0xfc]),
        ClockMessage::ContinueAt(position) => {
            send(&[0xf2, (position % 128) as u8, (position / 128) as u8]);
            send(&[0xfb]);
        }
    }
}

fn program_change(ProgramSelect { bank, program }: ProgramSelect) -> impl Iterator<Item = MidiMessage> {
    let half = |(controller, value): (u8, Option<u8>)| {
        Some(MidiMessage::Controller { controller: controller.into(), value: value?.into() })
    };
    [0, 32].into_iter().zip(bank).filter_map(half).chain([MidiMessage::ProgramChange { program: program.into() }])
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_scene_sends_either_half_of_the_bank_or_both_or_neither() {
        for (typed, sent) in [
            ("130", &[0xb0, 0, 1, 0xc0, 2][..]),
            ("-/3/15", &[0xb0, 32, 3, 0xc0, 15]),
            ("87/64/0", &[0xb0, 0, 87, 0xb0, 32, 64, 0xc0, 0]),
            ("-/-/7", &[0xc0, 7]),
        ] {
            let (select, mut bytes) = (ProgramSelect::parse(typed).unwrap(), Vec::new());
            for message in program_change(select) {
                LiveEvent::Midi { channel: 0.into(), message }.write_std(&mut bytes).unwrap();
            }
            assert_eq!((&bytes[..], select.to_string()), (sent, typed.into()));
        }
        assert_eq!(["1/2", "0/0/128", "0/0/-", "16384"].map(ProgramSelect::parse), [None; 4]);
    }
}
