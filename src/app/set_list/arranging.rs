//! Editing the open set list and its scenes.

use anyhow::{Result, ensure};

use super::{OpenSetList, Place, Refresh};
use crate::app::App;
use crate::app::task::Task;
use crate::app::update::{Advice, Level};
use crate::formats::set_list::{MOST_SCENES, Scene, SetList, Zone};
use crate::patch::{Tempo, ZoneSetting};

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
    /// A copy of the playing scene, which is then entered, or else the lone preset as it sounds.
    AddScene,
    /// A scene, and how many places it goes.
    MoveScene(usize, i32),
    RemoveScene(usize),
    /// Gives the playing scene all that this one has, but for its zones and its mappings.
    DescribeScene(Box<Scene>),
    /// The rest are about the playing scene's selected zone.
    SelectZone(usize),
    AddZone,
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
    pub(in crate::app) fn edit_scene(&mut self, gesture: Option<String>, change: impl FnOnce(&mut Scene)) {
        let Some(mut scene) = self.scene().cloned() else { return };
        change(&mut scene);
        if self.scene().is_some_and(|old| old.tempo != scene.tempo) {
            self.set_list.iter_mut().for_each(|open| open.moves.forget_tempo());
        }
        self.edit_list(gesture, Refresh::Settings, |list, place| list.scenes[place.scene] = scene);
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
        let scene = open.place.scene.min(open.list.scenes.len().saturating_sub(1));
        match open.list.scenes.get(scene).map(|found| Place { scene, zone: open.place.zone.min(found.zones.len() - 1) })
        {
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

    fn add_scene(&mut self) -> Result<()> {
        if self.set_list.is_none() {
            self.create_list("My set")?;
        }
        let Some(open) = self.set_list() else { return Ok(()) };
        ensure!(open.list.scenes.len() < MOST_SCENES, "a set list has {MOST_SCENES} scenes at most");
        let (index, scene) = match open.scene() {
            Some(scene) => (open.place.scene + 1, scene.clone()),
            None => (open.list.scenes.len(), self.lone_scene()),
        };
        self.edit_list(None, Refresh::Nothing, |list, _| list.scenes.insert(index, scene));
        if self.scene().is_some() {
            self.enter_scene(index);
        } else {
            self.set_list.iter_mut().for_each(|open| open.place = Place { scene: index, zone: 0 });
        }
        let title = self.set_list().map(OpenSetList::title).unwrap_or_default();
        self.out.say(Level::Info, format!("Added as scene {} of \"{title}\"", index + 1), Advice::SeeNewScene);
        Ok(())
    }

    fn lone_scene(&self) -> Scene {
        let mut zone = Zone { preset: self.entry().address(&self.folder), ..Zone::default() };
        self.resolver().record(&mut zone, self.entry(), self.editor.edited());
        Scene { zones: vec![zone], ..Scene::default() }
    }

    fn move_scene(&mut self, scene: usize, steps: i32) {
        self.edit_list(Some("order".into()), Refresh::Rebuild, |list, place| {
            if let Some(to) = scene.checked_add_signed(steps as isize).filter(|&to| to.max(scene) < list.scenes.len()) {
                list.scenes.swap(scene, to);
                place.scene = to;
            }
        });
    }

    fn remove_scene(&mut self, scene: usize) {
        if self.set_list().is_some_and(|open| scene < open.list.scenes.len()) {
            self.edit_list(None, Refresh::Rebuild, |list, _| drop(list.scenes.remove(scene)));
            self.out.say(Level::Info, format!("Removed scene {}", scene + 1), Advice::UndoRemoval);
        }
    }

    fn describe_scene(&mut self, new: Scene) {
        if self.scene().is_some_and(|old| old.send != new.send) {
            self.out.task(Task::SendPrograms(new.send.clone().into_iter().collect()));
        }
        self.edit_scene(None, |scene| {
            let Scene { zones, mappings, .. } = std::mem::take(scene);
            *scene = Scene { zones, mappings, ..new };
        });
    }
}
