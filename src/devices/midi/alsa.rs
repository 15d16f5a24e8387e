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
const SENDER: &str = "output of keywave";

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
        list(&self.lister, PortCap::READ | PortCap::SUBS_READ)
    }

    #[allow(clippy::trivially_copy_pass_by_ref, reason = "the same call as on other systems")]
    pub fn connect(&self, source: &Source) -> Result<Connection, String> {
        let own = self.own_port().ok_or("nothing is listening")?;
        subscribe(&self.lister, *source, own).map(|()| *source).map_err(|error| error.to_string())
    }

    pub fn disconnect(&self, source: Connection) {
        _ = self.own_port().map(|own| self.lister.unsubscribe_port(source, own));
    }

    fn own_port(&self) -> Option<Addr> {
        self.receiver.map(|client| Addr { client, port: OWN_PORT })
    }
}

/// A way to send to one port.
pub struct Outlet {
    seq: Seq,
    own_port: i32,
    destination: Option<Addr>,
}

impl Outlet {
    pub fn open() -> Result<Self, String> {
        let (seq, kind) = (client(SENDER)?, PortType::MIDI_GENERIC | PortType::APPLICATION);
        // It takes no subscriptions, so nobody lists it as an input.
        let own_port =
            seq.create_simple_port(&c_name(SENDER), PortCap::READ, kind).map_err(|error| error.to_string())?;
        Ok(Self { seq, own_port, destination: None })
    }

    pub fn list(&self) -> Vec<String> {
        list(&self.seq, PortCap::WRITE | PortCap::SUBS_WRITE).into_iter().map(|(name, _)| name).collect()
    }

    /// To a port by its name in the list, or to none. Returns whether it is connected.
    pub fn connect(&mut self, name: Option<&str>) -> bool {
        let Ok(own) = self.seq.client_id().map(|client| Addr { client, port: self.own_port }) else { return false };
        self.destination.take().into_iter().for_each(|old| _ = self.seq.unsubscribe_port(own, old));
        let found = list(&self.seq, PortCap::WRITE | PortCap::SUBS_WRITE)
            .into_iter()
            .find(|(other, _)| Some(other.as_str()) == name);
        self.destination = found.map(|(_, port)| port).filter(|&port| subscribe(&self.seq, own, port).is_ok());
        self.destination.is_some()
    }

    /// A message that cannot be sent is dropped; the next look at the ports finds out why.
    pub fn send(&mut self, message: &[u8]) {
        if let Ok(mut encoder) = MidiEvent::new(3)
            && let Ok((_, Some(mut event))) = encoder.encode(message)
        {
            event.set_source(self.own_port);
            event.set_subs();
            event.set_direct();
            _ = self.seq.event_output_direct(&mut event);
        }
    }
}

fn list(seq: &Seq, needed: PortCap) -> Vec<(String, Addr)> {
    let is_wanted = |port: &PortInfo| {
        port.get_capability().contains(needed)
            && port.get_type().intersects(PortType::MIDI_GENERIC | PortType::SYNTH | PortType::APPLICATION)
    };
    let ports = ClientIter::new(seq).flat_map(|client| PortIter::new(seq, client.get_client()).filter(is_wanted));
    ports.map(|port| (full_name(seq, port.addr()), port.addr())).collect()
}

fn full_name(seq: &Seq, address: Addr) -> String {
    let client = seq.get_any_client_info(address.client).and_then(|info| info.get_name().map(String::from));
    let port = seq.get_any_port_info(address).and_then(|info| info.get_name().map(String::from));
    format!("{}:{} {}:{}", client.unwrap_or_default(), port.unwrap_or_default(), address.client, address.port)
}

fn subscribe(seq: &Seq, from: Addr, to: Addr) -> alsa::Result<()> {
    let subscription = PortSubscribe::empty()?;
    subscription.set_sender(from);
    subscription.set_dest(to);
    seq.subscribe_port(&subscription)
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
            Ok(mut event) => deliver(seq, &mut event, Instant::now(), &decoder, &mut senders, &mut lock(router)),
            // Note-offs may be among what was lost.
            Err(error) if error.errno() == rustix::io::Errno::NOSPC.raw_os_error() => lock(router).let_go_of_all(),
            Err(_) => std::thread::sleep(std::time::Duration::from_millis(1)),
        }
    }
}

fn deliver(
    seq: &Seq,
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
        senders.extend(
            router
                .open(&super::plain_name(&full_name(seq, source)))
                .map(|port| (source, Sender { port, wired: [false; 2] })),
        );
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
