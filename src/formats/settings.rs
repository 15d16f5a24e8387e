//! The settings file.

mod keys;

use std::collections::{BTreeMap, BTreeSet};
use std::ops::RangeInclusive;

pub use keys::{Job, Rebinding};
use toml_edit::Value;

use super::document::{Entry, FORMAT};
use super::mappings::{self, Mappings, Target};
use super::statements::Statements;
use super::{Parsed, Problem};
use crate::choice::{Choice, choices};
use crate::engine::RATES;
use crate::patch::{DeviceSetting, DeviceSettings, Kind, Master, MasterSetting, Spec, Switch, Unit};

pub const BUFFERS: RangeInclusive<u32> = 16..=8192;
const USUAL_SAMPLE_MEGABYTES: u32 = 1000;
pub const A4_HZ: RangeInclusive<f32> = 220.0..=880.0;

choices! {
    Layout {
        Auto = "auto", Qwerty = "qwerty", Qwertz = "qwertz", Azerty = "azerty", Dvorak = "dvorak", Colemak = "colemak",
        Russian = "russian", AppleFrench = "apple-french", Belgian = "belgian", Bepo = "bepo", Brazilian = "brazilian",
        British = "british", ColemakDh = "colemak-dh", Czech = "czech", Danish = "danish", Greek = "greek",
        Hungarian = "hungarian", Italian = "italian", Japanese = "japanese", LatinAmerican = "latin-american",
        Norwegian = "norwegian", Portuguese = "portuguese", Spanish = "spanish", Swedish = "swedish", Swiss = "swiss",
        SwissFrench = "swiss-french", Turkish = "turkish", Ukrainian = "ukrainian", Workman = "workman",
    }
}
choices! { NoteMap { Tracker = "tracker", HomeRow = "home-row" } }

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct AudioSettings {
    pub host: Option<String>,
    pub device: Option<String>,
    pub rate: Option<u32>,
    pub buffer: Option<u32>,
    /// Follows from where the click and the backing go, and is not stored.
    pub least_channels: u16,
}

#[derive(Clone, Debug, Default, PartialEq)]
pub struct MidiSettings {
    /// Ports, by name, that are left unconnected.
    pub ignored: BTreeSet<String>,
    /// From 1 to 16; `None` listens to all.
    pub channel: Option<u8>,
    pub mpe: bool,
    pub mappings: Mappings,
    /// By `device_key`.
    pub devices: BTreeMap<String, DeviceSettings>,
    /// The port that gets the scenes' program changes, and the clock if that is on.
    pub output: Option<String>,
    pub clock: bool,
}

/// An input's name as a key in the file.
pub fn device_key(name: &str) -> String {
    let words = name.split(|c: char| !c.is_ascii_alphanumeric()).filter(|word| !word.is_empty());
    Some(Vec::from_iter(words).join("_").to_lowercase()).filter(|key| !key.is_empty()).unwrap_or("unnamed".into())
}

impl MidiSettings {
    pub fn device(&self, name: &str) -> DeviceSettings {
        self.devices.get(&device_key(name)).copied().unwrap_or_default()
    }
}

/// `None` means the default, and is not written.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Settings {
    pub theme: Option<String>,
    pub layout: Layout,
    pub note_map: NoteMap,
    pub a4_hz: Option<f32>,
    /// A built-in name, a file in `tunings/`, or a full path; the keymap likewise.
    pub tuning: Option<String>,
    pub keymap: Option<String>,
    pub favourites: BTreeSet<String>,
    /// The megabytes that streamed samples may fill.
    pub sample_memory: Option<u32>,
    pub master: Master,
    pub audio: AudioSettings,
    pub midi: MidiSettings,
    /// Only ever written by the user.
    pub keys: Vec<Rebinding>,
}

impl Settings {
    pub fn sample_megabytes(&self) -> u32 {
        self.sample_memory.unwrap_or(USUAL_SAMPLE_MEGABYTES)
    }
}

const KEYS: [&str; 17] = [
    "theme",
    "layout",
    "note_map",
    "a4",
    "tuning",
    "keymap",
    "favourites",
    "sample_memory",
    "audio.host",
    "audio.device",
    "audio.rate",
    "audio.buffer",
    "midi.ignored",
    "midi.channel",
    "midi.mpe",
    "midi.output",
    "midi.clock",
];

/// A mistake costs only its own entry, and is among the warnings.
pub fn parse(bytes: &[u8]) -> Result<Parsed<Settings>, Problem> {
    Ok(Statements::read(bytes, FORMAT)?.gather(Settings::default(), take))
}

fn take(settings: &mut Settings, entry: &Entry, warnings: &mut Vec<Problem>) -> Result<(), Problem> {
    let mut number = |unit: Unit, min: f32, max: f32| {
        let value = unit
            .parse(&entry.text()?)
            .ok_or_else(|| entry.problem(format!("expected a number from {min} to {max}")))?;
        if !(min..=max).contains(&value) {
            warnings.push(entry.problem(format!("{value} is outside {min} to {max}; using {}", value.clamp(min, max))));
        }
        Ok::<_, Problem>(value.clamp(min, max))
    };
    match entry.id.replace('-', "_").as_str() {
        "theme" => settings.theme = Some(entry.text()?),
        "layout" => settings.layout = entry.choice()?,
        "note_map" => settings.note_map = entry.choice()?,
        "a4" => settings.a4_hz = Some(number(Unit::Hertz, *A4_HZ.start(), *A4_HZ.end())?),
        "tuning" => settings.tuning = Some(entry.text()?),
        "keymap" => settings.keymap = Some(entry.text()?),
        "favourites" => settings.favourites = entry.list()?.into_iter().collect(),
        "sample_memory" => settings.sample_memory = Some(number(Unit::Count, 0.0, 1e6)? as u32),
        "audio.host" => settings.audio.host = Some(entry.text()?),
        "audio.device" => settings.audio.device = Some(entry.text()?),
        "audio.rate" => {
            settings.audio.rate = Some(number(Unit::Hertz, *RATES.start() as f32, *RATES.end() as f32)? as u32);
        }
        "audio.buffer" => {
            settings.audio.buffer = Some(number(Unit::Count, *BUFFERS.start() as f32, *BUFFERS.end() as f32)? as u32);
        }
        "midi.ignored" => settings.midi.ignored = entry.list()?.into_iter().collect(),
        "midi.channel" if entry.text()?.eq_ignore_ascii_case("all") => {}
        "midi.channel" => settings.midi.channel = Some(number(Unit::Count, 1.0, 16.0)? as u8),
        "midi.mpe" => settings.midi.mpe = entry.choice::<Switch>()? == Switch::On,
        "midi.output" => settings.midi.output = Some(entry.text()?),
        "midi.clock" => settings.midi.clock = entry.choice::<Switch>()? == Switch::On,
        id if id.starts_with("master.") => {
            let ids = MasterSetting::ALL.map(|setting| Target::Master(setting).to_string());
            let setting = MasterSetting::from_key(&id["master.".len()..]).ok_or_else(|| entry.unknown(ids))?;
            settings.master[setting] = entry.value_of(&setting.spec().kind, warnings)?;
        }
        id if id.starts_with("devices.") => {
            let (device, key) = id["devices.".len()..].rsplit_once('.').unwrap_or_default();
            let ids = DeviceSetting::ALL.map(|setting| format!("devices.{device}.{}", setting.spec().key));
            let setting = DeviceSetting::from_key(key).ok_or_else(|| entry.unknown(ids))?;
            let value = entry.value_of(&setting.spec().kind, warnings)?;
            settings.midi.devices.entry(device_key(device)).or_default()[setting] = value;
        }
        id if id.starts_with("mappings.") => settings.midi.mappings.extend([mappings::read(entry)?]),
        _ => settings.keys.push(Rebinding::read(entry)?.ok_or_else(|| entry.unknown(KEYS))?),
    }
    Ok(())
}

/// A setting's key and value, unless that is its default.
fn setting(section: &str, spec: &Spec, value: f32) -> Option<(String, Value)> {
    let written = match spec.kind {
        Kind::Choice(_) => spec.kind.display(value).into(),
        Kind::Whole(_) => (value as i64).into(),
        _ => ((f64::from(value) * 1000.0).round() / 1000.0).into(),
    };
    (value != spec.default).then(|| (format!("{section}.{}", spec.key), written))
}

/// What would be written for each key.
fn stored(settings: &Settings) -> BTreeMap<String, Value> {
    let list = |names: &BTreeSet<String>| (!names.is_empty()).then(|| Value::from_iter(names));
    let whole = |number: Option<u32>| number.map(|number| Value::from(i64::from(number)));
    let (audio, midi) = (&settings.audio, &settings.midi);
    let values: [Option<Value>; KEYS.len()] = [
        settings.theme.as_ref().map(Value::from),
        (settings.layout != Layout::default()).then(|| settings.layout.name().into()),
        (settings.note_map != NoteMap::default()).then(|| settings.note_map.name().into()),
        settings.a4_hz.map(|hz| ((f64::from(hz) * 1000.0).round() / 1000.0).into()),
        settings.tuning.as_ref().map(Value::from),
        settings.keymap.as_ref().map(Value::from),
        list(&settings.favourites),
        whole(settings.sample_memory),
        audio.host.as_ref().map(Value::from),
        audio.device.as_ref().map(Value::from),
        whole(audio.rate),
        whole(audio.buffer),
        list(&midi.ignored),
        whole(midi.channel.map(u32::from)),
        midi.mpe.then(|| true.into()),
        midi.output.as_ref().map(Value::from),
        midi.clock.then(|| true.into()),
    ];
    let plain = KEYS.iter().zip(values).filter_map(|(key, value)| Some((key.to_string(), value?)));
    let master = MasterSetting::ALL.map(|each| setting("master", each.spec(), settings.master[each]));
    let of_device = |(key, values): (&String, &DeviceSettings)| {
        DeviceSetting::ALL.map(|each| setting(&format!("devices.{key}"), each.spec(), values[each]))
    };
    let settings = master.into_iter().chain(midi.devices.iter().flat_map(of_device)).flatten();
    let mappings = midi
        .mappings
        .iter()
        .map(|(controller, mapping)| (format!("mappings.{controller}"), mapping.to_string().into()));
    plain.chain(settings).chain(mappings).collect()
}

/// Carries the change from `before` to `after` into a file, leaving all else there as it is:
/// comments, mistakes, and whatever another running keywave has written meanwhile.
pub fn update(bytes: &[u8], before: &Settings, after: &Settings) -> Result<String, Problem> {
    let mut file = Statements::read(bytes, FORMAT)?;
    let on_disk = file.gather(Settings::default(), take).value;
    let merge = |set: fn(&Settings) -> &BTreeSet<String>| {
        &(set(&on_disk) - &(set(before) - set(after))) | &(set(after) - set(before))
    };
    let merged = (merge(|settings| &settings.favourites), merge(|settings| &settings.midi.ignored));
    let (mut before, mut after) = (before.clone(), after.clone());
    (after.favourites, after.midi.ignored) = merged;
    (before.favourites, before.midi.ignored) = (on_disk.favourites, on_disk.midi.ignored);

    if !file.entries().any(|entry| entry.id == "format") {
        file.set("format", &FORMAT.into());
    }
    let is_refused = |entry: &&Entry| take(&mut Settings::default(), entry, &mut Vec::new()).is_err();
    let refused: BTreeSet<_> = file.entries().filter(is_refused).map(|entry| entry.id.replace('-', "_")).collect();
    let (old, new) = (stored(&before), stored(&after));
    for id in old.keys().chain(new.keys()).collect::<BTreeSet<_>>() {
        if old.get(id).map(Value::to_string) != new.get(id).map(Value::to_string) {
            if refused.contains(id) {
                file.keep_as_comment(id);
            }
            match new.get(id) {
                Some(value) => file.set(id, value),
                None => file.remove(id),
            }
        }
    }
    Ok(file.text())
}

#[cfg(test)]
mod tests;
