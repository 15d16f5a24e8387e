//! The open set list: which scene plays, and keeping the engine and the disk in step with it.

mod arranging;
mod lists;
mod moves;

use std::time::Instant;

pub use arranging::Upshot;
use moves::Moves;

use super::dialog::Dialog;
use super::editor::Editor;
use super::pages::Page;
use super::{App, Cue, DiskTask, Effect, SoundChange, View};
use crate::formats::set_list::{Scene, SetList, Zone};
use crate::formats::stage::Bookmark;
use crate::library::catalog::Catalog;
use crate::library::factory;
use crate::library::scenes::{Missing, Resolver};
use crate::library::set_lists::Stored;
use crate::patch::Tempo;
use crate::text::count;

/// A set list as a start finds it.
pub struct Opening {
    pub stored: Stored,
    /// With any unsaved edits.
    pub list: SetList,
    pub catalog: Catalog,
    /// `None` leaves the lone preset playing.
    pub scene: Option<usize>,
    pub on_stage: bool,
    pub locked: bool,
    /// Whether the command line's tuning comes before the list's.
    pub keeps_tuning: bool,
}

pub struct Gig {
    pub stored: Stored,
    pub list: SetList,
    /// The scene that was entered last, and its zone that the editor shows.
    pub place: Place,
    /// False while a lone preset plays.
    pub is_playing: bool,
    pub moves: Moves,
    pub problems: Vec<Missing>,
    /// The name of the list's own tuning, while that is in force.
    pub tuning: Option<String>,
    undo: Vec<(SetList, Place)>,
    redo: Vec<(SetList, Place)>,
    /// What was changed last, and when.
    gesture: Option<(String, Instant)>,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Place {
    pub scene: usize,
    pub zone: usize,
}

impl Gig {
    fn new(stored: Stored, list: SetList) -> Self {
        let (place, is_playing, moves, problems, tuning, undo, redo, gesture) = Default::default();
        Self { stored, list, place, is_playing, moves, problems, tuning, undo, redo, gesture }
    }

    /// Returns whether a scene was playing.
    pub(super) fn leave_scene(&mut self) -> bool {
        self.moves = Moves::default();
        std::mem::take(&mut self.is_playing)
    }

    pub fn title(&self) -> String {
        self.stored.title(&self.list)
    }

    pub fn is_modified(&self) -> bool {
        self.list != self.stored.list
    }
}

impl App {
    pub fn scene_index(&self) -> Option<usize> {
        self.gig.as_ref().filter(|gig| gig.is_playing).map(|gig| gig.place.scene)
    }

    /// `None` while a lone preset plays.
    pub fn scene(&self) -> Option<&Scene> {
        self.gig.as_ref()?.list.scenes.get(self.scene_index()?)
    }

    pub fn zone(&self) -> Option<&Zone> {
        self.scene()?.zones.get(self.gig.as_ref()?.place.zone)
    }

    pub(super) fn resolver(&self) -> Resolver<'_> {
        let base = self.gig.as_ref().and_then(|gig| gig.stored.base());
        Resolver { folder: &self.folder, catalog: &self.browser.catalog, base }
    }

    /// The engine has the scenes already, and is in the first.
    pub(super) fn start_gig(&mut self, opening: Opening) {
        self.browser.catalog = opening.catalog;
        self.browser.put(self.editor.entry.clone());
        self.refilter();
        self.gig = Some(Gig::new(opening.stored, opening.list));
        (self.locked, self.view) = (opening.locked, if opening.on_stage { View::Stage } else { View::Panels });
        if !opening.keeps_tuning {
            self.take_list_tuning();
        }
        self.send_list(false, false);
        if let Some(scene) = opening.scene {
            self.follow_scene(scene);
        }
    }

    /// The playing scene takes up its zones' settings if it is to `follow`. Sounds load `afresh` when files have changed.
    pub(super) fn send_list(&mut self, follow: bool, afresh: bool) {
        let list = self.gig.as_ref().map(|gig| gig.list.clone()).unwrap_or_default();
        self.send_other_list(&list, follow, afresh);
    }

    pub(super) fn send_other_list(&mut self, list: &SetList, follow: bool, afresh: bool) {
        let plan = Box::new(self.resolver().plan(list));
        self.effects.push(Effect::Sound(SoundChange::SetList { plan, follow, afresh }));
        self.effects.push(Effect::MapScenes(list.scenes.iter().map(|scene| scene.mappings.clone()).collect()));
    }

    pub(super) fn enter_scene(&mut self, scene: usize) {
        if self.gig.as_ref().is_some_and(|gig| scene < gig.list.scenes.len()) {
            self.withdraw_dialog();
            self.effects.push(Effect::Sound(SoundChange::Enter(scene)));
            self.follow_scene(scene);
        }
    }

    /// Stops at the ends of the list. From a lone preset it goes back to the scene that was left.
    pub(super) fn step_scene(&mut self, steps: i32) {
        let Some(gig) = &self.gig else { return self.inform("No set list is open; choose one on the Scenes page") };
        if let Some(scene) = gig.place.scene.checked_add_signed(if gig.is_playing { steps as isize } else { 0 }) {
            self.enter_scene(scene);
        }
    }

    /// Any file that plays can be stopped, whichever scene began it.
    pub(super) fn cue_backing(&mut self, cue: Cue) {
        let stops = cue == Cue::Stop || (cue == Cue::Toggle && self.monitor.readings.file_seconds.is_some());
        if !stops && self.scene().is_none_or(|scene| scene.backing.is_empty()) {
            self.inform("There is no backing file here; a scene can name one, on the Scenes page");
        } else if let Some(why) = self.missing_backing().filter(|_| !stops).map(String::from) {
            self.warn(format!("the backing cannot play: {why}"));
            // The file may have been put in its place since.
            self.send_list(true, false);
        }
        self.effects.push(Effect::Backing(cue));
    }

    /// Why the playing scene's backing file did not load.
    pub fn missing_backing(&self) -> Option<&str> {
        let scene = Some(self.scene_index()?);
        let missing = self.gig.as_ref()?.problems.iter().find(|missing| missing.is_backing && missing.scene == scene);
        missing.map(|missing| missing.why.as_str())
    }

    /// The engine has gone into a scene.
    pub(super) fn follow_scene(&mut self, scene: usize) {
        let had_dialog = self.withdraw_dialog();
        let Some(Scene { send, .. }) = self.gig.as_ref().and_then(|gig| gig.list.scenes.get(scene)) else {
            return self.play_again();
        };
        // Taking back what a list was trying would otherwise land in the new scene.
        self.effects.extend(had_dialog.then_some(Effect::Sound(SoundChange::Reenter(scene))));
        self.effects.push(Effect::SendPrograms(send.iter().map(|(&channel, &program)| (channel, program)).collect()));
        self.gig.iter_mut().for_each(|gig| gig.moves = Moves::default());
        self.show_zone(Place { scene, zone: 0 });
        self.messages.log(&format!("Scene {}: {}", scene + 1, self.scene().map(Scene::title).unwrap_or_default()));
    }

    /// The engine went into a scene of a list that has been replaced since, and must come back.
    fn play_again(&mut self) {
        match self.gig.as_ref().filter(|gig| gig.is_playing) {
            Some(gig) => self.reenter(gig.place),
            None => self.play_alone(self.editor.entry.clone()),
        }
    }

    /// Closes a dialog whose answer was meant for the sound that is being left. Returns whether there was one.
    pub(super) fn withdraw_dialog(&mut self) -> bool {
        (self.open_route, self.awaited_key) = (None, None);
        self.set_learning(self.learning.filter(|target| !target.is_of_a_zone()));
        self.dialog.as_ref().is_some_and(Dialog::concerns_preset) && self.close_dialog().is_some()
    }

    /// Has the editor show a zone of the scene that the engine is in.
    pub(super) fn show_zone(&mut self, place: Place) {
        if self.scene().is_none() {
            self.histories.shelve(&self.editor.entry, std::mem::take(&mut self.editor.history));
        }
        self.gig.iter_mut().for_each(|gig| (gig.place, gig.is_playing) = (place, true));
        let Some(zone) = self.zone() else { return };
        let Some(entry) = self.resolver().entry(&zone.preset).ok().or_else(|| factory::preset("init")) else { return };
        let mut patch = self.moved_patch(place.zone).unwrap_or_else(|| self.resolver().patch(zone, &entry));
        patch.values[Tempo::Bpm] = self.scene_tempo().unwrap_or(patch.values[Tempo::Bpm]);
        self.browser.select(&entry);
        self.editor = Editor::of_zone(entry, patch);
        self.effects.push(Effect::Sound(SoundChange::Focus(place.zone)));
        self.cursors[Page::Scenes as usize] = place.scene + 1;
        self.mark_place();
    }

    /// Builds the playing scene anew, since its sounds have changed.
    pub(super) fn reenter(&mut self, place: Place) {
        self.effects.push(Effect::Sound(SoundChange::Reenter(place.scene)));
        self.gig.iter_mut().for_each(|gig| gig.moves = Moves::default());
        self.show_zone(place);
    }

    /// Notes where the next start is to begin.
    pub(super) fn mark_place(&mut self) {
        let set_list = self.gig.as_ref().map(|gig| gig.stored.address()).unwrap_or_default();
        let (scene, on_stage, locked) = (self.scene_index(), self.view == View::Stage, self.locked);
        self.effects.push(Effect::Store(DiskTask::Bookmark(Bookmark {
            set_list,
            scene,
            on_stage,
            locked,
            running: true,
        })));
    }

    /// Presets have come, gone or changed.
    pub(super) fn reload_gig(&mut self) {
        let Some(place) = self.gig.as_ref().map(|gig| gig.place) else { return };
        self.send_list(true, true);
        let entry = self.zone().and_then(|zone| self.resolver().entry(&zone.preset).ok());
        if entry.is_some_and(|entry| entry.preset.patch != *self.editor.saved()) {
            self.reenter(place);
        }
    }

    pub(super) fn take_list_problems(&mut self, problems: Vec<Missing>) {
        let Some(gig) = &mut self.gig else { return };
        let new = Vec::from_iter(
            Missing::distinct(&problems).filter(|problem| !gig.problems.contains(problem)).map(Missing::to_string),
        );
        gig.problems = problems;
        new.iter().take(20).rev().for_each(|problem| self.warn(problem));
        if let [first, others @ ..] = &new[..]
            && !others.is_empty()
        {
            self.warn(format!("{first} (and {} more, on the Scenes page)", count(others.len(), "problem")));
        }
    }
}
