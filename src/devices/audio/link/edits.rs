//! Edits of what is playing, under its held notes.

use std::time::Instant;

use super::{Command, Link, Sending, Ticket};
use crate::devices::lock;
use crate::engine::{EditBuffers, Tables, idle};
use crate::formats::mappings::Target;
use crate::patch::{Param, Tempo, ZoneSetting};

pub enum Edit {
    /// Chooses the zone that is selected.
    Focus(usize),
    /// Of a zone, or with `None` of the selected one.
    Set(Option<usize>, Param, f32),
    Tables(Tables),
    Level(usize, f32),
}

/// What a controller moves in the sound that is playing.
pub struct Slider {
    pub ticket: Ticket,
    /// A parameter's zone is named.
    pub target: Target,
    pub value: f32,
}

impl Link {
    /// Does nothing unless the choice with this ticket is what plays.
    pub fn edit(&self, ticket: Ticket, edit: Edit) {
        let buffers = if let Edit::Set(_, param, value) = edit { EditBuffers::for_edit(param, value) } else { None };
        let (mut sending, now) = (lock(&self.sending), Instant::now());
        if sending.playing != ticket {
            return;
        }
        let focus = sending.focus;
        match edit {
            Edit::Focus(zone) => sending.set_focus(zone),
            Edit::Set(zone, param, value) => {
                sending.set_focus(zone.unwrap_or(focus));
                sending.sound().patch.values[param] = value;
                if param == Tempo::Bpm.into() && sending.set_list.is_playing() {
                    sending.arrangement.tempo = Some(value);
                }
                buffers.into_iter().for_each(|buffers| sending.send(now, Command::Install(buffers)));
                sending.send(now, Command::Set(param, value));
                sending.set_focus(focus);
            }
            Edit::Tables(tables) => {
                let old = std::mem::replace(&mut sending.sound().tables, tables.clone());
                sending.send(now, Command::Tables(tables));
                drop((sending, old));
            }
            Edit::Level(zone, level_db) => {
                sending
                    .arrangement
                    .zones
                    .get_mut(zone)
                    .into_iter()
                    .for_each(|zone| zone.settings[ZoneSetting::Level] = level_db);
                sending.send_placements();
            }
        }
    }

    /// `None` for a command, and for a zone that is not there.
    pub fn slider(&self, target: Target) -> Option<Slider> {
        let sending = lock(&self.sending);
        let (zones, is_scene) = (&sending.arrangement.zones, sending.set_list.is_playing());
        let target =
            if let Target::Param(param) = target { Target::ZoneParam(sending.zone_for(param), param) } else { target };
        let value = match target {
            Target::ZoneParam(_, param) if param == Tempo::Bpm.into() => sending.arrangement.bpm(),
            Target::ZoneParam(zone, param) => zones.get(zone)?.sound.patch.values[param],
            Target::ZoneLevel(zone) => zones.get(zone).filter(|_| is_scene)?.settings[ZoneSetting::Level],
            Target::Master(setting) => sending.master[setting],
            Target::Param(_) | Target::Command(_) => return None,
        };
        Some(Slider { ticket: sending.playing, target, value })
    }

    /// Those of the selected zone.
    pub fn tables(&self) -> Tables {
        lock(&self.sending).sound().tables.clone()
    }
}

impl Sending {
    fn set_focus(&mut self, zone: usize) {
        let zone = zone.min(self.arrangement.zones.len() - 1);
        if std::mem::replace(&mut self.focus, zone) != zone {
            self.send(Instant::now(), Command::Focus(zone));
        }
    }

    /// The selected zone if the parameter acts there, or else the first in which it does.
    ///
    /// Where it acts in none, a zone with the right instrument is the better place: another knob may wake it there.
    fn zone_for(&self, param: Param) -> usize {
        let zones = &self.arrangement.zones;
        let need = |&zone: &usize| match idle::reason(&zones[zone].sound.patch, &zones[zone].sound.tables, param) {
            None => 0,
            Some(why) => 1 + u8::from(why == idle::OTHER_INSTRUMENT),
        };
        std::iter::once(self.focus).chain(0..zones.len()).min_by_key(need).unwrap_or(self.focus)
    }
}
