//! MIDI ports on macOS and Windows.

use std::sync::atomic::{AtomicBool, Ordering::SeqCst};
use std::sync::{Arc, Mutex};
use std::time::Instant;

use midir::{Ignore, MidiInput, MidiInputConnection, MidiOutput, MidiOutputConnection};

use super::LISTENER;
use super::router::Router;
use crate::devices::lock;
use crate::engine::Port;

pub type Source = midir::MidiInputPort;

pub struct Connection {
    port: Port,
    /// Keeps a callback that is in flight from reaching the port's next owner.
    closed: Arc<AtomicBool>,
    _open: MidiInputConnection<()>,
}

pub struct Ports {
    lister: MidiInput,
    router: Option<Arc<Mutex<Router>>>,
    #[cfg(unix)]
    virtual_port: Option<MidiInputConnection<()>>,
}

impl Ports {
    pub fn open() -> Result<Self, String> {
        Ok(Self {
            lister: client(LISTENER)?,
            router: None,
            #[cfg(unix)]
            virtual_port: None,
        })
    }

    /// From now on, whatever arrives goes to the router.
    #[allow(clippy::unnecessary_wraps, reason = "the same call as on Linux")]
    pub fn listen(&mut self, router: &Arc<Mutex<Router>>) -> Result<(), String> {
        #[cfg(unix)]
        {
            use midir::os::unix::VirtualInput;
            self.virtual_port =
                client(super::VIRTUAL).ok().zip(lock(router).open(super::VIRTUAL)).and_then(|(client, port)| {
                    client.create_virtual(super::VIRTUAL, receiver(router, port, Arc::default()), ()).ok()
                });
        }
        self.router = Some(router.clone());
        Ok(())
    }

    pub fn list(&self) -> Vec<(String, Source)> {
        let named = |source: Source| Some((self.lister.port_name(&source).ok()?, source));
        self.lister.ports().into_iter().filter_map(named).collect()
    }

    pub fn connect(&self, source: &Source) -> Result<Connection, String> {
        let (router, client) = (self.router.as_ref().ok_or("nothing is listening")?, client(LISTENER)?);
        let name = super::plain_name(&self.lister.port_name(source).unwrap_or_default());
        let port = lock(router).open(&name).ok_or("too many inputs are connected")?;
        let closed = Arc::new(AtomicBool::new(false));
        let open = client.connect(source, "input", receiver(router, port, closed.clone()), ());
        open.map(|open| Connection { port, closed, _open: open }).map_err(|error| {
            lock(router).close(port);
            error.to_string()
        })
    }

    /// The connection is only dropped: on macOS, midir's `close` makes a callback in flight panic.
    #[allow(clippy::needless_pass_by_value, reason = "dropping it is the point")]
    pub fn disconnect(&self, connection: Connection) {
        connection.closed.store(true, SeqCst);
        if let Some(router) = &self.router {
            lock(router).close(connection.port);
        }
    }
}

/// A way to send to one port.
pub struct Outlet {
    lister: MidiOutput,
    connection: Option<MidiOutputConnection>,
}

impl Outlet {
    pub fn open() -> Result<Self, String> {
        Ok(Self { lister: MidiOutput::new(LISTENER).map_err(|_| "no MIDI system")?, connection: None })
    }

    pub fn list(&self) -> Vec<String> {
        self.lister.ports().iter().filter_map(|port| self.lister.port_name(port).ok()).collect()
    }

    /// To a port by its name in the list, or to none. Returns whether it is connected.
    pub fn connect(&mut self, name: Option<&str>) -> bool {
        self.connection = None;
        let port = self
            .lister
            .ports()
            .into_iter()
            .find(|port| name.is_some() && self.lister.port_name(port).ok().as_deref() == name);
        self.connection = port.and_then(|port| MidiOutput::new(LISTENER).ok()?.connect(&port, "output").ok());
        self.connection.is_some()
    }

    /// A message that cannot be sent is dropped; the next look at the ports finds out why.
    pub fn send(&mut self, message: &[u8]) {
        _ = self.connection.as_mut().map(|connection| connection.send(message));
    }
}

fn client(name: &str) -> Result<MidiInput, String> {
    let mut client = MidiInput::new(name).map_err(|_| "no MIDI system")?;
    client.ignore(Ignore::None);
    Ok(client)
}

fn receiver(
    router: &Arc<Mutex<Router>>,
    port: Port,
    closed: Arc<AtomicBool>,
) -> impl FnMut(u64, &[u8], &mut ()) + Send + use<> {
    let router = router.clone();
    move |_, bytes, ()| {
        let (arrived, mut router) = (Instant::now(), lock(&router));
        if !closed.load(SeqCst) {
            router.receive(port, arrived, bytes);
        }
    }
}
