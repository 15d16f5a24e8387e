//! PipeWire as a host of cpal: the only route on which keywave runs inside the graph's cycle.
//!
//! cpal's own PipeWire host links the library, so a build with it would not start without it.

#![allow(unsafe_code, reason = "the library has only a C interface")]

mod device;
mod format;
mod graph;
mod library;
mod playback;
mod server;

use std::sync::Arc;

use anyhow::{Context, Result, ensure};
use cpal::traits::HostTrait;
pub use device::DEFAULT_IDS;
use device::Device;
use server::Server;

/// Fails unless a server answers that has something to play on. One that only shares screens has nothing.
pub fn host() -> Result<cpal::Host> {
    library::functions().context("it needs libpipewire 0.3.50 or later")?;
    let server = Server::connect().context("no server answers")?;
    ensure!(server.graph().sinks().next().is_some(), "it has no output");
    Ok(cpal::platform::CustomHost::from_host(Host(Arc::new(server))).into())
}

struct Host(Arc<Server>);

impl HostTrait for Host {
    type Device = Device;
    type Devices = std::vec::IntoIter<Device>;

    fn is_available() -> bool {
        library::functions().is_some()
    }

    fn devices(&self) -> Result<Self::Devices, cpal::Error> {
        Ok(Vec::from_iter(self.0.graph().sinks().map(|sink| Device::new(&self.0, Some(sink.clone())))).into_iter())
    }

    fn default_input_device(&self) -> Option<Device> {
        None
    }

    fn default_output_device(&self) -> Option<Device> {
        Some(Device::new(&self.0, None))
    }
}
