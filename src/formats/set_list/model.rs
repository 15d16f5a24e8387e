//! What a set list holds. Scenes are counted through the whole list, from zero.

use std::collections::BTreeMap;
use std::ops::Range;

use super::comments::Comments;
use super::program_select::ProgramSelect;
use crate::engine::ChannelSet;
use crate::formats::mappings::Mappings;
use crate::patch::{Kind, MasterSetting, Param, SongSettings, Tempo, TrackSetting, TrackSettings, ZoneSettings};
use crate::text::excerpt;

pub const MOST_SCENES: usize = 1000;
pub const MOST_TRACKS: usize = 32;
const MOST_BARS: u16 = 9999;

#[derive(Clone, Debug, Default, PartialEq)]
pub struct SetList {
    pub name: String,
    /// A built-in name, a file in `tunings/`, or a path; empty leaves the tuning to the settings.
    pub tuning: String,
    pub keymap: String,
    /// For backing files: a name or a path. Empty leaves it to whichever General MIDI font there is.
    pub soundfont: String,
    pub songs: Vec<Song>,
    pub comments: Comments,
}

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Song {
    pub name: String,
    /// Or else that of the first zone's preset.
    pub tempo: Option<f32>,
    /// To a bar, or else as the master section has it.
    pub beats: Option<f32>,
    /// Of what is played on the keys.
    pub transpose: f32,
    /// A path, like those of the tracks from the set list's folder.
    pub chart: String,
    pub settings: SongSettings,
    pub tracks: Vec<Track>,
    /// Never empty.
    pub scenes: Vec<Scene>,
    pub comments: Comments,
}

/// One file of a song's backing.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Track {
    pub file: String,
    pub settings: TrackSettings,
    /// Of a MIDI file.
    pub muted_channels: ChannelSet,
    pub comments: Comments,
}

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Scene {
    pub name: String,
    pub notes: String,
    /// Where a running backing enters it, from 1.
    pub bar: Option<u16>,
    /// A file that this scene starts in place of its song's backing.
    pub backing: String,
    /// Each of these three takes the place of the song's.
    pub tempo: Option<f32>,
    pub transpose: Option<f32>,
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

impl SetList {
    pub fn scenes(&self) -> impl Iterator<Item = &Scene> {
        self.songs.iter().flat_map(|song| &song.scenes)
    }

    pub fn scenes_mut(&mut self) -> impl Iterator<Item = &mut Scene> {
        self.songs.iter_mut().flat_map(|song| &mut song.scenes)
    }

    pub fn scene(&self, scene: usize) -> Option<&Scene> {
        self.locate(scene).map(|(song, place)| &self.songs[song].scenes[place])
    }

    pub fn scene_mut(&mut self, scene: usize) -> Option<&mut Scene> {
        self.locate(scene).map(|(song, place)| &mut self.songs[song].scenes[place])
    }

    pub fn scene_count(&self) -> usize {
        self.songs.iter().map(|song| song.scenes.len()).sum()
    }

    /// A scene's song, and its place in that.
    pub fn locate(&self, mut scene: usize) -> Option<(usize, usize)> {
        let song =
            self.songs.iter().position(|song| scene.checked_sub(song.scenes.len()).map(|rest| scene = rest).is_none());
        song.map(|song| (song, scene))
    }

    pub fn song_of(&self, scene: usize) -> Option<&Song> {
        self.locate(scene).map(|(song, _)| &self.songs[song])
    }

    /// Empty for a song that is not there.
    pub fn scenes_of(&self, song: usize) -> Range<usize> {
        let first = self.songs.iter().take(song).map(|song| song.scenes.len()).sum();
        first..first + self.songs.get(song).map_or(0, |song| song.scenes.len())
    }

    /// Such as "Opener: Verse".
    pub fn title_of(&self, scene: usize) -> Option<String> {
        let (song, scene) = (self.song_of(scene)?, self.scene(scene)?);
        Some(match (song.name.as_str(), scene.name.as_str()) {
            ("", _) => scene.title(),
            (song, "") => song.into(),
            (song, name) => format!("{song}: {name}"),
        })
    }

    pub fn tempo_of(&self, scene: usize) -> Option<f32> {
        self.scene(scene)?.tempo.or(self.song_of(scene)?.tempo)
    }

    /// Changes the scene's own if it has one, and else its song's.
    pub fn set_tempo(&mut self, scene: usize, bpm: f32) {
        if let Some((song, place)) = self.locate(scene) {
            let Song { tempo, scenes, .. } = &mut self.songs[song];
            *if scenes[place].tempo.is_some() { &mut scenes[place].tempo } else { tempo } = Some(bpm);
        }
    }

    pub fn semitones_of(&self, scene: usize) -> f32 {
        self.scene(scene)
            .zip(self.song_of(scene))
            .map_or(0.0, |(scene, song)| scene.transpose.unwrap_or(song.transpose))
    }

    pub fn sets_tempo(&self) -> bool {
        self.songs.iter().any(|song| song.tempo.is_some()) || self.scenes().any(|scene| scene.tempo.is_some())
    }

    /// The charts and the backing files, as they are written. Each comes with its song.
    pub fn files_mut(&mut self) -> impl Iterator<Item = (usize, &mut String)> {
        self.songs.iter_mut().enumerate().flat_map(|(index, song)| song.files_mut().map(move |file| (index, file)))
    }

    /// How many channels a sound card needs for all its tracks.
    pub fn channels(&self) -> u16 {
        self.songs.iter().flat_map(|song| &song.tracks).map(Track::channels).max().unwrap_or(2)
    }
}

impl Song {
    /// One with no name is called after its first scene.
    pub fn title(&self) -> String {
        if self.name.is_empty() { self.scenes.first().map(Scene::title).unwrap_or_default() } else { self.name.clone() }
    }

    pub fn files_mut(&mut self) -> impl Iterator<Item = &mut String> {
        let tracks = self.tracks.iter_mut().map(|track| &mut track.file);
        let of_scenes = self.scenes.iter_mut().map(|scene| &mut scene.backing);
        tracks.chain(of_scenes).chain([&mut self.chart]).filter(|file| !file.is_empty())
    }
}

impl Track {
    pub fn of(file: &str) -> Self {
        Self { file: file.into(), ..Self::default() }
    }

    /// How many channels a sound card needs for it.
    pub fn channels(&self) -> u16 {
        2 * self.settings[TrackSetting::Output] as u16 + 2
    }

    /// From numbers that count from 1.
    pub fn channel_set(typed: &str) -> Result<ChannelSet, String> {
        typed.split([' ', ',']).filter(|word| !word.is_empty()).try_fold(0, |set, word| match word.parse::<u8>() {
            Ok(channel @ 1..=16) => Ok(set | 1 << (channel - 1)),
            _ => Err(format!("expected channels from 1 to 16, found \"{}\"", excerpt(word))),
        })
    }

    /// Such as "1, 10".
    pub fn spell_muted_channels(&self) -> String {
        let muted = (0..16).filter(|channel| self.muted_channels >> channel & 1 == 1);
        Vec::from_iter(muted.map(|channel| (channel + 1).to_string())).join(", ")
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

    pub fn parse_bar(typed: &str) -> Result<u16, String> {
        let bar = typed.trim().parse().ok().filter(|bar| (1..=MOST_BARS).contains(bar));
        bar.ok_or_else(|| format!("expected a whole bar from 1 to {MOST_BARS}"))
    }

    /// One program change, from its channel and its program as they are typed.
    pub fn program_change(channel: &str, program: &str) -> Result<(u8, ProgramSelect), String> {
        let channel = channel.trim().parse().ok().filter(|channel| (1..=16).contains(channel));
        channel.zip(ProgramSelect::parse(program)).ok_or_else(|| {
            "expected a channel from 1 to 16, and a program from 0 to 16383 or CC0/CC32/PROGRAM, such as -/2/15".into()
        })
    }

    /// One with no name is called after its sound.
    pub fn title(&self) -> String {
        if self.name.is_empty() { self.zones.first().map(Zone::title).unwrap_or_default() } else { self.name.clone() }
    }
}

impl Zone {
    /// Its preset's name, without any folder.
    pub fn title(&self) -> String {
        self.preset.strip_suffix(".toml").map_or(self.preset.as_str(), file_name).into()
    }
}

/// The last part of a path from any system.
pub fn file_name(path: &str) -> &str {
    path.rsplit(['/', '\\']).next().unwrap_or(path)
}
