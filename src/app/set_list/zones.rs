//! Editing the playing scene's zones, and their sounds.

use std::sync::Arc;

use anyhow::{Result, ensure};

use super::{Place, Refresh};
use crate::app::App;
use crate::app::task::SoundChange;
use crate::formats::set_list::{SetList, Zone};
use crate::patch::{MOST_ZONES, Param, Patch, Tempo, ZoneSetting, note_name};

/// The top of an 88-key keyboard. A zone that reaches it leaves no keys for the next.
const TOP_KEY: f32 = 108.0;

/// Those of a scene that is known to be there.
fn zones_at(list: &mut SetList, place: Place) -> &mut Vec<Zone> {
    &mut list.scene_mut(place.scene).expect("the place is in the list").zones
}

impl App {
    pub(in crate::app) fn edit_zone(&mut self, refresh: Refresh, change: impl FnOnce(&mut Zone)) {
        if self.zone().is_some() {
            self.edit_list(None, refresh, |list, place| change(&mut zones_at(list, *place)[place.zone]));
        }
    }

    /// It begins where the last one ends, or else lies over the whole keyboard.
    pub(super) fn add_zone(&mut self) -> Result<()> {
        self.append_zone(|zones, new| {
            let end = zones[zones.len() - 1].settings[ZoneSetting::HighKey];
            new.settings[ZoneSetting::LowKey] = if end < TOP_KEY { end + 1.0 } else { 0.0 };
        })
    }

    pub(super) fn split_zone(&mut self, key: u8) -> Result<()> {
        let has_keys_around =
            |zone: &Zone| zone.settings.has_key(key.into()) && zone.settings.has_key(i32::from(key) - 1);
        ensure!(
            self.scene().is_none_or(|scene| scene.zones.iter().any(has_keys_around)),
            "no zone has keys on both sides of {}",
            note_name(key.into())
        );
        self.append_zone(|zones, new| {
            let cut = zones.iter_mut().filter(|zone| has_keys_around(zone));
            let ends =
                cut.map(|zone| std::mem::replace(&mut zone.settings[ZoneSetting::HighKey], f32::from(key) - 1.0));
            (new.settings[ZoneSetting::LowKey], new.settings[ZoneSetting::HighKey]) =
                (key.into(), ends.fold(0.0, f32::max));
        })
    }

    /// The new zone has the selected one's preset, and is then selected.
    fn append_zone(&mut self, place_it: impl FnOnce(&mut [Zone], &mut Zone)) -> Result<()> {
        let Some(scene) = self.scene() else { return Ok(()) };
        ensure!(scene.zones.len() < MOST_ZONES, "a scene has {MOST_ZONES} zones at most");
        self.edit_list(None, Refresh::Rebuild, |list, place| {
            let zones = zones_at(list, *place);
            let mut new = Zone { preset: zones[place.zone].preset.clone(), ..Zone::default() };
            place_it(zones, &mut new);
            zones.push(new);
            place.zone = zones.len() - 1;
        });
        Ok(())
    }

    pub(super) fn remove_zone(&mut self) {
        match self.scene().map(|scene| scene.zones.len()) {
            Some(2..) => {
                self.edit_list(None, Refresh::Rebuild, |list, place| drop(zones_at(list, *place).remove(place.zone)));
            }
            _ => self.out.inform("A scene needs at least one zone"),
        }
    }

    pub(super) fn set_zone_setting(&mut self, setting: ZoneSetting, value: f32) {
        let Some(open) = self.set_list.as_mut().filter(|open| open.zone().is_some()) else { return };
        let zone = open.place.zone;
        if setting == ZoneSetting::Level {
            open.moves.forget_level(zone);
            self.out.sound(SoundChange::Level(zone, value));
        }
        self.edit_list(Some(format!("{zone} {setting:?}")), Refresh::Settings, |list, place| {
            set_with_neighbours(zones_at(list, *place), zone, setting, value);
        });
    }

    /// The selected zone with another preset, and so without its own changes.
    fn zone_playing(&self, preset: &str) -> Option<Zone> {
        let zone = self.zone()?.clone();
        Some(if zone.preset == preset { zone } else { Zone { preset: preset.into(), set: [].into(), ..zone } })
    }

    pub(in crate::app) fn try_zone_preset(&mut self, preset: &str) {
        self.try_zone(self.zone_playing(preset));
        self.set_list.iter_mut().for_each(|open| open.is_trying_a_preset = open.is_playing);
    }

    /// Returns whether one was being tried.
    pub(in crate::app) fn stop_trying_zone_preset(&mut self) -> bool {
        let was_trying = self.set_list.as_mut().is_some_and(|open| std::mem::take(&mut open.is_trying_a_preset));
        if was_trying {
            self.try_zone(None);
        }
        was_trying
    }

    pub(in crate::app) fn set_zone_preset(&mut self, preset: &str) {
        if let Some(new) = self.zone_playing(preset) {
            self.edit_zone(Refresh::Rebuild, |zone| *zone = new);
        }
        // The zone may have had that preset all along, while the engine has another.
        self.stop_trying_zone_preset();
    }

    /// The selected zone with the changes that lead to this sound.
    pub(in crate::app) fn zone_with(&self, patch: &Patch) -> Option<Zone> {
        let open = self.set_list()?;
        let mut zone = open.zone()?.clone();
        let listed = open.source(open.place.zone).map(|source| source.patch.clone()).unwrap_or_default();
        self.resolver().record(&mut zone, self.entry(), &open.moves.left_out_of(open.place.zone, patch, &listed));
        Some(zone)
    }

    /// Edits of a zone's sound belong to the zone, and leave the preset alone.
    pub(in crate::app) fn keep_in_zone(&mut self) {
        let Some((zone, open)) = self.zone_with(self.editor.edited()).zip(self.set_list.as_mut()) else { return };
        open.moves.forget_edited(open.place.zone, self.editor.edited());
        let tempo = Some(self.editor.edited().values[Tempo::Bpm]).filter(|&bpm| Some(bpm) != open.tempo());
        if tempo.is_some() {
            open.moves.forget_tempo();
        }
        self.edit_list(self.editor.gesture().map(Param::id), Refresh::Nothing, |list, place| {
            zones_at(list, *place)[place.zone] = zone;
            tempo.into_iter().for_each(|bpm| list.set_tempo(place.scene, bpm));
        });
    }

    /// Plays the scene with another zone in place of the selected one, or with `None` as it is. That is no edit.
    pub(in crate::app) fn try_zone(&mut self, zone: Option<Zone>) {
        let Some(open) = self.set_list().filter(|open| open.zone().is_some()) else { return };
        let (mut list, place) = (open.list.clone(), open.place);
        let tried = &mut zones_at(&mut list, place)[place.zone];
        let has_its_preset = zone.is_none_or(|zone| std::mem::replace(tried, zone).preset == tried.preset);
        self.send_plan(Arc::new(self.plan(&list)), false, false);
        self.out.sound(SoundChange::Reenter(place.scene));
        self.out.sound(SoundChange::Focus(place.zone));
        self.resend_moves(has_its_preset);
    }
}

/// The end of a range takes the other end along, and any zone that began just beyond it.
fn set_with_neighbours(zones: &mut [Zone], zone: usize, setting: ZoneSetting, value: f32) {
    let old = std::mem::replace(&mut zones[zone].settings[setting], value);
    let Some([low, high]) = setting.range() else { return };
    let (other, beyond) = if setting == low { (high, -1.0) } else { (low, 1.0) };
    for (index, Zone { settings, .. }) in zones.iter_mut().enumerate() {
        let before = *settings;
        if index != zone && settings[other] == old + beyond {
            settings[other] = value + beyond;
        }
        if settings[low] > settings[high] {
            settings[other] = if index == zone { value } else { before[other] };
        }
    }
}
