//! What stands between the player and the audience, for as long as it does.

use super::App;
use crate::devices::audio::AudioState;
use crate::formats::mappings::Target;
use crate::library::missing::{Missing, Owner};
use crate::patch::{MasterSetting, TrackSetting};

/// A level at or below this is as good as silent on a stage.
const SILENT_DB: f32 = -40.0;
/// CC7 and CC11 reach `SILENT_DB` when they are this far down.
const SILENT_CUT: f32 = 0.9;
/// What a sound server offers while it has no sound card.
const DUMMY_OUTPUT: &str = "auto_null";

impl App {
    /// The gravest comes first.
    pub fn alarms(&self) -> Vec<String> {
        let lost = self.devices.lost_inputs().first().map(|name| format!("MIDI LOST: {name}"));
        let here = self.scene_index().map_or(self.unloaded.clone(), |scene| self.problems_of(scene));
        let missing = here
            .iter()
            .take(2)
            .map(|why| format!("MISSING HERE: {why}"))
            .chain(self.missing_anywhere().filter(|_| here.is_empty()));
        let unheard = self.unheard_output().map(|why| format!("NOT HEARD: {why}"));
        self.output_alarm().into_iter().chain(lost).chain(self.silencer()).chain(unheard).chain(missing).collect()
    }

    pub fn output_alarm(&self) -> Option<String> {
        match self.devices.audio() {
            AudioState::Silent { .. } => Some("NO SOUND".into()),
            AudioState::Playing { stream, .. } if stream.output.id.ends_with(DUMMY_OUTPUT) => {
                Some("NO SOUND: the sound server has no sound card".into())
            }
            AudioState::Playing { is_fallback: true, .. } => Some("OUTPUT LOST: the default output plays".into()),
            _ => None,
        }
    }

    /// What a scene names and does not have: presets, samples, its keyboards and its song's files.
    pub fn problems_of(&self, scene: usize) -> Vec<String> {
        let Some(open) = &self.set_list else { return Vec::new() };
        let is_connected =
            |device: &str| self.devices.connected().any(|name| name.to_lowercase().contains(&device.to_lowercase()));
        let devices = open.list().scene(scene).into_iter().flat_map(|scene| &scene.zones).map(|zone| &zone.device);
        let absent = devices.filter(|device| !device.is_empty() && !is_connected(device));
        let absent =
            absent.map(|device| Missing::in_scene(scene, format!("the keyboard \"{device}\" is not connected")));
        let all = Vec::from_iter(open.problems_of(scene).cloned().chain(absent));
        Missing::distinct(&all).map(|missing| missing.why.clone()).collect()
    }

    pub fn problems_of_song(&self, song: usize) -> impl Iterator<Item = String> {
        self.set_list.iter().flat_map(move |open| open.list().scenes_of(song)).flat_map(|scene| self.problems_of(scene))
    }

    /// The click or a stem, if it goes to channels that the output does not have.
    pub(super) fn unheard_output(&self) -> Option<String> {
        let master = &self.settings().master;
        let click = self
            .devices
            .lacks_channel(master.click_channel() as u16 + 2)
            .then(|| ("the click".to_owned(), master.display(MasterSetting::ClickOutput)));
        let mut tracks = self
            .set_list
            .iter()
            .flat_map(|open| &open.list().songs)
            .flat_map(|song| song.tracks.iter().map(move |track| (song, track)));
        let stem = tracks.find(|(_, track)| {
            track.settings.is_default(TrackSetting::Mute) && self.devices.lacks_channel(track.channels())
        });
        let stem = stem.map(|(song, track)| {
            (format!("a track of {}", song.title()), format!("{}+{}", track.channels() - 1, track.channels()))
        });
        click.or(stem).map(|(what, channels)| format!("{what} is silent: this output has no channels {channels}"))
    }

    /// Every song that lacks something, and the first cause.
    fn missing_anywhere(&self) -> Option<String> {
        let open = self.set_list.as_ref()?;
        let songs = Vec::from_iter(
            (0..open.list().songs.len())
                .filter_map(|song| Some(((song + 1).to_string(), self.problems_of_song(song).next()?))),
        );
        let numbers = Vec::from_iter(songs.iter().map(|(number, _)| number.as_str())).join(", ");
        match &songs[..] {
            [] => open
                .problems()
                .iter()
                .find(|missing| missing.owner == Owner::List)
                .map(|missing| format!("Missing: {missing}")),
            [(_, why), more @ ..] => {
                Some(format!("Missing in song{} {numbers}: {why}", if more.is_empty() { "" } else { "s" }))
            }
        }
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
