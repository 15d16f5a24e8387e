//! The settings that belong to no preset: the master section's, a song's, a track's, a zone's and a MIDI input's.

use std::ops::{Index, IndexMut};

use super::options::Switch;
use super::spec::{Kind, Spec, linear, whole};
use super::unit::Unit::{Count, Decibels, Fraction, Note, Octaves, Seconds, Semitones};

/// Declares some settings, and a value for each. Each row is: key, label, kind, default, help.
macro_rules! settings {
    ($name:ident in $values:ident { $($field:ident: $key:literal, $label:literal, $kind:expr, $default:expr, $help:literal;)+ }) => {
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        pub enum $name { $($field),+ }

        impl $name {
            pub const ALL: [Self; [$($key),+].len()] = [$(Self::$field),+];

            pub fn spec(self) -> &'static Spec {
                const SPECS: &[Spec] = &[$(Spec { key: $key, label: $label, kind: $kind, default: $default, help: $help }),+];
                &SPECS[self as usize]
            }

            pub fn from_key(key: &str) -> Option<Self> {
                Self::ALL.into_iter().find(|setting| setting.spec().key == key)
            }
        }

        #[derive(Clone, Copy, Debug, PartialEq)]
        pub struct $values([f32; $name::ALL.len()]);

        impl $values {
            pub fn is_default(&self, setting: $name) -> bool {
                self[setting] == setting.spec().default
            }
        }

        impl Default for $values {
            fn default() -> Self {
                Self($name::ALL.map(|setting| setting.spec().default))
            }
        }

        impl Index<$name> for $values {
            type Output = f32;

            fn index(&self, setting: $name) -> &f32 {
                &self.0[setting as usize]
            }
        }

        impl IndexMut<$name> for $values {
            fn index_mut(&mut self, setting: $name) -> &mut f32 {
                &mut self.0[setting as usize]
            }
        }
    };
}

pub const MOST_ZONES: usize = 8;

const BAND: Kind = linear(-12.0, 12.0, Decibels);
const BEATS: Kind = whole(1, 16, Count);
const OUTPUT: Kind = Kind::Choice(&["1+2", "3+4", "5+6", "7+8"]);
const SWITCH: Kind = Kind::choice::<Switch>();
const CHANNELS: [&str; 17] =
    ["any", "1", "2", "3", "4", "5", "6", "7", "8", "9", "10", "11", "12", "13", "14", "15", "16"];

settings! { MasterSetting in Master {
    Volume: "volume", "Volume", linear(-60.0, 12.0, Decibels), 0.0, "Loudness of everything, before the limiter";
    Transpose: "transpose", "Transpose", whole(-24, 24, Semitones), 0.0, "Shifts every new note, from any keyboard and in any zone";
    Backing: "backing", "Backing", linear(-60.0, 12.0, Decibels), 0.0, "Loudness of a backing file, against what you play";
    Low: "low", "Low", BAND, 0.0, "A shelf below 200 Hz, for the room";
    Mid: "mid", "Mid", BAND, 0.0, "A wide bell around 1 kHz, for the room";
    High: "high", "High", BAND, 0.0, "A shelf above 4 kHz, for the room";
    Click: "click", "Click", SWITCH, 0.0, "Counts the beats of the tempo; recordings never have it";
    ClickLevel: "click_level", "Level", linear(-60.0, 0.0, Decibels), -18.0, "Loudness of the click, whatever the volume";
    Beats: "beats", "Beats", BEATS, 4.0, "Beats to a bar, unless the scene has its own count";
    ClickOutput: "click_output", "Output", OUTPUT, 0.0, "The channels of the sound card that get the click; keywave plays on 1+2";
}}

settings! { SongSetting in SongSettings {
    ChartTranspose: "chart_transpose", "Chart key", whole(-11, 11, Semitones), 0.0, "Shifts the chords that the chart shows";
    ClickLevel: "click_level", "Click level", linear(-30.0, 18.0, Decibels), 0.0, "Loudness of the click in this song, on top of the master's";
    FirstBeat: "backing.first_beat", "First beat", linear(-10.0, 600.0, Seconds), 0.0, "The time in the files at which bar 1 begins";
    CountIn: "backing.count_in", "Count-in", whole(0, 8, Count), 0.0, "Bars of click before bar 1, even while the click is off";
    Speed: "backing.speed", "Speed", linear(0.5, 1.25, Fraction), 1.0, "Speed of the backing, at the same pitch; the tempo follows";
    BackingTranspose: "backing.transpose", "Transpose", whole(-6, 6, Semitones), 0.0, "Shifts the backing at the same speed, and not what you play";
}}

settings! { TrackSetting in TrackSettings {
    Level: "level", "Level", linear(-60.0, 12.0, Decibels), 0.0, "Loudness of this file";
    Mute: "mute", "Mute", SWITCH, 0.0, "Silences this file";
    Output: "output", "Output", OUTPUT, 0.0, "The channels of the sound card that get this file";
}}

settings! { ZoneSetting in ZoneSettings {
    LowKey: "keys", "Lowest key", whole(0, 127, Note), 0.0, "The lowest key that plays this zone, before any transposing";
    HighKey: "keys", "Highest key", whole(0, 127, Note), 127.0, "The highest key that plays this zone, before any transposing";
    Level: "level", "Level", linear(-60.0, 12.0, Decibels), 0.0, "Loudness of this zone";
    Pan: "pan", "Pan", linear(-1.0, 1.0, Fraction), 0.0, "Balance between left and right";
    Octave: "octave", "Octave", whole(-4, 4, Octaves), 0.0, "Shifts this zone by octaves";
    Mute: "mute", "Mute", SWITCH, 0.0, "Silences this zone";
    Solo: "solo", "Solo", SWITCH, 0.0, "Silences the zones that are not solo";
    Sustain: "sustain", "Pedal", SWITCH, 1.0, "Whether the sustain and sostenuto pedals hold this zone's notes";
    Bend: "bend", "Bend", SWITCH, 1.0, "Whether this zone follows the pitch wheel";
    Wheel: "wheel", "Wheel", SWITCH, 1.0, "Whether this zone follows the modulation wheel";
    Expression: "expression", "Expression", SWITCH, 1.0, "Whether this zone follows the expression pedal, CC11";
    LowVelocity: "velocities", "Softest", whole(1, 127, Count), 1.0, "The lowest velocity that plays this zone";
    HighVelocity: "velocities", "Hardest", whole(1, 127, Count), 127.0, "The highest velocity that plays this zone";
    Channel: "channel", "Channel", Kind::Choice(&CHANNELS), 0.0, "The MIDI channel that plays this zone; the computer's keys are on all";
}}

settings! { DeviceSetting in DeviceSettings {
    Softest: "softest", "Softest", whole(1, 126, Count), 1.0, "The velocity from this keyboard that counts as the softest";
    Hardest: "hardest", "Hardest", whole(2, 127, Count), 127.0, "The velocity from this keyboard that counts as the hardest";
    Curve: "curve", "Curve", linear(-1.0, 1.0, Fraction), 0.0, "Above zero the keys feel lighter, and below it heavier";
    Reversed: "reversed_pedals", "Flip pedals", SWITCH, 0.0, "For a pedal that holds notes while it is up";
    Octave: "octave", "Octave", whole(-4, 4, Octaves), 0.0, "Shifts this keyboard's keys, before any zone sees them";
}}

impl Master {
    pub fn display(&self, setting: MasterSetting) -> String {
        setting.spec().kind.display(self[setting])
    }

    pub fn bands_db(&self) -> [f32; 3] {
        [MasterSetting::Low, MasterSetting::Mid, MasterSetting::High].map(|band| self[band])
    }

    /// The first channel of the click, from 0.
    pub fn click_channel(&self) -> usize {
        2 * self[MasterSetting::ClickOutput] as usize
    }
}

impl DeviceSettings {
    /// What a strike's velocity becomes, from 1 to 127.
    pub fn velocity(&self, struck: u8) -> u8 {
        let (softest, hardest) = (self[DeviceSetting::Softest], self[DeviceSetting::Hardest]);
        let share = ((f32::from(struck) - softest) / (hardest - softest).max(1.0)).clamp(0.0, 1.0);
        (1.0 + 126.0 * share.powf(3f32.powf(-self[DeviceSetting::Curve]))).round() as u8
    }
}

impl ZoneSetting {
    /// The two ends, if it is one end of a range.
    pub fn range(self) -> Option<[Self; 2]> {
        [[Self::LowKey, Self::HighKey], [Self::LowVelocity, Self::HighVelocity]]
            .into_iter()
            .find(|ends| ends.contains(&self))
    }
}

impl ZoneSettings {
    pub fn display(&self, setting: ZoneSetting) -> String {
        setting.spec().kind.display(self[setting])
    }

    pub fn is_on(&self, switch: ZoneSetting) -> bool {
        self[switch] != 0.0
    }

    pub fn has_key(&self, note: i32) -> bool {
        (self[ZoneSetting::LowKey]..=self[ZoneSetting::HighKey]).contains(&(note as f32))
    }
}
