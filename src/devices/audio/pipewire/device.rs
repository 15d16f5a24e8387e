//! A sink, or whichever is the default, as a device of cpal.

use std::fmt;
use std::hash::{Hash, Hasher};
use std::sync::Arc;
use std::time::Duration;

use cpal::traits::DeviceTrait;
use cpal::{
    BufferSize, Data, DeviceDescription, DeviceDescriptionBuilder, DeviceId, Error, ErrorKind, HostId,
    InputCallbackInfo, OutputCallbackInfo, SampleFormat, StreamConfig, SupportedBufferSize, SupportedStreamConfig,
    SupportedStreamConfigRange,
};

use super::graph::Sink;
use super::playback::{Playback, Request};
use super::server::Server;
use crate::devices::audio::stream::{DEFAULT_BUFFER, DEFAULT_RATE};
use crate::engine::RATES;

/// Stored settings may call the default output by these.
pub const DEFAULT_IDS: [&str; 2] = ["output_default", "sink_default"];

#[derive(Clone)]
pub struct Device {
    server: Arc<Server>,
    /// `None` follows the desktop's default.
    sink: Option<Sink>,
}

impl Device {
    pub fn new(server: &Arc<Server>, sink: Option<Sink>) -> Self {
        Self { server: server.clone(), sink }
    }

    fn name(&self) -> &str {
        self.sink.as_ref().map_or(DEFAULT_IDS[0], |sink| &sink.name)
    }

    fn channels(&self) -> u16 {
        self.server.graph().layout(self.sink.as_ref()).len() as u16
    }
}

impl DeviceTrait for Device {
    type Stream = Playback;
    type SupportedInputConfigs = std::iter::Empty<SupportedStreamConfigRange>;
    type SupportedOutputConfigs = std::vec::IntoIter<SupportedStreamConfigRange>;

    fn description(&self) -> Result<DeviceDescription, Error> {
        Ok(DeviceDescriptionBuilder::new(self.to_string()).build())
    }

    fn id(&self) -> Result<DeviceId, Error> {
        Ok(DeviceId::new(HostId::Custom, self.name()))
    }

    fn supported_input_configs(&self) -> Result<Self::SupportedInputConfigs, Error> {
        Ok(std::iter::empty())
    }

    /// The server converts any rate, and a stream may use just the first channels of a sink.
    fn supported_output_configs(&self) -> Result<Self::SupportedOutputConfigs, Error> {
        let (lowest, highest) = RATES.into_inner();
        let config = |channels| {
            SupportedStreamConfigRange::new(channels, lowest, highest, SupportedBufferSize::Unknown, SampleFormat::F32)
        };
        Ok(Vec::from_iter((1..=self.channels()).map(config)).into_iter())
    }

    fn default_input_config(&self) -> Result<SupportedStreamConfig, Error> {
        Err(Error::new(ErrorKind::UnsupportedOperation))
    }

    fn default_output_config(&self) -> Result<SupportedStreamConfig, Error> {
        let rate = self.server.graph().rate.unwrap_or(DEFAULT_RATE);
        Ok(SupportedStreamConfig::new(self.channels().min(2), rate, SupportedBufferSize::Unknown, SampleFormat::F32))
    }

    fn build_input_stream_raw<D, E>(
        &self,
        _: StreamConfig,
        _: SampleFormat,
        _: D,
        _: E,
        _: Option<Duration>,
    ) -> Result<Playback, Error>
    where
        D: FnMut(&Data, &InputCallbackInfo) + Send + 'static,
        E: FnMut(Error) + Send + 'static,
    {
        Err(Error::new(ErrorKind::UnsupportedOperation))
    }

    fn build_output_stream_raw<D, E>(
        &self,
        config: StreamConfig,
        format: SampleFormat,
        on_data: D,
        on_error: E,
        _timeout: Option<Duration>,
    ) -> Result<Playback, Error>
    where
        D: FnMut(&mut Data, &OutputCallbackInfo) + Send + 'static,
        E: FnMut(Error) + Send + 'static,
    {
        let layout = self.server.graph().layout(self.sink.as_ref());
        let channels = usize::from(config.channels);
        if format != SampleFormat::F32 || !(1..=layout.len()).contains(&channels) {
            return Err(Error::new(ErrorKind::UnsupportedConfig));
        }
        let buffer = if let BufferSize::Fixed(frames) = config.buffer_size { frames } else { DEFAULT_BUFFER };
        let request = Request { sink: self.sink.clone(), layout, channels, rate: config.sample_rate, buffer };
        Playback::start(&self.server, request, Box::new(on_data), Box::new(on_error))
    }
}

impl fmt::Display for Device {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str(self.sink.as_ref().map_or("PipeWire's default output", |sink| &sink.description))
    }
}

impl fmt::Debug for Device {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str(self.name())
    }
}

impl PartialEq for Device {
    fn eq(&self, other: &Self) -> bool {
        self.name() == other.name()
    }
}

impl Eq for Device {}

impl Hash for Device {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.name().hash(state);
    }
}
