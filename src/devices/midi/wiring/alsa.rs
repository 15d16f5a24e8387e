//! Asks the ALSA sequencer how the ports that midir made are wired.

use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use alsa::Direction;
use alsa::seq::{Addr, ClientIter, Event, EventType, PortIter, PortSubscribeIter, QuerySubsType, Seq};

use super::{MARKER, Wire};
use crate::devices::midi::ports::{VIRTUAL, plain_name};

pub struct Wiring {
    /// `None` where there is no sequencer, and so no ports either.
    seq: Option<Seq>,
    /// Every port by its name, as of the last look.
    ports: Vec<(String, Addr)>,
    virtual_port: Option<Addr>,
}

impl Wiring {
    pub fn open() -> Self {
        if log::set_logger(&OVERRUN).is_ok() {
            log::set_max_level(log::LevelFilter::Error);
        }
        let seq = Seq::open(None, Some(Direction::Playback), true).ok();
        seq.iter().for_each(|seq| _ = seq.set_client_name(c"wiring of keywave"));
        Self { seq, ports: Vec::new(), virtual_port: None }
    }

    pub fn look(&mut self) {
        let Some(seq) = &self.seq else { return };
        let ports = ClientIter::new(seq).flat_map(|client| PortIter::new(seq, client.get_client()));
        self.ports = ports.map(|port| (port.get_name().unwrap_or_default().to_owned(), port.addr())).collect();
    }

    /// False once a port of ours has been cut off, or its device has been replugged under the same number.
    pub fn is_connected(&self, own_name: &str) -> bool {
        let Some((seq, own)) = self.seq.as_ref().zip(self.find(own_name)) else { return true };
        [QuerySubsType::READ, QuerySubsType::WRITE]
            .into_iter()
            .any(|way| PortSubscribeIter::new(seq, own, way).count() > 0)
    }

    /// Another keywave has a virtual port of the same name, so ours is known by being new.
    pub fn note_virtual_port<T>(&mut self, create: impl FnOnce() -> T) -> T {
        self.look();
        let (before, created) = (std::mem::take(&mut self.ports), create());
        self.look();
        self.virtual_port =
            self.ports.iter().find(|port| port.0 == VIRTUAL && !before.contains(port)).map(|(_, address)| *address);
        created
    }

    pub fn wires_to_virtual_port(&self) -> Vec<Wire> {
        let Some((seq, own)) = self.seq.as_ref().zip(self.virtual_port) else { return Vec::new() };
        let wire = |source: Addr| {
            let (client, port) = (seq.get_any_client_info(source.client).ok()?, seq.get_any_port_info(source).ok()?);
            let name = plain_name(&format!("{}:{}", client.get_name().ok()?, port.get_name().ok()?));
            Some(Wire { id: format!("{}:{}", source.client, source.port), name })
        };
        PortSubscribeIter::new(seq, own, QuerySubsType::WRITE).filter_map(|found| wire(found.get_sender())).collect()
    }

    /// Sends `MARKER` to these inputs of ours and to the virtual port.
    pub fn send_marker<'a>(&self, own_names: impl Iterator<Item = &'a str>) {
        let Some(seq) = &self.seq else { return };
        for own in own_names.filter_map(|name| self.find(name)).chain(self.virtual_port) {
            let mut event = Event::new_ext(EventType::Sysex, MARKER);
            event.set_dest(own);
            event.set_direct();
            _ = seq.event_output_direct(&mut event);
        }
    }

    /// Whether the kernel has dropped messages since the last call, because they were not read in time.
    #[allow(clippy::unused_self, reason = "the same call as on other systems")]
    pub fn take_overrun(&self) -> bool {
        OVERRUN.0.swap(false, Relaxed)
    }

    fn find(&self, own_name: &str) -> Option<Addr> {
        self.ports.iter().find(|(name, _)| name == own_name).map(|(_, address)| *address)
    }
}

/// midir tells of an overrun only in its log.
struct OverrunFlag(AtomicBool);

static OVERRUN: OverrunFlag = OverrunFlag(AtomicBool::new(false));

impl log::Log for OverrunFlag {
    fn enabled(&self, metadata: &log::Metadata) -> bool {
        metadata.target().starts_with("midir")
    }

    fn log(&self, record: &log::Record) {
        if self.enabled(record.metadata()) && record.args().to_string().contains("overrun") {
            self.0.store(true, Relaxed);
        }
    }

    fn flush(&self) {}
}
