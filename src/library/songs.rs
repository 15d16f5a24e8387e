//! Makes the songs of a set list playable: their files, their bars and their charts.

use std::collections::HashMap;
use std::ops::Range;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use anyhow::{Result, ensure};

use super::files::{self, Stamp};
use super::fonts;
use super::missing::{Missing, Owner};
use super::sounds::Sounds;
use super::tracks::{self, Track};
use crate::dsp::db_to_gain;
use crate::engine::{Arrangement, ChannelSet, Grid, Metre, Score, Section, Sequence, Song, Sound, Stem, TimeChange};
use crate::formats::chart::{self, Chart};
use crate::formats::midi_file::Options;
use crate::formats::{TEXT_LIMIT, set_list};
use crate::patch::{MasterSetting, SongSetting, SongSettings, TrackSetting};

/// What MIDI assumes of a file that does not say.
const MIDI_BPM: f64 = 120.0;

/// What a front end shows of a song.
#[derive(Clone, Debug, Default)]
pub struct LoadedSong {
    /// At its speed.
    pub seconds: Option<f64>,
    /// The tempo at its start, if a MIDI file sets that.
    pub file_bpm: Option<f64>,
    pub chart: Option<Arc<Chart>>,
}

pub struct Context<'a> {
    pub list: &'a set_list::SetList,
    pub base: Option<&'a Path>,
    /// Or else any General MIDI font that there is.
    pub font: Option<PathBuf>,
    pub beats: Option<f32>,
}

/// What was read for the last plan, so that an edit reads only what it has changed.
#[derive(Default)]
pub struct SongStore {
    lengths: HashMap<(PathBuf, Stamp), f64>,
    charts: HashMap<(PathBuf, Stamp), Arc<Chart>>,
    scores: HashMap<ScoreKey, (Arc<Score>, Option<Sound>)>,
}

/// The file, the font, the semitones and the muted channels.
type ScoreKey = ((PathBuf, Stamp), Option<PathBuf>, i8, ChannelSet);

/// One round of loading. Whatever it does not ask for again is dropped at its end.
struct Loading<'a> {
    sounds: &'a mut Sounds,
    context: &'a Context<'a>,
    store: &'a mut SongStore,
    earlier: SongStore,
    failures: &'a mut Vec<Missing>,
}

impl SongStore {
    pub(super) fn load(
        &mut self,
        sounds: &mut Sounds,
        context: &Context,
        songs: Range<usize>,
        scenes: &mut [Arrangement],
        failures: &mut Vec<Missing>,
    ) -> Vec<LoadedSong> {
        let mut loading = Loading { sounds, context, earlier: std::mem::take(self), store: self, failures };
        songs.map(|song| loading.song(song, scenes)).collect()
    }
}

fn cached<K: Eq + std::hash::Hash, V: Clone>(
    store: &mut HashMap<K, V>,
    earlier: &HashMap<K, V>,
    key: K,
    load: impl FnOnce(&K) -> Result<V>,
) -> Result<V> {
    let value = store.get(&key).or(earlier.get(&key)).cloned().map_or_else(|| load(&key), Ok)?;
    store.insert(key, value.clone());
    Ok(value)
}

impl Loading<'_> {
    fn song(&mut self, number: usize, all: &mut [Arrangement]) -> LoadedSong {
        let (written, places) = (&self.context.list.songs[number], self.context.list.scenes_of(number));
        let (settings, scenes) = (&written.settings, &mut all[places.clone()]);
        let mut song = self.without_files(number, settings, &scenes[0]);
        written.tracks.iter().for_each(|track| self.add_track(&mut song, track, Owner::Song(number)));
        self.add_sections(&mut song, written, places.start);
        let shared = Arc::new(song);
        let mut seconds = shared.end.map(|end| (end - shared.start()) / shared.speed);
        for ((scene, arrangement), place) in written.scenes.iter().zip(scenes).zip(places) {
            arrangement.song = Some(if !scene.backing.is_empty() {
                let mut own =
                    Song { is_scenes_own: true, ..self.without_files(number, &SongSettings::default(), arrangement) };
                self.add_track(&mut own, &set_list::Track::of(&scene.backing), Owner::Scene(place));
                seconds = seconds.or(own.end);
                own.into()
            } else if written.tracks.is_empty() && shared.sections.is_empty() {
                // Nothing ties the song to one tempo, so each scene keeps its own.
                self.without_files(number, settings, arrangement).into()
            } else {
                shared.clone()
            });
        }
        let chart =
            (!written.chart.is_empty()).then(|| self.chart(&written.chart)).transpose().unwrap_or_else(|error| {
                self.failures.push(Missing {
                    owner: Owner::Song(number),
                    is_backing: false,
                    why: format!("{error:#}"),
                });
                None
            });
        LoadedSong { seconds, file_bpm: shared.sequence.as_ref().map(|_| shared.grid.first().bpm), chart }
    }

    fn without_files(&self, number: usize, settings: &SongSettings, first: &Arrangement) -> Song {
        let beats = first.beats.or(self.context.beats).unwrap_or(MasterSetting::Beats.spec().default);
        Song {
            number,
            name: self.context.list.songs[number].name.clone(),
            grid: Grid::new(
                as_written(settings[SongSetting::FirstBeat]),
                as_written(first.bpm()),
                Metre::of_quarters(beats as u8),
            ),
            count_in: settings[SongSetting::CountIn] as u8,
            end: None,
            speed: as_written(settings[SongSetting::Speed]),
            semitones: settings[SongSetting::BackingTranspose],
            sections: Vec::new(),
            stems: Vec::new(),
            sequence: None,
            is_scenes_own: false,
        }
    }

    /// A file that does not load is left out, and the others play.
    fn add_track(&mut self, song: &mut Song, track: &set_list::Track, owner: Owner) {
        let path = files::beside(self.context.base, &track.file);
        let loaded = if tracks::is_midi(&path) {
            self.add_sequence(song, track, path)
        } else {
            self.add_stem(song, track, path)
        };
        match loaded {
            Ok(seconds) => song.end = Some(song.end.map_or(seconds, |end| end.max(seconds))),
            Err(error) => self.failures.push(Missing { owner, is_backing: true, why: format!("{error:#}") }),
        }
    }

    /// Returns its length.
    fn add_stem(
        &mut self,
        song: &mut Song,
        set_list::Track { settings, .. }: &set_list::Track,
        path: PathBuf,
    ) -> Result<f64> {
        let measure = |(path, _): &(PathBuf, Stamp)| Ok(Track::open(path)?.seconds());
        let seconds = cached(&mut self.store.lengths, &self.earlier.lengths, stamped(path.clone()), measure)?;
        if settings.is_default(TrackSetting::Mute) {
            song.stems.push(Stem {
                path,
                gain: db_to_gain(settings[TrackSetting::Level]),
                output: settings[TrackSetting::Output] as usize,
            });
        }
        Ok(seconds)
    }

    /// Returns its length. Its tempo and its metre become the song's.
    fn add_sequence(
        &mut self,
        song: &mut Song,
        track @ set_list::Track { settings, .. }: &set_list::Track,
        path: PathBuf,
    ) -> Result<f64> {
        ensure!(path.is_file(), "the backing {} is missing", path.display());
        ensure!(song.sequence.is_none(), "{}: a song plays one MIDI file at most", path.display());
        let muted = if settings.is_default(TrackSetting::Mute) { track.muted_channels } else { ChannelSet::MAX };
        let key = (stamped(path), self.context.font.clone(), song.semitones as i8, muted);
        let (score, sound) =
            cached(&mut self.store.scores, &self.earlier.scores, key, |((path, _), font, semitones, muted)| {
                let (font, mut warnings) =
                    (font.clone().or_else(|| fonts::general_midi(&self.sounds.folder)), Vec::new());
                let (score, sound) =
                    self.sounds.midi_backing(path, font.as_deref(), Options::default(), &mut warnings)?;
                self.sounds.samples.warnings.append(&mut warnings);
                Ok((Arc::new(score.for_a_song(*semitones, *muted)), sound))
            })?;
        song.grid = Grid::new(song.grid.first().seconds, MIDI_BPM, song.grid.first().metre);
        for &(seconds, change) in &score.time {
            match change {
                TimeChange::Bpm(bpm) => song.grid.change(seconds, Some(bpm), None),
                TimeChange::Metre(metre) => song.grid.change(seconds, None, Some(metre)),
            }
        }
        let seconds = score.seconds;
        song.sequence = Some(Sequence { score, sound, gain: db_to_gain(settings[TrackSetting::Level]) });
        Ok(seconds)
    }

    /// Once any scene has a bar, the first has bar 1 unless it says otherwise.
    fn add_sections(&self, song: &mut Song, written: &set_list::Song, first_scene: usize) {
        let mut bars = Vec::from_iter(
            written.scenes.iter().zip(first_scene..).filter_map(|(scene, place)| Some((scene.bar?, place, scene))),
        );
        if written.scenes[0].bar.is_none() && !bars.is_empty() && bars.iter().all(|(bar, ..)| *bar > 1) {
            bars.push((1, first_scene, &written.scenes[0]));
        }
        bars.sort_by_key(|(bar, ..)| *bar);
        bars.dedup_by_key(|(bar, ..)| *bar);
        for (bar, place, scene) in bars {
            let seconds = song.grid.seconds_of_bar(bar.into());
            if song.sequence.is_none() {
                let beats =
                    scene.beats.or(written.beats).or(self.context.beats).unwrap_or(MasterSetting::Beats.spec().default);
                song.grid.change(
                    seconds,
                    scene.tempo.or(written.tempo).map(as_written),
                    Some(Metre::of_quarters(beats as u8)),
                );
            }
            song.sections.push(Section { seconds, scene: place });
        }
    }

    fn chart(&mut self, written: &str) -> Result<Arc<Chart>> {
        let path = files::beside(self.context.base, written);
        ensure!(path.is_file(), "the chart {} is missing", path.display());
        cached(&mut self.store.charts, &self.earlier.charts, stamped(path), |(path, _)| {
            files::load(path, TEXT_LIMIT, chart::parse).map(Arc::new)
        })
    }
}

fn stamped(path: PathBuf) -> (PathBuf, Stamp) {
    let stamp = files::stamp(&path);
    (path, stamp)
}

/// By its decimal digits. The error of an `f32` would add up to several frames in an hour.
fn as_written(value: f32) -> f64 {
    value.to_string().parse().unwrap_or(value.into())
}
