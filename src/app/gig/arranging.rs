//! Editing the open set list, with undo: its scenes, their zones, and a zone's sound.

use std::path::PathBuf;
use std::time::Duration;

use super::{Gig, Place};
use crate::app::bindings::Action;
use crate::app::pages::Page;
use crate::app::{App, DiskTask, Effect, Focus, SoundChange, View};
use crate::formats::set_list::{MOST_SCENES, MOST_ZONES, Scene, SetList, Zone};
use crate::library::renames::Rename;
use crate::patch::{Param, Patch, Tempo, ZoneSetting};

/// Changes of one thing that follow this closely are undone as one.
const GESTURE: Duration = Duration::from_millis(700);
const MOST_UNDOS: usize = 200;

/// What the engine must do about an edit.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Upshot {
    /// The playing scene has it already.
    Done,
    /// It takes it up under held notes.
    Follow,
    /// It is built anew, and held notes finish in the old one.
    Rebuild,
}

impl App {
    /// `gesture` names what is changed, if many such changes are to be undone as one.
    pub(in crate::app) fn edit_list(
        &mut self,
        gesture: Option<String>,
        upshot: Upshot,
        change: impl FnOnce(&mut SetList, &mut Place),
    ) {
        let Some(gig) = &mut self.gig else { return };
        let before = (gig.list.clone(), gig.place);
        change(&mut gig.list, &mut gig.place);
        if gig.list == before.0 {
            return;
        }
        let last = std::mem::replace(&mut gig.gesture, gesture.map(|gesture| (gesture, self.now)));
        if !last
            .zip(gig.gesture.as_ref())
            .is_some_and(|((last, then), (this, now))| last == *this && *now - then < GESTURE)
        {
            gig.undo.drain(..gig.undo.len().saturating_sub(MOST_UNDOS - 1));
            gig.undo.push(before);
        }
        gig.redo.clear();
        self.list_changed(upshot);
    }

    pub(in crate::app) fn edit_scene(&mut self, gesture: Option<String>, change: impl FnOnce(&mut Scene)) {
        let Some(mut scene) = self.scene().cloned() else { return };
        change(&mut scene);
        if self.scene().is_some_and(|old| old.tempo != scene.tempo) {
            self.gig.iter_mut().for_each(|gig| gig.moves.forget_tempo());
        }
        self.edit_list(gesture, Upshot::Follow, |list, place| list.scenes[place.scene] = scene);
    }

    pub(in crate::app) fn edit_zone(&mut self, upshot: Upshot, change: impl FnOnce(&mut Zone)) {
        if self.zone().is_some() {
            self.edit_list(None, upshot, |list, place| change(&mut list.scenes[place.scene].zones[place.zone]));
        }
    }

    fn list_changed(&mut self, upshot: Upshot) {
        self.send_list(upshot == Upshot::Follow, false);
        self.keep_list_draft();
        let Some(gig) = &mut self.gig else { return };
        let scene = gig.place.scene.min(gig.list.scenes.len().saturating_sub(1));
        match gig.list.scenes.get(scene).map(|found| Place { scene, zone: gig.place.zone.min(found.zones.len() - 1) }) {
            Some(place) if gig.is_playing && upshot == Upshot::Rebuild => self.reenter(place),
            Some(place) => {
                gig.place = place;
                self.show_scene_tempo();
            }
            None if gig.is_playing => self.play_alone(self.editor.entry.clone()),
            None => {}
        }
    }

    fn show_scene_tempo(&mut self) {
        if let Some(bpm) = self.scene_tempo() {
            self.editor.patches().for_each(|patch| patch.values[Tempo::Bpm] = bpm);
        }
    }

    pub(super) fn keep_list_draft(&mut self) {
        if let Some(gig) = &self.gig {
            let (address, list) = (gig.stored.address(), gig.is_modified().then(|| Box::new(gig.list.clone())));
            self.effects.push(Effect::Store(DiskTask::ListDraft { address, list }));
        }
    }

    /// Whether undo, and saving, are about the set list and not the preset.
    pub fn edits_list(&self) -> bool {
        self.scene().is_some() || (self.gig.is_some() && self.page == Page::Scenes && self.focus == Focus::Editor)
    }

    /// Returns whether there was anything to undo, or with `again` to redo.
    pub(in crate::app) fn step_list_back(&mut self, again: bool) -> bool {
        let Some(gig) = &mut self.gig else { return false };
        let (from, to) = if again { (&mut gig.redo, &mut gig.undo) } else { (&mut gig.undo, &mut gig.redo) };
        let Some((list, place)) = from.pop() else { return false };
        to.push((std::mem::replace(&mut gig.list, list), std::mem::replace(&mut gig.place, place)));
        gig.gesture = None;
        self.list_changed(Upshot::Rebuild);
        true
    }

    /// The playing zone with the changes that lead to this sound.
    fn zone_with(&self, patch: &Patch) -> Option<Zone> {
        let mut zone = self.zone()?.clone();
        self.resolver().record(&mut zone, &self.editor.entry, &self.without_moves(patch));
        Some(zone)
    }

    /// Edits of a zone's sound belong to the zone, and leave the preset alone.
    pub(in crate::app) fn keep_in_zone(&mut self) {
        let Some(zone) = self.zone_with(self.editor.edited()) else { return };
        self.forget_edited_moves();
        let tempo = Some(self.editor.edited().values[Tempo::Bpm]).filter(|&bpm| Some(bpm) != self.scene_tempo());
        self.gig.iter_mut().filter(|_| tempo.is_some()).for_each(|gig| gig.moves.forget_tempo());
        self.edit_list(self.editor.gesture().map(Param::id), Upshot::Done, |list, place| {
            let scene = &mut list.scenes[place.scene];
            (scene.zones[place.zone], scene.tempo) = (zone, tempo.or(scene.tempo));
        });
    }

    /// Plays the scene with another zone in place of the playing one, or with `None` as it is. That is no edit.
    pub(in crate::app) fn try_zone(&mut self, zone: Option<Zone>) {
        let Some((mut list, place)) = self.gig.as_ref().map(|gig| (gig.list.clone(), gig.place)) else { return };
        let tried = &mut list.scenes[place.scene].zones[place.zone];
        let has_its_preset = zone.is_none_or(|zone| std::mem::replace(tried, zone).preset == tried.preset);
        self.send_other_list(&list, false, false);
        self.effects.extend([SoundChange::Reenter(place.scene), SoundChange::Focus(place.zone)].map(Effect::Sound));
        self.resend_moves(has_its_preset);
    }

    pub(in crate::app) fn try_in_zone(&mut self, patch: &Patch) {
        self.try_zone(self.zone_with(patch));
    }

    /// On the Zones page it adds a zone. Elsewhere it adds a scene: a copy of this one, or the lone preset as it sounds.
    pub(in crate::app) fn add_playing(&mut self) {
        let adds_zone = self.page == Page::Zones && self.view == View::Panels;
        if let (true, Some(zones)) = (adds_zone, self.scene().map(|scene| scene.zones.len())) {
            if zones == MOST_ZONES {
                return self.warn(format!("a scene has {MOST_ZONES} zones at most"));
            }
            return self.edit_list(None, Upshot::Rebuild, |list, place| {
                let zones = &mut list.scenes[place.scene].zones;
                zones.push(Zone { preset: zones[place.zone].preset.clone(), ..Zone::default() });
                place.zone = zones.len() - 1;
            });
        }
        if self.gig.is_none()
            && let Err(error) = self.create_list("My set")
        {
            return self.warn(format!("{error:#}"));
        }
        let Some((scenes, place)) = self.gig.as_ref().map(|gig| (gig.list.scenes.len(), gig.place)) else { return };
        if scenes == MOST_SCENES {
            return self.warn(format!("a set list has {MOST_SCENES} scenes at most"));
        }
        let (index, scene) =
            self.scene().map_or_else(|| (scenes, self.lone_scene()), |scene| (place.scene + 1, scene.clone()));
        self.edit_list(None, Upshot::Done, |list, _| list.scenes.insert(index, scene));
        if self.scene().is_some() || adds_zone {
            self.enter_scene(index);
        } else {
            self.gig.iter_mut().for_each(|gig| gig.place = Place { scene: index, zone: 0 });
        }
        let title = self.gig.as_ref().map(Gig::title).unwrap_or_default();
        self.inform(format!("Added as scene {} of \"{title}\"; the Scenes page has it", index + 1));
    }

    fn lone_scene(&self) -> Scene {
        let mut zone = Zone { preset: self.editor.entry.address(&self.folder), ..Zone::default() };
        self.resolver().record(&mut zone, &self.editor.entry, self.editor.edited());
        Scene { zones: vec![zone], ..Scene::default() }
    }

    pub(in crate::app) fn move_scene(&mut self, scene: usize, steps: i32) {
        self.edit_list(Some("order".into()), Upshot::Rebuild, |list, place| {
            if let Some(to) = scene.checked_add_signed(steps as isize).filter(|&to| to < list.scenes.len()) {
                list.scenes.swap(scene, to);
                place.scene = to;
            }
        });
        self.cursors[Page::Scenes as usize] = self.gig.as_ref().map_or(0, |gig| gig.place.scene + 1);
    }

    pub(in crate::app) fn remove_scene(&mut self, scene: usize) {
        self.edit_list(None, Upshot::Rebuild, |list, _| drop(list.scenes.remove(scene)));
        self.inform(format!("Removed scene {}; {} brings it back", scene + 1, self.key_name(Action::Undo)));
    }

    pub(in crate::app) fn remove_zone(&mut self) {
        match self.scene().map(|scene| scene.zones.len()) {
            Some(2..) => self.edit_list(None, Upshot::Rebuild, |list, place| {
                list.scenes[place.scene].zones.remove(place.zone);
            }),
            _ => self.inform("A scene needs at least one zone"),
        }
    }

    /// The end of a range takes the other end along, and any zone that began just beyond it.
    pub(in crate::app) fn set_zone_dial(&mut self, zone: usize, dial: ZoneSetting, value: f32) {
        let Some(scene) = self.scene_index().filter(|_| self.scene().is_some_and(|scene| zone < scene.zones.len()))
        else {
            return;
        };
        if dial == ZoneSetting::Level {
            self.gig.iter_mut().for_each(|gig| gig.moves.forget_level(zone));
            self.effects.push(Effect::Sound(SoundChange::Level(zone, value)));
        }
        self.edit_list(Some(format!("{zone} {dial:?}")), Upshot::Follow, |list, _| {
            let zones = &mut list.scenes[scene].zones;
            let old = std::mem::replace(&mut zones[zone].settings[dial], value);
            let Some([low, high]) = dial.range() else { return };
            let (other, beyond) = if dial == low { (high, -1.0) } else { (low, 1.0) };
            for (index, Zone { settings, .. }) in zones.iter_mut().enumerate() {
                let before = *settings;
                if index != zone && settings[other] == old + beyond {
                    settings[other] = value + beyond;
                }
                if settings[low] > settings[high] {
                    settings[other] = if index == zone { value } else { before[other] };
                }
            }
        });
    }

    /// The files have followed already.
    pub(in crate::app) fn follow_rename_in_gig(&mut self, rename: &Rename) {
        let Some(gig) = &mut self.gig else { return };
        let base = gig.stored.base().map(PathBuf::from);
        let earlier = gig.undo.iter_mut().chain(&mut gig.redo).map(|(list, _)| list);
        let stored = gig.stored.path.is_some().then_some(&mut gig.stored.list);
        earlier.chain(stored).chain([&mut gig.list]).for_each(|list| _ = rename.follow_in_list(list, base.as_deref()));
        self.keep_list_draft();
    }
}
