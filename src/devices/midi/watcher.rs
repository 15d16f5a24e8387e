//! Connects MIDI inputs as they appear, and lets them go as they vanish.

use std::sync::mpsc::{Receiver, RecvTimeoutError};
use std::sync::{Arc, Mutex};
use std::time::{Duration, Instant};

use midir::{MidiInput, MidiInputPort};

use super::event::{Input, InputState, MidiEvent};
use super::ports::{self, INPUT_CLIENT, InputConnection, Listed, VIRTUAL, plain_name};
use super::router::Router;
use super::wiring::{Wire, Wiring};
use crate::devices::{Notifier, lock};
use crate::panics::contain;

/// Not every system reports unplugging, so the list is read again this often.
const POLL: Duration = Duration::from_millis(100);
const RETRY: Duration = Duration::from_secs(2);

enum Route {
    Ignored,
    Direct(InputConnection),
    /// Someone has wired it to the virtual port. Connected directly as well, it would sound twice.
    ThroughVirtualPort,
    Failed {
        why: String,
        since: Instant,
    },
}

struct KnownSource {
    source: Listed<MidiInputPort>,
    route: Route,
}

struct Watcher {
    lister: MidiInput,
    wiring: Wiring,
    router: Arc<Mutex<Router>>,
    only: Vec<String>,
    known: Vec<KnownSource>,
    virtual_port: Option<InputConnection>,
    wires: Vec<Wire>,
}

/// Watches until `stopped` is disconnected. `once_open` runs when the first client has been made.
pub fn run(
    router: &Arc<Mutex<Router>>,
    only: Vec<String>,
    tell: &Notifier<MidiEvent>,
    stopped: &Receiver<()>,
    once_open: impl FnOnce(),
) {
    let mut told = None;
    let mut tell = |inputs: Result<Vec<Input>, String>| {
        if told.replace(inputs.clone()).as_ref() != Some(&inputs) {
            tell(MidiEvent::Inputs(inputs));
        }
    };
    let lister = loop {
        match ports::input_client(INPUT_CLIENT) {
            Ok(lister) => break lister,
            Err(why) => tell(Err(why)),
        }
        if !wait(stopped, RETRY) {
            return;
        }
    };
    once_open();
    let mut wiring = Wiring::open();
    let virtual_port = wiring.note_virtual_port(|| InputConnection::to_virtual_port(router));
    let mut watcher =
        Watcher { lister, wiring, router: router.clone(), only, known: Vec::new(), virtual_port, wires: Vec::new() };
    loop {
        if contain(|| watcher.poll()).is_some() {
            tell(Ok(watcher.known.iter().map(KnownSource::input).collect()));
        }
        if !wait(stopped, POLL) {
            return;
        }
    }
}

impl KnownSource {
    fn input(&self) -> Input {
        let state = match &self.route {
            Route::Ignored => InputState::Ignored,
            Route::Direct(_) | Route::ThroughVirtualPort => InputState::Connected,
            Route::Failed { why, .. } => InputState::Failed(why.clone()),
        };
        Input { name: self.source.name.clone(), state }
    }
}

impl Watcher {
    fn poll(&mut self) {
        self.wiring.look();
        self.follow_wires();
        self.follow_sources();
        self.wiring.send_marker(self.known.iter().filter_map(|known| match &known.route {
            Route::Direct(connection) => Some(connection.own_name.as_str()),
            _ => None,
        }));
        let mut router = lock(&self.router);
        // Note-offs may be among what was lost.
        if self.wiring.take_overrun() {
            router.let_go_of_all();
        }
        router.watch_sensing();
    }

    /// midir does not say who sent a message, so the virtual port is one device, named after its only source.
    fn follow_wires(&mut self) {
        let before = std::mem::replace(&mut self.wires, self.wiring.wires_to_virtual_port());
        let Some(virtual_port) = self.virtual_port.as_ref().filter(|_| before != self.wires) else { return };
        let mut router = lock(&self.router);
        if before.iter().any(|wire| !self.wires.contains(wire)) {
            router.let_go_of(virtual_port.port);
        }
        router.rename(virtual_port.port, if let [only] = &self.wires[..] { &only.name } else { VIRTUAL });
    }

    fn follow_sources(&mut self) {
        let mut present = ports::list(&self.lister);
        present.retain(|source| !is_hidden(&source.name, &self.only));
        let ignored = lock(&self.router).settings.ignored.clone();
        let is_wanted = |source: &Listed<_>| is_wanted(&source.name, &self.only) && !ignored.contains(&source.name);
        let is_wired = |source: &Listed<MidiInputPort>| self.wires.iter().any(|wire| wire.id == source.port.id());
        self.known.retain(|KnownSource { source, route }| {
            present.contains(source)
                && match route {
                    Route::Ignored => !is_wanted(source),
                    Route::Direct(connection) => {
                        is_wanted(source) && !is_wired(source) && self.wiring.is_connected(&connection.own_name)
                    }
                    Route::ThroughVirtualPort => is_wanted(source) && is_wired(source),
                    Route::Failed { since, .. } => since.elapsed() < RETRY,
                }
        });
        present.retain(|source| self.known.iter().all(|known| known.source != *source));
        for source in present {
            let route = if !is_wanted(&source) {
                Route::Ignored
            } else if is_wired(&source) {
                Route::ThroughVirtualPort
            } else {
                let failed = |why| Route::Failed { why: explain(why), since: Instant::now() };
                InputConnection::to(&source, &self.router).map_or_else(failed, Route::Direct)
            };
            self.known.push(KnownSource { source, route });
        }
        self.known.sort_by(|a, b| a.source.name.cmp(&b.source.name));
    }
}

/// Windows gives a port to one program at a time, and ALSA can.
fn explain(why: String) -> String {
    let is_held = ["MMSYSERR_ALLOCATED", "ALSA input subscription"].iter().any(|sign| why.contains(sign));
    if is_held { "another program holds it; keywave connects once that lets go".into() } else { why }
}

/// ALSA's loop would repeat notes that also arrive from their source.
fn is_hidden(name: &str, only: &[String]) -> bool {
    only.is_empty() && name.starts_with("Midi Through")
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
    fn ports_that_would_double_notes_are_left_alone_unless_asked_for() {
        let through = plain_name("Midi Through:Midi Through Port-0 14:0");
        assert!(is_hidden(&through, &[]));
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
