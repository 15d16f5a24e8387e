//! Chooses a host and opens an output on it. Any call here may block, or never return.

use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;
use std::time::{Duration, Instant};

use anyhow::{Result, ensure};

use super::cpal_host;
use super::meters::Meters;
#[cfg(target_os = "linux")]
use super::pipewire;
use super::stream::{Opened, Output, StreamHandle};
use super::watchdog::SLOW_START;
use crate::formats::settings::AudioSettings;

/// The default comes first.
pub fn hosts() -> Vec<String> {
    let hosts = cpal_host::hosts().into_iter();
    #[cfg(target_os = "linux")]
    let hosts = pipewire::Host::connect().ok().map(|_| pipewire::NAME.to_owned()).into_iter().chain(hosts);
    hosts.collect()
}

/// PipeWire if it is asked for, or if no host is and it has the output. Names such as `hw:1` stay ALSA's.
#[cfg(target_os = "linux")]
fn pipewire(host: Option<&str>, device: Option<&str>) -> Option<Result<pipewire::Host>> {
    match host {
        Some(name) => name.eq_ignore_ascii_case(pipewire::NAME).then(pipewire::Host::connect),
        None => pipewire::Host::connect().ok().filter(|host| host.find(device).is_ok()).map(Ok),
    }
}

pub fn outputs(host: Option<&str>) -> Result<Vec<Output>> {
    #[cfg(target_os = "linux")]
    if let Some(host) = pipewire(host, None) {
        return Ok(host?.outputs());
    }
    cpal_host::outputs(host)
}

/// Fails if this build lacks the host, or the host lacks the device. A server may come later.
pub fn check(host: Option<&str>, device: Option<&str>) -> Result<()> {
    #[cfg(target_os = "linux")]
    if let Some(host) = pipewire(host, device) {
        return if device.is_some() { host?.find(device).map(drop) } else { Ok(()) };
    }
    cpal_host::check(host, device)
}

/// Waits for the first callback, since an output can open and then do nothing.
pub fn open(settings: &AudioSettings, meters: &Arc<Meters>) -> Result<(StreamHandle, Opened)> {
    #[cfg(target_os = "linux")]
    let native =
        pipewire(settings.host.as_deref(), settings.device.as_deref()).map(|host| host?.open(settings, meters));
    #[cfg(not(target_os = "linux"))]
    let native = None;
    let (running, opened) = native.unwrap_or_else(|| cpal_host::open(settings, meters))?;
    let started = Instant::now();
    while opened.heartbeat.frames.load(Relaxed) == 0 {
        ensure!(started.elapsed() < SLOW_START, "the output \"{}\" opens but does not play", opened.stream.output.name);
        std::thread::sleep(Duration::from_millis(1));
    }
    Ok((running, opened))
}
