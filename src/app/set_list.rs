//! The open set list: its edits with their undo, and the place in it.

mod arranging;
mod files;
mod moves;
mod playing;
mod songs;
mod zones;

use std::path::PathBuf;
use std::sync::Arc;
use std::time::{Duration, Instant};

pub use self::arranging::ListRequest;
use self::moves::Moves;
pub use self::songs::{SongDetails, SongRequest};
use super::Stage;
use super::outbox::Outbox;
use super::task::DiskTask;
use super::update::{Advice, Level};
use crate::formats::set_list::{Scene, SetList, Song, Zone};
use crate::library::catalog::Catalog;
use crate::library::missing::{Missing, Owner};
use crate::library::renames::Rename;
use crate::library::scenes::{Plan, Source};
use crate::library::set_lists::Stored;
use crate::library::songs::LoadedSong;
use crate::patch::{Patch, Tempo, ZoneSetting};

/// Changes of one thing that follow this closely are undone as one.
const GESTURE: Duration = Duration::from_millis(700);
const MOST_UNDOS: usize = 200;
/// The most missing things that get a warning each.
const MOST_TOLD: usize = 20;

/// A set list as a start finds it.
pub struct Opening {
    pub stored: Stored,
    /// With any unsaved edits.
    pub list: SetList,
    pub catalog: Catalog,
    /// `None` leaves the lone preset playing.
    pub scene: Option<usize>,
    /// Where the backing was at a crash.
    pub bar: Option<u32>,
    pub stage: Stage,
    /// Whether the command line's tuning comes before the list's.
    pub keeps_tuning: bool,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Place {
    pub scene: usize,
    pub zone: usize,
}

/// What the playing scene needs after an edit of the list.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Refresh {
    Nothing,
    /// It takes up its new settings under held notes.
    Settings,
    /// It is built anew, and held notes finish in the old one.
    Rebuild,
}

pub struct OpenSetList {
    stored: Stored,
    list: SetList,
    /// Every zone's preset and patch, so that entering a scene reads no file.
    plan: Arc<Plan>,
    /// The scene that was entered last, and its selected zone.
    place: Place,
    /// False while a lone preset plays.
    is_playing: bool,
    /// Whether the engine has another preset in the selected zone, which is only being tried.
    is_trying_a_preset: bool,
    moves: Moves,
    loaded: Vec<LoadedSong>,
    problems: Vec<Missing>,
    undo: Vec<(SetList, Place)>,
    redo: Vec<(SetList, Place)>,
    /// What was changed last, and when.
    gesture: Option<(String, Instant)>,
}

impl OpenSetList {
    fn new(stored: Stored, list: SetList) -> Self {
        let (plan, place, is_playing, is_trying_a_preset, moves, loaded, problems, undo, redo, gesture) =
            Default::default();
        Self { stored, list, plan, place, is_playing, is_trying_a_preset, moves, loaded, problems, undo, redo, gesture }
    }

    pub fn stored(&self) -> &Stored {
        &self.stored
    }

    /// With its unsaved edits.
    pub fn list(&self) -> &SetList {
        &self.list
    }

    pub fn title(&self) -> String {
        self.stored.title(&self.list)
    }

    pub fn is_modified(&self) -> bool {
        self.list != self.stored.list
    }

    /// The scene that was entered last, and its selected zone.
    pub fn place(&self) -> Place {
        self.place
    }

    /// `None` while a lone preset plays.
    pub fn scene(&self) -> Option<&Scene> {
        self.list.scene(self.place.scene).filter(|_| self.is_playing)
    }

    /// The place of that scene's song.
    pub fn song_index(&self) -> Option<usize> {
        self.list.locate(self.place.scene).filter(|_| self.is_playing).map(|(song, _)| song)
    }

    pub fn song(&self) -> Option<&Song> {
        self.list.songs.get(self.song_index()?)
    }

    /// What a song's files hold, once they are read.
    pub fn loaded(&self, song: usize) -> Option<&LoadedSong> {
        self.loaded.get(song)
    }

    pub fn zone(&self) -> Option<&Zone> {
        self.scene()?.zones.get(self.place.zone)
    }

    /// Whether the selected zone's preset was found.
    pub fn has_preset(&self) -> bool {
        self.source(self.place.zone).is_some()
    }

    /// The scene that a step forwards would enter. From a lone preset that is the one that was left.
    pub fn next_scene(&self) -> usize {
        self.place.scene + usize::from(self.is_playing)
    }

    /// A setting of the selected zone, with its level where a controller has moved it.
    pub fn zone_setting(&self, setting: ZoneSetting) -> Option<f32> {
        let moved = self.moved_levels().find(|&(zone, _)| zone == self.place.zone && setting == ZoneSetting::Level);
        Some(moved.map_or(self.zone()?.settings[setting], |(_, level_db)| level_db))
    }

    /// What the list names, and the engine could not load.
    pub fn problems(&self) -> &[Missing] {
        &self.problems
    }

    /// Those of a scene and of its song.
    pub(super) fn problems_of(&self, scene: usize) -> impl Iterator<Item = &Missing> {
        let song = self.problems.first().and_then(|_| self.list.locate(scene)).map(|(song, _)| Owner::Song(song));
        self.problems.iter().filter(move |missing| missing.owner == Owner::Scene(scene) || Some(missing.owner) == song)
    }

    /// Whether the scene that was entered last names any file to play along with, or its song does.
    pub fn has_backing(&self) -> bool {
        let both = self.list.song_of(self.place.scene).zip(self.list.scene(self.place.scene));
        both.is_some_and(|(song, scene)| !song.tracks.is_empty() || !scene.backing.is_empty())
    }

    /// Why one of those did not load.
    pub fn missing_backing(&self) -> Option<&str> {
        self.problems_of(self.place.scene).find(|missing| missing.is_backing).map(|missing| missing.why.as_str())
    }

    pub(super) fn take_loaded(&mut self, songs: Vec<LoadedSong>, problems: &[Missing], out: &mut Outbox) {
        self.loaded = songs;
        let new = Vec::from_iter(Missing::distinct(problems).filter(|problem| !self.problems.contains(problem)));
        out.warn_of_all(new.iter().take(MOST_TOLD).rev().map(ToString::to_string));
        if new.len() > 1 {
            out.say(Level::Warning, new[0].to_string(), Advice::SeeProblems(new.len() - 1));
        }
        self.problems = problems.to_vec();
    }

    /// Each zone whose level a controller has moved, and where that is now.
    pub fn moved_levels(&self) -> impl Iterator<Item = (usize, f32)> {
        self.moves.levels()
    }

    pub(super) fn moves_mut(&mut self) -> &mut Moves {
        &mut self.moves
    }

    /// Returns whether a scene was playing.
    pub(super) fn leave_scene(&mut self) -> bool {
        self.moves = Moves::default();
        std::mem::take(&mut self.is_playing)
    }

    /// The preset of one of the playing scene's zones, and its patch as the list has it.
    fn source(&self, zone: usize) -> Option<&Source> {
        self.plan.sources.get(self.place.scene).filter(|_| self.is_playing)?.get(zone)?.as_ref()
    }

    /// A zone's patch as it sounds, with what controllers have moved.
    fn moved_patch(&self, zone: usize) -> Option<Patch> {
        let mut patch = self.source(zone)?.patch.clone();
        self.moves.apply(zone, &mut patch);
        patch.values[Tempo::Bpm] = self.tempo()?;
        Some(patch)
    }

    /// A scene has one tempo, whatever its zones' presets say.
    fn tempo(&self) -> Option<f32> {
        let of_first_zone = self.source(0).map_or(Tempo::Bpm.of(0).default(), |source| source.patch.values[Tempo::Bpm]);
        Some(
            self.moves.tempo().or(self.scene().map(|_| self.list.tempo_of(self.place.scene))?).unwrap_or(of_first_zone),
        )
    }

    /// Returns whether anything has changed. `gesture` names what, if many such changes are to be undone as one.
    fn edit(&mut self, gesture: Option<(String, Instant)>, change: impl FnOnce(&mut SetList, &mut Place)) -> bool {
        let before = (self.list.clone(), self.place);
        change(&mut self.list, &mut self.place);
        if self.list == before.0 {
            // A scene that is moved past its own copy changes nothing but the place.
            return self.place != before.1;
        }
        let last = std::mem::replace(&mut self.gesture, gesture);
        if !last
            .zip(self.gesture.as_ref())
            .is_some_and(|((last, then), (this, now))| last == *this && *now - then < GESTURE)
        {
            self.undo.drain(..self.undo.len().saturating_sub(MOST_UNDOS - 1));
            self.undo.push(before);
        }
        self.redo.clear();
        true
    }

    /// Returns whether there was anything to undo, or with `again` to redo.
    fn step_back(&mut self, again: bool) -> bool {
        let (from, to) = if again { (&mut self.redo, &mut self.undo) } else { (&mut self.undo, &mut self.redo) };
        let Some((list, place)) = from.pop() else { return false };
        to.push((std::mem::replace(&mut self.list, list), std::mem::replace(&mut self.place, place)));
        self.gesture = None;
        true
    }

    fn store_draft(&self, out: &mut Outbox) {
        let list = self.is_modified().then(|| Box::new(self.list.clone()));
        out.store(DiskTask::ListDraft { address: self.stored.address(), list });
    }

    /// Follows the new name of a preset here, as the files have already.
    pub(super) fn follow_rename(&mut self, rename: &Rename, out: &mut Outbox) {
        let base = self.stored.base().map(PathBuf::from);
        let earlier = self.undo.iter_mut().chain(&mut self.redo).map(|(list, _)| list);
        let stored = self.stored.path.is_some().then_some(&mut self.stored.list);
        earlier.chain(stored).chain([&mut self.list]).for_each(|list| _ = rename.follow_in_list(list, base.as_deref()));
        self.store_draft(out);
    }
}
