//! PipeWire, through its own library: the only route on which keywave runs inside the graph's cycle.
//!
//! cpal's PipeWire host links that library, so a build with it would not start without it.

#![allow(unsafe_code, reason = "the library has only a C interface")]

mod library;
mod playback;
mod server;

use std::sync::Arc;

use anyhow::{Context, Result};
use playback::Playback;
use server::Server;

use super::feed::Feed;
use super::meters::Meters;
use super::stream::{DEFAULT_BUFFER, DEFAULT_RATE, Opened, Output, Stream, StreamHandle, choose};
use crate::engine::RATES;
use crate::formats::settings::AudioSettings;

pub const NAME: &str = "pipewire";
/// Stored settings may call the default output by these.
const DEFAULT_IDS: [&str; 2] = ["output_default", "sink_default"];

/// A server with something to play on. One that only shares screens has nothing.
pub struct Host(Server);

impl Host {
    pub fn connect() -> Result<Self> {
        library::functions().context("the pipewire host is not available: it needs libpipewire 0.3.50 or later")?;
        let server = Server::connect().context("the pipewire host is not available: no server answers")?;
        anyhow::ensure!(!server.sinks.is_empty(), "the pipewire host is not available: it has no output");
        Ok(Self(server))
    }

    pub fn outputs(&self) -> Vec<Output> {
        self.0.sinks.clone()
    }

    /// `None` is the default output.
    pub fn find(&self, wanted: Option<&str>) -> Result<Option<Output>> {
        let wanted = wanted.filter(|wanted| !DEFAULT_IDS.contains(wanted));
        wanted.map(|wanted| choose(&self.0.sinks, wanted).map(|index| self.0.sinks[index].clone())).transpose()
    }

    pub fn open(self, settings: &AudioSettings, meters: &Arc<Meters>) -> Result<(StreamHandle, Opened)> {
        let sink = self.find(settings.device.as_deref())?;
        let rate = settings.rate.or(self.0.rate).filter(|rate| RATES.contains(rate)).unwrap_or(DEFAULT_RATE);
        let (buffer, default) = (settings.buffer.unwrap_or(DEFAULT_BUFFER), || Output {
            id: DEFAULT_IDS[0].into(),
            name: "PipeWire's default output".into(),
        });
        let (feed, engine) = Feed::new(rate, 2, meters);
        let (output, heartbeat) = (sink.clone().unwrap_or_else(default), feed.heartbeat().clone());
        let playback = Playback::start(self.0, sink.as_ref().map(|sink| sink.id.as_str()), buffer, feed)?;
        let stream =
            Stream { host: NAME.into(), output, rate, channels: 2, format: "f32".into(), buffer, real_time: false };
        Ok((Box::new(playback), Opened { stream, engine, heartbeat, least_buffer: None, follows_cycle: true }))
    }
}
