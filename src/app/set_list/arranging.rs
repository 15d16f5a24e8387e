//! Editing the open set list and its scenes.

use anyhow::{Result, ensure};

use super::{OpenSetList, Place, Refresh};
use crate::app::App;
use crate::app::task::{SoundChange, Task};
use crate::app::update::{Advice, Level};
use crate::formats::set_list::{MOST_SCENES, Scene, SetList, Song, Zone};
use crate::patch::{Patch, Tempo, ZoneSetting};

/// Scenes and zones count from zero.
#[derive(Clone, Debug, PartialEq)]
pub enum ListRequest {
    /// By its name, or by the path of its file.
    Open(String),
    Create(String),
    Close,
    Save,
    Delete,
    /// Goes back to the list as it was saved.
    Revert,
    Rename(String),
    Undo,
    Redo,
    Enter(usize),
    /// A copy of the playing scene, which is then entered, or else the lone preset as it sounds, as a new song.
    AddScene,
    /// A scene, and whether it goes one place up or down. One that is alone takes its song along.
    MoveScene(usize, i32),
    RemoveScene(usize),
    /// Gives the playing scene all that this one has, but for its zones and its mappings.
    DescribeScene(Box<Scene>),
    /// The rest are about the playing scene's selected zone.
    SelectZone(usize),
    AddZone,
    /// Gives the keys from this one up to a new zone, and ends there every zone that had them.
    SplitZone(u8),
    RemoveZone,
    SetZone(ZoneSetting, f32),
    /// Part of the name of the MIDI inputs that play it; empty for all.
    SetZoneDevice(String),
}

impl App {
    pub(in crate::app) fn request_of_set_list(&mut self, request: ListRequest) -> Result<()> {
        match request {
            ListRequest::Open(wanted) => self.open_list(&wanted)?,
            ListRequest::Create(name) => self.create_list(&name)?,
            ListRequest::Close => self.change_list(None),
            ListRequest::Save => self.save_list()?,
            ListRequest::Delete => self.delete_list()?,
            ListRequest::Revert => {
                let saved = self.set_list().map(|open| open.stored.list.clone()).unwrap_or_default();
                self.edit_list(None, Refresh::Rebuild, |list, _| *list = saved);
            }
            ListRequest::Rename(name) => {
                ensure!(!name.is_empty(), "a set list needs a name");
                self.edit_list(None, Refresh::Nothing, |list, _| list.name = name);
            }
            ListRequest::Undo => self.step_list_back(false),
            ListRequest::Redo => self.step_list_back(true),
            ListRequest::Enter(scene) => self.enter_scene(scene),
            ListRequest::AddScene => self.add_scene()?,
            ListRequest::MoveScene(scene, steps) => self.move_scene(scene, steps),
            ListRequest::RemoveScene(scene) => self.remove_scene(scene),
            ListRequest::DescribeScene(new) => self.describe_scene(*new),
            ListRequest::SelectZone(zone) => {
                if let Some(scene) =
                    self.scene_index().filter(|_| self.scene().is_some_and(|scene| zone < scene.zones.len()))
                {
                    self.select_zone(Place { scene, zone });
                }
            }
            ListRequest::AddZone => self.add_zone()?,
            ListRequest::SplitZone(key) => self.split_zone(key)?,
            ListRequest::RemoveZone => self.remove_zone(),
            ListRequest::SetZone(setting, value) => self.set_zone_setting(setting, value),
            ListRequest::SetZoneDevice(device) => self.edit_zone(Refresh::Settings, |zone| zone.device = device),
        }
        Ok(())
    }

    /// `gesture` names what is changed, if many such changes are to be undone as one.
    pub(in crate::app) fn edit_list(
        &mut self,
        gesture: Option<String>,
        refresh: Refresh,
        change: impl FnOnce(&mut SetList, &mut Place),
    ) {
        let gesture = gesture.map(|gesture| (gesture, self.now));
        if self.set_list.as_mut().is_some_and(|open| open.edit(gesture, change)) {
            self.follow_list_edit(refresh);
        }
    }

    /// Edits the playing scene.
    pub(in crate::app) fn edit_scene(&mut self, change: impl FnOnce(&mut Scene)) {
        let Some(mut scene) = self.scene().cloned() else { return };
        change(&mut scene);
        if self.scene().is_some_and(|old| old.tempo != scene.tempo) {
            self.set_list.iter_mut().for_each(|open| open.moves.forget_tempo());
        }
        self.edit_list(None, Refresh::Settings, |list, place| _ = list.scene_mut(place.scene).map(|old| *old = scene));
    }

    /// It is stored in the scene or its song. While locked, it holds only until the next scene.
    pub(in crate::app) fn set_scene_tempo(&mut self, bpm: f32) {
        if self.stage.is_locked {
            let mut moved = Patch::default();
            moved.values[Tempo::Bpm] = bpm;
            self.note_move(0, Tempo::Bpm.into(), &moved);
            return self.out.sound(SoundChange::Set(Tempo::Bpm.into(), bpm));
        }
        self.set_list.iter_mut().for_each(|open| open.moves.forget_tempo());
        self.edit_list(Some("tempo".into()), Refresh::Settings, |list, place| list.set_tempo(place.scene, bpm));
    }

    pub(in crate::app) fn step_list_back(&mut self, again: bool) {
        if self.set_list.as_mut().is_some_and(|open| open.step_back(again)) {
            self.follow_list_edit(Refresh::Rebuild);
        } else {
            self.out.inform(if again { "Nothing to redo" } else { "Nothing to undo" });
        }
    }

    fn follow_list_edit(&mut self, refresh: Refresh) {
        self.send_list(refresh == Refresh::Settings, false);
        let Some(open) = &mut self.set_list else { return };
        open.store_draft(&mut self.out);
        let scene = open.place.scene.min(open.list.scene_count().saturating_sub(1));
        match open.list.scene(scene).map(|found| Place { scene, zone: open.place.zone.min(found.zones.len() - 1) }) {
            Some(place) if open.is_playing && refresh == Refresh::Rebuild => self.reenter(place),
            Some(place) => {
                open.place = place;
                if let Some(bpm) = open.tempo() {
                    self.editor.patches().for_each(|patch| patch.values[Tempo::Bpm] = bpm);
                }
            }
            None if open.is_playing => self.play_alone(self.entry().clone()),
            None => {}
        }
    }

    /// Makes a list if none is open.
    pub(super) fn make_room(&mut self, scenes: usize) -> Result<()> {
        if self.set_list.is_none() {
            self.create_list("My set")?;
        }
        let count = self.set_list().map_or(0, |open| open.list.scene_count());
        ensure!(count + scenes <= MOST_SCENES, "a set list has {MOST_SCENES} scenes at most");
        Ok(())
    }

    fn add_scene(&mut self) -> Result<()> {
        self.make_room(1)?;
        let Some(open) = self.set_list() else { return Ok(()) };
        let (copied, lone) = (open.scene().and(open.list.locate(open.place.scene)), self.lone_scene());
        let index = if copied.is_some() { open.place.scene + 1 } else { open.list.scene_count() };
        self.edit_list(None, Refresh::Nothing, |list, _| match copied {
            Some((song, place)) => {
                let scenes = &mut list.songs[song].scenes;
                scenes.insert(place + 1, Scene { bar: None, ..scenes[place].clone() });
            }
            None => list.songs.push(Song { scenes: vec![lone], ..Song::default() }),
        });
        if self.scene().is_some() {
            self.enter_scene(index);
        } else {
            self.set_list.iter_mut().for_each(|open| open.place = Place { scene: index, zone: 0 });
        }
        let title = self.set_list().map(OpenSetList::title).unwrap_or_default();
        self.out.say(Level::Info, format!("Added as scene {} of \"{title}\"", index + 1), Advice::SeeNewScene);
        Ok(())
    }

    /// The sound that is being edited, across the whole keyboard.
    pub(super) fn lone_scene(&self) -> Scene {
        let of_preset = || {
            let mut zone = Zone { preset: self.entry().address(&self.folder), ..Zone::default() };
            self.resolver().record(&mut zone, self.entry(), self.editor.edited());
            zone
        };
        let zone = self.zone().map_or_else(of_preset, |zone| Zone {
            preset: zone.preset.clone(),
            set: zone.set.clone(),
            ..Zone::default()
        });
        Scene { zones: vec![zone], ..Scene::default() }
    }

    /// Past an end of its song, it joins the neighbouring one.
    fn move_scene(&mut self, scene: usize, steps: i32) {
        let Some((list, (song, at))) = self.set_list().and_then(|open| Some((&open.list, open.list.locate(scene)?)))
        else {
            return;
        };
        let step =
            |from: usize, count: usize| from.checked_add_signed(steps.signum() as isize).filter(|&to| to < count);
        let (count, neighbour) = (list.songs[song].scenes.len(), step(song, list.songs.len()));
        if count == 1 {
            return self.move_song(song, neighbour.unwrap_or(song));
        }
        self.edit_list(Some("order".into()), Refresh::Rebuild, |list, place| match (step(at, count), neighbour) {
            (Some(to), _) => {
                list.songs[song].scenes.swap(at, to);
                place.scene = scene + to - at;
            }
            (None, Some(neighbour)) => {
                let (moved, scenes) = (list.songs[song].scenes.remove(at), &mut list.songs[neighbour].scenes);
                scenes.insert(if steps < 0 { scenes.len() } else { 0 }, Scene { bar: None, ..moved });
                place.scene = scene;
            }
            (None, None) => {}
        });
    }

    /// A song goes with its last scene.
    fn remove_scene(&mut self, scene: usize) {
        let Some((list, (song, at))) = self.set_list().and_then(|open| Some((&open.list, open.list.locate(scene)?)))
        else {
            return;
        };
        if list.songs[song].scenes.len() == 1 {
            return self.remove_song(song);
        }
        self.edit_list(None, Refresh::Rebuild, |list, place| {
            list.songs[song].scenes.remove(at);
            place.scene = place.scene.min(if place.scene == scene { list.scenes_of(song).end - 1 } else { usize::MAX });
        });
        self.out.say(Level::Info, format!("Removed scene {}", scene + 1), Advice::UndoRemoval);
    }

    fn describe_scene(&mut self, new: Scene) {
        if self.scene().is_some_and(|old| old.send != new.send) {
            self.out.task(Task::SendPrograms(new.send.clone().into_iter().collect()));
        }
        self.edit_scene(|scene| {
            let Scene { zones, mappings, .. } = std::mem::take(scene);
            *scene = Scene { mappings, zones, ..new };
        });
    }
}
