//! MIDI ports, through midir on every system.

use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering::SeqCst};
use std::sync::{Arc, Mutex};
use std::time::Instant;

use midir::{Ignore, MidiInput, MidiInputConnection, MidiInputPort, MidiOutput, MidiOutputConnection};

use super::router::Router;
use super::wiring::{MARKER, NO_SYSTEM};
use crate::devices::lock;
use crate::engine::Port;
use crate::panics::contain;
use crate::text::printable;

/// The virtual port and its client. No other client may share the name, since tools find it by that.
pub const VIRTUAL: &str = "keywave";
pub const INPUT_CLIENT: &str = "inputs of keywave";
const OUTPUT_CLIENT: &str = "output of keywave";

/// A port of another program or a device.
#[derive(Clone, PartialEq)]
pub struct Listed<P> {
    pub name: String,
    pub port: P,
}

pub fn input_client(name: &str) -> Result<MidiInput, String> {
    let mut client = MidiInput::new(name).map_err(|_| NO_SYSTEM)?;
    client.ignore(Ignore::None);
    Ok(client)
}

pub fn output_client() -> Result<MidiOutput, String> {
    Ok(MidiOutput::new(OUTPUT_CLIENT).map_err(|_| NO_SYSTEM)?)
}

/// The ports that a client can connect to, without keywave's own.
pub fn list<Client: midir::MidiIO>(client: &Client) -> Vec<Listed<Client::Port>> {
    let listed = |port| {
        let name = client.port_name(&port).ok()?;
        let is_own = plain_name(&name) == VIRTUAL || name.starts_with(INPUT_CLIENT) || name.starts_with(OUTPUT_CLIENT);
        (!is_own).then(|| Listed { name: plain_name(&name), port })
    };
    client.ports().into_iter().filter_map(listed).collect()
}

/// ALSA says `Client:Client MIDI 1 20:0`. The numbers change from one plugging to the next.
pub fn plain_name(name: &str) -> String {
    let is_address = |word: &str| {
        word.split_once(':').is_some_and(|(client, port)| client.parse::<u8>().is_ok() && port.parse::<u8>().is_ok())
    };
    let name = name.rsplit_once(' ').filter(|(_, last)| is_address(last)).map_or(name, |(name, _)| name);
    printable(name.split_once(':').filter(|(client, port)| port.starts_with(client)).map_or(name, |(_, port)| port))
}

/// No other port on the system has this name, so that `Wiring` can find the port by it.
fn unique_name(stem: &str) -> String {
    static SERIAL: AtomicUsize = AtomicUsize::new(0);
    format!("{stem} {}.{}", std::process::id(), SERIAL.fetch_add(1, SeqCst))
}

/// Passes what arrives to the router. Dropping it ends that input's notes and pedals.
pub struct InputConnection {
    pub port: Port,
    /// The name of our end.
    pub own_name: String,
    router: Arc<Mutex<Router>>,
    /// Keeps a callback that is in flight from reaching the port's next owner.
    closed: Arc<AtomicBool>,
    /// It is only ever dropped: on macOS, midir's `close` makes a callback in flight panic.
    connection: Option<MidiInputConnection<()>>,
}

impl InputConnection {
    pub fn to(source: &Listed<MidiInputPort>, router: &Arc<Mutex<Router>>) -> Result<Self, String> {
        let (client, mut input) = (input_client(INPUT_CLIENT)?, Self::new(&source.name, unique_name("input"), router)?);
        // midir panics when ALSA has none of its 32 queues left.
        let connected = contain(|| client.connect(&source.port, &input.own_name, input.callback(), ()));
        input.connection = Some(connected.ok_or("too many inputs are open")?.map_err(|error| error.to_string())?);
        Ok(input)
    }

    /// The port that other programs can play into. Windows has no such thing.
    pub fn to_virtual_port(router: &Arc<Mutex<Router>>) -> Option<Self> {
        #[cfg(unix)]
        {
            use midir::os::unix::VirtualInput;
            let (client, mut input) = (input_client(VIRTUAL).ok()?, Self::new(VIRTUAL, VIRTUAL.into(), router).ok()?);
            input.connection = Some(contain(|| client.create_virtual(VIRTUAL, input.callback(), ()))?.ok()?);
            Some(input)
        }
        #[cfg(not(unix))]
        {
            _ = router;
            None
        }
    }

    fn new(device: &str, own_name: String, router: &Arc<Mutex<Router>>) -> Result<Self, String> {
        let port = lock(router).open(device).ok_or("too many inputs are connected")?;
        Ok(Self { port, own_name, router: router.clone(), closed: Arc::default(), connection: None })
    }

    fn callback(&self) -> impl FnMut(u64, &[u8], &mut ()) + Send + use<> {
        let (router, port, closed) = (self.router.clone(), self.port, self.closed.clone());
        move |_, bytes, ()| {
            let (arrived, bytes) = (Instant::now(), bytes.strip_suffix(MARKER).unwrap_or(bytes));
            if bytes.is_empty() {
                return;
            }
            // A note-off may have been among what a bug dropped.
            if contain(|| Router::receive_while(&router, || !closed.load(SeqCst), port, arrived, bytes)).is_none() {
                contain(|| lock(&router).let_go_of(port));
            }
        }
    }
}

impl Drop for InputConnection {
    fn drop(&mut self) {
        self.closed.store(true, SeqCst);
        lock(&self.router).close(self.port);
    }
}

pub struct OutputConnection {
    pub destination: Listed<midir::MidiOutputPort>,
    /// The name of our end.
    pub own_name: String,
    connection: MidiOutputConnection,
}

impl OutputConnection {
    pub fn to(destination: Listed<midir::MidiOutputPort>) -> Option<Self> {
        let own_name = unique_name("output");
        let connection = output_client().ok()?.connect(&destination.port, &own_name).ok()?;
        Some(Self { destination, own_name, connection })
    }

    /// A message that cannot be sent is dropped; the next look at the ports finds out why.
    pub fn send(&mut self, message: &[u8]) {
        _ = self.connection.send(message);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_port_keeps_its_name_whatever_number_it_gets() {
        assert_eq!(plain_name("KeyStep:KeyStep MIDI 1 24:0"), "KeyStep MIDI 1");
        assert_eq!(plain_name("Sequencer:out 130:2"), "Sequencer:out");
        assert_eq!(plain_name("IAC Driver Bus 1"), "IAC Driver Bus 1");
        assert_eq!(plain_name("keywave:keywave 129:0"), VIRTUAL);
    }
}
