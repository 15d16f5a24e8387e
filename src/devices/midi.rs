//! MIDI inputs, connected as they appear and let go as they vanish, and one output.

mod echo;
mod knob;
mod news;
#[cfg_attr(target_os = "linux", path = "midi/alsa.rs")]
#[cfg_attr(not(target_os = "linux"), path = "midi/midir.rs")]
mod ports;
mod router;
mod sender;
mod touch;
mod transport;

use std::sync::mpsc::{self, Receiver, RecvTimeoutError, Sender};
use std::sync::{Arc, Mutex};
use std::time::{Duration, Instant};

pub use knob::Motion;
pub use news::{Fate, MidiNews, Seen};
use ports::{Connection, Ports, Source};
pub use router::Router;
use sender::Order;

use super::audio::Link;
use super::{Notifier, lock, spawn};
use crate::formats::mappings::{Mappings, Target};
use crate::formats::settings::MidiSettings;
use crate::text::printable;

/// The virtual port and its client. No other client may share the name, since tools find it by that.
const VIRTUAL: &str = "keywave";
const LISTENER: &str = "inputs of keywave";
/// Not every system reports unplugging, so the list is read again this often.
const POLL: Duration = Duration::from_millis(100);
const RETRY: Duration = Duration::from_secs(2);

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Input {
    pub name: String,
    pub state: InputState,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum InputState {
    Connected,
    Ignored,
    Failed(String),
}

pub struct Midi {
    router: Arc<Mutex<Router>>,
    output: Sender<Order>,
    /// Dropping this ends the watching thread.
    _stop: Sender<()>,
}

impl Midi {
    /// With names in `only`, just the inputs that contain one of them are connected.
    pub fn start(link: &Link, settings: MidiSettings, only: Vec<String>, tell: Notifier<MidiNews>) -> Self {
        let first = Order::Use { output: settings.output.clone(), clock: settings.clock };
        let router = Arc::new(Mutex::new(Router::new(link.clone(), settings, tell.clone())));
        let output = sender::start(link.clone(), router.clone(), tell.clone());
        _ = output.send(first);
        let (stop, stopped) = mpsc::channel();
        let mut watcher = Watcher { router: router.clone(), only, tell, seen: Vec::new() };
        spawn("midi watcher", move || watcher.run(&stopped));
        Self { router, output, _stop: stop }
    }

    pub fn configure(&self, settings: MidiSettings) {
        _ = self.output.send(Order::Use { output: settings.output.clone(), clock: settings.clock });
        lock(&self.router).configure(settings);
    }

    /// The next controller to move is given this target.
    pub fn learn(&self, target: Option<Target>) {
        let mut router = lock(&self.router);
        (router.learning, router.sweep) = (target, Vec::new());
    }

    /// Those of each scene of the set list.
    pub fn map_scenes(&self, mappings: Vec<Mappings>) {
        lock(&self.router).scene_mappings = mappings;
    }

    pub fn monitor(&self, on: bool) {
        lock(&self.router).monitoring = on;
    }

    /// Channels from 1, each with its program.
    pub fn send_programs(&self, programs: Vec<(u8, usize)>) {
        _ = self.output.send(Order::Programs(programs));
    }
}

pub fn input_names() -> Result<Vec<String>, String> {
    Ok(list(&Ports::open()?).into_iter().map(|(name, _)| name).collect())
}

fn list(ports: &Ports) -> Vec<(String, Source)> {
    ports.list().into_iter().map(|(name, source)| (plain_name(&name), source)).collect()
}

/// ALSA says `Client:Client MIDI 1 20:0`. The numbers change from one plugging to the next.
fn plain_name(name: &str) -> String {
    let is_address = |word: &str| {
        word.split_once(':').is_some_and(|(client, port)| client.parse::<u8>().is_ok() && port.parse::<u8>().is_ok())
    };
    let name = name.rsplit_once(' ').filter(|(_, last)| is_address(last)).map_or(name, |(name, _)| name);
    printable(name.split_once(':').filter(|(client, port)| port.starts_with(client)).map_or(name, |(_, port)| port))
}

struct KnownPort {
    source: Source,
    input: Input,
    connection: Option<Connection>,
    since: Instant,
}

struct Watcher {
    router: Arc<Mutex<Router>>,
    only: Vec<String>,
    tell: Notifier<MidiNews>,
    seen: Vec<KnownPort>,
}

impl Watcher {
    fn run(&mut self, stopped: &Receiver<()>) {
        let mut told = None;
        let mut tell = |watcher: &Self, inputs: Result<Vec<Input>, String>| {
            if told.replace(inputs.clone()).as_ref() != Some(&inputs) {
                (watcher.tell)(MidiNews::Inputs(inputs));
            }
        };
        let ports = loop {
            match Ports::open().and_then(|mut ports| ports.listen(&self.router).map(|()| ports)) {
                Ok(ports) => break ports,
                Err(why) => tell(self, Err(why)),
            }
            if !wait(stopped, RETRY) {
                return;
            }
        };
        loop {
            self.refresh(&ports);
            lock(&self.router).watch_sensing();
            tell(self, Ok(self.seen.iter().map(|seen| seen.input.clone()).collect()));
            if !wait(stopped, POLL) {
                return;
            }
        }
    }

    fn refresh(&mut self, ports: &Ports) {
        let present = list(ports);
        let ignored = lock(&self.router).settings.ignored.clone();
        let wanted = |name: &str| is_wanted(name, &self.only) && !ignored.contains(name);
        let stands = |seen: &KnownPort| {
            let there = present.iter().any(|(name, source)| *name == seen.input.name && *source == seen.source);
            there
                && match seen.input.state {
                    InputState::Connected => wanted(&seen.input.name),
                    InputState::Ignored => !wanted(&seen.input.name),
                    InputState::Failed(_) => seen.since.elapsed() < RETRY,
                }
        };
        for connection in self.seen.extract_if(.., |seen| !stands(seen)).filter_map(|seen| seen.connection) {
            ports.disconnect(connection);
        }
        for (name, source) in present {
            if is_hidden(&name, &self.only)
                || self.seen.iter().any(|seen| seen.source == source && seen.input.name == name)
            {
                continue;
            }
            let (state, connection) = match wanted(&name).then(|| ports.connect(&source)) {
                None => (InputState::Ignored, None),
                Some(Ok(connection)) => (InputState::Connected, Some(connection)),
                Some(Err(why)) => (InputState::Failed(explain(why)), None),
            };
            self.seen.push(KnownPort { source, input: Input { name, state }, connection, since: Instant::now() });
        }
        self.seen.sort_by(|a, b| a.input.name.cmp(&b.input.name));
    }
}

/// Windows gives a port to one program at a time, and ALSA can.
fn explain(why: String) -> String {
    let is_held = ["MMSYSERR_ALLOCATED", "busy"].iter().any(|sign| why.contains(sign));
    if is_held { "another program holds it; keywave connects once that lets go".into() } else { why }
}

/// Our own port, and ALSA's loop, would repeat notes that also arrive from their source.
fn is_hidden(name: &str, only: &[String]) -> bool {
    name == VIRTUAL || (only.is_empty() && name.starts_with("Midi Through"))
}

fn is_wanted(name: &str, only: &[String]) -> bool {
    only.is_empty() || only.iter().any(|part| name.to_lowercase().contains(&plain_name(part).to_lowercase()))
}

/// Returns false when it is time to stop.
fn wait(stopped: &Receiver<()>, time: Duration) -> bool {
    // On macOS the list of ports goes stale unless the first client's thread runs its run loop.
    #[cfg(target_os = "macos")]
    {
        use core_foundation::base::TCFType;
        let mode = core_foundation::string::CFString::from_static_string("kCFRunLoopDefaultMode");
        core_foundation::runloop::CFRunLoop::run_in_mode(mode.as_concrete_TypeRef(), Duration::from_millis(10), false);
    }
    stopped.recv_timeout(time) == Err(RecvTimeoutError::Timeout)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_port_keeps_its_name_whatever_number_it_gets() {
        assert_eq!(plain_name("KeyStep:KeyStep MIDI 1 24:0"), "KeyStep MIDI 1");
        assert_eq!(plain_name("Sequencer:out 130:2"), "Sequencer:out");
        assert_eq!(plain_name("IAC Driver Bus 1"), "IAC Driver Bus 1");
    }

    #[test]
    fn ports_that_would_double_notes_are_left_alone_unless_asked_for() {
        let through = plain_name("Midi Through:Midi Through Port-0 14:0");
        assert!(is_hidden(&through, &[]) && is_hidden(&plain_name("keywave:keywave 129:0"), &[]));
        assert!(!is_hidden(&through, &["through".into()]) && !is_hidden("KeyStep MIDI 1", &[]));
    }

    #[test]
    fn a_port_that_another_program_holds_is_said_to_be_so() {
        let held = explain("could not create Windows MM MIDI input port (MMSYSERR_ALLOCATED)".into());
        assert!(held.starts_with("another program holds it") && explain("too many".into()) == "too many");
    }

    #[test]
    fn a_filter_matches_any_part_of_a_name() {
        assert!(is_wanted("KeyStep MIDI 1", &["pads".into(), "keystep".into()]));
        assert!(!is_wanted("KeyStep MIDI 1", &["pads".into()]));
    }
}
