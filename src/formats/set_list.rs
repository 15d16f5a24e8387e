//! Set lists: scenes in order, each with its zones.

mod program_select;
mod read;
mod write;

use std::collections::BTreeMap;

pub use program_select::ProgramSelect;
pub use read::parse;
pub use write::write;

use super::mappings::Mappings;
use crate::patch::{Kind, MOST_ZONES, MasterSetting, Param, Tempo, ZoneSettings};

pub const MOST_SCENES: usize = 1000;

#[derive(Clone, Debug, Default, PartialEq)]
pub struct SetList {
    pub name: String,
    /// A built-in name, a file in `tunings/`, or a path; empty leaves the tuning to the settings.
    pub tuning: String,
    pub keymap: String,
    /// For backing files: a name or a path. Empty leaves it to whichever General MIDI font there is.
    pub soundfont: String,
    pub scenes: Vec<Scene>,
    pub comments: Comments,
}

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Scene {
    pub song: String,
    pub name: String,
    pub notes: String,
    /// The path of a MIDI or a sound file to play along with.
    pub backing: String,
    /// Or else that of the first zone's preset.
    pub tempo: Option<f32>,
    pub transpose: f32,
    /// To a bar, or else as the master section has it.
    pub beats: Option<f32>,
    /// Program numbers for other instruments, by MIDI channel from 1.
    pub send: BTreeMap<u8, ProgramSelect>,
    /// These come before those of the settings.
    pub mappings: Mappings,
    /// From one to `MOST_ZONES`.
    pub zones: Vec<Zone>,
    pub comments: Comments,
}

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Zone {
    /// A name, or a path from the set list's file.
    pub preset: String,
    /// Part of the name of the MIDI inputs that play it; empty for all.
    pub device: String,
    pub settings: ZoneSettings,
    /// Its own changes to the preset, as they would be typed.
    pub set: BTreeMap<Param, String>,
    pub comments: Comments,
}

/// The comments of one table, which go where the table goes.
///
/// By key: the lines above it, and what follows on its own line. The heading's key is empty.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Comments(BTreeMap<String, (String, String)>);

/// The key of the comments at the end of the file.
const END: &str = "\n";

impl SetList {
    pub fn sets_tempo(&self) -> bool {
        self.scenes.iter().any(|scene| scene.tempo.is_some())
    }
}

impl Scene {
    pub fn tempo_kind() -> &'static Kind {
        Param::from(Tempo::Bpm).kind()
    }

    pub fn transpose_kind() -> &'static Kind {
        &MasterSetting::Transpose.spec().kind
    }

    pub fn beats_kind() -> &'static Kind {
        &MasterSetting::Beats.spec().kind
    }

    /// One program change, from its channel and its program as they are typed.
    pub fn program_change(channel: &str, program: &str) -> Result<(u8, ProgramSelect), String> {
        let channel = channel.trim().parse().ok().filter(|channel| (1..=16).contains(channel));
        channel.zip(ProgramSelect::parse(program)).ok_or_else(|| {
            "expected a channel from 1 to 16, and a program from 0 to 16383 or CC0/CC32/PROGRAM, such as -/2/15".into()
        })
    }

    /// Such as "Opener: Verse". One with neither a song nor a name is called after its sound.
    pub fn title(&self) -> String {
        match (self.song.as_str(), self.name.as_str()) {
            ("", "") => self.zones.first().map(Zone::title).unwrap_or_default(),
            (one, "") | ("", one) => one.into(),
            (song, name) => format!("{song}: {name}"),
        }
    }
}

impl Zone {
    /// Its preset's name, without any folder.
    pub fn title(&self) -> String {
        let file = self.preset.strip_suffix(".toml").and_then(|path| path.rsplit(['/', '\\']).next());
        file.unwrap_or(&self.preset).into()
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::patch::{Reverb, ZoneSetting};

    const BY_HAND: &str = r#"# Friday's gig
format = 1
name = "Friday"

# The opener
[[scene]]
song = "Opener" # in D
name = "Verse"
tempo = 96
transpose = -2
beats = 3
send.channel2 = 130
mappings.cc21 = "zone2.level"

[[scene.zone]]
preset = "Upright" # a name or a path
keys = "A0..B2"
octave = 1
sustain = false

[[scene.zone]]
preset = "Velvet Tines"
keys = "C3..C8"
level = -3
# The whole range
velocities = "1..127"
channel = 1
set = { "reverb.mix" = "20%" }

[[scene]] # last

[[scene.zone]]
preset = "Aurora"
device = "KeyStep"
set.filter.cutoff = "1.2kHz" # darker

# The end
"#;

    fn read(text: &str) -> SetList {
        parse(text.as_bytes()).unwrap().value
    }

    #[test]
    fn a_file_says_what_it_says_and_is_written_back_as_it_was() {
        let list = read(BY_HAND);
        let [bass, keys] = &list.scenes[0].zones[..] else { panic!("{list:?}") };
        assert_eq!(
            [ZoneSetting::LowKey, ZoneSetting::HighKey, ZoneSetting::Sustain].map(|setting| bass.settings[setting]),
            [21.0, 47.0, 0.0]
        );
        assert_eq!((keys.settings[ZoneSetting::Channel], keys.set[&Reverb::Mix.into()].as_str()), (1.0, "20%"));
        assert_eq!(
            (list.scenes[0].tempo, list.scenes[0].transpose, list.scenes[1].title()),
            (Some(96.0), -2.0, "Aurora".into())
        );
        assert_eq!(write(&list), BY_HAND);
    }

    #[test]
    fn comments_move_with_their_scene() {
        let mut list = read(BY_HAND);
        list.scenes.swap(0, 1);
        list.scenes[0].notes = "Two\nlines \"quoted\"".into();
        assert_eq!(read(&write(&list)), list);
    }

    #[test]
    fn a_mistake_is_named_with_its_line() {
        for (line, told) in [
            ("keys = 'C3-C5'", "line 4: keys: expected a range such as \"C3..C5\""),
            ("keys = 'C5..C3'", "line 4: keys: the low end is above the high one"),
            ("levl = 3", "line 4: unknown key \"levl\"; did you mean \"level\"?"),
            ("channel = 17", "line 4: channel: expected one of any, 1"),
            ("set = { 'reverb.mx' = 1 }", "line 4: unknown parameter \"reverb.mx\""),
            ("set.filter.cutoff = 'loud'", "line 4: filter.cutoff: expected a frequency"),
            ("[[scene.zone]]", "line 4: this zone needs a preset"),
            ("[[scene]]", "line 4: a scene needs from 1 to 8 zones"),
            ("[[scenes]]", "line 4: unknown key \"scenes\""),
        ] {
            let error = parse(format!("[[scene]]\n[[scene.zone]]\npreset = 'init'\n{line}").as_bytes()).unwrap_err();
            assert!(error.to_string().starts_with(told), "{error}");
        }
    }

    #[test]
    fn loose_spelling_is_taken_and_a_value_out_of_range_is_clamped() {
        let parsed =
            parse(b"[[Scene]]\r\nTempo = 900\r\n[[Scene.Zone]]\r\nPreset = Warm Pad\r\nkeys = ' c3 .. '\r\n").unwrap();
        let scene = &parsed.value.scenes[0];
        assert_eq!((scene.tempo, scene.title(), parsed.warnings[0].line), (Some(300.0), "Warm Pad".into(), Some(2)));
        assert_eq!(
            [ZoneSetting::LowKey, ZoneSetting::HighKey].map(|setting| scene.zones[0].settings[setting]),
            [48.0, 127.0]
        );
    }
}
