//! Opens a stream on an output, in the same way on every host. Any call here may block, or never return.

use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;
use std::time::{Duration, Instant};

use anyhow::{Result, anyhow, bail, ensure};
use cpal::traits::{DeviceTrait, StreamTrait};
use cpal::{BufferSize, Device, ErrorKind, FromSample, SampleFormat, SizedSample, StreamConfig, SupportedStreamConfig};

use super::feed::Feed;
use super::host::{Host, NO_DEVICE, identify};
use super::meters::Meters;
use super::stream::{DEFAULT_BUFFER, DEFAULT_RATE, Opened, Stream};
use super::watchdog::SLOW_START;
use crate::engine::RATES;
use crate::formats::settings::AudioSettings;

/// Waits for the first callback, since an output can open and then do nothing.
///
/// The stream plays for as long as it is kept, on the thread that opened it.
pub fn open(settings: &AudioSettings, meters: &Arc<Meters>) -> Result<(cpal::Stream, Opened)> {
    let (running, opened) = start_at_any_size(settings, meters)?;
    let started = Instant::now();
    while opened.heartbeat.frames.load(Relaxed) == 0 {
        ensure!(started.elapsed() < SLOW_START, "the output \"{}\" opens but does not play", opened.stream.output.name);
        std::thread::sleep(Duration::from_millis(1));
    }
    Ok((running, opened))
}

fn start_at_any_size(settings: &AudioSettings, meters: &Arc<Meters>) -> Result<(cpal::Stream, Opened)> {
    let host = Host::choose(settings.host.as_deref(), settings.device.as_deref())?;
    let device = host.device(settings.device.as_deref())?;
    let config = choose_config(&device, settings.rate)
        .map(|config| widened(&device, config, settings.least_channels))
        .map_err(|error| match settings.device {
            Some(_) => error,
            None if error
                .downcast_ref::<cpal::Error>()
                .is_some_and(|error| error.kind() == ErrorKind::DeviceNotAvailable) =>
            {
                anyhow!(NO_DEVICE)
            }
            None => error.context("cannot use the default output"),
        })?;

    // A refused size is doubled until one is taken. The device's own, often huge, is the last resort.
    let asked = settings.buffer.unwrap_or(DEFAULT_BUFFER);
    let (first, least_buffer) = match *config.buffer_size() {
        // WASAPI gives its period as the only size. That is the least, and a longer buffer is taken too.
        cpal::SupportedBufferSize::Range { min, max } if cfg!(windows) && min == max => (asked.max(min), Some(min)),
        cpal::SupportedBufferSize::Range { min, max } => (asked.max(min).min(max), None),
        cpal::SupportedBufferSize::Unknown => (asked, None),
    };
    let sizes = (0..5).map(|doublings| BufferSize::Fixed(first << doublings)).chain([BufferSize::Default]);
    let mut failure = anyhow!("no buffer size was accepted");
    for buffer_size in sizes {
        match start(&device, StreamConfig { buffer_size, ..config.config() }, config.sample_format(), meters) {
            Ok((running, mut opened)) => {
                (opened.stream.host, opened.follows_cycle) = (host.name(), host.follows_cycle());
                opened.least_buffer = least_buffer;
                return Ok((running, opened));
            }
            Err(error) => failure = error,
        }
    }
    Err(failure.context(format!("cannot open {}", identify(&device).name)))
}

fn choose_config(device: &Device, rate: Option<u32>) -> Result<SupportedStreamConfig> {
    let default = device.default_output_config()?;
    let rate =
        rate.unwrap_or(if RATES.contains(&default.sample_rate()) { default.sample_rate() } else { DEFAULT_RATE });
    if default.sample_rate() == rate {
        return Ok(default);
    }
    let at_rate = device.supported_output_configs()?.filter(|config| config.contains_rate(rate));
    match at_rate.max_by(cpal::SupportedStreamConfigRange::cmp_default_heuristics) {
        Some(config) => Ok(config.with_sample_rate(rate)),
        None if RATES.contains(&default.sample_rate()) => Ok(default),
        None => bail!("its sample rate of {} Hz is out of range", default.sample_rate()),
    }
}

/// The same with the fewest channels that are enough, if the device has so many.
fn widened(device: &Device, config: SupportedStreamConfig, least_channels: u16) -> SupportedStreamConfig {
    if config.channels() >= least_channels {
        return config;
    }
    let (rate, all) = (config.sample_rate(), device.supported_output_configs().into_iter().flatten());
    let enough = all.filter(|wide| wide.channels() >= least_channels && wide.contains_rate(rate));
    let best = enough.max_by(|a, b| b.channels().cmp(&a.channels()).then(a.cmp_default_heuristics(b)));
    best.map_or(config, |wide| wide.with_sample_rate(rate))
}

fn start(
    device: &Device,
    config: StreamConfig,
    format: SampleFormat,
    meters: &Arc<Meters>,
) -> Result<(cpal::Stream, Opened)> {
    let start = match format {
        SampleFormat::F32 => start_as::<f32>,
        SampleFormat::F64 => start_as::<f64>,
        SampleFormat::I8 => start_as::<i8>,
        SampleFormat::I16 => start_as::<i16>,
        SampleFormat::I24 => start_as::<cpal::I24>,
        SampleFormat::I32 => start_as::<i32>,
        SampleFormat::I64 => start_as::<i64>,
        SampleFormat::U8 => start_as::<u8>,
        SampleFormat::U16 => start_as::<u16>,
        SampleFormat::U24 => start_as::<cpal::U24>,
        SampleFormat::U32 => start_as::<u32>,
        SampleFormat::U64 => start_as::<u64>,
        other => bail!("its sample format, {other}, is not PCM"),
    };
    start(device, config, meters)
}

fn start_as<T: SizedSample + FromSample<f32>>(
    device: &Device,
    config: StreamConfig,
    meters: &Arc<Meters>,
) -> Result<(cpal::Stream, Opened)> {
    let (mut feed, handover) = Feed::new(config.sample_rate, config.channels, meters);
    let (heartbeat, error_vitals, meters) = (feed.heartbeat().clone(), feed.heartbeat().clone(), meters.clone());
    let on_data = move |out: &mut [T], info: &cpal::OutputCallbackInfo| {
        feed.fill(out, info.timestamp().playback.saturating_duration_since(info.timestamp().callback));
    };
    let on_error = move |error: cpal::Error| match error.kind() {
        ErrorKind::Xrun => meters.count_dropout(),
        ErrorKind::DeviceNotAvailable | ErrorKind::StreamInvalidated => error_vitals.lost.store(true, Relaxed),
        // Core Audio and PipeWire move the stream by themselves, but with the old output's rate or channels.
        ErrorKind::DeviceChanged => error_vitals.moved.store(true, Relaxed),
        // ALSA's PulseAudio plug-in fails after each dropout until an ordinary thread has had its
        // turn, and cpal retries without pause. At real-time priority that turn would never come.
        _ => error_vitals.priority.lower(),
    };
    let running = device.build_output_stream(config, on_data, on_error, None)?;
    running.play()?;
    let asked = if let BufferSize::Fixed(frames) = config.buffer_size { frames } else { 0 };
    let stream = Stream {
        host: String::new(),
        output: identify(device),
        rate: config.sample_rate,
        channels: config.channels,
        format: T::FORMAT.to_string(),
        // WASAPI answers with its period, however long the buffer is.
        buffer: running.buffer_size().map_or(asked, |size| if cfg!(windows) { size.max(asked) } else { size }),
        real_time: !cfg!(target_os = "linux"),
    };
    Ok((running, Opened { stream, handover, heartbeat, least_buffer: None, follows_cycle: false }))
}
