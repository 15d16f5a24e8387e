//! Every host but PipeWire: ALSA, JACK, Core Audio and WASAPI, through cpal.

use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;

use anyhow::{Context, Result, anyhow, bail};
use cpal::traits::{DeviceTrait, HostTrait, StreamTrait};
use cpal::{
    BufferSize, Device, ErrorKind, FromSample, Host, SampleFormat, SizedSample, StreamConfig, SupportedStreamConfig,
};

use super::feed::Feed;
use super::meters::Meters;
use super::stream::{DEFAULT_BUFFER, DEFAULT_RATE, Opened, Output, Stream, StreamHandle, choose};
use crate::engine::RATES;
use crate::formats::settings::AudioSettings;
use crate::text::{excerpt, printable};

const NO_DEVICE: &str = "no sound card or sound server was found";

pub fn hosts() -> Vec<String> {
    cpal::available_hosts().iter().map(|host| host.name().to_lowercase()).collect()
}

fn host_id(name: &str) -> Result<cpal::HostId> {
    cpal::ALL_HOSTS.iter().copied().find(|host| host.name().eq_ignore_ascii_case(name)).ok_or_else(|| {
        let built: Vec<_> = cpal::ALL_HOSTS.iter().map(|host| host.name().to_lowercase()).collect();
        anyhow!(
            "no audio host \"{}\" in this build, which has {}{}; jack is a cargo feature",
            excerpt(name),
            if cfg!(target_os = "linux") { "pipewire, " } else { "" },
            built.join(", ")
        )
    })
}

fn host(name: Option<&str>) -> Result<Host> {
    let Some(id) = name.map(host_id).transpose()? else { return Ok(cpal::default_host()) };
    cpal::host_from_id(id).with_context(|| format!("the {} host is not available", id.name()))
}

fn identify(device: &Device) -> Output {
    let id = device.id().map(|id| id.id().to_owned()).unwrap_or_default();
    let name = device.description().map_or_else(|_| id.clone(), |description| description.name().to_owned());
    Output { id, name: printable(&name) }
}

pub fn outputs(host_name: Option<&str>) -> Result<Vec<Output>> {
    // ALSA lists these beside its outputs: converters, and a sink that swallows sound at any speed.
    const PLUMBING: [&str; 7] = ["null", "lavrate", "samplerate", "speexrate", "speex", "upmix", "vdownmix"];
    Ok(host(host_name)?
        .output_devices()?
        .map(|device| identify(&device))
        .filter(|output| !PLUMBING.contains(&output.id.as_str()))
        .collect())
}

/// By id, or else by any part of its name or id.
fn find(host: &Host, wanted: &str) -> Result<Device> {
    let devices: Vec<_> = host.output_devices()?.collect();
    let listed = choose(&devices.iter().map(identify).collect::<Vec<_>>(), wanted).map(|index| devices[index].clone());
    // ALSA also takes names that it does not list, such as hw:1.
    listed.or_else(|error| host.device_by_id(&cpal::DeviceId::new(host.id(), wanted)).ok_or(error))
}

/// Fails if this build lacks the host, or the host lacks the device.
pub fn check(host_name: Option<&str>, device: Option<&str>) -> Result<()> {
    host_name.map(host_id).transpose()?;
    device.map_or(Ok(()), |device| find(&host(host_name)?, device).map(drop))
}

pub fn open(settings: &AudioSettings, meters: &Arc<Meters>) -> Result<(StreamHandle, Opened)> {
    let host = host(settings.host.as_deref())?;
    let device = match &settings.device {
        Some(wanted) => find(&host, wanted)?,
        None => host.default_output_device().context(NO_DEVICE)?,
    };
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
                (opened.stream.host, opened.least_buffer) = (host.id().name().to_lowercase(), least_buffer);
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
) -> Result<(StreamHandle, Opened)> {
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
) -> Result<(StreamHandle, Opened)> {
    let (mut feed, engine) = Feed::new(config.sample_rate, config.channels, meters);
    let (heartbeat, error_vitals, meters) = (feed.heartbeat().clone(), feed.heartbeat().clone(), meters.clone());
    let on_data = move |out: &mut [T], info: &cpal::OutputCallbackInfo| {
        feed.fill(out, info.timestamp().playback.saturating_duration_since(info.timestamp().callback));
    };
    let on_error = move |error: cpal::Error| match error.kind() {
        ErrorKind::Xrun => meters.count_dropout(),
        ErrorKind::DeviceNotAvailable | ErrorKind::StreamInvalidated => error_vitals.lost.store(true, Relaxed),
        // Core Audio moves the stream by itself, but at the old output's rate and under its name.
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
    Ok((Box::new(running), Opened { stream, engine, heartbeat, least_buffer: None, follows_cycle: false }))
}
