//! What controllers have moved in the playing scene. It is undone when a scene is next entered, unless it is kept.

use std::collections::BTreeMap;

use super::Upshot;
use crate::app::bindings::Action;
use crate::app::{App, Effect, SoundChange};
use crate::formats::set_list::Zone;
use crate::patch::{Kind, Param, Patch, Tempo, ZoneSetting};

#[derive(Default)]
pub struct Moves {
    /// By zone. Each value is as it would be typed.
    params: BTreeMap<(usize, Param), String>,
    levels: BTreeMap<usize, f32>,
    tempo: Option<f32>,
}

impl Moves {
    pub fn is_empty(&self) -> bool {
        self.params.is_empty() && self.levels.is_empty() && self.tempo.is_none()
    }

    /// Each zone whose level has moved, and where that is now.
    pub fn levels(&self) -> impl Iterator<Item = (usize, f32)> {
        self.levels.iter().map(|(&zone, &level_db)| (zone, level_db))
    }

    pub(super) fn forget_level(&mut self, zone: usize) {
        self.levels.remove(&zone);
    }

    pub(super) fn forget_tempo(&mut self) {
        self.tempo = None;
    }

    fn of_zone(&self, zone: usize) -> impl Iterator<Item = (Param, &str)> {
        self.params.iter().filter(move |((of, _), _)| *of == zone).map(|((_, param), typed)| (*param, typed.as_str()))
    }
}

impl App {
    /// The playing scene's zone as the set list has it.
    pub(super) fn listed_patch(&self, zone: usize) -> Option<Patch> {
        let zone = self.scene()?.zones.get(zone)?;
        Some(self.resolver().patch(zone, &self.resolver().entry(&zone.preset).ok()?))
    }

    /// The same as it sounds.
    pub(in crate::app) fn moved_patch(&self, zone: usize) -> Option<Patch> {
        let mut patch = self.listed_patch(zone)?;
        self.gig.as_ref()?.moves.of_zone(zone).for_each(|(param, typed)| _ = patch.set(param, typed));
        patch.values[Tempo::Bpm] = self.scene_tempo()?;
        Some(patch)
    }

    /// A scene has one tempo, whatever its zones' presets say.
    pub(super) fn scene_tempo(&self) -> Option<f32> {
        let of_first_zone = || self.listed_patch(0).unwrap_or_default().values[Tempo::Bpm];
        Some(self.gig.as_ref()?.moves.tempo.or(self.scene()?.tempo).unwrap_or_else(of_first_zone))
    }

    pub(in crate::app) fn zone_level(&self) -> Option<f32> {
        let gig = self.gig.as_ref()?;
        gig.moves.levels.get(&gig.place.zone).copied().or(Some(self.zone()?.settings[ZoneSetting::Level]))
    }

    pub(in crate::app) fn note_moved_level(&mut self, zone: usize, level_db: f32) {
        self.gig.iter_mut().for_each(|gig| _ = gig.moves.levels.insert(zone, level_db));
    }

    /// A controller has given one parameter of a zone the value that it has in `moved`.
    pub(in crate::app) fn note_move(&mut self, zone: usize, param: Param, moved: &Patch) {
        let Some(gig) = &mut self.gig else { return };
        let is_tempo = param == Tempo::Bpm.into();
        if is_tempo {
            gig.moves.tempo = Some(moved.values[param]);
        } else {
            gig.moves.params.insert((zone, param), moved.spell(param));
        }
        if is_tempo || zone == gig.place.zone {
            self.editor.patches().for_each(|patch| patch.copy(param, moved));
        }
    }

    /// The edited zone's patch without what controllers have moved. What was then moved by hand is an edit.
    pub(super) fn without_moves(&self, heard: &Patch) -> Patch {
        let (mut patch, Some(gig)) = (heard.clone(), &self.gig) else { return heard.clone() };
        let listed = self.listed_patch(gig.place.zone).unwrap_or_default();
        let moved = gig.moves.of_zone(gig.place.zone).filter(|&(param, typed)| heard.spell(param) == typed);
        moved.map(|(param, _)| param).chain([Tempo::Bpm.into()]).for_each(|param| patch.copy(param, &listed));
        patch
    }

    /// Forgets the moves that an edit has replaced.
    pub(super) fn forget_edited_moves(&mut self) {
        let Some(gig) = &mut self.gig else { return };
        let (selected, edited) = (gig.place.zone, self.editor.edited());
        gig.moves.params.retain(|&(zone, param), typed| zone != selected || edited.spell(param) == *typed);
    }

    /// Gives the engine one parameter of a zone that may not be the selected one.
    pub(in crate::app) fn send_to_zone(&mut self, zone: usize, param: Param, patch: &Patch) {
        let Some((gig, scene)) = self.gig.as_ref().zip(self.scene()) else { return };
        let change = if let Kind::Text(_) = param.kind() {
            let entry = self.resolver().entry(&scene.zones[zone].preset).ok();
            SoundChange::Waves(Box::new(patch.clone()), entry.and_then(|entry| Some(entry.base()?.to_owned())))
        } else {
            SoundChange::Set(param, patch.values[param])
        };
        self.effects.extend([SoundChange::Focus(zone), change, SoundChange::Focus(gig.place.zone)].map(Effect::Sound));
    }

    /// After the scene was built anew to try something. The selected zone gets its moves only if it `has_its_preset`.
    pub(super) fn resend_moves(&mut self, has_its_preset: bool) {
        let Some(gig) = &self.gig else { return };
        let is_heard = |(zone, param): (usize, Param), typed: &str| {
            zone != gig.place.zone || (has_its_preset && self.patch().spell(param) == typed)
        };
        let params = gig.moves.params.iter().filter(|(key, typed)| is_heard(**key, typed)).map(|(key, _)| *key);
        let params = Vec::from_iter(params.chain(gig.moves.tempo.map(|_| (0, Tempo::Bpm.into()))));
        self.effects
            .extend(gig.moves.levels().map(|(zone, level_db)| Effect::Sound(SoundChange::Level(zone, level_db))));
        for (zone, param) in params {
            if let Some(patch) = self.moved_patch(zone) {
                self.send_to_zone(zone, param, &patch);
            }
        }
    }

    /// Writes the moves into the set list.
    pub(in crate::app) fn keep_moves(&mut self) {
        let Some((gig, mut scene)) = self.gig.as_ref().filter(|gig| !gig.moves.is_empty()).zip(self.scene().cloned())
        else {
            return self.inform("No controller has moved anything in a scene");
        };
        scene.tempo = gig.moves.tempo.or(scene.tempo);
        for (index, zone) in scene.zones.iter_mut().enumerate() {
            self.write_moves(&gig.moves, index, zone);
        }
        self.gig.iter_mut().for_each(|gig| gig.moves = Moves::default());
        self.edit_list(None, Upshot::Done, |list, place| list.scenes[place.scene] = scene);
        self.inform(format!("The scene keeps what you moved; {} saves the set list", self.key_name(Action::Save)));
    }

    fn write_moves(&self, moves: &Moves, index: usize, zone: &mut Zone) {
        zone.settings[ZoneSetting::Level] = moves.levels.get(&index).copied().unwrap_or(zone.settings[ZoneSetting::Level]);
        if let Ok(entry) = self.resolver().entry(&zone.preset) {
            let mut patch = self.resolver().patch(zone, &entry);
            moves.of_zone(index).for_each(|(param, typed)| _ = patch.set(param, typed));
            self.resolver().record(zone, &entry, &patch);
        }
    }
}
