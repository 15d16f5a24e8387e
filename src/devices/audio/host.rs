//! Chooses a host of cpal, and a device on it. Any call here may block, or never return.

use anyhow::{Context, Result, anyhow};
use cpal::traits::{DeviceTrait, HostTrait};
use cpal::{Device, HostId};

#[cfg(target_os = "linux")]
use super::pipewire;
use super::stream::{Output, choose};
use crate::text::{excerpt, printable};

pub const NO_DEVICE: &str = "no sound card or sound server was found";
const PIPEWIRE: &str = "pipewire";

pub struct Host(cpal::Host);

impl Host {
    /// With no name, it is PipeWire if that has the device. Names such as `hw:1` stay ALSA's.
    pub fn choose(name: Option<&str>, device: Option<&str>) -> Result<Self> {
        match name {
            None => {
                let pipewire = Self::pipewire().ok().filter(|host| host.device(device).is_ok());
                Ok(pipewire.unwrap_or_else(|| Self(cpal::default_host())))
            }
            Some(name) if is_pipewire(name) => Self::pipewire(),
            Some(name) => {
                let id = built_in(name)?;
                cpal::host_from_id(id).map(Self).with_context(|| format!("the {} host is not available", id.name()))
            }
        }
    }

    fn pipewire() -> Result<Self> {
        #[cfg(target_os = "linux")]
        return pipewire::host().map(Self).context("the pipewire host is not available");
        #[cfg(not(target_os = "linux"))]
        Err(anyhow!("only Linux has PipeWire"))
    }

    /// As the settings spell it.
    pub fn name(&self) -> String {
        name_of(self.0.id())
    }

    /// Whether the buffer is the server's cycle, which can change at any time.
    pub fn follows_cycle(&self) -> bool {
        self.name() == PIPEWIRE
    }

    /// By id, or else by any part of its name or id. `None` is the default output.
    pub fn device(&self, wanted: Option<&str>) -> Result<Device> {
        #[cfg(target_os = "linux")]
        let wanted = wanted.filter(|wanted| !(self.name() == PIPEWIRE && pipewire::DEFAULT_IDS.contains(wanted)));
        let Some(wanted) = wanted else { return self.0.default_output_device().context(NO_DEVICE) };
        let devices = Vec::from_iter(self.0.output_devices()?);
        let listed = choose(&Vec::from_iter(devices.iter().map(identify)), wanted).map(|index| devices[index].clone());
        // ALSA also takes names that it does not list, such as hw:1.
        listed.or_else(|error| self.0.device_by_id(&cpal::DeviceId::new(self.0.id(), wanted)).ok_or(error))
    }
}

fn is_pipewire(name: &str) -> bool {
    cfg!(target_os = "linux") && name.eq_ignore_ascii_case(PIPEWIRE)
}

fn name_of(id: HostId) -> String {
    #[cfg(target_os = "linux")]
    if id == HostId::Custom {
        return PIPEWIRE.into();
    }
    id.name().to_lowercase()
}

fn built_in(name: &str) -> Result<HostId> {
    cpal::ALL_HOSTS.iter().copied().find(|&id| name_of(id).eq_ignore_ascii_case(name)).ok_or_else(|| {
        let mut built = Vec::from_iter(cpal::ALL_HOSTS.iter().copied().map(name_of));
        built.sort_by_key(|name| name != PIPEWIRE);
        anyhow!(
            "no audio host \"{}\" in this build, which has {}; jack is a cargo feature",
            excerpt(name),
            built.join(", ")
        )
    })
}

pub fn identify(device: &Device) -> Output {
    let id = device.id().map(|id| id.id().to_owned()).unwrap_or_default();
    let name = device.description().map_or_else(|_| id.clone(), |description| description.name().to_owned());
    Output { id, name: printable(&name) }
}

/// The default comes first.
pub fn hosts() -> Vec<String> {
    let pipewire = Host::pipewire().ok().map(|host| host.name());
    pipewire.into_iter().chain(cpal::available_hosts().into_iter().map(name_of)).collect()
}

pub fn outputs(host: Option<&str>) -> Result<Vec<Output>> {
    // ALSA lists these beside its outputs: converters, and a sink that swallows sound at any speed.
    const PLUMBING: [&str; 7] = ["null", "lavrate", "samplerate", "speexrate", "speex", "upmix", "vdownmix"];
    let Host(host) = Host::choose(host, None)?;
    let outputs = host.output_devices()?.map(|device| identify(&device));
    Ok(outputs.filter(|output| !PLUMBING.contains(&output.id.as_str())).collect())
}

/// Fails if this build lacks the host, or the host lacks the device. With no device named, a server may come later.
pub fn check(host: Option<&str>, device: Option<&str>) -> Result<()> {
    host.map(built_in).transpose()?;
    device.map_or(Ok(()), |_| Host::choose(host, device)?.device(device).map(drop))
}
