//! Editing the open set list's songs, each as a whole, and their backings.

use std::path::Path;

use anyhow::{Context, Result, ensure};

use super::{OpenSetList, Refresh};
use crate::app::App;
use crate::app::task::Task;
use crate::app::update::{Advice, Level};
use crate::devices::audio::Cue;
use crate::engine::ChannelSet;
use crate::formats::set_list::{MOST_TRACKS, Scene, Song, Track};
use crate::formats::{TEXT_LIMIT, chart};
use crate::library::{catalog, files, set_lists, tracks};
use crate::patch::{Kind, SongSetting, TrackSetting};

/// Songs and tracks count from zero.
#[derive(Clone, Debug, PartialEq)]
pub enum SongRequest {
    Enter(usize),
    /// At the end, with the sound that is playing.
    Add(SongDetails),
    Copy(usize),
    /// A song of another list, which is named as for `ListRequest::Open`.
    CopyFrom(String, usize),
    /// A song, and the place that it goes to.
    Move(usize, usize),
    Remove(usize),
    /// The rest are about the playing song.
    Describe(SongDetails),
    Set(SongSetting, f32),
    /// A path, or with `None` no chart.
    SetChart(Option<String>),
    /// A path for a track, or with no place for a new one.
    SetTrackFile(Option<usize>, String),
    SetTrack(usize, TrackSetting, f32),
    MuteChannels(usize, ChannelSet),
    RemoveTrack(usize),
    /// Makes the playing scene's own file a track of its song.
    AdoptBacking,
    /// Begins or ends the finding of the first beat from taps.
    TapAlong,
}

#[derive(Clone, Debug, Default, PartialEq)]
pub struct SongDetails {
    pub name: String,
    pub tempo: Option<f32>,
    pub beats: Option<f32>,
    pub transpose: f32,
}

impl SongDetails {
    fn apply(self, song: &mut Song) {
        (song.name, song.tempo, song.beats, song.transpose) = (self.name, self.tempo, self.beats, self.transpose);
    }
}

impl App {
    /// That of the playing scene.
    pub fn song(&self) -> Option<&Song> {
        self.set_list()?.song()
    }

    pub(in crate::app) fn request_of_song(&mut self, request: SongRequest) -> Result<()> {
        let end = self.set_list().map_or(0, |open| open.list.songs.len());
        match request {
            SongRequest::Enter(song) => self.enter_song(song),
            SongRequest::Add(details) => {
                let mut song = Song { scenes: vec![self.lone_scene()], ..Song::default() };
                details.apply(&mut song);
                self.insert_song(end, song)?;
            }
            SongRequest::Copy(song) => {
                let copy = self.set_list().and_then(|open| open.list.songs.get(song)).cloned();
                copy.map_or(Ok(()), |copy| self.insert_song(song + 1, copy))?;
            }
            SongRequest::CopyFrom(list, song) => self.insert_song(end, self.foreign_song(&list, song)?)?,
            SongRequest::Move(song, to) => self.move_song(song, to),
            SongRequest::Remove(song) => self.remove_song(song),
            SongRequest::Describe(details) => {
                if self.song().is_some_and(|song| song.tempo != details.tempo) {
                    self.set_list.iter_mut().for_each(|open| open.moves.forget_tempo());
                }
                self.edit_song(None, |song| details.apply(song));
            }
            SongRequest::Set(setting, value) => {
                self.edit_song(Some(format!("{setting:?}")), |song| song.settings[setting] = value);
            }
            SongRequest::SetChart(path) => {
                let check = |path: &Path| files::load(path, TEXT_LIMIT, chart::parse).map(drop);
                let file = path.map(|path| self.checked(&path, check)).transpose()?;
                self.edit_song(None, |song| song.chart = file.unwrap_or_default());
            }
            SongRequest::SetTrackFile(track, path) => self.set_track_file(track, &path)?,
            SongRequest::SetTrack(track, setting, value) => {
                self.edit_track(track, Some(format!("track {track} {setting:?}")), |track| {
                    track.settings[setting] = value;
                });
            }
            SongRequest::MuteChannels(track, channels) => {
                self.edit_track(track, None, |track| track.muted_channels = channels);
            }
            SongRequest::RemoveTrack(track) => {
                self.edit_song(None, |song| _ = (track < song.tracks.len()).then(|| song.tracks.remove(track)));
            }
            SongRequest::AdoptBacking => self.adopt_backing(),
            SongRequest::TapAlong => self.toggle_tapping_along(),
        }
        Ok(())
    }

    fn enter_song(&mut self, song: usize) {
        if let Some(scene) = self.set_list().and_then(|open| open.list.scenes_of(song).next()) {
            self.enter_scene(scene);
        }
    }

    /// Stops at the ends of the list. From a lone preset it goes back to the scene that was left.
    pub(in crate::app) fn step_song(&mut self, steps: isize) {
        match self.set_list().and_then(OpenSetList::song_index) {
            Some(song) => song.checked_add_signed(steps).into_iter().for_each(|song| self.enter_song(song)),
            None => self.step_scene(0),
        }
    }

    fn edit_song(&mut self, gesture: Option<String>, change: impl FnOnce(&mut Song)) {
        if let Some(song) = self.set_list().and_then(OpenSetList::song_index) {
            self.edit_list(gesture, Refresh::Settings, |list, _| change(&mut list.songs[song]));
        }
    }

    fn edit_track(&mut self, track: usize, gesture: Option<String>, change: impl FnOnce(&mut Track)) {
        self.edit_song(gesture, |song| _ = song.tracks.get_mut(track).map(change));
    }

    fn insert_song(&mut self, place: usize, song: Song) -> Result<()> {
        self.make_room(song.scenes.len())?;
        self.edit_list(None, Refresh::Nothing, |list, _| list.songs.insert(place, song));
        self.enter_song(place);
        self.out.say(Level::Info, format!("Added as song {}", place + 1), Advice::SaveSetList);
        Ok(())
    }

    pub(super) fn move_song(&mut self, song: usize, to: usize) {
        if self.set_list().is_some_and(|open| song.max(to) < open.list.songs.len()) {
            self.edit_list(Some("order".into()), Refresh::Rebuild, |list, place| {
                let within = list.locate(place.scene).filter(|&(playing, _)| playing == song).map_or(0, |(_, at)| at);
                let moved = list.songs.remove(song);
                list.songs.insert(to, moved);
                place.scene = list.scenes_of(to).start + within;
            });
        }
    }

    pub(super) fn remove_song(&mut self, song: usize) {
        let Some(title) = self.set_list().and_then(|open| open.list.songs.get(song)).map(Song::title) else { return };
        self.out.task(Task::Transport(Cue::Stop));
        self.edit_list(None, Refresh::Rebuild, |list, place| {
            list.songs.remove(song);
            place.scene = list.scenes_of(song.min(list.songs.len().saturating_sub(1))).start;
        });
        self.out.say(Level::Info, format!("Removed \"{title}\""), Advice::UndoRemoval);
    }

    /// With every path leading from this list to where it led from its own.
    fn foreign_song(&self, list: &str, song: usize) -> Result<Song> {
        let stored = set_lists::find(&self.folder, list, &mut Vec::new())?;
        let mut song = stored.list.songs.get(song).cloned().context("that song is no longer in its set list")?;
        let rebase = |written: &mut String| *written = self.written(&files::beside(stored.base(), written));
        song.files_mut().for_each(rebase);
        for zone in song.scenes.iter_mut().flat_map(|scene| &mut scene.zones) {
            let texts = zone
                .set
                .iter_mut()
                .filter(|(param, _)| matches!(param.kind(), Kind::Text(text) if !text.is_typed()))
                .map(|(_, typed)| typed);
            let references = texts.chain(Some(&mut zone.preset).filter(|preset| catalog::looks_like_file(preset)));
            references.filter(|written| files::beside(stored.base(), written).is_file()).for_each(rebase);
        }
        Ok(song)
    }

    /// A file beside the list is written from there, so that the two can move together.
    fn written(&self, path: &Path) -> String {
        let (path, base) =
            (std::path::absolute(path).unwrap_or(path.into()), self.set_list().and_then(|open| open.stored.base()));
        base.and_then(|base| path.strip_prefix(base).ok()).unwrap_or(&path).to_string_lossy().into_owned()
    }

    fn checked(&self, path: &str, check: impl FnOnce(&Path) -> Result<()>) -> Result<String> {
        let path = files::beside(self.set_list().and_then(|open| open.stored.base()), path);
        check(&path).map(|()| self.written(&path))
    }

    fn set_track_file(&mut self, track: Option<usize>, path: &str) -> Result<()> {
        let file = self.checked(path, |path| {
            if tracks::is_midi(path) && path.is_file() { Ok(()) } else { tracks::Track::open(path).map(drop) }
        })?;
        if let Some(track) = track {
            self.edit_track(track, None, |track| track.file = file);
        } else {
            ensure!(
                self.song().is_none_or(|song| song.tracks.len() < MOST_TRACKS),
                "a song has {MOST_TRACKS} tracks at most"
            );
            self.edit_song(None, |song| song.tracks.push(Track::of(&file)));
        }
        Ok(())
    }

    fn adopt_backing(&mut self) {
        let Some(file) = self.scene().map(|scene| scene.backing.clone()).filter(|file| !file.is_empty()) else {
            return;
        };
        self.edit_song(None, |song| {
            song.scenes.iter_mut().filter(|scene| scene.backing == file).for_each(|scene| scene.backing.clear());
            song.tracks.extend((song.tracks.len() < MOST_TRACKS).then(|| Track::of(&file)));
        });
    }

    /// From taps. The time is rounded to what can be shown.
    pub(in crate::app) fn set_first_beat(&mut self, seconds: f64, bpm: Option<f64>) {
        let within = |kind: &Kind, value: f64| kind.parse(&format!("{value:.3}")).ok().map(|(value, _)| value);
        self.edit_song(Some("taps".into()), |song| {
            song.settings[SongSetting::FirstBeat] = within(&SongSetting::FirstBeat.spec().kind, seconds).unwrap_or(0.0);
            song.tempo = bpm.and_then(|bpm| within(Scene::tempo_kind(), bpm)).or(song.tempo);
        });
    }
}
