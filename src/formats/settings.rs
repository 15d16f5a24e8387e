//! The settings file.

mod keys;

use std::collections::{BTreeMap, BTreeSet};
use std::ops::RangeInclusive;

pub use keys::{Job, Rebinding};
use toml_edit::Value;

use super::document::{Entry, FORMAT};
use super::statements::Statements;
use super::{Parsed, Problem};
use crate::choice::{Choice, choices};
use crate::engine::RATES;
use crate::patch::{self, Kind, Param, Switch, Unit};

pub const BUFFERS: RangeInclusive<u32> = 16..=8192;
pub const A4_HZ: RangeInclusive<f32> = 220.0..=880.0;
/// Above these, controller numbers are channel mode messages.
pub const MAPPABLE_CONTROLLERS: RangeInclusive<u8> = 0..=119;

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
}

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct MidiSettings {
    /// Ports, by name, that are left unconnected.
    pub ignored: BTreeSet<String>,
    /// From 1 to 16; `None` listens to all.
    pub channel: Option<u8>,
    pub mpe: bool,
    /// What each learned controller moves.
    pub mappings: BTreeMap<u8, Param>,
}

impl MidiSettings {
    /// A parameter has one knob at most.
    pub fn learn(&mut self, controller: u8, param: Param) {
        self.mappings.retain(|_, mapped| *mapped != param);
        self.mappings.insert(controller, param);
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
    pub audio: AudioSettings,
    pub midi: MidiSettings,
    /// Only ever written by the user.
    pub keys: Vec<Rebinding>,
}

const KEYS: [&str; 14] = [
    "theme",
    "layout",
    "note_map",
    "a4",
    "tuning",
    "keymap",
    "favourites",
    "audio.host",
    "audio.device",
    "audio.rate",
    "audio.buffer",
    "midi.ignored",
    "midi.channel",
    "midi.mpe",
];

/// A mistake costs only its own entry, and is among the warnings.
pub fn parse(bytes: &[u8]) -> Result<Parsed<Settings>, Problem> {
    Ok(Statements::read(bytes)?.gather(Settings::default(), take))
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
        id if id.starts_with("mappings.") => settings.midi.mappings.extend([mapping(entry)?]),
        _ => settings.keys.push(Rebinding::read(entry)?.ok_or_else(|| entry.unknown(KEYS))?),
    }
    Ok(())
}

fn mapping(entry: &Entry) -> Result<(u8, Param), Problem> {
    let controller = (entry.id.strip_prefix("mappings.cc").and_then(|number| number.parse().ok()))
        .filter(|number| MAPPABLE_CONTROLLERS.contains(number))
        .ok_or_else(|| entry.problem("expected a controller from cc0 to cc119"))?;
    match patch::find(&entry.text()?).map_err(|error| entry.problem(error))? {
        param if is_mappable(param) => Ok((controller, param)),
        param => Err(entry.problem(format!("{} is text, which a knob cannot set", param.id()))),
    }
}

pub fn is_mappable(param: Param) -> bool {
    !matches!(param.kind(), Kind::Text(kind) if *kind != patch::Text::Wave)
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
        audio.host.as_ref().map(Value::from),
        audio.device.as_ref().map(Value::from),
        whole(audio.rate),
        whole(audio.buffer),
        list(&midi.ignored),
        whole(midi.channel.map(u32::from)),
        midi.mpe.then(|| true.into()),
    ];
    let plain = KEYS.iter().zip(values).filter_map(|(key, value)| Some((key.to_string(), value?)));
    plain
        .chain(midi.mappings.iter().map(|(controller, param)| (format!("mappings.cc{controller}"), param.id().into())))
        .collect()
}

/// Carries the change from `before` to `after` into a file, leaving all else there as it is:
/// comments, mistakes, and whatever another running keywave has written meanwhile.
pub fn update(bytes: &[u8], before: &Settings, after: &Settings) -> Result<String, Problem> {
    let mut file = Statements::read(bytes)?;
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
mod tests {
    use super::*;

    /// Every later version must read this file just so.
    #[test]
    fn the_format_1_fixture_opens_whole() {
        let parsed = parse(include_bytes!("../../tests/fixtures/settings-format-1.toml")).unwrap();
        let expected = Settings {
            theme: Some("paper".into()),
            layout: Layout::Azerty,
            note_map: NoteMap::HomeRow,
            a4_hz: Some(442.5),
            tuning: None,
            keymap: None,
            favourites: ["Warm Pad".into(), "Ünï 🎹".into()].into(),
            audio: AudioSettings {
                host: Some("alsa".into()),
                device: Some("hw:1".into()),
                rate: Some(44_100),
                buffer: Some(256),
            },
            midi: MidiSettings {
                ignored: ["Drum Pads".into()].into(),
                channel: Some(3),
                mpe: true,
                mappings: [(21, patch::Filter::Cutoff.into()), (1, patch::Macro::Value.of(1))].into(),
            },
            keys: Vec::new(),
        };
        assert_eq!((&parsed.value, parsed.warnings), (&expected, vec![]));
        let written = update(b"", &Settings::default(), &expected).unwrap();
        assert_eq!(parse(written.as_bytes()).unwrap().value, expected);
    }

    #[test]
    fn an_update_keeps_comments_and_the_changes_of_others() {
        let on_disk = "# mine\nfavourites = ['A', 'Theirs']\nTheme = 'ember' # warm\n[AUDIO]\nBuffer = 64\n";
        let before = Settings { favourites: ["A".into()].into(), ..Settings::default() };
        let after = Settings { favourites: ["B".into()].into(), theme: Some("paper".into()), ..Settings::default() };
        let text = update(on_disk.as_bytes(), &before, &after).unwrap();
        let merged = parse(text.as_bytes()).unwrap().value;
        assert!(text.contains("# mine") && text.contains("Theme = \"paper\" # warm"), "{text}");
        assert_eq!(merged.favourites, ["B".into(), "Theirs".into()].into());
        assert_eq!(merged.audio.buffer, Some(64));
    }

    #[test]
    fn a_mistake_costs_only_its_entry_and_outlasts_later_changes() {
        let good = Settings {
            theme: Some("paper".into()),
            favourites: ["A".into()].into(),
            audio: AudioSettings { buffer: Some(64), ..AudioSettings::default() },
            ..Settings::default()
        };
        let changed = Settings { a4_hz: Some(442.0), theme: None, ..good.clone() };
        for (bad, told) in [
            ("layuot = 'azerty'", "unknown key \"layuot\"; did you mean \"layout\"?"),
            ("layout = 'klingon'", "layout: expected one of"),
            ("layout = \"azerty", "in \"layout = \"azerty\""),
            ("layout azerty", "in \"layout azerty\""),
            ("layout =", "in \"layout =\""),
            ("midi.ignored = [", "in \"midi.ignored = [\""),
            ("midi.ignored = [\n'a'\n'b'\n]", "in \"midi.ignored = [\""),
            ("mappings.cc200 = 'mix.sub'", "expected a controller"),
            ("format = 'one'", "format: expected 1"),
        ] {
            let text = format!("theme = paper\n{bad}\nfavourites = [\n  'A',\n]\n[audio]\nbuffer = 64\n");
            let Parsed { value, warnings } = parse(text.as_bytes()).unwrap();
            assert!(
                matches!(&warnings[..], [one] if one.line == Some(2) && one.message.contains(told)),
                "{warnings:?}"
            );
            assert_eq!(value, good);
            let updated = update(text.as_bytes(), &good, &changed).unwrap();
            assert!(updated.contains(bad) && parse(updated.as_bytes()).unwrap().value == changed, "{updated}");
        }
    }

    #[test]
    fn a_broken_or_repeated_heading_keeps_its_entries() {
        let parsed = parse(b"[audio\nbuffer = 64\nmidi]\nmpe = on\n[audio]\nrate = 8000\nbuffer = 32").unwrap();
        let Settings { audio, midi, .. } = parsed.value;
        assert_eq!((audio.buffer, audio.rate, midi.mpe), (Some(64), Some(8000), true));
        assert_eq!(Vec::from_iter(parsed.warnings.iter().filter_map(|warning| warning.line)), [1, 3, 7]);
    }

    #[test]
    fn a_bad_value_that_is_set_anew_stays_as_a_comment() {
        let after = Settings { favourites: ["B".into()].into(), ..Settings::default() };
        let text = update(b"format = 1\nfavourites = ['A', [2]]", &Settings::default(), &after).unwrap();
        assert_eq!(text, "format = 1\n# favourites = ['A', [2]]\nfavourites = [\"B\"]\n");
    }

    #[test]
    fn a_newer_file_or_one_of_another_kind_is_not_updated() {
        for (text, line) in [("\nformat = 2".to_owned(), 2), ("Dear diary\n".repeat(60), 1)] {
            let error = update(text.as_bytes(), &Settings::default(), &Settings::default()).unwrap_err();
            assert_eq!(error.line, Some(line));
        }
    }
}
