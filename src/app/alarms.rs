//! What stands between the player and the audience, for as long as it does.

use super::{App, OpenSetList};
use crate::devices::audio::AudioState;
use crate::formats::mappings::Target;
use crate::library::scenes::Missing;
use crate::patch::MasterSetting;

/// A level at or below this is as good as silent on a stage.
const SILENT_DB: f32 = -40.0;
/// CC7 and CC11 reach `SILENT_DB` when they are this far down.
const SILENT_CUT: f32 = 0.9;

impl App {
    /// The gravest comes first.
    pub fn alarms(&self) -> Vec<String> {
        let output = match self.devices.audio() {
            AudioState::Silent { .. } => Some("NO SOUND".to_owned()),
            AudioState::Playing { is_fallback: true, .. } => Some("OUTPUT LOST: the default output plays".to_owned()),
            _ => None,
        };
        let lost = self.devices.lost_inputs().first().map(|name| format!("MIDI LOST: {name}"));
        let here = self.scene_index().map_or(self.unloaded.clone(), |scene| self.problems_of(scene));
        let anywhere =
            self.set_list.iter().flat_map(OpenSetList::problems).map(|missing| format!("Missing in {missing}"));
        let missing =
            here.iter().map(|why| format!("MISSING HERE: {why}")).chain(anywhere).take(here.len().clamp(1, 2));
        output.into_iter().chain(lost).chain(self.silencer()).chain(missing).collect()
    }

    /// What a scene names and does not have: presets, samples, its backing file and its keyboards.
    pub fn problems_of(&self, scene: usize) -> Vec<String> {
        let Some(open) = &self.set_list else { return Vec::new() };
        let is_connected =
            |device: &str| self.devices.connected().any(|name| name.to_lowercase().contains(&device.to_lowercase()));
        let devices = open.list().scenes.get(scene).into_iter().flat_map(|scene| &scene.zones).map(|zone| &zone.device);
        let absent = devices.filter(|device| !device.is_empty() && !is_connected(device));
        let absent =
            absent.map(|device| Missing::in_scene(scene, format!("the keyboard \"{device}\" is not connected")));
        let all = Vec::from_iter(
            open.problems().iter().filter(|missing| missing.scene == Some(scene)).cloned().chain(absent),
        );
        Missing::distinct(&all).map(|missing| missing.why.clone()).collect()
    }

    /// The controller or the level that leaves nothing to hear.
    fn silencer(&self) -> Option<String> {
        let status = self.devices.status();
        let by = |target: Target| {
            let mut mappings =
                self.scene().into_iter().flat_map(|scene| &scene.mappings).chain(&self.settings().midi.mappings);
            let found = mappings.find(|(_, mapping)| mapping.target == target);
            found.map(|(controller, _)| format!(" ({controller})")).unwrap_or_default()
        };
        if self.settings().master[MasterSetting::Volume] <= SILENT_DB {
            Some(format!("SILENCED: the master volume is down{}", by(Target::Master(MasterSetting::Volume))))
        } else if status.volume_cut >= SILENT_CUT {
            Some("SILENCED: the keyboard's volume is down (cc7)".into())
        } else if status.expression_cut >= SILENT_CUT && status.follows_expression {
            Some("SILENCED: the expression pedal is at the heel (cc11)".into())
        } else {
            let (zone, _) = self.set_list.as_ref()?.moved_levels().find(|&(_, level_db)| level_db <= SILENT_DB)?;
            Some(format!("ZONE {} SILENCED: its level is down{}", zone + 1, by(Target::ZoneLevel(zone))))
        }
    }
}
