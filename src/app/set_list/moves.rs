//! What controllers have moved in the playing scene. It is undone when a scene is next entered, unless it is kept.

use std::collections::BTreeMap;
use std::path::PathBuf;

use super::Refresh;
use crate::app::App;
use crate::app::task::SoundChange;
use crate::app::update::{Advice, Level};
use crate::patch::{Kind, Param, Patch, Tempo, ZoneSetting};

#[derive(Default, PartialEq)]
pub struct Moves {
    /// By zone. Each value is as it would be typed.
    params: BTreeMap<(usize, Param), String>,
    levels: BTreeMap<usize, f32>,
    tempo: Option<f32>,
}

impl Moves {
    pub(super) fn levels(&self) -> impl Iterator<Item = (usize, f32)> {
        self.levels.iter().map(|(&zone, &level_db)| (zone, level_db))
    }

    pub(super) fn tempo(&self) -> Option<f32> {
        self.tempo
    }

    pub fn set_level(&mut self, zone: usize, level_db: f32) {
        self.levels.insert(zone, level_db);
    }

    pub(super) fn forget_level(&mut self, zone: usize) {
        self.levels.remove(&zone);
    }

    pub(super) fn forget_tempo(&mut self) {
        self.tempo = None;
    }

    /// Forgets the moves of a zone that an edit of its patch has replaced.
    pub(super) fn forget_edited(&mut self, edited_zone: usize, edited: &Patch) {
        self.params.retain(|&(zone, param), typed| zone != edited_zone || edited.spell(param) == *typed);
    }

    pub(super) fn apply(&self, zone: usize, patch: &mut Patch) {
        self.of_zone(zone).for_each(|(param, typed)| _ = patch.set(param, typed));
    }

    /// A zone's patch as it is `heard`, but with the `listed` values wherever only a controller has moved it.
    pub(super) fn left_out_of(&self, zone: usize, heard: &Patch, listed: &Patch) -> Patch {
        let mut patch = heard.clone();
        let moved = self.of_zone(zone).filter(|&(param, typed)| heard.spell(param) == typed);
        moved.map(|(param, _)| param).chain([Tempo::Bpm.into()]).for_each(|param| patch.copy(param, listed));
        patch
    }

    fn of_zone(&self, zone: usize) -> impl Iterator<Item = (Param, &str)> {
        self.params.iter().filter(move |((of, _), _)| *of == zone).map(|((_, param), typed)| (*param, typed.as_str()))
    }
}

impl App {
    /// One of the playing scene's zones as it sounds.
    pub(in crate::app) fn moved_patch(&self, zone: usize) -> Option<Patch> {
        self.set_list()?.moved_patch(zone)
    }

    /// A controller has given one parameter of a zone the value that it has in `moved`.
    pub(in crate::app) fn note_move(&mut self, zone: usize, param: Param, moved: &Patch) {
        let Some(open) = &mut self.set_list else { return };
        let is_tempo = param == Tempo::Bpm.into();
        if is_tempo {
            open.moves.tempo = Some(moved.values[param]);
        } else {
            open.moves.params.insert((zone, param), moved.spell(param));
        }
        if is_tempo || zone == open.place.zone {
            self.editor.patches().for_each(|patch| patch.copy(param, moved));
        }
    }

    /// Gives the engine one parameter of a zone that may not be the selected one.
    pub(in crate::app) fn send_to_zone(&mut self, zone: usize, param: Param, patch: &Patch) {
        let Some(open) = &self.set_list else { return };
        let change = if let Kind::Text(_) = param.kind() {
            let base = open.source(zone).and_then(|source| source.entry.base());
            SoundChange::Waves(Box::new(patch.clone()), base.map(PathBuf::from))
        } else {
            SoundChange::Set(param, patch.values[param])
        };
        for change in [SoundChange::Focus(zone), change, SoundChange::Focus(open.place.zone)] {
            self.out.sound(change);
        }
    }

    /// For after the scene was built anew to try something. The selected zone gets its moves only if it `has_its_preset`.
    pub(super) fn resend_moves(&mut self, has_its_preset: bool) {
        let Some(open) = &self.set_list else { return };
        let is_heard = |(zone, param): (usize, Param), typed: &str| {
            zone != open.place.zone || (has_its_preset && self.editor.heard().spell(param) == typed)
        };
        let params = open.moves.params.iter().filter(|(key, typed)| is_heard(**key, typed)).map(|(key, _)| *key);
        let params = Vec::from_iter(params.chain(open.moves.tempo.map(|_| (0, Tempo::Bpm.into()))));
        open.moves.levels().for_each(|(zone, level_db)| self.out.sound(SoundChange::Level(zone, level_db)));
        for (zone, param) in params {
            if let Some(patch) = self.moved_patch(zone) {
                self.send_to_zone(zone, param, &patch);
            }
        }
    }

    /// Writes the moves into the set list.
    pub(in crate::app) fn keep_moves(&mut self) {
        let moved = self.set_list().filter(|open| open.moves != Moves::default());
        let Some((open, mut scene)) = moved.zip(self.scene().cloned()) else {
            return self.out.inform("No controller has moved anything in a scene");
        };
        let tempo = open.moves.tempo;
        for (index, zone) in scene.zones.iter_mut().enumerate() {
            let level_db = &mut zone.settings[ZoneSetting::Level];
            *level_db = open.moves.levels.get(&index).copied().unwrap_or(*level_db);
            if let Some(source) = open.source(index) {
                let mut patch = source.patch.clone();
                open.moves.apply(index, &mut patch);
                self.resolver().record(zone, &source.entry, &patch);
            }
        }
        self.set_list.iter_mut().for_each(|open| open.moves = Moves::default());
        self.edit_list(None, Refresh::Nothing, |list, place| {
            _ = list.scene_mut(place.scene).map(|old| *old = scene);
            tempo.into_iter().for_each(|bpm| list.set_tempo(place.scene, bpm));
        });
        self.out.say(Level::Info, "The scene keeps what you moved", Advice::SaveSetList);
    }
}
