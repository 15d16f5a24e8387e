//! MIDI inputs, connected as they appear and let go as they vanish, and one output.

mod echo;
mod event;
mod knob;
mod ports;
mod router;
mod sender;
mod touch;
mod transport;
mod watcher;
mod wiring;

use std::sync::mpsc::{self, Sender};
use std::sync::{Arc, Mutex};

pub use event::{Handling, Input, InputState, MidiEvent, Seen};
pub use knob::Motion;
pub use router::Router;
use sender::Order;

use super::audio::Link;
use super::{Notifier, lock, spawn};
use crate::formats::mappings::{Mappings, Target};
use crate::formats::set_list::ProgramSelect;
use crate::formats::settings::MidiSettings;

pub struct Midi {
    router: Arc<Mutex<Router>>,
    output: Sender<Order>,
    /// Dropping this ends the watching thread.
    _stop: Sender<()>,
}

impl Midi {
    /// With names in `only`, just the inputs that contain one of them are connected.
    pub fn start(link: &Link, settings: MidiSettings, only: Vec<String>, tell: Notifier<MidiEvent>) -> Self {
        let first = Order::Use { output: settings.output.clone(), clock: settings.clock };
        let router = Arc::new(Mutex::new(Router::new(link.clone(), settings, tell.clone())));
        let ((output, orders), (stop, stopped), shared) = (mpsc::channel(), mpsc::channel(), router.clone());
        _ = output.send(first);
        let link = link.clone();
        spawn("midi watcher", move || {
            // macOS tells of new ports on the thread that made the first client, and only the watcher listens there.
            let start_sender = || sender::start(link, shared.clone(), tell.clone(), orders);
            watcher::run(&shared, only, &tell, &stopped, start_sender);
        });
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
    pub fn send_programs(&self, programs: Vec<(u8, ProgramSelect)>) {
        _ = self.output.send(Order::Programs(programs));
    }
}

pub fn input_names() -> Result<Vec<String>, String> {
    Ok(ports::list(&ports::input_client(ports::INPUT_CLIENT)?).into_iter().map(|source| source.name).collect())
}
