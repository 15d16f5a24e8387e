//! What knobs, pedals and pads do, as the settings and a scene spell it: `cc21 = "filter.cutoff, offset"`.

use std::collections::BTreeMap;
use std::fmt;
use std::str::FromStr;

use super::Problem;
use super::document::Entry;

use crate::choice::{Choice, choices};
use crate::patch::{self, Instrument, Kind, MOST_ZONES, MasterSetting, Organ, Param, Text, ZoneSetting};
use crate::text::{excerpt, suggestion};

/// Above this, controller numbers are channel mode messages.
pub const LAST_CONTROLLER: u8 = 119;

choices! {
    /// Each has the name of the key that does the same.
    Command {
        NextScene = "next-scene", PreviousScene = "previous-scene", NextPreset = "next-preset",
        PreviousPreset = "previous-preset", Silence = "silence", Tap = "tap", Latch = "latch", Record = "record",
        Capture = "capture", VolumeUp = "volume-up", VolumeDown = "volume-down", TransposeUp = "transpose-up",
        TransposeDown = "transpose-down", Rotary = "rotary", RotaryStop = "rotary-stop",
        Backing = "backing", BackingStart = "backing-start", BackingStop = "backing-stop", Keep = "keep",
        NextSong = "next-song", PreviousSong = "previous-song", PlayPause = "play-pause", Rewind = "rewind",
        NextBar = "next-bar", PreviousBar = "previous-bar", NextSection = "next-section",
        PreviousSection = "previous-section", LoopSection = "loop-section", LoopMark = "loop-mark",
        ChartForward = "chart-forward", ChartBack = "chart-back",
    }
}

choices! {
    /// The last three are endless encoders, by how they say "one step to the left": 127, 63 and 65.
    Encoding {
        Absolute = "absolute", Fine = "14-bit", TwosComplement = "twos-complement", Offset = "offset", SignBit = "sign-bit",
    }
}

impl Encoding {
    /// The steps to the right that an encoder's value stands for; `None` if it is no encoder.
    pub fn steps(self, value: u8) -> Option<i32> {
        let value = i32::from(value);
        match self {
            Self::Absolute | Self::Fine => None,
            // Some send a 0 between their steps.
            Self::Offset if value == 0 => Some(0),
            Self::Offset => Some(value - 64),
            _ if value < 64 => Some(value),
            Self::TwosComplement => Some(value - 128),
            Self::SignBit => Some(64 - value),
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Controller {
    Cc(u8),
    Nrpn(u16),
    Note(u8),
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Target {
    /// Of the selected zone if it acts there, or else of the first in which it does.
    Param(Param),
    /// Of the playing scene's zone, from 0.
    ZoneParam(usize, Param),
    Master(MasterSetting),
    ZoneLevel(usize),
    Command(Command),
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Mapping {
    pub target: Target,
    pub encoding: Encoding,
    /// The target's values at the two ends of the knob; the first can be the higher.
    pub range: Option<[f32; 2]>,
    /// From 1 to 16, or else any.
    pub channel: Option<u8>,
}

pub type Mappings = BTreeMap<Controller, Mapping>;

impl Target {
    /// `None` for a command.
    pub fn kind(self) -> Option<&'static Kind> {
        match self {
            Self::Param(param) | Self::ZoneParam(_, param) => Some(param.kind()),
            Self::Master(setting) => Some(&setting.spec().kind),
            Self::ZoneLevel(_) => Some(&ZoneSetting::Level.spec().kind),
            Self::Command(_) => None,
        }
    }

    pub fn is_mappable(self) -> bool {
        !matches!(self.kind(), Some(Kind::Text(kind)) if *kind != Text::Wave)
            && self.param() != Some(Instrument::Kind.into())
    }

    pub fn param(self) -> Option<Param> {
        if let Self::Param(param) | Self::ZoneParam(_, param) = self { Some(param) } else { None }
    }

    /// Whether it names a zone, and so means something else in each scene.
    pub fn is_of_a_zone(self) -> bool {
        matches!(self, Self::ZoneParam(..) | Self::ZoneLevel(_))
    }

    /// Which drawbar it is.
    pub fn drawbar(self) -> Option<usize> {
        let Self::Param(param) = self else { return None };
        Organ::place_of(param)
    }

    /// All but the parameters.
    pub fn others() -> impl Iterator<Item = Self> {
        let commands = Command::ALL.iter().copied().map(Self::Command);
        commands.chain(MasterSetting::ALL.map(Self::Master)).chain((0..MOST_ZONES).map(Self::ZoneLevel))
    }
}

impl From<Param> for Target {
    fn from(param: Param) -> Self {
        Self::Param(param)
    }
}

impl FromStr for Target {
    type Err = String;

    fn from_str(name: &str) -> Result<Self, String> {
        let (lower, find) = (name.to_lowercase(), |id| patch::find(id).map_err(|error| error.0));
        let in_zone = lower.strip_prefix("zone").and_then(|rest| rest.split_once('.'));
        match (Self::others().find(|target| target.to_string() == lower), in_zone) {
            (Some(target), _) => Ok(target),
            (_, Some((zone, id))) => match zone.parse::<usize>() {
                Ok(zone @ 1..=MOST_ZONES) => Ok(Self::ZoneParam(zone - 1, find(id)?)),
                _ => Err(format!("expected a zone from zone1 to zone{MOST_ZONES}, found \"{}\"", excerpt(name))),
            },
            _ if name.contains('.') => find(name).map(Self::Param),
            _ => Err(format!("unknown command \"{}\"{}", excerpt(name), suggestion(name, Command::NAMES))),
        }
    }
}

impl From<Target> for Mapping {
    fn from(target: Target) -> Self {
        Self { target, encoding: Encoding::Absolute, range: None, channel: None }
    }
}

impl fmt::Display for Controller {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Self::Cc(number) => write!(f, "cc{number}"),
            Self::Nrpn(number) => write!(f, "nrpn{number}"),
            Self::Note(number) => write!(f, "note{number}"),
        }
    }
}

impl fmt::Display for Target {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Self::Param(param) => f.write_str(&param.id()),
            Self::ZoneParam(zone, param) => write!(f, "zone{}.{}", zone + 1, param.id()),
            Self::Master(setting) => write!(f, "master.{}", setting.spec().key),
            Self::ZoneLevel(zone) => write!(f, "zone{}.level", zone + 1),
            Self::Command(command) => f.write_str(command.name()),
        }
    }
}

impl fmt::Display for Mapping {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        write!(f, "{}", self.target)?;
        if let Some(([from, to], kind)) = self.range.zip(self.target.kind()) {
            write!(f, ", {}..{}", kind.display(from), kind.display(to))?;
        }
        if self.encoding != Encoding::Absolute {
            write!(f, ", {}", self.encoding.name())?;
        }
        self.channel.map_or(Ok(()), |channel| write!(f, ", channel {channel}"))
    }
}

impl FromStr for Mapping {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let mut parts = text.split(',').map(str::trim);
        let target: Target = parts.next().unwrap_or_default().parse()?;
        if !target.is_mappable() {
            return Err(format!("{target} is text or has to be loaded, so a knob cannot set it"));
        }
        let mut mapping = Self::from(target);
        for part in parts.filter(|part| !part.is_empty()) {
            let channel = part.to_lowercase().strip_prefix("channel").and_then(|number| number.trim().parse().ok());
            match (Encoding::from_name(part), channel, part.split_once("..").zip(target.kind())) {
                (Some(encoding), ..) => mapping.encoding = encoding,
                (_, Some(channel @ 1..=16), _) => mapping.channel = Some(channel),
                (.., Some(((from, to), kind))) if !matches!(kind, Kind::Text(_)) => {
                    mapping.range = Some([kind.parse(from)?.0, kind.parse(to)?.0]);
                }
                _ => {
                    let encodings = Encoding::NAMES.join(", ");
                    return Err(format!(
                        "expected a range FROM..TO, \"channel N\" or one of {encodings}, found \"{}\"",
                        excerpt(part)
                    ));
                }
            }
        }
        Ok(mapping)
    }
}

/// An entry whose id begins with `mappings.`.
pub(super) fn read(entry: &Entry) -> Result<(Controller, Mapping), Problem> {
    let number = |prefix: &str| entry.id.strip_prefix("mappings.")?.strip_prefix(prefix)?.parse::<u16>().ok();
    let controller = match (number("cc"), number("nrpn"), number("note")) {
        (Some(number), ..) if number <= u16::from(LAST_CONTROLLER) => Controller::Cc(number as u8),
        (_, Some(number @ ..16_384), _) => Controller::Nrpn(number),
        (.., Some(number @ ..128)) => Controller::Note(number as u8),
        _ => {
            return Err(
                entry.problem("expected a controller from cc0 to cc119, nrpn0 to nrpn16383, or note0 to note127")
            );
        }
    };
    Ok((controller, entry.text()?.parse().map_err(|why: String| entry.problem(why))?))
}

/// A slider has one knob at most. A command can have many.
pub fn learn(mappings: &mut Mappings, controller: Controller, mapping: Mapping) {
    mappings.retain(|_, other| other.target != mapping.target || matches!(mapping.target, Target::Command(_)));
    mappings.insert(controller, mapping);
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_mapping_reads_back_as_it_is_written() {
        for text in [
            "filter.cutoff, 2 kHz..200 Hz, sign-bit",
            "next-scene, channel 10",
            "zone8.level, -20 dB..+3 dB",
            "master.low, 14-bit",
            "zone2.filter.cutoff, 200 Hz..2 kHz",
        ] {
            assert_eq!(text.parse::<Mapping>().unwrap().to_string(), text);
        }
    }

    #[test]
    fn a_mistake_says_what_was_expected() {
        for (text, told) in [
            ("next-scen", "did you mean \"next-scene\""),
            ("tap, 0..1", "expected a range"),
            ("mix.sub, channel 17", "found \"channel 17\""),
            ("filter.cutoff, 1s..2s", "expected a frequency"),
            ("macro1.name", "is text"),
            ("zone9.filter.cutoff", "from zone1 to zone8"),
            ("zone2.instrument.kind", "has to be loaded"),
        ] {
            assert!(text.parse::<Mapping>().unwrap_err().contains(told), "{text}");
        }
    }
}
