//! Going from scene to scene, and keeping the engine in step with the list.

use std::sync::Arc;

use super::{OpenSetList, Opening, Place};
use crate::app::App;
use crate::app::sound::Editor;
use crate::app::task::{DiskTask, SoundChange, Task};
use crate::app::update::{Advice, Level, Update};
use crate::devices::audio::Cue;
use crate::formats::set_list::{Scene, SetList, Zone};
use crate::formats::stage::Bookmark;
use crate::library::factory;
use crate::library::scenes::{Plan, Resolver, stand_in};
use crate::patch::{MasterSetting, Tempo};

impl App {
    /// `None` while a lone preset plays.
    pub fn scene(&self) -> Option<&Scene> {
        self.set_list()?.scene()
    }

    pub fn scene_index(&self) -> Option<usize> {
        self.scene().and(self.set_list()).map(|open| open.place.scene)
    }

    /// The selected zone of the playing scene.
    pub fn zone(&self) -> Option<&Zone> {
        self.set_list()?.zone()
    }

    pub(in crate::app) fn resolver(&self) -> Resolver<'_> {
        Resolver {
            folder: &self.folder,
            catalog: self.presets.catalog(),
            base: self.set_list().and_then(|open| open.stored.base()),
        }
    }

    /// The engine has the scenes already, and is in the first.
    pub(in crate::app) fn start_set_list(&mut self, opening: Opening) {
        self.presets.start_with(opening.catalog, self.editor.entry());
        self.relist();
        (self.set_list, self.stage) = (Some(OpenSetList::new(opening.stored, opening.list)), opening.stage);
        if !opening.keeps_tuning {
            self.take_list_tuning();
        }
        self.send_list(false, false);
        // The output is opened with these channels from the start.
        self.out.cancel(&Task::Audio(self.config.audio()));
        opening.scene.into_iter().for_each(|scene| self.follow_scene(scene));
        opening.bar.into_iter().for_each(|bar| self.out.task(Task::Transport(Cue::WaitAt(bar))));
    }

    pub(super) fn plan(&self, list: &SetList) -> Plan {
        Plan { beats: Some(self.settings().master[MasterSetting::Beats]), ..self.resolver().plan(list) }
    }

    /// Looks up every zone's preset anew.
    pub(in crate::app) fn plan_again(&mut self) -> Arc<Plan> {
        let plan = Arc::new(self.set_list().map(|open| self.plan(&open.list)).unwrap_or_default());
        self.set_list.iter_mut().for_each(|open| open.plan = plan.clone());
        plan
    }

    /// `SoundChange::SetList` says what the two flags mean.
    pub(in crate::app) fn send_list(&mut self, follow: bool, afresh: bool) {
        let plan = self.plan_again();
        self.config.need_channels(plan.list.channels(), &mut self.out);
        self.out.store(DiskTask::WatchSongFiles(plan.song_files()));
        self.send_plan(plan, follow, afresh);
    }

    pub(super) fn send_plan(&mut self, plan: Arc<Plan>, follow: bool, afresh: bool) {
        let mappings = plan.list.scenes().map(|scene| scene.mappings.clone()).collect();
        self.out.sound(SoundChange::SetList { plan, follow, afresh });
        self.out.task(Task::MapScenes(mappings));
    }

    /// Presets have come, gone or changed.
    pub(in crate::app) fn reload_set_list(&mut self) {
        let Some(place) = self.set_list().map(OpenSetList::place) else { return };
        self.send_list(true, true);
        let source = self.set_list().and_then(|open| open.source(place.zone));
        if source.is_some_and(|source| source.entry.preset.patch != *self.editor.saved()) {
            self.reenter(place);
        }
    }

    pub(in crate::app) fn enter_scene(&mut self, scene: usize) {
        if self.set_list().is_some_and(|open| scene < open.list.scene_count()) {
            self.leave_sound();
            self.out.sound(SoundChange::Enter(scene));
            self.follow_scene(scene);
        }
    }

    /// Stops at the ends of the list. From a lone preset it goes back to the scene that was left.
    pub(in crate::app) fn step_scene(&mut self, steps: isize) {
        let Some(open) = &self.set_list else {
            return self.out.say(Level::Info, "No set list is open", Advice::OpenSetList);
        };
        if let Some(scene) = open.place.scene.checked_add_signed(if open.is_playing { steps } else { 0 }) {
            self.enter_scene(scene);
        }
    }

    /// The engine has gone into a scene.
    pub(in crate::app) fn follow_scene(&mut self, index: usize) {
        let was_trying = self.leave_sound();
        let Some((scene, title)) =
            self.set_list.as_ref().and_then(|open| open.list.scene(index).zip(open.list.title_of(index)))
        else {
            return self.play_again();
        };
        // Taking back what was being tried has landed in the new scene.
        if was_trying {
            self.out.sound(SoundChange::Reenter(index));
        }
        self.out.task(Task::SendPrograms(scene.send.clone().into_iter().collect()));
        self.out.log(format!("Scene {}: {title}", index + 1));
        self.arrive(Place { scene: index, zone: 0 });
    }

    /// The engine went into a scene of a list that has been replaced since, and must come back.
    fn play_again(&mut self) {
        match self.set_list().filter(|open| open.is_playing) {
            Some(open) => self.reenter(open.place),
            None => self.play_alone(self.entry().clone()),
        }
    }

    /// Builds the playing scene anew, since its sounds have changed.
    pub(super) fn reenter(&mut self, place: Place) {
        self.out.sound(SoundChange::Reenter(place.scene));
        self.arrive(place);
    }

    /// A scene begins as the list has it, whatever controllers had moved.
    fn arrive(&mut self, place: Place) {
        if !self.set_list.as_mut().is_some_and(OpenSetList::leave_scene) {
            self.shelve_history();
        }
        self.select_zone(place);
    }

    /// Has the editor take a zone of the scene that the engine is in.
    pub(super) fn select_zone(&mut self, place: Place) {
        let Some(open) = &mut self.set_list else { return };
        (open.place, open.is_playing, open.is_trying_a_preset) = (place, true, false);
        let (Some(zone), Some(bpm)) = (open.zone(), open.tempo()) else { return };
        let source = open.source(place.zone).map(|source| source.entry.clone());
        let Some(entry) = source.or_else(|| factory::preset("init")) else { return };
        let patch = open.moved_patch(place.zone).unwrap_or_else(|| {
            let mut stand_in = stand_in(zone);
            stand_in.values[Tempo::Bpm] = bpm;
            stand_in
        });
        self.presets.select(&entry);
        self.editor = Editor::of_zone(entry, patch);
        self.out.sound(SoundChange::Focus(place.zone));
        self.out.update(Update::ZoneSelected { scene: place.scene });
        self.store_bookmark();
    }

    /// Notes where the next start is to begin.
    pub(in crate::app) fn store_bookmark(&mut self) {
        let set_list = self.set_list().map(|open| open.stored.address()).unwrap_or_default();
        let (scene, on_stage, locked) = (self.scene_index(), self.stage.is_on, self.stage.is_locked);
        self.out.store(DiskTask::Bookmark(Bookmark {
            set_list,
            scene,
            bar: self.reached_bar(),
            on_stage,
            locked,
            running: true,
        }));
    }
}
