//! MIDI ports on Linux, through the ALSA sequencer itself.
//!
//! midir does not say who sent an event, so a source that is also wired to the virtual port would
//! sound twice. And after a SysEx that is cut short it keeps back every message, note-offs too.

use std::collections::HashMap;
use std::ffi::CString;
use std::sync::{Arc, Mutex};
use std::time::Instant;

use alsa::seq::{
    Addr, ClientIter, Connect, Event, EventType, MidiEvent, PortCap, PortInfo, PortIter, PortSubscribe, PortType, Seq,
};

use super::router::Router;
use super::{LISTENER, VIRTUAL};
use crate::devices::{lock, spawn};
use crate::engine::Port;

/// Our client's ports: the one that others connect to comes first, where `aconnect` looks.
const VIRTUAL_PORT: i32 = 0;
const OWN_PORT: i32 = 1;

pub type Source = Addr;
pub type Connection = Addr;

pub struct Ports {
    lister: Seq,
    /// The number of the client that receives.
    receiver: Option<i32>,
}

impl Ports {
    pub fn open() -> Result<Self, String> {
        Ok(Self { lister: client(LISTENER)?, receiver: None })
    }

    /// From now on, whatever arrives goes to the router.
    pub fn listen(&mut self, router: &Arc<Mutex<Router>>) -> Result<(), String> {
        let seq = client(VIRTUAL)?;
        let prepare = || {
            for name in [VIRTUAL, LISTENER] {
                let kind = PortType::MIDI_GENERIC | PortType::APPLICATION;
                seq.create_simple_port(&c_name(name), PortCap::WRITE | PortCap::SUBS_WRITE, kind)?;
            }
            // All sources share this, and the kernel drops what does not fit.
            seq.set_client_pool_input(2000)?;
            seq.client_id()
        };
        self.receiver = Some(prepare().map_err(|error| format!("no MIDI system ({error})"))?);
        let router = router.clone();
        spawn("midi", move || receive(&seq, &router));
        Ok(())
    }

    pub fn list(&self) -> Vec<(String, Source)> {
        let is_source = |port: &PortInfo| {
            port.get_capability().contains(PortCap::READ | PortCap::SUBS_READ)
                && port.get_type().intersects(PortType::MIDI_GENERIC | PortType::SYNTH | PortType::APPLICATION)
        };
        let mut found = Vec::new();
        for client in ClientIter::new(&self.lister) {
            for port in PortIter::new(&self.lister, client.get_client()).filter(is_source) {
                let [client_name, name] = [client.get_name(), port.get_name()].map(Result::unwrap_or_default);
                found.push((format!("{client_name}:{name} {}:{}", port.get_client(), port.get_port()), port.addr()));
            }
        }
        found
    }

    #[allow(clippy::trivially_copy_pass_by_ref, reason = "the same call as on other systems")]
    pub fn connect(&self, source: &Source) -> Result<Connection, String> {
        let subscription = PortSubscribe::empty().map_err(|error| error.to_string())?;
        subscription.set_sender(*source);
        subscription.set_dest(self.own_port().ok_or("nothing is listening")?);
        self.lister.subscribe_port(&subscription).map(|()| *source).map_err(|error| error.to_string())
    }

    pub fn disconnect(&self, source: Connection) {
        _ = self.own_port().map(|own| self.lister.unsubscribe_port(source, own));
    }

    fn own_port(&self) -> Option<Addr> {
        self.receiver.map(|client| Addr { client, port: OWN_PORT })
    }
}

fn c_name(name: &str) -> CString {
    CString::new(name).unwrap_or_default()
}

fn client(name: &str) -> Result<Seq, String> {
    let seq = Seq::open(None, None, false).and_then(|seq| seq.set_client_name(&c_name(name)).map(|()| seq));
    seq.map_err(|_| "no MIDI system (the ALSA sequencer, /dev/snd/seq, cannot be opened)".into())
}

/// One source, however many ways it reaches us.
struct Sender {
    port: Port,
    /// Whether it is wired to each of our two ports.
    wired: [bool; 2],
}

fn receive(seq: &Seq, router: &Mutex<Router>) {
    let Ok(decoder) = MidiEvent::new(0) else { return };
    decoder.enable_running_status(false);
    let (mut input, mut senders) = (seq.input(), HashMap::new());
    loop {
        match input.event_input() {
            Ok(mut event) => deliver(&mut event, Instant::now(), &decoder, &mut senders, &mut lock(router)),
            // Note-offs may be among what was lost.
            Err(error) if error.errno() == rustix::io::Errno::NOSPC.raw_os_error() => lock(router).let_go_of_all(),
            Err(_) => std::thread::sleep(std::time::Duration::from_millis(1)),
        }
    }
}

fn deliver(
    event: &mut Event,
    time: Instant,
    decoder: &MidiEvent,
    senders: &mut HashMap<Addr, Sender>,
    router: &mut Router,
) {
    let wiring = event.get_data::<Connect>();
    let (source, through) =
        wiring.map_or((event.get_source(), event.get_dest().port), |wire| (wire.sender, wire.dest.port));
    if !senders.contains_key(&source) {
        senders.extend(router.open().map(|port| (source, Sender { port, wired: [false; 2] })));
    }
    let Some(sender) = senders.get_mut(&source) else { return };
    if wiring.is_some() {
        sender.wired[usize::from(through == OWN_PORT)] = event.get_type() == EventType::PortSubscribed;
        if sender.wired == [false; 2] {
            router.close(sender.port);
            senders.remove(&source);
        }
    } else if through == VIRTUAL_PORT || !sender.wired[0] {
        // A parameter number with its data is the longest: four messages.
        let mut bytes = [0; 12];
        match event.get_ext() {
            Some(sysex) if event.get_type() == EventType::Sysex => router.receive(sender.port, time, sysex),
            _ => {
                let length = decoder.decode(&mut bytes, event).unwrap_or(0);
                router.receive(sender.port, time, &bytes[..length]);
            }
        }
    }
}
