//! MIDI out: the scenes' program changes, and a clock that follows the engine's beat.

use std::sync::mpsc::{self, Receiver, RecvTimeoutError, Sender};
use std::sync::{Arc, Mutex};
use std::time::{Duration, Instant};

use midly::MidiMessage;
use midly::live::LiveEvent;

use super::ports::Outlet;
use super::router::Router;
use super::{MidiNews, VIRTUAL, plain_name};
use crate::devices::audio::Link;
use crate::devices::{Notifier, lock, spawn};

const CLOCK: u8 = 0xf8;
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
    Programs(Vec<(u8, usize)>),
}

/// The thread ends when the sender is dropped.
pub fn start(link: Link, router: Arc<Mutex<Router>>, tell: Notifier<MidiNews>) -> Sender<Order> {
    let (sender, orders) = mpsc::channel();
    spawn("midi out", move || {
        // Why there is no MIDI system is told with the inputs.
        if let Ok(outlet) = Outlet::open() {
            let (wanted, clock, programs, names, connected) = Default::default();
            Output { outlet, link, router, tell, wanted, clock, programs, names, connected }.run(&orders);
        }
    });
    sender
}

struct Output {
    outlet: Outlet,
    link: Link,
    router: Arc<Mutex<Router>>,
    tell: Notifier<MidiNews>,
    wanted: Option<String>,
    clock: bool,
    /// The present scene's, which an instrument also gets when it is plugged in later.
    programs: Vec<(u8, usize)>,
    names: Vec<String>,
    /// By its full name, which changes with each plugging.
    connected: Option<String>,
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
            let sends_clock = self.clock && self.connected.is_some();
            pulse = pulse.or_else(|| self.link.take_pulse().filter(|_| sends_clock));
            if let Some(due) = pulse.take_if(|due| *due <= now) {
                if now - due < STALE {
                    self.outlet.send(&[CLOCK]);
                }
                continue;
            }
            match orders.recv_timeout(pulse.map_or(if sends_clock { PULSE_POLL } else { LOOK }, |due| due - now)) {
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
        // Our own input would play the program changes back to us, and so would ALSA's loop.
        let is_foreign = |name: &String| {
            !(plain_name(name) == VIRTUAL || name.contains(super::LISTENER) || name.starts_with("Midi Through"))
        };
        let full_names = Vec::from_iter(self.outlet.list().into_iter().filter(is_foreign));
        let names = Vec::from_iter(full_names.iter().map(|name| plain_name(name)));
        let wanted = self.wanted.as_ref().map(|wanted| wanted.to_lowercase());
        let exact = names.iter().position(|name| Some(name.to_lowercase()) == wanted);
        let found = exact.or_else(|| {
            names.iter().position(|name| wanted.as_ref().is_some_and(|part| name.to_lowercase().contains(part)))
        });
        let found = found.map(|index| full_names[index].clone());
        if found != self.connected {
            let is_connected = self.outlet.connect(found.as_deref());
            self.connected = found.filter(|_| is_connected);
            self.send_programs();
        }
        lock(&self.router).echoes.clocked = self.connected.as_deref().filter(|_| self.clock).map(plain_name);
        if names != self.names {
            self.names = names;
            (self.tell)(MidiNews::Outputs(self.names.clone()));
        }
    }

    fn send_programs(&mut self) {
        for &(channel, program) in self.programs.iter().filter(|_| self.connected.is_some()) {
            for message in program_change(program) {
                lock(&self.router).echoes.expect(Instant::now(), channel - 1, message);
                let mut bytes = Vec::new();
                if (LiveEvent::Midi { channel: (channel - 1).into(), message }).write_std(&mut bytes).is_ok() {
                    self.outlet.send(&bytes);
                }
            }
        }
    }
}

/// The bank goes first as CC0, also the first bank, since the last scene may have chosen another.
fn program_change(program: usize) -> [MidiMessage; 2] {
    let [bank, program] = [program / 128, program % 128].map(|number| (number as u8).into());
    [MidiMessage::Controller { controller: 0.into(), value: bank }, MidiMessage::ProgramChange { program }]
}
